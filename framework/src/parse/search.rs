//! The search for the cheapest repair of a syntax error.
//!
//! Take `f(a b);`, which is refused at `b`. Inserting or deleting a token costs 1, and keeping one
//! is free. The search goes by rounds of equal cost, and each *trial* is a parser after some edits:
//!
//! ```text
//! insert `,`    keep `b` `)` `;`     three tokens in a row parse: a repair
//! delete `b`    keep `)` `;` …       a repair too
//! insert `)`    cannot keep `b`      no repair yet; the next round edits it further
//! ```
//!
//! Each repair then parses on, and the one that gets furthest wins. Two trials that reach the same
//! stack at the same token have the same future, so only the first is kept.
//!
//! It is CPCT+ (Diekmann and Tratt, "Don't panic! Better, fewer, syntax errors for LR parsers",
//! ECOOP 2020), bounded by steps instead of time. If parsing soon fails again after the cheapest
//! repair, it also tries slightly dearer ones at the same place, and one edit among the tokens
//! before the error (Burke and Fisher, TOPLAS 9(2), 1987).

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::forest::Config;
use super::graph::Graph;
use crate::scan::{END, Terminal};

/// How many tokens in a row must parse for a repair to count.
pub(super) const CONFIRMING: usize = 3;
/// How much dearer than the cheapest repair a better one may be.
const SLACK: usize = 2;

/// One step of a repair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Edit {
    Insert(Terminal),
    Delete,
    /// Takes a token as it is, on the way to a further edit.
    Keep,
}

/// A change that lets parsing go on.
#[derive(Clone, Debug)]
pub(super) struct Repair {
    /// How many tokens before the error it starts.
    pub(super) back: usize,
    pub(super) edits: Vec<Edit>,
}

/// The tokens around a syntax error.
pub(super) struct Site<'a> {
    /// Some tokens before the error, the one that is refused, and some after it.
    pub(super) input: &'a [Terminal],
    /// The configuration before each of them, up to and including the refused one.
    pub(super) configs: &'a [Config],
    /// The terminals worth inserting, the most plausible first.
    pub(super) insertable: &'a [Terminal],
    /// Whether the refused token has the text of the one before it.
    pub(super) is_doubled: bool,
}

/// A configuration that some edits lead to.
#[derive(Clone, Copy)]
struct Trial {
    config: Config,
    /// The next token.
    at: usize,
    /// How many tokens it has kept since its last edit.
    kept: usize,
    /// Whether it has kept any, so that a further edit is at another place.
    has_moved_on: bool,
    /// The trial that it came from, and how.
    origin: Option<(usize, Edit)>,
}

struct Search<'a, 'g> {
    graph: &'a mut Graph<'g>,
    site: &'a Site<'a>,
    /// The work at which to stop.
    limit: u64,
    trials: Vec<Trial>,
    /// The configuration, the next token and the number of kept tokens of each trial.
    seen: FxHashSet<(Config, usize, usize)>,
    /// The best repair, and the token at which parsing fails after it.
    best: Option<(Repair, usize)>,
}

/// The best repair that `budget` steps find.
pub(super) fn search(graph: &mut Graph<'_>, site: &Site<'_>, budget: u64) -> Option<Repair> {
    let (mark, limit) = (graph.mark(), graph.work + budget);
    let (trials, seen) = (Vec::new(), FxHashSet::default());
    let mut search = Search { graph, site, limit, trials, seen, best: None };
    search.run();
    let best = search.best.map(|(repair, _)| repair);
    graph.unshare();
    graph.rewind(mark);
    best
}

impl Search<'_, '_> {
    fn error_at(&self) -> usize {
        self.site.configs.len() - 1
    }

    fn is_done(&self) -> bool {
        self.graph.work > self.limit
            || self.best.as_ref().is_some_and(|&(_, reach)| reach == self.site.input.len())
    }

    fn run(&mut self) {
        let at = self.error_at();
        let config = self.site.configs[at];
        self.trials.push(Trial { config, at, kept: 0, has_moved_on: false, origin: None });
        // The trials of the round before, each of which this round edits once more.
        let mut cheaper = 0..1;
        let mut cheapest = None;
        for cost in 1.. {
            for trial in cheaper.clone() {
                self.edit(trial);
            }
            let successes = self.keep_tokens(cheaper.end);
            self.rank(&successes);
            if cost <= 2 && !self.is_done() {
                self.edit_earlier(cost);
            }
            cheaper = cheaper.end..self.trials.len();
            if self.best.is_some() {
                cheapest.get_or_insert(cost);
            }
            let is_dear_enough = cheapest.is_some_and(|cheapest| cost >= cheapest + SLACK);
            if self.is_done() || cheaper.is_empty() || is_dear_enough {
                break;
            }
        }
    }

    fn add(&mut self, origin: usize, edit: Edit, config: Config, at: usize, kept: usize) {
        if self.seen.insert((config, at, kept)) {
            let has_moved_on = kept > 0 || self.trials[origin].has_moved_on;
            self.trials.push(Trial {
                config,
                at,
                kept,
                has_moved_on,
                origin: Some((origin, edit)),
            });
        }
    }

