//! Finds a specification's program in the cache, or has rustc compile it.

use std::env::consts::EXE_SUFFIX;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Output;

use askama::Template;
use pleach_codegen::{GeneratedFile, user_line_origins};
use pleach_spec::Sources;
use pleach_spec::model::Dependency;
use pleach_spec::plan::visits::Strategy;
use pleach_spec::read::Options;

use super::framework::Framework;
use super::toolchain::{self, Toolchain};
use super::{Cache, checksum, dependencies, digest, output_of, rustc_errors, touch};
use crate::arguments::TranslatorArguments;
use crate::specification::Specification;
use crate::{Result, bundle};

/// The name of the generated module in the program.
pub(super) const MODULE: &str = "translator";

/// What a program is compiled for.
#[derive(Clone, Copy, Debug, Hash)]
pub(crate) enum Profile {
    /// A short wait for the compiler. Arithmetic overflow panics, as in Cargo's `dev` profile.
    Quick,
    /// Speed.
    Optimised,
}

impl Profile {
    fn flags(self) -> &'static [&'static str] {
        match self {
            Profile::Quick => &["-Copt-level=0", "-Cdebug-assertions=off", "-Coverflow-checks=on"],
            Profile::Optimised => &["-Copt-level=3", "-Clto=fat", "-Ccodegen-units=1"],
        }
    }
}

/// What a program does with its translator.
#[derive(Clone, Copy, Debug, Hash, PartialEq, Eq)]
enum Entry {
    /// It translates.
    Translate,
    /// It serves the tokens of its token source to the interpreter.
    ServeTokens,
}

#[derive(Template)]
#[template(path = "main.rs.txt", escape = "none")]
struct Main<'a> {
    module: &'a str,
    origins: &'a str,
}

#[derive(Template)]
#[template(path = "tokens.rs.txt", escape = "none")]
struct TokensMain<'a> {
    module: &'a str,
    origins: &'a str,
}

impl Cache {
    /// The path of the program that translates as `specification` says.
    pub(crate) fn program(
        &self,
        specification: &mut Specification,
        arguments: &TranslatorArguments,
        profile: Profile,
    ) -> Result<PathBuf> {
        let (options, strategy) = (arguments.spec.options(), arguments.strategy());
        self.find_or_compile(Entry::Translate, specification, &options, strategy, profile)
    }

    /// The path of the program that serves the tokens of `specification`'s token source.
    pub(crate) fn token_server(
        &self,
        specification: &mut Specification,
        options: &Options,
    ) -> Result<PathBuf> {
        let strategy = Strategy::default();
        self.find_or_compile(Entry::ServeTokens, specification, options, strategy, Profile::Quick)
    }

    fn find_or_compile(
        &self,
        entry: Entry,
        specification: &mut Specification,
        options: &Options,
        strategy: Strategy,
        profile: Profile,
    ) -> Result<PathBuf> {
        let texts =
            specification.sources.files().iter().map(|file| {
                (file.source.name(), file.source.text(), file.source.warning().is_some())
            });
        let texts = Vec::from_iter(texts);
        let dependencies = &specification.spec.additions().dependencies;
        let manifest = (!dependencies.is_empty()).then(|| dependencies::manifest(dependencies));
        // Only Cargo can tell whether a crate in a folder has changed.
        let is_indexed = !dependencies.iter().any(Dependency::is_in_a_folder);
        let how = (profile.flags(), self.has_lsp, toolchain::choice(), &manifest);
        let by_text = digest((bundle::COMMAND_HASH, texts, options, strategy, entry, &how));
        if let Some(program) = self.find(&by_text) {
            return Ok(program);
        }

        let generated = specification.generate(strategy)?;
        let (module, origins) = (MODULE, &*origins(&generated, &specification.sources));
        let main = match entry {
            Entry::Translate => Main { module, origins }.to_string(),
            Entry::ServeTokens => TokensMain { module, origins }.to_string(),
        };
        let mut files = vec![("main.rs".to_owned(), &*main)];
        files.extend(manifest.as_deref().map(|text| ("Cargo.toml".to_owned(), text)));
        files.extend(generated.iter().map(|file| (format!("{MODULE}/{}", file.name), &*file.text)));
        let by_code = digest((bundle::FRAMEWORK_HASH, &files, &how));
        let program = match self.find(&by_code) {
            Some(program) => program,
            None => self.compile(specification, &generated, &files, profile)?,
        };
        if is_indexed {
            let name = program.file_name().unwrap_or_default().to_string_lossy();
            self.write_index(&by_code, &name).map_err(self.trouble())?;
            // Skipping the passes would skip their warnings.
            if !specification.has_reported() {
                self.write_index(&by_text, &name).map_err(self.trouble())?;
            }
        }
        Ok(program)
    }

