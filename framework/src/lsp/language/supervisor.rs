//! The process that the editor talks to. It runs none of the user's code, and passes every message
//! on to a worker, which is a second process of the same program.
//!
//! If the worker ends before its time, a new one is told all that the editor has said so far: the
//! handshake, the open documents and the requests that still wait. See also [`guard`].

use std::io::{self, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, Sender, channel};

use serde_json::Value;

use super::guard;
use super::journal::Journal;
use crate::lsp::message::Message;
use crate::lsp::parent;
use crate::lsp::server::status_of;
use crate::lsp::transport::{Frame, read_frame, take_streams, write_frame};
use crate::program::Status;

/// Set in the environment of a worker.
const WORKER: &str = "PLEACH_LSP_WORKER";

pub(super) fn is_worker() -> bool {
    std::env::var_os(WORKER).is_some()
}

/// Serves the editor through workers, unless not even one can be started.
pub(super) fn supervise() -> Option<Status> {
    let (sender, events) = channel();
    let worker = start_worker(&sender).ok()?;
    Some(status_of(take_streams().and_then(|(input, output)| {
        forward(input, sender.clone(), Event::FromEditor)?;
        let supervisor = Supervisor {
            output,
            sender,
            worker,
            journal: Journal::default(),
            has_editor_left: false,
        };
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
    journal: Journal,
    has_editor_left: bool,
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
        self.has_editor_left = true;
        self.worker.stdin = None;
    }

    fn tell_editor(&mut self, message: &Value) -> io::Result<()> {
        write_frame(&mut self.output, message.to_string().as_bytes())
    }

    /// A worker that cannot be written to has ended, and its output will say so.
    fn tell_worker(&mut self, frame: &Frame) {
        if let Some(input) = &mut self.worker.stdin {
            let _ = frame.write(input);
        }
    }

    fn hear_editor(&mut self, frame: &Frame) -> io::Result<()> {
        match Message::decode(frame) {
            _ if self.has_editor_left => {}
            Message::Request { id, method, parameters } => {
                if method == "initialize" && !self.journal.has_handshake() {
                    self.leave_with(parent::of_handshake(&parameters));
                }
                self.journal.note_request(id, method, parameters);
            }
            Message::Notification { method, .. } if method == "exit" => self.let_worker_finish(),
            Message::Notification { method, parameters } => {
                if let Some(answer) = self.journal.note_notification(&method, &parameters) {
                    self.tell_editor(&answer)?;
                }
            }
            // The worker answers what is faulty too, so that the answers keep their order.
            Message::Response | Message::Faulty { .. } => {}
        }
        self.tell_worker(frame);
        Ok(())
    }

    /// It gives the exit status, once the worker has one.
    fn hear_worker(&mut self, frame: &Frame) -> io::Result<Option<Status>> {
        let Frame::Body(body) = frame else { return Ok(None) };
        let message: Value = serde_json::from_slice(body).unwrap_or_default();
        if message["method"] == guard::LEAVES {
            let is_fine = message["params"]["isFine"] == true;
            return Ok(Some(if is_fine { Status::Fine } else { Status::Errors }));
        }
        if self.journal.note_worker(&message) {
            frame.write(&mut self.output)?;
        }
        Ok(None)
    }

    /// It gives the exit status if there is to be no further worker.
    fn replace_worker(&mut self) -> io::Result<Option<Status>> {
        // Its output may have closed before the process has a status. If it has one, that stays.
        let _ = self.worker.kill();
        let ended = self.worker.wait()?;
        if self.journal.is_shut_down {
            return Ok(Some(Status::Fine));
        }
        if self.has_editor_left && !self.journal.has_handshake() {
            return Ok(Some(Status::Errors));
        }
        if !self.journal.note_end(ended) {
            let reason = format!("the translator's process keeps ending ({ended})");
            return Err(io::Error::other(reason));
        }
        self.journal.loose_ends().iter().try_for_each(|message| self.tell_editor(message))?;
        self.worker = start_worker(&self.sender)?;
        for message in self.journal.briefing() {
            self.tell_worker(&Frame::Body(message.to_string().into_bytes()));
        }
        if self.has_editor_left {
            self.let_worker_finish();
        }
        Ok(None)
    }
}
