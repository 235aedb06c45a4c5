//! The members of a block as the model has them: plain statements, and declarations.

use pleach_framework::Diagnostic;

use super::patterns;
use crate::Diagnostics;
use crate::model::{AFTER_CHECKS, Code, Statement, StatementKind};
use crate::read::pleach::syntax::{Attributes, Member};

/// Takes `later { … }` apart, so that each of its statements waits for the checks, and patterns too.
pub(super) fn flatten(
    members: Vec<Member>,
    diagnostics: &mut Diagnostics,
) -> (Vec<Attributes>, Vec<Statement>) {
    let (mut attributes, mut statements) = (Vec::new(), Vec::new());
    for member in members {
        match member {
            Member::Attributes(them) => attributes.push(*them),
            Member::Statements(written) => {
                for expanded in written.into_iter().map(patterns::expand) {
                    match expanded {
                        Ok(locals) => statements.extend(locals),
                        Err(fault) => diagnostics.push(*fault),
                    }
                }
            }
            Member::Later(span, inner) => {
                let checks = Code::new(AFTER_CHECKS, span);
                let (mut declared, mut delayed) = flatten(inner, diagnostics);
                for (_, clauses) in declared.iter_mut().filter_map(|it| it.default.as_mut()) {
                    clauses.after.push(checks.clone());
                }
                for statement in &mut delayed {
                    statement.after.push(checks.clone());
                    if let StatementKind::Tree { .. } | StatementKind::Stretch { .. } =
                        statement.kind
                    {
                        let message = "the shape of the tree cannot wait for the later phase";
                        let fault = Diagnostic::error(statement.span, message);
                        diagnostics.push(fault.help("move this out of `later { … }`"));
                    }
                }
                attributes.extend(declared);
                statements.extend(delayed);
            }
        }
    }
    (attributes, statements)
}
