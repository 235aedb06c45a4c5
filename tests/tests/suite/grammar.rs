//! Properties of lowering and mapping.

mod ebnf;

use std::collections::BTreeSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use ebnf::{
    Expr, Generator, Language, choices_language, choices_text, concatenate, sentence, solve,
};
use fastrand::Rng;
use pleach_spec::bnf::{Bnf, Build, Element, Production, Symbol, TerminalKind, ValueType};
use pleach_spec::model::Algorithm;
use pleach_spec::tree::{Count, FieldKind, TreeGrammar};
use pleach_spec::{Diagnostics, Sources, map, plan, read};
use pleach_tests::{Workspace, seeds};

/// The grammars of the specification in `text`, or its messages.
fn lower(name: &str, text: &str) -> Result<(TreeGrammar, Bnf), String> {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let file = sources.add(name, text);
    read::read(file, &read::Options::default(), &mut sources, &mut diagnostics)
        .and_then(|spec| map::lower_and_map(&spec, &mut diagnostics))
        .ok_or_else(|| sources.render(&diagnostics.into_sorted()))
}

fn lower_rules(rules: &str) -> Result<(TreeGrammar, Bnf), String> {
    lower("a.pleach", &format!("token A = /a/;\n{rules}"))
}

/// The short sentences of a plain grammar, with the first letter of each token's name.
fn language(bnf: &Bnf) -> Language {
    let languages = solve(bnf.nonterminals.len(), |index, known| {
        let sequence = |production: &Production| {
            production.rhs.iter().fold(sentence(""), |all, symbol| match *symbol {
                Symbol::Nonterminal(inner) => concatenate(&all, &known[inner.index()]),
                Symbol::Terminal(terminal) => {
                    let name = bnf.terminals[terminal].name.trim_matches('\'').to_lowercase();
                    concatenate(&all, &sentence(&name[..1]))
                }
            })
        };
        let productions = bnf.nonterminals[index].productions.iter();
        productions.flat_map(|&id| sequence(&bnf.productions[id])).collect()
    });
    languages[bnf.starts[0].index()].clone()
}

/// Checks that builds have the types that they must have, and notes the values that they use.
struct BuildCheck<'a> {
    tree: &'a TreeGrammar,
    bnf: &'a Bnf,
    production: &'a Production,
    used: BTreeSet<(usize, usize)>,
}

impl BuildCheck<'_> {
    fn yields(&self, position: usize) -> Vec<ValueType> {
        match self.production.rhs[position] {
            Symbol::Nonterminal(inner) => self.bnf.nonterminals[inner].yields.clone(),
            Symbol::Terminal(terminal) => {
                let element = Element::Token(self.bnf.terminals[terminal].value.clone());
                vec![ValueType { element, count: Count::One }]
            }
        }
    }

    /// How many of `element` the build makes.
    fn count(&mut self, build: &Build, element: &Element) -> Count {
        match build {
            &Build::Take { position, value } => {
                assert!(self.used.insert((position, value)), "a value is used twice");
                let taken = &self.yields(position)[value];
                assert_eq!(taken.element, *element);
                taken.count
            }
            Build::Marker(_) => {
                assert_eq!(*element, Element::Marker);
                Count::One
            }
            Build::None => Count::Optional,
            Build::Some(inner) => {
                assert_eq!(self.count(inner, element), Count::One);
                Count::Optional
            }
            Build::List(parts) => {
                parts.iter().for_each(|part| _ = self.count(part, element));
                Count::Many
            }
            Build::Node { production, fields, .. } => {
                let production = &self.tree.productions[*production];
                assert_eq!(*element, Element::Node(production.symbol));
                assert_eq!(fields.len(), production.fields.len());
                for (build, field) in fields.iter().zip(&production.fields) {
                    let element = match &field.kind {
                        FieldKind::Node(symbol) => Element::Node(*symbol),
                        FieldKind::Token { value, .. } => Element::Token(value.clone()),
                        FieldKind::Marker => Element::Marker,
                    };
                    assert_eq!(self.count(build, &element), field.count);
                }
                Count::One
            }
        }
    }
}

/// Each production makes values of the right types, and drops nothing but literals.
fn check_builds(tree: &TreeGrammar, bnf: &Bnf) {
    for production in &bnf.productions {
        let mut check = BuildCheck { tree, bnf, production, used: BTreeSet::new() };
        let yields = &bnf.nonterminals[production.lhs].yields;
        assert_eq!(production.builds.len(), yields.len());
        for (build, wanted) in production.builds.iter().zip(yields) {
            assert_eq!(check.count(build, &wanted.element), wanted.count);
        }
        for (position, symbol) in production.rhs.iter().enumerate() {
            let is_literal = matches!(*symbol, Symbol::Terminal(terminal)
                if matches!(bnf.terminals[terminal].kind, TerminalKind::Literal(_)));
            let values = 0..check.yields(position).len();
            assert!(is_literal || values.into_iter().all(|v| check.used.contains(&(position, v))));
        }
    }
}

