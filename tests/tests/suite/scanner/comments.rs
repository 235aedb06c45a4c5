//! A formatter that never mentions comments keeps each at its place, and is idempotent.

use fastrand::Rng;
use pleach_tests::{Workspace, seeds};

/// It drops empty statements and commas at the end of a list, and adds brackets to `return`.
const FORMATTER: &str = r#"
    token Name = /[a-z][0-9]+/;
    skip /\s+/, /#[^\n]*/, delimited('/*', '*/');
    keep_comments;
    File : Stmt* ;
    Stmt : @@Empty ';' | @@Do Sum ';' | @@Return 'return' Sum ';' | @@Block Name '{' Stmt* '}' ;
    Sum  : Term+['+'] ;
    Term : @@Word Name | @@List '[' (Sum+[','] ','?)? ']' ;

    syn Stmt.doc, Sum.doc, Term.doc: Doc;
    rule Empty  { self.doc = Doc::EMPTY; }
    rule Do     { self.doc = doc!("{Sum.doc};"); }
    rule Return {
        let items: Doc = doc!("{SOFT}{Sum.doc}").indent(2);
        let list: Doc = doc!("[{items}{SOFT}]").group().indent(4);
        self.doc = doc!("return {};", if Sum.text.starts_with('[') { Sum.doc } else { list });
    }
    rule Block  { self.doc = doc!("{Name} {{\n  {lines(&Stmt.doc)}\n}}"); }
    rule Sum    { self.doc = doc!("{}", join(&Term.doc, (" +", FILL))).indent(4); }
    rule Word   { self.doc = doc!("{Name}"); }
    rule List {
        let items: Doc = doc!("{SOFT}{}", join(&Sum.doc, (",", SPACE)));
        self.doc = if Sum.is_empty() { doc!("[]") } else { doc!("[{items.indent(2)}{SOFT}]").group() };
    }
    rule File {
        let all: Doc = doc!("{lines(&Stmt.doc)}");
        println!("{}", match self.text.contains("return") {
            true => all.layout(30).with_comments(cx).to_string(),
            false => all.layout(30).with_comments(cx).keep_blank_lines().to_string(),
        });
    }
"#;

/// Formats each of the texts that a NUL ends.
const HOST: &str = r#"
fn main() {
    for text in std::io::read_to_string(std::io::stdin()).unwrap().split_terminator('\0') {
        let outcome = generated::translate(&pleach_framework::Source::new("text", text));
        assert_eq!(outcome.diagnostics, [], "{text}");
        print!("{}\0", outcome.output);
    }
}
"#;

/// Writes a random program. Its names and its comments are numbered in one row.
struct Writer {
    rng: Rng,
    text: String,
    count: usize,
}

impl Writer {
    fn token(&mut self, text: &str) {
        self.text += text;
        while self.rng.u8(..5) == 0 {
            self.count += 1;
            self.blanks();
            self.text += &match self.rng.u8(..5) {
                0 | 1 => format!("# c{}\n", self.count),
                2 => format!("/* c{}\n      more */", self.count),
                _ => format!("/* c{} */", self.count),
            };
        }
        self.blanks();
    }

    fn blanks(&mut self) {
        self.text += [" ", " ", " ", " ", "\n", "\n     ", "\n\n\n "][self.rng.usize(..7)];
    }

    fn name(&mut self) {
        self.count += 1;
        self.token(&format!("n{}", self.count));
    }

    fn sum(&mut self, depth: u32) {
        for term in 0..self.rng.usize(1..4) {
            if term > 0 {
                self.token("+");
            }
            if depth == 0 || self.rng.bool() {
                self.name();
                continue;
            }
            self.token("[");
            for left in (0..self.rng.usize(..3)).rev() {
                self.sum(depth - 1);
                if left > 0 || self.rng.bool() {
                    self.token(",");
                }
            }
            self.token("]");
        }
    }

    fn statements(&mut self, depth: u32) {
        for _ in 0..self.rng.usize(..4) {
            match self.rng.u8(..8) {
                0 | 1 if depth > 0 => {
                    self.name();
                    self.token("{");
                    self.statements(depth - 1);
                    self.token("}");
                    continue;
                }
                2 => {}
                3 => {
                    self.token("return");
                    self.sum(1);
                }
                _ => self.sum(2),
            }
            self.token(";");
        }
    }
}

/// The names and the comments of `text`, in order.
fn numbered(text: &str) -> Vec<&str> {
    let words = text.split(|it: char| !it.is_ascii_alphanumeric());
    words.filter(|word| word.ends_with(|it: char| it.is_ascii_digit())).collect()
}

#[test]
fn formatting_keeps_each_comment_between_its_names_and_is_idempotent() {
    let programs = Vec::from_iter(seeds::many(0..2000).map(|seed| {
        let mut writer = Writer { rng: Rng::with_seed(seed), text: String::new(), count: 0 };
        writer.token("");
        writer.statements(2);
        writer.text
    }));
    let workspace = Workspace::new();
    let built = workspace.write("a.pleach", FORMATTER).write("main.rs", HOST).compile_host(
        "a.pleach",
        "main.rs",
        &[],
    );
    assert_eq!(built.status, 0, "{}", built.stderr);
    let format = |texts: &[String]| {
        let output = workspace.sh("./host", texts.join("\0") + "\0");
        assert_eq!(output.status, 0, "{}", output.stderr);
        Vec::from_iter(output.stdout.split_terminator('\0').map(str::to_owned))
    };
    let once = format(&programs);
    let twice = format(&once);
    assert_eq!(twice.len(), programs.len());
    for ((program, once), twice) in programs.iter().zip(&once).zip(&twice) {
        assert!(numbered(once) == numbered(program), "{program}\nbecame\n{once}");
        assert!(once == twice, "{program}\nbecame\n{once}\nand then\n{twice}");
        assert!(!once.contains(" \n"), "{program}\nbecame\n{once}");
    }
}
