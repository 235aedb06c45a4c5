//! Turns abstract rules into shapes, and those that are chains into coercions.

use heck::ToUpperCamelCase;
use pleach_framework::Diagnostic;
use rustc_hash::FxHashMap;

use super::coercion::Coercions;
use super::outline::Outline;
use super::shapes::{ListElement, ShapeId, Shapes};
use crate::Diagnostics;
use crate::lower::{FormId, Kind, Names, Resolved, Slot};
use crate::model::{AbstractRhs, AbstractRule, text};
use crate::tree::Count;

/// The result of this step.
#[derive(Default)]
pub(super) struct Stated {
    pub(super) shapes: Shapes,
    pub(super) coercions: Coercions,
}

/// Declares the abstract rules of `grammar`, which gains a symbol for each list of several symbols.
pub(super) fn declare(grammar: &mut Resolved, diagnostics: &mut Diagnostics) -> Stated {
    let mut stated = Stated::default();
    let mut rules = grammar.abstracts.clone();
    // An anonymous rule joins the named ones with its signature, wherever they stand.
    rules.sort_by_key(|(rule, _)| rule.is_anonymous);
    let mut by_signature = FxHashMap::<_, Vec<ShapeId>>::default();
    let mut by_name = FxHashMap::default();
    for (rule, form) in rules {
        let class = grammar.class_of(form);
        let outline = Outline::of(&grammar.forms[form]);
        let signature = match rule.rhs {
            AbstractRhs::Items(_) => outline.text(&grammar.names),
            AbstractRhs::ListOf(_) => grammar.forms[form].text.clone(),
        };
        let same = by_signature.entry((class, signature)).or_default();
        if rule.is_anonymous && !same.is_empty() {
            for &shape in &*same {
                stated.shapes[shape].aliases.push(rule.name.text.clone());
            }
        } else if let Some(&first) = by_name.get(&(class, &rule.name.text)) {
            if !same.contains(&first) {
                let first = &stated.shapes[first];
                let message = format!("the rule `{}` is stated in two different ways", rule.name);
                let other = format!("first as `{}`", first.text(grammar));
                diagnostics.push(Diagnostic::error(rule.span, message).label(first.span, other));
            }
        } else {
            let shape = stated.add(grammar, rule, form, outline);
            same.push(shape);
            by_name.insert((class, &rule.name.text), shape);
        }
    }
    stated
}

impl Stated {
    fn add(
        &mut self,
        grammar: &mut Resolved,
        rule: &AbstractRule,
        form: FormId,
        outline: Outline,
    ) -> ShapeId {
        let class = grammar.class_of(form);
        let own_kind = Kind::Node(class);
        let name = (!rule.is_anonymous).then(|| rule.name.clone());
        let id = self.shapes.add(class, name, outline, rule.span);
        let shape = &mut self.shapes[id];
        shape.stated = Some(form);
        shape.aliases.extend(rule.is_anonymous.then(|| rule.name.text.clone()));

        if let AbstractRhs::ListOf(_) = rule.rhs {
            self.make_list(id, &mut grammar.names);
        } else if let Some(child) = shape.outline.chain().filter(|&child| child != own_kind) {
            self.coercions.add(child, id, own_kind);
        } else if shape.outline.children.is_empty()
            && let [(_, literal)] = &shape.outline.literals[..]
            // Only where an abstract rule without literals is parsed, rather than left to
            // computations, is it certain to be meant for the concrete forms that it fits.
            && grammar.spec.mapping.parse_bare_rules
        {
            self.coercions.add_literal(literal, id, own_kind);
        }
        id
    }

    /// Gives a list its one child. Elements of several symbols get a symbol that unites them.
    fn make_list(&mut self, list: ShapeId, names: &mut Names) {
        let (class, span) = (self.shapes[list].class, self.shapes[list].span);
        let written = std::mem::take(&mut self.shapes[list].outline).children;
        if written.len() <= 1 {
            let elements = written.iter().map(|it| ListElement { kind: it.kind, holder: None });
            self.shapes[list].elements = Some(elements.collect());
            self.shapes[list].outline.children = written;
            return;
        }
        let stem = if written.len() == 2 {
            let words = written.iter().map(|it| names.kind_name(it.kind).to_upper_camel_case());
            text::join(words, "Or")
        } else {
            format!("{}Item", names.classes[class].name)
        };
        let rule = names.add_anonymous(&stem, span);
        let union = names.rules[rule].class;
        let mut elements = Vec::new();
        for child in written {
            let (kind, mut outline) = (child.kind, Outline::default());
            outline.push(Slot { count: Count::One, ..child }, 0);
            let holder = Some(self.shapes.add(union, None, outline, span));
            elements.push(ListElement { kind, holder });
        }
        let all = Slot { label: None, kind: Kind::Node(union), count: Count::Many, span };
        self.shapes[list].outline.children = vec![all];
        self.shapes[list].elements = Some(elements);
    }
}
