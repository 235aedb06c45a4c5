//! What the readings of a forked parse have derived, and which derivation wins.
//!
//! Each entry keeps one derivation, and one rival that is no worse. A derivation is better if it
//! reads more contextual keywords as keywords; then if it uses more preferred productions, or as
//! many over less text, as the inner `if` is that takes a dangling `else`.

use std::cmp::{Ordering, Reverse};

use super::{Frame, Production, Table};
use crate::Span;
use crate::scan::Lexeme;

/// A node of the graph of stacks, and so all the stacks below it. The frames of a plain stack are the first nodes.
pub(super) type Config = u32;

/// An entry of a [`Forest`].
pub(super) type Label = u32;

/// No entry: the end of a row, or a symbol that is a frame of the plain stack already.
pub(super) const NOTHING: u32 = u32::MAX;

/// A place between two symbols: frames count as one symbol each, and then each token does.
type Level = u32;

/// How good a derivation is. The fields count in this order.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    keywords: u32,
    preference: i64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Token,
    /// Its head is a production, and its tail the row of that production's symbols.
    Phrase,
    /// Its head is a symbol, and its tail the row of those that follow.
    Row,
}

#[derive(Clone, Copy)]
struct Derivation {
    head: u32,
    tail: Label,
}

struct Entry {
    kind: Kind,
    from: Level,
    to: Level,
    chosen: Derivation,
    rival: Option<Derivation>,
    /// How good `chosen` is, once it is settled.
    score: Option<Score>,
}

/// What a plain parser must do to build a derivation.
pub(super) enum Move {
    Shift(Lexeme),
    Reduce { production: u32, next: u32 },
}

/// One way to read a phrase: a production, and the span of each of its symbols.
pub(super) struct Reading {
    pub(super) production: u32,
    pub(super) parts: Vec<Span>,
}

/// The derivations since a parse forked.
#[derive(Default)]
pub(super) struct Forest {
    /// How many frames the plain stack has.
    floor: u32,
    tokens: Vec<Lexeme>,
    /// The level of each node of the graph.
    levels: Vec<Level>,
    entries: Vec<Entry>,
    /// The first entry made for the current token.
    fresh: usize,
    /// Further derivations of the fresh entries.
    offers: Vec<(Label, Derivation)>,
}

impl Forest {
    /// Forgets everything, and starts above a plain stack of `floor` frames.
    pub(super) fn restart(&mut self, floor: usize) {
        self.floor = floor as u32;
        self.tokens.clear();
        self.levels.clear();
        self.entries.clear();
    }

    /// Starts the reductions before `token`.
    pub(super) fn begin(&mut self, token: Lexeme) {
        self.tokens.push(token);
        self.fresh = self.entries.len();
    }

    /// The level before the current token.
    fn here(&self) -> Level {
        self.floor + self.tokens.len() as u32 - 2
    }

    /// Notes that the graph's newest nodes, up to `count`, are `ahead` levels past this one.
    pub(super) fn place_nodes(&mut self, count: usize, ahead: u32) {
        self.levels.resize(count, self.here() + ahead);
    }

    fn add(&mut self, kind: Kind, below: Config, head: u32, tail: Label) -> Label {
        let to = self.here();
        let level = |node: u32| self.levels.get(node as usize).copied().unwrap_or(to);
        let from = below.checked_sub(self.floor).map_or(below, level);
        let chosen = Derivation { head, tail };
        self.entries.push(Entry { kind, from, to, chosen, rival: None, score: None });
        self.entries.len() as Label - 1
    }

    /// An entry for the current token.
    pub(super) fn token(&mut self) -> Label {
        let (from, chosen) = (self.here(), Derivation { head: NOTHING, tail: NOTHING });
        let (kind, score) = (Kind::Token, Some(Score::default()));
        self.entries.push(Entry { kind, from, to: from + 1, chosen, rival: None, score });
        self.entries.len() as Label - 1
    }

    /// An entry for a phrase of `production` from the node `below` up to here.
    pub(super) fn phrase(&mut self, below: Config, production: u32, row: Label) -> Label {
        self.add(Kind::Phrase, below, production, row)
    }

    /// An entry for `symbol` and then `rest`, from the node `below` up to here.
    pub(super) fn row(&mut self, below: Config, symbol: Label, rest: Label) -> Label {
        self.add(Kind::Row, below, symbol, rest)
    }

    /// Adds another derivation of `entry`.
    pub(super) fn offer(&mut self, entry: Label, head: u32, tail: Label) {
        self.offers.push((entry, Derivation { head, tail }));
    }

