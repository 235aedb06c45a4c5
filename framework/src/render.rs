//! Diagnostics as text: for people in the style of rustc, or as JSON for tools.

mod controls;
mod excerpt;
mod json;

use std::borrow::Cow;
use std::io::{self, IsTerminal, Write};

use annotate_snippets::{Group, Level};

use crate::{Diagnostic, Severity, Source, Span};
pub use controls::escape_controls;

/// A message's own text is cut after so many bytes; it may quote a token of any size.
const MAX_TEXT: usize = 20_000;

/// The texts that spans point into.
pub trait Files {
    /// The text that holds `span`, and where in that text it is.
    fn locate(&self, span: Span) -> (&Source, Span);
}

impl Files for Source {
    fn locate(&self, span: Span) -> (&Source, Span) {
        (self, span)
    }
}

/// How messages look.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MessageStyle {
    /// Like rustc's.
    #[default]
    Plain,
    /// Like rustc's, with a terminal's colours.
    Colored,
    /// A JSON object on one line for each.
    Json,
}

impl MessageStyle {
    /// Colour if standard error is a terminal that has it and `NO_COLOR` is not set.
    pub fn for_stderr() -> Self {
        let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
            || std::env::var_os("TERM").is_some_and(|terminal| terminal == "dumb");
        if io::stderr().is_terminal() && !is_refused { Self::Colored } else { Self::Plain }
    }
}

/// Turns diagnostics into text.
///
/// ```
/// use pleach_framework::{Diagnostic, MessageStyle, Renderer, Source, Span};
///
/// let renderer = Renderer { style: MessageStyle::Json, ..Renderer::default() };
/// let warning = Diagnostic::warning(Span::new(0, 1), "unused");
/// assert!(renderer.render(&warning, &Source::new("input", "x")).starts_with('{'));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Renderer {
    /// How they look.
    pub style: MessageStyle,
    /// How many of one list are shown, errors before others; 0 for all.
    pub max_messages: usize,
}

impl Default for Renderer {
    fn default() -> Self {
        Renderer { style: MessageStyle::Plain, max_messages: Renderer::DEFAULT_MAX_MESSAGES }
    }
}

/// `diagnostic` as rustc would show it, without colour.
pub fn render(diagnostic: &Diagnostic, files: &dyn Files) -> String {
    Renderer::default().render(diagnostic, files)
}

impl Renderer {
    /// The number of messages shown unless the user asks for another.
    pub const DEFAULT_MAX_MESSAGES: usize = 1000;

    /// One message, ending in a line break.
    pub fn render(&self, diagnostic: &Diagnostic, files: &dyn Files) -> String {
        if self.style == MessageStyle::Json {
            return json::diagnostic(diagnostic, files, &render(diagnostic, files));
        }
        let mut title = level(diagnostic.severity).primary_title(printable(&diagnostic.message));
        if let Some(code) = diagnostic.code {
            title = title.id(code);
        }
        let notes = diagnostic.notes.iter().map(|note| Level::NOTE.message(printable(note)));
        let help = diagnostic.help.iter().map(|help| Level::HELP.message(printable(help)));
        self.draw(title.elements(excerpt::snippets(diagnostic, files)).elements(notes.chain(help)))
    }

    /// A message that is about no place in a text.
    pub fn render_unplaced(&self, severity: Severity, message: &str) -> String {
        if self.style == MessageStyle::Json {
            let rendered = Renderer::default().render_unplaced(severity, message);
            return json::unplaced(severity, message, &rendered);
        }
        let (headline, rest) = message.split_once('\n').unwrap_or((message, ""));
        let text = self.draw(Group::with_title(level(severity).primary_title(printable(headline))));
        if rest.is_empty() { text } else { format!("{text}{}\n", printable(rest.trim_end())) }
    }

    /// Writes `diagnostics` in their order, up to the limit, and then how many were left out.
    pub fn write(
        &self,
        diagnostics: &[Diagnostic],
        files: &dyn Files,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let limit = if self.max_messages == 0 { usize::MAX } else { self.max_messages };
        let mut errors = diagnostics.iter().filter(|it| it.is_error()).count().min(limit);
        let mut others = limit - errors;
        let gap = if self.style == MessageStyle::Json { "" } else { "\n" };
        let mut shown = 0;
        for diagnostic in diagnostics {
            let room = if diagnostic.is_error() { &mut errors } else { &mut others };
            if *room > 0 {
                let gap = if shown == 0 { "" } else { gap };
                write!(out, "{gap}{}", self.render(diagnostic, files))?;
                *room -= 1;
                shown += 1;
            }
        }
        if shown < diagnostics.len() {
            let all = diagnostics.len();
            let message = format!("{shown} of {all} messages shown; `--max-messages 0` shows all");
            write!(out, "{gap}{}", self.render_unplaced(Severity::Note, &message))?;
        }
        Ok(())
    }

    /// Writes `diagnostics` to standard error.
    pub fn report(&self, diagnostics: &[Diagnostic], files: &dyn Files) {
        // There is nowhere left to report a failure to.
        let _ = self.write(diagnostics, files, &mut io::BufWriter::new(io::stderr().lock()));
    }

    /// Writes an error that is about no place in a text to standard error.
    pub fn report_failure(&self, message: &str) {
        let _ = io::stderr().write_all(self.render_unplaced(Severity::Error, message).as_bytes());
    }

    fn draw(&self, group: Group) -> String {
        let renderer = match self.style {
            MessageStyle::Colored => annotate_snippets::Renderer::styled(),
            _ => annotate_snippets::Renderer::plain(),
        };
        excerpt::keep_true_positions(&renderer.render(&[group]))
    }
}

fn level(severity: Severity) -> Level<'static> {
    match severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    }
}

/// `text` at a bounded length, and without characters that would steer a terminal.
fn printable(text: &str) -> Cow<'_, str> {
    if text.len() <= MAX_TEXT && !text.contains(controls::is_unseen) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::new();
    for c in text.chars() {
        if shown.len() >= MAX_TEXT {
            shown.push_str("...");
            break;
        }
        if controls::is_unseen(c) { shown.extend(c.escape_debug()) } else { shown.push(c) }
    }
    Cow::Owned(shown)
}

#[cfg(test)]
mod tests;
