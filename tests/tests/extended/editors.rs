//! The two language servers: through Neovim, and message by message where no editor would do so.

mod serving;

use std::io::Write;
use std::process::Command;

use pleach_tests::conversation::{answers_in, frame, notification, open, place, request};
use pleach_tests::{Workspace, case, root, seeds};
use serde_json::{Value, json};

fn has_neovim() -> bool {
    let is_there = Command::new("nvim").arg("--version").output().is_ok();
    if !is_there {
        // Written past the harness, which hides what a passing test prints.
        let _ = writeln!(std::io::stderr(), "skipped: there is no `nvim` on the path");
    }
    is_there
}

macro_rules! through_neovim {
    ($($name:ident),*) => {$(
        #[test]
        fn $name() {
            if has_neovim() {
                case::run(&root().join(concat!("tests/editors/", stringify!($name), ".case")));
            }
        }
    )*};
}

through_neovim!(specification, notations, oberon0, built, plugin, refactoring, set_up, workspace);

/// What `pleach lsp` sends in answer to `messages`, and its exit status.
fn converse(messages: &[String]) -> (Vec<Value>, i32) {
    let output = Workspace::new().pleach(&["lsp", "--stdio"], messages.concat());
    assert!(!output.stderr.contains("panicked"), "{}", output.stderr);
    (answers_in(&output.stdout), output.status)
}

#[test]
fn bad_messages_get_errors_and_the_server_goes_on() {
    let (answers, status) = converse(&[
        request(1, "textDocument/hover", place("untitled:a", 0, 0)),
        request(2, "initialize", json!({})),
        frame("{ no JSON"),
        notification("textDocument/didOpen", json!({})),
        request(3, "textDocument/formatting", json!({})),
        request(4, "textDocument/hover", json!({})),
        request(5, "textDocument/hover", place("untitled:unopened", 0, 0)),
        request(6, "shutdown", Value::Null),
        request(7, "textDocument/hover", place("untitled:a", 0, 0)),
        notification("exit", Value::Null),
    ]);
    let codes = Vec::from_iter(answers.iter().map(|it| it["error"]["code"].as_i64().unwrap_or(0)));
    assert_eq!((codes, status), (vec![-32002, 0, -32700, -32601, -32602, 0, 0, -32600], 0));
    assert_eq!(converse(&[notification("exit", Value::Null)]), (vec![], 1));
}

#[test]
fn columns_count_in_the_encoding_that_the_editor_prefers() {
    let before = "\u{feff}A : '😀é' ";
    for (offered, character) in [
        (json!(null), before.encode_utf16().count()),
        (json!(["ebcdic", "utf-8", "utf-16"]), before.len()),
        (json!(["utf-32"]), before.chars().count()),
    ] {
        let capabilities = json!({ "general": { "positionEncodings": offered } });
        let (answers, _) = converse(&[
            request(1, "initialize", json!({ "capabilities": capabilities })),
            open("untitled:a", &format!("{before}Lost ;\r\n")),
            request(2, "shutdown", Value::Null),
        ]);
        let start = &answers[1]["params"]["diagnostics"][0]["range"]["start"];
        assert_eq!(*start, json!({ "line": 0, "character": character }), "{offered}");
    }
}

#[test]
fn any_place_of_a_half_typed_specification_can_be_asked_about() {
    let whole = std::fs::read_to_string(root().join("examples/calc/calc.pleach")).unwrap();
    let mut random = fastrand::Rng::with_seed(seeds::one(9));
    let mut messages = vec![request(0, "initialize", json!({}))];
    for _ in 0..12 {
        let mut text = Vec::from_iter(whole.chars());
        text.truncate(random.usize(text.len() / 2..text.len()));
        for _ in 0..4 {
            let stray = random.choice(['"', '\'', '{', '}', '(', '.', '/', '$', 'é', '\\']);
            text.insert(random.usize(..text.len()), stray.unwrap());
        }
        let text = String::from_iter(text);
        messages.push(open("untitled:a", &text));
        for method in ["definition", "hover", "completion"].repeat(8) {
            let place =
                place("untitled:a", random.usize(..=text.lines().count()), random.usize(..50));
            messages.push(request(1, &format!("textDocument/{method}"), place));
        }
    }
    let (answers, _) = converse(&messages);
    let results = Vec::from_iter(answers.iter().filter_map(|answer| answer.get("result")));
    assert_eq!(results.len(), 1 + 12 * 24);
    assert!(results.iter().filter(|result| !result.is_null()).count() > 20);
}

#[test]
fn the_textmate_grammar_knows_every_keyword_that_completion_offers() {
    let path = root().join("editors/vscode/pleach.tmLanguage.json");
    let grammar: Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    let patterns = grammar["repository"].to_string().replace("\\\\b", " ");
    let words = Vec::from_iter(patterns.split(|c: char| !c.is_alphabetic() && c != '_'));
    let (answers, _) = converse(&[
        request(1, "initialize", json!({})),
        open("untitled:a", ""),
        request(2, "textDocument/completion", place("untitled:a", 0, 0)),
    ]);
    let offered = answers.iter().find_map(|answer| answer["result"].as_array()).unwrap();
    for keyword in offered.iter().map(|item| item["label"].as_str().unwrap()) {
        assert!(words.contains(&keyword), "the grammar lacks `{keyword}`");
    }
}

#[test]
fn only_the_feature_brings_the_protocol_in() {
    let has_protocol = |features: &str| {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.current_dir(root()).args(["tree", "--offline", "-enormal", "-ppleach-framework"]);
        let output = cargo.args(["--features", features]).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let tree = String::from_utf8_lossy(&output.stdout).into_owned();
        ["gen-lsp-types", "serde_json", "percent-encoding"].map(|name| tree.contains(name))
    };
    assert_eq!((has_protocol(""), has_protocol("lsp")), ([false; 3], [true; 3]));
}

#[test]
fn a_build_script_can_ask_for_a_server() {
    // A build script finds its folder in the environment, so this test runs again as one.
    const MARK: &str = "IS_BUILD_SCRIPT";
    if std::env::var_os(MARK).is_some() {
        let options = pleach_codegen::Options { lsp: true, ..Default::default() };
        pleach_codegen::build_with("pair.pleach", &options);
        return;
    }
    let workspace = Workspace::new();
    workspace.write("pair.pleach", "Pair : '(' ')' ;").write(
        "main.rs",
        "pleach_framework::include_translator!(pair);
         fn main() -> std::process::ExitCode { pair::PROGRAM.main() }",
    );
    let mut script = workspace.command(std::env::current_exe().unwrap());
    script.arg("a_build_script_can_ask_for_a_server").env(MARK, "yes").env("OUT_DIR", ".");
    assert_eq!(workspace.run(&mut script, "").status, 0);
    let compile = "pleach rustc-flags --lsp >flags &&
        OUT_DIR=$PWD clippy-driver --edition=2024 @flags -Dwarnings -Cstrip=debuginfo main.rs";
    let compiled = workspace.sh(compile, "");
    assert_eq!(compiled.status, 0, "{}", compiled.stderr);
    let messages =
        [request(1, "initialize", json!({})), open("a:", "(("), request(2, "shutdown", json!({}))];
    let served = workspace.sh("./main --lsp", messages.concat());
    assert!(served.status == 0 && served.stdout.contains("unexpected `(`"), "{served:?}");
}
