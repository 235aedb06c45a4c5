//! Properties of the top-down parsers.

mod damage;
mod derivations;
mod large;
mod notations;
mod oracle;

use fastrand::Rng;
use notations::Notation;
use oracle::{Expr, Generator, Node};
use pleach_framework::Source;
use pleach_spec::interpret::{self, NodeId, Parsed, Value};
use pleach_spec::model::Spec;
use pleach_spec::{Diagnostics, Sources, Syntax, read, tinman};
use pleach_tests::seeds;

/// A planned grammar.
struct Planned {
    spec: Spec,
    syntax: Syntax,
}

impl Planned {
    /// The grammar in `text`, or its messages.
    fn new(name: &str, text: &str) -> Result<Self, String> {
        let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
        let file = sources.add(name, text);
        let planned = read::read(file, &read::Options::default(), &mut sources, &mut diagnostics)
            .and_then(|spec| Some((pleach_spec::plan_syntax(&spec, &mut diagnostics)?, spec)));
        let messages = sources.render(&diagnostics.into_sorted());
        match planned {
            Some((syntax, spec)) => Ok(Planned { spec, syntax }),
            None => Err(messages),
        }
    }

    fn parse(&self, text: &str) -> Parsed {
        interpret::parse(&self.spec, &self.syntax, &Source::verbatim("input", text))
    }

    /// The nodes of written rules at and below `id`, without those that were made for groups.
    fn nodes(&self, parsed: &Parsed, id: NodeId) -> Vec<Node> {
        let (tree, grammar) = (&parsed.tree, &self.syntax.tree);
        let node = tree.node(id);
        let mut children = Vec::new();
        for value in tree.values(node.fields) {
            let elements = match *value {
                Value::List(elements) => tree.values(elements),
                _ => std::slice::from_ref(value),
            };
            for element in elements {
                if let Value::Node(child) = *element {
                    children.extend(self.nodes(parsed, child));
                }
            }
        }
        let symbol = &grammar.symbols[grammar.productions[node.production].symbol];
        if symbol.is_anonymous {
            return children;
        }
        vec![Node::new(&symbol.name, node.span.range(), children)]
    }
}

fn node_of(node: tinman::Node) -> Node {
    Node::new(node.name(), node.span().range(), node.children().map(node_of).collect())
}

/// Texts that the grammar is likely to match, and some that are slightly wrong.
fn inputs(rules: &[Expr], rng: &mut Rng) -> Vec<String> {
    (0..12).map(|_| oracle::sample(rules, rng)).collect()
}

#[test]
fn tinman_agrees_with_the_oracle_and_so_does_its_printed_form() {
    let (mut matches, mut recursive) = (0, 0);
    for seed in seeds::many(0..500) {
        let mut rng = Rng::with_seed(seed);
        let rules = Generator::rules(Notation::Tinman, &mut rng);
        let text = Notation::Tinman.grammar(&rules);
        let load = |text: &str| tinman::Grammar::new(text).unwrap_or_else(|it| panic!("{it}"));
        let (first, again) = (load(&text), load(&load(&text).to_string()));
        assert_eq!(first.to_string(), again.to_string(), "{text}");
        recursive += usize::from(first.left_recursive().count() > 0);
        for input in inputs(&rules, &mut rng) {
            let Some(expected) = oracle::parse(&rules, &input, false) else { continue };
            matches += usize::from(expected.is_ok());
            for grammar in [&first, &again] {
                let actual = (grammar.parse(&input).map(|ast| node_of(ast.root())))
                    .map_err(|error| error.diagnostics()[0].span.start as usize);
                assert_eq!(actual, expected, "seed {seed}, {input:?}:\n{grammar}");
            }
        }
    }
    assert!(matches > 1000 && recursive > 50, "{matches} matches, {recursive} left-recursive");
}

/// Compares trees in which each call of a rule is a node.
fn productions_agree_with_the_oracle(notation: Notation, file: &str) {
    let mut matches = 0;
    for seed in seeds::many(0..400) {
        let mut rng = Rng::with_seed(seed);
        let rules = Generator::rules(notation, &mut rng);
        let text = notation.grammar(&rules);
        let planned = match Planned::new(file, &text) {
            Ok(planned) => planned,
            Err(messages) => {
                let mut errors = messages.lines().filter(|line| line.starts_with("error"));
                assert!(errors.all(|it| it.contains("no text matches")), "{text}\n{messages}");
                continue;
            }
        };
        for input in inputs(&rules, &mut rng) {
            let Some(expected) = oracle::parse(&rules, &input, true) else { continue };
            let parsed = planned.parse(&input);
            let actual = match parsed.root {
                Some(root) => Ok(planned.nodes(&parsed, root).remove(0)),
                None => Err(parsed.diagnostics[0].span.start as usize),
            };
            matches += usize::from(expected.is_ok());
            assert_eq!(actual, expected, "seed {seed}, {input:?}:\n{text}");
        }
    }
    assert!(matches > 800, "only {matches} matches");
}

#[test]
fn javapeg_agrees_with_the_oracle() {
    productions_agree_with_the_oracle(Notation::JavaPeg, "a.peg");
}

#[test]
fn pleach_agrees_with_the_oracle() {
    productions_agree_with_the_oracle(Notation::Pleach, "a.pleach");
}

#[test]
fn a_program_loads_a_grammar_picks_a_rule_and_prints_it_back() -> Result<(), tinman::Error> {
    let grammar = tinman::Grammar::new("sum:=number!>(#'+'#number)+; number:={N:'0'..'9'+};")?;

    let ast = grammar.parse("1 + 23")?;
    assert_eq!(ast.root().name(), "sum");
    assert_eq!(Vec::from_iter(ast.root().children().map(|node| node.text())), ["1", "23"]);

    let number = grammar.rule("number").expect("the grammar has this rule");
    assert_eq!(number.parse("7")?.to_string(), "Node::N 1:1-1:2\n  text: \"7\" 1:1\n");
    assert!(number.parse("1 + 23").unwrap_err().to_string().contains("<input>:1:2"));

    let source = "sum := number !> (# '+' # number)+ ;\nnumber := { N : '0'..'9'+ } ;\n";
    assert_eq!(grammar.to_string(), source);

    assert!(grammar.rule("product").is_none());
    assert_eq!(grammar.left_recursive().count(), 0);
    let error = tinman::Grammar::new("a := b ;").unwrap_err();
    assert!(error.to_string().contains("there is no rule `b`"), "{error}");
    Ok(())
}

#[test]
fn the_grammar_on_the_page_of_tinman_parses_its_own_rules() {
    let Some(notations) = pleach_tests::shared("notations") else { return };
    let page = std::fs::read_to_string(notations.join("tinman-grammar.txt")).unwrap();
    let start = page.find("grammar       :=").unwrap();
    let text = &page[start..page.find("The above grammar").unwrap()];
    let grammar = tinman::Grammar::new(text).unwrap();
    // As printed it has no trims, so it takes only rules that need no blanks.
    let needs_none =
        |rule: &&str| ["hexdigit", "number", "digit"].iter().any(|it| rule.starts_with(it));
    let rules: String = text.lines().filter(needs_none).flat_map(str::split_whitespace).collect();
    let ast = grammar.parse(&rules).unwrap();
    let names = Vec::from_iter(ast.root().children().map(|node| node.name()));
    assert_eq!(names, ["rule-choice", "rule-repeat", "char-range"]);
}
