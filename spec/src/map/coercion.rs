//! Finds the abstract chain rules that lead from a concrete symbol up to an abstract one.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::shapes::ShapeId;
use crate::lower::Kind;

/// The chain rules, as a graph from child to parent.
#[derive(Default)]
pub(super) struct Coercions {
    parents: FxHashMap<Kind, Vec<(ShapeId, Kind)>>,
    /// The rules that are one literal alone, by that literal.
    literals: FxHashMap<String, Vec<(ShapeId, Kind)>>,
    /// For each kind asked about, the last step of a shortest way to each kind above it.
    ways: FxHashMap<Kind, FxHashMap<Kind, Way>>,
}

#[derive(Clone, Copy)]
struct Way {
    shape: ShapeId,
    from: Kind,
    length: usize,
    /// The last step of another way that is just as short.
    rival: Option<ShapeId>,
}

/// The nodes to put around a child, innermost first.
#[derive(Clone, Default)]
pub(super) struct Coercion {
    pub(super) wraps: Vec<ShapeId>,
    /// Two chain rules that would do equally well at some step.
    pub(super) rivals: Option<[ShapeId; 2]>,
}

impl Coercions {
    pub(super) fn add(&mut self, child: Kind, shape: ShapeId, parent: Kind) {
        self.parents.entry(child).or_default().push((shape, parent));
    }

    pub(super) fn add_literal(&mut self, literal: &str, shape: ShapeId, parent: Kind) {
        self.literals.entry(literal.to_owned()).or_default().push((shape, parent));
    }

    /// The shortest way from `literal` up to `parent`. Its first node holds the literal.
    pub(super) fn of_literal(&mut self, literal: &str, parent: Kind) -> Option<Coercion> {
        let mut ways = Vec::new();
        for (shape, kind) in self.literals.get(literal)?.clone() {
            if let Some(mut way) = self.find(kind, parent) {
                way.wraps.insert(0, shape);
                ways.push(way);
            }
        }
        ways.sort_by_key(|way| way.wraps.len());
        let mut ways = ways.into_iter();
        let mut best = ways.next()?;
        let rival = ways.next().filter(|next| next.wraps.len() == best.wraps.len());
        best.rivals = best.rivals.or(rival.map(|rival| [best.wraps[0], rival.wraps[0]]));
        Some(best)
    }

    /// The shortest way from `child` up to `parent`.
    pub(super) fn find(&mut self, child: Kind, parent: Kind) -> Option<Coercion> {
        let ways = self.ways.entry(child).or_insert_with(|| search(&self.parents, child));
        let mut coercion = Coercion::default();
        let mut kind = parent;
        while kind != child {
            let way = ways.get(&kind)?;
            coercion.wraps.push(way.shape);
            coercion.rivals = coercion.rivals.or(way.rival.map(|rival| [way.shape, rival]));
            kind = way.from;
        }
        coercion.wraps.reverse();
        Some(coercion)
    }
}

fn search(parents: &FxHashMap<Kind, Vec<(ShapeId, Kind)>>, start: Kind) -> FxHashMap<Kind, Way> {
    let mut ways = FxHashMap::<Kind, Way>::default();
    let mut queue = VecDeque::from([(start, 1)]);
    while let Some((from, length)) = queue.pop_front() {
        for &(shape, parent) in parents.get(&from).into_iter().flatten() {
            match ways.entry(parent) {
                Entry::Vacant(entry) if parent != start => {
                    entry.insert(Way { shape, from, length, rival: None });
                    queue.push_back((parent, length + 1));
                }
                Entry::Occupied(mut entry) if entry.get().length == length => {
                    entry.get_mut().rival = Some(shape);
                }
                _ => {}
            }
        }
    }
    ways
}
