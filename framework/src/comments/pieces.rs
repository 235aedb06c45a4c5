//! Cuts a text into tokens and comments, with a scanner or with parsing expressions.

use crate::Span;
use crate::scan::{Cursor, END};
use crate::top_down::{Expr, ExprId, Matcher};

/// Cuts any text of one language.
#[doc(hidden)]
pub type Split = fn(&str) -> Pieces;

/// All of a text that is not blank. No span is empty, or starts or ends in a blank.
#[doc(hidden)]
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Pieces {
    /// In the order of the text.
    pub tokens: Vec<Span>,
    /// Likewise.
    pub comments: Vec<Span>,
}

impl Pieces {
    /// The pieces of the text that `cursor` is at the start of.
    ///
    /// Where a skip enters a mode, all up to the end of that mode is one comment. If a token comes
    /// first, the skip was rather a delimiter, like the quote of a string, and counts as a token.
    pub fn scanned(mut cursor: Cursor<'_>) -> Self {
        let (text, mut pieces) = (cursor.text(), Pieces::default());
        // The skipped text that may go on, and how many modes were open before it.
        let mut open: Option<(Span, usize)> = None;
        loop {
            let depth_before = cursor.depth();
            let (lexeme, span) = cursor.next_match();
            if let Some(lexeme) = lexeme {
                let list =
                    if lexeme.terminal == END { &mut pieces.comments } else { &mut pieces.tokens };
                list.extend(open.take().and_then(|(skipped, _)| trimmed(text, skipped)));
                if lexeme.terminal == END {
                    return pieces;
                }
                pieces.tokens.extend(trimmed(text, span));
                continue;
            }
            let (start, depth) = open.take().unwrap_or((span, depth_before));
            match cursor.depth().cmp(&depth) {
                std::cmp::Ordering::Greater => open = Some((start.to(span), depth)),
                std::cmp::Ordering::Equal => pieces.comments.extend(trimmed(text, start.to(span))),
                std::cmp::Ordering::Less => pieces.tokens.extend(trimmed(text, start.to(span))),
            }
        }
    }

    /// The pieces of `text` under the first of `starts` that matches it. `skip` matches one skip.
    ///
    /// If none matches, the text is taken as one token.
    pub fn matched(table: &[Expr], starts: &[ExprId], skip: Option<ExprId>, text: &str) -> Self {
        let (mut pieces, length) = (Pieces::default(), text.len() as u32);
        let derivation =
            starts.iter().find_map(|&start| Matcher::new(table, text).parse(start).ok());
        let Some((derivation, skip)) = derivation.zip(skip) else {
            pieces.tokens.extend(trimmed(text, Span::new(0, length)));
            return pieces;
        };
        let (mut matcher, mut at) = (Matcher::new(table, text), 0);
        for token in derivation.tokens().map(|(_, span)| span).chain([Span::at(length)]) {
            while at < token.start
                && let Some(end) =
                    matcher.end_of(skip, at).filter(|&end| at < end && end <= token.start)
            {
                pieces.comments.extend(trimmed(text, Span::new(at, end)));
                at = end;
            }
            pieces.tokens.extend(trimmed(text, Span::new(at, token.end)));
            at = token.end;
        }
        pieces
    }
}

/// `span` without the blanks at its ends, unless it has nothing else.
fn trimmed(text: &str, span: Span) -> Option<Span> {
    let rest = text.get(span.range())?.trim_start();
    let start = span.end - rest.len() as u32;
    (!rest.is_empty()).then(|| Span::new(start, start + rest.trim_end().len() as u32))
}
