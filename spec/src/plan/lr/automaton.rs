//! An automaton whose states are copies of cores, and the lookahead of its items.

use std::collections::VecDeque;

use super::cores::Core;
use super::grammar::{Grammar, Item, Terminals, absorb};
use super::resolve::Choices;
use crate::bnf::{Symbol, TerminalId};

/// One copy of a core.
pub(super) struct Isocore {
    pub(super) core: usize,
    /// The state that each transition of the core leads to.
    pub(super) targets: Vec<usize>,
}

/// The states, those of the starts first, with their lookahead.
pub(super) struct Automaton<'a> {
    pub(super) grammar: &'a Grammar<'a>,
    pub(super) cores: &'a [Core],
    pub(super) states: Vec<Isocore>,
    /// For each state, what can follow each item of its kernel.
    pub(super) lookaheads: Vec<Vec<Terminals>>,
}

impl<'a> Automaton<'a> {
    /// The LALR(1) automaton, which has one state for each core.
    pub(super) fn lalr(grammar: &'a Grammar<'a>, cores: &'a [Core]) -> Self {
        let targets = |core: &Core| core.transitions.iter().map(|it| it.target).collect();
        let states =
            cores.iter().enumerate().map(|(core, it)| Isocore { core, targets: targets(it) });
        Self::new(grammar, cores, states.collect())
    }

    /// Propagates lookahead along the transitions of `states` until nothing changes.
    pub(super) fn new(grammar: &'a Grammar<'a>, cores: &'a [Core], states: Vec<Isocore>) -> Self {
        let empty = |state: &Isocore| vec![grammar.no_terminals(); cores[state.core].kernel.len()];
        let mut lookaheads: Vec<_> = states.iter().map(empty).collect();
        let mut queue: VecDeque<usize> = (0..states.len()).collect();
        let mut is_queued = vec![true; states.len()];
        while let Some(state) = queue.pop_front() {
            is_queued[state] = false;
            let core = &cores[states[state].core];
            let slots = core.slots(&lookaheads[state]);
            for (transition, &target) in core.transitions.iter().zip(&states[state].targets) {
                let mut grew = false;
                for (into, &slot) in lookaheads[target].iter_mut().zip(core.sources(transition)) {
                    grew |= absorb(into, &slots[slot as usize]);
                }
                if grew && !std::mem::replace(&mut is_queued[target], true) {
                    queue.push_back(target);
                }
            }
        }
        Automaton { grammar, cores, states, lookaheads }
    }

    pub(super) fn core(&self, state: usize) -> &'a Core {
        &self.cores[self.states[state].core]
    }

    /// The state that `symbol` leads to from `state`.
    pub(super) fn target(&self, state: usize, symbol: Symbol) -> Option<usize> {
        self.core(state).transition(symbol).map(|place| self.states[state].targets[place])
    }

    /// The items of `state` that have `symbol` after the dot.
    pub(super) fn readers(&self, state: usize, symbol: Symbol) -> impl Iterator<Item = Item> {
        let kernel = self.target(state, symbol).map_or(&[][..], |it| &self.core(it).kernel);
        // After a contextual keyword, the kernel also holds items that have read it as a name.
        let items = &self.grammar.items;
        kernel.iter().map(|item| item - 1).filter(move |&item| items[item].next == Some(symbol))
    }

    /// What can follow each reduction of `state`.
    pub(super) fn follows(&self, state: usize) -> Vec<Terminals> {
        let core = self.core(state);
        if core.reductions.is_empty() {
            return Vec::new();
        }
        let slots = core.slots(&self.lookaheads[state]);
        core.reductions.iter().map(|&(_, slot)| slots[slot].clone()).collect()
    }

    /// The terminals on which `state` has more than one action, given its [`follows`](Self::follows).
    pub(super) fn contested(&self, state: usize, follows: &[Terminals]) -> Terminals {
        let (mut taken, mut contested) = (self.grammar.no_terminals(), self.grammar.no_terminals());
        for transition in &self.core(state).transitions {
            if let Symbol::Terminal(terminal) = transition.symbol {
                taken.insert(terminal.index());
            }
        }
        for follow in follows {
            if !follow.is_disjoint(&taken) {
                contested.extend(follow.intersection(&taken));
            }
            taken.union_with(follow);
        }
        contested
    }

    /// Everything that `state` could do on `terminal`.
    pub(super) fn choices(
        &self,
        state: usize,
        follows: &[Terminals],
        terminal: TerminalId,
    ) -> Choices {
        let reductions = self.core(state).reductions.iter().zip(follows);
        let reductions = reductions.filter(|(_, follow)| follow.contains(terminal.index()));
        Choices {
            terminal,
            shifts: self.readers(state, Symbol::Terminal(terminal)).collect(),
            reductions: reductions.map(|(&(production, _), _)| production).collect(),
        }
    }

    /// For each state, those that lead to it, each with the place of the transition.
    pub(super) fn predecessors(&self) -> Vec<Vec<(usize, usize)>> {
        let mut predecessors = vec![Vec::new(); self.states.len()];
        for (state, copy) in self.states.iter().enumerate() {
            for (place, &target) in copy.targets.iter().enumerate() {
                predecessors[target].push((state, place));
            }
        }
        predecessors
    }
}
