//! The files of the language in the folders of a workspace, and which of them have changed.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use walkdir::WalkDir;

/// This keeps the search finite in a workspace as large as a whole disk.
const MAX_ENTRIES: usize = 500_000;

/// When a file was written, and how long it is.
type Stamp = (Option<SystemTime>, u64);

#[derive(Default)]
pub(super) struct Disk {
    /// Each without links, and as the editor or the command line spells it.
    folders: Vec<(PathBuf, PathBuf)>,
    extensions: Vec<OsString>,
    members: BTreeMap<PathBuf, Stamp>,
    /// What the last search of all folders took.
    pub search_time: Duration,
}

/// `path` without links, also if its last parts do not exist.
pub(super) fn resolved(path: &Path) -> PathBuf {
    let through = |ancestor: &Path| {
        let mut resolved = ancestor.canonicalize().ok()?;
        resolved.extend(path.strip_prefix(ancestor).ok()?);
        Some(resolved)
    };
    path.ancestors().find_map(through).unwrap_or_else(|| path.to_owned())
}

/// Whether a file or a folder of this name holds what tools keep, and not what the user writes.
fn is_left_out(name: &OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".") || name == "target" || name == "node_modules"
}

impl Disk {
    pub(super) fn set_folders<'a>(&mut self, folders: impl Iterator<Item = &'a PathBuf>) {
        let absolute = folders.filter_map(|folder| std::path::absolute(folder).ok());
        self.folders = absolute.map(|folder| (resolved(&folder), folder)).collect();
    }

    pub(super) fn folders(&self) -> Vec<PathBuf> {
        self.folders.iter().map(|(folder, _)| folder.clone()).collect()
    }

    /// Takes files with `extension` for members from now on, and says whether that is new.
    pub(super) fn add_extension(&mut self, extension: &OsStr) -> bool {
        let is_new = !self.extensions.iter().any(|known| known.eq_ignore_ascii_case(extension));
        self.extensions.extend(is_new.then(|| extension.to_owned()));
        is_new
    }

    pub(super) fn is_member(&self, path: &Path) -> bool {
        self.members.contains_key(path)
    }

    /// The path by which the editor knows a file: its folder may be a link.
    pub(super) fn spelling(&self, path: &Path) -> PathBuf {
        let respell = |(folder, spelled): &(PathBuf, PathBuf)| {
            let has_dots = spelled.iter().any(|part| part == "..");
            Some(spelled.join(path.strip_prefix(folder).ok().filter(|_| !has_dots)?))
        };
        self.folders.iter().rev().find_map(respell).unwrap_or_else(|| path.to_owned())
    }

    /// Whether `path` lies where members are looked for.
    pub(super) fn covers(&self, path: &Path) -> bool {
        let mut below = self.folders.iter().filter_map(|it| path.strip_prefix(&it.0).ok());
        below.any(|rest| !rest.iter().any(is_left_out))
    }

    /// Searches all folders, and gives the members that were made, changed or deleted.
    pub(super) fn search(&mut self) -> Vec<PathBuf> {
        let start = Instant::now();
        let found = self.folders.iter().flat_map(|(folder, _)| self.walk(folder)).collect();
        let known = std::mem::take(&mut self.members);
        let changed = self.replace(known, found);
        self.search_time = start.elapsed();
        changed
    }

    /// The same for one file or folder.
    pub(super) fn search_at(&mut self, path: &Path) -> Vec<PathBuf> {
        let found = if self.covers(path) { self.walk(path).collect() } else { BTreeMap::new() };
        // Paths sort by their parts, so those below a folder follow it directly.
        let below = self.members.range(path.to_owned()..).map(|(member, _)| member.clone());
        let below = Vec::from_iter(below.take_while(|member| member.starts_with(path)));
        let known = below.iter().filter_map(|member| self.members.remove_entry(member)).collect();
        self.replace(known, found)
    }

    fn replace(
        &mut self,
        mut known: BTreeMap<PathBuf, Stamp>,
        found: BTreeMap<PathBuf, Stamp>,
    ) -> Vec<PathBuf> {
        let differing = found.iter().filter(|(path, stamp)| known.remove(*path) != Some(**stamp));
        let mut changed = Vec::from_iter(differing.map(|(path, _)| path.clone()));
        changed.extend(known.into_keys());
        self.members.extend(found);
        changed
    }

    fn walk(&self, start: &Path) -> impl Iterator<Item = (PathBuf, Stamp)> {
        let entries = (WalkDir::new(start).into_iter())
            .filter_entry(|entry| entry.depth() == 0 || !is_left_out(entry.file_name()))
            .take(if self.extensions.is_empty() { 0 } else { MAX_ENTRIES });
        entries.flatten().filter_map(|entry| {
            let extension = entry.path().extension().filter(|_| entry.file_type().is_file())?;
            self.extensions.iter().find(|known| known.eq_ignore_ascii_case(extension))?;
            let metadata = entry.metadata().ok()?;
            Some((entry.into_path(), (metadata.modified().ok(), metadata.len())))
        })
    }
}
