//! The outline of a document, and the search for a name in the workspace.

use gen_lsp_types as lsp;
use serde_json::Value;

use super::kinds;
use super::outline::Declaration;
use super::request::{Answer, Request};
use super::session::Session;
use super::view::View;
use crate::lsp::progress::Progress;
use crate::lsp::{Editor, Task, encode, parameter};

/// Editors decode JSON by recursion, so deeper declarations are listed at this depth.
const MAX_DEPTH: usize = 40;
/// How many symbols a search gives. An editor asks again as the query grows.
const MAX_FOUND: usize = 500;

pub(super) fn in_document(request: &Request<'_>) -> Answer {
    const METHOD: &str = "textDocument/documentSymbol";
    let Request { editor, view, .. } = request;
    let outline = view.outline();
    if !editor.abilities().nests_symbols() {
        return Ok(encode(Vec::from_iter(outline.iter().map(|it| flat(editor, METHOD, view, it)))));
    }
    let mut children = vec![Vec::new(); outline.len()];
    let mut roots = Vec::new();
    for (index, declaration) in outline.iter().enumerate() {
        declaration.parent.map_or(&mut roots, |parent| &mut children[parent]).push(index);
    }
    let tree = Tree { editor, view, children };
    Ok(encode(tree.symbols(&roots, 0)))
}

struct Tree<'a> {
    editor: &'a Editor,
    view: &'a View,
    /// For each declaration, those directly inside it.
    children: Vec<Vec<usize>>,
}

impl Tree<'_> {
    fn symbols(&self, declarations: &[usize], depth: usize) -> Vec<lsp::DocumentSymbol> {
        if depth < MAX_DEPTH {
            let nested =
                |&index: &usize| self.symbol(index, self.symbols(&self.children[index], depth + 1));
            return declarations.iter().map(nested).collect();
        }
        let (mut all, mut pending) = (Vec::new(), declarations.to_vec());
        while let Some(index) = pending.pop() {
            all.push(index);
            pending.extend(&self.children[index]);
        }
        all.sort_unstable();
        all.into_iter().map(|index| self.symbol(index, Vec::new())).collect()
    }

    fn symbol(&self, index: usize, children: Vec<lsp::DocumentSymbol>) -> lsp::DocumentSymbol {
        let (view, declaration) = (self.view, &self.view.outline()[index]);
        let kind = kinds::terms(declaration.kind).symbol;
        let name = view.known().name_at(declaration.name.start);
        #[allow(deprecated, reason = "the protocol's type has the field")]
        lsp::DocumentSymbol {
            name: view.source.slice(declaration.name).to_owned(),
            detail: name.and_then(|name| name.description.as_deref()).map(str::to_owned),
            kind: self.editor.abilities().symbol_kind("textDocument/documentSymbol", kind),
            tags: None,
            deprecated: None,
            range: view.range(declaration.extent),
            selection_range: view.range(declaration.name),
            children: Some(children),
        }
    }
}

fn flat(
    editor: &Editor,
    method: &str,
    view: &View,
    declaration: &Declaration,
) -> lsp::SymbolInformation {
    let name_of = |declaration: &Declaration| view.source.slice(declaration.name).to_owned();
    let information = lsp::BaseSymbolInformation {
        name: name_of(declaration),
        kind: editor.abilities().symbol_kind(method, kinds::terms(declaration.kind).symbol),
        tags: None,
        container_name: declaration.parent.map(|parent| name_of(&view.outline()[parent])),
    };
    lsp::SymbolInformation::new(None, view.location(declaration.name), information)
}

pub(super) fn in_workspace(session: &mut Session, task: &Task<'_>, parameters: &Value) -> Answer {
    let query: String = parameter(parameters, "/query")?;
    // Nothing else has a language without imports look at the disk.
    session.is_searched &= session.project.has_imports() || task.editor.abilities().watches_files();
    session.search_disk();
    session.project.translate_all(task, &Progress::new(task, true));
    let files = session.project.files();
    let (query, mut found) = (query.trim().to_lowercase(), Vec::new());
    for path in files.iter().filter(|path| path.is_absolute() || session.is_open(path)) {
        let Some(analysis) = session.project.analysis(path) else { continue };
        for (spelling, span) in analysis.spelled_definitions() {
            found.extend(likeness(spelling, &query).map(|likeness| (likeness, path, span)));
        }
    }
    // The sort is stable, so names that are as like the query stay in the order of the files.
    found.sort_by_key(|&(likeness, ..)| likeness);
    let symbols = found.iter().take(MAX_FOUND).filter_map(|&(_, path, span)| {
        let view = session.view(task.editor, path)?;
        Some(flat(task.editor, "workspace/symbol", &view, view.declaration(span)?))
    });
    Ok(encode(Vec::from_iter(symbols)))
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Likeness {
    Same,
    Prefix,
    Part,
    /// It has the query's characters in their order.
    Scattered,
}

/// How `name` matches `query`, which is in lower case.
fn likeness(name: &str, query: &str) -> Option<Likeness> {
    let mut rest = name.chars().flat_map(char::to_lowercase);
    if !query.chars().all(|wanted| rest.any(|character| character == wanted)) {
        return None;
    }
    let name = name.to_lowercase();
    Some(match name.find(query) {
        Some(0) if name.len() == query.len() => Likeness::Same,
        Some(0) => Likeness::Prefix,
        Some(_) => Likeness::Part,
        None => Likeness::Scattered,
    })
}
