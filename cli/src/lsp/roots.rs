//! Which specifications a file is part of. A part says nothing of the files that include it, so
//! they are looked for: in the workspace, beside the file, and in the folders above it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use pleach_framework::Source;
use pleach_framework::lsp::Editor;
use pleach_spec::read;
use walkdir::{DirEntry, WalkDir};

use super::reading::{Reading, is_same_file, path_of};
use super::site::declares;

/// The folder of an open file and those above it that are searched even outside the workspace.
const NEAR_FOLDERS: usize = 3;
/// These keep the search short in a workspace as large as a home folder.
const MAX_ENTRIES: usize = 20_000;
const MAX_FILE_BYTES: usize = 4 << 20;
/// How many specifications are checked for one file.
const MAX_ROOTS: usize = 8;

/// The files that may include an open one.
#[derive(Default)]
pub(super) struct Neighbours {
    /// Their texts on disk, as of the editor's `files_revision`.
    saved: BTreeMap<PathBuf, Source>,
    files_revision: u64,
}

fn has_extension<'a>(path: &Path, mut extensions: impl Iterator<Item = &'a str>) -> bool {
    path.extension().is_some_and(|own| extensions.any(|known| own.eq_ignore_ascii_case(known)))
}

impl Neighbours {
    /// The first files of the specifications that the file at `path` is part of, the nearest first.
    pub(super) fn roots(&mut self, editor: &Editor, path: &Path) -> Vec<PathBuf> {
        self.refresh(editor);
        let mut texts: BTreeMap<PathBuf, &str> =
            self.saved.iter().map(|(path, source)| (path.clone(), source.text())).collect();
        texts.extend(editor.documents.values().map(|it| (path_of(it), it.text.as_str())));

        let (mut roots, mut pending) = (Vec::<PathBuf>::new(), vec![path.to_owned()]);
        let mut seen = BTreeSet::from([path.to_owned()]);
        while let Some(part) = pending.pop() {
            let includers = includers(editor, &texts, &part);
            if includers.is_empty()
                && has_extension(&part, read::extensions())
                && !roots.iter().any(|root| is_same_file(root, &part))
            {
                roots.push(part);
            }
            pending.extend(includers.into_iter().filter(|it| seen.insert(it.clone())));
        }
        let shared = |root: &Path| root.iter().zip(path).take_while(|(a, b)| a == b).count();
        roots.sort_by_key(|root| (std::cmp::Reverse(shared(root)), root.clone()));
        roots.truncate(MAX_ROOTS);
        roots
    }

    fn refresh(&mut self, editor: &Editor) {
        if std::mem::replace(&mut self.files_revision, editor.files_revision) == self.files_revision
        {
            return;
        }
        let open = Vec::from_iter(editor.documents.values().map(path_of));
        let near = open.iter().flat_map(|path| path.ancestors().skip(1).take(NEAR_FOLDERS));
        let near = BTreeSet::from_iter(near).into_iter().map(|it| WalkDir::new(it).max_depth(1));
        let is_searched = |entry: &DirEntry| {
            let name = entry.file_name().to_string_lossy();
            entry.depth() == 0
                || !(name.starts_with('.') || name == "target" || name == "node_modules")
        };
        let walks = near.chain(editor.folders.iter().map(WalkDir::new));
        let entries =
            walks.flat_map(|it| it.into_iter().filter_entry(is_searched).take(MAX_ENTRIES));
        let paths = entries.flatten().map(DirEntry::into_path).filter(|it| can_include(it));
        self.saved = (BTreeSet::from_iter(paths).into_iter().filter(|path| path.is_file()))
            .filter_map(|it| Some((it.clone(), Source::read_at_most(&it, MAX_FILE_BYTES).ok()?)))
            .collect();
    }
}

fn can_include(path: &Path) -> bool {
    has_extension(path, read::extensions())
}

/// Those of `texts` that name `part` and read it. A file that names its language stands alone,
/// and of files that read each other neither includes the other.
fn includers(editor: &Editor, texts: &BTreeMap<PathBuf, &str>, part: &Path) -> Vec<PathBuf> {
    if texts.get(part).is_some_and(|text| declares(text, "language")) {
        return Vec::new();
    }
    let name = part.file_name().unwrap_or_default().to_string_lossy();
    let reads = |whole, part| {
        Reading::new(editor, whole, &read::Options::default())
            .is_some_and(|it| it.file(part).is_some())
    };
    (texts.iter().filter(|(other, text)| can_include(other) && text.contains(&*name)))
        .filter(|(other, _)| reads(other, part) && !reads(part, other))
        .map(|(other, _)| other.clone())
        .collect()
}
