//! From groups of competing expressions to one deterministic automaton.
//!
//! `regex-automata` does the subset construction, on expressions spelled in classes. The greedy
//! expressions of a group share one of its automata. One with a lazy repetition gets its own, which
//! stops where the `regex` crate would. The fallbacks share one that stops so too, which makes the
//! first of them that matches win. The result is their product.

use indexmap::IndexSet;
use pleach_framework::scan::Dfa;
use regex_automata::dfa::{Automaton as _, StartKind, dense};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::primitives::StateID;
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::Hir;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::alphabet::{self, Speller};
use super::automaton::Automaton;
use super::pattern;

/// The most states before minimisation.
pub(super) const MAX_STATES: usize = 20_000;

/// The most transitions, which only a huge alphabet reaches first.
const MAX_TRANSITIONS: usize = 4_000_000;

/// The most bytes for each of the construction's working sets; this bounds the time.
const MAX_MEMORY: usize = 4 << 20;

/// An expression, and the rule that accepts it. The lowest rule wins.
#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    pub(super) expression: &'a Hir,
    pub(super) rule: u16,
    /// Whether it is one of [`Lexicon::fallbacks`](crate::model::Lexicon::fallbacks).
    pub(super) is_fallback: bool,
    /// Whether what follows its match may forbid it.
    pub(super) has_guard: bool,
}

impl<'a> Entry<'a> {
    /// An expression that competes with no other.
    pub(super) fn alone(expression: &'a Hir, rule: u16) -> Self {
        Entry { expression, rule, is_fallback: false, has_guard: false }
    }
}

/// Expressions that compete from one start.
pub(super) type Group<'a> = Vec<Entry<'a>>;

/// How the rules of a group fared against each other.
#[derive(Default)]
pub(super) struct Contest {
    /// The rules that match the empty text.
    pub(super) empty: Vec<u16>,
    /// The rules that win some other text.
    pub(super) winners: FxHashSet<u16>,
    /// For each rule that loses some text, the rules that it loses to.
    pub(super) rivals: FxHashMap<u16, Vec<u16>>,
}

impl Contest {
    fn record(&mut self, winners: &[u16], losers: &[u16]) {
        let Some(&winner) = winners.last() else { return };
        self.winners.extend(winners);
        for &loser in losers {
            let rivals = self.rivals.entry(loser).or_default();
            if !rivals.contains(&winner) {
                rivals.push(winner);
            }
        }
    }
}

