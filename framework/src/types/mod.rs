//! The types of a translated language: making them, comparing them, and checking their uses.

mod check;
mod construct;
mod display;
mod equivalence;
mod operators;
mod origins;
mod portable;
#[cfg(test)]
mod tests;
mod ty;

pub use check::{check_call, describe, predefined};
pub use construct::{Constructor, Part};
pub use operators::{Operation, Operator, Typing};
pub use origins::Origins;
pub(crate) use portable::SharedTypes;
pub use ty::{Type, TypeData};

/// What computations see without importing it.
pub mod prelude {
    pub use super::{Constructor, Operation, Operator, Origins, Part, Type, Typing};
    pub use crate::basic_type;
}
