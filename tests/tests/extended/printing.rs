//! Any tree that the grammar can spell prints to a text that parses to it.
//!
//! The trees come from random derivations, so they are trees by the grammar alone. Where precedences
//! would have the parser read their tokens otherwise, the printer must add brackets.

mod deriving;
#[allow(dead_code, reason = "only its random grammars are used here")]
#[path = "../suite/grammar/ebnf.rs"]
mod ebnf;
mod language;

use deriving::Deriver;
use ebnf::{Generator, choices_text};
use fastrand::Rng;
use language::{Language, Tree};
use pleach_tests::{root, seeds};

/// Prints `tree`, and checks that the text parses to it.
fn round_trip(language: &Language, tree: &Tree, context: &str) -> String {
    let text =
        language.print(tree, true).unwrap_or_else(|error| panic!("{error}\n{context}\n{tree:?}"));
    assert_eq!(language.parse(&text).as_ref(), Some(tree), "{text}\n{context}");
    text
}

/// Checks the trees that the parser makes of random sentences, and counts them.
fn parsed_trees_print(
    language: &Language,
    words: &[&str],
    rng: &mut Rng,
    tries: usize,
    context: &str,
) -> usize {
    let mut deriver = Deriver::new(language, words, rng);
    let sentences = (0..tries).map(|_| deriver.sentence());
    let trees = sentences.filter_map(|(_, text)| language.parse(&text));
    trees.map(|tree| round_trip(language, &tree, context)).count()
}

#[test]
fn trees_of_the_examples_print() {
    let examples: [(&str, &[&str]); 6] = [
        ("calc/calc.pleach", &["x", "12", "0.5"]),
        ("blocks/blocks.pleach", &["x", "y", "7"]),
        ("oberon0/syntax.pleach", &["x", "Max", "12"]),
        ("ml/ml.pleach", &["x", "Some", "'a", "12", "\"a b\""]),
        ("protobuf/syntax.pleach", &["x", "message", "map", "12", "1.5", "\"a b\""]),
        ("python/python.pleach", &["x", "match", "case", "12", "1.", "'a b'", "b'x'"]),
    ];
    let mut rng = Rng::with_seed(seeds::one(1));
    for (path, words) in examples {
        let language = Language::of_file(&root().join("examples").join(path));
        let count = parsed_trees_print(&language, words, &mut rng, 100, path);
        assert!(count >= 20, "only {count} sentences of {path} parse");
    }
}

#[test]
fn python_keeps_the_brackets_that_only_the_parse_shows_to_matter() {
    let python = Language::of_file(&root().join("examples/python/python.pleach"));
    let long_tuple = format!("x = {}\n", ["(a, 1)"; 2000].join(", "));
    for text in ["with ((a, b)):\n    match (x + 1)\n", "with a, b:\n    pass\n", &long_tuple] {
        assert_eq!(round_trip(&python, &python.parse(text).unwrap(), ""), text);
    }
}

#[test]
fn trees_of_random_grammars_print() {
    let mut printed = [0; 3];
    for seed in seeds::many(0..240) {
        let mut generator = Generator { rng: Rng::with_seed(seed), rules: 3, labels: 0 };
        let rule = |index| format!("R{index} : {} ;\n", choices_text(&generator.choices(2, 3)));
        let rules = String::from_iter((0..3).map(rule));
        let kind = seed as usize % 3;
        let parser = ["lr", "glr", "peg"][kind];
        let text = format!("parser {parser}; token A = /a[0-9]?/; skip ' ';\n{rules}");
        let Some(language) = Language::of_text(&text) else { continue };
        if parser == "lr" {
            printed[kind] +=
                parsed_trees_print(&language, &["a", "a1"], &mut generator.rng, 20, &text);
            continue;
        }
        // These decide as they parse, so the printer may find no text. But it never gives a wrong one.
        let mut deriver = Deriver::new(&language, &["a", "a1"], &mut generator.rng);
        for _ in 0..10 {
            let (_, sentence) = deriver.sentence();
            let Some(tree) = language.parse(&sentence) else { continue };
            if let Ok(again) = language.print(&tree, true) {
                assert_eq!(language.parse(&again), Some(tree), "{again}\n{text}");
                printed[kind] += 1;
            }
        }
    }
    assert!(printed.iter().all(|&count| count >= 40), "{printed:?}");
}

/// Expressions with random kinds of operators on random levels.
fn operator_grammar(rng: &mut Rng, parser: &str) -> String {
    let (mut levels, mut alternatives) = (Vec::new(), String::new());
    for (number, sign) in ["+", "-", "++", "*", "<", "if", "?"].into_iter().enumerate() {
        let form = match rng.u8(..6) {
            0 => format!("'{sign}' E"),
            1 => format!("E '{sign}'"),
            2 if parser == "lr" => format!("E '{sign}' E ':{number}' E %prec('{sign}')"),
            _ => format!("E '{sign}' E"),
        };
        alternatives += &format!("@@P{number} {form} | ");
        let associativity = rng.choice(["left", "right", "none"]).unwrap();
        levels.push(format!("{associativity} '{sign}';"));
    }
    rng.shuffle(&mut levels);
    let precedence = if parser == "lr" { levels.concat() } else { String::new() };
    format!(
        "parser {parser}; token A = /[a-z]+/; skip ' '; precedence {{ {precedence} }}
         E : {alternatives} A | '(' E ')' ;"
    )
}

