//! The framework's tuned loop against its plain parser: equal reductions, and equal errors.

use std::fmt::Write;

use fastrand::Rng;
use pleach_framework::parse::{self, Builder, Driver, Ended, Phrase, Recorded, Table};
use pleach_framework::scan::{Lexeme, Tokens};
use pleach_framework::{Diagnostic, Span};
use pleach_spec::plan::lr::{Packed, PackedMoves};
use pleach_spec::{BottomUp, Diagnostics, Engine, Language, Sources, read};
use pleach_tests::seeds;

use super::grammar::Grammar;

/// All that a builder has heard.
#[derive(Default)]
struct Log(String);

impl Builder for Log {
    fn reduce(&mut self, production: u32, phrase: Phrase<'_>) {
        self.end(&Ended::new(production, phrase));
    }

    fn end(&mut self, ended: &Ended<'_>) {
        let Ended { production, span, phrase, .. } = ended;
        let parts = Vec::from_iter(phrase.frames.iter().map(|frame| frame.span));
        writeln!(self.0, "{production} {span:?} {parts:?} {}", phrase.next).unwrap();
    }
}

/// A token source that notes all that it is asked and told, in order.
struct Listener<'a> {
    tokens: Box<dyn Tokens + 'a>,
    heard: String,
}

impl Tokens for Listener<'_> {
    fn next(&mut self) -> Lexeme {
        self.heard += "next\n";
        self.tokens.next()
    }

    fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        self.tokens.take_diagnostics()
    }

    fn reduced(&mut self, rule: &str, span: Span) {
        writeln!(self.heard, "{rule} {span:?}").unwrap();
    }
}

/// Compares the two on `text`, in batches of random sizes, and says whether it is a sentence.
fn check_batches(engine: &BottomUp, table: &Table<'_>, text: &str, rng: &mut Rng) -> bool {
    let (mut plain, mut tuned) = (Log::default(), Log::default());
    let expected =
        parse::attempt(table, 0, text, &mut *engine.scanner.refined_tokens(text), &mut plain);
    let mut tokens = engine.scanner.refined_tokens(text);
    let moves = PackedMoves::new(&engine.tables, table);
    let mut driver = Driver::new(table, moves.moves(), 0, text);
    let mut batch = || Vec::from_iter((0..rng.usize(1..5)).map(|_| tokens.next()));
    while driver.take(&batch(), &mut tuned) {}
    let actual = driver.finish(&mut *tokens);
    assert_eq!(
        format!("{actual:?}\n{}", tuned.0),
        format!("{expected:?}\n{}", plain.0),
        "{text:?}"
    );
    expected.is_some()
}

/// A token source must not be able to tell that a first attempt has failed.
fn check_token_source(engine: &BottomUp, table: &Table<'_>, text: &str) {
    let table = &Table { has_token_source: true, ..*table };
    let listener =
        || Listener { tokens: engine.scanner.refined_tokens(text), heard: String::new() };
    let (mut plain_source, mut plain) = (listener(), Log::default());
    let expected = parse::recover(table, 0, text, &mut plain_source, &mut plain);
    let (mut source, mut tuned) = (listener(), Log::default());
    let mut recorded = Recorded::new(&mut source);
    let moves = PackedMoves::new(&engine.tables, table);
    let driver = Driver::new(table, moves.moves(), 0, text);
    let actual = recorded.attempt(driver, &mut tuned).unwrap_or_else(|| {
        tuned = Log::default();
        recorded.recover(table, 0, text, &mut tuned)
    });
    assert_eq!(source.heard, plain_source.heard, "{text:?}");
    assert_eq!(
        format!("{actual:?}\n{}", tuned.0),
        format!("{expected:?}\n{}", plain.0),
        "{text:?}"
    );
}

/// Checks the grammar `text` on `inputs`, and gives the number of sentences among them.
fn check(text: &str, inputs: &[String], rng: &mut Rng) -> usize {
    let (mut sources, mut faults) = (Sources::default(), Diagnostics::default());
    let file = sources.add("test.pleach", &format!("skip / +/;\n{text}"));
    let language = Language::read(file, &read::Options::default(), &mut sources, &mut faults);
    let syntax = language.and_then(|language| language.plan_syntax(&mut faults)).unwrap();
    let Engine::BottomUp(engine) = &syntax.engine else { panic!("it is bottom-up") };
    let packed = Packed::new(&engine.bnf, &engine.tables);
    let is_sentence = |input: &&String| {
        // A gap may be too long for the short form in which a token is recorded.
        let mut gap =
            || " ".repeat(if rng.u8(..8) == 0 { rng.usize(1023..=1024) } else { rng.usize(..2) });
        let input = String::from_iter(input.chars().map(|letter| format!("{}{letter}", gap())));
        check_token_source(engine, &packed.table(), &input);
        check_batches(engine, &packed.table(), &input, rng)
    };
    inputs.iter().filter(is_sentence).count()
}

#[test]
fn random_grammars_with_and_without_conflicts() {
    let (mut sentences, mut all) = (0, 0);
    for seed in seeds::many(0..40) {
        let mut rng = Rng::with_seed(seed);
        let grammar = Grammar { is_glr: true, ..Grammar::random(&mut rng) };
        let inputs = grammar.inputs(&mut rng);
        sentences += check(&grammar.text(), &inputs, &mut rng);
        all += inputs.len();
    }
    assert!(sentences >= 50 && all - sentences >= 50, "{sentences} of {all}");
}

/// It has enough combinations of a place and a next token for some to meet in the loop's memory.
#[test]
fn chains_of_productions_that_build_nothing() {
    let signs = Vec::from_iter("+-*/%&|^<>=!?:.,".chars());
    let mut grammar = String::new();
    for (level, sign) in signs.iter().enumerate() {
        let next = level + 1;
        writeln!(grammar, "E{level} : @@B{level} E{level} '{sign}' E{next} | E{next} ;").unwrap();
    }
    let classes = String::from_iter((0..=signs.len()).map(|level| format!(" E{level}")));
    writeln!(grammar, "E{} : 'a' | '(' E0 ')' ; map Expr ={classes};", signs.len()).unwrap();
    let mut rng = Rng::with_seed(seeds::one(2));
    let mut sum = |terms| {
        let mut sign = || signs[rng.usize(..signs.len())];
        String::from_iter((0..terms).map(|_| format!("a{}(a{}a){}", sign(), sign(), sign())))
    };
    let inputs = [sum(150) + "a", sum(5), sum(5) + ")"];
    assert_eq!(check(&grammar, &inputs, &mut rng), 1);
}

#[test]
fn conflicts_and_unordered_groups_at_any_depth() {
    let grammar = "parser glr;
        Item : @@Nest '(' Item* ')' | @@X X 'a' 'x' | @@Y Y 'a' 'y' | @@Group '<' ('p' && 'q'?) '>' ;
        X : 'a' ; Y : 'a' ;";
    let mut rng = Rng::with_seed(seeds::one(1));
    let inputs = (0..70).map(|depth| {
        let items = ["aax", "aay", "<qp>", "<p>", "<pp>", "<q>", "()"];
        let mut item = || items[rng.usize(..items.len())];
        format!("{}{}{}){}{}", "(".repeat(depth + 2), item(), item(), item(), ")".repeat(depth + 1))
    });
    let inputs = Vec::from_iter(inputs);
    assert_eq!(check(grammar, &inputs, &mut rng), inputs.len());
}
