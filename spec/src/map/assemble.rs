//! Numbers the symbols and productions, and turns each reading into a recipe for its values.

use index_vec::IndexVec;
use indexmap::IndexMap;
use pleach_framework::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

use super::naming;
use super::readings::{Reading, Readings};
use super::shapes::{ShapeId, Shapes};
use crate::Diagnostics;
use crate::bnf::{Element, ValueType};
use crate::lower::{
    ClassId, Form, Kind, Part, Phrase, PhraseKey, Recipe, Resolved, Route, Slot, each_leaf,
};
use crate::model::Name;
use crate::tree::{
    Count, Field, FieldKind, Production, ProductionId, Symbol, SymbolId, TreeGrammar,
};

/// Where a shape ended up.
#[derive(Clone)]
struct Placed {
    production: ProductionId,
    /// The field of each child.
    fields: Vec<usize>,
}

/// Makes the tree grammar, and says how each phrase builds it. `grammar` gains the markers that a
/// production has and one of its forms lacks.
pub(super) fn assemble(
    grammar: &mut Resolved,
    shapes: &Shapes,
    readings: Readings,
    diagnostics: &mut Diagnostics,
) -> (TreeGrammar, IndexMap<PhraseKey, Phrase>) {
    Assembler { grammar, shapes, diagnostics }.assemble(readings)
}

struct Assembler<'s, 'a> {
    grammar: &'s mut Resolved<'a>,
    shapes: &'s Shapes,
    diagnostics: &'s mut Diagnostics,
}

impl Assembler<'_, '_> {
    fn assemble(&mut self, readings: Readings) -> (TreeGrammar, IndexMap<PhraseKey, Phrase>) {
        let classes = self.grammar.names.classes.indices();
        let live: Vec<_> = classes.filter(|&class| !self.shapes.of(class).is_empty()).collect();
        let symbol_of: FxHashMap<_, _> =
            live.iter().copied().zip((0..).map(SymbolId::new)).collect();
        let root = symbol_of[&self.grammar.names.rules[self.grammar.starts[0]].class];
        let mut tree = TreeGrammar { symbols: IndexVec::new(), productions: IndexVec::new(), root };
        let mut placed = FxHashMap::default();
        for class in live {
            self.add_symbol(class, &symbol_of, &mut tree, &mut placed);
        }

        self.find_shared_spans(&readings, &mut tree, &placed);

        let mut phrases = IndexMap::new();
        for ((rule, list), mut readings) in readings.by_rule {
            readings.sort_by_key(|reading| reading.form);
            let list = list.map(|list| placed[&list].production);
            let yields = match list {
                Some(list) => value_type(&tree.productions[list].fields[0]),
                None => {
                    let symbol = symbol_of[&self.grammar.names.rules[rule].class];
                    ValueType { element: Element::Node(symbol), count: Count::One }
                }
            };
            let recipes =
                readings.iter().map(|r| self.recipe(r, &yields, &tree, &placed)).collect();
            phrases.insert((rule, list), Phrase { yields, recipes });
        }
        (tree, phrases)
    }

    fn add_symbol(
        &mut self,
        class: ClassId,
        symbol_of: &FxHashMap<ClassId, SymbolId>,
        tree: &mut TreeGrammar,
        placed: &mut FxHashMap<ShapeId, Placed>,
    ) {
        let mut ids = self.shapes.of(class).to_vec();
        ids.sort_by_key(|&shape| self.shapes[shape].span.start);
        let shapes: Vec<_> = ids.iter().map(|&shape| &self.shapes[shape]).collect();
        let own = &self.grammar.names.classes[class];
        let names = naming::production_names(&own.name, &shapes, &self.grammar.names);
        let symbol = tree.symbols.push(Symbol {
            name: own.name.clone(),
            is_anonymous: own.is_anonymous,
            productions: Vec::new(),
            span: own.span,
        });
        for (id, name) in ids.into_iter().zip(names) {
            let (fields, places) = self.fields(id, symbol_of);
            let shape = &self.shapes[id];
            let production = tree.productions.push(Production {
                symbol,
                name,
                is_named: shape.name.is_some(),
                aliases: shape.aliases.clone(),
                fields,
                spans_its_child: false,
                signature: shape.text(self.grammar),
                span: shape.span,
            });
            tree.symbols[symbol].productions.push(production);
            placed.insert(id, Placed { production, fields: places });
        }
    }

