//! A specification's parser and printer, run without generating code, on trees that own their parts.

use std::path::Path;

use pleach_framework::print::{Flat, Grammar, Printer, Reader};
use pleach_framework::{PrintError, Source, Span, Token};
use pleach_spec::interpret::{self, Parsed, Value};
use pleach_spec::plan::lr::Packed;
use pleach_spec::plan::visits::Strategy;
use pleach_spec::read::Options;
use pleach_spec::{Diagnostics, Engine, Plan, Planned, Sources};

/// A node with a row for each field, or a token.
#[derive(Clone, Debug, PartialEq)]
pub enum Tree {
    Node(u32, Vec<Vec<Tree>>),
    Token(String),
}

pub struct Language {
    plan: Planned<Plan>,
    packed: Option<Packed>,
}

impl Language {
    pub fn of_file(path: &Path) -> Self {
        Language::of_text(&format!("include {path:?};")).expect("an example has no errors")
    }

    /// There is none if the specification has errors.
    pub fn of_text(text: &str) -> Option<Self> {
        let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
        let file = sources.add("printed.pleach", &format!("derive Print;\n{text}"));
        let language =
            pleach_spec::Language::read(file, &Options::default(), &mut sources, &mut diagnostics)?;
        let plan = language.plan(Strategy::default(), &mut diagnostics)?;
        let packed = match &plan.syntax.engine {
            Engine::BottomUp(engine) => Some(Packed::new(&engine.bnf, &engine.tables)),
            Engine::TopDown(_) => None,
        };
        Some(Language { plan, packed })
    }

    pub fn grammar(&self) -> &Grammar {
        self.plan.additions().printing.as_ref().expect("`Print` is derived")
    }

    /// How many fields a production of the tree has.
    pub fn field_count(&self, production: u32) -> usize {
        self.plan.syntax.tree.productions[production as usize].fields.len()
    }

    /// Whether `text` is a token of `terminal`, or a keyword that may stand for it.
    pub fn is_token(&self, terminal: u32, text: &str) -> bool {
        let Engine::BottomUp(engine) = &self.plan.syntax.engine else { return true };
        let found =
            engine.scanner.tokens("").probe().first(0, text).and_then(|found| found.terminal);
        found.is_some_and(|it| {
            it == terminal || self.grammar().terminals[it as usize].keyword_for == Some(terminal)
        })
    }

    /// The tree of `text`, unless that has errors.
    pub fn parse(&self, text: &str) -> Option<Tree> {
        let parsed = self.plan.parse(&Source::new("", text));
        let root = parsed.root.filter(|_| parsed.diagnostics.is_empty())?;
        row(&parsed, text, Value::Node(root)).pop()
    }

    pub fn print(&self, tree: &Tree, is_checked: bool) -> Result<String, PrintError> {
        let reader = match (&self.plan.syntax.engine, &self.packed) {
            (Engine::BottomUp(engine), Some(packed)) => {
                Reader::bottom_up(packed.table(), &engine.scanner.tokens(""))
            }
            (Engine::TopDown(parser), _) => Reader::top_down(&parser.table),
            _ => unreachable!("a bottom-up parser is packed"),
        };
        let printer = Printer::new(self.grammar(), reader);
        let mut flat = printer.tree();
        copy_built(tree, &mut flat);
        flat.finish();
        let parse = |text: &str, flat: &mut Flat<'_>| {
            let parsed = self.plan.parse(&Source::new("", text));
            parsed
                .root
                .into_iter()
                .for_each(|root| _ = copy_parsed(&parsed.tree, Value::Node(root), flat));
            parsed.diagnostics
        };
        printer.print(&flat, self.plan.syntax.tree.root.raw(), is_checked.then_some(&parse))
    }
}

fn row(parsed: &Parsed, text: &str, value: Value) -> Vec<Tree> {
    let rows = |values| parsed.tree.values(values).iter().map(|&value| row(parsed, text, value));
    match value {
        Value::Node(id) => {
            let node = parsed.tree.node(id);
            vec![Tree::Node(node.production.raw(), rows(node.fields).collect())]
        }
        Value::Token(span) => vec![Tree::Token(text[span.range()].to_owned())],
        Value::Marker(_) | Value::Absent => Vec::new(),
        Value::List(elements) => rows(elements).flatten().collect(),
    }
}

fn copy_built(tree: &Tree, flat: &mut Flat<'_>) {
    match tree {
        Tree::Token(text) => flat.texts(&[Token { span: Span::default(), value: text.as_str() }]),
        Tree::Node(production, fields) => {
            fields.iter().flatten().for_each(|item| copy_built(item, flat));
            flat.node(*production, Span::default(), &Vec::from_iter(fields.iter().map(Vec::len)));
        }
    }
}

/// Copies `value` with its spans, and tells how many items it is.
fn copy_parsed(tree: &interpret::Tree, value: Value, flat: &mut Flat<'_>) -> usize {
    let mut copy_all =
        |values| Vec::from_iter(tree.values(values).iter().map(|&it| copy_parsed(tree, it, flat)));
    match value {
        Value::Node(id) => {
            let node = tree.node(id);
            let lengths = copy_all(node.fields);
            flat.node(node.production.raw(), node.span, &lengths);
        }
        Value::Token(span) => flat.texts(&[Token { span, value: "" }]),
        Value::Marker(_) | Value::Absent => return 0,
        Value::List(elements) => return copy_all(elements).len(),
    }
    1
}
