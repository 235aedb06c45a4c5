//! `run`, `build` and `generate`: the commands that make a translator.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

use pleach_framework::Renderer;

use crate::arguments::{SpecArguments, TranslatorArguments};
use crate::cache::{Cache, Profile};
use crate::failure::{Result, cannot};
use crate::paths::{is_executable, replace_file};
use crate::specification::Specification;

/// The path of the translator's program in the cache, a language server too if `lsp` is set.
fn program(
    arguments: &TranslatorArguments,
    profile: Profile,
    lsp: bool,
    renderer: Renderer,
) -> Result<PathBuf> {
    let mut specification = read(arguments, lsp, renderer)?;
    Cache::open(renderer)?.with_lsp(lsp).program(&mut specification, arguments, profile)
}

pub(super) fn read(
    arguments: &TranslatorArguments,
    lsp: bool,
    renderer: Renderer,
) -> Result<Specification> {
    Specification::read(&arguments.spec.with_lsp(lsp), renderer)
}

/// Compiles the translator into the cache, where the next `run` finds it.
pub(super) fn check(spec: &SpecArguments, renderer: Renderer) -> Result<()> {
    program(&TranslatorArguments::plain(spec.clone()), Profile::Quick, false, renderer).map(drop)
}

/// Lets `command` take this process's place. It returns only if that fails.
#[cfg(unix)]
pub(super) fn hand_over(mut command: Command) -> io::Error {
    std::os::unix::process::CommandExt::exec(&mut command)
}

#[cfg(not(unix))]
pub(super) fn hand_over(mut command: Command) -> io::Error {
    match command.status() {
        Ok(status) => std::process::exit(
            status.code().unwrap_or(pleach_framework::program::Status::Trouble as i32),
        ),
        Err(error) => error,
    }
}

pub(super) fn build(
    arguments: &TranslatorArguments,
    output: &Path,
    lsp: bool,
    renderer: Renderer,
) -> Result<()> {
    let program = program(arguments, Profile::Optimised, lsp, renderer)?;
    let is_empty_file = |metadata: fs::Metadata| metadata.is_file() && metadata.len() == 0;
    let is_text = || fs::read(output).is_ok_and(|bytes| !bytes.contains(&0));
    if output.metadata().is_ok_and(|metadata| !is_empty_file(metadata))
        && (!is_executable(output) || is_text())
    {
        let output = output.display();
        return Err(format!("`{output}` exists and is not a program, so it is left alone").into());
    }
    replace_file(output, |staged| fs::copy(program, staged).map(drop))
}

pub(super) fn generate(
    arguments: &TranslatorArguments,
    output: &Path,
    lsp: bool,
    renderer: Renderer,
) -> Result<()> {
    let files = read(arguments, lsp, renderer)?.generate(arguments.strategy())?;
    pleach_codegen::write_folder(output, files.iter().map(|file| (&*file.name, &*file.text)))
        .map_err(cannot("write to", output))
}
