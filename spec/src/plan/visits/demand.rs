//! Finds what must be evaluated on demand, and where in the tree.
//!
//! Only a *linked* node, which knows its parent and remembers its values, can answer on demand.
//! Such nodes are costly, so the search starts with none and adds what it must:
//!
//! - A value on demand makes all that it needs so too.
//! - If it needs something of a child, the edge to that child is linked, and so is the child.
//! - It stops at a parent that needs nothing of the node. That parent *gives* the node its inherited
//!   values when it makes it, and can itself be scheduled. `islands` has an example.

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::on_demand::Reason;
use super::phases::LaterPhase;
use crate::attribute::interface::Interface;
use crate::attribute::{
    AttributeGrammar, AttributeId, AttributeKind, ChildId, ChildSource, LocalId, Slot, Value,
};
use crate::tree::{Count, ProductionId, SymbolId};

/// A child of a production.
pub(super) type Edge = (ProductionId, ChildId);

/// What is on demand so far. It only grows.
pub(super) struct Demanded<'a> {
    grammar: &'a AttributeGrammar,
    later: Option<&'a LaterPhase>,
    interface: Option<&'a Interface>,
    occurrences: IndexVec<SymbolId, Vec<Edge>>,
    /// Without islands, all above a linked node is linked, and a symbol is so everywhere or nowhere.
    has_islands: bool,
    /// The values that are on demand in linked nodes. Other nodes of the symbol schedule them.
    pub(super) attributes: FxHashMap<AttributeId, Reason>,
    pub(super) locals: FxHashSet<(ProductionId, LocalId)>,
    /// The symbols whose nodes are linked wherever they stand.
    pub(super) always_linked: FxHashSet<SymbolId>,
    /// The children that are linked if their parent is.
    pub(super) edges: FxHashSet<Edge>,
    /// The values whose needs have yet to be added.
    pending: Vec<(ProductionId, Slot, Reason)>,
}

impl<'a> Demanded<'a> {
    /// What cannot be scheduled whatever the dependencies are.
    pub(super) fn new(
        grammar: &'a AttributeGrammar,
        later: Option<&'a LaterPhase>,
        interface: Option<&'a Interface>,
        has_islands: bool,
    ) -> Self {
        let mut demanded = Demanded {
            grammar,
            later,
            interface,
            occurrences: grammar.occurrences(),
            has_islands,
            attributes: FxHashMap::default(),
            locals: FxHashSet::default(),
            always_linked: FxHashSet::default(),
            edges: FxHashSet::default(),
            pending: Vec::new(),
        };
        demanded.add_where(|demanded, id| {
            let attribute = &grammar.attributes[id];
            if attribute.parameters.is_some() {
                Some(Reason::Parameters)
            } else if attribute.on_cycle.is_some_and(|answer| answer.iterates) {
                Some(Reason::Circular)
            } else {
                demanded.outlasts_reference(id).then_some(Reason::Later)
            }
        });
        demanded
    }

    /// Adds each attribute for which there is a `reason`.
    pub(super) fn add_where(&mut self, reason: impl Fn(&Self, AttributeId) -> Option<Reason>) {
        let grammar = self.grammar;
        for &id in grammar.symbols.iter().flat_map(|symbol| &symbol.attributes) {
            let attribute = &grammar.attributes[id];
            if let Some(reason) = reason(self, id)
                && !matches!(attribute.kind, AttributeKind::CycleValue)
            {
                self.add_attribute(id, reason);
                self.link_always(attribute.symbol);
            }
        }
        self.close();
    }

    /// Whether `id` belongs to the later phase, and is read through a reference of the early one.
    fn outlasts_reference(&self, id: AttributeId) -> bool {
        let attribute = &self.grammar.attributes[id];
        let is_early_reference = |&other: &AttributeId| {
            matches!(self.grammar.attributes[other].kind, AttributeKind::Reference)
                && !self.is_later(other)
        };
        attribute.is_remote
            && self.is_later(id)
            && self.grammar.symbols[attribute.symbol].attributes.iter().any(is_early_reference)
    }

