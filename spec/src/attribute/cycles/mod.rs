//! Finds the cycles that some tree really has.
//!
//! The test is the exact one of Knuth, "Semantics of context-free languages" (1968, corrected
//! 1971). It may take exponential time, so it runs only where the induced orders have a cycle, and
//! within a budget. Past that the grammar is accepted with a warning: its evaluator notices a cycle.

mod explain;
mod shapes;

use index_vec::IndexVec;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Walker};
use pleach_framework::Diagnostic;
use rustc_hash::FxHashSet;

use super::graph::{IndexSet, Knot, Orders};
use super::{
    AttributeGrammar, AttributeId, AttributeKind, ChildId, ChildSource, Piece, Slot, Value,
};
use crate::Diagnostics;
use crate::tree::{Count, ProductionId, SymbolId, TreeGrammar};

/// Nodes and edges of all the graphs that may be built.
const BUDGET: usize = 2_000_000;
/// How much more is spent, for each production, on further cycles once one is known.
const AFTER_FIRST: usize = 500;

/// A production over chosen subtrees: for each child, the index of each element's [`Witness`].
#[derive(Clone)]
struct Shape {
    production: ProductionId,
    children: Vec<Vec<usize>>,
}

/// A tree, and which of its root's synthesized attributes need which inherited ones.
struct Witness {
    shape: Shape,
    needs: Needs,
}

/// Pairs of an inherited attribute and one that needs it.
type Needs = IndexSet<(AttributeId, AttributeId)>;

/// A slot; of a child that is not single, either one element's or that of the whole.
type Instance = (Slot, Option<usize>);

/// The dependencies in a [`Shape`]. An edge leads to what needs its source.
struct ShapeGraph {
    instances: IndexSet<Instance>,
    graph: DiGraph<(), Option<usize>>,
}

struct Search<'a> {
    grammar: &'a AttributeGrammar,
    witnesses: Vec<Witness>,
    /// The witnesses of each symbol that no other surpasses.
    by_symbol: IndexVec<SymbolId, Vec<usize>>,
    work: usize,
    /// Whether some shape was not tried.
    has_skipped: bool,
}

/// Whether a cycle through `slot` is a fault of the specification.
fn must_not_cycle(grammar: &AttributeGrammar, slot: Slot) -> bool {
    let attribute = slot.attribute().map(|id| &grammar.attributes[id]);
    attribute.is_none_or(|a| {
        a.on_cycle.is_none()
            && a.parameters.is_none()
            && !matches!(a.kind, AttributeKind::CycleValue)
    })
}

pub(super) fn check(grammar: &AttributeGrammar, tree: &TreeGrammar, diagnostics: &mut Diagnostics) {
    let Err(suspect) = Orders::new(grammar, &|_, slot| must_not_cycle(grammar, slot)).saturate()
    else {
        return;
    };
    let by_symbol = grammar.symbols.iter().map(|_| Vec::new()).collect();
    let mut search =
        Search { grammar, witnesses: Vec::new(), by_symbol, work: 0, has_skipped: false };
    let errors = diagnostics.error_count();
    search.report_cycles(tree, diagnostics);
    if search.has_skipped && diagnostics.error_count() == errors {
        diagnostics.push(undecided(grammar, tree, &suspect));
    }
}

/// The warning for a search that ended early, at a computation that the induced orders suspect.
fn undecided(grammar: &AttributeGrammar, tree: &TreeGrammar, suspect: &Knot) -> Diagnostic {
    let (production, slots) = suspect;
    let rule = &grammar.rules[*production];
    // What has no declaration only carries values, and has no place of its own.
    let is_declared = |slot: &&Slot| {
        let attribute = slot.attribute().map(|id| &grammar.attributes[id]);
        attribute.is_some_and(|attribute| matches!(attribute.kind, AttributeKind::Declared))
    };
    let written = slots.iter().filter(is_declared).filter_map(|slot| rule.computations.get(slot));
    let whole = tree.productions.get(*production).map_or(tree.symbols[tree.root].span, |p| p.span);
    let span = written.map(|computation| computation.span).min().unwrap_or(whole);
    Diagnostic::warning(span, "the search for a cycle of attributes ran out of budget")
        .code("cycle")
        .caption("this may depend on itself in some tree")
        .note("no tree that was tried has a cycle; an input that has one is refused when it is run")
}

