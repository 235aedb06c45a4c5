//! Finds the files that a specification names: in its FunnelWeb documents, or on disk.

use std::path::Path;

use pleach_framework::Span;

use super::funnelweb::Web;
use super::wording;
use crate::model::{Code, Name};
use crate::read::Reader;

/// A file of the specification.
pub(super) struct File {
    pub(super) text: Code,
    /// What tells it from others: its whole text on disk, or its name in a document.
    pub(super) identity: Span,
}

/// The file `name`. If there is none, that is reported.
///
/// The document in which `name` stands comes first, then the disk, then the other documents.
pub(super) fn open(reader: &mut Reader, name: &Name) -> Option<File> {
    if let Some(file) = extracted(reader, name) {
        return Some(file);
    }
    let (span, is_new) = reader.locate(name)?;
    if is_new {
        reader.diagnostics.reword_within(span, wording::reword);
    } else if reader.extension(span) == "rs" {
        // A `.pleach` file may have taken it in.
        reader.eli.taken.insert(span);
    }
    Some(File { text: text_of(reader, span), identity: span })
}

/// Notes that `file` is now part of the specification, and says whether it was not before.
pub(super) fn take(reader: &mut Reader, file: &File) -> bool {
    reader.eli.taken.insert(file.identity)
}

/// Whether there is a file `name`, which is not read.
pub(super) fn exists(reader: &Reader, name: &Name) -> bool {
    extracted(reader, name).is_some() || is_on_disk(reader, name)
}

fn is_on_disk(reader: &Reader, name: &Name) -> bool {
    let holder = reader.sources.file(name.span).path.as_deref();
    holder.and_then(Path::parent).unwrap_or(Path::new("")).join(&name.text).exists()
}

fn extracted(reader: &Reader, name: &Name) -> Option<File> {
    let holds_name = |web: &&Web| web.sources.iter().any(|file| file.contains(name.span));
    let webs = reader.eli.webs.iter().rev();
    let file = webs.clone().filter(holds_name).find_map(|web| web.files.get(&name.text));
    let elsewhere = || webs.clone().find_map(|web| web.files.get(&name.text));
    let file = file.or_else(|| elsewhere().filter(|_| !is_on_disk(reader, name)))?;
    Some(File { text: file.text.clone(), identity: file.name.span })
}

/// The text of the loaded `file`.
pub(super) fn text_of(reader: &Reader, file: Span) -> Code {
    Code::new(reader.sources.text(file), file)
}
