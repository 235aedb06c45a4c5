//! Turns left recursion into right recursion, keeping the order of the actions.
//!
//! Rules `Ai = Aj Bji | Ci` become `Ai = Cj Xji`, where `Xji = Bjk Xki`, or nothing if `j = i`:
//! `Xji` finishes an `Ai` that has begun with an `Aj`, whose results it takes. This is the
//! left-corner transform (Rosenkrantz and Lewis, "Deterministic left corner parsing", 1970).
//!
//! `sum = sum '+' term | term` thus becomes `sum = term rest` with `rest = '+' term rest | nothing`.
//! The value of the sum so far, which the recursive call gave, is now an argument of `rest`.

use indexmap::IndexSet;
use pleach_framework::Diagnostic;

use super::rewrite::by_value;
use super::{Alternative, Argument, Callee, Grammar, Item, Rule, Target, Variable};
use crate::Diagnostics;
use crate::plan::top_down::checks::cycles;

/// The transform makes a number of rules that is the square of this.
const MAX_CYCLE: usize = 64;

fn left_cycles(grammar: &Grammar) -> Vec<Vec<usize>> {
    let edges: Vec<_> = (grammar.rules.iter().zip(0..))
        .flat_map(|(rule, id)| {
            rule.alternatives.iter().filter_map(move |it| Some((id, it.first_rule()? as u32)))
        })
        .collect();
    cycles(&edges)
        .into_iter()
        .map(|cycle| cycle.into_iter().map(|it| it as usize).collect())
        .collect()
}

pub(super) fn remove(grammar: &mut Grammar, diagnostics: &mut Diagnostics) {
    // An anonymous rule has a signature of its own, which would not fit that of the cycle.
    for cycle in left_cycles(grammar) {
        for &rule in &cycle {
            let mut index = 0;
            while let Some(alternative) = grammar.rules[rule].alternatives.get(index).cloned() {
                let first =
                    alternative.first_rule().filter(|first| cycle.binary_search(first).is_ok());
                if first.is_some_and(|it| {
                    grammar.rules[it].is_helper && grammar.rules[it].handler.is_none()
                }) {
                    let expanded = grammar.expanded(&alternative);
                    grammar.rules[rule].alternatives.splice(index..=index, expanded);
                } else {
                    index += 1;
                }
            }
        }
    }
    for cycle in left_cycles(grammar) {
        match obstacle(grammar, &cycle) {
            Some(error) => diagnostics.push(error),
            None => transform(grammar, &cycle),
        }
    }
}

fn is_recursive(alternative: &Alternative, cycle: &[usize]) -> bool {
    alternative.first_rule().is_some_and(|first| cycle.contains(&first))
}

/// Why the left recursion of `cycle` cannot be removed, if it cannot.
fn obstacle(grammar: &Grammar, cycle: &[usize]) -> Option<Diagnostic> {
    let first = &grammar.rules[cycle[0]];
    let names: IndexSet<_> =
        cycle.iter().map(|&rule| format!("`{}`", grammar.rules[rule].name)).collect();
    let names = Vec::from_iter(names).join(", ");
    let message = format!("the left recursion of {names} cannot be removed");
    let error = |span, caption: &str| Some(Diagnostic::error(span, &message).caption(caption));
    if cycle.len() > MAX_CYCLE {
        return error(first.name.span, &format!("a cycle can have at most {MAX_CYCLE} rules"));
    }
    let rules = || cycle.iter().map(|&rule| (rule, &grammar.rules[rule]));
    if rules().all(|(_, rule)| rule.alternatives.iter().all(|it| is_recursive(it, cycle))) {
        return error(first.name.span, "every alternative recurses, so it never ends");
    }
    for (id, rule) in rules() {
        let parameters = |rule| grammar.signature(rule).parameters;
        if parameters(rule) != parameters(first) {
            return error(
                rule.name.span,
                &format!("its parameters differ from those of `{}`", first.name),
            );
        }
        if !grammar.have_same_handler(id, cycle[0]) {
            return error(
                rule.name.span,
                &format!("its exception handler differs from that of `{}`", first.name),
            );
        }
        let calls =
            rule.alternatives.iter().filter(|it| is_recursive(it, cycle)).map(|it| &it.items[0]);
        if let Some(call) = calls.into_iter().find(|call| call.arguments != rule.parameters) {
            return error(call.span, "this call must pass on the rule's own parameters, in order");
        }
        let is_entered = |other| other != id && is_called_from_outside(grammar, other, cycle);
        if !rule.non_locals.is_empty() && cycle.iter().any(|&other| is_entered(other)) {
            return error(
                rule.name.span,
                "this has non-local names, and the cycle is entered at another rule",
            );
        }
    }
    None
}

