//! The extended grammar to plain productions.
//!
//! Lowering has two halves, with mapping between them. [`resolve`] looks up every name and turns
//! each alternative into a [`Form`], whose slots are the fields that a node of it could have.
//! [`expand`] multiplies the forms out, once mapping has said where each slot's value goes.

mod builds;
mod checks;
mod content;
mod counts;
mod expand;
mod forms;
mod groups;
mod names;
mod repeat;
mod terminals;
pub(crate) mod text;
mod unordered;
mod variants;

use index_vec::IndexVec;
use pleach_framework::Span;

pub(crate) use checks::{check_productive, warn_unused};
pub(crate) use expand::{Phrase, PhraseKey, Recipe, Route, expand};
pub(crate) use names::{ClassId, Kind, Meaning, Names, RuleId};
pub(crate) use unordered::{Group, Member};

use crate::Diagnostics;
use crate::bnf::TerminalId;
use crate::model::{self, AbstractRhs, AbstractRule, Literal, Name, Resolution, Spec};
use crate::tree::Count;

index_vec::define_index_type! {
    /// A form of a concrete or an abstract rule.
    pub(crate) struct FormId = u32;
}

/// Both grammars with their names resolved.
pub(crate) struct Resolved<'a> {
    pub(crate) spec: &'a Spec,
    pub(crate) names: Names,
    pub(crate) forms: IndexVec<FormId, Form>,
    /// Each abstract rule, with the form that would parse it.
    pub(crate) abstracts: Vec<(&'a AbstractRule, FormId)>,
    /// Where parsing may start, the default first.
    pub(crate) starts: Vec<RuleId>,
}

/// One alternative of a rule. However it is multiplied out, it builds one tree production.
#[derive(Clone, Debug)]
pub(crate) struct Form {
    pub(crate) rule: RuleId,
    pub(crate) name: Option<Name>,
    pub(crate) body: Branch,
    pub(crate) slots: Vec<Slot>,
    /// Its slots and the literals between them, from left to right.
    pub(crate) outline: Vec<Atom>,
    /// Its right-hand side as written, without labels and markers.
    pub(crate) text: String,
    pub(crate) span: Span,
}

/// A value that a [`Form`] gathers.
#[derive(Clone, Debug)]
pub(crate) struct Slot {
    pub(crate) label: Option<Name>,
    pub(crate) kind: Kind,
    pub(crate) count: Count,
    pub(crate) span: Span,
}

/// One element of a form's outline.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Atom {
    /// Literals that the tree does not keep.
    Text(String),
    Slot(usize),
}

/// A sequence of parts, and what settles its conflicts.
#[derive(Clone, Debug, Default)]
pub(crate) struct Branch {
    pub(crate) parts: Vec<Part>,
    pub(crate) resolutions: Vec<Resolution>,
}

/// A resolved piece of a right-hand side.
#[derive(Clone, Debug)]
pub(crate) enum Part {
    Leaf {
        symbol: Leaf,
        slot: Option<usize>,
        span: Span,
    },
    Marker(usize),
    /// Alternatives; an option has an empty one.
    Choice(Vec<Branch>),
    Repeat(Box<Repetition>),
    Unordered(Box<Members>),
}

/// The members of an unordered group.
#[derive(Clone, Debug)]
pub(crate) struct Members {
    pub(crate) members: Vec<Vec<Part>>,
    /// The literal between them, if there is one.
    pub(crate) delimiter: Vec<Part>,
    pub(crate) span: Span,
}

/// A symbol of the concrete grammar.
#[derive(Clone, Debug)]
pub(crate) enum Leaf {
    Literal(Literal),
    Token(TerminalId),
    Rule(RuleId),
}

/// A [`model::Repeat`] that may match more than once.
#[derive(Clone, Debug)]
pub(crate) struct Repetition {
    pub(crate) item: Vec<Part>,
    pub(crate) delimiter: Vec<Part>,
    pub(crate) min: u32,
    pub(crate) max: Option<u32>,
    pub(crate) surrounds: bool,
    pub(crate) right_recursive: bool,
    pub(crate) span: Span,
}

/// Calls `visit` on each leaf of `parts`, from left to right.
pub(crate) fn each_leaf<'p>(
    parts: &'p [Part],
    visit: &mut impl FnMut(&'p Leaf, Option<usize>, Span),
) {
    for part in parts {
        match part {
            Part::Leaf { symbol, slot, span } => visit(symbol, *slot, *span),
            Part::Marker(_) => {}
            Part::Choice(branches) => {
                branches.iter().for_each(|branch| each_leaf(&branch.parts, visit));
            }
            Part::Repeat(repeat) => {
                each_leaf(&repeat.item, visit);
                each_leaf(&repeat.delimiter, visit);
            }
            Part::Unordered(group) => {
                group.members.iter().for_each(|member| each_leaf(member, visit));
                each_leaf(&group.delimiter, visit);
            }
        }
    }
}

/// Resolves both grammars of `spec`. There is a result only if no error was found.
pub(crate) fn resolve<'a>(spec: &'a Spec, diagnostics: &mut Diagnostics) -> Option<Resolved<'a>> {
    let errors = diagnostics.error_count();
    let rules = checks::written_rules(spec, diagnostics)?;
    let names = Names::declare(spec, &rules, diagnostics);
    let mentions = variants::Mentions::new(spec, &names);
    let mut builder = forms::Builder::new(names, diagnostics);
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
