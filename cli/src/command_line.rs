//! Parses the command line, which may hold options that only the specification knows.

use std::ffi::OsString;

use clap::Parser;
use clap::error::{ContextKind, ContextValue, ErrorKind};

use crate::arguments::{Arguments, Command};
use crate::inputs::{DISGUISE, disguised};

/// The arguments. An unknown option of a translator is disguised as a file, and refused later.
pub(crate) fn parse_command_line() -> Arguments {
    let mut words = Vec::from_iter(std::env::args_os());
    let mut refusals = Vec::new();
    let last_error = loop {
        let error = match Arguments::try_parse_from(&words) {
            Ok(arguments) if refusals.is_empty() => return arguments,
            Ok(mut arguments) => {
                let (spec, files) = match &mut arguments.command {
                    Command::Run { translator, files, .. }
                    | Command::Test { translator, files, .. } => (&translator.spec, files),
                    Command::Explore { spec, files, .. } => (&*spec, files),
                    _ => break None,
                };
                if disguised(&spec.path).is_some() {
                    break None;
                }
                files.refusals = refusals;
                return arguments;
            }
            Err(error) => error,
        };
        let unknown = match error.get(ContextKind::InvalidArg) {
            Some(ContextValue::String(option)) if error.kind() == ErrorKind::UnknownArgument => {
                option
            }
            _ => break Some(error),
        };
        let is_it =
            |word: &&mut OsString| word.to_string_lossy().split('=').next() == Some(unknown);
        let Some(word) = words.iter_mut().find(is_it).filter(|_| unknown.starts_with("--")) else {
            break Some(error);
        };
        *word = format!("{DISGUISE}{}", word.to_string_lossy()).into();
        refusals.push((unknown.clone(), error));
    };
    let first_error = refusals.into_iter().next().map(|refusal| refusal.1).or(last_error);
    first_error.expect("only a refusal or an error ends the loop").exit()
}
