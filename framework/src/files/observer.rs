//! How a host watches and steers an update.

use std::any::Any;
use std::path::Path;

use crate::{Context, Source};

/// Watches and steers an update. Its methods are called on the threads that translate.
///
/// A file that has to wait for an import is begun again later, so it may be seen more than once.
/// The last time counts.
pub trait Observer: Sync {
    /// Whether to translate a text. If not, its file counts as broken, without a message.
    fn before(&self, _path: &Path, _source: &Source) -> bool {
        true
    }

    /// Sees the context of a file before anything is evaluated in it.
    fn prepare<'t>(&self, _path: &Path, _cx: &'t Context<'t>) {}

    /// Sees it afterwards. What it gives is kept, for [`observed`](super::FileView::observed).
    fn after<'t>(&self, _path: &Path, _cx: &'t Context<'t>) -> Option<Box<dyn Any + Send + Sync>> {
        None
    }

    /// Whether output is wanted, and not only messages. It must be the same for every update.
    ///
    /// An error takes the output of all importers, so they are translated again when a file gets its
    /// first error or loses its last. Without output they need not be.
    fn wants_output(&self) -> bool {
        true
    }

    /// Whether to stop between two files. The rest is left for the next update.
    fn is_cancelled(&self) -> bool {
        false
    }

    /// Hears that `done` files are up to date, of the `known` ones that were not.
    fn progress(&self, _done: usize, _known: usize) {}
}
