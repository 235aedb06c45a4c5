//! Visit sequences: when each value is computed, and how it gets to where it is needed.
//!
//! A *visit* is a call on a node: some inherited attributes go in, and some synthesized ones come
//! out. Take a list in which each item shows its share of the sum:
//!
//! ```text
//! List ::= Item*     Item.total = sum(Item.size)
//! Item ::= Word      self.size = Word.len()     self.share = self.size / self.total
//! ```
//!
//! In `List`, `total` needs `size`; in `Item`, `share` needs `total`. No single call can do both, so
//! `Item` gets two visits, `() -> (size)` and `(total) -> (share)`, and saves `size` between them.
//! `List` makes the first on all items, computes `total`, and makes the second.
//!
//! One order must suit every tree. Values for which a production has none form a *knot*, and are
//! evaluated on demand instead.
//!
//! | step | does |
//! | --- | --- |
//! | `phases`, `gate` | find the values of the later phase, and make them wait for all checks |
//! | `search` | repeats the next three until no knot is left |
//! | `demand` | finds what must be evaluated on demand, with all that it needs |
//! | `islands`, `pruning` | confine that to the parts of the tree that need it |
//! | `partition` | splits each symbol's other attributes into visits, or finds knots |
//! | `sequence` | orders each production's computations and visits to children |
//! | `passing` | decides what is an argument, and what is saved from one visit to the next |

mod demand;
mod gate;
mod inspection;
mod islands;
mod item;
mod on_demand;
mod partition;
mod passing;
mod phases;
mod pruning;
mod search;
mod sequence;
mod show;

use index_vec::IndexVec;

pub use on_demand::OnDemand;
pub use show::show;

use crate::Diagnostics;
use crate::attribute::interface::Interface;
use crate::attribute::{
    self, AttributeGrammar, AttributeId, AttributeKind, ChildId, Piece, Slot, Value,
};
use crate::model::Spec;
use crate::tree::{ProductionId, SymbolId, TreeGrammar};

/// How attributes are evaluated. All ways give the same values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Strategy {
    /// In visits planned beforehand, wherever that is possible.
    #[default]
    Scheduled,
    /// All on demand.
    OnDemand,
    /// Scheduled, and with every node and value recorded for `pleach explore`.
    Inspected,
}

/// A planned evaluator.
#[derive(Debug)]
pub struct Evaluation {
    /// The attributes and their computations. A symbol that is evaluated in several ways has
    /// further forms here, which come after the top.
    pub grammar: AttributeGrammar,
    /// What is evaluated on demand. It needs nothing scheduled but what its island is given.
    pub on_demand: OnDemand,
    /// The visits to a node of each symbol; none if there is nothing to do in or below it.
    pub visits: IndexVec<SymbolId, Vec<Visit>>,
    /// What each production does in each visit.
    pub sequences: IndexVec<ProductionId, Vec<Sequence>>,
}

/// One visit to a symbol.
#[derive(Clone, Debug, Default)]
pub struct Visit {
    /// The attributes that are known from this visit on.
    pub inherited: Vec<AttributeId>,
    /// The attributes that it computes.
    pub synthesized: Vec<AttributeId>,
    /// The inherited attributes whose values it uses, from this visit or an earlier one.
    pub parameters: Vec<AttributeId>,
    /// The synthesized attributes whose values a production above uses.
    pub results: Vec<AttributeId>,
    /// Whether any production saves something for the next visit.
    pub saves: bool,
}

/// One visit to a production.
#[derive(Clone, Debug, Default)]
pub struct Sequence {
    /// What it does, in order.
    pub steps: Vec<Task>,
    /// The variables that it uses, its results among them.
    pub used: Vec<Variable>,
    /// The variables that later visits need.
    pub saved: Vec<Variable>,
}

/// One thing to do in a visit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Task {
    /// Computes a scheduled value, or asks for one that is evaluated on demand.
    Compute(Slot),
    /// Visits a child for the given time, from 0.
    Visit(ChildId, usize),
}

