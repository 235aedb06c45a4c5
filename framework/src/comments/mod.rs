//! The comments and blank lines of a text, by their places around the nodes of its tree.
//!
//! A comment is skipped text that is not blank. The parser keeps none: they are found by scanning
//! the text again when they are first asked for, so a run that does not ask pays nothing.

mod kept;
mod pieces;

use std::fmt;
use std::sync::Arc;

pub use pieces::{Pieces, Split};

use crate::{Span, Spanned};

/// One comment, with its delimiters and without blanks around it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Comment<'t> {
    source: &'t str,
    span: Span,
}

impl<'t> Comment<'t> {
    /// Its text.
    pub fn text(&self) -> &'t str {
        &self.source[self.span.range()]
    }

    /// Whether only blanks stand before it on its line.
    pub fn starts_line(&self) -> bool {
        let blanks = blanks_before(self.source, self.span.start);
        blanks.contains('\n') || blanks.len() == self.span.start as usize
    }

    /// How many blank lines are directly above it.
    pub fn blank_lines_before(&self) -> usize {
        blank_lines_before(self.source, self.span.start)
    }

    /// How many blank lines are directly below it.
    pub fn blank_lines_after(&self) -> usize {
        line_ends(blanks_after(self.source, self.span.end)).saturating_sub(1)
    }
}

impl Spanned for Comment<'_> {
    fn span(&self) -> Span {
        self.span
    }
}

impl fmt::Display for Comment<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text().fmt(f)
    }
}

impl fmt::Debug for Comment<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self.text(), f)
    }
}

/// All comments of one text. Each method takes a node, a token or a span, and keeps their order.
///
/// ```text
/// a = 1;  // after the statement of `a`
/// // below that statement, and before the next
///
/// // above the statement of `b`, and so before it too
/// b = /* inside it */ 2;
/// ```
///
/// ```
/// # use pleach_framework::{Comments, Span};
/// # let comments = Comments::new("// Sets it.\nb = 2;", [Span::new(0, 11)]);
/// # let statement = Span::new(12, 18);
/// let lines = Vec::from_iter(comments.above(statement).iter().map(|comment| comment.text()));
/// assert_eq!(lines, ["// Sets it."]);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Comments<'t> {
    source: &'t str,
    spans: Arc<[Span]>,
}

impl<'t> Comments<'t> {
    /// The comments of `source` at `spans`, which ascend.
    #[doc(hidden)]
    pub fn new(source: &'t str, spans: impl Into<Arc<[Span]>>) -> Self {
        Comments { source, spans: spans.into() }
    }

