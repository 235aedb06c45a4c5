//! `UNTIL … ITERATE`, as a circular attribute.
//!
//! A hidden attribute holds how many rounds there have been and the latest value. It changes in
//! every round in which the condition fails, and so reaches its fixed point when that holds.

use super::Translator;
use super::statements::{assignment, statement};
use crate::model::{Code, Direction, Name, OnCycle, Statement, StatementKind};
use crate::read::eli::text::ast::{Computation, ComputationKind};
use crate::read::eli::value::{Type, fill};

impl Translator<'_> {
    /// Adds the iteration `computation` to `statements`, which define its first value.
    pub(super) fn iteration(&mut self, computation: &Computation, statements: &mut Vec<Statement>) {
        let ComputationKind::Iterate(parts) = &computation.kind else { return };
        let ((attribute, next), span) = (&**parts, computation.span);
        let Some(iterated) = self.production(span).and_then(|_| self.attribute(attribute, true))
        else {
            return;
        };
        let first = statements.iter_mut().find_map(|statement| match &mut statement.kind {
            StatementKind::Assign { target, value }
                if target.owner.as_ref().map(|owner| &owner.text) == iterated.owner.as_ref()
                    && target.attribute.text == iterated.name.text =>
            {
                Some(value)
            }
            StatementKind::Local { name, value, .. } if name.text == iterated.name.text => {
                Some(value)
            }
            _ => None,
        });
        let Some(first) = first.filter(|_| !self.attributes.is_chain(&attribute.name)) else {
            self.error(
                attribute.span,
                "an iteration needs an attribute that is also computed here, for its first value",
            );
            return;
        };
        // A circular attribute holds the number of rounds so far and the latest value. It stops
        // changing, and so ends the iteration, once the condition holds.
        let rounds = Name::new(format!("_rounds_{}", self.output.attributes.len()), span);
        *first = fill(
            &format!(
                "match self.{rounds}.1.clone() {{ Some(_latest) if self.{rounds}.0 > 0 => _latest, _ => @ }}"
            ),
            span,
            &[first],
        );

        let start = Code::new("(0, None)", span);
        let ty = format!("(u64, Option<{}>)", iterated.declared.rust);
        self.add_attribute(
            self.place.symbol,
            &rounds.text,
            Direction::Synthesized,
            Some(&ty),
            start.clone(),
        );
        if let Some(added) = self.output.attributes.last_mut() {
            added.on_cycle = OnCycle::Iterate(start);
        }

        let (condition, next) = (self.instantiate(&computation.value), self.instantiate(next));
        let condition = self.value_as(&condition, &Type::Bool).code;
        let next = self.right_side(&next, &iterated.declared.ty);
        let template =
            format!("if @ {{ self.{rounds}.clone() }} else {{ (self.{rounds}.0 + 1, Some(@)) }}");
        let step = assignment("self", &rounds, fill(&template, span, &[&condition, &next]));
        statements.extend(self.finish(Some(step), span));

        let Some(done) =
            computation.target.as_ref().and_then(|target| self.attribute(target, true))
        else {
            return;
        };
        if done.declared.ty != Type::Void {
            self.error(
                span,
                "an iteration yields no value, so the attribute that it defines must be `VOID`",
            );
        }
        let after = vec![Code::new(&format!("self.{rounds}"), span)];
        statements.push(Statement { after, ..statement(done.define(Code::new("()", span)), span) });
    }
}
