//! Semantic tokens: a colour for each keyword, sign, comment, literal and name.

use gen_lsp_types as lsp;
use rustc_hash::FxHashMap;

use super::analysis::{Name, is_word_part};
use super::kinds;
use super::request::{Answer, Request};
use super::syntax::Token;
use crate::Span;
use crate::lsp::encode;
use crate::names::NameKind;

#[rustfmt::skip]
const TYPES: &[&str] = &[
    "namespace", "type", "class", "enum", "interface", "struct", "parameter", "variable", "property",
    "enumMember", "function", "method", "keyword", "comment", "string", "number", "operator",
];

/// Each stands for the bit of its place.
const MODIFIERS: &[&str] = &["declaration", "readonly", "defaultLibrary"];
const DECLARATION: u32 = 1;
const READ_ONLY: u32 = 2;
const PREDEFINED: u32 = 4;

/// Signs that only hold a text together get no colour.
const PUNCTUATION: &[&str] = &["(", ")", "[", "]", "{", "}", ",", ";", ".", ":"];

#[derive(Clone, Copy)]
struct Colour {
    /// One of [`TYPES`].
    name: &'static str,
    modifiers: u32,
}

impl Colour {
    fn plain(name: &'static str) -> Self {
        Colour { name, modifiers: 0 }
    }
}

pub(super) fn options() -> lsp::SemanticTokensOptions {
    let owned = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect();
    lsp::SemanticTokensOptions {
        legend: lsp::SemanticTokensLegend::new(owned(TYPES), owned(MODIFIERS)),
        range: Some(true.into()),
        full: Some(true.into()),
        ..Default::default()
    }
}

pub(super) fn of_document(request: &Request<'_>) -> Answer {
    Ok(encode(tokens(request, Span::new(0, u32::MAX))))
}

pub(super) fn of_range(request: &Request<'_>) -> Answer {
    Ok(encode(tokens(request, request.view.stretch(request.parameters)?)))
}

fn tokens(request: &Request<'_>, within: Span) -> lsp::SemanticTokens {
    let view = request.view;
    let (mut data, mut last) = (Vec::new(), lsp::Position::default());
    for (span, Colour { name, modifiers }) in colours(request, within) {
        let token_type = TYPES.iter().position(|known| *known == name).unwrap_or_default() as u32;
        // Not every editor takes a token that has several lines.
        let mut offset = span.start;
        for line in view.source.slice(span).split('\n') {
            let [start, end] =
                [offset, offset + line.len() as u32].map(|at| view.lines.typed_position(at));
            offset += line.len() as u32 + 1;
            if !line.is_empty() {
                let origin = if start.line == last.line { last.character } else { 0 };
                data.push(lsp::SemanticToken {
                    delta_line: start.line - last.line,
                    delta_start: start.character - origin,
                    length: end.character - start.character,
                    token_type,
                    token_modifiers_bitset: modifiers,
                });
                last = start;
            }
        }
    }
    lsp::SemanticTokens { result_id: None, data }
}

/// In the order of the text, and none over another.
fn colours(request: &Request<'_>, within: Span) -> Vec<(Span, Colour)> {
    let (view, syntax) = (request.view, request.view.syntax());
    let is_wanted = |span: Span| span.start < within.end && within.start < span.end;
    let mut kinds = FxHashMap::default();
    let names = view.known().names.iter().filter(|name| is_wanted(name.span));
    let mut all = Vec::from_iter(names.map(|name| (name.span, of_name(request, name, &mut kinds))));
    let tokens = syntax.tokens.iter().filter(|token| is_wanted(token.span));
    all.extend(tokens.filter_map(|token| Some((token.span, of_token(view.text(), token)?))));
    let comments = syntax.comments.iter().filter(|comment| is_wanted(comment.span));
    all.extend(comments.map(|comment| (comment.span, Colour::plain("comment"))));
    // The sort is stable, so a name wins over the token that spells it.
    all.sort_by_key(|(span, _)| span.start);
    all.dedup_by(|later, earlier| later.0.start < earlier.0.end);
    all
}

/// `known` remembers the kind of each definition.
fn of_name(
    request: &Request<'_>,
    name: &Name,
    known: &mut FxHashMap<Span, Option<NameKind>>,
) -> Colour {
    let Request { session, editor, view, .. } = request;
    let declared = name.definition.and_then(|definition| {
        *known.entry(definition).or_insert_with(|| {
            let spot = session.project.locate(&view.path, definition)?;
            Some(session.view(editor, &spot.path)?.declaration(spot.span)?.kind)
        })
    });
    let kind = name.kind.or(declared).unwrap_or_else(|| kinds::reconcile(None, name.nature));
    let mut modifiers = match name.definition {
        Some(definition) if definition == name.span => DECLARATION,
        None if name.description.is_some() => PREDEFINED,
        _ => 0,
    };
    if kind == NameKind::Constant {
        modifiers |= READ_ONLY;
    }
    Colour { name: kinds::terms(kind).token, modifiers }
}

/// What a token looks like tells more than its name does, which is the user's choice.
fn of_token(text: &str, token: &Token) -> Option<Colour> {
    let spelling = &text[token.span.range()];
    let unsigned = spelling.trim_start_matches(['+', '-', '.']);
    let name = match spelling {
        _ if PUNCTUATION.contains(&spelling) => return None,
        _ if !token.is_literal && is_quoted(spelling) => "string",
        _ if unsigned.starts_with(|c: char| c.is_ascii_digit()) => "number",
        _ if !spelling.contains(is_word_part) => "operator",
        _ if token.is_literal => "keyword",
        _ => "variable",
    };
    Some(Colour::plain(name))
}

/// Whether `spelling` is a string or a piece of one, and not a name such as `x'` or `'a`.
pub(super) fn is_quoted(spelling: &str) -> bool {
    spelling.contains(['"', '`', ' ', '\n'])
        || spelling.len() > 1
            && spelling.ends_with('\'')
            && spelling.trim_end_matches('\'').contains('\'')
        || spelling == "''"
}
