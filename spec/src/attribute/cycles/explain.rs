//! Shows a cycle step by step, with a tree that has it.

use petgraph::algo::astar;
use petgraph::graph::NodeIndex;
use pleach_framework::{Diagnostic, Span};

use super::dependencies::{Shape, ShapeGraph, Witness};
use crate::attribute::plain::{AttributeGrammar, AttributeKind, Slot, Value};
use crate::tree::TreeGrammar;

const MAX_STEPS: usize = 24;
const MAX_TREE_LINES: usize = 24;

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

/// The computations on a cycle: each needs the next, and the last the first.
pub(super) struct Cycle(Vec<Link>);

/// A computation on a cycle.
struct Link {
    name: String,
    span: Span,
}

fn shortest_path(graph: &ShapeGraph, from: NodeIndex, to: NodeIndex) -> Option<Vec<NodeIndex>> {
    astar(&graph.graph, from, |node| node == to, |_| 1, |_| 0).map(|(_, path)| path)
}

impl Cycle {
    pub(super) fn new(trees: Trees, shape: &Shape, graph: &ShapeGraph, start: NodeIndex) -> Self {
        let ways =
            graph.graph.neighbors(start).filter_map(|next| shortest_path(graph, next, start));
        let path = [vec![start], ways.min_by_key(Vec::len).unwrap_or_default()].concat();
        let mut cycle = Cycle(Vec::new());
        cycle.follow(trees, shape, graph, &path);
        let first = (0..cycle.0.len()).min_by_key(|&index| cycle.0[index].span).unwrap_or(0);
        cycle.0.rotate_left(first);
        cycle
    }

    /// Adds the computations along `path`, from its end, descending into the subtrees on the way.
    fn follow(&mut self, trees: Trees, shape: &Shape, graph: &ShapeGraph, path: &[NodeIndex]) {
        let grammar = trees.grammar;
        let rule = &grammar.rules[shape.production];
        for pair in path.windows(2).rev() {
            let (from, to) = (graph.slot(pair[0]), graph.slot(pair[1]));
            let witness =
                graph.graph.find_edge(pair[0], pair[1]).and_then(|edge| graph.graph[edge]);
            if self.0.len() > MAX_STEPS {
                return;
            }
            if let (Some(witness), Some(from), Some(to)) =
                (witness, from.attribute(), to.attribute())
            {
                let shape = &trees.witnesses[witness].shape;
                let below = trees.graph(shape);
                let ends = below.own(from).zip(below.own(to));
                let path = ends.and_then(|(from, to)| shortest_path(&below, from, to));
                self.follow(trees, shape, &below, &path.unwrap_or_default());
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
                self.0.push(Link { name, span: computation.span });
            }
        }
    }

    pub(super) fn places(&self) -> impl Iterator<Item = Span> {
        self.0.iter().map(|step| step.span)
    }

    pub(super) fn diagnostic(&self, trees: Trees, shape: &Shape, tree: &TreeGrammar) -> Diagnostic {
        let production = tree.productions.get(shape.production);
        let fallback = Link {
            name: "a chain".into(),
            span: production.map_or(tree.symbols[tree.root].span, |p| p.span),
        };
        let first = self.0.first().unwrap_or(&fallback);
        let mut diagnostic =
            Diagnostic::error(first.span, format!("`{}` depends on itself", first.name))
                .code("cycle");
        let nexts = self.0.iter().cycle().skip(1);
        for (index, (step, next)) in self.0.iter().zip(nexts).enumerate() {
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
        diagnostic
            .note(format!("this tree has the cycle:\n{}", draw(trees, shape, tree)))
            .help("if that is meant, declare one of the attributes `circular(start)` or `on_cycle(value)`")
    }
}

fn draw(trees: Trees, shape: &Shape, tree: &TreeGrammar) -> String {
    let mut lines = Vec::new();
    let mut pending = vec![(shape, 0)];
    while let Some((shape, depth)) = pending.pop() {
        if lines.len() == MAX_TREE_LINES {
            lines.push("  …".to_owned());
            break;
        }
        let production = tree.productions.get(shape.production);
        lines.extend(
            production
                .map(|production| format!("{}{}", "  ".repeat(depth + 1), production.signature)),
        );
        let depth = depth + usize::from(production.is_some());
        pending.extend(
            shape
                .children
                .iter()
                .flatten()
                .rev()
                .map(|&below| (&trees.witnesses[below].shape, depth)),
        );
    }
    lines.join("\n")
}
