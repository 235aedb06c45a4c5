//! The value restriction: which variables in the type of a computed value stay as they are.
//!
//! A value can hold state of type `'a` only where it can be handed an `'a`. So a variable that
//! stands only in covariant places, as in `'a list`, may be generalised all the same (Garrigue,
//! "Relaxing the value restriction", 2004). For a declared type, its parts tell which those are.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::types::generic::position;
use crate::types::representation::Kind;
use crate::types::{Constructor, Type};

/// How a type uses one of its leaves, at worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Variance {
    Unused,
    Covariant,
    Restricted,
}

pub(super) struct Restriction<'a, 't> {
    /// The constructors whose values only give out their parts, or for a function its result.
    covariant: &'a [Constructor],
    /// How each declared generic type uses its parameters.
    variances: FxHashMap<u64, Vec<Variance>>,
    /// Those whose variances may still rise.
    unsettled: Vec<Type<'t>>,
}

impl<'a, 't> Restriction<'a, 't> {
    pub(super) fn new(covariant: &'a [Constructor]) -> Self {
        Restriction { covariant, variances: FxHashMap::default(), unsettled: Vec::new() }
    }

    /// The leaves of `ty` that must not be generalised.
    pub(super) fn restricted_leaves(&mut self, ty: Type<'t>) -> Vec<Type<'t>> {
        loop {
            let leaves = self.leaves([ty]);
            if self.unsettled.is_empty() {
                let restricted = leaves.into_iter().filter(|leaf| leaf.1 == Variance::Restricted);
                return restricted.map(|leaf| leaf.0).collect();
            }
            self.settle();
        }
    }

    /// Declared types may mention each other, so their variances rise until none changes.
    fn settle(&mut self) {
        let mut has_changed = true;
        while has_changed {
            has_changed = false;
            let mut next = 0;
            while let Some(&generic) = self.unsettled.get(next) {
                next += 1;
                has_changed |= self.update(generic);
            }
            // Each was found through an earlier one, so news travels fastest backwards.
            for generic in self.unsettled.clone().into_iter().rev() {
                has_changed |= self.update(generic);
            }
            has_changed |= next < self.unsettled.len();
        }
        self.unsettled.clear();
    }

    fn update(&mut self, generic: Type<'t>) -> bool {
        let parameters = generic.type_parameters();
        let mut variances = vec![Variance::Unused; parameters.len()];
        for (leaf, variance) in self.leaves(generic.body().components()) {
            if let Some(index) = position(parameters, leaf) {
                variances[index] = variances[index].max(variance);
            }
        }
        self.variances.insert(generic.0.id, variances.clone()) != Some(variances)
    }

    /// The leaves of `types`, by what is known so far of the declared types among them.
    fn leaves(&mut self, types: impl IntoIterator<Item = Type<'t>>) -> Vec<(Type<'t>, Variance)> {
        let (mut leaves, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = Vec::from_iter(types.into_iter().map(|ty| (ty, Variance::Covariant)));
        while let Some((ty, variance)) = pending.pop() {
            let ty = ty.followed();
            if !seen.insert((ty.0.id, variance as u8)) {
                continue;
            }
            if !ty.is_structural() {
                leaves.push((ty, variance));
            } else if !self.covariant.iter().any(|&constructor| ty.is(constructor)) {
                pending.extend(ty.components().map(|part| (part, Variance::Restricted)));
            } else if let Some((generic, arguments)) = ty.application() {
                let declared = self.variances.entry(generic.0.id).or_insert_with(|| {
                    self.unsettled.push(generic);
                    vec![Variance::Unused; arguments.len()]
                });
                let used =
                    arguments.iter().zip(&*declared).filter(|pair| *pair.1 != Variance::Unused);
                pending.extend(used.map(|(argument, &own)| (argument.ty, own.max(variance))));
            } else if ty.is_kind(Kind::Function) {
                pending.extend(ty.parts().iter().map(|part| (part.ty, Variance::Restricted)));
                pending.push((ty.result(), variance));
            } else {
                pending.extend(ty.components().map(|part| (part, variance)));
            }
        }
        leaves
    }
}
