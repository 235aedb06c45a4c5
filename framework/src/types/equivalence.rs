//! Structural equivalence of types that may be recursive.
//!
//! Two types are assumed equal, and their parts compared under that assumption, with union-find
//! to keep the work near linear (Hopcroft and Karp, "A Linear Algorithm for Testing Equivalence
//! of Finite Automata", 1971).

use rustc_hash::FxHashMap;

use super::Type;

#[inline(never)]
pub(super) fn equal(a: Type<'_>, b: Type<'_>) -> bool {
    compare(a, b, false)
}

#[inline(never)]
pub(super) fn agree(a: Type<'_>, b: Type<'_>) -> bool {
    a.is_unknown() || b.is_unknown() || compare(a, b, true)
}

fn class(ty: Type<'_>) -> u64 {
    ty.0.constructed.map_or(ty.0.id, |made| made.body.class().get())
}

/// The classes that are assumed equal.
#[derive(Default)]
struct Assumed(FxHashMap<u64, u64>);

impl Assumed {
    fn find(&mut self, mut class: u64) -> u64 {
        while let Some(&parent) = self.0.get(&class) {
            let grandparent = self.0.get(&parent).copied().unwrap_or(parent);
            self.0.insert(class, grandparent);
            class = grandparent;
        }
        class
    }
}

/// Compares what lies a few steps down types with one part, such as pointers to pointers. That
/// settles most comparisons with no need for assumptions.
fn compare_chains<'t>(mut a: Type<'t>, mut b: Type<'t>, excuse_unknown: bool) -> Option<bool> {
    const MOST_STEPS: usize = 4;
    for _ in 0..MOST_STEPS {
        if class(a) == class(b) || excuse_unknown && (a.is_unknown() || b.is_unknown()) {
            return Some(true);
        }
        let (Some(x), Some(y)) = (a.0.constructed, b.0.constructed) else { return Some(false) };
        if !a.is_structural() || (x.constructor, x.size) != (y.constructor, y.size) {
            return Some(false);
        }
        let ([p], [q], None, None) = (a.parts(), b.parts(), x.result, y.result) else { break };
        if !p.is_like(q) {
            return Some(false);
        }
        (a, b) = (p.ty, q.ty);
    }
    None
}

fn compare<'t>(a: Type<'t>, b: Type<'t>, excuse_unknown: bool) -> bool {
    if let Some(verdict) = compare_chains(a, b, excuse_unknown) {
        return verdict;
    }
    let mut assumed = Assumed::default();
    let mut compared = Vec::new();
    let mut excused = false;
    let mut work = vec![(a, b)];
    while let Some((a, b)) = work.pop() {
        let (one, other) = (assumed.find(class(a)), assumed.find(class(b)));
        if one == other {
            continue;
        }
        if excuse_unknown && (a.is_unknown() || b.is_unknown()) {
            excused = true;
            continue;
        }
        let (Some(x), Some(y)) = (a.0.constructed, b.0.constructed) else { return false };
        if !a.is_structural() || (x.constructor, x.size) != (y.constructor, y.size) {
            return false;
        }
        let pairs = || a.parts().iter().zip(b.parts());
        if a.parts().len() != b.parts().len() || pairs().any(|(p, q)| !p.is_like(q)) {
            return false;
        }
        assumed.0.insert(one.max(other), one.min(other));
        compared.extend([x.body.class(), y.body.class()]);
        work.extend(pairs().map(|(p, q)| (p.ty, q.ty)));
        work.push((x.result.unwrap_or(Type::VOID), y.result.unwrap_or(Type::VOID)));
    }
    // The assumptions held, so comparing these again takes one step.
    if !excused {
        compared.iter().for_each(|class| class.set(assumed.find(class.get())));
    }
    true
}
