//! The cheaper form of a collection: each contributor sends its values up the tree itself.
//!
//! Nothing is then read through a reference, so contributors can be scheduled and leave nothing
//! behind. But a collection then waits for the values of all others. That makes no difference unless
//! a value may depend on a collection of the same name, which is known only when all is lowered.
//! So both forms are made, and what the chosen one does not need is dropped with all else that is idle.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Collection;
use crate::attribute::constituents::{Folding, Gatherings, Request};
use crate::attribute::draft::Draft;
use crate::attribute::frames::NODE;
use crate::attribute::including::Includings;
use crate::attribute::known::Known;
use crate::attribute::pieces::{around, around_type, text};
use crate::attribute::plain::{
    AttributeGrammar, AttributeId, AttributeKind, ChildSource, Computation, Expr, Piece, Slot,
    Value,
};
use crate::attribute::sought::Sought;
use crate::tree::{ProductionId, SymbolId};

/// The computations that can take the place of a collection's first ones.
pub(in crate::attribute) struct DirectForm {
    /// The top's attribute with all that is sent.
    received: Slot,
    computations: Vec<(ProductionId, AttributeId, Computation)>,
}

const NOTHING: &str = "pf::evaluate::Gathered::empty()";

impl Collection<'_> {
    /// Adds the attributes of the direct form, for `contributors` that already play their role.
    pub(super) fn add_direct_form(
        &self,
        known: &mut Known,
        draft: &mut Draft,
        (includings, gatherings): (&mut Includings, &mut Gatherings),
        contributors: impl Iterator<Item = SymbolId>,
    ) -> DirectForm {
        let (span, element) = (self.declared.span, &self.declared.element);
        let (sent_name, received_name) =
            (format!("{} sent", self.name), format!("{} received", self.name));
        let sent_type = element.wrapped("pf::evaluate::Sent<'t, ", ">", true);
        for symbol in contributors {
            let sent = self.add_attribute(known, draft, symbol, &sent_name, sent_type.clone());
            for production in draft.productions_of(symbol) {
                draft.compute(production, sent, self.sent_by(production));
            }
        }

        let folding = Folding::Combine {
            ty: sent_type.clone(),
            empty: vec![text(NOTHING, span)],
            lift: vec![text("|sent| sent", span)],
            join: vec![text("|earlier, later| earlier.then(cx, later)", span)],
            key: sent_name.clone(),
        };
        let list = vec![Sought { owner: self.role, attribute: Some(sent_name.clone()) }];
        let request = Request { folding, ..Request::new(list, sent_type, span) };
        let (top, production) = (draft.grammar.top, draft.top_production());
        let found = gatherings.in_region(known, draft, production, NODE, &request);
        let mut all = vec![Piece::Read(found, span)];
        // The top is not among its own constituents.
        if let Some(own) = known.declarations.attribute(top, &sent_name) {
            all.extend(around(".then(cx, ", vec![Piece::Read(Slot::Own(own), span)], ")", span));
        }
        let ty = element.wrapped("pf::evaluate::Received<'t, ", ">", true);
        let received = self.add_attribute(known, draft, top, &received_name, ty.clone());
        let value = around("pf::evaluate::Received::new(cx, ", all, ")", span);
        draft.define(production, received, Value::Expr(value), span);

        let mut computations = Vec::new();
        for &target in &self.declared.targets {
            let span = draft.grammar.attributes[target].span;
            let lookups = self.lookups(known, draft, includings, target, (&received_name, &ty));
            for (production, mut value) in lookups {
                value.push(text(")", span));
                computations.push((production, target, Computation::new(Value::Expr(value), span)));
            }
        }
        DirectForm { received, computations }
    }

    /// All that the `+=` statements of `production` send.
    fn sent_by(&self, production: ProductionId) -> Computation {
        let (span, element) = (self.declared.span, &self.declared.element);
        let own = self.contributions.get(&production).map_or(&[][..], Vec::as_slice);
        let each = own.iter().map(|contribution| -> Expr {
            let keep = around("|value| ", vec![Piece::Keep(element.clone())], "(value))", span);
            let call = around("pf::evaluate::send(cx, &", contribution.targets.clone(), ", ", span);
            let offer = around_type("|| -> Option<", element, "> ", span);
            [call, offer, around("{ ", contribution.value.clone(), " }, ", span), keep].concat()
        });
        let all = each.reduce(|all, next| [all, around(".then(cx, ", next, ")", span)].concat());
        let value = Value::Expr(all.unwrap_or_else(|| vec![text(NOTHING, span)]));
        let after = own.iter().flat_map(|it| it.after.iter().copied()).collect();
        Computation { after, ..Computation::new(value, span) }
    }
}

impl DirectForm {
    /// Puts it in the place of the first form, unless something that is sent may need the collection.
    pub(in crate::attribute) fn adopt_if_sound(self, draft: &mut Draft) {
        let start = (draft.top_production(), self.received);
        let needed = possibly_needed(&draft.grammar, start, &draft.types.helpers.members);
        if self.computations.iter().all(|(_, target, _)| !needed.contains(target)) {
            for (production, target, computation) in self.computations {
                draft.compute(production, Slot::Own(target), computation);
            }
        }
    }
}

/// The attributes that `start` may need in any tree, through references too.
///
/// Any computation may call helper Rust, which may read the attributes called `in_helpers`.
fn possibly_needed(
    grammar: &AttributeGrammar,
    start: (ProductionId, Slot),
    in_helpers: &FxHashSet<String>,
) -> FxHashSet<AttributeId> {
    let mut by_name = FxHashMap::<&str, Vec<AttributeId>>::default();
    for (id, attribute) in grammar.attributes.iter_enumerated() {
        by_name.entry(&attribute.name).or_default().push(id);
    }
    let mut called = |name: &str| by_name.remove(name).unwrap_or_default();
    let occurrences = grammar.occurrences();
    let mut attributes = Vec::from_iter(in_helpers.iter().flat_map(|name| called(name)));
    let mut slots = vec![start];
    let (mut needed, mut seen) = (FxHashSet::default(), FxHashSet::default());
    while !(slots.is_empty() && attributes.is_empty()) {
        for id in std::mem::take(&mut attributes).into_iter().filter(|&id| needed.insert(id)) {
            let attribute = &grammar.attributes[id];
            attributes.extend(attribute.on_cycle.map(|answer| answer.value));
            // In a list, the two ends of a chain hand values to each other. They share their name.
            if matches!(attribute.kind, AttributeKind::ChainIn | AttributeKind::ChainOut(_)) {
                attributes.extend(called(&attribute.name));
            }
            if attribute.is_inherited {
                let places = occurrences[attribute.symbol].iter();
                slots.extend(places.map(|&(above, child)| (above, Slot::Child(child, id))));
            } else {
                let productions = grammar.symbols[attribute.symbol].productions.iter();
                slots.extend(productions.map(|&own| (own, Slot::Own(id))));
            }
        }
        for (production, slot) in std::mem::take(&mut slots) {
            if !seen.insert((production, slot)) {
                continue;
            }
            let rule = &grammar.rules[production];
            attributes.extend(slot.attribute());
            if let Slot::Child(child, _) = slot
                && let ChildSource::Computed(tree) = rule.children[child].source
            {
                slots.push((production, Slot::Local(tree)));
            }
            let Some(computation) = rule.computations.get(&slot) else { continue };
            slots.extend(computation.needs().map(|slot| (production, slot)));
            let Value::Expr(pieces) = &computation.value else { continue };
            for piece in pieces {
                if let Piece::Remote(_, name) = piece {
                    attributes.extend(called(name));
                }
            }
        }
    }
    needed
}
