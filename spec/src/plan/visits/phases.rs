//! Finds the values of the later phase: those that `later` statements need, and nothing else does.
//!
//! ```text
//! error(self, "…") if self.ty != INT;      early, so `ty` is early
//! later { println!("{self.code}"); }       later, and so is `code`, though it reads `ty`
//! ```

use pleach_framework::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::item::Item;
use crate::Diagnostics;
use crate::attribute::{
    AttributeGrammar, AttributeId, AttributeKind, ChildSource, LATER_MARK, Piece, Slot, Value,
};
use crate::tree::{Count, ProductionId};

/// The values that are computed only if the input has no errors.
pub(super) struct LaterPhase {
    items: FxHashSet<Item>,
    /// Where the first `later` stands.
    pub(super) span: Span,
}

impl LaterPhase {
    /// Takes the marks of `later` statements out of `grammar`. Without any, there is no such phase.
    pub(super) fn find(
        grammar: &mut AttributeGrammar,
        diagnostics: &mut Diagnostics,
    ) -> Option<Self> {
        let declared = take_marks(grammar);
        let span = declared.values().copied().min()?;
        let needs = Edges::needs(grammar);
        let needed_later = needs.reach(declared.keys().copied());

        let (mut roots, mut idle) = required(grammar);
        roots.retain(|item| !declared.contains_key(item));
        let checked = needs.reach(roots.iter().copied());
        // A value that nothing reads is computed all the same. It stays early unless it would
        // take a value along that only the later phase needs.
        let depend_on_later = needs.reversed().reach(needed_later.difference(&checked).copied());
        idle.retain(|item| !depend_on_later.contains(item));
        let early = needs.reach(roots.into_iter().chain(idle));

        report_early_readers(grammar, &needs, &early, &declared, diagnostics);
        let items = needs.0.into_keys().filter(|item| !early.contains(item)).collect();
        Some(LaterPhase { items, span })
    }

    pub(super) fn has(&self, production: ProductionId, slot: Slot) -> bool {
        self.items.contains(&Item::of(production, slot))
    }

    pub(super) fn has_attribute(&self, id: AttributeId) -> bool {
        self.items.contains(&Item::Attribute(id))
    }
}

/// The values that `later` statements compute, each with the place of that word.
fn take_marks(grammar: &mut AttributeGrammar) -> FxHashMap<Item, Span> {
    let mut declared = FxHashMap::default();
    for (production, rule) in grammar.rules.iter_mut_enumerated() {
        let is_mark =
            |slot: Slot| matches!(slot, Slot::Local(id) if rule.locals[id].name == LATER_MARK);
        let marks = rule.computations.iter().filter(|(slot, _)| is_mark(**slot));
        let marks = FxHashMap::from_iter(marks.map(|(&slot, mark)| (slot, mark.span)));
        rule.computations.retain(|slot, _| !marks.contains_key(slot));
        for (&slot, computation) in &mut rule.computations {
            if let Some(&span) = computation.after.iter().find_map(|slot| marks.get(slot)) {
                declared.insert(Item::of(production, slot), span);
                computation.after.retain(|slot| !marks.contains_key(slot));
            }
        }
    }
    declared
}

/// The values that are computed for their own sake, and those that are so only by default.
///
/// The first are the effects, the computed subtrees and the public attributes.
fn required(grammar: &AttributeGrammar) -> (Vec<Item>, Vec<Item>) {
    let (mut roots, mut idle) = (Vec::new(), Vec::new());
    for (production, rule) in grammar.productions() {
        for (id, local) in rule.locals.iter_enumerated().filter(|(_, local)| local.is_required) {
            let is_tree = rule.children.iter().any(|it| it.source == ChildSource::Computed(id));
            let list = if is_tree || local.ty.is_void() { &mut roots } else { &mut idle };
            list.push(Item::Local(production, id));
        }
    }
    for &id in grammar.symbols.iter().flat_map(|symbol| &symbol.attributes) {
        let attribute = &grammar.attributes[id];
        if attribute.is_public {
            roots.push(Item::Attribute(id));
        } else if attribute.is_required && !attribute.is_remote {
            // Helper Rust may be what reads a remote one, and computes it by asking.
            idle.push(Item::Attribute(id));
        }
    }
    (roots, idle)
}

