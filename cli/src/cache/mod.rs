//! The build cache: the framework, compiled once, and the programs compiled against it.
//!
//! | folder | holds |
//! | --- | --- |
//! | `frameworks/KEY/` | the libraries, for one version of the sources and one compiler |
//! | `cargo/` | where Cargo builds them, and programs that use other crates, under a lock |
//! | `syntaxes/KEY/` | the tree, the scanner and the parser of a large grammar, as a library |
//! | `increments/KEY/` | where rustc compiles one large specification time after time, under a lock |
//! | `programs/SUM` | an executable, named by its checksum |
//! | `index/KEY` | the checksum of the program for a specification, or for generated code; or link flags; or that a specification needs its whole tree |
//! | `library/SUM/` | a module of the library, for an editor to show |
//! | `scratch/` | work in progress |
//!
//! What no lock guards is made in `scratch/` and renamed into place, so runs may share the cache and may be
//! killed. What is taken out is checked, and made again if it is damaged. [`ownership`] says what
//! may be touched at all.

mod cargo;
mod compile;
mod dependencies;
mod framework;
mod increments;
mod library;
mod ownership;
mod program;
mod rustc_errors;
mod savings;
mod sources;
mod syntax;
mod toolchain;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::{Duration, SystemTime};
use std::{env, fs};

use pleach_framework::{MessageStyle, Renderer, describe_io_error, escape_controls};
use tempfile::TempDir;

use crate::failure::{Failure, Result};
pub(crate) use compile::Profile;

/// How many entries each folder keeps. Beyond that, those go that have long been unused.
const KEPT: &[(&str, usize)] = &[
    ("frameworks", 4),
    ("syntaxes", 50),
    ("increments", 10),
    ("programs", 500),
    ("index", 2000),
    ("scratch", 0),
];
/// An entry used more recently than this may be in use by another run.
const IN_USE: Duration = Duration::from_secs(60 * 60);

pub(crate) struct Cache {
    root: PathBuf,
    shows_progress: bool,
    /// Whether the framework has the feature `lsp`.
    has_lsp: bool,
}

impl Cache {
    /// The cache in `PLEACH_CACHE`, or else in the user's folder for caches.
    pub(crate) fn open(renderer: Renderer) -> Result<Self> {
        let variable =
            |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let shared = || {
            (variable("XDG_CACHE_HOME").or_else(|| variable("LOCALAPPDATA")))
                .or_else(|| Some(env::home_dir()?.join(".cache")))
        };
        let root = (variable("PLEACH_CACHE").or_else(|| Some(shared()?.join("pleach"))))
            .and_then(|root| std::path::absolute(root).ok())
            .ok_or_else(|| "there is no folder for the build cache; set PLEACH_CACHE".to_owned())?;
        let wants_progress = match env::var("CARGO_TERM_PROGRESS_WHEN").as_deref() {
            Ok("always") => true,
            Ok("never") => false,
            _ => io::stderr().is_terminal(),
        };
        let shows_progress = wants_progress && renderer.style != MessageStyle::Json;
        let named = Cache { root, shows_progress, has_lsp: false };
        Ok(Cache { root: ownership::marked_root(&named.root).map_err(named.trouble())?, ..named })
    }

    /// The same cache, for programs that are language servers too, or that are not.
    pub(crate) fn with_lsp(self, has_lsp: bool) -> Self {
        Cache { has_lsp, ..self }
    }

    /// Tells of a step that takes time, as Cargo does.
    fn progress(&self, verb: &str, object: &str) {
        if self.shows_progress {
            let _ = writeln!(io::stderr(), "{verb:>12} {}", escape_controls(object));
        }
    }

    fn trouble(&self) -> impl Fn(io::Error) -> Failure {
        |error| {
            let (root, reason) = (self.root.display(), describe_io_error(&error));
            let help = "PLEACH_CACHE can name another folder.";
            format!("cannot use the build cache in `{root}`: {reason}\n{help}").into()
        }
    }

    /// The cache's folder `name`, made if it is missing.
    fn folder(&self, name: &str) -> io::Result<PathBuf> {
        let path = self.root.join(name);
        // A file with any content would have kept the cache out of this root.
        if path.metadata().is_ok_and(|it| it.is_file() && it.len() == 0) {
            remove(&path);
        }
        fs::create_dir_all(&path).map(|()| path)
    }

    fn scratch(&self) -> io::Result<TempDir> {
        tempfile::Builder::new()
            .prefix(ownership::SCRATCH_PREFIX)
            .tempdir_in(self.folder("scratch")?)
    }

    /// Moves `made` to `folder/name`, in the place of whatever is there.
    fn install(&self, made: &Path, folder: &str, name: &str) -> io::Result<PathBuf> {
        let path = self.folder(folder)?.join(name);
        if path.is_dir() || made.is_dir() {
            remove(&path);
        }
        fs::rename(made, &path).map(|()| path)
    }

    fn write_index(&self, key: &str, text: &str) -> io::Result<()> {
        let scratch = self.scratch()?;
        let entry = scratch.path().join("entry");
        fs::write(&entry, text)?;
        self.install(&entry, "index", key).map(drop)
    }

    fn evict(&self) {
        for &(folder, kept) in KEPT {
            let entries = fs::read_dir(self.root.join(folder)).into_iter().flatten().flatten();
            let entries = entries.filter(|entry| ownership::is_entry_name(&entry.file_name()));
            let mut aged: Vec<(Duration, PathBuf)> = (entries.map(|entry| entry.path()))
                .filter_map(|path| {
                    Some((path.metadata().ok()?.modified().ok()?.elapsed().ok()?, path))
                })
                .collect();
            aged.sort();
            aged.iter()
                .skip(kept)
                .filter(|(age, _)| *age > IN_USE)
                .for_each(|(_, old)| remove(old));
        }
    }
}

/// Notes that an entry is in use. Failing only brings its eviction nearer.
fn touch(path: &Path) {
    let _ = fs::File::open(path).and_then(|file| file.set_modified(SystemTime::now()));
}

/// Removes a file or a folder. If that fails, whatever needs the place will say so.
fn remove(path: &Path) {
    let _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
}

/// 128 bits that stand for `value`, as a file name.
fn digest(value: impl Hash) -> String {
    let half = |salt: u8| {
        let mut hasher = DefaultHasher::new();
        (salt, &value).hash(&mut hasher);
        hasher.finish()
    };
    format!("{:016x}{:016x}", half(0), half(1))
}

fn checksum(path: &Path) -> io::Result<String> {
    fs::read(path).map(digest)
}

fn output_of(command: &mut Command) -> Result<Output> {
    command.output().map_err(|error| cannot_run(command, &error))
}

fn cannot_run(command: &Command, error: &io::Error) -> Failure {
    let (name, reason) = (command.get_program().display(), describe_io_error(error));
    format!("cannot run `{name}`: {reason}\nThis command needs a Rust toolchain.").into()
}
