//! Splits the states of an LALR(1) automaton just where merging them changes what it does.
//!
//! ```text
//! S : 'a' A 'x' | 'a' B 'y' | 'b' A 'y' | 'b' B 'x' ;     A : 'c' ;     B : 'c' ;
//! ```
//!
//! After `a c` and after `b c` the items are the same, `A : 'c' •` and `B : 'c' •`. They are one
//! *core*, and LALR has one state for it, in which both productions can end before `x`. That
//! conflict is in no text: after `a c` only `A` can, and after `b c` only `B`.
//!
//! 1. `annotate` notes at the core when each reduction takes part: `A` if `x` can follow the first
//!    item, `B` if it can follow the second. It carries such notes back along the transitions, for
//!    as long as the answer depends on the way by which a state was reached.
//! 2. `rebuild` walks the automaton from its start, with exact lookahead. After `a c` the note
//!    gives "A", and after `b c` it gives "B". They disagree, so the second gets a copy of the core.
//!
//! A core without notes is never copied, so the tables stay about as small as LALR's. This is
//! IELR(1): Denny and Malloy, "The IELR(1) algorithm for generating minimal LR(1) parser tables for
//! non-LR(1) grammars with conflict resolution", Science of Computer Programming 75(11), 2010.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::annotation::{Annotation, Condition, is_open};
use super::automaton::{Automaton, Isocore};
use super::cores::Core;
use super::grammar::{Terminals, absorb};
use super::resolve::Choices;
use crate::bnf::TerminalId;
use crate::model::Algorithm;

/// The most steps that splitting may take.
const MOST_WORK: usize = 20_000_000;

/// Cores, each with a terminal on which no copy may differ from the canonical states in it.
pub(super) type Exact = FxHashSet<(usize, TerminalId)>;

/// There would be too many states, or finding them would take too long.
pub(super) struct TooLarge;

struct Splitter<'a> {
    lalr: &'a Automaton<'a>,
    algorithm: Algorithm,
    conflicts: Vec<Choices>,
    /// For each conflict, whether copies must agree on just which reductions take part.
    is_exact: Vec<bool>,
    /// Those of each core.
    annotations: Vec<Vec<Annotation>>,
    work: usize,
}

/// At most `most` states that act as those of the canonical LR(1) automaton; none if `lalr` does.
pub(super) fn split(
    lalr: &Automaton<'_>,
    algorithm: Algorithm,
    exact: &Exact,
    most: usize,
) -> Result<Option<Vec<Isocore>>, TooLarge> {
    let annotations = vec![Vec::new(); lalr.states.len()];
    let (conflicts, is_exact) = (Vec::new(), Vec::new());
    let mut splitter = Splitter { lalr, algorithm, conflicts, is_exact, annotations, work: 0 };
    splitter.annotate(exact)?;
    if splitter.annotations.iter().all(Vec::is_empty) {
        return Ok(None);
    }
    let states = splitter.rebuild(most)?;
    Ok((states.len() > lalr.states.len()).then_some(states))
}

