//! The files of a program, as a host sets them and asks about them.

use std::fmt;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::finder::{Finder, Found};
use super::interface::FileId;
use super::settings::{Settings, Translator};
use super::store::{Entry, Freshness, Origin, Store, files_meant};
use super::view::{FileView, Trial};
use super::{Observer, clashes, update};

/// The files of a program, with what has come of each. Generated code makes one with `workspace()`.
///
/// [`add`](Workspace::add) names the files that are wanted, and [`update`](Workspace::update)
/// translates them with all that they import. After an edit it translates that file again, and its
/// importers only if its interface has changed.
///
/// ```
/// # use pleach_framework::files::{Workspace, plumbing::Translator};
/// # fn workspace() -> Workspace {
/// #     Workspace::new(Translator::new("echo", 1, |job| job.alone(|source, _| {
/// #         pleach_framework::Context::with_text(source.text(), |cx| cx.print(cx.source().text()))
/// #     })))
/// # }
/// // The generated module has the function `workspace`. This language copies its input.
/// let mut workspace = workspace();
/// workspace.add("main.echo");
/// let main = workspace.set_text("main.echo", "not saved yet");
/// workspace.update();
/// assert_eq!(workspace.file(main).output(), b"not saved yet");
/// ```
pub struct Workspace {
    pub(super) settings: Settings,
    pub(super) store: Store,
    /// Whether an import may now mean another file.
    has_new_layout: bool,
}

/// What an update did.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Changes {
    /// The files that were translated, or in which claims to a name meet otherwise than before,
    /// ordered by their paths.
    pub translated: Vec<FileId>,
    /// The files that are no longer named or imported.
    pub dropped: Vec<FileId>,
    /// Whether it was cancelled before its end.
    pub is_unfinished: bool,
}

/// An option that the specification does not declare, or a value that it cannot take.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OptionError(String);

impl fmt::Display for OptionError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for OptionError {}

impl Workspace {
    /// One without files.
    #[doc(hidden)]
    pub fn new(translator: Translator) -> Self {
        let threads = std::thread::available_parallelism().map_or(1, NonZero::get);
        let (finder, options) = (Finder::default(), Default::default());
        let settings = Settings {
            translator,
            finder,
            threads,
            keeps_texts: true,
            has_streams: false,
            options,
        };
        Workspace { settings, store: Store::default(), has_new_layout: false }
    }

    /// Sets the most threads that an update uses. At first that is one for each core.
    pub fn set_threads(&mut self, count: usize) {
        self.settings.threads = count.max(1);
    }

    /// Adds a folder in which imports are sought, as `-I` does.
    pub fn add_folder(&mut self, folder: impl AsRef<Path>) {
        self.settings.finder.add_folder(folder.as_ref());
        self.follow_folders();
    }

    /// Puts `folders` in the place of those that have been added.
    #[cfg(feature = "lsp")]
    pub(crate) fn set_folders(&mut self, folders: &[PathBuf]) {
        self.settings.finder.clear_folders();
        folders.iter().for_each(|folder| self.settings.finder.add_folder(folder));
        self.follow_folders();
    }

    fn follow_folders(&mut self) {
        self.has_new_layout = true;
        for file in self.store.all() {
            self.store.rename(file, &self.settings.finder);
            // The message for a missing import lists the folders.
            if self.store[file].imports.iter().any(|import| import.files.is_none()) {
                self.store.make_dirty(file);
            }
        }
    }

    /// The folders that have been added.
    pub fn folders(&self) -> impl Iterator<Item = &Path> {
        self.settings.finder.folders()
    }

    /// Gives an option of the specification these values, as `--name VALUE` does. A flag's is `true`.
    pub fn set_option(&mut self, name: &str, values: &[&str]) -> Result<(), OptionError> {
        let declared = self.settings.translator.options.iter().find(|option| option.name == name);
        let declared =
            declared.ok_or_else(|| OptionError(format!("there is no option `--{name}`")))?;
        for value in values {
            let refuse =
                |reason| OptionError(format!("`{value}` is no value for `--{name}`: {reason}"));
            (declared.check)(value).map_err(refuse)?;
        }
        if self.settings.option(name) != values {
            self.settings
                .options
                .insert(declared.name, values.iter().map(|&it| it.into()).collect());
            self.store.all().for_each(|file| self.store.make_dirty(file));
        }
        Ok(())
    }

