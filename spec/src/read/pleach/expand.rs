//! Replaces each use of a rule with parameters, once all files are read.
//!
//! | the use | becomes |
//! | --- | --- |
//! | `args=Commas<Expr>` | a group, `args=(Expr+[','] ','?)`, so that the list is a field |
//! | `Stmt : Loops<Block> \| …` | the alternatives of `Loops`, in its place |
//! | `Chain<'+', Term>`, where `Chain` is recursive | a new rule, `ChainPlusTerm` |
//! | `Sum : Chain<'+', Term> ;` | the same rule, under the name `Sum` |
//!
//! A rule that a `map` or a `describe` lists must be a symbol too, and counts as recursive here.

use heck::ToUpperCamelCase;
use indexmap::IndexMap;
use pleach_framework::stack::deeper;
use pleach_framework::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::edit::Edit;
use super::items::{alternatives_in, each_item, inner_items};
use super::template::{Call, Templates, alone};
use crate::model::text::{self, Detail};
use crate::model::vocabulary::Description;
use crate::model::{AbstractRhs, Alternative, Item, Name, Rule, Spec, Term, TerminalName};
use crate::{Diagnostics, suggest};

/// These stop a rule that uses itself with ever new arguments.
const MOST_INSTANCES: usize = 1000;
const MOST_ITEMS: usize = 200_000;
const DEEPEST: usize = 200;

/// The rule that a recursive one has become for some arguments.
struct Instance {
    name: Name,
    call: Call,
    /// The place among the written rules of the one that names it.
    written: Option<usize>,
}

struct Expander<'a> {
    templates: &'a Templates,
    /// For each rule with parameters that has been used, whether its uses become symbols.
    used: FxHashMap<String, bool>,
    /// The names that classes and descriptions list.
    listed: FxHashSet<String>,
    /// By the text of their use.
    instances: IndexMap<String, Instance>,
    /// The names of all symbols.
    taken: FxHashSet<String>,
    /// How many items the uses have added, at most.
    items: usize,
    depth: usize,
    has_given_up: bool,
    diagnostics: &'a mut Diagnostics,
}

/// Expands the uses of `templates` in `spec` and in `edits`.
pub(super) fn expand(
    templates: &Templates,
    spec: &mut Spec,
    edits: &mut [Edit],
    descriptions: &mut [Description],
    diagnostics: &mut Diagnostics,
) {
    let mut expander = Expander::new(templates, spec, descriptions, diagnostics);
    let rules = &mut spec.grammar.rules;
    expander.name_instances(rules);
    for alternatives in (rules.iter_mut().map(|rule| &mut rule.alternatives))
        .chain(edits.iter_mut().flat_map(Edit::alternatives))
    {
        expander.alternatives(alternatives);
    }
    let stated = spec.mapping.abstract_rules.iter_mut().filter_map(|rule| match &mut rule.rhs {
        AbstractRhs::Items(items) => Some(items),
        AbstractRhs::ListOf(_) => None,
    });
    let rewritten = spec.mapping.rewrites.iter_mut().map(|rewrite| &mut rewrite.rhs);
    stated.chain(rewritten).flatten().for_each(|item| expander.item(item));
    expander.define_instances(rules);
    if templates.names().next().is_none() {
        return;
    }
    define_nested_rules_once(rules);

    for class in &mut spec.mapping.classes {
        class.members = class.members.iter().flat_map(|it| expander.rules_for(it)).collect();
    }
    for Description { subjects, .. } in descriptions {
        let (literals, names): (Vec<_>, Vec<_>) = subjects.drain(..).partition(|it| it.is_literal);
        let names = names.iter().flat_map(|subject| expander.rules_for(&subject.name));
        subjects.extend(names.map(|name| TerminalName { name, is_literal: false }).chain(literals));
    }
    for name in templates.names().filter(|name| !expander.used.contains_key(&name.text)) {
        if !name.text.starts_with('_') && !expander.diagnostics.has_errors() {
            let message = format!("the rule `{name}` is never used");
            expander.diagnostics.push(Diagnostic::warning(name.span, message));
        }
    }
}

