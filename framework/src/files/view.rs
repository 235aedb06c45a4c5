//! What a host can ask about one file, and the trial of another text for it.

use std::any::Any;
use std::path::Path;
use std::sync::Arc;

use super::claims::Clashes;
use super::interface::{FIRST_FOREIGN, FileId, Interface};
use super::job::{Input, Job, Translation};
use super::observer::Observer;
use super::session::{Answer, Host, Request};
use super::settings::Settings;
use super::store::{Entry, Store, files_meant};
use crate::{Diagnostic, Files, Source, Span};

/// One file of a [`Workspace`](super::Workspace), as the last update left it.
///
/// It is also the [`Files`] that its messages are rendered with, wherever they point.
#[derive(Clone, Copy)]
pub struct FileView<'w> {
    settings: &'w Settings,
    store: &'w Store,
    file: FileId,
    pub(super) translation: Option<&'w Translation>,
    clashes: Option<&'w Clashes>,
    tried_source: Option<&'w Source>,
}

impl<'w> FileView<'w> {
    pub(super) fn new(settings: &'w Settings, store: &'w Store, file: FileId) -> Self {
        let translation = store[file].translation.as_ref();
        let clashes = store.clashes.get(&file);
        FileView { settings, store, file, translation, clashes, tried_source: None }
    }

    pub(super) fn entry(self) -> &'w Entry {
        &self.store[self.file]
    }

    /// What the workspace knows it by.
    pub fn id(self) -> FileId {
        self.file
    }

    /// The path that messages show.
    pub fn path(self) -> &'w Path {
        &self.entry().path
    }

    /// Its absolute path with all links followed, unless it is built into the translator.
    pub fn real_path(self) -> Option<&'w Path> {
        Some(&*self.entry().key).filter(|key| key.is_absolute())
    }

    /// Its path below the folder that holds it, as [`Context::file_name`](crate::Context::file_name).
    pub fn name(self) -> &'w str {
        &self.entry().name
    }

    /// Whether it was asked for, and not only imported.
    pub fn is_named(self) -> bool {
        self.entry().named_as.is_some()
    }

    /// Its text, which is empty if it cannot be read.
    pub fn source(self) -> &'w Source {
        let Entry { key, origin, path, source, .. } = self.entry();
        let read = || {
            let read = origin.read(key, path, self.settings.translator.tab_stop);
            Arc::new(read.unwrap_or_else(|_| Source::new(path.display().to_string(), "")))
        };
        self.tried_source.unwrap_or_else(|| source.get_or_init(read))
    }

    /// Why it could not be read, if so. Its importers have a message about that, but it has none.
    pub fn read_failure(self) -> Option<&'w str> {
        self.entry().interface.content.read_failure.as_deref()
    }

    /// Its messages, sorted by position.
    pub fn diagnostics(self) -> &'w [Diagnostic] {
        match self.clashes.filter(|clashes| !clashes.diagnostics.is_empty()) {
            Some(clashes) => &clashes.diagnostics,
            None => self.translation.map_or(&[], |translation| &translation.outcome.diagnostics),
        }
    }

    /// Its translation, unless a clash of names takes its output.
    pub(super) fn productive(self) -> Option<&'w Translation> {
        self.translation.filter(|_| self.clashes.is_none())
    }

    /// What it printed. That is nothing unless it is named, and it and its imports have no errors.
    pub fn output(self) -> &'w [u8] {
        self.productive().map_or(&[], |translation| translation.outcome.bytes())
    }

    /// The names and contents of the files that it wrote with `cx.write_file`.
    pub fn written_files(self) -> impl Iterator<Item = (&'w str, &'w [u8])> {
        let files = self.productive().into_iter().flat_map(|it| &it.written_files);
        files.map(|(name, content)| (name.as_str(), content.as_slice()))
    }

    /// The files that it imports, each with the place of its path. A prelude's place is empty.
    pub fn imports(self) -> impl Iterator<Item = (Span, FileId)> + use<'w> {
        self.entry().imports.iter().flat_map(|import| {
            import.files.iter().flatten().map(|&file| (import.request.span, file))
        })
    }

    /// The files that import it directly, in no particular order.
    pub fn importers(self) -> impl Iterator<Item = FileId> + use<'w> {
        self.entry().importers.iter().copied()
    }

    /// What [`Observer::after`] gave for it, if that is a `T`.
    pub fn observed<T: Any>(self) -> Option<&'w T> {
        self.translation?.observed.as_ref()?.downcast_ref()
    }

    /// The file and the place that a span from this file's evaluation means now.
    ///
    /// That is `None` only between an update that was cancelled and the next.
    pub fn locate(self, span: Span) -> Option<(FileId, Span)> {
        let Some(number) = span.start.checked_sub(FIRST_FOREIGN) else {
            // A span that was stretched into another file keeps its start.
            return Some((
                self.file,
                if span.end > FIRST_FOREIGN { Span::at(span.start) } else { span },
            ));
        };
        let foreign = &self.translation?.foreign_anchors;
        let Some(anchor) = foreign.get(number as usize) else {
            return self.clashes?.places.get(number as usize - foreign.len()).copied();
        };
        let anchors = &self.store[anchor.file].interface.anchors;
        Some((anchor.file, *anchors.get(anchor.number as usize)?))
    }

    /// The text that holds `span`, and where in that text it is.
    pub(super) fn excerpt(self, span: Span) -> (&'w Source, Span) {
        match self.locate(span).unwrap_or((self.file, Span::at(0))) {
            (file, span) if file == self.file => (self.source(), span),
            (file, span) => (FileView::new(self.settings, self.store, file).source(), span),
        }
    }
}

