//! The Rust that an expression has become, and the ways in which its value is taken.

use pleach_framework::Span;

use crate::attribute::pieces::{around, owned};
use crate::attribute::plain::{Expr, OwnerId, Piece, Type, Value};
use crate::tree::Count;

/// Rust for a value, with what is known about it.
#[derive(Clone)]
pub(super) struct Operand {
    pub(super) pieces: Expr,
    pub(super) ty: Option<Type>,
    /// Whether it names a place behind a shared reference, rather than making a value.
    pub(super) is_place: bool,
    pub(super) span: Span,
}

impl Operand {
    pub(super) fn value(pieces: Expr, ty: Option<Type>, span: Span) -> Self {
        Operand { pieces, ty, is_place: false, span }
    }

    pub(super) fn place(pieces: Expr, ty: Option<Type>, span: Span) -> Self {
        Operand { pieces, ty, is_place: true, span }
    }

    /// The value where Rust moves it: cloned if it is a read that is not known to be `Copy`.
    pub(super) fn into_moved(self) -> Expr {
        if self.ty.is_some() { self.into_owned() } else { self.pieces }
    }

    pub(super) fn into_owned(self) -> Expr {
        match &self.ty {
            _ if !self.is_place => self.pieces,
            Some(ty) => owned(self.pieces, ty, self.span),
            None => around("", self.pieces, ".clone()", self.span),
        }
    }

    /// The value, with references to a symbol or role made references to the one that `ty` has.
    fn converted_to(self, ty: &Type) -> Expr {
        let found = self.ty.as_ref().and_then(|found| found.refers_to);
        let (Some((owner, count)), Some((wanted, wanted_count))) = (found, ty.refers_to) else {
            return self.into_owned();
        };
        if owner == wanted || count != wanted_count {
            return self.into_owned();
        }
        // No method is called on a reference, since an attribute may have its name.
        let (before, after) = match count {
            Count::One => ("Into::into(", ")"),
            Count::Optional => ("(", ").map(Into::into)"),
            Count::Many => ("(", ").iter().copied().map(Into::into).collect()"),
        };
        around(before, self.pieces, after, self.span)
    }
}

/// An expression with its reads found.
pub(in crate::attribute) struct Compiled {
    pub(super) operand: Operand,
    /// Whether it writes to the translator's output.
    pub(in crate::attribute) prints: bool,
    /// Whether it can stand as a statement without drawing a warning.
    pub(super) is_statement: bool,
}

impl From<Expr> for Compiled {
    fn from(pieces: Expr) -> Self {
        Compiled {
            operand: Operand::value(pieces, None, Span::default()),
            prints: false,
            is_statement: false,
        }
    }
}

impl Compiled {
    /// The computation of a value of type `ty`.
    pub(in crate::attribute) fn into_value(self, ty: &Type) -> Value {
        let Operand { pieces, ty: found, span, .. } = &self.operand;
        match (pieces.as_slice(), found) {
            (&[Piece::Read(slot, _)], Some(found)) if found.key() == ty.key() => Value::Copy(slot),
            _ if ty.is_void() => {
                let span = *span;
                Value::Expr(self.into_statement(span))
            }
            _ => Value::Expr(self.operand.converted_to(ty)),
        }
    }

    /// The value, cloned if it is a lone read.
    pub(in crate::attribute) fn into_owned(self) -> Expr {
        self.operand.into_owned()
    }

    pub(in crate::attribute) fn into_place(self) -> Expr {
        around("(", self.operand.pieces, ")", self.operand.span)
    }

    /// Statements that evaluate it and drop its value.
    pub(in crate::attribute) fn into_statement(self, span: Span) -> Expr {
        let before = if self.is_statement { "" } else { "let _ = " };
        around(before, self.operand.pieces, ";", span)
    }

    pub(in crate::attribute) fn preceded_by(mut self, statements: Expr, span: Span) -> Self {
        let value = around(" ", self.operand.into_owned(), " }", span);
        self.operand =
            Operand::value([around("{ ", statements, "", span), value].concat(), None, span);
        self.is_statement = false;
        self
    }

    /// What it refers to, where that is known.
    pub(in crate::attribute) fn referent(&self) -> Option<OwnerId> {
        Some(self.operand.ty.as_ref()?.refers_to?.0)
    }
}
