//! Reads an expression of C as the expression of LIDO that means the same.
//!
//! `a > 0 ? a * 2 : n++` becomes `IF(GT(a, 0), MUL(a, 2), SUB(n = ADD(n, 1), 1))`. What LIDO cannot
//! say, such as an address or `sizeof`, makes the whole no simple expression.

use super::ast::{ASSIGN, Expr, ExprKind, SymbolRef};
use super::token::{Lexeme, Token};
use crate::model::Name;

/// The most tokens of a simple expression. This also bounds the depth of the recursion.
const LONGEST: usize = 200;

/// The binary operators with LIDO's names for them, from those that bind least.
const LEVELS: [&[(&str, &str)]; 10] = [
    &[("||", "OR")],
    &[("&&", "AND")],
    &[("|", "BITOR")],
    &[("^", "BITXOR")],
    &[("&", "BITAND")],
    &[("==", "EQ"), ("!=", "NE")],
    &[("<", "LT"), ("<=", "LE"), (">", "GT"), (">=", "GE")],
    &[("<<", "<<"), (">>", ">>")],
    &[("+", "ADD"), ("-", "SUB")],
    &[("*", "MUL"), ("/", "DIV"), ("%", "MOD")],
];

/// The operators that compute and assign.
#[rustfmt::skip]
const UPDATES: [(&str, &str); 10] = [
    ("+=", "ADD"), ("-=", "SUB"), ("*=", "MUL"), ("/=", "DIV"), ("%=", "MOD"), ("&=", "BITAND"),
    ("|=", "BITOR"), ("^=", "BITXOR"), ("<<=", "<<"), (">>=", ">>"),
];

const NUMBERS: [&str; 7] = ["int", "char", "short", "long", "unsigned", "float", "double"];

/// The expression that `lexemes` are, if they are a simple one.
pub(super) fn expression(lexemes: &[Lexeme]) -> Option<Expr> {
    let mut parser = Parser { rest: Some(lexemes).filter(|all| all.len() <= LONGEST)? };
    parser.sequence().filter(|_| parser.rest.is_empty())
}

/// `function(arguments)`, of which there is at least one.
pub(super) fn call(function: &str, arguments: Vec<Expr>) -> Expr {
    let span = arguments[0].span;
    Expr { kind: ExprKind::Call(Name::new(function, span), arguments), span }
}

/// `function(operand, number)`
fn with_number(function: &str, operand: Expr, number: i64) -> Expr {
    let number = Expr { kind: ExprKind::Integer(number), span: operand.span };
    call(function, vec![operand, number])
}

/// `target = value(target)`, if `target` is a name.
fn update(target: Expr, value: impl FnOnce(Expr) -> Expr) -> Option<Expr> {
    matches!(target.kind, ExprKind::Name(_))
        .then(|| call(ASSIGN, vec![target.clone(), value(target)]))
}

struct Parser<'a> {
    rest: &'a [Lexeme],
}

