//! Reads a function of C whose values are those of LIDO: numbers, texts and the library's handles.
//!
//! Its statements become a few kinds that Rust has too. Every jump is a `goto`, so
//! `while (c) { if (d) break; s; }` becomes
//!
//! ```text
//! { loop { if (!c) goto end_1; if (d) goto end_1; s; next_1: } end_1: }
//! ```
//!
//! All variables move to the start of the function, each under a name of its own. A pointer, an
//! array, a struct or a `static` variable makes the function no simple one.

use super::ast::{ASSIGN, Expr, ExprKind};
use super::c_expression::{call, expression, name};
use super::token::{Lexeme, word};
use crate::model::Name;

/// How deep statements may nest. Reading and translating them recurse.
const MAX_NESTING: usize = 100;

/// A simple function. Types have the names that LIDO has for them.
pub(crate) struct CFunction {
    pub(crate) result: Name,
    /// The type and name of each parameter, and then of each other variable.
    pub(crate) variables: Vec<(Name, Name)>,
    pub(crate) parameter_count: usize,
    pub(crate) body: Vec<CStatement>,
}

/// A statement of a simple function.
pub(crate) enum CStatement {
    Do(Expr),
    If(Expr, Vec<CStatement>, Vec<CStatement>),
    /// Repeats until a `Goto` or a `Return` leaves it.
    Loop(Vec<CStatement>),
    Block(Vec<CStatement>),
    Goto(String),
    Label(String),
    Return(Option<Expr>),
}

/// The function that `definition` defines, if it is a simple one.
pub(super) fn function(definition: &[Lexeme]) -> Option<CFunction> {
    let mut parser = Parser { rest: definition, ..Parser::default() };
    while ["static", "extern", "inline"].iter().any(|storage| parser.take(storage)) {}
    let base = parser.base_type()?;
    let (result, _) = parser.declarator(&base)?;
    let list = parser.parenthesized()?;
    let body = std::mem::take(&mut parser.rest);
    if !matches!(list, [only] if is_word(only, "void")) && !list.is_empty() {
        for parameter in list.split(|lexeme| lexeme.is(",")) {
            parser.rest = parameter;
            let base = parser.base_type()?;
            let (ty, name) = parser.declarator(&base).filter(|_| parser.rest.is_empty())?;
            parser.declare(ty, name);
        }
    }
    let parameter_count = parser.variables.len();
    parser.rest = body;
    parser.expect("{")?;
    let body = parser.block()?;
    Some(CFunction { result, variables: parser.variables, parameter_count, body })
}

fn is_word(lexeme: &Lexeme, text: &str) -> bool {
    word(lexeme).is_some_and(|word| word.text == text)
}

/// Where `break`, `continue` and the labels of a `switch` lead.
#[derive(Clone, Default)]
struct Jumps {
    end: Option<String>,
    next: Option<String>,
}

