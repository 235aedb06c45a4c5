//! Attribute and chain declarations: each symbol gets its own attributes and its roles'.

use index_vec::IndexVec;
use indexmap::IndexMap;
use pleach_framework::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::draft::Draft;
use super::owners::Owners;
use super::plain::{AttributeId, AttributeKind, CycleAnswer, OwnerId, Type};
use crate::model::{
    AttributeDecl, Attribution, ChainDecl, Code, Direction, Name, OnCycle, Parameter,
};
use crate::tree::{Count, SymbolId};

index_vec::define_index_type! {
    /// A chain. The hidden ones are numbered after those that are declared.
    pub(super) struct ChainId = u32;
}

/// The result of this step.
#[derive(Default)]
pub(super) struct Declarations<'a> {
    pub(super) all: Vec<Declaration<'a>>,
    /// For each symbol and role, the declarations that it has or inherits, by name.
    visible: FxHashMap<OwnerId, IndexMap<&'a str, Vec<usize>>>,
    attributes: FxHashMap<SymbolId, FxHashMap<String, AttributeId>>,
    pub(super) cycle_values: Vec<CycleValue<'a>>,
    pub(super) chains: IndexVec<ChainId, ChainDeclaration>,
    pub(super) collections: IndexMap<String, CollectionDeclaration>,
}

/// One declaration of an attribute.
pub(super) struct Declaration<'a> {
    pub(super) model: &'a AttributeDecl,
    /// The attribute's type; for a collection, that of the whole.
    pub(super) ty: Type,
    pub(super) parameters: Option<Vec<(String, Type)>>,
}

/// An attribute that holds the start value or the fallback of another.
pub(super) struct CycleValue<'a> {
    pub(super) attribute: AttributeId,
    /// The symbol or role that `code` was written for.
    pub(super) origin: OwnerId,
    pub(super) code: &'a Code,
}

#[derive(Clone)]
pub(super) struct ChainDeclaration {
    pub(super) name: String,
    pub(super) ty: Type,
    pub(super) span: Span,
    pub(super) is_library: bool,
}

/// All collections of one name.
#[derive(Clone)]
pub(super) struct CollectionDeclaration {
    pub(super) element: Type,
    pub(super) span: Span,
    pub(super) targets: Vec<AttributeId>,
}

impl Declaration<'_> {
    /// What two declarations of one attribute must agree in.
    fn signature(&self) -> impl PartialEq {
        let parameter_types = (self.parameters.as_ref())
            .map(|all| all.iter().map(|(_, ty)| ty.key()).collect::<Vec<_>>());
        (self.model.direction, self.ty.key(), parameter_types)
    }

    /// Whether it is computed even if nothing reads it.
    pub(super) fn is_required(&self) -> bool {
        !self.model.provenance.is_library && self.parameters.is_none()
    }
}

impl<'a> Declarations<'a> {
    /// The attributes that `owner` has, each with the indices of its declarations.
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

    pub(super) fn chain(&self, name: &str) -> Option<ChainId> {
        self.chains.position(|chain| chain.name == name)
    }

    pub(super) fn chain_names(&self) -> impl Iterator<Item = &str> {
        self.chains.iter().map(|chain| chain.name.as_str())
    }
}

/// Resolves the declarations of `attribution`, and gives each symbol of `draft` its attributes.
pub(super) fn declare<'a>(
    attribution: &'a Attribution,
    owners: &Owners,
    draft: &mut Draft,
) -> Declarations<'a> {
    let mut declarer = Declarer { owners, draft, declarations: Declarations::default() };
    for chain in &attribution.chains {
        declarer.declare_chain(chain);
    }
    let mut written_for = FxHashMap::<OwnerId, Vec<usize>>::default();
    for model in &attribution.attributes {
        let owner = (owners.declaring(&model.owner))
            .or_else(|| owners.resolve(&model.owner, &mut declarer.draft.diagnostics));
        if let Some(owner) = owner
            && let Some(declaration) = declarer.declaration(model)
        {
            written_for.entry(owner).or_default().push(declarer.declarations.all.len());
            declarer.declarations.all.push(declaration);
        }
    }
    for (id, owner) in owners.all.iter_enumerated() {
        let inherited = owner.lineage.iter().filter_map(|role| written_for.get(role));
        let visible = declarer.by_name(&owner.name, inherited.flatten().copied());
        if let Some(symbol) = owner.symbol {
            for (&name, namesakes) in &visible {
                let attribute = declarer.instantiate(symbol, namesakes);
                declarer.declarations.add(symbol, name, attribute);
            }
        }
        declarer.declarations.visible.insert(id, visible);
    }
    declarer.declarations
}

struct Declarer<'d, 'a> {
    owners: &'d Owners<'d>,
    draft: &'d mut Draft,
    declarations: Declarations<'a>,
}

