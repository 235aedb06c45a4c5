//! The entry point for a Cargo build script.

use std::path::{Path, PathBuf};

use pleach_framework::{Renderer, Severity, describe_io_error};
use pleach_spec::plan::visits::Strategy;
use pleach_spec::read::Options;
use pleach_spec::{Diagnostics, Language, Sources};

use crate::{generate_language, module_names, origins, write_folder};

/// Generates the translator of the specification at `path`, for `include_translator!`.
///
/// Cargo runs the script again only when one of the specification's files changes. Warnings become
/// Cargo's warnings. After an error, it prints the messages and ends the script.
pub fn build(path: impl AsRef<Path>) {
    build_with(path, &Options::default());
}

/// As [`build`], with what `--ignore-case`, `--parser`, `--start` and `--lsp` say to the command.
pub fn build_with(path: impl AsRef<Path>, options: &Options) {
    let path = path.as_ref();
    build_as(path, &path.file_stem().unwrap_or_default().to_string_lossy(), options);
}

/// As [`build_with`], but `include_translator!` knows the result by `name`, not by the file's.
///
/// It is for two specifications whose files have one name, or two translators of one specification.
///
/// ```no_run
/// pleach_codegen::build_as("v1/lang.pleach", "lang_v1", &Default::default());
/// pleach_codegen::build_as("v2/lang.pleach", "lang_v2", &Default::default());
/// ```
pub fn build_as(path: impl AsRef<Path>, name: &str, options: &Options) {
    if let Err(messages) = try_build(path.as_ref(), name, options) {
        eprint!("{messages}");
        std::process::exit(1);
    }
}

fn try_build(path: &Path, name: &str, options: &Options) -> Result<(), String> {
    let failure = |message: String| Renderer::default().render_unplaced(Severity::Error, &message);
    let out = (std::env::var_os("OUT_DIR").map(PathBuf::from))
        .ok_or_else(|| failure("`OUT_DIR` is not set: call this from a build script".into()))?;
    let mut sources = Sources::default();
    let file = sources.load(path).map_err(|error| {
        failure(format!("cannot read `{}`: {}", path.display(), describe_io_error(&error)))
    })?;
    take_name(&out, name, path, options).map_err(failure)?;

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
    let folder = out.join("pleach").join(name);
    write_folder(&folder, files.iter().zip(&texts).map(|(file, text)| (&*file.name, &**text)))
        .map_err(|error| {
            failure(format!(
                "cannot write to `{}`: {}",
                folder.display(),
                describe_io_error(&error)
            ))
        })
}

/// Fails if `name` cannot be a folder, or if this run has given it to another translator.
fn take_name(out: &Path, name: &str, path: &Path, options: &Options) -> Result<(), String> {
    if Path::new(name).file_name() != Some(name.as_ref()) {
        return Err(format!("`{name}` cannot name a translator, since it cannot name a folder"));
    }
    let mut description = format!("`{}`", path.canonicalize().unwrap_or(path.into()).display());
    if *options != Options::default() {
        description += &format!(" with {options:?}");
    }
    match module_names::take(out, name, &description) {
        Ok(None) => Ok(()),
        Ok(Some(holder)) => Err(format!(
            "two translators are called `{name}`\n\
             One is of {holder}, and the other of {description}.\n\
             Give one of them another name with `pleach_codegen::build_as(path, name, &options)`."
        )),
        Err(error) => {
            Err(format!("cannot write to `{}`: {}", out.display(), describe_io_error(&error)))
        }
    }
}
