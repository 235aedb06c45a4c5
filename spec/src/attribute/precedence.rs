//! Which of several computations for one value holds.

use pleach_framework::Diagnostic;

use super::Lowering;
use super::frames::{Instance, Scope};
use super::owners::owner_of;

impl<'a> Lowering<'a> {
    /// How closely a statement was written for its production; the closer one overrides.
    pub(super) fn closeness(&self, scope: Scope) -> u8 {
        let rule = &self.grammar.rules[scope.production];
        let symbol =
            owner_of(scope.element.map_or(rule.symbol, |child| rule.children[child].symbol));
        let above = if scope.element.is_some() { 0 } else { 2 };
        match scope.origin {
            None => 5,
            // That is the symbol itself or, at a place with its own roles, the one written there.
            Some(origin) if self.owners.all[origin].symbol.is_some() => above + 1,
            Some(origin) if self.owners.plays(symbol, origin) && scope.region == 0 => above,
            Some(_) => 4,
        }
    }

    fn overrides(&self, winner: &Instance, loser: &Instance) -> bool {
        let builds_on = |derived: &Instance, base: &Instance| {
            let origins = derived.scope.origin.zip(base.scope.origin);
            origins
                .is_some_and(|(derived, base)| derived != base && self.owners.plays(derived, base))
        };
        let rank = |instance: &Instance, other: &Instance| {
            let provenance = instance.provenance;
            let is_derived = builds_on(instance, other);
            (self.closeness(instance.scope), is_derived, !provenance.is_library, provenance.layer)
        };
        rank(winner, loser) > rank(loser, winner)
    }

    /// The one of `candidates` that overrides the others. `what` names the value that they compute.
    pub(super) fn choose(
        &mut self,
        candidates: &[Instance<'a>],
        what: &str,
    ) -> Option<Instance<'a>> {
        let stands =
            |instance: &&Instance| !candidates.iter().any(|other| self.overrides(other, instance));
        let standing = Vec::from_iter(candidates.iter().filter(stands).copied());
        let first = standing.first().or(candidates.first()).copied()?;
        for second in standing.iter().skip(1) {
            let mut diagnostic =
                Diagnostic::error(second.statement.span, format!("`{what}` is computed twice"))
                    .label(first.statement.span, "first here");
            if let Some((one, other)) = first.scope.origin.zip(second.scope.origin)
                && one != other
            {
                let (one, other) = (&self.owners.all[one].name, &self.owners.all[other].name);
                diagnostic = diagnostic
                    .note(format!("neither of the roles `{one}` and `{other}` builds on the other"))
                    .help("compute it in the symbol or the rule that plays both, which overrides them");
            }
            self.diagnostics.push(diagnostic);
        }
        Some(first)
    }
}
