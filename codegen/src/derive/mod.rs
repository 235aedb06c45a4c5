//! What `derive` adds to a translator, a module for each word. Without the word there is no code.

mod census;
mod equality;
mod fold;
mod navigate;
mod print;
mod print_data;
mod serialize;
mod shapes;

pub(crate) use census::is_needed as needs_census;
use pleach_spec::model::derives::Derive;
use pleach_spec::{Language, PlanAdditions, Syntax};

use crate::layout::Layout;
use crate::visitor;
use crate::writer::GeneratedFile;

/// Each module's name, whether users see it, and its summary.
const MODULES: &[(&str, bool, &str)] = &[
    ("equality", false, "Equality of trees, wherever their text stands."),
    ("serialize", false, "`Serialize` for trees."),
    ("census", false, "What an evaluation learns of a tree beforehand."),
    ("navigate", true, "Parents, children and the node at an offset."),
    ("try_visit", true, "Walks over the tree that can stop with a value."),
    ("fold", true, "Builds and rebuilds trees."),
    ("print", true, "From a tree back to text."),
];

/// Adds the derived modules to `files`, which hold the parser.
pub(crate) fn generate(
    language: &Language,
    syntax: &Syntax,
    additions: &PlanAdditions,
    layout: &Layout,
    files: &mut Vec<GeneratedFile>,
) {
    let derives = &language.additions().derives;
    let has_hash = derives.has(Derive::Hash);
    let derived = [
        (derives.has(Derive::Eq) || has_hash).then(|| equality::generate(layout, has_hash)),
        derives.has(Derive::Serialize).then(|| serialize::generate(layout)),
        needs_census(language, layout).then(|| census::generate(layout)),
        derives.has(Derive::Navigate).then(|| navigate::generate(layout)),
        derives.has(Derive::TryVisit).then(|| visitor::generate_stopping(layout)),
        derives.has(Derive::Fold).then(|| fold::generate(layout)),
    ];
    files.extend(derived.into_iter().flatten().map(GeneratedFile::folded));
    if let Some(grammar) = &additions.printing {
        print::lend_tables(syntax, files);
        files.push(print::generate(syntax, grammar, layout).folded());
    }
}

/// Whether users see the module `name`, and its summary, if it is one of these.
pub(crate) fn describe_module(name: &str) -> Option<(bool, &'static str)> {
    let found = MODULES.iter().find(|(known, ..)| *known == name);
    found.map(|&(_, is_public, summary)| (is_public, summary))
}

/// Whether `file` is the name of one of these modules' files.
pub(crate) fn is_module_file(file: &str) -> bool {
    file.strip_suffix(".rs").and_then(describe_module).is_some()
}
