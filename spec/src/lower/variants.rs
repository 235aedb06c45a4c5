//! Multiplies out alternatives whose every choice is a tree production of its own.
//!
//! A few choices are multiplied out in full. Of many, only the combinations that an abstract rule
//! or a rewrite could mean are split off, and the others stay groups with optional fields.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{Kind, Names, RuleId};
use crate::model::text::{self, Detail};
use crate::model::{AbstractRhs, Alternative, Item, Spec, Term};

/// Up to this many combinations are all multiplied out.
const FEW: usize = 32;
/// Splitting stops here, which only a production that is ambiguous anyway can reach.
const MOST: usize = 4096;

/// The right-hand sides that the mapping mentions.
pub(super) struct Mentions<'a> {
    by_symbol: FxHashMap<Kind, Vec<&'a [Item]>>,
    /// The symbols that have a chain rule, and so may stand for others.
    coerced: FxHashSet<Kind>,
    /// Whether a symbol may stand for a literal too.
    coerces_literals: bool,
}

/// A combination under construction.
#[derive(Clone)]
struct Partial<'a, 'm> {
    done: Alternative,
    /// What is left to place, the next item last.
    rest: Vec<&'a Item>,
    /// What is left of each mention that fits so far.
    mentions: Vec<&'m [Item]>,
}

impl<'m> Mentions<'m> {
    pub(super) fn new(spec: &'m Spec, names: &Names) -> Self {
        let (by_symbol, coerced) = Default::default();
        let coerces_literals = spec.mapping.parse_bare_rules;
        let mut mentions = Mentions { by_symbol, coerced, coerces_literals };
        for rule in &spec.mapping.abstract_rules {
            if let (AbstractRhs::Items(items), Some(lhs)) =
                (&rule.rhs, names.kind_of_name(&rule.lhs.text))
            {
                mentions.by_symbol.entry(lhs).or_default().push(items);
                if let [Item { term: Term::Symbol(_), .. }] = items[..] {
                    mentions.coerced.insert(lhs);
                }
            }
        }
        for rewrite in &spec.mapping.rewrites {
            if let Some(lhs) = names.kind_of_name(&rewrite.lhs.text) {
                mentions.by_symbol.entry(lhs).or_default().push(&rewrite.rhs);
            }
        }
        mentions
    }

    /// The alternatives that `written` stands for.
    pub(super) fn multiply<'a>(
        &self,
        names: &Names,
        rule: RuleId,
        written: &'a Alternative,
    ) -> Vec<Cow<'a, Alternative>> {
        if !written.items.iter().any(|item| choices(item).is_some()) {
            return vec![Cow::Borrowed(written)];
        }
        let few = combinations(&written.items) <= FEW;
        let mentions = self.by_symbol.get(&Kind::Node(names.rules[rule].class));
        let mut pending = vec![Partial {
            done: Alternative { items: Vec::new(), ..written.clone() },
            rest: written.items.iter().rev().collect(),
            mentions: mentions.cloned().unwrap_or_default(),
        }];
        let mut finished = Vec::new();
        let mut seen = FxHashSet::default();
        while let Some(mut partial) = pending.pop() {
            let Some(item) = partial.rest.pop() else {
                if seen.insert(text::items(&partial.done.items, Detail::Everything)) {
                    finished.push(Cow::Owned(partial.done));
                }
                continue;
            };
            let splits = few || !partial.mentions.is_empty() && finished.len() < MOST;
            if let Some(choices) = choices(item).filter(|_| splits) {
                for choice in choices.iter().rev() {
                    let mut next = partial.clone();
                    next.rest.extend(choice.items.iter().rev());
                    next.done.resolutions.extend_from_slice(&choice.resolutions);
                    pending.push(next);
                }
                continue;
            }
            partial.mentions = (partial.mentions.iter().filter_map(|rest| rest.split_first()))
                .filter(|(first, _)| self.may_mean(names, first, item))
                .map(|(_, rest)| rest)
                .collect();
            partial.done.items.push(item.clone());
            pending.push(partial);
        }
        finished
    }

    fn may_mean(&self, names: &Names, mention: &Item, item: &Item) -> bool {
        match (&mention.term, &item.term) {
            (Term::Literal(one), Term::Literal(other)) => one.text == other.text,
            (Term::Symbol(one), Term::Symbol(other)) => {
                let kind = names.kind_of_name(&one.text);
                kind == names.kind_of_name(&other.text)
                    || kind.is_some_and(|kind| self.coerced.contains(&kind))
            }
            (Term::Symbol(symbol), Term::Literal(_)) if self.coerces_literals => {
                let kind = names.kind_of_name(&symbol.text);
                let rules = kind.and_then(|kind| self.by_symbol.get(&kind));
                rules.is_some_and(|rules| rules.iter().any(|items| items.len() == 1))
            }
            (Term::Repeat(_), Term::Repeat(_)) => true,
            _ => false,
        }
    }
}

fn choices(item: &Item) -> Option<&[Alternative]> {
    match item {
        Item { label: None, term: Term::Variants(choices), .. } => Some(choices),
        _ => None,
    }
}

fn combinations(items: &[Item]) -> usize {
    let count = |choices: &[Alternative]| {
        choices.iter().map(|choice| combinations(&choice.items)).fold(0, usize::saturating_add)
    };
    items.iter().filter_map(choices).map(count).fold(1, usize::saturating_mul)
}
