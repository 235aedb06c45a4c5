//! What is known of each file, and which of it still holds.
//!
//! An edit makes its file *dirty* and all that import it, directly or not, *suspect*. A suspect
//! file is translated again only if an interface that it read has changed since, which is known
//! once its imports are *fresh*. So the importers of a file that is not fresh are never fresh.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::claims::{Claim, Claims, Clashes};
use super::finder::{Finder, Found};
use super::interface::{FileId, Interface};
use super::job::Translation;
use super::session::Request;
use crate::Source;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Freshness {
    Fresh,
    Suspect,
    Dirty,
}

/// Where a file's text comes from.
#[derive(Clone)]
pub(super) enum Origin {
    Disk,
    Text(Arc<str>),
    /// Not yet decoded.
    Bytes(Arc<[u8]>),
    BuiltIn(&'static str),
}

/// One import, and what it was found to mean: `None` for nothing.
#[derive(Clone)]
pub(super) struct Import {
    pub request: Request,
    pub files: Option<Vec<FileId>>,
}

pub(super) struct Entry {
    pub key: Arc<Path>,
    pub origin: Origin,
    /// Whether the host has told of its deletion since it was last translated.
    pub was_deleted: bool,
    /// The path by which it was first asked for, unless it is only imported.
    pub named_as: Option<PathBuf>,
    /// How messages show it.
    pub path: PathBuf,
    pub name: String,
    pub source: OnceLock<Arc<Source>>,
    pub freshness: Freshness,
    pub imports: Vec<Import>,
    pub importers: FxHashSet<FileId>,
    /// The files of the cycle that it was last translated in, if any.
    pub cycle: Option<Arc<[FileId]>>,
    /// `None` before the first translation, and while nothing needs the file.
    pub translation: Option<Translation>,
    pub interface: Arc<Interface>,
    /// The revisions in which it was last fresh, and in which these parts last changed.
    pub verified_at: u64,
    pub content_changed_at: u64,
    pub excuses_changed_at: u64,
}

impl Entry {
    pub fn imported_files(&self) -> impl Iterator<Item = FileId> {
        self.imports.iter().flat_map(|import| import.files.iter().flatten().copied())
    }

    pub fn claims(&self) -> &[Claim] {
        self.translation.as_ref().map_or(&[], |translation| &translation.claims)
    }

    /// The folder in which its imports are sought first.
    pub fn folder(key: &Path) -> Option<&Path> {
        key.parent().filter(|_| key.is_absolute())
    }
}

impl Origin {
    /// Reads the file with `key`, which messages show as `path`.
    pub fn read(&self, key: &Path, path: &Path, tab_stop: u32) -> io::Result<Source> {
        let name = path.display().to_string();
        let source = match self {
            Origin::Text(text) => Source::new(name, &**text),
            Origin::Bytes(bytes) => Source::decode(name, bytes.to_vec()),
            Origin::BuiltIn(text) => Source::new(name, *text),
            Origin::Disk => {
                let file = File::open(key)?;
                let metadata = file.metadata()?;
                if !metadata.is_file() || metadata.len() >= Source::MAX_BYTES as u64 {
                    return Ok(Source::from_reader(name, file)?.with_tab_stop(tab_stop));
                }
                let mut bytes = Vec::with_capacity(metadata.len() as usize + 1);
                file.take(Source::MAX_BYTES as u64).read_to_end(&mut bytes)?;
                Source::decode(name, bytes)
            }
        };
        Ok(source.with_tab_stop(tab_stop))
    }
}

#[derive(Default)]
pub(super) struct Store {
    entries: Vec<Entry>,
    ids: FxHashMap<Arc<Path>, FileId>,
    /// The files that were asked for, in that order.
    pub named: Vec<FileId>,
    /// Those of them that are not fresh, and perhaps others.
    pub stale_named: Vec<FileId>,
    /// Whether a file may no longer be needed.
    pub may_have_garbage: bool,
    pub revision: u64,
    pub claims: Claims,
    pub clashes: FxHashMap<FileId, Clashes>,
}

impl std::ops::Index<FileId> for Store {
    type Output = Entry;

    fn index(&self, file: FileId) -> &Entry {
        &self.entries[file.index()]
    }
}

impl std::ops::IndexMut<FileId> for Store {
    fn index_mut(&mut self, file: FileId) -> &mut Entry {
        &mut self.entries[file.index()]
    }
}

/// The key of a built-in file, which is no absolute path and so no other file's.
fn built_in_key(name: &str) -> Arc<Path> {
    Path::new(&format!("<{name}>")).into()
}

impl Store {
    pub fn all(&self) -> impl Iterator<Item = FileId> + use<> {
        (0..self.entries.len() as u32).map(FileId)
    }

    pub fn find(&self, key: &Path) -> Option<FileId> {
        self.ids.get(key).copied()
    }

    pub fn find_found(&self, found: &Found) -> Option<FileId> {
        match found {
            Found::At(key) => self.find(key),
            Found::BuiltIn(name, _) => self.find(&built_in_key(name)),
        }
    }

    /// The entry of a file, which is made if there is none.
    pub fn enter(&mut self, found: Found, finder: &Finder) -> FileId {
        if let Some(file) = self.find_found(&found) {
            return file;
        }
        let file = FileId(self.entries.len() as u32);
        let (key, origin, name) = match found {
            Found::At(key) => (key, Origin::Disk, String::new()),
            Found::BuiltIn(name, text) => (built_in_key(&name), Origin::BuiltIn(text), name),
        };
        self.ids.insert(key.clone(), file);
        self.entries.push(Entry {
            path: key.to_path_buf(),
            key,
            origin,
            was_deleted: false,
            named_as: None,
            name,
            source: OnceLock::new(),
            freshness: Freshness::Dirty,
            imports: Vec::new(),
            importers: FxHashSet::default(),
            cycle: None,
            translation: None,
            interface: Arc::default(),
            verified_at: 0,
            content_changed_at: 0,
            excuses_changed_at: 0,
        });
        self.rename(file, finder);
        file
    }

