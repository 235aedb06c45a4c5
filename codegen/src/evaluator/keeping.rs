//! Decides where each value on demand is kept, if it has to be kept at all.

use indexmap::{IndexMap, IndexSet};
use pleach_spec::attribute::{
    AttributeGrammar, AttributeId, AttributeKind, Computation, Rule, Slot, Value,
};
use pleach_spec::plan::visits::Evaluation;
use pleach_spec::tree::{Count, ProductionId, SymbolId};
use rustc_hash::{FxHashMap, FxHashSet};

/// Where a value on demand is kept.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Keeping {
    /// Nowhere, since it is asked for once. Its getter returns the value itself.
    Passed,
    /// Nowhere. Its getter returns a reference to something that is kept nearby.
    Forwarded,
    /// In its node.
    Inline,
    /// Elsewhere, with a reference in its node. Nodes are never dropped, and some values must be.
    Pointer,
    /// Elsewhere, with a `Memo` in its node, which can take it back for another round of a fixpoint.
    Revocable,
    /// In the evaluator's table for an attribute with parameters.
    Tabled,
}

impl Keeping {
    /// Whether the node has a field for it.
    pub(super) fn has_field(self) -> bool {
        matches!(self, Keeping::Inline | Keeping::Pointer | Keeping::Revocable)
    }

    /// Whether the node also has a `Progress` for it.
    pub(super) fn has_progress(self) -> bool {
        matches!(self, Keeping::Inline | Keeping::Pointer)
    }

    /// Whether its computation yields the value itself, and no reference.
    pub(super) fn is_by_value(self) -> bool {
        matches!(self, Keeping::Passed | Keeping::Inline)
    }
}

/// The decisions for one grammar.
pub(super) struct Keepings {
    /// Whether any attribute is circular. Then any value may be a provisional one.
    pub(super) iterates: bool,
    /// For each attribute that has a getter in its node.
    pub(super) attributes: FxHashMap<AttributeId, Keeping>,
    /// For the locals of each frame, and for the values that stand for all elements of a child.
    pub(super) frames: FxHashMap<ProductionId, IndexMap<Slot, Keeping>>,
}

struct Decider<'a> {
    evaluation: &'a Evaluation,
    grammar: &'a AttributeGrammar,
    recursive: &'a FxHashSet<SymbolId>,
    iterates: bool,
    /// The slots that their production may ask for more than once.
    asked_again: FxHashSet<(ProductionId, Slot)>,
    /// The attributes that one node may be asked for more than once.
    attributes_asked_again: FxHashSet<AttributeId>,
    /// The inherited attributes that somewhere are more than a reference to a value that is kept.
    with_own_value: FxHashSet<AttributeId>,
    /// The inherited attributes that a shore stores in a new node.
    given: FxHashSet<AttributeId>,
}

impl Keepings {
    pub(super) fn new(evaluation: &Evaluation, recursive: &FxHashSet<SymbolId>) -> Self {
        let grammar = &evaluation.grammar;
        let live = || grammar.symbols.iter().flat_map(|symbol| &symbol.attributes).copied();
        let iterates =
            live().any(|id| grammar.attributes[id].on_cycle.is_some_and(|answer| answer.iterates));
        let mut decider = Decider {
            evaluation,
            grammar,
            recursive,
            iterates,
            asked_again: FxHashSet::default(),
            attributes_asked_again: FxHashSet::default(),
            with_own_value: FxHashSet::default(),
            given: FxHashSet::default(),
        };
        let on_demand = &evaluation.on_demand;
        let asks =
            |rule: &Rule| on_demand.is_linked(rule.symbol) || on_demand.is_shore(rule.symbol);
        let productions = || grammar.productions().filter(|(_, rule)| asks(rule));
        productions().for_each(|(production, rule)| decider.survey(production, rule));
        let has_getter = |&id: &AttributeId| {
            on_demand.has(id)
                && !matches!(grammar.attributes[id].kind, AttributeKind::Reference)
                && evaluation.uniform(Slot::Own(id)).is_none()
        };
        Keepings {
            iterates,
            attributes: live().filter(has_getter).map(|id| (id, decider.attribute(id))).collect(),
            frames: productions().map(|(id, rule)| (id, decider.frame(id, rule))).collect(),
        }
    }
}

