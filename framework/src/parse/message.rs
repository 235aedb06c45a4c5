//! The wording of syntax errors.

use super::vocabulary::without_article;
use crate::Span;
use crate::scan::extras::WITH_NO_SPACE;
use crate::scan::{END, Lexeme, STRAY, Terminal, describe_stray, visible};

/// How many characters a quotation shows of each end of a long text.
const SHOWN: usize = 20;
/// How many assumed tokens a note lists.
const LISTED: usize = 8;

/// "expected one of A, B or C", for the things named.
pub fn expected(names: &[&str]) -> String {
    match names {
        [] => "nothing can follow here".to_owned(),
        [only] => format!("expected {only}"),
        [first, second] => format!("expected {first} or {second}"),
        [most @ .., last] => format!("expected one of {} or {last}", most.join(", ")),
    }
}

/// `text` on one line, without its middle if it is long.
pub(super) fn abridge(text: &str) -> String {
    let head = text.char_indices().nth(SHOWN).map_or(text.len(), |(at, _)| at);
    let tail = text.char_indices().nth_back(SHOWN - 1).map_or(0, |(at, _)| at);
    let kept = if head + 5 < tail { &[&text[..head], "...", &text[tail..]][..] } else { &[text] };
    let words: Vec<_> = kept.iter().flat_map(|piece| piece.split_ascii_whitespace()).collect();
    visible(&words.join(" "))
}

/// `text` in backquotes.
pub(super) fn quote(text: &str) -> String {
    if text.trim().is_empty() {
        let blanks: String = text.chars().take(SHOWN).collect();
        return format!("`{}`", blanks.escape_debug());
    }
    format!("`{}`", abridge(text))
}

/// One place where a repair changed the text.
pub(super) struct Change {
    pub(super) inserted: Vec<Terminal>,
    pub(super) deleted: Vec<Lexeme>,
    /// The tokens of the text that the inserted ones close.
    pub(super) openers: Vec<Lexeme>,
    /// The end of the token before it.
    pub(super) after: u32,
    /// The token after it.
    pub(super) before: Lexeme,
}

impl Change {
    pub(super) fn deleted_span(&self) -> Option<Span> {
        span_of(&self.deleted)
    }
}

fn span_of(tokens: &[Lexeme]) -> Option<Span> {
    tokens.iter().map(|token| token.span).reduce(Span::to)
}

/// Names the tokens of one text.
pub(super) struct Wording<'a> {
    pub(super) text: &'a str,
    pub(super) names: Vec<&'a str>,
}

impl Wording<'_> {
    fn slice(&self, span: Span) -> &str {
        self.text.get(span.range()).unwrap_or_default()
    }

    /// "`;`", or "Name `x`".
    pub(super) fn token(&self, token: Lexeme) -> String {
        let text = self.slice(token.span);
        match self.names.get(token.terminal as usize).filter(|_| token.terminal != STRAY) {
            None => describe_stray(text),
            Some(name) if text.is_empty() && name.starts_with('`') => format!("implied {name}"),
            Some(name) if text.is_empty() => without_article(name).to_owned(),
            Some(name) if name.starts_with('`') => quote(text),
            Some(name) => {
                let plain = name.split_once(WITH_NO_SPACE).map_or(*name, |(plain, _)| plain);
                format!("{} {}", without_article(plain), quote(text))
            }
        }
    }

    /// The text of `tokens`, with names for those that have none: "`if a:` Indent `b`".
    fn stretch(&self, tokens: &[Lexeme]) -> Option<String> {
        let runs = tokens.chunk_by(|a, b| !a.span.is_empty() && !b.span.is_empty());
        if runs.clone().count() > LISTED && tokens.iter().any(|token| !token.span.is_empty()) {
            return span_of(tokens).map(|span| quote(self.slice(span)));
        }
        let shown = runs.take(LISTED).map(|run| match span_of(run) {
            Some(span) if !span.is_empty() => quote(self.slice(span)),
            _ => self.token(run[0]),
        });
        shown.reduce(|all, next| format!("{all} {next}"))
    }

    /// "assumed `;` before `}`"
    pub(super) fn assumption(&self, change: &Change) -> String {
        let shown = change.inserted.iter().take(LISTED);
        let mut inserted = shown.map(|&it| self.names[it as usize]).collect::<Vec<_>>().join(" ");
        if change.inserted.len() > LISTED {
            inserted += &format!(" and {} more tokens", change.inserted.len() - LISTED);
        }
        match self.stretch(&change.deleted) {
            Some(deleted) if inserted.is_empty() => format!("assumed that {deleted} is not there"),
            Some(deleted) => format!("assumed {inserted} in place of {deleted}"),
            None if change.before.terminal == END => format!("assumed {inserted} at the end"),
            None => format!("assumed {inserted} before {}", self.token(change.before)),
        }
    }
}
