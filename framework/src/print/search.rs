//! Finds a derivation that builds the tree, and that the LR automaton follows step by step.
//!
//! A goal is some values, a nonterminal, the state in which its phrase starts, and the terminal after
//! it. The states within a rule follow from the first, and each phrase is followed by the first token
//! of the next, so a rule's phrases are solved from right to left.
//!
//! Take `Mul(Add(1, 2), 3)` under `E : E '+' E | E '*' E | '(' E ')'` with the usual precedence. The
//! goal for `Add(1, 2)` has `*` after it. In the state after `E '+' E` the table shifts `*`, and does
//! not end the rule, so the plain route fails. The next goes through `'(' E ')'`. So precedences,
//! preferences and layers of rules need no code here: the table knows them all.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::binding::{Binder, BoundSymbol, Splits, Written};
use super::check::Brackets;
use super::flat::{Flat, NodeId, Row};
use super::grammar::Grammar;
use super::holdings::Holdings;
use super::reader::{ANYTHING, Reader};
use super::routes::{self, Route, Setting};
use crate::scan::END;
use crate::stack::deeper;

/// A tree that has a text takes a few attempts for each item. One that has none could take their square.
const ATTEMPTS_PER_ITEM: usize = 64;
const SPARE_ATTEMPTS: usize = 1_000_000;

/// The terminals that must not come first, because what precedes cannot end before them.
/// It is a list in [`Search::bans`], by its place from 1.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Ban(u32);

#[derive(Clone, PartialEq, Eq, Hash)]
struct Goal {
    setting: Setting,
    ban: Ban,
    values: Box<[Row]>,
}

/// A derivation: a stretch of [`Search::pieces`].
#[derive(Clone, Copy)]
struct Solution {
    start: u32,
    end: u32,
    /// Its first terminal, or the one after it if it is empty.
    first: u32,
}

#[derive(Clone, Copy)]
enum Piece<'a> {
    Token(Written<'a>),
    Phrase(Solution),
}

impl Piece<'_> {
    fn first(&self) -> u32 {
        match self {
            Piece::Token(token) => token.terminal,
            Piece::Phrase(solution) => solution.first,
        }
    }
}

#[derive(Clone, Copy)]
enum Progress {
    /// It is being solved, at this depth.
    Open(u32),
    Closed(Option<Solution>),
}

