//! Finds a specification's program in the cache, or has rustc compile it.

use std::env::consts::EXE_SUFFIX;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Output;

use pleach_codegen::{ProgramFiles, Savings, generate_program};
use pleach_spec::model::Dependency;
use pleach_spec::plan::visits::Strategy;
use pleach_spec::read::Options;

use super::framework::Framework;
use super::savings::{self, Cause};
use super::sources::{self, Entry, MODULE};
use super::syntax::Syntax;
use super::toolchain::{self, Toolchain};
use super::{Cache, checksum, dependencies, digest, output_of, rustc_errors, touch};
use crate::arguments::TranslatorArguments;
use crate::bundle;
use crate::failure::Result;
use crate::specification::Specification;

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

/// The sources of a program.
struct Crates<'a> {
    generated: &'a ProgramFiles,
    /// The path and the text of each file of the program's own crate.
    files: Vec<(String, &'a str)>,
    savings: Savings,
}

/// How a call of the compiler has ended, if the specification is not to blame.
enum Compiled {
    Program(PathBuf),
    /// It must be tried again with only these savings.
    Retry(Savings),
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

        let plan = specification.run(|spec, diagnostics| spec.plan(strategy, diagnostics))?;
        let mut savings = Savings::worth_trying(&specification.spec, &plan);
        // An optimised program is compiled as a whole. An inspected one shows what has `Debug`.
        savings.has_syntax_apart &= matches!(profile, Profile::Quick);
        savings.has_lean_tree &= strategy != Strategy::Inspected;
        let needs_whole_tree = self.root.join("index").join(whole_tree_key(specification));
        savings.has_lean_tree &= !needs_whole_tree.is_file();
        let (program, by_code) = loop {
            let generated = &generate_program(&specification.spec, &plan, savings);
            let main = sources::main_text(entry, generated, &specification.sources);
            let mut files = vec![("main.rs".to_owned(), &*main)];
            files.extend(manifest.as_deref().map(|text| ("Cargo.toml".to_owned(), text)));
            let module = generated.translator.iter();
            files.extend(module.map(|file| (format!("{MODULE}/{}", file.name), &*file.text)));
            let syntax = Vec::from_iter(generated.syntax.iter().map(|file| &file.text));
            let by_code = digest((bundle::FRAMEWORK_HASH, &files, syntax, &how));
            if let Some(program) = self.find(&by_code) {
                break (program, by_code);
            }
            match self.compile(specification, &Crates { generated, files, savings }, profile)? {
                Compiled::Program(program) => break (program, by_code),
                Compiled::Retry(fewer) => savings = fewer,
            }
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
        let is_whole = crate::paths::is_executable(&program)
            && name.strip_suffix(EXE_SUFFIX) == Some(&checksum(&program).ok()?);
        is_whole.then(|| {
            touch(&entry);
            touch(&program);
            program
        })
    }

    fn compile(
        &self,
        specification: &mut Specification,
        crates: &Crates<'_>,
        profile: Profile,
    ) -> Result<Compiled> {
        let Crates { generated, files, savings } = crates;
        let toolchain = self.toolchain()?;
        let mut flags = vec!["-Awarnings", "-Cpanic=unwind", "-Cstrip=debuginfo"];
        flags.extend(profile.flags());
        let without_syntax_apart = Savings { has_syntax_apart: false, ..*savings };
        let mut syntax = None;
        if savings.has_syntax_apart {
            let framework = self.framework(&toolchain)?;
            syntax = self.syntax(&toolchain, &framework, &generated.syntax, &flags)?;
            if syntax.is_none() {
                return Ok(Compiled::Retry(without_syntax_apart));
            }
        }
        flags.extend(toolchain.link_flags.iter().map(String::as_str));
        let scratch = self.scratch().map_err(self.trouble())?;
        let made = scratch.path().join(format!("program{EXE_SUFFIX}"));
        let output = if specification.spec.additions().dependencies.is_empty() {
            let mut flags = Vec::from_iter(flags.iter().map(OsString::from));
            flags.extend(syntax.iter().flat_map(Syntax::flags));
            self.compile_with_rustc(&toolchain, specification, files, &flags, scratch.path())?
        } else {
            self.compile_with_cargo(&toolchain, specification, files, &flags, &made)?
        };
        if output.status.success() {
            self.evict();
            let name = checksum(&made).map_err(self.trouble())? + EXE_SUFFIX;
            let program = self.install(&made, "programs", &name).map_err(self.trouble())?;
            return Ok(Compiled::Program(program));
        }
        Ok(Compiled::Retry(match savings::cause(&output, generated, *savings) {
            Cause::SyntaxApart => without_syntax_apart,
            Cause::LeanTree => {
                // The next edit would most likely fail in the same way.
                self.write_index(&whole_tree_key(specification), "").map_err(self.trouble())?;
                Savings { has_lean_tree: false, ..*savings }
            }
            Cause::Unknown => {
                syntax.into_iter().for_each(Syntax::discard);
                Savings::default()
            }
            Cause::Specification => {
                return Err(rustc_errors::report(&output, &generated.translator, specification));
            }
        }))
    }

    /// Writes `files` to `folder`, and compiles them to the `program` there.
    fn compile_with_rustc(
        &self,
        toolchain: &Toolchain,
        specification: &Specification,
        files: &[(String, &str)],
        flags: &[OsString],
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

/// The key under which the index notes that a specification's Rust needs more than a lean tree.
fn whole_tree_key(specification: &Specification) -> String {
    let path = specification.sources.files()[0].path.as_ref();
    digest(("whole tree", path.and_then(|path| path.canonicalize().ok())))
}
