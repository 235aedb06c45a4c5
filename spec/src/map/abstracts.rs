//! Turns abstract rules into shapes, and adds those that match nothing to the concrete grammar.

use pleach_framework::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Link, Mapper, Outline, Reading, ShapeId};
use crate::lower::{ClassId, FormId, Kind, Meaning, RuleId};
use crate::model::{AbstractRhs, AbstractRule};

impl Mapper<'_, '_> {
    pub(super) fn declare_abstract_rules(&mut self) {
        let mut rules = self.grammar.abstracts.clone();
        // An anonymous rule joins the named ones with its signature, wherever they stand.
        rules.sort_by_key(|(rule, _)| rule.is_anonymous);
        let mut by_signature = FxHashMap::<_, Vec<ShapeId>>::default();
        let mut by_name = FxHashMap::default();
        for (rule, form) in rules {
            let class = self.class_of(form);
            let outline = Outline::of(&self.grammar.forms[form]);
            let signature = match rule.rhs {
                AbstractRhs::Items(_) => outline.text(&self.grammar.names),
                AbstractRhs::ListOf(_) => self.grammar.forms[form].text.clone(),
            };
            let same = by_signature.entry((class, signature)).or_default();
            if rule.is_anonymous && !same.is_empty() {
                for &shape in &*same {
                    self.shapes[shape].aliases.push(rule.name.text.clone());
                }
            } else if let Some(&first) = by_name.get(&(class, &rule.name.text)) {
                if !same.contains(&first) {
                    let message =
                        format!("the rule `{}` is stated in two different ways", rule.name);
                    let other = format!("first as `{}`", self.shape_text(first));
                    let error = Diagnostic::error(rule.span, message);
                    self.diagnostics.push(error.label(self.shapes[first].span, other));
                }
            } else {
                let shape = self.declare(rule, form, outline);
                same.push(shape);
                by_name.insert((class, &rule.name.text), shape);
            }
        }
    }

    fn declare(&mut self, rule: &AbstractRule, form: FormId, outline: Outline) -> ShapeId {
        let class = self.class_of(form);
        let name = (!rule.is_anonymous).then(|| rule.name.clone());
        let chain = outline.chain().filter(|&child| child != Kind::Node(class));
        let shape = self.add_shape(class, name, outline, rule.span);
        self.shapes[shape].stated = Some(form);
        self.shapes[shape].aliases.extend(rule.is_anonymous.then(|| rule.name.text.clone()));
        if let AbstractRhs::ListOf(_) = rule.rhs {
            self.declare_list(shape);
        } else if let Some(child) = chain {
            self.coercions.add(child, shape, Kind::Node(class));
        } else {
            self.declare_literal(shape, class);
        }
        shape
    }

    /// Lets the parser read each unmatched abstract rule of a symbol that it reads.
    pub(super) fn complete_concrete_grammar(&mut self) {
        let names = &self.grammar.names;
        let concrete = names.rules.iter().flat_map(|rule| &rule.forms);
        let mut pending: Vec<ClassId> = (concrete.flat_map(|&form| self.classes_in(form)))
            .chain(self.grammar.starts.iter().map(|&start| names.rules[start].class))
            .collect();
        pending.reverse();
        let mut seen = FxHashSet::default();
        while let Some(class) = pending.pop() {
            if !seen.insert(class) {
                continue;
            }
            let names = &self.grammar.names;
            let is_written = !names.rules[names.classes[class].members[0]].forms.is_empty();
            let needs_literals = is_written && !self.grammar.spec.mapping.parse_bare_rules;
            let unmatched = self.stated_of(class).filter(|&shape| !self.shapes[shape].is_matched);
            for shape in unmatched.collect::<Vec<_>>() {
                let Some(form) = self.shapes[shape].stated else { continue };
                if needs_literals && self.shapes[shape].outline.literals.is_empty() {
                    self.warn_if_unbuilt(shape);
                    continue;
                }
                self.add_to_concrete_grammar(shape, form);
                pending.extend(self.classes_in(form));
            }
        }
    }

    /// The class of a form and those of its children.
    fn classes_in(&self, form: FormId) -> Vec<ClassId> {
        let slots = self.grammar.forms[form].slots.iter().enumerate();
        // The parser does not read the symbol that a literal becomes.
        let parsed = slots.filter(|&(slot, _)| !self.literal_slots.contains(&(form, slot)));
        let children = parsed.filter_map(|(_, slot)| match slot.kind {
            Kind::Node(class) => Some(class),
            _ => None,
        });
        children.chain([self.class_of(form)]).collect()
    }

    fn add_to_concrete_grammar(&mut self, shape: ShapeId, form: FormId) {
        let rule = self.grammar.forms[form].rule;
        self.grammar.names.rules[rule].forms.push(form);
        let link = |slot, child, wraps| Link { slot, child, wraps, list: None };
        let links = match &self.shapes[shape].elements {
            Some(elements) => (elements.iter().enumerate())
                .map(|(slot, &(_, holder))| link(slot, 0, Vec::from_iter(holder)))
                .collect(),
            None => (self.shapes[shape].outline.slots.iter().enumerate())
                .map(|(child, &slot)| link(slot, child, Vec::new()))
                .collect(),
        };
        self.add_reading(None, Reading { form, shape: Some(shape), links });
    }

    /// Warns of an abstract rule that nothing builds.
    fn warn_if_unbuilt(&mut self, shape: ShapeId) {
        if self.shapes[shape].is_coercion || !self.grammar.spec.mapping.computed_roots.is_empty() {
            return;
        }
        let message = format!("`{}` matches no concrete production", self.shape_text(shape));
        let mut warning = Diagnostic::warning(self.shapes[shape].span, message)
            .help("to match one, repeat its literals or give both one name");
        for other in self.shapes_of(self.shapes[shape].class).to_vec() {
            let (span, outline) = (self.shapes[other].span, self.shapes[other].outline.clone());
            if self.shapes[other].stated.is_none() && self.fit(&outline, shape, true).is_ok() {
                warning = warning.label(span, "this has the same children");
                break;
            }
        }
        self.diagnostics.push(warning);
    }

    /// The rules that parsing starts at, or that computed subtrees are made of.
    pub(super) fn used_rules(&mut self) -> Vec<RuleId> {
        let names = &self.grammar.names;
        let roots = self.grammar.spec.mapping.computed_roots.iter();
        let computed = roots.filter_map(|root| match names.meaning(&root.text)? {
            Meaning::Rule(rule) => Some(names.rules[rule].class),
            _ => None,
        });
        let built = self.shapes.iter().filter(|shape| !shape.is_matched);
        let built = built.filter_map(|shape| shape.stated).flat_map(|form| self.classes_in(form));
        let members = computed.chain(built).flat_map(|class| &names.classes[class].members);
        members.chain(&self.grammar.starts).copied().collect()
    }
}
