//! Keeps a project in step with the editor's buffers and with the disk, and finds its messages.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use gen_lsp_types as lsp;
use serde_json::Value;

use super::Description;
use super::disk::{Disk, resolved};
use super::grammar::Parser;
use super::guard::Guard;
use super::project::{Project, Spot};
use super::recall::Earlier;
use super::view::View;
use crate::lsp::json::typed_diagnostic;
use crate::lsp::progress::Progress;
use crate::lsp::{Changes, Editor, Lines, Published, Task, encode, most_urgent};
use crate::lsp::{path_to_uri, uri_to_path};
use crate::{Diagnostic, Source};

/// How many views are kept. They serve one answer, or a few about the same files.
const MAX_VIEWS: usize = 128;

pub(super) struct Session {
    pub name: &'static str,
    pub description: Description,
    pub project: Box<dyn Project>,
    pub disk: Disk,
    pub guard: Arc<Guard>,
    /// Those of the command line.
    pub own_folders: Vec<PathBuf>,
    /// The file of each open document, by URI.
    paths: HashMap<String, PathBuf>,
    /// The URIs under which each file is open. The last is the one that was edited last.
    uris: HashMap<PathBuf, Vec<String>>,
    /// For the documents that have had a syntax error since.
    earlier: HashMap<PathBuf, Rc<Earlier>>,
    views: RefCell<HashMap<PathBuf, Rc<View>>>,
    /// The files whose messages are owed, whether or not they are translated again.
    owed: BTreeSet<PathBuf>,
    /// For each file, those whose messages point into it.
    pointing_into: HashMap<PathBuf, BTreeSet<PathBuf>>,
    /// Whether folders are being read for the first time.
    is_loading: bool,
    /// Whether the disk has been searched since anything there may have changed unreported.
    pub is_searched: bool,
    /// The URI under which the editor has the messages of each file that has any.
    shown_under: HashMap<PathBuf, String>,
}

impl Session {
    pub(super) fn new(
        name: &'static str,
        description: Description,
        own_folders: Vec<PathBuf>,
        project: Box<dyn Project>,
        guard: Arc<Guard>,
    ) -> Self {
        let mut disk = Disk::default();
        for extension in description.extensions {
            disk.add_extension(extension.as_ref());
        }
        Session {
            name,
            description,
            project,
            disk,
            guard,
            own_folders,
            paths: HashMap::new(),
            uris: HashMap::new(),
            earlier: HashMap::new(),
            views: RefCell::default(),
            owed: BTreeSet::new(),
            pointing_into: HashMap::new(),
            is_loading: false,
            is_searched: false,
            shown_under: HashMap::new(),
        }
    }

    /// Takes in `changes`, and gives the messages of the files that they touch.
    pub(super) fn catch_up(&mut self, task: &Task<'_>, changes: Changes) -> Published {
        let mut has_new_members = changes.has_new_folders;
        if changes.has_new_folders {
            self.disk.set_folders(self.own_folders.iter().chain(&task.editor.folders));
            self.project.set_folders(&self.disk.folders());
        }
        for uri in changes.documents {
            has_new_members |= self.follow_document(task.editor, &uri);
        }
        self.is_loading |= has_new_members;
        // An editor that watches no files gives only these signs that the disk may have changed.
        let may_have_changed = changes.is_idle || !changes.saved.is_empty();
        self.is_searched &=
            !has_new_members && (task.editor.abilities().watches_files() || !may_have_changed);
        if self.project.has_imports() {
            self.search_disk();
        }
        for path in changes.files.iter().map(|path| resolved(path)) {
            let mut changed = self.disk.search_at(&path);
            // A stamp may miss a change, and an import may name a file that is no member.
            if self.disk.covers(&path) || self.project.analysis(&path).is_some() {
                changed.push(path);
            }
            self.read_again(changed);
        }

        let progress = Progress::new(task, self.is_loading);
        let redone = self.update(task, &progress);
        self.owed.extend(redone);
        // The messages may be those of a text that has been edited since.
        if task.is_stale() {
            return Published::new();
        }
        self.is_loading = false;
        self.owed_messages(task.editor)
    }

