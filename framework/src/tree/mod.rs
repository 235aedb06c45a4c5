//! What the typed tree gains by `derive`: texts in place of symbols, and navigation.
//!
//! A specification asks for each part, as in `derive Eq, Fold, Print;`. The generated module then has
//! the typed side of it, and this one has what is the same for all grammars.

mod navigate;
#[cfg(feature = "serde")]
mod serialize;
mod words;

pub use navigate::{Identified, Navigator};
#[doc(hidden)]
pub use navigate::{Identity, Navigate, descendants, node_at};
#[cfg(feature = "serde")]
#[doc(hidden)]
pub use serde;
pub use words::{Caseless, Word};
#[doc(hidden)]
pub use words::{Census, word};

use std::hash::{Hash, Hasher};

use crate::Token;

/// Keeps the items that it is given if the framework has the feature `serde`.
#[cfg(feature = "serde")]
#[doc(hidden)]
#[macro_export]
macro_rules! with_serde {
    ($($item:item)*) => { $($item)* };
}

/// Keeps the items that it is given if the framework has the feature `serde`.
#[cfg(not(feature = "serde"))]
#[doc(hidden)]
#[macro_export]
macro_rules! with_serde {
    ($($unread:tt)*) => {};
}

/// Whether the tokens have the same values, wherever they stand.
#[doc(hidden)]
pub fn same_values<T: PartialEq>(left: &[Token<T>], right: &[Token<T>]) -> bool {
    left.iter().map(|token| &token.value).eq(right.iter().map(|token| &token.value))
}

/// Hashes what [`same_values`] compares.
#[doc(hidden)]
pub fn hash_values<T: Hash>(tokens: &[Token<T>], state: &mut impl Hasher) {
    state.write_usize(tokens.len());
    tokens.iter().for_each(|token| token.value.hash(state));
}
