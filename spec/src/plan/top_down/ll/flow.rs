//! Checks the calls and the variables of each alternative, and resolves them.
//!
//! An anonymous rule becomes a rule that takes the variables which it uses, and gives those that
//! all its alternatives define.

mod calls;

use indexmap::IndexMap;
use pleach_framework::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::names::{Meaning, Names, UNKNOWN};
use super::{Alternative, Grammar, Item, Rule, Signature, Target};
use crate::Diagnostics;
use crate::model::top_down::{self, Entity};
use crate::model::{self, Name, Spec, Term};

/// The local names in scope, in the order they were defined.
type Locals = IndexMap<String, usize>;

/// Fills in the rules' bodies, and gives what each rule mentions.
pub(super) fn check(
    spec: &Spec,
    names: &Names,
    grammar: &mut Grammar,
    diagnostics: &mut Diagnostics,
) -> Vec<Vec<Meaning>> {
    let mut bodies: FxHashMap<Span, _> =
        spec.grammar.rules.iter().map(|it| (it.name.span, it)).collect();
    let mut mentions = Vec::new();
    for (rule, (signature, definition)) in names.rules.iter().enumerate() {
        let Some((entity, body)) =
            definition.and_then(|it| Some((it, bodies.remove(&it.name.span)?)))
        else {
            mentions.push(Vec::new());
            continue;
        };
        let mut checker =
            Checker { names, grammar, diagnostics, entity, rule, mentions: Vec::new() };
        checker.definition(signature, &body.alternatives);
        mentions.push(checker.mentions);
    }
    for stray in bodies.values().filter(|rule| !names.table.contains_key(&*rule.name.text)) {
        let message = "a grammar with typed data flow cannot be mixed with other rules";
        diagnostics.push(Diagnostic::error(stray.name.span, message));
    }
    mentions
}

struct Checker<'a, 'g> {
    names: &'a Names<'a>,
    grammar: &'g mut Grammar,
    diagnostics: &'g mut Diagnostics,
    entity: &'a Entity,
    rule: usize,
    mentions: Vec<Meaning>,
}

