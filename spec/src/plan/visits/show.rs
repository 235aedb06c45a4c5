//! The text of `pleach show visits`.

use indexmap::IndexMap;

use super::on_demand::Reason;
use super::{Evaluation, Task};
use crate::attribute::{AttributeId, Slot, Value};
use crate::tree::{ProductionId, SymbolId, TreeGrammar};

/// Each symbol's visits and attributes on demand, and what each of its productions does in a visit.
pub fn show(tree: &TreeGrammar, evaluation: &Evaluation) -> String {
    let (grammar, on_demand) = (&evaluation.grammar, &evaluation.on_demand);
    // A shore only passes visits on, and a symbol's linked form follows its plain one.
    let symbols = grammar.symbols.indices();
    let mut symbols =
        Vec::from_iter(symbols.filter(|&id| id != grammar.top && !on_demand.is_shore(id)));
    symbols.sort_by_key(|&id| on_demand.symbol_origin(id));
    let sections = symbols.into_iter().filter_map(|id| {
        let (origin, lines) = (on_demand.symbol_origin(id), symbol_lines(tree, evaluation, id));
        let form = if origin == id { "" } else { ", where something on demand needs it" };
        let name = &grammar.symbols[origin].name;
        (!lines.is_empty()).then(|| format!("{name}{form}\n{}\n", lines.join("\n")))
    });
    Vec::from_iter(sections).join("\n")
}

fn symbol_lines(tree: &TreeGrammar, evaluation: &Evaluation, id: SymbolId) -> Vec<String> {
    let (grammar, symbol) = (&evaluation.grammar, &evaluation.grammar.symbols[id]);
    let names = |ids: &[AttributeId]| {
        Vec::from_iter(ids.iter().map(|&id| grammar.attributes[id].name.as_str())).join(", ")
    };
    let mut lines = Vec::new();
    for (number, visit) in (1..).zip(&evaluation.visits[id]) {
        let (inherited, synthesized) = (names(&visit.inherited), names(&visit.synthesized));
        lines.push(format!("  visit {number}: ({inherited}) -> ({synthesized})"));
    }
    let mut by_reason = IndexMap::<String, Vec<AttributeId>>::new();
    for &attribute in &symbol.attributes {
        if let Some(&reason) = evaluation.on_demand.attributes.get(&attribute) {
            by_reason.entry(explain(tree, evaluation, reason)).or_default().push(attribute);
        }
    }
    for (reason, attributes) in by_reason {
        lines.push(format!("  on demand: {} ({reason})", names(&attributes)));
    }
    for &production in &symbol.productions {
        let sequences = sequence_lines(evaluation, production);
        if !sequences.is_empty() {
            let production = evaluation.on_demand.production_origin(production);
            lines.push(format!("  {}", signature(tree, evaluation, production)));
            lines.extend(sequences);
        }
    }
    lines
}

fn signature<'a>(tree: &'a TreeGrammar, evaluation: &'a Evaluation, id: ProductionId) -> &'a str {
    // The parser's tree lacks the top, and the productions of children with roles of their own.
    let symbol = &evaluation.grammar.symbols[evaluation.grammar.rules[id].symbol];
    tree.productions.get(id).map_or(&symbol.name, |written| &written.signature)
}

fn explain(tree: &TreeGrammar, evaluation: &Evaluation, reason: Reason) -> String {
    let grammar = &evaluation.grammar;
    match reason {
        Reason::Everything => "nothing is to be scheduled".to_owned(),
        Reason::Parameters => "declared with parameters".to_owned(),
        Reason::Circular => "declared circular".to_owned(),
        Reason::Later => "of the later phase, but a reference to the node is needed early".into(),
        Reason::Remote => "reached through a reference that cannot wait for it".to_owned(),
        Reason::Knot(production) => {
            format!("`{}` has no order for every tree", signature(tree, evaluation, production))
        }
        Reason::NeededBy(id) => {
            let attribute = &grammar.attributes[id];
            format!("needed for `{}.{}`", grammar.symbols[attribute.symbol].name, attribute.name)
        }
        Reason::HoldsLinkedNode => "needed for a subtree with attributes on demand".to_owned(),
    }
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
    let describe = |step: &Task| match *step {
        Task::Visit(child, time) => {
            Some(format!("visit {} of {}", time + 1, rule.children[child].name))
        }
        // The copies that carry chains and remote values cost nothing.
        Task::Compute(slot)
            if !is_declared(slot) && matches!(rule.computations[&slot].value, Value::Copy(_)) =>
        {
            None
        }
        Task::Compute(slot) => Some(evaluation.grammar.slot_name(rule, slot)),
    };
    let lines =
        evaluation.sequences[production].iter().enumerate().filter_map(|(index, sequence)| {
            let steps = Vec::from_iter(sequence.steps.iter().filter_map(describe));
            (!steps.is_empty()).then(|| format!("    {}: {}", index + 1, steps.join("; ")))
        });
    lines.collect()
}
