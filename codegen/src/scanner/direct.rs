//! Writes the automaton as Rust control flow.
//!
//! A state becomes a `match` on the next byte, nested in that of the state before it, and a state's
//! loop to itself becomes a scan for the end of a run. States that several others lead to become
//! arms of one `loop`, so the stack never grows. Whatever is rare is left to the tables: most
//! characters outside ASCII, falling back to a shorter match, delimited text, actions and errors.
//! What must follow a `then` is matched by a function of its own, which the rule's states call.

use std::collections::VecDeque;

use indexmap::{IndexMap, IndexSet};
use pleach_framework::scan::Tables;

use super::states::{Exits, State, is_plain, tail_of};
use super::terminals::Names;
use super::{keywords, shape};
use crate::writer::Writer;

/// How many states of a mode get code; the nearest to its start do. This bounds compile time.
const MAX_STATES: usize = 400;

/// How many rules with a `then` get code for it. This bounds compile time too.
const MAX_TAILS: usize = 32;

/// How deep states are nested before one is made an arm of the loop.
const MAX_DEPTH: usize = 8;

pub(super) fn write(out: &mut Writer, tables: Tables<'_>, names: &Names) {
    out.blank()
        .open("pub(super) fn direct(cursor: &mut scan::Cursor<'_>) -> Option<scan::Lexeme> {");
    if let [others @ .., _] = tables.modes
        && !others.is_empty()
    {
        out.open("next(cursor, #[inline(always)] |mode, bytes, at| match mode {");
        for mode in 0..others.len() {
            out.line(format!("{mode} => mode_{mode}(bytes, at),"));
        }
        out.line(format!("_ => mode_{}(bytes, at),", others.len())).close("})");
    } else {
        out.line("next(cursor, #[inline(always)] |_, bytes, at| mode_0(bytes, at))");
    }
    out.close("}");
    let mut tails = IndexSet::from_iter(tables.rules.iter().filter_map(tail_of));
    tails.truncate(MAX_TAILS);
    for &start in &tails {
        ModeCode::of_tail(tables, names, &tails, start).write_tail(out);
    }
    for mode in 0..tables.modes.len() as u16 {
        let code = ModeCode::of_mode(tables, names, &tails, mode);
        if let Some(keywords) = &code.keywords {
            keywords.write(out, names);
        }
        if mode == 0 {
            let keywords = code.keywords.as_ref().map(keywords::Table::view);
            shape::write(out, tables, names, keywords.as_deref());
        }
        code.write(mode, out);
    }
}

/// Where code stands, which decides how it ends a match and how it goes to a shared state.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Start,
    Loop,
}

/// The code for one mode, or for what follows one `then`.
struct ModeCode<'a> {
    tables: Tables<'a>,
    names: &'a Names,
    /// The states in which the tails that have code start.
    tails: &'a IndexSet<u16>,
    is_tail: bool,
    /// The name of the function that holds the loop.
    loop_name: String,
    /// The states that get code.
    states: IndexMap<u16, State>,
    /// How many states lead to each of those.
    entrances: Vec<usize>,
    /// The arms of the loop, as far as they are known.
    shared: IndexSet<u16>,
    keywords: Option<keywords::Table>,
}

impl<'a> ModeCode<'a> {
    fn of_mode(tables: Tables<'a>, names: &'a Names, tails: &'a IndexSet<u16>, mode: u16) -> Self {
        let code = Self::reaching(tables, names, tails, start_of(tables, mode).targets().collect());
        ModeCode {
            loop_name: format!("resume_{mode}"),
            keywords: keywords::Table::new(tables, mode),
            ..code
        }
    }

    fn of_tail(tables: Tables<'a>, names: &'a Names, tails: &'a IndexSet<u16>, start: u16) -> Self {
        let code = Self::reaching(tables, names, tails, VecDeque::from([start]));
        ModeCode { loop_name: format!("tail_{start}"), is_tail: true, ..code }
    }

    /// The code for the `pending` states and those that they lead to.
    fn reaching(
        tables: Tables<'a>,
        names: &'a Names,
        tails: &'a IndexSet<u16>,
        mut pending: VecDeque<u16>,
    ) -> Self {
        let mut entrances = vec![0; tables.dfa.accepts.len()];
        let mut states = IndexMap::new();
        while let Some(number) = pending.pop_front() {
            entrances[usize::from(number)] += 1;
            if states.len() < MAX_STATES && !states.contains_key(&number) {
                let state = State::new(&tables.dfa, number, true);
                pending.extend(state.targets());
                states.insert(number, state);
            }
        }
        let (is_tail, loop_name, shared, keywords) = Default::default();
        ModeCode { tables, names, tails, is_tail, loop_name, states, entrances, shared, keywords }
    }

