//! The functions that make nodes for computed subtrees.

use pleach_spec::model::TokenValue;
use pleach_spec::model::derives::Word;
use pleach_spec::tree::{Count, FieldKind, ProductionId};

use super::Generator;

impl Generator<'_> {
    pub(super) fn constructors(&mut self) {
        if self.constructors.is_empty() {
            return;
        }
        self.open_impl(&self.names.evaluator);
        for production in std::mem::take(&mut self.constructors) {
            self.constructor(production);
        }
        self.out.close("}");
    }

    fn constructor(&mut self, id: ProductionId) {
        let (layout, production) = (self.layout, &self.layout.tree.productions[id]);
        self.out
            .blank()
            .text(format!("fn {}(&'t self, span: pf::Span", self.names.constructor(layout, id)));
        let mut values = Vec::new();
        for (index, field) in production.fields.iter().enumerate() {
            let name = format!("field{}", index + 1);
            let token =
                |value: &str| Some(format!("|given: TYPE| pf::Token {{ span, value: {value} }}"));
            let (ty, wrap) = match &field.kind {
                FieldKind::Marker => {
                    values.push("pf::Span::at(span.start)".to_owned());
                    continue;
                }
                FieldKind::Node(symbol) => (layout.symbol_type(*symbol), None),
                FieldKind::Token { value: TokenValue::Text, .. } => {
                    ("&'t str".to_owned(), token("given"))
                }
                FieldKind::Token { value: TokenValue::Symbol { .. }, .. } => {
                    ("pf::Symbol<'t>".to_owned(), token("given.id()"))
                }
                FieldKind::Token { value, .. } if Word::of(value).is_some() => {
                    ("pf::Symbol<'t>".to_owned(), token("given.as_str().into()"))
                }
                FieldKind::Token { value: TokenValue::Converted { ty, .. }, .. } => {
                    (ty.text().to_owned(), token("given"))
                }
            };
            let wrap = wrap.map(|wrap| wrap.replacen("TYPE", &ty, 1));
            let mapped = wrap.as_ref().map(|wrap| format!(".map({wrap})")).unwrap_or_default();
            let (ty, value) = match field.count {
                Count::One => (ty, wrap.map_or(name.clone(), |wrap| format!("({wrap})({name})"))),
                Count::Optional => (format!("Option<{ty}>"), format!("{name}{mapped}")),
                // The caller's iterator may itself make lists, so it is used up first.
                Count::Many => {
                    let items = format!("Vec::from_iter({name}).into_iter(){mapped}");
                    (
                        format!("impl IntoIterator<Item = {ty}>"),
                        layout.construct_list(id, index, "self.arenas", &items),
                    )
                }
            };
            self.out.text(format!(", {name}: {ty}"));
            values.push(value);
        }
        self.out.open(format!(") -> {} {{", layout.symbol_type(production.symbol)));
        self.out.line(layout.construct(id, "self.arenas", "span", &values)).close("}");
    }
}
