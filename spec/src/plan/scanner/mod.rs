//! Plans the scanner: one minimal automaton for all modes, and a table of keywords.
//!
//! | step | makes |
//! | --- | --- |
//! | `rules` | the grammar's literals and the lexicon's rules, in order of priority |
//! | `pattern` | their parsed expressions |
//! | `alphabet` | the classes of characters that no expression tells apart |
//! | `subsets` | a deterministic automaton over those classes |
//! | `keywords` | the literals that can stay out of it |
//! | `minimize` | the smallest such automaton |
//! | `context` | the guards of `not_before`, and what direct code must leave to the tables |
//! | `layout` | what each terminal means to line ends and indentation |

mod alphabet;
mod automaton;
mod context;
mod faults;
mod keywords;
mod layout;
mod minimize;
mod pattern;
mod rules;
mod subsets;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use pleach_framework::scan::extras::{Extras, Variant};
use pleach_framework::scan::{
    Action, Continuation, Cursor, Dfa, Keyword, Mode, Refined, Rule, Tables, Tokens,
};
use regex_syntax::hir::Hir;

use crate::model::surroundings::Surroundings;
use crate::{Diagnostics, bnf::Bnf, model::Lexicon};
use automaton::Automaton;
pub(crate) use pattern::{of_forbidden, of_literal, of_regex};
use rules::{Candidate, Rules};
use subsets::{Contest, Entry, Group};

/// A planned scanner.
#[derive(Debug)]
pub struct Scanner {
    automaton: Automaton,
    rules: Vec<Rule>,
    modes: Vec<Mode>,
    keywords: Vec<Keyword>,
    events: Vec<Cow<'static, str>>,
    extras: Extras,
    /// The automaton for direct code, if that differs.
    direct: Option<Automaton>,
}

impl Scanner {
    /// The tokens of `text`, found by interpreting the tables.
    pub fn tokens<'t>(&'t self, text: &'t str) -> Cursor<'t> {
        Cursor::new(self.tables(), text).with_extras(&self.extras)
    }

    /// The tokens of `text` as the parser sees them, which is with those of the layout.
    #[doc(hidden)]
    pub fn refined_tokens<'t>(&'t self, text: &'t str) -> Box<dyn Tokens + 't> {
        let cursor = self.tokens(text);
        if self.extras.refines() { Box::new(Refined::new(cursor)) } else { Box::new(cursor) }
    }

    /// What it does beyond its tables.
    #[doc(hidden)]
    pub fn extras(&self) -> &Extras {
        &self.extras
    }

    /// The tables that direct code is made from. They accept nothing where the extras matter.
    #[doc(hidden)]
    pub fn direct_tables(&self) -> Tables<'_> {
        Tables { dfa: self.direct.as_ref().unwrap_or(&self.automaton).dfa(), ..self.tables() }
    }

    /// The scanner as data.
    pub fn tables(&self) -> Tables<'_> {
        Tables {
            dfa: self.automaton.dfa(),
            rules: &self.rules,
            modes: &self.modes,
            keywords: &self.keywords,
            events: &self.events,
        }
    }
}

/// Builds the scanner for the terminals of `bnf`, and reports what is wrong with `lexicon`.
pub fn plan(lexicon: &Lexicon, bnf: &Bnf, diagnostics: &mut Diagnostics) -> Option<Scanner> {
    plan_with(lexicon, &Surroundings::default(), bnf, Vec::new(), diagnostics)
}

