//! Checks that an unordered group has each of its members once.
//!
//! For `(A && B?)` the tables hold `Some : A | B | Some A | Some B` and then `Group : Some`, so
//! they grow with the number of members and not with that of their orders. The flags of these
//! productions tell which member each reads. A missing member is invented before `Group : Some` is
//! reduced, so that the builder can rely on it.

use super::vocabulary::Vocabulary;
use super::{Builder, Frame, Phrase, Production, Table};
use crate::{Diagnostic, Span};

/// The groups that a parser is in.
#[derive(Default)]
pub(super) struct Groups {
    /// For each, from the outermost on, its members so far and where they stand.
    open: Vec<Vec<(u32, Span)>>,
    /// A report for each member that is repeated or missing.
    pub(super) faults: Vec<Diagnostic>,
}

impl Groups {
    /// Hears that the production `id` of a group is about to be reduced.
    #[inline(never)]
    pub(super) fn note(
        &mut self,
        table: &Table<'_>,
        id: u32,
        phrase: Phrase<'_>,
        builder: &mut dyn Builder,
    ) {
        match table.production(id).member() {
            Some(member) => self.add(table, id, member, phrase),
            None => self.close(table, id, phrase, builder),
        }
    }

    fn add(&mut self, table: &Table<'_>, id: u32, member: u32, phrase: Phrase<'_>) {
        let production = table.production(id);
        let start = start_of_member(table, id);
        if start == 0 {
            self.open.push(Vec::new());
        }
        let Some(seen) = self.open.last_mut() else { return };
        let span = phrase.span(start..phrase.frames.len());
        match seen.iter().find(|known| known.0 == member) {
            None => seen.push((member, span)),
            Some(_) if production.is(Production::REPEATABLE) => {}
            Some(&(_, first)) => {
                let message = format!("{} is repeated", title(table, id));
                let error = Diagnostic::error(span, message).code("syntax");
                self.faults
                    .push(error.caption("it may stand only once").label(first, "first here"));
            }
        }
    }

    fn close(&mut self, table: &Table<'_>, id: u32, phrase: Phrase<'_>, builder: &mut dyn Builder) {
        let whole = phrase.span(0..1);
        let end = Span::at(whole.end);
        let seen = self.open.pop().unwrap_or_default();
        let mut missing: Vec<u32> = productions_of(table, table.rhs(id)[0] - table.terminals)
            .filter(|&it| table.production(it).is(Production::REQUIRED))
            .filter(|&it| seen.iter().all(|known| table.production(it).member() != Some(known.0)))
            .filter(|&it| start_of_member(table, it) > 0)
            .collect();
        // Of the ways to write one member, the shortest is invented.
        missing.sort_by_key(|&it| (table.production(it).member(), shortest_length(table, it)));
        missing.dedup_by_key(|it| table.production(*it).member());
        for production in missing {
            // A group that is itself invented has been reported.
            if !whole.is_empty() {
                let message = format!("{} is missing", title(table, production));
                let error = Diagnostic::error(end, message).code("syntax");
                self.faults.push(error.caption("add it here").label(whole, "in this group"));
            }
            let rhs = table.rhs(production);
            rhs[1..].iter().for_each(|&symbol| self.invent(table, symbol, end, builder));
            let mut frames = vec![Frame { state: 0, span: end }; rhs.len()];
            frames[0] = phrase.frames[0];
            build(table, production, Phrase { frames: &frames, next: end.start }, builder);
        }
    }

    /// Has `builder` make the values of the shortest phrase of `symbol`, all of it `at` one place.
    fn invent(&mut self, table: &Table<'_>, symbol: u32, at: Span, builder: &mut dyn Builder) {
        let Some([id, _]) = table.shortest(symbol) else { return };
        let rhs = table.rhs(id);
        for &part in rhs {
            crate::stack::deeper(|| self.invent(table, part, at, builder));
        }
        let frames = vec![Frame { state: 0, span: at }; rhs.len()];
        let phrase = Phrase { frames: &frames, next: at.start };
        if table.production(id).is(Production::UNORDERED) {
            self.note(table, id, phrase, builder);
        }
        build(table, id, phrase, builder);
    }
}

fn build(table: &Table<'_>, id: u32, phrase: Phrase<'_>, builder: &mut dyn Builder) {
    if !table.production(id).is(Production::PASSES) {
        builder.reduce(id, phrase);
    }
}

/// How many symbols of the production `id` stand before its member: the earlier members and the
/// delimiter.
fn start_of_member(table: &Table<'_>, id: u32) -> usize {
    let production = table.production(id);
    if table.rhs(id).first() == Some(&(table.terminals + production.lhs)) {
        1 + usize::from(production.is(Production::DELIMITED))
    } else {
        0
    }
}

/// The productions of a group's members, which lie side by side.
fn productions_of<'a>(table: &'a Table<'a>, members: u32) -> impl Iterator<Item = u32> + 'a {
    let is_own = move |id: &u32| table.production(*id).lhs == members;
    let [one, _] = table.shortest(table.terminals + members).unwrap_or_default();
    let first = (0..one).rev().take_while(is_own).last().unwrap_or(one);
    (first..table.production_count()).take_while(is_own)
}

fn shortest_length(table: &Table<'_>, id: u32) -> u64 {
    let length = |&symbol: &u32| table.shortest(symbol).map_or(1, |[_, length]| u64::from(length));
    table.rhs(id).iter().map(length).sum()
}

/// What messages call the member that the production `id` reads: what it starts with.
fn title(table: &Table<'_>, id: u32) -> String {
    let (production, vocabulary) = (table.production(id), Vocabulary::new(table));
    let mut titles = Vec::new();
    for other in productions_of(table, production.lhs) {
        let title = vocabulary.title(table.rhs(other)[start_of_member(table, other)]);
        if table.production(other).member() == production.member() && !titles.contains(&title) {
            titles.push(title);
        }
    }
    titles.join(" or ")
}
