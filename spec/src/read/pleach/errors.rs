//! The wording of syntax errors.

use lalrpop_util::ParseError;
use pleach_framework::{Diagnostic, Span};

use super::cursor::Cursor;
use super::lexer::DECLARATIONS;
use super::token::{Token, syntax_error};
use crate::suggest;

pub(super) type Failure = ParseError<u32, Token, std::convert::Infallible>;

/// Sets of terminals that a message names as one, when the first of the set is expected.
#[rustfmt::skip]
const FAMILIES: &[(&str, &[&str])] = &[
    ("an item", &["@", "name", "literal", "(", "&", "!", "@@", "%prec", "%shift", "%prefer",
        "%prefer_before", "%not_before", "%empty", "&&", "~"]),
    ("a cardinality", &["~+", "~-", "~*", "~/", "?", "*", "+", "-", "/", "count", "<"]),
    ("a statement", &["let", "start", "tree", "at", "name", "expression", "pub", "syn", "inh",
        "collect"]),
    ("a pattern", &["regex", "literal", "nested", "delimited"]),
    ("an action", &["push", "pop", "event"]),
];

pub(super) fn missing_semicolon(offset: u32) -> Diagnostic {
    syntax_error(Span::at(offset), "expected `;`").caption("add `;` here")
}

/// The message for `token`, which is `word` if it is one, where a declaration should start.
pub(super) fn no_declaration(span: Span, token: &Token, word: &str, after: Cursor) -> Diagnostic {
    let fault = syntax_error(span, format!("expected a declaration, found {}", token.describe()));
    let help = if matches!(word, "fn" | "struct" | "enum" | "impl" | "const" | "type" | "trait") {
        Some("Rust items go in a block: `rust { … }`".to_owned())
    } else if !word.is_empty() && ["=", "::=", "->", "<-"].iter().any(|arrow| after.sees(arrow)) {
        Some(format!("a grammar rule is written `{word} : … ;`"))
    } else {
        suggest(word, DECLARATIONS.iter().copied())
    };
    fault.maybe_help(help)
}

/// The message for what the parser could not take.
pub(super) fn describe(failure: Failure) -> Diagnostic {
    let (span, token, expected) = match failure {
        ParseError::UnrecognizedToken { token: (start, token, end), expected } => {
            (Span::new(start, end), Some(token), expected)
        }
        ParseError::ExtraToken { token: (start, token, end) } => {
            (Span::new(start, end), Some(token), Vec::new())
        }
        ParseError::UnrecognizedEof { location, expected } => (Span::at(location), None, expected),
        ParseError::InvalidToken { location } => (Span::at(location), None, Vec::new()),
    };
    let expected: Vec<&str> = expected.iter().map(|name| name.trim_matches('"')).collect();
    let found = match &token {
        Some(Token::Invalid(fault)) => return (**fault).clone(),
        // An empty token is one that the lexer supplied.
        Some(_) if span.is_empty() => String::new(),
        Some(token) => format!(", found {}", token.describe()),
        None => ", found the end of the file".to_owned(),
    };
    let help = token.and_then(|token| advice(&token, &expected));
    syntax_error(span, format!("expected {}{found}", alternatives(expected))).maybe_help(help)
}

fn advice(found: &Token, expected: &[&str]) -> Option<String> {
    let in_production = expected.contains(&"@");
    let advice = match found {
        Token::Name(name) => {
            let is_keyword = |word: &&str| class_name(word).is_none();
            return suggest(&name.text, expected.iter().copied().filter(is_keyword));
        }
        Token::Fixed("@@") if in_production => "a production's `@@name` comes first in it",
        Token::Fixed("[") if in_production => {
            "`[…]` holds the delimiter after a cardinality, as in `X*[',']`; an option is `X?`"
        }
        Token::Fixed("?" | "*" | "+" | "-" | "/") | Token::Count(_) if in_production => {
            "a cardinality follows a symbol, a literal or a group; for two, write `(X+)?`"
        }
        Token::Fixed("=") if expected == [":"] => "the type is needed: `name: Type = value;`",
        _ => return None,
    };
    Some(advice.to_owned())
}

fn class_name(terminal: &str) -> Option<&'static str> {
    Some(match terminal {
        "name" => "a name",
        "literal" => "quoted text",
        "number" => "a number",
        "expression" => "an expression",
        "type" => "a type",
        "items" => "`{`",
        _ => return None,
    })
}

fn alternatives(mut expected: Vec<&str>) -> String {
    let mut names = Vec::new();
    for (family, members) in FAMILIES {
        if expected.contains(&members[0]) {
            names.push((*family).to_owned());
            expected.retain(|terminal| !members.contains(terminal));
        }
    }
    let name = |terminal| class_name(terminal).map_or(format!("`{terminal}`"), str::to_owned);
    names.extend(expected.into_iter().map(name));
    match names.split_last() {
        None => "the end of the declaration".to_owned(),
        Some((only, [])) => only.clone(),
        Some((last, others)) => format!("{} or {last}", others.join(", ")),
    }
}
