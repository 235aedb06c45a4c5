//! Control flow: the graph of a procedure, and analyses of it.
//!
//! The roles of the library module `flow` pass a [`Flow`] along a chain, each adding jumps and
//! labels as a code generator would. Nothing is changed in place, so the attributes may be evaluated
//! in any order. At the end of a procedure the whole becomes a [`Graph`].

mod assignment;
mod dataflow;
mod graph;
#[cfg(test)]
mod tests;
mod trail;

#[doc(hidden)]
pub use assignment::{Access, check_assignments};
pub use dataflow::Facts;
pub use graph::Graph;
#[doc(hidden)]
pub use graph::report_unreachable;
pub use trail::{Flow, Label};
