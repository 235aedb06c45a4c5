//! How values travel: as arguments and results, or saved by a node from one visit to the next.
//!
//! An inherited value is passed again to each visit that uses it, so only the production that
//! computes it has to save it. A chain's value is the exception: in a list, nobody else has it.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::{Evaluation, Task, Variable};
use crate::attribute::{AttributeId, AttributeKind, ChildSource, Slot, Value};
use crate::tree::ProductionId;

pub(super) fn plan(evaluation: &mut Evaluation) {
    let occurrences = evaluation.grammar.occurrences();
    let mut read_above = FxHashSet::default();
    for computation in
        evaluation.grammar.productions().flat_map(|(_, rule)| rule.computations.values())
    {
        let of_children = computation.uses().filter(|(slot, _)| matches!(slot, Slot::Child(..)));
        read_above.extend(of_children.filter_map(|(slot, _)| slot.attribute()));
    }
    for visit in evaluation.visits.iter_mut().flatten() {
        let is_result = |id: &AttributeId| {
            let attribute = &evaluation.grammar.attributes[*id];
            (read_above.contains(id) || matches!(attribute.kind, AttributeKind::ChainOut(_)))
                && !attribute.ty.is_void()
        };
        visit.results = visit.synthesized.iter().copied().filter(is_result).collect();
    }
    let mut pending = IndexSet::<_>::from_iter(evaluation.grammar.productions().map(|(id, _)| id));
    while let Some(production) = pending.pop() {
        if plan_production(evaluation, production) {
            let symbol = evaluation.grammar.rules[production].symbol;
            pending.extend(occurrences[symbol].iter().map(|place| place.0));
        }
    }
}

/// Tells whether the visits to the production's symbol have changed.
fn plan_production(evaluation: &mut Evaluation, production: ProductionId) -> bool {
    let symbol = evaluation.grammar.rules[production].symbol;
    let count = evaluation.visits[symbol].len();
    let used = Vec::from_iter((0..count).map(|visit| used(evaluation, production, visit)));
    let made = made(evaluation, production);
    let mut visits = std::mem::take(&mut evaluation.visits[symbol]);
    let mut has_changed = false;
    let mut saved = vec![IndexSet::new(); count];
    for (visit, used) in used.iter().enumerate() {
        for &variable in used {
            let first = made.get(&variable).copied().unwrap_or(visit);
            if let Variable::Value(Slot::Own(attribute)) = variable
                && evaluation.grammar.attributes[attribute].is_inherited
                && !visits[first].parameters.contains(&attribute)
            {
                visits[first].parameters.push(attribute);
                visits[first].parameters.sort();
                has_changed = true;
            }
            for between in first..visit {
                saved[between].insert(variable);
                has_changed |= !std::mem::replace(&mut visits[between].saves, true);
            }
        }
    }
    evaluation.visits[symbol] = visits;
    for ((sequence, used), saved) in
        evaluation.sequences[production].iter_mut().zip(used).zip(saved)
    {
        sequence.used = used.into_iter().collect();
        sequence.saved = saved.into_iter().collect();
    }
    has_changed
}

/// The visit in which each variable gets its value, except for those that are passed again.
fn made(evaluation: &Evaluation, production: ProductionId) -> IndexMap<Variable, usize> {
    let rule = &evaluation.grammar.rules[production];
    let mut made = IndexMap::new();
    for (index, (visit, sequence)) in
        evaluation.visits[rule.symbol].iter().zip(&evaluation.sequences[production]).enumerate()
    {
        let mut note = |variable| _ = made.insert(variable, index);
        for &result in &visit.synthesized {
            if let AttributeKind::ChainOut(incoming) = evaluation.grammar.attributes[result].kind
                && visit.inherited.contains(&incoming)
            {
                note(Variable::Value(Slot::Own(incoming)));
            }
        }
        for &step in &sequence.steps {
            match step {
                Task::Compute(slot) => note(Variable::Value(slot)),
                Task::Visit(child, time) => {
                    note(Variable::State(child, time));
                    let results = &evaluation.visits[rule.children[child].symbol][time].synthesized;
                    results
                        .iter()
                        .for_each(|&result| note(Variable::Value(Slot::Child(child, result))));
                }
            }
        }
    }
    made
}

fn used(evaluation: &Evaluation, production: ProductionId, visit: usize) -> IndexSet<Variable> {
    let grammar = &evaluation.grammar;
    let rule = &grammar.rules[production];
    let mut variables = IndexSet::new();
    let mut slots = Vec::from_iter(
        evaluation.visits[rule.symbol][visit].results.iter().map(|&id| Slot::Own(id)),
    );
    for &step in &evaluation.sequences[production][visit].steps {
        match step {
            Task::Compute(slot) if evaluation.on_demand.contains(production, slot) => {}
            Task::Compute(slot) => match &rule.computations[&slot] {
                computation if matches!(computation.value, Value::Reference) => {
                    slots.extend(&computation.after)
                }
                computation if matches!(computation.value, Value::Copy(_)) => {
                    slots.extend(evaluation.supplied(production, slot).map(|(_, source)| source))
                }
                // A shore asks its linked node, which is the local that it waits for.
                computation if evaluation.on_demand.is_shore(rule.symbol) => {
                    slots.extend(computation.needs())
                }
                computation => slots.extend(computation.uses().map(|(slot, _)| slot)),
            },
            Task::Visit(id, time) => {
                let child = &rule.children[id];
                let visits = &evaluation.visits[child.symbol];
                slots.extend(
                    visits[time].parameters.iter().map(|&attribute| Slot::Child(id, attribute)),
                );
                for &result in &visits[time].results {
                    match grammar.attributes[result].kind {
                        AttributeKind::ChainOut(incoming)
                            if child.count != crate::tree::Count::One =>
                        {
                            slots.push(Slot::Child(id, incoming));
                        }
                        _ => {}
                    }
                }
                if let ChildSource::Computed(tree) = child.source {
                    slots.push(Slot::Local(tree));
                }
                if time > 0 && visits[time - 1].saves {
                    variables.insert(Variable::State(id, time - 1));
                }
            }
        }
    }
    let originals = slots.into_iter().map(|slot| evaluation.original(production, slot));
    let held = originals.filter(|&slot| {
        !evaluation.on_demand.contains(production, slot)
            && !grammar.type_of(rule, slot).is_void()
            && evaluation.uniform(slot).is_none()
            && evaluation.handed_constant(production, slot).is_none()
    });
    variables.extend(held.map(Variable::Value));
    variables
}
