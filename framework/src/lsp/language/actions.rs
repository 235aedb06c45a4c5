//! Quick fixes and inlay hints, which the parser and the computations have left.

use gen_lsp_types as lsp;

use super::request::{Answer, Request};
use crate::Span;
use crate::lsp::{encode, fixes_of, most_urgent, quick_fix, wants_quick_fixes};

pub(super) fn quick_fixes(request: &Request<'_>) -> Answer {
    let Request { session, editor, view, parameters } = request;
    let asked = view.range(view.stretch(parameters)?);
    // A missing sign has no width, so it is enough for the cursor to be on the line.
    let is_near = |span: Span| {
        let range = view.range(span);
        range.start.line <= asked.end.line && asked.start.line <= range.end.line
    };
    let mut actions = Vec::new();
    for diagnostic in most_urgent(&view.analysis.diagnostics) {
        for fix in fixes_of(diagnostic, |span| view.source.slice(span)) {
            let spans = || fix.edits().iter().map(|(span, _)| *span);
            let is_in_text = spans().all(|span| view.text().get(span.range()).is_some());
            if is_in_text && spans().chain([diagnostic.span]).any(is_near) {
                let edits = fix.edits().iter().map(|(span, text)| (view.location(*span), text));
                actions.push(quick_fix(
                    fix.title(),
                    session.message(editor, view, diagnostic),
                    edits,
                ));
            }
        }
    }
    actions.retain(|_| wants_quick_fixes(parameters));
    Ok(encode(actions))
}

pub(super) fn hints(request: &Request<'_>) -> Answer {
    let view = request.view;
    let asked = view.stretch(request.parameters)?;
    let hints = view.analysis.hints.iter().filter(|hint| asked.contains(Span::at(hint.offset)));
    Ok(encode(Vec::from_iter(hints.map(|hint| lsp::InlayHint {
        position: view.lines.typed_position(hint.offset),
        label: hint.text.trim().to_owned().into(),
        kind: None,
        text_edits: None,
        tooltip: None,
        padding_left: hint.text.starts_with(' ').then_some(true),
        padding_right: hint.text.ends_with(' ').then_some(true),
        data: None,
    }))))
}
