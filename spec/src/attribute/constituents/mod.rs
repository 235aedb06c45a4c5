//! `constituents` to synthesized attributes that fold values on their way up.
//!
//! If `Block` reads `constituents(Decl.size).sum()`, each symbol between a `Block` and a `Decl` gets
//! a synthesized attribute, a carrier, with the sum for its subtree:
//!
//! ```text
//! Decl ::= …                  self.sum = self.size
//! Stmt ::= 'if' Stmt Stmt     self.sum = Stmt1.sum + Stmt2.sum
//! Stmt ::= 'skip'             self.sum = 0
//! ```
//!
//! A symbol below which nothing can be found, such as `Expr`, gets none.

mod request;
mod single;

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use pleach_framework::Span;

use request::{Extent, Part};
pub(super) use request::{Folding, Request};

use super::draft::Draft;
use super::frames::NODE;
use super::known::Known;
use super::pieces::{around, owned};
use super::plain::{
    AttributeGrammar, AttributeId, AttributeKind, Computation, Expr, Fold, OwnerId, Piece, Slot,
    Type, Value,
};
use super::sought::Sought;
use crate::tree::{ProductionId, SymbolId};

/// The uses of `constituents` so far.
#[derive(Default)]
pub(super) struct Gatherings {
    all: IndexMap<GatheringKey, Gathering>,
    carriers: IndexMap<Carrier, AttributeId>,
}

/// Requests that agree in this share their attributes.
#[derive(PartialEq, Eq, Hash)]
struct GatheringKey {
    list: Vec<Sought>,
    shields: Vec<OwnerId>,
    folding: String,
}

struct Gathering {
    request: Request,
    ty: Type,
    fold: Fold,
    /// The symbols whose nodes can yield anything.
    yielding: FixedBitSet,
}

/// What an attribute carries upwards.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Carrier {
    symbol: SymbolId,
    /// An index into [`Gatherings::all`].
    gathering: usize,
    extent: Extent,
    /// Whether the elements of a repeated child are folded together, or each is asked by itself.
    is_folded: bool,
}

impl Gatherings {
    /// The slot with what `request` finds inside a region.
    pub(super) fn in_region(
        &mut self,
        known: &Known,
        draft: &mut Draft,
        production: ProductionId,
        region: usize,
        request: &Request,
    ) -> Slot {
        let gathering = self.gathering(known, &draft.grammar, request);
        let ty = self.all[gathering].ty.clone();
        let local = Slot::Local(draft.add_local(production, "constituents", ty));
        let extent = Extent::Inside(region);
        let computation = self.folded(known, draft, gathering, production, extent, request.span);
        draft.compute(production, local, computation);
        local
    }

    /// The attribute with what `request` finds below a node of `symbol`.
    pub(super) fn below_symbol(
        &mut self,
        known: &Known,
        draft: &mut Draft,
        symbol: SymbolId,
        is_folded: bool,
        request: &Request,
    ) -> AttributeId {
        let gathering = self.gathering(known, &draft.grammar, request);
        let carrier = Carrier { symbol, gathering, extent: Extent::Inside(NODE), is_folded };
        self.attribute(known, draft, carrier)
    }

    /// Reports it unless `request` finds exactly one node inside each of `regions`, in every tree.
    pub(super) fn check_single(
        &mut self,
        known: &Known,
        draft: &mut Draft,
        regions: &[(ProductionId, usize)],
        request: &Request,
    ) {
        let gathering = self.gathering(known, &draft.grammar, request);
        let yielding = &self.all[gathering].yielding;
        if let Some(fault) = single::fault(known, &draft.grammar, request, yielding, regions) {
            draft.diagnostics.push(fault);
        }
    }

    /// Computes every carrier, adding more below as far as anything can be found.
    pub(super) fn lower(mut self, known: &Known, draft: &mut Draft) {
        let mut next = 0;
        while let Some((&carrier, &attribute)) = self.carriers.get_index(next) {
            next += 1;
            let Carrier { symbol, gathering, extent, .. } = carrier;
            let span = self.all[gathering].request.span;
            for production in draft.productions_of(symbol) {
                let computation = self.folded(known, draft, gathering, production, extent, span);
                draft.compute(production, Slot::Own(attribute), computation);
            }
        }
    }

    /// The index of the gathering that answers `request`.
    fn gathering(&mut self, known: &Known, grammar: &AttributeGrammar, request: &Request) -> usize {
        let entry = self.all.entry(GatheringKey {
            list: request.list.clone(),
            shields: request.shields.clone(),
            folding: request.folding.key(),
        });
        let index = entry.index();
        entry.or_insert_with(|| {
            let (ty, fold) = request.fold();
            let yielding = yielding_symbols(known, grammar, request);
            Gathering { request: request.clone(), ty, fold, yielding }
        });
        index
    }