impl<'a> Declarer<'_, 'a> {
    fn declare_chain(&mut self, model: &ChainDecl) {
        let ty = self.draft.declared_type(self.owners, model.ty.as_ref());
        let Name { text: name, span } = model.name.clone();
        let Some(earlier) = self.declarations.chain(&name) else {
            let is_library = model.provenance.is_library;
            self.declarations.chains.push(ChainDeclaration { name, ty, span, is_library });
            return;
        };
        let earlier = &self.declarations.chains[earlier];
        if earlier.ty.key() != ty.key() {
            let message = format!("the chain `{name}` is declared with two types");
            let fault = Diagnostic::error(span, message).label(earlier.span, "first here");
            self.draft.diagnostics.push(fault);
        }
    }

    fn declaration(&mut self, model: &'a AttributeDecl) -> Option<Declaration<'a>> {
        if let Some(chain) = self.declarations.chain(&model.name.text) {
            let message = format!("`{}` is both an attribute and a chain", model.name);
            let fault = Diagnostic::error(model.name.span, message)
                .label(self.declarations.chains[chain].span, "the chain is declared here");
            self.draft.diagnostics.push(fault);
            return None;
        }
        let mut ty = self.draft.declared_type(self.owners, model.ty.as_ref());
        if model.direction == Direction::Collected {
            if model.parameters.is_some() || model.ty.is_none() {
                let message = "a collection needs the type of its elements, and has no parameters";
                self.draft.error(model.name.span, message, None);
                return None;
            }
            self.declare_collection(&model.name, &ty);
            ty = ty.counted(Count::Many);
        }
        let parameters = model.parameters.as_ref().map(|parameters| {
            let typed = parameters.iter().map(|Parameter { name, ty }| {
                (name.text.clone(), self.draft.declared_type(self.owners, Some(ty)))
            });
            typed.collect()
        });
        Some(Declaration { model, ty, parameters })
    }

    fn declare_collection(&mut self, name: &Name, element: &Type) {
        let first = self.declarations.collections.entry(name.text.clone()).or_insert_with(|| {
            CollectionDeclaration { element: element.clone(), span: name.span, targets: Vec::new() }
        });
        if first.element.key() != element.key() {
            let message = format!("collections called `{name}` must have one element type");
            let fault = Diagnostic::error(name.span, message).label(first.span, "another one");
            self.draft.diagnostics.push(fault);
        }
    }

    /// Groups the declarations at `indices`, which `owner` has. Those with one name must agree.
    fn by_name(
        &mut self,
        owner: &str,
        indices: impl Iterator<Item = usize>,
    ) -> IndexMap<&'a str, Vec<usize>> {
        let all = &self.declarations.all;
        let mut visible = IndexMap::<&str, Vec<usize>>::new();
        for index in indices {
            let name = &all[index].model.name;
            let namesakes = visible.entry(&name.text).or_default();
            match namesakes.first().map(|&first| &all[first]) {
                Some(first) if first.signature() != all[index].signature() => {
                    let message = format!("`{owner}.{name}` is declared twice, differently");
                    let fault = Diagnostic::error(first.model.name.span, message);
                    self.draft.diagnostics.push(fault.label(name.span, "the other declaration"));
                }
                _ => namesakes.push(index),
            }
        }
        visible
    }

    /// Gives `symbol` the attribute that the declarations at `namesakes` declare together.
    fn instantiate(&mut self, symbol: SymbolId, namesakes: &[usize]) -> AttributeId {
        let on_cycle = namesakes.iter().find_map(|&it| self.cycle_answer(symbol, namesakes[0], it));
        let all = || namesakes.iter().map(|&index| &self.declarations.all[index]);
        let Declaration { model, ty, parameters } = &self.declarations.all[namesakes[0]];
        let Name { text: name, span } = &model.name;
        let grammar = &mut self.draft.grammar;
        let id = grammar.add_attribute(symbol, name, ty.clone(), AttributeKind::Declared, *span);
        let attribute = &mut grammar.attributes[id];
        attribute.is_inherited = model.direction == Direction::Inherited;
        attribute.parameters = parameters.clone();
        attribute.on_cycle = on_cycle;
        attribute.is_required = all().any(Declaration::is_required);
        attribute.is_public = all().any(|declaration| declaration.model.is_public);
        if model.direction == Direction::Collected {
            self.declarations.collections[name].targets.push(id);
        }
        id
    }

    /// Adds the start value or the fallback that the declaration `own` has, if it has one, for the
    /// attribute that is first declared by `first`.
    fn cycle_answer(&mut self, symbol: SymbolId, first: usize, own: usize) -> Option<CycleAnswer> {
        let own = self.declarations.all[own].model;
        let (iterates, word, code) = match &own.on_cycle {
            OnCycle::Error => return None,
            OnCycle::Fallback(code) => (false, "fallback", code),
            OnCycle::Iterate(code) => (true, "start", code),
        };
        let Declaration { model, ty, parameters } = &self.declarations.all[first];
        let (name, span) = (format!("{} {word}", model.name), model.name.span);
        let grammar = &mut self.draft.grammar;
        let attribute =
            grammar.add_attribute(symbol, &name, ty.clone(), AttributeKind::CycleValue, span);
        grammar.attributes[attribute].parameters = parameters.clone();
        let origin = self.owners.declaring(&own.owner)?;
        self.declarations.cycle_values.push(CycleValue { attribute, origin, code });
        Some(CycleAnswer { iterates, value: attribute })
    }
}