impl<'a> Expander<'a> {
    fn new(
        templates: &'a Templates,
        spec: &Spec,
        descriptions: &[Description],
        diagnostics: &'a mut Diagnostics,
    ) -> Self {
        let symbols = (spec.grammar.rules.iter().map(|rule| &rule.name))
            .chain(spec.lexicon.tokens.iter().map(|token| &token.name))
            .chain(spec.mapping.classes.iter().map(|class| &class.name));
        for symbol in symbols.clone() {
            if let Some(template) = templates.get(&symbol.text).first() {
                let message = format!("`{symbol}` is declared both with parameters and without");
                let error = Diagnostic::error(template.name.span, message);
                diagnostics.push(error.label(symbol.span, "here it has none"));
            }
        }
        let described = descriptions.iter().flat_map(|description| &description.subjects);
        let listed = (spec.mapping.classes.iter().flat_map(|class| &class.members))
            .chain(described.filter(|subject| !subject.is_literal).map(|subject| &subject.name));
        Expander {
            templates,
            listed: listed.map(|name| name.text.clone()).collect(),
            used: FxHashMap::default(),
            instances: IndexMap::new(),
            taken: symbols.chain(templates.names()).map(|name| name.text.clone()).collect(),
            items: 0,
            depth: 0,
            has_given_up: false,
            diagnostics,
        }
    }

    /// Lets each rule that is nothing but the use of a recursive one give that instance its name.
    fn name_instances(&mut self, rules: &mut [Rule]) {
        let mut seen = FxHashSet::default();
        for (place, rule) in rules.iter_mut().enumerate() {
            if seen.insert(rule.name.text.clone())
                && let [only] = &rule.alternatives[..]
                && only.resolutions.is_empty()
                && let Some(mut call) = whole_call(only)
                && self.admit(&mut call) == Some(true)
                && !self.instances.contains_key(&key(&call))
            {
                let name = rule.name.clone();
                self.instances.insert(key(&call), Instance { name, call, written: Some(place) });
                rule.alternatives.clear();
            }
        }
    }

    fn define_instances(&mut self, rules: &mut Vec<Rule>) {
        let mut done = 0;
        while let Some((_, instance)) = self.instances.get_index(done) {
            let (name, written) = (instance.name.clone(), instance.written);
            let Call { name: called, arguments } = &instance.call;
            let call = Call { name: called.clone(), arguments: arguments.clone() };
            let alternatives = self.body(&call);
            match written {
                Some(place) => rules[place].alternatives = alternatives,
                None => rules.push(Rule { name, alternatives }),
            }
            done += 1;
        }
    }

    fn alternatives(&mut self, alternatives: &mut Vec<Alternative>) {
        for mut alternative in std::mem::take(alternatives) {
            let is_spliced = whole_call(&alternative).is_some();
            alternative.items.iter_mut().for_each(|item| self.item(item));
            match &mut alternative.items[..] {
                [Item { term: Term::Group(body), .. }] if is_spliced => {
                    if let [only @ Alternative { name: None, .. }] = &mut body[..] {
                        only.span = alternative.span;
                    }
                    for mut part in body.drain(..) {
                        part.resolutions.extend_from_slice(&alternative.resolutions);
                        alternatives.push(part);
                    }
                }
                _ => alternatives.push(alternative),
            }
        }
    }

    fn item(&mut self, item: &mut Item) {
        self.depth += 1;
        // Without such rules, it is for a later pass to judge how deep a grammar nests.
        if self.depth > DEEPEST && !self.used.is_empty() {
            self.give_up(item.span);
        }
        deeper(|| {
            if let Some(call) = Call::of(&item.term) {
                item.term = self.call(call);
            } else if let Term::Symbol(name) = &item.term
                && let Some(template) = self.templates.get(&name.text).first()
                && !self.has_given_up
            {
                self.diagnostics.push(template.without_brackets(name.span));
            } else if let Some(alternatives) = alternatives_in(item) {
                self.alternatives(alternatives);
            } else {
                inner_items(item).into_iter().for_each(|inner| self.item(inner));
            }
        });
        self.depth -= 1;
    }

    fn call(&mut self, mut call: Call) -> Term {
        match self.admit(&mut call) {
            None => Term::Group(Vec::new()),
            Some(false) => Term::Group(self.body(&call)),
            Some(true) => {
                let (key, span) = (key(&call), call.name.span);
                if !self.instances.contains_key(&key) {
                    let name = self.fresh_name(&call);
                    self.instances.insert(key.clone(), Instance { name, call, written: None });
                }
                Term::Symbol(Name::new(&self.instances[&key].name.text, span))
            }
        }
    }