/// The automaton with a start for each group, unless it is too large. There are `rules` in all.
pub(super) fn determinize(groups: &[Group<'_>], rules: usize) -> Option<(Automaton, Vec<Contest>)> {
    let entries = || groups.iter().flatten();
    let line_end = entries().any(|entry| entry.is_fallback).then(|| Hir::literal(*b"\n"));
    let expressions = entries().map(|entry| entry.expression).chain(&line_end);
    let (alphabet, speller) = alphabet::partition(expressions)?;
    let classes = alphabet.classes;
    let mut automaton = Automaton::new(alphabet);
    let mut contests = Vec::new();
    for group in groups {
        let (fallbacks, others): (Group<'_>, Group<'_>) =
            group.iter().partition(|it| it.is_fallback);
        let (lazy, greedy): (Group<'_>, Group<'_>) =
            others.iter().partition(|it| pattern::is_lazy(it.expression));
        let mut parts = vec![Part::new(&greedy, MatchKind::All, &speller, classes)?];
        for entries in lazy.chunks(1).chain([&fallbacks[..]]).filter(|it| !it.is_empty()) {
            parts.push(Part::new(entries, MatchKind::LeftmostFirst, &speller, classes)?);
        }
        let guarded = group.iter().filter(|it| it.has_guard).map(|it| it.rule).collect();
        contests.push(Product { parts, guarded, rules }.append_to(&mut automaton)?);
    }
    Some((automaton, contests))
}

/// An automaton for some of a group's expressions.
struct Part {
    dfa: dense::DFA<Vec<u32>>,
    start: StateID,
    rules: Vec<u16>,
    /// Whether it holds the fallbacks, whose matches end with their line.
    is_linewise: bool,
    /// The fallbacks that start by taking the rest of the line. By length they would beat a literal.
    catch_alls: Vec<u16>,
}

impl Part {
    fn new(
        entries: &[Entry<'_>],
        kind: MatchKind,
        speller: &Speller,
        classes: usize,
    ) -> Option<Self> {
        let expressions: Vec<Hir> = entries.iter().map(|it| speller.spell(it.expression)).collect();
        let config = thompson::Config::new().which_captures(WhichCaptures::None);
        let nfa = (thompson::Compiler::new().configure(config.nfa_size_limit(Some(MAX_MEMORY))))
            .build_many_from_hir(&expressions)
            .ok()?;
        // Its matches are seen one step late, which may take a second state for each of ours.
        let row = (classes + 2).next_power_of_two().min(512) * size_of::<StateID>();
        let config = (dense::Config::new().match_kind(kind).start_kind(StartKind::Anchored))
            .accelerate(false)
            .dfa_size_limit(Some(2 * MAX_STATES * row))
            .determinize_size_limit(Some(MAX_MEMORY));
        let dfa = dense::Builder::new().configure(config).build_from_nfa(&nfa).ok()?;
        let start = dfa.start_state(&start::Config::new().anchored(Anchored::Yes)).ok()?;
        let is_linewise = entries.iter().any(|entry| entry.is_fallback);
        let catch_alls =
            entries.iter().filter(|it| is_linewise && pattern::is_catch_all(it.expression));
        let catch_alls = catch_alls.map(|entry| entry.rule).collect();
        let rules = entries.iter().map(|entry| entry.rule).collect();
        Some(Part { dfa, start, rules, is_linewise, catch_alls })
    }

    fn step(&self, mut state: StateID, letter: &str) -> StateID {
        for &byte in letter.as_bytes() {
            state = self.dfa.next_state(state, byte);
        }
        state
    }

    /// The rules that match if the text ends in `state`.
    fn matching(&self, state: StateID) -> impl Iterator<Item = u16> {
        let end = self.dfa.next_eoi_state(state);
        let count = if self.dfa.is_match_state(end) { self.dfa.match_len(end) } else { 0 };
        (0..count).map(move |index| self.rules[self.dfa.match_pattern(end, index).as_usize()])
    }

    /// Whether nothing matches from `state` on: it is dead, or only tells of the match before it.
    fn is_spent(&self, state: StateID, letters: &[String]) -> bool {
        self.matching(state).next().is_none()
            && letters.iter().all(|letter| self.dfa.is_dead_state(self.step(state, letter)))
    }
}

/// A state of a [`Product`].
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Places {
    /// The state of each part.
    states: Vec<StateID>,
    /// Whether a line has just ended. It is noted only where a part goes by lines.
    is_past_line: bool,
}

/// The parts of one group, run side by side.
struct Product {
    parts: Vec<Part>,
    /// The rules that have a guard.
    guarded: FxHashSet<u16>,
    /// How many rules there are, and so the number of the first chain.
    rules: usize,
}

impl Product {
    /// Adds its states to `automaton`, and a start for them.
    fn append_to(&self, automaton: &mut Automaton) -> Option<Contest> {
        let letters: Vec<String> = (0..automaton.alphabet.classes)
            .map(|class| alphabet::letter(class).to_string())
            .collect();
        let has_lines = self.parts.iter().any(|part| part.is_linewise);
        let line_end = has_lines.then(|| usize::from(automaton.alphabet.ascii[usize::from(b'\n')]));
        let base = automaton.accepts.len();
        automaton.starts.push(base as u16);
        let mut contest = Contest::default();
        let mut known: IndexSet<Places, FxBuildHasher> = IndexSet::default();
        known.insert(Places {
            states: self.parts.iter().map(|it| it.start).collect(),
            is_past_line: false,
        });
        // The places from which nothing can match any more. They are all the dead state.
        let mut spent: FxHashSet<Places> = FxHashSet::default();
        let mut target = Places::default();
        let (mut previous_target, mut previous_number) = (Places::default(), Dfa::DEAD);

        while let Some(mut places) = known.get_index(automaton.accepts.len() - base).cloned() {
            let matching = self.finish_matches(&mut places);
            // What matches in the start state matches the empty text.
            if automaton.accepts.len() == base {
                contest.empty.clone_from(&matching);
            }
            let accepted = self.accept(&matching, &mut contest, automaton);
            automaton.accepts.push(accepted.map_or(0, |rule| rule + 1));

            for (class, letter) in letters.iter().enumerate() {
                target.states.clear();
                let states = self.parts.iter().zip(&places.states);
                target.states.extend(states.map(|(part, &at)| part.step(at, letter)));
                target.is_past_line = line_end == Some(class);
                // Neighbouring letters mostly lead to the same state, which saves looking it up.
                if target != previous_target {
                    let mut states = self.parts.iter().zip(&target.states);
                    let number = match known.get_index_of(&target) {
                        Some(index) => base + index,
                        None if spent.contains(&target) => usize::from(Dfa::DEAD),
                        None if states.all(|(part, &at)| part.is_spent(at, &letters)) => {
                            spent.insert(target.clone());
                            usize::from(Dfa::DEAD)
                        }
                        None => {
                            let (index, _) = known.insert_full(target.clone());
                            base + index
                        }
                    };
                    previous_target = target.clone();
                    previous_number = number as u16;
                }
                automaton.transitions.push(previous_number);
            }
            let count = base + known.len();
            if count.max(automaton.chains.len()) > MAX_STATES
                || count * letters.len() * self.parts.len() > MAX_TRANSITIONS
            {
                return None;
            }
        }
        Some(contest)
    }

    /// The rules that match at `places`, the best first. Parts that must not go on are ended.
    fn finish_matches(&self, places: &mut Places) -> Vec<u16> {
        let states = self.parts.iter().zip(&places.states);
        let mut matching: Vec<u16> = states.flat_map(|(part, &at)| part.matching(at)).collect();
        matching.sort_unstable();
        for (part, at) in self.parts.iter().zip(&mut places.states).filter(|it| it.0.is_linewise) {
            let own = part.matching(*at).next();
            let is_beaten =
                own.is_some_and(|own| matching[0] < own && part.catch_alls.contains(&own));
            if places.is_past_line || is_beaten {
                *at = StateID::ZERO; // The dead state.
            }
        }
        matching
    }

    /// The rule or the chain that is accepted where the rules `matching` match.
    fn accept(
        &self,
        matching: &[u16],
        contest: &mut Contest,
        automaton: &mut Automaton,
    ) -> Option<u16> {
        let guarded = matching.iter().take_while(|rule| self.guarded.contains(rule)).count();
        let (winners, losers) = matching.split_at(matching.len().min(guarded + 1));
        contest.record(winners, losers);
        matching[..guarded].iter().rfold(matching.get(guarded).copied(), |otherwise, &rule| {
            Some((self.rules + automaton.chains.insert_full((rule, otherwise)).0) as u16)
        })
    }
}
