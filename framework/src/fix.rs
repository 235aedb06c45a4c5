//! Changes to a text that an editor offers beside a message.

use crate::Span;

/// A way to mend what a [`Diagnostic`](crate::Diagnostic) is about.
///
/// ```
/// use pleach_framework::{Diagnostic, Fix, Span};
///
/// let fix = Fix::new("Add `mut`").replace(Span::at(4), "mut ");
/// let error = Diagnostic::error(Span::new(4, 5), "`x` is assigned twice").fix(fix);
/// assert_eq!(error.fixes[0].title(), "Add `mut`");
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fix {
    title: String,
    edits: Vec<(Span, String)>,
}

impl Fix {
    /// A fix that an editor lists as `title`, and that changes nothing yet.
    pub fn new(title: impl Into<String>) -> Self {
        Fix { title: title.into(), edits: Vec::new() }
    }

    /// The fix that puts `text` in the place of `old`, which stands at `span`. Its title says so.
    pub(crate) fn replacing(old: &str, span: Span, text: String) -> Self {
        let first_line = |text: &str| text.trim().lines().next().unwrap_or_default().to_owned();
        let title = match (first_line(old), first_line(&text)) {
            (old, new) if old.is_empty() => format!("Insert `{new}`"),
            (old, new) if new.is_empty() => format!("Remove `{old}`"),
            (_, new) => format!("Change to `{new}`"),
        };
        Fix::new(title).replace(span, text)
    }

    /// Also puts `text` in the place of `span`. An empty span inserts, and an empty text deletes.
    ///
    /// The spans of one fix are all those of the unchanged text, and must not overlap.
    #[must_use]
    pub fn replace(mut self, span: Span, text: impl Into<String>) -> Self {
        self.edits.push((span, text.into()));
        self
    }

    /// What an editor lists.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// Each place with its new text.
    pub fn edits(&self) -> &[(Span, String)] {
        &self.edits
    }
}
