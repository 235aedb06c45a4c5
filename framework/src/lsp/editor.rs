//! What the editor has told the server: its abilities and its open documents.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use gen_lsp_types::{MarkupContent, MarkupKind};
use serde_json::Value;

use super::{Abilities, Encoding, Lines, Position, encode, uri_to_path};

/// The state of the client.
#[derive(Debug, Default)]
pub struct Editor {
    /// The open documents, by URI.
    pub documents: BTreeMap<String, Document>,
    /// What columns count.
    pub encoding: Encoding,
    /// The folders of its workspace.
    pub folders: Vec<PathBuf>,
    /// Grows whenever a document or a file may have changed.
    pub revision: u64,
    /// The last revision that did more than edit a buffer.
    pub files_revision: u64,
    abilities: Abilities,
    /// The `initializationOptions`.
    options: Value,
    changes: Changes,
}

/// An open buffer, which may differ from its file.
#[derive(Debug)]
pub struct Document {
    /// Its URI, as the editor spells it.
    pub uri: String,
    /// The editor's name for its language.
    pub language: String,
    /// Its text, as the editor has it.
    pub text: String,
    /// The editor's revision when it last changed.
    pub revision: u64,
    pub(super) version: Value,
}

impl Editor {
    /// The editor that sent these parameters of `initialize`.
    pub(super) fn new(parameters: &Value) -> Self {
        let abilities = Abilities(parameters["capabilities"].clone());
        let mut folders = paths_in(&parameters["workspaceFolders"]);
        // The protocol has had three ways to name the root, and the newest counts.
        if folders.is_empty() {
            let root = parameters["rootUri"].as_str().and_then(uri_to_path);
            folders.extend(root.or_else(|| Some(parameters["rootPath"].as_str()?.into())));
        }
        let changes = Changes { has_new_folders: true, ..Changes::default() };
        let (encoding, options) =
            (abilities.encoding(), parameters["initializationOptions"].clone());
        Editor { encoding, folders, abilities, options, changes, ..Editor::default() }
    }

    /// What it understands.
    #[doc(hidden)]
    pub fn abilities(&self) -> &Abilities {
        &self.abilities
    }

    pub(super) fn options(&self) -> &Value {
        &self.options
    }

    pub(super) fn take_changes(&mut self) -> Changes {
        std::mem::take(&mut self.changes)
    }

    /// Takes in a notification. One that is unknown or malformed changes nothing.
    pub(super) fn hear(&mut self, method: &str, parameters: &Value) -> Option<()> {
        let described = &parameters["textDocument"];
        let (uri, version) = (described["uri"].as_str(), described["version"].clone());
        let revision = self.revision + 1;
        match method {
            "textDocument/didChange" => {
                let document = self.documents.get_mut(uri?)?;
                for change in parameters["contentChanges"].as_array()? {
                    apply(change, &mut document.text, self.encoding);
                }
                (document.version, document.revision) = (version, revision);
                self.changes.documents.insert(document.uri.clone());
                self.revision = revision;
                return Some(());
            }
            "textDocument/didOpen" => {
                let (uri, text) = (uri?.to_owned(), described["text"].as_str()?.to_owned());
                let language = described["languageId"].as_str().unwrap_or_default().to_owned();
                let document = Document { uri: uri.clone(), language, text, revision, version };
                self.changes.documents.insert(uri.clone());
                self.documents.insert(uri, document);
            }
            "textDocument/didClose" => {
                self.changes.documents.insert(self.documents.remove(uri?)?.uri);
            }
            "textDocument/didSave" => _ = self.changes.saved.insert(uri?.to_owned()),
            "workspace/didChangeWatchedFiles" => {
                self.changes.files.extend(paths_in(&parameters["changes"]));
            }
            "workspace/didChangeWorkspaceFolders" => {
                let [added, removed] =
                    ["added", "removed"].map(|which| paths_in(&parameters["event"][which]));
                self.folders.retain(|folder| !removed.contains(folder) && !added.contains(folder));
                self.folders.extend(added);
                self.changes.has_new_folders = true;
            }
            _ => return None,
        }
        (self.revision, self.files_revision) = (revision, revision);
        Some(())
    }

    /// `MarkupContent` that shows `code` in `language`, and then `prose`.
    pub fn markup(&self, language: &str, code: &str, prose: &str) -> Value {
        encode(self.typed_markup(language, code, prose))
    }

    /// As [`Editor::markup`].
    #[doc(hidden)]
    pub fn typed_markup(&self, language: &str, code: &str, prose: &str) -> MarkupContent {
        let (kind, value) = if self.abilities.prefers_markdown() {
            let longest = code.split(|c| c != '`').map(str::len).max().unwrap_or(0);
            let fence = "`".repeat(longest.max(2) + 1);
            (MarkupKind::Markdown, format!("{fence}{language}\n{code}\n{fence}\n\n{prose}"))
        } else {
            (MarkupKind::PlainText, format!("{code}\n\n{prose}"))
        };
        MarkupContent { kind, value: value.trim_end().to_owned() }
    }
}

/// The paths in a list of objects that each have a `uri`.
fn paths_in(list: &Value) -> Vec<PathBuf> {
    let uris = list.as_array().into_iter().flatten().filter_map(|item| item["uri"].as_str());
    uris.filter_map(uri_to_path).collect()
}

/// Replaces the range that `change` names, or else the whole text.
pub(super) fn apply(change: &Value, text: &mut String, encoding: Encoding) -> Option<()> {
    let (new, range) = (change["text"].as_str()?, &change["range"]);
    if range.is_null() {
        new.clone_into(text);
    } else {
        let lines = Lines::new(text, encoding);
        let offset = |end| Some(lines.offset(Position::at(range, end).ok()?) as usize);
        let (start, end) = (offset("/start")?, offset("/end")?);
        text.replace_range(start.min(end)..start.max(end), new);
    }
    Some(())
}

/// What has happened since the last check.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Changes {
    /// The documents that were opened, edited or closed, by URI.
    pub documents: BTreeSet<String>,
    /// The documents that were saved, by URI.
    pub saved: BTreeSet<String>,
    /// The files and folders that were made, changed or deleted on disk.
    pub files: BTreeSet<PathBuf>,
    /// Whether the folders of the workspace are others than before.
    pub has_new_folders: bool,
    /// Whether the [idle interval](super::Backend::idle_interval) has passed.
    pub is_idle: bool,
}
