//! The open brackets, within which line ends do not count.
//!
//! A bracket that is never closed would join all the lines after it, and each would be an error.
//! So once a text is known to have errors, such brackets are found in advance, and each is given
//! up at the first line that does not look like more of its contents.

use crate::scan::extras::{Layout, role};
use crate::scan::{END, Lexeme, Terminal, Tokens};

/// How many brackets a closing one may leave unclosed on the way to its own.
const MOST_PASSED: usize = 8;

#[derive(Clone, Copy, Debug)]
struct Open {
    token: Lexeme,
    joins_lines: bool,
}

/// A bracket that nothing closes. Widths are in bytes, which is near enough for a guess.
#[derive(Clone, Copy, Debug)]
struct Unclosed {
    start: u32,
    column: usize,
    line_indentation: usize,
}

#[derive(Debug)]
pub(super) struct Brackets<'t> {
    layout: &'t Layout,
    text: &'t str,
    open: Vec<Open>,
    /// In the order of the text.
    unclosed: Vec<Unclosed>,
}

impl<'t> Brackets<'t> {
    pub(super) fn new(layout: &'t Layout, text: &'t str) -> Self {
        Brackets { layout, text, open: Vec::new(), unclosed: Vec::new() }
    }

    #[inline]
    pub(super) fn are_closed(&self) -> bool {
        self.open.is_empty()
    }

    /// Whether no line can end here, whatever follows.
    #[inline]
    pub(super) fn surely_join_lines(&self) -> bool {
        self.unclosed.is_empty() && self.open.last().is_some_and(|open| open.joins_lines)
    }

    /// Notes what `token` opens or closes.
    #[inline]
    pub(super) fn pass(&mut self, token: Lexeme, role: u8) {
        if role & role::CLOSES != 0
            && let Some(place) = self.closed_by(token.terminal)
        {
            self.open.truncate(place);
        }
        if role & (role::OPENS_BRACKET | role::OPENS_BLOCK) != 0 {
            self.open.push(Open { token, joins_lines: role & role::OPENS_BRACKET != 0 });
        }
    }

    /// The place in `open` of what `closer` closes.
    #[inline]
    fn closed_by(&self, closer: Terminal) -> Option<usize> {
        let mut nearest = (0..self.open.len()).rev().take(MOST_PASSED + 1);
        nearest
            .find(|&place| self.layout.pairs.contains(&(self.open[place].token.terminal, closer)))
    }

    /// Whether the line at `line`, whose first token has `role`, goes on from the token that ends
    /// at `last_end`.
    pub(super) fn join_line(&mut self, last_end: u32, line: usize, role: u8) -> bool {
        while let Some(&Open { token, joins_lines: true }) = self.open.last() {
            let Ok(place) = self.unclosed.binary_search_by_key(&token.span.start, |it| it.start)
            else {
                return true;
            };
            let Unclosed { column, line_indentation, .. } = self.unclosed[place];
            let indentation = indentation(&self.text[line..]);
            let wants_more =
                last_end == token.span.end || self.text[..last_end as usize].ends_with(',');
            let is_inside = indentation > if wants_more { line_indentation } else { column };
            if is_inside || role & role::CLOSES != 0 {
                return true;
            }
            self.open.pop();
        }
        false
    }

    /// Reads all the `tokens` of the text, before any has been passed.
    pub(super) fn find_unclosed(&mut self, tokens: &mut dyn Tokens) {
        let mut starts = Vec::new();
        for token in std::iter::repeat_with(|| tokens.next()).take_while(|it| it.terminal != END) {
            let role = self.layout.roles.get(token.terminal as usize).copied().unwrap_or(0);
            if role & role::CLOSES != 0
                && let Some(place) = self.closed_by(token.terminal)
            {
                starts.extend(self.open[place + 1..].iter().map(|open| open.token.span.start));
            }
            self.pass(token, role);
        }
        starts.extend(self.open.drain(..).map(|open| open.token.span.start));
        starts.sort_unstable();
        // Each stretch of text is searched once, however many brackets share a line.
        let (mut searched, mut line, mut line_indentation) = (0, 0, indentation(self.text));
        for start in starts {
            if let Some(line_end) = self.text[searched..start as usize].rfind('\n') {
                line = searched + line_end + 1;
                line_indentation = indentation(&self.text[line..]);
            }
            searched = start as usize;
            self.unclosed.push(Unclosed { start, column: searched - line, line_indentation });
        }
    }
}

fn indentation(line: &str) -> usize {
    line.bytes().take_while(|byte| matches!(byte, b' ' | b'\t')).count()
}
