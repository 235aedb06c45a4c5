//! The project of a language with imports: a [`Workspace`], watched while it translates.

use std::any::Any;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::analysis::{Analysis, start_indexing};
use super::guard::Guard;
use super::project::{Project, Spot, Trial};
use crate::files::{FileId, FileView, Observer, Workspace};
use crate::lsp::Task;
use crate::lsp::client::lock;
use crate::lsp::progress::Progress;
use crate::{Context, Diagnostic, Source, Span};

pub(super) struct Linked {
    workspace: Workspace,
    guard: Arc<Guard>,
    ids: HashMap<PathBuf, FileId>,
    paths: HashMap<FileId, PathBuf>,
    analyses: HashMap<FileId, Arc<Analysis>>,
    /// The files whose text may be newer than their analysis, since no update has come to its end.
    unchecked: HashSet<FileId>,
    has_updated: bool,
}

/// What a [`Watcher`] leaves with a file. It is moved out when the update has ended.
type Observed = Mutex<Option<Analysis>>;

struct Watcher<'a> {
    guard: &'a Guard,
    /// A trial has a cursor, and an update has the other two.
    cursor: Option<u32>,
    update: Option<(&'a Task<'a>, &'a Progress<'a>)>,
    /// Why a text was not translated, by the path that messages show.
    refusals: Mutex<HashMap<PathBuf, Diagnostic>>,
}

impl Observer for Watcher<'_> {
    fn before(&self, path: &Path, source: &Source) -> bool {
        let begun = self.guard.begin("", path, source.text());
        begun.map_err(|fault| lock(&self.refusals).insert(path.to_owned(), fault)).is_ok()
    }

    fn prepare<'t>(&self, _: &Path, cx: &'t Context<'t>) {
        start_indexing(cx, self.cursor);
    }

    fn after<'t>(&self, path: &Path, cx: &'t Context<'t>) -> Option<Box<dyn Any + Send + Sync>> {
        self.guard.end(path);
        Some(Box::new(Observed::new(Some(Analysis::of(cx)))))
    }

    fn wants_output(&self) -> bool {
        false
    }

    fn is_cancelled(&self) -> bool {
        self.update.is_some_and(|(task, _)| task.is_stale())
    }

    fn progress(&self, done: usize, known: usize) {
        self.update.iter().for_each(|(_, progress)| progress.report(done, known));
    }
}

impl Drop for Watcher<'_> {
    /// Nothing is said of a file whose token source has panicked.
    fn drop(&mut self) {
        self.guard.end_all();
    }
}

fn take_observed(file: FileView<'_>) -> Option<Analysis> {
    lock(file.observed::<Observed>()?).take()
}

impl Linked {
    pub(super) fn new(workspace: Workspace, guard: Arc<Guard>) -> Self {
        let (ids, paths, analyses, unchecked) = Default::default();
        Linked { workspace, guard, ids, paths, analyses, unchecked, has_updated: false }
    }

    fn know(&mut self, file: FileId, path: &Path) {
        if self.ids.insert(path.to_owned(), file).is_none() {
            self.paths.entry(file).or_insert_with(|| path.to_owned());
        }
    }

    fn path_of(&self, file: FileId) -> &Path {
        let view = self.workspace.file(file);
        let known = self.paths.get(&file).map(PathBuf::as_path);
        known.or(view.real_path()).unwrap_or(view.path())
    }

    fn file(&self, path: &Path) -> Option<FileView<'_>> {
        Some(self.workspace.file(*self.ids.get(path)?))
    }

    fn spot(&self, (file, span): (FileId, Span)) -> Spot {
        Spot { path: self.path_of(file).to_owned(), span }
    }

    /// The analysis of a file that an update has listed.
    fn analysis_after(&self, id: FileId, refusal: Option<Diagnostic>) -> Analysis {
        let file = self.workspace.file(id);
        let mut analysis = match (take_observed(file), self.analyses.get(&id)) {
            (Some(analysis), _) => analysis,
            // It was not translated again, but a clash of names has changed its messages.
            (None, Some(earlier)) if file.observed::<Observed>().is_some() => (**earlier).clone(),
            (None, _) => Analysis::default(),
        };
        analysis.diagnostics =
            refusal.into_iter().chain(file.diagnostics().iter().cloned()).collect();
        let imports = file.imports().filter(|(span, _)| !span.is_empty());
        analysis.imports =
            imports.map(|(span, file)| (span, self.path_of(file).to_owned())).collect();
        analysis
    }
}

