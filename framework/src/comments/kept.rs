//! How computations reach the comments: through their [`Context`].

use std::cell::{Cell, OnceCell};
use std::sync::Arc;

use super::{Comments, Split};
use crate::{Context, Diagnostic, Span};

/// What one evaluation knows of its comments.
#[derive(Default)]
struct Kept {
    split: Cell<Option<Split>>,
    spans: OnceCell<Arc<[Span]>>,
}

impl<'t> Context<'t> {
    /// The comments of the text. The specification must say `keep_comments;`.
    pub fn comments(&self) -> Comments<'t> {
        let (kept, text) = (self.state::<Kept>(), self.source().text());
        let find = || self.split().map(|split| split(text).comments).unwrap_or_default().into();
        Comments::new(text, Arc::clone(kept.spans.get_or_init(find)))
    }

    /// Says how the comments of a text are found.
    #[doc(hidden)]
    pub fn keep_comments(&self, split: Split) {
        self.state::<Kept>().split.set(Some(split));
    }

    /// How comments are found. If nobody has said so, that is an error: they would be lost unseen.
    pub(crate) fn split(&self) -> Option<Split> {
        let split = self.state::<Kept>().split.get();
        if split.is_none() {
            let message = "the specification reads comments, but does not keep them";
            self.emit(Diagnostic::error(Span::at(0), message).help("add `keep_comments;` to it"));
        }
        split
    }
}