#[doc(hidden)]
pub use Task as Step;

/// Something that a visit holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Variable {
    /// A value that is not a mere copy of another.
    Value(Slot),
    /// What a child saved in the given visit.
    State(ChildId, usize),
}

impl Evaluation {
    /// The slot that holds the value of `slot`, which scheduled copies only give a further name.
    pub fn original(&self, production: ProductionId, mut slot: Slot) -> Slot {
        let rule = &self.grammar.rules[production];
        while let Some(&Value::Copy(source)) = rule.computations.get(&slot).map(|c| &c.value)
            && !self.on_demand.contains(production, slot)
        {
            slot = source;
        }
        slot
    }

    /// The Rust for `slot`, if it only hands one constant to each element of a child.
    ///
    /// Such a value is neither listed nor saved: each visit that passes it on spells it again.
    #[doc(hidden)]
    pub fn handed_constant(&self, production: ProductionId, slot: Slot) -> Option<&[Piece]> {
        let rule = &self.grammar.rules[production];
        let computation = rule.computations.get(&slot)?;
        let Value::Expr(pieces) = &computation.value else { return None };
        let is_plain = |piece: &Piece| {
            let Piece::Code(code) = piece else { return false };
            let text = code.text().trim();
            let is_comment = text.starts_with("/*") && text.find("*/") == Some(text.len() - 2);
            is_comment || text.chars().all(|it| it.is_alphanumeric() || "_:".contains(it))
        };
        let ty = self.grammar.type_of(rule, slot);
        let is_handed = self.grammar.is_per_element(rule, slot)
            && !self.on_demand.contains(production, slot)
            && (ty.is_copy && !ty.is_void())
            && (computation.after.is_empty() && pieces.iter().all(is_plain))
            && rule.computations.values().all(|other| other.needs().all(|it| it != slot));
        is_handed.then_some(pieces)
    }

    /// The number of the value that `slot` has in common with the whole tree, if it has one.
    ///
    /// Such a value is neither passed nor stored in nodes: the evaluator holds it once.
    #[doc(hidden)]
    pub fn uniform(&self, slot: Slot) -> Option<usize> {
        let attribute = &self.grammar.attributes[slot.attribute()?];
        match attribute.kind {
            AttributeKind::Including { uniform } if attribute.ty.is_copy => {
                uniform.filter(|_| !attribute.ty.is_void())
            }
            _ => None,
        }
    }

    /// The [uniform](Evaluation::uniform) value that `production` supplies in `slot`, and from where.
    #[doc(hidden)]
    pub fn supplied(&self, production: ProductionId, slot: Slot) -> Option<(usize, Slot)> {
        let number = self.uniform(slot)?;
        match self.grammar.rules[production].computations.get(&slot)?.value {
            Value::Copy(source) if self.uniform(source) != Some(number) => Some((number, source)),
            _ => None,
        }
    }
}

/// Checks the attributes and plans their evaluation.
pub fn plan(
    spec: &Spec,
    tree: &TreeGrammar,
    strategy: Strategy,
    diagnostics: &mut Diagnostics,
) -> Option<Evaluation> {
    let mut grammar = attribute::lower(spec, tree, diagnostics)?;
    let errors = diagnostics.error_count();
    let later = phases::LaterPhase::find(&mut grammar, diagnostics);
    if diagnostics.error_count() > errors {
        return None;
    }
    if strategy == Strategy::Inspected {
        inspection::add_records(&mut grammar, tree);
    }
    let interface = Interface::of(&grammar, &spec.helpers);
    let mut evaluation = search::search(&grammar, later.as_ref(), interface.as_ref(), strategy);
    let productions = evaluation.grammar.rules.indices();
    evaluation.sequences =
        productions.map(|production| sequence::sequences(&evaluation, production)).collect();
    passing::plan(&mut evaluation);
    Some(evaluation)
}
