//! What a parser hands on: tokens with values, and the finished tree.

use crate::{Diagnostic, Interner, Span, Spanned};

/// A token that the tree keeps.
///
/// One that error repair invented has an empty span and its type's default value.
///
/// ```
/// use pleach_framework::{Source, Span, Token};
///
/// let number = Token { span: Span::new(4, 8), value: 255 };
/// assert_eq!(Source::new("input", "x = 0xff").slice(number.span), "0xff");
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Token<T> {
    /// Where it stands.
    pub span: Span,
    /// What its text means.
    pub value: T,
}

impl<T> Spanned for Token<T> {
    #[inline]
    fn span(&self) -> Span {
        self.span
    }
}

/// The result of parsing one source text.
pub struct Parsed<'t, Root> {
    /// The tree. A bottom-up parser always yields one; a top-down parser only without errors.
    pub root: Option<&'t Root>,
    /// The texts of the tree's symbols.
    pub symbols: Interner<'t>,
    /// Lexical and syntax errors.
    pub diagnostics: Vec<Diagnostic>,
    /// Where error repair changed the text, in ascending order: an empty span for an insertion.
    pub repairs: Vec<Span>,
}

/// A tree that was built and not parsed, as `evaluate` takes it.
impl<'t, Root> From<&'t Root> for Parsed<'t, Root> {
    fn from(root: &'t Root) -> Self {
        let (symbols, diagnostics, repairs) = Default::default();
        Parsed { root: Some(root), symbols, diagnostics, repairs }
    }
}
