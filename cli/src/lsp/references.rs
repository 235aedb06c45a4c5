//! Where else a name of a specification stands, and renaming it.
//!
//! Each word with the name's spelling is asked what it means. Words belong together if they share
//! a declaration, also through others: the `test` of `rule If, While` joins two labels.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use pleach_framework::lsp::{Editor, Refusal, protocol};
use pleach_framework::{Files, Span};
use pleach_spec::File;

use super::entities::{Entity, Kind, Outline};
use super::reading::Reading;
use super::site::{is_word, is_word_part};

/// A place that is the same in every specification that has its file.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Spot {
    /// None in the library.
    pub(super) path: Option<PathBuf>,
    pub(super) span: Span,
}

impl Spot {
    fn of(outline: Outline<'_>, span: Span) -> Self {
        let path = outline.sources.file(span).path.as_ref();
        let path = path.map(|path| path.canonicalize().unwrap_or_else(|_| path.clone()));
        Spot { path, span: outline.sources.locate(span).1 }
    }
}

/// A word, and what it means.
pub(super) struct Mention {
    pub(super) name: String,
    /// Among all files of its specification.
    pub(super) span: Span,
    pub(super) spot: Spot,
    pub(super) declarations: BTreeSet<Spot>,
    kind: Kind,
}

impl Mention {
    /// The word at `offset` in `file`, if it names something that is declared.
    pub(super) fn at(outline: Outline<'_>, file: &File, offset: usize) -> Option<Self> {
        let site = super::answers::site_at(file, offset);
        let word =
            Span::new(file.base + site.range.start as u32, file.base + site.range.end as u32);
        let mut meanings = outline.meanings(&site, word);
        let first = meanings.first().filter(|first| first.kind != Kind::File)?;
        let (mut name, mut kind) = (first.name.clone(), first.kind);
        // A child without a label is called by its symbol, and a symbol may have many declarations.
        let unlabelled = (kind == Kind::Child).then(|| symbol_behind(outline, first)).flatten();
        if unlabelled.is_some() || matches!(kind, Kind::Symbol | Kind::Token) {
            name = unlabelled.unwrap_or(name);
            meanings =
                outline.owners().chain(outline.tokens()).filter(|it| it.name == name).collect();
            kind = meanings.first()?.kind;
        }
        let spans = meanings.iter().filter_map(|entity| entity.span);
        let declarations = BTreeSet::from_iter(spans.map(|span| Spot::of(outline, span)));
        // The name of a module's instance has a prefix that its text lacks.
        let name = if site.word.starts_with(&name) { name } else { site.word.to_owned() };
        let span = Span::new(word.start, word.start + name.len() as u32);
        let spot = Spot::of(outline, span);
        (!declarations.is_empty() && !name.is_empty()).then_some(Mention {
            name,
            span,
            spot,
            declarations,
            kind,
        })
    }

    pub(super) fn is_declaration(&self) -> bool {
        // The declaration of a child starts at its label or at the `@` of its marker.
        self.declarations.iter().any(|declaration| {
            declaration.path == self.spot.path
                && (0..=1).contains(&self.spot.span.start.wrapping_sub(declaration.span.start))
        })
    }
}

/// `Expr`, for a child that is called `Expr` or `Expr2` because it has no label.
fn symbol_behind(outline: Outline<'_>, child: &Entity) -> Option<String> {
    let (_, held) = child.signature.split_once('=')?;
    let held = held.split(|c| !is_word_part(c)).next().filter(|held| !held.is_empty())?;
    let number = child.name.strip_prefix(held)?;
    let written = child.span.map_or("", |span| outline.sources.text(span));
    let has_label =
        written.strip_prefix(&child.name).is_some_and(|rest| rest.trim_start().starts_with('='));
    (number.bytes().all(|byte| byte.is_ascii_digit()) && !has_label).then(|| held.to_owned())
}

/// The words in the user's files of one specification that are spelled `name` and mean something.
fn mentions(outline: Outline<'_>, name: &str) -> Vec<Mention> {
    let files = outline.sources.files().iter().filter(|file| file.path.is_some());
    let found = files.flat_map(|file| {
        let text = file.source.text();
        let starts = text.match_indices(name).map(|(offset, _)| offset);
        let starts = starts.filter(|&offset| !text[..offset].ends_with(is_word_part));
        starts.filter_map(move |offset| Mention::at(outline, file, offset))
    });
    found.filter(|mention| mention.name == name).collect()
}

