//! Walks over the items of a rule as it was read.

use crate::model::{Alternative, Item, Rule, Term, top_down};

/// The lists of alternatives directly inside `item`.
pub(super) fn alternatives_in(item: &mut Item) -> Option<&mut Vec<Alternative>> {
    match &mut item.term {
        Term::Group(alternatives) | Term::Nested(Rule { alternatives, .. }) => Some(alternatives),
        _ => None,
    }
}

/// The items directly inside `item`.
pub(super) fn inner_items(item: &mut Item) -> Vec<&mut Item> {
    match &mut item.term {
        Term::Group(alternatives) | Term::Nested(Rule { alternatives, .. }) => {
            alternatives.iter_mut().flat_map(|alternative| &mut alternative.items).collect()
        }
        Term::Repeat(repeat) => {
            [&mut repeat.item].into_iter().chain(&mut repeat.delimiter).collect()
        }
        Term::TopDown(top_down::Term::Predicate { item, .. }) => vec![item],
        _ => Vec::new(),
    }
}

/// Calls `visit` on each item of `alternatives`, and then on what is inside it by then.
pub(super) fn each_item(alternatives: &mut [Alternative], mut visit: impl FnMut(&mut Item)) {
    let items = alternatives.iter_mut().flat_map(|alternative| &mut alternative.items);
    let mut pending: Vec<&mut Item> = items.rev().collect();
    while let Some(item) = pending.pop() {
        visit(item);
        pending.extend(inner_items(item).into_iter().rev());
    }
}

/// Calls `visit` on each of `rules`, and on each rule that is defined inside one.
pub(super) fn each_rule(rules: &mut [Rule], mut visit: impl FnMut(&mut Rule)) {
    for rule in rules {
        visit(rule);
        each_item(&mut rule.alternatives, |item| {
            if let Term::Nested(nested) = &mut item.term {
                visit(nested);
            }
        });
    }
}