impl Splitter<'_> {
    fn spend(&mut self, work: usize) -> Result<(), TooLarge> {
        self.work += work;
        if self.work > MOST_WORK { Err(TooLarge) } else { Ok(()) }
    }

    /// Finds the conflicts that merging may have changed, and gives each its annotation.
    fn find_conflicts(&mut self, exact: &Exact) -> Vec<(usize, Annotation)> {
        let lalr = self.lalr;
        let mut found = Vec::new();
        for (state, core) in lalr.cores.iter().enumerate() {
            let follows = lalr.follows(state);
            let mut traced = lalr.contested(state, &follows);
            if !exact.is_empty() {
                // A lone reduction is traced as a conflict is, between ending and an error.
                let is_exact = |&it: &usize| exact.contains(&(state, TerminalId::new(it)));
                traced.extend(follows.iter().flat_map(|follow| follow.ones()).filter(is_exact));
            }
            for terminal in traced.ones().map(TerminalId::new) {
                let choices = lalr.choices(state, &follows, terminal);
                let conditions = (core.reductions.iter())
                    .filter(|(production, _)| choices.reductions.contains(production))
                    .map(|&(_, slot)| self.condition(state, terminal, [slot]))
                    .collect();
                let annotation = Annotation { conflict: self.conflicts.len(), conditions };
                self.conflicts.push(choices);
                self.is_exact.push(exact.contains(&(state, terminal)));
                if !self.is_indifferent(&annotation) {
                    found.push((state, annotation));
                }
            }
        }
        found
    }

    /// Gives each core the annotations of the conflicts that its lookahead bears on.
    fn annotate(&mut self, exact: &Exact) -> Result<(), TooLarge> {
        let lalr = self.lalr;
        let mut pending = self.find_conflicts(exact);
        if pending.is_empty() {
            return Ok(());
        }
        let predecessors = lalr.predecessors();
        let mut seen = FxHashSet::default();
        while let Some((state, annotation)) = pending.pop() {
            if !seen.insert((state, annotation.clone())) || self.is_settled(&annotation) {
                continue;
            }
            let terminal = self.conflicts[annotation.conflict].terminal;
            self.spend(predecessors[state].len() * annotation.conditions.len() * 4)?;
            for &(earlier, place) in &predecessors[state] {
                let core = &lalr.cores[earlier];
                let sources = core.sources(&core.transitions[place]);
                // Each item here has the lookahead of the one that it came from there.
                let conditions = annotation.conditions.iter().map(|condition| match condition {
                    Condition::Always => Condition::Always,
                    Condition::After(items) => self.condition(
                        earlier,
                        terminal,
                        items.iter().map(|&it| sources[it] as usize),
                    ),
                });
                let conditions: Vec<_> = conditions.collect();
                if conditions.iter().any(is_open) {
                    pending
                        .push((earlier, Annotation { conflict: annotation.conflict, conditions }));
                }
            }
            self.annotations[state].push(annotation);
        }
        Ok(())
    }

    /// When `terminal` is in the lookahead of one of the `slots` of `state`.
    fn condition(
        &self,
        state: usize,
        terminal: TerminalId,
        slots: impl IntoIterator<Item = usize>,
    ) -> Condition {
        let core = &self.lalr.cores[state];
        let mut items = Vec::new();
        for slot in slots {
            if slot < core.kernel.len() {
                items.push(slot);
                continue;
            }
            let prediction = &core.predictions[slot - core.kernel.len()];
            if prediction.always.contains(terminal.index()) {
                return Condition::Always;
            }
            items.extend(prediction.inherits.ones());
        }
        // What LALR does not have in an item's lookahead, no copy of the core has.
        items.retain(|&item| self.lalr.lookaheads[state][item].contains(terminal.index()));
        items.sort_unstable();
        items.dedup();
        Condition::After(items)
    }

    /// Whether any two copies of the state of a conflict could be merged.
    fn is_indifferent(&self, annotation: &Annotation) -> bool {
        let Some(all) = annotation.combinations() else { return false };
        (0..all.len()).all(|one| {
            all[..one].iter().all(|other| self.agree(annotation.conflict, &all[one], other))
        })
    }

    /// Whether the conflict ends the same way whatever the lookahead of the annotated core is.
    fn is_settled(&self, annotation: &Annotation) -> bool {
        let Some(all) = annotation.combinations() else { return false };
        let conflict = annotation.conflict;
        let end = |active| (self.is_idle(conflict, active), self.outcome(conflict, active));
        let first = end(&all[0]);
        all[1..].iter().all(|active| end(active) == first)
    }

    /// Whether the terminal cannot come at all, if only the `active` reductions take part.
    fn is_idle(&self, conflict: usize, active: &[bool]) -> bool {
        self.conflicts[conflict].shifts.is_empty() && !active.contains(&true)
    }

    fn outcome(&self, conflict: usize, active: &[bool]) -> Choices {
        let mut choices = self.conflicts[conflict].clone();
        let mut active = active.iter();
        choices.reductions.retain(|_| active.next() == Some(&true));
        choices.resolve(self.lalr.grammar, self.algorithm)
    }

    /// Whether merging changes no decision, and makes no conflict that one side has not anyway.
    fn agree(&self, conflict: usize, a: &[bool], b: &[bool]) -> bool {
        if a == b || self.is_exact[conflict] {
            return a == b;
        }
        // No correct text has the terminal on that side, so it may do there as the other does.
        if self.is_idle(conflict, a) || self.is_idle(conflict, b) {
            return true;
        }
        let both: Vec<bool> = a.iter().zip(b).map(|(a, b)| a | b).collect();
        let [a, b, both] = [a, b, &both].map(|active| self.outcome(conflict, active));
        let absorbs = |whole: &Choices, part: &Choices| {
            both == *whole
                && (whole == part
                    || (whole.count() > 1 && part.count() > 0 && whole.includes(part)))
        };
        absorbs(&a, &b) || absorbs(&b, &a)
    }

    /// Whether two copies of `core`, whose kernels have the lookaheads `a` and `b`, can be one.
    fn can_merge(&self, core: usize, a: &[Terminals], b: &[Terminals]) -> bool {
        let agree_on = |annotation: &Annotation| {
            let terminal = self.conflicts[annotation.conflict].terminal;
            let (a, b) = (annotation.active(terminal, a), annotation.active(terminal, b));
            self.agree(annotation.conflict, &a, &b)
        };
        a == b || self.annotations[core].iter().all(agree_on)
    }

    /// For each kernel item of `core`, the terminals that its annotations ask about.
    fn relevant(&self, index: usize, core: &Core) -> Vec<Terminals> {
        let mut relevant = vec![self.lalr.grammar.no_terminals(); core.kernel.len()];
        for annotation in &self.annotations[index] {
            let terminal = self.conflicts[annotation.conflict].terminal.index();
            for condition in &annotation.conditions {
                if let Condition::After(items) = condition {
                    items.iter().for_each(|&item| relevant[item].insert(terminal));
                }
            }
        }
        relevant
    }

    /// Builds the states again. The first copy of each core keeps the core's number.
    fn rebuild(&mut self, most: usize) -> Result<Vec<Isocore>, TooLarge> {
        let (lalr, cores) = (self.lalr, self.lalr.cores);
        let relevant: Vec<_> =
            cores.iter().enumerate().map(|(at, it)| self.relevant(at, it)).collect();
        let fresh = |core: usize| Isocore { core, targets: lalr.states[core].targets.clone() };
        let mut states: Vec<Isocore> = (0..cores.len()).map(fresh).collect();
        let empty = |core: &Core| vec![lalr.grammar.no_terminals(); core.kernel.len()];
        let mut lookaheads: Vec<Vec<Terminals>> = cores.iter().map(empty).collect();
        let starts = lalr.grammar.bnf.starts.len();
        // The copies of each core that have been reached. At first, only the starts have been.
        let mut copies: Vec<Vec<usize>> = (0..starts).map(|start| vec![start]).collect();
        copies.resize(cores.len(), Vec::new());
        let mut queue: VecDeque<usize> = (0..starts).collect();
        let mut is_queued = vec![false; cores.len()];
        while let Some(state) = queue.pop_front() {
            is_queued[state] = false;
            let core = &cores[states[state].core];
            let slots = core.slots(&lookaheads[state]);
            for (place, transition) in core.transitions.iter().enumerate() {
                let next = transition.target;
                if self.annotations[next].is_empty() && !copies[next].is_empty() {
                    continue;
                }
                let sources = core.sources(transition).iter().zip(&relevant[next]);
                let coming: Vec<_> =
                    sources.map(|(&slot, mask)| &slots[slot as usize] & mask).collect();
                self.spend(1 + copies[next].len())?;
                // The copy that it leads to already is tried first, so that the walk settles.
                let known = if copies[next].is_empty() {
                    None
                } else {
                    let current = states[state].targets[place];
                    let mut candidates = [current].into_iter().chain(copies[next].iter().copied());
                    candidates.find(|&copy| self.can_merge(next, &lookaheads[copy], &coming))
                };
                let target = match known {
                    Some(copy) => copy,
                    None if copies[next].is_empty() => next,
                    None => {
                        states.push(fresh(next));
                        lookaheads.push(empty(&cores[next]));
                        is_queued.push(false);
                        states.len() - 1
                    }
                };
                if states.len() > most {
                    return Err(TooLarge);
                }
                if known.is_none() {
                    copies[next].push(target);
                }
                // More lookahead may part ways further on, so the target is walked again.
                let mut has_grown = known.is_none();
                for (into, from) in lookaheads[target].iter_mut().zip(&coming) {
                    has_grown |= absorb(into, from);
                }
                if has_grown && !is_queued[target] {
                    is_queued[target] = true;
                    queue.push_back(target);
                }
                states[state].targets[place] = target;
            }
        }
        Ok(reachable(&states, starts))
    }
}

/// Drops the copies that nothing leads to any more, whose lookahead would spoil the others'.
fn reachable(states: &[Isocore], starts: usize) -> Vec<Isocore> {
    let mut order: indexmap::IndexSet<usize, rustc_hash::FxBuildHasher> = (0..starts).collect();
    let mut kept = Vec::new();
    while let Some(&old) = order.get_index(kept.len()) {
        let targets = states[old].targets.iter().map(|&target| order.insert_full(target).0);
        kept.push(Isocore { core: states[old].core, targets: targets.collect() });
    }
    kept
}
