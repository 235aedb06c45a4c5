//! How parsing expressions refer to each other.

/// The place of an [`Expr`](super::Expr) in its table.
pub type ExprId = u32;