    /// Checks `call` and expands its arguments. If it is sound, says whether it becomes a symbol.
    fn admit(&mut self, call: &mut Call) -> Option<bool> {
        let (name, templates) = (&call.name, self.templates);
        if self.has_given_up {
            return None;
        }
        let Some(template) = templates.get(&name.text).first() else {
            let message = if self.taken.contains(&name.text) {
                format!("`{name}` takes no arguments")
            } else {
                format!("there is no rule `{name}` with parameters")
            };
            let help = suggest(&name.text, templates.names().map(|known| known.text.as_str()));
            self.diagnostics.push(Diagnostic::error(name.span, message).maybe_help(help));
            return None;
        };
        let decide = || self.listed.contains(&name.text) || templates.is_recursive(&name.text);
        let is_symbol = *self.used.entry(name.text.clone()).or_insert_with(decide);
        if template.parameters.len() != call.arguments.len() {
            self.diagnostics.push(template.wrong_count(name.span, call.arguments.len()));
            return None;
        }
        for argument in &mut call.arguments {
            // A rule that is passed on gets its arguments later.
            if !matches!(argument.term, Term::Symbol(_)) {
                self.item(argument);
            }
        }
        Some(is_symbol)
    }

    /// The expanded alternatives that `call` stands for.
    fn body(&mut self, call: &Call) -> Vec<Alternative> {
        let mut alternatives = Vec::new();
        let mut size_of_arguments = 0;
        let mut arguments: Vec<_> = call.arguments.iter().cloned().map(alone).collect();
        each_item(&mut arguments, |_| size_of_arguments += 1);
        for template in self.templates.get(&call.name.text) {
            self.items += 1 + template.mentions().len() * size_of_arguments;
            if self.items > MOST_ITEMS || self.instances.len() > MOST_INSTANCES {
                self.give_up(call.name.span);
            }
            if !self.has_given_up {
                alternatives.extend(template.instantiate(&call.arguments));
            }
        }
        self.alternatives(&mut alternatives);
        alternatives
    }

    fn give_up(&mut self, span: Span) {
        if !std::mem::replace(&mut self.has_given_up, true) {
            let limits = format!(
                "the limits are {MOST_INSTANCES} new rules and {MOST_ITEMS} items, {DEEPEST} deep"
            );
            let error = Diagnostic::error(span, "the rules with parameters grow too large");
            let help = "does a rule use itself with ever new arguments?";
            self.diagnostics.push(error.note(limits).help(help));
        }
    }

    /// `ChainPlusTerm` for `Chain<'+', Term>`, numbered if that is taken.
    fn fresh_name(&mut self, call: &Call) -> Name {
        let mut stem = call.name.text.clone();
        for argument in &call.arguments {
            match &argument.term {
                Term::Symbol(name) => stem += &name.text.to_upper_camel_case(),
                Term::Literal(literal) => stem += &text::literal_words(&text::quote(&literal.text)),
                _ => {}
            }
        }
        let (mut name, mut number) = (stem.clone(), 1);
        while !self.taken.insert(name.clone()) {
            number += 1;
            name = format!("{stem}{number}");
        }
        Name::new(name, call.name.span)
    }

    /// The rules that `name` means in a list of symbols: its instances, or else itself.
    fn rules_for(&self, name: &Name) -> Vec<Name> {
        if self.templates.get(&name.text).is_empty() {
            return vec![name.clone()];
        }
        let own = self.instances.values().filter(|instance| instance.call.name.text == name.text);
        own.map(|instance| Name::new(&instance.name.text, name.span)).collect()
    }
}

/// The use that an unnamed alternative consists of.
fn whole_call(alternative: &Alternative) -> Option<Call> {
    match (&alternative.name, &alternative.items[..]) {
        (None, [Item { label: None, term, .. }]) => Call::of(term),
        _ => None,
    }
}

fn key(call: &Call) -> String {
    let arguments = call.arguments.chunks(1).map(|one| text::items(one, Detail::Everything));
    format!("{}<{}>", call.name, text::join(arguments, ", "))
}

/// Keeps one of the equal copies that expanding has made of a `(: Rule : … )`.
fn define_nested_rules_once(rules: &mut [Rule]) {
    let mut seen = FxHashSet::default();
    for rule in rules {
        each_item(&mut rule.alternatives, |item| {
            if let Term::Nested(Rule { name, alternatives }) = &item.term {
                let body = text::term(&Term::Group(alternatives.clone()), Detail::Everything);
                if !seen.insert((name.span, name.text.clone(), body)) {
                    item.term = Term::Symbol(name.clone());
                }
            }
        });
    }
}
