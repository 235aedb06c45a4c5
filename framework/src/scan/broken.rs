//! The tokens whose text their pattern does not match, such as a string that is never closed.
//!
//! The scanner reports such a token and yields it all the same, so that parsing goes on. Its text
//! must not reach a conversion, which may rely on the pattern.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::Span;

/// A list that a scanner adds to and its clones see. The scanner is ahead of whoever builds the
/// tree, so a token is listed by the time that it is converted.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct BrokenTokens {
    /// In the order of the text. It is made for the first, so a faultless text takes no lock.
    spans: Arc<OnceLock<Mutex<Vec<Span>>>>,
}

impl BrokenTokens {
    pub(super) fn add(&self, span: Span) {
        let spans = self.spans.get_or_init(Mutex::default);
        spans.lock().unwrap_or_else(PoisonError::into_inner).push(span);
    }

    #[inline]
    pub(crate) fn contains(&self, span: Span) -> bool {
        self.spans.get().is_some_and(|spans| {
            spans.lock().unwrap_or_else(PoisonError::into_inner).binary_search(&span).is_ok()
        })
    }
}
