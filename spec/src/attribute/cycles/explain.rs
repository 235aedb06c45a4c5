//! Shows a cycle step by step, with a tree that has it.

use petgraph::algo::astar;
use petgraph::graph::NodeIndex;
use pleach_framework::{Diagnostic, Span};

use super::dependencies::{Shape, ShapeGraph, Witness};
use crate::attribute::plain::{AttributeGrammar, AttributeKind, Slot, Value};
use crate::tree::TreeGrammar;

const MAX_STEPS: usize = 24;
const MAX_TREE_LINES: usize = 100;

/// The trees that the search has built.
#[derive(Clone, Copy)]
pub(super) struct Trees<'a> {
    pub(super) grammar: &'a AttributeGrammar,
    pub(super) witnesses: &'a [Witness],
}

impl Trees<'_> {
    pub(super) fn graph(self, shape: &Shape) -> ShapeGraph {
        ShapeGraph::new(self.grammar, self.witnesses, shape)
    }
}

/// A cycle in a tree.
pub(super) struct Cycle {
    /// Its computations: each needs the next, and the last the first.
    links: Vec<Link>,
    /// Its way through the graph of the tree's root.
    path: Vec<NodeIndex>,
}

/// A computation on a cycle.
struct Link {
    name: String,
    span: Span,
}

fn shortest_path(graph: &ShapeGraph, from: NodeIndex, to: NodeIndex) -> Option<Vec<NodeIndex>> {
    astar(&graph.graph, from, |node| node == to, |_| 1, |_| 0).map(|(_, path)| path)
}

/// The subtree that the edge between the two nodes of `step` runs through, if it does.
fn witness_of(graph: &ShapeGraph, step: &[NodeIndex]) -> Option<usize> {
    graph.graph.find_edge(step[0], step[1]).and_then(|edge| graph.graph[edge])
}

/// The way that such a `step` takes through the graph of that subtree.
fn path_below(graph: &ShapeGraph, step: &[NodeIndex], below: &ShapeGraph) -> Vec<NodeIndex> {
    let inside = |node: NodeIndex| below.own(graph.slot(node).attribute()?);
    let ends = inside(step[0]).zip(inside(step[1]));
    ends.and_then(|(from, to)| shortest_path(below, from, to)).unwrap_or_default()
}

impl Cycle {
    pub(super) fn new(trees: Trees, shape: &Shape, graph: &ShapeGraph, start: NodeIndex) -> Self {
        let ways =
            graph.graph.neighbors(start).filter_map(|next| shortest_path(graph, next, start));
        let path = [vec![start], ways.min_by_key(Vec::len).unwrap_or_default()].concat();
        let mut cycle = Cycle { links: Vec::new(), path: path.clone() };
        cycle.follow(trees, shape, graph, &path);
        let first =
            (0..cycle.links.len()).min_by_key(|&index| cycle.links[index].span).unwrap_or(0);
        cycle.links.rotate_left(first);
        cycle
    }

    /// Adds the computations along `path`, from its end, descending into the subtrees on the way.
    fn follow(&mut self, trees: Trees, shape: &Shape, graph: &ShapeGraph, path: &[NodeIndex]) {
        let grammar = trees.grammar;
        let rule = &grammar.rules[shape.production];
        for pair in path.windows(2).rev() {
            let (from, to) = (graph.slot(pair[0]), graph.slot(pair[1]));
            if self.links.len() > MAX_STEPS {
                return;
            }
            if let Some(witness) = witness_of(graph, pair) {
                let shape = &trees.witnesses[witness].shape;
                let below = trees.graph(shape);
                self.follow(trees, shape, &below, &path_below(graph, pair, &below));
            } else if let Some(computation) =
                rule.computations.get(&to).filter(|_| from != to || path.len() == 2)
            {
                let name = match to.attribute().map(|id| &grammar.attributes[id]) {
                    None if matches!(computation.value, Value::Copy(_))
                        && !matches!(to, Slot::Local(local) if rule.locals[local].is_required) =>
                    {
                        continue;
                    }
                    None => grammar.slot_name(rule, to),
                    Some(attribute) => match attribute.kind {
                        AttributeKind::Declared => {
                            format!("{}.{}", grammar.symbols[attribute.symbol].name, attribute.name)
                        }
                        // These only carry a value from one computation to the next.
                        _ if matches!(computation.value, Value::Copy(_)) => continue,
                        AttributeKind::Fold(_) => continue,
                        _ => attribute.name.clone(),
                    },
                };
                self.links.push(Link { name, span: computation.span });
            }
        }
    }

