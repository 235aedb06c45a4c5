//! The orders that productions induce among the attributes of each symbol.
//!
//! These are the induced dependencies of Kastens, "Ordered attributed grammars" (1980), kept only
//! between an inherited and a synthesized attribute, since no other order constrains the visits.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use index_vec::IndexVec;
use petgraph::algo::{kosaraju_scc, toposort};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxBuildHasher;

use super::{AttributeGrammar, AttributeId, AttributeKind, ChildId, ChildSource, Rule, Slot};
use crate::tree::{Count, ProductionId, SymbolId};

pub(crate) type IndexSet<T> = indexmap::IndexSet<T, FxBuildHasher>;

/// Pairs of attributes of which the first must be computed before the second.
pub(crate) type Order = IndexSet<(AttributeId, AttributeId)>;

/// Slots of one production that depend on each other.
pub(crate) type Knot = (ProductionId, Vec<Slot>);

/// Whether a production imposes orders only on its own symbol, or on its children's too.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Up,
    Both,
}

/// The induced orders, among the slots that a filter lets through.
pub(crate) struct Orders<'a> {
    grammar: &'a AttributeGrammar,
    /// The attributes of each symbol that take part.
    pub(crate) attributes: IndexVec<SymbolId, Vec<AttributeId>>,
    pub(crate) orders: IndexVec<SymbolId, Order>,
    occurrences: IndexVec<SymbolId, Vec<(ProductionId, ChildId)>>,
    includes: &'a dyn Fn(ProductionId, Slot) -> bool,
    pending: IndexSet<ProductionId>,
}

impl<'a> Orders<'a> {
    pub(crate) fn new(
        grammar: &'a AttributeGrammar,
        includes: &'a dyn Fn(ProductionId, Slot) -> bool,
    ) -> Self {
        let attributes = grammar.symbols.iter().map(|symbol| {
            let takes_part = |&id: &AttributeId| {
                symbol.productions.first().is_some_and(|&p| includes(p, Slot::Own(id)))
            };
            symbol.attributes.iter().copied().filter(takes_part).collect()
        });
        Orders {
            grammar,
            attributes: attributes.collect(),
            orders: grammar.symbols.iter().map(|_| Order::default()).collect(),
            occurrences: grammar.occurrences(),
            includes,
            pending: grammar.productions().map(|(id, _)| id).collect(),
        }
    }

    /// Adds `pairs` to the order of `symbol`. [`Orders::saturate`] draws the consequences.
    pub(crate) fn impose(
        &mut self,
        symbol: SymbolId,
        pairs: impl IntoIterator<Item = (AttributeId, AttributeId)>,
    ) {
        let known = self.orders[symbol].len();
        self.orders[symbol].extend(pairs);
        if self.orders[symbol].len() > known {
            self.thread_lists(symbol);
            self.pending.extend(&self.grammar.symbols[symbol].productions);
            self.pending.extend(self.occurrences[symbol].iter().map(|place| place.0));
        }
    }

    /// Draws all consequences, or finds a cycle.
    pub(crate) fn saturate(&mut self) -> Result<(), Knot> {
        self.impose_chains();
        while let Some(production) = self.pending.pop() {
            self.induce(production, Direction::Both)?;
        }
        Ok(())
    }

    /// Draws the consequences that productions have for their own symbols, and finds every
    /// production that these give a cycle. [`Orders::saturate`] can go on from there.
    pub(crate) fn saturate_upwards(&mut self) -> Vec<Knot> {
        self.impose_chains();
        let mut knots = BTreeMap::new();
        while let Some(production) = self.pending.pop() {
            knots.extend(self.induce(production, Direction::Up).err());
        }
        self.pending.extend(self.grammar.productions().map(|(id, _)| id));
        knots.into_iter().collect()
    }

    fn impose_chains(&mut self) {
        for symbol in self.grammar.symbols.indices() {
            if self.orders[symbol].is_empty() {
                self.impose(symbol, self.threaded_chains(symbol));
            }
        }
    }

