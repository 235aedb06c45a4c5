//! The errors of an input as one Rust error, for `?`.

#[cfg(feature = "miette")]
mod miette;

use std::fmt;
use std::sync::Arc;

use crate::{Diagnostic, Outcome, Parsed, Renderer, Source, escape_controls};

/// `Display` lists no more errors than this.
const MOST_LINES: usize = 20;

/// The messages about a text that has errors. It owns a copy of the text, so it can go anywhere.
///
/// `Display` gives a line for each error, and `Debug` the messages in full, as rustc would show them.
/// With the feature `miette` it is a `miette::Diagnostic`.
///
/// ```
/// use pleach_framework::{Diagnostic, Error, Source, Span};
///
/// fn check(source: &Source) -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
///     let fault = Diagnostic::error(Span::new(4, 9), "`seven` is not defined");
///     Ok(Error::check(source, &[fault])?)
/// }
///
/// let error = check(&Source::new("formula", "6 * seven;")).unwrap_err();
/// assert_eq!(error.to_string(), "formula:1:5: `seven` is not defined");
/// ```
#[derive(Clone)]
pub struct Error(Arc<Failure>);

struct Failure {
    source: Source,
    diagnostics: Vec<Diagnostic>,
}

impl Error {
    /// Fails if any of `diagnostics`, which are about `source`, is an error.
    pub fn check(source: &Source, diagnostics: &[Diagnostic]) -> Result<(), Error> {
        if !diagnostics.iter().any(Diagnostic::is_error) {
            return Ok(());
        }
        Err(Error(Arc::new(Failure { source: source.clone(), diagnostics: diagnostics.to_vec() })))
    }

    /// All messages, the warnings too. At least one is an error.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0.diagnostics
    }

    /// The text that their spans point into.
    pub fn input(&self) -> &Source {
        &self.0.source
    }

    /// All messages as rustc would show them, without colour.
    pub fn render(&self) -> String {
        let mut text = Vec::new();
        // Writing to a vector cannot fail.
        let _ = Renderer::default().write(self.diagnostics(), self.input(), &mut text);
        String::from_utf8_lossy(&text).into_owned()
    }

    fn errors(&self) -> impl Iterator<Item = &Diagnostic> {
        self.diagnostics().iter().filter(|diagnostic| diagnostic.is_error())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, error) in self.errors().take(MOST_LINES).enumerate() {
            let line = format!("{}: {}", self.input().position(error.span.start), error.message);
            write!(f, "{}{}", if index == 0 { "" } else { "\n" }, escape_controls(&line))?;
        }
        match self.errors().skip(MOST_LINES).count() {
            0 => Ok(()),
            more => write!(f, "\nand {more} more"),
        }
    }
}

/// It is what `unwrap` shows, and a `main` that returns the error. Both write something before it.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = escape_controls(self.input().name());
        write!(f, "`{name}` has errors\n\n{}", self.render().trim_end())
    }
}

impl std::error::Error for Error {}

impl Outcome {
    /// Fails if any message is an error. `source` is the text that was translated.
    pub fn check(&self, source: &Source) -> Result<(), Error> {
        Error::check(source, &self.diagnostics)
    }
}

impl<'t, Root> Parsed<'t, Root> {
    /// The tree, unless `source`, which it was parsed from, has errors.
    pub fn check(&self, source: &Source) -> Result<&'t Root, Error> {
        Error::check(source, &self.diagnostics)?;
        self.root.ok_or_else(|| {
            let diagnostics = vec![Diagnostic::error(crate::Span::at(0), "there is no tree")];
            Error(Arc::new(Failure { source: source.clone(), diagnostics }))
        })
    }
}
