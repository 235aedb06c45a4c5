//! What a [supervisor](super::supervisor) notes of the messages that pass through it, so that a new
//! worker can go on where the last one ended.

use std::collections::{BTreeSet, VecDeque};
use std::process::ExitStatus;

use gen_lsp_types::{ErrorCodes, LspErrorCodes};
use serde_json::{Value, json};

use super::guard;
use crate::lsp::message::{self, Failure};
use crate::lsp::{Document, Editor, path_to_uri};

/// The id of an `initialize` that the editor has had its answer to.
const REPEATED: &str = "supervisor/initialize";
/// After so many crashes in a row that no text explains, the server gives up.
const MAX_UNEXPLAINED: u32 = 4;
/// How many texts are remembered as banned.
const MAX_BANNED: usize = 10_000;

#[derive(Default)]
pub(super) struct Journal {
    /// The parameters of `initialize`.
    handshake: Option<Value>,
    editor: Editor,
    waiting: Vec<Waiting>,
    /// The requests that were answered as cancelled, and that the worker will answer too.
    abandoned: Vec<Value>,
    has_registered: bool,
    pub is_shut_down: bool,
    /// The files that have messages.
    faulty: BTreeSet<String>,
    /// The token of the progress that has begun and not ended.
    progress: Option<Value>,
    /// The key of the text that a careful worker is on.
    suspect: Option<String>,
    has_given_up: bool,
    /// Each key with what the translator did on its text.
    banned: VecDeque<(String, Value)>,
    unexplained: u32,
    is_careful: bool,
}

/// A request that has no answer yet.
struct Waiting {
    id: Value,
    method: String,
    parameters: Value,
    /// The editor's revision when it came.
    revision: u64,
}

impl Waiting {
    /// Whether it begins or ends the session, and so must reach a worker whatever happens.
    fn is_vital(&self) -> bool {
        self.method == "initialize" || self.method == "shutdown"
    }
}

impl Journal {
    pub(super) fn has_handshake(&self) -> bool {
        self.handshake.is_some()
    }

    pub(super) fn note_request(&mut self, id: Value, method: String, parameters: Value) {
        if method == "initialize" && self.handshake.is_none() {
            (self.editor, self.handshake) = (Editor::new(&parameters), Some(parameters.clone()));
        }
        self.waiting.push(Waiting { id, method, parameters, revision: self.editor.revision });
    }

    /// It gives the answer to a request that the notification cancels: the worker may be stuck.
    pub(super) fn note_notification(&mut self, method: &str, parameters: &Value) -> Option<Value> {
        self.handshake.as_ref()?;
        if method != "$/cancelRequest" {
            self.editor.hear(method, parameters);
            self.editor.take_changes();
            return None;
        }
        let is_meant = |request: &Waiting| request.id == parameters["id"] && !request.is_vital();
        let Waiting { id, .. } = self.waiting.remove(self.waiting.iter().position(is_meant)?);
        self.abandoned.push(id.clone());
        Some(message::response(id, Err(Failure::cancelled())))
    }

    /// Notes a message of the worker, and says whether it is for the editor.
    pub(super) fn note_worker(&mut self, message: &Value) -> bool {
        let Some(method) = message["method"].as_str() else { return self.note_answer(message) };
        let parameters = &message["params"];
        let key = parameters["key"].as_str().map(str::to_owned);
        match method {
            guard::IS_AT => self.suspect = key,
            guard::GIVES_UP => {
                self.banned.extend(key.map(|key| (key, parameters["what"].clone())));
                self.has_given_up = true;
            }
            "client/registerCapability" => {
                return !std::mem::replace(&mut self.has_registered, true);
            }
            "$/progress" => {
                let goes_on = parameters["value"]["kind"] != "end";
                self.progress = goes_on.then(|| parameters["token"].clone());
            }
            "textDocument/publishDiagnostics" => {
                let uri = parameters["uri"].as_str().unwrap_or_default();
                match parameters["diagnostics"].get(0) {
                    Some(_) => self.faulty.insert(uri.to_owned()),
                    None => self.faulty.remove(uri),
                };
                self.unexplained = 0;
            }
            _ => {}
        }
        method != guard::IS_AT && method != guard::GIVES_UP
    }

