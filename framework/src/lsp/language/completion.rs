//! Completion: the keywords that the parser can take at the cursor, and the names visible there.
//!
//! Only the translator knows what is visible, and only for a name in a tree. So a made-up name is
//! put at the cursor, the text around it is repaired, and that text is translated:
//!
//! ```text
//! IF p.| END      IF p.zq THEN END      `zq` is looked up among the fields of `p`
//! ```

use std::collections::HashSet;

use gen_lsp_types as lsp;
use serde_json::Value;

use super::analysis::is_word_part;
use super::kinds;
use super::project::{Spot, Trial};
use super::request::Answer;
use super::session::Session;
use super::view::View;
use crate::lsp::{Editor, Lines, Position, encode, parameter};
use crate::names::{NameKind, Nature, Offer};
use crate::{Source, Span};

/// Of more names than this, only those are sent that fit what has been typed, and only so many.
const MAX_NAMES: usize = 1000;

pub(super) fn complete(session: &mut Session, editor: &Editor, parameters: &Value) -> Answer {
    let uri: String = parameter(parameters, "/textDocument/uri")?;
    let position = Position::of_request(parameters)?;
    let Some((document, path)) = editor.documents.get(&uri).zip(session.path_of(&uri)) else {
        return Ok(Value::Null);
    };
    // The project may not have this text yet: completion does not wait for a check.
    let source = Source::new("", &document.text);
    let text = source.text();
    let offset = Lines::of_cleaned(text, &document.text, editor.encoding).offset(position) as usize;
    let start = text[..offset].trim_end_matches(is_word_part).len();
    let end = text.len() - text[offset..].trim_start_matches(is_word_part).len();
    let typed = &text[start..offset];
    if typed.starts_with(|c: char| c.is_ascii_digit()) {
        return Ok(Value::Array(Vec::new()));
    }
    let parser = session.parser();
    let prospect = parser.prospect(&path, text, Span::new(start as u32, end as u32));

    let mut items = Vec::new();
    let mut is_incomplete = false;
    if let Some((text, cursor)) = prospect.with_name {
        let mut trial = session.project.try_text(&path, &text, cursor);
        let mut offers = std::mem::take(&mut trial.analysis.offers.names);
        is_incomplete = offers.len() > MAX_NAMES;
        if is_incomplete {
            let typed = typed.to_lowercase();
            offers.retain(|offer| offer.name.to_lowercase().starts_with(&typed));
            offers.truncate(MAX_NAMES);
        }
        let Trial { analysis, elsewhere } = trial;
        let wants_type = analysis.offers.wants_type;
        let source = Source::verbatim("", text);
        let lines = Lines::new("", editor.encoding);
        let (uri, analysis, found) = (String::new(), analysis.into(), Default::default());
        let tried = View { path, uri, source, lines, analysis, earlier: None, parser, found };
        for offer in offers {
            let other = offer.definition.and_then(|span| elsewhere.get(&span));
            let other =
                other.and_then(|Spot { path, span }| Some((session.view(editor, path)?, *span)));
            let home = other.as_ref().map(|(view, span)| (&**view, *span));
            let home = home.or(offer.definition.map(|span| (&tried, span)));
            items.extend(name_item(editor, offer, home, wants_type));
        }
    }
    let names = HashSet::<String>::from_iter(items.iter().map(|item| item.label.clone()));
    let keywords = prospect.keywords.into_iter().filter(|keyword| !names.contains(keyword));
    let kind = Some(lsp::CompletionItemKind::Keyword);
    items.extend(keywords.map(|label| lsp::CompletionItem { label, kind, ..Default::default() }));
    for (rank, item) in items.iter_mut().enumerate() {
        item.sort_text = Some(format!("{rank:06}"));
    }
    Ok(if is_incomplete {
        encode(lsp::CompletionList { is_incomplete, items, ..Default::default() })
    } else {
        encode(items)
    })
}

/// The item for a name that is defined at `home`, unless a name of its nature cannot stand here.
fn name_item(
    editor: &Editor,
    offer: Offer,
    home: Option<(&View, Span)>,
    wants_type: Option<bool>,
) -> Option<lsp::CompletionItem> {
    let defined = home.and_then(|(view, span)| view.analysis.name_at(span.start));
    let nature = defined.map_or(offer.nature, |name| name.nature);
    if wants_type
        .zip(nature)
        .is_some_and(|(wants_type, nature)| wants_type != (nature == Nature::Type))
    {
        return None;
    }
    let declared = home.and_then(|(view, span)| Some((view, view.declaration(span)?)));
    let kind: NameKind = declared.map_or_else(|| kinds::reconcile(None, nature), |(_, it)| it.kind);
    if offer.is_unfit && !kinds::has_members(kind) {
        return None;
    }
    let documentation = declared.map(|(view, declaration)| view.documentation(declaration));
    Some(lsp::CompletionItem {
        label: offer.name,
        kind: Some(editor.abilities().completion_kind(kinds::terms(kind).completion)),
        detail: declared
            .map(|(view, declaration)| view.signature(declaration))
            .or(offer.description),
        documentation: documentation.filter(|text| !text.is_empty()).map(Into::into),
        ..Default::default()
    })
}
