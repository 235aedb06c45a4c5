//! Warns of what ordered choice makes useless: an alternative that an earlier one always takes
//! the text from, and the means of settling an LR conflict.

use pleach_framework::{Diagnostic, Span};

use super::compile::Compiler;
use crate::model::top_down::{self, LeftRecursion};
use crate::model::walk::{descendants, items_of, symbol_of};
use crate::model::{Alternative, Item, Literal, Term};

/// Each later alternative is compared with so many of the fixed texts before it.
const MAX_COMPARED: usize = 256;

pub(super) fn check(compiler: &mut Compiler) {
    let spec = compiler.spec;
    let repeats = spec.top_down.left_recursion == LeftRecursion::Repeats;
    let mut choices: Vec<Vec<&Alternative>> = Vec::new();
    for (name, parts) in &compiler.rules {
        let is_round = |alternative: &&Alternative| {
            let head = alternative.items.iter().find(|it| !matches!(it.term, Term::Marker(_)));
            repeats && head.and_then(symbol_of).is_some_and(|head| head.text == *name)
        };
        let (rounds, others) = parts.iter().flat_map(|it| &it.alternatives).partition(is_round);
        choices.extend([rounds, others]);
    }
    let items = spec.grammar.rules.iter().flat_map(|rule| items_of(&rule.alternatives));
    choices.extend(descendants(items, |_| true).filter_map(|item| match &item.term {
        Term::Group(alternatives) => Some(alternatives.iter().collect()),
        _ => None,
    }));

    let ends_at_word = compiler.tokens.skip.is_some();
    for warning in choices.iter().filter_map(|choice| hidden_alternative(choice, ends_at_word)) {
        compiler.diagnostics.push(warning);
    }
    let levels = spec.grammar.precedence.iter().filter_map(|level| level.terminals.first());
    let resolved = choices.iter().flatten().filter(|it| !it.resolutions.is_empty());
    if let Some(span) = levels.map(|it| it.name.span).chain(resolved.map(|it| it.span)).min() {
        let warning = Diagnostic::warning(span, "a PEG has no conflicts, so this has no effect");
        let help =
            "write a rule for each level of precedence; the first alternative that matches wins";
        compiler.diagnostics.push(warning.help(help));
    }
}

/// `ends_at_word` says that a keyword does not match the start of a longer word.
fn hidden_alternative(choice: &[&Alternative], ends_at_word: bool) -> Option<Diagnostic> {
    let warning = |hidden: Span, first: Span, why: &str| {
        let warning = Diagnostic::warning(hidden, "this alternative is never taken");
        warning.label(first, why).help("the first alternative that matches wins; swap the two")
    };
    let mut texts: Vec<(&Literal, Span)> = Vec::new();
    for (index, alternative) in choice.iter().enumerate() {
        let mut items = alternative.items.iter().filter(|item| !is_inert(item));
        if let Some(Item { term: Term::Literal(own), .. }) = items.next() {
            let hides = |(earlier, _): &&(&Literal, Span)| {
                let is_word = earlier.text.ends_with(|it: char| it.is_alphanumeric() || it == '_');
                (earlier.ignore_case || !own.ignore_case)
                    && own.text.starts_with(&earlier.text)
                    && !(ends_at_word && is_word && own.text != earlier.text)
            };
            if let Some(&(_, first)) = texts.iter().take(MAX_COMPARED).find(hides) {
                return Some(warning(alternative.span, first, "this matches the start of it"));
            }
            texts.extend(items.all(cannot_fail).then_some((own, alternative.span)));
        }
        if alternative.items.iter().all(cannot_fail) {
            let next = choice.get(index + 1)?;
            return Some(warning(next.span, alternative.span, "this always matches"));
        }
    }
    None
}

fn is_inert(item: &Item) -> bool {
    matches!(item.term, Term::Marker(_) | Term::TopDown(top_down::Term::Action(_)))
}

fn cannot_fail(item: &Item) -> bool {
    is_inert(item) || matches!(&item.term, Term::Repeat(repeat) if repeat.min == 0)
}
