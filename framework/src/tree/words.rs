//! Symbols as a tree keeps them once it must stand alone.
//!
//! A [`SymbolId`](crate::SymbolId) means nothing without the table of its parse. A tree that is
//! compared with another, shown, or built by hand keeps the text, and an evaluation interns it.

use std::convert::Infallible;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;

use crate::symbol::without_case;
use crate::{Context, Symbol, SymbolId, Token};

/// The value of a `Symbol` token, in the tree of a specification with `derive`.
pub type Word<'t> = &'t str;

/// The same for `Symbol(ignore_case)`: it reads as it was written, and compares in any case.
///
/// ```
/// use pleach_framework::tree::Caseless;
///
/// assert_eq!(Caseless::from("Max"), Caseless::from("MAX"));
/// assert_eq!(Caseless::from("Max").to_string(), "Max");
/// ```
#[derive(Clone, Copy, Default)]
pub struct Caseless<'t>(&'t str);

impl<'t> Caseless<'t> {
    /// The text as it was written.
    pub fn as_str(self) -> &'t str {
        self.0
    }
}

impl<'t> From<&'t str> for Caseless<'t> {
    fn from(text: &'t str) -> Self {
        Caseless(text)
    }
}

impl Deref for Caseless<'_> {
    type Target = str;

    fn deref(&self) -> &str {
        self.0
    }
}

impl PartialEq for Caseless<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.0.eq_ignore_ascii_case(other.0) || without_case(self.0) == without_case(other.0)
    }
}

impl Eq for Caseless<'_> {}

impl PartialEq<&str> for Caseless<'_> {
    fn eq(&self, other: &&str) -> bool {
        *self == Caseless(other)
    }
}

impl Hash for Caseless<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        without_case(self.0).hash(state);
    }
}

impl fmt::Display for Caseless<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for Caseless<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The conversion of a token to a [`Word`] or a [`Caseless`].
#[inline]
pub fn word<'t, W: From<&'t str>>(text: &'t str) -> Result<W, Infallible> {
    Ok(W::from(text))
}

impl Token<SymbolId> {
    /// The symbol of a `Symbol` token. This reads the same with `derive` and without.
    #[inline]
    pub fn symbol<'t>(&self, cx: &'t Context<'t>) -> Symbol<'t> {
        cx.symbol(self.value)
    }
}

impl<'t> Token<Word<'t>> {
    /// The symbol for its text.
    pub fn symbol(&self, cx: &'t Context<'t>) -> Symbol<'t> {
        intern(cx, self.value, false)
    }
}

impl<'t> Token<Caseless<'t>> {
    /// The symbol for its text in any case.
    pub fn symbol(&self, cx: &'t Context<'t>) -> Symbol<'t> {
        intern(cx, self.value.0, true)
    }
}

/// The symbol that computations see for a word. Error repair invents empty ones.
fn intern<'t>(cx: &'t Context<'t>, word: &'t str, ignores_case: bool) -> Symbol<'t> {
    let missing = cx.symbol(SymbolId::MISSING);
    let mut table = missing.table().borrow_mut();
    match word {
        "" => missing,
        _ if ignores_case => cx.symbol(table.intern_folded(word)),
        _ => cx.symbol(table.intern(word)),
    }
}

/// What an evaluation must know of a tree beforehand, and would else learn from its parse.
#[derive(Default)]
pub struct Census<'t> {
    nodes: usize,
    caseless: Vec<Token<Caseless<'t>>>,
}

impl<'t> Census<'t> {
    /// Notes one node.
    #[inline]
    pub fn count(&mut self) {
        self.nodes += 1;
    }

    /// Notes words whose case does not matter.
    pub fn add(&mut self, tokens: &[Token<Caseless<'t>>]) {
        self.caseless.extend(tokens);
    }

    /// Tells `cx`. A symbol is spelled as it first stands in the text, whichever is read first.
    pub fn report(mut self, cx: &'t Context<'t>) {
        cx.ending.expect_nodes(self.nodes);
        self.caseless.sort_by_key(|token| token.span.start);
        for token in self.caseless {
            token.symbol(cx);
        }
    }
}
