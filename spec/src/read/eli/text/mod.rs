//! From the text of one of Eli's files to its declarations.
//!
//! All notations share one lexer, one preprocessor and one grammar file.

pub(super) mod ast;
mod c_code;
mod c_expression;
mod lexer;
mod macros;
mod preprocess;
mod settle;
mod token;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, missing_docs, unused_imports)]
    syntax,
    "/read/eli/text/syntax.rs"
);

use lalrpop_util::ParseError;
use pleach_framework::{Diagnostic, Span};

pub(super) use c_code::{CCode, Prototype, SimpleMacro};
pub(super) use macros::Macros;
pub(super) use token::Token;
use token::{Lexeme, Notation};

use crate::Diagnostics;
use crate::model::Code;
use crate::read::Reader;

/// How deep brackets may nest. The passes after parsing recurse on them.
const MAX_NESTING: usize = 100;

type Input<'a> = &'a mut dyn Iterator<Item = (u32, Token, u32)>;
type Outcome<T> = Result<T, ParseError<u32, Token, Diagnostic>>;

/// The entries of a `.specs` file.
pub(super) fn specs(reader: &mut Reader, text: &Code) -> Vec<ast::Request> {
    let tokens = preprocess::tokens(reader, text, Notation::Specs);
    let parser = syntax::RequestsParser::new();
    parse_each(lines(&tokens), reader.diagnostics, |input| parser.parse(input)).concat()
}

/// The lines of a `.gla` file.
pub(super) fn gla(reader: &mut Reader, text: &Code) -> Vec<ast::Description> {
    let tokens = preprocess::tokens(reader, text, Notation::Gla);
    let parser = syntax::DescriptionParser::new();
    parse_each(lines(&tokens), reader.diagnostics, |input| parser.parse(input))
}

/// The rules of a `.con` file.
pub(super) fn con(reader: &mut Reader, text: &Code) -> Vec<ast::Production> {
    let tokens = preprocess::tokens(reader, text, Notation::Con);
    let parser = syntax::ProductionParser::new();
    let rules = tokens.split_inclusive(|lexeme| lexeme.token == Token::Fixed("."));
    parse_each(rules, reader.diagnostics, |input| parser.parse(input))
}

/// The entries of a `.map` file, or of a `.sym` file, which has classes alone and no keyword.
pub(super) fn map(reader: &mut Reader, text: &Code) -> Vec<ast::MapEntry> {
    let tokens = preprocess::tokens(reader, text, Notation::Map);
    let parser = syntax::MapEntriesParser::new();
    let entries = tokens.split_inclusive(|lexeme| lexeme.token == Token::Fixed("."));
    parse_each(entries, reader.diagnostics, |input| parser.parse(input)).concat()
}

/// The specifications of a `.lido` file, in which `macros` are defined. It adds its own to those.
pub(super) fn lido(
    reader: &mut Reader,
    text: &Code,
    macros: &mut Macros,
) -> Vec<ast::Specification> {
    let tokens = preprocess::tokens_with(reader, text, Notation::Lido, macros);
    let parser = syntax::SpecificationsParser::new();
    let parts = tokens.chunk_by(|before, next| match next.token {
        Token::Fixed("SYMBOL") => matches!(before.token, Token::Fixed("CLASS" | "TREE")),
        Token::Fixed("RULE" | "CLASS" | "TREE" | "NONTERM" | "ATTR" | "CHAIN") => false,
        _ => true,
    });
    let parts = parse_each(parts, reader.diagnostics, |input| parser.parse(input));
    parts.into_iter().flatten().collect()
}

/// The declarations of a `.pdl` file.
pub(super) fn pdl(reader: &mut Reader, text: &Code) -> Vec<ast::PdlDeclaration> {
    let tokens = preprocess::tokens(reader, text, Notation::Pdl);
    let parser = syntax::PdlDeclarationsParser::new();
    let parts = tokens.split_inclusive(|lexeme| lexeme.token == Token::Fixed(";"));
    parse_each(parts, reader.diagnostics, |input| parser.parse(input)).concat()
}

