//! Bottom-up parsers on seeded random grammars, against independent oracles.

mod canonical;
mod contextual;
mod earley;
mod generated;
mod grammar;
mod repair;
mod tuned;
mod unordered;

use fastrand::Rng;
use pleach_framework::{Diagnostic, Source};
use pleach_spec::interpret::{self, NodeId, Parsed, Value};
use pleach_spec::model::Spec;
use pleach_spec::{Diagnostics, Sources, Syntax, plan_syntax, read};
use pleach_tests::seeds;

use canonical::Canonical;
use grammar::{Grammar, Symbol, TERMINALS};

/// A specification whose syntax has been planned.
struct Language {
    spec: Spec,
    syntax: Syntax,
}

impl Language {
    /// The language of `text`, or the errors in it.
    fn new(text: &str) -> Result<Self, Vec<Diagnostic>> {
        let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
        let file = sources.add("test.pleach", text);
        let spec = read::read(file, &read::Options::default(), &mut sources, &mut diagnostics);
        let syntax = spec.as_ref().and_then(|spec| plan_syntax(spec, &mut diagnostics));
        let errors =
            || diagnostics.into_sorted().into_iter().filter(Diagnostic::is_error).collect();
        spec.zip(syntax).map(|(spec, syntax)| Language { spec, syntax }).ok_or_else(errors)
    }

    fn parse(&self, text: &str) -> Parsed {
        interpret::parse(&self.spec, &self.syntax, &Source::new("input", text))
    }

    /// The productions of a random grammar's tree, in the order in which they are reduced.
    fn reductions(&self, parsed: &Parsed, id: NodeId) -> Vec<usize> {
        let node = parsed.tree.node(id);
        let children = parsed.tree.values(node.fields).iter().flat_map(|value| match *value {
            Value::Node(child) => self.reductions(parsed, child),
            _ => Vec::new(),
        });
        let name = &self.syntax.tree.productions[node.production].name;
        children.chain([name[1..].parse().unwrap()]).collect()
    }
}

/// The text that `reductions` derive.
fn sentence(grammar: &Grammar, reductions: &[usize]) -> String {
    let mut phrases: Vec<String> = Vec::new();
    for &production in reductions {
        let parts = grammar.productions[production].1.iter().rev().map(|symbol| match *symbol {
            Symbol::Terminal(terminal) => terminal.to_string(),
            Symbol::Rule(_) => phrases.pop().unwrap(),
        });
        let phrase = parts.fold(String::new(), |after, part| part + &after);
        phrases.push(phrase);
    }
    phrases.concat()
}

/// What the caption of `error` lists, with `$` for the end.
fn listed(error: &Diagnostic) -> String {
    let caption = error.caption.as_deref().unwrap();
    let mut listed: String =
        TERMINALS.chars().filter(|it| caption.contains(&format!("`{it}`"))).collect();
    listed.extend(caption.contains("end of input").then_some('$'));
    listed
}

/// Checks the verdict, the first error, what it lists, the tree, and any report of ambiguity.
fn check_against_earley(grammar: &Grammar, language: &Language, input: &str) {
    let case = format!("{}on {input:?}", grammar.text());
    let parsed = language.parse(input);
    let root = parsed.root.unwrap_or_else(|| panic!("no tree: {case}"));
    let derived = sentence(grammar, &language.reductions(&parsed, root));
    let mut unexpected =
        parsed.diagnostics.iter().filter(|it| it.message.starts_with("unexpected"));
    match (earley::first_error(grammar, input), unexpected.next()) {
        (None, None) => {
            assert_eq!(derived, input, "{case}");
            let is_ambiguous = earley::derivations(grammar, input) > 1;
            assert_eq!(!parsed.diagnostics.is_empty(), is_ambiguous, "{case}");
        }
        (Some((at, viable)), Some(error)) => {
            assert_eq!((error.span.start as usize, listed(error)), (at, viable), "{case}");
            assert_eq!(earley::first_error(grammar, &derived), None, "{case}");
            assert!(!parsed.repairs.is_empty(), "{case}");
        }
        (oracle, error) => panic!("{oracle:?} but {error:?}: {case}"),
    }
}

fn check_random_grammars(is_glr: bool, count: usize) {
    let mut rng = Rng::with_seed(seeds::one(7));
    let languages = std::iter::repeat_with(|| {
        let grammar = Grammar { is_glr, ..Grammar::random(&mut rng) };
        // Explaining conflicts takes long, and `lr_acts_as_canonical_lr1` looks at that.
        if !is_glr {
            Canonical::new(&grammar)?;
        }
        let text = grammar.text();
        let language = Language::new(&text).unwrap_or_else(|errors| panic!("{text}{errors:#?}"));
        Some((language, grammar.inputs(&mut rng), grammar))
    });
    for (language, inputs, grammar) in languages.flatten().take(count) {
        for input in inputs {
            check_against_earley(&grammar, &language, &input);
        }
    }
}

#[test]
fn lr_agrees_with_earley() {
    check_random_grammars(false, 100);
}

#[test]
fn glr_agrees_with_earley() {
    check_random_grammars(true, 100);
}

/// Merging states must add no conflict, and must not change what precedence makes of one.
#[test]
fn lr_acts_as_canonical_lr1() {
    let mut rng = Rng::with_seed(seeds::one(11));
    let mut needing_splits = 0;
    for _ in 0..400 {
        let grammar =
            if rng.bool() { Grammar::random(&mut rng) } else { Grammar::contextual(&mut rng) };
        let grammar = grammar.with_precedence(&mut rng);
        let text = grammar.text();
        let (canonical, language) = match (Canonical::new(&grammar), Language::new(&text)) {
            (Some(canonical), language) if canonical.can_loop() => {
                let errors = language.err().unwrap_or_default();
                assert!(
                    errors.iter().any(|it| it.message.contains("for ever")),
                    "{text}{errors:#?}"
                );
                continue;
            }
            (Some(canonical), Ok(language)) => (canonical, language),
            (None, Err(errors)) => {
                let is_explained =
                    |it: &Diagnostic| it.code == Some("conflict") && it.notes.len() == 3;
                assert!(errors.iter().all(is_explained), "{text}{errors:#?}");
                continue;
            }
            (_, language) => panic!("{text}{:#?}", language.err()),
        };
        needing_splits += usize::from(canonical.merging_changes_actions());
        for input in grammar.inputs(&mut rng) {
            let parsed = language.parse(&input);
            let result = match parsed.diagnostics.first() {
                Some(error) => Err(error.span.start as usize),
                None => Ok(language.reductions(&parsed, parsed.root.unwrap())),
            };
            assert_eq!(result, canonical.parse(&input), "{text}on {input:?}");
        }
    }
    assert!(needing_splits >= 10, "only {needing_splits} grammars were beyond LALR(1)");
}
