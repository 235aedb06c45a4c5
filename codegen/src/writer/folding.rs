//! Folds the long lines of a generated file, and keeps track of where its pieces came from.
//!
//! It only puts line breaks between tokens, so it needs to know no more of Rust than its literals,
//! comments and brackets. A line is opened at the brackets in which it passes the margin:
//!
//! ```text
//! let (ty, saved) = self.visit1_expr(
//!     &fields.left, including_level, env_in,
//!     counter_in
//! );
//! ```

use std::ops::Range;

use pleach_framework::Span;

use super::GeneratedFile;
use super::syntax::code_bytes;

const MARGIN: usize = 100;
const STEP: usize = 4;
/// Deeper than this, a fold would gain too little room.
const MOST_INDENTATION: usize = 64;
/// Brackets around fewer bytes are not opened.
const SHORTEST_OPENED: usize = 24;

/// A line break that takes the place of some blanks, if there are any.
struct Fold {
    blanks: Range<usize>,
    indentation: usize,
}

/// What a stretch of a line can be broken at, outside its brackets.
#[derive(Default)]
struct Choices {
    /// The last place within the margin that follows a separator.
    after_separator: Option<usize>,
    /// The last place within the margin, or else the first beyond it.
    between_words: Option<usize>,
    /// The last pair of brackets that opens within the margin and is worth opening.
    brackets: Option<(usize, usize)>,
}

struct Folder<'a> {
    text: &'a [u8],
    /// For each byte, whether it lies outside all literals and comments.
    is_code: Vec<bool>,
    folds: Vec<Fold>,
}

impl GeneratedFile {
    /// The same file, with lines of at most about 100 columns.
    pub(crate) fn folded(self) -> Self {
        let text = self.text.as_bytes();
        let mut folder = Folder { text, is_code: code_bytes(&self.text), folds: Vec::new() };
        let mut start = 0;
        for line in self.text.split('\n') {
            let indentation = line.len() - line.trim_start_matches(' ').len();
            folder.fold(start + indentation..start + line.len(), indentation, false);
            start += line.len() + 1;
        }
        let folds = folder.folds;
        self.with_folds(&folds)
    }

    fn with_folds(self, folds: &[Fold]) -> Self {
        let (mut text, mut origins) = (String::with_capacity(self.text.len()), Vec::new());
        let (mut done, mut pieces) = (0, self.origins.as_slice());
        let end = Fold { blanks: self.text.len()..self.text.len(), indentation: 0 };
        for fold in folds.iter().chain([&end]) {
            let kept = done..fold.blanks.start;
            pieces = &pieces[pieces.partition_point(|(piece, _)| piece.end <= kept.start)..];
            for (piece, span) in pieces.iter().take_while(|(piece, _)| piece.start < kept.end) {
                let part = piece.start.max(kept.start)..piece.end.min(kept.end);
                let moved = |at: usize| text.len() + at - kept.start;
                origins
                    .push((moved(part.start)..moved(part.end), span_of_part(piece, *span, &part)));
            }
            text.push_str(&self.text[kept]);
            done = fold.blanks.end;
            if done < self.text.len() {
                text.push('\n');
                text.extend(std::iter::repeat_n(' ', fold.indentation));
            }
        }
        GeneratedFile { name: self.name, text, origins }
    }
}

/// A piece that is as long as its span is a copy of it. Any other stands for all of it.
fn span_of_part(piece: &Range<usize>, span: Span, part: &Range<usize>) -> Span {
    let at = |offset: usize| span.start + (offset - piece.start) as u32;
    if piece.len() == span.range().len() { Span::new(at(part.start), at(part.end)) } else { span }
}