/// As [`plan`], for a scanner that also heeds `surroundings` and marks the `variants` of terminals.
pub(crate) fn plan_with(
    lexicon: &Lexicon,
    surroundings: &Surroundings,
    bnf: &Bnf,
    variants: Vec<Variant>,
    diagnostics: &mut Diagnostics,
) -> Option<Scanner> {
    let errors = diagnostics.error_count();
    let Rules { mut candidates, modes, events } =
        rules::resolve(lexicon, surroundings, bnf, diagnostics)?;
    let layout = surroundings.layout.as_ref().map(|it| layout::plan(it, bnf, diagnostics));
    let mut extras = Extras { layout, variants: variants.into(), ..Extras::default() };
    if lexicon.token_source.is_none() && events.is_empty() {
        faults::report_unscanned(lexicon, &extras, bnf, diagnostics);
    }

    // A literal that a pattern matches too is found by looking its text up, and needs no states.
    let patterns = groups(&candidates, modes.len(), |it| it.literal.is_none().then_some(&it.head));
    let (of_patterns, _) = determinize(&patterns, &candidates, diagnostics)?;
    let keywords = keywords::extract(&mut candidates, &of_patterns);

    let (automaton, mut contests) =
        determinize(&all_groups(&candidates, modes.len()), &candidates, diagnostics)?;
    // With `^` in a pattern, each mode has a second start, for the beginning of a line.
    let line_modes = if is_anchored(&candidates) { modes.len() } else { 0 };
    for mode in 0..line_modes {
        let Contest { empty, winners, .. } = std::mem::take(&mut contests[modes.len() + mode]);
        contests[mode].empty.extend(empty);
        contests[mode].winners.extend(winners);
    }
    faults::report_losers(&candidates, &contests[..modes.len()], &keywords, diagnostics);
    if diagnostics.error_count() > errors {
        return None;
    }

    let automaton = minimize::minimize(automaton);
    // After those of the modes, the starts are in the order of `all_groups`.
    let mut starts = automaton.starts[modes.len()..].iter().copied();
    extras.line_starts = starts.by_ref().take(line_modes).collect();
    let mut forbidden = Vec::new();
    for candidate in &mut candidates {
        if candidate.tail.is_some() {
            candidate.rule.continuation = starts.next().map(Continuation::Match);
        }
        forbidden.push(candidate.forbidden.as_ref().and_then(|_| starts.next()));
    }
    let modes: Vec<Mode> = (modes.into_iter().zip(0..))
        .map(|(name, mode)| Mode {
            name: name.into(),
            start: automaton.starts[usize::from(mode)],
            must_close: must_close(mode, &candidates, &automaton),
        })
        .collect();
    let mut rules = candidates.into_iter().map(|candidate| candidate.rule).collect();
    extras.guards = context::guards(&automaton, &forbidden, &mut rules).into();
    let direct = context::with_doubts(&automaton, &modes, &extras);
    let events = events.into_iter().map(Cow::Owned).collect();
    let scanner = Scanner { automaton, rules, modes, keywords, events, extras, direct };
    if let Some(layout) = &surroundings.layout {
        layout::check_line_ends(layout, scanner.tables(), diagnostics);
    }
    (diagnostics.error_count() == errors).then_some(scanner)
}

fn is_anchored(candidates: &[Candidate]) -> bool {
    candidates.iter().any(|candidate| candidate.line_head.is_some())
}

/// A group for each mode; if any rule is anchored, one for each mode at the start of a line; and
/// then for each candidate one for its tail and one for what it forbids, where it has those.
fn all_groups(candidates: &[Candidate], modes: usize) -> Vec<Group<'_>> {
    let mut all = groups(candidates, modes, |it| (!it.is_keyword).then_some(&it.head));
    if is_anchored(candidates) {
        all.extend(groups(candidates, modes, |it| {
            (!it.is_keyword).then(|| it.line_head.as_ref().unwrap_or(&it.head))
        }));
    }
    for (candidate, rule) in candidates.iter().zip(0..) {
        let own = candidate.tail.iter().chain(&candidate.forbidden);
        all.extend(own.map(|expression| vec![Entry::alone(expression, rule)]));
    }
    all
}

/// For each mode, its candidates for which `head` has an expression.
fn groups(
    candidates: &[Candidate],
    modes: usize,
    head: fn(&Candidate) -> Option<&Hir>,
) -> Vec<Group<'_>> {
    let mut groups = vec![Group::new(); modes];
    for (candidate, rule) in candidates.iter().zip(0..) {
        let (is_fallback, has_guard) = (candidate.is_fallback, candidate.forbidden.is_some());
        let entry =
            head(candidate).map(|expression| Entry { expression, rule, is_fallback, has_guard });
        groups[usize::from(candidate.mode)].extend(entry);
    }
    groups
}

fn determinize(
    groups: &[Group<'_>],
    candidates: &[Candidate],
    diagnostics: &mut Diagnostics,
) -> Option<(Automaton, Vec<Contest>)> {
    let built = subsets::determinize(groups, candidates.len());
    if built.is_none() {
        diagnostics.push(faults::too_large(groups, candidates));
    }
    built
}

/// Whether `mode` is the inside of a comment or a string that the end of a line does not close,
/// so that a text which ends in it has lost its tail.
fn must_close(mode: u16, candidates: &[Candidate], automaton: &Automaton) -> bool {
    let pops = |rule: &Rule| rule.actions.contains(&Action::Pop);
    let mut rules = candidates.iter().filter(|it| it.mode == mode).map(|it| &it.rule);
    let dfa: Dfa<'_> = automaton.dfa();
    let on_newline = dfa.accept(dfa.step(automaton.starts[usize::from(mode)], '\n'));
    rules.clone().any(pops)
        && rules.all(|rule| pops(rule) || rule.terminal.is_none())
        && !on_newline
            .and_then(|it| candidates.get(usize::from(it)))
            .is_some_and(|it| pops(&it.rule))
}
