//! Writes comments into the gaps of a text that is laid out already.
//!
//! A comment that shared a line with the token before or after it still does. One on a line of its
//! own is indented as the token after it, or one step more at the end of a block.

use std::fmt::{self, Formatter, Write};

use super::gaps::{Gap, Lead};
use crate::comments::line_ends;

/// The step of indentation in a text that shows none.
const USUAL_STEP: usize = 4;

/// Writes `text` with the `gaps` filled.
pub(super) fn write(text: &str, gaps: &[Gap<'_>], out: &mut Formatter<'_>) -> fmt::Result {
    let steps = text.lines().map(indentation_of).filter(|&columns| columns > 0);
    let step = steps.min().unwrap_or(USUAL_STEP);
    let (mut rest, mut ink, mut line_indentation) = (text, 0, indentation_of(text));
    for gap in gaps {
        let mut inked = rest.bytes().enumerate().filter(|(_, byte)| !byte.is_ascii_whitespace());
        let last = (gap.ink - ink).checked_sub(1).and_then(|skipped| inked.nth(skipped));
        let (before, after) = rest.split_at(last.map_or(0, |(at, _)| at + 1));
        let (blanks, next) = after.split_at(after.len() - after.trim_ascii_start().len());
        if let Some((_, line)) = before.rsplit_once('\n') {
            line_indentation = indentation_of(line);
        }
        out.write_str(before)?;
        let site = Site { is_start: gap.ink == 0, blanks, next, line_indentation, step };
        site.write(gap, out)?;
        if let Some((_, line)) = blanks.rsplit_once('\n') {
            line_indentation = line.len();
        }
        (rest, ink) = (next, gap.ink);
    }
    out.write_str(rest)
}

fn indentation_of(line: &str) -> usize {
    line.len() - line.trim_start_matches([' ', '\t']).len()
}

/// A gap as the document has laid it out.
struct Site<'a> {
    is_start: bool,
    blanks: &'a str,
    /// The text after it.
    next: &'a str,
    /// That of the line on which it starts.
    line_indentation: usize,
    step: usize,
}

impl Site<'_> {
    fn write(&self, gap: &Gap<'_>, out: &mut Formatter<'_>) -> fmt::Result {
        if gap.comments.is_empty() {
            let adds_line = line_ends(self.blanks) == 1 && !self.is_start && !self.next.is_empty();
            return write!(out, "{}{}", if adds_line { "\n" } else { "" }, self.blanks);
        }
        let leads = self.leads(gap);
        let closes = self.next.starts_with([')', ']', '}']);
        let indentation = match self.blanks.rsplit_once('\n') {
            Some((_, line)) => line.len(),
            None if self.is_start || self.next.is_empty() => 0,
            None => self.line_indentation + if closes { 0 } else { self.step },
        };
        // What the input indents further than the gap's last line belongs to the block before.
        let last_line =
            leads.iter().rfind(|lead| lead.line_ends > 0).map_or(0, |it| it.indentation);
        let ends_block = closes || self.line_indentation > indentation;
        for (place, (lead, (_, comment))) in leads.iter().zip(&gap.comments).enumerate() {
            let is_inner = ends_block && lead.indentation > last_line;
            if lead.line_ends > 0 {
                self.start_line(*lead, indentation + if is_inner { self.step } else { 0 }, out)?;
            } else if place > 0 || !self.is_start {
                out.write_char(' ')?;
            }
            out.write_str(comment)?;
        }
        match leads[gap.comments.len()] {
            _ if self.next.is_empty() => out.write_str(self.blanks),
            lead if lead.line_ends > 0 => self.start_line(lead, indentation, out),
            _ if self.blanks.is_empty() && self.next.starts_with([',', ';', ')', ']']) => Ok(()),
            _ => out.write_char(' '),
        }
    }

    /// What leads each comment and then the next token, with the document's own line ends.
    fn leads(&self, gap: &Gap<'_>) -> Vec<Lead> {
        let mut leads =
            Vec::from_iter(gap.comments.iter().map(|(lead, _)| *lead).chain([gap.lead]));
        let (last, own) = (leads.len() - 1, line_ends(self.blanks));
        if self.next.is_empty() {
            leads[last] = Lead { line_ends: 1, indentation: 0 };
        }
        if self.is_start {
            leads[0].line_ends = 0;
        } else if !self.next.is_empty() {
            // The document's line ends go after the comments that share the earlier token's line.
            let first = leads.iter().position(|lead| lead.line_ends > 0).unwrap_or(last);
            let keeps_blank_line = first < last || gap.keeps_blank_line && own > 0;
            let most = if keeps_blank_line { 2 } else { 1 };
            leads[first].line_ends = leads[first].line_ends.min(most).max(own);
        }
        leads
    }

    /// Starts a line, indented by tabs if the document does that.
    fn start_line(&self, lead: Lead, indentation: usize, out: &mut Formatter<'_>) -> fmt::Result {
        let blank = if self.blanks.ends_with('\t') { "\t" } else { " " };
        write!(out, "{}{}", "\n".repeat(lead.line_ends), blank.repeat(indentation))
    }
}
