//! The extended grammar to plain productions.
//!
//! Lowering has two halves, with mapping between them. `resolve` looks up every name and turns
//! each alternative into a `Form`, whose slots are the fields that a node of it could have.
//! `expand` multiplies the forms out, once mapping has said where each slot's value goes.
//!
//! `Call : Name '(' Arg*[','] ')'` is one form with the slots `Name` and `Arg*`. It expands to
//!
//! ```text
//! Call       : Name '(' Arg+[','] ')'  |  Name '(' ')'
//! Arg+[',']  : Arg+[','] ',' Arg  |  Arg
//! ```
//!
//! and both productions of `Call` build the same node, the second with an empty list.

mod builds;
mod checks;
mod content;
mod counts;
mod draft;
mod expand;
mod forms;
mod groups;
mod names;
mod recipes;
mod repeat;
mod resolved;
mod sequences;
mod spelling;
mod terminals;
mod unordered;
mod variants;

pub(crate) use checks::{check_productive, warn_unused};
pub(crate) use expand::expand;
pub(crate) use forms::Silent;
pub(crate) use names::{ClassId, FormId, Kind, Meaning, Names, RuleId};
pub(crate) use recipes::{Group, Member, Phrase, PhraseKey, Recipe, Route};
pub(crate) use resolved::{Atom, Branch, Form, Leaf, Part, Resolved, Slot, each_leaf};

use crate::Diagnostics;
use crate::model::{self, AbstractRhs, AbstractRule, Name, Spec};

/// Resolves both grammars of `spec`. There is a result only if no error was found.
pub(crate) fn resolve<'a>(
    spec: &'a Spec,
    silent: &Silent,
    diagnostics: &mut Diagnostics,
) -> Option<Resolved<'a>> {
    let errors = diagnostics.error_count();
    let rules = checks::written_rules(spec, diagnostics)?;
    let names = Names::declare(spec, &rules, diagnostics);
    let mentions = variants::Mentions::new(spec, &names);
    let mut builder = forms::Builder::new(names, silent, diagnostics);
    for rule in &rules {
        let Some(Meaning::Rule(id)) = builder.names.meaning(&rule.name.text) else { continue };
        for written in &rule.alternatives {
            for alternative in mentions.multiply(&builder.names, id, written) {
                builder.add_form(id, &alternative);
            }
        }
    }
    let mut abstracts = Vec::new();
    for rule in &spec.mapping.abstract_rules {
        let Some(Meaning::Rule(id)) = builder.names.meaning(&rule.lhs.text) else { continue };
        let main = builder.names.main_rule(id);
        abstracts.push((rule, builder.abstract_form(main, rule)));
    }
    let (names, forms) = builder.finish();
    let starts = starts(spec, &names, diagnostics);
    let resolved = Resolved { spec, names, forms, abstracts, starts };
    checks::check_production_names(&resolved, diagnostics);
    (diagnostics.error_count() == errors).then_some(resolved)
}

fn starts(spec: &Spec, names: &Names, diagnostics: &mut Diagnostics) -> Vec<RuleId> {
    let first = spec.grammar.rules.first().map(|rule| &rule.name);
    let default = first.or_else(|| abstract_root(&spec.mapping.abstract_rules));
    let mut written: Vec<&Name> = spec.grammar.starts.iter().collect();
    if written.is_empty() {
        written.extend(default);
    }
    let mut starts = Vec::new();
    for name in written {
        // A name with blanks may be given as `<a name>`.
        let inner = name.text.strip_prefix('<').and_then(|rest| rest.strip_suffix('>'));
        let inner = inner.filter(|_| names.meaning(&name.text).is_none());
        let rule = names.rule(&Name::new(inner.unwrap_or(&name.text), name.span), diagnostics);
        starts.extend(rule.filter(|rule| !starts.contains(rule)));
    }
    starts
}

/// The first symbol that no abstract rule has as a child, or else the first of all.
fn abstract_root(rules: &[AbstractRule]) -> Option<&Name> {
    let mut children = rustc_hash::FxHashSet::default();
    for rule in rules {
        match &rule.rhs {
            AbstractRhs::ListOf(names) => children.extend(names.iter().map(|name| &name.text)),
            AbstractRhs::Items(items) => {
                children.extend(items.iter().filter_map(|item| match &item.term {
                    model::Term::Symbol(name) => Some(&name.text),
                    _ => None,
                }));
            }
        }
    }
    let mut symbols = rules.iter().map(|rule| &rule.lhs);
    symbols.clone().find(|name| !children.contains(&name.text)).or_else(|| symbols.next())
}
