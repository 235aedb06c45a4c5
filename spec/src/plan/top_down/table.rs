//! Builds a table of parsing expressions in which equal ones are shared.

use pleach_framework::Span;
use pleach_framework::top_down::{Expr, ExprId};
use rustc_hash::FxHashMap;

use crate::model::Name;
use crate::model::top_down::Class;

#[derive(Default)]
pub(super) struct Table {
    pub(super) exprs: Vec<Expr>,
    ids: FxHashMap<Expr, ExprId>,
    /// Where the rules and the repetitions that the user wrote stand.
    pub(super) spans: FxHashMap<ExprId, Span>,
}

impl Table {
    pub(super) fn add(&mut self, expr: Expr) -> ExprId {
        *self.ids.entry(expr).or_insert_with_key(|expr| {
            self.exprs.push(expr.clone());
            self.exprs.len() as ExprId - 1
        })
    }

    /// A rule whose body is still to come. One that a pass made up has no span.
    pub(super) fn declare(&mut self, name: &str, span: Option<Span>) -> ExprId {
        let id = self.exprs.len() as ExprId;
        let name = name.to_owned().into();
        self.exprs.push(Expr::Rule { name, body: id, is_left_recursive: false });
        self.spans.extend(span.map(|span| (id, span)));
        id
    }

    pub(super) fn define(&mut self, rule: ExprId, defined: ExprId) {
        if let Expr::Rule { body, .. } = &mut self.exprs[rule as usize] {
            *body = defined;
        }
    }

    /// The name of a rule that the user wrote.
    pub(super) fn name(&self, rule: ExprId) -> Option<Name> {
        let Expr::Rule { name, .. } = &self.exprs[rule as usize] else { return None };
        Some(Name::new(name.clone(), *self.spans.get(&rule)?))
    }

    pub(super) fn sequence(&mut self, parts: impl IntoIterator<Item = ExprId>) -> ExprId {
        let mut flat = Vec::new();
        for part in parts {
            match &self.exprs[part as usize] {
                Expr::Sequence(inner) => flat.extend_from_slice(inner),
                _ => flat.push(part),
            }
        }
        if let [only] = flat[..] { only } else { self.add(Expr::Sequence(flat.into())) }
    }

    pub(super) fn choice(&mut self, parts: impl IntoIterator<Item = ExprId>) -> ExprId {
        let parts = Vec::from_iter(parts);
        if let [only] = parts[..] { only } else { self.add(Expr::Choice(parts.into())) }
    }

    pub(super) fn optional(&mut self, item: ExprId) -> ExprId {
        let nothing = self.sequence([]);
        self.choice([item, nothing])
    }

    pub(super) fn repeat(&mut self, item: ExprId, min: u32, max: Option<u32>) -> ExprId {
        match (min, max) {
            (0, Some(1)) => self.optional(item),
            (1, Some(1)) => item,
            _ => self.add(Expr::Repeat { item, min, max }),
        }
    }

    /// One of `first`, then any number of `more`: what direct left recursion means.
    pub(super) fn grown(&mut self, first: Vec<ExprId>, more: Vec<ExprId>) -> ExprId {
        self.grown_up_to(first, more, None)
    }

    /// One of `first`, then up to `max` of `more`, each of which must consume something.
    pub(super) fn grown_up_to(
        &mut self,
        first: Vec<ExprId>,
        more: Vec<ExprId>,
        max: Option<u32>,
    ) -> ExprId {
        let first = self.choice(first);
        if more.is_empty() {
            return first;
        }
        let more = self.choice(more);
        let more = self.add(Expr::Repeat { item: more, min: 0, max });
        self.sequence([first, more])
    }

    /// `item`, where `unless` does not match.
    pub(super) fn except(&mut self, item: ExprId, unless: ExprId) -> ExprId {
        let guard = self.add(Expr::Not(unless));
        self.sequence([guard, item])
    }

    pub(super) fn text(&mut self, text: &str, ignore_case: bool) -> ExprId {
        let of = |text: String| {
            if ignore_case { Expr::Folded(text.into()) } else { Expr::Text(text.into()) }
        };
        let written = self.add(of(text.to_owned()));
        if !text.contains("\r\n") {
            return written;
        }
        // A file's line ends are all `\n` once it has been read.
        let as_read = self.add(of(text.replace("\r\n", "\n")));
        self.choice([written, as_read])
    }

    pub(super) fn class(&mut self, class: &Class) -> ExprId {
        let mut ranges = merged(class.ranges.clone());
        if class.negated {
            ranges = complement(&ranges);
        }
        let name = if *class == Class::any() { "any character" } else { &class.text };
        self.add(Expr::Class { name: name.to_owned().into(), ranges: ranges.into() })
    }

    /// One of the characters for which `wanted` holds, among those up to `last`.
    pub(super) fn class_where(
        &mut self,
        text: &str,
        last: char,
        wanted: impl Fn(char) -> bool,
    ) -> ExprId {
        let members = ('\0'..=last).filter(|&character| wanted(character));
        let ranges = members.map(|member| (member.into(), member.into())).collect();
        self.class(&Class { ranges, negated: false, text: text.to_owned() })
    }

    pub(super) fn white_space(&mut self) -> ExprId {
        self.class_where("white space", '\u{3000}', char::is_whitespace)
    }
}

/// The expressions that `expr` is made of.
pub(super) fn parts(expr: &Expr) -> &[ExprId] {
    match expr {
        Expr::Sequence(parts) | Expr::Choice(parts) => parts,
        Expr::Repeat { item, .. }
        | Expr::Rule { body: item, .. }
        | Expr::And(item)
        | Expr::Not(item)
        | Expr::Quiet(item)
        | Expr::Named(_, item)
        | Expr::Context(_, item)
        | Expr::Token(_, item) => std::slice::from_ref(item),
        _ => &[],
    }
}

/// The same characters as ranges in ascending order, none of which touches the next.
fn merged(mut ranges: Vec<(u32, u32)>) -> Vec<(u32, u32)> {
    ranges.sort_unstable();
    let mut merged: Vec<(u32, u32)> = Vec::new();
    for (first, last) in ranges {
        match merged.last_mut() {
            Some((_, end)) if first <= *end + 1 => *end = last.max(*end),
            _ => merged.push((first, last)),
        }
    }
    merged
}

/// The gaps between [`merged`] ranges.
fn complement(ranges: &[(u32, u32)]) -> Vec<(u32, u32)> {
    let mut gaps = Vec::new();
    let mut next = 0;
    for &(first, last) in ranges {
        if next < first {
            gaps.push((next, first - 1));
        }
        next = last + 1;
    }
    if next <= u32::from(char::MAX) {
        gaps.push((next, u32::from(char::MAX)));
    }
    gaps
}
