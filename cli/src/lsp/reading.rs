//! A specification as the editor has it: its model, its faults, and the places in its files.

use std::cell::OnceCell;
use std::path::{Component, Path, PathBuf};

use pleach_framework::lsp::{
    Document, Editor, Lines, Place, Published, diagnostic_to_json, most_urgent, path_to_uri,
    survive, uri_to_path,
};
use pleach_framework::{Diagnostic, Files, Renderer, Span};
use pleach_spec::model::Algorithm;
use pleach_spec::plan::top_down;
use pleach_spec::plan::visits::Strategy;
use pleach_spec::read::{self, Options};
use pleach_spec::tree::TreeGrammar;
use pleach_spec::{Diagnostics, File, Language, Sources, map};

use super::entities::Outline;
use crate::cache::Cache;

/// One specification, read as far as it can be.
pub(super) struct Reading {
    spec: Language,
    sources: Sources,
    /// What the reader found, and what all passes found.
    read_faults: Vec<Diagnostic>,
    faults: OnceCell<Vec<Diagnostic>>,
    tree: OnceCell<Option<TreeGrammar>>,
    /// The last tree of an earlier text.
    earlier_tree: Option<TreeGrammar>,
}

/// The file that `document` stands for. A buffer that was never saved gets a name for its language.
pub(super) fn path_of(document: &Document) -> PathBuf {
    uri_to_path(&document.uri).unwrap_or_else(|| {
        let name = document.uri.replace(|c: char| !c.is_alphanumeric(), "_");
        let mut notations = read::extensions();
        let known = notations.find(|it| *it == document.language || document.uri.ends_with(it));
        PathBuf::from(format!("{name}.{}", known.unwrap_or("pleach")))
    })
}

pub(super) fn is_same_file(one: &Path, other: &Path) -> bool {
    one == other
        || matches!((one.canonicalize(), other.canonicalize()), (Ok(a), Ok(b)) if a == b)
        || without_dots(one) == without_dots(other) && !one.exists() && !other.exists()
}

fn without_dots(path: &Path) -> PathBuf {
    path.components().fold(PathBuf::new(), |mut plain, component| {
        if component != Component::ParentDir || !plain.pop() {
            plain.push(component);
        }
        plain
    })
}

/// The buffer that holds the file at `path`, if it is open.
pub(super) fn document_at<'a>(editor: &'a Editor, path: &Path) -> Option<&'a Document> {
    editor.documents.values().find(|document| is_same_file(&path_of(document), path))
}

fn buffers(editor: &Editor) -> Sources {
    let mut sources = Sources::default();
    for document in editor.documents.values() {
        sources.overlay(&path_of(document), &document.text);
    }
    sources
}

impl Reading {
    /// Reads the specification that starts at `root`, if there is such a file.
    pub(super) fn new(editor: &Editor, root: &Path) -> Option<Self> {
        Reading::of(buffers(editor), root)
    }

    fn of(mut sources: Sources, root: &Path) -> Option<Self> {
        let file = sources.load(root).ok()?;
        let (options, mut faults) = (Options::default(), Diagnostics::default());
        let read = survive(|| Language::read_leniently(file, &options, &mut sources, &mut faults));
        let spec = read.map_err(|panic| faults.push(own_fault(&panic))).unwrap_or_default();
        let read_faults = faults.into_sorted();
        let (faults, tree, earlier_tree) = Default::default();
        Some(Reading { spec, sources, read_faults, faults, tree, earlier_tree })
    }

    /// If it has syntax errors, the same specification without the line of `file` at `offset`.
    /// What is half typed there may have swallowed the declarations after it.
    pub(super) fn without_line(&self, editor: &Editor, file: &File, offset: usize) -> Option<Self> {
        self.read_faults.iter().find(|fault| fault.is_error())?;
        let (before, after) = file.source.text().split_at(offset);
        let is_in_line = |c| c != '\n';
        let text = [before.trim_end_matches(is_in_line), after.trim_start_matches(is_in_line)];
        let mut sources = buffers(editor);
        sources.overlay(file.path.as_ref()?, text.concat());
        Some(Reading::of(sources, self.sources.files()[0].path.as_ref()?)?.with_tree_of(self))
    }

    fn with_tree_of(self, earlier: &Reading) -> Self {
        Reading { earlier_tree: earlier.outline().tree.cloned(), ..self }
    }

    /// Keeps what still holds of an `earlier` reading of the same specification.
    pub(super) fn after(self, earlier: Option<Reading>) -> Self {
        match earlier {
            Some(earlier)
                if earlier.read_faults == self.read_faults && earlier.has_texts_of(&self) =>
            {
                earlier
            }
            Some(earlier) => self.with_tree_of(&earlier),
            None => self,
        }
    }

