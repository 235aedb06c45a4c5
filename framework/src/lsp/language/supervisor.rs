//! The process that the editor talks to. It runs none of the user's code, and passes every message
//! on to a worker, which is a second process of the same program.
//!
//! If the worker ends before its time, a new one is told all that the editor has said so far: the
//! handshake, the open documents and the requests that still wait. See also [`guard`].

use std::collections::{BTreeSet, VecDeque};
use std::io::{self, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, Sender, channel};

use gen_lsp_types::{ErrorCodes, LspErrorCodes};
use serde_json::{Value, json};

use super::guard;
use crate::lsp::message::{self, Failure, Message};
use crate::lsp::server::status_of;
use crate::lsp::transport::{Frame, read_frame, take_streams, write_frame};
use crate::lsp::{Editor, parent};
use crate::program::Status;

/// Set in the environment of a worker.
const WORKER: &str = "PLEACH_LSP_WORKER";
/// The id of an `initialize` that the editor has had its answer to.
const REPEATED: &str = "supervisor/initialize";
/// After so many crashes in a row that no text explains, the server gives up.
const MAX_UNEXPLAINED: u32 = 4;
/// How many texts are remembered as banned.
const MAX_BANNED: usize = 10_000;

pub(super) fn is_worker() -> bool {
    std::env::var_os(WORKER).is_some()
}

/// Serves the editor through workers, unless not even one can be started.
pub(super) fn supervise() -> Option<Status> {
    let (sender, events) = channel();
    let worker = start_worker(&sender).ok()?;
    Some(status_of(take_streams().and_then(|(input, output)| {
        forward(input, sender.clone(), Event::FromEditor)?;
        let supervisor = Supervisor { output, sender, worker, record: Record::default() };
        supervisor.run(&events)
    })))
}

/// A frame, or the end of a stream.
enum Event {
    FromEditor(Option<Frame>),
    FromWorker(Option<Frame>),
}

fn start_worker(sender: &Sender<Event>) -> io::Result<Child> {
    // On Linux this is the running program even if its file has been replaced since.
    let running = Some("/proc/self/exe".into()).filter(|path: &std::path::PathBuf| path.exists());
    let mut command = Command::new(running.map_or_else(std::env::current_exe, Ok)?);
    #[cfg(unix)]
    std::os::unix::process::CommandExt::arg0(
        &mut command,
        std::env::args_os().next().unwrap_or_default(),
    );
    command.args(std::env::args_os().skip(1)).env(WORKER, "1");
    let mut worker = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let output = worker.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?;
    forward(output, sender.clone(), Event::FromWorker)?;
    Ok(worker)
}

/// Has a thread turn the frames of `input` into events.
fn forward(
    input: impl Read + Send + 'static,
    sender: Sender<Event>,
    event: fn(Option<Frame>) -> Event,
) -> io::Result<()> {
    let read = move || {
        let mut input = BufReader::new(input);
        while let Ok(Some(frame)) = read_frame(&mut input) {
            let _ = sender.send(event(Some(frame)));
        }
        let _ = sender.send(event(None));
    };
    std::thread::Builder::new().spawn(read).map(drop)
}

struct Supervisor {
    output: Box<dyn Write + Send>,
    sender: Sender<Event>,
    worker: Child,
    record: Record,
}

/// What a new worker must be told, and what the last one has left behind.
#[derive(Default)]
struct Record {
    /// The parameters of `initialize`.
    handshake: Option<Value>,
    editor: Editor,
    waiting: Vec<Waiting>,
    has_registered: bool,
    is_shut_down: bool,
    has_editor_left: bool,
    /// The files that have messages, and the progress that has begun and not ended.
    faulty: BTreeSet<String>,
    progress: Option<Value>,
    /// The key of the text that a careful worker is on.
    suspect: Option<String>,
    has_given_up: bool,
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

impl Supervisor {
    fn run(mut self, events: &Receiver<Event>) -> io::Result<Status> {
        self.leave_with(parent::from_command_line());
        loop {
            let status = match events.recv().unwrap_or(Event::FromWorker(None)) {
                Event::FromEditor(Some(frame)) => self.hear_editor(&frame).map(|()| None)?,
                Event::FromEditor(None) => {
                    self.let_worker_finish();
                    None
                }
                Event::FromWorker(Some(frame)) => self.hear_worker(&frame)?,
                Event::FromWorker(None) => self.replace_worker()?,
            };
            if let Some(status) = status {
                return self.worker.wait().map(|_| status);
            }
        }
    }

