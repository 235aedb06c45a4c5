//! Layout, guards and touching tokens on random texts: the generated scanner against the tables,
//! and layout against an oracle that goes line by line.

use fastrand::Rng;
use pleach_framework::scan::END;
use pleach_spec::{Diagnostics, Engine, Language, Sources, read};
use pleach_tests::{Workspace, seeds};

/// Its tokens are numbered from 1 as they are declared.
const SPECIFICATION: &str = r"
    token Newline; token Indent; token Dedent;
    token Name = /[a-z]+/;
    token Float = /[0-9]+\./ not_before /[.é]|ab/;
    token Whole = /[0-9]+/ not_before 'x';
    token Head = /(?m)^%[a-z]*/;
    skip /[ \t\f\n]+/, /#[^\n]*/;
    layout { newline Newline; indent Indent Dedent; brackets '(' ')'; continuation '\\'; tabs 8; }
    S : (Name | Float | Whole | Head | '%' | '.' | 'if' | '(' | ')' | '>' | '>' ~ '>' '!' | ~ '(' '!')* ;
";

/// Lists the tokens of each of the texts that a NUL ends.
const HOST: &str = r#"
use pleach_framework::scan::{END, Tokens};

fn main() {
    for text in std::io::read_to_string(std::io::stdin()).unwrap().split_terminator('\0') {
        let mut scanner = generated::scanner::Scanner::new(text);
        let tokens = std::iter::repeat_with(|| scanner.next()).take_while(|it| it.terminal != END);
        println!("{:?}", Vec::from_iter(tokens));
    }
}
"#;

/// What the tables make of each text: its tokens, and whether the scanner has found a fault.
fn interpret(texts: &[String]) -> Vec<(Vec<pleach_framework::scan::Lexeme>, bool)> {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let file = sources.add("a.pleach", SPECIFICATION);
    let language = Language::read(file, &read::Options::default(), &mut sources, &mut diagnostics);
    let syntax = language.and_then(|language| language.plan_syntax(&mut diagnostics));
    let Some(Engine::BottomUp(engine)) = syntax.as_ref().map(|syntax| &syntax.engine) else {
        panic!("{}", sources.render(&diagnostics.into_sorted()))
    };
    let scan = |text: &String| {
        let mut tokens = engine.scanner.refined_tokens(text);
        let all =
            std::iter::repeat_with(|| tokens.next()).take_while(|it| it.terminal != END).collect();
        (all, !tokens.take_diagnostics().is_empty())
    };
    texts.iter().map(scan).collect()
}

fn random_texts(seed: u64, pieces: &str, longest: usize) -> Vec<String> {
    let (mut rng, pieces) = (Rng::with_seed(seeds::one(seed)), Vec::from_iter(pieces.split('|')));
    let mut text =
        || (0..rng.usize(..longest)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
    (0..1000).map(|_| text()).collect()
}

#[test]
fn the_generated_scanner_agrees_with_the_tables() {
    let pieces =
        " | |    |\n|\n  |\t|a|ab|x|if|é|1|12|.|.|%|(|)|)|>|>|$|# c|\\\n|a b c d e f g h i j k l m";
    let texts = random_texts(1, pieces, 300);
    let workspace = Workspace::new();
    let built = workspace.write("a.pleach", SPECIFICATION).write("main.rs", HOST).compile_host(
        "a.pleach",
        "main.rs",
        &[],
    );
    assert_eq!(built.status, 0, "{}", built.stderr);
    let output = workspace.sh("./host", texts.join("\0") + "\0");
    assert_eq!(output.stdout.lines().count(), texts.len(), "{}", output.stderr);
    for ((text, generated), (tokens, _)) in
        texts.iter().zip(output.stdout.lines()).zip(interpret(&texts))
    {
        assert_eq!(generated, format!("{tokens:?}"), "on {text:?}");
    }
}

/// The tokens of `text` as one character each, with `;`, `{` and `}` for those of layout, unless a
/// line goes back to a depth that is not open.
fn by_lines(text: &str) -> Option<String> {
    let (mut tokens, mut levels, mut depth, mut is_open) = (String::new(), vec![0], 0_usize, false);
    for line in text.split('\n') {
        let code = line.split('#').next().unwrap();
        let words = code.trim_start();
        if !words.is_empty() && !is_open {
            let blanks = code[..code.len() - words.len()].rsplit('\x0c').next().unwrap();
            let column = blanks
                .chars()
                .fold(0, |at, blank| if blank == '\t' { at / 8 * 8 + 8 } else { at + 1 });
            if levels.last() < Some(&column) {
                levels.push(column);
                tokens.push('{');
            }
            while levels.pop_if(|level| *level > column).is_some() {
                tokens.push('}');
            }
            levels.last().filter(|&&level| level == column)?;
            is_open = true;
        }
        for sign in words.chars().filter(|it| "().".contains(*it)) {
            depth = (depth + usize::from(sign == '(')).saturating_sub(usize::from(sign == ')'));
            tokens.push(sign);
        }
        if is_open && depth == 0 && !code.ends_with('\\') {
            tokens.push(';');
            is_open = false;
        }
    }
    Some(tokens + if is_open { ";" } else { "" } + &"}".repeat(levels.len() - 1))
}

#[test]
fn layout_agrees_with_reading_line_by_line() {
    let texts =
        random_texts(2, "\n|\n|\n    |\n        |\n\t|\x0c|    |.|.|.|(|)|)|# \\|.\\\n.", 30);
    let mut well_formed = 0;
    for (text, (tokens, has_fault)) in texts.iter().zip(interpret(&texts)) {
        let shown = tokens.iter().map(|token| match token.terminal {
            added @ 1..=3 => [";", "{", "}"][added as usize - 1],
            _ => &text[token.span.range()],
        });
        assert_eq!((!has_fault).then(|| String::from_iter(shown)), by_lines(text), "on {text:?}");
        well_formed += usize::from(!has_fault);
    }
    assert!((300..990).contains(&well_formed), "{well_formed}");
}