#[test]
fn built_trees_get_the_brackets_that_they_need_and_no_others() {
    let mut brackets = 0;
    for seed in seeds::many(0..30) {
        let mut rng = Rng::with_seed(seed);
        let grammar = operator_grammar(&mut rng, "lr");
        let language = Language::of_text(&grammar).unwrap_or_else(|| panic!("{grammar}"));
        for _ in 0..20 {
            let (tree, _) = Deriver::new(&language, &["a"], &mut rng).sentence();
            let text = round_trip(&language, &tree, &grammar);
            assert_eq!(language.print(&tree, false).as_ref(), Ok(&text), "LR needs no check");
            let mut open = Vec::new();
            for (at, sign) in text.match_indices(['(', ')']) {
                let Some(start) = (if sign == "(" {
                    open.push(at);
                    None
                } else {
                    open.pop()
                }) else {
                    continue;
                };
                let without = [&text[..start], &text[start + 1..at], &text[at + 1..]].join(" ");
                assert_ne!(language.parse(&without).as_ref(), Some(&tree), "{text}\n{grammar}");
                brackets += 1;
            }
        }
    }
    assert!(brackets >= 300, "{brackets}");
}

#[test]
fn built_trees_of_ambiguous_and_ordered_grammars_get_brackets() {
    let mut rng = Rng::with_seed(seeds::one(2));
    let peg = "parser peg; token A = /[a-z]+/; skip ' ';
        E : @@If 'if' E 'then' E ('else' E)? | @@Sum T '+' E | T ;
        T : @@Minus '-' E | A | '(' E ')' ;
        map E = E T;";
    for grammar in [operator_grammar(&mut rng, "glr"), peg.to_owned()] {
        let language = Language::of_text(&grammar).unwrap_or_else(|| panic!("{grammar}"));
        for _ in 0..40 {
            let (tree, _) = Deriver::new(&language, &["a"], &mut rng).sentence();
            round_trip(&language, &tree, &grammar);
        }
    }
}

#[test]
fn each_kind_of_grammar_prints_as_one_would_write_it() {
    let outline =
        "token N = /[a-z]+/; skip /\\s+/; layout { newline Nl; indent In Out; brackets '(' ')'; }
        P : I* ; I : N ('(' tags=N* ')')? Nl (In I+ Out)? ;";
    let cases = [
        (outline, "a(b c)\n    d\n        e\n    f\ng\n"),
        (&format!("parser peg; {outline}"), "a(b c)\n    d\n        e\ng\n"),
        (
            "token N = /[a-z]+/; skip /\\s+/; layout { newline ';' after N '}'; }
             B : (S?)+[';'] ; S : @@Nested '{' B '}' | @@Sum N+['+'] ;",
            "a + b;\n{\n    c;\n    d }",
        ),
        (
            "token N = /[a-z]+/; skip /\\s+/; P : I* ;
             I : @@Call N ~ '(' N ')' | @@Group '(' N ')' | @@Word N | @@Shift '>' ~ '>' | @@Close '>' ;",
            "f(a) f (a) >> > >",
        ),
        (
            r#"token N = /[a-z]+/; token Quote = '"' push(Text); token Close = '}' pop; skip /\s+/;
            mode Text { token Piece = /[^"$]+/; token Open = '${' push(initial); token End = '"' pop; }
            E : N | @@String Quote Part* End ; Part : Piece | @@Hole Open E Close ;"#,
            r#""a ${ "b${ c }" } d""#,
        ),
        (
            "token N = /[a-z]+/; skip /\\s+/;
             S : '[' ('host' host=N && 'port' port=N && secure='tls'? && ('alias' more=N)*)[','] ']' ;",
            "[host a, port b, tls, alias c, alias d]",
        ),
        ("token N = /[a-z]+/; skip /\\s+/, /--.*/; E : @@Minus '-' E | @@Not '!' E | N ;", "- -!!a"),
        ("token N = /[0-9]/; P : N+[','] '.' N* ;", "1,2.345"),
        ("token N = /[a-z]+/; skip /\\s+/; B : '{' S* '}' ; S : N ';' | B ;", "{\n    a;\n    {}\n    {\n        b;\n    }\n}\n"),
        ("parser peg; token N = /[a-z]+/; skip ' '; P : (!'end' N)* 'end' '#' ~ N ;", "a b end #c"),
    ];
    for (grammar, text) in cases {
        let language = Language::of_text(grammar).unwrap_or_else(|| panic!("{grammar}"));
        let tree = language.parse(text).unwrap_or_else(|| panic!("{text}"));
        assert_eq!(round_trip(&language, &tree, grammar), text);
    }
}
