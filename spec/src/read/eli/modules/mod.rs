//! The modules of Eli's library that are provided, written in Eli's own notations over a little Rust.

mod catalogue;

use pleach_framework::{Diagnostic, Span};
use rustc_hash::FxHashSet;

use super::text::ast::Request;
use super::{RustPart, files, read_library_part, read_part, wording};
use crate::model::{Code, Name};
use crate::read::Reader;
use crate::{Diagnostics, suggest};
use catalogue::{MODULES, Module, OIL, Part};

/// The modules that have been listed.
#[derive(Default)]
pub(super) struct Instances {
    all: Vec<Instance>,
    /// The texts that they have brought.
    texts: FxHashSet<String>,
}

#[derive(Clone)]
struct Instance {
    module: &'static Module,
    /// The values of `+instance` and `+referto`.
    name: Name,
    key: Name,
    span: Span,
}

impl Instance {
    fn fill(&self, text: &str) -> String {
        text.replace("{NAME}", &self.name.text).replace("{KEY}", &self.key.text)
    }
}

impl Instances {
    /// Reports each module that builds on another which is not listed.
    pub(super) fn check(&self, diagnostics: &mut Diagnostics) {
        for Instance { module, name, span, .. } in &self.all {
            let serves = |other: &Instance| {
                module.needs.contains(&other.module.path) && other.name.text == name.text
            };
            if let Some(first) = module.needs.first().filter(|_| !self.all.iter().any(serves)) {
                let message =
                    format!("`{}` builds on `{}`", module.path, module.needs.join("` or `"));
                let instance = if name.text.is_empty() { "" } else { " +instance=" };
                let advice = format!("list `{first}{instance}{name} :inst` too");
                diagnostics.push(Diagnostic::error(*span, message).help(advice));
            }
        }
    }
}

/// Adds the functions that an `.oil` file at `span` is used through.
pub(super) fn add_oil(reader: &mut Reader, span: Span) {
    let file = Name::new(OIL, span);
    instantiate(reader, &Request { file, parameters: Vec::new(), products: Vec::new() });
}

/// Adds the module that `request` names.
pub(super) fn instantiate(reader: &mut Reader, request: &Request) {
    let name = &request.file;
    let path = name.text.replacen("$elipkg/", "$/", 1);
    let Some(module) = MODULES.iter().find(|module| module.path == path) else {
        return reader.diagnostics.push(not_provided(name, &path));
    };
    let Some(instance) = parameters(module, request, reader.diagnostics) else { return };
    reader.eli.instances.all.push(instance.clone());
    let errors = reader.diagnostics.error_count();
    for &part in module.parts {
        // A fault in the user's description would be met again in each notation.
        if reader.diagnostics.error_count() == errors {
            add_part(reader, &instance, part);
        }
    }
}

fn add_part(reader: &mut Reader, instance: &Instance, part: Part) {
    let (Part::File(_, text)
    | Part::Rust(text)
    | Part::RustOver(_, text)
    | Part::Described(_, text)) = part;
    let fold = reader.options.ignore_case.to_string();
    let text = instance.fill(text).replace("{FOLD}", &fold);
    let is_described = matches!(part, Part::Described(..));
    let identity = if is_described { format!("{text}{}", instance.key) } else { text.clone() };
    if !reader.eli.instances.texts.insert(identity) {
        return;
    }
    let mut add_source = |extension: &str| {
        let stem = instance.module.path.rsplit_once('.').map_or("", |(stem, _)| stem);
        let file = reader.sources.add(&format!("{stem}.{extension}"), &format!("{text}\n"));
        reader.diagnostics.reword_within(file, wording::reword);
        files::text_of(reader, file)
    };
    match part {
        Part::Rust(_) => reader.eli.library.rust.push(RustPart { text, element: None }),
        Part::RustOver(element, _) => {
            let element = if element == "{KEY}" { &instance.key } else { &instance.name };
            reader.eli.library.rust.push(RustPart { text, element: Some(element.clone()) });
        }
        Part::File(extension, _) => {
            let text = add_source(extension);
            read_library_part(reader, &text, extension);
        }
        Part::Described(extension, _) => {
            let macros = add_source(extension);
            describe(reader, macros, extension, &instance.key);
        }
    }
}

