//! Decides what depends on a token's neighbours, which are known only once macros are replaced.

use pleach_framework::eli::unescape;

use super::token::{Lexeme, Notation, Token, spell};
use crate::model::Code;

/// `lexemes` as the parser of `notation` wants them.
pub(super) fn settle(mut lexemes: Vec<Lexeme>, notation: Notation) -> Vec<Lexeme> {
    // In LIDO a quote starts a literal inside a production, and a character elsewhere.
    let mut in_production = false;
    for lexeme in &mut lexemes {
        lexeme.token = match &lexeme.token {
            Token::Name(name) => match notation.keywords().iter().find(|word| *word == name) {
                Some(keyword) => Token::Fixed(keyword),
                None => continue,
            },
            Token::Quoted(text) if in_production => literal(text),
            Token::Quoted(text) => character(text),
            Token::Fixed("|") if notation == Notation::Con => Token::Fixed("/"),
            Token::Fixed("||") if notation == Notation::Con => Token::Fixed("//"),
            Token::Fixed("::=") => {
                in_production = notation == Notation::Lido;
                continue;
            }
            _ => continue,
        };
        in_production &= !lexeme.is("COMPUTE") && !lexeme.is("END");
    }
    if notation == Notation::Pdl { join_braces(&lexemes) } else { lexemes }
}

/// The literal that is written `text` between its quotes.
pub(super) fn literal(text: &str) -> Token {
    match text {
        "" => Token::Invalid("a literal cannot be empty".to_owned()),
        _ => Token::Literal(text.replace("''", "'")),
    }
}

fn character(text: &str) -> Token {
    let text = unescape(text);
    let mut characters = text.chars();
    match (characters.next(), characters.next()) {
        (Some(character), None) => Token::Character(character as i32),
        _ => Token::Invalid("a character constant holds exactly one character".to_owned()),
    }
}

/// Makes one token of each outermost pair of braces and all between them.
fn join_braces(mut lexemes: &[Lexeme]) -> Vec<Lexeme> {
    let mut joined = Vec::new();
    while let [first, rest @ ..] = lexemes {
        lexemes = rest;
        if !first.is("{") {
            joined.push(first.clone());
            continue;
        }
        let mut depth = 1;
        let closing = rest.iter().position(|lexeme| {
            depth += i32::from(lexeme.is("{")) - i32::from(lexeme.is("}"));
            depth == 0
        });
        let Some(closing) = closing else {
            let fault = Token::Invalid("this `{` is never closed".to_owned());
            joined.push(Lexeme::made(fault, first.span));
            break;
        };
        let span = first.span.to(rest[closing].span);
        let inside = if closing == 0 { Code::new("", span) } else { spell(&rest[..closing]) };
        joined.push(Lexeme::made(Token::Braces(inside), span));
        lexemes = &rest[closing + 1..];
    }
    joined
}
