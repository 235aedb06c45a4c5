//! Generates a bottom-up parser that builds the typed tree as it reduces.
//!
//! It consists of a builder with functions for the productions, and of tables. Correct input is
//! parsed by a tuned loop: its own if the parser is small enough, and else the framework's. The
//! framework's plain parser reads the same tables to repair errors and to follow conflicts.

mod compose;
mod fuse;
mod kind;
mod own_loop;
mod reduction;
mod shapes;
mod stacks;
mod table;

use heck::ToSnakeCase;
use indexmap::IndexSet;
use pleach_framework::parse::Table;
use pleach_spec::bnf::{Bnf, Element};
use pleach_spec::plan::lr::{Packed, PackedMoves};
use pleach_spec::tree::Count;
use pleach_spec::{BottomUp, Language};

use crate::Layout;
use crate::scanner::comments;
use crate::supplied::Supplied;
use crate::writer::{GeneratedFile, Writer};
pub use kind::describe_parser;
use stacks::Stacks;

/// The module `parser`. Its conversions go into `supplied`, if there is one.
pub(crate) fn generate(
    spec: &Language,
    engine: &BottomUp,
    layout: &Layout<'_>,
    supplied: Option<&mut Supplied>,
) -> GeneratedFile {
    let bnf = &engine.bnf;
    let has_token_source = spec.lexicon.token_source.is_some();
    let fused = kind::own_loop(spec, engine).ok();
    let mut stacks = Stacks::new(bnf, layout, fused.is_none());
    let mut out = Writer::default();
    out.line("use super::{pf, scanner, tree};").line("use pf::parse::Ended;");
    write_entries(bnf, layout, &mut stacks, &mut out);
    comments::write_scanned(&mut out);
    write_run(spec, fused.is_some(), &mut out);
    match &fused {
        Some(fused) => own_loop::write(bnf, layout, &mut stacks, fused, &mut out),
        None => shapes::write(bnf, layout, &mut stacks, &mut out),
    }
    stacks.write_builder(&mut out);
    stacks.write_conversions(&mut out, supplied);
    let packed = Packed::new(bnf, &engine.tables);
    table::write(&Table { has_token_source, ..packed.table() }, &mut out);
    if fused.is_none() {
        table::write_moves(PackedMoves::new(&engine.tables, &packed.table()).moves(), &mut out);
    }
    out.finish("parser.rs")
}

/// `text` as a part of a comment.
fn comment(text: &str) -> String {
    text.chars()
        .map(|it| if it.is_ascii_graphic() || it.is_alphanumeric() { it } else { ' ' })
        .collect()
}

/// `parse` for the first start, and `parse_<rule>` for each further one.
fn write_entries(bnf: &Bnf, layout: &Layout<'_>, stacks: &mut Stacks<'_>, out: &mut Writer) {
    let mut names = IndexSet::new();
    for (index, &start) in bnf.starts.iter().enumerate() {
        let rule = &bnf.nonterminals[start];
        let Element::Node(symbol) = rule.yields[0].element else {
            unreachable!("a start yields a node")
        };
        let mut name = match index {
            0 => "parse".to_owned(),
            _ if rule.name == layout.tree.symbols[symbol].name => {
                format!("parse_{}", layout.symbol_snake(symbol))
            }
            _ => format!(
                "parse_{}",
                rule.name.to_snake_case().replace(|it: char| !it.is_ascii(), "x")
            ),
        };
        while !names.insert(name.clone()) {
            name += &index.to_string();
        }
        let root = stacks.pop(&Element::Node(symbol), Count::One);
        let root = format!("&*builder.arenas.roots.alloc({root})");
        out.blank().lines(format!(
            "/// Parses `source` as `{}`, and repairs its syntax errors.
pub fn {name}<'t>(
    arenas: &'t tree::Arenas<'t>,
    source: &'t pf::Source,
) -> pf::Parsed<'t, {}> {{
    let (mut builder, outcome) = run(arenas, source, {index});
    let root = if outcome.has_tree {{ Some({root}) }} else {{ None }};
    builder.converter.finish(outcome, root)
}}",
            comment(&rule.name).replace('`', "'"),
            layout.symbol_type(symbol),
        ));
    }
}

/// Writes `run`, which parses at full speed, and after a syntax error again with repairs.
fn write_run(spec: &Language, has_own_loop: bool, out: &mut Writer) {
    out.blank().lines(
        "fn run<'t>(
    arenas: &'t tree::Arenas<'t>,
    source: &'t pf::Source,
    start: pf::parse::State,",
    );
    out.open(") -> (Builder<'t>, pf::parse::Outcome) {").line("let text = source.text();");
    comments::follow_line_markers(spec, out);
    out.line("let mut tokens = scanner::Scanner::new(text);");
    out.line("let mut builder = Builder::new(arenas, text, &tokens);");
    let has_token_source = spec.lexicon.token_source.is_some();
    let driver = "pf::parse::Driver::new(&TABLE, MOVES, start, text)";
    let attempt = if has_token_source {
        out.line("let mut tokens = pf::parse::Recorded::new(&mut tokens);");
        out.line(format!("let driver = {driver};"));
        "tokens.attempt(driver, &mut builder)"
    } else if has_own_loop {
        "attempt(start, source, &mut tokens, &mut builder)"
    } else {
        out.line(format!("let mut driver = {driver};"));
        out.line("while driver.take(tokens.batch(source), &mut builder) {}");
        "driver.finish(&mut tokens)"
    };
    out.open(format!("if let Some(outcome) = {attempt} {{"));
    out.line("return (builder, outcome);").close("}");
    let recover = if has_token_source {
        "tokens.recover(&TABLE, start, text, &mut builder)"
    } else {
        out.line("let mut tokens = scanner::Scanner::new(text);");
        "pf::parse::recover(&TABLE, start, text, &mut tokens, &mut builder)"
    };
    out.line("let mut builder = Builder::new(arenas, text, &tokens);");
    out.line(format!("let outcome = {recover};")).line("(builder, outcome)").close("}");
}
