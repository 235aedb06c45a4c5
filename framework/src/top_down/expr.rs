//! Parsing expressions (Ford, "Parsing Expression Grammars", POPL 2004), as a table.

use std::borrow::Cow;

use super::Pattern;
use super::id::ExprId;

/// One parsing expression. Generated code borrows its parts; the interpreter owns them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    /// Exactly this text.
    Text(Cow<'static, str>),
    /// This text, in either case.
    Folded(Cow<'static, str>),
    /// One character.
    Class {
        /// What messages call it.
        name: Cow<'static, str>,
        /// Its code points: ascending ranges with both ends included.
        ranges: Cow<'static, [(u32, u32)]>,
    },
    /// The longest match of a regular expression.
    Pattern(Pattern),
    /// The end of the input.
    End,
    /// Each in turn.
    Sequence(Cow<'static, [ExprId]>),
    /// The first that matches.
    Choice(Cow<'static, [ExprId]>),
    /// As many as match. A round that consumes nothing is the last.
    Repeat {
        /// What is repeated.
        item: ExprId,
        /// The least count.
        min: u32,
        /// The greatest count, if there is one.
        max: Option<u32>,
    },
    /// Nothing, where the item matches.
    And(ExprId),
    /// Nothing, where the item does not match.
    Not(ExprId),
    /// A nonterminal. Every cycle in a table passes through one.
    Rule {
        /// Its name.
        name: Cow<'static, str>,
        /// What it matches.
        body: ExprId,
        /// Whether it can call itself without consuming; such a call fails.
        is_left_recursive: bool,
    },
    /// An item that errors never mention.
    Quiet(ExprId),
    /// An item that errors expect by this name, as a whole.
    Named(Cow<'static, str>, ExprId),
    /// An item that errors inside it name as their context.
    Context(Cow<'static, str>, ExprId),
    /// The terminal of this number: an item whose text is a value for a [`Recipe`](super::Recipe).
    Token(u32, ExprId),
    /// Applies the recipe of this number to the values before it.
    Reduce(u32),
    /// Starts a stretch that may become a node.
    Open,
    /// Makes the innermost open stretch a node.
    Keep {
        /// Its production.
        production: u32,
        /// Whether its one field is its text, rather than the nodes inside it.
        is_leaf: bool,
    },
    /// Ends the innermost open stretch.
    Close,
}

/// The length of the start of `text` that equals `word` but for case.
pub(super) fn folded_prefix(text: &str, word: &str) -> Option<usize> {
    let mut rest = text.chars();
    for wanted in word.chars() {
        let found = rest.next()?;
        let is_same = found == wanted
            || found.to_lowercase().eq(wanted.to_lowercase())
            || found.to_uppercase().eq(wanted.to_uppercase());
        if !is_same {
            return None;
        }
    }
    Some(text.len() - rest.as_str().len())
}

/// The length of the first character of `text`, if it is in `ranges`.
pub(super) fn class_prefix(text: &str, ranges: &[(u32, u32)]) -> Option<usize> {
    let found = text.chars().next()?;
    let range = ranges.get(ranges.partition_point(|range| range.1 < found as u32))?;
    (range.0 <= found as u32).then(|| found.len_utf8())
}
