//! The builder's stacks, one for each type of value, and the conversions of tokens.

use indexmap::{IndexMap, IndexSet};
use pleach_spec::bnf::{Bnf, Element, TerminalId};
use pleach_spec::model::TokenValue;
use pleach_spec::tree::Count;

use crate::Layout;
use crate::writer::Writer;

/// The stacks and conversions that the reductions written so far use.
pub(super) struct Stacks<'a> {
    bnf: &'a Bnf,
    layout: &'a Layout<'a>,
    /// The name and the type of each of the builder's fields.
    fields: IndexMap<String, String>,
    /// The user's types that wait on a stack, by their text.
    types: IndexMap<String, TokenValue>,
    converted: IndexSet<TerminalId>,
}

impl<'a> Stacks<'a> {
    pub(super) fn new(bnf: &'a Bnf, layout: &'a Layout<'a>) -> Self {
        let (fields, types, converted) = Default::default();
        Stacks { bnf, layout, fields, types, converted }
    }

    /// The builder's field for `count` of `element`: a `Lists` for many, and else a `Values`.
    pub(super) fn field(&mut self, element: &Element, count: Count) -> String {
        let (name, ty) = match element {
            &Element::Node(symbol) => (
                format!("node_{}", self.layout.symbol_snake(symbol)),
                self.layout.symbol_type(symbol),
            ),
            Element::Marker => ("marker".to_owned(), "pf::Span".to_owned()),
            Element::Token(TokenValue::Text) => {
                ("text".to_owned(), "pf::Token<&'t str>".to_owned())
            }
            Element::Token(TokenValue::Symbol { .. }) => {
                ("symbol".to_owned(), "pf::Token<pf::SymbolId>".to_owned())
            }
            Element::Token(value @ TokenValue::Converted { ty, .. }) => {
                let index = self.types.insert_full(ty.text().to_owned(), value.clone()).0;
                (format!("token_{index}"), format!("convert::Token{index}<'t>"))
            }
        };
        let (name, ty) = match count {
            Count::One => (name, format!("Values<{ty}>")),
            Count::Optional => (format!("optional_{name}"), format!("Values<Option<{ty}>>")),
            Count::Many => (format!("many_{name}"), format!("Lists<{ty}>")),
        };
        self.fields.insert(name.clone(), format!("pf::parse::{ty}"));
        name
    }

    /// An expression for the token of `terminal` at `span`, as an `element`.
    pub(super) fn token(&mut self, terminal: TerminalId, element: &Element, span: &str) -> String {
        let terminals = &self.bnf.terminals;
        // A literal that shares its label with a token is converted as that token is.
        let terminal = match (&terminals[terminal].value, element) {
            (TokenValue::Text, Element::Token(value)) => {
                terminals.position(|token| token.value == *value).unwrap_or(terminal)
            }
            _ => terminal,
        };
        match self.bnf.terminals[terminal].value {
            TokenValue::Text => format!("self.converter.text({span})"),
            TokenValue::Symbol { ignore_case: false } => format!("self.converter.symbol({span})"),
            TokenValue::Symbol { ignore_case: true } => {
                format!("self.converter.folded_symbol({span})")
            }
            TokenValue::Converted { .. } => {
                self.converted.insert(terminal);
                format!("convert::terminal_{}(&mut self.converter, {span})", terminal.index())
            }
        }
    }

    /// Writes the builder's type and its constructor.
    pub(super) fn write_builder(&self, out: &mut Writer) {
        out.blank().line("/// The values of the phrases that no node has taken yet.");
        out.open("struct Builder<'t> {");
        out.line("arenas: &'t tree::Arenas<'t>,").line("converter: pf::parse::Converter<'t>,");
        for (name, ty) in &self.fields {
            out.line(format!("{name}: {ty},"));
        }
        out.close("}").blank().open("impl<'t> Builder<'t> {");
        out.open("fn new(arenas: &'t tree::Arenas<'t>, text: &'t str) -> Self {").open("Builder {");
        out.line("arenas,").line("converter: pf::parse::Converter::new(text),");
        for name in self.fields.keys() {
            out.line(format!("{name}: Default::default(),"));
        }
        out.close("}").close("}").close("}");
    }

    /// Writes the module in which the user's Rust sees the user's names and none of the parser's.
    pub(super) fn write_conversions(&self, out: &mut Writer) {
        if self.types.is_empty() && self.converted.is_empty() {
            return;
        }
        out.blank().open("mod convert {").line("use super::super::*;");
        for (index, value) in self.types.values().enumerate() {
            if let TokenValue::Converted { ty, .. } = value {
                out.blank()
                    .text(format!("pub(super) type Token{index}<'t> = pf::Token<"))
                    .code(ty)
                    .line(">;");
            }
        }
        for &id in &self.converted {
            let terminal = &self.bnf.terminals[id];
            let TokenValue::Converted { ty, convert } = &terminal.value else { continue };
            out.blank()
                .line("#[inline]")
                .open(format!("pub(super) fn terminal_{}<'t>(", id.index()));
            out.line("__converter: &mut pf::parse::Converter<'t>,").line("__span: pf::Span,");
            out.close(")").text("-> pf::Token<").code(ty).open("> {");
            out.text("__converter.").text_for("convert", ty.span());
            out.text(format!("(__span, {:?}, ", terminal.name));
            match convert {
                Some(convert) => out.code(convert),
                None => out.text_for("str::parse", ty.span()),
            };
            out.line(")").close("}");
        }
        out.close("}");
    }
}
