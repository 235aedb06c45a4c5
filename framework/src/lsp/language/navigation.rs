//! From a name to its definition, its uses and its description, and from an import to its file.

use std::path::Path;

use gen_lsp_types as lsp;
use serde_json::Value;

use super::analysis::Analysis;
use super::project::Spot;
use super::request::{Answer, Request};
use super::session::Session;
use crate::Span;
use crate::lsp::{Failure, encode};

impl Request<'_> {
    /// The name at the cursor, and where it is defined.
    pub(super) fn defined_name(&self) -> Result<Option<(Span, Spot)>, Failure> {
        let name = self.view.known().name_at(self.view.cursor(self.parameters)?);
        Ok(name.and_then(|name| {
            Some((name.span, self.session.project.locate(&self.view.path, name.definition?)?))
        }))
    }

    /// The names in the request's file that mean `definition`.
    fn own_occurrences(&self, definition: &Spot) -> Vec<Span> {
        self.session.occurrences_in(&self.view.path, self.view.known(), definition)
    }
}

impl Session {
    /// The names that mean `definition`, in the file at `path` that has `analysis`.
    pub(super) fn occurrences_in(
        &self,
        path: &Path,
        analysis: &Analysis,
        definition: &Spot,
    ) -> Vec<Span> {
        // Most names share their definition with others, and locating one has a cost.
        let mut is_meant = rustc_hash::FxHashMap::default();
        let means = |span: Span| self.project.locate(path, span).as_ref() == Some(definition);
        let names = analysis.names.iter().filter(|name| {
            name.definition.is_some_and(|span| *is_meant.entry(span).or_insert_with(|| means(span)))
        });
        names.map(|name| name.span).collect()
    }
}

pub(super) fn definition(request: &Request<'_>) -> Answer {
    let Request { session, editor, view, parameters } = request;
    let cursor = Span::at(view.cursor(parameters)?);
    let imported = || {
        let (_, path) = view.analysis.imports.iter().find(|(span, _)| span.contains(cursor))?;
        Some(Spot { path: path.clone(), span: Span::at(0) })
    };
    // The name of an imported module may be a definition too, but leads nowhere as that.
    let defined = request.defined_name()?;
    let spot = match defined {
        Some((name, spot)) if spot.path != view.path || spot.span != name => Some(spot),
        _ => imported().or(defined.map(|(_, spot)| spot)),
    };
    Ok(encode(spot.and_then(|spot| session.location(editor, &spot))))
}

pub(super) fn references(request: &Request<'_>) -> Answer {
    let Request { session, editor, view, parameters } = request;
    let Some((_, definition)) = request.defined_name()? else { return Ok(Value::Array(vec![])) };
    let wants_definition = parameters["context"]["includeDeclaration"] != false;
    let mut locations = Vec::new();
    for path in session.project.dependents(&definition.path) {
        let spans = match session.project.analysis(&path) {
            _ if path == view.path => request.own_occurrences(&definition),
            Some(analysis) => session.occurrences_in(&path, &analysis, &definition),
            None => continue,
        };
        let spots = spans.into_iter().map(|span| Spot { path: path.clone(), span });
        let wanted = spots.filter(|spot| wants_definition || *spot != definition);
        locations.extend(wanted.filter_map(|spot| session.location(editor, &spot)));
    }
    Ok(encode(locations))
}

pub(super) fn highlights(request: &Request<'_>) -> Answer {
    let defined = request.defined_name()?;
    let spans = defined.iter().flat_map(|(_, definition)| request.own_occurrences(definition));
    let highlight = |span| lsp::DocumentHighlight { range: request.view.range(span), kind: None };
    Ok(encode(Vec::from_iter(spans.map(highlight))))
}

pub(super) fn hover(request: &Request<'_>) -> Answer {
    let Request { session, editor, view, parameters } = request;
    let Some(name) = view.known().name_at(view.cursor(parameters)?) else { return Ok(Value::Null) };
    let declared = request.defined_name()?.and_then(|(_, spot)| {
        let home = session.view(editor, &spot.path)?;
        let declaration = home.declaration(spot.span)?;
        Some((home.signature(declaration), home.documentation(declaration)))
    });
    let (signature, documentation) = declared.unzip();
    let signature = name.description.as_deref().map(str::to_owned).or(signature);
    Ok(encode(signature.map(|signature| lsp::Hover {
        contents: editor.typed_markup("", &signature, &documentation.unwrap_or_default()).into(),
        range: Some(view.range(name.span)),
    })))
}

pub(super) fn links(request: &Request<'_>) -> Answer {
    let imports = request.view.analysis.imports.iter();
    let links = imports.filter(|(span, path)| !span.is_empty() && path.is_absolute());
    Ok(encode(Vec::from_iter(links.map(|(span, path)| lsp::DocumentLink {
        range: request.view.range(*span),
        target: Some(request.session.uri_of(path).into()),
        ..Default::default()
    }))))
}
