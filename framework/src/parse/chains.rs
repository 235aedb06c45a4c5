//! Remembers where chains of productions that build nothing lead, so that a parser skips them.
//!
//! Under `Sum : Sum '+' Product | Product ; Product : Product '*' Atom | Atom ;` the `a` of `a;` is
//! reduced to a `Product` and then to a `Sum`, each with its own lookups. Which state that ends in
//! depends only on the state below, the first nonterminal and the next token. A table of all answers
//! would be several times the size of the parser's, but a text asks for few.

use super::{Action, Production, State, Table};
use crate::scan::Terminal;

const SLOT_BITS: u32 = 10;

#[derive(Clone, Copy, Default)]
struct Slot {
    /// The cell of the chain's first goto, which stands for the state below and the nonterminal.
    /// It counts from 1, and is 0 in an unused slot.
    goto: u32,
    terminal: Terminal,
    end: State,
}

/// The latest answer for each of some hash values.
pub(super) struct Chains([Slot; 1 << SLOT_BITS]);

impl Chains {
    pub(super) fn new() -> Box<Self> {
        Box::new(Chains([Slot::default(); 1 << SLOT_BITS]))
    }

    /// The state in which the chain ends that starts with the cell `goto`, before `terminal`.
    /// `follow` is called unless that is known.
    #[inline(always)]
    pub(super) fn end(
        &mut self,
        goto: u32,
        terminal: Terminal,
        follow: impl FnOnce() -> State,
    ) -> State {
        let hash = goto.wrapping_mul(0x9e37_79b9) ^ terminal.wrapping_mul(0x85eb_ca6b);
        let slot = &mut self.0[(hash >> (u32::BITS - SLOT_BITS)) as usize];
        if (slot.goto ^ (goto + 1)) | (slot.terminal ^ terminal) != 0 {
            *slot = Slot { goto: goto + 1, terminal, end: follow() };
        }
        slot.end
    }
}

/// Whether `production` only gives its one symbol another name.
pub(super) fn is_chain(production: Production) -> bool {
    production.length == 1
        && production.is(Production::PASSES)
        && !production.is(Production::UNORDERED)
}

/// The state on top of `below` after the nonterminal `first` and every chain production that
/// `terminal` lets follow. A grammar in which that could go round for ever has been refused.
#[cold]
#[inline(never)]
pub(super) fn follow(table: &Table<'_>, below: State, first: u32, terminal: Terminal) -> State {
    let mut state = table.goto(below, first);
    while let Action::Reduce(id) = table.action(state, terminal)
        && is_chain(table.production(id))
    {
        state = table.goto(below, table.production(id).lhs);
    }
    state
}
