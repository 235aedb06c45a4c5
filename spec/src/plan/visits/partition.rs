//! Splits each symbol's attributes into visits.
//!
//! This is Kastens' ordering, but one symbol at a time: what each choice implies is known before
//! the next is made, which avoids most of the cycles that only the choices themselves create.

use index_vec::IndexVec;
use indexmap::IndexSet;

use super::{OnDemand, Visit};
use crate::attribute::graph::{Knot, Order, Orders};
use crate::attribute::{AttributeGrammar, AttributeId, AttributeKind, Slot};
use crate::tree::SymbolId;

/// The visits to each symbol, or the values that could not be ordered.
pub(super) fn partition(
    grammar: &AttributeGrammar,
    on_demand: &OnDemand,
) -> Result<IndexVec<SymbolId, Vec<Visit>>, Vec<Knot>> {
    let is_scheduled = |production, slot: Slot| {
        let is_cycle_value =
            |id: AttributeId| matches!(grammar.attributes[id].kind, AttributeKind::CycleValue);
        !on_demand.contains(production, slot) && !slot.attribute().is_some_and(is_cycle_value)
    };
    let mut orders = Orders::new(grammar, &is_scheduled);
    // Looking upwards alone finds a knot in the production that closes it, not in one below.
    let knots = orders.saturate_upwards();
    if !knots.is_empty() {
        return Err(knots);
    }
    orders.saturate().map_err(|knot| vec![knot])?;
    let mut all: IndexVec<SymbolId, Vec<Visit>> =
        grammar.symbols.iter().map(|_| Vec::new()).collect();
    for symbol in with_work(grammar, on_demand, &orders) {
        let visits = latest_visits(grammar, &orders.attributes[symbol], &orders.orders[symbol]);
        orders.impose(symbol, total_order(&visits));
        orders.saturate().map_err(|knot| vec![knot])?;
        all[symbol] = visits;
    }
    Ok(all)
}

/// The symbols that have anything to do in or below them.
fn with_work(grammar: &AttributeGrammar, on_demand: &OnDemand, orders: &Orders) -> Vec<SymbolId> {
    let mut symbols = IndexSet::from([grammar.top]);
    for (_, rule) in grammar.productions() {
        let mut attributes = grammar.symbols[rule.symbol].attributes.iter();
        let mut locals = rule.locals.iter_enumerated().filter(|(_, local)| local.is_required);
        if !orders.attributes[rule.symbol].is_empty()
            || attributes.any(|&id| grammar.attributes[id].is_required && on_demand.has(id))
            || locals.any(|(id, _)| rule.computations.contains_key(&Slot::Local(id)))
        {
            symbols.insert(rule.symbol);
        }
    }
    let occurrences = grammar.occurrences();
    let mut next = 0;
    while let Some(&symbol) = symbols.get_index(next) {
        symbols.extend(
            occurrences[symbol].iter().map(|&(production, _)| grammar.rules[production].symbol),
        );
        next += 1;
    }
    symbols.into_iter().collect()
}

/// The fewest visits, with each attribute as late as it can be, so that little is saved between them.
fn latest_visits(
    grammar: &AttributeGrammar,
    attributes: &[AttributeId],
    order: &Order,
) -> Vec<Visit> {
    let mut unplaced = IndexSet::<AttributeId>::from_iter(attributes.iter().copied());
    let mut take = |inherited: bool| {
        let awaited = IndexSet::<_>::from_iter(
            order.iter().filter(|pair| unplaced.contains(&pair.1)).map(|pair| pair.0),
        );
        let is_last = |id: &AttributeId| {
            grammar.attributes[*id].is_inherited == inherited && !awaited.contains(id)
        };
        let last = Vec::from_iter(unplaced.iter().copied().filter(is_last));
        unplaced.retain(|id| !is_last(id));
        last
    };
    let mut visits = Vec::new();
    loop {
        let visit = Visit { synthesized: take(false), inherited: take(true), ..Visit::default() };
        if !visits.is_empty() && visit.synthesized.is_empty() && visit.inherited.is_empty() {
            visits.reverse();
            return visits;
        }
        visits.push(visit);
    }
}

/// Each visit's inherited attributes before its synthesized ones, and those before the next visit's.
fn total_order(visits: &[Visit]) -> Vec<(AttributeId, AttributeId)> {
    let groups =
        Vec::from_iter(visits.iter().flat_map(|visit| [&visit.inherited, &visit.synthesized]));
    let pairs = groups.windows(2).flat_map(|pair| {
        pair[0].iter().flat_map(|&first| pair[1].iter().map(move |&second| (first, second)))
    });
    pairs.collect()
}