fn random_rules(seed: u64) -> Vec<Vec<Vec<Expr>>> {
    let mut generator = Generator { rng: Rng::with_seed(seed), rules: 3, labels: 0 };
    let (depth, longest) = if seed.is_multiple_of(3) { (1, 9) } else { (3, 3) };
    (0..generator.rules).map(|_| generator.choices(depth, longest)).collect()
}

fn rules_text(rules: &[Vec<Vec<Expr>>], text: impl Fn(&[Vec<Expr>]) -> String) -> String {
    rules.iter().enumerate().map(|(index, rule)| format!("R{index} : {} ;\n", text(rule))).collect()
}

#[test]
fn lowering_keeps_the_language_and_every_value() {
    const SEEDS: u64 = 150;
    let mut compared = 0;
    for seed in seeds::many(0..SEEDS) {
        let rules = random_rules(seed);
        let expected = solve(rules.len(), |index, known| choices_language(&rules[index], known));
        // Neither a class nor a list may change the language.
        let mapping =
            ["", "", "map E = R0 R1;", "rule L: R1 ::= listof A | R2 {}"][seed as usize % 4];
        let text = rules_text(&rules, choices_text) + mapping;
        println!("seed {seed}:\n{text}");
        match lower_rules(&text) {
            Ok((tree, bnf)) => {
                check_builds(&tree, &bnf);
                assert_eq!(language(&bnf), expected[0]);
                compared += 1;
            }
            Err(messages) if messages.contains("no text matches") => {
                assert!(expected.iter().any(Language::is_empty), "{messages}");
            }
            Err(messages) => assert!(messages.contains("is no element of"), "{messages}"),
        }
    }
    assert!(compared > SEEDS / 2, "only {compared} grammars were compared");
}

/// The productions of `bnf`, with each helper named after its productions, so that copies are one.
///
/// Two productions that end alike share a helper for their rest, unless their markers make it build
/// different values. A copy causes no conflict, as it ends where its production ends anyway.
fn productions_up_to_copies(bnf: &Bnf) -> BTreeSet<String> {
    let name = |symbol: Symbol, digests: &[u64]| match symbol {
        Symbol::Nonterminal(id) if bnf.nonterminals[id].is_helper => {
            format!("helper_{:x}", digests[id.index()])
        }
        _ => bnf.symbol_name(symbol).to_owned(),
    };
    let body = |production: &Production, digests: &[u64]| {
        Vec::from_iter(production.rhs.iter().map(|&symbol| name(symbol, digests))).join(" ")
    };
    // Each round looks one level deeper, and no helper of these grammars is nested so far.
    let mut digests = vec![0; bnf.nonterminals.len()];
    for _ in 0..30 {
        digests = Vec::from_iter(bnf.nonterminals.iter().map(|rule| {
            let bodies = rule.productions.iter().map(|&id| body(&bnf.productions[id], &digests));
            BuildHasherDefault::<DefaultHasher>::default().hash_one(BTreeSet::from_iter(bodies))
        }));
    }
    let text = |production: &Production| {
        let lhs = name(Symbol::Nonterminal(production.lhs), &digests);
        format!("{lhs} : {}", body(production, &digests))
    };
    bnf.productions.iter().map(text).collect()
}

#[test]
fn a_marker_may_copy_a_helper_but_causes_no_conflict() {
    let lowered = |marker: &str| {
        let options = "'a'? 'b'? 'c'? 'd'? 'e'?";
        let rules = format!(
            "S : P 'y' | Q 'z' ; P : {options} 'x' ; Q : @@Marked {options} {marker} 'x' ;"
        );
        lower_rules(&rules).unwrap().1
    };
    let (plain, marked) = (lowered(""), lowered("@m"));
    assert_eq!(marked.nonterminals.len(), plain.nonterminals.len() + 1);
    assert_eq!(productions_up_to_copies(&marked), productions_up_to_copies(&plain));
    assert!(plan::lr::plan(&marked, Algorithm::Lr, &mut Diagnostics::default()).is_some());
}

#[test]
fn markers_change_no_production() {
    for rules in seeds::many(0..100).map(random_rules) {
        let named = |marks: bool| {
            rules_text(&rules, |choices| {
                let alternative = |(index, items): (usize, &Vec<Expr>)| {
                    let marker = |place| if marks { format!(" @m{place}") } else { String::new() };
                    let items = items.iter().enumerate();
                    let items: String =
                        items.map(|(at, e)| format!(" {}{}", e.text(), marker(at + 1))).collect();
                    format!("@@P{index}{}{items} 'x'", marker(0))
                };
                choices.iter().enumerate().map(alternative).collect::<Vec<_>>().join(" | ")
            })
        };
        let shown = |marks| {
            let (tree, bnf) = lower_rules(&named(marks)).ok()?;
            check_builds(&tree, &bnf);
            Some(productions_up_to_copies(&bnf))
        };
        assert_eq!(shown(true), shown(false), "{}", named(true));
    }
}