    fn write_tail(mut self, out: &mut Writer) {
        self.shared.extend(self.states.keys().next());
        self.write_loop(out);
    }

    fn write(mut self, mode: u16, out: &mut Writer) {
        let name = super::terminals::printable(&self.tables.modes[usize::from(mode)].name);
        out.blank().line(format!("/// One match in the mode `{name}`.")).line("#[inline(always)]");
        let mut exits = start_of(self.tables, mode).exits;
        if exits.is_empty() {
            out.open(format!("fn mode_{mode}(_: &[u8], start: usize) -> (usize, Match) {{"));
            out.line("(start, (UNSURE, start))").close("}");
            return;
        }
        out.open(format!("fn mode_{mode}(bytes: &[u8], start: usize) -> (usize, Match) {{"));
        if shape::blanks(self.tables, mode).contains(&b' ') {
            out.line("let start = start + usize::from(byte(bytes, start) == b' ');");
        }
        self.write_singles(out, &mut exits);
        if exits.is_empty() {
            out.line("(start, (UNSURE, start))").close("}");
            return;
        }
        out.line("let at = start;").open("let found = match byte(bytes, at) {");
        self.write_exits(out, &exits, Place::Start, 0, 0);
        out.line("_ => (UNSURE, at),").close("};").line("(start, found)").close("}");
        self.write_loop(out);
    }

    /// Takes the tokens of one byte out of `exits`, and writes a look-up for them: one branch for
    /// all is predicted far better than a jump to each.
    fn write_singles(&self, out: &mut Writer, exits: &mut Exits) {
        let mut singles = Vec::new();
        exits.retain(|target, ranges| {
            let terminal = target.and_then(|target| {
                let State { run, exits } = self.states.get(&target)?;
                let rule = &self.tables.rules[usize::from(self.tables.dfa.accept(target)?)];
                let is_done = run.is_empty() && exits.is_empty() && !rule.covers_keywords;
                rule.terminal.filter(|_| is_done && is_plain(rule))
            });
            let Some(terminal) = terminal else { return true };
            let name = self.names.path(terminal);
            singles.extend(
                ranges.iter().map(|it| format!("({}, {}, {name}),", byte(it.0), byte(it.1))),
            );
            false
        });
        if singles.is_empty() {
            return;
        }
        out.open("static SINGLES: Singles = Singles::new(&[")
            .lines(singles.join("\n"))
            .close("]);");
        out.open("if let Some(terminal) = SINGLES.get(byte(bytes, start)) {");
        out.line("return (start, (terminal, start + 1));").close("}");
    }

    fn write_loop(&mut self, out: &mut Writer) {
        if self.shared.is_empty() {
            return;
        }
        let from = if self.is_tail { "a `then`" } else { "a state that has several ways in" };
        out.blank().line(format!("/// Goes on from {from}.")).line("#[inline]");
        out.line("#[allow(dead_code, unused_mut, unused_variables, unreachable_code, clippy::never_loop)]");
        out.open(format!(
            "fn {}(bytes: &[u8], start: usize, mut state: u16, mut at: usize) -> Match {{",
            self.loop_name
        ));
        out.open("loop {").open("(state, at) = match state {");
        let mut written = 0;
        while let Some(&state) = self.shared.get_index(written) {
            out.text(format!("{state} => "));
            self.write_state(out, state, 0, Place::Loop, 0);
            written += 1;
        }
        out.line("_ => return (UNSURE, at),").close("};").close("}").close("}");
    }