    /// Works out the path and the name of `file` again.
    pub fn rename(&mut self, file: FileId, finder: &Finder) {
        let entry = &mut self[file];
        if matches!(entry.origin, Origin::BuiltIn(_)) {
            return;
        }
        let path = entry.named_as.clone().unwrap_or_else(|| finder.shown_path(&entry.key));
        let name = finder.name(&entry.key, entry.named_as.as_deref());
        if (&path, &name) != (&entry.path, &entry.name) {
            (entry.path, entry.name) = (path, name);
            self.change_text(file);
        }
    }

    pub fn change_text(&mut self, file: FileId) {
        self[file].source.take();
        self.make_dirty(file);
    }

    pub fn make_dirty(&mut self, file: FileId) {
        let was_fresh = self[file].freshness == Freshness::Fresh;
        self[file].freshness = Freshness::Dirty;
        let mut newly_stale = Vec::from_iter(was_fresh.then_some(file));
        while let Some(file) = newly_stale.pop() {
            self.stale_named.extend(self[file].named_as.is_some().then_some(file));
            let importers = std::mem::take(&mut self[file].importers);
            for &importer in &importers {
                if self[importer].freshness == Freshness::Fresh {
                    self[importer].freshness = Freshness::Suspect;
                    newly_stale.push(importer);
                }
            }
            self[file].importers = importers;
        }
    }

    pub fn set_imports(&mut self, file: FileId, imports: Vec<Import>) {
        let before = Vec::from_iter(self[file].imported_files());
        self[file].imports = imports;
        let after = Vec::from_iter(self[file].imported_files());
        if before != after {
            self.may_have_garbage |= !before.is_empty();
            for imported in before {
                self[imported].importers.remove(&file);
            }
            for imported in after {
                self[imported].importers.insert(file);
            }
        }
    }

    /// Whether something has changed that the last translation of `file` read.
    pub fn is_outdated(&self, file: FileId) -> bool {
        let Entry { translation, freshness, verified_at, .. } = &self[file];
        let Some(translation) = translation.as_ref().filter(|_| *freshness != Freshness::Dirty)
        else {
            return true;
        };
        translation.interfaces_read.iter().any(|&it| self[it].content_changed_at > *verified_at)
            || translation.unclaimed.iter().any(|&hash| self.claims.has(hash))
            || translation.excuses_read.iter().any(|&it| self[it].excuses_changed_at > *verified_at)
    }

    pub fn record(&mut self, file: FileId, translation: Translation, interface: Interface) {
        let (revision, entry) = (self.revision, &mut self.entries[file.index()]);
        self.claims.replace(file, entry.claims(), &translation.claims);
        if entry.translation.is_none() || entry.interface.content != interface.content {
            entry.content_changed_at = revision;
        }
        if entry.interface.excuses != interface.excuses {
            entry.excuses_changed_at = revision;
        }
        entry.was_deleted = false;
        entry.translation = Some(translation);
        entry.interface = Arc::new(interface);
    }

    /// The named files and all that they import. Each comes after its imports, but for cycles.
    pub fn needed(&self) -> Vec<FileId> {
        let mut is_new = vec![true; self.entries.len()];
        let enters = |file: FileId| std::mem::take(&mut is_new[file.index()]);
        self.imports_first(self.named.iter().copied(), enters)
    }

    /// Follows the imports from `starts` into each file that it `enters`, and lists those as it
    /// leaves them.
    pub fn imports_first(
        &self,
        starts: impl Iterator<Item = FileId>,
        mut enters: impl FnMut(FileId) -> bool,
    ) -> Vec<FileId> {
        let (mut order, mut path) = (Vec::new(), Vec::new());
        for start in starts {
            let mut next = Some(start);
            loop {
                if let Some(file) = next.filter(|&file| enters(file)) {
                    path.push((file, self[file].imported_files()));
                }
                let Some((file, imports)) = path.last_mut() else { break };
                next = imports.next();
                if next.is_none() {
                    order.push(*file);
                    path.pop();
                }
            }
        }
        order
    }

    /// Frees the files that nothing needs any more, and lists them.
    pub fn drop_garbage(&mut self) -> Vec<FileId> {
        let needed = FxHashSet::from_iter(self.needed());
        let mut dropped = Vec::new();
        for file in self.all().filter(|file| !needed.contains(file)) {
            self.set_imports(file, Vec::new());
            let (revision, entry) = (self.revision, &mut self.entries[file.index()]);
            self.claims.replace(file, entry.claims(), &[]);
            entry.source.take();
            entry.freshness = Freshness::Dirty;
            if entry.translation.take().is_some() {
                (entry.cycle, entry.interface) = Default::default();
                entry.content_changed_at = revision;
                dropped.push(file);
            }
        }
        self.may_have_garbage = false;
        dropped
    }
}

/// The files that an import of `importer` means, given what was `found` for it.
pub(super) fn files_meant(
    request: &Request,
    importer: FileId,
    found: impl Iterator<Item = FileId>,
) -> Vec<FileId> {
    let is_folder = matches!(request.locator.kind, super::locator::Kind::Folder { .. });
    found.filter(|&file| file != importer || !(request.is_implicit || is_folder)).collect()
}
