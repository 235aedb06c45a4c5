//! Documents: text that is put together in constant time and laid out at the end.

mod build;
mod code;
mod comments;
mod doc;
mod layout;
mod stored;
mod template;
#[cfg(test)]
mod tests;

pub(crate) use build::SpareBuilder;
pub use build::{
    Builder, FILL, Join, SOFT, SPACE, Separator, ToDoc, Verbatim, join, lines, verbatim,
};
pub use comments::Commented;
pub use doc::Doc;
pub use layout::Layout;
#[doc(hidden)]
pub use template::{Hole, Piece, Shown, ViaDisplay, ViaToDoc, fill, fill_line, fill_lines, split};

/// What computations see without importing it.
pub mod prelude {
    pub use super::{Doc, FILL, SOFT, SPACE, ToDoc, join, lines, verbatim};
    pub use crate::doc;
}
