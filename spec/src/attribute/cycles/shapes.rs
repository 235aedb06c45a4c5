//! Chooses the subtrees over which each production is tried.
//!
//! A list may need several elements for a cycle. If all get `x` from the list's `b`s and `y` from
//! its `a`s, it takes one element whose `a` needs `x` and another whose `b` needs `y`. An added
//! element only adds dependencies, so the list of all witnesses stands for every longer one. A chain
//! makes the order count, so that list is then doubled: each witness comes before each other.

use std::ops::Range;

use super::{Search, Shape, ShapeGraph};
use crate::attribute::{AttributeKind, Child};
use crate::tree::{Count, ProductionId};

/// The most shapes of one production in one round.
const MAX_SHAPES: usize = 4096;

impl Search<'_> {
    /// The shapes of `production` over witnesses before `fresh.end`, with at least one in `fresh`.
    pub(super) fn shapes(&mut self, production: ProductionId, fresh: Range<usize>) -> Vec<Shape> {
        let mut shapes = vec![Shape { production, children: Vec::new() }];
        for child in &self.grammar.rules[production].children {
            let choices = self.choices(child, fresh.end);
            // Without room for all, the fullest choices are the likeliest to show a cycle.
            let room = (MAX_SHAPES / shapes.len().max(1)).max(1);
            self.has_skipped |= choices.len() > room;
            let choices = &choices[choices.len().saturating_sub(room)..];
            let extend = |shape: &Shape, choice: &Vec<usize>| Shape {
                production,
                children: shape.children.iter().chain([choice]).cloned().collect(),
            };
            shapes = shapes
                .iter()
                .flat_map(|shape| choices.iter().map(move |choice| extend(shape, choice)))
                .collect();
            self.work += shapes.len();
        }
        shapes.retain(|shape| {
            fresh.end == 0 || shape.children.iter().flatten().any(|w| fresh.contains(w))
        });
        shapes
    }

    /// The rows of witnesses before `end` that `child` is tried with, shortest first.
    fn choices(&self, child: &Child, end: usize) -> Vec<Vec<usize>> {
        let all = Vec::from_iter(self.by_symbol[child.symbol].iter().copied().filter(|&w| w < end));
        let mut choices = Vec::from_iter((child.count != Count::One).then(Vec::new));
        choices.extend(all.iter().map(|&only| vec![only]));
        if child.count != Count::Many || all.is_empty() {
            return choices;
        }
        let attributes = self.grammar.symbols[child.symbol].attributes.iter();
        let chains = attributes.filter_map(|&id| match self.grammar.attributes[id].kind {
            AttributeKind::ChainOut(incoming) => Some((incoming, id)),
            _ => None,
        });
        let chains = Vec::from_iter(chains);
        // An element that sets a chain anew cuts the way between its neighbours.
        let cuts = |&witness: &usize| {
            chains.iter().any(|chain| !self.witnesses[witness].needs.contains(chain))
        };
        if all.len() > 1 && all.iter().any(cuts) {
            for &first in &all {
                choices.extend(all.iter().map(|&second| vec![first, second]));
            }
        }
        let fullest = if chains.is_empty() { all } else { all.repeat(2) };
        if fullest.len() > 1 {
            choices.push(fullest);
        }
        choices
    }

    /// `shape` without the elements of lists that make no difference to what `observe` sees.
    pub(super) fn shortened<T: PartialEq>(
        &mut self,
        mut shape: Shape,
        seen: &T,
        observe: impl Fn(&ShapeGraph) -> T,
    ) -> Shape {
        for child in 0..shape.children.len() {
            for element in (0..shape.children[child].len()).rev() {
                if shape.children[child].len() == 1 {
                    break;
                }
                let witness = shape.children[child].remove(element);
                if observe(&self.counted_graph(&shape)) != *seen {
                    shape.children[child].insert(element, witness);
                }
            }
        }
        shape
    }
}
