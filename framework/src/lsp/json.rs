//! Places and messages as the protocol writes them.

use gen_lsp_types as lsp;
use serde_json::Value;

use super::{Failure, Lines, Position, encode, parameter};
use crate::{Diagnostic, Renderer, Severity, Span};

impl Position {
    /// The position that a request is about.
    #[doc(hidden)]
    pub fn of_request(parameters: &Value) -> Result<Self, Failure> {
        Position::at(parameters, "/position")
    }

    /// The position that the JSON pointer `pointer` names.
    pub(super) fn at(parameters: &Value, pointer: &str) -> Result<Self, Failure> {
        // Editors write "the end of the line" as the greatest number that they have.
        let number = |name| {
            let number: u64 = parameter(parameters, &format!("{pointer}/{name}"))?;
            Ok::<_, Failure>(u32::try_from(number).unwrap_or(u32::MAX))
        };
        Ok(Position { line: number("line")?, character: number("character")? })
    }
}

impl Lines {
    /// `span` as a `Range`, within the lines that editors show.
    pub fn range(&self, span: Span) -> Value {
        encode(self.typed_range(span))
    }

    /// As [`Lines::range`].
    #[doc(hidden)]
    pub fn typed_range(&self, span: Span) -> lsp::Range {
        let [start, end] = [span.start, span.end.max(span.start)]
            .map(|offset| self.typed_position(offset.min(self.shown_end())));
        lsp::Range { start, end }
    }

    pub(super) fn typed_position(&self, offset: u32) -> lsp::Position {
        let Position { line, character } = self.position(offset);
        lsp::Position { line, character }
    }

    /// `span` as a place in the file `uri`.
    pub fn place(&self, uri: &str, span: Span) -> Place {
        Place { uri: uri.to_owned(), range: self.range(span) }
    }
}

/// A stretch of a file.
#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    /// The file.
    pub uri: String,
    /// A `Range`.
    pub range: Value,
}

impl From<Place> for Value {
    fn from(place: Place) -> Value {
        encode(place.location())
    }
}

impl Place {
    fn location(self) -> lsp::Location {
        let range = serde_json::from_value(self.range).unwrap_or_default();
        lsp::Location { uri: self.uri.into(), range }
    }
}

/// The `Diagnostic` that `source` reports at `range`. `locate` finds the places of its labels.
pub fn diagnostic_to_json(
    diagnostic: &Diagnostic,
    source: &str,
    range: Value,
    locate: impl Fn(Span) -> Option<Place>,
) -> Value {
    let range = serde_json::from_value(range).unwrap_or_default();
    encode(typed_diagnostic(diagnostic, source, range, &|span| locate(span).map(Place::location)))
}

pub(super) fn typed_diagnostic(
    diagnostic: &Diagnostic,
    source: &str,
    range: lsp::Range,
    locate: &dyn Fn(Span) -> Option<lsp::Location>,
) -> lsp::Diagnostic {
    let mut lines = vec![diagnostic.message.clone()];
    lines.extend(diagnostic.caption.clone());
    lines.extend(diagnostic.notes.iter().map(|note| format!("note: {note}")));
    lines.extend(diagnostic.help.iter().map(|help| format!("help: {help}")));
    let severity = match diagnostic.severity {
        Severity::Error => lsp::DiagnosticSeverity::Error,
        Severity::Warning => lsp::DiagnosticSeverity::Warning,
        Severity::Note => lsp::DiagnosticSeverity::Information,
    };
    let related = Vec::from_iter(diagnostic.labels.iter().filter_map(|label| {
        Some(lsp::DiagnosticRelatedInformation::new(locate(label.span)?, label.message.clone()))
    }));
    lsp::Diagnostic {
        range,
        severity: Some(severity),
        code: diagnostic.code.map(|code| code.to_owned().into()),
        source: Some(source.to_owned()),
        message: lines.join("\n").into(),
        related_information: (!related.is_empty()).then_some(related),
        ..Default::default()
    }
}

/// Moves the related places of a `Diagnostic` into its text, for an editor that shows none.
pub(super) fn inline_related_places(diagnostic: &mut Value) {
    let related = diagnostic.as_object_mut().and_then(|it| it.remove("relatedInformation"));
    let related: Vec<lsp::DiagnosticRelatedInformation> =
        related.and_then(|related| serde_json::from_value(related).ok()).unwrap_or_default();
    for lsp::DiagnosticRelatedInformation { location, message } in related {
        let path = super::uri_to_path(&location.uri.0).unwrap_or_else(|| location.uri.0.into());
        let (file, line) = (path.file_name().unwrap_or_default(), location.range.start.line + 1);
        if let Some(Value::String(text)) = diagnostic.get_mut("message") {
            *text += &format!("\n{}:{line}: {message}", file.display());
        }
    }
}

/// As many of `diagnostics` as the command shows by default, errors first.
pub fn most_urgent(diagnostics: &[Diagnostic]) -> Vec<&Diagnostic> {
    let mut shown = Vec::from_iter(diagnostics);
    shown.sort_by_key(|diagnostic| diagnostic.severity);
    shown.truncate(Renderer::DEFAULT_MAX_MESSAGES);
    shown
}
