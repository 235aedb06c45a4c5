//! Formatting, by a second translator whose output is its input in good form.

use gen_lsp_types as lsp;
use serde_json::Value;

use super::analysis::is_word_part;
use super::recall::Difference;
use super::request::{Answer, Request};
use super::syntax::Syntax;
use crate::lsp::encode;

pub(super) fn format(request: &Request<'_>) -> Answer {
    let Request { session, editor, view, .. } = request;
    // Editors format on every save, and the user has been told of the syntax errors.
    let formatter = session.description.formatter.filter(|_| !view.analysis.has_syntax_errors());
    let Some(formatter) = formatter else { return Ok(Value::Null) };
    let outcome =
        session.guard.run_apart("formatter", &view.path, view.text(), || formatter(&view.source));
    let outcome = outcome.map_err(|fault| format!("cannot format: {}", fault.message))?;
    if let Some(error) = outcome.diagnostics.iter().find(|diagnostic| diagnostic.is_error()) {
        let (line, _) = view.source.line_column(error.span.start);
        return Err(format!("cannot format line {line}: {}", error.message).into());
    }
    let (old, new) = (view.text(), &outcome.output);
    if new.trim().is_empty() && !old.trim().is_empty() {
        return Err("the formatter printed nothing".into());
    }
    if comment_words(new, &view.parser.syntax(&view.path, new, None))
        < comment_words(old, view.syntax())
    {
        return Err("the formatter would drop comments of this text".into());
    }
    if old == new {
        return Ok(Value::Array(Vec::new()));
    }
    let Difference { prefix, old_end, new_end } = Difference::between(old, new);
    let has_crlf = session.buffer(editor, &view.path).is_some_and(|text| text.contains("\r\n"));
    let new_text =
        new[prefix as usize..new_end as usize].replace('\n', if has_crlf { "\r\n" } else { "\n" });
    let [start, end] = [prefix, old_end].map(|offset| view.lines.typed_position(offset));
    Ok(encode([lsp::TextEdit { range: lsp::Range { start, end }, new_text }]))
}

/// How many letters and digits the comments have. A formatter may change their signs and blanks.
fn comment_words(text: &str, syntax: &Syntax) -> usize {
    let comments = syntax.comments.iter().map(|comment| &text[comment.span.range()]);
    comments.map(|comment| comment.matches(is_word_part).count()).sum()
}
