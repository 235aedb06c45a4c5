//! Checks the calls and the variables of each alternative, and resolves them.
//!
//! An anonymous rule becomes a rule that takes the variables which it uses, and gives those that
//! all its alternatives define.

use indexmap::IndexMap;
use pleach_framework::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::names::{Meaning, Names, UNKNOWN};
use super::{Alternative, Argument, Callee, Grammar, Item, Rule, Signature, Target, Variable};
use crate::model::top_down::{self, Entity, Invocation};
use crate::model::{self, Name, Spec, Term};
use crate::{Diagnostics, suggest};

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
            Term::TopDown(top_down::Term::Step(step)) => self.step(step, item.span, locals),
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

    /// The local or non-local variable that `name` means.
    fn variable(&mut self, name: &Name, locals: &Locals) -> Option<usize> {
        if let Some(&variable) = locals.get(&name.text) {
            return Some(variable);
        }
        let scopes = &self.entity.scopes;
        let error = match self.names.find(name, scopes) {
            Some((meaning @ Meaning::NonLocal(variable), _)) => {
                self.mentions.push(meaning);
                return Some(variable);
            }
            Some(_) => self.names.unknown(name, scopes, "a variable"),
            None => Diagnostic::error(name.span, format!("the name `{name}` is not defined here"))
                .maybe_help(suggest(&name.text, locals.keys().map(String::as_str))),
        };
        self.diagnostics.push(error);
        None
    }

    fn callee(&mut self, callee: &top_down::Callee) -> Option<(Callee, Signature)> {
        use top_down::Callee::{Action, Identity, Named, Quoted};
        let (name, wanted) = match callee {
            Named(name) => (name, "a rule or a terminal"),
            Quoted(name) => (name, "a terminal"),
            Action(name) => (name, "an action"),
            Identity => return None,
        };
        let found = self.names.find(name, &self.entity.scopes);
        self.mentions.extend(found.map(|found| found.0));
        let (callee, signature) = match (callee, found.map(|found| found.0)) {
            (Named(_), Some(Meaning::Rule(rule))) => {
                (Callee::Rule(rule), &self.names.rules[rule].0)
            }
            (Named(_) | Quoted(_), Some(Meaning::Terminal(terminal))) => {
                (Callee::Terminal(terminal), &self.grammar.terminals[terminal].signature)
            }
            (Action(_), Some(Meaning::Action(action))) => {
                (Callee::Action(action), &self.grammar.actions[action].signature)
            }
            _ => {
                self.diagnostics.push(self.names.unknown(name, &self.entity.scopes, wanted));
                return None;
            }
        };
        if let Some((meaning, declared)) = found.filter(|found| found.1.is_ignored) {
            let message = format!("the {} `{name}` is declared as unused", meaning.noun());
            self.diagnostics.push(
                Diagnostic::error(name.span, message)
                    .label(declared.name.span, "remove its `!` here"),
            );
        }
        Some((callee, signature.clone()))
    }

    fn step(&mut self, step: &Invocation, span: Span, locals: &mut Locals) -> Option<Item> {
        let copied = match (&step.callee, &step.arguments) {
            (top_down::Callee::Named(name), None) if !step.results.is_empty() => {
                let meaning = self.names.find(name, &self.entity.scopes).map(|found| found.0);
                let is_variable = locals.contains_key(&name.text)
                    || matches!(meaning, Some(Meaning::NonLocal(_)));
                if let (true, Some(other @ (Meaning::Rule(_) | Meaning::Terminal(_)))) =
                    (is_variable, meaning)
                {
                    let message = format!("`{name}` can be the variable or the {}", other.noun());
                    let help = format!("write `({name})` for the one, or `{name}()` for the other");
                    self.diagnostics.push(Diagnostic::error(name.span, message).help(help));
                }
                is_variable
                    .then(|| [top_down::Argument { name: name.clone(), by_reference: false }])
            }
            _ => None,
        };
        let written =
            copied.as_ref().map_or(step.arguments.as_deref().unwrap_or_default(), |it| &it[..]);
        let variables: Vec<_> = written.iter().map(|it| self.variable(&it.name, locals)).collect();
        let types: Vec<_> = variables
            .iter()
            .map(|it| it.map_or(UNKNOWN, |it| self.grammar.variables[it].ty))
            .collect();
        let called = if copied.is_some() || matches!(step.callee, top_down::Callee::Identity) {
            let parameters = types.iter().map(|&ty| (ty, false)).collect();
            Some((Callee::Identity, Signature { parameters, results: types.clone() }))
        } else {
            self.callee(&step.callee)
        };
        let mut given = vec![UNKNOWN; step.results.len()];
        if let Some((callee, signature)) = &called {
            self.arguments(written, &types, signature, span);
            if signature.results.len() == given.len() {
                given.clone_from(&signature.results);
            } else {
                let what = self.grammar.callee_text(*callee);
                let message = format!(
                    "`{what}` gives {}, but this takes {}",
                    counted(signature.results.len(), "result"),
                    given.len()
                );
                self.diagnostics.push(
                    Diagnostic::error(span, message)
                        .note(format!("its type is {}", self.grammar.signature_text(signature)))
                        .help("`!` takes a result and drops it"),
                );
            }
        }
        let is_action = matches!(step.callee, top_down::Callee::Action(_));
        let mut results = Vec::new();
        for (target, ty) in step.results.iter().zip(given) {
            let target = self.target(target, ty, is_action, &results, locals);
            results.push(target);
        }
        let arguments = (variables.into_iter().zip(written))
            .map(|(variable, it)| {
                Some(Argument { variable: variable?, by_reference: it.by_reference })
            })
            .collect::<Option<_>>()?;
        Some(Item { callee: called?.0, arguments, results, span })
    }

    fn arguments(
        &mut self,
        written: &[top_down::Argument],
        types: &[usize],
        signature: &Signature,
        span: Span,
    ) {
        let note =
            format!("the type of what is called is {}", self.grammar.signature_text(signature));
        if written.len() != signature.parameters.len() {
            let wanted = counted(signature.parameters.len(), "argument");
            let error = Diagnostic::error(
                span,
                format!("this call needs {wanted}, but has {}", written.len()),
            );
            return self.diagnostics.push(error.note(note));
        }
        for ((argument, &ty), &(wanted, by_reference)) in
            written.iter().zip(types).zip(&signature.parameters)
        {
            let name = &argument.name;
            let message = match (argument.by_reference, by_reference) {
                _ if !fits(ty, wanted) => format!(
                    "mismatched types: expected `{}`, but `{name}` is `{}`",
                    self.grammar.type_name(wanted),
                    self.grammar.type_name(ty)
                ),
                (false, true) => format!("`{name}` must be passed by reference, as `&{name}`"),
                (true, false) => format!("`{name}` must be passed by value, without `&`"),
                _ => continue,
            };
            self.diagnostics.push(Diagnostic::error(name.span, message).note(note.clone()));
        }
    }

    fn target(
        &mut self,
        target: &top_down::Target,
        ty: usize,
        is_action: bool,
        earlier: &[Target],
        locals: &mut Locals,
    ) -> Target {
        match target {
            top_down::Target::Ignore(_) => Target::Ignore,
            top_down::Target::Bind(name) => {
                if let Some(&first) = locals.get(&name.text) {
                    let first = self.grammar.variables[first].name.span;
                    self.diagnostics.push(already_defined(name, first));
                    return Target::Ignore;
                }
                // Unlike a parameter, it may have the name of a rule, an action or a terminal.
                if let Some((Meaning::NonLocal(_), shared)) =
                    self.names.find(name, &self.entity.scopes)
                {
                    self.diagnostics.push(already_defined(name, shared.name.span));
                    return Target::Ignore;
                }
                let variable = self.grammar.add_variable(Variable {
                    name: name.clone(),
                    ty,
                    is_non_local: false,
                });
                locals.insert(name.text.clone(), variable);
                Target::Bind(variable)
            }
            top_down::Target::Assign(name) => {
                let Some(variable) = self.variable(name, locals) else { return Target::Ignore };
                let own = self.grammar.variables[variable].ty;
                if earlier.contains(&Target::Assign(variable))
                    || earlier.contains(&Target::Bind(variable))
                {
                    self.error(name.span, format!("`{name}` takes two results of one call"));
                } else if !fits(own, ty) {
                    let (own, ty) = (self.grammar.type_name(own), self.grammar.type_name(ty));
                    self.error(
                        name.span,
                        format!("mismatched types: `{name}` is `{own}`, but is given `{ty}`"),
                    );
                }
                Target::Assign(variable)
            }
            &top_down::Target::Predicate(span) => {
                let known = self.grammar.predicate_type.unwrap_or(ty);
                if !is_action {
                    self.error(span, "only an action can be a predicate");
                } else if earlier.contains(&Target::Predicate) {
                    self.error(span, "a call can have only one `?`");
                } else if !fits(known, ty) {
                    let (known, ty) = (self.grammar.type_name(known), self.grammar.type_name(ty));
                    self.error(
                        span,
                        format!("this predicate gives `{ty}`, but the others give `{known}`"),
                    );
                } else if ty != UNKNOWN {
                    self.grammar.predicate_type = Some(ty);
                }
                Target::Predicate
            }
        }
    }
}