    /// Imposes the orders that the paths through `production` imply.
    fn induce(&mut self, production: ProductionId, direction: Direction) -> Result<(), Knot> {
        let rule = &self.grammar.rules[production];
        let (slots, graph) = self.graph(production, rule);
        let Ok(sorted) = toposort(&graph, None) else {
            let is_knot =
                |part: &Vec<NodeIndex>| part.len() > 1 || graph.contains_edge(part[0], part[0]);
            let knots = kosaraju_scc(&graph).into_iter().filter(is_knot).flatten();
            return Err((production, knots.map(|node| slots[node.index()]).collect()));
        };
        // For each slot, all that must come after it.
        let mut later = vec![FixedBitSet::with_capacity(slots.len()); slots.len()];
        for node in sorted.into_iter().rev() {
            let mut reached = std::mem::take(&mut later[node.index()]);
            for next in graph.neighbors(node) {
                reached.insert(next.index());
                reached.union_with(&later[next.index()]);
            }
            later[node.index()] = reached;
        }
        for (child, symbol) in nodes(rule) {
            if child.is_some() && direction == Direction::Up {
                break;
            }
            let indices = self.attributes[symbol]
                .iter()
                .filter_map(|&id| Some((id, slots.get_index_of(&slot(child, id))?)));
            let indices = Vec::from_iter(indices);
            let is_inherited = |id: AttributeId| self.grammar.attributes[id].is_inherited;
            let mut pairs = Vec::new();
            for &(first, from) in &indices {
                let after = indices.iter().filter(|&&(second, to)| {
                    is_inherited(first) != is_inherited(second) && later[from].contains(to)
                });
                pairs.extend(after.map(|&(second, _)| (first, second)));
            }
            self.impose(symbol, pairs);
        }
        Ok(())
    }

    fn graph(&self, production: ProductionId, rule: &Rule) -> (IndexSet<Slot>, DiGraph<(), ()>) {
        let mut edges = Vec::new();
        for (&target, computation) in &rule.computations {
            edges.extend(computation.needs().map(|needed| (needed, target)));
        }
        for (id, child) in rule.children.iter_enumerated() {
            if let ChildSource::Computed(tree) = child.source {
                let results = self.attributes[child.symbol]
                    .iter()
                    .filter(|&&a| !self.grammar.attributes[a].is_inherited);
                edges.extend(
                    results.map(|&attribute| (Slot::Local(tree), Slot::Child(id, attribute))),
                );
            }
        }
        edges.retain(|&(from, to)| {
            (self.includes)(production, from) && (self.includes)(production, to)
        });
        for (child, symbol) in nodes(rule) {
            edges.extend(
                self.orders[symbol]
                    .iter()
                    .map(|&(first, second)| (slot(child, first), slot(child, second))),
            );
        }
        let mut slots = IndexSet::default();
        let mut index = |slot| slots.insert_full(slot).0 as u32;
        let graph = DiGraph::from_edges(Vec::from_iter(
            edges.into_iter().map(|(from, to)| (index(from), index(to))),
        ));
        (slots, graph)
    }

    /// The chains that run through the elements of a list of `symbol`, as their two ends.
    fn threaded_chains(&self, symbol: SymbolId) -> Vec<(AttributeId, AttributeId)> {
        let in_list = self.occurrences[symbol]
            .iter()
            .any(|&(p, c)| self.grammar.rules[p].children[c].count != Count::One);
        let ends = self.attributes[symbol].iter().filter_map(|&out| {
            match self.grammar.attributes[out].kind {
                AttributeKind::ChainOut(incoming)
                    if in_list && self.attributes[symbol].contains(&incoming) =>
                {
                    Some((incoming, out))
                }
                _ => None,
            }
        });
        ends.collect()
    }

    /// In a list, whatever needs a chain's incoming value needs the outgoing one of the element
    /// before. So it waits for all that the outgoing value needs, and is never due before it.
    fn thread_lists(&mut self, symbol: SymbolId) {
        let chains = self.threaded_chains(symbol);
        let order = &mut self.orders[symbol];
        let mut known = 0;
        while !chains.is_empty() && known < order.len() {
            known = order.len();
            for &(incoming, out) in &chains {
                let needs_of_out: Vec<_> =
                    order.iter().filter(|&&(_, then)| then == out).map(|&(need, _)| need).collect();
                let readers: IndexSet<_> = order
                    .iter()
                    .filter(|&&(first, _)| first == incoming)
                    .map(|&(_, it)| it)
                    .collect();
                let after_readers: Vec<_> = order
                    .iter()
                    .filter(|(first, _)| readers.contains(first))
                    .map(|&(_, it)| it)
                    .collect();
                // What reads the chain in one element waits for what changes it in the one before.
                for &reader in &readers {
                    order.extend(needs_of_out.iter().map(|&need| (need, reader)));
                }
                order.extend(after_readers.into_iter().map(|later| (out, later)));
            }
        }
    }
}

/// The production's own node, and its children.
fn nodes(rule: &Rule) -> impl Iterator<Item = (Option<ChildId>, SymbolId)> {
    let children = rule.children.iter_enumerated().map(|(id, child)| (Some(id), child.symbol));
    std::iter::once((None, rule.symbol)).chain(children)
}

fn slot(child: Option<ChildId>, attribute: AttributeId) -> Slot {
    child.map_or(Slot::Own(attribute), |child| Slot::Child(child, attribute))
}
