//! What state splitting notes at a core: how its lookahead bears on one conflict.

use super::grammar::Terminals;
use crate::bnf::TerminalId;

/// With more reductions that may or may not take part, their combinations are not tried.
const MOST_COMBINED: usize = 4;

/// When a reduction takes part in a conflict, as seen from an earlier state.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Condition {
    Always,
    /// If the terminal can follow one of these kernel items.
    After(Vec<usize>),
}

/// How the lookahead of a core bears on one conflict.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Annotation {
    pub(super) conflict: usize,
    /// One for each reduction of the conflict.
    pub(super) conditions: Vec<Condition>,
}

impl Annotation {
    /// Each set of reductions that can take part together, unless there are too many.
    pub(super) fn combinations(&self) -> Option<Vec<Vec<bool>>> {
        let conditions = &self.conditions;
        if conditions.iter().filter(|condition| is_open(condition)).count() > MOST_COMBINED {
            return None;
        }
        let certain = conditions.iter().map(|condition| *condition == Condition::Always).collect();
        let mut all: Vec<Vec<bool>> = vec![certain];
        for open in (0..conditions.len()).filter(|&it| is_open(&conditions[it])) {
            for mut with_it in all.clone() {
                with_it[open] = true;
                all.push(with_it);
            }
        }
        Some(all)
    }

    /// Which reductions take part before `terminal`, if the kernel has these `lookaheads`.
    pub(super) fn active(&self, terminal: TerminalId, lookaheads: &[Terminals]) -> Vec<bool> {
        let can_follow = |&item: &usize| lookaheads[item].contains(terminal.index());
        let holds = |condition: &Condition| match condition {
            Condition::Always => true,
            Condition::After(items) => items.iter().any(can_follow),
        };
        self.conditions.iter().map(holds).collect()
    }
}

/// Whether the lookahead decides if the reduction takes part.
pub(super) fn is_open(condition: &Condition) -> bool {
    matches!(condition, Condition::After(items) if !items.is_empty())
}
