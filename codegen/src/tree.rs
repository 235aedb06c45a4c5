//! The typed tree: a type for each symbol, a struct for each production, and their arenas.
//!
//! A lean tree has no docs and no `Debug`, and a production of an enum has no methods. Those that
//! hold nothing but their span are all one type.

use std::collections::HashSet;

use indexmap::IndexMap;
use pleach_spec::model::{Code, TokenValue};
use pleach_spec::tree::{Count, FieldKind, ProductionId, SymbolId};

use crate::layout::{self, Layout, Storage};
use crate::writer::{GeneratedFile, Writer};

/// The type of those productions. No symbol's name has an underscore inside.
const ONLY_SPAN: &str = "Only_Span";

struct Generator<'a> {
    layout: &'a Layout<'a>,
    out: Writer,
    /// The names that this file defines, which hide the prelude's and the user's.
    defined: HashSet<&'a str>,
    /// The types of token values that mention such a name, by their text.
    aliased: IndexMap<&'a str, (&'a Code, bool)>,
}

pub(crate) fn generate(layout: &Layout) -> GeneratedFile {
    let tree = layout.tree;
    let defined = (tree.symbols.indices())
        .flat_map(|symbol| [layout.symbol_name(symbol), layout.module(symbol)])
        .chain(tree.productions.indices().map(|production| layout.production_name(production)))
        .chain(["Arenas"])
        .collect();
    let out = if layout.is_lean { Writer::without_docs() } else { Writer::default() };
    let mut generator = Generator { layout, out, defined, aliased: IndexMap::new() };
    generator.out.line("use super::*;");
    if layout.is_lean {
        generator.out.line("use pf::Spanned as _;").blank().line("#[derive(Clone, Copy)]");
        generator.out.open(format!("pub struct {ONLY_SPAN} {{"));
        generator.out.line("pub span: pf::Span,").close("}");
    }
    tree.symbols.indices().for_each(|symbol| generator.symbol(symbol));
    generator.arenas();
    generator.aliases();
    generator.out.finish("tree.rs")
}

/// `text` as inline code in a doc comment, whatever it holds.
pub(crate) fn doc_code(text: &str) -> String {
    let escape = |c: char| match c {
        '\'' | '"' | '\\' => c.to_string(),
        _ => c.escape_debug().to_string(),
    };
    let text: String = text.chars().map(escape).collect();
    let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let (fence, pad) = ("`".repeat(longest_run + 1), if longest_run > 0 { " " } else { "" });
    format!("{fence}{pad}{text}{pad}{fence}")
}

/// `Expr<'_>` for `Expr` and `<'t>`.
fn elided(name: &str, lifetime: &str) -> String {
    format!("{name}{}", lifetime.replace('t', "_"))
}

/// An expression for the span of `node`, which holds the fields of the production `id`.
fn span_of(layout: &Layout, id: ProductionId, node: &str) -> String {
    let production = &layout.tree.productions[id];
    match production.fields.first().map(|field| &field.kind) {
        _ if !production.spans_its_child => format!("{node}.span"),
        Some(FieldKind::Node(_)) => format!("{node}.{}.span()", layout.field_name(id, 0)),
        _ => format!("{node}.{}.span", layout.field_name(id, 0)),
    }
}

impl<'a> Generator<'a> {
    fn symbol(&mut self, symbol: SymbolId) {
        let layout = self.layout;
        let productions = &layout.tree.symbols[symbol].productions;
        match layout.storage(symbol) {
            Storage::Struct => return self.production(productions[0]),
            Storage::Enum => self.enumeration(symbol),
            Storage::Handle => self.handle(symbol),
        }
        let name = layout.symbol_name(symbol);
        self.out.blank().line(format!("/// The productions of [`{name}`]."));
        // A glob in each module would cost rustc the square of the number of symbols.
        let mut fields = productions.iter().flat_map(|&id| &layout.tree.productions[id].fields);
        let has_users_type = fields.any(|field| {
            matches!(field.kind, FieldKind::Token { value: TokenValue::Converted { .. }, .. })
        });
        self.out.open(format!("pub mod {} {{", layout.module(symbol)));
        self.out.line(if has_users_type { "use super::*;" } else { "use super::{pf, tree};" });
        productions.iter().for_each(|&production| self.production(production));
        self.out.close("}");
    }

