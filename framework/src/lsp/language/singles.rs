//! The project of a language without imports: each file is translated on its own.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::analysis::{Analysis, Findings};
use super::guard::Guard;
use super::project::{Project, Spot, Trial};
use crate::lsp::Task;
use crate::lsp::progress::Progress;
use crate::{Source, Span};

type Analyze = Box<dyn Fn(&Source, Option<u32>) -> Findings>;

pub(super) struct Singles {
    analyze: Analyze,
    tab_stop: u32,
    guard: Arc<Guard>,
    files: BTreeMap<PathBuf, File>,
    /// The files whose buffers were edited or closed since the last update.
    edited: BTreeSet<PathBuf>,
}

struct File {
    buffer: Option<String>,
    analysis: Option<Arc<Analysis>>,
}

impl Singles {
    pub(super) fn new(analyze: Analyze, tab_stop: u32, guard: Arc<Guard>) -> Self {
        Singles { analyze, tab_stop, guard, files: BTreeMap::new(), edited: BTreeSet::new() }
    }

    fn source_of(&self, path: &Path, text: &str) -> Source {
        Source::new(path.display().to_string(), text).with_tab_stop(self.tab_stop)
    }

    fn analysis_of(&self, path: &Path, source: &Source, cursor: Option<u32>) -> Analysis {
        let analyze = || (self.analyze)(source, cursor).analysis;
        self.guard.run(path, source.text(), analyze).unwrap_or_else(Analysis::failed)
    }

    fn translate(&mut self, path: &Path) {
        let analysis = self.source(path).map(|source| self.analysis_of(path, &source, None));
        if let Some(file) = self.files.get_mut(path) {
            file.analysis = analysis.map(Arc::new);
        }
    }
}

impl Project for Singles {
    fn has_imports(&self) -> bool {
        false
    }

    fn set_text(&mut self, path: &Path, text: &str) {
        self.files.insert(path.to_owned(), File { buffer: Some(text.to_owned()), analysis: None });
        self.edited.insert(path.to_owned());
    }

    fn read_again(&mut self, path: &Path, is_member: bool) {
        if self.files.remove(path).is_some_and(|file| file.buffer.is_some()) {
            self.edited.insert(path.to_owned());
        }
        if is_member {
            self.files.insert(path.to_owned(), File { buffer: None, analysis: None });
        }
    }

    fn update(&mut self, task: &Task<'_>, _: &Progress<'_>) -> Vec<PathBuf> {
        let mut done = Vec::new();
        while !task.is_stale()
            && let Some(path) = self.edited.pop_first()
        {
            if self.files.get(&path).is_some_and(|file| file.buffer.is_some()) {
                self.translate(&path);
            }
            done.push(path);
        }
        done
    }

    fn translate_all(&mut self, task: &Task<'_>, progress: &Progress<'_>) {
        let waiting = self.files.iter().filter(|(_, file)| file.analysis.is_none());
        let waiting = Vec::from_iter(waiting.map(|(path, _)| path.clone()));
        for (done, path) in waiting.iter().take_while(|_| !task.is_stale()).enumerate() {
            progress.report(done, waiting.len());
            self.translate(path);
        }
    }

    fn files(&self) -> Vec<PathBuf> {
        let translated = self.files.iter().filter(|(_, file)| file.analysis.is_some());
        translated.map(|(path, _)| path.clone()).collect()
    }

    fn analysis(&self, path: &Path) -> Option<Arc<Analysis>> {
        self.files.get(path)?.analysis.clone()
    }

    fn source(&self, path: &Path) -> Option<Source> {
        match &self.files.get(path)?.buffer {
            Some(text) => Some(self.source_of(path, text)),
            None => Some(Source::read(path).ok()?.with_tab_stop(self.tab_stop)),
        }
    }

    fn locate(&self, path: &Path, span: Span) -> Option<Spot> {
        Some(Spot { path: path.to_owned(), span })
    }

    fn dependents(&self, path: &Path) -> Vec<PathBuf> {
        vec![path.to_owned()]
    }

    fn try_text(&mut self, path: &Path, text: &str, cursor: u32) -> Trial {
        let analysis = self.analysis_of(path, &self.source_of(path, text), Some(cursor));
        Trial { analysis, ..Trial::default() }
    }
}