    fn attribute(&mut self, known: &Known, draft: &mut Draft, carrier: Carrier) -> AttributeId {
        *self.carriers.entry(carrier).or_insert_with(|| {
            let Gathering { request, ty, fold, .. } = &self.all[carrier.gathering];
            let sought = Sought::describe(&request.list, &known.owners);
            let below = if carrier.extent == Extent::WholeNode { "" } else { " below" };
            let name = format!("{}({sought}){below}", request.folding.word());
            let kind = if carrier.is_folded {
                AttributeKind::Fold(Box::new(fold.clone()))
            } else {
                AttributeKind::Auxiliary
            };
            draft.grammar.add_attribute(carrier.symbol, &name, ty.clone(), kind, request.span)
        })
    }

    /// The computation that joins what the parts of `extent` yield.
    fn folded(
        &mut self,
        known: &Known,
        draft: &mut Draft,
        gathering: usize,
        production: ProductionId,
        extent: Extent,
        span: Span,
    ) -> Computation {
        let Gathering { request, yielding, .. } = &self.all[gathering];
        let rule = &draft.grammar.rules[production];
        let parts = request.parts(&known.frames[production], rule, extent, yielding);
        let mut after = Vec::new();
        let mut values = Vec::new();
        for &part in &parts {
            match part {
                Part::Child(child) => {
                    let symbol = draft.grammar.rules[production].children[child].symbol;
                    let extent = Extent::WholeNode;
                    let carrier = Carrier { symbol, gathering, extent, is_folded: true };
                    let slot = Slot::Child(child, self.attribute(known, draft, carrier));
                    if parts.len() == 1 {
                        return Computation::new(Value::Copy(slot), span);
                    }
                    after.push(slot);
                    values.push(owned(
                        vec![Piece::Read(slot, span)],
                        &self.all[gathering].ty,
                        span,
                    ));
                }
                Part::Region(region) => {
                    let request = &self.all[gathering].request;
                    values.extend(lifted(known, draft, request, production, region, &mut after));
                }
            }
        }

        let Gathering { request, ty, fold, .. } = &self.all[gathering];
        let [before, between, behind] = &fold.join;
        let join = |left: Expr, right: Expr| [&before[..], &left, between, &right, behind].concat();
        let joined = values.into_iter().reduce(join).unwrap_or_else(|| fold.empty.clone());
        let value = match request.folding {
            Folding::Discard => Vec::new(),
            _ if ty.is_void() => around("let _ = ", joined, ";", span),
            _ => joined,
        };
        Computation { after, ..Computation::new(Value::Expr(value), span) }
    }
}

/// The symbols at or below whose nodes `request` can find anything.
fn yielding_symbols(known: &Known, grammar: &AttributeGrammar, request: &Request) -> FixedBitSet {
    let occurrences = grammar.occurrences();
    let mut yielding = FixedBitSet::with_capacity(grammar.symbols.len());
    let mut pending: Vec<_> = grammar.productions().map(|(id, _)| id).collect();
    while let Some(production) = pending.pop() {
        let (frame, rule) = (&known.frames[production], &grammar.rules[production]);
        if !yielding.contains(rule.symbol.index())
            && !request.parts(frame, rule, Extent::WholeNode, &yielding).is_empty()
        {
            yielding.insert(rule.symbol.index());
            pending.extend(occurrences[rule.symbol].iter().map(|&(above, _)| above));
        }
    }
    yielding
}

/// What one region that is sought adds to the fold. The slot that it reads is added to `after`.
fn lifted(
    known: &Known,
    draft: &mut Draft,
    request: &Request,
    production: ProductionId,
    region: usize,
    after: &mut Vec<Slot>,
) -> Option<Expr> {
    let span = request.span;
    let sought = Sought::first_in(&request.list, &known.frames[production].regions[region])?;
    // Counting nodes needs no reference to them, so stretches can be counted too.
    if matches!(request.folding, Folding::Count | Folding::Discard) && sought.attribute.is_none() {
        return Some(request.lift(Vec::new(), &draft.types.helpers));
    }
    let slot = sought.slot_in(known, draft, production, region, span)?;
    after.push(slot);
    let ty = draft.grammar.type_of(&draft.grammar.rules[production], slot);
    Some(request.lift(owned(vec![Piece::Read(slot, span)], ty, span), &draft.types.helpers))
}
