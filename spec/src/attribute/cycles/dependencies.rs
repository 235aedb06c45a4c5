//! The graph of dependencies in one production, over subtrees whose own dependencies are known.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Walker};

use crate::attribute::graph::IndexSet;
use crate::attribute::plain::{
    AttributeGrammar, AttributeId, AttributeKind, ChildId, ChildSource, Computation, Piece, Rule,
    Slot, Value,
};
use crate::tree::{Count, ProductionId};

/// A production over chosen subtrees: for each child, the index of each element's [`Witness`].
#[derive(Clone)]
pub(super) struct Shape {
    pub(super) production: ProductionId,
    pub(super) children: Vec<Vec<usize>>,
}

/// A tree, and which of its root's synthesized attributes need which inherited ones.
pub(super) struct Witness {
    pub(super) shape: Shape,
    pub(super) needs: Needs,
}

/// Pairs of an inherited attribute and one that needs it.
pub(super) type Needs = IndexSet<(AttributeId, AttributeId)>;

/// Whether a cycle through `slot` is a fault of the specification.
pub(super) fn must_not_cycle(grammar: &AttributeGrammar, slot: Slot) -> bool {
    let attribute = slot.attribute().map(|id| &grammar.attributes[id]);
    attribute.is_none_or(|a| {
        a.on_cycle.is_none()
            && a.parameters.is_none()
            && !matches!(a.kind, AttributeKind::CycleValue)
    })
}

/// One value in a shape.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Instance {
    pub(super) slot: Slot,
    /// Of a child that is not single, the element whose value it is; none for that of the whole.
    element: Option<usize>,
}

impl Instance {
    fn whole(slot: Slot) -> Self {
        Instance { slot, element: None }
    }

    fn of_element(slot: Slot, element: usize) -> Self {
        Instance { slot, element: Some(element) }
    }
}

/// The dependencies in a [`Shape`].
#[derive(Default)]
pub(super) struct ShapeGraph {
    pub(super) instances: IndexSet<Instance>,
    /// An edge leads to what needs its source. One that runs through a subtree has its witness.
    pub(super) graph: DiGraph<(), Option<usize>>,
}

impl ShapeGraph {
    pub(super) fn new(grammar: &AttributeGrammar, witnesses: &[Witness], shape: &Shape) -> Self {
        let rule = &grammar.rules[shape.production];
        let mut builder = Builder { grammar, rule, built: ShapeGraph::default() };
        for (&target, computation) in &rule.computations {
            match target {
                Slot::Child(child, _) if grammar.is_per_element(rule, target) => {
                    for element in 0..shape.children[child.index()].len() {
                        builder.add_for_element(target, computation, child, element);
                    }
                }
                _ => {
                    for needed in computation.needs() {
                        builder.add(Instance::whole(needed), Instance::whole(target), None);
                    }
                }
            }
        }
        for (child, elements) in rule.children.indices().zip(&shape.children) {
            for (element, &witness) in elements.iter().enumerate() {
                builder.add_subtree(child, element, witness, &witnesses[witness].needs);
            }
            builder.add_between_elements(child, elements.len());
        }
        builder.built
    }

    /// The node of an attribute of the shape's root, if any edge touches it.
    pub(super) fn own(&self, attribute: AttributeId) -> Option<NodeIndex> {
        self.instances.get_index_of(&Instance::whole(Slot::Own(attribute))).map(NodeIndex::new)
    }

    pub(super) fn slot(&self, node: NodeIndex) -> Slot {
        self.instances[node.index()].slot
    }

    /// One node of each cycle.
    pub(super) fn knots(&self) -> impl Iterator<Item = NodeIndex> {
        let parts = kosaraju_scc(&self.graph).into_iter();
        let knots =
            parts.filter(|part| part.len() > 1 || self.graph.contains_edge(part[0], part[0]));
        knots.filter_map(|part| part.into_iter().min())
    }

