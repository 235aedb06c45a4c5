//! The files of a specification, laid end to end so that one [`Span`] names a file and a place.

use std::io;
use std::path::{Path, PathBuf};

use pleach_framework::{Diagnostic, Files, Renderer, Source, Span};
use rustc_hash::FxHashMap;

/// The size of the largest file of a specification, and of all of them together.
const MAX_FILE_BYTES: usize = 64 << 20;
const MAX_TOTAL_BYTES: u32 = 1 << 30;

/// One file of a specification.
#[derive(Debug)]
pub struct File {
    /// Its name and text.
    pub source: Source,
    /// Where it is on disk; library files are nowhere.
    pub path: Option<PathBuf>,
    /// The offset of its first byte among all files.
    pub base: u32,
}

impl File {
    /// Whether it is a module of Pleach's own library.
    #[doc(hidden)]
    pub fn is_library(&self) -> bool {
        let name = self.source.name();
        self.path.is_none() && name.starts_with("<library>/") && name.ends_with(".pleach")
    }
}

/// Every file read so far.
#[derive(Debug, Default)]
pub struct Sources {
    files: Vec<File>,
    /// Both by [`identity`].
    loaded: FxHashMap<PathBuf, Span>,
    overlay: FxHashMap<PathBuf, String>,
}

/// One path for a file, however it is reached. The file itself need not exist.
fn identity(path: &Path) -> PathBuf {
    let in_its_folder = || {
        let path = std::path::absolute(path).ok()?;
        Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
    };
    path.canonicalize().ok().or_else(in_its_folder).unwrap_or_else(|| path.to_owned())
}

impl Sources {
    /// Makes [`Sources::load`] take `text` for the file at `path`: an editor's unsaved buffer.
    pub fn overlay(&mut self, path: &Path, text: impl Into<String>) {
        self.overlay.insert(identity(path), text.into());
    }

    /// Reads the file at `path` and returns the span of its whole text.
    ///
    /// A file that has been loaded, by whatever path, gives the same span again.
    pub fn load(&mut self, path: &Path) -> io::Result<Span> {
        let identity = identity(path);
        if let Some(&span) = self.loaded.get(&identity) {
            return Ok(span);
        }
        if self.end() > MAX_TOTAL_BYTES {
            return Err(io::Error::other("the specification is larger than the limit of 1 GiB"));
        }
        let source = match self.overlay.remove(&identity) {
            Some(text) => Source::new(path.display().to_string(), text),
            None => Source::read_at_most(path, MAX_FILE_BYTES)?,
        };
        let span = self.push(source, Some(path.to_owned()));
        self.loaded.insert(identity, span);
        Ok(span)
    }

    /// Adds a text that is not on disk and returns its span.
    pub fn add(&mut self, name: &str, text: &str) -> Span {
        self.push(Source::new(name, text), None)
    }

    /// Where the next file starts. The gap keeps the end of one apart from the start of the next.
    fn end(&self) -> u32 {
        self.files.last().map_or(0, |file| file.base + file.source.text().len() as u32 + 1)
    }

    fn push(&mut self, source: Source, path: Option<PathBuf>) -> Span {
        let base = self.end();
        let span = Span::new(base, base + source.text().len() as u32);
        self.files.push(File { source, path, base });
        span
    }

    /// The files, in the order they were read.
    pub fn files(&self) -> &[File] {
        &self.files
    }

    /// The file that holds `span`.
    pub fn file(&self, span: Span) -> &File {
        &self.files[self.files.partition_point(|file| file.base <= span.start) - 1]
    }

    /// The text of `span`.
    pub fn text(&self, span: Span) -> &str {
        let (source, span) = self.locate(span);
        source.slice(span)
    }

    /// `FILE:LINE:COLUMN` of the start of `span`.
    pub fn position(&self, span: Span) -> String {
        let (source, span) = self.locate(span);
        source.position(span.start)
    }

    /// `diagnostics` as rustc would show them, without colour.
    pub fn render(&self, diagnostics: &[Diagnostic]) -> String {
        let mut text = Vec::new();
        // Writing to memory cannot fail.
        let _ = Renderer::default().write(diagnostics, self, &mut text);
        String::from_utf8_lossy(&text).into_owned()
    }

    /// What was doubtful about the files' encodings.
    pub(crate) fn warnings(&self) -> impl Iterator<Item = Diagnostic> {
        self.files.iter().filter_map(|file| {
            let mut warning = file.source.warning()?.clone();
            warning.span = Span::new(file.base + warning.span.start, file.base + warning.span.end);
            Some(warning)
        })
    }
}

impl Files for Sources {
    fn locate(&self, span: Span) -> (&Source, Span) {
        let file = self.file(span);
        // A span that joins text from two files is cut at the end of the first.
        let length = file.source.text().len() as u32;
        let within = |offset: u32| (offset.max(span.start) - file.base).min(length);
        (&file.source, Span::new(within(span.start), within(span.end)))
    }
}