    fn leave_with(&self, process: Option<i32>) {
        let sender = self.sender.clone();
        parent::watch(process, move || _ = sender.send(Event::FromEditor(None)));
    }

    /// The worker answers what waits, and ends at the end of its input.
    fn let_worker_finish(&mut self) {
        self.record.has_editor_left = true;
        self.worker.stdin = None;
    }

    fn tell_editor(&mut self, message: &Value) -> io::Result<()> {
        write_frame(&mut self.output, message.to_string().as_bytes())
    }

    /// A worker that cannot be written to has ended, and its output will say so.
    fn tell_worker(&mut self, body: &[u8]) {
        if let Some(input) = &mut self.worker.stdin {
            let _ = write_frame(input, body);
        }
    }

    fn hear_editor(&mut self, frame: &Frame) -> io::Result<()> {
        let record = &mut self.record;
        match Message::decode(frame) {
            _ if record.has_editor_left => return Ok(()),
            Message::Faulty { id, failure } => {
                // It goes through the worker if it can, so that answers keep their order.
                if matches!(frame, Frame::Unmeasured) {
                    return self.tell_editor(&message::response(id, Err(failure)));
                }
            }
            Message::Request { id, method, parameters } => {
                let is_handshake = method == "initialize" && record.handshake.is_none();
                let process = parent::of_handshake(&parameters).filter(|_| is_handshake);
                if is_handshake {
                    (record.editor, record.handshake) =
                        (Editor::new(&parameters), Some(parameters.clone()));
                }
                record.waiting.push(Waiting {
                    id,
                    method,
                    parameters,
                    revision: record.editor.revision,
                });
                self.leave_with(process);
            }
            Message::Notification { method, .. } if method == "exit" => self.let_worker_finish(),
            Message::Notification { method, parameters } => {
                if record.handshake.is_some() {
                    record.editor.hear(&method, &parameters);
                    record.editor.take_changes();
                }
            }
            Message::Response => return Ok(()),
        }
        if let Frame::Body(body) = frame {
            self.tell_worker(body);
        }
        Ok(())
    }

    /// It gives the exit status, once the worker has one.
    fn hear_worker(&mut self, frame: &Frame) -> io::Result<Option<Status>> {
        let Frame::Body(body) = frame else { return Ok(None) };
        let message: Value = serde_json::from_slice(body).unwrap_or_default();
        let (record, parameters) = (&mut self.record, &message["params"]);
        let key = parameters["key"].as_str().map(str::to_owned);
        let mut is_for_editor = true;
        match message["method"].as_str() {
            Some(guard::LEAVES) if parameters["isFine"] == true => return Ok(Some(Status::Fine)),
            Some(guard::LEAVES) => return Ok(Some(Status::Errors)),
            Some(guard::IS_AT) => (record.suspect, is_for_editor) = (key, false),
            Some(guard::GIVES_UP) => {
                record.banned.extend(key.map(|key| (key, parameters["what"].clone())));
                (record.has_given_up, is_for_editor) = (true, false);
            }
            Some("client/registerCapability") => {
                is_for_editor = !std::mem::replace(&mut record.has_registered, true);
            }
            Some("$/progress") => {
                let goes_on = parameters["value"]["kind"] != "end";
                record.progress = goes_on.then(|| parameters["token"].clone());
            }
            Some("textDocument/publishDiagnostics") => {
                let uri = parameters["uri"].as_str().unwrap_or_default();
                match parameters["diagnostics"].get(0) {
                    Some(_) => record.faulty.insert(uri.to_owned()),
                    None => record.faulty.remove(uri),
                };
                record.unexplained = 0;
            }
            Some(_) => {}
            None if message["id"] == REPEATED => is_for_editor = false,
            None => {
                let answered = record.waiting.iter().position(|it| it.id == message["id"]);
                let method = answered.map(|place| record.waiting.remove(place).method);
                record.is_shut_down |=
                    method.is_some_and(|it| it == "shutdown") && message.get("result").is_some();
            }
        }
        if is_for_editor {
            write_frame(&mut self.output, body)?;
        }
        Ok(None)
    }

