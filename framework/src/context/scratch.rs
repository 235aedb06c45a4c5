//! A context outside any translator.

use bumpalo::Bump;

use super::{Context, Outcome};
use crate::{Interner, Source};

impl Context<'_> {
    /// Gives `work` a context for `text`, and returns what it has printed and reported.
    ///
    /// It is for trying out the library, and for testing helper functions.
    pub fn with_text(text: &str, work: impl for<'t> FnOnce(&'t Context<'t>)) -> Outcome {
        let (source, bump) = (Source::new("<text>", text), Bump::new());
        let cx = Context::new(&source, &bump, Interner::default(), Vec::new(), Vec::new());
        work(&cx);
        cx.finish(true)
    }
}
