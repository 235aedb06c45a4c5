//! What a program reads and writes, and the status that it ends with.

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use crate::{Diagnostic, MessageStyle, Renderer, Source, describe_io_error};

const NO_SERVER: &str = "this program was built without a language server
Build it with `pleach build --lsp`, or with the option `lsp` in `build.rs`.";

/// How a program ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// All is well.
    Fine = 0,
    /// The specification or the input has errors.
    Errors = 1,
    /// The usage was wrong, or a file could not be read or written.
    Trouble = 2,
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        ExitCode::from(status as u8)
    }
}

/// A way to read the input.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ReadFile {
    Copied,
    /// Only an unsafe function may choose this: see [`Source::read_in_place`].
    InPlace,
}

pub(crate) fn refuse_to_serve() -> Status {
    let renderer = Renderer { style: MessageStyle::for_stderr(), ..Default::default() };
    renderer.report_failure(NO_SERVER);
    Status::Trouble
}

/// Reads the file at `path`, or standard input if there is none or it is `-`.
pub fn read_input(path: Option<&Path>) -> Result<Source, String> {
    read_input_with(path, ReadFile::Copied)
}

/// As [`read_input`], but a large file is mapped rather than copied, even as standard input.
///
/// # Safety
/// Nothing may change the file while the result lives.
#[allow(unsafe_code, reason = "it passes the duty of `source::mapped` on to the caller")]
pub unsafe fn read_input_in_place(path: Option<&Path>) -> Result<Source, String> {
    read_input_with(path, ReadFile::InPlace)
}

pub(super) fn read_input_with(path: Option<&Path>, read_file: ReadFile) -> Result<Source, String> {
    const STDIN: &str = "<stdin>";
    let is_in_place = read_file == ReadFile::InPlace;
    let (name, read) = match path.filter(|path| *path != Path::new("-")) {
        Some(path) if is_in_place => (format!("`{}`", path.display()), Source::read_in_place(path)),
        Some(path) => (format!("`{}`", path.display()), Source::read(path)),
        None if is_in_place => {
            ("standard input".to_owned(), Source::standard_input_in_place(STDIN))
        }
        None => ("standard input".to_owned(), Source::from_reader(STDIN, io::stdin().lock())),
    };
    read.map_err(|error| format!("cannot read {name}: {}", describe_io_error(&error)))
}

/// Lets `write` write to standard output. A reader that has gone away is no failure.
pub fn write_output(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), String> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write the output: {}", describe_io_error(&error)))
        }
        _ => Ok(()),
    }
}

/// Writes the messages about `source` to standard error, after any about its encoding.
pub fn report(mut diagnostics: Vec<Diagnostic>, source: &Source, renderer: &Renderer) -> Status {
    diagnostics.splice(..0, source.warning().cloned());
    renderer.report(&diagnostics, source);
    if diagnostics.iter().any(Diagnostic::is_error) { Status::Errors } else { Status::Fine }
}
