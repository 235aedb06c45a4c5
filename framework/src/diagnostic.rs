//! Messages about a text, as values.

use crate::{Fix, Span};

/// How much a [`Diagnostic`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    /// The text is wrong.
    Error,
    /// The text is suspect.
    Warning,
    /// A remark.
    Note,
}

/// A second place that a [`Diagnostic`] points at.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Label {
    /// The place.
    pub span: Span,
    /// What to say there.
    pub message: String,
}

/// A message about a place in a text.
///
/// ```
/// use pleach_framework::{Diagnostic, Source, Span, render};
///
/// let twice = Diagnostic::error(Span::new(3, 4), "`a` is defined twice")
///     .label(Span::new(0, 1), "first here")
///     .help("rename one");
/// let shown = render(&twice, &Source::new("input", "a, a"));
/// assert!(shown.starts_with("error: `a` is defined twice\n --> input:1:4"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Diagnostic {
    /// How much it matters.
    pub severity: Severity,
    /// The kind of fault, shown as in `error[syntax]`.
    pub code: Option<&'static str>,
    /// The headline.
    pub message: String,
    /// The place that it is about.
    pub span: Span,
    /// What to say under that place.
    pub caption: Option<String>,
    /// Further places.
    pub labels: Vec<Label>,
    /// Background, shown below the text.
    pub notes: Vec<String>,
    /// What to do about it.
    pub help: Option<String>,
    /// What an editor offers to do about it.
    pub fixes: Vec<Fix>,
}

impl Diagnostic {
    /// A message of any severity.
    pub fn new(severity: Severity, span: Span, message: impl Into<String>) -> Self {
        Diagnostic {
            severity,
            code: None,
            message: message.into(),
            span,
            caption: None,
            labels: Vec::new(),
            notes: Vec::new(),
            help: None,
            fixes: Vec::new(),
        }
    }

    /// An error.
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, span, message)
    }

    /// A warning.
    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, span, message)
    }

    /// Names the kind of fault.
    #[must_use]
    pub fn code(mut self, code: &'static str) -> Self {
        self.code = Some(code);
        self
    }

    /// Says something under the main place.
    #[must_use]
    pub fn caption(mut self, caption: impl Into<String>) -> Self {
        self.caption = Some(caption.into());
        self
    }

    /// Points at a further place.
    #[must_use]
    pub fn label(mut self, span: Span, message: impl Into<String>) -> Self {
        let message = message.into();
        self.labels.push(Label { span, message });
        self
    }

    /// Adds background.
    #[must_use]
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Says what to do.
    #[must_use]
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Says what to do, if there is advice to give.
    #[must_use]
    pub fn maybe_help(mut self, help: Option<String>) -> Self {
        self.help = help.or(self.help);
        self
    }

    /// Adds a way to mend it.
    #[must_use]
    pub fn fix(mut self, fix: Fix) -> Self {
        self.fixes.push(fix);
        self
    }

    /// Whether it is an error.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}
