//! The lexical part of the model: tokens, skips and scanner modes.

use pleach_framework::Span;

use super::{Code, Name};

/// Everything the scanner knows besides the grammar's literals.
///
/// The longest match wins; among equals a literal, then the earliest rule.
#[derive(Clone, Debug, Default)]
pub struct Lexicon {
    /// The named terminals.
    pub tokens: Vec<TokenDecl>,
    /// What matches them, and what is skipped.
    pub rules: Vec<ScanRule>,
    /// The places in `rules` of those that are tried in order, within one line and its end: the
    /// first that matches takes what a backtracking matcher would. That match competes with the
    /// other rules by length, but one of `.*` or `.+` stops once an earlier rule has matched.
    pub fallbacks: Vec<usize>,
    /// The modes besides the initial one.
    pub modes: Vec<Name>,
    /// Whether every literal matches in either case.
    pub ignore_case: bool,
    /// A Rust type that stands between the scanner and the parser.
    pub token_source: Option<Code>,
}

/// A named terminal. One that no rule matches comes from the token source.
#[derive(Clone, Debug)]
pub struct TokenDecl {
    /// Its name.
    pub name: Name,
    /// What the tree keeps of it.
    pub value: TokenValue,
    /// A literal that means this token in the grammar.
    pub alias: Option<String>,
}

/// What the tree keeps of a token.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TokenValue {
    /// Its text, as `&str`.
    Text,
    /// Its text, interned.
    Symbol {
        /// Whether texts that differ in case alone are one symbol.
        ignore_case: bool,
    },
    /// A value that is `Clone + Debug + Default`.
    Converted {
        /// Its Rust type.
        ty: Code,
        /// A function from `&str` to `Result<ty, impl Display>`; `str::parse` if absent.
        convert: Option<Code>,
    },
}

/// One thing that the scanner recognises.
#[derive(Clone, Debug)]
pub struct ScanRule {
    /// The token that it yields; without one, the text is skipped.
    pub token: Option<Name>,
    /// What it matches.
    pub pattern: Pattern,
    /// What more it takes after the pattern has won.
    pub continuation: Option<Continuation>,
    /// The mode in which it applies, if not the initial one.
    pub mode: Option<Name>,
    /// What happens after a match, in order.
    pub actions: Vec<ScanAction>,
    /// Where it is declared.
    pub span: Span,
}

/// Text to match.
#[derive(Clone, Debug)]
pub enum Pattern {
    /// A regular expression in the syntax of the `regex` crate.
    Regex(Code),
    /// Exactly this text.
    Literal(Literal),
}

/// Fixed text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Literal {
    /// The text, with escapes resolved.
    pub text: String,
    /// Whether it matches in either case.
    pub ignore_case: bool,
}

/// Scanning that a regular expression cannot do, or whose failure deserves its own message.
#[derive(Clone, Debug)]
pub enum Continuation {
    /// Up to and including `close`, counting each `open` on the way if there is one.
    Until {
        /// What opens an inner level.
        open: Option<String>,
        /// What closes a level.
        close: String,
    },
    /// A match of this regular expression, which must follow.
    Regex(Code),
}

/// What the scanner does after a match.
#[derive(Clone, Debug)]
pub enum ScanAction {
    /// Enters a mode.
    Push(Name),
    /// Returns to the mode before.
    Pop,
    /// Tells the token source, by this name.
    Event(Name),
}
