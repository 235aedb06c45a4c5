//! Merges the states, and then the classes, that behave alike.
//!
//! Hopcroft's partition refinement on the transitions that lead somewhere, as in Valmari and
//! Lehtinen, "Efficient minimization of DFAs with partial transition functions", STACS 2008.

use std::ops::Range;

use indexmap::IndexSet;
use pleach_framework::scan::Dfa;
use rustc_hash::FxBuildHasher;

use super::automaton::Automaton;

/// The smallest automaton that accepts the same rules on the same texts.
pub(super) fn minimize(automaton: Automaton) -> Automaton {
    let incoming = incoming(&automaton);
    let mut partition = Partition::new(&automaton.accepts, live_states(&automaton, &incoming));
    // A split appends the smaller half, so this meets each state a logarithmic number of times.
    let mut splitter = 0;
    while let Some(block) = partition.blocks.get(splitter) {
        let members = &partition.states[block.clone()];
        let mut edges: Vec<_> = members.iter().flat_map(|&state| &incoming[state]).collect();
        edges.sort_unstable_by_key(|edge| edge.class);
        for same_class in edges.chunk_by(|a, b| a.class == b.class) {
            partition.split(same_class.iter().map(|edge| usize::from(edge.source)));
        }
        splitter += 1;
    }
    merge_classes(quotient(automaton, &partition))
}

#[derive(Clone)]
struct Edge {
    class: u16,
    source: u16,
}

fn incoming(automaton: &Automaton) -> Vec<Vec<Edge>> {
    let mut incoming = vec![Vec::new(); automaton.accepts.len()];
    for source in 0..automaton.accepts.len() {
        for (&target, class) in automaton.row(source).iter().zip(0..) {
            if target != Dfa::DEAD {
                incoming[usize::from(target)].push(Edge { class, source: source as u16 });
            }
        }
    }
    incoming
}

/// The states from which some rule can still be accepted.
fn live_states(automaton: &Automaton, incoming: &[Vec<Edge>]) -> Vec<usize> {
    let mut is_live: Vec<bool> = automaton.accepts.iter().map(|&rule| rule != 0).collect();
    let mut live: Vec<usize> = (0..is_live.len()).filter(|&state| is_live[state]).collect();
    let mut next = 0;
    while let Some(&state) = live.get(next) {
        let sources = incoming[state].iter().map(|edge| usize::from(edge.source));
        live.extend(sources.filter(|&source| !std::mem::replace(&mut is_live[source], true)));
        next += 1;
    }
    live
}

/// The live states, in blocks that can be split in time linear in the smaller half.
struct Partition {
    /// The states, block by block.
    states: Vec<usize>,
    blocks: Vec<Range<usize>>,
    /// For each block, how many states at its front are marked.
    marked: Vec<usize>,
    /// For each live state, its block and its place in `states`.
    homes: Vec<Option<(usize, usize)>>,
}

impl Partition {
    /// A block for each rule that is accepted, and one for the other live states.
    fn new(accepts: &[u16], mut states: Vec<usize>) -> Self {
        states.sort_by_key(|&state| accepts[state]);
        let mut blocks: Vec<Range<usize>> = Vec::new();
        let mut homes = vec![None; accepts.len()];
        for block in states.chunk_by(|&a, &b| accepts[a] == accepts[b]) {
            let start = blocks.last().map_or(0, |last| last.end);
            for (&state, place) in block.iter().zip(start..) {
                homes[state] = Some((blocks.len(), place));
            }
            blocks.push(start..start + block.len());
        }
        Partition { states, marked: vec![0; blocks.len()], blocks, homes }
    }

    /// Parts `states`, which are distinct, from the others of their blocks.
    fn split(&mut self, states: impl Iterator<Item = usize>) {
        let mut touched = Vec::new();
        for state in states {
            let Some((block, place)) = self.homes[state] else { continue };
            let front = self.blocks[block].start + self.marked[block];
            self.states.swap(front, place);
            self.homes[self.states[place]] = Some((block, place));
            self.homes[state] = Some((block, front));
            self.marked[block] += 1;
            if self.marked[block] == 1 {
                touched.push(block);
            }
        }
        for block in touched {
            let Range { start, end } = self.blocks[block];
            let middle = start + std::mem::take(&mut self.marked[block]);
            if middle == end {
                continue;
            }
            let mut halves = [start..middle, middle..end];
            halves.sort_by_key(ExactSizeIterator::len);
            let [smaller, larger] = halves;
            for place in smaller.clone() {
                self.homes[self.states[place]] = Some((self.blocks.len(), place));
            }
            self.blocks[block] = larger;
            self.blocks.push(smaller);
            self.marked.push(0);
        }
    }
}

/// The automaton with a state for each block, numbered in the order that the starts reach them.
fn quotient(old: Automaton, partition: &Partition) -> Automaton {
    let mut numbers = vec![Dfa::DEAD; partition.blocks.len()];
    let mut examples = vec![usize::from(Dfa::DEAD)];
    let mut number = |state: u16, examples: &mut Vec<usize>| {
        let Some((block, _)) = partition.homes[usize::from(state)] else { return Dfa::DEAD };
        if numbers[block] == Dfa::DEAD {
            numbers[block] = examples.len() as u16;
            examples.push(usize::from(state));
        }
        numbers[block]
    };
    let starts = old.starts.iter().map(|&start| number(start, &mut examples)).collect();
    let (mut transitions, mut accepts) = (Vec::new(), Vec::new());
    while let Some(&state) = examples.get(accepts.len()) {
        accepts.push(old.accepts[state]);
        transitions.extend(old.row(state).iter().map(|&target| number(target, &mut examples)));
    }
    Automaton { transitions, accepts, starts, ..old }
}

fn merge_classes(old: Automaton) -> Automaton {
    let width = old.alphabet.classes;
    let mut columns: IndexSet<Vec<u16>, FxBuildHasher> = IndexSet::default();
    let classes: Vec<u16> = (0..width)
        .map(|class| old.transitions[class..].iter().step_by(width).copied().collect())
        .map(|column| columns.insert_full(column).0 as u16)
        .collect();
    let transitions = (0..old.accepts.len())
        .flat_map(|state| columns.iter().map(move |column| column[state]))
        .collect();
    Automaton { alphabet: old.alphabet.merged(&classes), transitions, ..old }
}
