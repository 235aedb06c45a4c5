//! The framework's types that borrow from the evaluation.

/// The prelude's types whose first parameter is the lifetime `'t`, which declarations leave out.
#[rustfmt::skip]
pub(super) const WITH_LIFETIME: &[&str] = &[
    "Constraints", "Context", "Doc", "Entry", "Env", "Operation", "Origins", "Part", "Pattern",
    "Resolution", "Symbol", "Type", "Typing", "Variables",
];
