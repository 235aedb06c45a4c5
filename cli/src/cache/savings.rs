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
/// What a lean tree lacks, besides traits and methods of its own types.
const OMITTED: &[&str] = &["visit", "Visitor"];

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
    if savings.has_lean_tree {
        let names = names_of_the_tree(files);
        if errors.iter().any(|error| mentions(error, &names)) {
            return Cause::LeanTree;
        }
    }
    let is_placed = errors.iter().any(|error| rustc_errors::is_placed(error, &files.translator));
    if is_placed || savings == Savings::default() { Cause::Specification } else { Cause::Unknown }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|it: char| !it.is_alphanumeric() && it != '_')
}

fn names_of_the_tree(files: &ProgramFiles) -> HashSet<&str> {
    let trees = files.translator.iter().chain(&files.syntax).filter(|it| it.name == "tree.rs");
    let lines = trees.flat_map(|file| file.text.lines()).map(str::trim_start);
    let declared = lines.filter_map(|line| {
        words(line.strip_prefix("pub struct ").or_else(|| line.strip_prefix("pub enum "))?).next()
    });
    declared.chain(OMITTED.iter().copied()).collect()
}

/// Whether rustc's own words in `message`, its labels or its notes have one of `names`.
fn mentions(message: &Value, names: &HashSet<&str>) -> bool {
    let list = |key: &str| message[key].as_array().into_iter().flatten();
    let texts = list("spans").map(|span| &span["label"]).chain([&message["message"]]);
    texts.filter_map(Value::as_str).flat_map(words).any(|word| names.contains(word))
        || list("children").any(|child| mentions(child, names))
}
