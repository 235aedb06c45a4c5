//! Random lexicons against a scanner that tries every rule on every prefix.

use std::fmt::Write;

use expect_test::expect;
use fastrand::Rng;
use pleach_framework::Span;
use pleach_framework::scan::{END, Lexeme, STRAY, Tokens};
use regex_automata::nfa::thompson::pikevm::PikeVM;
use regex_automata::{Anchored, Input};

use super::Scanner;
use crate::Diagnostics;
use crate::bnf::{Bnf, Terminal, TerminalKind};
use crate::model::{Code, Lexicon, Literal, Name, Pattern, ScanAction, ScanRule, TokenValue};

const LETTERS: [&str; 8] = ["a", "a", "b", "b", "A", "é", "É", " "];

/// A lexicon in which rule `n`, unless it skips, yields terminal `n + 1`.
#[derive(Default)]
struct Sample(Lexicon);

impl Sample {
    fn add(&mut self, pattern: Pattern) -> &mut ScanRule {
        let span = Span::default();
        let token = Some(Name::new(format!("T{}", self.0.rules.len() + 1), span));
        let actions = Vec::new();
        self.0.rules.push(ScanRule {
            token,
            pattern,
            continuation: None,
            mode: None,
            actions,
            span,
        });
        self.0.rules.last_mut().unwrap()
    }

    fn regex(&mut self, text: &str) -> &mut ScanRule {
        self.add(Pattern::Regex(Code::new(text, Span::default())))
    }

    fn literal(&mut self, text: &str, ignore_case: bool) -> &mut ScanRule {
        self.add(Pattern::Literal(Literal { text: text.to_owned(), ignore_case }))
    }

    fn plan(&self) -> Option<Scanner> {
        let terminals = (0..=self.0.rules.len()).map(|number| Terminal {
            name: format!("T{number}"),
            alias: None,
            kind: if number == 0 { TerminalKind::End } else { TerminalKind::Token },
            value: TokenValue::Text,
            precedence: None,
            span: Span::default(),
        });
        let bnf = Bnf { terminals: terminals.collect(), ..Bnf::default() };
        super::plan(&self.0, &bnf, &mut Diagnostics::default())
    }
}

fn scan(scanner: &Scanner, text: &str) -> Vec<Lexeme> {
    let mut tokens = scanner.tokens(text);
    std::iter::repeat_with(|| tokens.next()).take_while(|token| token.terminal != END).collect()
}

fn word(rng: &mut Rng, length: usize) -> String {
    (0..length).map(|_| LETTERS[rng.usize(..LETTERS.len())]).collect()
}

fn regex(rng: &mut Rng, depth: u32) -> String {
    let mut part = || regex(&mut rng.fork(), depth.saturating_sub(1));
    if depth == 0 {
        let leaves = ["a", "b", "é", "[ab]", "[^a]", "[a-zé]", "(?i:a)", "(?i:é)", " ", "."];
        return leaves[rng.usize(..leaves.len())].to_owned();
    }
    let (left, right) = (part(), part());
    match rng.u32(..8) {
        0 | 1 => format!("{left}{right}"),
        2 => format!("(?:{left}|{right})"),
        3 => format!("(?:{left})*{right}"),
        4 => format!("(?:{left})+"),
        5 => format!("{left}(?:{right})?"),
        6 => format!("(?:{left}){{1,3}}"),
        _ => left,
    }
}

fn sample(rng: &mut Rng) -> Sample {
    let mut sample = Sample::default();
    let other = Name::new("Other", Span::default());
    sample.0.modes.push(other.clone());
    for _ in 0..rng.usize(1..9) {
        let length = rng.usize(1..4);
        let rule = match rng.u32(..8) {
            0..3 => sample.literal(&word(rng, length), rng.bool()),
            3 => sample.regex(["[a-zA-Z]+", "[ab]+", "[^ ]+"][rng.usize(..3)]),
            _ => sample.regex(&regex(rng, length as u32)),
        };
        rule.token.take_if(|_| rng.u32(..6) == 0);
        rule.mode = (rng.u32(..4) == 0).then(|| other.clone());
        match rng.u32(..10) {
            0 => rule.actions.push(ScanAction::Push(other.clone())),
            1 => rule.actions.push(ScanAction::Pop),
            _ => {}
        }
    }
    sample
}

