//! `serde::Serialize` for the tree's types, in the shapes that serde's own derive gives.

use pleach_spec::tree::{FieldKind, ProductionId, SymbolId};

use super::shapes::{elided, fields, patterns, struct_type, wrappers};
use crate::layout::{Layout, Storage};
use crate::writer::{GeneratedFile, Writer};

pub(super) fn generate(layout: &Layout) -> GeneratedFile {
    let mut out = Writer::default();
    out.line("use super::{pf, tree};").blank();
    out.line("// All this counts only if `pleach-framework` has the feature `serde`.");
    out.open("pf::with_serde! {");
    out.line("use pf::tree::serde::ser::{Serialize, SerializeStruct, Serializer};");
    layout.tree.productions.indices().for_each(|id| write_struct(&mut out, layout, id));
    wrappers(layout).for_each(|symbol| write_wrapper(&mut out, layout, symbol));
    out.close("}");
    out.finish("serialize.rs")
}

fn open_impl(out: &mut Writer, ty: &str) {
    out.blank().open(format!("impl Serialize for {} {{", elided(ty)));
    out.open("fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {");
}

fn write_struct(out: &mut Writer, layout: &Layout, production: ProductionId) {
    let kept = fields(layout, production).filter(|(_, field)| field.kind != FieldKind::Marker);
    let names = Vec::from_iter(kept.map(|(name, _)| name));
    open_impl(out, &struct_type(layout, production));
    let (name, count) = (layout.production_name(production), names.len() + 1);
    out.line(format!("let mut node = serializer.serialize_struct({name:?}, {count})?;"));
    out.line("node.serialize_field(\"span\", &self.span())?;");
    for name in names {
        let key = name.trim_start_matches("r#");
        out.line(format!("node.serialize_field({key:?}, &self.{name})?;"));
    }
    out.line("node.end()").close("}").close("}");
}

fn write_wrapper(out: &mut Writer, layout: &Layout, symbol: SymbolId) {
    open_impl(out, &layout.symbol_type(symbol));
    out.open("pf::stack::deeper(|| match self {");
    for (index, (production, pattern)) in patterns(layout, symbol, "node").into_iter().enumerate() {
        let (name, variant) = (layout.symbol_name(symbol), layout.production_name(production));
        out.line(match layout.storage(symbol) {
            Storage::Enum => format!(
                "{pattern} => serializer.serialize_newtype_variant({name:?}, {index}, {variant:?}, node),"
            ),
            _ => format!("{pattern} => node.serialize(serializer),"),
        });
    }
    out.close("})").close("}").close("}");
}
