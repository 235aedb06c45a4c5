//! Drops the productions that a rule states again, since a rule is a set of them.

use rustc_hash::FxHashMap;

use crate::model::text::{self, Detail};
use crate::model::{Alternative, Item, Lexicon, Literal, Term};

/// Keeps the first of `alternatives` that read alike, with the name and the priority of any.
pub(super) fn drop_repeated(alternatives: &mut Vec<Alternative>, lexicon: &Lexicon) {
    let mut firsts = FxHashMap::default();
    for again in std::mem::take(alternatives) {
        let Some(reading) = reading(&again, lexicon) else {
            alternatives.push(again);
            continue;
        };
        let first = *firsts.entry(reading).or_insert(alternatives.len());
        match alternatives.get_mut(first) {
            Some(first) if first.name.is_none() || again.name.is_none() => {
                first.name = first.name.take().or(again.name);
                if first.resolutions.is_empty() {
                    first.resolutions = again.resolutions;
                }
            }
            _ => alternatives.push(again),
        }
    }
}

/// The text of `alternative`, with a terminal's text for its name. There is none if it defines a
/// rule, which must not be dropped.
fn reading(alternative: &Alternative, lexicon: &Lexicon) -> Option<String> {
    let mut items = alternative.items.clone();
    let mut pending: Vec<&mut Item> = items.iter_mut().collect();
    while let Some(item) = pending.pop() {
        if let Term::Symbol(name) = &item.term
            && let Some(token) = lexicon.tokens.iter().find(|token| token.name.text == name.text)
            && let Some(text) = token.alias.clone()
        {
            item.term = Term::Literal(Literal { text, ignore_case: false });
        }
        match &mut item.term {
            Term::Nested(_) => return None,
            Term::Group(choices) => pending.extend(choices.iter_mut().flat_map(|it| &mut it.items)),
            Term::Repeat(repeat) => {
                pending.extend([&mut repeat.item].into_iter().chain(&mut repeat.delimiter));
            }
            _ => {}
        }
    }
    Some(text::items(&items, Detail::Everything))
}
