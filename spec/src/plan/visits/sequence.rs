//! Orders one production's computations and visits to its children.
//!
//! Each visit does what its results need, and the last one does the rest, from left to right.

use rustc_hash::FxHashSet;

use super::{Evaluation, Sequence, Task};
use crate::attribute::{ChildSource, Rule, Slot};
use crate::tree::ProductionId;

pub(super) fn sequences(evaluation: &Evaluation, production: ProductionId) -> Vec<Sequence> {
    let rule = &evaluation.grammar.rules[production];
    let visits = &evaluation.visits[rule.symbol];
    let mut planner = Planner { evaluation, production, rule, planned: FxHashSet::default() };
    let mut sequences = Vec::new();
    for (index, visit) in visits.iter().enumerate() {
        let mut goals = if index + 1 == visits.len() { planner.remainder() } else { Vec::new() };
        goals
            .extend(visit.synthesized.iter().map(|&attribute| Task::Compute(Slot::Own(attribute))));
        sequences.push(Sequence { steps: planner.reach(goals), ..Sequence::default() });
    }
    sequences
}

struct Planner<'a> {
    evaluation: &'a Evaluation,
    production: ProductionId,
    rule: &'a Rule,
    planned: FxHashSet<Task>,
}

impl Planner<'_> {
    /// The last visit to each child and every required local, in the production's order.
    fn remainder(&self) -> Vec<Task> {
        let mut goals = Vec::new();
        for (id, local) in self.rule.locals.iter_enumerated() {
            if local.is_required && self.rule.computations.contains_key(&Slot::Local(id)) {
                goals.push((local.position, Task::Compute(Slot::Local(id))));
            }
        }
        for (id, child) in self.rule.children.iter_enumerated() {
            let last = self.evaluation.visits[child.symbol].len().checked_sub(1);
            goals.extend(last.map(|last| (id.index(), Task::Visit(id, last))));
        }
        goals.sort_by_key(|goal| goal.0);
        goals.into_iter().map(|goal| goal.1).collect()
    }

    /// The steps not yet planned that lead to `goals`, each after what it needs.
    fn reach(&mut self, goals: Vec<Task>) -> Vec<Task> {
        let mut steps = Vec::new();
        let mut pending = Vec::from_iter(goals.into_iter().rev().map(|goal| (goal, false)));
        while let Some((step, is_ready)) = pending.pop() {
            if is_ready {
                steps.push(step);
            } else if self.planned.insert(step) {
                pending.push((step, true));
                pending
                    .extend(self.prerequisites(step).into_iter().rev().map(|step| (step, false)));
            }
        }
        steps
    }

    fn prerequisites(&self, step: Task) -> Vec<Task> {
        let (mut slots, mut steps) = (Vec::new(), Vec::new());
        match step {
            Task::Compute(slot) if self.evaluation.on_demand.contains(self.production, slot) => {}
            Task::Compute(slot) => slots.extend(self.rule.computations[&slot].needs()),
            Task::Visit(id, index) => {
                let child = &self.rule.children[id];
                steps.extend(index.checked_sub(1).map(|before| Task::Visit(id, before)));
                let inherited = &self.evaluation.visits[child.symbol][index].inherited;
                slots.extend(inherited.iter().map(|&attribute| Slot::Child(id, attribute)));
                if let ChildSource::Computed(tree) = child.source {
                    slots.push(Slot::Local(tree));
                }
            }
        }
        steps.extend(slots.into_iter().filter_map(|slot| self.maker(slot)));
        // Children are visited from left to right wherever the dependencies leave a choice.
        steps.sort_by_key(|step| match *step {
            Task::Visit(child, index) => (child.index(), index),
            Task::Compute(_) => (usize::MAX, 0),
        });
        steps
    }

    /// The step that yields `slot`, unless it is given or evaluated on demand.
    fn maker(&self, slot: Slot) -> Option<Task> {
        if self.evaluation.on_demand.contains(self.production, slot) {
            return None;
        }
        if self.rule.computations.contains_key(&slot) {
            return Some(Task::Compute(slot));
        }
        let Slot::Child(child, attribute) = slot else { return None };
        let mut visits = self.evaluation.visits[self.rule.children[child].symbol].iter();
        visits
            .position(|visit| visit.synthesized.contains(&attribute))
            .map(|index| Task::Visit(child, index))
    }
}
