//! Orders the later phase after all else, with two attributes that have no value.
//!
//! `checked` goes up the tree and waits for every early effect. The top then asks whether there
//! were errors, and returns if so. `later` goes down from there, and each later computation waits
//! for it. The visits follow from these dependencies as from any others.

use indexmap::{IndexMap, IndexSet};
use pleach_framework::Span;

use super::phases::LaterPhase;
use crate::attribute::{
    AttributeGrammar, AttributeId, AttributeKind, Computation, Local, Piece, Slot, Type, Value,
};
use crate::model::Code;
use crate::tree::{ProductionId, SymbolId};

const GATE: &str = "if !cx.begin_later_phase() { return; }";

/// `grammar` with the dependencies that keep the `later` values waiting.
pub(super) fn with_gate(grammar: &AttributeGrammar, later: &LaterPhase) -> AttributeGrammar {
    let mut gated = grammar.clone();
    let span = later.span;
    let has_early_work = |production| !split_required(grammar, later, production).0.is_empty();
    let has_later_work = |production: ProductionId| {
        let mut computed = grammar.rules[production].computations.keys();
        computed.any(|&slot| later.has(production, slot))
            || !split_required(grammar, later, production).1.is_empty()
    };
    let checked = add_attributes(&mut gated, "checked", has_early_work, span);
    let allowed = add_attributes(&mut gated, "later", has_later_work, span);
    allowed.values().for_each(|&id| gated.attributes[id].is_inherited = true);

    for (production, rule) in grammar.productions() {
        let (mut early, awaiting) = split_required(grammar, later, production);
        let children = || rule.children.iter_enumerated();
        early.extend(
            children().filter_map(|(id, it)| Some(Slot::Child(id, *checked.get(&it.symbol)?))),
        );
        if let Some(&own) = checked.get(&rule.symbol) {
            gated.rules[production].computations.insert(Slot::Own(own), waiting("", &early, span));
        }
        let gate = match allowed.get(&rule.symbol) {
            Some(&own) => Slot::Own(own),
            None if rule.symbol == grammar.top => {
                add_step(&mut gated, production, waiting(GATE, &early, span), 0)
            }
            None => continue,
        };
        let computations = &mut gated.rules[production].computations;
        for (&slot, computation) in computations.iter_mut() {
            if later.has(production, slot) && matches!(computation.value, Value::Expr(_)) {
                computation.after.push(gate);
            }
        }
        for (id, child) in children() {
            if let Some(&below) = allowed.get(&child.symbol) {
                let copy = Computation { value: Value::Copy(gate), ..waiting("", &[], span) };
                computations.insert(Slot::Child(id, below), copy);
            }
        }
        // What is evaluated on demand waits for nothing, so only a step that does may ask for it.
        for slot in awaiting {
            let position = match slot {
                Slot::Local(id) => {
                    gated.rules[production].locals[id].is_required = false;
                    rule.locals[id].position
                }
                Slot::Own(id) | Slot::Child(_, id) => {
                    gated.attributes[id].is_required = false;
                    rule.children.len()
                }
            };
            add_step(&mut gated, production, waiting("", &[gate, slot], span), position);
        }
    }
    gated
}

/// What `production` computes even if nothing reads it: in the early phase, and in the later.
fn split_required(
    grammar: &AttributeGrammar,
    later: &LaterPhase,
    production: ProductionId,
) -> (Vec<Slot>, Vec<Slot>) {
    let rule = &grammar.rules[production];
    let locals = rule.locals.iter_enumerated().filter(|(_, local)| local.is_required);
    let locals = locals.map(|(id, _)| Slot::Local(id));
    let attributes = grammar.symbols[rule.symbol].attributes.iter();
    let attributes = attributes.filter(|&&id| grammar.attributes[id].is_required);
    (locals.filter(|slot| rule.computations.contains_key(slot)))
        .chain(attributes.map(|&id| Slot::Own(id)))
        .partition(|&slot| !later.has(production, slot))
}

/// Gives an attribute to each symbol but the top that has a production with work, in or below it.
fn add_attributes(
    grammar: &mut AttributeGrammar,
    name: &str,
    has_work: impl Fn(ProductionId) -> bool,
    span: Span,
) -> IndexMap<SymbolId, AttributeId> {
    let busy = grammar.productions().filter(|&(production, _)| has_work(production));
    let mut symbols = IndexSet::<_>::from_iter(busy.map(|(_, rule)| rule.symbol));
    let occurrences = grammar.occurrences();
    let mut next = 0;
    while let Some(&symbol) = symbols.get_index(next) {
        symbols.extend(occurrences[symbol].iter().map(|place| grammar.rules[place.0].symbol));
        next += 1;
    }
    symbols.shift_remove(&grammar.top);
    let add = |symbol| {
        let ty = Type::made("()", true, span);
        (symbol, grammar.add_attribute(symbol, name, ty, AttributeKind::Auxiliary, span))
    };
    symbols.into_iter().map(add).collect()
}

/// A computation that runs `code` after `awaited`.
fn waiting(code: &str, awaited: &[Slot], span: Span) -> Computation {
    let value = Value::Expr(vec![Piece::Code(Code::new(code, span))]);
    Computation { value, after: awaited.to_vec(), parameters: Vec::new(), span }
}

fn add_step(
    grammar: &mut AttributeGrammar,
    production: ProductionId,
    computation: Computation,
    position: usize,
) -> Slot {
    let rule = &mut grammar.rules[production];
    let ty = Type::made("()", true, computation.span);
    let local = Local { name: "later step".to_owned(), ty, is_required: true, position };
    let slot = Slot::Local(rule.locals.push(local));
    rule.computations.insert(slot, computation);
    slot
}