impl Folder<'_> {
    /// Folds `rest`, which starts a line at `indentation`, and is a list if it `is_in_brackets`.
    fn fold(&mut self, mut rest: Range<usize>, mut indentation: usize, is_in_brackets: bool) {
        let first_indentation = indentation;
        while indentation + rest.len() > MARGIN && indentation < MOST_INDENTATION {
            let margin = rest.start + MARGIN - indentation;
            let choices = self.choices(rest.clone(), margin);
            let after_separator = choices.after_separator.filter(|_| is_in_brackets);
            // Brackets that close well before the margin would not shorten what follows them.
            let is_late = |&(_, close): &(usize, usize)| {
                choices.between_words.is_none_or(|word| word < close || word > margin)
                    || rest.end - close < SHORTEST_OPENED
            };
            if let Some(place) = after_separator {
                indentation = first_indentation;
                rest.start = self.break_at(place, indentation);
            } else if let Some((open, close)) = choices.brackets.filter(is_late) {
                let inside = self.break_at(open + 1, indentation + STEP);
                self.fold(inside..self.before_blanks(close), indentation + STEP, true);
                rest.start = self.break_at(close, indentation);
            } else if let Some(place) = choices.between_words {
                indentation = first_indentation + STEP;
                rest.start = self.break_at(place, indentation);
            } else {
                return;
            }
        }
    }

    fn choices(&self, stretch: Range<usize>, margin: usize) -> Choices {
        let mut choices = Choices::default();
        let mut at = stretch.start;
        while at < stretch.end && (at <= margin || choices.between_words.is_none()) {
            let follows_code = at > stretch.start && self.is_code[at - 1];
            match self.text[at] {
                _ if !self.is_code[at] => {}
                b'(' | b'[' | b'{' => {
                    if let Some(close) = self.closing(at, stretch.end) {
                        let inside = self.text[at + 1..close].trim_ascii();
                        if at < margin && inside.len() >= SHORTEST_OPENED {
                            choices.brackets = Some((at, close));
                        }
                        at = close;
                    }
                }
                b'.' if follows_code && self.text[at - 1] == b')' => {
                    choices.between_words = Some(at)
                }
                // The blank after a comment belongs to it, for those who look for the comment.
                b' ' if at > stretch.start && self.starts_word(at, stretch.end) => {
                    let ends_lifetime = self.text[..at].ends_with(b"'t,");
                    if matches!(self.text[at - 1], b',' | b';') && at <= margin && !ends_lifetime {
                        choices.after_separator = Some(at);
                    }
                    choices.between_words = Some(at);
                }
                _ => {}
            }
            at += 1;
        }
        choices
    }

    /// Whether the blank at `at` is the first after a word, and another worth a line follows.
    fn starts_word(&self, at: usize, end: usize) -> bool {
        let follows_comment = self.text[..at].ends_with(b"*/");
        self.text[at - 1] != b' ' && !follows_comment && self.text[at..end].trim_ascii().len() > 2
    }

    /// The bracket before `end` that closes the one at `open`.
    fn closing(&self, open: usize, end: usize) -> Option<usize> {
        let mut depth = 0usize;
        (open..end).filter(|&at| self.is_code[at]).find(|&at| {
            match self.text[at] {
                b'(' | b'[' | b'{' => depth += 1,
                b')' | b']' | b'}' => depth -= 1,
                _ => {}
            }
            depth == 0
        })
    }

    fn before_blanks(&self, at: usize) -> usize {
        let before = self.text[..at].trim_ascii_end();
        if before.ends_with(b"*/") { at } else { before.len() }
    }

    /// Starts a new line in the place of the blanks around `at`, and tells where its text starts.
    fn break_at(&mut self, at: usize, indentation: usize) -> usize {
        let end = at + self.text[at..].iter().take_while(|&&byte| byte == b' ').count();
        self.folds.push(Fold { blanks: self.before_blanks(at)..end, indentation });
        end
    }
}

#[cfg(test)]
mod tests {
    use pleach_framework::Span;
    use proc_macro2::TokenStream;

    use crate::writer::Writer;

    #[test]
    fn folding_keeps_the_tokens_and_their_origins() {
        let long = r##"f("a, (b", ')', r#"" , }"#, /* ( , */ b'"', |x: &'t u8| x.y()).z(1, 2)"##;
        let line = format!("let value = g({});", [long; 7].join(", "));
        let mut writer = Writer::default();
        writer
            .open("fn f() {")
            .text_for(&line, Span::new(0, line.len() as u32))
            .line("")
            .close("}");
        let file = writer.finish("evaluator.rs");
        let folded = file.clone().folded();
        let tokens = |text: &str| text.parse::<TokenStream>().unwrap().to_string();
        assert_eq!(tokens(&folded.text), tokens(&file.text));
        assert!(folded.text.lines().all(|line| line.len() <= 100), "{}", folded.text);
        for (at, word) in folded.text.match_indices(".z(1") {
            let origin = folded.origin(at..at + word.len()).unwrap();
            assert_eq!(&line[origin.range()], word);
        }
    }
}
