//! What specifications in Eli's notation expect at run time.
//!
//! The reader of that notation generates the calls, under Eli's names. Nothing else uses this.

mod inheritance;
mod keys;
mod lists;
pub mod oil;
mod partition;
mod printf;
mod report;
mod scopes;
mod strings;
mod text;
mod tokens;
mod trees;

pub use keys::{Key, Property};
pub use lists::List;
pub use partition::equivalent_types;
pub use printf::{Argument, Conversion, ConversionKind, conversions, format};
pub use report::{
    Stream, blame_refused_tokens, column, divisor, error_counts, line, message, print_later,
    text_from, with_printed, write,
};
pub use scopes::{Binding, Environment};
pub use strings::{
    c_quoted, folded_index, identifier, name_index, new_name_index, occurrence_index,
    pascal_quoted, store, string_table, symbol_index, unescape, unescaped_index,
};
pub use text::{Piece, Text};
pub use tokens::{
    Intrinsic, c_character, c_integer, decimal_integer, illegal_token, leading_integer,
    leading_real, modula_integer, no_value,
};
#[doc(hidden)]
pub use trees::Construction as Step;
pub use trees::{Construction, Field, Grammar, Node, Rule, subtree};

/// Whether C takes `value` for true: it is neither zero nor a null pointer.
#[inline]
pub fn is_true<T: Default + PartialEq>(value: T) -> bool {
    value != T::default()
}

/// Makes a type whose field `0` is an `Option` of a reference behave as a C pointer does.
macro_rules! pointer_like {
    ($name:ident<$($parameter:tt),*>) => {
        impl<$($parameter),*> Clone for $name<$($parameter),*> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<$($parameter),*> Copy for $name<$($parameter),*> {}

        impl<$($parameter),*> Default for $name<$($parameter),*> {
            fn default() -> Self {
                $name(None)
            }
        }

        impl<$($parameter),*> $name<$($parameter),*> {
            /// The null pointer.
            pub const NULL: Self = $name(None);

            #[inline]
            fn address(self) -> usize {
                self.0.map_or(0, |target| std::ptr::from_ref(target).addr())
            }
        }

        impl<$($parameter),*> PartialEq for $name<$($parameter),*> {
            #[inline]
            fn eq(&self, other: &Self) -> bool {
                self.address() == other.address()
            }
        }

        impl<$($parameter),*> Eq for $name<$($parameter),*> {}

        impl<$($parameter),*> std::hash::Hash for $name<$($parameter),*> {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                self.address().hash(state);
            }
        }

        impl<$($parameter),*> std::fmt::Debug for $name<$($parameter),*> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                write!(f, "{}({})", stringify!($name), if self.0.is_some() { ".." } else { "null" })
            }
        }
    };
}

use pointer_like;
