//! Why a command ends early.

use std::fmt::Display;
use std::io;
use std::path::Path;

use pleach_framework::describe_io_error;

/// Why a command ends early.
#[derive(Debug)]
pub(crate) enum Failure {
    /// There were errors, and they have been reported.
    Reported,
    /// The usage was wrong, or a file or a tool let us down.
    Trouble(String),
}

pub(crate) type Result<T> = std::result::Result<T, Failure>;

impl From<String> for Failure {
    fn from(message: String) -> Self {
        Failure::Trouble(message)
    }
}

/// Turns an I/O error into "cannot ACTION `PATH`: REASON".
pub(crate) fn cannot(action: impl Display, path: &Path) -> impl FnOnce(io::Error) -> Failure {
    move |error| {
        format!("cannot {action} `{}`: {}", path.display(), describe_io_error(&error)).into()
    }
}