    /// The program that the index has for `key`, if it is whole.
    fn find(&self, key: &str) -> Option<PathBuf> {
        let entry = self.root.join("index").join(key);
        let name = fs::read_to_string(&entry).ok()?;
        let program = self.root.join("programs").join(&name);
        let is_whole = crate::commands::is_executable(&program)
            && name.strip_suffix(EXE_SUFFIX) == Some(&checksum(&program).ok()?);
        is_whole.then(|| {
            touch(&entry);
            touch(&program);
            program
        })
    }

    /// Compiles `files`, each a path and a text, among which are the `generated` ones.
    fn compile(
        &self,
        specification: &mut Specification,
        generated: &[GeneratedFile],
        files: &[(String, &str)],
        profile: Profile,
    ) -> Result<PathBuf> {
        let toolchain = self.toolchain()?;
        let mut flags = vec!["-Awarnings", "-Cpanic=unwind", "-Cstrip=debuginfo"];
        flags.extend(profile.flags());
        flags.extend(toolchain.link_flags.iter().map(String::as_str));
        let scratch = self.scratch().map_err(self.trouble())?;
        let made = scratch.path().join(format!("program{EXE_SUFFIX}"));
        let output = if specification.spec.additions().dependencies.is_empty() {
            self.compile_with_rustc(&toolchain, specification, files, &flags, scratch.path())?
        } else {
            self.compile_with_cargo(&toolchain, specification, files, &flags, &made)?
        };
        if !output.status.success() {
            return Err(rustc_errors::report(&output, generated, specification));
        }
        self.evict();
        let name = checksum(&made).map_err(self.trouble())? + EXE_SUFFIX;
        self.install(&made, "programs", &name).map_err(self.trouble())
    }

    /// Writes `files` to `folder`, and compiles them to the `program` there.
    fn compile_with_rustc(
        &self,
        toolchain: &Toolchain,
        specification: &Specification,
        files: &[(String, &str)],
        flags: &[&str],
        folder: &Path,
    ) -> Result<Output> {
        let framework = self.framework(toolchain)?;
        self.progress("Compiling", specification.sources.files()[0].source.name());
        for (name, text) in files {
            bundle::write_file(&folder.join(name), text).map_err(self.trouble())?;
        }
        let compile_against = |framework: &Framework| {
            let mut rustc = toolchain.command("rustc", folder);
            rustc.args([
                "main.rs",
                "--edition=2024",
                "--crate-name=program",
                "--error-format=json",
            ]);
            output_of(rustc.args(flags).args(framework.flags()))
        };
        let output = compile_against(&framework)?;
        if output.status.success() || framework.is_whole() {
            return Ok(output);
        }
        compile_against(&self.mend_framework(toolchain)?)
    }
}

/// The table that `trace_panics` takes.
fn origins(files: &[GeneratedFile], sources: &Sources) -> String {
    let mut table = String::new();
    for file in files {
        let path = Path::new(MODULE).join(&file.name);
        for (line, (_, origin)) in (1..).zip(user_line_origins(file, sources)) {
            if let Some(origin) = origin {
                let _ = writeln!(table, "{}:{line} {}", path.display(), sources.position(origin));
            }
        }
    }
    table
}