fn fits(one: usize, other: usize) -> bool {
    one == other || one == UNKNOWN || other == UNKNOWN
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn already_defined(name: &Name, first: Span) -> Diagnostic {
    Diagnostic::error(name.span, format!("the name `{name}` is already defined"))
        .label(first, "first here")
        .help(format!("to assign to it, write `&{name}`"))
}

impl Checker<'_, '_> {
    fn error(&mut self, span: Span, message: impl Into<String>) {
        self.diagnostics.push(Diagnostic::error(span, message));
    }

    fn definition(&mut self, signature: &Signature, alternatives: &[model::Alternative]) {
        let mut locals = Locals::new();
        for parameter in self.grammar.rules[self.rule].parameters.clone() {
            let name = &self.grammar.variables[parameter.variable].name;
            locals.insert(name.text.clone(), parameter.variable);
        }
        let formals = self.entity.parameters.iter().chain(&self.entity.results);
        for name in formals.filter_map(|formal| formal.name.as_ref()) {
            if let Some(error) = self.names.shadowing(name, &self.entity.scopes) {
                self.diagnostics.push(error);
            }
        }
        let (alternatives, handler) = match alternatives {
            [model::Alternative { items, .. }] => match &items[..] {
                [
                    model::Item {
                        term: Term::TopDown(top_down::Term::Handled { alternatives, handler }),
                        ..
                    },
                ] => (&alternatives[..], Some(handler)),
                _ => (alternatives, None),
            },
            _ => (alternatives, None),
        };
        let mut bodies = self.bodies(alternatives, handler, &mut locals);
        for (body, bound) in &mut bodies {
            for (formal, &ty) in self.entity.results.iter().zip(&signature.results) {
                body.yields.extend(
                    formal.name.as_ref().and_then(|name| self.result(name, ty, body.span, bound)),
                );
            }
        }
        let rule = &mut self.grammar.rules[self.rule];
        rule.alternatives = bodies.into_iter().map(|(body, _)| body).collect();
        rule.handler = handler.and_then(|_| rule.alternatives.pop());
    }

    fn result(
        &mut self,
        name: &Name,
        ty: usize,
        alternative: Span,
        bound: &Locals,
    ) -> Option<usize> {
        let declared = format!("declared as `{}`", self.grammar.type_name(ty));
        let Some(&variable) = bound.get(&name.text) else {
            let message = format!("this alternative does not define the result `{name}`");
            let error = Diagnostic::error(alternative, message).label(name.span, declared);
            self.diagnostics.push(error.note(
                "an anonymous rule defines a name if all its alternatives do, with one type",
            ));
            return None;
        };
        let own = &self.grammar.variables[variable];
        if !fits(own.ty, ty) {
            let error = Diagnostic::error(
                own.name.span,
                format!("mismatched types for the result `{name}`"),
            );
            let caption = format!("this is `{}`", self.grammar.type_name(own.ty));
            self.diagnostics.push(error.caption(caption).label(name.span, declared));
        }
        Some(variable)
    }

    /// The alternatives and then the handler, each with the names that it defines.
    fn bodies(
        &mut self,
        alternatives: &[model::Alternative],
        handler: Option<&model::Alternative>,
        locals: &mut Locals,
    ) -> Vec<(Alternative, Locals)> {
        let mut empty = alternatives.iter().filter(|alternative| alternative.items.is_empty());
        if let (Some(first), Some(second)) = (empty.next(), empty.next()) {
            let error =
                Diagnostic::error(second.span, "a rule can have only one empty alternative");
            self.diagnostics.push(error.label(first.span, "the first is here"));
        }
        let outer = locals.len();
        let check = |alternative: &model::Alternative| {
            let items =
                alternative.items.iter().filter_map(|item| self.item(item, locals)).collect();
            let body = Alternative { items, span: alternative.span, ..Alternative::default() };
            (body, locals.split_off(outer))
        };
        alternatives.iter().chain(handler).map(check).collect()
    }

    fn item(&mut self, item: &model::Item, locals: &mut Locals) -> Option<Item> {
        pleach_framework::stack::deeper(|| match &item.term {
            Term::Group(alternatives) => {
                Some(self.anonymous(alternatives, None, item.span, locals))
            }
            Term::TopDown(top_down::Term::Handled { alternatives, handler }) => {
                Some(self.anonymous(alternatives, Some(handler), item.span, locals))
            }
            Term::TopDown(top_down::Term::Step(step)) => self.invocation(step, item.span, locals),
            _ => None,
        })
    }

    fn anonymous(
        &mut self,
        alternatives: &[model::Alternative],
        handler: Option<&model::Alternative>,
        span: Span,
        locals: &mut Locals,
    ) -> Item {
        let mut bodies = self.bodies(alternatives, handler, locals);
        let mut rule = Rule::default();
        let mut results = Vec::new();
        for (name, first) in bodies.first().map(|body| body.1.clone()).unwrap_or_default() {
            let variables = &self.grammar.variables;
            let is_alike = |other: &usize| fits(variables[*other].ty, variables[first].ty);
            let everywhere =
                bodies.iter().map(|(_, bound)| bound.get(&name).copied().filter(is_alike));
            let Some(everywhere) = everywhere.collect::<Option<Vec<_>>>() else { continue };
            bodies.iter_mut().zip(everywhere).for_each(|((body, _), own)| body.yields.push(own));
            rule.results.push(variables[first].ty);
            let variable = self.grammar.copy_variable(first);
            locals.insert(name, variable);
            results.push(Target::Bind(variable));
        }
        rule.alternatives = bodies.into_iter().map(|(body, _)| body).collect();
        rule.handler = handler.and_then(|_| rule.alternatives.pop());
        self.grammar.call_of_helper(rule, self.rule, results, span)
    }
}
