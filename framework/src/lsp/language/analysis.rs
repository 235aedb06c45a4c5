//! What a translator found in one text, in a form that outlives the text's tree.

use std::cell::Cell;
use std::path::PathBuf;

use super::Description;
use crate::lsp::survive;
pub(super) use crate::names::Name;
use crate::names::{Hint, Index, Offers};
use crate::{Context, Diagnostic, Outcome, Span, stack};

/// What a translator found in one text.
#[derive(Debug, Default)]
pub struct Findings {
    pub(super) analysis: Analysis,
    /// Set instead, in answer to [`Description::REQUEST`].
    pub(super) description: Option<&'static Description>,
}

/// Runs `translate`, which must show its context to the function it gets before it evaluates.
///
/// After a panic, what was found until then is kept.
pub fn observe<'t>(translate: impl FnOnce(&dyn Fn(&'t Context<'t>)) -> Outcome) -> Findings {
    observe_at(None, translate)
}

/// As [`observe`], and also finds what is visible to the name at `cursor`.
#[doc(hidden)]
pub fn observe_at<'t>(
    cursor: Option<u32>,
    translate: impl FnOnce(&dyn Fn(&'t Context<'t>)) -> Outcome,
) -> Findings {
    let context = Cell::new(None);
    let prepare = |cx: &'t Context<'t>| {
        // A module of the first release takes the request for a text. Nothing may be evaluated
        // for it, since what a helper prints would still reach the editor.
        if cfg!(panic = "unwind") && cx.source().name() == Description::REQUEST {
            std::panic::resume_unwind(Box::new(()));
        }
        start_indexing(cx, cursor);
        context.set(Some(cx));
    };
    let translated = survive(|| stack::deeper(|| translate(&prepare)));
    let diagnostics = translated.map(|outcome| outcome.diagnostics).unwrap_or_else(|panic| {
        let outcome = context.get().and_then(|cx| survive(|| cx.finish(false)).ok());
        let fault = translator_fault(&format!("panicked: {panic}"));
        [vec![fault], outcome.unwrap_or_default().diagnostics].concat()
    });
    let analysis = Analysis { diagnostics, ..context.get().map(Analysis::of).unwrap_or_default() };
    Findings { analysis, description: None }
}

pub(super) fn start_indexing(cx: &Context<'_>, cursor: Option<u32>) {
    cx.start_indexing();
    if let Some(cursor) = cursor {
        Index::of(cx).ask_at(cursor);
    }
}

/// The message for a text on which the translator has done `what`.
pub(super) fn translator_fault(what: &str) -> Diagnostic {
    let fault = Diagnostic::error(Span::at(0), format!("the translator {what}"));
    fault.code("panic").note("this is a fault of the specification")
}

/// A span in it may stand for a place in another file, which only the project can locate.
#[derive(Clone, Debug, Default)]
pub(super) struct Analysis {
    pub diagnostics: Vec<Diagnostic>,
    /// In the order of the text.
    pub names: Vec<Name>,
    /// The texts of the definitions, each ended by a line break, so that a search of the
    /// workspace need read no file.
    spellings: String,
    pub hints: Vec<Hint>,
    pub offers: Offers,
    /// The words that error repair kept out of the tree.
    pub skipped: Vec<Span>,
    /// The text that names each import, and the file that it leads to.
    pub imports: Vec<(Span, PathBuf)>,
}

impl Analysis {
    /// Takes what the evaluation has recorded, but not its messages.
    pub(super) fn of(cx: &Context<'_>) -> Self {
        let (index, text) = (Index::of(cx), cx.source().text());
        let mut names = index.take_names();
        // The roles also describe names of other files, and helpers may record anything.
        names.retain(|name| text.get(name.span.range()).is_some());
        let (hints, offers) = (index.take_hints(), index.take_offers());
        let mut analysis = Analysis { names, hints, offers, ..Analysis::default() };
        let spellings =
            analysis.definitions().map(|name| text[name.span.range()].replace('\n', " "));
        analysis.spellings = spellings.map(|spelling| spelling + "\n").collect();
        if cx.has_repairs() {
            let is_skipped =
                |word: &Span| cx.is_repaired(*word) && analysis.name_at(word.start).is_none();
            analysis.skipped = words_in(text).filter(is_skipped).collect();
        }
        analysis
    }

    /// The analysis of a text that could not be translated.
    pub(super) fn failed(fault: Diagnostic) -> Self {
        Analysis { diagnostics: vec![fault], ..Analysis::default() }
    }

    pub(super) fn errors(&self) -> impl Iterator<Item = &Diagnostic> {
        self.diagnostics.iter().filter(|diagnostic| diagnostic.is_error())
    }

    pub(super) fn has_syntax_errors(&self) -> bool {
        self.errors().any(|error| error.code == Some("syntax"))
    }

    /// The name that `offset` lies in or at the end of.
    pub(super) fn name_at(&self, offset: u32) -> Option<&Name> {
        let started = self.names.partition_point(|name| name.span.start <= offset);
        self.names[..started].last().filter(|name| offset <= name.span.end)
    }

    pub(super) fn definitions(&self) -> impl Iterator<Item = &Name> {
        self.names.iter().filter(|name| name.definition == Some(name.span))
    }

    pub(super) fn spelled_definitions(&self) -> impl Iterator<Item = (&str, Span)> {
        self.spellings.split('\n').zip(self.definitions().map(|name| name.span))
    }
}

pub(super) fn is_word_part(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn words_in(text: &str) -> impl Iterator<Item = Span> {
    text.split(|c| !is_word_part(c)).filter(|word| !word.is_empty()).map(move |word| {
        let start = word.as_ptr().addr() - text.as_ptr().addr();
        Span::new(start as u32, (start + word.len()) as u32)
    })
}
