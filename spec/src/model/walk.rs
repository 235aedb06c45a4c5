//! Walks over the model's items, without recursion.

use super::{Alternative, Item, Name, Rule, Term, top_down};

/// The items directly inside `item`.
fn inner_items(item: &Item) -> Vec<&Item> {
    use top_down::Term::{Capture, Except, Hidden, Node, Predicate};
    match &item.term {
        Term::Group(alternatives)
        | Term::Variants(alternatives)
        | Term::Nested(Rule { alternatives, .. }) => items_of(alternatives).collect(),
        Term::Repeat(repeat) => [&repeat.item].into_iter().chain(&repeat.delimiter).collect(),
        Term::TopDown(Hidden(item) | Capture { item, .. } | Predicate { item, .. }) => vec![item],
        Term::TopDown(Except { item, unless }) => vec![item, unless],
        Term::TopDown(Node(node)) => {
            node.before.iter().chain([&node.body]).chain(&node.after).collect()
        }
        _ => Vec::new(),
    }
}

pub(crate) fn items_of(alternatives: &[Alternative]) -> impl Iterator<Item = &Item> {
    alternatives.iter().flat_map(|alternative| &alternative.items)
}

/// `items` and all that is inside those that `is_entered` admits, in the order they were written.
pub(crate) fn descendants<'a>(
    items: impl Iterator<Item = &'a Item>,
    is_entered: impl Fn(&Item) -> bool,
) -> impl Iterator<Item = &'a Item> {
    walk(items, move |item| if is_entered(item) { inner_items(item) } else { Vec::new() })
}

/// `items` and all that is inside them and consumes text, rather than only being tried.
pub(crate) fn matched<'a>(items: impl Iterator<Item = &'a Item>) -> impl Iterator<Item = &'a Item> {
    walk(items, |item| match &item.term {
        Term::TopDown(top_down::Term::Predicate { .. }) => Vec::new(),
        Term::TopDown(top_down::Term::Except { item, .. }) => vec![item],
        _ => inner_items(item),
    })
}

fn walk<'a>(
    items: impl Iterator<Item = &'a Item>,
    inner: impl Fn(&'a Item) -> Vec<&'a Item>,
) -> impl Iterator<Item = &'a Item> {
    let mut pending: Vec<&Item> = items.collect();
    pending.reverse();
    std::iter::from_fn(move || {
        let item = pending.pop()?;
        pending.extend(inner(item).into_iter().rev());
        Some(item)
    })
}

/// The rule or the token that `item` names.
pub(crate) fn symbol_of(item: &Item) -> Option<&Name> {
    match &item.term {
        Term::Symbol(name)
        | Term::Nested(Rule { name, .. })
        | Term::TopDown(top_down::Term::Call { rule: name, .. }) => Some(name),
        _ => None,
    }
}
