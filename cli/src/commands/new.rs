//! `new`: starts a Cargo project.

mod workspace;

use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use askama::Template;
use pleach_framework::escape_controls;
use pleach_framework::program::write_output;

use crate::bundle;
use crate::failure::{Result, cannot};
use crate::paths::folder_of;
use workspace::Workspace;

/// Where a project has its own copy of Pleach's libraries.
const VENDOR: &str = "vendor/pleach";

/// Names that Cargo or the project's own dependencies have taken.
const RESERVED: &[&str] = &[
    "build",
    "deps",
    "examples",
    "incremental",
    "pleach-framework",
    "pleach-spec",
    "pleach-codegen",
];

#[derive(Template)]
#[template(path = "new/manifest.toml", escape = "none")]
struct Manifest<'a> {
    name: &'a str,
    /// The way to Pleach's libraries.
    libraries: &'a str,
    /// Whether the project is a workspace of its own.
    is_root: bool,
}

impl Manifest<'_> {
    /// The way to one of the libraries, as a string of TOML.
    fn path_of(&self, library: &str) -> String {
        toml_edit::Value::from(format!("{}/{library}", self.libraries)).to_string()
    }
}

#[derive(Template)]
#[template(path = "new/build.rs.txt", escape = "none")]
struct BuildScript<'a> {
    name: &'a str,
}

#[derive(Template)]
#[template(path = "new/main.rs.txt", escape = "none")]
struct Main<'a> {
    name: &'a str,
}

#[derive(Template)]
#[template(path = "new/cases.rs.txt", escape = "none")]
struct Cases<'a> {
    name: &'a str,
}

pub(super) fn run(path: &Path) -> Result<()> {
    // `.` has a name only as part of a longer path.
    let full = path.canonicalize().unwrap_or_default();
    let name = path.file_name().or(full.file_name()).unwrap_or_default().to_string_lossy();
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '-';
    if !name.starts_with(|c: char| c.is_ascii_alphabetic()) || !name.chars().all(is_allowed) {
        let rule = "a letter, and then letters, digits, `-` and `_`";
        return Err(format!("`{name}` cannot name a Cargo package: write {rule}").into());
    }
    if RESERVED.contains(&&*name) {
        return Err(format!("`{name}` cannot name a Cargo package: the name is reserved").into());
    }
    if path.exists() && !fs::read_dir(path).is_ok_and(|mut entries| entries.next().is_none()) {
        return Err(format!("`{}` exists and is not an empty folder", path.display()).into());
    }
    let workspace = Workspace::around(&resolve(path).map_err(cannot("write to", path))?)?;
    let shared = workspace.as_ref().and_then(Workspace::libraries);
    let libraries = shared.as_deref().unwrap_or(VENDOR);
    let manifest = Manifest { name: &name, libraries, is_root: workspace.is_none() };
    create(path, &manifest).map_err(cannot("write to", path))?;
    let role = if workspace.is_some() { " as a member of the workspace" } else { "" };
    workspace.map(|workspace| workspace.join(shared.is_none())).transpose()?;
    let message = format!("Created `{}`{role}. Run `cargo test` in it.", path.display());
    Ok(write_output(|out| writeln!(out, "{}", escape_controls(&message)))?)
}

/// The full path, without links, that `path` will have once it exists.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    let mut resolved = PathBuf::new();
    for part in std::path::absolute(path)?.components() {
        match part {
            Component::ParentDir => _ = resolved.pop(),
            _ => resolved.push(part),
        }
        resolved = resolved.canonicalize().unwrap_or(resolved);
    }
    Ok(resolved)
}

/// Writes the project aside and moves it into place, so that a failure leaves no part of it.
fn create(path: &Path, manifest: &Manifest) -> io::Result<()> {
    let name = manifest.name;
    let folder = if path.exists() { path } else { folder_of(path) };
    fs::create_dir_all(folder)?;
    let stage = tempfile::Builder::new().prefix(".pleach-stage").tempdir_in(folder)?;
    let project = stage.path().join("project");
    let files = [
        ("Cargo.toml", manifest.to_string() + "\n"),
        ("build.rs", BuildScript { name }.to_string() + "\n"),
        (&format!("{name}.pleach"), include_str!("../../templates/new/language.pleach").to_owned()),
        ("src/main.rs", Main { name }.to_string() + "\n"),
        ("tests/cases.rs", Cases { name }.to_string() + "\n"),
        ("tests/sums.in", "1 + 2;\n10 - (3 + 4);\n".to_owned()),
        ("tests/sums.out", "3\n3\n".to_owned()),
    ];
    for (file, text) in files {
        bundle::write_file(&project.join(file), &text)?;
    }
    if manifest.is_root {
        fs::write(project.join("Cargo.lock"), bundle::lock_file())?;
        fs::write(project.join(".gitignore"), "/target\n")?;
    }
    if manifest.libraries == VENDOR {
        let vendor = project.join(VENDOR);
        bundle::unpack(&["framework", "spec", "codegen"], &vendor, Some(name))?;
        fs::write(vendor.join("README.md"), include_str!("../../templates/new/vendor.md"))?;
        // `cargo fmt --all` follows dependencies that have a path.
        fs::write(vendor.join("rustfmt.toml"), "disable_all_formatting = true\n")?;
    }
    if !path.exists() {
        return fs::rename(project, path);
    }
    // An existing folder is kept, since a shell may stand in it.
    fs::read_dir(project)?.try_for_each(|entry| {
        let entry = entry?;
        fs::rename(entry.path(), path.join(entry.file_name()))
    })
}
