//! Reads off the automaton which tokens of the initial mode are simple enough for windows.

use indexmap::{IndexMap, IndexSet};
use pleach_framework::scan::direct::Shape;
use pleach_framework::scan::{Dfa, Rule, Tables, Terminal};

use super::states::is_plain;
use super::terminals::Names;
use crate::writer::Writer;

/// `keywords` is an expression for the mode's keywords, if they have a table.
pub(super) fn write(out: &mut Writer, tables: Tables<'_>, names: &Names, keywords: Option<&str>) {
    let blanks = blanks(tables, 0);
    let reader = Reader { tables, start: tables.modes[0].start, has_keywords: keywords.is_some() };
    let letters = reader.letters(&blanks);
    let digits: Vec<u8> = (letters.iter().copied())
        .filter(|&byte| byte.is_ascii_digit() && reader.simple(byte, &letters).is_none())
        .collect();
    let mut simple: IndexMap<(Terminal, Vec<u8>), Vec<u8>> = IndexMap::new();
    for first in ascii().filter(|byte| !blanks.contains(byte)) {
        let run = [&digits, &letters].into_iter().find(|run| run.contains(&first));
        if let Some(kind) = reader.simple(first, run.map_or(&[], |run| run)) {
            simple.entry(kind).or_default().push(first);
        }
    }
    let mut doubtful = 0;
    simple.retain(|(_, followers), _| {
        doubtful += usize::from(!followers.is_empty());
        followers.is_empty() || doubtful <= Shape::MOST_DOUBTFUL
    });

    let string = |bytes: &[u8]| format!("b\"{}\"", bytes.escape_ascii());
    out.blank()
        .line("/// Blanks, letters, digits, and the simple tokens with what might lengthen each.");
    out.open("pub(super) static SHAPE: Shape = Shape::new(");
    for set in [&blanks, &letters, &digits] {
        out.line(format!("{},", string(set)));
    }
    out.open("&[");
    for ((terminal, followers), firsts) in &simple {
        out.line(format!(
            "({}, {}, {}),",
            string(firsts),
            names.path(*terminal),
            string(followers)
        ));
    }
    out.close("],").line(format!("{},", keywords.unwrap_or("Keywords::NONE"))).close(");");
}

fn ascii() -> impl Iterator<Item = u8> {
    0..0x80
}

fn plain_rule<'a>(tables: Tables<'a>, state: u16) -> Option<&'a Rule> {
    let rule = &tables.rules[usize::from(tables.dfa.accept(state)?)];
    is_plain(rule).then_some(rule)
}

/// The bytes that may be passed one by one at the start of a match: each is skipped, and what
/// would be skipped with it is skipped just the same without it.
pub(super) fn blanks(tables: Tables<'_>, mode: u16) -> Vec<u8> {
    let (dfa, start) = (tables.dfa, tables.modes[usize::from(mode)].start);
    let row = |state: u16| &dfa.transitions[usize::from(state) * dfa.classes..][..dfa.classes];
    let skips = |state| plain_rule(tables, state).is_some_and(|rule| rule.terminal.is_none());
    let is_blank = |&byte: &u8| {
        let state = dfa.step(start, char::from(byte));
        let agree =
            |(&after, &alone): (&u16, &u16)| after == Dfa::DEAD || after == alone && skips(alone);
        skips(state) && row(state).iter().zip(row(start)).all(agree)
    };
    ascii().filter(is_blank).collect()
}

struct Reader<'a> {
    tables: Tables<'a>,
    start: u16,
    has_keywords: bool,
}

impl Reader<'_> {
    fn step(&self, state: u16, byte: u8) -> u16 {
        self.tables.dfa.step(state, char::from(byte))
    }

    /// The largest set of bytes, without a blank, on which a token loops soon after its start.
    /// Any set would be right; this one is most likely that of names.
    fn letters(&self, blanks: &[u8]) -> Vec<u8> {
        let firsts: IndexSet<u16> = ascii().map(|byte| self.step(self.start, byte)).collect();
        let seconds =
            firsts.iter().flat_map(|&state| ascii().map(move |byte| self.step(state, byte)));
        let states: IndexSet<u16> = firsts.iter().copied().chain(seconds).collect();
        (states.into_iter().filter(|&state| self.terminal(state).is_some()))
            .map(|state| {
                ascii().filter(|&byte| self.step(state, byte) == state).collect::<Vec<_>>()
            })
            .filter(|run| !run.iter().any(|byte| blanks.contains(byte)))
            .max_by_key(Vec::len)
            .unwrap_or_default()
    }

    fn terminal(&self, state: u16) -> Option<Terminal> {
        let rule = plain_rule(self.tables, state)?;
        rule.terminal.filter(|_| self.has_keywords || !rule.covers_keywords)
    }

    /// If `first` and any bytes of `run` after it are always one token: its terminal, and the
    /// other bytes that might lengthen it.
    fn simple(&self, first: u8, run: &[u8]) -> Option<(Terminal, Vec<u8>)> {
        let mut states = IndexSet::from([self.step(self.start, first)]);
        let terminal = self.terminal(states[0])?;
        let mut next = 0;
        while let Some(&state) = states.get_index(next) {
            self.terminal(state).filter(|&own| own == terminal)?;
            states.extend(run.iter().map(|&byte| self.step(state, byte)));
            next += 1;
        }
        let lengthens =
            |&byte: &u8| states.iter().any(|&state| self.step(state, byte) != Dfa::DEAD);
        Some((terminal, ascii().filter(|byte| !run.contains(byte)).filter(lengthens).collect()))
    }
}