#[test]
fn options_cause_no_conflict_that_multiplying_out_avoids() {
    let is_lr = |rules: &str| {
        let (_, bnf) = lower_rules(rules).unwrap();
        plan::lr::plan(&bnf, Algorithm::Lr, &mut Diagnostics::default()).is_some()
    };
    let mut free = 0;
    for seed in seeds::many(0..30) {
        let mut rng = Rng::with_seed(seed);
        let (mut written, mut multiplied) = (Vec::new(), Vec::new());
        for name in ["P", "Q"] {
            let (mut text, mut products) = (format!("@@{name}"), vec![String::new()]);
            // Both productions share a prefix of any length before they part.
            for letter in 'b'..='h' {
                let is_optional = rng.u8(..6) > 0;
                text += &format!(" '{letter}'{}", if is_optional { "?" } else { "" });
                let longer: Vec<_> =
                    products.iter().map(|one| format!("{one} '{letter}'")).collect();
                products.retain(|_| is_optional);
                products.extend(longer);
            }
            let end = ['x', 'y', 'z'][rng.usize(..3)];
            written.push(format!("{text} '{end}'"));
            let numbered = products.iter().enumerate();
            multiplied.extend(numbered.map(|(n, one)| format!("@@{name}{n} {one} '{end}'")));
        }
        let [written, multiplied] =
            [written, multiplied].map(|all| format!("S : {} ;", all.join(" | ")));
        let expected = is_lr(&multiplied);
        assert_eq!(is_lr(&written), expected, "{written}");
        free += usize::from(expected);
    }
    assert!((10..30).contains(&free), "{free} grammars were free of conflicts");
}

#[test]
fn forty_options_make_few_productions() {
    let options: String = (0..40).map(|n| format!(" ('k{n}' v{n}=A)?")).collect();
    let (tree, bnf) = lower_rules(&format!("S : {options} ;")).unwrap();
    check_builds(&tree, &bnf);
    assert_eq!(tree.productions.len(), 1);
    assert!(bnf.productions.len() <= 200, "{}", bnf.productions.len());
}

#[test]
fn anglr_cardinalities_match_the_plain_grammar() {
    let spellings = [
        "e : s ; s : m | s '+' m | s '-' m ; m : u | m '*' u ; u : N | '(' e ')' ;",
        "e : s ; s : m + ['+'] | m + ['-'] ; m : u + ['*'] ; u : N | '(' e ')' ;",
        "e : s ; s : m + ['+'] ; m : u ~+ ['*'] ; s : m + ['-'] ; u : N | '(' e ')' ;",
        "e : (:s: (:m: (:u: N | '(' e ')') + ['*']) + ['+' | '-']) ;",
        "e : (((N | '(' e ')') + ['*']) + ['+' | '-']) ;",
        "e : (N | '(' e ')') + ['*'] {1,} ['+' | '-'] ;",
    ];
    let languages = spellings.map(|rules| {
        let text = format!("%declarations d %{{ %terminal N %}} %parser p %{{ {rules} %}}");
        let (tree, bnf) = lower("a.anglr", &text).unwrap();
        check_builds(&tree, &bnf);
        language(&bnf)
    });
    assert!(languages[0].contains("n+n-n") && !languages[0].contains("n+"));
    assert!(languages.iter().all(|other| *other == languages[0]));
}

#[test]
fn random_grammars_with_awkward_names_give_clean_rust() {
    const NAMES: [&str; 12] = [
        "Self", "type", "Option", "Span", "Token", "Vec", "Ok", "self", "Arenas", "f64", "Debug",
        "std",
    ];
    let mut generator =
        Generator { rng: Rng::with_seed(seeds::one(7)), rules: NAMES.len(), labels: 0 };
    let mut text = "parser glr;\ntoken A: String = /a/;\n".to_owned();
    for index in 0..NAMES.len() {
        let choices = choices_text(&generator.choices(2, 4));
        let base = if index % 3 == 0 { " | @@Default A" } else { "" };
        text += &format!("R{index} : 'k{index}' ({choices} | 'z') ';'{base} ;\n");
    }
    text += &format!("All : {} ;\nstart All;\n", NAMES.join(" "));
    for (index, name) in NAMES.iter().enumerate().rev() {
        text = text.replace(&format!("R{index}"), name);
    }
    let workspace = Workspace::new();
    let output = workspace.write("a.pleach", &text).clippy("a.pleach", &[]);
    assert_eq!(output.status, 0, "{text}\n{}", output.stderr);
}

/// The manual's seven parsers of one language, where that manual is at hand.
#[test]
fn the_examples_of_anglrs_manual_accept_one_language() {
    let Some(manual) = pleach_tests::shared("notations/anglr-parser-part.txt") else { return };
    let manual = std::fs::read_to_string(manual).unwrap();
    let example = |number: usize| {
        let start = manual.find(&format!("%parser mathParser{number}")).unwrap();
        let part = manual[start..].split_inclusive("%}").next().unwrap();
        format!("%declarations d %{{ %terminal N %}} {}", part.replace("NUMBER", "N"))
    };
    assert!(lower("a.anglr", &example(7)).is_err(), "the seventh has a stray `?`");
    let accepted = |n| language(&lower("a.anglr", &example(n).replace('?', "")).unwrap().1);
    let first = accepted(1);
    assert!(first.contains("n/n-n") && !first.contains("n+"));
    assert!((2..=7).all(|number| accepted(number) == first));
}
