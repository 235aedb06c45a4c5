//! The tokens of the three notations, and the wording of their syntax errors.

use pleach_framework::{Diagnostic, Span};

use crate::Diagnostics;
use crate::model::{Code, Name, Term};
pub(super) use crate::read::mismatch::syntax_error;
use crate::read::mismatch::{Failure, Mismatch};

/// After so many errors a file is taken not to be a grammar at all.
pub(super) const MAX_ERRORS: usize = 50;

#[derive(Clone, Debug)]
pub(in crate::read) enum Token {
    Fixed(&'static str),
    Name(Name),
    Quoted(Name),
    Number,
    /// A string, a set or anything else that matches by itself.
    Terminal(Term),
    Count(u32, Option<u32>),
    /// A line of actions.
    Line(Code),
    /// Rust in the parentheses after a name.
    Parenthesized(Code),
    /// Rust in the angle brackets before a rule.
    Type(Code),
}

impl Token {
    pub(super) fn is(&self, text: &str) -> bool {
        matches!(self, Token::Fixed(own) if *own == text)
    }
}

pub(super) type Located = (u32, Token, u32);

/// Reports the first of `faults`, as many as anyone would read.
pub(super) fn report(mut faults: Vec<Diagnostic>, diagnostics: &mut Diagnostics) {
    faults.sort_by_key(|fault| fault.span.start);
    for (index, fault) in faults.into_iter().take(MAX_ERRORS).enumerate() {
        diagnostics.push(match index + 1 {
            MAX_ERRORS => fault.note(format!("reading stops here, after {MAX_ERRORS} errors")),
            _ => fault,
        });
    }
}

/// The message for what a parser could not take. `text_of` gives the text at a span.
pub(super) fn describe<'a>(
    failure: Failure<Token>,
    text_of: impl Fn(Span) -> &'a str,
) -> Diagnostic {
    const MOST_SHOWN: usize = 30;
    let mismatch = Mismatch::from(failure);
    let line = text_of(mismatch.span).lines().next().unwrap_or_default();
    let message = match line {
        "" => "the declaration ends too early".to_owned(),
        _ => format!("unexpected `{}`", line.chars().take(MOST_SHOWN).collect::<String>()),
    };
    // The grammars name a class of tokens in words, and tell a bracket's two roles apart.
    let names = mismatch.names(|terminal| match terminal.split_once(' ') {
        Some(("a" | "an", _)) => terminal.to_owned(),
        Some((_, bracket)) => format!("`{bracket}`"),
        None => format!("`{terminal}`"),
    });
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    syntax_error(mismatch.span, message).caption(pleach_framework::parse::expected(&names))
}