    fn is_success(&self, trial: Trial) -> bool {
        trial.kept == CONFIRMING || (trial.kept > 0 && trial.at == self.site.input.len())
    }

    /// Adds the trials that are one edit dearer than `index`.
    fn edit(&mut self, index: usize) {
        let trial @ Trial { config, at, origin, .. } = self.trials[index];
        // Once there is a repair, edits further on would only hide the next error.
        let is_too_far = trial.has_moved_on && self.best.is_some();
        if is_too_far || self.is_success(trial) || self.graph.work > self.limit {
            return;
        }
        // Deleting and then inserting is the same as the other way round.
        if !matches!(origin, Some((_, Edit::Delete))) {
            for &terminal in self.site.insertable {
                if let Some(next) = self.graph.step_shared(config, terminal) {
                    self.add(index, Edit::Insert(terminal), next, at, 0);
                }
            }
        }
        if self.site.input.get(at).is_some_and(|&terminal| terminal != END) {
            self.graph.work += 1;
            self.add(index, Edit::Delete, config, at + 1, 0);
        }
    }

    /// Lets each trial from `first` on keep what tokens it can, and returns those that succeed.
    fn keep_tokens(&mut self, first: usize) -> Vec<usize> {
        let mut successes = Vec::new();
        let mut index = first;
        while let Some(&trial @ Trial { config, at, kept, .. }) = self.trials.get(index) {
            if self.is_success(trial) {
                successes.push(index);
            } else if let Some(&terminal) = self.site.input.get(at)
                && (kept > 0 || self.graph.work <= 2 * self.limit)
                && let Some(next) = self.graph.step_shared(config, terminal)
            {
                self.add(index, Edit::Keep, next, at + 1, kept + 1);
            }
            index += 1;
        }
        successes
    }

    /// Finds the best of equally dear repairs: it gets furthest, and keeps the most of the text.
    fn rank(&mut self, successes: &[usize]) {
        let mut repairs: Vec<_> = successes.iter().map(|&it| (self.edits(it), it)).collect();
        repairs.sort_by_key(|(edits, _)| self.implausibility(edits));
        let mut furthest: Option<(Vec<Edit>, usize)> = None;
        for (edits, index) in repairs {
            let reach = self.reach(self.trials[index].config, self.trials[index].at);
            if furthest.as_ref().is_none_or(|&(_, known)| reach > known) {
                furthest = Some((edits, reach));
            }
            if reach == self.site.input.len() || self.graph.work > self.limit {
                break;
            }
        }
        if let Some((edits, reach)) = furthest {
            self.consider(Repair { back: 0, edits }, reach);
        }
    }

    /// Orders repairs of one cost: a single stretch before scattered edits, then fewer deletions.
    fn implausibility(&self, edits: &[Edit]) -> (usize, Reverse<usize>) {
        let insertions = edits.iter().filter(|edit| matches!(edit, Edit::Insert(_))).count();
        let undoes_slip = edits == [Edit::Delete] && self.site.is_doubled;
        (edits.len() - usize::from(undoes_slip), Reverse(insertions))
    }

    fn edits(&self, mut index: usize) -> Vec<Edit> {
        let mut edits = Vec::new();
        while let Some((origin, edit)) = self.trials[index].origin {
            if edit != Edit::Keep || !edits.is_empty() {
                edits.push(edit);
            }
            index = origin;
        }
        edits.reverse();
        edits
    }

    /// Takes `repair` if it gets clearly further than every one found before it.
    fn consider(&mut self, repair: Repair, reach: usize) {
        let is_better = self.best.as_ref().is_none_or(|&(_, known)| {
            reach >= known + CONFIRMING || (reach > known && reach == self.site.input.len())
        });
        if is_better {
            self.best = Some((repair, reach));
        }
    }

    /// The first token from `at` on that is refused, or the length of the input.
    fn reach(&mut self, mut config: Config, at: usize) -> usize {
        let mark = self.graph.mark();
        let mut rest = self.site.input[at..].iter();
        let parsed =
            rest.position(|&it| self.graph.step(config, it).map(|it| config = it).is_none());
        self.graph.rewind(mark);
        parsed.map_or(self.site.input.len(), |parsed| at + parsed)
    }

    /// Tries one insertion or deletion, or at a `cost` of 2 both, at each token before the error.
    fn edit_earlier(&mut self, cost: usize) {
        let error_at = self.error_at();
        let enough = self.site.input.len().min(error_at + CONFIRMING);
        for at in (0..error_at).rev() {
            let (config, back) = (self.site.configs[at], error_at - at);
            let deletion = (cost == 1).then_some(None);
            for inserted in self.site.insertable.iter().copied().map(Some).chain(deletion) {
                if self.is_done() {
                    return;
                }
                let next = inserted.map_or(Some(config), |it| self.graph.step(config, it));
                let Some(next) = next else { continue };
                let deletes = cost == 2 || inserted.is_none();
                let reach = self.reach(next, at + usize::from(deletes));
                if reach >= enough {
                    let edits = [inserted.map(Edit::Insert), deletes.then_some(Edit::Delete)];
                    self.consider(
                        Repair { back, edits: edits.into_iter().flatten().collect() },
                        reach,
                    );
                }
            }
        }
    }
}
