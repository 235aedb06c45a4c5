//! The sources of Pleach's libraries, which travel inside the command.

use std::path::Path;
use std::{fs, io};

use toml_edit::{DocumentMut, Item, TableLike, value};

include!(concat!(env!("OUT_DIR"), "/bundle.rs"));

/// The feature of `pleach-spec` that compiles LALRPOP. The bundle has the parsers that it made.
const REGENERATE: &str = "regenerate";

/// Writes `crates`, named by their folders, and the licence texts into `folder`.
///
/// Cargo refuses two copies of one version of a crate, so a copy for a project has the name of
/// that `owner` in its version: `0.1.0+sums`.
pub(crate) fn unpack(crates: &[&str], folder: &Path, owner: Option<&str>) -> io::Result<()> {
    let suffix = owner.map(|name| format!("+{}", name.replace('_', "-"))).unwrap_or_default();
    let version = format!("{}{suffix}", env!("CARGO_PKG_VERSION"));
    for (path, text) in FILES {
        match path.split_once('/') {
            Some((name, _)) if !crates.contains(&name) => {}
            Some((_, "Cargo.toml")) => write_file(&folder.join(path), &standalone(text, &version))?,
            _ => write_file(&folder.join(path), text)?,
        }
    }
    Ok(())
}

/// A crate's manifest, from the repository or from a package, for a copy that can lie anywhere:
/// it takes nothing from a workspace, claims no name by `links`, and has no tests.
fn standalone(manifest: &str, version: &str) -> String {
    let mut manifest: DocumentMut = manifest.parse().expect("Cargo has read it");
    let name = manifest["package"]["name"].clone();
    let description = manifest["package"]["description"].clone();
    for table in ["lints", "dev-dependencies", "test", "bench", "example", "lib"] {
        manifest.remove(table);
    }
    manifest["package"].as_table_mut().expect("it is a table").clear();
    manifest["package"]["name"] = name;
    manifest["package"]["description"] = description;
    manifest["package"]["version"] = value(version);
    manifest["package"]["edition"] = value("2024");
    manifest["package"]["rust-version"] = value(env!("CARGO_PKG_RUST_VERSION"));
    manifest["package"]["license"] = value(env!("CARGO_PKG_LICENSE"));
    manifest["package"]["publish"] = value(false);
    manifest["lib"] = toml_edit::table();
    manifest["lib"]["test"] = value(false);
    manifest["lib"]["doctest"] = value(false);
    if let Some(features) = manifest.get_mut("features").and_then(Item::as_table_like_mut) {
        drop_regenerate(features, "default");
    }
    let dependencies = manifest["dependencies"].as_table_like_mut().expect("it is a table");
    for (name, dependency) in dependencies.iter_mut() {
        if let Some(sibling) = name.strip_prefix("pleach-")
            && let Some(settings) = dependency.as_table_like_mut()
        {
            settings.remove("workspace");
            settings.remove("version");
            settings.insert("path", value(format!("../{sibling}")));
            // The project chooses the notations, by the features of `pleach-codegen`.
            if sibling == "spec" {
                settings.insert("default-features", value(false));
                drop_regenerate(settings, "features");
            }
        }
    }
    manifest.to_string()
}

/// Takes [`REGENERATE`] out of the list under `key`.
fn drop_regenerate(table: &mut dyn TableLike, key: &str) {
    if let Some(features) = table.get_mut(key).and_then(Item::as_array_mut) {
        features.retain(|feature| feature.as_str() != Some(REGENERATE));
    }
}

/// A lock file with the versions of other crates that Pleach was tested with.
pub(crate) fn lock_file() -> String {
    let entries = LOCK.split("[[package]]").filter(|entry| !entry.contains("name = \"pleach"));
    Vec::from_iter(entries).join("[[package]]")
}

/// Writes a file, and makes the folders above it.
pub(crate) fn write_file(path: &Path, text: &str) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::write(path, text)
}
