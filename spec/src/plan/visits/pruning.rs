//! Drops from each form of a symbol the attributes that only its other forms need.

use rustc_hash::FxHashSet;

use super::OnDemand;
use super::demand::other_end;
use super::item::Item;
use crate::attribute::{AttributeGrammar, Slot};
use crate::tree::{Count, ProductionId};

pub(super) fn prune(grammar: &mut AttributeGrammar, on_demand: &OnDemand) {
    let needed = needed(grammar, on_demand);
    for symbol in &mut grammar.symbols {
        symbol.attributes.retain(|&id| needed.contains(&Item::Attribute(id)));
    }
    for (production, rule) in grammar.rules.iter_mut_enumerated() {
        rule.computations.retain(|&slot, _| needed.contains(&Item::of(production, slot)));
    }
}

/// The values that are wanted for their own sake or from afar, and all that they need.
fn needed(grammar: &AttributeGrammar, on_demand: &OnDemand) -> FxHashSet<Item> {
    let mut pending = Vec::new();
    for &id in grammar.symbols.iter().flat_map(|symbol| &symbol.attributes) {
        let attribute = &grammar.attributes[id];
        if attribute.is_required || attribute.is_remote || on_demand.has(id) {
            pending.push(Item::Attribute(id));
        }
    }
    for (production, rule) in grammar.productions() {
        let required = rule.locals.iter_enumerated().filter(|(_, local)| local.is_required);
        pending.extend(required.map(|(id, _)| Item::Local(production, id)));
    }
    let occurrences = grammar.occurrences();
    let mut needed = FxHashSet::default();
    while let Some(item) = pending.pop() {
        if !needed.insert(item) {
            continue;
        }
        let computed: Vec<(ProductionId, Slot)> = match item {
            Item::Local(production, local) => vec![(production, Slot::Local(local))],
            Item::Attribute(id) => {
                let attribute = &grammar.attributes[id];
                let places = occurrences[attribute.symbol].iter().copied();
                let mut counts = places.clone().map(|(p, c)| grammar.rules[p].children[c].count);
                // In a list, the two ends of a chain hand values to each other.
                if counts.any(|count| count != Count::One) {
                    pending.extend(other_end(grammar, id).map(Item::Attribute));
                }
                let productions = grammar.symbols[attribute.symbol].productions.iter();
                if attribute.is_inherited {
                    places.map(|(above, child)| (above, Slot::Child(child, id))).collect()
                } else {
                    productions.map(|&own| (own, Slot::Own(id))).collect()
                }
            }
        };
        for (production, slot) in computed {
            let computation = grammar.rules[production].computations.get(&slot);
            let needs = computation.into_iter().flat_map(|computation| computation.needs());
            pending.extend(needs.map(|slot| Item::of(production, slot)));
        }
    }
    needed
}
