//! Monotone data-flow analyses, solved with a work list (Kildall, "A Unified Approach to Global
//! Program Optimization", 1973).

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::graph::Edges;
use super::{Flow, Graph};

/// What an analysis has found at each point. Cloning it is cheap.
///
/// There is nothing at a point that no path from the start of the analysis leads to.
///
/// ```
/// # use pleach_framework::prelude::*;
/// # Context::with_text("", |cx| {
/// use pleach_framework::flow::{Flow, Graph};
///
/// let assignment = Flow::new(cx).step();
/// let graph = Graph::new(cx, assignment.step());
/// let assigned = graph.forward(false, [(assignment, ())], |is, ()| *is = true, |is, other| *is &= other);
/// assert_eq!((assigned.at_entry(), assigned.at_exit()), (Some(&false), Some(&true)));
/// # });
/// ```
#[derive(Debug)]
pub struct Facts<S> {
    /// For each point, what holds before and after the events there, in the order of execution.
    states: Rc<[[Option<Rc<S>>; 2]]>,
}

impl<S> Clone for Facts<S> {
    fn clone(&self) -> Self {
        Facts { states: Rc::clone(&self.states) }
    }
}

impl<S> Facts<S> {
    /// What holds when control arrives at `point`.
    pub fn before(&self, point: Flow<'_>) -> Option<&S> {
        self.states.get(point.number())?[0].as_deref()
    }

    /// What holds when control leaves `point`.
    pub fn after(&self, point: Flow<'_>) -> Option<&S> {
        self.states.get(point.number())?[1].as_deref()
    }

    /// What holds at the entry of the procedure.
    pub fn at_entry(&self) -> Option<&S> {
        self.states.first()?[0].as_deref()
    }

    /// What holds at its exit.
    pub fn at_exit(&self) -> Option<&S> {
        self.states.last()?[1].as_deref()
    }
}

/// One analysis, in the terms of its own direction.
struct Problem<'t, E, T, J> {
    edges: Edges<'t>,
    events: FxHashMap<usize, Vec<E>>,
    transfer: T,
    join: J,
}

impl<E, T, J> Problem<'_, E, T, J> {
    /// For each point, the state that flows in and the one that flows out.
    ///
    /// Points are taken in the order of their `rank`, which is its own inverse, so that text
    /// without loops needs one pass.
    fn solve<S: Clone + PartialEq>(
        &self,
        mut states: Vec<[Option<Rc<S>>; 2]>,
        rank: impl Fn(usize) -> usize,
    ) -> Vec<[Option<Rc<S>>; 2]>
    where
        T: Fn(&mut S, &E),
        J: Fn(&mut S, &S),
    {
        let seeded = (0..states.len()).filter(|&point| states[point][0].is_some());
        let mut pending = BTreeSet::from_iter(seeded.map(&rank));
        while let Some(point) = pending.pop_first().map(&rank) {
            let Some(mut state) = states[point][0].clone() else { continue };
            for event in self.events.get(&point).into_iter().flatten() {
                (self.transfer)(Rc::make_mut(&mut state), event);
            }
            for &next in self.edges.of(point) {
                let joined = match &states[next][0] {
                    None => Rc::clone(&state),
                    Some(old) if Rc::ptr_eq(old, &state) => continue,
                    Some(old) => {
                        let mut joined = S::clone(old);
                        (self.join)(&mut joined, &state);
                        if joined == **old {
                            continue;
                        }
                        Rc::new(joined)
                    }
                };
                states[next][0] = Some(joined);
                pending.insert(rank(next));
            }
            states[point][1] = Some(state);
        }
        states
    }
}

fn by_point<'t, E>(events: impl IntoIterator<Item = (Flow<'t>, E)>) -> FxHashMap<usize, Vec<E>> {
    let mut grouped = FxHashMap::<_, Vec<E>>::default();
    for (point, event) in events {
        grouped.entry(point.number()).or_default().push(event);
    }
    grouped
}

impl<'t> Graph<'t> {
    /// Carries `start` from the entry along all paths, until nothing changes.
    ///
    /// `transfer` applies each of the `events` at its point, and where paths meet, `join` merges
    /// its second state into its first. Both must be monotone, and a state can grow only so often.
    pub fn forward<S: Clone + PartialEq, E>(
        self,
        start: S,
        events: impl IntoIterator<Item = (Flow<'t>, E)>,
        transfer: impl Fn(&mut S, &E),
        join: impl Fn(&mut S, &S),
    ) -> Facts<S> {
        let mut states = vec![[None, None]; self.exit() + 1];
        states[0][0] = Some(Rc::new(start));
        let problem = Problem { edges: self.forward, events: by_point(events), transfer, join };
        Facts { states: problem.solve(states, |point| point).into() }
    }

    /// As [`Graph::forward`], but against the flow of control.
    ///
    /// `end` holds at the exit, where control stops, and at the end of a loop that it never leaves.
    pub fn backward<S: Clone + PartialEq, E>(
        self,
        end: S,
        events: impl IntoIterator<Item = (Flow<'t>, E)>,
        transfer: impl Fn(&mut S, &E),
        join: impl Fn(&mut S, &S),
    ) -> Facts<S> {
        let (mut states, end) = (vec![[None, None]; self.exit() + 1], Rc::new(end));
        for point in self.last_points() {
            states[point][0] = Some(Rc::clone(&end));
        }
        let mut events = by_point(events);
        events.values_mut().for_each(|events| events.reverse());
        let problem = Problem { edges: self.backward, events, transfer, join };
        let states = problem.solve(states, |point| self.exit() - point);
        Facts { states: states.into_iter().map(|[after, before]| [before, after]).collect() }
    }

    /// The points without a successor, and enough others that every point leads to one of them.
    fn last_points(self) -> Vec<usize> {
        let all = (0..=self.exit()).rev();
        let dead_ends = all.clone().filter(|&point| self.successors(point).is_empty());
        let (mut is_covered, mut last) = (vec![false; self.exit() + 1], Vec::new());
        for candidate in dead_ends.chain(all) {
            last.extend((!is_covered[candidate]).then_some(candidate));
            let mut pending = vec![candidate];
            while let Some(point) = pending.pop() {
                if !std::mem::replace(&mut is_covered[point], true) {
                    pending.extend(self.predecessors(point));
                }
            }
        }
        last
    }
}