    /// Finds the members of the workspace, unless they are known.
    pub(super) fn search_disk(&mut self) {
        if !std::mem::replace(&mut self.is_searched, true) {
            let changed = self.disk.search();
            self.read_again(changed);
        }
    }

    fn read_again(&mut self, changed: Vec<PathBuf>) {
        for path in changed.into_iter().filter(|path| !self.uris.contains_key(path)) {
            self.project.read_again(&path, self.disk.is_member(&path));
            self.views.get_mut().remove(&path);
        }
    }

    /// Has the project translate what has changed, and gives the files that it did.
    pub(super) fn update(&mut self, task: &Task<'_>, progress: &Progress<'_>) -> Vec<PathBuf> {
        let redone = self.project.update(task, progress);
        for path in &redone {
            self.views.get_mut().remove(path);
        }
        redone
    }

    /// Follows the opening, editing or closing of a document. It says whether files with the
    /// document's extension have thereby become part of the workspace.
    fn follow_document(&mut self, editor: &Editor, uri: &str) -> bool {
        let path = self.paths.remove(uri).unwrap_or_else(|| match uri_to_path(uri) {
            Some(path) => resolved(&path),
            None => uri.into(),
        });
        let mut uris = self.uris.remove(&path).unwrap_or_default();
        let was_open = !uris.is_empty();
        uris.retain(|other| other != uri && editor.documents.contains_key(other));
        if editor.documents.contains_key(uri) {
            uris.push(uri.to_owned());
            self.paths.insert(uri.to_owned(), path.clone());
        }
        if uris.is_empty() {
            self.earlier.remove(&path);
        } else {
            if was_open {
                self.remember_whole_text(&path);
            }
            self.uris.insert(path.clone(), uris);
        }
        self.restore_text(editor, &path);
        self.owed.insert(path.clone());
        let is_guessed = self.description.extensions.is_empty() && self.uris.contains_key(&path);
        is_guessed && path.extension().is_some_and(|extension| self.disk.add_extension(extension))
    }

    /// Gives the project the file's buffer, or else what is on disk.
    pub(super) fn restore_text(&mut self, editor: &Editor, path: &Path) {
        match self.buffer(editor, path) {
            Some(text) => self.project.set_text(path, text),
            None => self.project.read_again(path, self.disk.is_member(path)),
        }
        self.views.get_mut().remove(path);
    }

    /// Keeps the text that is about to be replaced, in case the next one has syntax errors.
    fn remember_whole_text(&mut self, path: &Path) {
        // The analysis of a file whose messages are owed may be that of an older text.
        if !self.owed.contains(path)
            && let Some(analysis) = self.project.analysis(path).filter(|it| !it.has_syntax_errors())
            && let Some(source) = self.project.source(path)
        {
            let earlier = Earlier { text: source.text().to_owned(), analysis };
            self.earlier.insert(path.to_owned(), Rc::new(earlier));
        }
    }

    fn owed_messages(&mut self, editor: &Editor) -> Published {
        let mut files = std::mem::take(&mut self.owed);
        // A file that is not translated again may point at places that have moved.
        let pointing = files.iter().filter_map(|path| self.pointing_into.remove(path));
        files.append(&mut pointing.flatten().collect());
        let mut published = Published::new();
        for path in files {
            if self.project.analysis(&path).is_none_or(|analysis| !analysis.has_syntax_errors()) {
                self.earlier.remove(&path);
            }
            // The editor may spell the URI of an open file otherwise than the server does.
            published.extend(self.shown_under.remove(&path).map(|uri| (uri, Vec::new())));
            let messages = self.messages_of(editor, &path).unwrap_or_default();
            if !messages.is_empty() {
                self.shown_under.insert(path.clone(), self.uri_of(&path));
            }
            if !messages.is_empty() || self.is_open(&path) {
                published.insert(self.uri_of(&path), messages);
            }
        }
        published
    }

