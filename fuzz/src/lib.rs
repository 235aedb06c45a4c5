//! What the targets share: a specification taken through every pass, or an input through a translator.

use std::{io};
use std::path::{PathBuf};

use pleach_framework::{Diagnostic, Files, Outcome, Renderer, Source};
use pleach_spec::interpret::{Format, Printer};
use pleach_spec::plan::visits::{Strategy};
use pleach_spec::{Diagnostics, Language, Sources, read};

/// Reads, checks and generates a specification, and parses an input with it.
///
/// Zero bytes cut `data` into the text of `a.EXTENSION` for each of `extensions`, and then the
/// input. Reading starts at the first file.
pub fn exercise(extensions: &[&str], data: &[u8]) {
    let mut parts = data.splitn(extensions.len() + 1, |&byte| byte == 0);
    let mut next = || Source::decode("input", parts.next().unwrap_or_default().to_vec());
    let path = |extension| PathBuf::from(format!("absent/a.{extension}"));
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    for extension in extensions {
        sources.overlay(&path(extension), next().text());
    }
    let file = sources.load(&path(&extensions[0])).expect("an overlay is readable");
    let planned = Language::read(file, &read::Options::default(), &mut sources, &mut diagnostics)
        .and_then(|spec| {
            spec.plan(Strategy::default(), &mut diagnostics).map(|plan| (spec, plan))
        });
    assert_eq!(planned.is_none(), diagnostics.has_errors(), "a refusal, and only that, has errors");
    show(&diagnostics.into_sorted(), &sources);
    let Some((spec, plan)) = planned else { return };
    pleach_codegen::generate_language(&spec, &plan);

    let input = next();
    let parsed = plan.parse(&input);
    show(&parsed.diagnostics, &input);
    if let Some(root) = parsed.root {
        let printer =
            Printer { grammar: &plan.syntax.tree, tree: &parsed.tree, text: input.text() };
        printer.write(root, Format::Json, &mut io::sink()).expect("a sink takes anything");
    }
}

/// Runs a generated translator on `data`.
pub fn translate(translator: fn(&Source) -> Outcome, data: &[u8]) -> Outcome {
    let source = Source::decode("input", data.to_vec());
    let outcome = translator(&source);
    check_output(outcome.bytes(), &outcome.diagnostics);
    show(&outcome.diagnostics, &source);
    outcome
}

/// Checks that an input with an error has no output.
pub fn check_output(output: &[u8], diagnostics: &[Diagnostic]) {
    let has_errors = diagnostics.iter().any(Diagnostic::is_error);
    assert!(output.is_empty() || !has_errors, "an input with an error has given output");
}

/// Checks that the first few of `diagnostics` are shown with a position.
pub fn show(diagnostics: &[Diagnostic], files: &dyn Files) {
    for diagnostic in diagnostics.iter().take(5) {
        let text = Renderer::default().render(diagnostic, files);
        assert!(text.contains("--> "), "this message has no position:\n{text}");
    }
}
