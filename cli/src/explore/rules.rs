//! The attributes, computations and visits of each tree rule, as the page's data.

use std::collections::HashMap;

use pleach_framework::Span;
use pleach_spec::attribute::{
    AttributeGrammar, AttributeId, AttributeKind, ChildSource, Computation, Piece, Rule, Slot,
    Value,
};
use pleach_spec::model::{Direction, Spec, StatementKind};
use pleach_spec::plan::visits::Task;
use pleach_spec::tree::ProductionId;
use pleach_spec::{Plan, Sources};
use serde_json::{Value as Json, json};

use super::{excerpt, place};

pub(super) struct Rules<'a> {
    spec: &'a Spec,
    sources: &'a Sources,
    plan: &'a Plan,
    grammar: &'a AttributeGrammar,
    places: pleach_spec::attribute::Places,
    /// For each production, all that it can see, sorted. The page knows a slot by its place here.
    slots: Vec<Vec<Slot>>,
    /// Each `+=` statement, with the name of its attribute.
    additions: Vec<(&'a str, Span)>,
}

impl<'a> Rules<'a> {
    pub(super) fn new(spec: &'a Spec, sources: &'a Sources, plan: &'a Plan) -> Self {
        let grammar = &plan.evaluation.grammar;
        let slots = grammar.rules.iter().map(|rule| {
            let own = grammar.symbols[rule.symbol].attributes.iter().map(|&id| Slot::Own(id));
            let below = rule.children.iter_enumerated().flat_map(|(id, child)| {
                grammar.symbols[child.symbol].attributes.iter().map(move |&it| Slot::Child(id, it))
            });
            let mut slots =
                Vec::from_iter(own.chain(below).chain(rule.computations.keys().copied()));
            slots.sort();
            slots.dedup();
            slots
        });
        let statements = spec.attribution.blocks.iter().flat_map(|block| &block.statements);
        let additions = statements.filter_map(|statement| match &statement.kind {
            StatementKind::Accumulate { attribute, .. } => Some((&*attribute.text, statement.span)),
            _ => None,
        });
        let (slots, additions) = (slots.collect(), additions.collect());
        let places = pleach_spec::attribute::Places::find(&spec.attribution, &plan.syntax.tree);
        Rules { spec, sources, plan, grammar, places, slots, additions }
    }

    /// For each production, the number of each slot by the name that the records give it.
    pub(super) fn recorded_slots(&self) -> Vec<HashMap<String, usize>> {
        let by_name =
            |slots: &Vec<Slot>| slots.iter().map(|it| format!("{it:?}")).zip(0..).collect();
        self.slots.iter().map(by_name).collect()
    }

    pub(super) fn to_json(&self) -> Json {
        let symbols = self.grammar.symbols.iter_enumerated().map(|(id, symbol)| {
            let numbers = |ids: &[AttributeId]| Vec::from_iter(ids.iter().map(|id| id.index()));
            let visits = self.plan.evaluation.visits[id].iter().map(|visit| {
                json!({ "takes": numbers(&visit.inherited), "gives": numbers(&visit.synthesized) })
            });
            json!({
                "name": symbol.name,
                "attributes": numbers(&symbol.attributes),
                "visits": Json::from_iter(visits),
            })
        });
        json!({
            "symbols": Json::from_iter(symbols),
            "attributes": Json::from_iter(self.grammar.attributes.indices().map(|id| self.attribute(id))),
            "rules": Json::from_iter(self.grammar.rules.indices().map(|id| self.rule(id))),
        })
    }

    fn attribute(&self, id: AttributeId) -> Json {
        let attribute = &self.grammar.attributes[id];
        let mut siblings = self.grammar.symbols[attribute.symbol].attributes.iter().copied();
        let is_other_end = |&other: &AttributeId| matches!(self.grammar.attributes[other].kind, AttributeKind::ChainOut(it) if it == id);
        let (kind, other_end) = match attribute.kind {
            AttributeKind::Declared => ("declared", None),
            AttributeKind::ChainIn => ("chain", siblings.find(is_other_end)),
            AttributeKind::ChainOut(incoming) => ("chain", Some(incoming)),
            AttributeKind::Fold(_) => ("fold", None),
            AttributeKind::Reference => ("reference", None),
            _ => ("carrier", None),
        };
        let is_on_demand = self.plan.evaluation.on_demand.has(id);
        let fallback = attribute.on_cycle.filter(|answer| is_on_demand && !answer.iterates);
        json!({
            "kind": kind,
            "name": attribute.name,
            "isInherited": attribute.is_inherited,
            "otherEnd": other_end.map(AttributeId::index),
            "fallback": fallback.map(|answer| answer.value.index()),
        })
    }

