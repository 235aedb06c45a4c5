//! The ways from a nonterminal, through rules that only hand a value on, to one that takes it apart.
//!
//! Where the grammar wants a `Product` and the node is an `Add`, the cheapest route is
//! `Product : Atom`, `Atom : '(' Sum ')'`, and then `Sum : Sum '+' Product`. Routes depend on the
//! production and not on the node, so each set is found once, by Dijkstra's algorithm.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::binding::{Binder, Fit, Written};
use super::grammar::{Part, Rule, Symbol};
use crate::parse::State;

/// A phrase as the parser meets it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Setting {
    pub(super) nonterminal: u32,
    /// The state in which it starts.
    pub(super) state: State,
    /// The terminal that follows it.
    pub(super) lookahead: u32,
}

/// What the rules on the way have put around a phrase.
#[derive(Clone, Default)]
pub(super) struct Wrapping<'a> {
    pub(super) before: Vec<Written<'a>>,
    pub(super) after: Vec<Written<'a>>,
    pub(super) has_brackets: bool,
}

pub(super) struct Route<'a> {
    pub(super) wrapping: Wrapping<'a>,
    /// The rule at its end, and where that stands.
    pub(super) rule: &'a Rule,
    pub(super) setting: Setting,
}

/// The routes from `start` for a value that starts with a node of `production`, the cheapest first.
pub(super) fn find<'a>(
    binder: &Binder<'a>,
    start: Setting,
    production: Option<u32>,
) -> Vec<Route<'a>> {
    let (mut routes, mut seen) = (Vec::new(), FxHashSet::default());
    // By cost, and then in the order in which they were found.
    let mut pending = BTreeMap::from([((0, 0), (start, Wrapping::default()))]);
    let mut found = 0;
    while let Some(((cost, _), (setting, wrapping))) = pending.pop_first() {
        // The first token matters to what precedes the phrase, so each gets its own routes.
        let first = wrapping.before.first().map(|token| token.terminal);
        if !seen.insert((setting, first, wrapping.has_brackets)) {
            continue;
        }
        for rule in binder.grammar.rules_of(setting.nonterminal) {
            let Some((position, inner)) = handed_on(binder, rule) else {
                if may_start_with(rule, production) {
                    // A node's own signs are not optional, but the separator of a list may be.
                    let own_cost = if rule.starts_with_node() { 0 } else { rule.cost };
                    routes.push((
                        cost + own_cost,
                        Route { wrapping: wrapping.clone(), rule, setting },
                    ));
                }
                continue;
            };
            if production.is_none_or(|production| binder.holdings.holds(inner, 0, production))
                && let Some(next) = pass_through(binder, (setting, &wrapping), rule, position)
            {
                found += 1;
                pending.insert((cost + rule.cost, found), next);
            }
        }
    }
    routes.sort_by_key(|&(cost, _)| cost);
    routes.into_iter().map(|(_, route)| route).collect()
}

/// The place and the number of the one nonterminal of `rule`, if it yields just that one's value.
fn handed_on(binder: &Binder<'_>, rule: &Rule) -> Option<(usize, u32)> {
    let [pattern] = &rule.patterns[..] else { return None };
    let [Part::Take { position, .. }] = pattern[..] else { return None };
    let grammar = binder.grammar;
    let mut phrases = rule.rhs.iter().enumerate().filter_map(|(place, &symbol)| {
        let Symbol::Nonterminal(nonterminal) = grammar.symbol(symbol) else { return None };
        Some((place, nonterminal))
    });
    let (place, inner) = phrases.next()?;
    (phrases.next().is_none() && place == position as usize && grammar.values_of(inner) == 1)
        .then_some((place, inner))
}

fn may_start_with(rule: &Rule, wanted: Option<u32>) -> bool {
    match (rule.values, rule.patterns.first().and_then(|pattern| pattern.first())) {
        (1, Some(&Part::Node { production, .. })) => wanted == Some(production),
        _ => true,
    }
}

/// The phrase at `position` in `rule`, if the parser would take the terminals around it and end there.
fn pass_through<'a>(
    binder: &Binder<'a>,
    (outer, wrapping): (Setting, &Wrapping<'a>),
    rule: &Rule,
    position: usize,
) -> Option<(Setting, Wrapping<'a>)> {
    let (grammar, reader) = (binder.grammar, binder.reader);
    let (mut before, mut after) = (wrapping.before.clone(), Vec::new());
    let (mut state, mut inner) = (outer.state, outer);
    for (place, &symbol) in rule.rhs.iter().enumerate() {
        match grammar.symbol(symbol) {
            Symbol::Nonterminal(nonterminal) => {
                inner = Setting { nonterminal, state, ..outer };
                state = reader.goto(state, nonterminal);
            }
            Symbol::Terminal(terminal) => {
                let text = grammar.terminal(terminal).text.as_deref()?;
                let side = if place < position { &mut before } else { &mut after };
                side.push(Written { text, terminal, fit: Fit::at(rule, place) });
                state = reader.shift(state, terminal)?;
            }
        }
    }
    inner.lookahead = after.first().map_or(outer.lookahead, |token| token.terminal);
    after.extend(&wrapping.after);
    let has_brackets = wrapping.has_brackets || rule.is_bracket;
    let wrapping = Wrapping { before, after, has_brackets };
    reader.reduces(state, outer.lookahead, rule.number).then_some((inner, wrapping))
}
