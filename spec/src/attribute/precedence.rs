//! Which of several computations for one value holds.

use pleach_framework::Diagnostic;

use super::draft::Draft;
use super::frames::{Instance, NODE, Scope};
use super::owners::{Owners, owner_of};
use super::plain::AttributeGrammar;

/// For what a statement was written, from the farthest from its production to the closest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Closeness {
    /// A role of a child's symbol, as the default of an inherited attribute.
    RoleOfChild,
    SymbolOfChild,
    /// A role of the production's own symbol.
    RoleOfSymbol,
    Symbol,
    /// A role that only this production or one of its stretches plays.
    RoleOfRule,
    Rule,
}

impl Closeness {
    pub(super) fn of(scope: Scope, owners: &Owners, grammar: &AttributeGrammar) -> Self {
        let Some(origin) = scope.origin else { return Closeness::Rule };
        let rule = &grammar.rules[scope.production];
        let (symbol, if_symbol, if_role) = match scope.element {
            Some(child) => {
                (rule.children[child].symbol, Closeness::SymbolOfChild, Closeness::RoleOfChild)
            }
            None => (rule.symbol, Closeness::Symbol, Closeness::RoleOfSymbol),
        };
        // That is the symbol itself or, at a place with its own roles, the one written there.
        if owners.all[origin].symbol.is_some() {
            if_symbol
        } else if scope.region == NODE && owners.plays(owner_of(symbol), origin) {
            if_role
        } else {
            Closeness::RoleOfRule
        }
    }
}

/// How a statement fares against one rival. The fields count in this order, and the greater wins.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    closeness: Closeness,
    /// Whether it was written for something that builds on the rival's role.
    is_derived: bool,
    is_users: bool,
    /// An extension lies in a higher layer than what it extends.
    layer: u32,
}

impl Rank {
    fn of(own: &Instance, rival: &Instance, owners: &Owners, grammar: &AttributeGrammar) -> Self {
        let is_derived = match (own.scope.origin, rival.scope.origin) {
            (Some(own), Some(rival)) => own != rival && owners.plays(own, rival),
            _ => false,
        };
        Rank {
            closeness: Closeness::of(own.scope, owners, grammar),
            is_derived,
            is_users: !own.provenance.is_library,
            layer: own.provenance.layer,
        }
    }
}

/// The one of `candidates` that overrides the others. `what` names the value that they compute.
pub(super) fn choose<'a>(
    owners: &Owners,
    draft: &mut Draft,
    candidates: &[Instance<'a>],
    what: &str,
) -> Option<Instance<'a>> {
    let rank = |own: &Instance, rival: &Instance| Rank::of(own, rival, owners, &draft.grammar);
    let is_overridden = |own| candidates.iter().any(|rival| rank(rival, own) > rank(own, rival));
    let standing: Vec<_> = candidates.iter().filter(|&own| !is_overridden(own)).collect();
    // Only roles that build on each other in a circle leave none standing, and that is reported.
    let first = standing.first().copied().or(candidates.first())?;
    for second in standing.iter().skip(1) {
        draft.diagnostics.push(computed_twice(owners, first, second, what));
    }
    Some(*first)
}

fn computed_twice(owners: &Owners, first: &Instance, second: &Instance, what: &str) -> Diagnostic {
    let fault = Diagnostic::error(second.statement.span, format!("`{what}` is computed twice"))
        .label(first.statement.span, "first here");
    match (first.scope.origin, second.scope.origin) {
        (Some(one), Some(other)) if one != other => {
            let (one, other) = (&owners.all[one].name, &owners.all[other].name);
            fault
                .note(format!("neither of the roles `{one}` and `{other}` builds on the other"))
                .help("compute it in the symbol or the rule that plays both, which overrides them")
        }
        _ => fault,
    }
}
