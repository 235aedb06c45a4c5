//! Reports the conflicts that no declaration settles.

use indexmap::{IndexMap, IndexSet};
use pleach_framework::Diagnostic;

use super::actions::Conflict;
use super::automaton::Automaton;
use super::context::{Context, Finder};
use super::derivation::example;
use super::grammar::{Grammar, Item};
use super::{ambiguity, terminal_name};
use crate::Diagnostics;
use crate::bnf::{ProductionId, Symbol, TerminalId};

/// The steps that the search for an ambiguous phrase may take for one report, and for all.
const SEARCH_WORK: usize = 60_000;
const TOTAL_SEARCH_WORK: usize = 400_000;
/// What each report may take once the total is spent, and each search for a hidden ambiguity.
const LATE_SEARCH_WORK: usize = 2_000;
/// How many conflicts are reported; the last report counts the others.
const MOST_REPORTS: usize = 100;
/// How many terminals or productions one report names.
const MOST_NAMED: usize = 6;
/// How many further conflicts of the same productions are searched for an ambiguity.
const MOST_TRIED: usize = 8;

/// One report for each set of productions whose end is in doubt, and one for each ambiguity that
/// such a report would hide.
pub(super) fn report(automaton: &Automaton<'_>, all: &[Conflict], diagnostics: &mut Diagnostics) {
    let bnf = automaton.grammar.bnf;
    let mut groups: IndexMap<_, Vec<&Conflict>> = IndexMap::new();
    for conflict in all {
        let ending = conflict.choices.reductions.iter().map(|&it| &bnf.productions[it]);
        // In `Name : Word | 'if' | 'else'`, written as one choice, each word has its own conflicts.
        let words = ending.clone().filter_map(|production| match production.rhs[..] {
            [Symbol::Terminal(word)] if !conflict.choices.shifts.is_empty() => Some(word),
            _ => None,
        });
        let places: Vec<_> = ending.map(|production| production.span).collect();
        let key = (places, conflict.choices.shifts.is_empty(), words.collect::<Vec<_>>());
        groups.entry(key).or_default().push(conflict);
    }
    groups.sort_keys();
    let finder = Finder::new(automaton);
    let mut reporter = Reporter { automaton, finder: &finder, work_left: TOTAL_SEARCH_WORK };
    let mut errors = Vec::new();
    for group in groups.values_mut().take(MOST_REPORTS) {
        errors.extend(reporter.reports(group));
    }
    let hidden =
        (errors.len() + groups.len().saturating_sub(MOST_REPORTS)).saturating_sub(MOST_REPORTS);
    errors.truncate(MOST_REPORTS);
    if let Some(last) = errors.pop_if(|_| hidden > 0) {
        errors.push(last.note(format!("{hidden} more conflicts are not shown")));
    }
    errors.into_iter().for_each(|error| diagnostics.push(error));
}

struct Reporter<'a> {
    automaton: &'a Automaton<'a>,
    finder: &'a Finder<'a>,
    /// What is left of [`TOTAL_SEARCH_WORK`].
    work_left: usize,
}

impl Reporter<'_> {
    /// The report on the conflict of `group` that the shortest text reaches. If that advises GLR,
    /// the others are searched for an ambiguity, which GLR would not mend.
    fn reports(&mut self, group: &[&Conflict]) -> Vec<Diagnostic> {
        let grammar = self.automaton.grammar;
        let mut nearest_first = group.to_vec();
        nearest_first.sort_by_key(|conflict| self.finder.distance(conflict.state));
        let (&nearest, others) = nearest_first.split_first().expect("a group has a conflict");
        let terminals = [&nearest].into_iter().chain(group).map(|it| it.choices.terminal);
        let headline = describe(grammar, nearest, &terminals.collect());
        let (report, is_ambiguous) = self.explain(headline, nearest, SEARCH_WORK);
        let mut reports = vec![report];
        let mut tried = vec![&nearest.choices];
        for &other in others.iter().filter(|_| !is_ambiguous) {
            if tried.len() <= MOST_TRIED && !tried.contains(&&other.choices) {
                tried.push(&other.choices);
                let headline = describe(grammar, other, &IndexSet::from([other.choices.terminal]));
                let (report, is_ambiguous) = self.explain(headline, other, LATE_SEARCH_WORK);
                if is_ambiguous {
                    reports.push(report);
                    break;
                }
            }
        }
        reports
    }

    /// `headline` with an example, and whether `most_work` steps show that it is ambiguous.
    fn explain(
        &mut self,
        headline: Diagnostic,
        conflict: &Conflict,
        most_work: usize,
    ) -> (Diagnostic, bool) {
        let granted = self.work_left.clamp(LATE_SEARCH_WORK, most_work);
        let mut budget = granted;
        let explained = explain(headline, self.automaton, self.finder, conflict, &mut budget);
        self.work_left = self.work_left.saturating_sub(granted - budget);
        explained
    }
}

