//! The Rust for attributes that several `+=` statements compute together.
//!
//! `self.size = 1; self.size += left.size;` becomes
//! `{ let mut accumulated: usize = 1; { accumulated += (left.size); } accumulated }`.

use indexmap::IndexSet;
use pleach_framework::Span;

use super::expression::Compiled;
use super::pieces::{around_type, guarded, text};
use super::plain::{AttributeGrammar, AttributeId, Computation, Expr, Type, Value};
use crate::model::{Code, Statement, StatementKind};

/// The Rust statement for a `+=` to a value of type `ty`. Without a type it is only evaluated.
pub(super) fn addition(statement: &Statement, ty: &Type) -> Option<Code> {
    let StatementKind::Accumulate { value, .. } = &statement.kind else { return None };
    let before = if ty.is_void() { "let _ = &(" } else { "accumulated += (" };
    Some(guarded(statement.condition.as_ref(), before, value, ");"))
}

/// The value that starts as `base`, or as the default, and is then changed by `additions`.
pub(super) fn block(base: Option<Compiled>, additions: Expr, ty: &Type, span: Span) -> Expr {
    if ty.is_void() {
        let start = base.map(|base| base.into_statement(span)).unwrap_or_default();
        return [start, additions].concat();
    }
    let start = match base {
        Some(base) => base.into_owned(),
        None => vec![text("Default::default()", span)],
    };
    let declaration = around_type("{ let mut accumulated: ", ty, " = ", span);
    let result = vec![text(" accumulated }", span)];
    [declaration, start, vec![text(";", span)], additions, result].concat()
}

/// An attribute that is accumulated anywhere has its default wherever nothing computes it.
pub(super) fn add_defaults(accumulated: &IndexSet<AttributeId>, grammar: &mut AttributeGrammar) {
    let occurrences = grammar.occurrences();
    for &id in accumulated {
        let attribute = &grammar.attributes[id];
        let default = if attribute.ty.is_void() { "" } else { "Default::default()" };
        let default = Value::Expr(vec![text(default, attribute.span)]);
        let default = Computation::new(default, attribute.span);
        for (production, slot) in grammar.slots_of(id, &occurrences) {
            let computations = &mut grammar.rules[production].computations;
            computations.entry(slot).or_insert_with(|| default.clone());
        }
    }
}
