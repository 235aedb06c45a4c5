//! Lets a parse with a token source start at full speed, and start again after a syntax error.
//!
//! A token source is the user's code, and runs only once. So its tokens are recorded, and the
//! parser that repairs reads the record. Up to the error that parser ends the same rules in the same
//! order, so the source has heard of those already, and stands just where that parser would have it.

use super::{Builder, Driver, Outcome, State, Table, recover};
use crate::scan::{BrokenTokens, Lexeme, Terminal, Tokens};
use crate::{Diagnostic, Span};

/// The bits of a record for a token's length, and for its distance from the token before.
const BITS: u32 = 10;
const LIMIT: u32 = 1 << BITS;
/// The record of a token that does not fit one.
const UNUSUAL: u32 = u32::MAX;

/// The tokens of a token source, which can be parsed twice.
pub struct Recorded<'a> {
    tokens: &'a mut dyn Tokens,
    /// For each token, from the high bits down: its terminal, its distance and its length.
    records: Vec<u32>,
    unusual: Vec<Lexeme>,
    last_end: u32,
    /// How many ended rules the source has heard of.
    told: usize,
}

impl<'a> Recorded<'a> {
    /// Records `tokens`, which have yielded none yet.
    pub fn new(tokens: &'a mut dyn Tokens) -> Self {
        Recorded { tokens, records: Vec::new(), unusual: Vec::new(), last_end: 0, told: 0 }
    }

    /// Has `driver` parse them, unless they have a syntax error.
    pub fn attempt(
        &mut self,
        mut driver: Driver<'_>,
        builder: &mut dyn Builder,
    ) -> Option<Outcome> {
        driver.take_and_tell(self, builder);
        driver.finish(self)
    }

    /// As [`recover`], with a new builder, after the attempt has failed.
    pub fn recover(
        self,
        table: &Table<'_>,
        start: State,
        text: &str,
        builder: &mut dyn Builder,
    ) -> Outcome {
        let Recorded { tokens, records, unusual, told, .. } = self;
        let (records, unusual) = (records.into_iter(), unusual.into_iter());
        let mut replay = Replay { tokens, records, unusual, last_end: 0, told };
        recover(table, start, text, &mut replay, builder)
    }
}

impl Tokens for Recorded<'_> {
    #[inline]
    fn next(&mut self) -> Lexeme {
        let token = self.tokens.next();
        let distance = token.span.start.wrapping_sub(self.last_end);
        let length = token.span.end.wrapping_sub(token.span.start);
        if distance < LIMIT && length < LIMIT && token.terminal < UNUSUAL >> (2 * BITS) {
            self.records.push((token.terminal << BITS | distance) << BITS | length);
        } else {
            self.records.push(UNUSUAL);
            self.unusual.push(token);
        }
        self.last_end = token.span.end;
        token
    }

    fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        self.tokens.take_diagnostics()
    }

    fn broken(&self) -> BrokenTokens {
        self.tokens.broken()
    }

    #[inline]
    fn reduced(&mut self, rule: &str, span: Span) {
        self.told += 1;
        self.tokens.reduced(rule, span);
    }
}

/// The recorded tokens, and then the source's further ones.
struct Replay<'a> {
    tokens: &'a mut dyn Tokens,
    records: std::vec::IntoIter<u32>,
    unusual: std::vec::IntoIter<Lexeme>,
    last_end: u32,
    /// How many of the rules still to be ended the source has heard of.
    told: usize,
}

impl Tokens for Replay<'_> {
    fn next(&mut self) -> Lexeme {
        let token = match self.records.next() {
            None => return self.tokens.next(),
            Some(UNUSUAL) => self.unusual.next().unwrap_or_default(),
            Some(record) => {
                let start = self.last_end.wrapping_add((record >> BITS) % LIMIT);
                let end = start.wrapping_add(record % LIMIT);
                Lexeme::new(record >> (2 * BITS), Span::new(start, end))
            }
        };
        self.last_end = token.span.end;
        token
    }

    fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        self.tokens.take_diagnostics()
    }

    fn block(&self) -> Option<(Terminal, Terminal)> {
        self.tokens.block()
    }

    fn reduced(&mut self, rule: &str, span: Span) {
        match self.told.checked_sub(1) {
            Some(fewer) => self.told = fewer,
            None => self.tokens.reduced(rule, span),
        }
    }
}
