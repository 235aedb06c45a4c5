//! The control-flow graph of one procedure, and what can be reached in it.

use std::cmp::Reverse;
use std::fmt;

use rustc_hash::FxHashMap;

use super::trail::{Flow, Instruction};
use crate::{Context, Span};

/// The points of one procedure, and the ways between them.
///
/// Points are known by their [numbers](Flow::number), which follow the text. The last is the exit.
///
/// ```
/// # use pleach_framework::prelude::*;
/// # Context::with_text("", |cx| {
/// use pleach_framework::flow::{Flow, Graph, Label};
///
/// // `loop { body } after`
/// let top = Label::new(cx);
/// let body = Flow::new(cx).label(top).step();
/// let after = body.jump(top).step();
/// let graph = Graph::new(cx, after);
/// assert!(graph.is_reachable(body) && !graph.is_reachable(after));
/// # });
/// ```
#[derive(Clone, Copy)]
pub struct Graph<'t> {
    pub(super) forward: Edges<'t>,
    pub(super) backward: Edges<'t>,
    reachable: &'t [bool],
    /// Whether a jump may pass over a declaration.
    pub(super) has_landings: bool,
}

/// For each point, its neighbours in one direction.
#[derive(Clone, Copy)]
pub(super) struct Edges<'t> {
    /// Where those of each point start in `ends`, and where the last point's stop.
    starts: &'t [usize],
    ends: &'t [usize],
}

impl<'t> Edges<'t> {
    fn new(cx: &Context<'t>, points: usize, mut pairs: Vec<(usize, usize)>) -> Self {
        pairs.sort_unstable();
        pairs.dedup();
        let starts = (0..=points).map(|point| pairs.partition_point(|pair| pair.0 < point));
        Edges { starts: cx.slice(starts), ends: cx.slice(pairs.iter().map(|pair| pair.1)) }
    }

    pub(super) fn of(self, point: usize) -> &'t [usize] {
        self.starts.get(point..point + 2).map_or(&[], |range| &self.ends[range[0]..range[1]])
    }
}

/// The ways from point to point. The exit is the point after the one that `instructions` end in.
fn ways(instructions: &[Instruction]) -> Vec<(usize, usize)> {
    let mut labels = FxHashMap::default();
    for (before, instruction) in instructions.iter().enumerate() {
        if let Instruction::Label(label) | Instruction::Landing(label) = instruction {
            labels.insert(label, before + 1);
        }
    }
    let exit = instructions.len() + 1;
    let (mut ways, mut handlers) = (vec![(exit - 1, exit)], Vec::new());
    for (before, instruction) in instructions.iter().enumerate() {
        let (elsewhere, goes_on) = match instruction {
            Instruction::Jump(label) => (labels.get(label).copied(), false),
            Instruction::Branch(label) => (labels.get(label).copied(), true),
            Instruction::Return => (Some(exit), false),
            Instruction::Stop => (None, false),
            _ => (None, true),
        };
        // An outer handler is reached through the inner one, which lies in what that protects.
        let handler = handlers.last().copied().flatten();
        let targets = [elsewhere, goes_on.then_some(before + 1), handler];
        ways.extend(targets.into_iter().flatten().map(|target| (before, target)));
        match instruction {
            Instruction::Protect(label) => handlers.push(labels.get(label).copied()),
            Instruction::Unprotect => _ = handlers.pop(),
            _ => {}
        }
    }
    ways
}

impl<'t> Graph<'t> {
    /// The graph of the procedure whose text has come to its `end`.
    pub fn new(cx: &Context<'t>, end: Flow<'t>) -> Self {
        let instructions = end.instructions();
        let (ways, points) = (ways(&instructions), instructions.len() + 2);
        let backward = Edges::new(cx, points, ways.iter().map(|&(from, to)| (to, from)).collect());
        let forward = Edges::new(cx, points, ways);
        let reachable = cx.bump().alloc_slice_fill_copy(points, false);
        let mut pending = vec![0];
        while let Some(point) = pending.pop() {
            if !std::mem::replace(&mut reachable[point], true) {
                pending.extend(forward.of(point));
            }
        }
        let has_landings = instructions.iter().any(|it| matches!(it, Instruction::Landing(_)));
        Graph { forward, backward, reachable, has_landings }
    }

    /// The number of the exit, which every `return` and the end of the text lead to.
    pub fn exit(self) -> usize {
        self.reachable.len() - 1
    }

    /// The numbers of the points that control can go to from the one with this `number`.
    pub fn successors(self, number: usize) -> &'t [usize] {
        self.forward.of(number)
    }

    /// The numbers of the points that control can come from to the one with this `number`.
    pub fn predecessors(self, number: usize) -> &'t [usize] {
        self.backward.of(number)
    }

    /// Whether some path leads from the entry to `point`.
    pub fn is_reachable(self, point: Flow<'_>) -> bool {
        self.reaches(point.number())
    }

    pub(super) fn reaches(self, number: usize) -> bool {
        self.reachable.get(number) == Some(&true)
    }

    /// Whether some path reaches the end of the text without a `return`.
    pub fn falls_through(self) -> bool {
        self.reaches(self.exit() - 1)
    }
}

impl fmt::Debug for Graph<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Graph({} points)", self.reachable.len())
    }
}

/// Warns of the first of each run of `statements` that cannot be reached.
pub fn report_unreachable<'t>(
    cx: &Context<'t>,
    graph: Graph<'t>,
    statements: impl IntoIterator<Item = (Flow<'t>, Span)>,
) {
    let mut statements = Vec::from_iter(statements);
    statements.sort_by_key(|(start, span)| (start.number(), span.start, Reverse(span.end)));
    let mut follows_reachable = true;
    for (start, span) in statements {
        let is_reachable = graph.is_reachable(start);
        if follows_reachable && !is_reachable {
            cx.warning(span, "this is never reached").code("flow");
        }
        follows_reachable = is_reachable;
    }
}