    /// Asks for a file to be translated. If there is none at `path`, it is sought in the folders.
    pub fn add(&mut self, path: impl AsRef<Path>) -> FileId {
        let (path, finder) = (path.as_ref(), &self.settings.finder);
        let is_here = finder.existing(path).is_some() || path.exists();
        let others = finder.folders().filter(|_| !is_here).map(|folder| folder.join(path));
        let found = Vec::from_iter(others).into_iter().find(|it| finder.existing(it).is_some());
        let path = found.unwrap_or_else(|| path.to_owned());
        let file = self.store.enter(Found::At(finder.key(&path).0), finder);
        if self.store[file].named_as.is_none() {
            self.store.named.push(file);
            self.store.stale_named.push(file);
            self.set_named_as(file, Some(path));
        }
        file
    }

    /// Takes back [`Workspace::add`]. The file stays if another imports it.
    pub fn remove(&mut self, path: impl AsRef<Path>) {
        if let Some(file) =
            self.entry_at(path.as_ref()).filter(|&it| self.store[it].named_as.is_some())
        {
            self.store.named.retain(|&named| named != file);
            self.store.may_have_garbage = true;
            self.set_named_as(file, None);
        }
    }

    fn set_named_as(&mut self, file: FileId, path: Option<PathBuf>) {
        self.store[file].named_as = path;
        self.store.rename(file, &self.settings.finder);
        self.store.make_dirty(file);
    }

    /// Takes `text` for the file at `path`, whatever the disk holds. The file need not exist.
    pub fn set_text(&mut self, path: impl AsRef<Path>, text: impl Into<Arc<str>>) -> FileId {
        self.set_origin(path.as_ref(), Origin::Text(text.into()))
    }

    pub(super) fn set_origin(&mut self, path: &Path, origin: Origin) -> FileId {
        let finder = &mut self.settings.finder;
        let key = finder.key(path).0;
        let is_new_in_memory = finder.in_memory.insert(key.clone());
        if is_new_in_memory {
            finder.refresh();
        }
        let file = self.store.enter(Found::At(key), finder);
        let was_there = self.was_there(file);
        let entry = &mut self.store[file];
        let is_same = match (&origin, &entry.origin, entry.source.get()) {
            (Origin::Text(new), Origin::Text(old), _) => new == old,
            (Origin::Text(new), _, Some(old)) => **new == *old.text() && old.warning().is_none(),
            _ => false,
        };
        entry.origin = origin;
        self.has_new_layout |= is_new_in_memory && !was_there;
        if !is_same {
            self.store.change_text(file);
        }
        file
    }

    /// Reads the file at `path` from the disk again, where it has been changed, made or deleted.
    ///
    /// This also takes back [`Workspace::set_text`].
    pub fn reload(&mut self, path: impl AsRef<Path>) {
        let (path, finder) = (path.as_ref(), &mut self.settings.finder);
        finder.refresh();
        let (key, is_there) = finder.key(path);
        finder.in_memory.remove(&key);
        let file = self.store.find(&key);
        let stays = is_there && !path.is_symlink() && file.is_some_and(|it| self.was_there(it));
        self.has_new_layout |= !stays;
        if let Some(file) = file {
            self.store[file].origin = Origin::Disk;
            self.store[file].was_deleted |= !is_there;
            self.store.change_text(file);
        }
    }

    /// Whether the last update found `file`, so that no import can have missed it.
    fn was_there(&self, file: FileId) -> bool {
        let entry = &self.store[file];
        let was_read =
            entry.translation.is_some() && entry.interface.content.read_failure.is_none();
        was_read && !entry.was_deleted
    }

    /// Translates what is needed to bring all files up to date.
    pub fn update(&mut self) -> Changes {
        self.update_with(&())
    }

