//! Parses an input straight from a plan, with no Rust compiler.

mod bottom_up;
mod print;
pub(crate) mod top_down;
mod tree;

use std::io;

use pleach_framework::{Comments, Diagnostic, Pieces, Source};

use crate::model::Spec;
use crate::{Engine, Plan, PlanAdditions, Planned, Syntax};
pub use bottom_up::parse_tokens;
pub use print::{Format, Printer};
pub use tree::{Node, NodeId, Parsed, Tree, Value, Values};

impl Syntax {
    /// The comments of `source`.
    pub fn comments<'t>(&self, source: &'t Source) -> Comments<'t> {
        let text = source.text();
        let pieces = match &self.engine {
            Engine::BottomUp(engine) => Pieces::scanned(engine.scanner.tokens(text)),
            Engine::TopDown(parser) => match parser.layout() {
                Some(layout) => Pieces::scanned(layout.scanner.tokens(text)),
                None => Pieces::matched(
                    &parser.table,
                    &[parser.starts[0].expr],
                    parser.one_skip(),
                    text,
                ),
            },
        };
        Comments::new(text, pieces.comments)
    }
}

impl Planned<Syntax> {
    /// Parses `source` from the grammar's first start.
    pub fn parse(&self, source: &Source) -> Parsed {
        run(&self.plan, &self.additions, source)
    }
}

impl Planned<Plan> {
    /// Parses `source` from the grammar's first start.
    pub fn parse(&self, source: &Source) -> Parsed {
        run(&self.plan.syntax, &self.additions, source)
    }
}

/// Parses `source` from the grammar's first start.
pub fn parse(_spec: &Spec, syntax: &Syntax, source: &Source) -> Parsed {
    run(syntax, &PlanAdditions::default(), source)
}

fn run(syntax: &Syntax, _additions: &PlanAdditions, source: &Source) -> Parsed {
    match &syntax.engine {
        Engine::BottomUp(engine) => bottom_up::parse(engine, source.text()),
        Engine::TopDown(parser) => parser.interpret(&syntax.tree, source.text()),
    }
}

/// Parses `source`, writes its tree if there is one, and returns the messages about it.
pub fn print(
    spec: &Spec,
    syntax: &Syntax,
    source: &Source,
    format: Format,
    out: &mut dyn io::Write,
) -> io::Result<Vec<Diagnostic>> {
    let parsed = parse(spec, syntax, source);
    if let Some(root) = parsed.root {
        let printer = Printer { grammar: &syntax.tree, tree: &parsed.tree, text: source.text() };
        printer.write(root, format, out)?;
    }
    Ok(parsed.diagnostics)
}
