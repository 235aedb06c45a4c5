//! The generated parser against the interpreter: equal trees, and equal errors.

use std::fmt::Write;

use fastrand::Rng;
use pleach_spec::interpret::{NodeId, Parsed, Value};
use pleach_tests::{Workspace, seeds};

use super::Language;
use super::grammar::{Grammar, Symbol};

/// The first letter of an input selects its grammar, so that many share one call of rustc.
const SELECTORS: &str = "ABCDEFGHIJKLMNOP";

const HOST: &str = r#"fn main() {
    for line in std::io::stdin().lines() {
        let outcome = generated::translate(&pleach_framework::Source::new("input", &line.unwrap()));
        println!("{} {:?}", outcome.output, outcome.diagnostics);
    }
}
"#;

/// The rules of `grammar` under the name `prefix`, each with a computation that shows its node.
fn rules(grammar: &Grammar, prefix: char) -> String {
    let mut text = String::new();
    for rule in 0..grammar.rules() {
        writeln!(text, "syn {prefix}{rule}.shown: String;").unwrap();
    }
    for (index, (lhs, rhs)) in grammar.productions.iter().enumerate() {
        let (mut words, mut children) = (String::new(), String::new());
        for (place, symbol) in rhs.iter().enumerate() {
            match symbol {
                Symbol::Terminal(terminal) => write!(words, " '{terminal}'").unwrap(),
                Symbol::Rule(rule) => {
                    write!(words, " c{place}={prefix}{rule}").unwrap();
                    write!(children, "{{c{place}.shown}}").unwrap();
                }
            }
        }
        writeln!(
            text,
            "{prefix}{lhs} : @@P{index}{words};\nrule {prefix}{lhs}::P{index} {{\n    \
             self.shown = format!(\"P{index}@{{:?}}({children})\", self.span.range());\n}}"
        )
        .unwrap();
    }
    text
}

/// What the computations of [`rules`] make of a node.
fn shown(language: &Language, parsed: &Parsed, id: NodeId) -> String {
    let node = parsed.tree.node(id);
    let children = parsed.tree.values(node.fields).iter().filter_map(|value| match *value {
        Value::Node(child) => Some(shown(language, parsed, child)),
        _ => None,
    });
    let children: String = children.collect();
    match &language.syntax.tree.productions[node.production].name {
        name if name.starts_with("Select") => children,
        name => format!("{name}@{:?}({children})", node.span.range()),
    }
}

fn check_random_grammars(is_glr: bool) {
    let mut rng = Rng::with_seed(seeds::one(13));
    let mut text = String::from(if is_glr { "parser glr;\n" } else { "" });
    text.push_str("start All;\noutput_despite_errors;\n");
    let (mut inputs, mut grammars) = (Vec::new(), Vec::new());
    for selector in SELECTORS.chars() {
        let grammar = std::iter::repeat_with(|| Grammar::random(&mut rng))
            .find(|it| it.productions.len() > 3 && Language::new(&it.text()).is_err() == is_glr)
            .unwrap();
        writeln!(text, "All : @@Select{selector} '{selector}' inner={selector}0;").unwrap();
        writeln!(text, "rule Select{selector} {{ print!(\"{{inner.shown}}\"); }}").unwrap();
        text.push_str(&rules(&grammar, selector));
        inputs.extend(grammar.inputs(&mut rng).iter().map(|input| format!("{selector}{input}")));
        grammars.push((selector, grammar));
    }
    let language = Language::new(&text).unwrap();
    // Most sentences of a grammar with conflicts are ambiguous, so it may take more to find sound ones.
    let is_sound = |input: &&String| language.parse(input).diagnostics.is_empty();
    for (selector, grammar) in grammars.iter().cycle().take(10 * grammars.len()) {
        if inputs.iter().filter(is_sound).count() >= 20 {
            break;
        }
        inputs.extend(grammar.inputs(&mut rng).iter().map(|input| format!("{selector}{input}")));
    }
    let workspace = Workspace::new();
    workspace.write("all.pleach", &text).write("main.rs", HOST);
    let output = workspace.host("all.pleach", "main.rs", &[], inputs.join("\n"));
    assert_eq!(output.stdout.lines().count(), inputs.len(), "{}", output.stderr);
    let mut faulty = 0;
    for (input, generated) in inputs.iter().zip(output.stdout.lines()) {
        let mut parsed = language.parse(input);
        parsed.diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
        let tree = shown(&language, &parsed, parsed.root.unwrap());
        assert_eq!(generated, format!("{tree} {:?}", parsed.diagnostics), "on {input:?}");
        faulty += usize::from(!parsed.diagnostics.is_empty());
    }
    assert!(faulty >= 20 && inputs.len() - faulty >= 20, "{faulty} of {}", inputs.len());
}

#[test]
fn lr_agrees_with_the_interpreter() {
    check_random_grammars(false);
}

#[test]
fn glr_agrees_with_the_interpreter() {
    check_random_grammars(true);
}