impl<'a> Parser<'a> {
    fn next(&mut self) -> Option<&'a Lexeme> {
        self.rest.split_off_first()
    }

    fn take(&mut self, mark: &str) -> bool {
        self.rest.first().is_some_and(|next| next.is(mark)) && self.next().is_some()
    }

    /// Takes the first of `choices` whose mark is next, and gives what stands beside it.
    fn choose<T: Copy>(&mut self, choices: &[(&str, T)]) -> Option<T> {
        choices.iter().find(|choice| self.take(choice.0)).map(|choice| choice.1)
    }

    fn list(&mut self) -> Option<Vec<Expr>> {
        let mut all = vec![self.assignment()?];
        while self.take(",") {
            all.push(self.assignment()?);
        }
        Some(all)
    }

    fn sequence(&mut self) -> Option<Expr> {
        let mut all = self.list()?;
        if all.len() == 1 { all.pop() } else { Some(call("ORDER", all)) }
    }

    fn assignment(&mut self) -> Option<Expr> {
        let left = self.binary(0)?;
        if self.take("?") {
            let then = self.sequence().filter(|_| self.take(":"))?;
            return Some(call("IF", vec![left, then, self.assignment()?]));
        }
        let operator = self.choose(&UPDATES);
        if operator.is_none() && !self.take("=") {
            return Some(left);
        }
        let right = self.assignment()?;
        update(left, |old| match operator {
            Some(function) => call(function, vec![old, right]),
            None => right,
        })
    }

    /// An expression whose operators bind at least as tightly as those of level `least`.
    fn binary(&mut self, least: usize) -> Option<Expr> {
        let mut left = self.unary()?;
        while let Some((level, function)) =
            (least..LEVELS.len()).find_map(|level| Some((level, self.choose(LEVELS[level])?)))
        {
            left = call(function, vec![left, self.binary(level + 1)?]);
        }
        Some(left)
    }

    fn unary(&mut self) -> Option<Expr> {
        if let Some(function) = self.choose(&[("-", "NEG"), ("!", "NOT"), ("+", "IDENTICAL")]) {
            return Some(call(function, vec![self.unary()?]));
        }
        if self.take("~") {
            return Some(with_number("BITXOR", self.unary()?, -1));
        }
        if let Some(step) = self.choose(&[("++", 1), ("--", -1)]) {
            return update(self.unary()?, |old| with_number("ADD", old, step));
        }
        match self.cast() {
            Some(ty) if ty.text == "void" => Some(call("VOIDEN", vec![self.unary()?])),
            Some(ty) => Some(call("CAST", vec![name(ty), self.unary()?])),
            None => self.postfix(),
        }
    }

    /// The type in `(T)`, if that is next and is no operand itself.
    fn cast(&mut self) -> Option<Name> {
        let [open, Lexeme { token: Token::Name(ty), span, .. }, close, next, ..] = self.rest else {
            return None;
        };
        let is_type = NUMBERS.contains(&ty.as_str()) || ty == "void";
        let is_cast =
            open.is("(") && close.is(")") && (is_type || !matches!(next.token, Token::Fixed(_)));
        is_cast.then(|| {
            self.rest = &self.rest[3..];
            Name::new(ty, *span)
        })
    }

    fn postfix(&mut self) -> Option<Expr> {
        let mut value = self.primary()?;
        loop {
            value = if self.take("(") {
                let is_empty = self.rest.first()?.is(")");
                let arguments = if is_empty { Vec::new() } else { self.list()? };
                let ExprKind::Name(function) = value.kind else { return None };
                let kind = ExprKind::Call(function.name, arguments);
                self.take(")").then_some(Expr { kind, span: value.span })?
            } else if self.take("[") {
                call("INDEX", vec![value, self.sequence().filter(|_| self.take("]"))?])
            } else if self.take(".") || self.take("->") {
                call("SELECT", vec![value, self.primary()?])
            } else if let Some(step) = self.choose(&[("++", 1), ("--", -1)]) {
                with_number("SUB", update(value, |old| with_number("ADD", old, step))?, step)
            } else {
                return Some(value);
            };
        }
    }

    fn primary(&mut self) -> Option<Expr> {
        let Lexeme { token, span, .. } = self.next()?;
        let kind = match token {
            Token::Name(word) if word != "sizeof" => return Some(name(Name::new(word, *span))),
            Token::Integer(value) => ExprKind::Integer(*value as i64),
            Token::Character(value) => ExprKind::Integer((*value).into()),
            Token::Real(value) => ExprKind::Real(*value),
            Token::Text(text) => {
                let mut text = text.clone();
                while let [Lexeme { token: Token::Text(more), .. }, rest @ ..] = self.rest {
                    text.push_str(more);
                    self.rest = rest;
                }
                ExprKind::Text(text)
            }
            Token::Fixed("(") => return self.sequence().filter(|_| self.take(")")),
            _ => return None,
        };
        Some(Expr { kind, span: *span })
    }
}

/// The expression that is `name`.
pub(super) fn name(name: Name) -> Expr {
    Expr { span: name.span, kind: ExprKind::Name(SymbolRef { name, index: None }) }
}
