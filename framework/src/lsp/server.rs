//! The life of a server: the handshake, the requests, and when messages are published.

use std::collections::BTreeSet;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::Receiver;

use gen_lsp_types as lsp;
use gen_lsp_types::ErrorCodes;
use serde_json::{Value, json};

use super::backend::{Backend, Task};
use super::client::{Client, Event};
use super::editor::Changes;
use super::json::inline_related_places;
use super::message::{self, Failure, Message, encode};
use super::{Editor, Published, parent};
use crate::program::Status;
use crate::{Renderer, describe_io_error};

/// Runs `work`, and gives the message of its panic if it has one.
pub fn survive<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message").to_owned()
    })
}

/// Serves an editor on standard input and output, under `name`, until it leaves.
pub fn serve_backend(name: &str, backend: impl Backend) -> Status {
    status_of(Client::connect().and_then(|(client, events)| {
        let (editor, shown, unanswered, typed_in) = Default::default();
        let phase = Phase::Starting;
        let server = Server {
            name,
            backend,
            client,
            phase,
            editor,
            shown,
            unanswered,
            is_checked: true,
            typed_in,
        };
        server.run(&events)
    }))
}

pub(super) fn status_of(served: io::Result<Status>) -> Status {
    served.unwrap_or_else(|error| {
        let reason = describe_io_error(&error);
        Renderer::default().report_failure(&format!("cannot talk to the editor: {reason}"));
        Status::Trouble
    })
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

struct Server<'a, B> {
    name: &'a str,
    backend: B,
    client: Client,
    phase: Phase,
    editor: Editor,
    /// What the editor shows, for the files that have messages.
    shown: Published,
    /// The documents that were edited, and get their messages even if those are the same.
    unanswered: BTreeSet<String>,
    is_checked: bool,
    /// The document whose edits are all that has not been checked, if there is such a one.
    typed_in: Option<String>,
}

