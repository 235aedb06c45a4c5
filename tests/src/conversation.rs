//! Messages of the Language Server Protocol, for tests that talk to a server without an editor.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

/// `body` behind its header.
pub fn frame(body: impl ToString) -> String {
    let body = body.to_string();
    format!("Content-Length: {}\r\n\r\n{body}", body.len())
}

/// A framed request.
pub fn request(id: u32, method: &str, parameters: Value) -> String {
    frame(json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": parameters }))
}

/// A framed notification.
pub fn notification(method: &str, parameters: Value) -> String {
    frame(json!({ "jsonrpc": "2.0", "method": method, "params": parameters }))
}

/// The notification that opens a document.
pub fn open(uri: &str, text: &str) -> String {
    let document = json!({ "uri": uri, "languageId": "pleach", "version": 1, "text": text });
    notification("textDocument/didOpen", json!({ "textDocument": document }))
}

/// The parameters of a request about a position.
pub fn place(uri: &str, line: usize, character: usize) -> Value {
    json!({ "textDocument": { "uri": uri }, "position": { "line": line, "character": character } })
}

/// The messages in all that a server has written.
pub fn answers_in(mut output: &str) -> Vec<Value> {
    let mut answers = Vec::new();
    while let Some(framed) = output.strip_prefix("Content-Length: ") {
        let (length, rest) = framed.split_once("\r\n\r\n").expect("a header ends");
        let (body, rest) = rest.split_at(length.parse().expect("a length is a number"));
        answers.push(serde_json::from_str(body).expect("a body is JSON"));
        output = rest;
    }
    assert_eq!(output, "", "a server writes nothing but messages");
    answers
}

/// A running server, for a test whose next message depends on an answer or on a changed file.
pub struct Conversation {
    server: Child,
    output: BufReader<ChildStdout>,
    requests_sent: u32,
    diagnostics: BTreeMap<String, Value>,
}

impl Conversation {
    /// Starts the server of `command`.
    pub fn start(command: &mut Command) -> Self {
        let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = piped.spawn().expect("the server starts");
        let output = BufReader::new(server.stdout.take().expect("its output is piped"));
        Conversation { server, output, requests_sent: 0, diagnostics: BTreeMap::new() }
    }

    /// Sends a framed message.
    pub fn send(&mut self, message: &str) {
        let input = self.server.stdin.as_mut().expect("its input is piped");
        input.write_all(message.as_bytes()).expect("the server listens");
    }

    /// Sends a request, and gives the whole message that answers it.
    pub fn ask(&mut self, method: &str, parameters: Value) -> Value {
        self.requests_sent += 1;
        self.send(&request(self.requests_sent, method, parameters));
        self.answer(self.requests_sent)
    }

    /// The next answer, which must be that to the request `id`.
    pub fn answer(&mut self, id: u32) -> Value {
        loop {
            let mut header = String::new();
            while !header.ends_with("\r\n\r\n") {
                assert_ne!(
                    self.output.read_line(&mut header).ok(),
                    Some(0),
                    "the server has ended"
                );
            }
            let length = header.trim_start_matches("Content-Length:").trim().parse();
            let mut body = vec![0; length.expect("a header has a length")];
            self.output.read_exact(&mut body).expect("a body is whole");
            let message: Value = serde_json::from_slice(&body).expect("a body is JSON");
            if message["method"] == "textDocument/publishDiagnostics" {
                let uri = message["params"]["uri"].as_str().expect("it names a file");
                self.diagnostics.insert(uri.to_owned(), message["params"]["diagnostics"].clone());
                self.diagnostics.retain(|_, messages| messages.get(0).is_some());
            } else if message.get("method").is_none() {
                assert_eq!(message["id"], id, "{message}");
                return message;
            }
        }
    }

    /// The messages of each file that has any, as far as they have been read.
    pub fn diagnostics(&self) -> &BTreeMap<String, Value> {
        &self.diagnostics
    }

    /// Ends the session in good order, and gives the exit status.
    pub fn leave(mut self) -> i32 {
        self.ask("shutdown", Value::Null);
        self.send(&notification("exit", Value::Null));
        self.server.wait().ok().and_then(|status| status.code()).unwrap_or(-1)
    }
}

impl Drop for Conversation {
    fn drop(&mut self) {
        // Waiting closes the server's input, at whose end it leaves.
        let _ = self.server.wait();
    }
}
