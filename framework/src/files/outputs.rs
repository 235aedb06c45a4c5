//! Writes the output files into the folder that `-o` names, and nowhere else.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{FileView, Workspace};
use crate::describe_io_error;

/// Fewer files are not worth a thread.
const FILES_PER_THREAD: usize = 64;

pub(super) fn cannot_write(path: &Path) -> impl Fn(io::Error) -> String {
    move |error| format!("cannot write `{}`: {}", path.display(), describe_io_error(&error))
}

/// The names and contents of the output files of `file`.
fn outputs_of(file: FileView<'_>) -> impl Iterator<Item = (&str, &[u8])> {
    let has_printed = !file.output().is_empty() || file.written_files().next().is_none();
    let name = file.productive().and_then(|translation| translation.output_name.as_deref());
    let printed = name.filter(|_| has_printed).map(|name| (name, file.output()));
    printed.into_iter().chain(file.written_files())
}

/// Writes the outputs of the named files, and gives their paths. A bad name keeps all from it.
pub(super) fn write_all(workspace: &Workspace, folder: &Path) -> Result<Vec<PathBuf>, String> {
    let mut writers = FxHashMap::default();
    let mut outputs = Vec::new();
    for file in workspace.named_files() {
        for (name, content) in outputs_of(file) {
            let Some(below) = path_below(name) else {
                let (file, folder) = (file.path().display(), folder.display());
                return Err(format!(
                    "`{file}` names the output `{name}`, which is no file in `{folder}`"
                ));
            };
            if let Some(other) = writers.insert(below.clone(), file.path()) {
                let (other, file) = (other.display(), file.path().display());
                return Err(format!("`{other}` and `{file}` both name the output `{name}`"));
            }
            outputs.push((below, content));
        }
    }
    fs::create_dir_all(folder).map_err(cannot_write(folder))?;
    let mut folders = Folders::new(folder)?;
    let inputs = FxHashSet::from_iter(workspace.files().filter_map(FileView::real_path));
    for (below, _) in &outputs {
        let real = folders.make(below.parent().unwrap_or(Path::new("")))?;
        if inputs.contains(&*real.join(below.file_name().unwrap_or_default())) {
            return Err(format!(
                "`{}` is an input, so it is left alone",
                folder.join(below).display()
            ));
        }
    }
    outputs.iter_mut().for_each(|(path, _)| *path = folder.join(&path));
    write_in_parallel(&outputs, workspace.settings.threads)?;
    Ok(outputs.into_iter().map(|(path, _)| path).collect())
}

/// `name` as a path that only leads down.
fn path_below(name: &str) -> Option<PathBuf> {
    let parts = Path::new(name).components().filter(|part| *part != Component::CurDir);
    let path = PathBuf::from_iter(parts);
    let leads_down = path.components().all(|part| matches!(part, Component::Normal(_)));
    (leads_down && path.file_name().is_some()).then_some(path)
}

/// The folders that have been made below the output folder, each with its real path.
struct Folders<'a> {
    top: &'a Path,
    real_top: PathBuf,
    made: FxHashMap<PathBuf, PathBuf>,
}

impl<'a> Folders<'a> {
    fn new(top: &'a Path) -> Result<Self, String> {
        let real_top = fs::canonicalize(top).map_err(cannot_write(top))?;
        Ok(Folders {
            top,
            made: FxHashMap::from_iter([(PathBuf::new(), real_top.clone())]),
            real_top,
        })
    }

    /// Makes the folder `below` the top, one part at a time so that no link is followed out of it.
    fn make(&mut self, below: &Path) -> Result<&Path, String> {
        let missing = below.ancestors().take_while(|folder| !self.made.contains_key(*folder));
        for folder in Vec::from_iter(missing).into_iter().rev() {
            let shown = self.top.join(folder);
            let parent = &self.made[folder.parent().unwrap_or(Path::new(""))];
            let mut real = parent.join(folder.file_name().unwrap_or_default());
            match fs::create_dir(&real) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                    real = fs::canonicalize(real).map_err(cannot_write(&shown))?;
                }
                made => made.map_err(cannot_write(&shown))?,
            }
            if !real.starts_with(&self.real_top) {
                return Err(format!("`{}` leads out of `{}`", shown.display(), self.top.display()));
            }
            self.made.insert(folder.to_owned(), real);
        }
        Ok(&self.made[below])
    }
}

/// Writes all that it can, and tells of the first that it cannot.
fn write_in_parallel(outputs: &[(PathBuf, &[u8])], threads: usize) -> Result<(), String> {
    let write = |number, part: &[(PathBuf, &[u8])]| {
        let results = part.iter().map(|(path, content)| replace(path, content, number));
        Vec::from_iter(results.filter_map(Result::err))
    };
    let mut parts = outputs.chunks(outputs.len().div_ceil(threads).max(FILES_PER_THREAD));
    let first = parts.next().unwrap_or_default();
    let failures = std::thread::scope(|scope| {
        let spawn = |(number, part)| {
            let thread =
                std::thread::Builder::new().spawn_scoped(scope, move || write(number, part));
            (thread, number, part)
        };
        let others = Vec::from_iter((1..).zip(parts).map(spawn));
        let mut failures = write(0, first);
        for (thread, number, part) in others {
            let joined = thread.ok().and_then(|thread| thread.join().ok());
            failures.extend(joined.unwrap_or_else(|| write(number, part)));
        }
        failures
    });
    failures.into_iter().next().map_or(Ok(()), Err)
}

/// Writes aside and then renames, so that `path` is never half written. A link there is replaced.
///
/// Threads that write at the same time have different `writer` numbers.
pub(super) fn replace(path: &Path, content: &[u8], writer: usize) -> Result<(), String> {
    let aside = path.with_file_name(format!(".pleach-{}-{writer}.tmp", std::process::id()));
    let mut file = File::create_new(&aside).map_err(cannot_write(path))?;
    let written = file.write_all(content);
    drop(file);
    written.and_then(|()| fs::rename(&aside, path)).map_err(|error| {
        let _ = fs::remove_file(&aside);
        cannot_write(path)(error)
    })
}
