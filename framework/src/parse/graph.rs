//! Parser stacks that share their parts: a graph-structured stack (Tomita, 1985).
//!
//! Taking a token only adds nodes, so every earlier configuration stays valid; error repair tries
//! its guesses on that. A reduction walks down one edge at a time and meets each node once, which
//! keeps the work cubic (Scott, Johnstone and Economopoulos, "BRNGLR", Acta Informatica 44, 2007).
//! A walk waits at each node that may still gain edges, which covers empty and cyclic rules.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::forest::{Config, Forest, Label, NOTHING};
use super::{Action, Frame, State, Table};
use crate::scan::{Lexeme, Terminal};

/// The state of a node that only gathers the tops of several stacks.
const SEVERAL: State = State::MAX;
/// The steps that any input may take, and those that each byte of it adds.
const FREE_WORK: u64 = 20_000_000;
const WORK_PER_BYTE: u64 = 500;

#[derive(Clone, Copy)]
struct Edge {
    below: Config,
    label: Label,
    /// The node's next edge, in [`Graph::edges`].
    next: u32,
}

#[derive(Clone, Copy)]
struct Node {
    state: State,
    /// The edge that it was made with, which leads to an older node.
    edge: Edge,
}

/// A reduction that has come down to `node` and has `left` symbols to go.
#[derive(Clone, Copy)]
struct Walk {
    node: Config,
    production: u32,
    left: u32,
    /// The symbols that it has passed.
    passed: Label,
}

/// What is known while one token is being taken.
#[derive(Default)]
struct Round {
    /// The node that reductions have made for each state, with the walks that wait there.
    made: FxHashMap<State, (Config, Vec<Walk>)>,
    edges: FxHashMap<(Config, Config), Label>,
    walked: FxHashMap<(Config, u32, u32), Label>,
    walks: Vec<Walk>,
    shifts: Vec<(State, Config)>,
    accepted: Option<Config>,
}

/// A point to which [`Graph::rewind`] returns.
#[derive(Clone, Copy)]
pub(super) struct Mark(usize, usize);

/// The nodes of all configurations.
pub(super) struct Graph<'a> {
    table: &'a Table<'a>,
    /// How many frames lie below the nodes.
    floor: u32,
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    /// While parsing, whether only one stack ends in each node.
    is_single: Vec<bool>,
    /// The nodes that [`Graph::step_shared`] has made, by their state and the node below.
    shared: FxHashMap<(State, Config), Config>,
    pushed: Vec<State>,
    round: Round,
    /// The steps taken so far, which stand in for a clock.
    pub(super) work: u64,
}

impl<'a> Graph<'a> {
    pub(super) fn new(table: &'a Table<'a>) -> Self {
        Graph {
            table,
            floor: 0,
            nodes: Vec::new(),
            edges: Vec::new(),
            is_single: Vec::new(),
            shared: FxHashMap::default(),
            pushed: Vec::new(),
            round: Round::default(),
            work: 0,
        }
    }

    /// The configuration before any token, for a graph that only recognises.
    pub(super) fn start(&mut self, state: State) -> Config {
        self.add(state, NOTHING, NOTHING)
    }

    /// Forgets all nodes, and returns the configuration of the plain stack `frames`.
    pub(super) fn restart(&mut self, frames: &[Frame]) -> Config {
        self.rewind(Mark(0, 0));
        self.is_single.clear();
        self.floor = frames.len() as u32;
        self.floor - 1
    }

    pub(super) fn mark(&self) -> Mark {
        Mark(self.nodes.len(), self.edges.len())
    }

    /// Forgets the configurations made since `mark`.
    pub(super) fn rewind(&mut self, mark: Mark) {
        self.nodes.truncate(mark.0);
        self.edges.truncate(mark.1);
    }

    /// Ends a series of calls to [`Graph::step_shared`].
    pub(super) fn unshare(&mut self) {
        self.shared = FxHashMap::default();
    }

    /// Whether the text up to `offset` has taken more work than any sensible input does.
    pub(super) fn is_overworked(&self, offset: u32) -> bool {
        self.work > work_allowed(offset)
    }

    /// The states of one stack of `config`, from the top down.
    pub(super) fn states(&self, config: Config) -> impl Iterator<Item = State> {
        let below = |node: &Node| self.nodes.get(node.edge.below as usize).copied();
        let path = std::iter::successors(Some(self.nodes[config as usize]), below);
        path.map(|node| node.state).filter(|&state| state != SEVERAL)
    }