/// The scanner's definition, run as it is written.
fn oracle(lexicon: &Lexicon, texts: &[String]) -> Vec<Vec<Lexeme>> {
    let whole = |rule: &ScanRule| match &rule.pattern {
        Pattern::Regex(code) => format!("(?:{})$", code.text()),
        Pattern::Literal(it) => {
            format!("(?{}:{})$", if it.ignore_case { "i" } else { "" }, it.text)
        }
    };
    let engines: Vec<_> = lexicon.rules.iter().map(|it| PikeVM::new(&whole(it)).unwrap()).collect();
    let mut caches: Vec<_> = engines.iter().map(PikeVM::create_cache).collect();
    let mut order: Vec<usize> = (0..engines.len()).collect();
    order.sort_by_key(|&rule| matches!(lexicon.rules[rule].pattern, Pattern::Regex(_)));
    let tokens_of = |text: &String| {
        let (mut tokens, mut depth, mut at) = (Vec::<Lexeme>::new(), 0_u32, 0);
        while let Some(first) = text[at..].chars().next() {
            let ends = (at + 1..=text.len()).rev().filter(|&end| text.is_char_boundary(end));
            let found = ends.flat_map(|end| order.iter().map(move |&rule| (rule, end))).find(
                |&(rule, end)| {
                    let input = Input::new(&text[at..end]).anchored(Anchored::Yes);
                    lexicon.rules[rule].mode.is_some() == (depth > 0)
                        && engines[rule].is_match(&mut caches[rule], input)
                },
            );
            let end = found.map_or(at + first.len_utf8(), |(_, end)| end);
            let span = Span::new(at as u32, end as u32);
            at = end;
            match (found, tokens.last_mut()) {
                (None, Some(last)) if last.terminal == STRAY && last.span.end == span.start => {
                    last.span.end = span.end;
                }
                (None, _) => tokens.push(Lexeme::new(STRAY, span)),
                (Some((number, _)), _) => {
                    let rule = &lexicon.rules[number];
                    tokens
                        .extend(rule.token.as_ref().map(|_| Lexeme::new(number as u32 + 1, span)));
                    depth = match rule.actions.first() {
                        Some(ScanAction::Push(_)) => depth + 1,
                        Some(_) => depth.saturating_sub(1),
                        None => depth,
                    };
                }
            }
        }
        tokens
    };
    texts.iter().map(tokens_of).collect()
}

/// Whether some text tells every two states apart, by Moore's method.
fn is_minimal(scanner: &Scanner) -> bool {
    let dfa = scanner.tables().dfa;
    let mut names: Vec<usize> = dfa.accepts.iter().map(|&rule| rule.into()).collect();
    for _ in 0..names.len() {
        let mut seen = indexmap::IndexSet::new();
        let rows = dfa.transitions.chunks(dfa.classes).zip(&names);
        let signatures = rows.map(|(row, &name)| {
            (name, row.iter().map(|&target| names[usize::from(target)]).collect::<Vec<_>>())
        });
        names = signatures.map(|signature| seen.insert_full(signature).0).collect();
        if seen.len() == names.len() {
            return true;
        }
    }
    false
}

#[test]
fn random_lexicons_scan_as_defined_and_are_minimal() {
    for seed in crate::seeds::many(0..300) {
        let rng = &mut Rng::with_seed(seed);
        let sample = sample(rng);
        let scanner = sample.plan().unwrap();
        // Repeats make long matches that fail, which the scanner must remember rightly.
        let texts = [word(rng, 6), word(rng, 14), word(rng, 2).repeat(17) + &word(rng, 3)];
        for (text, expected) in texts.iter().zip(oracle(&sample.0, &texts)) {
            assert_eq!(scan(&scanner, text), expected, "seed {seed}, text {text:?}");
        }
        assert!(is_minimal(&scanner), "seed {seed}");
    }
}

#[test]
fn a_lazy_repetition_stops_at_its_first_match() {
    let mut sample = Sample::default();
    sample.regex(r"<.*?>");
    sample.regex(r"[a-z>]+");
    let text = "<a>b><>";
    let mut shown = String::new();
    for token in scan(&sample.plan().unwrap(), text) {
        write!(shown, "{}:{} ", token.terminal, &text[token.span.range()]).unwrap();
    }
    expect!["1:<a> 2:b> 1:<> "].assert_eq(&shown);
}

#[test]
fn a_fallback_matches_only_where_no_earlier_rule_does() {
    let mut sample = Sample::default();
    sample.literal("skip", false);
    sample.regex(" +");
    sample.literal("/*", false);
    sample.regex(".+");
    sample.0.fallbacks.push(3);
    let text = "skip /* ski /*";
    let tokens = scan(&sample.plan().unwrap(), text);
    let texts: Vec<_> = tokens.iter().map(|token| &text[token.span.range()]).collect();
    assert_eq!(texts, ["skip", " ", "/*", " ", "ski /*"]);
}

#[test]
fn keywords_and_unicode_cost_no_states() {
    let mut sample = Sample::default();
    for number in 0..100 {
        sample.literal(&format!("key{number}word"), number % 2 == 0);
    }
    sample.regex(r"\p{XID_Start}\w*");
    sample.regex(r"\s+").token = None;
    let scanner = sample.plan().unwrap();
    assert_eq!(scanner.tables().dfa.accepts.len(), 4);
    let tokens = scan(&scanner, "KEY2WORD key3word KEY3WORD\u{2003}名前");
    assert_eq!(tokens.iter().map(|token| token.terminal).collect::<Vec<_>>(), [3, 4, 101, 101]);
}

#[test]
fn an_alphabet_of_hundreds_of_classes_works() {
    let mut sample = Sample::default();
    let words: Vec<String> = ('\u{4e00}'..).take(300).map(|it| format!("{it}{it}")).collect();
    for word in &words {
        sample.literal(word, false);
    }
    let tokens = scan(&sample.plan().unwrap(), &words.concat());
    assert!(tokens.iter().map(|token| token.terminal).eq(1..=300));
}
