//! Checks a `dependency` declaration, so that a slip is shown here rather than by Cargo.

use std::path::Path;

use pleach_framework::{Diagnostic, Span};

use crate::model::{Dependency, DependencyValue, Name};
use crate::read::Reader;
use crate::suggest;

/// The keys that take a string.
const TEXTS: &[&str] = &["version", "path", "git", "branch", "tag", "rev", "package", "registry"];
const FEATURES: &str = "features";
const DEFAULT_FEATURES: &str = "default-features";

/// `key = value`, as it was written.
pub(super) struct Setting {
    pub(super) key: Name,
    pub(super) value: Written,
}

/// A setting's value.
pub(super) enum Written {
    Text(Name),
    Word(Name),
    List(Vec<Name>),
}

/// The name that `parts`, which have `-` between them, make up.
pub(super) fn hyphenated(parts: &[Name]) -> Name {
    let text = Vec::from_iter(parts.iter().map(|part| &*part.text)).join("-");
    Name::new(text, parts.iter().map(|part| part.span).reduce(Span::to).unwrap_or_default())
}

/// The settings that a lone `"1.2"` stands for.
pub(super) fn version_alone(version: Name) -> Vec<Setting> {
    vec![Setting { key: Name::new("version", version.span), value: Written::Text(version) }]
}

pub(super) fn add(reader: &mut Reader, name: Name, written: Vec<Setting>) {
    match check(reader, name, written) {
        Ok(Some(dependency)) => {
            reader.additions.declared_at(dependency.name.span).dependencies.push(dependency);
        }
        Ok(None) => {}
        Err(fault) => reader.diagnostics.push(*fault),
    }
}

/// The dependency, unless another file or use of a module has declared the very same.
fn check(
    reader: &Reader,
    name: Name,
    written: Vec<Setting>,
) -> Result<Option<Dependency>, Box<Diagnostic>> {
    let crate_name = |name: &Name| name.text.replace('-', "_");
    if crate_name(&name) == "pleach_framework" {
        let fault = Diagnostic::error(name.span, "the framework is a dependency already");
        return Err(fault.help("computations know it as `pf`").into());
    }
    let mut settings: Vec<(String, DependencyValue)> = Vec::new();
    for Setting { key, value } in written {
        if settings.iter().any(|(known, _)| *known == key.text) {
            return Err(Diagnostic::error(key.span, format!("`{key}` is set twice")).into());
        }
        let value = value_of(reader, &key, value)?;
        settings.push((key.text, value));
    }
    if !settings.iter().any(|(key, _)| ["version", "path", "git"].contains(&&**key)) {
        let message = format!("`{name}` needs a `version`, a `path` or a `git` address");
        return Err(Diagnostic::error(name.span, message).into());
    }
    settings.sort_by(|(one, _), (other, _)| one.cmp(other));
    let known = &reader.additions.dependencies;
    match known.iter().find(|earlier| crate_name(&earlier.name) == crate_name(&name)) {
        None => Ok(Some(Dependency { name, settings })),
        Some(earlier) if earlier.settings == settings => Ok(None),
        Some(earlier) => {
            let message = format!("`{name}` is a dependency already, with other settings");
            Err(Diagnostic::error(name.span, message).label(earlier.name.span, "this one").into())
        }
    }
}

fn value_of(
    reader: &Reader,
    key: &Name,
    value: Written,
) -> Result<DependencyValue, Box<Diagnostic>> {
    let takes_text = TEXTS.contains(&&*key.text);
    let expected = match (&*key.text, value) {
        ("path", Written::Text(path)) => {
            return full_path(reader, &path).map(DependencyValue::Text);
        }
        (_, Written::Text(text)) if takes_text => return Ok(DependencyValue::Text(text.text)),
        (FEATURES, Written::List(names)) => {
            return Ok(DependencyValue::List(names.into_iter().map(|name| name.text).collect()));
        }
        (DEFAULT_FEATURES, Written::Word(word)) if ["true", "false"].contains(&&*word.text) => {
            return Ok(DependencyValue::Flag(word.text == "true"));
        }
        _ if takes_text => "a string",
        (FEATURES, _) => "strings between `[` and `]`",
        (DEFAULT_FEATURES, _) => "`true` or `false`",
        _ => {
            let keys = || TEXTS.iter().copied().chain([FEATURES, DEFAULT_FEATURES]);
            let help = suggest(&key.text, keys())
                .unwrap_or_else(|| format!("there are `{}`", Vec::from_iter(keys()).join("`, `")));
            let message = format!("a dependency has no setting `{key}`");
            return Err(Diagnostic::error(key.span, message).help(help).into());
        }
    };
    Err(Diagnostic::error(key.span, format!("`{key}` takes {expected}")).into())
}

/// Where the crate is that `path` names, relative to the file in which it stands.
fn full_path(reader: &Reader, path: &Name) -> Result<String, Box<Diagnostic>> {
    let holder = reader.sources.file(path.span).path.as_deref();
    let folder = holder.and_then(Path::parent).unwrap_or(Path::new("")).join(&path.text);
    match std::path::absolute(&folder) {
        Ok(full) if full.join("Cargo.toml").is_file() => Ok(full.to_string_lossy().into_owned()),
        _ => {
            let message = format!("there is no `Cargo.toml` in `{}`", folder.display());
            Err(Diagnostic::error(path.span, message).into())
        }
    }
}