    /// Which of `attributes`, those of the root, need which inherited ones.
    pub(super) fn needs(&self, grammar: &AttributeGrammar, attributes: &[AttributeId]) -> Needs {
        let mut needs = Needs::default();
        for &from in attributes.iter().filter(|&&id| grammar.attributes[id].is_inherited) {
            let Some(start) = self.own(from) else { continue };
            for reached in Dfs::new(&self.graph, start).iter(&self.graph) {
                if let Slot::Own(to) = self.slot(reached)
                    && to != from
                {
                    needs.insert((from, to));
                }
            }
        }
        needs
    }

    fn node(&mut self, instance: Instance) -> NodeIndex {
        let (index, is_new) = self.instances.insert_full(instance);
        if is_new { self.graph.add_node(()) } else { NodeIndex::new(index) }
    }
}

struct Builder<'g> {
    grammar: &'g AttributeGrammar,
    rule: &'g Rule,
    built: ShapeGraph,
}

impl Builder<'_> {
    /// Notes that `to` needs `from`, unless a cycle through either is allowed.
    fn add(&mut self, from: Instance, to: Instance, witness: Option<usize>) {
        if must_not_cycle(self.grammar, from.slot) && must_not_cycle(self.grammar, to.slot) {
            let (from, to) = (self.built.node(from), self.built.node(to));
            self.built.graph.add_edge(from, to, witness);
        }
    }

    /// Adds what `computation` needs for `target` in one element of `child`.
    fn add_for_element(
        &mut self,
        target: Slot,
        computation: &Computation,
        child: ChildId,
        element: usize,
    ) {
        let Value::Expr(pieces) = &computation.value else { return };
        let target = Instance::of_element(target, element);
        for piece in pieces {
            let needed = match *piece {
                Piece::Read(slot, _) => Instance::whole(slot),
                Piece::Element(of, id, _) => Instance::of_element(Slot::Child(of, id), element),
                _ => continue,
            };
            self.add(needed, target, None);
        }
        for &slot in &computation.after {
            let awaited = match slot {
                Slot::Child(of, _) if of == child => Instance::of_element(slot, element),
                _ => Instance::whole(slot),
            };
            self.add(awaited, target, None);
        }
    }

    /// Adds what the subtree at one element of `child` `needs`.
    fn add_subtree(&mut self, child: ChildId, element: usize, witness: usize, needs: &Needs) {
        let is_single = self.rule.children[child].count == Count::One;
        let instance = |attribute| Instance {
            slot: Slot::Child(child, attribute),
            element: if is_single { None } else { Some(element) },
        };
        for &(from, to) in needs {
            self.add(instance(from), instance(to), Some(witness));
        }
    }

    /// Joins the values of a child as a whole to its computed tree, and to its `count` elements.
    fn add_between_elements(&mut self, id: ChildId, count: usize) {
        let (grammar, child) = (self.grammar, &self.rule.children[id]);
        let whole = |attribute| Instance::whole(Slot::Child(id, attribute));
        let each = |attribute, element| Instance::of_element(Slot::Child(id, attribute), element);
        for &attribute in &grammar.symbols[child.symbol].attributes {
            let is_inherited = grammar.attributes[attribute].is_inherited;
            if !is_inherited && let ChildSource::Computed(tree) = child.source {
                self.add(Instance::whole(Slot::Local(tree)), whole(attribute), None);
            }
            // A chain that the elements change is threaded when its other end has its turn.
            if child.count == Count::One || grammar.outgoing_end(attribute).is_some() {
                continue;
            }
            if let AttributeKind::ChainOut(incoming) = grammar.attributes[attribute].kind {
                let mut latest = whole(incoming);
                for element in 0..count {
                    self.add(latest, each(incoming, element), None);
                    latest = each(attribute, element);
                }
                self.add(latest, whole(attribute), None);
                continue;
            }
            for element in 0..count {
                if is_inherited {
                    self.add(whole(attribute), each(attribute, element), None);
                } else {
                    self.add(each(attribute, element), whole(attribute), None);
                }
            }
        }
    }
}
