//! Forwarding: a computed subtree stands in for its node (Van Wyk, de Moor, Backhouse and
//! Kwiatkowski, "Forwarding in attribute grammars for modular language design", CC 2002).
//!
//! With `syn Expr.value` and `inh Expr.depth`, the rule `{ forward Expr::Add(a, b); }` means
//!
//! ```text
//! tree forward: Expr = Expr::Add(a, b);
//! self.value = forward.value;
//! forward.depth = self.depth;
//! ```
//!
//! What the symbol and its roles do at each node, they do at the subtree's root, so the node itself
//! gives that up. Otherwise a message would come twice, and `constituents` would find two nodes.

use indexmap::IndexMap;

use super::Known;
use crate::attribute::owners::{Owners, owner_of};
use crate::attribute::places::Places;
use crate::attribute::plain::{ChildId, Rule, Slot};
use crate::model::{Code, Direction, FORWARD, Statement};
use crate::tree::{ProductionId, SymbolId};

/// The symbol of the subtree that stands in for the nodes of `production`, if one does.
pub(in crate::attribute) fn symbol(
    places: &Places,
    owners: &Owners,
    production: ProductionId,
) -> Option<SymbolId> {
    let mut blocks = owners.production_blocks.get(&production)?.iter();
    let forwards = blocks.any(|block| block.statements.iter().any(Statement::is_forward));
    // A node at a place with roles of its own keeps those, and forwards to a plain node.
    forwards.then(|| places.original_symbol(places.tree.productions[production].symbol))
}

/// The child that stands in for the nodes of `production`, whose rule is `rule`.
pub(in crate::attribute) fn child(
    known: &Known,
    production: ProductionId,
    rule: &Rule,
) -> Option<ChildId> {
    symbol(known.places, &known.owners, production)?;
    known.frames[production].child_named(rule, FORWARD)
}

/// The values that pass between the node and its subtree, each with the attribute that it copies.
pub(in crate::attribute) fn sources(
    known: &Known,
    production: ProductionId,
    rule: &Rule,
) -> IndexMap<Slot, Code> {
    let Some(child) = child(known, production, rule) else { return IndexMap::new() };
    let (declarations, subtree) = (&known.declarations, &rule.children[child]);
    let sources = declarations.of(owner_of(subtree.symbol)).filter_map(|(name, namesakes)| {
        let (slot, owner) = match declarations.all[namesakes[0]].model.direction {
            Direction::Synthesized => {
                (Slot::Own(declarations.attribute(rule.symbol, name)?), FORWARD)
            }
            Direction::Inherited => {
                (Slot::Child(child, declarations.attribute(subtree.symbol, name)?), "self")
            }
            Direction::Collected => return None,
        };
        Some((slot, Code::new(&format!("{owner}.{name}"), subtree.span)))
    });
    sources.collect()
}