    fn rule(&self, id: ProductionId) -> Json {
        let (rule, production) = (&self.grammar.rules[id], self.places.tree.productions.get(id));
        let children = rule.children.iter().map(|child| {
            json!({
                "name": child.name,
                "symbol": child.symbol.index(),
                "suffix": child.count.suffix(),
                "isComputed": matches!(child.source, ChildSource::Computed(_)),
            })
        });
        let step = |step: &Task| match *step {
            Task::Compute(slot) => json!({ "slot": self.number(id, slot) }),
            Task::Visit(child, visit) => json!({ "child": child.index(), "visit": visit }),
        };
        let sequences = self.plan.evaluation.sequences[id].iter();
        let fields = production.iter().flat_map(|production| &production.fields);
        json!({
            "name": production.map_or("top", |production| &production.name),
            "signature": production.map_or("the context of the root", |it| &it.signature),
            "place": production.map(|production| place(self.sources, production.span)),
            "symbol": rule.symbol.index(),
            "fields": Json::from_iter(fields.map(|field| field.name.as_str())),
            "children": Json::from_iter(children),
            "slots": Json::from_iter(self.slots[id.index()].iter().map(|&it| self.slot(id, it))),
            "visits": Json::from_iter(sequences.map(|it| Json::from_iter(it.steps.iter().map(step)))),
        })
    }

    fn number(&self, production: ProductionId, slot: Slot) -> Option<usize> {
        self.slots[production.index()].binary_search(&slot).ok()
    }

    fn slot(&self, production: ProductionId, slot: Slot) -> Json {
        let rule = &self.grammar.rules[production];
        let ty = self.grammar.type_of(rule, slot).code.text();
        let (name, child) = match slot {
            Slot::Local(local) => (&rule.locals[local].name, None),
            Slot::Own(id) => (&self.grammar.attributes[id].name, None),
            Slot::Child(child, id) => (&self.grammar.attributes[id].name, Some(child.index())),
        };
        json!({
            "name": name,
            "type": ty.replace("<'t>", "").replace("<'t, ", "<").replace("&'t ", "&"),
            "child": child,
            "attribute": slot.attribute().map(AttributeId::index),
            "isOnDemand": self.plan.evaluation.on_demand.contains(production, slot),
            "isInternal": self.is_internal(rule, slot, name),
            "isPerElement": self.grammar.is_per_element(rule, slot),
            "computation": rule.computations.get(&slot).map(|it| self.computation(production, slot, it)),
        })
    }

    /// Whether no specification could name `slot`.
    fn is_internal(&self, rule: &Rule, slot: Slot, name: &str) -> bool {
        let is_written = match slot.attribute().map(|id| &self.grammar.attributes[id].kind) {
            Some(AttributeKind::Declared) => true,
            Some(AttributeKind::ChainIn | AttributeKind::ChainOut(_)) => name != "output order",
            Some(_) => false,
            None => {
                name != "output order"
                    && !pieces(&rule.computations[&slot]).any(|it| matches!(it, Piece::Publish(_)))
            }
        };
        !is_written
    }

    fn computation(&self, production: ProductionId, slot: Slot, computation: &Computation) -> Json {
        let attribute = slot.attribute().map(|id| &self.grammar.attributes[id]);
        let is_declared = attribute.is_none_or(|it| matches!(it.kind, AttributeKind::Declared));
        let (copy, is_written) = match computation.value {
            Value::Copy(source) => (self.number(production, source), is_declared),
            Value::Expr(_) => (None, true),
            Value::Reference => (None, false),
        };
        let is_collected = |name: &str| {
            let mut declarations = self.spec.attribution.attributes.iter();
            attribute.is_some_and(|attribute| attribute.name == name)
                && declarations
                    .any(|it| it.name.text == name && it.direction == Direction::Collected)
        };
        let holds = |span: Span| {
            pieces(computation).any(|piece| match piece {
                Piece::Code(code) => span.contains(code.span()),
                _ => false,
            })
        };
        let additions = self.additions.iter().filter(|&&(name, span)| {
            span != computation.span && (is_collected(name) || holds(span))
        });
        let spans = [computation.span].into_iter().chain(additions.map(|addition| addition.1));
        let statements = spans.filter(|_| is_written).map(|span| {
            json!({ "text": excerpt(self.sources, span), "place": place(self.sources, span) })
        });
        let mut needs =
            Vec::from_iter(computation.needs().filter_map(|it| self.number(production, it)));
        needs.sort_unstable();
        needs.dedup();
        json!({ "statements": Json::from_iter(statements), "needs": needs, "copy": copy })
    }
}

fn pieces(computation: &Computation) -> impl Iterator<Item = &Piece> {
    match &computation.value {
        Value::Expr(pieces) => pieces.iter(),
        _ => [].iter(),
    }
}
