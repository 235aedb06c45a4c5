//! Source text and positions in it.

mod decode;
mod lines;
mod mapped;
mod markers;
mod spooled;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::OnceLock;

use crate::{Diagnostic, Span};
use lines::LineIndex;
use mapped::Mapped;
use markers::Markers;
use spooled::Spooled;

#[derive(Debug)]
enum Text {
    Owned(String),
    Mapped(Mapped),
}

/// A named text, without a byte-order mark and with `\n` as its only line end.
///
/// ```
/// use pleach_framework::{Source, Span};
///
/// let source = Source::new("poem.txt", "one\r\ntwo");
/// assert_eq!(source.slice(Span::new(4, 7)), "two");
/// assert_eq!(source.position(4), "poem.txt:2:1");
/// ```
#[derive(Debug)]
pub struct Source {
    name: String,
    text: Text,
    warning: Option<Diagnostic>,
    tab_stop: u32,
    /// Whether other texts are translated beside it, so that the standard streams are not its own.
    pub(crate) is_one_of_many: bool,
    /// Made when the first position is asked for, which a faultless translation never does.
    lines: OnceLock<LineIndex>,
    /// Set by the parser of a language that has line markers.
    markers: OnceLock<Markers>,
}

impl Source {
    /// The size of the largest file that is read. Decoded, it still has 32-bit offsets.
    pub const MAX_BYTES: usize = 1 << 30;

    /// Takes `text` as the content of the file `name`.
    ///
    /// A byte-order mark is dropped, and CR and CRLF become LF. Spans count in the result.
    ///
    /// # Panics
    /// If the text has 4 GiB or more.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Source::verbatim(name, decode::normalize(text.into()))
    }

    /// As [`Source::new`], but leaves the text as it is, so that spans count in the caller's text.
    pub fn verbatim(name: impl Into<String>, text: impl Into<String>) -> Self {
        let text = text.into();
        assert!(text.len() < u32::MAX as usize, "a source text must be smaller than 4 GiB");
        Source::of(name.into(), Text::Owned(text))
    }

    fn of(name: String, text: Text) -> Self {
        let (lines, markers) = Default::default();
        Source { name, text, warning: None, tab_stop: 1, is_one_of_many: false, lines, markers }
    }

    /// Decodes `bytes`: UTF-8, UTF-16 or UTF-32 by its byte-order mark, or else Windows-1252.
    ///
    /// Where the encoding is a guess, there is a [`Source::warning`].
    pub fn decode(name: impl Into<String>, bytes: Vec<u8>) -> Self {
        let (text, warning) = decode::decode(bytes);
        Source { warning, ..Source::verbatim(name, text) }
    }

    /// Reads and decodes the file at `path`.
    pub fn read(path: impl AsRef<Path>) -> io::Result<Self> {
        Source::read_at_most(path.as_ref(), Source::MAX_BYTES)
    }

    /// As [`Source::read`], for a file of at most `limit` bytes.
    pub fn read_at_most(path: &Path, limit: usize) -> io::Result<Self> {
        let file = File::open(path)?;
        let size = file.metadata()?.len();
        let bytes = read_bytes(file, size, limit.min(Source::MAX_BYTES))?;
        Ok(Source::decode(path.display().to_string(), bytes))
    }

    /// As [`Source::read`], but a large file that needs no decoding is mapped rather than copied.
    ///
    /// It must not change meanwhile, which a short-lived program can expect and a library cannot.
    /// So no safe public function may lead here: the user promises it by calling an unsafe one.
    pub(crate) fn read_in_place(path: &Path) -> io::Result<Self> {
        match Mapped::new(path, Source::MAX_BYTES) {
            Some(text) => Ok(Source::of(path.display().to_string(), Text::Mapped(text))),
            None => Source::read(path),
        }
    }

    /// All of standard input, which is mapped if it is large. What [`Source::read_in_place`] says
    /// holds here too.
    pub(crate) fn standard_input_in_place(name: &str) -> io::Result<Self> {
        let spooled = match Mapped::standard_input(Source::MAX_BYTES) {
            Some(text) => Spooled::Mapped(text),
            None => spooled::spool(io::stdin().lock(), Source::MAX_BYTES, spooled::nameless_file)?,
        };
        match spooled {
            Spooled::Mapped(text) => Ok(Source::of(name.to_owned(), Text::Mapped(text))),
            Spooled::Unread(input) => Source::from_reader(name, input),
        }
    }

    /// Hears that the text before `offset` will seldom be read again.
    pub(crate) fn release(&self, offset: usize) {
        if let Text::Mapped(text) = &self.text {
            text.release(offset);
        }
    }

    /// Reads and decodes all that `reader` has.
    pub fn from_reader(name: impl Into<String>, reader: impl Read) -> io::Result<Self> {
        Ok(Source::decode(name, read_bytes(reader, 0, Source::MAX_BYTES)?))
    }

    /// Makes a tab advance the column to the next multiple of `width`, rather than by one.
    #[must_use]
    pub fn with_tab_stop(self, width: u32) -> Self {
        Source { tab_stop: width.max(1), lines: OnceLock::new(), ..self }
    }

    /// The name that messages show.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The whole text.
    #[inline]
    pub fn text(&self) -> &str {
        match &self.text {
            Text::Owned(text) => text,
            Text::Mapped(text) => text.as_str(),
        }
    }

    /// The text of `span`.
    #[inline]
    pub fn slice(&self, span: Span) -> &str {
        self.text().get(span.range()).unwrap_or_default()
    }

    /// What was doubtful about the encoding, if anything.
    pub fn warning(&self) -> Option<&Diagnostic> {
        self.warning.as_ref()
    }

    /// The line and the column of `offset`, from 1. Columns count characters.
    pub fn line_column(&self, offset: u32) -> (u32, u32) {
        let lines = self.lines.get_or_init(|| LineIndex::new(self.text(), self.tab_stop));
        lines.line_column(self.text(), offset as usize)
    }

    /// The [`origin`](Self::origin) of `offset` as `FILE:LINE:COLUMN`.
    pub fn position(&self, offset: u32) -> String {
        let (file, line, column) = self.origin(offset);
        format!("{file}:{line}:{column}")
    }
}

impl Clone for Source {
    fn clone(&self) -> Self {
        Source {
            warning: self.warning.clone(),
            tab_stop: self.tab_stop,
            is_one_of_many: self.is_one_of_many,
            markers: self.markers.clone(),
            ..Source::of(self.name.clone(), Text::Owned(self.text().to_owned()))
        }
    }
}

fn read_bytes(reader: impl Read, expected: u64, limit: usize) -> io::Result<Vec<u8>> {
    let too_large = || {
        let message = format!("it is larger than the limit of {} MiB", limit >> 20);
        io::Error::new(io::ErrorKind::FileTooLarge, message)
    };
    if expected > limit as u64 {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(expected as usize)?;
    let mut reader = reader.take(limit as u64);
    reader.read_to_end(&mut bytes)?;
    if bytes.len() == limit && reader.into_inner().read(&mut [0])? > 0 {
        return Err(too_large());
    }
    Ok(bytes)
}

/// Why a file could not be read or written, without the system's error number.
pub fn describe_io_error(error: &io::Error) -> String {
    let text = error.to_string();
    let mut chars = text.split(" (os error").next().unwrap_or_default().chars();
    chars.next().map(|first| first.to_ascii_lowercase()).into_iter().chain(chars).collect()
}

#[cfg(test)]
mod tests;
