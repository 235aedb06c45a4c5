//! A specification as the editor has it: its model, its faults, and the places in its files.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

use pleach_framework::lsp::{
    Document, Editor, Lines, Place, diagnostic_to_json, path_to_uri, protocol, survive, uri_to_path,
};
use pleach_framework::{Diagnostic, Files, Renderer, Span};
use pleach_spec::model::Algorithm;
use pleach_spec::plan::top_down;
use pleach_spec::plan::visits::Strategy;
use pleach_spec::read::{self, Options};
use pleach_spec::tree::TreeGrammar;
use pleach_spec::{Diagnostics, File, Language, Sources, map};
use serde_json::Value;

use super::entities::Outline;
use crate::cache::Cache;

/// One specification, read as far as it can be.
pub(super) struct Reading {
    spec: Language,
    sources: Sources,
    options: Options,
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
    pub(super) fn new(editor: &Editor, root: &Path, options: &Options) -> Option<Self> {
        Reading::of(buffers(editor), root, options.clone())
    }

    fn of(mut sources: Sources, root: &Path, options: Options) -> Option<Self> {
        let file = sources.load(root).ok()?;
        let mut faults = Diagnostics::default();
        let read = survive(|| Language::read_leniently(file, &options, &mut sources, &mut faults));
        let spec = read.map_err(|panic| faults.push(own_fault(&panic))).unwrap_or_default();
        let read_faults = faults.into_sorted();
        let (faults, tree, earlier_tree) = Default::default();
        Some(Reading { spec, sources, options, read_faults, faults, tree, earlier_tree })
    }

    /// If it has syntax errors, the same specification without the line of `file` at `offset`.
    /// What is half typed there may have swallowed the declarations after it.
    pub(super) fn without_line(&self, editor: &Editor, file: &File, offset: usize) -> Option<Self> {
        self.read_faults.iter().find(|fault| fault.is_error())?;
        let (before, after) = file.source.text().split_at(offset);
        let is_in_line = |c| c != '\n';
        let text = [before.trim_end_matches(is_in_line), after.trim_start_matches(is_in_line)];
        let texts = BTreeMap::from([(file.path.as_deref()?, text.concat())]);
        Some(self.with_texts(editor, &texts)?.with_tree_of(self))
    }

    /// The same specification, if some of its files had other `texts`.
    pub(super) fn with_texts(
        &self,
        editor: &Editor,
        texts: &BTreeMap<&Path, String>,
    ) -> Option<Self> {
        let mut sources = buffers(editor);
        texts.iter().for_each(|(path, text)| sources.overlay(path, text));
        Reading::of(sources, self.sources.files()[0].path.as_ref()?, self.options.clone())
    }

    pub(super) fn has_syntax_errors(&self) -> bool {
        self.read_faults.iter().any(Diagnostic::is_error)
    }

    pub(super) fn errors(&self) -> impl Iterator<Item = &Diagnostic> {
        self.faults().iter().filter(|fault| fault.is_error())
    }

    /// A module has no grammar until a specification uses it.
    fn is_module(&self) -> bool {
        super::site::declares(self.sources.files()[0].source.text(), "module")
    }

    pub(super) fn can_be_compiled(&self) -> bool {
        !self.is_module() && self.errors().next().is_none()
    }

    pub(super) fn location(&self, editor: &Editor, span: Span) -> Option<protocol::Location> {
        serde_json::from_value(Places::new(editor, &self.sources).of(span)?.into()).ok()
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
    pub(super) fn faults(&self) -> &[Diagnostic] {
        self.faults.get_or_init(|| {
            let mut faults = Diagnostics::default();
            self.read_faults.iter().for_each(|fault| faults.push(fault.clone()));
            if !faults.has_errors() && !self.is_module() {
                let plan = || self.spec.plan(Strategy::default(), &mut faults);
                if let Err(panic) = survive(plan) {
                    faults.push(own_fault(&panic));
                }
            }
            faults.into_sorted()
        })
    }

    /// Each of `faults` as the protocol writes it, with the URI of a file of the user's.
    pub(super) fn messages(
        &self,
        editor: &Editor,
        faults: Vec<&Diagnostic>,
    ) -> Vec<(String, Value)> {
        let places = Places::new(editor, &self.sources);
        let is_users = |span: &Span| self.sources.file(*span).path.is_some();
        let mut messages = Vec::new();
        for fault in faults {
            let mut fault = fault.clone();
            if !is_users(&fault.span) {
                let own = fault.labels.iter().map(|label| label.span).find(is_users);
                let found_at = std::mem::replace(&mut fault.span, own.unwrap_or_default());
                fault = fault.label(found_at, "found here, in the library");
            }
            if let Some(Place { uri, range }) = places.of(fault.span) {
                let message = diagnostic_to_json(&fault, "pleach", range, |span| places.of(span));
                messages.push((uri, message));
            }
        }
        messages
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
