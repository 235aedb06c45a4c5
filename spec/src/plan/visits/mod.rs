//! Visit sequences: when each value is computed, and how it gets to where it is needed.
//!
//! | step | does |
//! | --- | --- |
//! | `phases`, `gate` | find the values of the later phase, and make them wait for all checks |
//! | `demand` | finds what must be evaluated on demand, with all that it needs |
//! | `partition` | splits each symbol's other attributes into visits |
//! | `sequence` | orders each production's computations and visits to children |
//! | `passing` | decides what is an argument, and what is saved from one visit to the next |

mod demand;
mod gate;
mod inspection;
mod partition;
mod passing;
mod phases;
mod sequence;
mod show;

use index_vec::IndexVec;

pub use demand::OnDemand;
pub use show::show;

use crate::Diagnostics;
use crate::attribute::{self, AttributeGrammar, AttributeId, ChildId, Slot, Value};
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
    /// The attributes and their computations.
    pub grammar: AttributeGrammar,
    /// What is evaluated on demand. None of it needs anything that is scheduled.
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
    pub steps: Vec<Step>,
    /// The variables that it uses, its results among them.
    pub used: Vec<Variable>,
    /// The variables that later visits need.
    pub saved: Vec<Variable>,
}

/// One thing to do in a visit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    /// Computes a scheduled value, or asks for one that is evaluated on demand.
    Compute(Slot),
    /// Visits a child for the given time, from 0.
    Visit(ChildId, usize),
}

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
    let gated = |grammar: AttributeGrammar| match &later {
        Some(later) => gate::with_gate(&grammar, later),
        None => grammar,
    };
    if strategy == Strategy::Inspected {
        inspection::add_records(&mut grammar, tree);
    }
    let all_scheduled =
        (strategy != Strategy::OnDemand).then(|| demand::with_eager_references(&grammar)).flatten();
    let all_scheduled = all_scheduled.map(gated).and_then(|grammar| {
        let on_demand = OnDemand::default();
        let visits = partition::partition(&grammar, &on_demand).ok()?;
        Some((grammar, on_demand, visits))
    });
    let (grammar, on_demand, visits) = all_scheduled.unwrap_or_else(|| {
        let mut on_demand = OnDemand::new(&grammar, strategy);
        let whole = gated(grammar.clone());
        loop {
            match partition::partition(&whole, &on_demand) {
                Ok(visits) => break (whole, on_demand, visits),
                Err((production, mut slots)) => {
                    // The gate's own values stay scheduled. They have no cycle among themselves.
                    slots.retain(|&slot| match slot {
                        Slot::Local(id) => id < grammar.rules[production].locals.next_idx(),
                        Slot::Own(id) | Slot::Child(_, id) => id < grammar.attributes.next_idx(),
                    });
                    assert!(!slots.is_empty(), "the phases alone cannot be ordered");
                    on_demand.add(&grammar, slots.into_iter().map(|slot| (production, slot)))
                }
            }
        }
    });
    let mut evaluation = Evaluation { grammar, on_demand, visits, sequences: IndexVec::new() };
    let productions = evaluation.grammar.rules.indices();
    evaluation.sequences =
        productions.map(|production| sequence::sequences(&evaluation, production)).collect();
    passing::plan(&mut evaluation);
    Some(evaluation)
}
