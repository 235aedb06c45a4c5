//! A translator as a program: its command line, its streams and its exit status.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use crate::evaluate::panics;
use crate::files::FilesProgram;
use crate::{
    Diagnostic, MessageStyle, Outcome, Renderer, Source, describe_io_error, escape_controls,
};

/// Includes, as a module, the translator that `pleach_codegen::build` made of `NAME.pleach`.
///
/// Write `include_translator!(calc);`, or `include_translator!(pub syntax = "my-language");`
/// where the file's stem is no Rust name. Attributes and documentation may come first.
#[macro_export]
macro_rules! include_translator {
    ($(#[$attribute:meta])* $visibility:vis $name:ident) => {
        $crate::include_translator!($(#[$attribute])* $visibility $name = stringify!($name));
    };
    ($(#[$attribute:meta])* $visibility:vis $name:ident = $stem:expr) => {
        $(#[$attribute])*
        #[allow(dead_code)]
        $visibility mod $name {
            include!(concat!(env!("OUT_DIR"), "/pleach/", $stem, "/mod.rs"));
        }
    };
}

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

/// A translator that can be the `main` of a program.
#[derive(Clone, Copy, Debug)]
pub struct Program {
    /// The language's name.
    pub name: &'static str,
    /// The width that a tab has in the columns of messages.
    pub tab_stop: u32,
    /// The translator.
    pub translate: fn(&Source) -> Outcome,
}

/// A way to read a file. Only an unsafe function may choose [`Source::read_in_place`].
pub(crate) type ReadFile = fn(&Path) -> io::Result<Source>;

#[derive(Default)]
pub(crate) struct Arguments {
    input: Option<PathBuf>,
    pub renderer: Renderer,
    pub wants_help: bool,
    pub wants_server: bool,
}

impl Program {
    /// Translates the input that the command line names, and prints the output and the messages.
    pub fn main(&self) -> ExitCode {
        self.main_with(|path| Source::read(path), refuse_to_serve)
    }

    /// As [`Program::main`], but a large file is mapped rather than copied, which is faster.
    ///
    /// # Safety
    /// Nothing may change the input file until this returns.
    #[allow(unsafe_code, reason = "it passes the duty of `source::mapped` on to the caller")]
    pub unsafe fn main_in_place(&self) -> ExitCode {
        self.main_with(Source::read_in_place, refuse_to_serve)
    }

    /// As [`Program::main`], with how to read a file and what to do for `--lsp`.
    pub(crate) fn main_with(&self, read: ReadFile, serve: impl FnOnce() -> Status) -> ExitCode {
        let is_list = |input: &PathBuf| input.to_string_lossy().starts_with('@') && !input.exists();
        let arguments = parse_arguments(std::env::args_os().skip(1)).ok().filter(|arguments| {
            !(arguments.wants_help || arguments.wants_server || arguments.input.iter().any(is_list))
        });
        // One input is translated where it lies. All else is the business of the whole command line.
        let Some(arguments) = arguments else {
            return FilesProgram::of(self).main_with(|_| serve());
        };
        let status = self.run(&arguments, read).unwrap_or_else(|failure| {
            arguments.renderer.report_failure(&failure);
            Status::Trouble
        });
        status.into()
    }

    fn run(&self, arguments: &Arguments, read: ReadFile) -> Result<Status, String> {
        let source =
            read_input_with(arguments.input.as_deref(), read)?.with_tab_stop(self.tab_stop);
        let outcome = (self.translate)(&source);
        let written = write_output(|out| out.write_all(outcome.bytes()));
        let written = outcome.stream_failure().map_or(written, |failure| Err(failure.to_owned()));
        let status = report(outcome.diagnostics, &source, &arguments.renderer);
        written.map(|()| status)
    }
}

pub(crate) fn refuse_to_serve() -> Status {
    let renderer = Renderer { style: MessageStyle::for_stderr(), ..Default::default() };
    renderer.report_failure(NO_SERVER);
    Status::Trouble
}

/// Reads the file at `path`, or standard input if there is none or it is `-`.
pub fn read_input(path: Option<&Path>) -> Result<Source, String> {
    read_input_with(path, |path| Source::read(path))
}

/// As [`read_input`], but a large file is mapped rather than copied.
///
/// # Safety
/// Nothing may change the file while the result lives.
#[allow(unsafe_code, reason = "it passes the duty of `source::mapped` on to the caller")]
pub unsafe fn read_input_in_place(path: Option<&Path>) -> Result<Source, String> {
    read_input_with(path, Source::read_in_place)
}

fn read_input_with(path: Option<&Path>, read_file: ReadFile) -> Result<Source, String> {
    let (name, read) = match path.filter(|path| *path != Path::new("-")) {
        Some(path) => (format!("`{}`", path.display()), read_file(path)),
        None => ("standard input".to_owned(), Source::from_reader("<stdin>", io::stdin().lock())),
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

/// Makes a panic in a computation name its place in the specification.
///
/// Each line of `origins` is a generated `FILE:LINE`, a blank, and the position it came from.
pub fn trace_panics(origins: &'static str) {
    let default = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let place = panic.location().map(|at| format!("{}:{} ", at.file(), at.line()));
        let origin = place.and_then(|place| origins.lines().find_map(|l| l.strip_prefix(&place)));
        if panics::hold_report(panic, origin) {
            return;
        }
        // The default hook can show a backtrace, but would write control characters as they are.
        let message = panics::message_of(panic.payload());
        if origin.is_none() && escape_controls(message) == message {
            return default(panic);
        }
        let place = origin.map(str::to_owned).or_else(|| Some(panic.location()?.to_string()));
        panics::report(message, &place.unwrap_or_default());
    }));
}

pub(crate) fn parse_arguments(
    mut words: impl Iterator<Item = OsString>,
) -> Result<Arguments, String> {
    let mut arguments = Arguments::default();
    let (mut style, mut is_json, mut takes_options) = (MessageStyle::for_stderr(), false, true);
    let mut editor_option = None;
    while let Some(word) = words.next() {
        let text = word.to_string_lossy().into_owned();
        let (option, attached) = text.split_once('=').map_or((&*text, None), |(o, v)| (o, Some(v)));
        match option {
            _ if !takes_options || !text.starts_with('-') || text == "-" => {
                if arguments.input.replace(word.into()).is_some() {
                    return Err(format!("there can be only one input, but `{text}` is a second"));
                }
            }
            "--" => takes_options = false,
            "-h" | "--help" => arguments.wants_help = true,
            "--lsp" => arguments.wants_server = true,
            // Editors add these to a server's command line, where the server looks for them.
            "--stdio" => editor_option = Some("--stdio"),
            "--clientProcessId" => {
                let value = attached.map(OsString::from).or_else(|| words.next());
                let process = value.and_then(|value| value.to_str()?.parse::<u32>().ok());
                process.ok_or("`--clientProcessId` needs the number of a process")?;
                editor_option = Some("--clientProcessId");
            }
            "--color" | "--message-format" | "--max-messages" => {
                let value = (attached.map(str::to_owned))
                    .or_else(|| words.next().map(|word| word.to_string_lossy().into_owned()))
                    .ok_or_else(|| format!("`{option}` needs a value"))?;
                match (option, value.as_str(), value.parse()) {
                    ("--color", "auto", _) => style = MessageStyle::for_stderr(),
                    ("--color", "always", _) => style = MessageStyle::Colored,
                    ("--color", "never", _) => style = MessageStyle::Plain,
                    ("--message-format", "human" | "json", _) => is_json = value == "json",
                    ("--max-messages", _, Ok(count)) => arguments.renderer.max_messages = count,
                    _ => return Err(format!("`{value}` is no value for `{option}`")),
                }
            }
            _ => return Err(format!("there is no option `{option}`")),
        }
    }
    if let Some(option) = editor_option.filter(|_| !arguments.wants_server) {
        return Err(format!("`{option}` needs `--lsp`"));
    }
    if arguments.wants_server && arguments.input.is_some() {
        return Err("`--lsp` takes no input: the editor sends the texts".to_owned());
    }
    arguments.renderer.style = if is_json { MessageStyle::Json } else { style };
    Ok(arguments)
}
