//! The modules of Eli's library that are provided, written in Eli's own notations.
//!
//! In their texts `{NAME}` stands for the `+instance` and `{KEY}` for the `+referto` parameter.

use pleach_framework::Diagnostic;

use super::text::ast::Request;
use super::{Semantics, files};
use crate::read::Reader;
use crate::suggest;

/// A module's path in Eli's library, and the extension and text of each of its files.
type Module = (&'static str, &'static [(&'static str, &'static str)]);

const SCOPES: (&str, &str) = ("lido", include_str!("scopes.lido"));

const ROOT_ENV: (&str, &str) = ("variables", include_str!("scopes.variables"));

/// A module with no files needs none: its functions are always there.
const MODULES: &[Module] = &[
    ("$/Name/AlgScope.gnrc", &[SCOPES, ROOT_ENV, ("lido", include_str!("algol_scopes.lido"))]),
    ("$/Name/CScope.gnrc", &[SCOPES, ROOT_ENV, ("lido", include_str!("c_scopes.lido"))]),
    ("$/Name/envmod.specs", &[]),
    ("$/Output/PtgCommon.fw", &[("ptg", include_str!("common.ptg"))]),
    ("$/Prop/Unique.gnrc", &[("lido", include_str!("unique.lido")), ("pdl", "{NAME}Unique: int;")]),
    ("$/Tech/Strings.specs", &[]),
];

/// Adds the module that `request` names.
pub(super) fn instantiate(reader: &mut Reader, request: &Request) {
    let name = &request.file;
    let path = name.text.replacen("$elipkg/", "$/", 1);
    let Some((_, files)) = MODULES.iter().find(|(known, _)| *known == path) else {
        let provided = Vec::from_iter(MODULES.iter().map(|module| module.0));
        let is_misspelt =
            |known: &&str| strsim::osa_distance(&known.to_lowercase(), &path.to_lowercase()) < 2;
        let advice =
            suggest(&path, provided.iter().copied().filter(is_misspelt)).unwrap_or_else(|| {
                "write its roles in a `.lido` file and its functions in a `.rs` file".to_owned()
            });
        return reader.diagnostics.push(
            Diagnostic::error(name.span, format!("the module `{name}` is not provided"))
                .note(format!("the modules provided are {}", provided.join(", ")))
                .help(advice),
        );
    };
    let Some((instance, key)) = parameters(reader, request, path.ends_with(".gnrc")) else {
        return;
    };
    if !reader.eli.instances.insert(format!("{path} {instance} {key}")) {
        return;
    }
    let stem = path.rsplit_once('.').map_or(&*path, |(stem, _)| stem);
    for (extension, text) in *files {
        let text = text.replace("{NAME}", &instance).replace("{KEY}", &key);
        let file = reader.sources.add(&format!("{stem}.{extension}"), &text);
        reader.diagnostics.reword_within(file, super::wording::reword);
        let semantics = Semantics::read(reader, &files::text_of(reader, file), extension);
        reader.eli.library.add(semantics);
    }
}

/// The values of `+instance` and `+referto`.
fn parameters(
    reader: &mut Reader,
    request: &Request,
    is_generic: bool,
) -> Option<(String, String)> {
    let errors = reader.diagnostics.error_count();
    let mut error =
        |span, message: String| reader.diagnostics.push(Diagnostic::error(span, message));
    let (mut instance, mut key) = (String::new(), String::new());
    for (parameter, value) in &request.parameters {
        let text = value.as_ref().map(|value| value.text.clone()).unwrap_or_default();
        let is_name = text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
            && !text.starts_with(|c: char| c.is_ascii_digit());
        match parameter.text.as_str() {
            "instance" | "referto" if is_generic && !is_name => {
                error(parameter.span, format!("the value of `+{parameter}` must be an identifier"));
            }
            "instance" if is_generic => instance = text,
            "referto" if is_generic => key = text,
            _ => {
                error(parameter.span, format!("`{}` has no parameter `{parameter}`", request.file))
            }
        }
    }
    match &request.products[..] {
        [product] if is_generic && product.text == "inst" => {}
        [] if !is_generic => {}
        [] => {
            error(request.file.span, "a generic module is listed with `:inst` after it".to_owned())
        }
        [.., product] => error(product.span, format!("`{}` has no `:{product}`", request.file)),
    }
    (reader.diagnostics.error_count() == errors).then_some((instance, key))
}

/// A module that has a role called `name`, with any prefix.
pub(super) fn providing(name: &str) -> Option<&'static str> {
    let has_role = |text: &str| {
        let roles = text.split("CLASS SYMBOL {NAME}").skip(1);
        roles.filter_map(|rest| rest.split([' ', ':', ',']).next()).any(|role| name.ends_with(role))
    };
    MODULES
        .iter()
        .find(|(_, files)| files.iter().any(|file| has_role(file.1)))
        .map(|module| module.0)
}
