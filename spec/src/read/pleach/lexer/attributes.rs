//! The tokens of attribute declarations, blocks and statements, where Rust and notation alternate.

use super::super::rust::{self, Piece};
use super::super::token::{Token, syntax_error};
use super::Lexer;
use crate::model::Name;

/// The innermost braces around a member. Each kind may hold only those after it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Braces {
    Block,
    Later,
    At,
}

impl Lexer<'_> {
    /// `pub syn A.x, B.y(p: T): T circular(e) = e;`
    pub(super) fn attribute(&mut self) {
        self.keyword("pub");
        if ["syn", "inh", "collect"].into_iter().any(|direction| self.keyword(direction)) {
            loop {
                if self.name() && self.punctuation(".") {
                    self.name();
                }
                self.parameters();
                if !self.punctuation(",") {
                    break;
                }
            }
            if self.punctuation(":") {
                self.rust(Piece::Type);
            }
            if self.keyword("circular") || self.keyword("on_cycle") {
                self.list(|lexer| lexer.rust(Piece::Expression));
            }
            if self.punctuation("=") {
                self.rust(Piece::Expression);
                self.clauses();
            }
        }
        self.end_member();
    }

    fn parameters(&mut self) {
        self.list(|lexer| {
            if lexer.name() && lexer.punctuation(":") {
                lexer.rust(Piece::Type);
            }
        });
    }

    /// What follows `role`, `symbol` or `rule`.
    pub(super) fn block(&mut self, keyword: &str) {
        if keyword == "role" && self.name() {
            self.parameters();
        }
        let mut depth = 0;
        while self.cursor.ahead().peek().is_some() {
            let previous = match self.tokens.last() {
                Some((_, Token::Fixed(fixed), _)) => fixed,
                _ => "",
            };
            let needs_name = matches!(previous, "symbol" | "rule" | "listof" | "," | "::" | ":");
            let precedes_name = self.cursor.next_word().1.sees_word();
            if previous == "::=" && precedes_name && self.keyword("listof") {
                continue;
            }
            if !needs_name && precedes_name && self.keyword("is") {
                self.role_uses();
                continue;
            }
            match self.next() {
                Some(";") => return,
                Some("{") => return self.members(Braces::Block),
                Some(fixed) => self.track_depth(fixed, &mut depth),
                None => {}
            }
        }
    }

    fn role_uses(&mut self) {
        while self.name() {
            self.list(|lexer| lexer.rust(Piece::Element));
            if !self.punctuation(",") {
                break;
            }
        }
    }

    /// What follows the `{` of a block, a `later` or an `at`.
    fn members(&mut self, within: Braces) {
        let open = self.cursor.span(self.cursor.at - 1, self.cursor.at);
        loop {
            self.skip_semicolons();
            if self.punctuation("}") {
                return;
            }
            let (word, after) = self.cursor.next_word();
            let (second, after_second) = after.next_word();
            let has_operand = !matches!(second, "" | "if" | "after" | "as");
            let starts_declaration =
                has_operand && matches!(word, "rule" | "symbol" | "role" | "chain" | "token");
            if starts_declaration || self.cursor.ahead().peek().is_none() {
                self.faults.push(syntax_error(open, "this `{` is never closed"));
                return self.push(self.cursor.at, Token::Fixed("}"));
            }
            match word {
                "syn" | "inh" | "collect" | "pub" if has_operand => self.attribute(),
                "at" if has_operand && after_second.sees("{") => self.inner(Braces::At, within),
                "later" if after.sees("{") => self.inner(Braces::Later, within),
                _ => {
                    self.statement(word, has_operand);
                    self.end_member();
                }
            }
        }
    }

    /// `at point { … }` or `later { … }`
    fn inner(&mut self, braces: Braces, within: Braces) {
        if braces <= within {
            let message = match (braces, within) {
                (Braces::At, _) => "an `at` cannot stand inside another",
                (_, Braces::At) => "a `later` stands around an `at`, not inside it",
                _ => "a `later` cannot stand inside another",
            };
            let start = self.cursor.ahead().at;
            let _ = rust::token(&mut self.cursor);
            let fault = self.cursor.fault(start, message);
            let _ = rust::piece(&mut self.cursor, Piece::Type);
            if let Ok(Some((rust::Kind::Open, open))) = rust::token(&mut self.cursor) {
                let _ = rust::close_group(&mut self.cursor, open);
            }
            return self.faults.push(*fault);
        }
        if !self.keyword("later") {
            self.keyword("at");
            self.name();
        }
        self.punctuation("{");
        self.members(braces);
    }

    fn statement(&mut self, word: &str, has_operand: bool) {
        match word {
            _ if self.sees_child_roles() => {
                self.name();
                self.keyword("is");
                return self.role_uses();
            }
            "start" if has_operand => {
                self.keyword("start");
                self.target();
            }
            "forward" if self.sees_forwarded_tree() => {
                self.keyword("forward");
                self.rust(Piece::Expression);
            }
            "let" if self.sees_pattern() => {
                self.keyword("let");
                self.pattern();
                if self.punctuation(":") {
                    self.rust(Piece::Type);
                }
            }
            "let" | "tree" if has_operand => {
                let is_local = self.keyword("let") || !self.keyword("tree");
                self.name();
                if self.punctuation(":") {
                    if is_local {
                        self.rust(Piece::Type);
                    } else {
                        self.name();
                    }
                }
            }
            _ if self.sees_stretch() => {
                self.name();
                self.punctuation("..");
                self.name();
                self.keyword("is");
                return self.role_uses();
            }
            _ => self.head(),
        }
        if self.punctuation("+=") || self.punctuation("=") {
            self.rust(Piece::Expression);
        }
        self.clauses();
    }

    /// Whether the next word is followed by what can only start an expression of its own.
    fn sees_forwarded_tree(&self) -> bool {
        let after = self.cursor.next_word().1;
        !matches!(after.next_word().0, "" | "after" | "as") || after.sees("{")
    }

    /// Whether the next word is followed by brackets, or by a name and brackets.
    fn sees_pattern(&self) -> bool {
        let (_, after) = self.cursor.next_word().1.next_word();
        ["(", "[", "{"].iter().any(|bracket| after.sees(bracket))
    }

    /// Takes the pattern of a `let` as its name.
    fn pattern(&mut self) {
        let start = self.cursor.ahead().at;
        self.cursor = self.cursor.next_word().1;
        let open = self.cursor.at;
        self.cursor.bump();
        let token = match rust::close_group(&mut self.cursor, open) {
            Ok(()) => {
                let code = self.code(start..self.cursor.at);
                Token::Name(Name::new(code.text(), code.span()))
            }
            Err(fault) => Token::Invalid(fault),
        };
        self.push(start, token);
    }

    fn sees_child_roles(&self) -> bool {
        let (child, after) = self.cursor.next_word();
        let (second, after) = after.next_word();
        !child.is_empty() && second == "is" && after.sees_word()
    }

    fn sees_stretch(&self) -> bool {
        let (from, mut after) = self.cursor.next_word();
        !from.is_empty() && after.eat("..")
    }

    /// An effect, or what stands before `=` or `+=`.
    fn head(&mut self) {
        let start = self.cursor.ahead();
        let taken = rust::piece(&mut self.cursor, Piece::Head);
        let mut operator = self.cursor.ahead();
        let operator_start = operator.at;
        let _ = rust::token(&mut operator);
        let end = self.cursor.at;
        match (&taken, &operator.text[operator_start..operator.at]) {
            (Ok(_), "=") => {
                self.cursor = start;
                self.target();
                if self.cursor.at < end {
                    let help = "`=` computes `self.attribute`, `child.attribute` or a chain";
                    self.cursor.at = end;
                    let fault = self.cursor.fault(start.at, "this cannot be assigned to");
                    self.push(start.at, Token::Invalid(Box::new(fault.help(help))));
                }
            }
            (Ok(range), "+=") => {
                let text = &self.cursor.text[range.clone()];
                self.cursor = start;
                if let Some(dot) = text.rfind('.') {
                    self.cursor.at += text[..dot].trim_end().len();
                    self.push_rust(start.at, Ok(start.at..self.cursor.at), Piece::Head);
                    self.punctuation(".");
                    self.name();
                } else {
                    self.cursor.at = end.max(start.at);
                    let help = "a step of a chain is written `chain = chain + value;`";
                    let fault =
                        self.cursor.fault(start.at, "`+=` needs `owner.attribute` before it");
                    self.push(start.at, Token::Invalid(Box::new(fault.help(help))));
                }
            }
            (Ok(_), text) if text.ends_with('=') => {
                self.cursor = operator;
                let fault =
                    operator.fault(operator_start, format!("`{text}` is not a computation"));
                let help = "an attribute is computed once with `=`, or accumulated with `+=`";
                self.push(operator_start, Token::Invalid(Box::new(fault.help(help))));
            }
            _ => self.push_rust(start.at, taken, Piece::Head),
        }
    }

    /// `chain`, `owner.attribute`, `list[i].attribute` or `self.f(x)`
    fn target(&mut self) {
        if self.name() && self.punctuation("[") {
            self.name();
            self.punctuation("]");
        }
        if self.punctuation(".") {
            self.name();
            self.list(|lexer| {
                lexer.name();
            });
        }
    }

    /// `if condition` and `after a.x, b.y`
    fn clauses(&mut self) {
        loop {
            if self.keyword("if") {
                self.rust(Piece::Expression);
            } else if self.keyword("after") {
                self.rust(Piece::Element);
                while self.punctuation(",") {
                    self.rust(Piece::Element);
                }
            } else {
                return;
            }
        }
    }
}
