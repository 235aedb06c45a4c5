//! The fixes of a message, as the protocol's code actions.

use std::collections::HashMap;

use gen_lsp_types as lsp;
use serde_json::Value;

use crate::{Diagnostic, Fix, Span};

/// The fixes that `diagnostic` carries, or else the one that its help suggests by asking
/// "did you mean \`name\`?". `text` gives the text at a place.
pub fn fixes_of<'a>(diagnostic: &Diagnostic, text: impl Fn(Span) -> &'a str) -> Vec<Fix> {
    if !diagnostic.fixes.is_empty() {
        return diagnostic.fixes.clone();
    }
    let suggested = diagnostic.help.as_deref().and_then(|help| {
        let (meant, _) = help.strip_prefix("did you mean `")?.split_once("`?")?;
        let place = misspelt_part(diagnostic, text(diagnostic.span))?;
        (!meant.contains('`'))
            .then(|| Fix::new(format!("Change to `{meant}`")).replace(place, meant))
    });
    suggested.into_iter().collect()
}

/// The part of the `written` place that the message quotes, such as the `b` of `a.b`, or else all
/// of it if it is one word.
fn misspelt_part(diagnostic: &Diagnostic, written: &str) -> Option<Span> {
    let mut quotations = diagnostic.message.split('`').skip(1).step_by(2);
    let quoted = quotations.find_map(|quoted| {
        let start =
            diagnostic.span.start + written.rfind(quoted).filter(|_| !quoted.is_empty())? as u32;
        Some(Span::new(start, start + quoted.len() as u32))
    });
    let is_word = !written.is_empty() && !written.contains(char::is_whitespace);
    quoted.or(is_word.then_some(diagnostic.span))
}

/// Whether a request for code actions is about quick fixes too.
pub fn wants_quick_fixes(parameters: &Value) -> bool {
    let kinds = parameters["context"]["only"].as_array();
    kinds.is_none_or(|kinds| kinds.iter().any(|kind| kind == "quickfix" || kind == ""))
}

/// The action that mends `diagnostic` by `edits`.
pub fn quick_fix<'a>(
    title: &str,
    diagnostic: lsp::Diagnostic,
    edits: impl Iterator<Item = (lsp::Location, &'a String)>,
) -> lsp::CodeAction {
    let mut changes = HashMap::<lsp::Uri, Vec<lsp::TextEdit>>::new();
    for (lsp::Location { uri, range }, text) in edits {
        changes.entry(uri).or_default().push(lsp::TextEdit { range, new_text: text.clone() });
    }
    lsp::CodeAction {
        title: title.to_owned(),
        kind: Some(lsp::CodeActionKind::QuickFix),
        diagnostics: Some(vec![diagnostic]),
        edit: Some(lsp::WorkspaceEdit { changes: Some(changes), ..Default::default() }),
        ..Default::default()
    }
}
