//! Finds the files that a specification names.

use pleach_framework::Span;

use super::wording;
use crate::model::{Code, Name};
use crate::read::Reader;

/// A file of the specification.
pub(super) struct File {
    pub(super) text: Code,
    /// Whether this is the first time that it is asked for.
    pub(super) is_new: bool,
}

/// The file `name`. If there is none, that is reported.
pub(super) fn open(reader: &mut Reader, name: &Name) -> Option<File> {
    let (span, is_new) = reader.locate(name)?;
    if is_new {
        reader.diagnostics.reword_within(span, wording::reword);
    }
    Some(File { text: text_of(reader, span), is_new })
}

/// The text of the loaded `file`.
pub(super) fn text_of(reader: &Reader, file: Span) -> Code {
    Code::new(reader.sources.text(file), file)
}
