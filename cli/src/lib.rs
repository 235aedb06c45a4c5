//! The `pleach` command. `docs/commands.md` is its manual.

mod arguments;
mod bundle;
mod cache;
mod commands;
mod explore;
mod inputs;
mod json_messages;
mod lsp;
mod specification;
mod token_source;

use std::fmt::Display;
use std::io;
use std::path::Path;
use std::process::ExitCode;

use pleach_framework::describe_io_error;
use pleach_framework::program::Status;

/// Room for the passes that recurse as deeply as a specification may nest.
const STACK_BYTES: usize = 64 << 20;

/// Why a command ends early.
#[derive(Debug)]
enum Failure {
    /// There were errors, and they have been reported.
    Reported,
    /// The usage was wrong, or a file or a tool let us down.
    Trouble(String),
}

type Result<T> = std::result::Result<T, Failure>;

impl From<String> for Failure {
    fn from(message: String) -> Self {
        Failure::Trouble(message)
    }
}

/// Turns an I/O error into "cannot ACTION `PATH`: REASON".
fn cannot(action: impl Display, path: &Path) -> impl FnOnce(io::Error) -> Failure {
    move |error| {
        format!("cannot {action} `{}`: {}", path.display(), describe_io_error(&error)).into()
    }
}

/// Does what the command line says.
pub fn main() -> ExitCode {
    let arguments = inputs::parse_command_line();
    let run = || match commands::run(&arguments) {
        Ok(status) => status,
        Err(Failure::Reported) => Status::Errors,
        Err(Failure::Trouble(message)) => {
            arguments.messages.renderer().report_failure(&message);
            Status::Trouble
        }
    };
    let status = std::thread::scope(|scope| {
        match std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, run) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => run(),
        }
    });
    status.into()
}