/// Reports each early computation that reads the value of a `later` statement.
fn report_early_readers(
    grammar: &AttributeGrammar,
    needs: &Edges,
    early: &FxHashSet<Item>,
    declared: &FxHashMap<Item, Span>,
    diagnostics: &mut Diagnostics,
) {
    let is_reader = |item: &Item| early.contains(item) && !declared.contains_key(item);
    for (production, rule) in grammar.productions() {
        for (&slot, computation) in &rule.computations {
            let reader = Item::of(production, slot);
            let is_read_here = |item: &&Item| {
                computation.needs().any(|needed| Item::of(production, needed) == **item)
                    || matches!(item, Item::Attribute(id) if remote_names(&computation.value)
                        .any(|name| name == grammar.attributes[*id].name))
            };
            let needed = needs.of(reader).iter().filter(|_| is_reader(&reader));
            let Some(&later) = needed.filter(is_read_here).find_map(|item| declared.get(item))
            else {
                continue;
            };
            let message = "this is needed to check the input, but reads a value of the later phase";
            let fault = Diagnostic::error(computation.span, message)
                .label(later, "that value is computed only if the input has no errors")
                .help("put what needs it into `later { … }` too");
            diagnostics.push(fault);
        }
    }
}

/// The names of the attributes that a computation may read through references.
fn remote_names(value: &Value) -> impl Iterator<Item = &str> {
    let pieces = if let Value::Expr(pieces) = value { pieces.as_slice() } else { &[] };
    pieces.iter().filter_map(|piece| match piece {
        Piece::Remote(_, name) => Some(name.as_str()),
        _ => None,
    })
}

#[derive(Default)]
struct Edges(FxHashMap<Item, Vec<Item>>);

impl Edges {
    /// From each value to those that it needs in any production.
    fn needs(grammar: &AttributeGrammar) -> Self {
        let mut edges = Edges::default();
        let mut remote = FxHashMap::<&str, Vec<Item>>::default();
        let occurrences = grammar.occurrences();
        for &id in grammar.symbols.iter().flat_map(|symbol| &symbol.attributes) {
            let (attribute, item) = (&grammar.attributes[id], Item::Attribute(id));
            edges.add(item, attribute.on_cycle.map(|answer| Item::Attribute(answer.value)));
            if attribute.is_remote {
                remote.entry(&attribute.name).or_default().push(item);
            }
            // In a list, the two ends of a chain hand values to each other.
            let mut places = occurrences[attribute.symbol].iter();
            if let AttributeKind::ChainOut(incoming) = attribute.kind
                && places.any(|&(p, child)| grammar.rules[p].children[child].count != Count::One)
            {
                edges.add(item, [Item::Attribute(incoming)]);
                edges.add(Item::Attribute(incoming), [item]);
            }
        }
        for (production, rule) in grammar.productions() {
            for (&slot, computation) in &rule.computations {
                let item = Item::of(production, slot);
                edges.add(item, computation.needs().map(|needed| Item::of(production, needed)));
                let far = remote_names(&computation.value).filter_map(|name| remote.get(name));
                edges.add(item, far.flatten().copied());
            }
        }
        edges
    }

    fn add(&mut self, from: Item, to: impl IntoIterator<Item = Item>) {
        self.0.entry(from).or_default().extend(to);
    }

    fn of(&self, item: Item) -> &[Item] {
        self.0.get(&item).map_or(&[], Vec::as_slice)
    }

    fn reversed(&self) -> Self {
        let mut reversed = Edges::default();
        for (&from, all) in &self.0 {
            all.iter().for_each(|&to| reversed.add(to, [from]));
        }
        reversed
    }

    /// `starts` and all that the edges lead to from them.
    fn reach(&self, starts: impl IntoIterator<Item = Item>) -> FxHashSet<Item> {
        let mut reached = FxHashSet::default();
        let mut pending = Vec::from_iter(starts);
        while let Some(item) = pending.pop() {
            if reached.insert(item) {
                pending.extend(self.of(item));
            }
        }
        reached
    }
}
