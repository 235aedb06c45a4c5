//! The messages of JSON-RPC: what a frame says, and why a request fails.
//!
//! They are decoded here, and not by a library, because a faulty one must still be answered.

use gen_lsp_types::{ErrorCodes, LspErrorCodes};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::transport::Frame;

/// What the other side has sent. An `id` is a number or a string, and is echoed as it came.
pub(super) enum Message {
    Request {
        id: Value,
        method: String,
        parameters: Value,
    },
    Notification {
        method: String,
        parameters: Value,
    },
    Response,
    /// It gets `failure` as its answer. The `id` is null if it could not be read.
    Faulty {
        id: Value,
        failure: Failure,
    },
}

impl Message {
    pub(super) fn decode(frame: &Frame) -> Message {
        let parsed = match frame {
            Frame::Body(body) => parse(body).map_err(|error| format!("this is no JSON: {error}")),
            Frame::Unmeasured => Err("the header has no `Content-Length`".to_owned()),
        };
        match parsed {
            Ok(value) => Message::classify(value),
            Err(why) => {
                let failure = Failure::new(ErrorCodes::ParseError, why);
                Message::Faulty { id: Value::Null, failure }
            }
        }
    }

    fn classify(value: Value) -> Message {
        let invalid = |id, why: &str| {
            let failure = Failure::new(ErrorCodes::InvalidRequest, why);
            Message::Faulty { id, failure }
        };
        let Value::Object(mut fields) = value else {
            return invalid(Value::Null, "a message must be one object");
        };
        let parameters = fields.remove("params").unwrap_or_default();
        let is_response = fields.contains_key("result") || fields.contains_key("error");
        match (fields.remove("id"), fields.remove("method")) {
            (_, None) if is_response => Message::Response,
            (None, Some(Value::String(method))) => Message::Notification { method, parameters },
            (Some(id @ (Value::Number(_) | Value::String(_))), method) => match method {
                Some(Value::String(method)) => Message::Request { id, method, parameters },
                _ => invalid(id, "a request needs a `method` that is a string"),
            },
            (None, _) => invalid(Value::Null, "a message needs a `method` that is a string"),
            (Some(_), _) => invalid(Value::Null, "an `id` must be a number or a string"),
        }
    }
}

/// Editors hold texts that are not Unicode. What is wrong in one becomes U+FFFD.
fn parse(body: &[u8]) -> serde_json::Result<Value> {
    let text = String::from_utf8_lossy(body);
    serde_json::from_str(&text).or_else(|_| serde_json::from_str(&without_lone_surrogates(&text)))
}

/// `json` with `\ufffd` for each half of a surrogate pair that lacks the other.
///
/// Both are one unit of UTF-16, so every later column stays where the editor has it.
fn without_lone_surrogates(json: &str) -> String {
    const ESCAPE: usize = r"\uD83D".len();
    let unit = |text: &str| u16::from_str_radix(text.get(..ESCAPE)?.strip_prefix(r"\u")?, 16).ok();
    let (mut mended, mut rest) = (String::with_capacity(json.len()), json);
    while let Some(backslash) = rest.find('\\') {
        mended.push_str(&rest[..backslash]);
        rest = &rest[backslash..];
        let (kept, length) = match (unit(rest), rest.get(ESCAPE..).and_then(unit)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => (&rest[..2 * ESCAPE], 2 * ESCAPE),
            (Some(0xD800..=0xDFFF), _) => (r"\ufffd", ESCAPE),
            // An escaped backslash starts no escape.
            _ if rest.starts_with(r"\\") => (r"\\", 2),
            _ => (r"\", 1),
        };
        mended.push_str(kept);
        rest = &rest[length..];
    }
    mended + rest
}

/// Why a request has no result.
#[derive(Debug)]
pub struct Failure {
    code: i32,
    message: String,
}

impl Failure {
    pub(super) fn new(code: impl Into<i32>, message: impl Into<String>) -> Self {
        Failure { code: code.into(), message: message.into() }
    }

    /// The server does not know `method`.
    pub fn not_served(method: &str) -> Self {
        Failure::new(ErrorCodes::MethodNotFound, format!("`{method}` is not served"))
    }

    pub(super) fn cancelled() -> Self {
        Failure::new(LspErrorCodes::RequestCancelled, "the request was cancelled")
    }
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        Failure::new(LspErrorCodes::RequestFailed, refusal)
    }
}

impl From<&str> for Failure {
    fn from(refusal: &str) -> Self {
        refusal.to_owned().into()
    }
}

/// The parameter of a request that the JSON pointer `pointer` names.
///
/// Only what is needed is decoded, so that an oddity elsewhere in a request does no harm.
pub fn parameter<T: DeserializeOwned>(parameters: &Value, pointer: &str) -> Result<T, Failure> {
    T::deserialize(parameters.pointer(pointer).unwrap_or(&Value::Null)).map_err(|error| {
        let why = format!("the parameter `{}` is wrong: {error}", pointer.trim_start_matches('/'));
        Failure::new(ErrorCodes::InvalidParams, why)
    })
}

/// One of the protocol's types as JSON.
pub fn encode(value: impl Serialize) -> Value {
    serde_json::to_value(value).expect("the protocol's maps have strings as keys")
}

pub(super) fn request(id: Value, method: &str, parameters: Value) -> Value {
    let mut message = notification(method, parameters);
    message["id"] = id;
    message
}

pub(super) fn notification(method: &str, parameters: Value) -> Value {
    let mut message = json!({ "jsonrpc": "2.0", "method": method });
    if !parameters.is_null() {
        message["params"] = parameters;
    }
    message
}

pub(super) fn response(id: Value, result: Result<Value, Failure>) -> Value {
    let mut message = json!({ "jsonrpc": "2.0", "id": id });
    match result {
        Ok(result) => message["result"] = result,
        Err(Failure { code, message: why }) => {
            message["error"] = json!({ "code": code, "message": why });
        }
    }
    message
}

/// Why a question gets no answer, in words for the user.
pub type Refusal = String;
