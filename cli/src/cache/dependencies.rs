//! Has Cargo compile the program of a specification that names other crates.
//!
//! Only Cargo knows which native libraries and link flags those crates need, so rustc is not
//! called directly, as it is for any other specification.

use std::fs;
use std::path::Path;
use std::process::Output;

use pleach_framework::Diagnostic;
use pleach_spec::model::{Dependency, DependencyValue};
use serde_json::Value;
use toml_edit::{Array, DocumentMut, InlineTable};

use super::Cache;
use super::cargo::{Build, MANIFEST};
use super::toolchain::Toolchain;
use crate::bundle;
use crate::failure::{Failure, Result};
use crate::specification::Specification;

/// The name of the package, of its folder and of its program.
const PROGRAM: &str = "program";
/// rustc's codes for a library that it cannot load.
const DAMAGE: &[&str] = &["E0460", "E0461", "E0463", "E0786"];

/// The manifest of a program that uses the framework and `dependencies`.
pub(super) fn manifest(dependencies: &[Dependency]) -> String {
    let mut manifest: DocumentMut = MANIFEST.parse().expect("the manifest is TOML");
    manifest["package"]["name"] = toml_edit::value(PROGRAM);
    manifest.remove("lib");
    for dependency in dependencies {
        let settings = dependency.settings().map(|(key, value)| match value {
            DependencyValue::Text(text) => (key, toml_edit::Value::from(text)),
            DependencyValue::Flag(flag) => (key, toml_edit::Value::from(*flag)),
            DependencyValue::List(texts) => (key, Array::from_iter(texts).into()),
        });
        let settings = InlineTable::from_iter(settings);
        manifest["dependencies"][&dependency.name().text] = toml_edit::value(settings);
    }
    format!("{manifest}\n[[bin]]\nname = \"{PROGRAM}\"\npath = \"main.rs\"\n")
}

impl Cache {
    /// Compiles the package of `files` to `made`. The result is what rustc would have given.
    pub(super) fn compile_with_cargo(
        &self,
        toolchain: &Toolchain,
        specification: &mut Specification,
        files: &[(String, &str)],
        flags: &[&str],
        made: &Path,
    ) -> Result<Output> {
        let _lock = self.lock().map_err(self.trouble())?;
        let mut build = self.build_package(toolchain, files, flags)?;
        if !build.status.success() && self.may_be_damaged(&build) {
            self.forget_builds();
            build = self.build_package(toolchain, files, flags)?;
        }
        let own_errors = build.errors().filter(|error| is_about_program(error));
        let stderr = String::from_iter(own_errors.map(|error| format!("{}\n", error["message"])));
        let program = build.artifacts().filter(|it| is_about_program(it)).last();
        if let Some(program) = program.and_then(|artifact| artifact["executable"].as_str()) {
            fs::copy(program, made).map_err(self.trouble())?;
        } else if stderr.is_empty() {
            return Err(blame_dependency(&build, specification));
        }
        Ok(Output { status: build.status, stdout: Vec::new(), stderr: stderr.into_bytes() })
    }

    fn build_package(
        &self,
        toolchain: &Toolchain,
        files: &[(String, &str)],
        flags: &[&str],
    ) -> Result<Build> {
        let package = self.package_folder(PROGRAM).map_err(self.trouble())?;
        for (name, text) in files {
            // Cargo goes by the times of files, so one that is unchanged is left alone.
            let path = package.join(name);
            if !fs::read(&path).is_ok_and(|old| old == text.as_bytes()) {
                bundle::write_file(&path, text).map_err(self.trouble())?;
            }
        }
        self.cargo_build(toolchain, &package, flags)
    }

    /// Whether `build` may have failed over what earlier builds left, rather than the user's text.
    fn may_be_damaged(&self, build: &Build) -> bool {
        let sources = self.root.join("cargo/sources");
        if !build.has_compiled() {
            return build.failure().contains(&*sources.to_string_lossy());
        }
        let is_damage = |error: &Value| {
            DAMAGE.iter().any(|code| error["message"]["code"]["code"] == *code)
                || error["target"]["name"] == "pleach_framework"
        };
        build.errors().next().is_none() || build.errors().any(is_damage)
    }
}

fn is_about_program(message: &Value) -> bool {
    message["target"]["name"] == PROGRAM && message["target"]["kind"][0] == "bin"
}

/// Reports Cargo's failure at the dependency that it names, or else at the first.
fn blame_dependency(build: &Build, specification: &mut Specification) -> Failure {
    let reason = build.failure();
    let _ = specification.run(|language, diagnostics| {
        let dependencies = &language.additions().dependencies;
        let is_named = |dependency: &&Dependency| {
            let name = dependency.name();
            reason.contains(&format!("`{name}`")) || reason.contains(&format!("`{name} "))
        };
        let (message, blamed) = match dependencies.iter().find(is_named) {
            Some(named) => (format!("Cargo cannot build `{}`", named.name()), named),
            None => ("Cargo cannot build the dependencies".to_owned(), dependencies.first()?),
        };
        let note = reason.trim().trim_start_matches("error: ");
        diagnostics.push(Diagnostic::error(blamed.name().span, message).note(note));
        Some(())
    });
    Failure::Reported
}
