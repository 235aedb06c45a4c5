//! Structural equivalence as Eli defines it: the coarsest refinement of a given partition in which
//! the members of a block have equivalent components (Moore's minimisation of an automaton).
//!
//! With `a = ptr(a)`, `b = ptr(b)` and `c = ptr(int)` in one block, the components of `a` and `b`
//! lie in that block and `int` does not, so `c` is split off and `a` and `b` stay together.

use std::hash::Hash;

use rustc_hash::FxHashMap;

/// The blocks of equivalent types, each with its representative first.
///
/// Each of `types` comes with its block and its components. One that is given twice counts once.
/// A component that is not among them is equivalent only to itself.
pub fn equivalent_types<K: Copy + Eq + Hash>(
    types: impl IntoIterator<Item = (K, K, Vec<K>)>,
) -> Vec<Vec<K>> {
    let mut partition = Partition { blocks: Vec::new(), block_of: FxHashMap::default() };
    let (mut components, mut numbers) = (FxHashMap::default(), FxHashMap::default());
    for (ty, block, parts) in types {
        if components.insert(ty, parts).is_none() {
            let number = *numbers.entry(block).or_insert(partition.blocks.len());
            partition.add(ty, number);
        }
    }
    for block in 0..partition.blocks.len() {
        partition.split(block, |_, ty| components[&ty].len());
    }
    let mut has_changed = true;
    while has_changed {
        has_changed = false;
        for block in 0..partition.blocks.len() {
            let count = components[&partition.blocks[block][0]].len();
            has_changed |= (0..count).any(|place| {
                partition.split(block, |partition, ty| partition.class(components[&ty][place]))
            });
        }
    }
    partition.blocks
}

struct Partition<K> {
    blocks: Vec<Vec<K>>,
    block_of: FxHashMap<K, usize>,
}

/// What a type is known to be equivalent to so far.
#[derive(PartialEq, Eq, Hash)]
enum Class<K> {
    Block(usize),
    Alone(K),
}

impl<K: Copy + Eq + Hash> Partition<K> {
    fn add(&mut self, ty: K, block: usize) {
        if block == self.blocks.len() {
            self.blocks.push(Vec::new());
        }
        self.blocks[block].push(ty);
        self.block_of.insert(ty, block);
    }

    fn class(&self, ty: K) -> Class<K> {
        self.block_of.get(&ty).map_or(Class::Alone(ty), |&block| Class::Block(block))
    }

    /// Moves the members that differ from the first in `feature` to new blocks, if there are any.
    fn split<F: Eq + Hash>(&mut self, block: usize, feature: impl Fn(&Self, K) -> F) -> bool {
        let first_new = self.blocks.len();
        let members = std::mem::take(&mut self.blocks[block]);
        // All features are taken before any member moves, since a move changes them.
        let features = Vec::from_iter(members.iter().map(|&ty| feature(self, ty)));
        let mut targets = FxHashMap::default();
        for (ty, feature) in members.into_iter().zip(features) {
            let unseen = if targets.is_empty() { block } else { self.blocks.len() };
            self.add(ty, *targets.entry(feature).or_insert(unseen));
        }
        // Which member represents a block shows in its properties. In Eli it is the last to move.
        self.blocks[first_new..].iter_mut().for_each(|members| members.reverse());
        self.blocks.len() > first_new
    }
}

#[cfg(test)]
mod tests {
    use super::equivalent_types;

    type Types = [(usize, usize, Vec<usize>)];

    /// The oracle: two types are equivalent unless some path through both leads to a difference.
    fn are_equivalent(types: &Types, pair: [usize; 2], assumed: &mut Vec<[usize; 2]>) -> bool {
        if pair[0] == pair[1] || assumed.contains(&pair) {
            return true;
        }
        let [Some(one), Some(other)] = pair.map(|ty| types.get(ty)) else { return false };
        assumed.push(pair);
        (one.1, one.2.len()) == (other.1, other.2.len())
            && one.2.iter().zip(&other.2).all(|(&a, &b)| are_equivalent(types, [a, b], assumed))
    }

    #[test]
    fn blocks_hold_exactly_the_equivalent_types() {
        for seed in crate::seeds::many(0..300) {
            let mut random = fastrand::Rng::with_seed(seed);
            let types = Vec::from_iter((0..8).map(|ty| {
                let components = (0..random.usize(..3)).map(|_| random.usize(..10)).collect();
                (ty, random.usize(100..102), components)
            }));
            let blocks = equivalent_types(types.clone());
            for pair in (0..8).flat_map(|one| (0..8).map(move |other| [one, other])) {
                let is_joined = blocks.iter().any(|block| pair.iter().all(|ty| block.contains(ty)));
                assert_eq!(is_joined, are_equivalent(&types, pair, &mut Vec::new()), "seed {seed}");
            }
        }
    }
}
