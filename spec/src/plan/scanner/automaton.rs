//! The automaton's tables, owned.

use indexmap::IndexSet;
use pleach_framework::scan::Dfa;

use super::alphabet::Alphabet;

/// A deterministic automaton with several starts. State 0 is dead.
#[derive(Clone, Debug)]
pub(super) struct Automaton {
    pub(super) alphabet: Alphabet,
    /// For each state, a row with the state that follows on each class.
    pub(super) transitions: Vec<u16>,
    /// For each state, one more than the rule that it accepts, or 0.
    pub(super) accepts: Vec<u16>,
    /// The start of each group of expressions that it was made from.
    pub(super) starts: Vec<u16>,
    /// What is accepted where a rule with a guard wins: that rule, and what wins if the guard
    /// forbids it. The chains are numbered on from the rules.
    pub(super) chains: IndexSet<(u16, Option<u16>)>,
}

impl Automaton {
    /// The automaton that has the dead state alone.
    pub(super) fn new(alphabet: Alphabet) -> Self {
        let transitions = vec![Dfa::DEAD; alphabet.classes];
        Automaton {
            alphabet,
            transitions,
            accepts: vec![0],
            starts: Vec::new(),
            chains: IndexSet::new(),
        }
    }

    /// The states that follow `state`, by class.
    pub(super) fn row(&self, state: usize) -> &[u16] {
        &self.transitions[state * self.alphabet.classes..][..self.alphabet.classes]
    }

    pub(super) fn dfa(&self) -> Dfa<'_> {
        Dfa {
            ascii: &self.alphabet.ascii,
            run_starts: &self.alphabet.run_starts,
            run_classes: &self.alphabet.run_classes,
            classes: self.alphabet.classes,
            transitions: &self.transitions,
            accepts: &self.accepts,
        }
    }
}