/// Reads the user's file `description` as one with `extension`, after the `macros` that make it so.
fn describe(reader: &mut Reader, mut macros: Code, extension: &str, description: &Name) {
    let Some(file) = files::open(reader, description) else { return };
    macros.append(&file.text);
    let known = reader.eli.c_code.variables.len();
    read_part(reader, &macros, extension, 0);
    reader.eli.started.extend(reader.eli.c_code.variables.drain(known..));
}

fn not_provided(name: &Name, path: &str) -> Diagnostic {
    let provided = MODULES.iter().map(|module| module.path);
    let is_misspelt =
        |known: &&str| strsim::osa_distance(&known.to_lowercase(), &path.to_lowercase()) < 2;
    let advice = suggest(path, provided.clone().filter(is_misspelt)).unwrap_or_else(|| {
        "write its roles in a `.lido` file and its functions in a `.rs` file".to_owned()
    });
    let error = Diagnostic::error(name.span, format!("the module `{name}` is not provided"));
    let folder = path.rsplit_once('/').map_or("", |(folder, _)| folder);
    let beside =
        Vec::from_iter(provided.filter_map(|it| it.strip_prefix(folder)?.strip_prefix('/')));
    if beside.is_empty() {
        return error.help(advice);
    }
    error.note(format!("`{folder}` has {}", beside.join(", "))).help(advice)
}

/// The instance that `request` asks for, if it is well formed.
fn parameters(
    module: &'static Module,
    request: &Request,
    diagnostics: &mut Diagnostics,
) -> Option<Instance> {
    let errors = diagnostics.error_count();
    let mut error = |span, message: String| diagnostics.push(Diagnostic::error(span, message));
    let (file, is_generic) = (&request.file, module.path.ends_with(".gnrc"));
    let uses = |parameter: &str| {
        module.parts.iter().any(|part| match *part {
            Part::File(_, text) | Part::Rust(text) => text.contains(parameter),
            Part::RustOver(element, text) => element == parameter || text.contains(parameter),
            Part::Described(..) => false,
        })
    };
    let none = Name::new("", file.span);
    let mut instance = Instance { module, name: none.clone(), key: none.clone(), span: file.span };
    for (parameter, value) in &request.parameters {
        let value = value.clone().unwrap_or(none.clone());
        let is_name = value.text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
            && !value.text.starts_with(|c: char| c.is_ascii_digit());
        match parameter.text.as_str() {
            "instance" if is_generic && is_name => instance.name = value,
            "referto" if is_generic && (is_name || !uses("{KEY}")) => instance.key = value,
            "instance" | "referto" if is_generic => {
                error(parameter.span, format!("the value of `+{parameter}` must be an identifier"));
            }
            _ => error(parameter.span, format!("`{file}` has no parameter `{parameter}`")),
        }
    }
    let lacking = module.parts.iter().find_map(|part| match *part {
        Part::Described(..) if instance.key.text.is_empty() => Some("+referto=(FILE)"),
        Part::RustOver("{KEY}", _) if instance.key.text.is_empty() => Some("+referto=TYPE"),
        Part::RustOver("{NAME}", _) if instance.name.text.is_empty() => Some("+instance=TYPE"),
        _ => None,
    });
    match (&request.products[..], lacking) {
        ([product], None) if is_generic && product.text == "inst" => {}
        ([], _) if !is_generic => {}
        (_, Some(lacking)) => error(file.span, format!("`{file}` needs `{lacking}`")),
        ([], _) => error(file.span, "a generic module is listed with `:inst` after it".to_owned()),
        ([.., product], _) => error(product.span, format!("`{file}` has no `:{product}`")),
    }
    (diagnostics.error_count() == errors).then_some(instance)
}

/// The line for a `.specs` file that brings a role called `name`, with any prefix.
pub(super) fn providing(name: &str) -> Option<String> {
    let has_role = |part: &Part| {
        let Part::File("lido", text) = part else { return false };
        let headings = text.split("CLASS SYMBOL ").skip(1);
        let mut roles = headings.filter_map(|rest| rest.split([' ', ':', ',', '\n']).next());
        roles.any(|role| role.strip_prefix("{NAME}").map_or(role == name, |it| name.ends_with(it)))
    };
    let path = MODULES.iter().find(|module| module.parts.iter().any(has_role))?.path;
    Some(if path.ends_with(".gnrc") { format!("{path} :inst") } else { path.to_owned() })
}
