//! Attribute and chain declarations: each symbol gets its own attributes and its roles'.

use indexmap::IndexMap;
use pleach_framework::Diagnostic;
use rustc_hash::FxHashMap;

use super::chains::Chain;
use super::{AttributeId, AttributeKind, CycleAnswer, Lowering, OwnerId, Type};
use crate::model::{AttributeDecl, Code, Direction, Name, OnCycle};
use crate::suggest;
use crate::tree::{Count, SymbolId};

/// One declaration of an attribute.
#[derive(Clone)]
pub(super) struct Declaration<'a> {
    pub(super) model: &'a AttributeDecl,
    /// The attribute's type; for a collection, that of the whole.
    pub(super) ty: Type,
    pub(super) parameters: Option<Vec<(String, Type)>>,
}

#[derive(Default)]
pub(super) struct Declarations<'a> {
    pub(super) all: Vec<Declaration<'a>>,
    /// For each symbol and role, the declarations that it has or inherits, by name.
    visible: FxHashMap<OwnerId, IndexMap<&'a str, Vec<usize>>>,
    attributes: FxHashMap<SymbolId, FxHashMap<String, AttributeId>>,
    /// The attributes that hold start values and fallbacks, with their expressions.
    pub(super) cycle_values: Vec<(AttributeId, OwnerId, &'a Code)>,
}

impl<'a> Declarations<'a> {
    /// The attributes that `owner` has, each with its declarations.
    pub(super) fn of(&self, owner: OwnerId) -> impl Iterator<Item = (&'a str, &[usize])> {
        let visible = self.visible.get(&owner).into_iter().flatten();
        visible.map(|(&name, indices)| (name, indices.as_slice()))
    }

    pub(super) fn find(&self, owner: OwnerId, name: &str) -> Option<&Declaration<'a>> {
        Some(&self.all[self.visible.get(&owner)?.get(name)?[0]])
    }

    pub(super) fn attribute(&self, symbol: SymbolId, name: &str) -> Option<AttributeId> {
        self.attributes.get(&symbol)?.get(name).copied()
    }

    /// Makes `attribute` known by `name`.
    pub(super) fn add(&mut self, symbol: SymbolId, name: &str, attribute: AttributeId) {
        self.attributes.entry(symbol).or_default().insert(name.to_owned(), attribute);
    }
}

