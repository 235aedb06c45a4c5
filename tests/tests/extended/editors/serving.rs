//! The server of a language with imports, in conversation: what changes while it runs, what breaks
//! inside it, and whether many edits leave it where a fresh server starts.

use std::collections::BTreeMap;

use pleach_framework::lsp::path_to_uri;
use pleach_tests::conversation::{Conversation, notification, open, place, request};
use pleach_tests::{Workspace, root, seeds};
use serde_json::{Value, json};

/// A server for the files of a folder, whose editor watches them.
struct Served<'a> {
    workspace: &'a Workspace,
    server: Conversation,
}

impl<'a> Served<'a> {
    fn new(workspace: &'a Workspace, options: Value) -> Self {
        let mut command = workspace.command("pleach");
        command.arg("run").arg(root().join("tests/editors/units.pleach")).arg("--lsp");
        let mut server = Conversation::start(&mut command);
        let watching = json!({ "didChangeWatchedFiles": { "dynamicRegistration": true } });
        let handshake = json!({
            "rootUri": path_to_uri(&workspace.path().join("root")),
            "capabilities": { "workspace": watching },
            "initializationOptions": options,
        });
        server.ask("initialize", handshake);
        server.send(&notification("initialized", json!({})));
        Served { workspace, server }
    }

    fn uri(&self, name: &str) -> String {
        path_to_uri(&self.workspace.path().join(name))
    }

    fn open(&mut self, name: &str, text: &str) {
        self.server.send(&open(&self.uri(name), text));
    }

    fn edit(&mut self, name: &str, text: &str) {
        let change = json!({ "textDocument": { "uri": self.uri(name) }, "contentChanges": [{ "text": text }] });
        self.server.send(&notification("textDocument/didChange", change));
    }

    fn report_change_on_disk(&mut self, name: &str) {
        let changes = json!({ "changes": [{ "uri": self.uri(name), "type": 2 }] });
        self.server.send(&notification("workspace/didChangeWatchedFiles", changes));
    }

    /// All that the editor shows, by URI.
    fn diagnostics(&mut self) -> BTreeMap<String, Value> {
        // The server publishes before it answers.
        self.server.ask("workspace/symbol", json!({ "query": "?" }));
        self.server.diagnostics().clone()
    }

    /// The file and the headline of each message.
    fn headlines(&mut self) -> Vec<String> {
        let files = self.diagnostics().into_iter();
        let headlines = files.flat_map(|(uri, messages)| {
            let file = uri.rsplit('/').next().unwrap().to_owned();
            let texts =
                messages.as_array().unwrap().iter().map(|it| it["message"].as_str().unwrap());
            Vec::from_iter(texts.map(|text| format!("{file}: {}", text.lines().next().unwrap())))
        });
        headlines.collect()
    }
}

