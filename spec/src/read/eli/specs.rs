//! `.specs` files: the list of a specification's files and library modules.

use pleach_framework::Diagnostic;

use super::text::{self, ast::Request};
use super::{files, modules, read_part, rust};
use crate::model::{Code, Name};
use crate::read::Reader;

/// How deep `.specs` files may list each other.
const MAX_DEPTH: usize = 100;

/// Reads everything that `file` lists.
pub(super) fn read(reader: &mut Reader, file: &Code, depth: usize) {
    for request in text::specs(reader, file) {
        if depth == MAX_DEPTH {
            let message = format!("`.specs` files nest more than {MAX_DEPTH} levels deep");
            reader.diagnostics.push(Diagnostic::error(request.file.span, message));
        } else if request.file.text.starts_with('$') {
            modules::instantiate(reader, &request);
        } else {
            read_file(reader, &request, depth);
        }
    }
}

fn read_file(reader: &mut Reader, request: &Request, depth: usize) {
    let name = &request.file;
    let extension = name.text.rsplit_once('.').map_or("", |(_, extension)| extension);
    if let Some(error) = unusable(name, extension) {
        return reader.diagnostics.push(error);
    }
    for (parameter, _) in &request.parameters {
        let error =
            Diagnostic::error(parameter.span, format!("`+{parameter}` has no meaning here"));
        let advice = (parameter.text == "fold").then(|| "pass `--ignore-case`".to_owned());
        reader.diagnostics.push(error.maybe_help(advice));
    }
    match &request.products[..] {
        [] if extension == "rs" => {
            let file = reader.load(name);
            let imports = &mut reader.eli.imports;
            let items = file.map(|file| rust::items(reader.sources.text(file), file, imports));
            reader.spec.helpers.extend(items);
        }
        [] => {
            // Error recovery and the evaluator's strategy need no hints here.
            if let Some(file) = files::open(reader, name).filter(|file| file.is_new)
                && !matches!(extension, "perr" | "ctl" | "cola")
            {
                read_part(reader, &file.text, extension, depth + 1);
            }
        }
        [product] if product.text == "kwd" && extension == "gla" => {
            // The same file may describe both the identifiers and the keywords.
            if let Some(file) = files::open(reader, name) {
                let forms = text::gla(reader, &file.text);
                reader.eli.keyword_forms.extend(forms);
            }
        }
        [.., product] => reader.diagnostics.push(
            Diagnostic::error(
                product.span,
                format!("Pleach cannot derive `:{product}` from `{name}`"),
            )
            .help("have Eli derive it once, and list the files that it made"),
        ),
    }
}

/// Why a file with this extension cannot be part of the specification, if it cannot.
fn unusable(name: &Name, extension: &str) -> Option<Diagnostic> {
    let (what, advice) = match extension {
        "specs" | "con" | "gla" | "map" | "sym" | "lido" | "pdl" | "ptg" | "rs" | "perr"
        | "ctl" | "cola" => return None,
        "c" | "h" | "cc" | "cpp" | "o" | "a" | "libs" | "head" | "init" | "finl" | "phi" => (
            "is C code, which Pleach cannot use",
            "write its functions, constants and types in a `.rs` file, and list that instead",
        ),
        "delit" => (
            "leaves literals to C code, which Pleach cannot use",
            "describe the token in a `.gla` file, or use `token_source` in a `.pleach` file",
        ),
        "fw" | "fwi" => (
            "is a FunnelWeb file, which Pleach does not read",
            "extract its files with Eli's `:fwGen`, and list those",
        ),
        _ => (
            "is in no notation that Pleach reads",
            "a `.specs` file may list `.specs`, `.con`, `.gla`, `.map`, `.lido`, `.pdl`, `.ptg` \
             and `.rs` files",
        ),
    };
    Some(Diagnostic::error(name.span, format!("`{name}` {what}")).help(advice))
}
