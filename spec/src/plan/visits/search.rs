//! Finds a plan: tries to schedule everything, and moves to evaluation on demand what is in the way.

use index_vec::IndexVec;

use super::demand::Demanded;
use super::on_demand::Reason;
use super::phases::LaterPhase;
use super::{Evaluation, OnDemand, Strategy, gate, islands, partition};
use crate::attribute::graph::Knot;
use crate::attribute::interface::Interface;
use crate::attribute::{AttributeGrammar, Slot};

/// An evaluation of `grammar` with its visits, but without their sequences.
pub(super) fn search(
    grammar: &AttributeGrammar,
    later: Option<&LaterPhase>,
    interface: Option<&Interface>,
    strategy: Strategy,
) -> Evaluation {
    let gated = later.map(|later| gate::with_gate(grammar, later));
    let gated = gated.as_ref().unwrap_or(grammar);
    // The explorer shows each symbol once, and the plain evaluator is to stay plain.
    let with_islands = (strategy == Strategy::Scheduled)
        .then(|| untangle(grammar, gated, Demanded::new(grammar, later, interface, true)));
    with_islands.flatten().unwrap_or_else(|| {
        let mut demanded = Demanded::new(grammar, later, interface, false);
        if strategy == Strategy::OnDemand {
            demanded.add_where(|_, _| Some(Reason::Everything));
        }
        untangle(grammar, gated, demanded).expect("the phases alone can be ordered")
    })
}

/// Adds knots to `demanded` until none is left, unless one has nothing that could be added.
///
/// Only the values of `grammar` can: those that the gate adds in `gated` stay scheduled.
fn untangle(
    grammar: &AttributeGrammar,
    gated: &AttributeGrammar,
    mut demanded: Demanded,
) -> Option<Evaluation> {
    loop {
        let (split, on_demand) = islands::split(gated, &demanded);
        let knots = match partition::partition(&split, &on_demand) {
            Ok(visits) => {
                let sequences = IndexVec::new();
                return Some(Evaluation { grammar: split, on_demand, visits, sequences });
            }
            Err(knots) => knots,
        };
        let size = demanded.size();
        for knot in knots {
            let symbol = split.rules[knot.0].symbol;
            if on_demand.is_shore(symbol) {
                demanded.tie_to_parents(on_demand.symbol_origin(symbol));
                continue;
            }
            let (production, slots) = original_knot(knot, grammar, &on_demand);
            if !slots.is_empty() {
                demanded.add_knot(production, &slots, on_demand.is_linked(symbol));
            }
        }
        demanded.close();
        if demanded.size() == size {
            return None;
        }
    }
}

/// What `grammar` has of a knot in the grammar with its forms and its gate.
fn original_knot((production, slots): Knot, grammar: &AttributeGrammar, forms: &OnDemand) -> Knot {
    let production = forms.production_origin(production);
    let originals = slots.into_iter().map(|slot| match slot {
        Slot::Own(id) => Slot::Own(forms.attribute_origin(id)),
        Slot::Child(child, id) => Slot::Child(child, forms.attribute_origin(id)),
        Slot::Local(_) => slot,
    });
    let is_in_grammar = |slot: &Slot| match *slot {
        Slot::Local(id) => id < grammar.rules[production].locals.next_idx(),
        Slot::Own(id) | Slot::Child(_, id) => id < grammar.attributes.next_idx(),
    };
    (production, originals.filter(is_in_grammar).collect())
}