    fn note_answer(&mut self, answer: &Value) -> bool {
        let id = &answer["id"];
        if let Some(place) = self.abandoned.iter().position(|abandoned| abandoned == id) {
            self.abandoned.remove(place);
            return false;
        }
        if let Some(place) = self.waiting.iter().position(|request| request.id == *id) {
            let request = self.waiting.remove(place);
            self.is_shut_down |= request.method == "shutdown" && answer.get("result").is_some();
        }
        id != REPEATED
    }

    /// Notes that the worker has ended before its time, and says whether another is worth trying.
    pub(super) fn note_end(&mut self, ended: ExitStatus) -> bool {
        match (std::mem::take(&mut self.has_given_up), self.suspect.take()) {
            (true, _) => {}
            (false, Some(key)) => {
                self.banned.push_back((key, format!("crashed on this text ({ended})").into()));
                self.unexplained = 0;
            }
            (false, None) => (self.is_careful, self.unexplained) = (true, self.unexplained + 1),
        }
        if self.banned.len() > MAX_BANNED {
            self.banned.pop_front();
        }
        self.abandoned.clear();
        self.unexplained <= MAX_UNEXPLAINED
    }

    /// The messages to the editor that end what the last worker began and the next cannot know.
    pub(super) fn loose_ends(&mut self) -> Vec<Value> {
        let mut messages = Vec::new();
        if let Some(token) = self.progress.take() {
            let end = json!({ "token": token, "value": { "kind": "end" } });
            messages.push(message::notification("$/progress", end));
        }
        for uri in std::mem::take(&mut self.faulty) {
            if self.editor.documents.contains_key(&uri) {
                // An open document gets its messages in any case.
                self.faulty.insert(uri);
            } else {
                let cleared = json!({ "uri": uri, "diagnostics": [] });
                messages.push(message::notification("textDocument/publishDiagnostics", cleared));
            }
        }
        for request in std::mem::take(&mut self.waiting) {
            match self.reason_to_drop(&request) {
                Some(failure) => messages.push(message::response(request.id, Err(failure))),
                None => self.waiting.push(request),
            }
        }
        messages
    }

    fn reason_to_drop(&self, request: &Waiting) -> Option<Failure> {
        if request.is_vital() {
            None
        } else if request.revision != self.editor.revision {
            Some(Failure::new(LspErrorCodes::ContentModified, "the text has changed since"))
        } else {
            // The request itself may be what ends the workers.
            let failure = Failure::new(ErrorCodes::InternalError, "the translator's process ended");
            (self.unexplained > 1).then_some(failure)
        }
    }

    /// The messages that bring a new worker to where the last one was.
    pub(super) fn briefing(&self) -> Vec<Value> {
        let Some(handshake) = &self.handshake else { return Vec::new() };
        let banned = serde_json::Map::from_iter(self.banned.iter().cloned());
        let folders = self.editor.folders.iter().map(|it| json!({ "uri": path_to_uri(it) }));
        let handshake = json!({
            "capabilities": handshake["capabilities"],
            "workspaceFolders": Vec::from_iter(folders),
            "initializationOptions": {
                "timeLimit": handshake["initializationOptions"]["timeLimit"],
                "worker": { "isCareful": self.is_careful, "banned": banned },
            },
        });
        let (unanswered, others): (Vec<_>, Vec<_>) =
            self.waiting.iter().partition(|request| request.method == "initialize");
        let id = unanswered.first().map_or(REPEATED.into(), |request| request.id.clone());
        let mut messages = vec![
            message::request(id, "initialize", handshake),
            message::notification("initialized", json!({})),
        ];
        for Document { uri, language, text, version, .. } in self.editor.documents.values() {
            let opened =
                json!({ "uri": uri, "languageId": language, "version": version, "text": text });
            messages.push(message::notification(
                "textDocument/didOpen",
                json!({ "textDocument": opened }),
            ));
        }
        for Waiting { id, method, parameters, .. } in others {
            messages.push(message::request(id.clone(), method, parameters.clone()));
        }
        messages
    }
}
