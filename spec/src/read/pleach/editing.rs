//! The declarations that only a language server needs: `extension` and `formatter`.
//!
//! A translator without a server has no use for them, so a bare `Spec` may do without.

use std::path::Path;

use pleach_framework::Diagnostic;

use crate::model::Name;
use crate::read::{Options, Reader};
use crate::{Additions, Language};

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

/// Reads the specification at `path` if a server is wanted. A later `formatter` takes its place.
pub(super) fn add_formatter(reader: &mut Reader, path: &Name) {
    let holder = reader.sources.file(path.span).path.as_deref().and_then(Path::parent);
    if !reader.options.lsp && holder.unwrap_or(Path::new("")).join(&path.text).is_file() {
        return;
    }
    // It is no part of this specification, which may still include it.
    let loaded = reader.loaded.clone();
    let file = reader.locate(path).map(|(file, _)| file);
    reader.loaded = loaded;
    if let Some(file) = file.filter(|_| reader.options.lsp) {
        let options = Options { lsp: false, ..reader.options.clone() };
        let formatter =
            Language::read_leniently(file, &options, reader.sources, reader.diagnostics);
        let own = &mut reader.additions.dependencies;
        let needed = formatter.additions.dependencies.iter().cloned();
        own.extend(Vec::from_iter(
            needed.filter(|new| own.iter().all(|it| it.name.text != new.name.text)),
        ));
        reader.additions.declared_at(path.span).formatter = Some(Box::new(formatter));
    }
}
