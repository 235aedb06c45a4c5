//! Lists of a specification's files and library modules: `.specs` files and FunnelWeb documents.

use pleach_framework::{Diagnostic, Span};

use super::text::{self, ast::Request};
use super::{files, funnelweb, modules, read_part, wording};
use crate::model::{Code, Name};
use crate::read::Reader;

/// How deep `.specs` files may list each other.
const MAX_DEPTH: usize = 100;

/// The kinds of file that are read.
const READ: [&str; 16] = [
    "specs", "fw", "con", "gla", "map", "sym", "lido", "pdl", "ptg", "oil", "rs", "head", "h", "c",
    "cc", "cpp",
];

/// Reads everything that `file` lists.
pub(super) fn read(reader: &mut Reader, file: &Code, depth: usize) {
    for request in text::specs(reader, file) {
        if request.file.text.starts_with('$') {
            modules::instantiate(reader, &request);
        } else {
            read_file(reader, &request, depth);
        }
    }
}

/// Reads the FunnelWeb document `file`, and all the products that it holds.
pub(super) fn read_web(reader: &mut Reader, file: Span, depth: usize) {
    let web = funnelweb::read(reader, file);
    for &source in &web.sources {
        reader.diagnostics.reword_within(source, wording::reword);
    }
    let products = web.files.values().filter(|file| file.is_product);
    let products = Vec::from_iter(products.map(|file| file.name.clone()));
    reader.eli.webs.push(web);
    for file in products {
        read_file(reader, &Request { file, parameters: Vec::new(), products: Vec::new() }, depth);
    }
}

fn read_file(reader: &mut Reader, request: &Request, depth: usize) {
    let name = &request.file;
    if depth == MAX_DEPTH {
        let message = format!("`.specs` files nest more than {MAX_DEPTH} levels deep");
        return reader.diagnostics.push(Diagnostic::error(name.span, message));
    }
    let extension = extension(&name.text);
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
        [] if !READ.contains(&extension) => pass_over(reader, name, extension),
        [] => {
            if let Some(file) = files::open(reader, name)
                && files::take(reader, &file)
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

/// What kind of file `name` is. `x.HEAD.phi` is another way to write `x.head`, and so on.
fn extension(name: &str) -> &str {
    let fragments = [(".HEAD.phi", "head"), (".INIT.phi", "init"), (".FINL.phi", "finl")];
    let fragment = fragments.iter().find(|(ending, _)| name.ends_with(ending));
    fragment.map_or_else(|| name.rsplit_once('.').map_or("", |parts| parts.1), |known| known.1)
}

/// Leaves out a file that is no part of the translator, or that holds hints which are not needed
/// here. It speaks up only where the name looks like a slip.
fn pass_over(reader: &mut Reader, name: &Name, extension: &str) {
    if !files::exists(reader, name) {
        // This says why it cannot be read.
        files::open(reader, name);
        return;
    }
    let is_near = |known: &&str| {
        known.len() > 2 && strsim::osa_distance(known, &extension.to_lowercase()) < 2
    };
    if let Some(meant) = READ.into_iter().find(is_near).filter(|_| extension.len() > 2) {
        let message = format!("`{name}` is passed over, since its extension names no notation");
        let warning = Diagnostic::warning(name.span, message);
        reader.diagnostics.push(warning.help(format!("did you mean `.{meant}`?")));
    }
}

/// Why a file with this extension cannot be part of the specification, if it would change the
/// translator and cannot be read.
fn unusable(name: &Name, extension: &str) -> Option<Diagnostic> {
    let (what, advice) = match extension {
        "init" | "finl" => (
            "holds statements of C, which Pleach cannot run",
            "make them computations of the root, which may call functions from a `.rs` file",
        ),
        "delit" => (
            "leaves literals to C code, which Pleach cannot use",
            "describe the token in a `.gla` file, or use `token_source` in a `.pleach` file",
        ),
        "clp" | "tp" | "str" => (
            "is for a tool of Eli's that Pleach lacks",
            "write what computations take from it in a `.rs` file, and list that instead",
        ),
        "fwi" => ("is part of a FunnelWeb file", "list the `.fw` file that includes it"),
        _ if !READ.contains(&extension) && crate::read::extensions().any(|it| it == extension) => (
            "is not in one of Eli's notations",
            "a `.pleach` file can `include` both it and this file",
        ),
        _ => return None,
    };
    Some(Diagnostic::error(name.span, format!("`{name}` {what}")).help(advice))
}