/// The words in `readings` that belong with `start`, each with its specification, and each once.
pub(super) fn related<'a>(
    readings: &[&'a Reading],
    start: &Mention,
) -> Vec<(&'a Reading, Mention)> {
    let of_each = |&reading: &&'a Reading| {
        mentions(reading.outline(), &start.name).into_iter().map(move |mention| (reading, mention))
    };
    let mut candidates = Vec::from_iter(readings.iter().flat_map(of_each));
    let (mut declarations, mut related) = (start.declarations.clone(), BTreeMap::new());
    loop {
        let joins =
            |(_, mention): &mut (_, Mention)| !mention.declarations.is_disjoint(&declarations);
        let joined = Vec::from_iter(candidates.extract_if(.., joins));
        if joined.is_empty() {
            return related.into_values().collect();
        }
        for (reading, mention) in joined {
            declarations.extend(mention.declarations.iter().cloned());
            related.entry(mention.spot.clone()).or_insert((reading, mention));
        }
    }
}

/// Says why the name of `mention` cannot be changed, if it cannot.
pub(super) fn check_renamable(mention: &Mention) -> Result<(), Refusal> {
    if mention.declarations.iter().any(|declaration| declaration.path.is_none()) {
        return Err(format!("`{}` is declared in the library", mention.name));
    }
    Ok(())
}

/// The edits that call `start` by `new_name`. They are tried on each of `readings`.
pub(super) fn rename(
    editor: &Editor,
    readings: &[&Reading],
    start: &Mention,
    new_name: &str,
) -> Result<protocol::WorkspaceEdit, Refusal> {
    if !is_word(new_name) || !new_name.starts_with(|c: char| !c.is_ascii_digit()) {
        return Err(format!("`{new_name}` cannot be a name here"));
    }
    if readings.iter().any(|reading| reading.has_syntax_errors()) {
        return Err("an error may hide uses of this name; mend it first".to_owned());
    }
    let related = related(readings, start);
    related.iter().map(|(_, mention)| mention).chain([start]).try_for_each(check_renamable)?;
    if new_name != start.name
        && readings.iter().any(|it| is_taken(it.outline(), start.kind, new_name))
    {
        return Err(format!("`{new_name}` is declared already"));
    }
    let mut texts = BTreeMap::<&Path, String>::new();
    let mut changes = HashMap::<protocol::Uri, Vec<protocol::TextEdit>>::new();
    // From the end, so that the earlier places stay where they are.
    for (reading, Mention { span, spot, .. }) in related.iter().rev() {
        let Some((path, location)) = spot.path.as_deref().zip(reading.location(editor, *span))
        else {
            continue;
        };
        let old_text = || reading.outline().sources.file(*span).source.text().to_owned();
        texts.entry(path).or_insert_with(old_text).replace_range(spot.span.range(), new_name);
        let edit = protocol::TextEdit { range: location.range, new_text: new_name.to_owned() };
        changes.entry(location.uri).or_default().insert(0, edit);
    }
    for reading in readings {
        let renamed =
            reading.with_texts(editor, &texts).ok_or("the specification cannot be read")?;
        let known = Vec::from_iter(reading.errors().map(|error| &error.message));
        if renamed.errors().count() > known.len() {
            let new = renamed.errors().find(|error| !known.contains(&&error.message));
            let message = new.or(renamed.errors().next()).map_or("", |error| &error.message);
            return Err(format!("renaming to `{new_name}` would cause an error: {message}"));
        }
    }
    Ok(protocol::WorkspaceEdit { changes: Some(changes), ..Default::default() })
}

/// Whether `name` would join something else without an error, as two rules of one name do.
fn is_taken(outline: Outline<'_>, kind: Kind, name: &str) -> bool {
    let has_name = |entity: Entity| entity.name == name;
    match kind {
        Kind::Symbol | Kind::Token | Kind::Role => {
            outline.owners().chain(outline.tokens()).any(has_name)
        }
        Kind::Helper => outline.helpers().any(has_name),
        _ => false,
    }
}
