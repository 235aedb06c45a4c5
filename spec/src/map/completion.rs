//! Adds the abstract rules that match nothing to the concrete grammar.

use pleach_framework::Diagnostic;
use rustc_hash::FxHashSet;

use super::coercion::Coercions;
use super::fit::{self, Joined};
use super::readings::{Link, Reading, Readings};
use super::shapes::{Shape, ShapeId, Shapes};
use crate::Diagnostics;
use crate::lower::{ClassId, FormId, Kind, Meaning, Resolved, RuleId};

/// Lets the parser read each unmatched abstract rule of a symbol that it reads.
pub(super) fn complete(
    grammar: &mut Resolved,
    shapes: &mut Shapes,
    coercions: &mut Coercions,
    readings: &mut Readings,
    diagnostics: &mut Diagnostics,
) {
    let concrete = grammar.names.rules.iter().flat_map(|rule| &rule.forms);
    let mut pending: Vec<_> = concrete.flat_map(|&it| classes_in(it, grammar, readings)).collect();
    pending.extend(grammar.starts.iter().map(|&start| grammar.names.rules[start].class));
    pending.reverse();
    let mapping = &grammar.spec.mapping;
    let mut seen = FxHashSet::default();
    while let Some(class) = pending.pop() {
        if !seen.insert(class) {
            continue;
        }
        // Beside written productions, one without literals would most likely be ambiguous.
        let main_rule = grammar.names.classes[class].members[0];
        let is_written = !grammar.names.rules[main_rule].forms.is_empty();
        let needs_literals = is_written && !mapping.parse_bare_rules;
        let unmatched: Vec<_> =
            shapes.stated_of(class).filter(|&it| !shapes[it].is_matched).collect();
        for shape in unmatched {
            let Some(form) = shapes[shape].stated else { continue };
            if needs_literals && shapes[shape].outline.literals.is_empty() {
                if !shapes[shape].is_coercion && mapping.computed_roots.is_empty() {
                    diagnostics.push(unbuilt(shape, grammar, shapes, coercions));
                }
                continue;
            }
            let rule = grammar.forms[form].rule;
            grammar.names.rules[rule].forms.push(form);
            let reading = Reading { form, shape: Some(shape), links: own_links(&shapes[shape]) };
            readings.add(grammar, shapes, None, reading);
            pending.extend(classes_in(form, grammar, readings));
        }
    }
}

/// The rules that parsing starts at, or that computed subtrees are made of.
pub(super) fn used_rules(grammar: &Resolved, shapes: &Shapes, readings: &Readings) -> Vec<RuleId> {
    let names = &grammar.names;
    let roots = grammar.spec.mapping.computed_roots.iter();
    let computed = roots.filter_map(|root| match names.meaning(&root.text)? {
        Meaning::Rule(rule) => Some(names.rules[rule].class),
        _ => None,
    });
    let unmatched = shapes.all.iter().filter(|shape| !shape.is_matched).filter_map(|it| it.stated);
    let built = unmatched.flat_map(|form| classes_in(form, grammar, readings));
    let members = computed.chain(built).flat_map(|class| &names.classes[class].members);
    members.chain(&grammar.starts).copied().collect()
}

/// The classes of a form's children, and its own.
fn classes_in(form: FormId, grammar: &Resolved, readings: &Readings) -> Vec<ClassId> {
    let slots = grammar.forms[form].slots.iter().enumerate();
    // The parser does not read the symbol that a literal becomes.
    let parsed = slots.filter(|&(slot, _)| !readings.literal_slots.contains(&(form, slot)));
    let children = parsed.filter_map(|(_, slot)| match slot.kind {
        Kind::Node(class) => Some(class),
        _ => None,
    });
    children.chain([grammar.class_of(form)]).collect()
}

/// How the form that was made from an abstract rule builds that rule.
fn own_links(shape: &Shape) -> Vec<Link> {
    let link = |slot, child, wraps| Link { slot, child, wraps, list: None };
    match &shape.elements {
        Some(elements) => (elements.iter().enumerate())
            .map(|(slot, element)| link(slot, 0, Vec::from_iter(element.holder)))
            .collect(),
        None => (shape.outline.slots.iter().enumerate())
            .map(|(child, &slot)| link(slot, child, Vec::new()))
            .collect(),
    }
}

/// The warning of an abstract rule that nothing builds.
fn unbuilt(
    id: ShapeId,
    grammar: &Resolved,
    shapes: &Shapes,
    coercions: &mut Coercions,
) -> Diagnostic {
    let shape = &shapes[id];
    let message = format!("`{}` matches no concrete production", shape.text(grammar));
    let warning = Diagnostic::warning(shape.span, message)
        .help("to match one, repeat its literals or give both one name");
    let siblings = shapes.of(shape.class).iter().map(|&sibling| &shapes[sibling]);
    let alike = siblings.filter(|sibling| sibling.stated.is_none()).find(|sibling| {
        fit::to_rule(&sibling.outline, &shape.outline, Joined::ByName, &grammar.names, coercions)
            .is_ok()
    });
    match alike {
        Some(sibling) => warning.label(sibling.span, "this has the same children"),
        None => warning,
    }
}
