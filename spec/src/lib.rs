//! From the text of a specification to a checked plan for its translator.
//!
//! The passes run in this order; `docs/architecture.md` says what holds after each.
//!
//! | pass | makes |
//! | --- | --- |
//! | [`read`] | the [`model`], from any notation |
//! | [`lower`] | plain productions from the extended grammar |
//! | [`map`] | the [`tree`] grammar, and a [`bnf`] grammar that builds it |
//! | [`attribute`] | plain dependencies between attributes |
//! | [`plan`](mod@plan) | the scanner automaton, the parse tables and the visit sequences |
//!
//! [`Language::read`] and [`Language::plan`] run them all. [`interpret`] runs a plan's parser without generating code.
//!
//! ```
//! use pleach_framework::Source;
//! use pleach_spec::{Diagnostics, Language, Sources};
//!
//! let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
//! let file = sources.add("nest.pleach", "Nest : '(' Nest* ')' ;");
//! let language = Language::read(file, &Default::default(), &mut sources, &mut diagnostics).unwrap();
//! let syntax = language.plan_syntax(&mut diagnostics).unwrap();
//! assert!(syntax.parse(&Source::new("good", "(()())")).diagnostics.is_empty());
//! assert_eq!(syntax.parse(&Source::new("bad", "(()")).diagnostics.len(), 1);
//! ```

// What the passes offer to the readers is partly unused when some of those are left out.
#![cfg_attr(not(feature = "notations"), allow(dead_code, unused_imports))]

pub mod attribute;
pub mod bnf;
pub mod interpret;
pub mod lower;
pub mod map;
pub mod model;
pub mod plan;
pub mod read;
pub mod tinman;
pub mod tree;

mod diagnostics;
mod language;
mod pipeline;
mod planned;
mod reading;
#[cfg(test)]
#[path = "../../framework/src/seeds.rs"]
mod seeds;
mod sources;

pub use diagnostics::{Diagnostics, suggest};
pub use language::{Additions, Language};
pub use pipeline::{plan, plan_syntax};
pub use planned::{BottomUp, Engine, Plan, PlanAdditions, Planned, Syntax};
pub use sources::*;
