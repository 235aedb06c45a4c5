//! Collection attributes to remote access.
//!
//! Take `coll Decl.uses: Span;` and `rule Use { self.def.uses += self.span; }`. `Use` gets two
//! attributes: its *targets*, which say to whom it contributes, and its *offers*, which are the
//! values. The top gathers all targets with `constituents`, into an index. `Decl.uses` finds the
//! index with `including`, looks itself up there, and asks each contributor for its offers through a
//! reference. So a collection depends on all targets, but only on the values that it holds.
//! Where that makes no difference, the form in `direct` takes the place of this one.

mod direct;

use indexmap::{IndexMap, IndexSet};

use super::constituents::{Gatherings, Request};
use super::declare::CollectionDeclaration;
use super::draft::Draft;
use super::frames::{NODE, Scope};
use super::including::Includings;
use super::known::Known;
use super::owners::owner_of;
use super::pieces::{around, listed, text};
use super::plain::{
    AttributeId, AttributeKind, Computation, Expr, OwnerId, Piece, Slot, Type, Value,
};
use super::rust::place_getter;
use super::sought::Sought;
use crate::tree::{ProductionId, SymbolId};
use direct::DirectForm;

/// The `+=` statements of each production, by the name of the collections that they add to.
pub(super) type Contributions = IndexMap<String, IndexMap<ProductionId, Vec<Contribution>>>;

/// One `+=` to a collection.
pub(super) struct Contribution {
    /// A reference, or an `Option` or a list of them.
    pub(super) targets: Expr,
    /// An `Option` of the value.
    pub(super) value: Expr,
    pub(super) after: Vec<Slot>,
}

/// Computes every collection. The contributors to each come to play a role, which `known` gains.
pub(super) fn lower(
    contributions: &Contributions,
    known: &mut Known,
    draft: &mut Draft,
    includings: &mut Includings,
    gatherings: &mut Gatherings,
) -> Vec<DirectForm> {
    let mut direct_forms = Vec::new();
    for (name, declared) in known.declarations.collections.clone() {
        let Some(contributions) = contributions.get(&name) else {
            leave_empty(&declared, draft);
            continue;
        };
        let role = known.owners.add(&format!("{name} contributor"), declared.span, None);
        let reference = draft.types.reference_type(&known.owners, role);
        let collection = Collection {
            targets_name: format!("{name} targets"),
            targets_type: reference.wrapped("Option<(", ", &'t [&'t [usize]])>", true),
            offers_name: format!("{name} offers"),
            index_name: format!("{name} contributors"),
            index_type: reference.wrapped("pf::evaluate::Collected<", ">", false),
            name,
            declared,
            contributions,
            role,
        };
        let contributors: IndexSet<_> =
            contributions.keys().map(|&production| known.symbol_of(production)).collect();
        for &symbol in &contributors {
            collection.add_contributor(known, draft, symbol);
        }
        collection.add_index(known, draft, gatherings);
        for &target in &collection.declared.targets {
            collection.compute(known, draft, includings, target);
        }
        let (requests, contributors) =
            ((&mut *includings, &mut *gatherings), contributors.into_iter());
        direct_forms.push(collection.add_direct_form(known, draft, requests, contributors));
    }
    direct_forms
}

fn leave_empty(declared: &CollectionDeclaration, draft: &mut Draft) {
    let span = declared.span;
    for &target in &declared.targets {
        for production in draft.productions_of(draft.grammar.attributes[target].symbol) {
            let empty = Value::Expr(vec![text("Vec::new()", span)]);
            draft.define(production, Slot::Own(target), empty, span);
        }
    }
}

/// All collections of one name, and the attributes that are made up for them.
struct Collection<'c> {
    name: String,
    declared: CollectionDeclaration,
    contributions: &'c IndexMap<ProductionId, Vec<Contribution>>,
    /// What all contributors play.
    role: OwnerId,
    targets_name: String,
    targets_type: Type,
    offers_name: String,
    index_name: String,
    index_type: Type,
}

