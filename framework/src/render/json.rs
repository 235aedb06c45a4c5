//! Diagnostics as JSON, one object to a line.

use std::fmt::{self, Display, Write};

use super::Files;
use crate::{Diagnostic, Severity, Span};

/// A JSON string, or `null`.
struct Text<'a>(Option<&'a str>);

fn text(text: &str) -> Text<'_> {
    Text(Some(text))
}

impl Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(text) = self.0 else { return f.write_str("null") };
        f.write_char('"')?;
        for c in text.chars() {
            match c {
                '"' | '\\' => write!(f, "\\{c}")?,
                '\n' => f.write_str("\\n")?,
                c if c.is_control() => write!(f, "\\u{:04x}", u32::from(c))?,
                c => f.write_char(c)?,
            }
        }
        f.write_char('"')
    }
}

fn severity_name(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Note => "note",
    }
}

fn place(span: Span, files: &dyn Files) -> String {
    let (source, span) = files.locate(span);
    let (file, line, column) = source.origin(span.start);
    let (_, end_line, end_column) = source.origin(span.end);
    let file = text(file);
    format!(r#""file":{file},"line":{line},"column":{column},"#)
        + &format!(r#""end_line":{end_line},"end_column":{end_column}"#)
}

fn object(severity: Severity, message: &str, members: &str, rendered: &str) -> String {
    let (severity, message, rendered) = (severity_name(severity), text(message), text(rendered));
    format!(r#"{{"severity":"{severity}","message":{message},{members}"rendered":{rendered}}}"#)
        + "\n"
}

pub(super) fn diagnostic(diagnostic: &Diagnostic, files: &dyn Files, rendered: &str) -> String {
    let labels = diagnostic.labels.iter().map(|label| {
        format!(r#"{{"message":{},{}}}"#, text(&label.message), place(label.span, files))
    });
    let notes = diagnostic.notes.iter().map(|note| text(note).to_string());
    let members = format!(
        r#""code":{},{},"caption":{},"labels":[{}],"notes":[{}],"help":{},"#,
        Text(diagnostic.code),
        place(diagnostic.span, files),
        Text(diagnostic.caption.as_deref()),
        Vec::from_iter(labels).join(","),
        Vec::from_iter(notes).join(","),
        Text(diagnostic.help.as_deref()),
    );
    object(diagnostic.severity, &diagnostic.message, &members, rendered)
}

pub(super) fn unplaced(severity: Severity, message: &str, rendered: &str) -> String {
    object(severity, message, "", rendered)
}
