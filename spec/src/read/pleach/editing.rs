//! The declarations that only a language server needs: `extension` and `formatter`.
//!
//! A translator without a server has no use for them, so a bare `Spec` may do without.

use std::path::Path;

use pleach_framework::Diagnostic;

use crate::Additions;
use crate::model::Name;
use crate::read::Reader;

pub(super) fn add_extensions(reader: &mut Reader, extensions: Vec<Name>) {
    for Name { text, span } in extensions {
        let bare = text.strip_prefix('.').unwrap_or(&text);
        if Additions::is_extension(bare) {
            reader.additions.extensions.push(Name::new(bare, span));
        } else {
            let fault = Diagnostic::error(span, "this is no extension of a file");
            let help = "write what follows the last dot of a file's name, as in `\"proto\"`";
            reader.diagnostics.push(fault.help(help));
        }
    }
}

/// Has the specification at `path` read if a server is wanted. A later `formatter` takes its place.
pub(super) fn add_formatter(reader: &mut Reader, path: &Name) {
    let holder = reader.sources.file(path.span).path.as_deref().and_then(Path::parent);
    if !reader.options.lsp && holder.unwrap_or(Path::new("")).join(&path.text).is_file() {
        return;
    }
    // It is no part of this specification, which may still include it.
    let loaded = reader.loaded.clone();
    let file = reader.locate(path).map(|(file, _)| file);
    reader.loaded = loaded;
    if file.is_some() && reader.options.lsp {
        reader.additions.declared_at(path.span);
        reader.formatter = file;
    }
}
