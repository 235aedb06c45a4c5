//! Where a syntax error points, once its repair is known.
//!
//! It points at the token that was refused, unless the fault lies in the gap before that token:
//!
//! ```text
//! 1 | let a = 1
//!   |          ^ expected `;` or `+`
//! 2 | let b = 2;
//!   | --- unexpected
//! ```

use super::message::{Change, Wording};
use crate::scan::{END, Lexeme, Terminal};
use crate::{Diagnostic, Span};

/// The label of a refused token, where the error points before it.
pub(crate) const UNEXPECTED: &str = "unexpected";

/// How many brackets one error shows as open, the innermost first.
const MOST_OPENERS: usize = 3;

/// A token that cannot come next.
pub(super) struct Refusal {
    pub(super) token: Lexeme,
    /// What could have come, if that is known.
    pub(super) expected: Option<String>,
    /// The end of the token before it.
    pub(super) after: Option<u32>,
}

impl Refusal {
    /// Just after the last thing that can be seen before the token.
    fn gap(&self, text: &str) -> Span {
        let before = text.get(..self.after.unwrap_or(self.token.span.start) as usize);
        Span::at(before.unwrap_or_default().trim_end().len() as u32)
    }

    /// The error. If `are_earlier`, the `changes` start before the token.
    pub(super) fn report(
        &self,
        wording: &Wording<'_>,
        changes: &[Change],
        are_earlier: bool,
    ) -> Diagnostic {
        let headline = format!("unexpected {}", wording.token(self.token));
        let mut error = Diagnostic::error(self.token.span, headline).code("syntax");
        error.caption.clone_from(&self.expected);
        let is_on_earlier_line = |span: Span| {
            let between = wording.text.get(span.end as usize..self.token.span.start as usize);
            between.is_some_and(|between| between.contains('\n'))
        };
        let (gap, is_end) = (self.gap(wording.text), self.token.terminal == END);
        let at_token = changes.first().filter(|_| !are_earlier);
        if is_end {
            error.span = gap;
        } else if at_token.is_some_and(|it| adds_closing_sign(wording, it))
            && is_on_earlier_line(gap)
        {
            error.span = gap;
            error = error.label(self.token.span, UNEXPECTED);
        }
        for (index, change) in changes.iter().enumerate() {
            let assumption = wording.assumption(change);
            error = if index == 0 && !are_earlier {
                error.note(assumption)
            } else if change.before.terminal == END {
                error.label(change.deleted_span().unwrap_or(Span::at(change.after)), assumption)
            } else {
                error.label(change.deleted_span().unwrap_or(change.before.span), assumption)
            };
        }
        let openers = changes.iter().flat_map(|change| &change.openers);
        let hidden = openers.filter(|opener| is_end || is_on_earlier_line(opener.span));
        for &opener in hidden.take(MOST_OPENERS) {
            error =
                error.label(opener.span, format!("this {} is still open", wording.token(opener)));
        }
        error
    }
}

/// Whether `change` only inserts signs, the first of which is written straight after a word.
fn adds_closing_sign(wording: &Wording<'_>, change: &Change) -> bool {
    let is_closing = |&terminal: &Terminal| {
        let literal = wording.names[terminal as usize].strip_prefix('`');
        literal.is_some_and(|literal| literal.starts_with([';', ',', ':', '.', ')', ']', '}']))
    };
    change.deleted.is_empty() && change.inserted.iter().all(is_closing)
}

/// Which of the symbols `rhs`, named by `names`, the one at `closer` closes.
///
/// That is its bracket, or the keyword that starts a production which ends in a keyword.
pub(super) fn opener_of(closer: usize, rhs: &[u32], names: &[&str]) -> Option<usize> {
    let literal = |place: usize| names[rhs[place] as usize].strip_prefix('`')?.strip_suffix('`');
    let is_word = |text: &str| text.starts_with(char::is_alphabetic);
    let closing = literal(closer)?;
    if is_word(closing) {
        let encloses = closer >= 2 && closer + 1 == rhs.len();
        return (encloses && literal(0).is_some_and(is_word)).then_some(0);
    }
    let pairs = [('(', ')'), ('[', ']'), ('{', '}'), ('<', '>')];
    let (opening, _) = pairs.into_iter().find(|&(_, sign)| closing.contains(sign))?;
    (0..closer).rev().find(|&place| literal(place).is_some_and(|text| text.contains(opening)))
}

/// Makes a syntax error that points at a missing sign point at the token after it instead, for a
/// language whose definition blames the first token that cannot continue a program.
pub fn blame_refused_token(error: &mut Diagnostic) {
    let is_syntax = error.code == Some("syntax");
    if is_syntax && let Some(label) = error.labels.iter_mut().find(|it| it.message == UNEXPECTED) {
        std::mem::swap(&mut error.span, &mut label.span);
        label.message = "it may be missing here".to_owned();
    }
}
