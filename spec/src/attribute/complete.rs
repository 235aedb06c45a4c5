//! Checks that every value that is needed has a computation.

use std::collections::VecDeque;

use indexmap::{IndexMap, IndexSet};
use pleach_framework::{Diagnostic, Span};
use rustc_hash::FxHashSet;

use super::frames::Frame;
use super::known::Known;
use super::liveness::Live;
use super::plain::{AttributeGrammar, AttributeId, AttributeKind, Computation, Slot, Value};
use crate::Diagnostics;
use crate::tree::{ProductionId, SymbolId};

/// Reports what is needed and missing, but not in the `excused` productions: in those, a
/// computation with a misspelt target has been reported already.
pub(super) fn check(
    known: &Known,
    grammar: &AttributeGrammar,
    live: &Live,
    excused: &IndexSet<ProductionId>,
    diagnostics: &mut Diagnostics,
) {
    for &(production, slot) in &live.slots {
        let is_computed = grammar.rules[production].computations.contains_key(&slot);
        if !is_computed && !excused.contains(&production) {
            diagnostics.push(missing(grammar, &known.frames[production], slot));
        }
    }
    // Nothing stands above the top to compute these.
    for &id in &grammar.symbols[grammar.top].attributes {
        if !grammar.attributes[id].is_inherited || !live.attributes.contains(&id) {
            continue;
        }
        let mut uses = uses_below(grammar, live, id);
        if uses.is_empty() {
            uses.insert(grammar.attributes[id].span, Vec::new());
        }
        for (span, path) in uses {
            diagnostics.push(unsupplied(grammar, id, span, &path));
        }
    }
}

fn missing(grammar: &AttributeGrammar, frame: &Frame, slot: Slot) -> Diagnostic {
    let Frame { title, span, .. } = frame;
    let rule = &grammar.rules[frame.production];
    let target = grammar.slot_name(rule, slot);
    let Some(attribute) = slot.attribute().map(|id| &grammar.attributes[id]) else {
        let declared = grammar.type_of(rule, slot).code.span();
        return Diagnostic::error(*span, format!("{title} has no computation for `{target}`"))
            .label(declared, "a role that it plays declares it");
    };
    let (symbol, name) = (&grammar.symbols[attribute.symbol].name, &attribute.name);
    let default = format!("give it a default with `symbol {symbol} {{ self.{name} = …; }}`");
    let fault = if rule.symbol == grammar.top && attribute.is_inherited {
        let message =
            format!("`{symbol}` is the root, so no rule above computes `{symbol}.{name}`");
        Diagnostic::error(*span, message).help(default)
    } else {
        let (span, kind) = match slot {
            Slot::Child(child, _) => (rule.children[child].span, "inherited"),
            _ => (*span, "synthesized"),
        };
        let what = format!("the {kind} attribute `{symbol}.{name}`");
        Diagnostic::error(span, format!("{title} has no computation for {what}"))
            .help(format!("add `{target} = …;` to its rule, or {default}"))
    };
    fault.label(attribute.span, "declared here")
}

/// A slot that the value of the top's attribute is copied to.
struct Reached {
    production: ProductionId,
    slot: Slot,
    /// The symbols on the way down to the production.
    path: Vec<SymbolId>,
}

/// The places that use the top's attribute `start`, each with a shortest way down to it.
///
/// It follows the copies that this pass has made up, until it meets a computation of the user's.
fn uses_below(
    grammar: &AttributeGrammar,
    live: &Live,
    start: AttributeId,
) -> IndexMap<Span, Vec<SymbolId>> {
    let occurrences = grammar.occurrences();
    let top = grammar.rules.last_idx();
    let first = Reached { production: top, slot: Slot::Own(start), path: Vec::new() };
    let mut pending = VecDeque::from([first]);
    let mut seen = FxHashSet::default();
    let mut entered = FxHashSet::default();
    let mut uses = IndexMap::new();
    while let Some(Reached { production, slot, path }) = pending.pop_front() {
        if !seen.insert((production, slot)) {
            continue;
        }
        entered.insert(production);
        let rule = &grammar.rules[production];
        for (&target, computation) in &rule.computations {
            let is_reader = computation.needs().any(|needed| needed == slot);
            if !is_reader || !live.slots.contains(&(production, target)) {
                continue;
            }
            match target {
                Slot::Child(child, id) if only_carries(grammar, id, computation) => {
                    let symbol = rule.children[child].symbol;
                    for &production in &grammar.symbols[symbol].productions {
                        let path = [&path[..], &[symbol]].concat();
                        pending.push_back(Reached { production, slot: Slot::Own(id), path });
                    }
                }
                // A chain comes up again, and goes on in the productions that it came down through.
                Slot::Own(id) if only_carries(grammar, id, computation) => {
                    let places = occurrences[rule.symbol].iter();
                    for &(production, child) in places.filter(|(it, _)| entered.contains(it)) {
                        let path = path[..path.len().saturating_sub(1)].to_vec();
                        let slot = Slot::Child(child, id);
                        pending.push_back(Reached { production, slot, path });
                    }
                }
                _ => {
                    let read = computation.uses().find(|&(used, _)| used == slot);
                    let span = read.map_or(computation.span, |(_, span)| span);
                    uses.entry(span).or_insert_with(|| path.clone());
                }
            }
        }
    }
    uses
}

/// Whether `computation` copies a value into an attribute that this pass has made up.
fn only_carries(
    grammar: &AttributeGrammar,
    target: AttributeId,
    computation: &Computation,
) -> bool {
    matches!(computation.value, Value::Copy(_))
        && !matches!(grammar.attributes[target].kind, AttributeKind::Declared)
}

fn unsupplied(
    grammar: &AttributeGrammar,
    attribute: AttributeId,
    span: Span,
    path: &[SymbolId],
) -> Diagnostic {
    let attribute = &grammar.attributes[attribute];
    let name = &attribute.name;
    let error = |message: String| Diagnostic::error(span, message);
    let fault = match attribute.kind {
        AttributeKind::ChainIn => {
            error(format!("the chain `{name}` is used where it has not been started"))
                .label(attribute.span, "declared here")
                .help(format!("start it in a rule above, with `start {name} = …;`"))
        }
        AttributeKind::Including { .. } => {
            error(format!("`{name}` can stand where there is no such node above"))
                .help("add a symbol that is always above, such as the root, to the list")
        }
        _ => error(format!("nothing above the root can compute `{name}`")),
    };
    if path.is_empty() {
        return fault;
    }
    let names: Vec<_> = path.iter().map(|&symbol| grammar.symbols[symbol].name.as_str()).collect();
    fault.note(format!("as in the tree {}", names.join(" > ")))
}
