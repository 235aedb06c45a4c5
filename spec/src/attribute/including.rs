//! `including` to inherited attributes that copy a value down.
//!
//! If `Use` reads `including(Block.env)`, then `Use` gets an inherited attribute, a carrier. Each
//! production with a `Use` as a child must compute that. `Block` copies its own `env`; any other,
//! such as `Expr`, gets a carrier too and copies that, and so on upwards:
//!
//! ```text
//! Block.env -> Stmt.including(Block.env) -> Expr.including(Block.env) -> Use.including(Block.env)
//! ```
//!
//! A carrier that reaches the top has no computation, which `complete` reports.

use indexmap::{IndexMap, IndexSet};
use pleach_framework::Span;

use super::draft::Draft;
use super::frames::{Event, Frame, NODE, Point, Scope};
use super::known::Known;
use super::plain::{AttributeGrammar, AttributeId, AttributeKind, Slot, Type, Value};
use super::sought::Sought;
use crate::tree::{ProductionId, SymbolId};

/// The uses of `including` so far.
#[derive(Default)]
pub(super) struct Includings {
    /// Each list that is looked for.
    lists: IndexMap<Vec<Sought>, FirstUse>,
    /// The attribute that brings to a symbol the value of the list at an index.
    carriers: IndexMap<(SymbolId, usize), AttributeId>,
}

struct FirstUse {
    ty: Type,
    span: Span,
}

/// A production that has what a list looks for, and starts it on its way down.
#[derive(PartialEq, Eq, Hash)]
struct Provider {
    production: ProductionId,
    source: Option<Slot>,
}

impl Includings {
    /// The slot with the nearest of `list` above the statement in `scope`.
    pub(super) fn find(
        &mut self,
        known: &Known,
        draft: &mut Draft,
        scope: Scope,
        list: Vec<Sought>,
        ty: Type,
        span: Span,
    ) -> Option<Slot> {
        let entry = self.lists.entry(list);
        let index = entry.index();
        entry.or_insert(FirstUse { ty, span });
        let regions = regions_above(&known.frames[scope.production], scope);
        self.nearest(known, draft, scope.production, &regions, index, span)
    }

    /// The slot of the first of `regions` that has what the list at `index` seeks, or a carrier.
    fn nearest(
        &mut self,
        known: &Known,
        draft: &mut Draft,
        production: ProductionId,
        regions: &[usize],
        index: usize,
        span: Span,
    ) -> Option<Slot> {
        let (list, first_use) = self.lists.get_index(index)?;
        for &region in regions {
            if let Some(found) = Sought::first_in(list, &known.frames[production].regions[region]) {
                return found.slot_in(known, draft, production, region, span);
            }
        }
        let symbol = known.symbol_of(production);
        let carrier = self.carriers.entry((symbol, index)).or_insert_with(|| {
            let name = format!("including({})", Sought::describe(list, &known.owners));
            let kind = AttributeKind::Including { uniform: None };
            draft.grammar.add_attribute(symbol, &name, first_use.ty.clone(), kind, span)
        });
        Some(Slot::Own(*carrier))
    }

    /// Computes every carrier, adding more above until each meets what it looks for.
    pub(super) fn lower(mut self, known: &Known, draft: &mut Draft) {
        let occurrences = draft.grammar.occurrences();
        let mut providers: Vec<_> = self.lists.keys().map(|_| IndexSet::new()).collect();
        let mut next = 0;
        while let Some((&(symbol, index), &carrier)) = self.carriers.get_index(next) {
            next += 1;
            let span = self.lists[index].span;
            for &(production, child) in &occurrences[symbol] {
                let regions = known.frames[production].regions_around(Event::Child(child));
                let source = self.nearest(known, draft, production, &regions, index, span);
                let value = source.map_or(Value::Expr(Vec::new()), Value::Copy);
                draft.define(production, Slot::Child(child, carrier), value, span);
                let own_carrier = self.carriers.get(&(known.symbol_of(production), index));
                if source != own_carrier.copied().map(Slot::Own) {
                    providers[index].insert(Provider { production, source });
                }
            }
        }
        let below_top = only_below_top(&draft.grammar);
        let is_uniform: Vec<_> =
            providers.iter().map(|it| is_uniform(&draft.grammar, &below_top, it)).collect();
        for (&(_, index), &carrier) in &self.carriers {
            let uniform = is_uniform[index].then_some(index);
            draft.grammar.attributes[carrier].kind = AttributeKind::Including { uniform };
        }
    }
}

/// The regions that lie above a statement in `scope`, innermost first. Its own is not among them.
fn regions_above(frame: &Frame, scope: Scope) -> Vec<usize> {
    if let Some(child) = scope.element {
        return frame.regions_around(Event::Child(child));
    }
    let mut regions = Vec::new();
    if let Point::Marker(field) = scope.point {
        let around = frame.regions_around(Event::Marker(field)).into_iter();
        regions.extend(around.take_while(|&region| region != scope.region && region != NODE));
    }
    regions.extend(frame.regions_around(Event::Enter(scope.region)));
    regions
}

/// The symbols that stand once in the top's production and nowhere else, so once in every tree.
fn only_below_top(grammar: &AttributeGrammar) -> Vec<SymbolId> {
    let occurrences = grammar.occurrences();
    let stands_once = |&symbol: &SymbolId| match occurrences[symbol][..] {
        [(above, _)] => grammar.rules[above].symbol == grammar.top,
        _ => false,
    };
    occurrences.indices().filter(stands_once).collect()
}

/// Whether a tree has one value for all its carriers: no production provides two, and all that
/// provide one are productions of the top, or all of the root.
fn is_uniform(
    grammar: &AttributeGrammar,
    below_top: &[SymbolId],
    providers: &IndexSet<Provider>,
) -> bool {
    let productions: IndexSet<_> = providers.iter().map(|provider| provider.production).collect();
    let symbols = || productions.iter().map(|&production| grammar.rules[production].symbol);
    productions.len() == providers.len()
        && (symbols().all(|symbol| symbol == grammar.top)
            || symbols().all(|symbol| below_top.contains(&symbol)))
}
