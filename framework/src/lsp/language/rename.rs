//! Renaming. It is tried before it is offered, since only the translator knows the language's names
//! and scopes: the files get their new texts, are translated, and get their old texts back.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use gen_lsp_types as lsp;
use serde_json::Value;

use super::analysis::Analysis;
use super::project::Spot;
use super::request::{Answer, Request};
use super::session::Session;
use super::view::View;
use crate::Span;
use crate::lsp::progress::Progress;
use crate::lsp::{Editor, Failure, Refusal, Task, encode, parameter};

/// The renaming in one file.
struct Renamed {
    view: Rc<View>,
    /// The occurrences, in order.
    spans: Vec<Span>,
    text: String,
    /// Where they are in the new text.
    moved: Vec<Span>,
}

impl Renamed {
    fn new(view: Rc<View>, spans: Vec<Span>, name: &str) -> Result<Self, Refusal> {
        let (mut text, mut moved, mut copied) = (String::new(), Vec::new(), 0);
        for span in &spans {
            text += view.text().get(copied..span.start as usize).ok_or("the names here overlap")?;
            moved.push(Span::new(text.len() as u32, (text.len() + name.len()) as u32));
            text += name;
            copied = span.end as usize;
        }
        text += &view.text()[copied..];
        Ok(Renamed { view, spans, text, moved })
    }

    /// Where `offset` of the old text lies in the new one.
    fn shift(&self, offset: u32) -> u32 {
        let last = self.spans.partition_point(|span| span.end <= offset).checked_sub(1);
        last.map_or(offset, |last| {
            self.moved[last].end.saturating_add(offset - self.spans[last].end)
        })
    }
}

/// What a file was found to be like under the new name.
struct Tried {
    analysis: Arc<Analysis>,
    /// The names that mean the definition.
    occurrences: Vec<Span>,
}

/// The name at the cursor and its definition, if it can be renamed.
fn target(request: &Request<'_>) -> Result<(Span, Spot), Failure> {
    let defined = request.defined_name()?;
    let (name, definition) = defined.ok_or("there is no name here that this text defines")?;
    if request.view.analysis.name_at(name.start).is_none() {
        return Err("a syntax error keeps this name from being renamed".into());
    }
    let session = request.session;
    if !session.is_open(&definition.path) && !session.disk.covers(&definition.path) {
        let file = definition.path.display();
        return Err(format!("this name is defined outside the workspace, in `{file}`").into());
    }
    Ok((name, definition))
}

pub(super) fn prepare(request: &Request<'_>) -> Answer {
    Ok(encode(request.view.range(target(request)?.0)))
}

pub(super) fn rename(session: &mut Session, task: &Task<'_>, parameters: &Value) -> Answer {
    let editor = task.editor;
    let new_name: String = parameter(parameters, "/newName")?;
    let Some(view) = session.view_for(editor, parameters)? else { return Ok(Value::Null) };
    let (name, definition) = target(&Request { session, editor, view: &view, parameters })?;
    let files = plan(session, editor, &definition, view.source.slice(name), &new_name)?;
    if new_name.is_empty() {
        return Err("the new name is empty".into());
    }
    let tried = try_out(session, task, &files, &definition);
    // An error at the definition explains what goes wrong in the other files.
    let (own, others): (Vec<_>, Vec<_>) = tried.iter().partition(|it| *it.0 == definition.path);
    for (path, tried) in own.into_iter().chain(others) {
        let before = session.project.analysis(path).unwrap_or_default();
        let meant = session.occurrences_in(path, &before, &definition);
        let place = if *path == view.path { String::new() } else { in_file(path) };
        judge(&before, &meant, tried, files.get(path), &new_name).map_err(|why| why + &place)?;
    }
    let changes = files.into_values().map(|Renamed { view, spans, .. }| {
        let edit = |span| lsp::TextEdit { range: view.range(span), new_text: new_name.clone() };
        (view.uri.clone().into(), spans.into_iter().map(edit).collect())
    });
    Ok(encode(lsp::WorkspaceEdit { changes: Some(changes.collect()), ..Default::default() }))
}

