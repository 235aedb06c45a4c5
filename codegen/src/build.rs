//! The entry point for a Cargo build script.

use std::path::{Path, PathBuf};

use pleach_framework::{Renderer, Severity, describe_io_error};
use pleach_spec::plan::visits::Strategy;
use pleach_spec::read::Options;
use pleach_spec::{Diagnostics, Language, Sources};

use crate::{generate_language, origins, write_folder};

/// Generates the translator of the specification at `path`, for `include_translator!`.
///
/// Cargo runs the script again only when one of the specification's files changes. Warnings become
/// Cargo's warnings. After an error, it prints the messages and ends the script.
pub fn build(path: impl AsRef<Path>) {
    build_with(path, &Options::default());
}

/// As [`build`], with what `--ignore-case`, `--parser`, `--start` and `--lsp` say to the command.
pub fn build_with(path: impl AsRef<Path>, options: &Options) {
    if let Err(messages) = try_build(path.as_ref(), options) {
        eprint!("{messages}");
        std::process::exit(1);
    }
}

fn try_build(path: &Path, options: &Options) -> Result<(), String> {
    let failure = |message: String| Renderer::default().render_unplaced(Severity::Error, &message);
    let out = (std::env::var_os("OUT_DIR").map(PathBuf::from))
        .ok_or_else(|| failure("`OUT_DIR` is not set: call this from a build script".into()))?;
    let mut sources = Sources::default();
    let file = sources.load(path).map_err(|error| {
        failure(format!("cannot read `{}`: {}", path.display(), describe_io_error(&error)))
    })?;

    let mut diagnostics = Diagnostics::default();
    let files = Language::read(file, options, &mut sources, &mut diagnostics).and_then(|spec| {
        Some(generate_language(&spec, &spec.plan(Strategy::default(), &mut diagnostics)?))
    });
    for path in sources.files().iter().filter_map(|file| file.path.as_ref()) {
        println!("cargo::rerun-if-changed={}", path.display());
    }
    let messages = sources.render(&diagnostics.into_sorted());
    let Some(files) = files else { return Err(messages) };
    for line in messages.lines() {
        println!("cargo::warning={}", line.strip_prefix("warning: ").unwrap_or(line));
    }

    let texts: Vec<String> = files.iter().map(|file| origins::annotate(file, &sources)).collect();
    let folder = out.join("pleach").join(path.file_stem().unwrap_or_default());
    write_folder(&folder, files.iter().zip(&texts).map(|(file, text)| (&*file.name, &**text)))
        .map_err(|error| {
            failure(format!(
                "cannot write to `{}`: {}",
                folder.display(),
                describe_io_error(&error)
            ))
        })
}
