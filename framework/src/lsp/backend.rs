//! What the loop of a server asks of the part that knows the language.

use std::collections::BTreeMap;
use std::time::Duration;

use gen_lsp_types::GlobPattern;
use serde_json::Value;

use super::{Changes, Client, Editor, Failure};

/// The part of a server that knows the language.
pub trait Backend {
    /// Edits that follow each other more closely than this are checked together.
    const PAUSE: Duration;

    /// Hears that the editor has said what it can do.
    fn start(&mut self, _task: &Task<'_>) {}

    /// The `ServerCapabilities` that announce its requests.
    fn capabilities(&self, editor: &Editor) -> Value;

    /// Glob patterns for the files that it reads from disk.
    fn watched_files(&self, editor: &Editor) -> Vec<GlobPattern>;

    /// After how long a silence it wants to check again, although the editor has changed nothing.
    fn idle_interval(&self, _editor: &Editor) -> Option<Duration> {
        None
    }

    /// Takes in `changes`, and gives all messages of each file whose messages may have changed.
    ///
    /// If the task becomes stale it may stop early. It is then called again, to do the rest.
    fn check(&mut self, task: &Task<'_>, changes: Changes) -> Published;

    /// The result of a request. All changes have been checked, except that a completion does not
    /// wait for the edits of its own document.
    fn respond(
        &mut self,
        task: &Task<'_>,
        method: &str,
        parameters: &Value,
    ) -> Result<Value, Failure>;
}

/// One piece of a backend's work.
pub struct Task<'a> {
    /// The state of the editor.
    pub editor: &'a Editor,
    /// The line to it.
    pub client: &'a Client,
    /// The request that waits for this work, if any does.
    pub(super) request: Option<&'a Value>,
}

impl Task<'_> {
    /// The same task, but never stale.
    pub(super) fn to_the_end(&self) -> Self {
        // No request has this id, so none can be cancelled by it.
        Task { request: Some(&Value::Null), ..*self }
    }

    /// Whether nobody wants the result any more: its request has been cancelled or, if it has
    /// none, the user has typed on.
    pub fn is_stale(&self) -> bool {
        match self.request {
            Some(id) => self.client.has_cancelled(id),
            None => self.client.has_urgent_message(),
        }
    }
}

/// The protocol's `Diagnostic`s of each file, by URI.
pub type Published = BTreeMap<String, Vec<Value>>;
