//! Rules that look at the text around their match: at what follows it, or at the start of a line.
//!
//! The tables decide such a match. Direct code, which never looks around, is made from a copy of
//! the automaton that leads to a state of doubt wherever the surroundings could matter. With
//! `/[0-9]+\./ not_before '.'`, the copy goes there from `1.` on a second `.`, and on no other
//! character, so `1. + 2` is scanned as quickly as ever.

use pleach_framework::scan::extras::{Extras, Guard};
use pleach_framework::scan::{Dfa, Mode, Rule};

use super::automaton::Automaton;

/// Adds a rule for each of the automaton's chains, and gives their guards.
///
/// `forbidden` has the state for what must not follow each rule that has a guard.
pub(super) fn guards(
    automaton: &Automaton,
    forbidden: &[Option<u16>],
    rules: &mut Vec<Rule>,
) -> Vec<Guard> {
    let mut guards = Vec::new();
    for &(first, otherwise) in &automaton.chains {
        let (first, rule) = (usize::from(first), rules.len() as u16);
        guards.extend(forbidden[first].map(|forbidden| Guard { rule, forbidden, otherwise }));
        rules.push(rules[first].clone());
    }
    guards
}

/// The automaton for direct code, if that differs.
pub(super) fn with_doubts(
    automaton: &Automaton,
    modes: &[Mode],
    extras: &Extras,
) -> Option<Automaton> {
    if extras.guards.is_empty() && extras.line_starts.is_empty() {
        return None;
    }
    let (mut copy, classes) = (automaton.clone(), automaton.alphabet.classes);
    let doubt = copy.accepts.len() as u16;
    copy.accepts.push(0);
    copy.transitions.extend(std::iter::repeat_n(Dfa::DEAD, classes));
    let mut cast_doubt = |state: u16, other: u16, matters: fn(u16, u16) -> bool| {
        let rows = automaton.row(state.into()).iter().zip(automaton.row(other.into()));
        for (class, _) in rows.enumerate().filter(|&(_, (&own, &other))| matters(own, other)) {
            copy.transitions[usize::from(state) * classes + class] = doubt;
        }
    };
    for state in 0..doubt {
        let rule = automaton.dfa().accept(state);
        if let Ok(place) = extras.guards.binary_search_by_key(&rule, |guard| Some(guard.rule)) {
            // Where the match goes on, it ends in a longer one or is left to the tables anyway.
            let ends_before_forbidden = |own, forbidden| own == Dfa::DEAD && forbidden != Dfa::DEAD;
            cast_doubt(state, extras.guards[place].forbidden, ends_before_forbidden);
        }
    }
    for (mode, &at_line_start) in modes.iter().zip(extras.line_starts.iter()) {
        if mode.start != Dfa::DEAD {
            cast_doubt(mode.start, at_line_start, |elsewhere, at_start| elsewhere != at_start);
        }
    }
    Some(copy)
}