    /// As [`Workspace::update`], watched by `observer`.
    pub fn update_with(&mut self, observer: &dyn Observer) -> Changes {
        if std::mem::take(&mut self.has_new_layout) {
            self.find_imports_again();
        }
        self.store.revision += 1;
        self.forget_fresh_named();
        let mut translated = update::run(&mut self.store, &self.settings, observer);
        self.forget_fresh_named();
        // What was asked of the disk holds for one update.
        self.settings.finder.refresh();
        let is_unfinished = !self.store.stale_named.is_empty();
        let may_drop = self.store.may_have_garbage && !is_unfinished;
        let dropped = if may_drop { self.store.drop_garbage() } else { Vec::new() };
        translated.extend(self.find_clashes().into_iter().filter(|file| !dropped.contains(file)));
        translated.sort_by_key(|&file| (self.store[file].path.as_os_str(), file));
        translated.dedup();
        Changes { translated, dropped, is_unfinished }
    }

    /// Checks the claims to names, and lists the files for which that has changed anything.
    fn find_clashes(&mut self) -> Vec<FileId> {
        let clashes = clashes::find_clashes(&self.store);
        let earlier = std::mem::replace(&mut self.store.clashes, clashes);
        let files = earlier.keys().chain(self.store.clashes.keys()).copied();
        files.filter(|file| earlier.get(file) != self.store.clashes.get(file)).collect()
    }

    fn forget_fresh_named(&mut self) {
        let mut stale = std::mem::take(&mut self.store.stale_named);
        let mut seen = FxHashSet::default();
        stale.retain(|&file| {
            let Entry { named_as, freshness, .. } = &self.store[file];
            named_as.is_some() && *freshness != Freshness::Fresh && seen.insert(file)
        });
        self.store.stale_named = stale;
    }

    /// Makes each file dirty that has an import which now means something else.
    fn find_imports_again(&mut self) {
        for file in self.store.all() {
            let Entry { key, imports, .. } = &self.store[file];
            let has_moved = imports.iter().any(|import| {
                let found = self.settings.finder.find(&import.request.locator, Entry::folder(key));
                let id = |found| self.store.find_found(found).unwrap_or(FileId::APART);
                let meant =
                    found.as_ref().map(|it| files_meant(&import.request, file, it.iter().map(id)));
                meant != import.files
            });
            if has_moved {
                self.store.make_dirty(file);
            }
        }
    }

    fn entry_at(&self, path: &Path) -> Option<FileId> {
        self.store.find(path).or_else(|| self.store.find(&self.settings.finder.key(path).0))
    }

    /// What the last update found for `file`.
    ///
    /// # Panics
    /// If `file` is from another workspace.
    pub fn file(&self, file: FileId) -> FileView<'_> {
        FileView::new(&self.settings, &self.store, file)
    }

    /// Translates `text` in the place of `file`, against the interfaces as they are. Nothing changes.
    ///
    /// An import of a file that the workspace has not translated fails without a message.
    pub fn try_text(&self, file: FileId, text: &str, observer: &dyn Observer) -> Trial<'_> {
        Trial::new(&self.settings, &self.store, file, text, observer)
    }

    /// The file at `path`, if it is named or imported.
    pub fn find(&self, path: impl AsRef<Path>) -> Option<FileView<'_>> {
        let is_needed = |entry: &Entry| entry.named_as.is_some() || entry.translation.is_some();
        let file = self.entry_at(path.as_ref()).filter(|&file| is_needed(&self.store[file]));
        file.map(|file| self.file(file))
    }

    /// The named files, in the order in which they were added.
    pub fn named_files(&self) -> impl Iterator<Item = FileView<'_>> {
        self.store.named.iter().map(|&file| self.file(file))
    }

    /// The named files and all that they import, each after its imports.
    pub fn files(&self) -> impl Iterator<Item = FileView<'_>> {
        self.store.needed().into_iter().map(|file| self.file(file))
    }
}

impl fmt::Debug for Workspace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Workspace({} named files)", self.store.named.len())
    }
}
