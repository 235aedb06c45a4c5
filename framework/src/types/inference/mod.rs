//! Type inference after Hindley and Milner: rules state constraints, and the root solves them.
//!
//! | file | does |
//! | --- | --- |
//! | `variables` | type variables, in groups that are generalised together |
//! | `constraints` | the list of constraints, in the order of the text |
//! | `unify` | makes two types equal, with the occurs check |
//! | `mismatch` | reports two that cannot be, with where each came from |
//! | `restriction` | finds the variables that must not be generalised |
//! | `solve` | goes through the groups, generalises and instantiates |

mod constraints;
mod mismatch;
mod restriction;
mod solve;
mod unify;
mod variables;

pub use constraints::Constraints;
pub use solve::solve;
pub use variables::{Origin, Variables};
