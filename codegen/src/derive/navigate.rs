//! `Node`, which stands for a node of any symbol, and what the framework needs to get about a tree.

use pleach_spec::tree::{Count, FieldKind, ProductionId, SymbolId};

use super::shapes::{elided, fields, patterns, struct_type, wrappers};
use crate::layout::Layout;
use crate::tree::doc_code;
use crate::writer::{GeneratedFile, Writer};

const METHODS: &str = include_str!("../../templates/navigate.rs.txt");

pub(super) fn generate(layout: &Layout) -> GeneratedFile {
    let mut out = Writer::default();
    out.line("use super::{pf, tree};").line("use pf::tree::{Identified, Identity, Navigate};");
    out.blank()
        .line("/// A node of any symbol. `Node::from` makes one of a reference into a tree.");
    out.line("#[derive(Clone, Copy, Debug)]");
    out.line("#[allow(clippy::enum_variant_names, clippy::upper_case_acronyms)]");
    out.open("pub enum Node<'t> {");
    for (id, symbol) in layout.tree.symbols.iter_enumerated() {
        out.line(format!("/// A node of {}.", doc_code(&symbol.name)));
        out.line(format!("{}(&'t {}),", layout.symbol_name(id), layout.symbol_type(id)));
    }
    out.close("}").blank().lines(METHODS);
    write_dispatch(&mut out, layout);
    layout.tree.symbols.indices().for_each(|symbol| write_conversion(&mut out, layout, symbol));
    write_identities(&mut out, layout);
    out.finish("navigate.rs")
}

/// The methods of `Node` that depend on the symbol or the production.
fn write_dispatch(out: &mut Writer, layout: &Layout) {
    out.blank().open("impl Node<'_> {").open("fn names(self) -> (&'static str, &'static str) {");
    match_productions(out, layout, |production| {
        let symbol = layout.symbol_name(layout.tree.productions[production].symbol);
        ("_", format!("({symbol:?}, {:?}),", layout.production_name(production)))
    });
    out.close("}").close("}");

    let mut all_fields = layout.tree.productions.iter().flat_map(|production| &production.fields);
    let has_children = all_fields.any(|field| matches!(field.kind, FieldKind::Node(_)));
    let children = if has_children { "children" } else { "_" };
    out.blank().open("impl Navigate for Node<'_> {");
    out.open(format!("fn push_children(self, {children}: &mut Vec<Self>) {{"));
    match_productions(out, layout, |production| match push_children(layout, production).as_str() {
        "" => ("_", "{}".to_owned()),
        lines => ("node", format!("{{\n{lines}}}")),
    });
    out.close("}").close("}");

    let delegations = [
        ("pf::Spanned", "span(&self) -> pf::Span", "node.span()"),
        ("Identified", "identity(&self) -> Identity", "Identified::identity(&node)"),
    ];
    for (name_of_trait, signature, value) in delegations {
        out.blank().open(format!("impl {name_of_trait} for Node<'_> {{"));
        out.open(format!("fn {signature} {{")).open("match *self {");
        for symbol in layout.tree.symbols.indices() {
            out.line(format!("Self::{}(node) => {value},", layout.symbol_name(symbol)));
        }
        out.close("}").close("}").close("}");
    }
}

/// A `match` on a `Node`. `arm` gives a production's name for its fields, and its value.
fn match_productions(
    out: &mut Writer,
    layout: &Layout,
    arm: impl Fn(ProductionId) -> (&'static str, String),
) {
    out.open("match self {");
    for (id, symbol) in layout.tree.symbols.iter_enumerated() {
        for &production in &symbol.productions {
            let (binding, value) = arm(production);
            let variant = layout.variant(production);
            let inner = variant.map_or(binding.to_owned(), |name| format!("{name}({binding})"));
            out.lines(format!("Self::{}({inner}) => {value}", layout.symbol_name(id)));
        }
    }
    out.close("}");
}

fn push_children(layout: &Layout, production: ProductionId) -> String {
    let lines = fields(layout, production).filter_map(|(name, field)| {
        let FieldKind::Node(symbol) = field.kind else { return None };
        let variant = format!("Self::{}", layout.symbol_name(symbol));
        Some(match field.count {
            Count::One => format!("    children.push({variant}(&node.{name}));\n"),
            _ => format!("    children.extend(node.{name}.iter().map({variant}));\n"),
        })
    });
    lines.collect()
}

fn write_conversion(out: &mut Writer, layout: &Layout, symbol: SymbolId) {
    let ty = layout.symbol_type(symbol);
    out.blank().open(format!("impl<'t> From<&'t {ty}> for Node<'t> {{"));
    out.open(format!("fn from(node: &'t {ty}) -> Self {{"));
    out.line(format!("Self::{}(node)", layout.symbol_name(symbol))).close("}").close("}");
}

/// A node is known by its production's struct, which stays where it is when an enum is copied.
fn write_identities(out: &mut Writer, layout: &Layout) {
    let open = |out: &mut Writer, ty: &str| {
        out.blank().open(format!("impl Identified for &{} {{", elided(ty)));
        out.open("fn identity(&self) -> Identity {");
    };
    for production in layout.tree.productions.indices() {
        open(out, &struct_type(layout, production));
        out.line(format!("Identity::of({}, *self)", production.index())).close("}").close("}");
    }
    for symbol in wrappers(layout) {
        open(out, &layout.symbol_type(symbol));
        out.open("match self {");
        for (_, pattern) in patterns(layout, symbol, "node") {
            out.line(format!("{pattern} => Identified::identity(&node),"));
        }
        out.close("}").close("}").close("}");
    }
}