    /// Every comment.
    pub fn all(&self) -> Vec<Comment<'t>> {
        self.list(&self.spans)
    }

    /// The comments between `at` and the token before it, except those that end that token's line.
    pub fn before(&self, at: impl Spanned) -> Vec<Comment<'t>> {
        let start = at.span().start;
        let run = self.run_before(start, usize::MAX);
        let mut starts = run.iter().map(|span| span.start).chain([start]);
        let on_new_line = starts.position(|start| self.comment(Span::at(start)).starts_line());
        self.list(&run[on_new_line.unwrap_or(0)..])
    }

    /// Those of [`before`](Self::before) that no blank line parts from `at`: its documentation.
    pub fn above(&self, at: impl Spanned) -> Vec<Comment<'t>> {
        let mut before = self.before(&at);
        before.split_off(before.len().saturating_sub(self.run_before(at.span().start, 1).len()))
    }

    /// The comments that follow `at` on its last line, with at most a `,` or a `;` before them.
    pub fn after(&self, at: impl Spanned) -> Vec<Comment<'t>> {
        self.list(self.run_after(self.end_of_punctuation(at.span().end), 0))
    }

    /// The comments after those of [`after`](Self::after), up to the next token. At the end of a
    /// block or of the text, they are before no node.
    pub fn below(&self, at: impl Spanned) -> Vec<Comment<'t>> {
        self.list(self.run_after(self.end_of_remarks(at.span().end), usize::MAX))
    }

    /// The comments within `at`, those within its children included.
    pub fn inside(&self, at: impl Spanned) -> Vec<Comment<'t>> {
        let Span { start, end } = at.span();
        let rest = &self.spans[self.spans.partition_point(|span| span.start < start)..];
        self.list(&rest[..rest.partition_point(|span| span.end <= end)])
    }

    /// How many blank lines stand before `at` and the comments [`above`](Self::above) it.
    pub fn blank_lines_before(&self, at: impl Spanned) -> usize {
        let first = self.above(&at).first().map_or(at.span(), Comment::span);
        blank_lines_before(self.source, first.start)
    }

    /// How many blank lines follow `at` and the comments [`after`](Self::after) it.
    pub fn blank_lines_after(&self, at: impl Spanned) -> usize {
        self.comment(Span::at(self.end_of_remarks(at.span().end))).blank_lines_after()
    }

    /// How many blank lines are within `at`, other than in its comments.
    pub fn blank_lines_inside(&self, at: impl Spanned) -> usize {
        let count = |text: &str| {
            let inner = text.split_once('\n').and_then(|(_, rest)| rest.rsplit_once('\n'));
            inner
                .map_or(0, |(lines, _)| lines.split('\n').filter(|it| it.trim().is_empty()).count())
        };
        let in_comments: usize = self.inside(&at).iter().map(|comment| count(comment.text())).sum();
        count(self.source.get(at.span().range()).unwrap_or_default()).saturating_sub(in_comments)
    }

    fn comment(&self, span: Span) -> Comment<'t> {
        Comment { source: self.source, span }
    }

    fn list(&self, spans: &[Span]) -> Vec<Comment<'t>> {
        spans.iter().map(|&span| self.comment(span)).collect()
    }

    /// The comments that lead up to `start` over blanks, with at most so many line ends in each gap.
    fn run_before(&self, mut start: u32, most_line_ends: usize) -> &[Span] {
        let earlier = &self.spans[..self.spans.partition_point(|span| span.end <= start)];
        let run = earlier.iter().rev().take_while(|span| {
            let next = std::mem::replace(&mut start, span.start);
            let blanks = blanks_before(self.source, next);
            span.end + blanks.len() as u32 == next && line_ends(blanks) <= most_line_ends
        });
        &earlier[earlier.len() - run.count()..]
    }

    /// As [`Self::run_before`], for those that follow `end`.
    fn run_after(&self, mut end: u32, most_line_ends: usize) -> &[Span] {
        let later = &self.spans[self.spans.partition_point(|span| span.start < end)..];
        let run = later.iter().take_while(|span| {
            let previous = std::mem::replace(&mut end, span.end);
            let blanks = blanks_after(self.source, previous);
            previous + blanks.len() as u32 == span.start && line_ends(blanks) <= most_line_ends
        });
        &later[..run.count()]
    }

    /// `end`, or the end of the separator that follows on its line.
    fn end_of_punctuation(&self, end: u32) -> u32 {
        let blanks = blanks_after(self.source, end);
        let next = end + blanks.len() as u32;
        let is_sign = self.source.get(next as usize..).is_some_and(|it| it.starts_with([',', ';']));
        let is_comment = self.spans.binary_search_by_key(&next, |span| span.start).is_ok();
        if is_sign && !is_comment && !blanks.contains('\n') { next + 1 } else { end }
    }

    /// The end of what is [`after`](Self::after) a node that ends at `end`.
    fn end_of_remarks(&self, end: u32) -> u32 {
        let end = self.end_of_punctuation(end);
        self.run_after(end, 0).last().map_or(end, |last| last.end)
    }
}

pub(crate) fn blanks_before(text: &str, offset: u32) -> &str {
    let before = text.get(..offset as usize).unwrap_or_default();
    &before[before.trim_end().len()..]
}

fn blanks_after(text: &str, offset: u32) -> &str {
    let after = text.get(offset as usize..).unwrap_or_default();
    &after[..after.len() - after.trim_start().len()]
}

pub(crate) fn line_ends(text: &str) -> usize {
    text.bytes().filter(|&byte| byte == b'\n').count()
}

fn blank_lines_before(text: &str, offset: u32) -> usize {
    let blanks = blanks_before(text, offset);
    // The first line end finishes the line before, unless the text starts here.
    line_ends(blanks).saturating_sub(usize::from(blanks.len() < offset as usize))
}
