//! The simple way to write a server: all messages at once, and questions about one place.

use std::time::Duration;

use gen_lsp_types::GlobPattern;
use serde_json::Value;

use super::backend::{Backend, Published, Task};
use super::editor::Changes;
use super::message::Refusal;
use super::{Document, Editor, Failure, Position, parameter, serve_backend};
use crate::program::Status;

/// A request about a place in an open document.
#[derive(Clone, Copy, Debug)]
pub struct Question<'a> {
    /// One of [`Service::METHODS`].
    pub method: &'a str,
    /// The document.
    pub document: &'a Document,
    /// The place.
    pub position: Position,
    /// All that the request says.
    pub parameters: &'a Value,
}

/// What a server knows of its language.
pub trait Service {
    /// The requests that it answers, each without `textDocument/`.
    const METHODS: &[&str];

    /// The `ServerCapabilities` that announce them.
    fn capabilities(&self) -> Value;

    /// Glob patterns for the files that it reads from disk. An editor that can will say when one
    /// changes, and [`Editor::files_revision`] then grows.
    fn watched_files(&self) -> Vec<String> {
        Vec::new()
    }

    /// All that is wrong now. A file that is left out has no messages.
    fn diagnose(&mut self, editor: &Editor) -> Published;

    /// The result of a request.
    fn answer(&mut self, editor: &Editor, question: Question<'_>) -> Result<Value, Refusal>;
}

/// Serves an editor on standard input and output, under `name`, until it leaves.
pub fn serve(name: &str, service: impl Service) -> Status {
    serve_backend(name, Adapter { service, faulty: Vec::new() })
}

struct Adapter<S> {
    service: S,
    /// The files that had messages at the last check.
    faulty: Vec<String>,
}

impl<S: Service> Backend for Adapter<S> {
    const PAUSE: Duration = Duration::from_millis(30);

    fn capabilities(&self, _: &Editor) -> Value {
        self.service.capabilities()
    }

    fn watched_files(&self, _: &Editor) -> Vec<GlobPattern> {
        self.service.watched_files().into_iter().map(Into::into).collect()
    }

    fn check(&mut self, task: &Task<'_>, changes: Changes) -> Published {
        let mut published = self.service.diagnose(task.editor);
        let earlier = std::mem::replace(&mut self.faulty, published.keys().cloned().collect());
        for uri in earlier.into_iter().chain(changes.documents) {
            published.entry(uri).or_default();
        }
        published
    }

    fn respond(
        &mut self,
        task: &Task<'_>,
        full_name: &str,
        parameters: &Value,
    ) -> Result<Value, Failure> {
        let method = (full_name.strip_prefix("textDocument/"))
            .filter(|method| S::METHODS.contains(method))
            .ok_or_else(|| Failure::not_served(full_name))?;
        let uri: String = parameter(parameters, "/textDocument/uri")?;
        let position = Position::of_request(parameters)?;
        let Some(document) = task.editor.documents.get(&uri) else { return Ok(Value::Null) };
        Ok(self.service.answer(task.editor, Question { method, document, position, parameters })?)
    }
}