impl Decider<'_> {
    fn survey(&mut self, production: ProductionId, rule: &Rule) {
        let mut asked = FxHashSet::default();
        for (&reader, computation) in &rule.computations {
            let runs_once = self.runs_once(production, reader, computation);
            for slot in IndexSet::<Slot>::from_iter(computation.needs()) {
                if runs_once && asked.insert(slot) {
                    continue;
                }
                self.asked_again.insert((production, slot));
                // The elements of a list are asked once all the same: the frame keeps their total.
                if !is_total(rule, slot) {
                    self.attributes_asked_again.extend(slot.attribute());
                }
            }
            let Slot::Child(_, id) = reader else { continue };
            if self.evaluation.on_demand.is_shore(rule.symbol) {
                self.given.insert(id);
            } else if !matches!(computation.value, Value::Copy(source) if self.is_kept(source)) {
                self.with_own_value.insert(id);
            }
        }
    }

    /// Whether the computation of `slot` asks for what it needs no more than once for a node.
    fn runs_once(&self, production: ProductionId, slot: Slot, computation: &Computation) -> bool {
        let attribute = slot.attribute().map(|id| &self.grammar.attributes[id]);
        // A scheduled copy is another name for its source, which each reader asks for.
        let is_alias = matches!(computation.value, Value::Copy(_))
            && !self.evaluation.on_demand.contains(production, slot)
            && !attribute.is_some_and(|it| matches!(it.kind, AttributeKind::Fold(_)));
        !is_alias
            && !is_total(&self.grammar.rules[production], slot)
            && attribute.is_none_or(|attribute| attribute.parameters.is_none())
    }

    /// Whether asking for `slot` is sure to give a reference to a lasting value.
    fn is_kept(&self, slot: Slot) -> bool {
        let kind = slot.attribute().map(|id| &self.grammar.attributes[id].kind);
        !matches!(kind, Some(AttributeKind::Fold(_) | AttributeKind::Reference))
    }

    fn attribute(&self, id: AttributeId) -> Keeping {
        let attribute = &self.grammar.attributes[id];
        match attribute.kind {
            _ if attribute.parameters.is_some() => Keeping::Tabled,
            AttributeKind::Fold(_) if !self.attributes_asked_again.contains(&id) => {
                if attribute.ty.is_copy { Keeping::Passed } else { Keeping::Forwarded }
            }
            AttributeKind::CycleValue if attribute.ty.is_copy && !self.iterates => Keeping::Passed,
            AttributeKind::Including { .. } | AttributeKind::ChainIn
                if !self.with_own_value.contains(&id) =>
            {
                // The way up to the value is short unless the symbol nests in itself.
                let is_near = !self.recursive.contains(&attribute.symbol);
                if is_near && !self.given.contains(&id) {
                    Keeping::Forwarded
                } else {
                    self.in_node(false)
                }
            }
            _ => self.in_node(attribute.ty.is_copy),
        }
    }

    fn in_node(&self, is_copied: bool) -> Keeping {
        match (self.iterates, is_copied) {
            (true, _) => Keeping::Revocable,
            (false, true) => Keeping::Inline,
            (false, false) => Keeping::Pointer,
        }
    }

    fn frame(&self, production: ProductionId, rule: &Rule) -> IndexMap<Slot, Keeping> {
        let is_local = |slot: &Slot| matches!(slot, Slot::Local(_));
        let locals = rule.computations.keys().copied().filter(is_local);
        let needed = rule.computations.values().flat_map(|computation| computation.needs());
        let slots = locals.chain(needed.filter(|&slot| is_total(rule, slot)));
        let slots = slots.filter(|&slot| self.evaluation.on_demand.contains(production, slot));
        let keeping = |slot: Slot| {
            let is_copy = self.grammar.type_of(rule, slot).is_copy
                && self.grammar.count_of(rule, slot) != Count::Many;
            let is_asked_once = !self.asked_again.contains(&(production, slot));
            match slot.attribute().map(|id| &self.grammar.attributes[id].kind) {
                Some(AttributeKind::Fold(_)) if is_copy && is_asked_once => Keeping::Passed,
                // The last element has the value.
                Some(AttributeKind::ChainOut(_)) => Keeping::Forwarded,
                _ => self.in_node(is_copy),
            }
        };
        slots.map(|slot| (slot, keeping(slot))).collect()
    }
}

/// Whether `slot` stands for all elements of a repeated or optional child.
fn is_total(rule: &Rule, slot: Slot) -> bool {
    matches!(slot, Slot::Child(child, _) if rule.children[child].count != Count::One)
}
