//! Gives each required round of a repetition its nodes, also where it consumes nothing.
//!
//! The matcher ends a repetition at the first such round, as all further ones would go the same way.
//! That is right but for the nodes. So where a round can make some, `a[2..4]` becomes `a a a[0..2]`.

use pleach_framework::Diagnostic;
use pleach_framework::top_down::{Expr, ExprId};
use rustc_hash::FxHashSet;

use super::table::{Table, parts};
use crate::Diagnostics;

/// The most rounds that are spelled out.
const MOST_ROUNDS: u32 = 1000;

/// Rewrites the repetitions in `table` whose required rounds may be empty and make nodes.
pub(super) fn spell_out(table: &mut Table, may_be_empty: &[bool], diagnostics: &mut Diagnostics) {
    for id in 0..table.exprs.len() {
        let Expr::Repeat { item, min: min @ 2.., max } = table.exprs[id] else { continue };
        if !may_be_empty[item as usize] || !makes_nodes(&table.exprs, item) {
            continue;
        }
        if min > MOST_ROUNDS {
            let message = format!("more than {MOST_ROUNDS} nodes that may be empty are required");
            // Only a repetition that the user wrote has a count, and each of those has a place.
            let span = table.spans[&(id as ExprId)];
            diagnostics.push(Diagnostic::error(span, message).help("lower the least count"));
            continue;
        }
        let optional = table.add(Expr::Repeat { item, min: 0, max: max.map(|max| max - min) });
        let required = std::iter::repeat_n(item, min as usize);
        table.exprs[id] = Expr::Sequence(required.chain([optional]).collect());
    }
}

fn makes_nodes(exprs: &[Expr], start: ExprId) -> bool {
    let (mut seen, mut pending) = (FxHashSet::default(), vec![start]);
    while let Some(id) = pending.pop() {
        match &exprs[id as usize] {
            Expr::Open => return true,
            Expr::And(_) | Expr::Not(_) => {}
            expr => pending.extend(parts(expr).iter().filter(|&&part| seen.insert(part))),
        }
    }
    false
}
