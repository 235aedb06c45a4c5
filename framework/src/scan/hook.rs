//! The user's hook between the scanner and the parser.

use std::collections::VecDeque;

use super::extras::CONTINUATION;
use super::{Action, BrokenTokens, Cursor, END, Lexeme, Supply, Tokens};
use crate::{Diagnostic, Span, Spanned};

/// Hand-written code that sees each token before the parser does, and may change, drop or add
/// tokens: for indentation, for C's type names, for text that no pattern can match.
///
/// The type must also implement `Default`; each parse makes its own.
///
/// ```
/// use pleach_framework::scan::{Lexeme, Stream, TokenSource};
///
/// /// Drops each `please`.
/// #[derive(Default)]
/// struct Curt;
///
/// impl<'t> TokenSource<'t> for Curt {
///     fn token(&mut self, token: Lexeme, stream: &mut Stream<'t>) {
///         if stream.text(token) != "please" {
///             stream.emit(token);
///         }
///     }
/// }
/// ```
pub trait TokenSource<'t> {
    /// Hears of each token, the last one being [`END`]. Only what is emitted reaches the parser.
    fn token(&mut self, token: Lexeme, stream: &mut Stream<'t>) {
        stream.emit(token);
    }

    /// Hears that a rule with the event `name` has matched `span`, before its token, if any.
    fn event(&mut self, _name: &str, _span: Span, _stream: &mut Stream<'t>) {}

    /// Hears that the parser has finished a phrase of the grammar's `rule` at `span`.
    ///
    /// By then the parser has read the token after the phrase.
    fn reduced(&mut self, _rule: &str, _span: Span, _stream: &mut Stream<'t>) {}
}

/// What a [`TokenSource`] can see and do.
#[derive(Debug)]
pub struct Stream<'t> {
    cursor: Cursor<'t>,
    queue: VecDeque<Lexeme>,
}

impl<'t> Stream<'t> {
    /// Hands `token` to the parser.
    pub fn emit(&mut self, token: Lexeme) {
        self.queue.push_back(token);
    }

    /// The whole text.
    pub fn source(&self) -> &'t str {
        self.cursor.text
    }

    /// The text of a token or a span.
    pub fn text(&self, at: impl Spanned) -> &'t str {
        self.source().get(at.span().range()).unwrap_or_default()
    }

    /// The text that has not been scanned yet.
    pub fn rest(&self) -> &'t str {
        &self.source()[self.cursor.at..]
    }

    /// Takes `length` bytes of [`rest`](Self::rest) from the scanner, and returns their span.
    ///
    /// It takes whole characters, and no more than there are.
    pub fn take(&mut self, length: usize) -> Span {
        let (start, rest) = (self.cursor.at, self.rest());
        let length = (length..rest.len()).find(|&length| rest.is_char_boundary(length));
        self.cursor.at += length.unwrap_or(rest.len());
        Span::new(start as u32, self.cursor.at as u32)
    }

    /// Enters the mode `name`, and says whether there is such a mode.
    #[must_use]
    pub fn push_mode(&mut self, name: &str) -> bool {
        let mode = self.cursor.tables.modes.iter().position(|mode| mode.name == name);
        let here = Span::at(self.cursor.at as u32);
        mode.inspect(|&mode| self.cursor.push_mode(mode as u16, here)).is_some()
    }

    /// Returns to the mode before, if there is one.
    pub fn pop_mode(&mut self) {
        self.cursor.pop_mode();
    }

    /// Reports a syntax error.
    pub fn error(&mut self, at: impl Spanned, message: impl Into<String>) {
        self.report(Diagnostic::error(at.span(), message).code("syntax"));
    }

    /// Reports any message.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.cursor.diagnostics.push(diagnostic);
    }
}

/// A scanner with a [`TokenSource`] behind it.
pub struct Hooked<'t> {
    stream: Stream<'t>,
    source: Box<dyn TokenSource<'t> + 't>,
    direct: fn(&mut Cursor<'t>) -> Option<Lexeme>,
    has_ended: bool,
}

impl<'t> Hooked<'t> {
    /// Passes the tokens of `cursor` through `source`.
    ///
    /// `direct` yields the next token where it can do so without the tables.
    pub fn new(
        cursor: Cursor<'t>,
        direct: fn(&mut Cursor<'t>) -> Option<Lexeme>,
        source: impl TokenSource<'t> + 't,
    ) -> Self {
        let stream = Stream { cursor, queue: VecDeque::new() };
        Hooked { stream, source: Box::new(source), direct, has_ended: false }
    }

    /// Makes one match by the tables, and tells of its events.
    fn step(&mut self) -> Option<Lexeme> {
        let events = self.stream.cursor.tables.events;
        let step = self.stream.cursor.step();
        for action in step.actions {
            if let Action::Event(event) = *action {
                self.source.event(&events[usize::from(event)], step.span, &mut self.stream);
            }
        }
        step.lexeme
    }
}

impl<'t> Supply<'t> for Hooked<'t> {
    fn cursor(&self) -> &Cursor<'t> {
        &self.stream.cursor
    }
}

impl Tokens for Hooked<'_> {
    fn next(&mut self) -> Lexeme {
        loop {
            if let Some(lexeme) = self.stream.queue.pop_front() {
                return lexeme;
            }
            if self.has_ended {
                return Lexeme::new(END, Span::at(self.stream.source().len() as u32));
            }
            if let Some(lexeme) = (self.direct)(&mut self.stream.cursor).or_else(|| self.step()) {
                self.has_ended = lexeme.terminal == END;
                match lexeme.terminal {
                    CONTINUATION => self.stream.emit(lexeme),
                    _ => self.source.token(lexeme, &mut self.stream),
                }
            }
        }
    }

    fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        self.stream.cursor.take_diagnostics()
    }

    fn broken(&self) -> BrokenTokens {
        self.stream.cursor.broken()
    }

    fn reduced(&mut self, rule: &str, span: Span) {
        self.source.reduced(rule, span, &mut self.stream);
    }
}
