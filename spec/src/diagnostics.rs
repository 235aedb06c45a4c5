//! The faults found in a specification, gathered across passes.

use pleach_framework::{Diagnostic, Span};
use rustc_hash::FxHashSet;

/// Collects messages. A pass reports all it finds and goes on.
#[derive(Debug, Default)]
pub struct Diagnostics {
    list: Vec<Diagnostic>,
    /// One piece of text may be instantiated many times; its fault is told once.
    seen: FxHashSet<Diagnostic>,
    errors: usize,
    /// The places whose warning has been given, so that later passes add none.
    warned: FxHashSet<Span>,
    rewordings: Vec<(Span, Rewording)>,
    /// Whether a misspelt symbol is no fault, and stands for the one that would be suggested.
    pub(crate) forgives_spelling: bool,
}

/// Puts a message into the terms of one notation.
type Rewording = fn(&mut Diagnostic);

impl Diagnostics {
    /// For a second look at a grammar whose misspelt symbols have been reported.
    pub(crate) fn forgiving() -> Self {
        Diagnostics { forgives_spelling: true, ..Diagnostics::default() }
    }

    /// Adds a message, unless the same one is there.
    pub fn push(&mut self, mut diagnostic: Diagnostic) {
        if !diagnostic.is_error() && self.warned.contains(&diagnostic.span) {
            return;
        }
        let place = Span::at(diagnostic.span.start);
        if let Some((_, reword)) = self.rewordings.iter().find(|(file, _)| file.contains(place)) {
            reword(&mut diagnostic);
        }
        self.errors += usize::from(diagnostic.is_error());
        if self.seen.insert(diagnostic.clone()) {
            self.list.push(diagnostic);
        }
    }

    /// Adds `warning` in place of those that later passes would give at its place.
    pub(crate) fn push_sole_warning(&mut self, warning: Diagnostic) {
        let place = warning.span;
        self.push(warning);
        self.warned.insert(place);
    }

    /// Has every later message about `file` reworded, so that no pass need know its notation.
    pub(crate) fn reword_within(&mut self, file: Span, reword: Rewording) {
        self.rewordings.push((file, reword));
    }

    /// How often an error was reported. A pass compares two counts to learn whether it failed.
    pub fn error_count(&self) -> usize {
        self.errors
    }

    /// Whether any message is an error.
    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// The messages, by file and position.
    pub fn into_sorted(mut self) -> Vec<Diagnostic> {
        self.list.sort_by_key(|diagnostic| diagnostic.span.start);
        self.list
    }
}

/// "did you mean" with the candidate nearest to `name`, if one is near enough.
pub fn suggest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    nearest(name, candidates).map(|candidate| format!("did you mean `{candidate}`?"))
}

/// The candidate that `name` is probably a misspelling of.
pub(crate) fn nearest<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    // Distances take quadratic time, and nobody types a name that long.
    const LONGEST: usize = 100;
    if name.len() > LONGEST {
        return None;
    }
    let folded = name.to_lowercase();
    let reach = (name.chars().count() / 3).max(1);
    candidates
        .into_iter()
        .filter(|candidate| *candidate != name && candidate.len().abs_diff(name.len()) <= 2 * reach)
        .map(|candidate| (strsim::osa_distance(&folded, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= reach && distance < name.chars().count())
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}
