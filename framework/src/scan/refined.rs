//! The tokens of a scanner, with those that layout adds and with variants for those that touch.
//!
//! Both look only at the tokens and the gaps between them, a batch at a time, so the scanner in
//! front and the parser behind are the same as without them.

use super::extras::Extras;
use super::layout::Lines;
use super::supply::Supply;
use super::touching::Touching;
use super::{Batched, BrokenTokens, Cursor, Lexeme, Terminal, Tokens};
use crate::{Diagnostic, Source, Span};

/// A scanner, with what its [`Extras`] do to its tokens.
#[derive(Debug)]
pub struct Refined<'t, S> {
    scanner: S,
    queue: Queue<'t>,
}

/// The part that is the same for all scanners, and so is compiled once.
#[derive(Debug)]
struct Queue<'t> {
    lines: Option<Lines<'t>>,
    touching: Touching<'t>,
    /// The tokens from `next` up to `ready` can be yielded. Later ones wait for what follows them.
    tokens: Vec<Lexeme>,
    next: usize,
    ready: usize,
}

impl<'t> Queue<'t> {
    fn new(text: &'t str, extras: &'t Extras) -> Self {
        let lines = extras.layout.as_ref().map(|layout| Lines::new(layout, text));
        let touching = Touching::new(&extras.variants);
        Queue { lines, touching, tokens: Vec::new(), next: 0, ready: 0 }
    }

    fn refill(&mut self, scanned: &[Lexeme]) {
        self.tokens.drain(..self.ready);
        match &mut self.lines {
            Some(lines) => lines.lay_out(scanned, &mut self.tokens),
            None => self.tokens.extend_from_slice(scanned),
        }
        (self.next, self.ready) = (0, self.touching.mark(&mut self.tokens));
    }
}

impl<'t, S: Supply<'t>> Refined<'t, S> {
    /// Refines the tokens of `scanner`, which has yielded none yet.
    pub fn new(scanner: S) -> Self {
        let queue = Queue::new(scanner.cursor().text, scanner.cursor().extras);
        Refined { scanner, queue }
    }

    #[inline(never)]
    fn refill(&mut self) {
        while self.queue.next == self.queue.ready {
            self.scanner.supply(|scanned| self.queue.refill(scanned));
        }
    }
}

impl<'t> Refined<'t, Batched<'t>> {
    /// As [`Batched::batch`].
    pub fn batch(&mut self, source: &Source) -> &[Lexeme] {
        while self.queue.next == self.queue.ready {
            self.queue.refill(self.scanner.batch(source));
        }
        let first = std::mem::replace(&mut self.queue.next, self.queue.ready);
        &self.queue.tokens[first..self.queue.ready]
    }
}

impl<'t, S: Supply<'t>> Tokens for Refined<'t, S> {
    #[inline(always)]
    fn next(&mut self) -> Lexeme {
        if self.queue.next == self.queue.ready {
            self.refill();
        }
        self.queue.next += 1;
        self.queue.tokens[self.queue.next - 1]
    }

    fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        let mut diagnostics = self.scanner.take_diagnostics();
        if let Some(lines) = &mut self.queue.lines {
            diagnostics.append(&mut lines.diagnostics);
        }
        diagnostics
    }

    fn broken(&self) -> BrokenTokens {
        self.scanner.broken()
    }

    fn block(&self) -> Option<(Terminal, Terminal)> {
        self.queue.lines.as_ref()?.block()
    }

    fn expect_errors(&mut self) {
        if let Some(lines) = &mut self.queue.lines {
            let Cursor { tables, text, extras, .. } = *self.scanner.cursor();
            lines.find_unclosed(&mut Cursor::new(tables, text).with_extras(extras));
        }
    }

    fn reduced(&mut self, rule: &str, span: Span) {
        self.scanner.reduced(rule, span);
    }
}
