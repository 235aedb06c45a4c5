//! Runs the user's code on a text, in a worker that the [supervisor](super::supervisor) replaces if
//! that code never ends or ends the process. The next worker does not run it on that text again.
//!
//! A worker that is stuck says so itself. One that crashes cannot, so the worker after a crash is
//! *careful*: it works on one text at a time, and names each before it begins.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread::ThreadId;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::analysis::translator_fault;
use crate::Diagnostic;
use crate::lsp::client::lock;
use crate::lsp::{Client, Task, survive};
use crate::program::Status;

/// The notifications from a worker to its supervisor.
pub(super) const IS_AT: &str = "worker/isAt";
pub(super) const GIVES_UP: &str = "worker/givesUp";
pub(super) const LEAVES: &str = "worker/leaves";

/// How long one text may take, unless the option `timeLimit` says otherwise.
const TIME_LIMIT: Duration = Duration::from_secs(5);
/// A text gets the time limit once more for each so many of its bytes.
const BYTES_PER_LIMIT: f64 = 500_000.0;
/// Work that has become stale gets this share of its time, since a new worker costs time too.
const STALE_SHARE: u32 = 3;
const WATCH_INTERVAL: Duration = Duration::from_millis(100);

pub(super) struct Guard {
    is_supervised: bool,
    orders: OnceLock<Orders>,
    /// For each thread the texts that it has begun. All but the last wait for an import.
    running: Mutex<HashMap<ThreadId, Vec<Run>>>,
}

/// What `initialize` has said.
struct Orders {
    supervisor: Client,
    time_limit: Duration,
    is_careful: bool,
    /// What the translator did on each text that it must not see again, by the text's key.
    banned: Value,
}

struct Run {
    key: String,
    path: PathBuf,
    length: usize,
    /// When it began, or last went on.
    start: Instant,
}

/// Stands for one use of one text of a file.
fn key_of(purpose: &str, path: &Path, text: &str) -> String {
    let mut hasher = DefaultHasher::new();
    (purpose, path, text).hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

impl Guard {
    pub(super) fn new(is_supervised: bool) -> Self {
        Guard { is_supervised, orders: OnceLock::new(), running: Mutex::default() }
    }

    /// Takes its orders from the options of `initialize`, and begins to watch.
    pub(super) fn start(self: &Arc<Self>, task: &Task<'_>) {
        let options = task.editor.options();
        let seconds = options["timeLimit"].as_f64().filter(|seconds| (0.01..1e6).contains(seconds));
        let orders = Orders {
            supervisor: task.client.clone(),
            time_limit: seconds.map_or(TIME_LIMIT, Duration::from_secs_f64),
            is_careful: options["worker"]["isCareful"] == true,
            banned: options["worker"]["banned"].clone(),
        };
        if self.is_supervised && self.orders.set(orders).is_ok() {
            let guard = self.clone();
            // Without the thread the server works, but waits for ever on an endless loop.
            let _ = std::thread::Builder::new().spawn(move || guard.watch());
        }
    }

    /// Whether texts must be translated one after the other.
    pub(super) fn is_careful(&self) -> bool {
        self.orders.get().is_some_and(|orders| orders.is_careful)
    }

    /// Does `work`, which translates `text`, or else gives the message that says why not.
    pub(super) fn run<T>(
        &self,
        path: &Path,
        text: &str,
        work: impl FnOnce() -> T,
    ) -> Result<T, Diagnostic> {
        self.run_apart("", path, text, work)
    }

    /// The same for work with another `purpose`, whose failure says nothing about the translator.
    pub(super) fn run_apart<T>(
        &self,
        purpose: &str,
        path: &Path,
        text: &str,
        work: impl FnOnce() -> T,
    ) -> Result<T, Diagnostic> {
        self.begin(purpose, path, text)?;
        let result = survive(work);
        self.end(path);
        result.map_err(|panic| translator_fault(&format!("panicked: {panic}")))
    }

    /// Notes that this thread is about to work on `text`, unless that is banned.
    pub(super) fn begin(&self, purpose: &str, path: &Path, text: &str) -> Result<(), Diagnostic> {
        let Some(orders) = self.orders.get() else { return Ok(()) };
        let key = key_of(purpose, path, text);
        if let Some(what) = orders.banned[&key].as_str() {
            return Err(translator_fault(what));
        }
        let run = Run { key, path: path.to_owned(), length: text.len(), start: Instant::now() };
        self.change_own_runs(orders, |runs| runs.push(run));
        Ok(())
    }

    /// Notes that this thread is done with the text of `path`.
    pub(super) fn end(&self, path: &Path) {
        if let Some(orders) = self.orders.get() {
            self.change_own_runs(orders, |runs| runs.retain(|run| run.path != path));
        }
    }

    /// Notes that no thread is in the user's code.
    pub(super) fn end_all(&self) {
        if let Some(orders) = self.orders.get() {
            self.change_own_runs(orders, Vec::clear);
            lock(&self.running).clear();
        }
    }

    fn change_own_runs(&self, orders: &Orders, change: impl FnOnce(&mut Vec<Run>)) {
        let mut running = lock(&self.running);
        let runs = running.entry(std::thread::current().id()).or_default();
        change(runs);
        if let Some(current) = runs.last_mut() {
            current.start = Instant::now();
        }
        if orders.is_careful {
            orders.supervisor.notify(IS_AT, json!({ "key": runs.last().map(|run| &run.key) }));
        }
    }

    /// Tells the supervisor that this process ends in good order.
    pub(super) fn finish(&self, status: Status) {
        if let Some(orders) = self.orders.get() {
            orders.supervisor.notify(LEAVES, json!({ "isFine": status == Status::Fine }));
        }
    }

    /// Ends the process when a text has had its time. No thread can be stopped from outside.
    fn watch(&self) {
        let Some(Orders { supervisor, time_limit, .. }) = self.orders.get() else { return };
        loop {
            std::thread::sleep(WATCH_INTERVAL);
            let running = lock(&self.running);
            let has_had = |share: u32| {
                running.values().find_map(|runs| {
                    // Files that import each other are evaluated together, so all of them count.
                    let length: usize = runs.iter().map(|run| run.length).sum();
                    let limit = time_limit.mul_f64(1.0 + length as f64 / BYTES_PER_LIMIT);
                    let late = runs.last().filter(|run| run.start.elapsed() > limit / share)?;
                    Some((&late.key, limit))
                })
            };
            let report = if let Some((key, limit)) = has_had(1) {
                let what = format!("did not finish this text in {:.1} s", limit.as_secs_f64());
                json!({ "key": key, "what": what })
            } else if has_had(STALE_SHARE).is_some() && supervisor.has_waiting_edit() {
                json!({})
            } else {
                continue;
            };
            supervisor.notify(GIVES_UP, report);
            std::process::exit(Status::Errors as i32);
        }
    }
}
