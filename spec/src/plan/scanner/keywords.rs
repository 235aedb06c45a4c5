//! Finds the literals that a pattern matches too, as an identifier matches a keyword.
//!
//! Such a literal never changes how long a match is, only what it means. So it can be looked up
//! after the match, and the automaton stays as small as if there were no keywords.

use indexmap::IndexMap;
use pleach_framework::scan::Keyword;
use regex_syntax::hir::literal::Extractor;

use super::automaton::Automaton;
use super::rules::Candidate;
use crate::model::Literal;

/// Marks the keywords and the patterns that cover them. `patterns` is the automaton of the
/// candidates that are no literals.
pub(super) fn extract(candidates: &mut [Candidate], patterns: &Automaton) -> Vec<Keyword> {
    // Literals that may match one text compete, so they go or stay together.
    let mut families: IndexMap<(u16, String), Vec<Keyword>> = IndexMap::new();
    for (candidate, rule) in candidates.iter().zip(0..) {
        if let Some(Literal { text, ignore_case }) = candidate.literal.clone() {
            let family = families.entry((candidate.mode, text.to_ascii_lowercase())).or_default();
            family.push(Keyword { mode: candidate.mode, text: text.into(), ignore_case, rule });
        }
    }
    // A literal that has matched must be seen to stop a fallback.
    for fallback in candidates.iter().filter(|candidate| candidate.is_fallback) {
        families.retain(|&(mode, _), _| mode != fallback.mode);
    }
    // At the start of a line, an anchored rule might take the word from the one that covers it.
    for head in candidates.iter().filter_map(|candidate| candidate.line_head.as_ref()) {
        let prefixes = Extractor::new().extract(head);
        let firsts = prefixes.literals().and_then(|all| {
            all.iter()
                .map(|it| Some(it.as_bytes().first()?.to_ascii_lowercase()))
                .collect::<Option<Vec<u8>>>()
        });
        let is_safe = |word: &str| {
            firsts.as_ref().is_some_and(|it| !word.bytes().take(1).any(|first| it.contains(&first)))
        };
        families.retain(|(_, word), _| is_safe(word));
    }
    let has_guard = |keyword: &Keyword| candidates[usize::from(keyword.rule)].forbidden.is_some();
    families.retain(|_, family| !family.iter().any(has_guard));
    let mut keywords = Vec::new();
    for family in families.into_values() {
        let covers: Option<Vec<Vec<usize>>> =
            family.iter().map(|keyword| covering_rules(keyword, candidates, patterns)).collect();
        let Some(covers) = covers else { continue };
        for rule in covers.into_iter().flatten() {
            candidates[rule].rule.covers_keywords = true;
        }
        for keyword in family {
            candidates[usize::from(keyword.rule)].is_keyword = true;
            keywords.push(keyword);
        }
    }
    keywords.sort_by(|a, b| a.compare(b.mode, &b.text));
    keywords
}

/// The rules that win the spellings of a word, if each spelling is won by one like an identifier.
fn covering_rules(
    word: &Keyword,
    candidates: &[Candidate],
    patterns: &Automaton,
) -> Option<Vec<usize>> {
    if !word.text.is_ascii() || !word.text.contains(|it: char| it.is_ascii_alphabetic()) {
        return None;
    }
    let dfa = patterns.dfa();
    let mut states = vec![patterns.starts[usize::from(word.mode)]];
    for character in word.text.chars() {
        let cases = [character.to_ascii_lowercase(), character.to_ascii_uppercase()];
        let spellings = if word.ignore_case { &cases[..] } else { &[character] };
        states = (states.iter())
            .flat_map(|&state| spellings.iter().map(move |&spelling| dfa.step(state, spelling)))
            .collect();
        states.sort_unstable();
        states.dedup();
    }
    // A pattern of bounded length might have nothing left to win, which the automaton must show.
    let is_identifier = |&rule: &usize| {
        // A number past the candidates is a chain of guards, which may leave the word no rule.
        let Some(Candidate { rule, head, .. }) = candidates.get(rule) else { return false };
        rule.terminal.is_some() && head.properties().maximum_len().is_none()
    };
    states
        .into_iter()
        .map(|state| dfa.accept(state).map(usize::from).filter(is_identifier))
        .collect()
}
