//! Definitions, hovers and completions, as the protocol writes them.

use std::collections::BTreeSet;
use std::path::Path;

use pleach_framework::Span;
use pleach_framework::lsp::{Editor, Lines, Question, encode, protocol};
use pleach_spec::File;
use serde_json::{Value, json};

use super::entities::{Entity, Kind, Outline};
use super::reading::{Places, Reading};
use super::site::Site;

/// How many declarations of one name a hover shows.
const MAX_SHOWN: usize = 6;

/// What one specification can say to `question`, which is about its file at `path`.
pub(super) fn answer(
    editor: &Editor,
    reading: &Reading,
    path: &Path,
    question: Question,
) -> Option<Value> {
    let file = reading.file(path)?;
    let text = file.source.text();
    let lines = Lines::of_cleaned(text, &question.document.text, editor.encoding);
    let offset = lines.offset(question.position) as usize;
    let (site, outline) = (site_at(file, offset), reading.outline());
    if question.method == "completion" {
        let mended = reading.without_line(editor, file, offset);
        let outlines = [outline].into_iter().chain(mended.as_ref().map(Reading::outline));
        let visible =
            outlines.flat_map(|it| it.visible(&site).into_iter().map(move |entity| (it, entity)));
        return completions(
            editor,
            visible.filter(|(_, it)| is_pleach(file) || it.span.is_some()).collect(),
        );
    }
    let word = Span::new(site.range.start as u32, site.range.end as u32);
    let meanings = outline.meanings(&site, Span::new(file.base + word.start, file.base + word.end));
    if question.method == "hover" {
        let contents = hover(editor, outline, &meanings)?;
        return Some(json!({ "contents": contents, "range": lines.range(word) }));
    }
    let places = Places::new(editor, outline.sources);
    let spans = distinct(meanings.iter().filter_map(|entity| entity.span));
    let found = Vec::from_iter(spans.into_iter().filter_map(|span| places.of(span)));
    (!found.is_empty()).then(|| found.into())
}

pub(super) fn is_pleach(file: &File) -> bool {
    let extension = Path::new(file.source.name()).extension();
    extension.is_some_and(|extension| extension.eq_ignore_ascii_case("pleach"))
}

pub(super) fn site_at(file: &File, offset: usize) -> Site<'_> {
    let text = file.source.text();
    // Of other notations only the cursor's line is scanned: their quotes and comments differ.
    let from = if is_pleach(file) { 0 } else { text[..offset].rfind('\n').unwrap_or(0) };
    Site::new(text, from, offset)
}

/// `items` in their order, each once.
fn distinct<T: Ord + Copy>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut seen = BTreeSet::new();
    items.filter(|item| seen.insert(*item)).collect()
}

fn comment(outline: Outline, entity: &Entity) -> String {
    // A child shares its line with the production, which the comment is about.
    let span = entity.span.filter(|_| entity.kind != Kind::Child);
    span.map(|span| outline.comment(span)).unwrap_or_default()
}

fn hover(editor: &Editor, outline: Outline, meanings: &[Entity]) -> Option<Value> {
    let first = meanings.first().filter(|first| !first.signature.is_empty())?;
    let signatures = distinct(meanings.iter().map(|entity| &*entity.signature));
    let code = signatures[..signatures.len().min(MAX_SHOWN)].join("\n");
    let mut prose = comment(outline, first);
    if matches!(first.kind, Kind::Symbol | Kind::Role | Kind::Child) {
        let attributes = outline.attributes_of(first.node.as_deref().as_slice());
        let names = distinct(attributes.iter().map(|attribute| &*attribute.name));
        if !names.is_empty() {
            prose += &format!("\n\nAttributes: `{}`", names.join("`, `"));
        }
    }
    Some(editor.markup("pleach", &code, prose.trim_start()))
}

fn completions(editor: &Editor, mut visible: Vec<(Outline, Entity)>) -> Option<Value> {
    // What the user has declared comes before what is built in.
    visible.sort_by_key(|(_, entity)| entity.span.is_none() && entity.kind == Kind::Attribute);
    let mut seen = BTreeSet::new();
    let visible = visible.iter().filter(|(_, entity)| seen.insert(&entity.name));
    let items = Vec::from_iter(visible.enumerate().map(|(rank, (outline, entity))| {
        let comment = comment(*outline, entity);
        protocol::CompletionItem {
            label: entity.name.clone(),
            kind: Some(editor.abilities().completion_kind((entity.kind as u32).into())),
            detail: entity.signature.lines().next().map(str::to_owned),
            documentation: (!comment.is_empty()).then(|| comment.into()),
            sort_text: Some(format!("{rank:06}")),
            ..Default::default()
        }
    }));
    (!items.is_empty()).then(|| encode(items))
}