pub(super) struct Search<'a> {
    binder: Binder<'a>,
    brackets: &'a Brackets,
    goals: FxHashMap<Goal, Progress>,
    routes: FxHashMap<(Setting, Option<u32>), Rc<[Route<'a>]>>,
    /// Each a terminal, and the rest of its list.
    bans: Vec<(u32, Ban)>,
    pieces: Vec<Piece<'a>>,
    depth: u32,
    /// The least depth of an open goal that the current one has come back to.
    circled_to: u32,
    attempts_left: usize,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        grammar: &'a Grammar,
        reader: &'a Reader<'a>,
        holdings: &'a Holdings,
        tree: &'a Flat<'a>,
        brackets: &'a Brackets,
    ) -> Self {
        Search {
            binder: Binder { grammar, reader, holdings, tree },
            brackets,
            goals: FxHashMap::default(),
            routes: FxHashMap::default(),
            bans: Vec::new(),
            pieces: Vec::new(),
            depth: 0,
            circled_to: u32::MAX,
            attempts_left: SPARE_ATTEMPTS + ATTEMPTS_PER_ITEM * tree.size(),
        }
    }

    /// The tokens of the tree, whose root is of `symbol`; or else the node that has no derivation.
    pub(super) fn tokens(mut self, symbol: u32) -> Result<Vec<Written<'a>>, NodeId> {
        let (grammar, row) = (self.binder.grammar, self.binder.tree.root_row());
        let entries = grammar.entries.iter().filter(|entry| entry.symbol == symbol);
        let mut goals = Vec::from_iter(entries.map(|entry| {
            let lookahead = if entry.is_start { END } else { ANYTHING };
            let setting = Setting { nonterminal: entry.nonterminal, state: entry.state, lookahead };
            Goal { setting, ban: Ban::default(), values: [row].into() }
        }));
        // A sum by itself is a `Sum`, and not an `Atom` in brackets.
        goals.sort_by_cached_key(|goal| {
            self.routes(goal).first().map(|it| it.wrapping.before.len())
        });
        match goals.into_iter().find_map(|goal| self.solve(goal)) {
            Some(solution) => Ok(self.spread(solution)),
            None => Err(self.culprit()),
        }
    }

    fn solve(&mut self, goal: Goal) -> Option<Solution> {
        match self.goals.get(&goal) {
            Some(&Progress::Closed(known)) => return known,
            Some(&Progress::Open(depth)) => {
                self.circled_to = self.circled_to.min(depth);
                return None;
            }
            None => self.goals.insert(goal.clone(), Progress::Open(self.depth)),
        };
        let circled_before = std::mem::replace(&mut self.circled_to, u32::MAX);
        self.depth += 1;
        let solution = deeper(|| self.try_routes(&goal));
        self.depth -= 1;
        // A failure that came from meeting an open goal further out may not hold elsewhere.
        if solution.is_none() && self.circled_to < self.depth {
            self.goals.remove(&goal);
        } else {
            self.goals.insert(goal, Progress::Closed(solution));
        }
        self.circled_to = self.circled_to.min(circled_before);
        solution
    }

    fn routes(&mut self, goal: &Goal) -> Rc<[Route<'a>]> {
        let binder = self.binder;
        let production = self.first_node(goal).map(|node| binder.tree.production(node));
        let known = self.routes.entry((goal.setting, production));
        Rc::clone(known.or_insert_with(|| routes::find(&binder, goal.setting, production).into()))
    }

    fn first_node(&self, goal: &Goal) -> Option<NodeId> {
        let [row] = goal.values[..] else { return None };
        self.binder.tree.nodes_in(row).next()
    }

    fn try_routes(&mut self, goal: &Goal) -> Option<Solution> {
        let routes = self.routes(goal);
        let wants_brackets = self.first_node(goal).is_some_and(|node| self.brackets.has(node));
        let bracketed = routes.iter().filter(|it| wants_brackets && it.wrapping.has_brackets);
        for route in bracketed.chain(routes.iter()) {
            let ban = match route.wrapping.before.first() {
                Some(token) if self.is_banned(token.terminal, goal.ban) => continue,
                Some(_) => Ban::default(),
                None => goal.ban,
            };
            let mut splits = Splits::default();
            while let Some(steps) = self.next_binding(route, goal, &mut splits) {
                if (!splits.has_choices() || self.can_start(&steps, route.setting.nonterminal))
                    && let Some(pieces) = self.solve_steps(&steps, route.setting.lookahead, ban)
                {
                    return Some(self.record(route, &pieces));
                }
                if !splits.advance() {
                    break;
                }
            }
        }
        None
    }

    /// The first split from `splits` on that fits the route's rule, and that the parser would end.
    fn next_binding(
        &mut self,
        route: &Route<'a>,
        goal: &Goal,
        splits: &mut Splits,
    ) -> Option<Vec<BoundSymbol<'a>>> {
        let Setting { nonterminal, state, lookahead } = route.setting;
        loop {
            self.attempts_left = self.attempts_left.checked_sub(1)?;
            let bound = self.binder.bind((nonterminal, route.rule), &goal.values, state, splits);
            if let Some((steps, end)) = bound
                && self.binder.reader.reduces(end, lookahead, route.rule.number)
            {
                return Some(steps);
            }
            if !splits.advance() {
                return None;
            }
        }
    }

    /// Whether each phrase but the last has a derivation, whatever follows it.
    ///
    /// Lists recurse to the left, so the splits of one share the work on their first parts, and not
    /// on their last. To refuse a wrong split here keeps the search from being quadratic.
    fn can_start(&mut self, steps: &[BoundSymbol<'a>], own_nonterminal: u32) -> bool {
        steps[..steps.len().saturating_sub(1)].iter().all(|step| match *step {
            BoundSymbol::Phrase { nonterminal, state, ref values }
                if nonterminal != own_nonterminal =>
            {
                let setting = Setting { nonterminal, state, lookahead: ANYTHING };
                self.solve(Goal { setting, ban: Ban::default(), values: values.clone() }).is_some()
            }
            _ => true,
        })
    }

    /// A piece for each step, from the last to the first.
    ///
    /// If a phrase cannot end before the next one's first token, that is asked for another.
    fn solve_steps(
        &mut self,
        steps: &[BoundSymbol<'a>],
        lookahead: u32,
        ban: Ban,
    ) -> Option<Vec<Piece<'a>>> {
        let mut done: Vec<Piece<'a>> = Vec::with_capacity(steps.len());
        let first_ban = |position| if position == 0 { ban } else { Ban::default() };
        let mut bans = Vec::from_iter((0..steps.len()).map(first_ban));
        while let Some(position) = steps.len().checked_sub(done.len() + 1) {
            let lookahead = done.last().map_or(lookahead, Piece::first);
            let piece = match &steps[position] {
                BoundSymbol::Token(token) if self.is_banned(token.terminal, bans[position]) => {
                    return None;
                }
                BoundSymbol::Token(token) => Some(Piece::Token(*token)),
                &BoundSymbol::Phrase { nonterminal, state, ref values } => {
                    let setting = Setting { nonterminal, state, lookahead };
                    self.solve(Goal { setting, ban: bans[position], values: values.clone() })
                        .map(Piece::Phrase)
                }
            };
            match piece {
                Some(piece) => done.push(piece),
                None => {
                    bans[position] = first_ban(position);
                    let Piece::Phrase(next) = done.pop()? else { return None };
                    bans[position + 1] = self.ban(next.first, bans[position + 1]);
                }
            }
        }
        (!steps.is_empty() || !self.is_banned(lookahead, ban)).then_some(done)
    }

    fn record(&mut self, route: &Route<'a>, backwards: &[Piece<'a>]) -> Solution {
        let start = self.pieces.len();
        self.pieces.extend(route.wrapping.before.iter().copied().map(Piece::Token));
        self.pieces.extend(backwards.iter().rev());
        self.pieces.extend(route.wrapping.after.iter().copied().map(Piece::Token));
        let first = self.pieces.get(start).map_or(route.setting.lookahead, Piece::first);
        Solution { start: start as u32, end: self.pieces.len() as u32, first }
    }

    /// `others` and `terminal`. There are few such lists, and equal ones must be one for the memo.
    fn ban(&mut self, terminal: u32, others: Ban) -> Ban {
        let known = self.bans.iter().position(|&ban| ban == (terminal, others));
        let place = known.unwrap_or_else(|| {
            self.bans.push((terminal, others));
            self.bans.len() - 1
        });
        Ban(place as u32 + 1)
    }

    fn is_banned(&self, terminal: u32, ban: Ban) -> bool {
        let link = |ban: Ban| ban.0.checked_sub(1).map(|place| self.bans[place as usize]);
        std::iter::successors(link(ban), |&(_, rest)| link(rest)).any(|(it, _)| it == terminal)
    }

    fn spread(&self, solution: Solution) -> Vec<Written<'a>> {
        let (mut tokens, mut pending) = (Vec::new(), vec![Piece::Phrase(solution)]);
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Token(token) => tokens.push(token),
                Piece::Phrase(Solution { start, end, .. }) => {
                    pending.extend(self.pieces[start as usize..end as usize].iter().rev());
                }
            }
        }
        tokens
    }

    /// The innermost node that has failed wherever it was tried.
    fn culprit(&self) -> NodeId {
        let (mut failed, mut solved) = (Vec::new(), FxHashSet::default());
        for (goal, progress) in &self.goals {
            let node = self.first_node(goal).filter(|_| goal.values[0].length == 1);
            match progress {
                Progress::Closed(Some(_)) => solved.extend(node),
                _ => failed.extend(node),
            }
        }
        let innermost = failed.into_iter().filter(|node| !solved.contains(node)).min();
        innermost.or(self.binder.tree.root()).unwrap_or_default()
    }
}
