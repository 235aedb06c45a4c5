//! Finds what is not well-formed in a PEG (Ford, POPL 2004, section 3.6): rules that call
//! themselves before consuming, and repetitions of what may consume nothing.

use petgraph::graph::{DiGraph, NodeIndex};
use pleach_framework::Diagnostic;
use pleach_framework::top_down::{Expr, ExprId};

use super::empty_rounds;
use super::table::{Table, parts};
use crate::Diagnostics;
use crate::model::Name;
use crate::model::top_down::LeftRecursion;

const MAX_LABELS: usize = 8;

pub(super) fn check(table: &mut Table, policy: LeftRecursion, diagnostics: &mut Diagnostics) {
    let may_be_empty = may_be_empty(&table.exprs);
    for (id, expr) in (0..).zip(&table.exprs) {
        if let (&Expr::Repeat { item, max: None, .. }, Some(&span)) = (expr, table.spans.get(&id))
            && may_be_empty[item as usize]
        {
            let warning =
                Diagnostic::warning(span, "what is repeated here can match the empty text");
            diagnostics
                .push(warning.note("the repetition ends at the first round that consumes nothing"));
        }
    }
    for cycle in left_cycles(&table.exprs, &may_be_empty) {
        let mut names: Vec<Name> = cycle.iter().filter_map(|&id| table.name(id)).collect();
        names.sort_by_key(|name| name.span);
        names.dedup();
        if !names.is_empty() {
            diagnostics.push(left_recursion(&names, policy));
        }
        for id in cycle {
            if let Expr::Rule { is_left_recursive, .. } = &mut table.exprs[id as usize] {
                *is_left_recursive = true;
            }
        }
    }
    empty_rounds::spell_out(table, &may_be_empty, diagnostics);
}

fn left_recursion(names: &[Name], policy: LeftRecursion) -> Diagnostic {
    let list = names.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ");
    let message = match names {
        [_] => format!("the rule {list} is left-recursive"),
        _ => format!("the rules {list} are left-recursive"),
    };
    let span = names[0].span;
    let fault = match policy {
        LeftRecursion::Fails => Diagnostic::warning(span, message)
            .note("a call of a rule that is already running at the same position fails"),
        LeftRecursion::Refused => Diagnostic::error(span, message)
            .help("write a repetition instead: `a b / c` for `a` is `c b*`"),
        LeftRecursion::Repeats => Diagnostic::error(span, message)
            .help("a PEG allows it only where an alternative starts with its own rule"),
    };
    let fault = fault.caption("this can call itself before it consumes anything");
    (names[1..].iter().take(MAX_LABELS))
        .fold(fault, |fault, name| fault.label(name.span, "and so can this"))
}

/// For each expression, whether it can succeed without consuming.
fn may_be_empty(exprs: &[Expr]) -> Vec<bool> {
    // How many more of its parts must be known to, before it is.
    let mut missing: Vec<usize> = (exprs.iter())
        .map(|expr| match expr {
            Expr::Text(text) | Expr::Folded(text) => text.len(),
            Expr::Pattern(pattern) => usize::from(!pattern.matches("")),
            Expr::Class { .. } | Expr::Choice(_) => 1,
            Expr::Repeat { min: 0, .. } | Expr::And(_) | Expr::Not(_) => 0,
            _ => parts(expr).len(),
        })
        .collect();
    let mut users = vec![Vec::new(); exprs.len()];
    for (user, expr) in exprs.iter().enumerate() {
        parts(expr).iter().for_each(|&part| users[part as usize].push(user));
    }
    let mut pending: Vec<usize> = (0..exprs.len()).filter(|&id| missing[id] == 0).collect();
    while let Some(id) = pending.pop() {
        for &user in &users[id] {
            if missing[user] == 1 {
                pending.push(user);
            }
            missing[user] = missing[user].saturating_sub(1);
        }
    }
    missing.into_iter().map(|count| count == 0).collect()
}

/// The sets of expressions that can enter one another at one position.
fn left_cycles(exprs: &[Expr], may_be_empty: &[bool]) -> Vec<Vec<ExprId>> {
    let mut edges = Vec::new();
    for (id, expr) in (0..).zip(exprs) {
        for &part in parts(expr) {
            edges.push((id, part));
            if matches!(expr, Expr::Sequence(_)) && !may_be_empty[part as usize] {
                break;
            }
        }
    }
    cycles(&edges)
}

/// The strongly connected components of a graph that hold a cycle, each in ascending order.
pub(super) fn cycles(edges: &[(u32, u32)]) -> Vec<Vec<u32>> {
    let graph = DiGraph::<(), ()>::from_edges(edges);
    let components = petgraph::algo::kosaraju_scc(&graph).into_iter();
    let is_cycle =
        |nodes: &Vec<NodeIndex>| nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]);
    let sorted = |mut nodes: Vec<NodeIndex>| {
        nodes.sort_unstable();
        nodes.into_iter().map(|node| node.index() as u32).collect()
    };
    components.filter(is_cycle).map(sorted).collect()
}