fn last_item(grammar: &Grammar<'_>, production: ProductionId) -> Item {
    grammar.first_item[production] + grammar.rhs(production).len()
}

/// The headline, and the place of each production.
fn describe(
    grammar: &Grammar<'_>,
    conflict: &Conflict,
    terminals: &IndexSet<TerminalId>,
) -> Diagnostic {
    let (bnf, choices) = (grammar.bnf, &conflict.choices);
    let named = terminals.iter().take(MOST_NAMED).map(|&it| terminal_name(&bnf.terminals[it]));
    let mut before = named.collect::<Vec<_>>().join(", ");
    if terminals.len() > MOST_NAMED {
        before += &format!(" and {} more", terminals.len() - MOST_NAMED);
    }
    let kind = if choices.shifts.is_empty() { "reduce/reduce" } else { "shift/reduce" };
    let text = |production| grammar.item_text(last_item(grammar, production));
    let first = choices.reductions[0];
    let mut error =
        Diagnostic::error(bnf.productions[first].span, format!("{kind} conflict before {before}"))
            .code("conflict")
            .caption(format!("this can end: {}", text(first)));
    for &other in choices.reductions[1..].iter().take(MOST_NAMED) {
        error =
            error.label(bnf.productions[other].span, format!("or this can end: {}", text(other)));
    }
    let mut places = IndexSet::new();
    for &item in &choices.shifts {
        if let Some(production) = bnf.productions.get(grammar.items[item].production)
            && places.len() < MOST_NAMED
            && places.insert(production.span)
        {
            error = error
                .label(production.span, format!("or this can go on: {}", grammar.item_text(item)));
        }
    }
    error
}

/// Adds an example, both derivations and advice, and says whether the example is ambiguous.
fn explain(
    error: Diagnostic,
    automaton: &Automaton<'_>,
    finder: &Finder<'_>,
    conflict: &Conflict,
    budget: &mut usize,
) -> (Diagnostic, bool) {
    let (grammar, Conflict { state, choices }) = (automaton.grammar, conflict);
    let ending = last_item(grammar, choices.reductions[0]);
    let (rivals, rival_label, advice) = match choices.shifts[..] {
        [] => (
            vec![last_item(grammar, choices.reductions[1])],
            "the other ends",
            "mark one production `%prefer`",
        ),
        _ => (
            choices.shifts.clone(),
            "it goes on",
            "declare a `precedence`, or mark the production that can end `%shift` or `%prefer`",
        ),
    };
    let starts = rivals.iter().map(|&rival| [ending, rival]);
    let place = (*state, choices.terminal);
    if let Some([ends, rival]) =
        ambiguity::find(automaton, &finder.predecessors, place, starts, budget)
    {
        let [before, after] = ends.halves();
        let error = error
            .note(format!(
                "the grammar is ambiguous; example: {}",
                example(grammar, &before, &after)
            ))
            .note(format!("derivation if it ends: {}", ends.text()))
            .note(format!("derivation if {rival_label}: {}", rival.text()))
            .help(format!("rewrite the rules, or {advice}"));
        return (error, true);
    }

    let find = |path: &[usize], item| finder.find(path, item, choices.terminal);
    let Some(mut ends) = find(&[*state], ending) else { return (error, false) };
    let along = rivals.iter().find_map(|&rival| find(&ends.path, rival));
    let Some(rival) = along.or_else(|| find(&[*state], rivals[0])) else { return (error, false) };
    if rival.path.len() > ends.path.len() {
        ends = find(&rival.path, ending).unwrap_or(ends);
    }
    let Context { derivation, path } = &ends;
    let [stack, _] = derivation.halves();
    let before = [finder.prefix(path[path.len() - 1]), stack].concat();
    let example = example(grammar, &before, &[Symbol::Terminal(choices.terminal)]);
    let error = error
        .note(format!("one token of lookahead does not decide; example: {example}"))
        .note(format!("derivation if it ends: {}", derivation.text()))
        .note(format!("derivation if {rival_label}: {}", rival.derivation.text()))
        .help(
            "rewrite the rules so that the choice comes later, or follow both with `parser glr;`",
        );
    (error, false)
}
