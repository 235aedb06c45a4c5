//! Shows rustc's errors at the text of the specification that caused them.

use std::collections::HashSet;
use std::ops::Range;
use std::path::Path;
use std::process::Output;

use pleach_codegen::{GeneratedFile, SYNTAX_CRATE, role_use};
use pleach_framework::{Diagnostic, Span};
use serde_json::Value;

use super::sources::MODULE;
use crate::failure::Failure;
use crate::specification::Specification;

/// How many errors are quoted when none of them is the specification's.
const MAX_QUOTED: usize = 5;

/// Reports why rustc failed, from its JSON messages.
pub(super) fn report(
    output: &Output,
    files: &[GeneratedFile],
    specification: &mut Specification,
) -> Failure {
    let (mut placed, mut quoted) = (Vec::new(), Vec::new());
    for line in String::from_utf8_lossy(&output.stderr).lines() {
        match serde_json::from_str::<Value>(line) {
            Ok(message) if !text(&message["level"]).starts_with("error") => {}
            Ok(message) => match translate(&message, files) {
                Some(diagnostic) if specification.sources.file(diagnostic.span).is_library() => {
                    placed.push(blame_role_use(diagnostic, &message, files));
                }
                Some(diagnostic) => placed.push(diagnostic),
                None => quoted.push(text(&message["rendered"]).to_owned()),
            },
            Err(_) => quoted.push(format!("{line}\n")),
        }
    }
    // Beside errors in the user's code, those in generated code are its consequences.
    if placed.is_empty() {
        quoted.truncate(MAX_QUOTED);
        let hint = "`pleach generate` writes the code that these messages are about.";
        let (status, quoted) = (output.status, quoted.concat());
        return format!("rustc failed on the generated code ({status})\n{hint}\n\n{quoted}").into();
    }
    // A role's computation is compiled for each symbol that plays it, but is wrong only once.
    let mut seen = HashSet::new();
    placed.retain(|it| seen.insert((it.span, it.code.map_or(it.message.clone(), str::to_owned))));
    let _ = specification.run(|_, diagnostics| {
        placed.into_iter().for_each(|diagnostic| diagnostics.push(diagnostic));
        Some(())
    });
    Failure::Reported
}

/// Whether rustc's `error` can be shown at a place in the specification.
pub(super) fn is_placed(error: &Value, files: &[GeneratedFile]) -> bool {
    translate(error, files).is_some()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

fn list(value: &Value) -> impl Iterator<Item = &Value> + Clone {
    value.as_array().into_iter().flatten()
}

/// rustc's words, without the paths that only generated code has.
fn wording(value: &Value) -> String {
    let (module, syntax) = (format!("{MODULE}::"), format!("{SYNTAX_CRATE}::"));
    let prefixes = ["pleach_framework::", &module, &syntax, "evaluator::", "api::"];
    prefixes.iter().fold(text(value).to_owned(), |words, prefix| words.replace(prefix, ""))
}

/// The text of the specification behind one of rustc's spans, or behind the macro call that made it.
fn origin(span: &Value, files: &[GeneratedFile]) -> Option<Span> {
    generated_places(span, files).find_map(|(file, range)| file.origin(range))
}

/// Where one of rustc's spans lies in generated code, and then the macro calls that made it.
fn generated_places<'a>(
    span: &'a Value,
    files: &'a [GeneratedFile],
) -> impl Iterator<Item = (&'a GeneratedFile, Range<usize>)> {
    let calls = std::iter::successors(Some(span), |span| span["expansion"].get("span"));
    calls.filter_map(move |span| {
        let name = Path::new(text(&span["file_name"])).strip_prefix(MODULE).ok()?;
        let file = files.iter().find(|file| Path::new(&file.name) == name)?;
        let (start, end) = (span["byte_start"].as_u64()?, span["byte_end"].as_u64()?);
        Some((file, start as usize..end as usize))
    })
}

/// Moves an error in the library's code to the `is Role` that brought that code in.
fn blame_role_use(mut error: Diagnostic, message: &Value, files: &[GeneratedFile]) -> Diagnostic {
    let mut spans = Vec::from_iter(list(&message["spans"]));
    spans.sort_by_key(|span| span["is_primary"] != true);
    let mut places = spans.into_iter().flat_map(|span| generated_places(span, files));
    let Some(used) = places.find_map(|(file, range)| role_use(file, range.start)) else {
        return error;
    };
    let in_library = std::mem::replace(&mut error.span, used);
    let caption = error.caption.take().unwrap_or_else(|| "this code of the library".to_owned());
    error.label(in_library, caption).caption("the library's role does not compile for this use")
}

fn translate(message: &Value, files: &[GeneratedFile]) -> Option<Diagnostic> {
    let (spans, children) = (list(&message["spans"]), list(&message["children"]));
    let primaries = spans.clone().filter(|span| span["is_primary"] == true);
    let related = children.clone().flat_map(|child| list(&child["spans"]));
    let place =
        primaries.clone().chain(spans.clone()).chain(related).find_map(|it| origin(it, files))?;

    let mut diagnostic = Diagnostic::error(place, wording(&message["message"]));
    // The command ends right after this, so the few codes may as well be kept for good.
    diagnostic.code = message["code"]["code"].as_str().map(|code| &*code.to_owned().leak());
    let labelled = |span: &&Value| !text(&span["label"]).is_empty();
    let captioned = primaries.clone().find(labelled);
    diagnostic.caption = captioned.map(|span| wording(&span["label"]));
    for span in spans.filter(labelled).filter(|span| Some(*span) != captioned) {
        if let Some(at) = origin(span, files).filter(|at| *at != place) {
            diagnostic = diagnostic.label(at, wording(&span["label"]));
        }
    }
    for child in children {
        diagnostic = add_child(diagnostic, child, files);
    }
    Some(diagnostic)
}

/// Adds a note or a help, unless it is about generated code.
fn add_child(diagnostic: Diagnostic, child: &Value, files: &[GeneratedFile]) -> Diagnostic {
    let mut words = wording(&child["message"]);
    let spans: Vec<&Value> = list(&child["spans"]).collect();
    let place = spans.iter().find_map(|span| origin(span, files));
    if let [span] = spans[..]
        && !text(&span["suggested_replacement"]).trim().is_empty()
    {
        words += &format!(": `{}`", text(&span["suggested_replacement"]).trim());
    }
    match (place, text(&child["level"])) {
        (None, _) if !spans.is_empty() => diagnostic,
        (_, "help") if diagnostic.help.is_none() => diagnostic.help(words),
        (Some(at), "note") if at != diagnostic.span => diagnostic.label(at, words),
        (_, "note") => diagnostic.note(words),
        _ => diagnostic,
    }
}
