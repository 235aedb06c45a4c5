//! Follows one chain through one production, from left to right.

use std::cmp::Reverse;

use indexmap::IndexMap;
use pleach_framework::Span;
use rustc_hash::FxHashMap;

use crate::attribute::frames::{Event, Frame, Point};
use crate::attribute::plain::{ChildId, LocalId};

/// What one production does with one chain.
#[derive(Default)]
pub(super) struct ChainUse {
    pub(super) inputs: IndexMap<Input, Setting>,
    pub(super) steps: Vec<ChainStep>,
    /// Locals that stand for the chain's value somewhere, until the threading tells what that is.
    pub(super) probes: IndexMap<Probe, (LocalId, Span)>,
}

/// A place where a computation sets the chain.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::attribute) enum Input {
    /// At the head of a region.
    Head(usize),
    /// On the way into a child.
    Child(ChildId),
    /// On the way out of a region.
    Out(usize),
}

/// The computation at an [`Input`].
#[derive(Clone, Copy)]
pub(in crate::attribute) struct Setting {
    pub(in crate::attribute) local: LocalId,
    /// Whether it starts the chain anew, so that the outer value goes on after the region.
    pub(in crate::attribute) starts: bool,
}

/// A computation that takes the chain's value at a point and gives the next.
#[derive(Clone, Copy)]
pub(super) struct ChainStep {
    pub(super) point: Point,
    /// How far out its role is: 0 for the rule's own steps.
    pub(super) depth: usize,
    pub(super) local: LocalId,
}

/// A place where a computation reads the chain.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::attribute) enum Probe {
    /// On the way into a region.
    In(usize),
    /// Before all steps at a point.
    Arriving(Point),
    /// After all steps at a point.
    Leaving(Point),
    BeforeStep(LocalId),
    AfterChild(ChildId),
}

/// Where the chain's value at some place comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    Incoming,
    Local(LocalId),
    Child(ChildId),
}

/// The chain's way through one production.
pub(super) struct Threading {
    /// What goes into each child.
    pub(super) children: Vec<(ChildId, Source)>,
    pub(super) probes: FxHashMap<Probe, Source>,
    /// The current value, which in the end is the one that leaves the production.
    pub(super) current: Source,
}

impl Input {
    /// How many children stand before it.
    pub(in crate::attribute) fn position(self, frame: &Frame) -> usize {
        match self {
            Input::Head(region) => frame.position(Point::Head(region)),
            Input::Child(child) => child.index(),
            Input::Out(region) => frame.position(Point::Tail(region)),
        }
    }
}

impl ChainUse {
    /// The chain's way along the events of `frame`. It passes by each child but one that `changes`.
    pub(super) fn thread(&self, frame: &Frame, changes: impl Fn(ChildId) -> bool) -> Threading {
        let (children, probes) = (Vec::new(), FxHashMap::default());
        let mut way = Threading { children, probes, current: Source::Incoming };
        // For each open region, the outer chain's value if an inner one has been started.
        let mut suspended = Vec::<Option<Source>>::new();
        for &event in &frame.events {
            match event {
                Event::Enter(region) => {
                    way.probes.insert(Probe::In(region), way.current);
                    suspended.push(None);
                    self.take_input(Input::Head(region), &mut way, suspended.last_mut());
                    self.take_steps(Point::Head(region), &mut way);
                }
                Event::Marker(field) => self.take_steps(Point::Marker(field), &mut way),
                Event::Child(child) => {
                    self.take_input(Input::Child(child), &mut way, suspended.last_mut());
                    way.children.push((child, way.current));
                    if changes(child) {
                        way.current = Source::Child(child);
                    }
                    way.probes.insert(Probe::AfterChild(child), way.current);
                }
                Event::Exit(region) => {
                    self.take_steps(Point::Tail(region), &mut way);
                    if let Some(outer) = suspended.pop().flatten() {
                        way.current = outer;
                    }
                    self.take_input(Input::Out(region), &mut way, None);
                }
            }
        }
        way
    }

    /// Sets the chain if `input` has a computation. The first start in a region saves the `outer`.
    fn take_input(&self, input: Input, way: &mut Threading, outer: Option<&mut Option<Source>>) {
        let Some(setting) = self.inputs.get(&input) else { return };
        if let Some(outer) = outer
            && setting.starts
        {
            outer.get_or_insert(way.current);
        }
        way.current = Source::Local(setting.local);
    }

    /// Takes the steps at `point`. A role's steps enclose those of whatever builds on it.
    fn take_steps(&self, point: Point, way: &mut Threading) {
        way.probes.insert(Probe::Arriving(point), way.current);
        let mut steps: Vec<_> = self.steps.iter().filter(|step| step.point == point).collect();
        match point {
            Point::Head(_) | Point::Marker(_) => steps.sort_by_key(|step| Reverse(step.depth)),
            Point::Tail(_) => steps.sort_by_key(|step| step.depth),
        }
        for step in steps {
            way.probes.insert(Probe::BeforeStep(step.local), way.current);
            way.current = Source::Local(step.local);
        }
        way.probes.insert(Probe::Leaving(point), way.current);
    }
}
