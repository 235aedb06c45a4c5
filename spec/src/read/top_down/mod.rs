//! The top-down notations: Tinman, JavaPEG and sid.
//!
//! Each has a lexer that writes [`token::Token`]s and a grammar that builds the model's items.

mod items;
mod lexing;
#[cfg(feature = "peg")]
mod peg;
#[cfg(feature = "sid")]
mod sid;
#[cfg(feature = "tinman")]
mod tinman;
mod token;

use pleach_framework::Span;

use crate::read::Reader;
#[cfg(feature = "peg")]
pub(super) use peg::read as read_peg;
#[cfg(feature = "sid")]
pub(super) use sid::read as read_sid;
#[cfg(feature = "tinman")]
pub(super) use tinman::read as read_tinman;

/// Whether `file` is the syntax of another specification, rather than one by itself.
fn is_included(reader: &Reader, file: Span) -> bool {
    reader.sources.files().first().is_some_and(|first| first.base != file.start)
}

/// Spells the names as the specification that includes them can: with `_` for `-`.
fn without_hyphens(tokens: &mut [token::Located]) {
    for (_, token, _) in tokens {
        if let token::Token::Name(name) = token {
            name.text = name.text.replace('-', "_");
        }
    }
}
