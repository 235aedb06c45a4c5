//! The Rust for the span of an optional or repeated field, which may hold nothing.

use pleach_framework::Span;

use crate::attribute::pieces::{around, text};
use crate::attribute::plain::{Expr, Piece};
use crate::model::{AbstractRhs, Item, Spec, Term};
use crate::tree::{Count, Production};

/// The span of the field at `index`; if it is empty, the place where it would stand.
pub(super) fn span_of_field(spec: &Spec, production: &Production, index: usize, at: Span) -> Expr {
    let fields = &production.fields;
    let extent = |index: usize| {
        let field = vec![Piece::Field(index)];
        match fields[index].count {
            Count::One => around("Some(", field, ".span())", at),
            Count::Optional => around("pf::evaluate::extent(", field, ".as_slice())", at),
            Count::Many => around("pf::evaluate::extent(", field, ")", at),
        }
    };
    let parent = vec![Piece::Syntax, text(".span()", at)];
    let mut literals = literals_of(spec, production).into_iter().peekable();
    let mut before = Vec::new();
    for (place, field) in fields.iter().enumerate().take(index + 1) {
        while let Some((literal, _)) = literals.next_if(|it| it.1.start < field.span.start) {
            before.push(text(format!("pf::evaluate::Landmark::Literal({literal:?}), "), at));
        }
        if place < index {
            before.extend(around("pf::evaluate::Landmark::Field(", extent(place), "), ", at));
        }
    }
    let vacancy = if index + 1 == fields.len() && literals.peek().is_none() {
        around("Span::at(", parent, ".end)", at)
    } else {
        let after = (index + 1..fields.len()).flat_map(|next| around("", extent(next), ", ", at));
        [
            around("pf::evaluate::vacancy(cx, ", parent, ", ", at),
            around("&[", before, "], ", at),
            around("&[", after.collect(), "])", at),
        ]
        .concat()
    };
    [extent(index), around(".unwrap_or_else(|| ", vacancy, ")", at)].concat()
}

/// The literals that `production` was written with and does not keep, from left to right.
fn literals_of<'a>(spec: &'a Spec, production: &Production) -> Vec<(&'a str, Span)> {
    let concrete = (spec.grammar.rules.iter().flat_map(|rule| &rule.alternatives))
        .map(|alternative| (alternative.span, &alternative.items));
    let stated = spec.mapping.abstract_rules.iter().filter_map(|rule| match &rule.rhs {
        AbstractRhs::Items(items) => Some((rule.span, items)),
        AbstractRhs::ListOf(_) => None,
    });
    let written = concrete.chain(stated).find(|(span, _)| span.contains(production.span));
    let mut pending: Vec<&Item> = written.into_iter().flat_map(|(_, items)| items).collect();
    let mut literals = Vec::new();
    while let Some(item) = pending.pop() {
        match &item.term {
            Term::Literal(literal) => literals.push((literal.text.as_str(), item.span)),
            Term::Group(choices) | Term::Variants(choices) => {
                pending.extend(choices.iter().flat_map(|choice| &choice.items));
            }
            Term::Nested(rule) if item.span.contains(production.span) => {
                pending.extend(rule.alternatives.iter().flat_map(|choice| &choice.items));
            }
            // A delimiter stands between elements, so within the span of their list.
            Term::Repeat(repeat) => pending.push(&repeat.item),
            _ => {}
        }
    }
    let is_kept = |span: Span| production.fields.iter().any(|field| field.span.contains(span));
    literals.retain(|&(_, span)| production.span.contains(span) && !is_kept(span));
    literals.sort_by_key(|&(_, span)| span.start);
    literals
}
