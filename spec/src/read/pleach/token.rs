//! What the lexer hands to the parser.

use pleach_framework::Diagnostic;

use crate::model::{Code, Literal, Name};
pub(super) use crate::read::mismatch::syntax_error;

/// One token of the notation. A piece of embedded Rust is a single token.
#[derive(Clone, Debug)]
pub(super) enum Token {
    /// Punctuation, or a word at a place where it is a keyword.
    Fixed(&'static str),
    Name(Name),
    Literal(Literal),
    Regex(Code),
    Number(u32),
    /// `{min,max}`
    Count((u32, Option<u32>)),
    Expression(Code),
    Type(Code),
    /// The inside of `rust { … }`.
    Items(Code),
    /// Text that is no token. The parser reports it if it gets this far.
    Invalid(Box<Diagnostic>),
}

/// A token with its place, as LALRPOP takes it.
pub(super) type Located = (u32, Token, u32);

impl Token {
    /// How a message names it.
    pub(super) fn describe(&self) -> String {
        match self {
            Token::Fixed(text) => format!("`{text}`"),
            Token::Name(name) => format!("`{name}`"),
            Token::Number(number) => format!("`{number}`"),
            Token::Literal(_) => "a literal".to_owned(),
            Token::Regex(_) => "a regular expression".to_owned(),
            Token::Count(_) => "a count".to_owned(),
            Token::Expression(_) | Token::Type(_) | Token::Items(_) => "Rust code".to_owned(),
            Token::Invalid(_) => "invalid text".to_owned(),
        }
    }
}
