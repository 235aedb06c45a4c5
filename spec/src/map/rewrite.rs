//! Applies the rewrites: finds the form that each means, and gives it a new outline.

use pleach_framework::Diagnostic;
use rustc_hash::FxHashMap;

use super::outline::Outline;
use crate::Diagnostics;
use crate::lower::{FormId, Resolved};
use crate::model::text::{self, Detail};
use crate::model::{Rewrite, RewritePart};

/// The rewritten forms, each with its rewrite and new outline.
pub(super) type Rewrites<'a> = FxHashMap<FormId, (&'a Rewrite, Outline)>;

pub(super) fn apply<'a>(grammar: &Resolved<'a>, diagnostics: &mut Diagnostics) -> Rewrites<'a> {
    let mut rewrites = Rewrites::default();
    for rewrite in &grammar.spec.mapping.rewrites {
        for form in rewritten_forms(grammar, rewrite, diagnostics) {
            let Some(outline) = rewritten_outline(grammar, form, rewrite, diagnostics) else {
                continue;
            };
            if let Some((first, _)) = rewrites.insert(form, (rewrite, outline)) {
                let message = format!("`{}` is rewritten twice", grammar.form_text(form));
                let error = Diagnostic::error(rewrite.span, message);
                diagnostics.push(error.label(first.span, "first here"));
            }
        }
    }
    rewrites
}

fn rewritten_forms(
    grammar: &Resolved,
    rewrite: &Rewrite,
    diagnostics: &mut Diagnostics,
) -> Vec<FormId> {
    let (names, forms) = (&grammar.names, &grammar.forms);
    let Some(rule) = names.rule(&rewrite.lhs, diagnostics) else { return Vec::new() };
    let class = &names.classes[names.rules[rule].class];
    let rules = if class.name == rewrite.lhs.text { &class.members[..] } else { &[rule] };
    let candidates = rules.iter().flat_map(|&rule| &names.rules[rule].forms).copied();
    let wanted = text::items(&rewrite.rhs, Detail::Language);
    let found: Vec<_> = candidates.clone().filter(|&form| forms[form].text == wanted).collect();
    if found.is_empty() {
        let message = format!("there is no production `{} : {wanted}` to rewrite", rewrite.lhs);
        let mut error = Diagnostic::error(rewrite.span, message);
        let distance = |&form: &FormId| strsim::osa_distance(&forms[form].text, &wanted);
        if let Some(near) = candidates.min_by_key(distance) {
            let nearest = format!("the nearest is `{}`", grammar.form_text(near));
            error = error.label(forms[near].span, nearest);
        }
        diagnostics.push(error);
    }
    found
}

fn rewritten_outline(
    grammar: &Resolved,
    form: FormId,
    rewrite: &Rewrite,
    diagnostics: &mut Diagnostics,
) -> Option<Outline> {
    let old = Outline::of(&grammar.forms[form]);
    let mut new = Outline::default();
    for part in &rewrite.result {
        let (number, span) = match part {
            RewritePart::Child(number, span) => (*number, *span),
            RewritePart::Literal(literal) => {
                new.literals.push((new.children.len(), text::quote(&literal.text)));
                continue;
            }
        };
        let message = match number.checked_sub(1).filter(|&child| child < old.slots.len()) {
            None => format!("`{}` has no child {number}", grammar.form_text(form)),
            Some(child) if new.slots.contains(&old.slots[child]) => {
                "a child can stand in the tree only once".to_owned()
            }
            Some(child) => {
                new.push(old.children[child].clone(), old.slots[child]);
                continue;
            }
        };
        diagnostics.push(Diagnostic::error(span, message));
        return None;
    }
    // A marker moves with the child that follows it.
    for (place, name) in old.markers {
        let moved = old.slots.get(place).and_then(|old| new.slots.iter().position(|s| s == old));
        new.markers.push((moved.unwrap_or(new.slots.len()), name));
    }
    new.markers.sort_by_key(|marker| marker.0);
    Some(new)
}
