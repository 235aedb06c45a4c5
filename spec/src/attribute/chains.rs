//! Chains to pairs of attributes, with the copies that thread them from left to right.
//!
//! A symbol gets the outgoing attribute only if something in or below it changes the chain.

use std::cmp::Reverse;

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use pleach_framework::Span;
use rustc_hash::FxHashMap;

use super::frames::{Event, Frame, NODE, Point};
use super::{AttributeKind, ChildId, LocalId, Lowering, Slot, Type, Value, text};
use crate::tree::{ProductionId, SymbolId};

/// The chain that keeps what is printed in order. No specification can name it.
pub(super) const OUTPUT_ORDER: &str = "output order";
/// The same for all effects of the later phase.
pub(super) const LATER_ORDER: &str = "later order";

pub(super) struct Chain {
    pub(super) ty: Type,
    pub(super) span: Span,
    pub(super) is_library: bool,
    pub(super) uses: IndexMap<ProductionId, ChainUse>,
}

/// What one production does with one chain.
#[derive(Clone, Default)]
pub(super) struct ChainUse {
    /// The local that computes each input, and whether it starts the chain anew.
    pub(super) inputs: IndexMap<Input, (LocalId, bool)>,
    pub(super) steps: Vec<Step>,
    /// Locals that stand for the chain's value somewhere, until the threading tells what that is.
    probes: IndexMap<Probe, (LocalId, Span)>,
}

/// A place where a computation sets the chain.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Input {
    Head(usize),
    Child(ChildId),
    Out(usize),
}

/// A computation that takes the chain's value at a point and gives the next.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) point: Point,
    /// How far out its role is: 0 for the rule's own steps.
    pub(super) depth: usize,
    pub(super) local: LocalId,
}

/// A place where a computation reads the chain.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Probe {
    In(usize),
    Arriving(Point),
    Leaving(Point),
    BeforeStep(LocalId),
    AfterChild(ChildId),
}

/// Where the chain's current value comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    Incoming,
    Local(LocalId),
    Child(ChildId),
}

/// The chain's way through one production.
struct Threading {
    children: Vec<(ChildId, Source)>,
    probes: FxHashMap<Probe, Source>,
    out: Source,
}

impl Chain {
    pub(super) fn new(ty: Type, span: Span, is_library: bool) -> Self {
        Chain { ty, span, is_library, uses: IndexMap::new() }
    }

    pub(super) fn use_in(&mut self, production: ProductionId) -> &mut ChainUse {
        self.uses.entry(production).or_default()
    }
}

impl Input {
    /// How many children stand before it.
    pub(super) fn position(self, frame: &Frame) -> usize {
        match self {
            Input::Head(region) => frame.position(Point::Head(region)),
            Input::Child(child) => child.index(),
            Input::Out(region) => frame.position(Point::Tail(region)),
        }
    }
}

impl ChainUse {
    fn thread(&self, frame: &Frame, changes: impl Fn(ChildId) -> bool) -> Threading {
        let mut way =
            Threading { children: Vec::new(), probes: FxHashMap::default(), out: Source::Incoming };
        // For each open region, the outer chain's value if an inner one has been started.
        let mut suspended = Vec::<Option<Source>>::new();
        for &event in &frame.events {
            match event {
                Event::Enter(region) => {
                    way.probes.insert(Probe::In(region), way.out);
                    suspended.push(None);
                    self.take_input(Input::Head(region), &mut way, &mut suspended);
                    self.pass(Point::Head(region), &mut way);
                }
                Event::Marker(field) => self.pass(Point::Marker(field), &mut way),
                Event::Child(child) => {
                    self.take_input(Input::Child(child), &mut way, &mut suspended);
                    way.children.push((child, way.out));
                    if changes(child) {
                        way.out = Source::Child(child);
                    }
                    way.probes.insert(Probe::AfterChild(child), way.out);
                }
                Event::Exit(region) => {
                    self.pass(Point::Tail(region), &mut way);
                    way.out = suspended.pop().flatten().unwrap_or(way.out);
                    self.take_input(Input::Out(region), &mut way, &mut []);
                }
            }
        }
        way
    }

    fn take_input(&self, input: Input, way: &mut Threading, suspended: &mut [Option<Source>]) {
        let Some(&(local, starts)) = self.inputs.get(&input) else { return };
        if let (true, Some(outer)) = (starts, suspended.last_mut()) {
            outer.get_or_insert(way.out);
        }
        way.out = Source::Local(local);
    }

    /// Takes the steps at `point`. A role's steps enclose those of whatever builds on it.
    fn pass(&self, point: Point, way: &mut Threading) {
        way.probes.insert(Probe::Arriving(point), way.out);
        let mut steps = Vec::from_iter(self.steps.iter().filter(|step| step.point == point));
        match point {
            Point::Tail(_) => steps.sort_by_key(|step| step.depth),
            _ => steps.sort_by_key(|step| Reverse(step.depth)),
        }
        for step in steps {
            way.probes.insert(Probe::BeforeStep(step.local), way.out);
            way.out = Source::Local(step.local);
        }
        way.probes.insert(Probe::Leaving(point), way.out);
    }
}

