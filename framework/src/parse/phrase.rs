//! What a builder hears of a reduction: where the phrase and its parts are.

use std::ops::Range;

use super::State;
use crate::Span;

/// One symbol on the parser's stack.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    /// The state that it led to.
    pub state: State,
    /// From the start of its first token to the end of its last.
    ///
    /// Without tokens it is inverted: from the start of the next token to the end of the one
    /// before. So any row of frames spans from the first one's start to the last one's end.
    pub span: Span,
}

impl Frame {
    /// The bottom of a stack.
    pub const fn bottom(state: State) -> Self {
        Frame { state, span: Span::at(0) }
    }
}

/// The right-hand side of a production, as it was matched.
#[derive(Clone, Copy, Debug)]
pub struct Phrase<'a> {
    /// Its symbols.
    pub frames: &'a [Frame],
    /// The start of the token after it.
    pub next: u32,
}

impl Phrase<'_> {
    /// The span of the terminal at `place`.
    #[inline]
    pub fn token(self, place: usize) -> Span {
        self.frames[place].span
    }

    /// The span of the symbols at `places`; without tokens, the empty span before the next one.
    #[inline]
    pub fn span(self, places: Range<usize>) -> Span {
        let start = self.start(places.start);
        if places.is_empty() {
            return Span::at(start);
        }
        Span::new(start, self.frames[places.end - 1].span.end.max(start))
    }

    /// The position before the symbol at `place`, but not past the end of `within`.
    #[inline]
    pub fn marker(self, place: usize, within: Span) -> Span {
        Span::at(self.start(place).min(within.end))
    }

    #[inline]
    fn start(self, place: usize) -> u32 {
        self.frames.get(place).map_or(self.next, |frame| frame.span.start)
    }
}

/// A phrase that has ended, with all that a generated reduction may ask about it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Ended<'a> {
    /// Its production.
    pub production: u32,
    /// The span of all its symbols.
    pub span: Span,
    /// Its symbols.
    pub phrase: Phrase<'a>,
}

impl<'a> Ended<'a> {
    /// The `phrase` of `production`.
    pub fn new(production: u32, phrase: Phrase<'a>) -> Self {
        Ended { production, span: phrase.span(0..phrase.frames.len()), phrase }
    }
}

/// Builds a tree from the reductions of a parse, keeping the values of unfinished phrases.
pub trait Builder {
    /// Replaces the values of the right-hand side of `production` by those of its left.
    fn reduce(&mut self, production: u32, phrase: Phrase<'_>);

    /// As [`Builder::reduce`], for a parser that has the phrase's span at hand.
    #[doc(hidden)]
    fn end(&mut self, ended: &Ended<'_>) {
        self.reduce(ended.production, ended.phrase);
    }
}
