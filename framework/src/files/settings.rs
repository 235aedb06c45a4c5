//! What stays the same while a workspace is brought up to date: its translator and its choices.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::finder::Finder;
use super::job::{Job, Translate};
use super::locator::Kind;
use super::observer::Observer;
use super::options::DeclaredOption;
use super::session::{Answer, Request};
use crate::{Diagnostic, Outcome, Source};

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

    /// That of a language in which each file stands alone.
    pub(crate) fn of_single_files(
        name: &'static str,
        tab_stop: u32,
        translate: fn(&Source) -> Outcome,
    ) -> Self {
        let translate = Translate::Text(translate);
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
