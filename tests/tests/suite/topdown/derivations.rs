//! Left recursion and factoring must keep the meaning of a sid grammar.
//!
//! A random derivation from the rules as they are written gives terminals, and the value that the
//! actions make on the way. The generated parser of the transformed rules must find that value.

use std::fmt::Write;

use fastrand::Rng;
use pleach_tests::{Workspace, seeds};

use super::Planned;

const TERMINALS: [char; 6] = ['a', 'b', 'c', 'd', 'e', 'f'];

enum Item {
    Terminal(char),
    Call(usize),
    /// An action that changes the counter, which all rules pass by reference.
    Tick,
    Anonymous(Vec<Vec<Item>>),
}

type Rule = Vec<Vec<Item>>;

fn random_rule(rng: &mut Rng, rules: usize, depth: usize) -> Rule {
    let item = |rng: &mut Rng| match rng.u8(..12) {
        0..=3 => Item::Call(rng.usize(..rules)),
        4 => Item::Tick,
        5 if depth < 2 => Item::Anonymous(random_rule(rng, rules, depth + 1)),
        _ => Item::Terminal(TERMINALS[rng.usize(..TERMINALS.len())]),
    };
    let length = |rng: &mut Rng| [0, 1, 1, 2, 2, 2, 3, 3][rng.usize(..8)];
    (0..rng.u8(2..4)).map(|_| (0..length(rng)).map(|_| item(rng)).collect()).collect()
}

/// Each alternative gives its items' values, joined and in brackets.
fn block(rule: &Rule, prefix: &str, result: &str) -> String {
    let alternative = |items: &Vec<Item>| {
        let mut text = String::new();
        for (index, item) in items.iter().enumerate() {
            let own = format!("{result}-{index}");
            text += &match item {
                Item::Terminal(name) => format!("{own} = {name}; "),
                Item::Call(rule) => format!("{own} = {prefix}{rule}(&count); "),
                Item::Tick => format!("{own} = <tick>(&count); "),
                Item::Anonymous(inner) => block(inner, prefix, &own) + "; ",
            };
        }
        text += &format!("{result}-all = <nothing>; ");
        for index in 0..items.len() {
            text += &format!("&{result}-all = <join>({result}-all, {result}-{index}); ");
        }
        text + &format!("{result} = <wrap>({result}-all);")
    };
    format!("{{ {} }}", Vec::from_iter(rule.iter().map(alternative)).join("\n|| "))
}

fn productions(rules: &[Rule], prefix: &str) -> String {
    let (mut declarations, mut definitions) = (String::new(), String::new());
    for (number, rule) in rules.iter().enumerate() {
        let (name, body) = (format!("{prefix}{number}"), block(rule, prefix, "v"));
        writeln!(declarations, "{name} : (:Count &) -> (:Text);").unwrap();
        writeln!(definitions, "{name} : (count : Count &) -> (v : Text) = {body};").unwrap();
    }
    declarations + &definitions
}

/// A grammar with these productions, whose rule `all` uses whatever they may leave unused.
fn grammar(productions: &str, entries: &[String]) -> String {
    let declared: String = TERMINALS.map(|name| format!("{name} : () -> (:Text); ")).concat();
    let used: String = TERMINALS.map(|name| format!("! = {name}; ")).concat();
    format!(
        "%types% Text; Count; %terminals% {declared} %productions%
        <tick> : (:Count &) -> (:Text); <nothing> : () -> (:Text);
        <join> : (:Text, :Text) -> (:Text); <wrap> : (:Text) -> (:Text);
        all : (count : Count &) -> () = {{ {used} x = <tick>(&count); ! = <join>(x, x); }};
        {productions} %entry% all, {};",
        entries.join(", ")
    )
}

struct Derivation<'a> {
    rules: &'a [Rule],
    rng: &'a mut Rng,
    terminals: String,
    count: usize,
    fuel: usize,
}

impl Derivation<'_> {
    fn value(&mut self, rule: &Rule) -> Option<String> {
        self.fuel = self.fuel.checked_sub(1)?;
        let mut value = String::new();
        for item in self.rng.choice(rule)? {
            match item {
                &Item::Terminal(name) => {
                    self.terminals.push(name);
                    value.push(name);
                }
                &Item::Call(rule) => value += &self.value(&self.rules[rule])?,
                Item::Tick => {
                    self.count += 1;
                    value += &format!("{}@{}", self.count, self.terminals.len());
                }
                Item::Anonymous(inner) => value += &self.value(inner)?,
            }
        }
        Some(format!("({value})"))
    }
}

