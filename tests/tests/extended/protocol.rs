//! Both language servers against the protocol, message by message, where no editor would do so.

use std::io::Write;
use std::process::{Command, Stdio};

use pleach_tests::conversation::{answers_in, frame, notification, open, place, request};
use pleach_tests::{Workspace, executable};
use serde_json::{Value, json};

/// A server, and texts in its language.
struct Server {
    arguments: &'static [&'static str],
    /// After a comment that holds `#`, `Lost` is undefined.
    undefined: &'static str,
    /// Its one error points at a second place.
    duplicate: &'static str,
}

const SERVERS: [Server; 2] = [
    Server {
        arguments: &["lsp"],
        undefined: "/* # */ A : Lost ;",
        duplicate: "A : 'a' ; syn A.x: u8 = 1; syn A.x: u16 = 2;",
    },
    Server {
        arguments: &["run", "names.pleach", "--lsp"],
        undefined: "(#) Lost",
        duplicate: "def a def a",
    },
];

const NAMES: &str = "use names;
token Word: Symbol = /[A-Za-z]+/;
skip /\\s+/, /\\([^)]*\\)/;
Text : ('def' Def | Use)* ;
Def : Word ;
Use : Word ;
symbol Def is Definition;
symbol Use is Usage;";

fn workspace() -> Workspace {
    let workspace = Workspace::new();
    workspace.write("names.pleach", NAMES);
    workspace
}

impl Server {
    /// What it sends in answer to `input`, and its exit status.
    fn hear(&self, options: &[&str], input: impl AsRef<[u8]>) -> (Vec<Value>, i32) {
        let output = workspace().pleach(&[self.arguments, options].concat(), input);
        assert!(!output.stderr.contains("panicked"), "{}", output.stderr);
        (answers_in(&output.stdout), output.status)
    }

    /// What it sends to an editor with `capabilities`, up to the end of an orderly session.
    fn converse(&self, capabilities: Value, messages: impl AsRef<[u8]>) -> Vec<Value> {
        let start = request(0, "initialize", json!({ "capabilities": capabilities }))
            + &notification("initialized", json!({}));
        let end = request(99, "shutdown", Value::Null) + &notification("exit", Value::Null);
        let (mut answers, status) =
            self.hear(&[], [start.as_bytes(), messages.as_ref(), end.as_bytes()].concat());
        assert_eq!(status, 0);
        assert_eq!(answers.pop(), Some(json!({ "jsonrpc": "2.0", "id": 99, "result": null })));
        answers
    }
}