    /// Chooses a derivation for each entry made for the current token, parts before wholes.
    ///
    /// It gives the work that waiting for parts has taken. Past `most`, no entry waits any longer.
    pub(super) fn settle(&mut self, table: &Table<'_>, most: u64) -> u64 {
        let mut offers = std::mem::take(&mut self.offers);
        if offers.is_empty() {
            for label in self.fresh..self.entries.len() {
                self.choose(table, label as Label, &[]);
            }
            return 0;
        }
        offers.sort_by_key(|&(label, _)| label);
        let offers_for = |label: Label| {
            let from = &offers[offers.partition_point(|&(other, _)| other < label)..];
            &from[..from.partition_point(|&(other, _)| other == label)]
        };
        // All fresh entries end here, so one that starts later can be a part of one that starts
        // earlier, and must be scored first. Those with one start wait for each other below.
        let fresh = self.fresh..self.entries.len();
        let mut order: Vec<_> = fresh.map(|at| (Reverse(self.entries[at].from), at)).collect();
        order.sort_unstable();
        let mut work = 0;
        for group in order.chunk_by(|(one, _), (next, _)| one == next) {
            let mut waiting: Vec<Label> = group.iter().map(|&(_, at)| at as Label).collect();
            while !waiting.is_empty() {
                let count = waiting.len();
                waiting.retain(|&label| {
                    let entry = &self.entries[label as usize];
                    let others = offers_for(label);
                    let mut all =
                        others.iter().map(|&(_, derivation)| derivation).chain([entry.chosen]);
                    let is_ready =
                        work > most || all.all(|it| self.score(table, entry, it).is_some());
                    work += if is_ready { 0 } else { 1 + others.len() as u64 };
                    if is_ready {
                        self.choose(table, label, others);
                    }
                    !is_ready
                });
                // In a cycle, the oldest entry's first derivation uses none of the others.
                if waiting.len() == count {
                    let oldest = waiting.remove(0);
                    self.choose(table, oldest, offers_for(oldest));
                }
            }
        }
        work
    }

    fn choose(&mut self, table: &Table<'_>, label: Label, others: &[(Label, Derivation)]) {
        let entry = &self.entries[label as usize];
        let (mut chosen, mut rival) = (entry.chosen, None);
        let mut best = self.score(table, entry, chosen).unwrap_or_default();
        for &(_, other) in others {
            // A derivation that goes round a cycle is as good as the one that it repeats.
            let score = self.score(table, entry, other).unwrap_or(best);
            match score.cmp(&best) {
                Ordering::Greater => (chosen, rival, best) = (other, None, score),
                Ordering::Equal => rival = rival.or(Some(other)),
                Ordering::Less => {}
            }
        }
        let entry = &mut self.entries[label as usize];
        (entry.chosen, entry.rival, entry.score) = (chosen, rival, Some(best));
    }

    /// How good `derivation` of `entry` is, if its parts are settled.
    fn score(&self, table: &Table<'_>, entry: &Entry, derivation: Derivation) -> Option<Score> {
        let of = |label: Label| match self.entries.get(label as usize) {
            Some(part) => part.score,
            None => Some(Score::default()),
        };
        let head = match entry.kind {
            Kind::Phrase => {
                let production = table.production(derivation.head);
                let preference = if production.is(Production::PREFERRED) {
                    (1 << 32) - i64::from(entry.to - entry.from)
                } else {
                    0
                };
                Score { keywords: production.keyword_count().into(), preference }
            }
            Kind::Row | Kind::Token => of(derivation.head)?,
        };
        let tail = of(derivation.tail)?;
        Some(Score {
            keywords: head.keywords.saturating_add(tail.keywords),
            preference: head.preference.saturating_add(tail.preference),
        })
    }

    fn rows(&self, first: Label) -> impl Iterator<Item = &Entry> {
        let row = |label: Label| self.entries.get(label as usize);
        std::iter::successors(row(first), move |entry| row(entry.chosen.tail))
    }

    /// The steps that build `labels`, last first, and the outermost phrases with two readings.
    pub(super) fn unfold(&self, frames: &[Frame], labels: &[Label]) -> (Vec<Move>, Vec<Label>) {
        let (mut steps, mut ambiguous) = (Vec::new(), Vec::new());
        // Parents come before children here, and right before left; the steps are the reverse.
        let mut waiting: Vec<_> = labels.iter().rev().map(|&label| (label, false)).collect();
        while let Some((label, mut is_reported)) = waiting.pop() {
            let Some(entry) = self.entries.get(label as usize) else { continue };
            if entry.kind == Kind::Token {
                steps.push(Move::Shift(self.tokens[(entry.to - self.floor) as usize]));
                continue;
            }
            let Derivation { head: production, tail } = entry.chosen;
            if !is_reported && self.rows(tail).chain([entry]).any(|it| it.rival.is_some()) {
                ambiguous.push(label);
                is_reported = true;
            }
            steps.push(Move::Reduce { production, next: self.symbol(frames, entry.to + 1).start });
            waiting.extend(self.rows(tail).map(|row| (row.chosen.head, is_reported)));
        }
        steps.reverse();
        (steps, ambiguous)
    }

    /// The span of the frame or the token that ends at `level`.
    fn symbol(&self, frames: &[Frame], level: Level) -> Span {
        match level.checked_sub(self.floor) {
            Some(token) => self.tokens[token as usize].span,
            None => frames[level as usize].span,
        }
    }

    fn between(&self, frames: &[Frame], from: Level, to: Level) -> Span {
        let start = self.symbol(frames, from + 1).start;
        Span::new(start, self.symbol(frames, to).end.max(start))
    }

    /// The span and two readings of the ambiguous phrase `label`.
    pub(super) fn readings(&self, frames: &[Frame], label: Label) -> (Span, [Reading; 2]) {
        let entry = &self.entries[label as usize];
        let read = |derivation: Derivation, mut takes_rival: bool| {
            let mut parts = Vec::new();
            let mut next = self.entries.get(derivation.tail as usize);
            while let Some(row) = next {
                let rival = row.rival.filter(|_| takes_rival);
                takes_rival &= rival.is_none();
                next = self.entries.get(rival.unwrap_or(row.chosen).tail as usize);
                parts.push(self.between(frames, row.from, next.map_or(row.to, |it| it.from)));
            }
            Reading { production: derivation.head, parts }
        };
        let second = read(entry.rival.unwrap_or(entry.chosen), entry.rival.is_none());
        (self.between(frames, entry.from, entry.to), [read(entry.chosen, false), second])
    }
}