impl Collection<'_> {
    /// Gives `symbol` an attribute that remote access can find by its name.
    fn add_attribute(
        &self,
        known: &mut Known,
        draft: &mut Draft,
        symbol: SymbolId,
        name: &str,
        ty: Type,
    ) -> Slot {
        let (kind, span) = (AttributeKind::Auxiliary, self.declared.span);
        let attribute = draft.grammar.add_attribute(symbol, name, ty, kind, span);
        known.declarations.add(symbol, name, attribute);
        Slot::Own(attribute)
    }

    /// Gives `symbol` its targets and offers, which are empty in a production without a `+=`.
    fn add_contributor(&self, known: &mut Known, draft: &mut Draft, symbol: SymbolId) {
        let span = self.declared.span;
        let offers_type = self.declared.element.wrapped("Vec<Option<", ">>", false);
        let targets_type = self.targets_type.clone();
        let targets = self.add_attribute(known, draft, symbol, &self.targets_name, targets_type);
        let offers = self.add_attribute(known, draft, symbol, &self.offers_name, offers_type);
        known.owners.all[owner_of(symbol)].lineage.insert(self.role);
        let reference = Piece::Read(Slot::Own(draft.own_reference(&known.owners, symbol)), span);

        for production in draft.productions_of(symbol) {
            known.frames[production].regions[NODE].lineage.insert(self.role);
            let own = self.contributions.get(&production).map_or(&[][..], Vec::as_slice);

            let whom = if own.is_empty() {
                vec![text("None", span)]
            } else {
                let identities = |it: &Contribution| {
                    around("pf::evaluate::identities(cx, &", it.targets.clone(), ")", span)
                };
                let each = listed(own.iter().map(identities).collect(), span);
                let head = around("Some((Into::into(", vec![reference.clone()], "), ", span);
                [head, around("cx.alloc([", each, "]).as_slice()))", span)].concat()
            };
            draft.define(production, targets, Value::Expr(whom), span);

            let values = listed(own.iter().map(|it| it.value.clone()).collect(), span);
            let mut what = Computation::new(Value::Expr(around("vec![", values, "]", span)), span);
            what.after = own.iter().flat_map(|it| it.after.iter().copied()).collect();
            draft.compute(production, offers, what);
        }
    }

    /// Gives the top the index of who contributes to whom.
    fn add_index(&self, known: &mut Known, draft: &mut Draft, gatherings: &mut Gatherings) {
        let span = self.declared.span;
        let (top, production) = (draft.grammar.top, draft.top_production());
        let list = vec![Sought { owner: self.role, attribute: Some(self.targets_name.clone()) }];
        let request = Request::new(list, self.targets_type.clone(), span);
        let found = gatherings.in_region(known, draft, production, NODE, &request);
        let mut contributors = around("", vec![Piece::Read(found, span)], ".values()", span);
        // The top is not among its own constituents.
        if let Some(own) = known.declarations.attribute(top, &self.targets_name) {
            let own = vec![Piece::Read(Slot::Own(own), span)];
            contributors.extend(around(".chain([", own, "])", span));
        }
        let index =
            self.add_attribute(known, draft, top, &self.index_name, self.index_type.clone());
        let value = around("pf::evaluate::Collected::new(", contributors, ")", span);
        draft.define(production, index, Value::Expr(value), span);
    }

    /// Computes the collection `target` from the offers of those whom the index names.
    fn compute(
        &self,
        known: &Known,
        draft: &mut Draft,
        includings: &mut Includings,
        target: AttributeId,
    ) {
        let span = draft.grammar.attributes[target].span;
        let index = (self.index_name.as_str(), &self.index_type);
        for (production, mut value) in self.lookups(known, draft, includings, target, index) {
            let offers = format!(", |node| node.{}())", place_getter(&self.offers_name));
            value.push(text(offers, span));
            value.push(Piece::Remote(Some(self.role), self.offers_name.clone()));
            draft.define(production, Slot::Own(target), Value::Expr(value), span);
        }
    }

    /// For each production that has `target`, the start of the call that looks its node up in the
    /// top's attribute of the given name and type.
    fn lookups(
        &self,
        known: &Known,
        draft: &mut Draft,
        includings: &mut Includings,
        target: AttributeId,
        (name, ty): (&str, &Type),
    ) -> Vec<(ProductionId, Expr)> {
        let attribute = &draft.grammar.attributes[target];
        let (symbol, span, top) = (attribute.symbol, attribute.span, draft.grammar.top);
        let reference = Piece::Read(Slot::Own(draft.own_reference(&known.owners, symbol)), span);
        let sought = Sought { owner: owner_of(top), attribute: Some(name.to_owned()) };
        let lookups = draft.productions_of(symbol).into_iter().filter_map(|production| {
            let index = if symbol == top {
                sought.slot_in(known, draft, production, NODE, span)
            } else {
                let scope = Scope::new(production, NODE, None);
                includings.find(known, draft, scope, vec![sought.clone()], ty.clone(), span)
            };
            Some((
                production,
                vec![Piece::Read(index?, span), text(".of(", span), reference.clone()],
            ))
        });
        lookups.collect()
    }
}
