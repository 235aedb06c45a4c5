//! An input's tree and values, as the page's data.
//!
//! The tree has two sources. The interpreter's has the tokens, and is whole even if the evaluation
//! broke off. The records have the computed subtrees, and they decide where the two differ, as
//! they may behind a token source.

use std::cell::LazyCell;
use std::collections::{BTreeMap, HashMap};

use pleach_framework::evaluate::inspect::{self, MAX_RECORDS, Place, Record};
use pleach_framework::{Severity, Span, render};
use pleach_spec::Plan;
use pleach_spec::attribute::ChildSource;
use pleach_spec::interpret::{Node, Parsed, Tree, Value};
use pleach_spec::tree::ProductionId;
use serde_json::{Value as Json, json};

use super::rules::Rules;
use super::{Run, shortened};

const MAX_MESSAGES: usize = 1000;
const MAX_OUTPUT_CHARACTERS: usize = 200_000;

/// A node as the records have it.
#[derive(Clone, Copy)]
struct Recorded {
    number: u32,
    production: ProductionId,
    span: Span,
}

/// A node that has yet to be listed.
struct Pending {
    /// Its parent's place in the list.
    parent: Option<usize>,
    /// Which child of that it is, and which element of the child.
    child: usize,
    element: usize,
    production: ProductionId,
    span: Span,
    number: Option<u32>,
    parsed: Option<Node>,
}

pub(super) fn to_json(run: &Run, plan: &Plan, rules: &Rules) -> Json {
    let records = Vec::from_iter(inspect::records(&run.records));
    let recorded = records.iter().filter_map(|record| match *record {
        Record::Node { place, production, span } => Some((place, production, span)),
        Record::Value { .. } => None,
    });
    let recorded = BTreeMap::from_iter(recorded.zip(1..).map(|((place, id, span), number)| {
        (place, Recorded { number, production: ProductionId::from_raw(id), span })
    }));
    let (nodes, listed) = nodes(run, plan, &recorded);

    let slots = rules.recorded_slots();
    let (mut texts, mut numbers) = (Vec::new(), HashMap::new());
    let mut intern = |text| {
        *numbers.entry(text).or_insert_with(|| {
            texts.push(text);
            texts.len() - 1
        })
    };
    let values = Json::from_iter(records.iter().filter_map(|record| {
        let Record::Value { node, slot, element, arguments, value } = *record else { return None };
        let &(node, production) = listed.get(&node)?;
        let slot = slots[production.index()].get(slot)?;
        Some(json!([node, slot, element, intern(arguments), value.map(&mut intern)]))
    }));

    let diagnostics = run.source.warning().into_iter().chain(&run.diagnostics);
    let messages = diagnostics.clone().take(MAX_MESSAGES).map(|diagnostic| {
        json!({
            "isError": diagnostic.severity == Severity::Error,
            "headline": diagnostic.message,
            "rendered": render(diagnostic, &run.source),
            "start": diagnostic.span.start,
            "end": diagnostic.span.end,
        })
    });
    let mut input = json!({
        "text": run.source.text(),
        "texts": texts,
        "messages": Json::from_iter(messages),
        "messageCount": diagnostics.count(),
        "output": shortened(&run.output, MAX_OUTPUT_CHARACTERS),
        "failure": run.failure,
        "isCut": records.len() >= MAX_RECORDS,
    });
    // The macro would copy these, which are large.
    (input["nodes"], input["values"]) = (nodes.into(), values);
    input
}

/// The nodes in preorder from the top, and the place and production of each recorded one.
fn nodes(
    run: &Run,
    plan: &Plan,
    recorded: &BTreeMap<Place, Recorded>,
) -> (Vec<Json>, HashMap<u32, (usize, ProductionId)>) {
    let (grammar, tree) = (&plan.evaluation.grammar, &run.parsed.tree);
    let by_text = LazyCell::new(|| parsed_by_text(&run.parsed));
    let (mut nodes, mut listed) = (Vec::new(), HashMap::new());
    let mut stack = vec![Pending {
        parent: None,
        child: 0,
        element: 0,
        production: grammar.symbols[grammar.top].productions[0],
        span: Span::new(0, run.source.text().len() as u32),
        number: recorded.get(&(0, 0, 0)).map(|top| top.number),
        parsed: None,
    }];
    while let Some(pending) = stack.pop() {
        let Pending { parent, child, element, production, span, number, parsed } = pending;
        let own = nodes.len();
        listed.extend(number.map(|number| (number, (own, production))));
        let fields = parsed.map_or([].as_slice(), |node| tree.values(node.fields));
        let tokens = fields.iter().enumerate().flat_map(|(field, value)| {
            elements(tree, value).iter().filter_map(move |element| match element {
                Value::Token(span) => Some(json!([field, span.start, span.end])),
                _ => None,
            })
        });
        let tokens = parsed.map(|_| Json::from_iter(tokens));
        nodes.push(json!([
            production.index(),
            parent,
            child,
            element,
            span.start,
            span.end,
            tokens
        ]));

        let (first, root) = (stack.len(), run.parsed.root.map(Value::Node));
        for (id, child) in grammar.rules[production].children.iter_enumerated() {
            let value = match child.source {
                ChildSource::Field(field) => fields.get(field),
                ChildSource::Root => root.as_ref(),
                ChildSource::Computed(_) => None,
            };
            let values = value.map_or([].as_slice(), |value| elements(tree, value));
            for element in 0.. {
                let parsed = match values.get(element) {
                    Some(&Value::Node(node)) => Some(tree.node(node)),
                    _ => None,
                };
                let record = number.and_then(|number| recorded.get(&(number, id.raw(), element)));
                let described = record.map(|record| (record.production, record.span));
                let Some((production, span)) =
                    described.or(parsed.map(|it| (it.production, it.span)))
                else {
                    break;
                };
                // A computed subtree may hold a parsed node that stood elsewhere.
                let parsed = (parsed.filter(|it| (it.production, it.span) == (production, span)))
                    .or_else(|| by_text.get(&(production, span)).copied());
                let number = record.map(|record| record.number);
                let (parent, child) = (Some(own), id.index());
                stack.push(Pending { parent, child, element, production, span, number, parsed });
            }
        }
        stack[first..].reverse();
    }
    (nodes, listed)
}

/// Finds a parsed node again after it has moved into a computed subtree.
fn parsed_by_text(Parsed { tree, root, .. }: &Parsed) -> HashMap<(ProductionId, Span), Node> {
    let (mut nodes, mut pending) = (HashMap::new(), Vec::from_iter(root.map(Value::Node)));
    while let Some(value) = pending.pop() {
        match value {
            Value::Node(id) => {
                let node = tree.node(id);
                nodes.insert((node.production, node.span), node);
                pending.extend(tree.values(node.fields));
            }
            Value::List(row) => pending.extend(tree.values(row)),
            _ => {}
        }
    }
    nodes
}

fn elements<'a>(tree: &'a Tree, value: &'a Value) -> &'a [Value] {
    match value {
        Value::List(row) => tree.values(*row),
        _ => std::slice::from_ref(value),
    }
}
