//! Names and embedded Rust, with the places they came from.

use std::fmt;
use std::ops::Range;

use pleach_framework::Span;

/// A name as it was written.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Name {
    /// Its text, without quotes or brackets.
    pub text: String,
    /// Where it stands.
    pub span: Span,
}

impl Name {
    /// The name `text` at `span`.
    pub fn new(text: impl Into<String>, span: Span) -> Self {
        Name { text: text.into(), span }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(f)
    }
}

/// Rust text that knows, piece by piece, which text of the specification it stands for.
///
/// A piece as long as its span is a copy, and maps byte for byte; any other maps as a whole.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Code {
    text: String,
    /// The offset where each piece starts, and its origin.
    pieces: Vec<(usize, Span)>,
}

impl Code {
    /// `text`, standing for `span`.
    pub fn new(text: &str, span: Span) -> Self {
        let mut code = Code::default();
        code.push(text, span);
        code
    }

    /// Appends `text`, standing for `span`.
    pub fn push(&mut self, text: &str, span: Span) {
        self.pieces.push((self.text.len(), span));
        self.text.push_str(text);
    }

    /// Appends `other`.
    pub fn append(&mut self, other: &Code) {
        for (text, span) in other.pieces() {
            self.push(text, span);
        }
    }

    /// The Rust text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Each piece of the text with its origin.
    pub fn pieces(&self) -> impl Iterator<Item = (&str, Span)> {
        (0..self.pieces.len()).map(|index| (&self.text[self.extent(index)], self.pieces[index].1))
    }

    fn extent(&self, piece: usize) -> Range<usize> {
        let end = self.pieces.get(piece + 1).map_or(self.text.len(), |next| next.0);
        self.pieces[piece].0..end
    }

    /// The part of the text in `range`.
    pub fn slice(&self, range: Range<usize>) -> Code {
        let mut part = Code::default();
        let first = self.pieces.partition_point(|piece| piece.0 <= range.start).saturating_sub(1);
        for (index, &(start, span)) in self.pieces.iter().enumerate().skip(first) {
            if start >= range.end && index > first {
                break;
            }
            let extent = self.extent(index);
            let from = range.start.clamp(start, extent.end);
            let to = range.end.clamp(from, extent.end);
            let origin = if extent.len() == span.range().len() {
                Span::new(span.start + (from - start) as u32, span.start + (to - start) as u32)
            } else {
                span
            };
            part.push(&self.text[from..to], origin);
        }
        part
    }

    /// The text of the specification that it stands for.
    pub fn span(&self) -> Span {
        let mut spans = self.pieces.iter().map(|piece| piece.1);
        let first = spans.next().unwrap_or_default();
        // Pieces out of order come from elsewhere, as a module's argument does.
        let end = spans.next_back().map_or(first.end, |last| last.end.max(first.end));
        Span::new(first.start, end)
    }
}

/// The words that Rust reserves.
#[doc(hidden)]
pub const RUST_KEYWORDS: &[&str] = &[
    "Self", "abstract", "as", "async", "await", "become", "box", "break", "const", "continue",
    "crate", "do", "dyn", "else", "enum", "extern", "false", "final", "fn", "for", "gen", "if",
    "impl", "in", "let", "loop", "macro", "match", "mod", "move", "mut", "override", "priv", "pub",
    "ref", "return", "self", "static", "struct", "super", "trait", "true", "try", "type", "typeof",
    "unsafe", "unsized", "use", "virtual", "where", "while", "yield",
];
