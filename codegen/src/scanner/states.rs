//! The states of the automaton as direct code sees them, which is by bytes.

use indexmap::IndexMap;
use pleach_framework::scan::{Continuation, Dfa, Rule};

/// The bytes of characters outside ASCII. 0xFF is left to mark the end of the text.
const NOT_ASCII: (u8, u8) = (0x80, 0xfe);

/// Whether a match of `rule` is finished when its pattern is.
pub(super) fn is_plain(rule: &Rule) -> bool {
    rule.continuation.is_none() && rule.actions.is_empty()
}

/// Where the match that must follow `rule` starts, if there is nothing else to the rule.
pub(super) fn tail_of(rule: &Rule) -> Option<u16> {
    match rule.continuation {
        Some(Continuation::Match(start)) if rule.actions.is_empty() && !rule.covers_keywords => {
            Some(start)
        }
        _ => None,
    }
}

/// Ranges of bytes, by the state that they lead to; without one, the tables must go on.
pub(super) type Exits = IndexMap<Option<u16>, Vec<(u8, u8)>>;

/// Where a state goes, in terms of bytes.
pub(super) struct State {
    /// The bytes on which it stays.
    pub(super) run: Vec<(u8, u8)>,
    /// The other bytes on which it goes on.
    pub(super) exits: Exits,
}

impl State {
    pub(super) fn new(dfa: &Dfa<'_>, state: u16, may_run: bool) -> Self {
        let mut exits = Exits::new();
        for byte in 0..0x80 {
            let ranges = exits.entry(Some(dfa.step(state, char::from(byte)))).or_default();
            match ranges.last_mut() {
                Some((_, last)) if *last + 1 == byte => *last = byte,
                _ => ranges.push((byte, byte)),
            }
        }
        let row = &dfa.transitions[usize::from(state) * dfa.classes..];
        let all_go_to = |target| dfa.run_classes.iter().all(|&it| row[usize::from(it)] == target);
        // If every other character stays in this state, its bytes can be passed without decoding.
        if may_run && all_go_to(state) {
            let ranges = exits.entry(Some(state)).or_default();
            let (first_other, last_other) = NOT_ASCII;
            match ranges.last_mut() {
                Some((_, last)) if *last + 1 == first_other => *last = last_other,
                _ => ranges.push(NOT_ASCII),
            }
        } else if !all_go_to(Dfa::DEAD) && dfa.accept(state).is_some() {
            exits.insert(None, vec![NOT_ASCII]);
        }
        exits.shift_remove(&Some(Dfa::DEAD));
        let run = if may_run { exits.shift_remove(&Some(state)) } else { None };
        State { run: run.unwrap_or_default(), exits }
    }

    pub(super) fn targets(&self) -> impl Iterator<Item = u16> {
        self.exits.keys().flatten().copied()
    }
}
