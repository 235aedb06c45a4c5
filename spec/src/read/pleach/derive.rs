//! Adds a `derive` declaration to the model.

use pleach_framework::Diagnostic;

use crate::model::Name;
use crate::model::derives::Derive;
use crate::read::Reader;
use crate::suggest;

const NAMES: &[(&str, Derive)] = &[
    ("Debug", Derive::Debug),
    ("PartialEq", Derive::Eq),
    ("Eq", Derive::Eq),
    ("Hash", Derive::Hash),
    ("Serialize", Derive::Serialize),
    ("Navigate", Derive::Navigate),
    ("TryVisit", Derive::TryVisit),
    ("Fold", Derive::Fold),
    ("Print", Derive::Print),
];

pub(super) fn add(reader: &mut Reader, names: Vec<Name>) {
    for name in names {
        match NAMES.iter().find(|(known, _)| *known == name.text) {
            Some(&(_, derive)) => {
                reader.additions.declared_at(name.span).derives.0.push((derive, name.span));
            }
            None => reader.diagnostics.push(unknown(&name)),
        }
    }
}

fn unknown(name: &Name) -> Diagnostic {
    let known = || NAMES.iter().map(|(known, _)| *known);
    let help = match name.text.as_str() {
        "Clone" | "Copy" => Some("every node is `Clone` and `Copy` already".to_owned()),
        "Visit" | "Visitor" => Some("the module `visit` is always there".to_owned()),
        "Display" => Some("`Print` gives each node the method `print`".to_owned()),
        _ => suggest(&name.text, known()),
    };
    Diagnostic::error(name.span, format!("`{name}` cannot be derived"))
        .note(format!("there are `{}`", Vec::from_iter(known()).join("`, `")))
        .maybe_help(help)
}
