//! Cuts the text of one of Eli's files into tokens.

use pleach_framework::eli::unescape;
use pleach_framework::{Diagnostic, Span};

use super::settle;
use super::token::{Lexeme, Notation, Token};
use crate::Diagnostics;
use crate::model::Code;

const DIRECTIVES: [&str; 9] =
    ["define", "undef", "include", "if", "ifdef", "ifndef", "elif", "else", "endif"];

/// Longer ones come before their prefixes.
#[rustfmt::skip]
const PUNCTUATION: &[&str] = &[
    "::=", "<-", "+=", "->", "//", "&&", "||", "==", "!=", "<=", ">=", ":", ";", ",", ".", "(", ")",
    "[", "]", "{", "}", "<", ">", "/", "*", "+", "-", "$", "@", "&", "|", "=", "!",
];

#[rustfmt::skip]
const C_PUNCTUATION: &[&str] = &[
    "<<=", ">>=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "->", "++", "--", "<<", ">>", "&&",
    "||", "==", "!=", "<=", ">=", ":", ";", ",", ".", "(", ")", "[", "]", "{", "}", "<", ">", "/", "*",
    "+", "-", "&", "|", "=", "!", "?", "%", "^", "~",
];

pub(super) struct Lexer<'a> {
    /// The text, which knows where each piece of it is written.
    code: &'a Code,
    text: &'a str,
    at: usize,
    notation: Notation,
    /// Whether a production of LIDO has begun, so that `'\'` is a whole literal.
    in_production: bool,
    in_directive: bool,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(code: &'a Code, notation: Notation) -> Self {
        let text = code.text();
        Lexer { code, text, at: 0, notation, in_production: false, in_directive: false }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn span_from(&self, start: usize) -> Span {
        self.code.slice(start..self.at).span()
    }

    fn take_while(&mut self, keep: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|c| !keep(c)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    /// Passes over text that a conditional leaves out, up to the next directive.
    pub(super) fn skip_to_directive(&mut self) {
        loop {
            self.take_while(|c| c == ' ' || c == '\t');
            if self.rest().is_empty() || (self.rest().starts_with('#') && self.at_directive()) {
                return;
            }
            self.skip_line();
        }
    }

    /// Passes over the rest of the line and its end.
    pub(super) fn skip_line(&mut self) {
        self.take_while(|c| !is_line_end(c));
        self.at = (self.at + 1).min(self.text.len());
        self.in_directive = false;
    }

    /// The next token. A directive's tokens end in a [`Token::LineEnd`].
    pub(super) fn next(&mut self, diagnostics: &mut Diagnostics) -> Option<Lexeme> {
        let before = self.at;
        let mut start;
        let token = loop {
            start = self.at;
            match self.skip_blank() {
                Ok(true) => {}
                Ok(false) => {
                    break self.token(self.rest().chars().next()?).unwrap_or_else(Token::Invalid);
                }
                Err(message) => {
                    diagnostics
                        .push(Diagnostic::error(self.span_from(start), message).code("syntax"));
                    break Token::Reported;
                }
            }
        };
        let (span, spelling) = (self.span_from(start), self.text[start..self.at].into());
        Some(Lexeme { token, span, spelling, is_spaced: start > before })
    }

    /// Passes over one blank or comment, if one is next.
    fn skip_blank(&mut self) -> Result<bool, String> {
        use Notation::*;
        let (rest, notation) = (self.rest(), self.notation);
        let keeps_lines = self.in_directive || matches!(notation, Specs | Gla);
        let blank = |c: char| c.is_whitespace() && !(keeps_lines && is_line_end(c));
        let is_grammar = matches!(notation, Con | Map);
        if rest.starts_with(blank) {
            self.take_while(blank);
        } else if let Some(joint) = ["\\\r\n", "\\\n"].iter().find(|j| rest.starts_with(**j)) {
            self.at += joint.len();
        } else if rest.starts_with("/*") {
            self.skip_comment(2, "*/")?;
        } else if rest.starts_with("(*") && notation == Lido {
            self.skip_comment(2, "*)")?;
        } else if rest.starts_with('{') && notation == Gla {
            self.skip_comment(1, "}")?;
        } else if (rest.starts_with("//") && !is_grammar)
            || (rest.starts_with('%') && (is_grammar || matches!(notation, Lido | Oil)))
            || (rest.starts_with('#') && self.at_comment())
        {
            self.take_while(|c| !is_line_end(c));
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn skip_comment(&mut self, opening: usize, close: &str) -> Result<(), String> {
        let length = self.rest()[opening..].find(close);
        self.at = length.map_or(self.text.len(), |n| self.at + opening + n + close.len());
        length.map(drop).ok_or_else(|| format!("this comment is never closed by `{close}`"))
    }

    /// Whether the `#` that is next starts a comment.
    fn at_comment(&self) -> bool {
        // In a macro, `#x` and `a ## b` are C's operators, which must not vanish without a word.
        let is_operator = self.text[..self.at].ends_with('#')
            || !self.rest()[1..].starts_with(char::is_whitespace);
        if self.in_directive { !is_operator } else { !self.at_directive() }
    }

    /// Whether the `#` that is next starts a directive.
    fn at_directive(&self) -> bool {
        let before = self.text[..self.at].trim_end_matches([' ', '\t']);
        if !before.is_empty() && !before.ends_with(is_line_end) {
            return false;
        }
        let line = self.rest()[1..].split(is_line_end).next().unwrap_or_default();
        let words = line.trim_start();
        let word_end = words.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(words.len());
        let (word, operand) = (&words[..word_end], words[word_end..].trim_start());
        let is_plain_text = matches!(self.notation, Notation::Ptg | Notation::Specs);
        if words.len() < line.len() {
            // After a blank, prose that happens to start with a directive's name is a comment.
            return match word {
                _ if is_plain_text => false,
                "include" => operand.starts_with(['"', '<']),
                _ => DIRECTIVES.contains(&word),
            };
        }
        let is_misspelt = |known: &&str| known.len() > 4 && strsim::osa_distance(known, word) == 1;
        DIRECTIVES.contains(&word)
            || (!is_plain_text && (word == "error" || DIRECTIVES.iter().any(is_misspelt)))
    }

    fn token(&mut self, first: char) -> Result<Token, String> {
        let notation = self.notation;
        let next_is_digit =
            self.rest()[first.len_utf8()..].starts_with(|c: char| c.is_ascii_digit());
        Ok(match first {
            '\n' | '\r' => {
                self.skip_line();
                Token::LineEnd
            }
            '#' if self.at_directive() => {
                self.at += 1;
                self.in_directive = true;
                Token::Directive
            }
            _ if notation == Notation::Specs && !self.in_directive => self.word(first)?,
            '$' if notation == Notation::Gla => {
                Token::Regex(self.take_while(|c| !c.is_ascii_whitespace())[1..].to_owned())
            }
            '"' => Token::Text(unescape(self.c_quoted('"')?)),
            '\'' if matches!(notation, Notation::Lido | Notation::Pdl) => {
                Token::Quoted(self.literal_or_character()?.to_owned())
            }
            '\'' if notation == Notation::C => Token::Quoted(self.c_quoted('\'')?.to_owned()),
            '\'' => settle::literal(self.literal()?),
            '0'..='9' => self.number()?,
            '.' if matches!(notation, Notation::Lido | Notation::C) && next_is_digit => {
                self.number()?
            }
            'a'..='z' | 'A'..='Z' | '_' => {
                let name = self.take_while(|c| c.is_ascii_alphanumeric() || c == '_');
                self.in_production &= !matches!(name, "COMPUTE" | "END");
                Token::Name(name.to_owned())
            }
            _ => {
                let rest = self.rest();
                let marks = if notation == Notation::C { C_PUNCTUATION } else { PUNCTUATION };
                let Some(mark) = marks.iter().find(|mark| rest.starts_with(**mark)) else {
                    self.at += first.len_utf8();
                    return Err(format!("unexpected character `{}`", first.escape_debug()));
                };
                self.at += mark.len();
                self.in_production |= *mark == "::=";
                Token::Fixed(mark)
            }
        })
    }

    /// A token of a `.specs` file.
    fn word(&mut self, first: char) -> Result<Token, String> {
        let marks = ["+", "=", ":", "(", ")"];
        if let Some(mark) = marks.into_iter().find(|mark| mark.starts_with(first)) {
            self.at += 1;
            return Ok(Token::Fixed(mark));
        }
        Ok(Token::Name(match first {
            '\'' => self.literal()?.replace("''", "'"),
            '"' => self.c_quoted('"')?.to_owned(),
            _ => {
                let start = self.at;
                let word = self.take_while(|c| !c.is_whitespace() && !"+=:()".contains(c));
                self.at = start + word.find("/*").unwrap_or(word.len());
                self.text[start..self.at].to_owned()
            }
        }))
    }

    /// The text between single quotes, in which a quote is doubled.
    fn literal(&mut self) -> Result<&'a str, String> {
        let start = self.at + 1;
        while self.rest().starts_with('\'') {
            self.at += 1;
            self.take_while(|c| c != '\'' && !is_line_end(c));
            if !self.rest().starts_with('\'') {
                return Err("this literal is not closed on its line".to_owned());
            }
            self.at += 1;
        }
        Ok(&self.text[start..self.at - 1])
    }

    /// The text between single quotes. Of all character constants only `'\''` ends elsewhere than
    /// a literal would.
    fn literal_or_character(&mut self) -> Result<&'a str, String> {
        let is_quote = self.rest().starts_with(r"'\''") && !self.in_production;
        if is_quote { self.c_quoted('\'') } else { self.literal() }
    }

    /// The text between C quotes, with its escapes as written.
    fn c_quoted(&mut self, quote: char) -> Result<&'a str, String> {
        self.at += 1;
        let start = self.at;
        loop {
            self.take_while(|c| c != quote && c != '\\' && !is_line_end(c));
            let mut ahead = self.rest().chars();
            match ahead.next() {
                Some('\\') => self.at += 1 + ahead.next().map_or(0, char::len_utf8),
                Some(c) if c == quote => {
                    self.at += 1;
                    return Ok(&self.text[start..self.at - 1]);
                }
                _ => return Err("this quote is not closed on its line".to_owned()),
            }
        }
    }

    fn number(&mut self) -> Result<Token, String> {
        let start = self.at;
        let reals = matches!(self.notation, Notation::Lido | Notation::Pdl | Notation::C);
        let part = |c: char| c.is_ascii_alphanumeric() || (reals && c == '.');
        if self.notation == Notation::Ptg {
            self.take_while(|c| c.is_ascii_digit());
        } else if self.take_while(part).ends_with(['e', 'E']) && self.rest().starts_with(['+', '-'])
        {
            self.at += 1;
            self.take_while(part);
        }
        let text = self.text[start..self.at].to_ascii_lowercase();
        let digits = text.trim_end_matches(['u', 'l']);
        let token = if let Some(hex) = digits.strip_prefix("0x") {
            u64::from_str_radix(hex, 16).ok().map(Token::Integer)
        } else if digits.contains(['.', 'e']) {
            let real = digits.trim_end_matches('f').parse::<f64>().ok();
            real.filter(|real| real.is_finite()).map(Token::Real)
        } else {
            let radix = if digits.starts_with('0') { 8 } else { 10 };
            u64::from_str_radix(digits, radix).ok().map(Token::Integer)
        };
        token.ok_or_else(|| "this number is malformed or too large".to_owned())
    }
}

fn is_line_end(c: char) -> bool {
    c == '\n' || c == '\r'
}
