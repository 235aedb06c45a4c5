//! The syntax errors of all readers, from what their LALRPOP parsers give.
//!
//! A reader says only what its terminals and tokens are called.

use indexmap::IndexSet;
use lalrpop_util::ParseError;
use pleach_framework::{Diagnostic, Span};

/// The error of a parser whose lexer has reported its own faults.
pub(super) type Failure<Token> = ParseError<u32, Token, std::convert::Infallible>;

/// A place where a parser could not go on.
pub(super) struct Mismatch<Token> {
    pub(super) span: Span,
    /// The token there, unless the input has ended.
    pub(super) found: Option<Token>,
    /// The terminals that could have stood there, as the grammar spells them between quotes.
    pub(super) expected: Vec<String>,
}

/// An error in the text of a specification.
pub(super) fn syntax_error(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(span, message).code("syntax")
}

impl<Token> From<Failure<Token>> for Mismatch<Token> {
    fn from(failure: Failure<Token>) -> Self {
        let Ok(mismatch) = Mismatch::of(failure);
        mismatch
    }
}

impl<Token> Mismatch<Token> {
    /// The mismatch that `error` is, or else the fault that an action of the grammar has found.
    pub(super) fn of<Fault>(error: ParseError<u32, Token, Fault>) -> Result<Self, Fault> {
        let (span, found, quoted) = match error {
            ParseError::UnrecognizedToken { token: (start, token, end), expected } => {
                (Span::new(start, end), Some(token), expected)
            }
            ParseError::ExtraToken { token: (start, token, end) } => {
                (Span::new(start, end), Some(token), Vec::new())
            }
            ParseError::UnrecognizedEof { location, expected } => {
                (Span::at(location), None, expected)
            }
            ParseError::InvalidToken { location } => (Span::at(location), None, Vec::new()),
            ParseError::User { error } => return Err(error),
        };
        let unquoted = |terminal: &String| terminal.trim_matches('"').replace("\\\\", "\\");
        Ok(Mismatch { span, found, expected: quoted.iter().map(unquoted).collect() })
    }

    /// What `name_of` calls the expected terminals, each name once.
    pub(super) fn names(&self, name_of: impl Fn(&str) -> String) -> Vec<String> {
        let names: IndexSet<_> = self.expected.iter().map(|terminal| name_of(terminal)).collect();
        names.into_iter().collect()
    }

    /// The error "expected `a`, `b` or `c`, found `d`".
    pub(super) fn error(&self, expected: &[String], found: Option<String>) -> Diagnostic {
        let expected = match expected {
            [] => "nothing more".to_owned(),
            [only] => only.clone(),
            [others @ .., last] => format!("{} or {last}", others.join(", ")),
        };
        match found {
            Some(found) => syntax_error(self.span, format!("expected {expected}, found {found}")),
            None => syntax_error(self.span, format!("expected {expected}")),
        }
    }
}
