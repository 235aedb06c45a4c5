//! From the text of one of Eli's files to its declarations.
//!
//! All notations share one lexer, one preprocessor and one grammar file.

pub(super) mod ast;
mod c_code;
mod c_expression;
mod c_function;
mod lexer;
mod macros;
mod parse;
mod preprocess;
mod settle;
mod token;

pub(super) use c_code::{CCode, Prototype, SimpleMacro};
pub(super) use c_function::{CFunction, CStatement};
pub(super) use macros::Macros;
use parse::parse_each;
use token::{Lexeme, Notation, Token};

use crate::Diagnostics;
use crate::model::Code;
use crate::read::Reader;

/// The entries of a `.specs` file.
pub(super) fn specs(reader: &mut Reader, text: &Code) -> Vec<ast::Request> {
    let tokens = preprocess::tokens(reader, text, Notation::Specs);
    parse_each!(Requests, lines(&tokens), reader.diagnostics).concat()
}

/// The lines of a `.gla` file.
pub(super) fn gla(reader: &mut Reader, text: &Code) -> Vec<ast::Description> {
    let tokens = preprocess::tokens(reader, text, Notation::Gla);
    parse_each!(Description, lines(&tokens), reader.diagnostics)
}

/// The rules of a `.con` file.
pub(super) fn con(reader: &mut Reader, text: &Code) -> Vec<ast::Production> {
    let tokens = preprocess::tokens(reader, text, Notation::Con);
    let rules = tokens.split_inclusive(|lexeme| lexeme.token == Token::Fixed("."));
    parse_each!(Production, rules, reader.diagnostics)
}

/// The entries of a `.map` file, or of a `.sym` file, which has classes alone and no keyword.
pub(super) fn map(reader: &mut Reader, text: &Code) -> Vec<ast::MapEntry> {
    let tokens = preprocess::tokens(reader, text, Notation::Map);
    let entries = tokens.split_inclusive(|lexeme| lexeme.token == Token::Fixed("."));
    parse_each!(MapEntries, entries, reader.diagnostics).concat()
}

/// The specifications of a `.lido` file, in which `macros` are defined. It adds its own to those.
pub(super) fn lido(
    reader: &mut Reader,
    text: &Code,
    macros: &mut Macros,
) -> Vec<ast::Specification> {
    let tokens = preprocess::tokens_with(reader, text, Notation::Lido, macros);
    let parts = tokens.chunk_by(|before, next| match next.token {
        Token::Fixed("SYMBOL") => matches!(before.token, Token::Fixed("CLASS" | "TREE")),
        Token::Fixed("RULE" | "CLASS" | "TREE" | "NONTERM" | "ATTR" | "CHAIN") => false,
        _ => true,
    });
    let parts = parse_each!(Specifications, parts, reader.diagnostics);
    parts.into_iter().flatten().collect()
}

/// The declarations of a `.pdl` file.
pub(super) fn pdl(reader: &mut Reader, text: &Code) -> Vec<ast::PdlDeclaration> {
    let tokens = preprocess::tokens(reader, text, Notation::Pdl);
    let parts = tokens.split_inclusive(|lexeme| lexeme.token == Token::Fixed(";"));
    parse_each!(PdlDeclarations, parts, reader.diagnostics).concat()
}

/// The patterns of a `.ptg` file.
pub(super) fn ptg(reader: &mut Reader, text: &Code) -> Vec<ast::Pattern> {
    let tokens = preprocess::tokens(reader, text, Notation::Ptg);
    let mut starts: Vec<usize> = (2..tokens.len())
        .filter(|&index| tokens[index].token == Token::Fixed(":"))
        .map(|index| index - 1)
        .collect();
    starts.insert(0, 0);
    starts.push(tokens.len());
    let patterns = starts.windows(2).map(|pair| &tokens[pair[0]..pair[1]]);
    parse_each!(Pattern, patterns, reader.diagnostics)
}

/// The definitions of an `.oil` file.
pub(super) fn oil(reader: &mut Reader, text: &Code) -> Vec<ast::OilDefinition> {
    let tokens = preprocess::tokens(reader, text, Notation::Oil);
    let mut in_class = false;
    let parts = tokens.chunk_by(|before, next| {
        in_class = before.is("CLASS") || (in_class && !before.is("END") && !before.is("SET"));
        match next.token {
            Token::Fixed("CLASS" | "SET") => false,
            Token::Fixed("OPER" | "COERCION" | "INDICATION") => in_class,
            _ => true,
        }
    });
    let parts = parse_each!(OilDefinitions, parts, reader.diagnostics);
    parts.into_iter().flatten().collect()
}

/// The constant that `text` is, if it is one.
pub(super) fn constant(text: &Code) -> Option<ast::Expr> {
    let mut lexer = lexer::Lexer::new(text, Notation::Lido);
    let lexemes = std::iter::from_fn(|| lexer.next(&mut Diagnostics::default())).collect();
    let lexemes = settle::settle(lexemes, Notation::Lido);
    parse_each!(Constant, std::iter::once(&lexemes[..]), &mut Diagnostics::default()).pop()
}

fn lines(tokens: &[Lexeme]) -> impl Iterator<Item = &[Lexeme]> {
    tokens.split(|lexeme| lexeme.token == Token::LineEnd)
}
