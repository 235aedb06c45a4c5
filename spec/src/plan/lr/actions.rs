//! Turns an automaton into actions, and gathers the conflicts that stay.

use indexmap::IndexSet;
use pleach_framework::parse::Action;
use rustc_hash::FxBuildHasher;

use super::automaton::Automaton;
use super::grammar::Terminals;
use super::resolve::Choices;
use super::{State, Tables};
use crate::bnf::{END, Preference, Symbol, TerminalId};
use crate::model::Algorithm;

/// A terminal on which a state of the automaton has more than one action left.
pub(super) struct Conflict {
    pub(super) state: usize,
    pub(super) choices: Choices,
}

/// The tables of the states that can still be reached once conflicts are resolved.
pub(super) fn tabulate(automaton: &Automaton<'_>, algorithm: Algorithm) -> (Tables, Vec<Conflict>) {
    let (grammar, bnf) = (automaton.grammar, automaton.grammar.bnf);
    let mut order: IndexSet<usize, FxBuildHasher> = (0..bnf.starts.len()).collect();
    let mut splits: IndexSet<Vec<Action>, FxBuildHasher> = IndexSet::default();
    let (mut states, mut conflicts) = (Vec::new(), Vec::new());
    while let Some(&state) = order.get_index(states.len()) {
        let core = automaton.core(state);
        let follows = automaton.follows(state);
        let special = to_be_resolved(automaton, state, &follows);
        let mut actions = Vec::new();
        for (&(production, _), follow) in core.reductions.iter().zip(&follows) {
            let reduce = Action::Reduce(production.raw());
            actions.extend(follow.difference(&special).map(|it| (TerminalId::new(it), reduce)));
        }
        // States are numbered as they are reached, so one whose every shift has lost is dropped.
        let mut number = |target: usize| order.insert_full(target).0 as u32;
        let mut gotos = Vec::new();
        for (transition, &target) in core.transitions.iter().zip(&automaton.states[state].targets) {
            match transition.symbol {
                Symbol::Terminal(terminal) if special.contains(terminal.index()) => {}
                Symbol::Terminal(END) => actions.push((END, Action::Accept)),
                Symbol::Terminal(it) => actions.push((it, Action::Shift(number(target)))),
                Symbol::Nonterminal(nonterminal) => gotos.push((nonterminal, number(target))),
            }
        }
        for terminal in special.ones().map(TerminalId::new) {
            let choices = automaton.choices(state, &follows, terminal).resolve(grammar, algorithm);
            let target = automaton.target(state, Symbol::Terminal(terminal));
            let shift = target.filter(|_| !choices.shifts.is_empty()).map(|target| {
                if terminal == END { Action::Accept } else { Action::Shift(number(target)) }
            });
            let reductions = choices.reductions.iter().map(|it| Action::Reduce(it.raw()));
            let remaining: Vec<Action> = shift.into_iter().chain(reductions).collect();
            let action = match remaining[..] {
                [] => Action::Error,
                [only] => only,
                _ => {
                    conflicts.push(Conflict { state, choices });
                    Action::Split(splits.insert_full(remaining).0 as u32)
                }
            };
            actions.push((terminal, action));
        }
        actions.sort_unstable_by_key(|&(terminal, _)| terminal);
        let place = |&item: &usize| (grammar.items[item].production, grammar.items[item].dot);
        let kernel = core.kernel.iter().map(place).collect();
        states.push(State { actions, otherwise: Action::Error, gotos, kernel });
    }
    let (splits, shortest) = (splits.into_iter().collect(), grammar.shortest.clone());
    (Tables { states, splits, shortest, remarks: Default::default() }, conflicts)
}

/// Makes the commonest reduction of each state its action on every unlisted terminal.
///
/// A terminal that cannot come is then refused a few reductions later, still before it is taken.
pub(super) fn choose_defaults(tables: &mut Tables) {
    let mut counts: Vec<(usize, Action)> = Vec::new();
    for state in &mut tables.states {
        counts.clear();
        for &(_, action) in state.actions.iter().filter(|it| matches!(it.1, Action::Reduce(_))) {
            match counts.iter_mut().find(|known| known.1 == action) {
                Some(known) => known.0 += 1,
                None => counts.push((1, action)),
            }
        }
        state.otherwise = counts.iter().max().map_or(Action::Error, |commonest| commonest.1);
        state.actions.retain(|&(_, action)| action != state.otherwise);
    }
}

/// The terminals on which `state` has a conflict, or a reduction that a declaration forbids.
fn to_be_resolved(automaton: &Automaton<'_>, state: usize, follows: &[Terminals]) -> Terminals {
    let mut terminals = automaton.contested(state, follows);
    for (&(production, _), follow) in automaton.core(state).reductions.iter().zip(follows) {
        for (preference, _) in &automaton.grammar.bnf.productions[production].preferences {
            if let Preference::NotBefore(terminal) = preference
                && follow.contains(terminal.index())
            {
                terminals.insert(terminal.index());
            }
        }
    }
    terminals
}
