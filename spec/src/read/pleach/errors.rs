//! The wording of syntax errors.

use pleach_framework::{Diagnostic, Span};

use super::cursor::Cursor;
use super::keywords::DECLARATIONS;
use super::token::{Token, syntax_error};
use crate::read::mismatch::{Failure, Mismatch};
use crate::suggest;

/// Sets of terminals that a message names as one, when the first of the set is expected.
#[rustfmt::skip]
const FAMILIES: &[(&str, &[&str])] = &[
    ("an item", &["@", "name", "literal", "(", "&", "!", "@@", "%prec", "%shift", "%prefer",
        "%prefer_before", "%not_before", "%empty", "&&", "~"]),
    ("a cardinality", &["~+", "~-", "~*", "~/", "?", "*", "+", "-", "/", "count", "<"]),
    ("a statement", &["let", "start", "tree", "forward", "at", "name", "expression", "pub", "syn", "inh",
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
pub(super) fn describe(failure: Failure<Token>) -> Diagnostic {
    let mismatch = Mismatch::from(failure);
    let found = match &mismatch.found {
        Some(Token::Invalid(fault)) => return (**fault).clone(),
        // An empty token is one that the lexer supplied.
        Some(_) if mismatch.span.is_empty() => None,
        Some(token) => Some(token.describe()),
        None => Some("the end of the file".to_owned()),
    };
    let expected: Vec<&str> = mismatch.expected.iter().map(String::as_str).collect();
    let help = mismatch.found.as_ref().and_then(|token| advice(token, &expected));
    mismatch.error(&names_of(expected), found).maybe_help(help)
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

fn names_of(mut expected: Vec<&str>) -> Vec<String> {
    if expected.is_empty() {
        return vec!["the end of the declaration".to_owned()];
    }
    let mut names = Vec::new();
    for (family, members) in FAMILIES {
        if expected.contains(&members[0]) {
            names.push((*family).to_owned());
            expected.retain(|terminal| !members.contains(terminal));
        }
    }
    let name = |terminal| class_name(terminal).map_or(format!("`{terminal}`"), str::to_owned);
    names.extend(expected.into_iter().map(name));
    names
}
