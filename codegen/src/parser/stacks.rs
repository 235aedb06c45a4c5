//! The builder's stacks of values, and the conversions of tokens.
//!
//! Each type of value has a stack, but in a large parser the nodes of 16 bytes or less share one.
//! Hundreds of stacks would fill the cache, and each is more to compile.

use indexmap::{IndexMap, IndexSet};
use pleach_spec::bnf::{Bnf, Element, TerminalId};
use pleach_spec::model::TokenValue;
use pleach_spec::tree::{Count, SymbolId};

use crate::layout::{self, Layout, Storage};
use crate::supplied::{ONCE, Supplied};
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
    shares_a_stack: bool,
    /// The symbols whose nodes wait on that stack.
    shared: IndexSet<SymbolId>,
}

impl<'a> Stacks<'a> {
    pub(super) fn new(bnf: &'a Bnf, layout: &'a Layout<'a>, shares_a_stack: bool) -> Self {
        let (fields, types, converted, shared) = Default::default();
        Stacks { bnf, layout, fields, types, converted, shares_a_stack, shared }
    }

    /// A statement that puts `value`, which is `count` of `element`, on its stack.
    pub(super) fn push(&mut self, element: &Element, count: Count, value: &str) -> String {
        match self.sharing_symbol(element, count) {
            Some(symbol) => {
                format!("builder.nodes.push(Node::{}({value}));", self.layout.symbol_name(symbol))
            }
            None => format!("{}.push({value});", self.own_stack(element, count)),
        }
    }

    /// An expression that takes `count` of `element` from its stack.
    pub(super) fn pop(&mut self, element: &Element, count: Count) -> String {
        match self.sharing_symbol(element, count) {
            Some(symbol) => format!("builder.pop_{}()", self.layout.symbol_snake(symbol)),
            None => format!("{}.pop()", self.own_stack(element, count)),
        }
    }

    fn sharing_symbol(&mut self, element: &Element, count: Count) -> Option<SymbolId> {
        let &Element::Node(symbol) = element else { return None };
        let is_small = count == Count::One && self.layout.storage(symbol) != Storage::Struct;
        (self.shares_a_stack && is_small).then(|| {
            self.shared.insert(symbol);
            symbol
        })
    }