    /// Marks the productions whose text is always just that of their one child.
    fn find_shared_spans(
        &self,
        readings: &Readings,
        tree: &mut TreeGrammar,
        placed: &FxHashMap<ShapeId, Placed>,
    ) {
        let mut wider = FxHashSet::default();
        // A node of these may be narrower than its phrase, since brackets around it vanish.
        let mut bracketed = FxHashSet::default();
        let nodes = readings.by_rule.iter().filter(|((_, list), _)| list.is_none());
        for reading in nodes.flat_map(|(_, readings)| readings) {
            let mut has_more = false;
            each_leaf(&self.grammar.forms[reading.form].body.parts, &mut |_, slot, _| {
                has_more |= slot != reading.links.first().map(|link| link.slot);
            });
            match reading.shape {
                Some(shape) if has_more => _ = wider.insert(shape),
                None if has_more => {
                    _ = bracketed.insert(Kind::Node(self.grammar.class_of(reading.form)))
                }
                _ => {}
            }
        }
        for (id, shape) in self.shapes.all.iter_enumerated() {
            let is_bare = shape.outline.markers.is_empty() && !wider.contains(&id);
            tree.productions[placed[&id].production].spans_its_child =
                is_bare && shape.outline.chain().is_some_and(|child| !bracketed.contains(&child));
        }
    }

    /// The fields of a shape, and the place of each child among them.
    fn fields(
        &mut self,
        shape: ShapeId,
        symbol_of: &FxHashMap<ClassId, SymbolId>,
    ) -> (Vec<Field>, Vec<usize>) {
        let (outline, names) = (&self.shapes[shape].outline, &self.grammar.names);
        let marker = |(_, name): &(usize, Name)| Field {
            name: name.text.clone(),
            kind: FieldKind::Marker,
            count: Count::One,
            span: name.span,
        };
        let mut markers = outline.markers.iter().peekable();
        let (mut fields, mut places) = (Vec::new(), Vec::new());
        for (child, name) in outline.children.iter().zip(naming::field_names(outline, names)) {
            while let Some(next) = markers.next_if(|marker| marker.0 <= places.len()) {
                fields.push(marker(next));
            }
            if let Some((_, clash)) = outline.markers.iter().find(|marker| marker.1.text == name) {
                let message = format!("`{name}` is both a label and a marker in this production");
                let error = Diagnostic::error(clash.span, message);
                self.diagnostics.push(error.label(child.span, "the label is here"));
            }
            let kind = match child.kind {
                Kind::Node(class) => FieldKind::Node(symbol_of[&class]),
                Kind::Token(class) => {
                    let class = &names.token_classes[class];
                    FieldKind::Token { name: class.name.clone(), value: class.value.clone() }
                }
                Kind::Marker => FieldKind::Marker,
            };
            places.push(fields.len());
            fields.push(Field { name, kind, count: child.count, span: child.span });
        }
        fields.extend(markers.map(marker));
        (fields, places)
    }

    fn recipe(
        &mut self,
        reading: &Reading,
        yields: &ValueType,
        tree: &TreeGrammar,
        placed: &FxHashMap<ShapeId, Placed>,
    ) -> Recipe {
        let form = &mut self.grammar.forms[reading.form];
        let target = reading.shape.map(|shape| &placed[&shape]);
        let mut routes = vec![None; form.slots.len()];
        for link in &reading.links {
            routes[link.slot] = Some(Route {
                value: target.map_or(0, |target| target.fields[link.child]),
                wraps: link.wraps.iter().map(|shape| placed[shape].production).collect(),
                list: link.list.map(|list| placed[&list].production),
            });
        }
        let production = target.map(|target| target.production);
        let values = match production.map(|production| &tree.productions[production].fields) {
            Some(fields) => {
                route_markers(form, fields, &mut routes);
                fields.iter().map(value_type).collect()
            }
            None => vec![yields.clone()],
        };
        Recipe { form: reading.form, production, values, routes }
    }
}

/// Routes each marker among `fields`. One that the form lacks is put before the next child.
fn route_markers(form: &mut Form, fields: &[Field], routes: &mut Vec<Option<Route>>) {
    for (value, field) in fields.iter().enumerate().filter(|(_, f)| f.kind == FieldKind::Marker) {
        let is_it = |slot: &Slot| {
            slot.kind == Kind::Marker && slot.label.as_ref().is_some_and(|l| l.text == field.name)
        };
        let slot = form.slots.iter().position(is_it).unwrap_or_else(|| {
            let next = (value..fields.len()).find(|&next| fields[next].kind != FieldKind::Marker);
            let holds_next = |part: &[Part]| {
                let mut found = false;
                each_leaf(part, &mut |_, slot, _| {
                    let route = slot.and_then(|slot| routes[slot].as_ref());
                    found |= route.is_some_and(|route| Some(route.value) == next);
                });
                found
            };
            let parts = &mut form.body.parts;
            let place = parts.chunks(1).position(holds_next).unwrap_or(parts.len());
            parts.insert(place, Part::Marker(routes.len()));
            let label = Some(Name::new(field.name.clone(), field.span));
            form.slots.push(Slot {
                label,
                kind: Kind::Marker,
                count: Count::One,
                span: field.span,
            });
            routes.push(None);
            routes.len() - 1
        });
        routes[slot] = Some(Route { value, wraps: Vec::new(), list: None });
    }
}

fn value_type(field: &Field) -> ValueType {
    let element = match &field.kind {
        FieldKind::Node(symbol) => Element::Node(*symbol),
        FieldKind::Token { value, .. } => Element::Token(value.clone()),
        FieldKind::Marker => Element::Marker,
    };
    ValueType { element, count: field.count }
}
