//! Finds the cycles that some tree really has.
//!
//! Say that one production of `X` computes `s1` from `i1`, and another `s2` from `i2`, while the
//! parent computes `i1` from `s2` and `i2` from `s1`. Taken together these close a cycle, but no node
//! has both productions. So the search keeps the subtrees of a symbol apart: each *witness* is a
//! tree with its own set of dependencies. It tries every production over the known witnesses,
//! which yields new witnesses, until none has anything new.
//!
//! The test is the exact one of Knuth, "Semantics of context-free languages" (1968, corrected
//! 1971). It may take exponential time, so it runs only where the induced orders have a cycle, and
//! within a budget. Past that the grammar is accepted with a warning: its evaluator notices a cycle.

mod dependencies;
mod explain;
mod shapes;

use index_vec::IndexVec;
use pleach_framework::Diagnostic;
use rustc_hash::FxHashSet;

use super::graph::{Knot, Orders};
use super::plain::{AttributeGrammar, AttributeKind, Slot};
use crate::Diagnostics;
use crate::tree::{SymbolId, TreeGrammar};
use dependencies::{Shape, ShapeGraph, Witness, must_not_cycle};
use explain::{Cycle, Trees};

/// Nodes and edges of all the graphs that may be built.
const BUDGET: usize = 2_000_000;
/// How much more is spent, for each production, on further cycles once one is known.
const AFTER_FIRST: usize = 500;

struct Search<'a> {
    grammar: &'a AttributeGrammar,
    witnesses: Vec<Witness>,
    /// The witnesses of each symbol that no other surpasses.
    by_symbol: IndexVec<SymbolId, Vec<usize>>,
    work: usize,
    /// Whether some shape was not tried.
    has_skipped: bool,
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

impl Search<'_> {
    fn report_cycles(&mut self, tree: &TreeGrammar, diagnostics: &mut Diagnostics) {
        let grammar = self.grammar;
        let (mut explained, mut reported) = (FxHashSet::default(), FxHashSet::default());
        let mut budget = BUDGET;
        // Each round tries the shapes with a subtree from the round before, so small trees come first.
        let mut old = 0;
        loop {
            let known = self.witnesses.len();
            for (production, _) in grammar.productions() {
                for shape in self.shapes(production, old..known) {
                    if self.work > budget {
                        self.has_skipped = true;
                        return;
                    }
                    let graph = self.counted_graph(&shape);
                    for knot in graph.knots() {
                        let slot = graph.slot(knot);
                        if !explained.insert((production, slot)) {
                            continue;
                        }
                        budget = budget.min(self.work + AFTER_FIRST * grammar.rules.len());
                        let (small, cycle) = self.cycle_through(slot, shape.clone());
                        if !cycle.places().any(|place| reported.contains(&place)) {
                            reported.extend(cycle.places());
                            diagnostics.push(cycle.diagnostic(self.trees(), &small, tree));
                        }
                    }
                    self.learn(shape, &graph);
                }
            }
            old = known;
            self.forget_surpassed();
            if old == self.witnesses.len() {
                return;
            }
        }
    }

    /// The cycle whose knot in `shape` is at `slot`, in a shape with lists as short as it allows.
    fn cycle_through(&mut self, slot: Slot, shape: Shape) -> (Shape, Cycle) {
        let knot_in = |graph: &ShapeGraph| graph.knots().find(|&knot| graph.slot(knot) == slot);
        let shape = self.shortened(shape, &true, |graph| knot_in(graph).is_some());
        let graph = self.trees().graph(&shape);
        let knot = knot_in(&graph).expect("shortening keeps the knot");
        let cycle = Cycle::new(self.trees(), &shape, &graph, knot);
        (shape, cycle)
    }

    fn trees(&self) -> Trees<'_> {
        Trees { grammar: self.grammar, witnesses: &self.witnesses }
    }

    fn counted_graph(&mut self, shape: &Shape) -> ShapeGraph {
        let graph = self.trees().graph(shape);
        self.work += 1 + graph.instances.len() + graph.graph.edge_count();
        graph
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