impl ShapeGraph {
    fn node(&self, instance: Instance) -> Option<NodeIndex> {
        self.instances.get_index_of(&instance).map(NodeIndex::new)
    }

    /// One node of each cycle.
    fn knots(&self) -> impl Iterator<Item = NodeIndex> {
        let parts = kosaraju_scc(&self.graph).into_iter();
        let knots =
            parts.filter(|part| part.len() > 1 || self.graph.contains_edge(part[0], part[0]));
        knots.filter_map(|part| part.into_iter().min())
    }

    /// Which of `attributes`, those of the root, need which inherited ones.
    fn needs(&self, grammar: &AttributeGrammar, attributes: &[AttributeId]) -> Needs {
        let mut needs = Needs::default();
        for &from in attributes.iter().filter(|&&id| grammar.attributes[id].is_inherited) {
            let Some(start) = self.node((Slot::Own(from), None)) else { continue };
            for reached in Dfs::new(&self.graph, start).iter(&self.graph) {
                match self.instances[reached.index()].0 {
                    Slot::Own(to) if to != from => _ = needs.insert((from, to)),
                    _ => {}
                }
            }
        }
        needs
    }
}

impl Search<'_> {
    fn report_cycles(&mut self, tree: &TreeGrammar, diagnostics: &mut Diagnostics) {
        let grammar = self.grammar;
        let (mut explained, mut reported) = (FxHashSet::default(), FxHashSet::default());
        let mut budget = BUDGET;
        // Each round tries the shapes with a subtree from the round before, so small trees come first.
        let (mut old, mut is_first_round) = (0, true);
        while std::mem::take(&mut is_first_round) || old < self.witnesses.len() {
            let known = self.witnesses.len();
            for (production, _) in grammar.productions() {
                for shape in self.shapes(production, old..known) {
                    if self.work > budget {
                        self.has_skipped = true;
                        return;
                    }
                    let graph = self.counted_graph(&shape);
                    for knot in graph.knots() {
                        let slot = graph.instances[knot.index()].0;
                        if !explained.insert((production, slot)) {
                            continue;
                        }
                        budget = budget.min(self.work + AFTER_FIRST * grammar.rules.len());
                        let (small, cycle) = self.cycle_through(slot, shape.clone());
                        if !cycle.places().any(|place| reported.contains(&place)) {
                            reported.extend(cycle.places());
                            diagnostics.push(cycle.diagnostic(self, &small, tree));
                        }
                    }
                    self.learn(shape, &graph);
                }
            }
            old = known;
            self.forget_surpassed();
        }
    }

    /// The cycle whose knot in `shape` is at `slot`, in a shape with lists as short as it allows.
    fn cycle_through(&mut self, slot: Slot, shape: Shape) -> (Shape, explain::Cycle) {
        let knot_in =
            |graph: &ShapeGraph| graph.knots().find(|knot| graph.instances[knot.index()].0 == slot);
        let shape = self.shortened(shape, &true, |graph| knot_in(graph).is_some());
        let graph = self.graph(&shape);
        let knot = knot_in(&graph).expect("shortening keeps the knot");
        let cycle = explain::Cycle::new(self, &shape, &graph, knot);
        (shape, cycle)
    }

    fn counted_graph(&mut self, shape: &Shape) -> ShapeGraph {
        let graph = self.graph(shape);
        self.work += 1 + graph.instances.len() + graph.graph.edge_count();
        graph
    }

    fn graph(&self, shape: &Shape) -> ShapeGraph {
        let rule = &self.grammar.rules[shape.production];
        let mut edges = Vec::<(Instance, Instance, Option<usize>)>::new();
        for (&target, computation) in &rule.computations {
            let (Slot::Child(child, _), true) = (target, self.grammar.is_per_element(rule, target))
            else {
                edges.extend(
                    computation.needs().map(|needed| ((needed, None), (target, None), None)),
                );
                continue;
            };
            let Value::Expr(pieces) = &computation.value else { continue };
            for element in 0..shape.children[child.index()].len() {
                let needs = pieces.iter().filter_map(|piece| match *piece {
                    Piece::Read(slot, _) => Some((slot, None)),
                    Piece::Element(child, attribute, _) => {
                        Some((Slot::Child(child, attribute), Some(element)))
                    }
                    _ => None,
                });
                let awaited = computation.after.iter().map(|&slot| {
                    (slot, matches!(slot, Slot::Child(c, _) if c == child).then_some(element))
                });
                edges.extend(
                    needs.chain(awaited).map(|needed| (needed, (target, Some(element)), None)),
                );
            }
        }
        for (child, elements) in rule.children.indices().zip(&shape.children) {
            self.child_edges(shape.production, child, elements, &mut edges);
        }
        edges.retain(|(from, to, _)| {
            must_not_cycle(self.grammar, from.0) && must_not_cycle(self.grammar, to.0)
        });
        let mut instances = IndexSet::default();
        let mut index = |instance| instances.insert_full(instance).0 as u32;
        let edges = Vec::from_iter(
            edges.into_iter().map(|(from, to, witness)| (index(from), index(to), witness)),
        );
        ShapeGraph { instances, graph: DiGraph::from_edges(edges) }
    }

    fn child_edges(
        &self,
        production: ProductionId,
        id: ChildId,
        elements: &[usize],
        edges: &mut Vec<(Instance, Instance, Option<usize>)>,
    ) {
        let rule = &self.grammar.rules[production];
        let child = &rule.children[id];
        let whole = |attribute| (Slot::Child(id, attribute), None);
        let each = |attribute, element| {
            (Slot::Child(id, attribute), (child.count != Count::One).then_some(element))
        };
        for (element, &witness) in elements.iter().enumerate() {
            let needs = self.witnesses[witness].needs.iter();
            edges.extend(
                needs.map(|&(from, to)| (each(from, element), each(to, element), Some(witness))),
            );
        }
        let attributes = &self.grammar.symbols[child.symbol].attributes;
        let kind = |attribute: AttributeId| &self.grammar.attributes[attribute].kind;
        for &attribute in attributes {
            let is_inherited = self.grammar.attributes[attribute].is_inherited;
            if let (ChildSource::Computed(tree), false) = (child.source, is_inherited) {
                edges.push(((Slot::Local(tree), None), whole(attribute), None));
            }
            let is_threaded = || {
                attributes
                    .iter()
                    .any(|&out| matches!(*kind(out), AttributeKind::ChainOut(a) if a == attribute))
            };
            if child.count == Count::One || is_threaded() {
                continue;
            }
            let elements = 0..elements.len();
            if let AttributeKind::ChainOut(incoming) = *kind(attribute) {
                let sources = std::iter::once(whole(incoming))
                    .chain(elements.clone().map(|element| each(attribute, element)));
                let targets =
                    elements.map(|element| each(incoming, element)).chain([whole(attribute)]);
                edges.extend(sources.zip(targets).map(|(from, to)| (from, to, None)));
            } else if is_inherited {
                edges.extend(
                    elements.map(|element| (whole(attribute), each(attribute, element), None)),
                );
            } else {
                edges.extend(
                    elements.map(|element| (each(attribute, element), whole(attribute), None)),
                );
            }
        }
    }

    /// Keeps `shape` as a witness, unless a known one has all its dependencies.
    fn learn(&mut self, shape: Shape, graph: &ShapeGraph) {
        let grammar = self.grammar;
        let symbol = grammar.rules[shape.production].symbol;
        let needs_in =
            |graph: &ShapeGraph| graph.needs(grammar, &grammar.symbols[symbol].attributes);
        let needs = needs_in(graph);
        self.work += self.by_symbol[symbol].len();
        let mut known = self.by_symbol[symbol].iter();
        if !known.any(|&known| needs.is_subset(&self.witnesses[known].needs)) {
            let shape = self.shortened(shape, &needs, needs_in);
            self.by_symbol[symbol].push(self.witnesses.len());
            self.witnesses.push(Witness { shape, needs });
        }
    }

    /// Drops each witness whose dependencies a later one has too: that one closes all its cycles.
    fn forget_surpassed(&mut self) {
        for own in &mut self.by_symbol {
            let all = own.clone();
            let needs = |witness: usize| &self.witnesses[witness].needs;
            own.retain(|&one| !all.iter().any(|&it| it > one && needs(one).is_subset(needs(it))));
        }
    }
}
