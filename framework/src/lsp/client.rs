//! The line to the editor: what has come in and waits, and how to send.
//!
//! A thread reads ahead of the server, so that work can see when it has become stale.

use std::collections::HashSet;
use std::io::{self, BufReader, Write};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde_json::Value;

use super::message::{self, Message};
use super::transport::{read_frame, take_streams, write_frame};

/// What a server waits for.
pub(super) enum Event {
    Message(Message),
    /// The editor has gone.
    Closed,
}

/// The editor, as any thread of a server can reach it.
#[derive(Clone)]
pub struct Client(Arc<Shared>);

struct Shared {
    output: Mutex<Box<dyn Write + Send>>,
    /// The first failure to write.
    failure: Mutex<Option<io::Error>>,
    events: Sender<Event>,
    /// How many of the waiting messages are [urgent](is_urgent).
    urgent: AtomicUsize,
    /// How many of them are edits.
    edits: AtomicUsize,
    /// The requests whose cancellation waits.
    cancelled: Mutex<HashSet<Value>>,
    numbers_given: AtomicU64,
}

/// No lock here is held while anything can panic, so what it guards is always whole.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Whether checking should be put aside for `message`: the user is typing.
fn is_urgent(message: &Message) -> bool {
    is_edit(message)
        || matches!(message, Message::Request { method, .. } if method == "textDocument/completion")
}

fn is_edit(message: &Message) -> bool {
    matches!(message, Message::Notification { method, .. } if method == "textDocument/didChange")
}

fn cancelled_by(message: &Message) -> Option<&Value> {
    match message {
        Message::Notification { method, parameters } if method == "$/cancelRequest" => {
            parameters.get("id").filter(|id| !id.is_null())
        }
        _ => None,
    }
}

impl Client {
    /// Takes over standard input and output.
    pub(super) fn connect() -> io::Result<(Client, Receiver<Event>)> {
        let (input, output) = take_streams()?;
        let (events, receiver) = channel();
        let client = Client(Arc::new(Shared {
            output: Mutex::new(output),
            failure: Mutex::default(),
            events,
            urgent: AtomicUsize::default(),
            edits: AtomicUsize::default(),
            cancelled: Mutex::default(),
            numbers_given: AtomicU64::default(),
        }));
        let (reader, mut input) = (client.clone(), BufReader::new(input));
        std::thread::Builder::new().spawn(move || {
            while let Ok(Some(frame)) = read_frame(&mut input) {
                reader.enqueue(Message::decode(&frame));
            }
            reader.close();
        })?;
        Ok((client, receiver))
    }

    fn enqueue(&self, message: Message) {
        self.0.urgent.fetch_add(usize::from(is_urgent(&message)), Ordering::Relaxed);
        self.0.edits.fetch_add(usize::from(is_edit(&message)), Ordering::Relaxed);
        lock(&self.0.cancelled).extend(cancelled_by(&message).cloned());
        let _ = self.0.events.send(Event::Message(message));
    }

    /// Notes that `message` no longer waits.
    pub(super) fn dequeue(&self, message: &Message) {
        self.0.urgent.fetch_sub(usize::from(is_urgent(message)), Ordering::Relaxed);
        self.0.edits.fetch_sub(usize::from(is_edit(message)), Ordering::Relaxed);
        // A cancellation comes after its request, which has been answered by now.
        if let Some(id) = cancelled_by(message) {
            lock(&self.0.cancelled).remove(id);
        }
    }

    /// Ends the server's loop, after the messages that wait.
    pub(super) fn close(&self) {
        let _ = self.0.events.send(Event::Closed);
    }

    pub(super) fn has_urgent_message(&self) -> bool {
        self.0.urgent.load(Ordering::Relaxed) > 0
    }

    pub(super) fn has_waiting_edit(&self) -> bool {
        self.0.edits.load(Ordering::Relaxed) > 0
    }

    pub(super) fn has_cancelled(&self, id: &Value) -> bool {
        lock(&self.0.cancelled).contains(id)
    }

    /// Sends `message`. A failure is kept for [`Client::status`].
    pub(super) fn send(&self, message: &Value) {
        let body = message.to_string();
        if let Err(error) = write_frame(&mut **lock(&self.0.output), body.as_bytes()) {
            lock(&self.0.failure).get_or_insert(error);
        }
    }

    pub(super) fn notify(&self, method: &str, parameters: Value) {
        self.send(&message::notification(method, parameters));
    }

    /// Sends a request whose answer does not matter.
    pub(super) fn ask(&self, method: &str, parameters: Value) {
        self.send(&message::request(self.fresh_number().into(), method, parameters));
    }

    fn fresh_number(&self) -> u64 {
        self.0.numbers_given.fetch_add(1, Ordering::Relaxed)
    }

    /// A name that neither this process nor the one that it has replaced has given before.
    pub(super) fn fresh_name(&self) -> String {
        format!("{}/{}", std::process::id(), self.fresh_number())
    }

    /// Whether all that was sent could be written.
    pub(super) fn status(&self) -> io::Result<()> {
        lock(&self.0.failure).take().map_or(Ok(()), Err)
    }
}
