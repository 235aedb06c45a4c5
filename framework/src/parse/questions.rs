//! What the printer asks of a table: whether the parser would take one step of a derivation.

use super::table::{Action, State, Table};
use crate::scan::Terminal;

impl Table<'_> {
    /// The state after `terminal`, if the parser can take that in `state`.
    pub(crate) fn after_terminal(&self, state: State, terminal: Terminal) -> Option<State> {
        self.each_action(state, terminal).find_map(|action| match action {
            Action::Shift(next) => Some(next),
            _ => None,
        })
    }

    /// The state after a phrase of `nonterminal`, which can start in `state`.
    pub(crate) fn after_phrase(&self, state: State, nonterminal: u32) -> State {
        self.goto(state, nonterminal)
    }

    /// Whether the parser can end `production` in `state`, before `lookahead`.
    pub(crate) fn can_end(&self, state: State, lookahead: Terminal, production: u32) -> bool {
        self.each_action(state, lookahead).any(|action| action == Action::Reduce(production))
    }
}
