//! Writes indented Rust, and remembers which parts came from the specification.

mod folding;
mod syntax;

use std::ops::Range;

use pleach_framework::Span;
use pleach_spec::model::Code;

/// One file of generated Rust.
#[derive(Clone, Debug)]
pub struct GeneratedFile {
    /// Its name, such as `tree.rs`.
    pub name: String,
    /// Its text.
    pub text: String,
    origins: Vec<(Range<usize>, Span)>,
}

impl GeneratedFile {
    /// The text of the specification that the bytes in `range` stand for, if any of them do.
    pub fn origin(&self, range: Range<usize>) -> Option<Span> {
        let first = self.origins.partition_point(|(piece, _)| piece.end <= range.start);
        let mut spans = (self.origins[first..].iter())
            .take_while(|(piece, _)| piece.start < range.end.max(range.start + 1))
            .map(|(piece, span)| {
                if piece.len() != span.range().len() {
                    return *span;
                }
                let offset = |at: usize| (at.clamp(piece.start, piece.end) - piece.start) as u32;
                Span::new(span.start + offset(range.start), span.start + offset(range.end))
            });
        let first = spans.next()?;
        // Later pieces may come from elsewhere, as a role's arguments do.
        let near = |span: &Span| span.start >= first.start && span.start - first.start <= 4096;
        Some(spans.filter(near).fold(first, Span::to))
    }

    /// What follows the first ` = ` in `line` that is not the user's own text, if there is one.
    pub(crate) fn after_declared_type(&self, line: Range<usize>) -> Option<Range<usize>> {
        let signs = self.text[line.clone()].match_indices(" = ").map(|(at, _)| line.start + at + 1);
        let mut generated = signs.filter(|&sign| self.origin(sign..sign + 1).is_none());
        generated.next().map(|sign| sign + 2..line.end)
    }
}

/// Builds a [`GeneratedFile`] line by line.
#[derive(Debug, Default)]
pub(crate) struct Writer {
    text: String,
    origins: Vec<(Range<usize>, Span)>,
    depth: usize,
    omits_docs: bool,
}

impl Writer {
    /// A writer that drops whole lines of doc comments, which rustc would spend time on.
    pub(crate) fn without_docs() -> Self {
        Writer { omits_docs: true, ..Writer::default() }
    }

    /// Continues the current line.
    pub(crate) fn text(&mut self, text: impl AsRef<str>) -> &mut Self {
        let text = text.as_ref();
        if !text.is_empty() && (self.text.is_empty() || self.text.ends_with('\n')) {
            self.text.extend(std::iter::repeat_n("    ", self.depth));
        }
        self.text.push_str(text);
        self
    }

    /// Continues the current line with `text`, which stands for `span`.
    pub(crate) fn text_for(&mut self, text: impl AsRef<str>, span: Span) -> &mut Self {
        let text = text.as_ref();
        // A piece after a line break may be the inside of a string, so it is not indented.
        if self.origins.last().is_some_and(|(piece, _)| piece.end == self.text.len()) {
            self.text.push_str(text);
        } else {
            self.text(text);
        }
        if !text.is_empty() {
            self.origins.push((self.text.len() - text.len()..self.text.len(), span));
        }
        self
    }

    /// Continues the current line with the user's Rust, unchanged.
    pub(crate) fn code(&mut self, code: &Code) -> &mut Self {
        for (text, span) in code.pieces() {
            self.text_for(text, span);
        }
        self
    }

    /// Ends the current line with `text`.
    pub(crate) fn line(&mut self, text: impl AsRef<str>) -> &mut Self {
        if self.omits_docs && text.as_ref().trim_start().starts_with("///") {
            return self;
        }
        self.text(text).text.push('\n');
        self
    }

    /// Writes each line of `text` at the current depth.
    pub(crate) fn lines(&mut self, text: impl AsRef<str>) -> &mut Self {
        for line in text.as_ref().lines() {
            self.line(line);
        }
        self
    }

    /// Leaves one line empty, unless a block has just been opened.
    pub(crate) fn blank(&mut self) -> &mut Self {
        if !(self.text.is_empty() || self.text.ends_with("\n\n") || self.text.ends_with("{\n")) {
            self.text.push('\n');
        }
        self
    }

    /// Ends the current line with `text`, which opens a block, and indents.
    pub(crate) fn open(&mut self, text: impl AsRef<str>) -> &mut Self {
        self.line(text).depth += 1;
        self
    }

    /// Outdents and writes `text`, which closes a block.
    pub(crate) fn close(&mut self, text: impl AsRef<str>) -> &mut Self {
        self.depth -= 1;
        self.line(text)
    }

    /// The file `name` with what was written.
    pub(crate) fn finish(self, name: &str) -> GeneratedFile {
        GeneratedFile { name: name.to_owned(), text: self.text, origins: self.origins }
    }
}
