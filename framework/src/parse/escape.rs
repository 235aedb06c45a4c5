//! The coarse repair: finish open phrases and skip tokens until the two meet.
//!
//! The *route* of a configuration is a short way to complete it to a sentence. Parsing goes on at
//! the first tokens that fit somewhere along it: Röhrich, "Methods for the automatic construction
//! of error correcting parsers", Acta Informatica 13, 1980.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::forest::Config;
use super::graph::Graph;
use super::search::{CONFIRMING, Edit};
use super::{State, Table};
use crate::scan::{END, Terminal};

/// How much of the route is searched for a place to go on.
const NEAR: usize = 64;
/// How many frames are looked at for that.
const NEAR_FRAMES: usize = 1024;
/// The most tokens that completing a sentence may invent, besides some for each frame.
const LONGEST: usize = 1 << 20;
/// How often a completion may leave a route that the declared precedences forbid.
const DETOURS: usize = 64;

/// Edits that skip some of `input`, which ends in the end, and get `config` to take what follows.
pub(super) fn escape(
    table: &Table<'_>,
    graph: &mut Graph<'_>,
    config: Config,
    input: &mut dyn FnMut(usize) -> Terminal,
) -> Option<Vec<Edit>> {
    let mark = graph.mark();
    let route = route(table, graph.states(config).take(NEAR_FRAMES).collect(), NEAR);
    let mut stops = vec![config];
    for &terminal in &route {
        let Some(next) = graph.step(stops[stops.len() - 1], terminal) else { break };
        stops.push(next);
    }
    // The stops that take each terminal.
    let mut anchors: FxHashMap<Terminal, Vec<usize>> = FxHashMap::default();
    let mut best: Option<(usize, usize)> = None;
    let mut skipped = 0;
    while best.is_none_or(|(inserted, deleted)| skipped < inserted + deleted) {
        let next: [Terminal; CONFIRMING] = std::array::from_fn(|ahead| input(skipped + ahead));
        let fitting = anchors.entry(next[0]).or_insert_with(|| {
            (0..stops.len()).filter(|&stop| takes(graph, stops[stop], &next[..1])).collect()
        });
        if let Some(&stop) = fitting.iter().find(|&&stop| takes(graph, stops[stop], &next))
            && best.is_none_or(|(inserted, deleted)| stop + skipped < inserted + deleted)
        {
            best = Some((stop, skipped));
        }
        if next[0] == END {
            break;
        }
        skipped += 1;
    }
    graph.rewind(mark);
    let (inserted, deleted) = match best {
        Some((stop, deleted)) => (route[..stop].to_vec(), deleted),
        None => (completion(table, graph, config)?, skipped),
    };
    let deletions = std::iter::repeat_n(Edit::Delete, deleted);
    Some(inserted.into_iter().map(Edit::Insert).chain(deletions).collect())
}

/// Whether `config` takes `terminals`, up to the end if that is among them.
pub(super) fn takes(graph: &mut Graph<'_>, config: Config, terminals: &[Terminal]) -> bool {
    let count = terminals.iter().position(|&it| it == END).map_or(terminals.len(), |end| end + 1);
    let mark = graph.mark();
    let last = terminals[..count].iter().try_fold(config, |config, &it| graph.step(config, it));
    graph.rewind(mark);
    last.is_some()
}

/// Terminals after which `config` takes the end of the input.
pub(super) fn completion(
    table: &Table<'_>,
    graph: &mut Graph<'_>,
    mut config: Config,
) -> Option<Vec<Terminal>> {
    let depth = graph.states(config).count();
    let limit = LONGEST + NEAR * depth;
    let mut taken = Vec::new();
    for detour in 0..DETOURS {
        let states: Vec<State> = graph.states(config).collect();
        // Precedence can make a route open phrases instead, and so double the stack each time.
        if states.len() > depth + NEAR_FRAMES {
            break;
        }
        for terminal in route(table, states, limit) {
            let Some(next) = graph.step(config, terminal) else { break };
            config = next;
            taken.push(terminal);
        }
        if graph.step(config, END).is_some() {
            return Some(taken);
        }
        let viable = (1..table.terminals).filter_map(|it| Some((it, graph.step(config, it)?)));
        let viable: Vec<_> = viable.collect();
        let (terminal, next) = viable[detour.checked_rem(viable.len())?];
        if taken.len() >= limit {
            break;
        }
        config = next;
        taken.push(terminal);
    }
    None
}

/// At most `limit` terminals that complete the stack whose top `states` are given, top first.
fn route(table: &Table<'_>, mut states: Vec<State>, limit: usize) -> Vec<Terminal> {
    states.reverse();
    let mut route = Vec::new();
    while let Some(items) = way_down(table, &states) {
        for [production, read] in items {
            let rest = &table.rhs(production)[read as usize..];
            let mut symbols: Vec<u32> = rest.iter().rev().copied().collect();
            while let Some(symbol) = symbols.pop() {
                match table.shortest(symbol) {
                    Some([_, 0]) => {}
                    Some([production, _]) => symbols.extend(table.rhs(production).iter().rev()),
                    None if symbol == END || route.len() == limit => return route,
                    None => route.push(symbol),
                }
            }
            states.truncate(states.len().saturating_sub(read as usize));
            let Some(&below) = states.last() else { return route };
            states.push(table.goto(below, table.production(production).lhs));
        }
    }
    route
}

/// The items to finish, in turn, that take the fewest tokens to make the stack shallower.
///
/// Finishing an item that has read one symbol only replaces the top, so those are searched
/// through for one that has read more, or that ends the sentence.
fn way_down(table: &Table<'_>, states: &[State]) -> Option<Vec<[u32; 2]>> {
    let length = |symbol: &u32| table.shortest(*symbol).map_or(1, |[_, length]| u64::from(length));
    let below = states.len().checked_sub(2).map(|at| states[at]);
    let mut seen = FxHashSet::default();
    let mut paths = BinaryHeap::from([Reverse((0, Some(*states.last()?), Vec::new()))]);
    while let Some(Reverse((cost, top, path))) = paths.pop() {
        let Some(top) = top else { return Some(path) };
        if !seen.insert(top) {
            continue;
        }
        for &item @ [production, read] in table.items(top) {
            let rest = &table.rhs(production)[read as usize..];
            let stays = read == 1 && rest.last() != Some(&END);
            let lhs = table.production(production).lhs;
            let top = below.filter(|_| stays).map(|below| table.goto(below, lhs));
            let cost = cost + rest.iter().map(length).sum::<u64>();
            paths.push(Reverse((cost, top, [&path[..], &[item]].concat())));
        }
    }
    None
}
