//! Compares a tree with the parse of its text, and decides where more brackets are to be tried.

use rustc_hash::FxHashSet;

use super::Parse;
use super::flat::{Flat, Item, NodeId};
use crate::{Diagnostic, Span};

/// The nodes that are to be put in brackets wherever the grammar has any for them.
#[derive(Default)]
pub(super) struct Brackets {
    nodes: FxHashSet<NodeId>,
    round: usize,
}

/// How far one round goes from each suspect.
struct Reach {
    has_suspect: bool,
    levels_below: usize,
    /// Whether a node without children gets brackets too. That seldom helps.
    has_leaves: bool,
}

const ROUNDS: [Reach; 5] = [
    Reach { has_suspect: false, levels_below: 1, has_leaves: false },
    Reach { has_suspect: true, levels_below: 1, has_leaves: false },
    Reach { has_suspect: true, levels_below: 3, has_leaves: false },
    Reach { has_suspect: true, levels_below: usize::MAX, has_leaves: false },
    Reach { has_suspect: true, levels_below: usize::MAX, has_leaves: true },
];

impl Brackets {
    pub(super) fn has(&self, node: NodeId) -> bool {
        self.nodes.contains(&node)
    }

    /// Adds more nodes, further from `suspects` each time and at last all. Tells whether there were any.
    pub(super) fn widen(&mut self, tree: &Flat<'_>, suspects: &[NodeId]) -> bool {
        let before = self.nodes.len();
        let root = Vec::from_iter(tree.root());
        while self.nodes.len() == before && self.round <= ROUNDS.len() {
            let (reach, from) = match ROUNDS.get(self.round) {
                Some(reach) => (reach, suspects),
                None => (&ROUNDS[ROUNDS.len() - 1], &root[..]),
            };
            self.round += 1;
            let mut pending = Vec::from_iter(from.iter().map(|&node| (node, 0)));
            let mut seen = FxHashSet::default();
            while let Some((node, level)) = pending.pop() {
                let is_leaf = tree.children(node).next().is_none();
                if (level > 0 || reach.has_suspect) && (reach.has_leaves || !is_leaf) {
                    self.nodes.insert(node);
                }
                if level < reach.levels_below && seen.insert(node) {
                    pending.extend(tree.children(node).map(|child| (child, level + 1)));
                }
            }
        }
        self.nodes.len() > before
    }
}

/// The nodes of `tree` at which the parse of `text` goes wrong; none if it gives the tree.
pub(super) fn suspects(tree: &Flat<'_>, text: &str, parse: Parse<'_>) -> Vec<NodeId> {
    let mut parsed = Flat::new(None);
    let mut errors = parse(text, &mut parsed);
    errors.retain(Diagnostic::is_error);
    let errors = FxHashSet::<Span>::from_iter(errors.iter().map(|error| error.span));
    let mut suspects = Vec::new();
    let mut pending = Vec::from_iter(tree.root().zip(parsed.root()));
    while let Some((own, other)) = pending.pop() {
        if tree.production(own) != parsed.production(other) {
            suspects.push(own);
            continue;
        }
        // An ambiguous phrase is an error even if the parser has kept the reading that is meant.
        suspects.extend(errors.contains(&parsed.span(other)).then_some(own));
        for (&own_row, &other_row) in tree.fields(own).iter().zip(parsed.fields(other)) {
            if own_row.length != other_row.length {
                let elements = Vec::from_iter(tree.nodes_in(own_row));
                suspects.extend(if elements.is_empty() { vec![own] } else { elements });
                continue;
            }
            for pair in tree.items(own_row).iter().zip(parsed.items(other_row)) {
                match pair {
                    (&Item::Node(own), &Item::Node(other)) => pending.push((own, other)),
                    (&Item::Token(own_token), &Item::Token(other_token)) => {
                        let read = text.get(parsed.token_span(other_token).range());
                        let is_same = tree.spellings(own_token).any(|(_, text)| Some(text) == read);
                        suspects.extend((!is_same).then_some(own));
                    }
                    _ => suspects.push(own),
                }
            }
        }
    }
    if suspects.is_empty() && (!errors.is_empty() || parsed.root().is_none()) {
        suspects.extend(tree.root());
    }
    suspects
}
