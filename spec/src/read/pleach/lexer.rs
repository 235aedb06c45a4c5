//! Cuts a file into declarations, and each into tokens.
//!
//! A declaration's first word says which of its words are keywords and where Rust stands in it,
//! so no word is reserved. The lexer judges nothing that the parser can: where the text departs
//! from the expected form, it hands on what is there.

mod attributes;

use std::ops::Range;

use pleach_framework::{Diagnostic, Span};

use super::cursor::{Cursor, Fault};
use super::instance::Instance;
use super::keywords::DECLARATIONS;
use super::rust::{self, Piece};
use super::token::{Located, Token, syntax_error};
use super::{errors, notation};
use crate::model::Code;

/// How deep groups may nest in a grammar rule. Later passes recurse on them.
const MAX_DEPTH: usize = 100;

const SCAN_WORDS: &[&str] = &["nested", "delimited", "not_before", "then", "push", "pop", "event"];

pub(super) struct Lexer<'a> {
    pub(super) cursor: Cursor<'a>,
    /// What `$name` stands for, in a module.
    pub(super) instance: Option<Instance>,
    tokens: Vec<Located>,
    faults: Vec<Diagnostic>,
}

/// The tokens of one declaration, and the faults that were mended among them.
pub(super) struct Lexed {
    pub(super) tokens: Vec<Located>,
    pub(super) faults: Vec<Diagnostic>,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str, base: u32, instance: Option<Instance>) -> Self {
        Lexer { cursor: Cursor { text, base, at: 0 }, instance, tokens: vec![], faults: vec![] }
    }

    /// Takes the next declaration, if the file has one.
    pub(super) fn declaration(&mut self) -> Option<Lexed> {
        self.skip_semicolons();
        self.cursor.peek()?;
        let (word, after) = self.cursor.next_word();
        if self.sees_rule() || !word.is_empty() && after.sees("<") {
            self.grammar_rule();
        } else if let Some(keyword) = DECLARATIONS.iter().find(|keyword| **keyword == word) {
            self.after_keyword(keyword);
        } else {
            self.unknown_declaration(word, after);
        }
        let (tokens, faults) = (std::mem::take(&mut self.tokens), std::mem::take(&mut self.faults));
        Some(Lexed { tokens, faults })
    }

    /// Goes to the next token that is no `;`. One after a block, or a second, does no harm.
    fn skip_semicolons(&mut self) {
        self.cursor.skip_blanks();
        while self.cursor.eat(";") {
            self.cursor.skip_blanks();
        }
    }

    /// Whether `Name :` or `Name<Parameters> :` comes next.
    fn sees_rule(&self) -> bool {
        let (word, mut after) = self.cursor.next_word();
        if after.eat("<") {
            after = after.next_word().1;
            while after.eat(",") {
                after = after.next_word().1;
            }
            if !after.eat(">") {
                return false;
            }
        }
        !word.is_empty() && after.sees(":") && !after.sees("::")
    }

    /// Takes a rule up to its `;`, or up to the line that starts the next rule.
    fn grammar_rule(&mut self) {
        let mut depth = 0;
        while self.cursor.ahead().peek().is_some() {
            match self.next() {
                Some(";") => return,
                Some(fixed) => self.track_depth(fixed, &mut depth),
                None => {}
            }
            if depth == 0 && self.cursor.ahead().indentation().is_some() && self.sees_rule() {
                break;
            }
        }
        self.supply_semicolon();
    }

    fn after_keyword(&mut self, keyword: &'static str) {
        if matches!(keyword, "syn" | "inh" | "collect" | "pub") {
            return self.attribute();
        }
        self.keyword(keyword);
        match keyword {
            "token" | "skip" => return self.scan_rules(),
            "role" | "symbol" | "rule" => return self.block(keyword),
            "mode" => return self.braced(&["token", "skip"], Self::scan_rules),
            "precedence" => {
                return self.braced(&["left", "right", "none"], |lexer| {
                    lexer.member_until_end(&[], false);
                });
            }
            "layout" => return self.braced(&[], |lexer| lexer.member_until_end(&[], false)),
            "rust" if self.cursor.sees("{") => return self.items(),
            "use" => {
                self.next();
                self.list(|lexer| lexer.rust(Piece::Type));
                self.keyword("as");
            }
            "option" => {
                if self.name() && self.next().is_none() && self.punctuation(":") {
                    self.rust(Piece::Type);
                    if self.punctuation("=") {
                        self.rust(Piece::Expression);
                    }
                }
                if matches!(self.tokens.last(), Some((_, Token::Fixed(";"), _))) {
                    return;
                }
            }
            "token_source" => self.rust(Piece::Type),
            "chain" if self.until(&[":", ";"]) == Some(":") => self.rust(Piece::Type),
            "chain" => return,
            "map" if self.cursor.next_word().1.sees(";") => _ = self.keyword("keep_chains"),
            _ => {}
        }
        self.until(&[";"]);
    }

    /// Reports text that starts no declaration, and goes on at a line that may start one.
    fn unknown_declaration(&mut self, word: &str, after: Cursor) {
        let indentation = self.cursor.indentation().unwrap_or(0);
        self.next();
        if let Some((start, token, end)) = self.tokens.pop() {
            let fault = match token {
                Token::Invalid(fault) => *fault,
                _ => errors::no_declaration(Span::new(start, end), &token, word, after),
            };
            self.tokens.push((start, Token::Invalid(Box::new(fault)), end));
        }
        while self.cursor.peek().is_some() {
            self.cursor.eat_while(|c| c != '\n');
            self.cursor.skip_blanks();
            let is_outdented = self.cursor.indentation().is_some_and(|own| own <= indentation);
            if self.cursor.rest().starts_with("/*") || is_outdented && self.cursor.sees_word() {
                break;
            }
        }
    }

    /// What follows `token` or `skip`.
    fn scan_rules(&mut self) {
        if matches!(self.tokens.last(), Some((_, Token::Fixed("token"), _))) {
            self.name();
            if self.punctuation(":") {
                self.rust(Piece::Type);
            }
        }
        self.member_until_end(SCAN_WORDS, true);
    }

    /// Takes notation up to the `;`, but not the `}` of the enclosing block.
    fn member_until_end(&mut self, keywords: &[&'static str], has_regexes: bool) {
        loop {
            let (word, after) = self.cursor.next_word();
            let starts_next = self.cursor.ahead().indentation().is_some()
                && has_regexes
                && !word.is_empty()
                && !keywords.contains(&word)
                && !after.sees(")");
            if starts_next || self.cursor.sees("}") || self.cursor.ahead().peek().is_none() {
                return self.supply_semicolon();
            }
            let is_argument = matches!(self.tokens.last(), Some((_, Token::Fixed("("), _)));
            match self.next_with(if is_argument { &[] } else { keywords }, has_regexes) {
                Some(";") => return,
                Some("=>") => {
                    self.rust(Piece::Expression);
                    return self.end_member();
                }
                _ => {}
            }
        }
    }

    /// `… { member* }`, where each member starts with one of `keywords`.
    fn braced(&mut self, keywords: &[&'static str], member: fn(&mut Self)) {
        if self.until(&["{", ";"]) != Some("{") {
            return;
        }
        while self.cursor.ahead().peek().is_some() && !self.punctuation("}") {
            if self.next_with(keywords, false) != Some(";") {
                member(self);
            }
        }
    }

    /// The braces after `rust`.
    fn items(&mut self) {
        self.cursor.skip_blanks();
        let open = self.cursor.at;
        self.cursor.bump();
        let token = match rust::close_group(&mut self.cursor, open) {
            Ok(()) => Token::Items(self.code(open + 1..self.cursor.at - 1)),
            Err(fault) => {
                // Nothing tells where the block was meant to end.
                self.cursor.at = self.cursor.text.len();
                Token::Invalid(fault)
            }
        };
        self.push(open, token);
    }

    /// Takes notation up to and including one of `stops`, and says which it was.
    fn until(&mut self, stops: &[&str]) -> Option<&'static str> {
        let mut depth = 0usize;
        while self.cursor.ahead().peek().is_some() {
            let Some(fixed) = self.next() else { continue };
            if stops.contains(&fixed) {
                return Some(fixed);
            }
            self.track_depth(fixed, &mut depth);
        }
        None
    }

    /// Counts the bracket just taken, and makes it invalid if it is one too many.
    fn track_depth(&mut self, fixed: &str, depth: &mut usize) {
        match fixed {
            "(" | "[" | "<" => *depth += 1,
            ")" | "]" | ">" => *depth = depth.saturating_sub(1),
            _ => {}
        }
        if *depth > MAX_DEPTH
            && let Some((start, token, end)) = self.tokens.last_mut()
        {
            let message = format!("groups nest more than {MAX_DEPTH} deep");
            let fault = syntax_error(Span::new(*start, *end), message);
            *token = Token::Invalid(Box::new(fault.help("make an inner group a rule of its own")));
        }
    }

    fn next(&mut self) -> Option<&'static str> {
        self.next_with(&[], false)
    }

    /// Takes one token of the notation, and gives its text if that is fixed.
    fn next_with(&mut self, keywords: &[&'static str], has_regexes: bool) -> Option<&'static str> {
        if let Some(keyword) = keywords.iter().find(|keyword| self.keyword(keyword)) {
            return Some(keyword);
        }
        self.cursor.skip_blanks();
        self.cursor.peek()?;
        let start = self.cursor.at;
        let token = notation::token(&mut self.cursor, self.instance.as_ref(), has_regexes);
        let fixed = if let Ok(Token::Fixed(fixed)) = token { Some(fixed) } else { None };
        self.push(start, token.unwrap_or_else(Token::Invalid));
        fixed
    }

    /// Takes `keyword` if it comes next.
    fn keyword(&mut self, keyword: &'static str) -> bool {
        self.cursor.ahead().word() == keyword && self.punctuation(keyword)
    }

    /// Takes `text` if it comes next.
    fn punctuation(&mut self, text: &'static str) -> bool {
        let mut ahead = self.cursor.ahead();
        let start = ahead.at;
        let found = ahead.eat(text);
        if found {
            self.cursor = ahead;
            self.push(start, Token::Fixed(text));
        }
        found
    }

    /// Takes a name if one comes next.
    fn name(&mut self) -> bool {
        let found = self.cursor.sees_word();
        if found {
            self.next();
        }
        found
    }

    /// Takes `(element, …)` if it comes next.
    fn list(&mut self, element: fn(&mut Self)) {
        if self.punctuation("(") {
            element(self);
            while self.punctuation(",") {
                element(self);
            }
            self.punctuation(")");
        }
    }

    /// Takes a piece of Rust if one comes next.
    fn rust(&mut self, piece: Piece) {
        let start = self.cursor.ahead().at;
        let taken = rust::piece(&mut self.cursor, piece);
        self.push_rust(start, taken, piece);
    }

    fn push_rust(&mut self, start: usize, taken: Result<Range<usize>, Fault>, piece: Piece) {
        match taken {
            Ok(range) if range.is_empty() => {}
            Ok(range) if piece == Piece::Type => self.push(start, Token::Type(self.code(range))),
            Ok(range) => self.push(start, Token::Expression(self.code(range))),
            Err(fault) => self.push(start, Token::Invalid(fault)),
        }
    }

    fn code(&self, range: Range<usize>) -> Code {
        let text = &self.cursor.text[range.clone()];
        match &self.instance {
            Some(instance) if text.contains('$') => instance.rust(self.cursor, range),
            _ => Code::new(text, self.cursor.span(range.start, range.end)),
        }
    }

    /// Takes the `;` that ends a member of a block. There always is one afterwards, since that is
    /// where the parser takes up its work again after an error.
    fn end_member(&mut self) {
        if self.punctuation(";") {
            return;
        }
        let ahead = self.cursor.ahead();
        let has_failed = self.has_failed();
        let is_over = ahead.indentation().is_some() || ahead.sees("}") || ahead.peek().is_none();
        let is_empty = matches!(self.tokens.last(), Some((_, Token::Fixed(";" | "{" | "}"), _)));
        if is_over && !has_failed && !is_empty {
            return self.supply_semicolon();
        }
        if !has_failed {
            self.next();
        }
        while !self.punctuation(";") {
            if self.cursor.sees("}") || self.cursor.ahead().peek().is_none() {
                return self.push(self.cursor.at, Token::Fixed(";"));
            }
            // The member has its error already.
            if let Ok(Some((rust::Kind::Open, open))) = rust::token(&mut self.cursor) {
                let _ = rust::close_group(&mut self.cursor, open);
            }
        }
    }

    fn has_failed(&self) -> bool {
        matches!(self.tokens.last(), Some((_, Token::Invalid(_), _)))
    }

    fn supply_semicolon(&mut self) {
        // A token that is not closed has taken the `;` with it.
        if !self.has_failed() {
            self.faults.push(errors::missing_semicolon(self.cursor.offset()));
        }
        self.push(self.cursor.at, Token::Fixed(";"));
    }

    fn push(&mut self, start: usize, token: Token) {
        let span = self.cursor.span(start, self.cursor.at.max(start));
        self.tokens.push((span.start, token, span.end));
    }
}