fn is_called_from_outside(grammar: &Grammar, rule: usize, cycle: &[usize]) -> bool {
    grammar.entries.contains(&rule)
        || grammar.rules.iter().enumerate().any(|(id, caller)| {
            let skipped = usize::from(cycle.contains(&id));
            let mut items = caller.bodies().flat_map(|body| body.items.iter().skip(skipped));
            items.any(|item| item.rule() == Some(rule))
        })
}

fn transform(grammar: &mut Grammar, cycle: &[usize]) {
    let old: Vec<Rule> = cycle.iter().map(|&rule| grammar.rules[rule].clone()).collect();
    let place_of = |rule: Option<usize>| cycle.iter().position(|&it| Some(it) == rule).unwrap_or(0);
    for (&goal, goal_rule) in cycle.iter().zip(&old) {
        let Rule { parameters, results, name, .. } = goal_rule;
        let fresh = |grammar: &mut Grammar, types: &[usize]| -> Vec<usize> {
            let name = crate::model::Name::new("left", name.span);
            types
                .iter()
                .map(|&ty| {
                    grammar.add_variable(Variable { name: name.clone(), ty, is_non_local: false })
                })
                .collect()
        };
        // For each rule that the goal can begin with: what finishes the goal, and what that is given.
        let mut finishers = Vec::new();
        for begun in &old {
            let given = fresh(grammar, &begun.results);
            let parameters =
                parameters.iter().copied().chain(given.iter().copied().map(by_value)).collect();
            let rule = Rule { parameters, results: results.clone(), ..Rule::default() };
            finishers.push((grammar.add_helper(rule, goal, name.span), given));
        }
        let mut starts = Vec::new();
        for (rule, &(finisher, _)) in old.iter().zip(&finishers) {
            for alternative in &rule.alternatives {
                let mut body = alternative.clone();
                let call = is_recursive(alternative, cycle).then(|| body.items.remove(0));
                // One that starts with a call in the cycle loses it, and goes to that rule's finisher.
                let mut home = None;
                if let Some(call) = &call {
                    let (begun, given) = &finishers[place_of(call.rule())];
                    let front = Alternative { yields: given.clone(), ..Alternative::default() };
                    body = grammar.joined(front, &call.results, body);
                    home = Some(*begun);
                }
                let mut body = grammar.instance(&body, &rule.parameters, parameters);
                let finished = fresh(grammar, results);
                let yields = std::mem::replace(&mut body.yields, finished.clone());
                let arguments: Vec<Argument> =
                    parameters.iter().copied().chain(yields.into_iter().map(by_value)).collect();
                let results = finished.into_iter().map(Target::Bind).collect();
                body.items.push(Item {
                    callee: Callee::Rule(finisher),
                    arguments,
                    results,
                    span: body.span,
                });
                match home {
                    Some(home) => grammar.rules[home].alternatives.push(body),
                    None => starts.push(body),
                }
            }
        }
        // Once the goal itself has been read, finishing it may take nothing more.
        let (own, given) = finishers.swap_remove(place_of(Some(goal)));
        let done = Alternative { yields: given, span: name.span, ..Alternative::default() };
        grammar.rules[own].alternatives.push(done);
        grammar.rules[goal].alternatives = starts;
    }
}
