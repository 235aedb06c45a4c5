//! The text of `pleach show visits`.

use super::{Evaluation, Step};
use crate::attribute::{AttributeId, Slot, Value};
use crate::tree::{ProductionId, TreeGrammar};

/// Each symbol's visits and attributes on demand, and what each of its productions does in a visit.
pub fn show(tree: &TreeGrammar, evaluation: &Evaluation) -> String {
    let grammar = &evaluation.grammar;
    let names = |ids: &[AttributeId]| {
        Vec::from_iter(ids.iter().map(|&id| grammar.attributes[id].name.as_str())).join(", ")
    };
    let mut sections = Vec::new();
    for (id, symbol) in grammar.symbols.iter_enumerated().filter(|&(id, _)| id != grammar.top) {
        let mut lines = Vec::new();
        for (index, visit) in evaluation.visits[id].iter().enumerate() {
            lines.push(format!(
                "  visit {}: ({}) -> ({})",
                index + 1,
                names(&visit.inherited),
                names(&visit.synthesized)
            ));
        }
        let on_demand = Vec::from_iter(
            symbol.attributes.iter().copied().filter(|&id| evaluation.on_demand.has(id)),
        );
        if !on_demand.is_empty() {
            lines.push(format!("  on demand: {}", names(&on_demand)));
        }
        for &production in &symbol.productions {
            let sequences = sequence_lines(evaluation, production);
            if !sequences.is_empty() {
                // The parser's tree lacks the productions of children with roles of their own.
                let written = tree.productions.get(production);
                lines.push(format!("  {}", written.map_or(&symbol.name, |it| &it.signature)));
                lines.extend(sequences);
            }
        }
        if !lines.is_empty() {
            sections.push(format!("{}\n{}\n", symbol.name, lines.join("\n")));
        }
    }
    sections.join("\n")
}

fn sequence_lines(evaluation: &Evaluation, production: ProductionId) -> Vec<String> {
    let rule = &evaluation.grammar.rules[production];
    let is_declared = |slot: Slot| {
        slot.attribute().is_none_or(|id| {
            matches!(
                evaluation.grammar.attributes[id].kind,
                crate::attribute::AttributeKind::Declared
            )
        })
    };
    let describe = |step: &Step| match *step {
        Step::Visit(child, time) => {
            Some(format!("visit {} of {}", time + 1, rule.children[child].name))
        }
        // The copies that carry chains and remote values cost nothing.
        Step::Compute(slot)
            if !is_declared(slot) && matches!(rule.computations[&slot].value, Value::Copy(_)) =>
        {
            None
        }
        Step::Compute(slot) => Some(evaluation.grammar.slot_name(rule, slot)),
    };
    let lines =
        evaluation.sequences[production].iter().enumerate().filter_map(|(index, sequence)| {
            let steps = Vec::from_iter(sequence.steps.iter().filter_map(describe));
            (!steps.is_empty()).then(|| format!("    {}: {}", index + 1, steps.join("; ")))
        });
    lines.collect()
}
