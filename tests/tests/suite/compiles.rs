//! Whatever `check` accepts generates Rust that compiles, tried on seeded random specifications.

mod attributes;
mod grammar;
mod names;

use std::collections::BTreeMap;

use fastrand::Rng;
use grammar::Notation;
use pleach_codegen::GeneratedFile;
use pleach_spec::model::Spec;
use pleach_spec::plan::visits::Strategy;
use pleach_spec::{Diagnostics, Sources, read};
use pleach_tests::{Workspace, seeds};

/// How many random texts may be refused in a row before the generator counts as broken.
const ATTEMPTS: usize = 200;

/// What `pass` makes of the specification in `text`, or the messages that refuse it.
fn accepted<T>(
    notation: &Notation,
    text: &str,
    pass: impl FnOnce(&Spec, &mut Diagnostics) -> Option<T>,
) -> Result<T, String> {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let file = sources.add(&format!("a.{}", notation.extension), text);
    let run = std::panic::AssertUnwindSafe(|| {
        read::read(file, &read::Options::default(), &mut sources, &mut diagnostics)
            .and_then(|spec| pass(&spec, &mut diagnostics))
    });
    let result = std::panic::catch_unwind(run).unwrap_or_else(|_| panic!("a panic on\n{text}"));
    let mut errors = diagnostics.into_sorted();
    errors.retain(|diagnostic| diagnostic.is_error());
    result.ok_or_else(|| format!("{text}\n{}", sources.render(&errors)))
}

/// The first success of `attempt`.
fn persist<T>(mut attempt: impl FnMut() -> Result<T, String>) -> T {
    let first = (1..ATTEMPTS).find_map(|_| attempt().ok());
    first.unwrap_or_else(|| attempt().unwrap_or_else(|last| panic!("all were refused:\n{last}")))
}

/// A random specification that `check` accepts, and its Rust.
fn translator(seed: u64, notation: &Notation) -> (String, Vec<GeneratedFile>) {
    let rng = &mut Rng::with_seed(seed);
    let strategy = if rng.u8(..4) == 0 { Strategy::OnDemand } else { Strategy::Scheduled };
    persist(|| {
        let mut text = notation.random(rng);
        if notation.extension == "pleach" {
            let syntax = accepted(notation, &text, pleach_spec::plan_syntax)?;
            text += &attributes::random(&syntax.tree, rng);
        }
        let files = accepted(notation, &text, |spec, diagnostics| {
            Some(pleach_codegen::generate(spec, &pleach_spec::plan(spec, strategy, diagnostics)?))
        })?;
        Ok((text, files))
    })
}

/// Compiles a translator for each seed, all in one call of rustc.
///
/// The seeds are a few of this run, and those that once showed a fault.
fn assert_compiles(notations: &[Notation], findings: &[u64]) {
    let workspace = Workspace::new();
    let mut texts = BTreeMap::new();
    for seed in seeds::many(0..10).chain(findings.iter().copied()) {
        let (text, files) = translator(seed, &notations[seed as usize % notations.len()]);
        for file in files {
            workspace.write(&format!("seed{seed}/{}", file.name), file.text);
        }
        texts.insert(format!("seed{seed}"), text);
    }
    workspace.write("all.rs", String::from_iter(texts.keys().map(|it| format!("pub mod {it};"))));
    let flags = workspace.pleach(&["rustc-flags"], "").stdout;
    let mut rustc = workspace.command("rustc");
    rustc.args(["all.rs", "--edition=2024", "--crate-type=lib", "--emit=metadata", "-Awarnings"]);
    let output = workspace.run(rustc.args(flags.lines()), "");
    texts.retain(|module, _| output.stderr.contains(&format!("--> {module}/")));
    let culprits = String::from_iter(texts.iter().map(|(seed, text)| format!("{seed}:\n{text}\n")));
    assert_eq!(output.status, 0, "{culprits}{}", output.stderr);
}

#[test]
fn random_attribute_grammars_compile() {
    assert_compiles(&[grammar::PLEACH], &[218, 451, 535, 853]);
}

#[test]
fn random_grammars_in_other_notations_compile() {
    assert_compiles(&grammar::OTHERS, &[140, 439]);
}
