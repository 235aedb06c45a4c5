//! The `Visitor` trait and its twin that can stop, with a hook for each symbol, production and marker, and its default walks.

use pleach_spec::tree::{Count, FieldKind, ProductionId, SymbolId};

use crate::layout::{Layout, Namespace, Storage};
use crate::tree::doc_code;
use crate::writer::{GeneratedFile, Writer};

const HEADER: &str = "\
use super::*;

/// Walks a tree from left to right, at any depth.
///
/// Each `visit_` method calls the `walk_` function of its name, which visits what lies below. An
/// override calls that function to go on. An `at_` method is called when the walk passes a marker.
";

const STOPPING_HEADER: &str = "\
use super::{pf, tree};
use core::ops::ControlFlow;

/// Walks a tree as `visit::Visitor` does, until a method returns `ControlFlow::Break` with a value.
///
/// Each `visit_` method calls the `walk_` function of its name, which visits what lies below.
";

/// How a visitor that always goes on differs from one that can stop.
struct Style {
    name: &'static str,
    /// What follows the parameters of a hook, and of a walk.
    hook_result: &'static str,
    walk_result: &'static str,
    /// What ends a call after which the walk goes on, and a function's last call.
    go_on: &'static str,
    last: &'static str,
    /// The value of a function that has come to its end.
    finished: &'static str,
}

const PLAIN: Style = Style {
    name: "Visitor",
    hook_result: "",
    walk_result: "",
    go_on: ";",
    last: ";",
    finished: "",
};

const STOPPING: Style = Style {
    name: "TryVisitor",
    hook_result: " -> ControlFlow<Self::Break>",
    walk_result: " -> ControlFlow<V::Break>",
    go_on: "?;",
    last: "",
    finished: "ControlFlow::Continue(())",
};

struct Generator<'a> {
    layout: &'a Layout<'a>,
    style: Style,
    hooks: Writer,
    walks: Writer,
    marker_hooks: Namespace,
}

pub(crate) fn generate(layout: &Layout) -> GeneratedFile {
    let mut hooks = Writer::default();
    hooks.lines(HEADER).open("pub trait Visitor<'t> {");
    finish_trait(hooks, layout, PLAIN).finish("visit.rs")
}

/// The same for `derive TryVisit;`.
pub(crate) fn generate_stopping(layout: &Layout) -> GeneratedFile {
    let mut hooks = Writer::default();
    hooks.lines(STOPPING_HEADER).open("pub trait TryVisitor<'t> {");
    hooks.line("/// What the walk stops with.").line("type Break;");
    finish_trait(hooks, layout, STOPPING).finish("try_visit.rs")
}

/// Adds the methods to the trait that is open in `hooks`, and then the walks.
fn finish_trait(hooks: Writer, layout: &Layout, style: Style) -> Writer {
    let (walks, marker_hooks) = (Writer::default(), Namespace::new(&[]));
    let mut generator = Generator { layout, style, hooks, walks, marker_hooks };
    for (id, symbol) in layout.tree.symbols.iter_enumerated() {
        if layout.storage(id) == Storage::Enum {
            generator.enumeration(id);
        }
        symbol.productions.iter().for_each(|&production| generator.production(production));
    }
    let Generator { mut hooks, walks, .. } = generator;
    hooks.close("}").blank().lines(walks.finish("").text);
    hooks
}

