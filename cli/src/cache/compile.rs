//! Has rustc compile a program, and decides what follows if it refuses.

use std::env::consts::EXE_SUFFIX;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Output;

use pleach_codegen::{ProgramFiles, Savings};

use super::framework::Framework;
use super::increments::Increments;
use super::savings::{self, Cause};
use super::syntax::Syntax;
use super::toolchain::Toolchain;
use super::{Cache, checksum, output_of, rustc_errors};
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
    pub(super) fn flags(self) -> &'static [&'static str] {
        match self {
            Profile::Quick => &["-Copt-level=0", "-Cdebug-assertions=off", "-Coverflow-checks=on"],
            Profile::Optimised => &["-Copt-level=3", "-Clto=fat", "-Ccodegen-units=1"],
        }
    }
}

/// The sources of a program.
pub(super) struct Crates<'a> {
    pub(super) generated: &'a ProgramFiles,
    /// The path and the text of each file of the program's own crate.
    pub(super) files: Vec<(String, &'a str)>,
    pub(super) savings: Savings,
    /// A key that stands for the specification, whatever its text is.
    pub(super) by_path: &'a str,
}

/// How a call of the compiler has ended, if the specification is not to blame.
pub(super) enum Compiled {
    Program(PathBuf),
    /// It must be tried again with only these savings.
    Retry(Savings),
}

impl Cache {
    /// Compiles `crates` into the cache, or reports the errors of `specification`.
    pub(super) fn compile(
        &self,
        specification: &mut Specification,
        crates: &Crates<'_>,
        profile: Profile,
    ) -> Result<Compiled> {
        let Crates { generated, files, savings, by_path } = crates;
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
        let made = scratch.path().join(program_name());
        let output = if specification.spec.additions().dependencies.is_empty() {
            let mut flags = Vec::from_iter(flags.iter().map(OsString::from));
            flags.extend(syntax.iter().flat_map(Syntax::flags));
            // The framework's progress comes first.
            self.framework(&toolchain)?;
            self.progress("Compiling", specification.sources.files()[0].source.name());
            let is_quick = matches!(profile, Profile::Quick);
            let increments = is_quick.then(|| self.increments(by_path, files)).flatten();
            self.compile_with_rustc(&toolchain, files, &flags, increments, &made)?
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
            Cause::LeanTree => Savings { has_lean_tree: false, ..*savings },
            Cause::Unknown => {
                syntax.into_iter().for_each(Syntax::discard);
                Savings::default()
            }
            Cause::Specification => {
                return Err(rustc_errors::report(&output, &generated.translator, specification));
            }
        }))
    }

    /// Compiles the program's own crate to `made`, which lies in a folder of `scratch/`.
    fn compile_with_rustc(
        &self,
        toolchain: &Toolchain,
        files: &[(String, &str)],
        flags: &[OsString],
        increments: Option<Increments>,
        made: &Path,
    ) -> Result<Output> {
        let scratch = made.parent().unwrap_or(made);
        let folder = increments.as_ref().map_or(scratch, Increments::folder);
        for (name, text) in files {
            bundle::write_file(&folder.join(name), text).map_err(self.trouble())?;
        }
        let compile_against = |framework: &Framework| {
            let mut rustc = toolchain.command("rustc", folder);
            rustc.args(["main.rs", "--edition=2024", "--crate-name=program"]);
            rustc.arg("--error-format=json").args(increments.as_ref().map(Increments::flag));
            output_of(rustc.args(flags).args(framework.flags()))
        };
        let framework = self.framework(toolchain)?;
        let mut output = compile_against(&framework)?;
        if !output.status.success() && !framework.is_whole() {
            output = compile_against(&self.mend_framework(toolchain)?)?;
        }
        if increments.as_ref().is_some_and(|it| it.drop_if_suspect(&output)) {
            output = compile_against(&framework)?;
        }
        if output.status.success() && increments.is_some() {
            fs::rename(folder.join(program_name()), made).map_err(self.trouble())?;
        }
        Ok(output)
    }
}

fn program_name() -> String {
    format!("program{EXE_SUFFIX}")
}
