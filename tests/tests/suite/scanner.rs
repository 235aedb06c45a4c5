//! Properties of the scanner: generated code agrees with the tables, and extreme texts scan.

mod comments;
mod layout;

use std::fmt::Write;

use fastrand::Rng;
use pleach_framework::scan::{END, Tokens};
use pleach_spec::{Diagnostics, Engine, Sources, plan::scanner::Scanner, read};
use pleach_tests::{Workspace, seeds};

const MODES: usize = 24;
const PIECES: [&str; 14] =
    ["a", "a", "b", "b", "A", "ab", "é", "É", "語", " ", " ", "+", "(", "aaaaaaaaaaaaaaa"];

/// Prints the tokens of each line of its input, as `listing` does, or with `--count` how many.
const HOST: &str = r#"
use pleach_framework::scan::{END, Tokens};

fn main() {
    let counts = std::env::args().any(|argument| argument == "--count");
    for line in std::io::stdin().lines().map(Result::unwrap) {
        let mut scanner = generated::scanner::Scanner::new(&line);
        let tokens = std::iter::repeat_with(|| scanner.next()).take_while(|it| it.terminal != END);
        let tokens: Vec<_> = tokens.map(|it| (it.terminal, it.span)).collect();
        let errors = scanner.take_diagnostics().len();
        if counts { println!("{} {errors}", tokens.len()) } else { println!("{tokens:?} {errors}") }
    }
}
"#;

fn plan(text: &str) -> Scanner {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let file = sources.add("a.pleach", text);
    let spec = read::read(file, &read::Options::default(), &mut sources, &mut diagnostics);
    let syntax = spec.and_then(|spec| pleach_spec::plan_syntax(&spec, &mut diagnostics));
    match syntax.map(|syntax| syntax.engine) {
        Some(Engine::BottomUp(engine)) => engine.scanner,
        _ => panic!("{}", sources.render(&diagnostics.into_sorted())),
    }
}

/// The terminals and spans of `text`, and the number of errors.
fn listing(scanner: &Scanner, text: &str) -> (Vec<(u32, pleach_framework::Span)>, usize) {
    let mut cursor = scanner.tokens(text);
    let tokens = std::iter::repeat_with(|| cursor.next()).take_while(|it| it.terminal != END);
    (tokens.map(|it| (it.terminal, it.span)).collect(), cursor.take_diagnostics().len())
}

fn compiled(spec: &str) -> Workspace {
    let workspace = Workspace::new();
    workspace.write("a.pleach", spec).write("main.rs", HOST);
    let output = workspace.compile_host("a.pleach", "main.rs", &[]);
    assert_eq!(output.status, 0, "{}", output.stderr);
    workspace
}

/// Also checks that the generated code is clean.
fn assert_agreement(spec: &str, lines: &[String]) {
    let (scanner, workspace) = (plan(spec), compiled(spec));
    let output = workspace.sh("./host", lines.join("\n") + "\n");
    assert_eq!(output.stdout.lines().count(), lines.len(), "{}", output.stderr);
    for (line, generated) in lines.iter().zip(output.stdout.lines()) {
        let (tokens, errors) = listing(&scanner, line);
        assert_eq!(generated, format!("{tokens:?} {errors}"), "on {line:?} with\n{spec}");
    }
    let clippy = workspace.clippy("a.pleach", &[]);
    assert_eq!(clippy.status, 0, "{}", clippy.stderr);
}

fn text(rng: &mut Rng, most: usize) -> String {
    (0..rng.usize(1..=most)).map(|_| PIECES[rng.usize(..PIECES.len())]).collect()
}

fn regex(rng: &mut Rng, depth: u32) -> String {
    if depth == 0 {
        let leaves = ["a", "b", "é", "[ab]", "[^a]", "[a-zé]", "(?i:a)", " ", r"\+", r"\(", "."];
        return leaves[rng.usize(..leaves.len())].to_owned();
    }
    let (left, right) = (regex(rng, depth - 1), regex(rng, depth - 1));
    match rng.u32(..7) {
        0 | 1 => format!("{left}{right}"),
        2 => format!("({left}|{right})"),
        3 => format!("({left})*{right}"),
        4 => format!("({left})+"),
        5 => format!("{left}({right})?"),
        _ => left,
    }
}

/// One specification with a random lexicon in each mode; `N:` enters mode N.
fn random_spec(rng: &mut Rng) -> String {
    let mut spec = String::from("Start : '!' ;\n");
    for mode in 0..MODES {
        writeln!(spec, "skip '{mode}:' push(M{mode});\nmode M{mode} {{").unwrap();
        for rule in 0..rng.usize(1..10) {
            let common = ["[a-zA-Z]+", r"\w+", "[ab]+", "[^ ]+", " +", r"\s+", r"\([^+]*\+"];
            let (mut pattern, depth) = (String::new(), rng.u32(1..4));
            match rng.u32(..16) {
                0..6 => write!(pattern, "'{}'{}", text(rng, 2), ["", "i"][rng.usize(..2)]),
                6..10 => write!(pattern, "/{}/", common[rng.usize(..common.len())]),
                10 => write!(pattern, "'{}' then /{}/", text(rng, 1), regex(rng, 2)),
                11 => write!(pattern, "nested('(', '+')"),
                _ => write!(pattern, "/{}/", regex(rng, depth)),
            }
            .unwrap();
            if rng.u32(..20) == 0 {
                write!(pattern, " push(M{})", rng.usize(..MODES)).unwrap();
            }
            let skips = rng.u32(..8) < if pattern.ends_with("+/") { 3 } else { 1 };
            let head = if skips { "skip".to_owned() } else { format!("token T{mode}x{rule} =") };
            writeln!(spec, "    {head} {pattern};").unwrap();
        }
        spec.push_str("}\n");
    }
    spec
}