    fn is_later(&self, id: AttributeId) -> bool {
        self.later.is_some_and(|later| later.has_attribute(id))
    }

    /// Adds `slots`, for which `production` has no order.
    pub(super) fn add_knot(&mut self, production: ProductionId, slots: &[Slot], is_linked: bool) {
        for &slot in slots {
            self.add_slot(production, slot, Reason::Knot(production));
        }
        if !is_linked {
            self.link_always(self.grammar.rules[production].symbol);
        }
    }

    /// Links the parents of `symbol` to it, so that none of its nodes starts an island.
    pub(super) fn tie_to_parents(&mut self, symbol: SymbolId) {
        self.occurrences[symbol].clone().into_iter().for_each(|edge| self.tie(edge));
    }

    /// A number that grows whenever something is added.
    pub(super) fn size(&self) -> usize {
        self.attributes.len() + self.locals.len() + self.always_linked.len() + self.edges.len()
    }

    /// Adds all that follows from what has been added.
    pub(super) fn close(&mut self) {
        let grammar = self.grammar;
        loop {
            while let Some((production, slot, reason)) = self.pending.pop() {
                let computation = grammar.rules[production].computations.get(&slot);
                for needed in computation.into_iter().flat_map(|computation| computation.needs()) {
                    self.add_slot(production, needed, reason);
                }
            }
            let size = self.size();
            for edge in self.edges_without_island() {
                self.tie(edge);
            }
            if self.size() == size {
                return;
            }
        }
    }

    fn add_slot(&mut self, production: ProductionId, slot: Slot, reason: Reason) {
        match slot {
            Slot::Local(local) => {
                if self.locals.insert((production, local)) {
                    self.pending.push((production, slot, reason));
                }
            }
            Slot::Own(id) => self.add_attribute(id, reason),
            Slot::Child(child, id) => {
                self.add_attribute(id, reason);
                self.add_edge((production, child), reason);
            }
        }
    }

    fn add_attribute(&mut self, id: AttributeId, reason: Reason) {
        if self.attributes.contains_key(&id) {
            return;
        }
        self.attributes.insert(id, reason);
        let attribute = &self.grammar.attributes[id];
        let reason = self.reason_to_serve(id);
        if let Some(answer) = attribute.on_cycle {
            self.add_attribute(answer.value, reason);
        }
        if !attribute.is_inherited {
            let productions = self.grammar.symbols[attribute.symbol].productions.iter();
            self.pending.extend(productions.map(|&production| (production, Slot::Own(id), reason)));
        }
        for edge in self.occurrences[attribute.symbol].clone() {
            if self.edges.contains(&edge) {
                self.carry(edge, id);
            }
        }
    }

    /// Why something that `id` needs is on demand: for the attribute that it all started with.
    fn reason_to_serve(&self, id: AttributeId) -> Reason {
        match self.attributes[&id] {
            first @ Reason::NeededBy(_) => first,
            _ => Reason::NeededBy(id),
        }
    }

    fn add_edge(&mut self, edge @ (production, child): Edge, reason: Reason) {
        if !self.edges.insert(edge) {
            return;
        }
        let child = &self.grammar.rules[production].children[child];
        if let ChildSource::Computed(tree) = child.source {
            self.add_slot(production, Slot::Local(tree), reason);
        }
        let attributes = &self.grammar.symbols[child.symbol].attributes;
        for &id in attributes {
            if self.attributes.contains_key(&id) {
                self.carry(edge, id);
            }
        }
        self.link(child.symbol);
        // A reference that crosses files leads to a node of one form, or to one of another file.
        let crosses = self.interface.is_some_and(|it| it.symbols.contains_key(&child.symbol));
        if !self.has_islands || crosses {
            self.link_always(child.symbol);
        }
    }

