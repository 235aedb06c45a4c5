//! Generates the scanner: direct code for the common cases, and tables for all of them.

pub(crate) mod comments;
mod direct;
mod extras;
mod keywords;
mod shape;
mod states;
mod tables;
mod terminals;

use pleach_framework::scan::extras::Extras;
use pleach_spec::bnf::Bnf;
use pleach_spec::model::Lexicon;
use pleach_spec::plan::scanner::Scanner;

use crate::supplied::Supplied;
use crate::writer::{GeneratedFile, Writer};
use terminals::Names;

/// The scanner for the terminals of `bnf`. Its token source goes into `supplied`, if there is one.
pub(crate) fn generate(
    lexicon: &Lexicon,
    bnf: &Bnf,
    scanner: &Scanner,
    supplied: Option<&mut Supplied>,
) -> GeneratedFile {
    let mut out = Writer::default();
    let names = Names::new(bnf);
    write_front(&mut out, lexicon, scanner.extras(), supplied);
    names.write(&mut out, bnf);
    out.blank().line("/// Apart from the specification's own items, which might shadow any name.");
    out.open("mod automaton {");
    out.line("#[allow(unused_imports)]").line("use super::{pf, pf::scan::direct::*, token};");
    out.line("use pf::scan;").line("use std::borrow::Cow::Borrowed;");
    direct::write(&mut out, scanner.direct_tables(), &names);
    tables::write(&mut out, scanner, &names);
    if extras::are_needed(scanner.extras()) {
        extras::write(&mut out, scanner.extras(), &names);
    }
    out.close("}");
    out.finish("scanner.rs")
}

/// The type that the parser reads from.
fn write_front(
    out: &mut Writer,
    lexicon: &Lexicon,
    extras: &Extras,
    supplied: Option<&mut Supplied>,
) {
    let kind = if lexicon.token_source.is_some() { "Hooked" } else { "Batched" };
    let (inner, value) = if extras.refines() {
        (format!("pf::scan::Refined<'t, pf::scan::{kind}<'t>>"), "pf::scan::Refined::new(tokens)")
    } else {
        (format!("pf::scan::{kind}<'t>"), "tokens")
    };
    out.line("use super::*;").blank();
    let supplied = supplied.zip(lexicon.token_source.as_ref());
    let supplied = supplied.map(|(supplied, source)| supplied.token_source(source, out));
    out.line("/// The tokens of one text.");
    out.line(format!("pub struct Scanner<'t>({inner});")).blank();
    out.open("impl<'t> Scanner<'t> {");
    out.open("pub(super) fn cursor(text: &'t str) -> pf::scan::Cursor<'t> {");
    let with_extras =
        if extras::are_needed(extras) { ".with_extras(&automaton::EXTRAS)" } else { "" };
    out.line(format!("pf::scan::Cursor::new(automaton::TABLES, text){with_extras}"))
        .close("}")
        .blank();
    out.line("/// Starts at the beginning of `text`.").open("pub fn new(text: &'t str) -> Self {");
    if let Some(tokens) = supplied {
        out.line(format!("let tokens = {tokens};")).line(format!("Scanner({value})"));
    } else if let Some(source) = &lexicon.token_source {
        out.text("let source = <").code(source).line(" as ::core::default::Default>::default();");
        out.text("let tokens = pf::scan::Hooked::new(Self::cursor(text), automaton::direct, ");
        out.text_for("source", source.span()).line(");").line(format!("Scanner({value})"));
    } else {
        out.line("let tokens = pf::scan::Batched::new(Self::cursor(text), &automaton::SHAPE, automaton::direct);");
        out.line(format!("Scanner({value})"));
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
    if extras.layout.is_some() {
        out.open(
            "fn block(&self) -> ::core::option::Option<(pf::scan::Terminal, pf::scan::Terminal)> {",
        );
        out.line("pf::scan::Tokens::block(&self.0)").close("}").blank();
        out.open("fn expect_errors(&mut self) {");
        out.line("pf::scan::Tokens::expect_errors(&mut self.0);").close("}").blank();
    }
    out.open("fn broken(&self) -> pf::scan::BrokenTokens {");
    out.line("pf::scan::Tokens::broken(&self.0)").close("}").blank();
    out.open("fn take_diagnostics(&mut self) -> ::std::vec::Vec<pf::Diagnostic> {");
    out.line("pf::scan::Tokens::take_diagnostics(&mut self.0)");
    out.close("}").close("}");
}