impl Declaration<'_> {
    fn signature(&self) -> impl PartialEq {
        let parameters = self.parameters.iter().flatten().map(|(_, ty)| ty.key());
        (self.model.direction, self.ty.key(), self.parameters.is_some(), Vec::from_iter(parameters))
    }

    /// Whether it is computed even if nothing reads it.
    pub(super) fn is_required(&self) -> bool {
        !self.model.provenance.is_library && self.parameters.is_none()
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn declare(&mut self) {
        self.declare_chains();
        let mut own = FxHashMap::<OwnerId, Vec<usize>>::default();
        for model in &self.spec.attribution.attributes {
            let owner = self.owners.declaring(&model.owner);
            let owner = owner.or_else(|| self.owners.resolve(&model.owner, self.diagnostics));
            let Some(owner) = owner else { continue };
            if let Some(declaration) = self.declaration(model) {
                own.entry(owner).or_default().push(self.declarations.all.len());
                self.declarations.all.push(declaration);
            }
        }
        for owner in self.owners.all.indices() {
            let lineage = self.owners.all[owner].lineage.iter();
            let indices =
                Vec::from_iter(lineage.filter_map(|role| own.get(role)).flatten().copied());
            let visible = self.merge(owner, indices);
            if let Some(symbol) = self.owners.all[owner].symbol {
                for (&name, indices) in &visible {
                    let attribute = self.instantiate(symbol, indices);
                    self.declarations.add(symbol, name, attribute);
                }
            }
            self.declarations.visible.insert(owner, visible);
        }
    }

    fn declare_chains(&mut self) {
        for model in &self.spec.attribution.chains {
            let ty = self.declared_type(model.ty.as_ref());
            match self.chains.get(&model.name.text) {
                Some(earlier) if earlier.ty.key() != ty.key() => {
                    let message = format!("the chain `{}` is declared with two types", model.name);
                    let diagnostic = Diagnostic::error(model.name.span, message);
                    self.diagnostics.push(diagnostic.label(earlier.span, "first here"));
                }
                Some(_) => {}
                None => {
                    let chain = Chain::new(ty, model.name.span, model.provenance.is_library);
                    self.chains.insert(model.name.text.clone(), chain);
                }
            }
        }
    }

    fn declaration(&mut self, model: &'a AttributeDecl) -> Option<Declaration<'a>> {
        if let Some(chain) = self.chains.get(&model.name.text) {
            let message = format!("`{}` is both an attribute and a chain", model.name);
            let diagnostic = Diagnostic::error(model.name.span, message);
            self.diagnostics.push(diagnostic.label(chain.span, "the chain is declared here"));
            return None;
        }
        let mut ty = self.declared_type(model.ty.as_ref());
        if model.direction == Direction::Collected {
            if model.parameters.is_some() || model.ty.is_none() {
                let message = "a collection needs the type of its elements, and has no parameters";
                self.error(model.name.span, message, None);
                return None;
            }
            self.declare_collection(&model.name, &ty);
            ty = ty.counted(Count::Many);
        }
        let parameters = model.parameters.as_ref().map(|parameters| {
            let typed =
                parameters.iter().map(|p| (p.name.text.clone(), self.declared_type(Some(&p.ty))));
            typed.collect()
        });
        Some(Declaration { model, ty, parameters })
    }

    /// Groups declarations by name. Those with one name must agree.
    fn merge(&mut self, owner: OwnerId, indices: Vec<usize>) -> IndexMap<&'a str, Vec<usize>> {
        let mut visible = IndexMap::<&str, Vec<usize>>::new();
        for index in indices {
            let declaration = &self.declarations.all[index];
            let name = &declaration.model.name;
            let namesakes = visible.entry(&name.text).or_default();
            match namesakes.first().map(|&first| &self.declarations.all[first]) {
                Some(first) if first.signature() != declaration.signature() => {
                    let owner = &self.owners.all[owner].name;
                    let message = format!("`{owner}.{name}` is declared twice, differently");
                    let diagnostic = Diagnostic::error(first.model.name.span, message);
                    self.diagnostics.push(diagnostic.label(name.span, "the other declaration"));
                }
                _ => namesakes.push(index),
            }
        }
        visible
    }

    fn instantiate(&mut self, symbol: SymbolId, indices: &[usize]) -> AttributeId {
        let all = Vec::from_iter(indices.iter().map(|&index| self.declarations.all[index].clone()));
        let Declaration { model, ty, parameters } = all[0].clone();
        let Name { text: name, span } = &model.name;
        let on_cycle = all.iter().find_map(|declaration| {
            let (iterates, code) = match &declaration.model.on_cycle {
                OnCycle::Error => return None,
                OnCycle::Fallback(code) => (false, code),
                OnCycle::Iterate(code) => (true, code),
            };
            let name = format!("{name} {}", if iterates { "start" } else { "fallback" });
            let value = self.grammar.add_attribute(
                symbol,
                &name,
                ty.clone(),
                AttributeKind::CycleValue,
                *span,
            );
            self.grammar.attributes[value].parameters = parameters.clone();
            let origin = self.owners.declaring(&declaration.model.owner)?;
            self.declarations.cycle_values.push((value, origin, code));
            Some(CycleAnswer { iterates, value })
        });
        let id = self.grammar.add_attribute(symbol, name, ty, AttributeKind::Declared, *span);
        let attribute = &mut self.grammar.attributes[id];
        attribute.is_inherited = model.direction == Direction::Inherited;
        attribute.parameters = parameters;
        attribute.on_cycle = on_cycle;
        attribute.is_required = all.iter().any(Declaration::is_required);
        attribute.is_public = all.iter().any(|declaration| declaration.model.is_public);
        if model.direction == Direction::Collected {
            self.collections[name].targets.push(id);
        }
        id
    }

    /// Reports that `owner`, which also knows the names in `extra`, has no attribute `name`.
    pub(super) fn no_such_attribute(&mut self, owner: OwnerId, name: &Name, extra: &[String]) {
        let known = self.declarations.of(owner).map(|(name, _)| name);
        let known = known.chain(self.chains.keys().chain(extra).map(String::as_str));
        let owner = &self.owners.all[owner].name;
        let help =
            suggest(&name.text, known.chain(["span", "text", "syntax"])).unwrap_or_else(|| {
                format!("declare it with `syn {owner}.{name}: …;` or `inh {owner}.{name}: …;`")
            });
        self.error(name.span, format!("`{owner}` has no attribute `{name}`"), Some(help));
    }
}