    pub(super) fn places(&self) -> impl Iterator<Item = Span> {
        self.links.iter().map(|step| step.span)
    }

    pub(super) fn diagnostic(&self, trees: Trees, shape: &Shape, tree: &TreeGrammar) -> Diagnostic {
        let production = tree.productions.get(shape.production);
        let fallback = Link {
            name: "a chain".into(),
            span: production.map_or(tree.symbols[tree.root].span, |p| p.span),
        };
        let first = self.links.first().unwrap_or(&fallback);
        let mut diagnostic =
            Diagnostic::error(first.span, format!("`{}` depends on itself", first.name))
                .code("cycle");
        let nexts = self.links.iter().cycle().skip(1);
        for (index, (step, next)) in self.links.iter().zip(nexts).enumerate() {
            let text = match index {
                MAX_STEPS => format!("{}. and so on, back to `{}`", index + 1, first.name),
                _ => format!("{}. `{}` needs `{}`", index + 1, step.name, next.name),
            };
            diagnostic = if index == 0 {
                diagnostic.caption(text)
            } else {
                diagnostic.label(step.span, text)
            };
        }
        let mut drawing = Drawing { trees, tree, lines: Vec::new() };
        drawing.add(shape, &trees.graph(shape), std::slice::from_ref(&self.path), 1);
        if drawing.lines.len() > MAX_TREE_LINES {
            drawing.lines[MAX_TREE_LINES] = "  …".to_owned();
        }
        diagnostic
            .note(format!("this tree has the cycle:\n{}", drawing.lines.join("\n")))
            .help("if that is meant, declare one of the attributes `circular(start)` or `on_cycle(value)`")
    }
}

/// A line for each node of a tree that has a cycle. Subtrees that it does not enter are left out.
struct Drawing<'a> {
    trees: Trees<'a>,
    tree: &'a TreeGrammar,
    lines: Vec<String>,
}

impl Drawing<'_> {
    /// Adds `shape`, through whose `graph` the cycle runs on `paths`, and what lies below it.
    fn add(&mut self, shape: &Shape, graph: &ShapeGraph, paths: &[Vec<NodeIndex>], depth: usize) {
        let mut below = shape.children.iter().flatten().peekable();
        let is_cut = paths.is_empty() && below.peek().is_some();
        // The production above the root is not drawn.
        let production = self.tree.productions.get(shape.production);
        if let Some(production) = production {
            let (indent, end) = ("  ".repeat(depth), if is_cut { " …" } else { "" });
            self.lines.push(format!("{indent}{}{end}", production.signature));
        }
        for &witness in below.filter(|_| !is_cut) {
            if self.lines.len() > MAX_TREE_LINES {
                return;
            }
            let inner_shape = &self.trees.witnesses[witness].shape;
            let inner = self.trees.graph(inner_shape);
            let steps = paths.iter().flat_map(|path| path.windows(2));
            let mut inner_paths = Vec::from_iter(
                steps
                    .filter(|step| witness_of(graph, step) == Some(witness))
                    .map(|step| path_below(graph, step, &inner)),
            );
            inner_paths.sort();
            inner_paths.dedup();
            self.add(inner_shape, &inner, &inner_paths, depth + usize::from(production.is_some()));
        }
    }
}
