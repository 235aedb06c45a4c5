//! Folding and selecting by phrases.

use std::collections::BTreeMap;

use gen_lsp_types as lsp;
use serde_json::Value;

use super::request::{Answer, Request};
use super::syntax::Phrase;
use super::view::View;
use crate::Span;
use crate::lsp::{Position, encode, parameter};

pub(super) fn folds(request: &Request<'_>) -> Answer {
    let (view, syntax) = (request.view, request.view.syntax());
    let line = |offset| view.lines.position(offset).line;
    // An editor has one fold for a line. Phrases come outermost first, so the longest gets it.
    let mut folds = BTreeMap::new();
    let mut fold = |start_line, end_line, kind| {
        if start_line < end_line {
            let range = lsp::FoldingRange { start_line, end_line, kind, ..Default::default() };
            folds.entry(start_line).or_insert(range);
        }
    };
    for (index, phrase) in syntax.phrases.iter().enumerate() {
        // A row of declarations has no token of its own, and would hide the fold of its first.
        let has_frame = phrase.owns_start || phrase.owns_end && index > 0;
        // A phrase without a name may be no more than the rest of a long production.
        let has_bracket = ends_in_lone_bracket(view, phrase);
        if has_frame && !phrase.is_list && (has_bracket || !phrase.rule.is_empty()) {
            fold(line(phrase.span.start), line(phrase.span.end) - u32::from(has_bracket), None);
        }
    }
    for comment in &syntax.comments {
        fold(
            line(comment.span.start),
            line(comment.span.end),
            Some(lsp::FoldingRangeKind::Comment),
        );
    }
    let imports = view.analysis.imports.iter().filter(|(span, _)| !span.is_empty());
    let import_lines = Vec::from_iter(imports.map(|(span, _)| line(span.start)));
    for run in import_lines.chunk_by(|line, next| *next <= line + 1) {
        fold(run[0], run[run.len() - 1], Some(lsp::FoldingRangeKind::Imports));
    }
    Ok(encode(Vec::from_iter(folds.into_values())))
}

/// Whether the last line of `phrase` starts with a closing bracket, which stays in sight.
fn ends_in_lone_bracket(view: &View, phrase: &Phrase) -> bool {
    let text = view.source.slice(phrase.span);
    let closers = [')', ']', '}'];
    let before = text.trim_end_matches([';', ',']).strip_suffix(closers);
    before.is_some_and(|before| before.trim_end_matches([' ', '\t', ')', ']', '}']).ends_with('\n'))
}

pub(super) fn selections(request: &Request<'_>) -> Answer {
    let count = parameter::<Vec<Value>>(request.parameters, "/positions")?.len();
    let mut selections = Vec::new();
    for index in 0..count {
        let position = Position::at(request.parameters, &format!("/positions/{index}"))?;
        selections.push(selection(request.view, request.view.lines.offset(position)));
    }
    Ok(encode(selections))
}

fn selection(view: &View, offset: u32) -> lsp::SelectionRange {
    let (syntax, cursor) = (view.syntax(), Span::at(offset));
    let comment = || syntax.comments.iter().map(|it| it.span).find(|span| span.contains(cursor));
    let innermost = syntax.token_at(offset).map(|token| token.span).or_else(comment);
    let mut spans = Vec::from_iter(innermost);
    spans.extend(syntax.enclosing(innermost.unwrap_or(cursor)).map(|phrase| phrase.span));
    spans.dedup();
    let nested = spans.into_iter().rev().fold(None, |parent, span| {
        Some(Box::new(lsp::SelectionRange { range: view.range(span), parent }))
    });
    let position = view.lines.typed_position(offset);
    let empty = lsp::SelectionRange { range: lsp::Range::new(position, position), parent: None };
    nested.map_or(empty, |range| *range)
}