    fn messages_of(&mut self, editor: &Editor, path: &Path) -> Option<Vec<Value>> {
        let is_shown = || self.is_open(path) || self.project.has_imports() && path.is_file();
        self.project.analysis(path).filter(|it| !it.diagnostics.is_empty() && is_shown())?;
        let view = self.view(editor, path)?;
        let diagnostics = most_urgent(&view.analysis.diagnostics);
        for label in diagnostics.iter().flat_map(|diagnostic| &diagnostic.labels) {
            if let Some(spot) = self.project.locate(path, label.span).filter(|it| it.path != path) {
                self.pointing_into.entry(spot.path).or_default().insert(path.to_owned());
            }
        }
        Some(diagnostics.into_iter().map(|it| encode(self.message(editor, &view, it))).collect())
    }

    /// One of the diagnostics of `view`, as the protocol has it.
    pub(super) fn message(
        &self,
        editor: &Editor,
        view: &View,
        diagnostic: &Diagnostic,
    ) -> lsp::Diagnostic {
        let locate = |span| self.location(editor, &self.project.locate(&view.path, span)?);
        let mut diagnostic = diagnostic.clone();
        // A message is published for the file that caused it, so it needs a place there.
        if diagnostic.span.start as usize > view.text().len() {
            let elsewhere = std::mem::take(&mut diagnostic.span);
            diagnostic = diagnostic.label(elsewhere, "found here");
        }
        typed_diagnostic(&diagnostic, self.name, view.range(diagnostic.span), &locate)
    }

    pub(super) fn location(&self, editor: &Editor, spot: &Spot) -> Option<lsp::Location> {
        // A file that is built into the translator has no place that an editor could open.
        let can_be_opened = self.is_open(&spot.path) || spot.path.is_absolute();
        Some(self.view(editor, &spot.path).filter(|_| can_be_opened)?.location(spot.span))
    }

    pub(super) fn is_open(&self, path: &Path) -> bool {
        self.uris.contains_key(path)
    }

    pub(super) fn path_of(&self, uri: &str) -> Option<PathBuf> {
        self.paths.get(uri).cloned().or_else(|| Some(resolved(&uri_to_path(uri)?)))
    }

    pub(super) fn uri_of(&self, path: &Path) -> String {
        let open = self.uris.get(path).and_then(|uris| uris.last().cloned());
        open.unwrap_or_else(|| path_to_uri(&self.disk.spelling(path)))
    }

    /// The text of the file as the editor has it, if it is open.
    pub(super) fn buffer<'e>(&self, editor: &'e Editor, path: &Path) -> Option<&'e str> {
        Some(&editor.documents.get(self.uris.get(path)?.last()?)?.text)
    }

    pub(super) fn parser(&self) -> Parser {
        Parser { grammar: self.description.grammar, guard: self.guard.clone() }
    }

    pub(super) fn view(&self, editor: &Editor, path: &Path) -> Option<Rc<View>> {
        if let Some(view) = self.views.borrow().get(path) {
            return Some(view.clone());
        }
        let analysis = self.project.analysis(path)?;
        let source: Source = self.project.source(path)?;
        let original = self.buffer(editor, path).unwrap_or_default();
        let view = Rc::new(View {
            path: path.to_owned(),
            uri: self.uri_of(path),
            lines: Lines::of_cleaned(source.text(), original, editor.encoding),
            source,
            earlier: self.earlier.get(path).filter(|_| analysis.has_syntax_errors()).cloned(),
            analysis,
            parser: self.parser(),
            found: Default::default(),
        });
        let mut views = self.views.borrow_mut();
        if views.len() >= MAX_VIEWS {
            views.clear();
        }
        views.insert(path.to_owned(), view.clone());
        Some(view)
    }
}
