//! What stays the same while a workspace is brought up to date: its translator and its choices.

use std::any::Any;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::finder::Finder;
use super::job::{Job, Translate};
use super::locator::Kind;
use super::options::DeclaredOption;
use super::session::{Answer, Request};
use crate::program::Program;
use crate::{Context, Diagnostic, Source};

/// A generated translator, as a [`Workspace`](super::Workspace) runs it.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Translator {
    pub(super) name: &'static str,
    pub(super) tab_stop: u32,
    pub(super) translate: Translate,
    pub(super) allows_cycles: bool,
    pub(super) options: &'static [DeclaredOption],
}

impl Translator {
    /// The translator of the language `name`. `translate` does a job.
    pub const fn new(name: &'static str, tab_stop: u32, translate: fn(&Job<'_>)) -> Self {
        let translate = Translate::Files(translate);
        Translator { name, tab_stop, translate, allows_cycles: false, options: &[] }
    }

    /// That of `program`, for which each file stands alone.
    pub(super) fn of(program: &Program) -> Self {
        let (Program { name, tab_stop, .. }, translate) =
            (*program, Translate::Text(program.translate));
        Translator { name, tab_stop, translate, allows_cycles: false, options: &[] }
    }

    /// The same, for a `translate` that can evaluate files together.
    #[must_use]
    pub const fn allowing_cycles(self) -> Self {
        Translator { allows_cycles: true, ..self }
    }

    /// The same, with options of its own.
    #[must_use]
    pub const fn with_options(self, options: &'static [DeclaredOption]) -> Self {
        Translator { options, ..self }
    }
}

/// Watches and steers an update. Its methods are called on the threads that translate.
///
/// A file that has to wait for an import is begun again later, so it may be seen more than once.
/// The last time counts.
pub trait Observer: Sync {
    /// Whether to translate a text. If not, its file counts as broken, without a message.
    fn before(&self, _path: &Path, _source: &Source) -> bool {
        true
    }

    /// Sees the context of a file before anything is evaluated in it.
    fn prepare<'t>(&self, _path: &Path, _cx: &'t Context<'t>) {}

    /// Sees it afterwards. What it gives is kept, for [`observed`](super::FileView::observed).
    fn after<'t>(&self, _path: &Path, _cx: &'t Context<'t>) -> Option<Box<dyn Any + Send + Sync>> {
        None
    }

    /// Whether output is wanted, and not only messages. It must be the same for every update.
    ///
    /// An error takes the output of all importers, so they are translated again when a file gets its
    /// first error or loses its last. Without output they need not be.
    fn wants_output(&self) -> bool {
        true
    }

    /// Whether to stop between two files. The rest is left for the next update.
    fn is_cancelled(&self) -> bool {
        false
    }

    /// Hears that `done` files are up to date, of the `known` ones that were not.
    fn progress(&self, _done: usize, _known: usize) {}
}

/// Watches nothing.
impl Observer for () {}

pub(super) struct Settings {
    pub translator: Translator,
    pub finder: Finder,
    pub threads: usize,
    /// Whether the text of a file without messages stays in memory.
    pub keeps_texts: bool,
    /// Whether a later phase may read standard input and write standard output as it goes.
    pub has_streams: bool,
    pub options: FxHashMap<&'static str, Vec<String>>,
}

impl Settings {
    pub fn option(&self, name: &str) -> &[String] {
        self.options.get(name).map_or(&[], Vec::as_slice)
    }

    /// The answer to a `request` that finds nothing. `beside` is the importer's folder.
    pub fn not_found(&self, request: &Request, beside: Option<&Path>) -> Answer {
        let path = &request.locator.path;
        let message = match &request.locator.kind {
            Kind::Nothing => return Answer::Refused(None),
            Kind::Folder { extension } => format!("cannot find `.{extension}` files in `{path}`"),
            Kind::File | Kind::BuiltIn => format!("cannot find the file `{path}`"),
        };
        let beside = beside.map(|folder| self.finder.shown_path(folder));
        let mut places = Vec::new();
        for place in self.finder.places(&request.locator, beside.as_deref()) {
            let place = if place.as_os_str().is_empty() { Path::new(".") } else { place };
            let shown = format!("`{}`", place.display());
            places.extend((!places.contains(&shown)).then_some(shown));
        }
        let fault = Diagnostic::error(request.span, message).code("import");
        Answer::Refused(Some(Box::new(fault.note(format!("looked in {}", places.join(", "))))))
    }
}
