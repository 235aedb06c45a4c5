//! Definite assignment: no path leads from the declaration of a variable to a read without a write.
//!
//! The fact "it may be unassigned" starts at the declaration and spreads until it meets a write. So
//! a variable costs only as much as the stretch in which it is unassigned, and 64 of them spread
//! together as the bits of a word. No set of all variables is ever kept for each point.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::{Flow, Graph};
use crate::{Context, Span, Symbol};

const TOGETHER: usize = u64::BITS as usize;

/// What happens to a variable at a point. The variable is known by the name in its definition.
#[derive(Clone, Copy, Debug)]
pub struct Access<'t> {
    point: usize,
    variable: Span,
    kind: Kind<'t>,
}

#[derive(Clone, Copy, Debug)]
enum Kind<'t> {
    Declaration,
    Write,
    Read(Symbol<'t>, Span),
}

impl<'t> Access<'t> {
    /// The variable has no value from `point` on.
    pub fn declaration(point: Flow<'t>, variable: Span) -> Self {
        Access { point: point.number(), variable, kind: Kind::Declaration }
    }

    /// It gets one.
    pub fn write(point: Flow<'t>, variable: Span) -> Self {
        Access { point: point.number(), variable, kind: Kind::Write }
    }

    /// The `name` at `span` needs it.
    pub fn read(point: Flow<'t>, variable: Span, name: Symbol<'t>, span: Span) -> Self {
        Access { point: point.number(), variable, kind: Kind::Read(name, span) }
    }
}

/// Reports the first read on each path that has no write before it.
pub fn check_assignments<'t>(
    cx: &Context<'t>,
    graph: Graph<'t>,
    accesses: impl IntoIterator<Item = Access<'t>>,
) {
    let mut accesses = Vec::from_iter(accesses);
    accesses.retain(|access| access.point <= graph.exit());
    accesses.sort_by_key(|access| (access.variable, access.point));
    let variables = accesses.chunk_by(|one, other| one.variable == other.variable);
    let is_checked = |accesses: &&[Access]| {
        accesses.iter().any(|access| matches!(access.kind, Kind::Declaration))
            && accesses.iter().any(|access| matches!(access.kind, Kind::Read(..)))
    };
    let mut arriving = vec![0; graph.exit() + 1];
    for batch in Vec::from_iter(variables.filter(is_checked)).chunks(TOGETHER) {
        let touched = spread(graph, batch, &mut arriving);
        for (bit, accesses) in batch.iter().enumerate() {
            for access in accesses.iter().filter(|access| arriving[access.point] >> bit & 1 == 1) {
                if let Kind::Read(name, span) = access.kind {
                    cx.error(span, format_args!("`{name}` may have no value yet"))
                        .code("flow")
                        .label(access.variable, "it is defined here");
                }
            }
        }
        touched.into_iter().for_each(|point| arriving[point] = 0);
    }
}

/// Sets the bit of each of `variables` at the points where it may arrive unassigned, and lists those.
fn spread(graph: Graph<'_>, variables: &[&[Access<'_>]], arriving: &mut [u64]) -> Vec<usize> {
    // For each point, the variables that lose their value there and those that get one.
    let mut effects = FxHashMap::<usize, (u64, u64)>::default();
    let mut pending = BTreeSet::new();
    for (bit, accesses) in variables.iter().enumerate() {
        for access in *accesses {
            let (declared, assigned) = effects.entry(access.point).or_default();
            if let Kind::Declaration = access.kind {
                *declared |= 1 << bit;
                pending.extend(graph.reaches(access.point).then_some(access.point));
            } else {
                // After a read the fault has been reported, if there is one.
                *assigned |= 1 << bit;
            }
        }
    }
    if graph.has_landings {
        effects.entry(0).or_default().0 = u64::MAX;
        pending.insert(0);
    }
    let mut touched = Vec::new();
    while let Some(point) = pending.pop_first() {
        let (declared, assigned) = effects.get(&point).copied().unwrap_or_default();
        let leaving = (arriving[point] | declared) & !assigned;
        for &next in graph.successors(point) {
            if leaving & !arriving[next] != 0 {
                touched.extend((arriving[next] == 0).then_some(next));
                arriving[next] |= leaving;
                pending.insert(next);
            }
        }
    }
    touched
}