#[test]
fn what_is_no_request_gets_an_error_and_the_server_goes_on() {
    let faults = [
        (frame("{ no JSON"), json!([null, -32700])),
        (frame(""), json!([null, -32700])),
        (frame("[".repeat(100_000)), json!([null, -32700])),
        ("Content-Type: text/plain\r\n\r\n{}".to_owned(), json!([null, -32700])),
        ("Content-Length: 2\r\n\r\n{ \"too\": 1 }".to_owned(), json!([null, -32700])),
        (frame("[]"), json!([null, -32600])),
        (frame("{}"), json!([null, -32600])),
        (frame(r#"{ "id": 4, "method": 5 }"#), json!([4, -32600])),
        (frame(r#"{ "id": [], "method": "shutdown" }"#), json!([null, -32600])),
        (frame(r#"{ "id": "a", "method": "$/odd" }"#), json!(["a", -32601])),
        (frame(r#"{ "id": 5000000000, "method": "odd" }"#), json!([5_000_000_000_u64, -32601])),
        ("content-length:21\n\n{\"id\":6,\"method\":\"x\"}".to_owned(), json!([6, -32601])),
        (request(7, "textDocument/hover", json!([])), json!([7, -32602])),
        (request(8, "initialize", json!({})), json!([8, -32600])),
    ];
    let ignored = notification("$/odd", json!({})) + &frame(r#"{ "id": 1, "result": null }"#);
    let (messages, expected): (String, Vec<Value>) = faults.into_iter().unzip();
    for server in SERVERS {
        let answers = server.converse(json!({}), messages.clone() + &ignored);
        let errors = answers[1..].iter().map(|it| json!([it["id"], it["error"]["code"]]));
        assert_eq!(Vec::from_iter(errors), expected);
        assert!(answers.iter().all(|answer| answer.get("id").is_some()));
        let endless = "Content-Length: 18446744073709551615\r\n\r\n{}";
        assert_eq!(server.hear(&[], endless), (vec![], 1));
    }
}

#[test]
fn a_text_that_is_no_unicode_keeps_its_columns() {
    // Each with the number of UTF-16 units that it stands for.
    let oddities: [(&[u8], usize); 5] = [
        (br"\ud83d", 1),
        (br"\uDE00\ud83d", 2),
        (br"\ud83d\ud83d\ude00", 3),
        (br"\\ud83d\ud83d", 7),
        (b"\xff", 1),
    ];
    for server in SERVERS {
        for (oddity, units) in oddities {
            let message = open("untitled:a", server.undefined);
            let (_, body) = message.split_once("\r\n\r\n").unwrap();
            let (before, after) = body.split_once('#').unwrap();
            let body = [before.as_bytes(), oddity, after.as_bytes()].concat();
            let header = format!("Content-Length: {}\r\n\r\n", body.len());
            let answers = server.converse(json!({}), [header.as_bytes(), &body].concat());
            let start = &answers[1]["params"]["diagnostics"][0]["range"]["start"];
            assert_eq!(start["character"], server.undefined.find("Lost").unwrap() - 1 + units);
        }
    }
}

#[test]
fn watchers_are_registered_where_the_editor_allows() {
    for server in SERVERS {
        assert_eq!(server.converse(json!({}), "").len(), 1);
        let watching = json!({ "didChangeWatchedFiles": { "dynamicRegistration": true } });
        let answers = server.converse(json!({ "workspace": watching }), "");
        assert_eq!(answers[1]["method"], "client/registerCapability");
        let registration = &answers[1]["params"]["registrations"][0];
        assert_eq!(registration["method"], "workspace/didChangeWatchedFiles");
        let pattern = registration["registerOptions"]["watchers"][0]["globPattern"].as_str();
        assert!(pattern.unwrap().starts_with("**/*"));
    }
}

#[test]
fn an_editor_gets_only_what_it_understands() {
    let able = json!({ "textDocument": {
        "rename": { "prepareSupport": true },
        "publishDiagnostics": { "relatedInformation": true },
    } });
    for server in SERVERS {
        let [plain, rich] = [json!({}), able.clone()].map(|capabilities| {
            server.converse(capabilities, open("file:///a.pleach", server.duplicate))
        });
        assert_eq!(plain[0]["result"]["capabilities"]["renameProvider"], true);
        assert_eq!(rich[0]["result"]["capabilities"]["renameProvider"]["prepareProvider"], true);
        let [plain, rich] = [&plain, &rich].map(|all| &all[1]["params"]["diagnostics"][0]);
        assert!(plain.get("relatedInformation").is_none());
        let related = rich["relatedInformation"][0]["message"].as_str().unwrap();
        assert!(plain["message"].as_str().unwrap().ends_with(&format!("a.pleach:1: {related}")));
    }
    let messages = open("untitled:a", "token T = /t/; A : T ;")
        + &request(1, "textDocument/completion", place("untitled:a", 0, 19));
    let answers = SERVERS[0].converse(json!({}), messages);
    let items = answers.iter().find_map(|answer| answer["result"].as_array()).unwrap();
    assert!(items.iter().any(|item| item["label"] == "T"));
    assert!(items.iter().all(|item| item["kind"].as_u64().unwrap() <= 18));
}

#[test]
fn editors_may_add_to_the_command_line() {
    let own = std::process::id().to_string();
    let attached = format!("--clientProcessId={own}");
    let session = request(1, "initialize", json!({})) + &request(2, "shutdown", Value::Null);
    for server in SERVERS {
        for options in [&["--stdio", &attached][..], &["--clientProcessId", &own, "--stdio"]] {
            let (answers, status) = server.hear(options, &session);
            assert_eq!((answers.len(), status), (2, 0));
        }
        assert_eq!(server.hear(&["--clientProcessId=none"], &session), (vec![], 2));
    }
}

#[test]
#[cfg(unix)]
fn a_server_ends_with_its_editor() {
    for (server, is_on_command_line) in SERVERS.iter().zip([false, true]) {
        let mut editor = Command::new("cat").stdin(Stdio::piped()).spawn().unwrap();
        let workspace = workspace();
        let mut command = workspace.command(executable());
        command.args(server.arguments).stdin(Stdio::piped()).stdout(Stdio::piped());
        command.args(is_on_command_line.then(|| format!("--clientProcessId={}", editor.id())));
        let mut running = command.spawn().unwrap();
        let mut input = running.stdin.take().unwrap();
        let process = (!is_on_command_line).then(|| editor.id());
        let initialize = request(1, "initialize", json!({ "processId": process }));
        input.write_all(initialize.as_bytes()).unwrap();
        // Once it has answered, it watches.
        std::io::Read::read_exact(running.stdout.as_mut().unwrap(), &mut [0]).unwrap();
        editor.wait().unwrap();
        assert_eq!(running.wait().unwrap().code(), Some(1));
    }
}
