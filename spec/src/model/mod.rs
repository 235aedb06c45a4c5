//! The one model that every reader fills. No later pass asks which notation it came from.
//!
//! Names are not resolved yet, and every part keeps the span of its text.

mod attribution;
mod code;
mod dependency;
#[doc(hidden)]
pub mod derives;
mod grammar;
mod lexicon;
mod mapping;
mod options;
#[doc(hidden)]
pub mod surroundings;
pub(crate) mod text;
pub mod top_down;
pub(crate) mod unordered;
pub(crate) mod vocabulary;
pub(crate) mod walk;

pub use attribution::*;
pub use code::*;
pub use dependency::*;
pub use grammar::*;
pub use lexicon::*;
pub use mapping::*;
#[doc(hidden)]
pub use options::DeclaredOption;

/// A whole specification, from all its files.
#[derive(Clone, Debug, Default)]
pub struct Spec {
    /// The language's name; by default the stem of the first file.
    pub name: Name,
    /// Tokens and what is skipped between them.
    pub lexicon: Lexicon,
    /// The concrete grammar.
    pub grammar: Grammar,
    /// How the concrete grammar maps onto the tree.
    pub mapping: Mapping,
    /// Attributes and their computations.
    pub attribution: Attribution,
    /// Rust items that computations and token conversions may use.
    pub helpers: Vec<Code>,
    /// In the input's messages, a tab advances the column to just past a multiple of this.
    pub tab_stop: Option<u32>,
    /// Whether the translator's program is a language server too.
    pub has_language_server: bool,
    /// What only top-down notations say.
    pub top_down: top_down::Declarations,
}
