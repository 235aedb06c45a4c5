//! Checks one call: what it calls, the variables that it passes, and where its results go.

use pleach_framework::{Diagnostic, Span};

use super::{Checker, Locals, already_defined, counted, fits};
use crate::model::Name;
use crate::model::top_down::{self, Invocation};
use crate::plan::top_down::ll::names::{Meaning, UNKNOWN};
use crate::plan::top_down::ll::{Argument, Callee, Item, Signature, Target, Variable};
use crate::suggest;

impl Checker<'_, '_> {
    /// The local or non-local variable that `name` means.
    pub(super) fn variable(&mut self, name: &Name, locals: &Locals) -> Option<usize> {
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

    /// Checks `(results) = callee (arguments);`, and adds the variables that it binds to `locals`.
    pub(super) fn invocation(
        &mut self,
        step: &Invocation,
        span: Span,
        locals: &mut Locals,
    ) -> Option<Item> {
        let copied = self.copied_variable(step, locals);
        let written = match &copied {
            Some(variable) => std::slice::from_ref(variable),
            None => step.arguments.as_deref().unwrap_or_default(),
        };
        let variables: Vec<_> = written.iter().map(|it| self.variable(&it.name, locals)).collect();
        let type_of = |it: &Option<usize>| it.map_or(UNKNOWN, |it| self.grammar.variables[it].ty);
        let types: Vec<_> = variables.iter().map(type_of).collect();
        let called = if copied.is_some() || matches!(step.callee, top_down::Callee::Identity) {
            let parameters = types.iter().map(|&ty| (ty, false)).collect();
            Some((Callee::Identity, Signature { parameters, results: types.clone() }))
        } else {
            self.callee(&step.callee)
        };

        // After a fault the results are bound all the same, so that their uses are not reported.
        let mut given = vec![UNKNOWN; step.results.len()];
        if let Some((callee, signature)) = &called {
            self.arguments(written, &types, signature, span);
            if signature.results.len() == given.len() {
                given.clone_from(&signature.results);
            } else {
                self.report_result_count(*callee, signature, given.len(), span);
            }
        }
        let is_action = matches!(step.callee, top_down::Callee::Action(_));
        let mut results = Vec::new();
        for (target, ty) in step.results.iter().zip(given) {
            let target = self.target(target, ty, is_action, &results, locals);
            results.push(target);
        }

        let (callee, _) = called?;
        let mut arguments = Vec::new();
        for (variable, argument) in variables.into_iter().zip(written) {
            arguments.push(Argument { variable: variable?, by_reference: argument.by_reference });
        }
        Some(Item { callee, arguments, results, span })
    }

    /// The `y` of `x = y;`, if that is a variable and not a call without arguments.
    fn copied_variable(
        &mut self,
        step: &Invocation,
        locals: &Locals,
    ) -> Option<top_down::Argument> {
        let top_down::Callee::Named(name) = &step.callee else { return None };
        if step.arguments.is_some() || step.results.is_empty() {
            return None;
        }
        let meaning = self.names.find(name, &self.entity.scopes).map(|(meaning, _)| meaning);
        if !locals.contains_key(&name.text) && !matches!(meaning, Some(Meaning::NonLocal(_))) {
            return None;
        }
        if let Some(other @ (Meaning::Rule(_) | Meaning::Terminal(_))) = meaning {
            let message = format!("`{name}` can be the variable or the {}", other.noun());
            let help = format!("write `({name})` for the one, or `{name}()` for the other");
            self.diagnostics.push(Diagnostic::error(name.span, message).help(help));
        }
        Some(top_down::Argument { name: name.clone(), by_reference: false })
    }

    fn report_result_count(
        &mut self,
        callee: Callee,
        signature: &Signature,
        taken: usize,
        at: Span,
    ) {
        let (what, given) = (self.grammar.callee_text(callee), signature.results.len());
        let message =
            format!("`{what}` gives {}, but this takes {taken}", counted(given, "result"));
        let fault = Diagnostic::error(at, message)
            .note(format!("its type is {}", self.grammar.signature_text(signature)))
            .help("`!` takes a result and drops it");
        self.diagnostics.push(fault);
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