    fn enumeration(&mut self, symbol: SymbolId) {
        let layout = self.layout;
        let own = &layout.tree.symbols[symbol];
        let (name, lifetime) = (layout.symbol_name(symbol), layout.symbol_lifetime(symbol));
        self.out.blank().line(format!("/// A node of the symbol {}.", doc_code(&own.name)));
        self.out.line("#[derive(Clone, Copy)]").open(format!("pub enum {name}{lifetime} {{"));
        for &id in &own.productions {
            let (variant, path) = (layout.production_name(id), layout.struct_path(id));
            let reference = if layout.is_boxed(id) { "&'t " } else { "" };
            self.out.line(format!("/// {}", doc_code(&layout.tree.productions[id].signature)));
            self.out
                .line(format!("{variant}({reference}{path}{}),", layout.production_lifetime(id)));
        }
        self.out.close("}");
        let dispatch = |body: &dyn Fn(ProductionId) -> String| {
            let arm =
                |&id| format!("    Self::{}(node) => {},\n", layout.production_name(id), body(id));
            format!("match self {{\n{}}}", String::from_iter(own.productions.iter().map(arm)))
        };
        self.span_methods(&elided(name, lifetime), &dispatch(&|id| span_of(layout, id, "node")));
        let debug = dispatch(&|_| "::core::fmt::Debug::fmt(node, f)".to_owned());
        self.guarded_debug(&elided(name, lifetime), &debug);
    }

