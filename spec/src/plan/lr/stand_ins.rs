//! Lets a terminal take the action of another in each state that has none for it.

use super::Tables;
use crate::bnf::TerminalId;

/// A terminal, and those whose actions it may take, the first choice first.
pub(crate) type StandIns = (TerminalId, Vec<TerminalId>);

/// No state has a default action yet, so an unlisted terminal is one that cannot come.
pub(super) fn fill(tables: &mut Tables, all: &[StandIns]) {
    for state in &mut tables.states {
        for (terminal, others) in all {
            let place = |wanted| state.actions.binary_search_by_key(wanted, |known| known.0);
            if let Err(free) = place(terminal)
                && let Some(other) = others.iter().find_map(|other| place(other).ok())
            {
                state.actions.insert(free, (*terminal, state.actions[other].1));
            }
        }
    }
}
