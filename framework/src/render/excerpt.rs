//! Chooses the text shown with a message, so that the work does not grow with the file.

use std::borrow::Cow;
use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Snippet};

use super::controls::{drawable, drawable_length};
use super::{Files, printable};
use crate::{Diagnostic, Source, Span};

/// Places that lie within so many bytes are shown together.
const MAX_EXCERPT: usize = 8 << 10;
/// A line that goes on for more bytes than this beside a place is cut.
const MAX_MARGIN: usize = 200;
/// What is left of it then.
const CUT_MARGIN: usize = 40;
const CUT: &str = "...";
/// A control character, which neither a message nor an excerpt can hold once it is drawn.
const END_OF_POSITION: char = '\u{1}';

struct Mark<'a> {
    range: Range<usize>,
    kind: AnnotationKind,
    label: Option<Cow<'a, str>>,
}

/// Marks in one stretch of one file.
struct Excerpt<'a> {
    source: &'a Source,
    /// Where the first mark really starts, which is the position shown.
    origin: u32,
    extent: Range<usize>,
    marks: Vec<Mark<'a>>,
}

/// A position and an excerpt for the message's own place, and more for labels that are far away.
pub(super) fn snippets<'a>(
    diagnostic: &'a Diagnostic,
    files: &'a dyn Files,
) -> Vec<Snippet<'a, Annotation<'a>>> {
    let primary = (diagnostic.span, AnnotationKind::Primary, diagnostic.caption.as_deref());
    let labels = diagnostic.labels.iter();
    let others = labels.map(|label| (label.span, AnnotationKind::Context, Some(&*label.message)));
    let mut excerpts: Vec<Excerpt> = Vec::new();
    for (span, kind, label) in [primary].into_iter().chain(others) {
        let (source, span) = files.locate(span);
        let range = shown_range(source.text(), span);
        let near =
            excerpts.iter_mut().rev().take(8).find(|excerpt| excerpt.reaches(source, &range));
        let mark = Mark { range: range.clone(), kind, label: label.map(printable) };
        if let Some(excerpt) = near {
            excerpt.extent = hull(&excerpt.extent, &range);
            excerpt.marks.push(mark);
        } else {
            excerpts.push(Excerpt { source, origin: span.start, extent: range, marks: vec![mark] });
        }
    }
    excerpts.into_iter().map(Excerpt::snippet).collect()
}

fn hull(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    a.start.min(b.start)..a.end.max(b.end)
}

/// The character boundary at or before `offset`.
fn boundary(text: &str, offset: usize) -> usize {
    (0..=offset.min(text.len())).rev().find(|&at| text.is_char_boundary(at)).unwrap_or(0)
}

fn is_small(text: &str) -> bool {
    text.len() <= MAX_EXCERPT && text.split('\n').all(|line| line.len() <= 2 * MAX_MARGIN)
}

/// What is underlined for `span`: of a large one, only the start.
fn shown_range(text: &str, span: Span) -> Range<usize> {
    let start = boundary(text, span.start as usize);
    let mut marked = &text[start..boundary(text, span.end as usize).max(start)];
    if !is_small(marked) {
        marked = marked[..boundary(marked, CUT_MARGIN)].split('\n').next().unwrap_or_default();
    }
    start..start + marked.trim_end_matches('\n').len()
}

impl<'a> Excerpt<'a> {
    fn reaches(&self, source: &Source, range: &Range<usize>) -> bool {
        let both = hull(&self.extent, range);
        std::ptr::eq(self.source, source)
            && source.has_one_origin(both.start, both.end)
            && is_small(&source.text()[both])
    }

    fn snippet(self) -> Snippet<'a, Annotation<'a>> {
        let Excerpt { source, origin, extent, marks } = self;
        let text = source.text();
        let before = &text[boundary(text, extent.start.saturating_sub(MAX_MARGIN))..extent.start];
        let (start, prefix) = match before.rfind('\n') {
            Some(at) => (extent.start - before.len() + at + 1, ""),
            None if before.len() == extent.start => (0, ""),
            None => (boundary(text, extent.start - CUT_MARGIN), CUT),
        };
        let after = &text[extent.end..boundary(text, extent.end + MAX_MARGIN)];
        let (end, suffix) = match after.find('\n') {
            Some(at) => (extent.end + at, ""),
            None if extent.end + after.len() == text.len() => (text.len(), ""),
            None => (boundary(text, extent.end + CUT_MARGIN), CUT),
        };
        let shift = |offset: usize| prefix.len() + drawable_length(&text[start..offset]);
        let annotations = marks.into_iter().map(|Mark { range, kind, label }| {
            kind.span(shift(range.start)..shift(range.end)).label(label)
        });
        Snippet::source(format!("{prefix}{}{suffix}\n", drawable(&text[start..end])))
            .line_start(source.origin(start as u32).1 as usize)
            .path(format!("{}{END_OF_POSITION}", printable(&source.position(origin))))
            .annotations(annotations)
    }
}

/// Drops the line and column that the drawing library has put after each position. It counts
/// them in the excerpt, so it knows neither of a cut line nor of tab stops.
pub(super) fn keep_true_positions(drawn: &str) -> String {
    drawn
        .split('\n')
        .flat_map(|line| [line.split(END_OF_POSITION).next().unwrap_or(line), "\n"])
        .collect()
}
