//! What only the whole scanner shows: tokens that nothing yields, empty matches, rules that never
//! win, and sheer size.

use pleach_framework::Diagnostic;
use pleach_framework::scan::Keyword;
use pleach_framework::scan::extras::Extras;
use rustc_hash::FxHashSet;

use super::rules::Candidate;
use super::subsets::{self, Contest, Group, MAX_STATES};
use crate::Diagnostics;
use crate::bnf::{Bnf, Symbol, TerminalKind};
use crate::model::Lexicon;

/// Warns of tokens that the grammar wants and neither a rule nor the `extras` can yield.
pub(super) fn report_unscanned(
    lexicon: &Lexicon,
    extras: &Extras,
    bnf: &Bnf,
    diagnostics: &mut Diagnostics,
) {
    let matched: FxHashSet<&str> =
        lexicon.rules.iter().filter_map(|rule| Some(rule.token.as_ref()?.text.as_str())).collect();
    let mut is_wanted = vec![false; bnf.terminals.len()];
    for symbol in bnf.productions.iter().flat_map(|production| &production.rhs) {
        if let Symbol::Terminal(id) = symbol {
            is_wanted[id.index()] = true;
        }
    }
    let of_layout = extras.layout.iter().flat_map(|layout| {
        layout.newline.into_iter().chain(layout.block.into_iter().flat_map(<[_; 2]>::from))
    });
    for supplied in of_layout.chain(extras.variants.iter().map(|variant| variant.terminal)) {
        is_wanted[supplied as usize] = false;
    }
    for (terminal, _) in bnf.terminals.iter().zip(is_wanted).filter(|&(_, is_wanted)| is_wanted) {
        if terminal.kind == TerminalKind::Token && !matched.contains(terminal.name.as_str()) {
            let message = format!("nothing yields the token `{}`", terminal.name);
            let warning = Diagnostic::warning(terminal.span, message);
            diagnostics.push(warning.help("give it a pattern, or declare a token source"));
        }
    }
}

/// Refuses the rules that match the empty text, and warns of those that win no text.
pub(super) fn report_losers(
    candidates: &[Candidate],
    modes: &[Contest],
    keywords: &[Keyword],
    diagnostics: &mut Diagnostics,
) {
    for (candidate, rule) in candidates.iter().zip(0..).filter(|(it, _)| !it.is_keyword) {
        let contest = &modes[usize::from(candidate.mode)];
        if contest.empty.contains(&rule) {
            diagnostics.push(matches_empty(candidate));
        } else if !contest.winners.contains(&rule) {
            let rivals = contest.rivals.get(&rule).map_or(&[][..], Vec::as_slice);
            diagnostics.push(never_wins(candidate, rivals, candidates));
        }
    }
    for family in keywords.chunk_by(|a, b| a.compare(b.mode, &b.text).is_eq()) {
        for (place, keyword) in family.iter().enumerate() {
            let hides =
                |it: &&Keyword| it.ignore_case || !keyword.ignore_case && it.text == keyword.text;
            if let Some(rival) = family[..place].iter().find(hides) {
                let loser = &candidates[usize::from(keyword.rule)];
                diagnostics.push(never_wins(loser, &[rival.rule], candidates));
            }
        }
    }
}

fn matches_empty(candidate: &Candidate) -> Diagnostic {
    let help = match candidate.literal {
        Some(_) => "leave it out",
        None => "it must take at least one character: `+` repeats at least once, where `*` may not",
    };
    let message = format!("{} matches the empty text", candidate.title());
    Diagnostic::error(candidate.span, message).help(help)
}

fn never_wins(loser: &Candidate, rivals: &[u16], candidates: &[Candidate]) -> Diagnostic {
    const SHOWN: usize = 3;
    let siblings = candidates.iter().filter(|it| it.rule.terminal == loser.rule.terminal);
    let title = match loser.rule.terminal {
        Some(_) if siblings.take(2).count() > 1 => format!("this pattern of `{}`", loser.name),
        _ => loser.title(),
    };
    if loser.is_fallback && rivals.is_empty() {
        return Diagnostic::warning(loser.span, format!("{title} can never win"))
            .note("the first rule that matches wins, and no match goes past the end of its line");
    }
    if rivals.is_empty() {
        return Diagnostic::warning(loser.span, format!("{title} matches no text"));
    }
    let mut warning = Diagnostic::warning(loser.span, format!("{title} can never win"))
        .note("of matches that are equally long, a literal wins, then the earliest pattern");
    for &rival in rivals.iter().take(SHOWN) {
        let rival = &candidates[usize::from(rival)];
        warning = warning.label(rival.span, format!("{} wins its text", rival.title()));
    }
    warning
}

/// Blames the expression that is too large alone, if there is one.
pub(super) fn too_large(groups: &[Group<'_>], candidates: &[Candidate]) -> Diagnostic {
    /// How many expressions are tried alone; each try may take as long as the whole did.
    const TRIES: usize = 100;
    let candidate = |rule: u16| &candidates[usize::from(rule)];
    let mut entries: Vec<_> = groups.iter().flatten().collect();
    entries.sort_by_key(|entry| candidate(entry.rule).literal.is_some());
    let mut states = 0;
    let culprit = entries.iter().take(TRIES).find_map(|&&entry| {
        match subsets::determinize(&[vec![entry]], candidates.len()) {
            Some((automaton, _)) => states += automaton.accepts.len(),
            None => return Some(Some(candidate(entry.rule))),
        }
        (states > MAX_STATES).then_some(None)
    });
    let error = match culprit.flatten() {
        Some(culprit) => Diagnostic::error(
            culprit.span,
            format!("{} needs too large an automaton", culprit.title()),
        ),
        None => {
            let span = entries.first().map(|entry| candidate(entry.rule).span).unwrap_or_default();
            Diagnostic::error(span, "the tokens together need too large an automaton")
        }
    };
    error
        .note(format!("the limit is {MAX_STATES} states, or fewer where each tracks many alternatives"))
        .help("counted repetitions multiply states; match more loosely, and check the text afterwards")
}
