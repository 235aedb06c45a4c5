//! Gathers what each gap of the output must hold of the input's comments and blank lines.
//!
//! The n-th gap of a text is before its n-th token, and the last is after all of them.

use rustc_hash::FxHashMap;

use super::align;
use crate::Span;
use crate::comments::{Split, blanks_before, line_ends};

/// How a comment or a token stands to what is before it.
#[derive(Clone, Copy, Default)]
pub(super) struct Lead {
    /// The line ends before it: none, one, or two for any number of blank lines.
    pub(super) line_ends: usize,
    /// The blanks before it on its line, if it starts that.
    pub(super) indentation: usize,
}

/// The contents of one gap.
#[derive(Default)]
pub(super) struct Gap<'t> {
    /// How much [`ink`] the output has before it.
    pub(super) ink: usize,
    pub(super) comments: Vec<(Lead, &'t str)>,
    /// That of the token after it.
    pub(super) lead: Lead,
    /// Whether a blank line is kept where no comment stands below it.
    pub(super) keeps_blank_line: bool,
}

impl<'t> Gap<'t> {
    /// Whether a comment starts or ends a line in it, which a line comment always does.
    pub(super) fn needs_break(&self) -> bool {
        let mut leads = self.comments.iter().map(|(lead, _)| lead).chain([&self.lead]);
        !self.comments.is_empty() && leads.any(|lead| lead.line_ends > 0)
    }

    /// Adds the blanks before `offset`. Gaps that are joined keep the more line ends.
    fn add_blanks(&mut self, input: &str, offset: u32) {
        let blanks = blanks_before(input, offset);
        if let Some((_, indentation)) = blanks.rsplit_once('\n') {
            let line_ends = line_ends(blanks).min(2).max(self.lead.line_ends);
            self.lead = Lead { line_ends, indentation: indentation.len() };
        }
    }

    fn add_comment(&mut self, input: &'t str, comment: Span) {
        self.add_blanks(input, comment.start);
        self.comments.push((std::mem::take(&mut self.lead), &input[comment.range()]));
    }
}

/// How many bytes of `text` are not blank. No choice of line breaks changes that.
pub(super) fn ink(text: &str) -> usize {
    text.bytes().filter(|byte| !byte.is_ascii_whitespace()).count()
}

/// The gaps of `output` that get something from `input`, in order.
pub(super) fn find<'t>(
    input: &'t str,
    output: &str,
    split: Split,
    keeps_blank_line: bool,
) -> Vec<Gap<'t>> {
    let (mut read, mut written) = (split(input), split(output));
    if read.comments.is_empty() && !keeps_blank_line {
        return Vec::new();
    }
    // A comment that the document prints itself is aligned like a token, and not added again.
    let mut printed: FxHashMap<&str, usize> = FxHashMap::default();
    written
        .comments
        .iter()
        .for_each(|span| *printed.entry(&output[span.range()]).or_default() += 1);
    read.tokens.extend(read.comments.extract_if(.., |span| {
        let left = printed.get_mut(&input[span.range()]).filter(|left| **left > 0);
        left.map(|left| *left -= 1).is_some()
    }));
    written.tokens.append(&mut written.comments);
    read.tokens.sort();
    written.tokens.sort();
    let written = Output { text: output, tokens: written.tokens };

    let mut targets = written.targets(input, &read.tokens).into_iter().enumerate().peekable();
    let mut comments = read.comments.into_iter().peekable();
    let (mut gaps, mut gap, mut ink_before) = (Vec::new(), Gap::default(), 0);
    for place in 0..=written.tokens.len() {
        while let Some((own, _)) = targets.next_if(|&(_, target)| target == place) {
            let next = read.tokens.get(own).map_or(input.len() as u32, |token| token.start);
            while let Some(comment) = comments.next_if(|comment| comment.start < next) {
                gap.add_comment(input, comment);
            }
            gap.add_blanks(input, next);
        }
        // A separator stays at its word, and the comment goes on to the gap after it.
        let is_separator =
            matches!(written.token(place), "," | ";") && written.gap(place).is_empty();
        if !(is_separator && gap.needs_break()) {
            let gap = Gap { ink: ink_before, keeps_blank_line, ..std::mem::take(&mut gap) };
            let is_wanted = !gap.comments.is_empty() || keeps_blank_line && gap.lead.line_ends > 1;
            gaps.extend(is_wanted.then_some(gap));
        }
        ink_before += ink(written.token(place));
    }
    gaps
}

struct Output<'a> {
    text: &'a str,
    tokens: Vec<Span>,
}

impl Output<'_> {
    fn token(&self, place: usize) -> &str {
        self.tokens.get(place).map_or("", |token| &self.text[token.range()])
    }

    fn gap(&self, place: usize) -> &str {
        blanks_before(
            self.text,
            self.tokens.get(place).map_or(self.text.len() as u32, |it| it.start),
        )
    }

    /// For each gap between the `tokens` of `input`, the one that it becomes. They ascend.
    fn targets(&self, input: &str, tokens: &[Span]) -> Vec<usize> {
        let read = Vec::from_iter(tokens.iter().map(|token| &input[token.range()]));
        let written = Vec::from_iter((0..self.tokens.len()).map(|place| self.token(place)));
        let (mut targets, mut first_free) = (Vec::new(), 0);
        for (own, paired) in
            align::pairs(&read, &written).into_iter().chain([(read.len(), written.len())])
        {
            // Tokens without a partner were replaced one by one, or else dropped.
            let unpaired = own - targets.len();
            targets.extend((first_free..).take(unpaired).map(|target| target.min(paired)));
            // Of the gaps among added tokens, a comment fits best where the line ends.
            let mut choices = (first_free + unpaired).min(paired)..paired;
            let is_last = own == read.len();
            let best =
                choices.find(|&place| !is_last && (place == 0 || self.gap(place).contains('\n')));
            targets.push(best.unwrap_or(paired));
            first_free = paired + 1;
        }
        targets
    }
}
