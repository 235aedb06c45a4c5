//! Builds the Rust that this pass makes up around the user's.

use pleach_framework::Span;

use super::plain::{Expr, Piece, Type};
use crate::model::Code;

/// Rust that this pass makes up, standing for `span`.
pub(super) fn text(text: impl AsRef<str>, span: Span) -> Piece {
    Piece::Code(Code::new(text.as_ref(), span))
}

/// `inner` between two made-up texts.
pub(super) fn around(
    before: impl AsRef<str>,
    inner: Expr,
    after: impl AsRef<str>,
    span: Span,
) -> Expr {
    [vec![text(before, span)], inner, vec![text(after, span)]].concat()
}

/// The text of `ty` between two made-up texts.
pub(super) fn around_type(before: &str, ty: &Type, after: &str, span: Span) -> Expr {
    around(before, vec![Piece::Code(ty.code.clone())], after, span)
}

/// `parts`, separated by commas.
pub(super) fn listed(parts: Vec<Expr>, span: Span) -> Expr {
    parts.join(&text(", ", span))
}

/// The value at `place`, to own.
pub(super) fn owned(place: Expr, ty: &Type, span: Span) -> Expr {
    if ty.is_copy {
        return place;
    }
    // Naming the type keeps a reference from being cloned through, and rustc's messages plain.
    let function = around_type("<", ty, ">::clone(&", span);
    around("", [function, place].concat(), ")", span)
}

/// `if condition { before value after }`, or just the block.
pub(super) fn guarded(condition: Option<&Code>, before: &str, value: &Code, after: &str) -> Code {
    let span = value.span();
    let mut code = Code::default();
    if let Some(condition) = condition {
        code.push("if ", condition.span());
        code.append(condition);
        code.push(" ", condition.span());
    }
    code.push(&format!("{{ {before}"), span);
    code.append(value);
    code.push(&format!("{after} }}"), span);
    code
}
