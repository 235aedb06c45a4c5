//! The types of a translated language: making them, comparing them, and checking their uses.

mod check;
mod construct;
mod display;
mod equivalence;
mod forward;
mod generic;
mod identify;
mod inference;
mod join;
mod operators;
mod origins;
mod overloads;
mod patterns;
mod portable;
mod record;
mod representation;
mod signature;
mod storage;
mod substitute;
#[cfg(test)]
mod tests;
mod ty;

#[doc(hidden)]
pub use check::{check_call, describe, predefined};
pub use forward::Forward;
#[doc(hidden)]
pub use inference::Origin;
pub use inference::{Constraints, Variables, solve};
pub use operators::{Operation, Operator, Typing};
pub use origins::Origins;
pub use overloads::{Overloads, Resolution};
pub use patterns::{Arm, Pattern, check_match};
pub(crate) use portable::SharedTypes;
pub use record::RecordLayout;
pub use representation::Storage;
pub use representation::Type;
pub use representation::{Constructor, Part};
#[doc(hidden)]
pub use representation::{Traits, TypeData};
pub use storage::Area;

/// What computations see without importing it.
pub mod prelude {
    pub use super::{
        Constraints, Constructor, Operation, Operator, Origins, Part, Pattern, Resolution, Type,
        Typing, Variables,
    };
    pub use crate::basic_type;
}
