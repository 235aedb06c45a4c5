//! Runs the one parser of Eli's notations on declarations, and words its errors.

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, missing_docs, unused_imports)]
    syntax,
    "/read/eli/text/syntax.rs"
);

use lalrpop_util::ParseError;
use pleach_framework::Diagnostic;

use super::ast::Parsed;
use super::token::{Goal, Lexeme, Token};
use crate::Diagnostics;
use crate::read::mismatch::Mismatch;

/// How deep brackets may nest. The passes after parsing recurse on them.
const MAX_NESTING: usize = 100;

/// Calls [`parse_parts`] for the [`Goal`] `$goal`, and unwraps the [`Parsed`] of the same name.
macro_rules! parse_each {
    ($goal:ident, $parts:expr, $diagnostics:expr) => {{
        use $crate::read::eli::text::{ast::Parsed, parse::parse_parts, token::Goal};
        let all = parse_parts(Goal::$goal, $parts, $diagnostics).into_iter();
        Vec::from_iter(
            all.filter_map(|it| if let Parsed::$goal(it) = it { Some(it) } else { None }),
        )
    }};
}
pub(super) use parse_each;

/// Parses each declaration by itself, so that a fault in one neither hides nor causes another.
pub(super) fn parse_parts<'a>(
    goal: Goal,
    parts: impl Iterator<Item = &'a [Lexeme]>,
    diagnostics: &mut Diagnostics,
) -> Vec<Parsed> {
    let mut parsed = Vec::new();
    for part in parts {
        if part.is_empty() || part.iter().any(|lexeme| lexeme.token == Token::Reported) {
            continue;
        }
        match check_tokens(part).and_then(|()| parse_part(goal, part)) {
            Ok(value) => parsed.push(value),
            Err(diagnostic) => diagnostics.push(diagnostic),
        }
    }
    parsed
}

fn parse_part(goal: Goal, part: &[Lexeme]) -> Result<Parsed, Diagnostic> {
    let start = part[0].span.start;
    let first = std::iter::once((start, Token::Start(goal), start));
    let input = first.chain(part.iter().map(Lexeme::triple));
    syntax::DeclarationsParser::new().parse(input).map_err(describe)
}

/// Finds the first text that is no token, or that is nested too deep.
fn check_tokens(part: &[Lexeme]) -> Result<(), Diagnostic> {
    let mut depth = 0;
    for lexeme in part {
        match &lexeme.token {
            Token::Invalid(why) => return Err(Diagnostic::error(lexeme.span, why).code("syntax")),
            Token::Fixed("(" | "[" | "//") => depth += 1,
            Token::Fixed(")" | "]") => depth = usize::saturating_sub(depth, 1),
            _ => {}
        }
        if depth > MAX_NESTING {
            let message = format!("this is nested more than {MAX_NESTING} levels deep");
            return Err(Diagnostic::error(lexeme.span, message));
        }
    }
    Ok(())
}

fn describe(error: ParseError<u32, Token, Diagnostic>) -> Diagnostic {
    let mismatch = match Mismatch::of(error) {
        Ok(mismatch) => mismatch,
        Err(fault) => return fault,
    };
    // The grammar names a class of tokens in words.
    let expected = mismatch
        .names(|name| if name.contains(' ') { name.to_owned() } else { format!("`{name}`") });
    let mut error = mismatch.error(&expected, mismatch.found.as_ref().map(Token::to_string));
    if mismatch.found.is_none() {
        error.message.push_str(" here");
    }
    error
}
