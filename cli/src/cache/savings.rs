//! Tells from rustc's errors whether a saving is to blame for them, and not the specification.
//!
//! A wrong guess that it is only costs time: the errors come again without the saving. So every
//! error that a saving can cause must be recognised, and others may be.

use std::collections::HashSet;
use std::process::Output;

use pleach_codegen::{ProgramFiles, Savings};
use serde_json::Value;

use super::rustc_errors;

/// rustc's codes for an `impl` that must stand in the crate of its type.
const FOREIGN_IMPL: &[&str] = &["E0116", "E0117", "E0118", "E0119", "E0210", "E0390"];
/// The items that a lean tree lacks, has with fewer fields, or has in the place of others.
const OMITTED: [&str; 4] = ["visit", "Visitor", "Arenas", "Only_Span"];
/// What its symbols' types lack. They have `span` only through a trait, which a helper may hide.
const OMITTED_OF_SYMBOLS: [&str; 2] = ["Debug", "span"];

/// Why a program may have failed to compile.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cause {
    /// Its Rust needs more of the tree.
    LeanTree,
    /// Its Rust needs the syntax in its own crate.
    SyntaxApart,
    /// No error lies in the specification, so a compiled syntax may be damaged.
    Unknown,
    /// The specification is wrong.
    Specification,
}

/// Why rustc has failed with `output` on `files`, which were generated with `savings`.
pub(super) fn cause(output: &Output, files: &ProgramFiles, savings: Savings) -> Cause {
    let stderr = String::from_utf8_lossy(&output.stderr);
    let messages = stderr.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
    let is_error = |it: &Value| it["level"].as_str().is_some_and(|it| it.starts_with("error"));
    let errors = Vec::from_iter(messages.filter(is_error));
    let is_foreign_impl =
        |error: &Value| FOREIGN_IMPL.iter().any(|it| error["code"]["code"] == *it);
    if savings.has_syntax_apart && errors.iter().any(is_foreign_impl) {
        return Cause::SyntaxApart;
    }
    if savings.has_lean_tree && misses_part_of_the_tree(&errors, files) {
        return Cause::LeanTree;
    }
    let is_placed = errors.iter().any(|error| rustc_errors::is_placed(error, &files.translator));
    if is_placed || savings == Savings::default() { Cause::Specification } else { Cause::Unknown }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|it: char| !it.is_alphanumeric() && it != '_')
}

/// Whether one of `errors` may be about something that a lean tree lacks.
fn misses_part_of_the_tree(errors: &[Value], files: &ProgramFiles) -> bool {
    // A symbol's type lacks little, but that of a production, in its module, lacks everything.
    let (mut symbols, mut bare) = (HashSet::new(), HashSet::from(OMITTED));
    let trees = files.translator.iter().chain(&files.syntax).filter(|it| it.name == "tree.rs");
    for line in trees.flat_map(|file| file.text.lines()) {
        let mut words = words(line.trim_start());
        if let [Some("pub"), Some("struct" | "enum"), Some(name)] = [(); 3].map(|()| words.next()) {
            let names = if line.starts_with(' ') { &mut bare } else { &mut symbols };
            names.insert(name);
        }
    }
    let omitted_of_symbols = HashSet::from(OMITTED_OF_SYMBOLS);
    errors.iter().any(|error| {
        mentions(error, &bare) || mentions(error, &symbols) && mentions(error, &omitted_of_symbols)
    })
}

/// Whether rustc's own words in `message`, its labels or its notes have one of `names`.
fn mentions(message: &Value, names: &HashSet<&str>) -> bool {
    let list = |key: &str| message[key].as_array().into_iter().flatten();
    let texts = list("spans").map(|span| &span["label"]).chain([&message["message"]]);
    texts.filter_map(Value::as_str).flat_map(words).any(|word| names.contains(word))
        || list("children").any(|child| mentions(child, names))
}
