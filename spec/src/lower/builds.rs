//! Says for one plain right-hand side how its values are made.

use pleach_framework::Span;

use super::recipes::Recipe;
use super::sequences::{ITSELF, RhsItem, Sequence};
use crate::bnf::{self, Bnf, Build, Symbol};
use crate::tree::{self, Count, FieldKind, TreeGrammar};

/// The production for `sequence` that yields the `wanted` values.
pub(super) fn production(
    tree: &TreeGrammar,
    grammar: &Bnf,
    recipe: &Recipe,
    sequence: &Sequence,
    wanted: &[(usize, Count)],
    span: Span,
) -> bnf::Production {
    let mut rhs = Vec::new();
    let mut pieces = vec![Vec::new(); recipe.values.len()];
    for step in &sequence.steps {
        let position = rhs.len();
        match step {
            RhsItem::Marker(slot) => {
                if let Some(route) = &recipe.routes[*slot] {
                    pieces[route.value].push((Build::Marker(position), Count::One));
                }
            }
            RhsItem::Leaf(symbol, slot) => {
                rhs.push(*symbol);
                if let Some(route) = slot.and_then(|slot| recipe.routes[slot].as_ref()) {
                    let count = if route.list.is_some() { Count::Many } else { Count::One };
                    pieces[route.value].push((wrapped(tree, position, &route.wraps), count));
                }
            }
            RhsItem::Helper(helper, yields) => {
                rhs.push(Symbol::Nonterminal(*helper));
                for (value, &(target, count)) in yields.iter().enumerate() {
                    pieces[target].push((Build::Take { position, value }, count));
                }
            }
        }
    }
    let builds = (wanted.iter())
        .map(|&(value, count)| gather(std::mem::take(&mut pieces[value]), count))
        .collect();
    let last = rhs.iter().rev().find_map(|symbol| match symbol {
        Symbol::Terminal(terminal) => grammar.terminals[*terminal].precedence,
        Symbol::Nonterminal(_) => None,
    });
    let (precedence, preferences) = (sequence.precedence.or(last), sequence.preferences.clone());
    bnf::Production { lhs: ITSELF, rhs, builds, precedence, preferences, span }
}

/// The value at `position`, inside a node of each chain production in `wraps`.
fn wrapped(tree: &TreeGrammar, position: usize, wraps: &[tree::ProductionId]) -> Build {
    wraps.iter().fold(Build::Take { position, value: 0 }, |child, &production| {
        let mut child = Some(child);
        let fields = (tree.productions[production].fields.iter())
            .map(|field| match child.take_if(|_| field.kind != FieldKind::Marker) {
                Some(child) => child,
                // A marker stands before the child until that is taken, and then after it.
                None if child.is_some() => Build::Marker(position),
                None => Build::Marker(position + 1),
            })
            .collect();
        Build::Node { production, fields, covers: position..position + 1 }
    })
}

/// `build`, with all markers in one place, so that they never tell two productions apart.
pub(super) fn without_marker_places(build: &Build) -> Build {
    match build {
        Build::Marker(_) => Build::Marker(0),
        Build::Node { production, fields, covers } => Build::Node {
            production: *production,
            fields: fields.iter().map(without_marker_places).collect(),
            covers: covers.clone(),
        },
        other => other.clone(),
    }
}

/// One value of `count` from its pieces.
fn gather(mut pieces: Vec<(Build, Count)>, count: Count) -> Build {
    match (count, &pieces[..]) {
        (_, [(_, own)]) if *own == count => pieces.remove(0).0,
        // In an unordered group, a member replaces what was there, and a required one is present.
        (Count::One | Count::Optional, [.., (_, Count::Optional)]) => {
            pieces.remove(pieces.len() - 1).0
        }
        (Count::Many, _) => Build::List(pieces.into_iter().map(|piece| piece.0).collect()),
        _ => pieces.pop().map_or(Build::None, |(only, _)| Build::Some(Box::new(only))),
    }
}
