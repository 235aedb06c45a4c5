//! What a specification says about the text around its tokens.

use pleach_framework::Span;
use pleach_framework::scan::extras::Tabs;

use super::{Literal, Name, Pattern, TerminalName};

/// The declarations about what stands between and after tokens.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct Surroundings {
    pub(crate) layout: Option<Layout>,
    /// What must not follow a match, by the span of the scan rule.
    pub(crate) forbidden: Vec<(Span, Pattern)>,
    /// Whether the empty literal stands for "nothing is skipped here" in the grammar.
    pub(crate) has_touching: bool,
    pub(crate) keeps_comments: bool,
    /// What a line marker starts with.
    pub(crate) line_markers: Vec<Name>,
}

impl Surroundings {
    /// Whether computations can read the comments.
    pub fn keeps_comments(&self) -> bool {
        self.keeps_comments
    }

    /// What a line marker starts with; nothing if the language has none.
    pub fn line_markers(&self) -> Vec<&str> {
        self.line_markers.iter().map(|prefix| prefix.text.as_str()).collect()
    }

    /// What must not follow the scan rule at `rule`.
    pub(crate) fn forbidden_after(&self, rule: Span) -> Option<&Pattern> {
        self.forbidden.iter().find(|(span, _)| *span == rule).map(|(_, pattern)| pattern)
    }
}

/// The literal that says that its neighbours touch. It is the empty text between them, in a form
/// that tells it from one that is written by mistake.
pub(crate) const TOUCHING: Literal = Literal { text: String::new(), ignore_case: true };

/// What line ends and indentation mean.
#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    /// The token for the end of a line.
    pub(crate) newline: Option<TerminalName>,
    /// If there are any, only a line end after one of these counts.
    pub(crate) after: Vec<TerminalName>,
    pub(crate) not_after: Vec<TerminalName>,
    pub(crate) not_before: Vec<TerminalName>,
    /// The tokens for the start and the end of an indented block.
    pub(crate) block: Option<[TerminalName; 2]>,
    /// The pairs within which line ends do not count.
    pub(crate) brackets: Vec<[TerminalName; 2]>,
    /// The pairs within which they count again.
    pub(crate) braces: Vec<[TerminalName; 2]>,
    /// The texts that join a line to the next when they end it.
    pub(crate) continuations: Vec<Name>,
    pub(crate) tabs: Tabs,
    /// The tokens that only this declares. The grammar holds a literal for each, with its alias.
    pub(crate) own_tokens: Vec<String>,
    /// Where it is first declared.
    pub(crate) span: Span,
}

impl Layout {
    /// The tokens that it adds.
    pub(crate) fn added(&self) -> impl Iterator<Item = &TerminalName> {
        self.newline.iter().chain(self.block.iter().flatten())
    }
}