    fn handle(&mut self, symbol: SymbolId) {
        let layout = self.layout;
        let only = layout.tree.symbols[symbol].productions[0];
        let name = layout.symbol_name(symbol);
        let target = format!("{}{}", layout.struct_path(only), layout.production_lifetime(only));
        self.out.blank().lines(format!(
            "/// {}
#[derive(Clone, Copy)]
pub struct {name}<'t>(
    /// Its fields, which it dereferences to.
    pub &'t {target},
);

impl<'t> ::core::ops::Deref for {name}<'t> {{
    type Target = {target};

    #[inline]
    fn deref(&self) -> &Self::Target {{
        self.0
    }}
}}",
            doc_code(&layout.tree.productions[only].signature)
        ));
        self.span_methods(&format!("{name}<'_>"), &span_of(layout, only, "self.0"));
        self.guarded_debug(&format!("{name}<'_>"), "::core::fmt::Debug::fmt(self.0, f)");
    }

    fn production(&mut self, id: ProductionId) {
        let layout = self.layout;
        let production = &layout.tree.productions[id];
        let (name, lifetime) = (layout.production_name(id), layout.production_lifetime(id));
        let is_bare = layout.is_lean && layout.storage(production.symbol) != Storage::Struct;
        if is_bare && production.fields.is_empty() {
            self.out.line(format!("pub use super::{ONLY_SPAN} as {name};"));
            return;
        }
        self.out.blank().line(format!("/// {}", doc_code(&production.signature)));
        self.out.lines(match (layout.is_lean, layout.is_copy(id)) {
            (true, _) if layout.arena(id).is_some() => "",
            (true, _) => "#[derive(Clone, Copy)]",
            (false, true) => "#[derive(Clone, Copy, Debug)]",
            (false, false) => "#[derive(Clone, Debug)]",
        });
        self.out.open(format!("pub struct {name}{lifetime} {{"));
        if !production.spans_its_child {
            self.out.line("/// The text that it was parsed from.").line("pub span: pf::Span,");
        }
        (0..production.fields.len()).for_each(|index| self.field(id, index));
        self.out.close("}");
        if !is_bare {
            self.span_methods(&elided(name, lifetime), &span_of(layout, id, "self"));
        }
    }

    fn field(&mut self, production: ProductionId, index: usize) {
        let tree = self.layout.tree;
        let field = &tree.productions[production].fields[index];
        let held = match &field.kind {
            FieldKind::Node(symbol) => doc_code(&tree.symbols[*symbol].name),
            FieldKind::Token { name, .. } => format!("token {}", doc_code(name)),
            FieldKind::Marker => format!("position of {}", doc_code(&format!("@{}", field.name))),
        };
        let hidden = self.defined.contains("Option");
        let (doc, open, close) = match field.count {
            Count::One => (format!("The {held}."), "", ""),
            Count::Optional => {
                let open = if hidden { "::core::option::Option<" } else { "Option<" };
                (format!("The {held}, if there is one."), open, ">")
            }
            Count::Many => (format!("Each {held}, from left to right."), "&'t [", "]"),
        };
        self.out.line(format!("/// {doc}"));
        self.out.text(format!("pub {}: {open}", self.layout.field_name(production, index)));
        self.element_type(production, index);
        self.out.line(format!("{close},"));
    }

    /// Writes the type of a field's elements, so that rustc's remarks lead to the specification.
    fn element_type(&mut self, production: ProductionId, index: usize) {
        let field = &self.layout.tree.productions[production].fields[index];
        let FieldKind::Token { value: value @ TokenValue::Converted { ty, .. }, .. } = &field.kind
        else {
            self.out.text(self.layout.element_type(production, index));
            return;
        };
        let mut words = ty.text().split(|c: char| !c.is_alphanumeric() && c != '_');
        if words.any(|word| self.defined.contains(word)) {
            let borrows = layout::value_borrows(value);
            let number = self.aliased.insert_full(ty.text(), (ty, borrows)).0 + 1;
            let lifetime = layout::lifetime(borrows);
            self.out.text(format!("pf::Token<tree::token_values::Value{number}{lifetime}>"));
        } else {
            self.out.text("pf::Token<").code(ty).text(">");
        }
    }

    fn span_methods(&mut self, ty: &str, body: &str) {
        if self.layout.is_lean {
            self.out.blank().open(format!("impl pf::Spanned for {ty} {{")).line("#[inline]");
            self.out.open("fn span(&self) -> pf::Span {").lines(body).close("}").close("}");
            return;
        }
        self.out.blank().open(format!("impl {ty} {{"));
        self.out.line("/// The text that it was parsed from.").line("#[inline]");
        self.out.open("pub fn span(&self) -> pf::Span {").lines(body).close("}").close("}");
        self.out.blank().open(format!("impl pf::Spanned for {ty} {{")).line("#[inline]");
        self.out
            .open("fn span(&self) -> pf::Span {")
            .line("Self::span(self)")
            .close("}")
            .close("}");
    }

    /// `Debug` for a type that every cycle passes, safe at any depth.
    fn guarded_debug(&mut self, ty: &str, body: &str) {
        if self.layout.is_lean {
            return;
        }
        self.out.blank().open(format!("impl ::core::fmt::Debug for {ty} {{"));
        self.out.open("fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {");
        self.out.lines(format!("pf::stack::deeper(|| {body})")).close("}").close("}");
    }

    fn arenas(&mut self) {
        let layout = self.layout;
        // The pool holds what has nothing to drop. Host code may still name an arena for that, so
        // only a lean tree leaves those out.
        let mut typed = Vec::new();
        self.out.blank().line("/// Owns the nodes and lists of trees.");
        self.out.open("pub struct Arenas<'t> {");
        self.out.line("/// Holds the nodes and lists that have nothing to drop.");
        self.out.line("pub pool: pf::memory::Pool,");
        for id in layout.tree.productions.indices() {
            let Some(name) = layout.arena(id) else { continue };
            if layout.is_lean && layout.is_copy(id) {
                continue;
            }
            let (path, lifetime) = (layout.struct_path(id), layout.production_lifetime(id));
            self.out.line(format!("/// Holds each {}.", doc_code(&path)));
            self.out.line(format!("pub {name}: pf::memory::Nodes<'t, {path}{lifetime}>,"));
            typed.push(name);
        }
        for (name, production, field) in layout.list_arenas() {
            if layout.is_lean && layout.holds_copies(*production, *field) {
                continue;
            }
            self.out.line("/// Holds the elements of lists.");
            self.out.text(format!("pub {name}: pf::memory::Nodes<'t, "));
            self.element_type(*production, *field);
            self.out.line(">,");
            typed.push(name.clone());
        }
        self.out.line("/// Holds the root of each tree.").line("pub roots: pf::Bump,");
        self.out.line("lifetime: ::core::marker::PhantomData<&'t ()>,").close("}");
        self.out.blank().open("impl ::core::default::Default for Arenas<'_> {");
        self.out.open("fn default() -> Self {").open("Self {");
        for name in typed {
            self.out.line(format!("{name}: pf::memory::Nodes::default(),"));
        }
        self.out.line("roots: pf::Bump::new(),").line("pool: pf::memory::Pool::EMPTY,");
        self.out.line("lifetime: ::core::marker::PhantomData,").close("}").close("}").close("}");
    }

    fn aliases(&mut self) {
        if self.aliased.is_empty() {
            return;
        }
        self.out
            .blank()
            .line("/// The types of token values whose names the tree's own would hide.");
        self.out.open("pub mod token_values {").line("#[allow(unused_imports)]");
        self.out.line("use super::super::*;");
        for (number, (ty, borrows)) in (1..).zip(self.aliased.values()) {
            self.out.blank().line(format!("/// {}", doc_code(ty.text())));
            let lifetime = layout::lifetime(*borrows);
            self.out.text(format!("pub type Value{number}{lifetime} = ")).code(ty).line(";");
        }
        self.out.close("}");
    }
}
