//! From what an import asks for to the files that it means.
//!
//! A file is known by its *key*: its absolute path with every symbolic link followed. Its name
//! follows from the key alone, so it does not depend on which import found it first.

use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::{env, fs};

use rustc_hash::{FxHashMap, FxHashSet};

use super::locator::{Kind, Locator};

/// A file that an import means.
pub(super) enum Found {
    At(Arc<Path>),
    BuiltIn(String, &'static str),
}

/// Remembers answers, for any thread. It is not locked while the system is asked.
struct Cache<T>(Mutex<FxHashMap<OsString, T>>);

impl<T> Default for Cache<T> {
    fn default() -> Self {
        Cache(Mutex::default())
    }
}

impl<T: Clone> Cache<T> {
    fn get(&self, path: &Path, find: impl FnOnce() -> T) -> T {
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = lock().get(path.as_os_str()) {
            return known.clone();
        }
        let found = find();
        lock().entry(path.into()).or_insert(found).clone()
    }
}

#[derive(Default)]
pub(super) struct Finder {
    /// The `-I` folders, as they were given and as keys.
    folders: Vec<(PathBuf, Arc<Path>)>,
    /// The files whose text is in memory, whether they are on the disk or not.
    pub in_memory: FxHashSet<Arc<Path>>,
    folder_keys: Cache<Arc<Path>>,
    /// The key of each path, and whether a regular file is there.
    file_keys: Cache<(Arc<Path>, bool)>,
    /// The paths in each folder, sorted.
    listings: Cache<Arc<[PathBuf]>>,
}

impl Finder {
    pub fn add_folder(&mut self, folder: &Path) {
        self.folders.push((folder.to_owned(), self.folder_key(folder)));
    }

    #[cfg(feature = "lsp")]
    pub fn clear_folders(&mut self) {
        self.folders.clear();
    }

    pub fn folders(&self) -> impl Iterator<Item = &Path> {
        self.folders.iter().map(|folder| &*folder.0)
    }

    /// Forgets what the disk held.
    pub fn refresh(&mut self) {
        (self.folder_keys, self.file_keys, self.listings) = Default::default();
    }

    fn folder_key(&self, folder: &Path) -> Arc<Path> {
        self.folder_keys.get(folder, || canonical_folder(folder).into())
    }

    /// The key of the file at `path`, and whether it is a regular one on the disk.
    pub fn key(&self, path: &Path) -> (Arc<Path>, bool) {
        self.file_keys.get(path, || {
            let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else {
                return (self.folder_key(path), false);
            };
            // One question for each file, where following the whole path takes one for each part.
            let key = self.folder_key(folder).join(name);
            match fs::symlink_metadata(&key) {
                Ok(link) if link.is_symlink() => {
                    let target = fs::canonicalize(&key).unwrap_or(key);
                    (target.as_path().into(), target.is_file())
                }
                metadata => (key.into(), metadata.is_ok_and(|metadata| metadata.is_file())),
            }
        })
    }

    /// The key of the file at `path`, if there is one.
    pub fn existing(&self, path: &Path) -> Option<Arc<Path>> {
        let (key, is_on_disk) = self.key(path);
        (is_on_disk || self.in_memory.contains(&key)).then_some(key)
    }

    /// The folders in which `locator` is sought. `beside` is that of the importer.
    pub fn places<'a>(
        &'a self,
        locator: &'a Locator,
        beside: Option<&'a Path>,
    ) -> impl Iterator<Item = &'a Path> {
        let current = self.folders.is_empty().then_some(Path::new(""));
        let last = locator.last_folders.iter().map(Path::new);
        let beside = beside.filter(|_| locator.looks_beside);
        beside.into_iter().chain(self.folders()).chain(current).chain(last)
    }

    /// The files that `locator` means, or `None` if it is found nowhere.
    pub fn find(&self, locator: &Locator, beside: Option<&Path>) -> Option<Vec<Found>> {
        let mut paths = self.places(locator, beside).map(|folder| folder.join(&locator.path));
        let found = match &locator.kind {
            Kind::File => paths.find_map(|path| self.existing(&path)).map(|key| vec![key]),
            Kind::Folder { extension } => {
                paths.map(|path| self.files_in(&path, extension)).find(|files| !files.is_empty())
            }
            Kind::BuiltIn | Kind::Nothing => None,
        };
        match found {
            Some(keys) => Some(keys.into_iter().map(Found::At).collect()),
            None => Some(vec![Found::BuiltIn(locator.path.clone(), locator.text?)]),
        }
    }

    fn files_in(&self, folder: &Path, extension: &str) -> Vec<Arc<Path>> {
        let folder = self.folder_key(folder);
        let listing = self.listings.get(&folder, || {
            let on_disk = fs::read_dir(&folder).into_iter().flatten().flatten().map(|it| it.path());
            let in_memory = self.in_memory.iter().filter(|key| key.parent() == Some(&folder));
            let mut paths = Vec::from_iter(on_disk.chain(in_memory.map(|key| key.to_path_buf())));
            paths.sort();
            paths.into()
        });
        let wanted =
            listing.iter().filter(|path| path.extension().is_some_and(|it| it == extension));
        let mut seen = FxHashSet::default();
        wanted
            .filter_map(|path| self.existing(path))
            .filter(|key| seen.insert(key.clone()))
            .collect()
    }

    /// How messages show the file or folder with `key`: by its `-I` folder, or by the current one.
    pub fn shown_path(&self, key: &Path) -> PathBuf {
        let mut in_folders = self.folders.iter().filter_map(|(given, folder)| {
            let path = given.join(key.strip_prefix(folder).ok()?);
            Some(path.components().filter(|part| *part != Component::CurDir).collect())
        });
        in_folders.next().unwrap_or_else(|| {
            key.strip_prefix(self.folder_key(Path::new(""))).unwrap_or(key).to_owned()
        })
    }

    /// The path of a file below its `-I` folder or the current one, or else its last part.
    pub fn name(&self, key: &Path, named_as: Option<&Path>) -> String {
        // A named file that is a link keeps the name of the link.
        let link =
            named_as.and_then(|path| Some(self.folder_key(path.parent()?).join(path.file_name()?)));
        let current = self.folder_key(Path::new(""));
        let folders = || self.folders.iter().map(|folder| &folder.1).chain([&current]);
        let paths = || link.as_deref().into_iter().chain([key]);
        let below =
            folders().find_map(|folder| paths().find_map(|it| it.strip_prefix(folder).ok()));
        let last = || Path::new(link.as_deref().unwrap_or(key).file_name().unwrap_or_default());
        let parts = below.unwrap_or_else(last).iter().map(|part| part.to_string_lossy());
        Vec::from_iter(parts).join("/")
    }
}

/// Of a folder that does not exist, the part that does is followed and the rest taken as it reads.
fn canonical_folder(folder: &Path) -> PathBuf {
    let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    fs::canonicalize(folder).unwrap_or_else(|_| {
        let absolute = env::current_dir().unwrap_or_default().join(folder);
        let mut path = PathBuf::new();
        for part in absolute.components() {
            match part {
                Component::ParentDir => _ = path.pop(),
                part => path.push(part),
            }
            path = fs::canonicalize(&path).unwrap_or(path);
        }
        path
    })
}