impl<B: Backend> Server<'_, B> {
    fn run(mut self, events: &Receiver<Event>) -> io::Result<Status> {
        self.leave_with(parent::from_command_line());
        loop {
            self.client.status()?;
            let is_serving = self.phase == Phase::Serving;
            let idle_interval = self.backend.idle_interval(&self.editor).filter(|_| is_serving);
            let patience = if self.is_checked { idle_interval } else { Some(B::PAUSE) };
            let event = match patience {
                Some(patience) => events.recv_timeout(patience).ok(),
                None => Some(events.recv().unwrap_or(Event::Closed)),
            };
            let Some(event) = event else {
                let is_idle = std::mem::replace(&mut self.is_checked, false);
                self.check(None, is_idle);
                continue;
            };
            let Event::Message(message) = event else { break };
            self.client.dequeue(&message);
            match message {
                Message::Request { id, method, parameters } => {
                    let result = self.respond(&id, &method, &parameters);
                    self.client.send(&message::response(id, result));
                }
                Message::Notification { method, .. } if method == "exit" => break,
                Message::Notification { method, parameters } => self.hear(&method, &parameters),
                Message::Response => {}
                Message::Faulty { id, failure } => {
                    self.client.send(&message::response(id, Err(failure)));
                }
            }
        }
        // The protocol sets these two statuses.
        Ok(if self.phase == Phase::ShutDown { Status::Fine } else { Status::Errors })
    }

    fn leave_with(&self, process: Option<i32>) {
        let client = self.client.clone();
        parent::watch(process, move || client.close());
    }

    fn hear(&mut self, method: &str, parameters: &Value) {
        if self.phase != Phase::Serving {
            return;
        }
        if method == "initialized" {
            self.register_watchers();
        } else if self.editor.hear(method, parameters).is_none() {
            return;
        }
        let edited = parameters["textDocument"]["uri"]
            .as_str()
            .filter(|_| method == "textDocument/didChange");
        let is_alone = self.is_checked || self.typed_in.as_deref() == edited;
        self.typed_in = edited.filter(|_| is_alone).map(str::to_owned);
        self.is_checked = false;
    }

    fn register_watchers(&self) {
        let patterns = self.backend.watched_files(&self.editor);
        if patterns.is_empty() || !self.editor.abilities().watches_files() {
            return;
        }
        let watcher = |pattern| lsp::FileSystemWatcher::new(pattern, None);
        let watchers = patterns.into_iter().map(watcher).collect();
        let options = lsp::DidChangeWatchedFilesRegistrationOptions { watchers };
        let registrations = vec![lsp::Registration {
            id: "files".to_owned(),
            method: "workspace/didChangeWatchedFiles".to_owned(),
            register_options: Some(encode(options)),
        }];
        let parameters = encode(lsp::RegistrationParams { registrations });
        self.client.ask("client/registerCapability", parameters);
    }

    fn respond(&mut self, id: &Value, method: &str, parameters: &Value) -> Result<Value, Failure> {
        let invalid = |why| Err(Failure::new(ErrorCodes::InvalidRequest, why));
        match (self.phase, method) {
            (Phase::Starting, "initialize") => Ok(self.initialize(parameters)),
            (Phase::Starting, _) => {
                Err(Failure::new(ErrorCodes::ServerNotInitialized, "`initialize` must come first"))
            }
            (Phase::ShutDown, _) => invalid("the server has been shut down"),
            (Phase::Serving, "initialize") => invalid("the server has been initialized"),
            (Phase::Serving, "shutdown") => {
                self.check(Some(id), false);
                (self.phase, self.is_checked) = (Phase::ShutDown, true);
                Ok(Value::Null)
            }
            (Phase::Serving, _) => self.ask(id, method, parameters),
        }
    }

    fn initialize(&mut self, parameters: &Value) -> Value {
        (self.phase, self.editor) = (Phase::Serving, Editor::new(parameters));
        self.leave_with(parent::of_handshake(parameters));
        self.backend.start(&Task { editor: &self.editor, client: &self.client, request: None });
        let mut capabilities = self.backend.capabilities(&self.editor);
        capabilities["positionEncoding"] = self.editor.encoding.name().into();
        capabilities["textDocumentSync"] = encode(lsp::TextDocumentSyncOptions {
            open_close: Some(true),
            // The server reads whole texts anyway, and so cannot fall out of step.
            change: Some(lsp::TextDocumentSyncKind::Full),
            save: Some(true.into()),
            ..Default::default()
        });
        capabilities["workspace"]["workspaceFolders"] =
            encode(lsp::WorkspaceFoldersServerCapabilities::new(Some(true), Some(true.into())));
        // Only an editor that prepares renames may be sent their options.
        if !self.editor.abilities().prepares_renames() && capabilities["renameProvider"].is_object()
        {
            capabilities["renameProvider"] = true.into();
        }
        json!({ "capabilities": capabilities, "serverInfo": { "name": self.name } })
    }

    fn ask(&mut self, id: &Value, method: &str, parameters: &Value) -> Result<Value, Failure> {
        // Completion is asked for in the middle of typing, and must not wait.
        let is_typing = method == "textDocument/completion"
            && self.typed_in.as_ref().is_some_and(|uri| parameters["textDocument"]["uri"] == *uri);
        if !is_typing && !self.client.has_cancelled(id) {
            self.check(Some(id), false);
        }
        let task = Task { editor: &self.editor, client: &self.client, request: Some(id) };
        if task.is_stale() {
            return Err(Failure::cancelled());
        }
        match survive(|| self.backend.respond(&task, method, parameters)) {
            // The work may have been cut short.
            Ok(_) if task.is_stale() => Err(Failure::cancelled()),
            Ok(result) => result,
            Err(panic) => {
                let why = format!("the server panicked: {panic}");
                Err(Failure::new(ErrorCodes::InternalError, why))
            }
        }
    }

    /// Has the backend look at what has changed, for `request` or for want of other work.
    fn check(&mut self, request: Option<&Value>, is_idle: bool) {
        if self.is_checked {
            return;
        }
        let changes = Changes { is_idle, ..self.editor.take_changes() };
        self.unanswered.extend(changes.documents.iter().cloned());
        self.unanswered.retain(|uri| self.editor.documents.contains_key(uri));
        let task = Task { editor: &self.editor, client: &self.client, request };
        let checked = survive(|| self.backend.check(&task, changes));
        self.is_checked = !task.is_stale();
        // Two URIs may be one file to the editor, so messages go before others come.
        let mut files = Vec::from_iter(checked.unwrap_or_default());
        files.sort_by_key(|(_, messages)| !messages.is_empty());
        for (uri, messages) in files {
            self.publish(uri, messages);
        }
    }

    fn publish(&mut self, uri: String, mut messages: Vec<Value>) {
        if !self.editor.abilities().shows_related_places() {
            messages.iter_mut().for_each(inline_related_places);
        }
        let document = self.editor.documents.get(&uri);
        let was_edited = self.unanswered.remove(&uri);
        if was_edited || self.shown.get(&uri).map_or(&[][..], Vec::as_slice) != messages {
            let mut parameters = json!({ "uri": uri, "diagnostics": messages });
            if let Some(document) = document.filter(|document| document.version.is_i64()) {
                parameters["version"] = document.version.clone();
            }
            self.client.notify("textDocument/publishDiagnostics", parameters);
        }
        if messages.is_empty() {
            self.shown.remove(&uri);
        } else {
            self.shown.insert(uri, messages);
        }
    }
}
