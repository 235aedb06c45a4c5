//! What each command does.

mod editor;
mod explore;
mod inspect;
mod new;
mod test;
mod translate;

use std::path::Path;

use clap::CommandFactory;
use pleach_framework::program::{Status, write_output};

use crate::arguments::{Arguments, Command};
use crate::cache::{Cache, Profile};
use crate::failure::Result;

pub(crate) fn run(arguments: &Arguments) -> Result<Status> {
    let renderer = arguments.messages.renderer();
    match &arguments.command {
        Command::Check { spec, rust: false } => inspect::check(spec, renderer)?,
        Command::Check { spec, rust: true } => translate::check(spec, renderer)?,
        Command::Parse { spec, input, json } => {
            return inspect::parse(spec, input.as_deref(), *json, renderer);
        }
        Command::Show { what, translator } => inspect::show(*what, translator, renderer)?,
        Command::Run { translator, inputs, output, release, lsp, editor, files } => {
            let mut specification = translate::read(translator, *lsp, renderer)?;
            let inputs = files.inputs(inputs, &specification.spec);
            inputs.check_existence()?;
            let profile = if *release { Profile::Optimised } else { Profile::Quick };
            let cache = Cache::open(renderer)?.with_lsp(*lsp);
            let program = cache.program(&mut specification, translator, profile)?;
            let mut command = std::process::Command::new(&program);
            command.args(arguments.messages.to_arguments()).args(lsp.then_some("--lsp"));
            command.args(output.iter().flat_map(|folder| [Path::new("-o"), folder]));
            command.args(editor.to_arguments()).args(inputs.command_line());
            return Err(crate::failure::cannot("run", &program)(translate::hand_over(command)));
        }
        Command::Build { translator, output, lsp } => {
            translate::build(translator, output, *lsp, renderer)?;
        }
        Command::Generate { translator, output, lsp } => {
            translate::generate(translator, output, *lsp, renderer)?;
        }
        Command::Test { translator, paths, bless, files } => {
            return test::run(translator, (paths, files), *bless, renderer);
        }
        Command::Explore { spec, inputs, output, files } => {
            return explore::run(spec, (inputs, files), output, &arguments.messages);
        }
        Command::New { path } => new::run(path)?,
        Command::Lsp { reading, .. } => {
            return Ok(crate::lsp::serve(reading.options(), renderer.max_messages));
        }
        Command::Editor(arguments) => editor::run(arguments, renderer)?,
        Command::Completions { shell } => {
            // The generator panics if it cannot write, so it writes to memory.
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "pleach", &mut script);
            write_output(|out| out.write_all(&script))?;
        }
        Command::RustcFlags { lsp } => {
            let flags = Cache::open(renderer)?.with_lsp(*lsp).rustc_flags()?;
            write_output(|out| flags.iter().try_for_each(|it| writeln!(out, "{}", it.display())))?;
        }
    }
    Ok(Status::Fine)
}
