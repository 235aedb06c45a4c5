//! Files that import each other: finding them, and reporting them where they are not allowed.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::interface::FileId;
use super::store::Store;
use crate::{Diagnostic, Span};

/// A longer cycle is shown by its two ends.
const MOST_SHOWN: usize = 40;

/// The cycles among `waiting`, each in the order of its files' keys.
///
/// These are the strongly connected components, by Kosaraju's two searches: the first lists the
/// files as it leaves them, and the second goes against the imports from the last one listed.
pub(super) fn find(store: &Store, waiting: &FxHashSet<FileId>) -> Vec<Vec<FileId>> {
    let mut unseen = waiting.clone();
    let left = store.imports_first(waiting.iter().copied(), |file| unseen.remove(&file));
    let mut unassigned = waiting.clone();
    let mut cycles = Vec::new();
    for start in left.into_iter().rev() {
        let mut component = Vec::from_iter(unassigned.remove(&start).then_some(start));
        let mut done = 0;
        while let Some(&file) = component.get(done) {
            done += 1;
            component.extend(store[file].importers.iter().filter(|it| unassigned.remove(it)));
        }
        if component.len() > 1 || component.len() == 1 && store[start].importers.contains(&start) {
            component.sort_by_key(|&file| &store[file].key);
            cycles.push(component);
        }
    }
    cycles
}

/// The message for the import of `imported` at `span` in `importer`, which leads back to it.
pub(super) fn report(store: &Store, importer: FileId, imported: FileId, span: Span) -> Diagnostic {
    // Breadth first, so that the way back is a shortest one.
    let mut reached_from = FxHashMap::from_iter([(imported, importer)]);
    let mut queue = VecDeque::from([imported]);
    while let Some(file) = queue.pop_front().filter(|&file| file != importer) {
        for next in store[file].imported_files() {
            reached_from.entry(next).or_insert_with(|| {
                queue.push_back(next);
                file
            });
        }
    }
    let before = |file: &FileId| reached_from.get(file).copied().filter(|&it| it != importer);
    let backwards = std::iter::successors(Some(importer), before).chain([importer]);
    let mut names = Vec::from_iter(backwards.map(|file| store[file].name.clone()));
    names.reverse();
    if names.len() > MOST_SHOWN {
        let gap = format!("({} more)", names.len() - MOST_SHOWN);
        names.splice(MOST_SHOWN / 2..names.len() - MOST_SHOWN / 2, [gap]);
    }
    let message = format!("`{}` imports itself: {}", store[importer].name, names.join(" -> "));
    Diagnostic::error(span, message).code("import")
}
