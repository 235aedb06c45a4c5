//! What a specification says about its words: which keywords are names too, and what messages
//! call a symbol.

use super::{Name, TerminalName};

/// The `contextual` and `describe` declarations, in the order they were read.
#[derive(Clone, Debug, Default)]
pub(crate) struct Vocabulary {
    pub(crate) contextual: Vec<Contextual>,
    pub(crate) descriptions: Vec<Description>,
}

/// `contextual Name: 'match' 'case';`
#[derive(Clone, Debug)]
pub(crate) struct Contextual {
    /// The token that the keywords may stand for.
    pub(crate) token: Name,
    /// Without any, it is all the keywords that the token's pattern matches.
    pub(crate) keywords: Vec<TerminalName>,
    /// Whether a word is the keyword wherever that can come, whatever follows it.
    pub(crate) is_preferred: bool,
}

/// `describe Expr: "an expression";`
#[derive(Clone, Debug)]
pub(crate) struct Description {
    /// Rules, classes, tokens and literals.
    pub(crate) subjects: Vec<TerminalName>,
    pub(crate) text: Name,
}
