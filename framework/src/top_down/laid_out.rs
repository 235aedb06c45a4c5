//! Layout for a parser without a scanner.
//!
//! A scanner runs first, only to find where layout adds its tokens. Each of those is written into
//! a copy of the text as a line end and a mark. The line end stops any token before it and is
//! skipped; the mark is a noncharacter, which the grammar's token matches. Afterwards all
//! positions are moved back into the true text.

use super::build::Event;
use super::{Derivation, Expr, ExprId, Matcher};
use crate::scan::{Cursor, END, Refined, STRAY, Tokens, describe_stray};
use crate::{Diagnostic, Span};

/// The marks for the end of a line, and for the start and the end of an indented block.
pub const MARKS: [&str; 3] = ["\u{fdd0}", "\u{fdd1}", "\u{fdd2}"];

/// The bytes that a mark adds, with its line end.
const ADDED: u32 = 4;

/// Matches `start` against the text that `scanner` is at the start of.
///
/// `names` says how messages call the tokens of the [`MARKS`].
///
/// # Errors
/// The first fault of the layout or of the syntax.
pub fn parse_laid_out(
    table: &[Expr],
    start: ExprId,
    scanner: Cursor<'_>,
    names: [&str; 3],
) -> Result<Derivation, Box<Diagnostic>> {
    let (marked, faults) = Marked::new(scanner);
    let fault = faults.into_iter().min_by_key(|fault| fault.span.start);
    let error = match Matcher::new(table, &marked.text).parse(start) {
        Ok(derivation) if fault.is_none() => return Ok(marked.restore_positions(derivation)),
        Ok(_) => None,
        Err(error) => Some(marked.restore_error(*error, names)),
    };
    // A fault of the layout explains an error at the end of the line before it too.
    let is_earlier = |error: &Diagnostic, fault: &Diagnostic| {
        let between = marked.true_text.get(error.span.end as usize..fault.span.start as usize);
        between.is_some_and(|between| !between.trim().is_empty())
    };
    let error = error.filter(|error| fault.as_ref().is_none_or(|fault| is_earlier(error, fault)));
    Err(Box::new(error.or(fault).unwrap_or_else(|| unreachable!("a failure has a cause"))))
}

struct Marked<'t> {
    true_text: &'t str,
    text: String,
    /// Where each addition starts in `text`.
    additions: Vec<u32>,
}

impl<'t> Marked<'t> {
    fn new(scanner: Cursor<'t>) -> (Self, Vec<Diagnostic>) {
        let (true_text, layout) = (scanner.text(), scanner.extras().layout.as_ref());
        let (newline, block) = layout.map_or((None, None), |layout| (layout.newline, layout.block));
        let terminals = [newline, block.map(|block| block.0), block.map(|block| block.1)];
        let mut marked = Marked { true_text, text: String::new(), additions: Vec::new() };
        let mut tokens = Refined::new(scanner);
        tokens.expect_errors();
        let (mut copied, mut faults) = (0, Vec::new());
        for token in std::iter::repeat_with(|| tokens.next()).take_while(|it| it.terminal != END) {
            let own = &true_text[token.span.range()];
            if token.terminal == STRAY && MARKS.iter().any(|mark| own.contains(mark)) {
                let message = format!("unexpected {}", describe_stray(own));
                faults.push(Diagnostic::error(token.span, message).code("syntax"));
            }
            let mark = terminals.iter().position(|&terminal| terminal == Some(token.terminal));
            if let Some(mark) = mark.filter(|_| own.is_empty()) {
                marked.text.push_str(&true_text[copied..token.span.start as usize]);
                copied = token.span.start as usize;
                marked.additions.push(marked.text.len() as u32);
                marked.text.extend(["\n", MARKS[mark]]);
            }
        }
        marked.text.push_str(&true_text[copied..]);
        faults.extend(tokens.take_diagnostics());
        (marked, faults)
    }

    fn original(&self, offset: u32) -> u32 {
        let started = self.additions.partition_point(|&start| start < offset);
        let Some(last) = started.checked_sub(1) else { return offset };
        offset - ADDED * last as u32 - ADDED.min(offset - self.additions[last])
    }

    fn restore_positions(&self, mut derivation: Derivation) -> Derivation {
        for event in &mut derivation.events {
            if let Event::Token(_, span) = event {
                *span = Span::new(self.original(span.start), self.original(span.end));
            }
        }
        Derivation::new(derivation.events, self.true_text.len() as u32)
    }

    /// `error` as it reads for the true text.
    fn restore_error(&self, mut error: Diagnostic, names: [&str; 3]) -> Diagnostic {
        for (mark, name) in MARKS.into_iter().zip(names) {
            error.message = error.message.replace(&format!("`{}`", mark.escape_debug()), name);
        }
        for span in error.labels.iter_mut().map(|label| &mut label.span).chain([&mut error.span]) {
            *span = Span::new(self.original(span.start), self.original(span.end));
        }
        error.labels.retain(|label| label.span != error.span);
        error
    }
}
