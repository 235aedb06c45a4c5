//! A walk before the evaluation, for what it cannot learn from the parse: how large a built tree is,
//! and how each symbol that ignores case is first spelled.

use pleach_spec::Language;
use pleach_spec::model::derives::{Derive, Word};
use pleach_spec::tree::{Field, FieldKind};

use super::shapes::{as_slice, fields};
use crate::layout::Layout;
use crate::writer::{GeneratedFile, Writer};

pub(crate) fn is_needed(language: &Language, layout: &Layout) -> bool {
    let mut fields = layout.tree.productions.iter().flat_map(|production| &production.fields);
    language.additions().derives.has(Derive::Fold) || fields.any(is_caseless)
}

fn is_caseless(field: &Field) -> bool {
    let FieldKind::Token { value, .. } = &field.kind else { return false };
    Word::of(value).is_some_and(|word| word.ignore_case)
}

pub(super) fn generate(layout: &Layout) -> GeneratedFile {
    let (root, mut out) = (layout.tree.root, Writer::default());
    out.line("use super::{pf, tree, visit, visit::Visitor};").blank();
    let root_type = layout.symbol_type(root);
    out.open(format!("pub(super) fn take<'t>(cx: &'t pf::Context<'t>, root: &'t {root_type}) {{"));
    out.line("let mut walk = Walk(pf::tree::Census::default());");
    out.line(format!("walk.visit_{}(root);", layout.symbol_snake(root)));
    out.line("walk.0.report(cx);").close("}");
    out.blank().line("struct Walk<'t>(pf::tree::Census<'t>);");
    out.blank().open("impl<'t> Visitor<'t> for Walk<'t> {");
    for production in layout.tree.productions.indices() {
        let (name, ty) = (layout.production_snake(production), layout.production_type(production));
        out.blank().open(format!("fn visit_{name}(&mut self, node: &'t {ty}) {{"));
        out.line("self.0.count();");
        for (name, field) in fields(layout, production).filter(|(_, field)| is_caseless(field)) {
            out.line(format!("self.0.add({});", as_slice(&format!("node.{name}"), field.count)));
        }
        out.line(format!("visit::walk_{name}(self, node);")).close("}");
    }
    out.close("}");
    out.finish("census.rs")
}
