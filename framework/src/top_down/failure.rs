//! The farthest failure of a match, and the syntax error that tells of it.

use super::{Expr, ExprId};
use crate::parse::{UNEXPECTED, expected};
use crate::scan::visible;
use crate::{Diagnostic, Span};

/// The most characters of the input that a message quotes.
const MAX_QUOTED: usize = 24;

/// What failed at the greatest offset where anything did.
pub(super) struct Farthest {
    at: u32,
    expected: Vec<ExprId>,
    /// For each expression, one more than the offset at which it was last expected.
    stamps: Vec<u32>,
    /// The contexts that are open, with their starts.
    open: Vec<(ExprId, u32)>,
    /// The innermost context that had consumed something when `at` was reached.
    context: Option<(ExprId, u32)>,
    /// The greatest end of anything matched, other than skipped text.
    matched_up_to: u32,
}

impl Farthest {
    pub(super) fn new(expressions: usize) -> Self {
        let stamps = vec![0; expressions];
        let (expected, open) = Default::default();
        Farthest { at: 0, expected, stamps, open, context: None, matched_up_to: 0 }
    }

    #[inline]
    pub(super) fn matched(&mut self, end: u32) {
        self.matched_up_to = self.matched_up_to.max(end);
    }

    #[inline]
    pub(super) fn expect(&mut self, expr: ExprId, at: u32) {
        if at > self.at {
            self.at = at;
            self.expected.clear();
            self.context = self.open.iter().rev().find(|context| context.1 < at).copied();
        }
        if at == self.at && self.stamps[expr as usize] != at + 1 {
            self.stamps[expr as usize] = at + 1;
            self.expected.push(expr);
        }
    }

    pub(super) fn enter_context(&mut self, expr: ExprId, at: u32) {
        self.open.push((expr, at));
    }

    pub(super) fn leave_context(&mut self) {
        self.open.pop();
    }

    /// Its offset, and the names of what was expected there.
    pub(super) fn expected(&self, table: &[Expr]) -> (u32, Vec<String>) {
        let mut names = Vec::new();
        for name in self.expected.iter().filter_map(|&expr| describe(table, expr)) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        (self.at, names)
    }

    pub(super) fn report(&self, table: &[Expr], text: &str) -> Diagnostic {
        let found = first_word(&text[self.at as usize..]);
        let (_, names) = self.expected(table);
        let unexpected = if found.is_empty() {
            "end of input".to_owned()
        } else {
            format!("`{}`", visible(found))
        };
        let span = Span::new(self.at, self.at + found.trim_ascii_end().len() as u32);
        let error = Diagnostic::error(span, format!("unexpected {unexpected}")).code("syntax");
        let error = self.point_at_gap(error, text, names.iter().any(|name| name == "`;`"));
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        let is = |wanted: fn(&Expr) -> bool| {
            self.expected.iter().any(|&expr| wanted(&table[expr as usize]))
        };
        let error = match &names[..] {
            [] if is(|expr| matches!(expr, Expr::Not(_))) => {
                error.caption("the grammar rules this out here")
            }
            [] => error,
            names => error.caption(expected(names)),
        };
        let error = match self.expected.iter().find_map(|&expr| ruled_out(table, expr)) {
            Some(rule) => error.note(format!("what `{rule}` matches is ruled out here")),
            None => error,
        };
        // `echo` and most editors add one unasked.
        let is_last_break = &text[self.at as usize..] == "\n" && is(|expr| *expr == Expr::End);
        let help = "the input ends in a line break, which the grammar does not allow";
        let error = error.maybe_help(is_last_break.then(|| help.to_owned()));
        match self.context.map(|(expr, at)| (&table[expr as usize], at)) {
            Some((Expr::Context(name, _), at)) => {
                let inside = text[at as usize..self.at as usize].trim_start();
                let start = Span::at(self.at - inside.len() as u32);
                error.label(start, format!("in this `{name}`"))
            }
            _ => error,
        }
    }

    /// Moves `error` to just after the last token, if the input ends or a line lacks its `;`.
    fn point_at_gap(&self, mut error: Diagnostic, text: &str, wants_semicolon: bool) -> Diagnostic {
        let (matched, skipped) =
            text[..self.at as usize].split_at(self.matched_up_to.min(self.at) as usize);
        let gap = Span::at(matched.trim_end().len() as u32);
        if self.at as usize == text.len() {
            error.span = gap;
        } else if wants_semicolon && !matched.is_empty() && skipped.contains('\n') {
            let found = std::mem::replace(&mut error.span, gap);
            error = error.label(found, UNEXPECTED);
        }
        error
    }
}

/// The bracket that `closer` closes, if it is a closing one.
pub(super) fn opening_bracket(closer: &Expr) -> Option<&'static str> {
    let (Expr::Text(text) | Expr::Named(text, _)) = closer else { return None };
    let pairs = [("(", ")"), ("[", "]"), ("{", "}")];
    pairs.into_iter().find(|pair| pair.1 == text.trim_matches('`')).map(|pair| pair.0)
}

/// The word, or else the character, that `text` starts with.
fn first_word(text: &str) -> &str {
    let word = text.chars().take(MAX_QUOTED).take_while(|&c| c.is_alphanumeric() || c == '_');
    let length: usize = word.map(char::len_utf8).sum();
    &text[..length.max(text.chars().next().map_or(0, char::len_utf8))]
}

fn describe(table: &[Expr], expr: ExprId) -> Option<String> {
    Some(match &table[expr as usize] {
        Expr::Text(text) | Expr::Folded(text) => format!("`{}`", visible(text)),
        Expr::Class { name, .. } | Expr::Named(name, _) => name.to_string(),
        Expr::End => "end of input".to_owned(),
        _ => return None,
    })
}

/// The rule that `expr` forbids, if it is such a predicate.
fn ruled_out(table: &[Expr], expr: ExprId) -> Option<&str> {
    let &Expr::Not(item) = &table[expr as usize] else { return None };
    if let Expr::Rule { name, .. } = &table[item as usize] { Some(name) } else { None }
}
