//! The grammar with its names resolved, as mapping and expansion read it.

use index_vec::IndexVec;
use pleach_framework::Span;

use super::names::{ClassId, FormId, Kind, Names, RuleId};
use crate::bnf::TerminalId;
use crate::model::{AbstractRule, Literal, Name, Resolution, Spec};
use crate::tree::Count;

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

impl Resolved<'_> {
    pub(crate) fn class_of(&self, form: FormId) -> ClassId {
        self.names.rules[self.forms[form].rule].class
    }

    /// `Sum : Sum '+' Product`
    pub(crate) fn form_text(&self, form: FormId) -> String {
        let form = &self.forms[form];
        format!("{} : {}", self.names.rules[form.rule].name, form.text).trim_end().to_owned()
    }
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

/// A [`Repeat`](crate::model::Repeat) that may match more than once.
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