#[test]
fn folders_come_and_go() {
    let workspace = Workspace::new();
    workspace
        .write("root/a.unit", r#"import "b.unit"; show b;"#)
        .write("more/b.unit", "let b = c;");
    let mut served = Served::new(&workspace, json!({}));
    let missing = ["a.unit: cannot find the file `b.unit`"];
    assert_eq!(served.headlines(), missing);
    let folders = json!([{ "uri": served.uri("more"), "name": "more" }]);
    let change =
        |event| notification("workspace/didChangeWorkspaceFolders", json!({ "event": event }));
    served.server.send(&change(json!({ "added": folders, "removed": [] })));
    assert_eq!(served.headlines(), ["b.unit: cannot find `c` in this scope"]);
    served.server.send(&change(json!({ "added": [], "removed": folders })));
    assert_eq!(served.headlines(), missing);
}

#[test]
fn a_file_that_stops_or_ends_the_translator_spoils_no_other() {
    let workspace = Workspace::new();
    workspace.write("root/a.unit", r#"import "spins.unit"; import "quits.unit"; show b;"#);
    workspace.write("root/spins.unit", "spin;").write("root/quits.unit", "quit;");
    workspace.write("root/other.unit", "show lost;");
    let mut served = Served::new(&workspace, json!({ "timeLimit": 2 }));
    let expected = [
        "other.unit: cannot find `lost` in this scope",
        "quits.unit: the translator crashed on this text (exit status: 3)",
        "spins.unit: the translator did not finish this text in 2.0 s",
    ];
    assert_eq!(served.headlines(), expected);
    served.open("root/spins.unit", "let a = 1;");
    served.open("root/quits.unit", "let b = 1;");
    assert_eq!(served.headlines(), expected[..1]);
    assert_eq!(served.server.leave(), 0);
}

#[test]
fn stale_work_is_given_up() {
    let workspace = Workspace::new();
    workspace.write("root/a.unit", "");
    let mut served = Served::new(&workspace, json!({ "timeLimit": 6 }));
    served.open("root/a.unit", "spin;");
    // The first request waits for the loop, and the second for the first.
    let hover = place(&served.uri("root/a.unit"), 0, 0);
    served.server.send(&request(100, "textDocument/hover", hover.clone()));
    served.server.send(&request(101, "textDocument/hover", hover));
    served.server.send(&notification("$/cancelRequest", json!({ "id": 101 })));
    assert_eq!(served.server.answer(101)["error"]["code"], -32800);
    served.edit("root/a.unit", "show lost;");
    assert_eq!(served.server.answer(100)["error"]["code"], -32801);
    assert_eq!(served.headlines(), ["a.unit: cannot find `lost` in this scope"]);
}

const FILES: [&str; 4] = ["a", "b", "c", "d"];

/// Mostly sound items, of which some are cut short.
fn random_text(random: &mut fastrand::Rng) -> String {
    let items = (0..random.usize(..6)).map(|_| {
        let [x, y] = [(); 2].map(|()| random.choice(["u", "v", "w", "m"]).unwrap());
        let file = random.choice(FILES).unwrap();
        let mut item = match random.u8(..8) {
            0 | 1 => format!("import \"{file}.unit\";"),
            2 => format!("module \"{file}.unit\" as m;"),
            3 => format!("from \"{file}.unit\" take {x} as {y};"),
            4 => format!("# é\nshow (m.{x} + {y});"),
            _ => format!("let {x} = {y};"),
        };
        if random.u8(..6) == 0 {
            item = item.chars().take(random.usize(..item.len())).collect();
        }
        item + "\n"
    });
    items.collect()
}

#[test]
fn after_any_edits_and_questions_it_says_what_a_fresh_server_says() {
    const METHODS: [&str; 14] = [
        "definition",
        "references",
        "documentHighlight",
        "hover",
        "completion",
        "prepareRename",
        "rename",
        "documentSymbol",
        "semanticTokens/full",
        "foldingRange",
        "selectionRange",
        "documentLink",
        "codeAction",
        "inlayHint",
    ];
    let mut random = fastrand::Rng::with_seed(seeds::one(16));
    let workspace = Workspace::new();
    workspace.write("root/a.unit", "");
    let mut served = Served::new(&workspace, json!({}));
    let mut buffers = BTreeMap::<String, String>::new();
    for _ in 0..10 {
        for _ in 0..15 {
            let (name, text) =
                (format!("root/{}.unit", random.choice(FILES).unwrap()), random_text(&mut random));
            let mut parameters = place(&served.uri(&name), random.usize(..4), random.usize(..16));
            match random.u8(..6) {
                0 => {
                    let _ = std::fs::remove_file(workspace.path().join(&name));
                    served.report_change_on_disk(&name);
                }
                1 => {
                    workspace.write(&name, text);
                    served.report_change_on_disk(&name);
                }
                2 if buffers.remove(&name).is_some() => {
                    served.server.send(&notification("textDocument/didClose", parameters.clone()));
                }
                _ if buffers.insert(name.clone(), text.clone()).is_some() => {
                    served.edit(&name, &text)
                }
                _ => served.open(&name, &text),
            }
            let position = parameters["position"].clone();
            parameters["range"] = json!({ "start": position, "end": position });
            (parameters["positions"], parameters["newName"]) = (json!([position]), json!("w"));
            for method in METHODS.into_iter().filter(|_| random.u8(..3) == 0) {
                let answer =
                    served.server.ask(&format!("textDocument/{method}"), parameters.clone());
                let is_refusal = answer["error"]["code"] == -32803 && method.contains("ename");
                assert!(answer.get("result").is_some() || is_refusal, "{method}: {answer}");
            }
        }
        let mut fresh = Served::new(&workspace, json!({}));
        buffers.iter().for_each(|(name, text)| fresh.open(name, text));
        assert_eq!(served.diagnostics(), fresh.diagnostics(), "{buffers:?}");
        let [old, new] = [&mut served, &mut fresh]
            .map(|it| it.server.ask("workspace/symbol", json!({ "query": "" })));
        let places = |answer: &Value| {
            Vec::from_iter(
                answer["result"].as_array().unwrap().iter().map(|it| it["location"].clone()),
            )
        };
        assert_eq!(places(&old), places(&new), "{buffers:?}");
    }
}
