//! Splits further states where merged lookahead would get a sound grammar refused.
//!
//! IELR lets a merged state do more than one of its canonical states, where that cannot change
//! the parse of a correct text. It can change the verdict on the grammar, in two ways:
//!
//! - A state without a conflict joins one that has a conflict anyway. If a precedence has dropped
//!   the only shift that leads to the second, the conflict belongs to no state that is reached.
//! - A state reduces before a terminal that can only follow in its twin. With `A : B ; B : A`, such
//!   reductions can go round for ever, as the action that would end them exists in the twin alone.
//!
//! So before either is reported, the states concerned are split until they act on that terminal
//! just as the canonical ones do. What is left then is a fault of the grammar.

use super::actions::{self, Conflict};
use super::automaton::Automaton;
use super::split::{self, Exact};
use super::{MOST_STATES, Tables, loops};
use crate::bnf::TerminalId;
use crate::model::Algorithm;

/// How many states there may be for each core, and how many more, before the doubt is left.
const MOST_COPIES: usize = 8;
const SPARE_STATES: usize = 2_000;

/// The tables of `automaton` and their conflicts. It is split first, if that could mend a fault.
pub(super) fn tabulate(
    automaton: &mut Automaton<'_>,
    algorithm: Algorithm,
) -> (Tables, Vec<Conflict>) {
    let (grammar, cores) = (automaton.grammar, automaton.cores);
    let most_states = MOST_STATES.min(MOST_COPIES * cores.len() + SPARE_STATES);
    let mut exact = Exact::default();
    loop {
        let (tables, conflicts) = actions::tabulate(automaton, algorithm);
        let known = exact.len();
        if algorithm != Algorithm::Glr && !conflicts.is_empty() {
            if drops_a_shift(automaton, algorithm) {
                let core = |conflict: &Conflict| automaton.states[conflict.state].core;
                exact.extend(conflicts.iter().map(|it| (core(it), it.choices.terminal)));
            }
        } else if loops::are_possible(grammar)
            && let Some((_, terminal)) = loops::find(grammar.bnf, &tables)
        {
            exact.extend((0..cores.len()).map(|core| (core, terminal)));
        }
        if exact.len() == known {
            return (tables, conflicts);
        }
        match split::split(&Automaton::lalr(grammar, cores), algorithm, &exact, most_states) {
            Ok(Some(states)) => *automaton = Automaton::new(grammar, cores, states),
            Ok(None) | Err(split::TooLarge) => return (tables, conflicts),
        }
    }
}

/// Whether a declaration decides against some shift. Only that can make a state unreachable.
fn drops_a_shift(automaton: &Automaton<'_>, algorithm: Algorithm) -> bool {
    let grammar = automaton.grammar;
    (0..automaton.states.len()).any(|state| {
        let follows = automaton.follows(state);
        automaton.contested(state, &follows).ones().any(|terminal| {
            let choices = automaton.choices(state, &follows, TerminalId::new(terminal));
            !choices.shifts.is_empty() && choices.resolve(grammar, algorithm).shifts.is_empty()
        })
    })
}
