//! Adds tokens for line ends and indentation, by looking at the gaps between tokens.
//!
//! The scanner skips line ends like any blank, so an empty line or a line of comments is only a
//! longer gap. The added tokens are empty. Those that end something stand at the end of the token
//! before them, so that no phrase's span takes in a comment after it:
//!
//! ```text
//! if a:          if a : Newline
//!     f(b,       Indent f ( b ,
//!       c)  # x  c ) Newline Dedent
//! d              d Newline
//! ```

mod brackets;
mod levels;

use super::extras::{CONTINUATION, Layout, role};
use super::{END, Lexeme, Terminal, Tokens};
use crate::{Diagnostic, Span};
use brackets::Brackets;
use levels::{Indentation, Levels, Move};

/// The roles that need more than passing the token on.
const NOTABLE: u8 = role::OPENS_BRACKET | role::OPENS_BLOCK | role::CLOSES | role::ASIDE;

/// Where layout stands in one text.
#[derive(Debug)]
pub(super) struct Lines<'t> {
    layout: &'t Layout,
    text: &'t str,
    /// The end of the last token, where the next gap starts.
    last_end: u32,
    /// Where the last line has ended, which is before any continuation on a line by itself.
    line_end: u32,
    /// The role of the last token that was not aside.
    last_role: u8,
    /// Whether a line has ended, and the next one has had no token yet.
    is_between_lines: bool,
    /// The indentation of a line that had only a continuation, which stands for the next line's.
    continued: Option<Indentation>,
    brackets: Brackets<'t>,
    levels: Levels,
    pub(super) diagnostics: Vec<Diagnostic>,
}

impl<'t> Lines<'t> {
    pub(super) fn new(layout: &'t Layout, text: &'t str) -> Self {
        Lines {
            layout,
            text,
            last_end: 0,
            line_end: 0,
            last_role: 0,
            is_between_lines: true,
            continued: None,
            brackets: Brackets::new(layout, text),
            levels: Levels::new(layout.tabs),
            diagnostics: Vec::new(),
        }
    }

    pub(super) fn block(&self) -> Option<(Terminal, Terminal)> {
        self.layout.block
    }

    /// Reads all `tokens` of the text in advance, to learn which brackets are never closed.
    pub(super) fn find_unclosed(&mut self, tokens: &mut dyn Tokens) {
        if !self.layout.pairs.is_empty() {
            self.brackets.find_unclosed(tokens);
        }
    }

    /// Appends `scanned` to `out`, with the tokens that layout adds.
    pub(super) fn lay_out(&mut self, scanned: &[Lexeme], out: &mut Vec<Lexeme>) {
        let (roles, bytes) = (&*self.layout.roles, self.text.as_bytes());
        // Most tokens follow a blank or nothing, and are copied in runs.
        let mut copied = 0;
        for (place, &token) in scanned.iter().enumerate() {
            let role = roles.get(token.terminal as usize).copied().unwrap_or(role::ASIDE);
            let may_start_line = self.is_between_lines
                | (token.span.start > self.last_end + 1)
                | (bytes.get(self.last_end as usize) == Some(&b'\n'));
            if may_start_line | (role & NOTABLE != 0) {
                if may_start_line || role & role::ASIDE != 0 {
                    out.extend_from_slice(&scanned[copied..place]);
                    copied = place + usize::from(token.terminal == CONTINUATION);
                    if role & role::ASIDE != 0 {
                        self.pass_aside(token, out);
                        continue;
                    }
                    self.pass_gap(token, role, out);
                }
                self.brackets.pass(token, role);
            }
            (self.last_end, self.last_role) = (token.span.end, role);
        }
        out.extend_from_slice(&scanned[copied..]);
    }

