//! The requests that the server of a language answers, and how it announces them.

use std::time::Duration;

use gen_lsp_types as lsp;
use serde_json::Value;

use super::request::{Answer, Request};
use super::session::Session;
use super::view::View;
use super::{actions, colours, completion, formatting, navigation, ranges, rename, symbols};
use crate::lsp::{Backend, Changes, Editor, Failure, Published, Task, encode, parameter};

/// For an editor that watches no files, the server looks itself, with at most this share of its
/// time and at most this often.
const SEARCH_SHARE: u32 = 50;
const SEARCH_INTERVAL: Duration = Duration::from_secs(1);

impl Backend for Session {
    const PAUSE: Duration = Duration::ZERO;

    fn start(&mut self, task: &Task<'_>) {
        self.guard.start(task);
    }

    fn capabilities(&self, editor: &Editor) -> Value {
        let mut capabilities = lsp::ServerCapabilities {
            definition_provider: Some(true.into()),
            references_provider: Some(true.into()),
            document_highlight_provider: Some(true.into()),
            hover_provider: Some(true.into()),
            rename_provider: Some(editor.abilities().rename_options()),
            document_symbol_provider: Some(true.into()),
            workspace_symbol_provider: Some(true.into()),
            code_action_provider: Some(true.into()),
            inlay_hint_provider: Some(true.into()),
            semantic_tokens_provider: Some(colours::options().into()),
            document_link_provider: self.project.has_imports().then(Default::default),
            document_formatting_provider: self.description.formatter.map(|_| true.into()),
            ..Default::default()
        };
        if let Some(grammar) = self.description.grammar {
            let trigger_characters = Some(grammar.qualifying_signs());
            capabilities.completion_provider =
                Some(lsp::CompletionOptions { trigger_characters, ..Default::default() });
            capabilities.folding_range_provider = Some(true.into());
            capabilities.selection_range_provider = Some(true.into());
        }
        encode(capabilities)
    }

    fn watched_files(&self, editor: &Editor) -> Vec<lsp::GlobPattern> {
        // An import may name any file, and of a folder that goes an editor reports no more.
        const ALL: &str = "**/*";
        let own = self.own_folders.iter().filter_map(|folder| std::path::absolute(folder).ok());
        let own = own.map(|folder| editor.abilities().pattern_in(&folder, ALL));
        [ALL.to_owned().into()].into_iter().chain(own).collect()
    }

    fn idle_interval(&self, editor: &Editor) -> Option<Duration> {
        let interval = SEARCH_INTERVAL.max(self.disk.search_time * SEARCH_SHARE);
        (self.project.has_imports() && !editor.abilities().watches_files()).then_some(interval)
    }

    fn check(&mut self, task: &Task<'_>, changes: Changes) -> Published {
        self.catch_up(task, changes)
    }

    fn respond(&mut self, task: &Task<'_>, method: &str, parameters: &Value) -> Answer {
        let has_grammar = self.description.grammar.is_some();
        let answer: fn(&Request<'_>) -> Answer = match method {
            "workspace/symbol" => return symbols::in_workspace(self, task, parameters),
            "textDocument/rename" => return rename::rename(self, task, parameters),
            "textDocument/completion" if has_grammar => {
                return completion::complete(self, task.editor, parameters);
            }
            "textDocument/definition" => navigation::definition,
            "textDocument/references" => navigation::references,
            "textDocument/documentHighlight" => navigation::highlights,
            "textDocument/hover" => navigation::hover,
            "textDocument/documentLink" => navigation::links,
            "textDocument/prepareRename" => rename::prepare,
            "textDocument/documentSymbol" => symbols::in_document,
            "textDocument/semanticTokens/full" => colours::of_document,
            "textDocument/semanticTokens/range" => colours::of_range,
            "textDocument/foldingRange" if has_grammar => ranges::folds,
            "textDocument/selectionRange" if has_grammar => ranges::selections,
            "textDocument/codeAction" => actions::quick_fixes,
            "textDocument/inlayHint" => actions::hints,
            "textDocument/formatting" if self.description.formatter.is_some() => formatting::format,
            _ => return Err(Failure::not_served(method)),
        };
        let Some(view) = self.view_for(task.editor, parameters)? else { return Ok(Value::Null) };
        answer(&Request { session: self, editor: task.editor, view: &view, parameters })
    }
}

impl Session {
    /// The file that a request is about, if it is open or has been read from disk.
    pub(super) fn view_for(
        &self,
        editor: &Editor,
        parameters: &Value,
    ) -> Result<Option<std::rc::Rc<View>>, Failure> {
        let uri: String = parameter(parameters, "/textDocument/uri")?;
        Ok(self.path_of(&uri).and_then(|path| self.view(editor, &path)))
    }
}