fn in_file(path: &Path) -> String {
    format!(", in `{}`", path.file_name().unwrap_or_default().display())
}

/// The new text of each file in which `old_name` means `definition`.
fn plan(
    session: &Session,
    editor: &Editor,
    definition: &Spot,
    old_name: &str,
    new_name: &str,
) -> Result<BTreeMap<PathBuf, Renamed>, Refusal> {
    let mut files = BTreeMap::new();
    for path in session.project.dependents(&definition.path) {
        let Some(analysis) = session.project.analysis(&path) else { continue };
        let mut spans = session.occurrences_in(&path, &analysis, definition);
        if spans.is_empty() && analysis.skipped.is_empty() {
            continue;
        }
        let view = session
            .view(editor, &path)
            .ok_or_else(|| format!("cannot read `{}`", path.display()))?;
        if let Some(lost) = analysis.skipped.iter().find(|it| view.source.slice(**it) == old_name) {
            let (line, _) = view.source.line_column(lost.start);
            let place = if path == definition.path { String::new() } else { in_file(&path) };
            return Err(format!(
                "a syntax error hides what the `{old_name}` in line {line} means{place}"
            ));
        }
        // An import may have given the definition another name, which stays.
        spans.retain(|span| view.source.slice(*span).to_lowercase() == old_name.to_lowercase());
        if !spans.is_empty() {
            files.insert(path, Renamed::new(view, spans, new_name)?);
        }
    }
    Ok(files)
}

/// Translates the new texts and all that depends on them, and then the old texts again.
fn try_out(
    session: &mut Session,
    task: &Task<'_>,
    files: &BTreeMap<PathBuf, Renamed>,
    definition: &Spot,
) -> BTreeMap<PathBuf, Tried> {
    let progress = Progress::new(task, false);
    for (path, renamed) in files {
        session.project.set_text(path, &renamed.text);
    }
    let redone = session.update(task, &progress);
    let shift = |at| files.get(&definition.path).map_or(at, |renamed| renamed.shift(at));
    let span = Span::new(shift(definition.span.start), shift(definition.span.end));
    let moved = Spot { path: definition.path.clone(), span };
    let tried = redone.iter().filter_map(|path| {
        let analysis = session.project.analysis(path)?;
        let occurrences = session.occurrences_in(path, &analysis, &moved);
        Some((path.clone(), Tried { analysis, occurrences }))
    });
    let tried = tried.collect();
    for path in files.keys() {
        session.restore_text(task.editor, path);
    }
    // Even a cancelled request must leave the project as it found it.
    session.update(&task.to_the_end(), &progress);
    tried
}

/// Checks that one file means what it meant. The names at `meant` meant the definition.
fn judge(
    before: &Analysis,
    meant: &[Span],
    after: &Tried,
    renamed: Option<&Renamed>,
    name: &str,
) -> Result<(), Refusal> {
    let shift = |offset| renamed.map_or(offset, |renamed| renamed.shift(offset));
    let old_errors = BTreeSet::from_iter(before.errors().map(|it| (shift(it.span.start), it.code)));
    let new_error =
        after.analysis.errors().find(|it| !old_errors.contains(&(it.span.start, it.code)));
    let stands =
        |span: &Span| after.analysis.name_at(span.start).is_some_and(|it| it.span == *span);
    let is_name = renamed.is_none_or(|renamed| renamed.moved.iter().all(stands));
    match new_error {
        Some(error)
            if is_name || error.code != Some("syntax") && !after.analysis.has_syntax_errors() =>
        {
            return Err(format!("renaming to `{name}` would cause an error: {}", error.message));
        }
        _ if !is_name => return Err(format!("`{name}` cannot be a name here")),
        _ => {}
    }
    let expected = Vec::from_iter(meant.iter().map(|span| shift(span.start)));
    // A use that was undefined may gain this definition: that mends a misspelling.
    let found = after.occurrences.iter().map(|span| span.start).filter(|start| {
        expected.binary_search(start).is_ok() || !old_errors.contains(&(*start, Some("name")))
    });
    if !found.eq(expected.iter().copied()) {
        return Err(format!("renaming to `{name}` would change what another `{name}` means"));
    }
    Ok(())
}