    /// What it declares.
    pub(super) fn outline(&self) -> Outline<'_> {
        let Reading { spec, sources, .. } = self;
        let plan_tree = || match (spec.grammar.algorithm, &mut Diagnostics::default()) {
            (Algorithm::Peg | Algorithm::Ll, faults) => top_down::plan(spec, faults).map(|it| it.0),
            (_, faults) => map::lower_and_map(spec, faults).map(|it| it.0),
        };
        let own = self.tree.get_or_init(|| survive(plan_tree).ok().flatten()).as_ref();
        let tree = own.or(self.earlier_tree.as_ref());
        Outline { spec, sources, tree, is_tree_current: own.is_some() }
    }

    fn has_texts_of(&self, other: &Reading) -> bool {
        let [own, others] = [self, other].map(|reading| {
            reading.sources.files().iter().map(|file| (&file.path, file.source.text()))
        });
        own.eq(others)
    }

    /// The file at `path`, if it is part of this specification.
    pub(super) fn file(&self, path: &Path) -> Option<&File> {
        let mut files = self.sources.files().iter();
        files.find(|file| file.path.as_ref().is_some_and(|own| is_same_file(own, path)))
    }

    /// What `pleach check` reports.
    fn faults(&self) -> &[Diagnostic] {
        self.faults.get_or_init(|| {
            let mut faults = Diagnostics::default();
            self.read_faults.iter().for_each(|fault| faults.push(fault.clone()));
            // A module has no grammar until a specification uses it.
            let is_module = super::roots::declares(self.sources.files()[0].source.text(), "module");
            if !faults.has_errors() && !is_module {
                let plan = || self.spec.plan(Strategy::default(), &mut faults);
                if let Err(panic) = survive(plan) {
                    faults.push(own_fault(&panic));
                }
            }
            faults.into_sorted()
        })
    }

    /// The faults, each in a file of the user's.
    pub(super) fn publish(&self, editor: &Editor) -> Published {
        let places = Places::new(editor, &self.sources);
        let is_users = |span: &Span| self.sources.file(*span).path.is_some();
        let mut published = Published::new();
        for fault in most_urgent(self.faults()) {
            let mut fault = fault.clone();
            if !is_users(&fault.span) {
                let own = fault.labels.iter().map(|label| label.span).find(is_users);
                let found_at = std::mem::replace(&mut fault.span, own.unwrap_or_default());
                fault = fault.label(found_at, "found here, in the library");
            }
            if let Some(Place { uri, range }) = places.of(fault.span) {
                let message = diagnostic_to_json(&fault, "pleach", range, |span| places.of(span));
                published.entry(uri).or_default().push(message);
            }
        }
        published
    }
}

fn own_fault(panic: &str) -> Diagnostic {
    Diagnostic::error(Span::at(0), format!("Pleach panicked on this specification: {panic}"))
}

/// Turns spans into the editor's places.
pub(super) struct Places<'a> {
    editor: &'a Editor,
    sources: &'a Sources,
    /// The URI and the lines of each file, made when they are first needed.
    files: Vec<OnceCell<Option<(String, Lines)>>>,
}

impl<'a> Places<'a> {
    pub(super) fn new(editor: &'a Editor, sources: &'a Sources) -> Self {
        Places { editor, sources, files: sources.files().iter().map(|_| OnceCell::new()).collect() }
    }

    pub(super) fn of(&self, span: Span) -> Option<Place> {
        let files = self.sources.files();
        let index = files.partition_point(|file| file.base <= span.start) - 1;
        let (uri, lines) = self.files[index].get_or_init(|| self.open(&files[index])).as_ref()?;
        Some(lines.place(uri, self.sources.locate(span).1))
    }

    fn open(&self, file: &File) -> Option<(String, Lines)> {
        let (text, encoding) = (file.source.text(), self.editor.encoding);
        let path = file.path.clone().or_else(|| {
            let name = file.source.name().rsplit_once('/')?.1;
            Cache::open(Renderer::default()).ok()?.library_file(name, text).ok()
        })?;
        if let Some(document) = document_at(self.editor, &path) {
            return Some((document.uri.clone(), Lines::of_cleaned(text, &document.text, encoding)));
        }
        // Links stay unresolved where they can, since the editor knows files by those paths.
        let plain = Some(without_dots(&std::path::absolute(&path).ok()?));
        let path =
            plain.filter(|it| is_same_file(it, &path)).or_else(|| path.canonicalize().ok())?;
        Some((path_to_uri(&path), Lines::new(text, encoding)))
    }
}