impl Project for Linked {
    fn has_imports(&self) -> bool {
        true
    }

    fn set_folders(&mut self, folders: &[PathBuf]) {
        self.workspace.set_folders(folders);
    }

    fn set_text(&mut self, path: &Path, text: &str) {
        let file = self.workspace.set_text(path, text);
        self.know(file, path);
        self.unchecked.insert(file);
        if !self.workspace.file(file).is_named() {
            self.workspace.add(path);
        }
    }

    fn read_again(&mut self, path: &Path, is_member: bool) {
        // Nothing has been read before the first update, and forgetting has a cost.
        if self.has_updated || self.ids.contains_key(path) {
            self.workspace.reload(path);
            self.unchecked.extend(self.ids.get(path));
        }
        if is_member {
            let file = self.workspace.add(path);
            self.know(file, path);
        } else if self.ids.contains_key(path) {
            self.workspace.remove(path);
        }
    }

    fn update(&mut self, task: &Task<'_>, progress: &Progress<'_>) -> Vec<PathBuf> {
        if self.guard.is_careful() {
            self.workspace.set_threads(1);
        }
        let (guard, update) = (self.guard.clone(), Some((task, progress)));
        let watcher = Watcher { guard: &guard, cursor: None, update, refusals: Mutex::default() };
        let changes = self.workspace.update_with(&watcher);
        self.has_updated = true;
        if !task.is_stale() {
            self.unchecked.clear();
        }
        let mut redone = Vec::new();
        for file in changes.translated {
            let refusal = lock(&watcher.refusals).remove(self.workspace.file(file).path());
            self.analyses.insert(file, Arc::new(self.analysis_after(file, refusal)));
            let path = self.path_of(file).to_owned();
            self.know(file, &path);
            redone.push(path);
        }
        for file in changes.dropped {
            self.analyses.remove(&file);
            if let Some(path) = self.paths.remove(&file) {
                self.ids.remove(&path);
                redone.push(path);
            }
        }
        redone
    }

    fn files(&self) -> Vec<PathBuf> {
        let mut files = Vec::from_iter(self.analyses.keys().map(|&it| self.path_of(it).to_owned()));
        files.sort_by(|one, other| one.as_os_str().cmp(other.as_os_str()));
        files
    }

    fn analysis(&self, path: &Path) -> Option<Arc<Analysis>> {
        self.analyses.get(self.ids.get(path)?).cloned()
    }

    fn source(&self, path: &Path) -> Option<Source> {
        let source = self.file(path)?.source();
        Some(Source::verbatim(source.name(), source.text()))
    }

    fn locate(&self, path: &Path, span: Span) -> Option<Spot> {
        Some(self.spot(self.file(path)?.locate(span)?))
    }

    fn dependents(&self, path: &Path) -> Vec<PathBuf> {
        let mut pending = Vec::from_iter(self.ids.get(path).copied());
        let mut seen = BTreeSet::from_iter(pending.iter().copied());
        while let Some(file) = pending.pop() {
            pending.extend(self.workspace.file(file).importers().filter(|&it| seen.insert(it)));
        }
        let mut dependents = Vec::from_iter(seen.into_iter().map(|it| self.path_of(it).to_owned()));
        dependents.sort_by_key(|other| (other != path, other.clone()));
        dependents
    }

    fn try_text(&mut self, path: &Path, text: &str, cursor: u32) -> Trial {
        let Some(&file) = self.ids.get(path) else { return Trial::default() };
        let (guard, cursor) = (&*self.guard, Some(cursor));
        let watcher = Watcher { guard, cursor, update: None, refusals: Mutex::default() };
        let trial = self.workspace.try_text(file, text, &watcher);
        let analysis = take_observed(trial.view()).unwrap_or_default();
        let definitions = analysis.offers.names.iter().filter_map(|offer| offer.definition);
        let foreign = definitions.filter(|span| span.start as usize > text.len());
        let elsewhere = foreign.filter_map(|span| {
            // Nothing can be read off a text that its analysis does not fit.
            let place = trial.view().locate(span).filter(|it| !self.unchecked.contains(&it.0))?;
            Some((span, self.spot(place)))
        });
        Trial { elsewhere: elsewhere.collect(), analysis }
    }
}
