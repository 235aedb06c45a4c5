//! Reads back the messages that a compiled translator writes as JSON.

use pleach_framework::{Diagnostic, Severity, Source, Span};
use serde_json::Value as Json;

/// The message that a translator wrote about `source` as `json`.
pub(crate) fn diagnostic(json: &Json, source: &Source) -> Option<Diagnostic> {
    let severity = match json["severity"].as_str()? {
        "error" => Severity::Error,
        "warning" => Severity::Warning,
        _ => Severity::Note,
    };
    let text = |json: &Json| json.as_str().map(str::to_owned);
    let mut diagnostic = Diagnostic::new(severity, span(json, source)?, text(&json["message"])?);
    // A code is a constant everywhere else, and these are needed until the command ends.
    diagnostic.code = text(&json["code"]).map(|code| &*code.leak());
    diagnostic.caption = text(&json["caption"]);
    diagnostic.help = text(&json["help"]);
    diagnostic.notes = json["notes"].as_array()?.iter().filter_map(text).collect();
    for label in json["labels"].as_array()? {
        diagnostic = diagnostic.label(span(label, source)?, text(&label["message"])?);
    }
    Some(diagnostic)
}

fn span(json: &Json, source: &Source) -> Option<Span> {
    let offset = |line: &str, column: &str| {
        let number = |name: &str| u32::try_from(json[name].as_u64()?).ok();
        Some(offset_of(source, (number(line)?, number(column)?)))
    };
    Some(Span::new(offset("line", "column")?, offset("end_line", "end_column")?))
}

/// The first offset that is not before a line and a column.
fn offset_of(source: &Source, position: (u32, u32)) -> u32 {
    let text = source.text();
    let boundary = |from: usize| (from..).find(|&it| text.is_char_boundary(it)).unwrap_or(from);
    let (mut low, mut high) = (0, text.len());
    while low < high {
        let middle = low.midpoint(high);
        if source.line_column(boundary(middle) as u32) < position {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    boundary(low) as u32
}
