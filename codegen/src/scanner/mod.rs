//! Generates the scanner: direct code for the common cases, and tables for all of them.

mod direct;
mod keywords;
mod shape;
mod tables;
mod terminals;

use pleach_spec::bnf::Bnf;
use pleach_spec::model::{Lexicon, Spec};
use pleach_spec::plan::scanner::Scanner;

use crate::writer::{GeneratedFile, Writer};
use terminals::Names;

pub(crate) fn generate(spec: &Spec, engine: &pleach_spec::BottomUp) -> GeneratedFile {
    generate_for(&spec.lexicon, &engine.bnf, &engine.scanner)
}

/// The scanner for the terminals of `bnf`.
pub(crate) fn generate_for(lexicon: &Lexicon, bnf: &Bnf, scanner: &Scanner) -> GeneratedFile {
    let mut out = Writer::default();
    let names = Names::new(bnf);
    write_front(&mut out, lexicon);
    names.write(&mut out, bnf);
    out.blank().line("/// Apart from the specification's own items, which might shadow any name.");
    out.open("mod automaton {");
    out.line("#[allow(unused_imports)]").line("use super::{pf, pf::scan::direct::*, token};");
    out.line("use pf::scan;").line("use std::borrow::Cow::Borrowed;");
    direct::write(&mut out, scanner.tables(), &names);
    tables::write(&mut out, scanner, &names);
    out.close("}");
    out.finish("scanner.rs")
}

/// The type that the parser reads from.
fn write_front(out: &mut Writer, lexicon: &Lexicon) {
    let cursor = "pf::scan::Cursor::new(automaton::TABLES, text)";
    let inner = if lexicon.token_source.is_some() { "Hooked" } else { "Batched" };
    out.line("use super::*;").blank();
    out.line("/// The tokens of one text.");
    out.line(format!("pub struct Scanner<'t>(pf::scan::{inner}<'t>);")).blank();
    out.open("impl<'t> Scanner<'t> {");
    out.line("/// Starts at the beginning of `text`.").open("pub fn new(text: &'t str) -> Self {");
    if let Some(source) = &lexicon.token_source {
        out.text("let source = <").code(source).line(" as ::core::default::Default>::default();");
        out.line(format!("let cursor = {cursor};"));
        out.text("Scanner(pf::scan::Hooked::new(cursor, automaton::direct, ");
        out.text_for("source", source.span()).line("))");
    } else {
        out.line(format!("let cursor = {cursor};"));
        out.line("Scanner(pf::scan::Batched::new(cursor, &automaton::SHAPE, automaton::direct))");
        out.close("}").blank().line("#[inline]");
        out.open("pub(super) fn batch(&mut self, source: &pf::Source) -> &[pf::scan::Lexeme] {");
        out.line("self.0.batch(source)");
    }
    out.close("}").close("}").blank();

    out.open("impl pf::scan::Tokens for Scanner<'_> {");
    out.line("#[cfg_attr(not(debug_assertions), inline(always))]");
    out.open("fn next(&mut self) -> pf::scan::Lexeme {");
    out.line("pf::scan::Tokens::next(&mut self.0)").close("}").blank();
    out.open("fn reduced(&mut self, rule: &str, span: pf::Span) {");
    out.line("pf::scan::Tokens::reduced(&mut self.0, rule, span);").close("}").blank();
    out.open("fn broken(&self) -> pf::scan::BrokenTokens {");
    out.line("pf::scan::Tokens::broken(&self.0)").close("}").blank();
    out.open("fn take_diagnostics(&mut self) -> ::std::vec::Vec<pf::Diagnostic> {");
    out.line("pf::scan::Tokens::take_diagnostics(&mut self.0)");
    out.close("}").close("}");
}