    /// Writes an arm for each exit. The byte that they match is `offset` past `at`.
    fn write_exits(
        &mut self,
        out: &mut Writer,
        exits: &Exits,
        place: Place,
        offset: usize,
        depth: usize,
    ) {
        for (target, ranges) in exits {
            out.text(format!("{} => ", pattern(ranges)));
            let Some((&target, state)) = target.and_then(|it| self.states.get_key_value(&it))
            else {
                out.line(format!("{},", finish(place, "UNSURE", 0)));
                continue;
            };
            // A last state is repeated where that is cheap, or where most tokens pass.
            let is_last = state.targets().next().is_none() && (state.run.is_empty() || depth == 0);
            if is_last || self.entrances[usize::from(target)] == 1 && depth < MAX_DEPTH {
                self.write_state(out, target, offset + 1, place, depth + 1);
                continue;
            }
            self.shared.insert(target);
            let at = position(offset + 1);
            out.line(match place {
                Place::Start => format!("{}(bytes, start, {target}, {at}),", self.loop_name),
                Place::Loop => format!("({target}, {at}),"),
            });
        }
    }

    /// Writes the body of an arm that is in `number` at `offset` past `at`.
    fn write_state(
        &mut self,
        out: &mut Writer,
        number: u16,
        offset: usize,
        place: Place,
        depth: usize,
    ) {
        let State { run, exits } = &self.states[&number];
        let (run, exits) = (run.clone(), exits.clone());
        let (terminal, needs_end) = self.terminal(number);
        let is_block = !run.is_empty() || needs_end && offset > 0;
        if is_block {
            out.open("{");
            let from = position(offset);
            let ranges: Vec<_> =
                run.iter().map(|it| format!("({}, {})", byte(it.0), byte(it.1))).collect();
            if run.is_empty() {
                out.line(format!("let at = {from};"));
            } else {
                out.line(format!("let at = run(bytes, {from}, &[{}]);", ranges.join(", ")));
            }
        }
        let (offset, comma) = if is_block { (0, "") } else { (offset, ",") };
        let end = match self.tail(number) {
            Some(tail) => {
                yielding(place, &format!("tail_{tail}(bytes, start, {tail}, {})", position(offset)))
            }
            None => finish(place, &terminal, offset),
        };
        if exits.is_empty() {
            out.line(format!("{end}{comma}"));
        } else {
            out.open(format!("match byte(bytes, {}) {{", position(offset)));
            self.write_exits(out, &exits, place, offset, depth);
            out.line(format!("_ => {end},")).close(format!("}}{comma}"));
        }
        if is_block {
            out.close("}");
        }
    }

    /// Where the rest starts of a match whose first part ends in `state`, if that has code.
    fn tail(&self, state: u16) -> Option<u16> {
        let rule = &self.tables.rules[usize::from(self.tables.dfa.accept(state)?)];
        tail_of(rule).filter(|tail| !self.is_tail && self.tails.contains(tail))
    }

    /// An expression for the terminal of a match that ends in `state`, and whether it reads the
    /// text up to `at`.
    fn terminal(&self, state: u16) -> (String, bool) {
        let rule = self.tables.dfa.accept(state).map(|rule| &self.tables.rules[usize::from(rule)]);
        let Some(rule) = rule.filter(|rule| self.is_tail || is_plain(rule)) else {
            return ("UNSURE".to_owned(), false);
        };
        let name = rule.terminal.map_or("SKIP".to_owned(), |terminal| self.names.path(terminal));
        match &self.keywords {
            _ if !rule.covers_keywords => (name, false),
            None => ("UNSURE".to_owned(), false),
            Some(keywords) => {
                (format!("{}.get(Key::within(bytes, start, at), {name})", keywords.view()), true)
            }
        }
    }
}

fn start_of(tables: Tables<'_>, mode: u16) -> State {
    State::new(&tables.dfa, tables.modes[usize::from(mode)].start, false)
}

fn finish(place: Place, terminal: &str, offset: usize) -> String {
    yielding(place, &format!("({terminal}, {})", position(offset)))
}

fn yielding(place: Place, found: &str) -> String {
    let keyword = if place == Place::Loop { "return " } else { "" };
    format!("{keyword}{found}")
}

fn position(offset: usize) -> String {
    if offset == 0 { "at".to_owned() } else { format!("at + {offset}") }
}

fn pattern(ranges: &[(u8, u8)]) -> String {
    let range = |&(first, last): &(u8, u8)| {
        if first == last { byte(first) } else { format!("{}..={}", byte(first), byte(last)) }
    };
    ranges.iter().map(range).collect::<Vec<_>>().join(" | ")
}

fn byte(byte: u8) -> String {
    match byte {
        b'"' => "b'\"'".to_owned(),
        _ => format!("b'{}'", byte.escape_ascii()),
    }
}