    /// Adds what the gap before `token` means.
    fn pass_gap(&mut self, token: Lexeme, role: u8, out: &mut Vec<Lexeme>) {
        let line = self.end_line_before(token, role, out);
        if !std::mem::take(&mut self.is_between_lines) {
            return;
        }
        let continued = self.continued.take();
        let Some((indent, dedent)) = self.layout.block.filter(|_| self.brackets.are_closed())
        else {
            return;
        };
        let indentation = continued.unwrap_or_else(|| self.indentation(token, line));
        match self.levels.move_to(indentation, token.span, &mut self.diagnostics) {
            Move::In => out.push(Lexeme::new(indent, Span::at(token.span.start))),
            Move::Out(levels) => (0..levels).for_each(|_| self.add_ending(dedent, out)),
        }
    }

    /// Ends the line before `token` if that counts, and says where the token's own line starts.
    fn end_line_before(&mut self, token: Lexeme, role: u8, out: &mut Vec<Lexeme>) -> Option<usize> {
        if self.brackets.surely_join_lines() {
            return None;
        }
        let before = self.text.as_bytes().get(..token.span.start as usize)?;
        let gap = before.get(self.last_end as usize..before.len() - final_spaces(before))?;
        let line = self.last_end as usize + gap.iter().rposition(|&byte| byte == b'\n')? + 1;
        self.continued = None;
        let may_end = self.last_role & role::ENDS_LINE != 0 && role & role::STARTS_LINE != 0;
        if may_end && !self.brackets.join_line(self.last_end, line, role) {
            self.end_line(out);
        }
        Some(line)
    }

    fn end_line(&mut self, out: &mut Vec<Lexeme>) {
        if std::mem::replace(&mut self.is_between_lines, true) {
            return;
        }
        self.line_end = self.last_end;
        // At the end of the text, the last token may be one that no `newline` follows.
        if let Some(newline) = self.layout.newline.filter(|_| self.last_role & role::ENDS_LINE != 0)
        {
            self.add_ending(newline, out);
        }
    }

    fn add_ending(&self, terminal: Terminal, out: &mut Vec<Lexeme>) {
        out.push(Lexeme::new(terminal, Span::at(self.line_end)));
    }

    /// The indentation of the line of `token`, whose start may be known.
    fn indentation(&self, token: Lexeme, line: Option<usize>) -> Indentation {
        let before = self.text.get(..token.span.start as usize).unwrap_or_default();
        let line = line.unwrap_or_else(|| before.rfind('\n').map_or(0, |end| end + 1));
        match before.len() - line {
            width if final_spaces(before.as_bytes()) >= width => Indentation::of_spaces(width),
            _ => self.levels.measure(&before[line..]),
        }
    }

    /// The end, a continuation or stray text. None of them decides how a line is indented.
    #[cold]
    fn pass_aside(&mut self, token: Lexeme, out: &mut Vec<Lexeme>) {
        if token.terminal == END {
            self.end_line(out);
            if let Some((_, dedent)) = self.layout.block {
                (0..self.levels.close_all()).for_each(|_| self.add_ending(dedent, out));
            }
            return;
        }
        let line = self.end_line_before(token, role::STARTS_LINE, out);
        self.last_end = token.span.end;
        if token.terminal != CONTINUATION {
            return;
        }
        if self.is_between_lines && self.continued.is_none() {
            self.continued = Some(self.indentation(token, line)).filter(|it| !it.is_none());
        }
        if token.span.end as usize == self.text.len() {
            let error =
                Diagnostic::error(token.span, "this line is continued, but no line follows");
            self.diagnostics.push(error.code("syntax"));
        }
    }
}

/// How many spaces `bytes` end with, or fewer near their start. It looks at sixteen at once, so the
/// depth of a line costs no mispredicted branch.
#[inline]
fn final_spaces(bytes: &[u8]) -> usize {
    const SPACES: u128 = u128::from_le_bytes([b' '; 16]);
    let mut count = 0;
    for &chunk in bytes.as_rchunks().1.iter().rev() {
        let spaces = (u128::from_le_bytes(chunk) ^ SPACES).leading_zeros() as usize / 8;
        count += spaces;
        if spaces < chunk.len() {
            break;
        }
    }
    count
}
