//! Tells one slip from many faults.
//!
//! A lost quote or bracket throws the lexer off, and what follows is misread:
//!
//! ```text
//! rule Bool  self.ty = BOOL; }
//! ```
//!
//! Here `self` is unexpected, and then `}` starts no declaration. But one `{` mends both, so they
//! are one fault. The layout says how far the damage can reach: to the next line that starts a
//! declaration. That stretch is the *passage*.

use std::ops::Range;

use pleach_framework::Diagnostic;

use super::cursor::{Cursor, continues_word};
use super::keywords::DECLARATIONS;

/// What may have been left out.
const INSERTIONS: &[&str] = &["'", "\"", "{", "}", "(", ")", "[", "]", ";", "/"];
/// How many of a passage's faults have their lines searched for the slip.
const SEARCHED_FAULTS: usize = 3;
/// How many bytes one file may have parsed again, which bounds the time for any text.
const BUDGET: usize = 2 << 20;

/// The search for slips in one file.
pub(super) struct Slips {
    budget: usize,
}

/// The text from the declaration at `start` up to the next line that is laid out as one.
pub(super) fn passage(start: Cursor) -> Range<usize> {
    let indentation = start.indentation().unwrap_or(0);
    let mut cursor = start;
    loop {
        cursor.eat_while(|c| c != '\n');
        cursor.eat_while(char::is_whitespace);
        let is_outdented = cursor.indentation().is_some_and(|own| own <= indentation);
        let (word, after) = cursor.next_word();
        let starts_rule = !word.is_empty() && after.sees(":") && !after.sees("::");
        let starts_declaration = starts_rule || DECLARATIONS.contains(&word);
        if cursor.peek().is_none() || is_outdented && starts_declaration {
            return start.at..cursor.at;
        }
    }
}

impl Slips {
    pub(super) fn new() -> Self {
        Slips { budget: BUDGET }
    }

    /// Takes `length` bytes from the budget, if it has them.
    pub(super) fn can_afford(&mut self, length: usize) -> bool {
        let has_them = length < self.budget;
        self.budget = self.budget.saturating_sub(length);
        has_them
    }

    /// The one of `faults` to tell, if changing one token makes the passage `text` sound.
    ///
    /// The text starts at the offset `base`, and its `faults` are sorted.
    pub(super) fn only_fault<'f>(
        &mut self,
        (text, base): (&str, u32),
        faults: &'f [Diagnostic],
        is_sound: impl Fn(&str) -> bool,
    ) -> Option<&'f Diagnostic> {
        let offset = |fault: &Diagnostic| fault.span.start.saturating_sub(base) as usize;
        let offsets = Vec::from_iter(faults.iter().take(SEARCHED_FAULTS).map(offset));
        for line in suspect_lines(text, &offsets) {
            for (replaced, replacement) in edits(text, line.clone()) {
                if !self.can_afford(text.len()) {
                    return None;
                }
                let mended = [&text[..replaced.start], replacement, &text[replaced.end..]].concat();
                if is_sound(&mended) {
                    // An earlier fault only says that the block around the slip is not closed.
                    let nearest = faults.iter().find(|fault| offset(fault) >= line.start);
                    return nearest.or(faults.first());
                }
            }
        }
        None
    }
}

/// The lines with an odd `"`, those that hold one of `offsets`, and the line before each of these.
fn suspect_lines(text: &str, offsets: &[usize]) -> Vec<Range<usize>> {
    let mut lines: Vec<Range<usize>> = Vec::new();
    for line in text.split_inclusive('\n') {
        let start = lines.last().map_or(0, |last| last.end);
        lines.push(start..start + line.len());
    }
    let has_odd_quote = |index: &usize| text[lines[*index].clone()].matches('"').count() % 2 == 1;
    let mut suspects = Vec::from_iter((0..lines.len()).filter(has_odd_quote).take(SEARCHED_FAULTS));
    for &offset in offsets {
        let index = lines.partition_point(|line| line.start <= offset).saturating_sub(1);
        for index in [index, index.saturating_sub(1)] {
            if !suspects.contains(&index) {
                suspects.push(index);
            }
        }
    }
    suspects.into_iter().filter_map(|index| lines.get(index).cloned()).collect()
}

/// Each way to drop a word or a character of `line`, or to put one of [`INSERTIONS`] into it.
fn edits(text: &str, line: Range<usize>) -> Vec<(Range<usize>, &'static str)> {
    let mut tokens = Vec::new();
    let mut cursor = Cursor { text: &text[..line.end], base: 0, at: line.start };
    loop {
        cursor.eat_while(char::is_whitespace);
        let start = cursor.at;
        if cursor.eat_while(continues_word).is_empty() && cursor.bump().is_none() {
            break;
        }
        tokens.push(start..cursor.at);
    }
    let mut edges = Vec::from_iter(tokens.iter().flat_map(|token| [token.start, token.end]));
    edges.dedup();
    let mut edits = Vec::from_iter(tokens.into_iter().map(|token| (token, "")));
    for insertion in INSERTIONS {
        edits.extend(edges.iter().map(|&edge| (edge..edge, *insertion)));
    }
    edits
}
