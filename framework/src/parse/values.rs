//! What a builder keeps its values in, and how it gets those of tokens.

use std::collections::VecDeque;
use std::fmt::Display;

use super::{Outcome, message};
use crate::scan::BrokenTokens;
use crate::{Diagnostic, Interner, Parsed, Span, SymbolId, Token};

#[cold]
fn unbalanced() -> ! {
    unreachable!("a reduction takes only the values that its right-hand side has left")
}

/// The values of one type that unfinished phrases have yielded.
#[derive(Debug)]
pub struct Values<T>(Vec<T>);

impl<T> Default for Values<T> {
    fn default() -> Self {
        Values(Vec::new())
    }
}

impl<T> Values<T> {
    /// For a generated builder that finds a value of another type than it has left.
    #[doc(hidden)]
    pub fn unbalanced(&self) -> ! {
        unbalanced()
    }

    /// Adds the newest value.
    #[inline]
    pub fn push(&mut self, value: T) {
        self.0.push(value);
    }

    /// Takes the newest value.
    #[inline]
    pub fn pop(&mut self) -> T {
        let Some(value) = self.0.pop() else { unbalanced() };
        value
    }

    /// The newest value.
    #[inline]
    pub fn top(&mut self) -> &mut T {
        let Some(value) = self.0.last_mut() else { unbalanced() };
        value
    }
}

/// A list that grows at either end until a node takes it.
pub type List<T> = VecDeque<T>;

/// The unfinished lists of one type. Finished ones leave their memory to later ones.
#[derive(Debug)]
pub struct Lists<T> {
    /// The lists that unfinished phrases have yielded.
    pub open: Values<List<T>>,
    spare: Values<List<T>>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Lists { open: Values::default(), spare: Values::default() }
    }
}

impl<T> Lists<T> {
    /// An empty list.
    #[inline]
    pub fn empty(&mut self) -> List<T> {
        self.spare.0.pop().unwrap_or_default()
    }

    /// Opens a list with `first` as its only element.
    #[doc(hidden)]
    #[inline]
    pub fn begin(&mut self, first: T) {
        // To move a list just after a change would stall the processor.
        let list = self.empty();
        self.open.push(list);
        self.open.top().push_back(first);
    }

    /// Yields the elements of `list`, all of which must be taken, and keeps its memory.
    #[inline]
    pub fn drain(&mut self, list: List<T>) -> impl ExactSizeIterator<Item = T> {
        self.spare.push(list);
        Drain(self.spare.top())
    }

    /// The elements of `front` and then of `back`. Only those of the shorter list move.
    pub fn join(&mut self, mut front: List<T>, mut back: List<T>) -> List<T> {
        if front.len() >= back.len() {
            while let Some(element) = back.pop_front() {
                front.push_back(element);
            }
            self.spare.push(back);
            return front;
        }
        while let Some(element) = front.pop_back() {
            back.push_front(element);
        }
        self.spare.push(front);
        back
    }
}

/// Far less code to compile for each type than the standard library's drain.
struct Drain<'a, T>(&'a mut List<T>);

impl<T> Iterator for Drain<'_, T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        self.0.pop_front()
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.0.len(), Some(self.0.len()))
    }
}

impl<T> ExactSizeIterator for Drain<'_, T> {}

/// Turns the text of tokens into their values. An empty or a broken token has its type's default.
pub struct Converter<'t> {
    text: &'t str,
    symbols: Interner<'t>,
    faults: Vec<Diagnostic>,
    broken: BrokenTokens,
}

impl<'t> Converter<'t> {
    /// For the tokens of `text`.
    pub fn new(text: &'t str) -> Self {
        let (symbols, broken) = Default::default();
        Converter { text, symbols, faults: Vec::new(), broken }
    }

    /// Keeps the text of the `broken` tokens from conversions.
    #[doc(hidden)]
    pub fn pass_over(&mut self, broken: BrokenTokens) {
        self.broken = broken;
    }

    /// The token at `span` with its text.
    #[inline]
    pub fn text(&self, span: Span) -> Token<&'t str> {
        Token { span, value: self.text.get(span.range()).unwrap_or_default() }
    }

    /// The token at `span` with its text interned.
    #[inline]
    pub fn symbol(&mut self, span: Span) -> Token<SymbolId> {
        if span.is_empty() {
            return Token { span, value: SymbolId::MISSING };
        }
        Token { span, value: self.symbols.intern_span(self.text, span) }
    }

    /// The token at `span` with its text interned, whatever its case.
    #[inline]
    pub fn folded_symbol(&mut self, span: Span) -> Token<SymbolId> {
        if span.is_empty() {
            return Token { span, value: SymbolId::MISSING };
        }
        Token { span, value: self.symbols.intern_folded(self.text(span).value) }
    }

    /// The token at `span` with what `convert` makes of its text. `name` is its kind.
    #[inline]
    pub fn convert<T: Default, E: Display>(
        &mut self,
        span: Span,
        name: &str,
        convert: impl FnOnce(&'t str) -> Result<T, E>,
    ) -> Token<T> {
        if !span.is_empty() && !self.broken.contains(span) {
            match convert(self.text(span).value) {
                Ok(value) => return Token { span, value },
                Err(reason) => self.refuse(span, name, &reason),
            }
        }
        Token { span, value: T::default() }
    }

    #[cold]
    fn refuse(&mut self, span: Span, name: &str, reason: &dyn Display) {
        let text = format!("invalid {name} {}", message::quote(self.text(span).value));
        self.faults.push(Diagnostic::error(span, text).code("syntax").caption(reason.to_string()));
    }

    /// The result of the parse that ended in `outcome` and built `root`.
    pub fn finish<Root>(self, mut outcome: Outcome, root: Option<&'t Root>) -> Parsed<'t, Root> {
        outcome.add_token_faults(self.faults);
        outcome.sort();
        let Outcome { diagnostics, repairs, .. } = outcome;
        Parsed { root, symbols: self.symbols, diagnostics, repairs }
    }
}
