//! The user's Rust that a syntax calls, where the syntax is a crate of its own.
//!
//! Conversions and the token source may use any helper, so they stay with the helpers. The syntax
//! has a static for each, which `connect_syntax` fills when the program starts.

use pleach_spec::model::Code;

use crate::writer::{GeneratedFile, Writer};

/// The module `supplied`, as far as it has been written.
pub(crate) struct Supplied {
    pub(crate) out: Writer,
    /// Each static of the syntax, with the function of this module that fills it.
    connections: Vec<(String, String)>,
}

impl Supplied {
    pub(crate) fn new() -> Self {
        let mut out = Writer::default();
        out.line("use super::*;");
        Supplied { out, connections: Vec::new() }
    }

    /// Has the static at the path `slot` filled with `function`.
    pub(crate) fn connect(&mut self, slot: &str, function: &str) {
        self.connections.push((slot.to_owned(), function.to_owned()));
    }

    /// Declares the scanner's static for the token `source`, and gives an expression for its tokens.
    pub(crate) fn token_source(&mut self, source: &Code, scanner: &mut Writer) -> &'static str {
        let cursor = "pf::scan::Cursor<'t>";
        let direct = format!("fn(&mut {cursor}) -> ::core::option::Option<pf::scan::Lexeme>");
        let ty = format!("for<'t> fn({cursor}, {direct}) -> pf::scan::Hooked<'t>");
        scanner.line(format!("pub static HOOKED: {ONCE}<{ty}> = {ONCE}::new();")).blank();
        let out = self.out.blank();
        out.open(format!(
            "fn __hooked<'t>(__cursor: {cursor}, __direct: {direct}) -> pf::scan::Hooked<'t> {{"
        ));
        out.text("let __source = <").code(source).line(" as ::core::default::Default>::default();");
        out.text("pf::scan::Hooked::new(__cursor, __direct, ").text_for("__source", source.span());
        out.line(")").close("}");
        self.connect("scanner::HOOKED", "__hooked");
        "HOOKED.wait()(Self::cursor(text), automaton::direct)"
    }

    pub(crate) fn finish(mut self) -> GeneratedFile {
        self.out.blank().open("pub(crate) fn connect_syntax() {");
        for (slot, function) in &self.connections {
            self.out.line(format!("let _ = {slot}.set({function});"));
        }
        self.out.close("}");
        self.out.finish("supplied.rs")
    }
}

/// The type of the statics.
pub(crate) const ONCE: &str = "::std::sync::OnceLock";
