//! How well errors are repaired: seeded one-token mutations of valid Oberon-0 programs.

use fastrand::Rng;
use pleach_framework::scan::{END, Tokens};
use pleach_spec::Engine;
use pleach_tests::seeds;

use super::Language;

const SYNTAX: &str = include_str!("../../../../examples/oberon0/syntax.pleach");
const PROGRAMS: [&str; 2] =
    [include_str!("programs/sort.ob"), include_str!("programs/calendar.ob")];

fn tokens<'a>(language: &Language, text: &'a str) -> Vec<&'a str> {
    let Engine::BottomUp(engine) = &language.syntax.engine else { unreachable!() };
    let mut tokens = engine.scanner.tokens(text);
    let lexemes = std::iter::repeat_with(|| tokens.next()).take_while(|it| it.terminal != END);
    lexemes.map(|lexeme| &text[lexeme.span.range()]).collect()
}

/// Deletes, inserts or replaces one token until `count` mutants are broken, and checks the shares
/// that are repaired without skipping more than three tokens anywhere, and that have one error.
fn check_mutants(programs: &[&str], count: usize) {
    let language = Language::new(SYNTAX).unwrap();
    let programs: Vec<_> = programs.iter().map(|text| tokens(&language, text)).collect();
    for program in &programs {
        assert_eq!(language.parse(&program.join(" ")).diagnostics, []);
    }
    let mut vocabulary = programs.concat();
    vocabulary.retain(|token| {
        token.len() == 1 || !token.contains(|it: char| it.is_lowercase() || it.is_numeric())
    });
    vocabulary.sort_unstable();
    vocabulary.dedup();
    let mut rng = Rng::with_seed(seeds::one(5));
    let mutants = std::iter::repeat_with(|| {
        let mut program = rng.choice(&programs).unwrap().clone();
        let (at, token) = (rng.usize(..program.len()), *rng.choice(&vocabulary).unwrap());
        match rng.u8(..3) {
            0 => drop(program.remove(at)),
            1 => program.insert(at, token),
            _ => program[at] = token,
        }
        let text = program.join(" ");
        (language.parse(&text), text)
    });
    let (mut repaired, mut single) = (0, 0);
    for (parsed, text) in mutants.filter(|(parsed, _)| !parsed.diagnostics.is_empty()).take(count) {
        assert!(parsed.root.is_some(), "no tree for {text}");
        let lost = parsed.repairs.iter().map(|span| tokens(&language, &text[span.range()]).len());
        repaired += usize::from(lost.max() <= Some(3));
        single += usize::from(parsed.diagnostics.len() == 1);
    }
    let figures = format!("of {count}: {repaired} repaired, {single} with one error");
    println!("{figures}");
    // The README counts the mutants of the usual seed. Among others, a few may go wrong.
    let least = if seeds::one(0) == 0 { count } else { count * 99 / 100 };
    assert!(repaired >= least && single >= least, "{figures}");
}

#[test]
fn mutants_of_our_programs() {
    check_mutants(&PROGRAMS, 1000);
}

#[test]
fn mutants_of_the_challenge_suite() {
    let Some(suite) = pleach_tests::shared("oberon0/suite") else {
        return eprintln!("skipped: there is no ../shared/oberon0/suite");
    };
    let rows = std::fs::read_to_string(suite.join("expected.tsv")).unwrap();
    let paths = rows
        .lines()
        .filter_map(|row| row.split('\t').next())
        .filter(|it| it.starts_with("positive"));
    let programs: Vec<_> =
        paths.map(|path| std::fs::read_to_string(suite.join(path)).unwrap()).collect();
    check_mutants(&Vec::from_iter(programs.iter().map(String::as_str)), 1000);
}