    fn own_stack(&mut self, element: &Element, count: Count) -> String {
        let open = if count == Count::Many { ".open" } else { "" };
        format!("builder.{}{open}", self.field(element, count))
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
            TokenValue::Text => format!("builder.converter.text({span})"),
            TokenValue::Symbol { ignore_case: false } => {
                format!("builder.converter.symbol({span})")
            }
            TokenValue::Symbol { ignore_case: true } => {
                format!("builder.converter.folded_symbol({span})")
            }
            TokenValue::Converted { .. } => {
                self.converted.insert(terminal);
                format!("convert::terminal_{}(&mut builder.converter, {span})", terminal.index())
            }
        }
    }

    /// Writes the builder's type and its constructor.
    pub(super) fn write_builder(&self, out: &mut Writer) {
        let mut fields = self.fields.clone();
        let borrows = self.shared.iter().any(|&it| !self.layout.symbol_lifetime(it).is_empty());
        let node = format!("Node{}", layout::lifetime(borrows));
        if !self.shared.is_empty() {
            fields.insert("nodes".to_owned(), format!("pf::parse::Values<{node}>"));
            out.blank().line("/// A node of any symbol that shares the stack `nodes`.");
            out.line("#[allow(clippy::enum_variant_names, clippy::upper_case_acronyms)]");
            out.open(format!("enum {node} {{"));
            for &symbol in &self.shared {
                let (name, ty) = (self.layout.symbol_name(symbol), self.layout.symbol_type(symbol));
                out.line(format!("{name}({ty}),"));
            }
            out.close("}");
        }
        out.blank().line("/// The values of the phrases that no node has taken yet.");
        out.open("struct Builder<'t> {");
        out.line("arenas: &'t tree::Arenas<'t>,").line("converter: pf::parse::Converter<'t>,");
        for (name, ty) in &fields {
            out.line(format!("{name}: {ty},"));
        }
        out.close("}").blank().line("#[allow(unreachable_patterns)]");
        out.open("impl<'t> Builder<'t> {").open(
            "fn new(arenas: &'t tree::Arenas<'t>, text: &'t str, tokens: &dyn pf::scan::Tokens) -> Self {",
        );
        out.line("let mut converter = pf::parse::Converter::new(text);");
        out.line("converter.pass_over(tokens.broken());");
        out.open("Builder {").line("arenas,").line("converter,");
        for name in fields.keys() {
            out.line(format!("{name}: Default::default(),"));
        }
        out.close("}").close("}");
        for &symbol in &self.shared {
            let (snake, ty) = (self.layout.symbol_snake(symbol), self.layout.symbol_type(symbol));
            out.blank().line("#[inline]").open(format!("fn pop_{snake}(&mut self) -> {ty} {{"));
            out.open("match self.nodes.pop() {");
            out.line(format!("Node::{}(node) => node,", self.layout.symbol_name(symbol)));
            out.line("_ => self.nodes.unbalanced(),").close("}").close("}");
        }
        out.close("}");
    }

    /// Writes the module in which the user's Rust sees the user's names and none of the parser's.
    /// With `supplied`, that Rust goes there, and the module calls it.
    pub(super) fn write_conversions(&self, out: &mut Writer, supplied: Option<&mut Supplied>) {
        if self.types.is_empty() && self.converted.is_empty() {
            return;
        }
        let visibility = if supplied.is_some() { "pub " } else { "" };
        out.blank().open(format!("{visibility}mod convert {{")).line("use super::super::*;");
        for (index, value) in self.types.values().enumerate() {
            if let TokenValue::Converted { ty, .. } = value {
                out.blank().text(format!("pub(super) type Token{index}<'t> = pf::Token<"));
                out.code(ty).line(">;");
            }
        }
        if let Some(supplied) = supplied {
            supplied.out.blank().open("mod __convert {").line("use super::super::*;");
            for &id in &self.converted {
                self.write_conversion(id, true, out);
                self.write_conversion(id, false, &mut supplied.out);
                let number = id.index();
                let slot = format!("parser::convert::TERMINAL_{number}");
                supplied.connect(&slot, &format!("__convert::terminal_{number}"));
            }
            supplied.out.close("}");
        } else {
            self.converted.iter().for_each(|&id| self.write_conversion(id, false, out));
        }
        out.close("}");
    }

    /// Writes the function that converts a token, or one that calls the supplied function.
    fn write_conversion(&self, id: TerminalId, is_supplied: bool, out: &mut Writer) {
        let (terminal, number) = (&self.bnf.terminals[id], id.index());
        let TokenValue::Converted { ty, convert } = &terminal.value else { return };
        if is_supplied {
            out.blank().text(format!("pub static TERMINAL_{number}: {ONCE}<"));
            out.text("for<'t> fn(&mut pf::parse::Converter<'t>, pf::Span) -> pf::Token<").code(ty);
            out.line(format!(">> = {ONCE}::new();"));
        }
        out.blank().line("#[inline]").open(format!("pub(super) fn terminal_{number}<'t>("));
        out.line("__converter: &mut pf::parse::Converter<'t>,").line("__span: pf::Span,");
        out.close(")").text("-> pf::Token<").code(ty).open("> {");
        if is_supplied {
            out.line(format!("TERMINAL_{number}.wait()(__converter, __span)")).close("}");
            return;
        }
        out.text("__converter.").text_for("convert", ty.span());
        out.text(format!("(__span, {:?}, ", terminal.name));
        match convert {
            Some(convert) => out.code(convert),
            None => out.text_for("str::parse", ty.span()),
        };
        out.line(")").close("}");
    }
}
