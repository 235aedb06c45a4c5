//! [`Error`] as miette shows it: one excerpt, with a label for each error.

use std::fmt::Display;

use miette::{LabeledSpan, MietteError, MietteSpanContents, SourceCode, SourceSpan, SpanContents};

use super::{Error, MOST_LINES};
use crate::{Source, Span, escape_controls};

impl miette::Diagnostic for Error {
    fn code(&self) -> Option<Box<dyn Display + '_>> {
        Some(Box::new(self.errors().next()?.code?))
    }

    fn help(&self) -> Option<Box<dyn Display + '_>> {
        let errors = self.errors().take(MOST_LINES);
        let advice = errors.flat_map(|error| error.notes.iter().chain(&error.help));
        let lines = Vec::from_iter(advice.map(|line| escape_controls(line)));
        (!lines.is_empty()).then(|| Box::new(lines.join("\n")) as _)
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(self.input())
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let places = self.errors().take(MOST_LINES).flat_map(|error| {
            let main = (error.span, error.caption.as_ref().unwrap_or(&error.message));
            [main].into_iter().chain(error.labels.iter().map(|label| (label.span, &label.message)))
        });
        // A place in another file has no text here.
        let is_here = |span: Span| span.end as usize <= self.input().text().len();
        let labels = places.filter(move |&(span, _)| is_here(span));
        Some(Box::new(
            labels.map(|(span, text)| LabeledSpan::at(span.range(), escape_controls(text))),
        ))
    }
}

impl SourceCode for Source {
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        lines_before: usize,
        lines_after: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let found = self.text().read_span(span, lines_before, lines_after)?;
        Ok(Box::new(MietteSpanContents::new_named(
            self.name().to_owned(),
            found.data(),
            *found.span(),
            found.line(),
            found.column(),
            found.line_count(),
        )))
    }
}