impl Lowering<'_> {
    pub(super) fn chain_name(&self, chain: usize) -> String {
        self.chains.get_index(chain).map(|(name, _)| name.clone()).unwrap_or_default()
    }

    /// A slot with the value of `chain` at `probe`.
    pub(super) fn probe(
        &mut self,
        chain: usize,
        production: ProductionId,
        probe: Probe,
        span: Span,
    ) -> Slot {
        if let Some(&(local, _)) = self.chains[chain].use_in(production).probes.get(&probe) {
            return Slot::Local(local);
        }
        let local =
            self.add_local(production, &self.chain_name(chain), self.chains[chain].ty.clone());
        self.chains[chain].use_in(production).probes.insert(probe, (local, span));
        Slot::Local(local)
    }

    pub(super) fn before_step(
        &mut self,
        chain: usize,
        production: ProductionId,
        step: LocalId,
        span: Span,
    ) -> Slot {
        self.probe(chain, production, Probe::BeforeStep(step), span)
    }

    /// The hidden chain called `name`, which the top starts.
    pub(super) fn order_chain(&mut self, name: &str, span: Span) -> usize {
        if let Some(chain) = self.chains.get_index_of(name) {
            return chain;
        }
        let top = self.grammar.rules.last_idx();
        let start = self.add_local(top, name, Type::void());
        self.define(top, Slot::Local(start), Value::Expr(vec![text("", span)]), span);
        let mut chain = Chain::new(Type::void(), span, true);
        // What the top prints at its head comes after the start, like any other step.
        chain.use_in(top).inputs.insert(Input::Head(NODE), (start, true));
        self.chains.insert_full(name.to_owned(), chain).0
    }

    pub(super) fn lower_chains(&mut self) {
        let occurrences = self.grammar.occurrences();
        for chain in 0..self.chains.len() {
            // Only the symbols at or above a use need the chain at all.
            let mut reached = IndexMap::<SymbolId, ()>::new();
            reached.extend(
                self.chains[chain].uses.keys().map(|&p| (self.grammar.rules[p].symbol, ())),
            );
            let mut next = 0;
            while let Some((&symbol, ())) = reached.get_index(next) {
                reached.extend(
                    occurrences[symbol].iter().map(|&(p, _)| (self.grammar.rules[p].symbol, ())),
                );
                next += 1;
            }
            self.thread_chain(chain, &Vec::from_iter(reached.into_keys()));
        }
    }

    fn threading(
        &self,
        chain: usize,
        production: ProductionId,
        changers: &FixedBitSet,
    ) -> Threading {
        let children = &self.grammar.rules[production].children;
        let unused = ChainUse::default();
        let used = self.chains[chain].uses.get(&production).unwrap_or(&unused);
        used.thread(&self.frames[production], |child| {
            changers.contains(children[child].symbol.index())
        })
    }

    fn thread_chain(&mut self, chain: usize, symbols: &[SymbolId]) {
        let mut changers = FixedBitSet::with_capacity(self.grammar.symbols.len());
        let mut is_growing = true;
        while std::mem::take(&mut is_growing) {
            for &symbol in symbols {
                let changes =
                    |&p: &ProductionId| self.threading(chain, p, &changers).out != Source::Incoming;
                if !changers.contains(symbol.index())
                    && self.grammar.symbols[symbol].productions.iter().any(changes)
                {
                    changers.insert(symbol.index());
                    is_growing = true;
                }
            }
        }
        let (name, ty, span) =
            (self.chain_name(chain), self.chains[chain].ty.clone(), self.chains[chain].span);
        let (mut ins, mut outs) = (FxHashMap::default(), FxHashMap::default());
        for &symbol in symbols {
            let incoming =
                self.grammar.add_attribute(symbol, &name, ty.clone(), AttributeKind::ChainIn, span);
            ins.insert(symbol, incoming);
            if changers.contains(symbol.index()) {
                let kind = AttributeKind::ChainOut(incoming);
                outs.insert(
                    symbol,
                    self.grammar.add_attribute(symbol, &name, ty.clone(), kind, span),
                );
            }
        }
        for &symbol in symbols {
            for production in self.productions_of(symbol) {
                let way = self.threading(chain, production, &changers);
                let children = &self.grammar.rules[production].children;
                let slot = |source| match source {
                    Source::Incoming => Slot::Own(ins[&symbol]),
                    Source::Local(local) => Slot::Local(local),
                    Source::Child(child) => Slot::Child(child, outs[&children[child].symbol]),
                };
                let mut copies = Vec::from_iter(
                    outs.get(&symbol).map(|&out| (Slot::Own(out), slot(way.out), span)),
                );
                for (child, source) in way.children {
                    let incoming = ins.get(&children[child].symbol);
                    copies.extend(incoming.map(|&id| (Slot::Child(child, id), slot(source), span)));
                }
                let probes = self.chains[chain]
                    .uses
                    .get(&production)
                    .into_iter()
                    .flat_map(|used| &used.probes);
                copies.extend(probes.map(|(probe, &(local, at))| {
                    (Slot::Local(local), slot(way.probes[probe]), at)
                }));
                for (target, source, span) in copies {
                    self.define(production, target, Value::Copy(source), span);
                }
            }
        }
    }
}