    /// Adds what it takes to have the attribute `id` on demand below a linked `edge`.
    fn carry(&mut self, (production, child): Edge, id: AttributeId) {
        if self.grammar.attributes[id].is_inherited {
            self.pending.push((production, Slot::Child(child, id), self.reason_to_serve(id)));
        }
        // The two ends of a chain hand values to each other in a list.
        if self.grammar.rules[production].children[child].count != Count::One
            && let Some(other) = other_end(self.grammar, id)
        {
            self.add_attribute(other, self.reason_to_serve(id));
        }
    }

    fn link_always(&mut self, symbol: SymbolId) {
        self.always_linked.insert(symbol);
        self.link(symbol);
    }

    /// A reference to a linked node does not wait for what is read through it.
    fn link(&mut self, symbol: SymbolId) {
        for &id in &self.grammar.symbols[symbol].attributes {
            let attribute = &self.grammar.attributes[id];
            if attribute.is_remote || matches!(attribute.kind, AttributeKind::Reference) {
                self.add_attribute(id, Reason::Remote);
            }
        }
    }

    fn tie(&mut self, edge: Edge) {
        self.link_always(self.grammar.rules[edge.0].symbol);
        self.add_edge(edge, Reason::HoldsLinkedNode);
    }

    /// The edges to linked nodes that cannot start an island, and are not yet tied.
    fn edges_without_island(&self) -> Vec<Edge> {
        let grammar = self.grammar;
        let is_tied = |edge: &Edge| {
            self.edges.contains(edge) && self.always_linked.contains(&grammar.rules[edge.0].symbol)
        };
        let symbols = grammar.symbols.indices().filter(|it| self.always_linked.contains(it));
        let edges = symbols.flat_map(|symbol| &self.occurrences[symbol]).copied();
        edges.filter(|edge| !is_tied(edge) && !self.can_start_island(*edge)).collect()
    }

    fn can_start_island(&self, (production, id): Edge) -> bool {
        let rule = &self.grammar.rules[production];
        let child = &rule.children[id];
        // Values that are the same in the whole tree are found from its top.
        if !self.has_islands || child.source == ChildSource::Root {
            return false;
        }
        let is_on_demand = |id: &AttributeId| self.attributes.contains_key(id);
        let attributes = self.grammar.symbols[child.symbol].attributes.iter().copied();
        let mut given = attributes.filter(|id| self.grammar.attributes[*id].is_inherited);
        let can_be_given = |attribute: AttributeId| {
            // Cloning one value for each of many islands could take quadratic time.
            let computation = rule.computations.get(&Slot::Child(id, attribute));
            let is_shared = computation.is_some_and(|it| matches!(it.value, Value::Copy(_)));
            let declared = &self.grammar.attributes[attribute];
            self.can_cross(attribute)
                && (declared.ty.is_copy || !is_shared)
                && !declared.on_cycle.is_some_and(|answer| answer.iterates)
                && !self.is_later(attribute)
        };
        let needed = rule.computations.values().flat_map(|computation| computation.needs());
        let mut taken = needed.filter_map(|slot| match slot {
            Slot::Child(child, attribute) if child == id => Some(attribute),
            _ => None,
        });
        given.all(|attribute| !is_on_demand(&attribute) || can_be_given(attribute))
            && taken.all(|attribute| !is_on_demand(&attribute) || self.can_cross(attribute))
    }

    /// Whether a value of `id` can be copied into or out of an island. References clone anyway.
    fn can_cross(&self, id: AttributeId) -> bool {
        let attribute = &self.grammar.attributes[id];
        attribute.parameters.is_none() && (attribute.ty.is_copy || attribute.is_remote)
    }
}

/// The other end of the chain that `id` is one end of.
pub(super) fn other_end(grammar: &AttributeGrammar, id: AttributeId) -> Option<AttributeId> {
    let attribute = &grammar.attributes[id];
    let is_outgoing = |other: &AttributeId| match grammar.attributes[*other].kind {
        AttributeKind::ChainOut(incoming) => incoming == id,
        _ => false,
    };
    match attribute.kind {
        AttributeKind::ChainOut(incoming) => Some(incoming),
        AttributeKind::ChainIn => {
            grammar.symbols[attribute.symbol].attributes.iter().copied().find(is_outgoing)
        }
        _ => None,
    }
}
