//! Messages of the Language Server Protocol, for tests that talk to a server without an editor.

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