    /// A configuration for each top of the stacks of `config`.
    pub(super) fn tops(&self, config: Config) -> Vec<Config> {
        let node = self.nodes[config as usize];
        if node.state != SEVERAL {
            return vec![config];
        }
        let next = |edge: &Edge| self.edges.get(edge.next as usize).copied();
        std::iter::successors(Some(node.edge), next).map(|edge| edge.below).collect()
    }

    /// The configuration after `terminal`, if it can follow `config`.
    pub(super) fn step(&mut self, config: Config, terminal: Terminal) -> Option<Config> {
        self.recognise(config, terminal, |graph, state, below| graph.add(state, below, NOTHING))
    }

    /// Like [`Graph::step`], but equal stacks are mostly the same configuration.
    pub(super) fn step_shared(&mut self, config: Config, terminal: Terminal) -> Option<Config> {
        self.recognise(config, terminal, |graph, state, below| {
            let fresh = graph.nodes.len() as Config;
            let node = *graph.shared.entry((state, below)).or_insert(fresh);
            if node == fresh { graph.add(state, below, NOTHING) } else { node }
        })
    }

    /// Runs as plain LR as long as it can, and makes only the nodes that are left in the end.
    fn recognise(
        &mut self,
        config: Config,
        terminal: Terminal,
        mut add: impl FnMut(&mut Self, State, Config) -> Config,
    ) -> Option<Config> {
        let mut base = config;
        let mut state = self.nodes[base as usize].state;
        self.pushed.clear();
        'plain: while state != SEVERAL {
            self.work += 1;
            match self.table.action(state, terminal) {
                Action::Error => return None,
                Action::Split(_) => break,
                Action::Accept => return Some(config),
                Action::Shift(next) => {
                    for place in 0..self.pushed.len() {
                        base = add(self, self.pushed[place], base);
                    }
                    return Some(add(self, next, base));
                }
                Action::Reduce(production) => {
                    let production = self.table.production(production);
                    for _ in 0..production.length {
                        if self.pushed.pop().is_none() {
                            let edge = self.nodes[base as usize].edge;
                            if edge.next != NOTHING {
                                break 'plain;
                            }
                            base = edge.below;
                        }
                    }
                    let below = self.pushed.last().copied();
                    let below = below.unwrap_or(self.nodes[base as usize].state);
                    state = self.table.goto(below, production.lhs);
                    self.pushed.push(state);
                }
            }
        }
        self.follow_all(&[], config, terminal, None)
    }

    /// The configuration after `token`, with what each reading derives recorded in `forest`.
    pub(super) fn parse(
        &mut self,
        frames: &[Frame],
        config: Config,
        token: Lexeme,
        forest: &mut Forest,
    ) -> Option<Config> {
        forest.begin(token);
        let next = self.follow_all(frames, config, token.terminal, Some(forest));
        self.work +=
            forest.settle(self.table, work_allowed(token.span.end).saturating_sub(self.work));
        for node in &self.nodes[self.is_single.len()..] {
            let below = node.edge.below.checked_sub(self.floor);
            let rests_on_one = below.is_none_or(|below| self.is_single[below as usize]);
            self.is_single.push(node.edge.next == NOTHING && rests_on_one);
        }
        next
    }

    /// If `config` is one stack, the labels of its edges above the frames, from the top down.
    pub(super) fn only_stack(&self, mut config: Config) -> Option<Vec<Label>> {
        let mut labels = Vec::new();
        while let Some(index) = config.checked_sub(self.floor) {
            if !self.is_single[index as usize] {
                return None;
            }
            let edge = self.nodes[index as usize].edge;
            labels.push(edge.label);
            config = edge.below;
        }
        Some(labels)
    }

    fn node(&self, frames: &[Frame], id: Config) -> Node {
        match id.checked_sub(self.floor) {
            Some(index) => self.nodes[index as usize],
            None => {
                let edge = Edge { below: id.wrapping_sub(1), label: NOTHING, next: NOTHING };
                Node { state: frames[id as usize].state, edge }
            }
        }
    }

    fn add(&mut self, state: State, below: Config, label: Label) -> Config {
        self.nodes.push(Node { state, edge: Edge { below, label, next: NOTHING } });
        self.floor + self.nodes.len() as Config - 1
    }

    fn link(&mut self, node: Config, below: Config, label: Label) {
        let first = &mut self.nodes[(node - self.floor) as usize].edge;
        let next = std::mem::replace(&mut first.next, self.edges.len() as u32);
        self.edges.push(Edge { below, label, next });
    }

    fn follow_all(
        &mut self,
        frames: &[Frame],
        config: Config,
        terminal: Terminal,
        mut forest: Option<&mut Forest>,
    ) -> Option<Config> {
        let top = self.node(frames, config);
        if top.state == SEVERAL {
            let mut edge = Some(top.edge);
            while let Some(Edge { below, next, .. }) = edge {
                self.act(below, self.node(frames, below).state, terminal);
                edge = self.edges.get(next as usize).copied();
            }
        } else {
            self.act(config, top.state, terminal);
        }
        while let Some(walk) = self.round.walks.pop() {
            let node = self.node(frames, walk.node);
            if walk.left == 0 {
                self.finish(walk, node.state, terminal, forest.as_deref_mut());
                continue;
            }
            if let Some((made, waiting)) = self.round.made.get_mut(&node.state)
                && *made == walk.node
            {
                waiting.push(walk);
            }
            let mut next = Some(node.edge);
            while let Some(edge) = next {
                self.cross(walk, edge.below, edge.label, forest.as_deref_mut());
                next = self.edges.get(edge.next as usize).copied();
            }
        }
        if let Some(forest) = &mut forest {
            forest.place_nodes(self.nodes.len(), 0);
        }
        let next = self.shift(forest.as_deref_mut().map_or(NOTHING, Forest::token));
        if let Some(forest) = forest {
            forest.place_nodes(self.nodes.len(), 1);
        }
        self.round.made.clear();
        self.round.edges.clear();
        self.round.walked.clear();
        self.round.accepted.take().or(next)
    }

    /// Starts what the state of `node` does on `terminal`.
    fn act(&mut self, node: Config, state: State, terminal: Terminal) {
        for action in self.table.each_action(state, terminal) {
            self.work += 1;
            match action {
                Action::Shift(next) => self.round.shifts.push((next, node)),
                Action::Accept => self.round.accepted = Some(node),
                Action::Reduce(production) => {
                    let left = self.table.production(production).length;
                    self.round.walks.push(Walk { node, production, left, passed: NOTHING });
                }
                Action::Error | Action::Split(_) => {}
            }
        }
    }

    /// Takes `walk` down one edge.
    fn cross(&mut self, walk: Walk, below: Config, label: Label, forest: Option<&mut Forest>) {
        self.work += 1;
        let Walk { production, left, passed, .. } = walk;
        match self.round.walked.entry((below, production, left - 1)) {
            Entry::Occupied(known) => {
                if let Some(forest) = forest {
                    forest.offer(*known.get(), label, passed);
                }
            }
            Entry::Vacant(place) => {
                let row = forest.map_or(NOTHING, |forest| forest.row(below, label, passed));
                let passed = *place.insert(row);
                self.round.walks.push(Walk { node: below, production, left: left - 1, passed });
            }
        }
    }

    /// Pushes the nonterminal of `walk`, which has passed all its symbols and stands in `state`.
    fn finish(
        &mut self,
        walk: Walk,
        state: State,
        next: Terminal,
        mut forest: Option<&mut Forest>,
    ) {
        let Walk { node: below, production, passed, .. } = walk;
        let state = self.table.goto(state, self.table.production(production).lhs);
        let known = self.round.made.get(&state).map(|made| made.0);
        if let Some(&label) = known.and_then(|node| self.round.edges.get(&(node, below))) {
            if let Some(forest) = forest {
                forest.offer(label, production, passed);
            }
            return;
        }
        let label = forest.as_mut().map_or(NOTHING, |it| it.phrase(below, production, passed));
        if let Some(node) = known {
            self.round.edges.insert((node, below), label);
            self.link(node, below, label);
            for place in 0..self.round.made[&state].1.len() {
                self.cross(self.round.made[&state].1[place], below, label, forest.as_deref_mut());
            }
        } else {
            let node = self.add(state, below, label);
            self.round.edges.insert((node, below), label);
            self.round.made.insert(state, (node, Vec::new()));
            self.act(node, state, next);
        }
    }

    /// Makes one node for each state that the token leads to, and one above them if need be.
    fn shift(&mut self, label: Label) -> Option<Config> {
        let mut shifts = std::mem::take(&mut self.round.shifts);
        shifts.sort_unstable();
        let first = self.floor + self.nodes.len() as Config;
        let mut last = None;
        for group in shifts.chunk_by(|a, b| a.0 == b.0) {
            let node = *last.insert(self.add(group[0].0, group[0].1, label));
            for &(_, below) in &group[1..] {
                self.link(node, below, label);
            }
        }
        shifts.clear();
        self.round.shifts = shifts;
        let last = last?;
        if last == first {
            return Some(first);
        }
        let all = self.add(SEVERAL, first, NOTHING);
        for top in first + 1..=last {
            self.link(all, top, NOTHING);
        }
        Some(all)
    }
}

/// The most work that the text up to `offset` may take.
fn work_allowed(offset: u32) -> u64 {
    FREE_WORK + WORK_PER_BYTE * u64::from(offset)
}
