//! The attribute grammar under construction, which every step adds to.

use index_vec::IndexVec;
use indexmap::IndexMap;
use pleach_framework::{Diagnostic, Span};
use rustc_hash::FxHashSet;

use super::owners::{Owners, owner_of};
use super::plain::{
    AttributeGrammar, AttributeId, AttributeKind, Computation, Local, LocalId, OwnerId, Rule, Slot,
    Symbol, Type, Value,
};
use super::rust::identifier;
use super::types::Types;
use crate::Diagnostics;
use crate::model::Code;
use crate::tree::{ProductionId, SymbolId, TreeGrammar};

/// What the steps have made so far, and the faults that they have found.
pub(super) struct Draft {
    pub(super) grammar: AttributeGrammar,
    pub(super) types: Types,
    /// Faults in the library's text still point there; see `library_uses`.
    pub(super) diagnostics: Diagnostics,
    /// The locals that computations can name: those of `let`, and the arguments of roles.
    pub(super) named_locals: IndexVec<ProductionId, IndexMap<LocalName, NamedLocal>>,
    /// Each symbol's reference to itself, once something has asked for it.
    pub(super) own_references: IndexMap<SymbolId, AttributeId>,
}

/// A local's name, and where it is visible.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct LocalName {
    pub(super) region: usize,
    /// The symbol or role whose block declares it; none for a rule.
    pub(super) origin: Option<OwnerId>,
    pub(super) text: String,
}

#[derive(Clone, Copy)]
pub(super) struct NamedLocal {
    pub(super) id: LocalId,
    pub(super) declared_at: Span,
}

impl Draft {
    /// The symbols and productions of `tree` and the top, with nothing in them.
    pub(super) fn new(tree: &TreeGrammar, types: Types) -> Self {
        let top = tree.symbols.next_idx();
        let mut aliases = FxHashSet::default();
        let names = tree.symbols.iter().map(|symbol| symbol.name.as_str()).chain(["Top"]);
        let symbols = names.map(|name| {
            let mut alias = identifier(name);
            while !aliases.insert(alias.clone()) {
                alias.push('_');
            }
            Symbol { name: name.to_owned(), alias, ..Symbol::default() }
        });
        let rules = tree.productions.iter().map(|production| production.symbol).chain([top]);
        let rules = rules.map(|symbol| Rule {
            symbol,
            children: IndexVec::new(),
            locals: IndexVec::new(),
            computations: IndexMap::new(),
        });
        let grammar = AttributeGrammar {
            symbols: symbols.collect(),
            rules: rules.collect(),
            attributes: IndexVec::new(),
            references: IndexMap::new(),
            top,
            reserved: FxHashSet::default(),
        };
        Draft {
            named_locals: grammar.rules.iter().map(|_| IndexMap::new()).collect(),
            grammar,
            types,
            diagnostics: Diagnostics::default(),
            own_references: IndexMap::new(),
        }
    }

    pub(super) fn error(&mut self, span: Span, message: impl Into<String>, help: Option<String>) {
        self.diagnostics.push(Diagnostic::error(span, message).maybe_help(help));
    }

    /// The value of `result`, or nothing once its fault is reported.
    pub(super) fn reported<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|fault| self.diagnostics.push(fault)).ok()
    }

    /// The production that stands above the root.
    pub(super) fn top_production(&self) -> ProductionId {
        self.grammar.rules.last_idx()
    }

    /// The productions of `symbol`, if a tree can hold it.
    pub(super) fn productions_of(&self, symbol: SymbolId) -> Vec<ProductionId> {
        self.grammar.symbols[symbol].productions.clone()
    }

    /// Adds a local that is computed only if something reads it.
    pub(super) fn add_local(&mut self, production: ProductionId, name: &str, ty: Type) -> LocalId {
        let rule = &mut self.grammar.rules[production];
        let position = rule.children.len();
        rule.locals.push(Local { name: name.to_owned(), ty, is_required: false, position })
    }

    /// Has `local` computed even if nothing reads it.
    pub(super) fn require(&mut self, production: ProductionId, local: LocalId) {
        self.grammar.rules[production].locals[local].is_required = true;
    }

    pub(super) fn define(&mut self, production: ProductionId, slot: Slot, value: Value, at: Span) {
        self.compute(production, slot, Computation::new(value, at));
    }

    pub(super) fn compute(&mut self, production: ProductionId, slot: Slot, how: Computation) {
        self.grammar.rules[production].computations.insert(slot, how);
    }

    /// The type that `code` declares; none means `()`.
    pub(super) fn declared_type(&mut self, owners: &Owners, code: Option<&Code>) -> Type {
        let Some(code) = code else { return Type::void() };
        let ty = self.types.declared(code, owners, &self.grammar);
        self.reported(ty).unwrap_or_else(|| Type::made("_", false, code.span()))
    }

    /// The attribute in which a node of `symbol` has the reference to itself.
    pub(super) fn own_reference(&mut self, owners: &Owners, symbol: SymbolId) -> AttributeId {
        if let Some(&attribute) = self.own_references.get(&symbol) {
            return attribute;
        }
        let ty = self.types.reference_type(owners, owner_of(symbol));
        let span = ty.code.span();
        let attribute =
            self.grammar.add_attribute(symbol, "node", ty, AttributeKind::Reference, span);
        for production in self.productions_of(symbol) {
            self.define(production, Slot::Own(attribute), Value::Reference, span);
        }
        self.own_references.insert(symbol, attribute);
        attribute
    }
}
