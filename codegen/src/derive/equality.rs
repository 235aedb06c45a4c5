//! `PartialEq`, `Eq` and `Hash` for the tree's types. They leave out spans and markers.

use pleach_spec::tree::{FieldKind, ProductionId, SymbolId};

use super::shapes::{as_slice, elided, fields, patterns, struct_type, wrappers};
use crate::layout::{Layout, Storage};
use crate::writer::{GeneratedFile, Writer};

pub(super) fn generate(layout: &Layout, has_hash: bool) -> GeneratedFile {
    let mut out = Writer::default();
    out.line("use super::{pf, tree};").line("use core::hash::{Hash, Hasher};");
    for production in layout.tree.productions.indices() {
        let ty = struct_type(layout, production);
        write_equality(&mut out, &ty, &compare_fields(layout, production));
        if has_hash {
            write_hash(&mut out, &ty, &hash_fields(layout, production));
        }
    }
    for symbol in wrappers(layout) {
        let ty = layout.symbol_type(symbol);
        write_equality(&mut out, &ty, &compare_variants(layout, symbol));
        if has_hash {
            write_hash(&mut out, &ty, &hash_variants(layout, symbol));
        }
    }
    out.finish("equality.rs")
}

fn write_equality(out: &mut Writer, ty: &str, body: &str) {
    let (other, body) = if body.is_empty() { ("_", "true") } else { ("other", body) };
    out.blank().open(format!("impl PartialEq for {} {{", elided(ty)));
    out.open(format!("fn eq(&self, {other}: &Self) -> bool {{")).lines(body).close("}").close("}");
    out.blank().line(format!("impl Eq for {} {{}}", elided(ty)));
}

fn write_hash(out: &mut Writer, ty: &str, body: &str) {
    let state = if body.is_empty() { "_" } else { "state" };
    out.blank().open(format!("impl Hash for {} {{", elided(ty)));
    out.open(format!("fn hash<H: Hasher>(&self, {state}: &mut H) {{")).lines(body);
    out.close("}").close("}");
}

fn compare_fields(layout: &Layout, production: ProductionId) -> String {
    let tests = fields(layout, production).filter_map(|(name, field)| match field.kind {
        FieldKind::Node(_) => Some(format!("self.{name} == other.{name}")),
        FieldKind::Token { .. } => {
            let [own, other] =
                ["self", "other"].map(|node| as_slice(&format!("{node}.{name}"), field.count));
            Some(format!("pf::tree::same_values({own}, {other})"))
        }
        FieldKind::Marker => None,
    });
    Vec::from_iter(tests).join("\n    && ")
}

fn hash_fields(layout: &Layout, production: ProductionId) -> String {
    let lines = fields(layout, production).map(|(name, field)| match field.kind {
        FieldKind::Node(_) => format!("self.{name}.hash(state);\n"),
        FieldKind::Token { .. } => {
            let tokens = as_slice(&format!("self.{name}"), field.count);
            format!("pf::tree::hash_values({tokens}, state);\n")
        }
        FieldKind::Marker => String::new(),
    });
    lines.collect()
}

fn compare_variants(layout: &Layout, symbol: SymbolId) -> String {
    if layout.storage(symbol) == Storage::Handle {
        return "pf::stack::deeper(|| self.0 == other.0)".to_owned();
    }
    let pairs = patterns(layout, symbol, "own").into_iter().zip(patterns(layout, symbol, "other"));
    let mut arms = Vec::from_iter(
        pairs.map(|((_, own), (_, other))| format!("    ({own}, {other}) => own == other,\n")),
    );
    if arms.len() > 1 {
        arms.push("    _ => false,\n".to_owned());
    }
    format!("pf::stack::deeper(|| match (self, other) {{\n{}}})", arms.concat())
}

fn hash_variants(layout: &Layout, symbol: SymbolId) -> String {
    let arms = patterns(layout, symbol, "node").into_iter().enumerate();
    let arms =
        arms.map(|(index, (_, node))| format!("    {node} => ({index}, node).hash(state),\n"));
    format!("pf::stack::deeper(|| match self {{\n{}}});", String::from_iter(arms))
}