    /// It gives the exit status if there is to be no further worker.
    fn replace_worker(&mut self) -> io::Result<Option<Status>> {
        // A helper may have closed the worker's output and left it running.
        let _ = self.worker.kill();
        let ended = self.worker.wait()?;
        let record = &mut self.record;
        if record.is_shut_down || record.has_editor_left && record.handshake.is_none() {
            return Ok(Some(if record.is_shut_down { Status::Fine } else { Status::Errors }));
        }
        match (std::mem::take(&mut record.has_given_up), record.suspect.take()) {
            (true, _) => {}
            (false, Some(key)) => {
                record.banned.push_back((key, format!("crashed on this text ({ended})").into()));
            }
            (false, None) => {
                (record.is_careful, record.unexplained) = (true, record.unexplained + 1)
            }
        }
        if record.unexplained > MAX_UNEXPLAINED {
            return Err(io::Error::other(format!(
                "the translator's process keeps ending ({ended})"
            )));
        }
        if record.banned.len() > MAX_BANNED {
            record.banned.pop_front();
        }
        self.tidy_up()?;
        self.worker = start_worker(&self.sender)?;
        for message in self.record.briefing() {
            self.tell_worker(message.to_string().as_bytes());
        }
        if self.record.has_editor_left {
            self.let_worker_finish();
        }
        Ok(None)
    }

    /// Ends what the last worker began and the next one knows nothing of.
    fn tidy_up(&mut self) -> io::Result<()> {
        let record = &mut self.record;
        let mut messages = Vec::new();
        if let Some(token) = record.progress.take() {
            let end = json!({ "token": token, "value": { "kind": "end" } });
            messages.push(message::notification("$/progress", end));
        }
        for uri in std::mem::take(&mut record.faulty) {
            if !record.editor.documents.contains_key(&uri) {
                let cleared = json!({ "uri": uri, "diagnostics": [] });
                messages.push(message::notification("textDocument/publishDiagnostics", cleared));
            }
        }
        for request in std::mem::take(&mut record.waiting) {
            let failure = match request.method.as_str() {
                "initialize" | "shutdown" => None,
                _ if request.revision != record.editor.revision => {
                    Some(Failure::new(LspErrorCodes::ContentModified, "the text has changed since"))
                }
                // The request itself may be what ends the workers.
                _ if record.unexplained > 1 => {
                    Some(Failure::new(ErrorCodes::InternalError, "the translator's process ended"))
                }
                _ => None,
            };
            match failure {
                Some(failure) => messages.push(message::response(request.id, Err(failure))),
                None => record.waiting.push(request),
            }
        }
        messages.iter().try_for_each(|message| self.tell_editor(message))
    }
}

impl Record {
    /// The messages that bring a new worker to where the last one was.
    fn briefing(&self) -> Vec<Value> {
        let Some(handshake) = &self.handshake else { return Vec::new() };
        let banned = serde_json::Map::from_iter(self.banned.iter().cloned());
        let folders =
            self.editor.folders.iter().map(|it| json!({ "uri": crate::lsp::path_to_uri(it) }));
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
        messages.extend(self.editor.documents.values().map(|document| {
            let crate::lsp::Document { uri, language, text, version, .. } = document;
            let opened =
                json!({ "uri": uri, "languageId": language, "version": version, "text": text });
            message::notification("textDocument/didOpen", json!({ "textDocument": opened }))
        }));
        messages.extend(others.into_iter().map(|Waiting { id, method, parameters, .. }| {
            message::request(id.clone(), method, parameters.clone())
        }));
        messages
    }
}
