//! What the tuned loop reads besides a [`Table`](super::Table), laid out for few dependent loads.
//!
//! With the plain table, a reduction waits for six loads in turn: the state's row, its action, the
//! production, the state below, the nonterminal's row and its cell. Here one record says all that a
//! state does unless the token has an action of its own, and the gotos lie by state, so that they
//! need neither a check nor a default.

use super::chains::is_chain;
use super::{Action, Production, State, Table};
use crate::scan::Terminal;

/// The tables of a [`Driver`](super::Driver).
#[derive(Clone, Copy, Debug)]
pub struct Moves<'a> {
    /// A [`Move`] for each state, and then one for each production.
    pub records: &'a [u32],
    /// The state that a nonterminal leads to, at its number past the state's first goto.
    pub gotos: &'a [u32],
}

/// Where the rows of a state start, and the reduction that it makes by default.
#[derive(Clone, Copy, Debug)]
pub struct Move<'a>(&'a [u32; 4]);

/// The bits of a word below a production or a nonterminal, for its flags or its length.
const LOW_BITS: u32 = 8;
const LOW: u32 = (1 << LOW_BITS) - 1;
/// Marks a move that is no reduction, or one that only the plain parser can make. Its length is 0.
const NEEDS_MACHINE: u32 = Production::UNORDERED;
/// Marks the reduction of a chain production, with a flag that only the plain parser reads.
const CHAIN: u32 = Production::PREFERRED;

impl Move<'_> {
    /// The record of a state whose rows start at these cells, with its default `reduction`.
    pub fn encode(actions: u32, gotos: u32, reduction: Option<(u32, Production)>) -> [u32; 4] {
        let fits = |(id, it): &(u32, Production)| {
            let is_small = it.length <= LOW && it.lhs.max(*id) <= u32::MAX >> LOW_BITS;
            is_small && !it.is(Production::UNORDERED)
        };
        let Some((id, production)) = reduction.filter(fits) else {
            return [actions, gotos, NEEDS_MACHINE, 0];
        };
        let Production { lhs, length, flags, .. } = production;
        let flags = flags & LOW & !CHAIN | if is_chain(production) { CHAIN } else { 0 };
        [actions, gotos, id << LOW_BITS | flags, lhs << LOW_BITS | length]
    }

    #[inline]
    fn first_action(self) -> usize {
        self.0[0] as usize
    }

    #[inline]
    pub(super) fn first_goto(self) -> u32 {
        self.0[1]
    }

    #[inline]
    pub(super) fn production(self) -> u32 {
        self.0[2] >> LOW_BITS
    }

    /// Whether its production has `flag`.
    #[inline]
    pub(super) fn is(self, flag: u32) -> bool {
        self.0[2] & flag != 0
    }

    #[inline]
    pub(super) fn needs_machine(self) -> bool {
        self.is(NEEDS_MACHINE)
    }

    #[inline]
    pub(super) fn is_chain(self) -> bool {
        self.is(CHAIN)
    }

    #[inline]
    pub(super) fn lhs(self) -> u32 {
        self.0[3] >> LOW_BITS
    }

    #[inline]
    pub(super) fn length(self) -> usize {
        (self.0[3] & LOW) as usize
    }
}

/// What the tuned loop does next.
#[derive(Clone, Copy)]
pub(super) enum NextMove<'a> {
    Shift(State),
    /// It may yet [need the machine](Move::needs_machine).
    Reduce(Move<'a>),
    /// The token is in conflict, is refused, or ends the text.
    Other,
}

/// The arrays of a table and its moves, as that loop indexes them.
#[derive(Clone, Copy)]
pub(super) struct Lookup<'a> {
    actions: &'a [[u32; 2]],
    states: &'a [[u32; 4]],
    productions: &'a [[u32; 4]],
    gotos: &'a [u32],
}

impl<'a> Lookup<'a> {
    #[inline]
    pub(super) fn new(table: &Table<'a>, moves: Moves<'a>) -> Self {
        let records = moves.records.as_chunks().0;
        let (states, productions) = records.split_at(table.actions.rows.len() / 2);
        Lookup {
            actions: table.actions.cells.as_chunks().0,
            states,
            productions,
            gotos: moves.gotos,
        }
    }

    #[inline(always)]
    pub(super) fn state(&self, state: State) -> Move<'a> {
        Move(&self.states[state as usize])
    }

    /// What the state `top` does on `terminal`.
    #[inline(always)]
    pub(super) fn step(&self, top: Move<'a>, terminal: Terminal) -> NextMove<'a> {
        match self.actions.get(top.first_action() + terminal as usize) {
            Some(&[owner, code]) if owner == terminal => match Action::decode(code) {
                Action::Shift(state) => NextMove::Shift(state),
                Action::Reduce(id) => NextMove::Reduce(Move(&self.productions[id as usize])),
                _ => NextMove::Other,
            },
            _ => NextMove::Reduce(top),
        }
    }

    /// The state that `nonterminal` leads to from the one whose gotos start at `first_goto`.
    #[inline(always)]
    pub(super) fn goto(&self, first_goto: u32, nonterminal: u32) -> State {
        self.gotos[first_goto as usize + nonterminal as usize]
    }
}
