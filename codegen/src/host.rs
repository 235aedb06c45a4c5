//! The entry points that give a `Result`, the analysis that owns its text, and trees that are built.

use askama::Template;
use pleach_spec::Language;
use pleach_spec::attribute::ChildSource;
use pleach_spec::model::TokenValue;
use pleach_spec::model::derives::{Derive, Word};
use pleach_spec::plan::visits::Evaluation;
use pleach_spec::tree::FieldKind;

use crate::derive;
use crate::layout::{Layout, value_borrows};
use crate::writer::GeneratedFile;

/// The words of which only covariant types can be made.
const COVARIANT: &[&str] = &["t", "str", "u8", "std", "borrow", "Cow", "Option", "Vec", "Box"];

#[derive(Template)]
#[template(path = "host_api.rs.jinja", escape = "none")]
struct HostApi {
    root: String,
    /// Whether there may be host code. A program that is the translator alone has none.
    has_host: bool,
    has_builder: bool,
    takes_census: bool,
    /// Whether the tree's lifetime is sure to shrink to that of a borrow of its owner.
    lends_tree: bool,
    /// Whether an evaluation can meet a cycle, a subtree without end, a failed stream or import.
    may_end_early: bool,
}

/// Adds the module to the evaluator among `files`, whose `api` passes its calls on.
pub(crate) fn add_api(
    language: &Language,
    evaluation: &Evaluation,
    has_imports: bool,
    layout: &Layout,
    files: &mut [GeneratedFile],
) {
    let grammar = &evaluation.grammar;
    let mut fields = layout.tree.productions.iter().flat_map(|production| &production.fields);
    let mut children = grammar.rules.iter().flat_map(|rule| &rule.children);
    let api = HostApi {
        root: layout.symbol_type(layout.tree.root),
        has_host: !layout.is_lean,
        has_builder: language.additions().derives.has(Derive::Fold),
        takes_census: derive::needs_census(language, layout),
        lends_tree: fields.all(|field| match &field.kind {
            FieldKind::Token { value, .. } => is_covariant(value),
            _ => true,
        }),
        may_end_early: has_imports
            || language.attribution.has_later_phase()
            || grammar.symbols.indices().any(|symbol| evaluation.on_demand.is_linked(symbol))
            || children.any(|child| matches!(child.source, ChildSource::Computed(_))),
    };
    for evaluator in files.iter_mut().filter(|file| file.name == "evaluator.rs") {
        evaluator.text += &format!("\n{api}\n");
    }
}

fn is_covariant(value: &TokenValue) -> bool {
    let TokenValue::Converted { ty, .. } = value else { return true };
    let mut words = ty.text().split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    !value_borrows(value)
        || Word::of(value).is_some()
        || words.all(|word| COVARIANT.contains(&word))
}
