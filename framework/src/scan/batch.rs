//! Scans ahead of the parser, many tokens at a time.

use super::direct::next_by_tables;
use super::window::{self, Shape};
use super::{BrokenTokens, Cursor, END, Lexeme, Supply, Tokens};
use crate::{Diagnostic, Source};

/// Small enough for the nearest cache. A power of two spares the check of the index.
const CAPACITY: usize = 256;

/// A generated scanner: windows for the simple tokens, direct code for most others, then tables.
#[derive(Debug)]
pub struct Batched<'t> {
    /// The tokens from `next` up to `end` are scanned and not yet yielded.
    tokens: [Lexeme; CAPACITY],
    next: usize,
    end: usize,
    cursor: Cursor<'t>,
    shape: Option<&'static Shape>,
    direct: fn(&mut Cursor<'t>) -> Option<Lexeme>,
}

impl<'t> Batched<'t> {
    /// Scans from `cursor`. `shape` describes the initial mode, and `direct` yields the next token
    /// where it can do so without the tables.
    pub fn new(
        cursor: Cursor<'t>,
        shape: &'static Shape,
        direct: fn(&mut Cursor<'t>) -> Option<Lexeme>,
    ) -> Self {
        let tokens = [Lexeme::default(); CAPACITY];
        let shape = window::is_supported().then_some(shape);
        Batched { tokens, next: 0, end: 0, cursor, shape, direct }
    }

    /// The next tokens, at least one, for a parser that is done with `source` up to them.
    pub fn batch(&mut self, source: &Source) -> &[Lexeme] {
        if self.next == self.end {
            source.release(self.cursor.at);
            self.refill();
        }
        let first = std::mem::replace(&mut self.next, self.end);
        &self.tokens[first..self.end]
    }

    #[inline(never)]
    fn refill(&mut self) {
        (self.next, self.end) = (0, 0);
        let Batched { tokens, end, cursor, .. } = self;
        while *end < CAPACITY - window::WIDTH {
            if let Some(shape) = self.shape
                && cursor.direct_mode == Some(0)
            {
                *end += window::scan(
                    shape,
                    cursor.text.as_bytes(),
                    &mut cursor.at,
                    &mut tokens[*end..CAPACITY - 1],
                );
            }
            let token =
                (self.direct)(cursor).unwrap_or_else(|| next_by_tables(cursor, self.direct));
            tokens[*end] = token;
            *end += 1;
            if token.terminal == END {
                break;
            }
        }
    }
}

impl<'t> Supply<'t> for Batched<'t> {
    fn cursor(&self) -> &Cursor<'t> {
        &self.cursor
    }

    fn supply(&mut self, take: impl FnOnce(&[Lexeme])) {
        self.refill();
        self.next = self.end;
        take(&self.tokens[..self.end]);
    }
}

impl Tokens for Batched<'_> {
    #[inline(always)]
    fn next(&mut self) -> Lexeme {
        if self.next == self.end {
            self.refill();
        }
        self.next += 1;
        self.tokens[(self.next - 1) % CAPACITY]
    }

    fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        self.cursor.take_diagnostics()
    }

    fn broken(&self) -> BrokenTokens {
        self.cursor.broken()
    }
}
