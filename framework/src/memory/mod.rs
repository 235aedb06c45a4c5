//! Memory for large trees.
//!
//! A translator writes its text and its tree once, into fresh memory, and with small pages it spends
//! much of its time on page faults. [`HugePages`] avoids them. A huge page is paid for in full
//! once it is touched, so `Nodes` takes memory in pieces that it soon fills.

mod nodes;
#[doc(hidden)]
pub mod numbers;
mod pages;
mod pool;

#[doc(hidden)]
pub use nodes::Nodes;
pub use pages::HugePages;
#[doc(hidden)]
pub use pool::Pool;

/// The most bytes that `Nodes` takes at a time, other than for one long list.
const PIECE: usize = 64 << 10;