#[derive(Default)]
struct Parser<'a> {
    rest: &'a [Lexeme],
    variables: Vec<(Name, Name)>,
    /// The variables in scope, innermost last: the name in C, and the one that stands for it.
    visible: Vec<(String, String)>,
    jumps: Jumps,
    /// The value and the label of each `case` of the innermost `switch`. `default` has no value.
    cases: Vec<(Option<Expr>, String)>,
    label_count: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    /// Takes the mark or word `text`, if it is next.
    fn take(&mut self, text: &str) -> bool {
        let is_next = self.rest.first().is_some_and(|next| next.is(text) || is_word(next, text));
        is_next && self.rest.split_off_first().is_some()
    }

    fn expect(&mut self, text: &str) -> Option<()> {
        self.take(text).then_some(())
    }

    fn word(&mut self) -> Option<Name> {
        word(self.rest.split_off_first()?)
    }

    /// Takes all before the first of `marks` that is outside parentheses.
    fn up_to(&mut self, marks: &[&str]) -> Option<&'a [Lexeme]> {
        let mut depth = 0;
        let end = self.rest.iter().position(|lexeme| {
            let is_end = depth == 0 && marks.iter().any(|mark| lexeme.is(mark));
            depth += i32::from(lexeme.is("(")) - i32::from(lexeme.is(")"));
            is_end
        })?;
        self.rest.split_off(..end)
    }

    fn parenthesized(&mut self) -> Option<&'a [Lexeme]> {
        self.expect("(")?;
        self.up_to(&[")"]).filter(|_| self.take(")"))
    }

    fn expression(&self, lexemes: &[Lexeme]) -> Option<Expr> {
        let mut expr = expression(lexemes)?;
        self.rename(&mut expr);
        Some(expr)
    }

    /// The expression up to `mark`, which is taken too. The inner `None` says that there is none.
    fn optional_expression(&mut self, mark: &str) -> Option<Option<Expr>> {
        let lexemes = self.up_to(&[mark]).filter(|_| self.take(mark))?;
        if lexemes.is_empty() { Some(None) } else { self.expression(lexemes).map(Some) }
    }

    fn condition(&mut self) -> Option<Expr> {
        let lexemes = self.parenthesized()?;
        self.expression(lexemes)
    }

    fn rename(&self, expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Name(reference) => {
                let found = self.visible.iter().rfind(|(in_c, _)| *in_c == reference.name.text);
                if let Some((_, own)) = found {
                    reference.name.text.clone_from(own);
                }
            }
            ExprKind::Call(function, arguments) => {
                // What follows `.` is a field, and no variable.
                let count = if function.text == "SELECT" { 1 } else { arguments.len() };
                arguments.iter_mut().take(count).for_each(|argument| self.rename(argument));
            }
            _ => {}
        }
    }

    fn base_type(&mut self) -> Option<Name> {
        while self.take("const") || self.take("register") {}
        self.word().filter(|ty| ty.text != "static" && ty.text != "struct")
    }

    /// The type and the name that the next declarator declares.
    fn declarator(&mut self, base: &Name) -> Option<(Name, Name)> {
        let is_text = base.text == "char" && self.take("*");
        Some((if is_text { Name::new("CharPtr", base.span) } else { base.clone() }, self.word()?))
    }

    /// Brings a variable into scope, and gives the expression that names it.
    fn declare(&mut self, ty: Name, in_c: Name) -> Expr {
        let own = Name::new(format!("{in_c}_v{}", self.variables.len()), in_c.span);
        self.visible.push((in_c.text, own.text.clone()));
        self.variables.push((ty, own.clone()));
        name(own)
    }

    fn new_label(&mut self, purpose: &str) -> String {
        self.label_count += 1;
        format!("{purpose}_{}", self.label_count)
    }

    /// The statements up to the `}` of a block whose `{` has been taken.
    fn block(&mut self) -> Option<Vec<CStatement>> {
        let (mut all, outer) = (Vec::new(), self.visible.len());
        while !self.take("}") {
            self.statement(&mut all)?;
        }
        self.visible.truncate(outer);
        Some(all)
    }

    /// One statement. A block is not wrapped, so that the labels in it are in the result itself.
    fn branch(&mut self) -> Option<Vec<CStatement>> {
        let mut all = Vec::new();
        // A label belongs to the statement after it.
        while matches!(all.last(), None | Some(CStatement::Label(_))) {
            self.statement(&mut all)?;
        }
        match &mut all[..] {
            [CStatement::Block(inner)] => Some(std::mem::take(inner)),
            _ => Some(all),
        }
    }

    /// Adds the next statement, or the next label, to `all`.
    fn statement(&mut self, all: &mut Vec<CStatement>) -> Option<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return None;
        }
        let statement = self.statement_or_label()?;
        all.push(statement);
        self.depth -= 1;
        Some(())
    }

    fn statement_or_label(&mut self) -> Option<CStatement> {
        let start = self.rest;
        let first = self.rest.split_off_first()?;
        let keyword = word(first).unwrap_or_default().text;
        let jump = |label: Option<String>, parser: &mut Self| {
            parser.expect(";").and(label).map(CStatement::Goto)
        };
        match keyword.as_str() {
            _ if first.is("{") => self.block().map(CStatement::Block),
            "if" => {
                let (condition, then) = (self.condition()?, self.branch()?);
                let otherwise = if self.take("else") { self.branch()? } else { Vec::new() };
                Some(CStatement::If(condition, then, otherwise))
            }
            "while" | "do" | "for" => self.repetition(&keyword),
            "switch" => self.switch(),
            "case" | "default" => {
                let (value, label) = (self.optional_expression(":")?, self.new_label("case"));
                self.cases.push((value, label.clone()));
                Some(CStatement::Label(label))
            }
            "break" => jump(self.jumps.end.clone(), self),
            "continue" => jump(self.jumps.next.clone(), self),
            "goto" => jump(self.word().map(|label| format!("label_{label}")), self),
            "return" => self.optional_expression(";").map(CStatement::Return),
            _ if !keyword.is_empty() && self.take(":") => {
                Some(CStatement::Label(format!("label_{keyword}")))
            }
            _ => {
                self.rest = start;
                self.declaration_or_expression()
            }
        }
    }

    fn declaration_or_expression(&mut self) -> Option<CStatement> {
        let is_declaration = matches!(self.rest, [first, second, ..]
            if is_word(first, "char") || word(first).and(word(second)).is_some());
        if !is_declaration {
            let expr = self.optional_expression(";")?;
            return Some(expr.map_or(CStatement::Block(Vec::new()), CStatement::Do));
        }
        let (base, mut assignments) = (self.base_type()?, Vec::new());
        loop {
            let (ty, name) = self.declarator(&base)?;
            let variable = self.declare(ty, name);
            if self.take("=") {
                let lexemes = self.up_to(&[",", ";"])?;
                let value = self.expression(lexemes)?;
                assignments.push(CStatement::Do(call(ASSIGN, vec![variable, value])));
            }
            if !self.take(",") {
                return self.expect(";").map(|()| CStatement::Block(assignments));
            }
        }
    }

    /// The loop that starts with `keyword`.
    fn repetition(&mut self, keyword: &str) -> Option<CStatement> {
        let (end, next) = (self.new_label("end"), self.new_label("next"));
        let test = |condition: Expr| {
            let leave = vec![CStatement::Goto(end.clone())];
            CStatement::If(call("NOT", vec![condition]), leave, Vec::new())
        };
        let outer_variables = self.visible.len();
        let (mut all, mut round, mut last) = (Vec::new(), Vec::new(), None);
        if keyword == "while" {
            round.push(test(self.condition()?));
        } else if keyword == "for" {
            self.expect("(")?;
            all.push(self.declaration_or_expression()?);
            round.extend(self.optional_expression(";")?.map(test));
            last = self.optional_expression(")")?.map(CStatement::Do);
        }
        let jumps = Jumps { end: Some(end.clone()), next: Some(next.clone()) };
        let outer_jumps = std::mem::replace(&mut self.jumps, jumps);
        round.extend(self.branch()?);
        self.jumps = outer_jumps;
        if keyword == "do" {
            self.expect("while")?;
            last = Some(test(self.condition()?));
            self.expect(";")?;
        }
        self.visible.truncate(outer_variables);
        round.extend([CStatement::Label(next)].into_iter().chain(last));
        all.extend([CStatement::Loop(round), CStatement::Label(end)]);
        Some(CStatement::Block(all))
    }

    /// A `switch` is a test and a jump for each `case`, and then its body.
    fn switch(&mut self) -> Option<CStatement> {
        let (value, end) = (self.condition()?, self.new_label("end"));
        let chosen = self.declare(Name::new("long", value.span), Name::new("switch", value.span));
        let outer_end = self.jumps.end.replace(end.clone());
        let outer_cases = std::mem::take(&mut self.cases);
        let body = self.branch()?;
        self.jumps.end = outer_end;
        let mut all = vec![CStatement::Do(call(ASSIGN, vec![chosen.clone(), value]))];
        let mut otherwise = end.clone();
        for (value, label) in std::mem::replace(&mut self.cases, outer_cases) {
            match value {
                Some(value) => {
                    let test = call("EQ", vec![chosen.clone(), value]);
                    all.push(CStatement::If(test, vec![CStatement::Goto(label)], Vec::new()));
                }
                None => otherwise = label,
            }
        }
        all.push(CStatement::Goto(otherwise));
        all.extend(body);
        all.push(CStatement::Label(end));
        Some(CStatement::Block(all))
    }
}
