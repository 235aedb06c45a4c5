//! The Cargo workspace around a new project: finding it, and joining it as `cargo new` does.

use std::fs;
use std::path::{Component, Path, PathBuf};

use toml_edit::{Array, DocumentMut, Item};
use walkdir::WalkDir;

use crate::failure::{Result, cannot};
use crate::paths::replace_file;

/// How far below a workspace's root a copy of Pleach's libraries is looked for.
const MAX_DEPTH: usize = 6;

/// A workspace that a new project is to be a member of.
pub(super) struct Workspace {
    root: PathBuf,
    manifest: DocumentMut,
    /// The project's folder, from the root.
    member: PathBuf,
}

impl Workspace {
    /// The one that Cargo would take the folder `project`, a full path without links, to be in.
    pub(super) fn around(project: &Path) -> Result<Option<Self>> {
        for root in project.ancestors().skip(1) {
            let path = root.join("Cargo.toml");
            let Ok(text) = fs::read_to_string(&path) else { continue };
            let manifest: DocumentMut = text
                .parse()
                .map_err(|error| format!("cannot read `{}`\n{error}", path.display()))?;
            if !manifest.get("workspace").is_some_and(Item::is_table_like) {
                continue;
            }
            let member = project.strip_prefix(root).unwrap_or(project).to_owned();
            let workspace = Workspace { root: root.to_owned(), manifest, member };
            // A project that is tried out in Pleach's own checkout is no part of Pleach.
            if holds_libraries(root) {
                return Ok(None);
            }
            if !workspace.lists_above("exclude", &workspace.member) {
                return Ok(Some(workspace));
            }
        }
        Ok(None)
    }

    fn entries(&self, key: &str) -> impl Iterator<Item = &str> {
        let list = self.manifest["workspace"].get(key).and_then(Item::as_array);
        list.into_iter().flatten().filter_map(|entry| entry.as_str())
    }

    /// Whether the list `key` names `folder`, or a folder that holds it, without a pattern.
    fn lists_above(&self, key: &str, folder: &Path) -> bool {
        self.entries(key).any(|entry| self.root.join(folder).starts_with(self.root.join(entry)))
    }

    /// The way from the project to a copy of Pleach's libraries that the workspace has already.
    ///
    /// A workspace cannot have two members of one name, and with one copy its projects share types.
    pub(super) fn libraries(&self) -> Option<String> {
        let is_searched = |entry: &walkdir::DirEntry| {
            let is_hidden = entry.file_name().to_string_lossy().starts_with('.');
            let is_built = || entry.path().join("CACHEDIR.TAG").exists();
            entry.depth() == 0 || (entry.file_type().is_dir() && !is_hidden && !is_built())
        };
        let folders = WalkDir::new(&self.root).max_depth(MAX_DEPTH).sort_by_file_name();
        let mut folders = folders.into_iter().filter_entry(is_searched).flatten();
        // A copy with a manifest of its own is another workspace.
        let copy = folders
            .find(|it| holds_libraries(it.path()) && !it.path().join("Cargo.toml").exists())?;
        let copy = copy.path().strip_prefix(&self.root).ok()?;
        let shared = copy.iter().zip(&self.member).take_while(|(one, other)| one == other).count();
        let up = self.member.components().skip(shared).map(|_| Component::ParentDir);
        Some(with_slashes(&PathBuf::from_iter(up.chain(copy.components().skip(shared)))))
    }

    /// Makes the project a member, unless a pattern does, and keeps its folder `vendor` out.
    pub(super) fn join(mut self, has_vendor: bool) -> Result<()> {
        let before = self.manifest.to_string();
        let one_folder =
            glob::MatchOptions { require_literal_separator: true, ..Default::default() };
        let is_matched = self.entries("members").any(|entry| {
            let parts = Path::new(entry).components().filter(|part| *part != Component::CurDir);
            glob::Pattern::new(&with_slashes(&PathBuf::from_iter(parts)))
                .is_ok_and(|pattern| pattern.matches_with(&with_slashes(&self.member), one_folder))
        });
        if !is_matched {
            self.append("members", with_slashes(&self.member));
        }
        // Cargo excludes nothing below a member that is named outright. The copy's crates are
        // then members too, which does no harm.
        let vendor = self.member.join("vendor");
        if has_vendor && !self.lists_above("members", &vendor) {
            self.append("exclude", with_slashes(&vendor));
        }
        let after = self.manifest.to_string();
        if after == before {
            return Ok(());
        }
        let path = self.root.join("Cargo.toml");
        let path = path.canonicalize().map_err(cannot("write", &path))?;
        replace_file(&path, |staged| {
            // The copy carries the permissions over.
            fs::copy(&path, staged)?;
            fs::write(staged, after)
        })
    }

    fn append(&mut self, key: &str, entry: String) {
        let list = self.manifest["workspace"][key].or_insert(toml_edit::value(Array::new()));
        let Some(list) = list.as_array_mut() else { return };
        // In a list with an entry to a line, the new one gets its own, indented like the last.
        let before_last = list.iter().last().and_then(|last| last.decor().prefix()?.as_str());
        let line_start = before_last.and_then(|text| Some(text[text.rfind('\n')?..].to_owned()));
        match line_start {
            Some(start) => list.push_formatted(toml_edit::Value::from(entry).decorated(start, "")),
            None => list.push(entry),
        }
    }
}

fn holds_libraries(folder: &Path) -> bool {
    let manifest = fs::read_to_string(folder.join("codegen/Cargo.toml"));
    manifest.is_ok_and(|text| text.contains("name = \"pleach-codegen\""))
}

fn with_slashes(path: &Path) -> String {
    Vec::from_iter(path.iter().map(|part| part.to_string_lossy())).join("/")
}
