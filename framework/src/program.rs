//! A translator as a program: its command line, its streams and its exit status.

mod arguments;
mod streams;

use std::path::PathBuf;
use std::process::ExitCode;

pub(crate) use arguments::{Arguments, parse_arguments};
pub use streams::Status;
use streams::read_input_with;
pub(crate) use streams::{ReadFile, refuse_to_serve};
#[doc(hidden)]
pub use streams::{read_input, read_input_in_place, report, write_output};

use crate::evaluate::panics;
use crate::files::FilesProgram;
use crate::files::plumbing::Translator;
use crate::{Outcome, Source, escape_controls};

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

/// A translator that can be the `main` of a program.
///
/// ```
/// use pleach_framework::program::Program;
/// use pleach_framework::{Context, Source};
///
/// // Generated code has such a constant, `PROGRAM`, and `fn main` calls its `main`.
/// const COUNT: Program = Program {
///     name: "count",
///     tab_stop: 1,
///     translate: |source| Context::with_text("", |cx| cx.print(source.text().len())),
/// };
/// assert_eq!((COUNT.translate)(&Source::new("input", "four")).output, "4");
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Program {
    /// The language's name.
    pub name: &'static str,
    /// The width that a tab has in the columns of messages.
    pub tab_stop: u32,
    /// The translator.
    pub translate: fn(&Source) -> Outcome,
}

impl Program {
    /// Translates the input that the command line names, and prints the output and the messages.
    pub fn main(&self) -> ExitCode {
        self.main_with(ReadFile::Copied, refuse_to_serve)
    }

    /// As [`Program::main`], but a large file is mapped rather than copied, which is faster.
    ///
    /// # Safety
    /// Nothing may change the input file, be it named or standard input, until this returns.
    #[allow(unsafe_code, reason = "it passes the duty of `source::mapped` on to the caller")]
    pub unsafe fn main_in_place(&self) -> ExitCode {
        self.main_with(ReadFile::InPlace, refuse_to_serve)
    }

    /// As [`Program::main`], with how to read a file and what to do for `--lsp`.
    pub(crate) fn main_with(&self, read: ReadFile, serve: impl FnOnce() -> Status) -> ExitCode {
        let is_list = |input: &PathBuf| input.to_string_lossy().starts_with('@') && !input.exists();
        let arguments = parse_arguments(std::env::args_os().skip(1)).ok().filter(|arguments| {
            !(arguments.wants_help || arguments.wants_server || arguments.input.iter().any(is_list))
        });
        // One input is translated where it lies. All else is the business of the whole command line.
        let Some(arguments) = arguments else {
            let translator = Translator::of_single_files(self.name, self.tab_stop, self.translate);
            return FilesProgram::new(translator).main_with(|_| serve());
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

/// Makes a panic in a computation name its place in the specification.
///
/// Each line of `origins` is a generated `FILE:LINE`, a blank, and the position it came from.
#[doc(hidden)]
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