impl Generator<'_> {
    /// Writes a hook, and opens its walk.
    fn open_walk(&mut self, name: &str, ty: &str, subject: &str, is_empty: bool) {
        let Style { name: visitor, hook_result, walk_result, last, .. } = self.style;
        self.hooks.blank().line(format!("/// Visits a node of {subject}."));
        self.hooks.open(format!("fn visit_{name}(&mut self, node: &'t {ty}){hook_result} {{"));
        self.hooks.line(format!("walk_{name}(self, node){last}")).close("}");
        let unused = if is_empty { "_" } else { "" };
        self.walks.blank().line(format!("/// What [`{visitor}::visit_{name}`] does by default."));
        self.walks.open(format!(
            "pub fn walk_{name}<'t, V: {visitor}<'t> + ?Sized>\
             ({unused}visitor: &mut V, {unused}node: &'t {ty}){walk_result} {{"
        ));
    }

    fn enumeration(&mut self, id: SymbolId) {
        let layout = self.layout;
        let symbol = &layout.tree.symbols[id];
        let (name, ty) = (layout.symbol_snake(id), layout.symbol_type(id));
        self.open_walk(name, &ty, &doc_code(&symbol.name), false);
        let may_recurse = symbol.productions.iter().any(|&production| layout.is_boxed(production));
        self.walks.open(if may_recurse {
            "pf::stack::deeper(|| match node {"
        } else {
            "match node {"
        });
        for &production in &symbol.productions {
            let variant = layout.variant(production).unwrap_or_default();
            let hook = layout.production_snake(production);
            self.walks.line(format!("{variant}(node) => visitor.visit_{hook}(node),"));
        }
        let end = if may_recurse { format!("}}){}", self.style.last) } else { "}".to_owned() };
        self.walks.close(end).close("}");
    }

    fn production(&mut self, id: ProductionId) {
        let layout = self.layout;
        let production = &layout.tree.productions[id];
        let is_token = |kind: &FieldKind| matches!(kind, FieldKind::Token { .. });
        let is_empty = production.fields.iter().all(|field| is_token(&field.kind));
        let (name, ty) = (layout.production_snake(id), layout.production_type(id));
        self.open_walk(name, &ty, &doc_code(&production.signature), is_empty);
        let may_recurse = !is_empty && layout.storage(production.symbol) == Storage::Handle;
        if may_recurse {
            self.walks.open("pf::stack::deeper(|| {");
        }
        for (index, field) in production.fields.iter().enumerate() {
            let place = format!("node.{}", layout.field_name(id, index));
            match field.kind {
                FieldKind::Node(symbol) => self.child(&place, symbol, field.count),
                FieldKind::Marker => self.marker(id, index, &place),
                FieldKind::Token { .. } => {}
            }
        }
        self.walks.lines(self.style.finished);
        if may_recurse {
            self.walks.close(format!("}}){}", self.style.last));
        }
        self.walks.close("}");
    }

    fn child(&mut self, place: &str, symbol: SymbolId, count: Count) {
        let visit = format!("visitor.visit_{}", self.layout.symbol_snake(symbol));
        let go_on = self.style.go_on;
        let head = match count {
            Count::One => {
                self.walks.line(format!("{visit}(&{place}){go_on}"));
                return;
            }
            Count::Optional => format!("if let Some(child) = &{place} {{"),
            Count::Many => format!("for child in {place} {{"),
        };
        self.walks.open(head).line(format!("{visit}(child){go_on}")).close("}");
    }

    fn marker(&mut self, id: ProductionId, index: usize, place: &str) {
        let layout = self.layout;
        let production = &layout.tree.productions[id];
        let marker = layout.field_name(id, index).trim_start_matches("r#").trim_end_matches('_');
        let hook = self.marker_hooks.claim(&format!("at_{}_{marker}", layout.production_snake(id)));
        let marker = doc_code(&format!("@{}", production.fields[index].name));
        let ty = layout.production_type(id);
        self.hooks
            .blank()
            .line(format!("/// Passes {marker} in {}.", doc_code(&production.signature)));
        let Style { hook_result, go_on, finished, .. } = self.style;
        let signature = format!("fn {hook}(&mut self, _node: &'t {ty}, _position: pf::Span)");
        self.hooks.open(format!("{signature}{hook_result} {{")).lines(finished).close("}");
        self.walks.line(format!("visitor.{hook}(node, {place}){go_on}"));
    }
}
