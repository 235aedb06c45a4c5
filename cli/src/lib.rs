//! The `pleach` command. `docs/commands.md` is its manual.

mod arguments;
mod bundle;
mod cache;
mod command_line;
mod commands;
mod explore;
mod failure;
mod inputs;
mod json_messages;
mod lsp;
mod paths;
mod specification;
mod token_source;

use std::process::ExitCode;

use pleach_framework::program::Status;

use failure::Failure;

/// Room for the passes that recurse as deeply as a specification may nest.
const STACK_BYTES: usize = 64 << 20;

/// Does what the command line says.
pub fn main() -> ExitCode {
    let arguments = command_line::parse_command_line();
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
