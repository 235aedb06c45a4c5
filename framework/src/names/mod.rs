//! Scopes and the names they bind.
//!
//! [`Env`] is the data structure, for any kind of definition. The roles of the library module
//! `names` keep [`Binding`]s in it, and record what they find in the [`Index`].

mod beneath;
mod binding;
mod env;
mod index;
mod packages;
mod paths;
mod portable;
mod recent;
mod rivals;
mod scopes;
mod similar;
mod snapshot;
mod table;
#[cfg(test)]
pub(crate) mod tests;

pub use binding::{Binding, Entry};
#[doc(hidden)]
pub use binding::{echo, undefined};
#[cfg(feature = "lsp")]
pub(crate) use index::{Hint, Name, Offers};
pub use index::{Index, NameKind};
pub(crate) use index::{Nature, Offer};
#[doc(hidden)]
pub use packages::Packages;
#[doc(hidden)]
pub use paths::{follow_qualifiers, resolve_where};
#[doc(hidden)]
pub use rivals::report_rival_members;
pub use scopes::Env;

/// What computations see without importing it.
pub mod prelude {
    pub use super::{Binding, Entry, Env};
}
