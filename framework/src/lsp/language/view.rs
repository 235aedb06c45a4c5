//! One file as the answers need it. What is costly is found when it is first asked for.

use std::cell::OnceCell;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use gen_lsp_types as lsp;
use serde_json::Value;

use super::analysis::Analysis;
use super::grammar::Parser;
use super::outline::{self, Declaration};
use super::recall::Earlier;
use super::syntax::Syntax;
use crate::lsp::{Failure, Lines, Position};
use crate::{Source, Span};

pub(super) struct View {
    pub path: PathBuf,
    pub uri: String,
    pub source: Source,
    pub lines: Lines,
    /// What the translator found in this very text.
    pub analysis: Arc<Analysis>,
    /// Kept while the text has syntax errors.
    pub earlier: Option<Rc<Earlier>>,
    pub parser: Parser,
    pub found: Found,
}

#[derive(Default)]
pub(super) struct Found {
    filled: OnceCell<Analysis>,
    syntax: OnceCell<Syntax>,
    outline: OnceCell<Vec<Declaration>>,
}

impl View {
    pub(super) fn text(&self) -> &str {
        self.source.text()
    }

    /// The analysis, with the names that a syntax error has hidden from it.
    pub(super) fn known(&self) -> &Analysis {
        let Some(earlier) = &self.earlier else { return &self.analysis };
        self.found.filled.get_or_init(|| earlier.fill(self.text(), &self.analysis))
    }

    pub(super) fn syntax(&self) -> &Syntax {
        let earlier = self.earlier.as_ref().map(|earlier| earlier.text.as_str());
        self.found.syntax.get_or_init(|| self.parser.syntax(&self.path, self.text(), earlier))
    }

    pub(super) fn outline(&self) -> &[Declaration] {
        let find = || outline::declarations(self.text(), self.syntax(), self.known());
        self.found.outline.get_or_init(find)
    }

    /// The declaration of the name at `name`.
    pub(super) fn declaration(&self, name: Span) -> Option<&Declaration> {
        let outline = self.outline();
        Some(&outline[outline.binary_search_by_key(&name, |it| it.name).ok()?])
    }

    /// The type of what `declaration` declares, or else how it begins.
    pub(super) fn signature(&self, declaration: &Declaration) -> String {
        let name = self.known().name_at(declaration.name.start);
        let description = name.and_then(|name| name.description.as_deref());
        description.map_or_else(|| declaration.headline(self.text()), str::to_owned)
    }

    pub(super) fn documentation(&self, declaration: &Declaration) -> String {
        declaration.documentation(self.text(), self.syntax(), self.outline())
    }

    pub(super) fn range(&self, span: Span) -> lsp::Range {
        self.lines.typed_range(span)
    }

    pub(super) fn location(&self, span: Span) -> lsp::Location {
        lsp::Location { uri: self.uri.clone().into(), range: self.range(span) }
    }

    /// The offset that a request is about.
    pub(super) fn cursor(&self, parameters: &Value) -> Result<u32, Failure> {
        Ok(self.lines.offset(Position::of_request(parameters)?))
    }

    /// The stretch that a request is about.
    pub(super) fn stretch(&self, parameters: &Value) -> Result<Span, Failure> {
        let start = self.lines.offset(Position::at(parameters, "/range/start")?);
        let end = self.lines.offset(Position::at(parameters, "/range/end")?);
        Ok(Span::at(start).to(Span::at(end)))
    }
}