#[test]
fn generated_code_agrees_with_the_tables() {
    let rng = &mut Rng::with_seed(seeds::one(1));
    let spec = random_spec(rng);
    let lines: Vec<_> = (0..4_000).map(|n| format!("{}:{}", n % MODES, text(rng, 25))).collect();
    assert_agreement(&spec, &lines);
}

/// Only the initial mode is scanned in windows, and only with enough text left.
#[test]
fn windows_agree_with_the_tables() {
    let spec = r#"
        token Name = /[a-zA-Z_é][a-zA-Z0-9_é]*\??/;
        token Upper = /Q[A-Z]*/ | /Z[a-zA-Z0-9_]*/;
        token Number = /[0-9]+(\.[0-9]+)?|0x[0-9a-f]+/;
        token Arrow = '-→';
        token Quote = '"' push(Text);
        skip /[ \t]+/, /#[^;]*/, nested('(*', '*)');
        mode Text { token Piece = /[^"]+/; skip '"' pop; }
        Start : 'if' | 'Do'i | 'x' | 'a_rather_long_keyword' | '<' | '<=' | '(' | '*' | ';' | '..' | '-' ;
    "#;
    let pieces: Vec<&str> = concat!(
        " , , , ,\t,a,b,x,if,IF,do,dO,a_rather_long_keyword,Q,Z,é,?,0,7,12,0x,.,..,<,=,(,*,-,→,;,;,$,",
        "(* (* *) *),#,\"a b\",                                                                  ,",
        "a_name_that_is_longer_than_a_whole_window_of_sixty_four_bytes_of_text"
    )
    .split(',')
    .collect();
    let rng = &mut Rng::with_seed(seeds::one(2));
    let mut line = || (0..rng.usize(..400)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
    assert_agreement(spec, &(0..500).map(|_| line()).collect::<Vec<String>>());
}

/// So many keywords are found through displaced slots, and the long ones within a window.
#[test]
fn hundreds_of_keywords_agree_with_the_tables() {
    let rng = &mut Rng::with_seed(seeds::one(3));
    let word =
        |rng: &mut Rng| String::from_iter((0..rng.usize(1..19)).map(|_| rng.char('a'..='c')));
    let mut keywords = Vec::from_iter((0..400).map(|_| word(rng)));
    keywords.sort();
    keywords.dedup();
    let literals = Vec::from_iter(keywords.iter().map(|word| format!("'{word}'i"))).join(" | ");
    let spec = format!(
        "token Name = /[a-zA-Z]+/; token Bits = /a'[01]*'/; skip / +/; Start : word=({literals} | ';') ;"
    );
    let mut piece = || {
        let keyword = rng.choice(&keywords).unwrap().clone();
        let word = [keyword.to_uppercase(), keyword[1..].to_owned(), keyword, word(rng)];
        rng.choice(word).unwrap() + [" ", " ", " ", ";", "'1'"][rng.usize(..5)]
    };
    let lines = (0..50).map(|_| String::from_iter((0..60).map(|_| piece())));
    assert_agreement(&spec, &Vec::from_iter(lines));
}

/// A scanner that is quadratic, or that recurses, never gets through these.
#[test]
fn extreme_texts_take_linear_time_and_constant_stack() {
    let spec = r#"
        token Long = /[ab]*c/;
        token Text = /"([^"\\]|\\.)*"/;
        token Tag = /<[^>]*>/;
        skip /\/\*([^*]|\*+[^*\/])*\*+\//, nested('(*', '*)');
        Start : ('a' | 'b' | Long | Text | Tag)* ;
    "#;
    const MILLION: usize = 1_000_000;
    let cases = [
        ("aba".to_owned(), (3, 0)),
        ("a".repeat(MILLION), (MILLION, 0)),
        (format!("\"{}\"", "é\\\"".repeat(MILLION / 4)), (1, 0)),
        ("/* x */(* y *)".repeat(100_000), (0, 0)),
        ("(*".repeat(MILLION / 2), (0, 1)),
        ("<".repeat(MILLION / 4), (1, 0)),
    ];
    let scanner = plan(spec);
    let mut expected = String::new();
    for (text, counts) in &cases {
        let (tokens, errors) = listing(&scanner, text);
        assert_eq!((tokens.len(), errors), *counts, "on {}", &text[..3]);
        writeln!(expected, "{} {errors}", tokens.len()).unwrap();
    }
    let output = compiled(spec).sh("./host --count", cases.map(|(text, _)| text).join("\n"));
    assert_eq!(output.stdout, expected, "{}", output.stderr);
}