const HOST: &str = r#"
use generated::parser::descent::{self, Actions, Exception, Terminal, Tokens};

struct Host(Vec<char>, usize);

macro_rules! values {
    ($($name:ident)*) => { $(fn $name(&mut self) -> String { self.0[self.1].into() })* };
}

impl Tokens for Host {
    type Text = String;
    fn peek(&mut self) -> Option<Terminal> {
        use Terminal::*;
        Some([A, B, C, D, E, F][*self.0.get(self.1)? as usize - 'a' as usize])
    }
    fn advance(&mut self) { self.1 += 1 }
    values!(a b c d e f);
}

impl Actions for Host {
    type Count = usize;
    fn tick(&mut self, count: &mut usize) -> Result<String, Exception> {
        *count += 1;
        Ok(format!("{count}@{}", self.1))
    }
    fn nothing(&mut self) -> Result<String, Exception> { Ok(String::new()) }
    fn join(&mut self, front: String, back: String) -> Result<String, Exception> { Ok(front + &back) }
    fn wrap(&mut self, text: String) -> Result<String, Exception> { Ok(format!("({text})")) }
}

fn main() {
    for line in std::io::stdin().lines().map(Result::unwrap) {
        let (grammar, terminals) = line.split_once(' ').unwrap();
        let parse = ENTRIES[grammar.parse::<usize>().unwrap()];
        println!("{:?}", parse(&mut Host(terminals.chars().collect(), 0), &mut 0));
    }
}

const ENTRIES: &[fn(&mut Host, &mut usize) -> Result<String, Exception>] = &[
"#;

/// Whether the rules are LL(1), but not as they stand.
fn are_transformed(rules: &[Rule], productions: &str, entry: &str) -> bool {
    let starts_alike = |rule: &Rule| {
        let first = |items: &Vec<Item>| match items.first() {
            Some(&Item::Terminal(name)) => Some(name),
            _ => None,
        };
        first(&rule[0]).is_some() && first(&rule[0]) == first(&rule[1])
    };
    let calls_first = |rule: &Rule| rule.iter().any(|it| matches!(it.first(), Some(Item::Call(0))));
    rules.iter().any(|rule| starts_alike(rule) || calls_first(rule))
        && Planned::new("a.sid", &grammar(productions, &[entry.to_owned()])).is_ok()
}

#[test]
fn generated_parsers_find_the_derivations_of_the_written_rules() {
    const GRAMMARS: usize = 24;
    let (mut all, mut entries) = (String::new(), Vec::new());
    let (mut inputs, mut expected) = (String::new(), String::new());
    let mut rng = Rng::with_seed(seeds::one(1));
    while entries.len() < GRAMMARS {
        let count = 1 + entries.len() % 3;
        let rules = Vec::from_iter((0..count).map(|_| random_rule(&mut rng, count, 0)));
        let prefix = format!("g{}-", entries.len());
        let (own, entry) = (productions(&rules, &prefix), format!("{prefix}0"));
        if !are_transformed(&rules, &own, &entry) {
            continue;
        }
        for _ in 0..30 {
            let (terminals, rng) = (String::new(), &mut rng);
            let mut derivation = Derivation { rules: &rules, rng, terminals, count: 0, fuel: 40 };
            if let Some(value) = derivation.value(&rules[0]) {
                writeln!(inputs, "{} {}", entries.len(), derivation.terminals).unwrap();
                writeln!(expected, "Ok({value:?})").unwrap();
            }
        }
        all += &own;
        entries.push(entry);
    }
    assert!(expected.lines().count() > 15 * GRAMMARS);

    let functions = entries.iter().map(|entry| format!("descent::{},", entry.replace('-', "_")));
    let workspace = Workspace::new();
    workspace.write("a.sid", grammar(&all, &entries));
    workspace.write("main.rs", format!("{HOST}{}];\n", functions.collect::<String>()));
    let output = workspace.host("a.sid", "main.rs", &[], &inputs);
    assert_eq!(output.stderr, "");
    for ((input, actual), expected) in
        inputs.lines().zip(output.stdout.lines()).zip(expected.lines())
    {
        assert_eq!(actual, expected, "{input}\n{all}");
    }
    assert_eq!(output.stdout.lines().count(), expected.lines().count());
}