impl Files for FileView<'_> {
    fn locate(&self, span: Span) -> (&Source, Span) {
        self.excerpt(span)
    }
}

impl std::fmt::Debug for FileView<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "FileView({})", self.path().display())
    }
}

/// What would come of a file if it had another text.
pub struct Trial<'w> {
    settings: &'w Settings,
    store: &'w Store,
    file: FileId,
    source: Arc<Source>,
    translation: Option<Translation>,
}

impl<'w> Trial<'w> {
    /// The file with that text. Its imports and importers are still those of the workspace.
    pub fn view(&self) -> FileView<'_> {
        let (translation, tried_source) = (self.translation.as_ref(), Some(&*self.source));
        FileView {
            settings: self.settings,
            store: self.store,
            file: self.file,
            translation,
            clashes: None,
            tried_source,
        }
    }

    /// Translates `text` in the place of `file`.
    pub(super) fn new(
        settings: &'w Settings,
        store: &'w Store,
        file: FileId,
        text: &str,
        observer: &dyn Observer,
    ) -> Self {
        let translator = settings.translator;
        let Entry { path, name, named_as, .. } = &store[file];
        let source =
            Source::new(path.display().to_string(), text).with_tab_stop(translator.tab_stop);
        let source = Arc::new(source);
        // Under another id, what a cycle brings back from the file's present text stays foreign.
        let inputs = [Input {
            file: FileId::APART,
            path: path.clone(),
            name: name.clone(),
            is_named: named_as.is_some(),
            source: source.clone(),
        }];
        let host = AsItIs { settings, store, file };
        let run = || Job::run(translator.translate, (&host, observer), &inputs, false).pop();
        let translation = observer.before(path, &source).then(run).flatten().map(|result| result.0);
        Trial { settings, store, file, source, translation }
    }
}

/// Answers the imports of a trial for `file` from what the workspace has.
struct AsItIs<'w> {
    settings: &'w Settings,
    store: &'w Store,
    file: FileId,
}

impl Host for AsItIs<'_> {
    fn load(&self, _: FileId, requests: &[Request]) -> Option<Vec<Answer>> {
        let AsItIs { settings, store, .. } = self;
        let beside = Entry::folder(&store[self.file].key);
        let answers = requests.iter().map(|request| {
            let Some(found) = settings.finder.find(&request.locator, beside) else {
                return settings.not_found(request, beside);
            };
            match Option::<Vec<_>>::from_iter(found.iter().map(|found| store.find_found(found))) {
                Some(files) => Answer::Files(files_meant(request, self.file, files.into_iter())),
                None => Answer::Refused(None),
            }
        });
        Some(answers.collect())
    }

    fn interface(&self, file: FileId) -> Arc<Interface> {
        self.store[file].interface.clone()
    }

    fn is_claimed(&self, hash: u64) -> bool {
        self.store.claims.has(hash)
    }

    fn option(&self, name: &str) -> &[String] {
        self.settings.option(name)
    }
}