/// The patterns of a `.ptg` file.
pub(super) fn ptg(reader: &mut Reader, text: &Code) -> Vec<ast::Pattern> {
    let tokens = preprocess::tokens(reader, text, Notation::Ptg);
    let parser = syntax::PatternParser::new();
    let mut starts: Vec<usize> = (2..tokens.len())
        .filter(|&index| tokens[index].token == Token::Fixed(":"))
        .map(|index| index - 1)
        .collect();
    starts.insert(0, 0);
    starts.push(tokens.len());
    let patterns = starts.windows(2).map(|pair| &tokens[pair[0]..pair[1]]);
    parse_each(patterns, reader.diagnostics, |input| parser.parse(input))
}

/// The definitions of an `.oil` file.
pub(super) fn oil(reader: &mut Reader, text: &Code) -> Vec<ast::OilDefinition> {
    let tokens = preprocess::tokens(reader, text, Notation::Oil);
    let parser = syntax::OilDefinitionsParser::new();
    let mut in_class = false;
    let parts = tokens.chunk_by(|before, next| {
        in_class = before.is("CLASS") || (in_class && !before.is("END") && !before.is("SET"));
        match next.token {
            Token::Fixed("CLASS" | "SET") => false,
            Token::Fixed("OPER" | "COERCION" | "INDICATION") => in_class,
            _ => true,
        }
    });
    let parts = parse_each(parts, reader.diagnostics, |input| parser.parse(input));
    parts.into_iter().flatten().collect()
}

/// The constant that `text` is, if it is one.
pub(super) fn constant(text: &Code) -> Option<ast::Expr> {
    let mut lexer = lexer::Lexer::new(text, Notation::Lido);
    let lexemes = std::iter::from_fn(|| lexer.next(&mut Diagnostics::default())).collect();
    let lexemes = settle::settle(lexemes, Notation::Lido);
    syntax::ConstantParser::new().parse(lexemes.iter().map(Lexeme::triple)).ok()
}

/// The span from `start` to `end`. Macros can make a phrase end before it starts.
fn between(start: u32, end: u32) -> Span {
    Span::new(start, end.max(start))
}

fn lines(tokens: &[Lexeme]) -> impl Iterator<Item = &[Lexeme]> {
    tokens.split(|lexeme| lexeme.token == Token::LineEnd)
}

/// Parses each declaration by itself, so that a fault in one neither hides nor causes another.
fn parse_each<'a, T>(
    parts: impl Iterator<Item = &'a [Lexeme]>,
    diagnostics: &mut Diagnostics,
    parse: impl Fn(Input) -> Outcome<T>,
) -> Vec<T> {
    let mut parsed = Vec::new();
    for part in parts {
        if part.is_empty() || part.iter().any(|lexeme| lexeme.token == Token::Reported) {
            continue;
        }
        let outcome = check_tokens(part)
            .and_then(|()| parse(&mut part.iter().map(Lexeme::triple)).map_err(describe));
        match outcome {
            Ok(value) => parsed.push(value),
            Err(diagnostic) => diagnostics.push(diagnostic),
        }
    }
    parsed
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
    let (span, found, expected) = match error {
        ParseError::User { error } => return error,
        ParseError::InvalidToken { location } => (Span::at(location), None, Vec::new()),
        ParseError::UnrecognizedEof { location, expected } => (Span::at(location), None, expected),
        ParseError::ExtraToken { token } => (Span::new(token.0, token.2), Some(token.1), vec![]),
        ParseError::UnrecognizedToken { token, expected } => {
            (Span::new(token.0, token.2), Some(token.1), expected)
        }
    };
    let mut expected: Vec<String> = (expected.iter().map(|name| name.trim_matches('"')))
        .map(|name| if name.contains(' ') { name.to_owned() } else { format!("`{name}`") })
        .collect();
    let expected = match expected.pop() {
        None => "nothing more".to_owned(),
        Some(last) if expected.is_empty() => last,
        Some(last) => format!("{} or {last}", expected.join(", ")),
    };
    let message = match found {
        Some(token) => format!("expected {expected}, found {token}"),
        None => format!("expected {expected} here"),
    };
    Diagnostic::error(span, message).code("syntax")
}
