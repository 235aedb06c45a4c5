//! The files of a workspace, as the server has them translated.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::analysis::Analysis;
use crate::lsp::Task;
use crate::lsp::progress::Progress;
use crate::{Source, Span};

/// A stretch of a file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Spot {
    pub path: PathBuf,
    pub span: Span,
}

/// What was found in a text that no file has.
#[derive(Default)]
pub(super) struct Trial {
    pub analysis: Analysis,
    /// Where those definitions among its offers stand that other files have.
    pub elsewhere: HashMap<Span, Spot>,
}

/// Paths are absolute and have no links in them, except for buffers that have no file.
pub(super) trait Project {
    /// Whether files import each other. If not, one that is not open matters only to a search.
    fn has_imports(&self) -> bool;

    /// Where imports are looked for.
    fn set_folders(&mut self, _folders: &[PathBuf]) {}

    /// The file has this text, whatever the disk says.
    fn set_text(&mut self, path: &Path, text: &str);

    /// The file has what the disk says now. If it `is_member`, it is translated even if nothing
    /// imports it.
    fn read_again(&mut self, path: &Path, is_member: bool);

    /// Translates what has changed, until `task` is stale. It gives the files that were translated
    /// or dropped.
    fn update(&mut self, task: &Task<'_>, progress: &Progress<'_>) -> Vec<PathBuf>;

    /// Translates the members that [`Project::update`] has seen no need for.
    fn translate_all(&mut self, _task: &Task<'_>, _progress: &Progress<'_>) {}

    /// The files that have an analysis.
    fn files(&self) -> Vec<PathBuf>;

    fn analysis(&self, path: &Path) -> Option<Arc<Analysis>>;

    fn source(&self, path: &Path) -> Option<Source>;

    /// Where a span from the analysis of `path` stands now.
    fn locate(&self, path: &Path, span: Span) -> Option<Spot>;

    /// The file, and all that can see its definitions.
    fn dependents(&self, path: &Path) -> Vec<PathBuf>;

    /// Translates `text` in the place of the file's, and finds what is visible at `cursor`.
    fn try_text(&mut self, path: &Path, text: &str, cursor: u32) -> Trial;
}
