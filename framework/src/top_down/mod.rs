//! What top-down parsers run on, in the interpreter and in generated code alike.
//!
//! A parsing expression grammar is a table of [`Expr`]s. A [`Matcher`] runs it over a text and
//! yields a [`Derivation`], which is then played into a tree. Neither step recurses.
//! [`descent`] has the little that generated LL(1) parsers share.

pub mod descent;

mod build;
mod expr;
mod failure;
mod id;
mod laid_out;
mod matcher;
mod memo;
mod pattern;
mod replay;

#[doc(hidden)]
pub use build::Operation as Step;
pub use build::{Derivation, Fields, Operation, Recipe, Store, Value};
pub use expr::Expr;
pub use id::ExprId;
#[doc(hidden)]
pub use laid_out::{MARKS, parse_laid_out};
pub use matcher::Matcher;
pub use pattern::Pattern;
pub use replay::Replay;

use crate::parse::{Converter, Outcome};
use crate::{Diagnostic, Parsed};

/// The result of a generated parser: its root, or the syntax error that it met.
pub fn finish<'t, Root>(
    converter: Converter<'t>,
    root: Result<&'t Root, Box<Diagnostic>>,
) -> Parsed<'t, Root> {
    match root {
        Ok(root) => converter.finish(Outcome { has_tree: true, ..Outcome::default() }, Some(root)),
        Err(error) => {
            converter.finish(Outcome { diagnostics: vec![*error], ..Outcome::default() }, None)
        }
    }
}
