//! Checks on the grammar as a whole: nesting, production names, unproductive and unused rules.

use index_vec::{IndexVec, index_vec};
use indexmap::IndexSet;
use petgraph::graphmap::DiGraphMap;
use pleach_framework::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

use super::names::RuleId;
use super::resolved::{Leaf, Part, Resolved, each_leaf};
use crate::Diagnostics;
use crate::model::{self, AbstractRhs, Algorithm, Item, Spec, Term, text};

/// How deep groups and repetitions may nest. Later steps recurse on this depth.
const DEEPEST: usize = 256;

/// Every written rule, the nested ones after their hosts; nothing if they cannot be lowered.
pub(super) fn written_rules<'a>(
    spec: &'a Spec,
    diagnostics: &mut Diagnostics,
) -> Option<Vec<&'a model::Rule>> {
    let abstracts = &spec.mapping.abstract_rules;
    if spec.grammar.rules.is_empty() && abstracts.is_empty() {
        let error = Diagnostic::error(spec.name.span, "the specification has no grammar");
        diagnostics.push(error.help("add a rule, such as `Program : 'hello' ;`"));
        return None;
    }
    let mut rules = Vec::new();
    for rule in &spec.grammar.rules {
        rules.push(rule);
        let items = rule.alternatives.iter().flat_map(|choice| &choice.items);
        find_nested(items.collect(), &mut rules, diagnostics)?;
    }
    for rule in abstracts {
        if let AbstractRhs::Items(items) = &rule.rhs {
            find_nested(items.iter().collect(), &mut rules, diagnostics)?;
        }
    }
    Some(rules)
}

fn find_nested<'a>(
    mut level: Vec<&'a Item>,
    rules: &mut Vec<&'a model::Rule>,
    diagnostics: &mut Diagnostics,
) -> Option<()> {
    for _ in 0..=DEEPEST {
        let mut below = Vec::new();
        for item in level {
            let choices = match &item.term {
                Term::Group(choices) | Term::Variants(choices) => &choices[..],
                Term::Nested(rule) => {
                    rules.push(rule);
                    &rule.alternatives
                }
                Term::Repeat(repeat) => {
                    below.extend(std::iter::once(&repeat.item).chain(&repeat.delimiter));
                    &[]
                }
                _ => &[],
            };
            below.extend(choices.iter().flat_map(|choice| &choice.items));
        }
        if below.is_empty() {
            return Some(());
        }
        level = below;
    }
    let message = format!("groups and repetitions cannot nest more than {DEEPEST} deep");
    diagnostics.push(Diagnostic::error(level[0].span, message));
    None
}

pub(super) fn check_production_names(grammar: &Resolved, diagnostics: &mut Diagnostics) {
    for rule in &grammar.names.rules {
        let mut seen = FxHashMap::default();
        for name in rule.forms.iter().filter_map(|&form| grammar.forms[form].name.as_ref()) {
            let first = *seen.entry(&name.text).or_insert(name.span);
            if first != name.span {
                let message = format!("`{}` has two productions named `{name}`", rule.name);
                let error = Diagnostic::error(name.span, message).label(first, "first here");
                diagnostics.push(error.help(
                    "rename one, or join them in one alternative with a choice such as `('+' | '*')`",
                ));
            }
        }
    }
}

/// The rules that the forms of `rule` mention.
fn mentioned(grammar: &Resolved, rule: RuleId) -> Vec<RuleId> {
    let mut rules = Vec::new();
    for &form in &grammar.names.rules[rule].forms {
        each_leaf(&grammar.forms[form].body.parts, &mut |leaf, _, _| {
            if let Leaf::Rule(rule) = leaf {
                rules.push(*rule);
            }
        });
    }
    rules
}

/// Reports the rules that no finite text matches, but not those that merely use one.
pub(crate) fn check_productive(grammar: &Resolved, diagnostics: &mut Diagnostics) {
    let rules = &grammar.names.rules;
    let mut users: IndexVec<RuleId, Vec<RuleId>> = index_vec![Vec::new(); rules.len()];
    for user in rules.indices() {
        mentioned(grammar, user).into_iter().for_each(|used| users[used].push(user));
    }
    // A rule without forms is only ever built, never parsed.
    let mut productive: IndexVec<RuleId, _> = rules.iter().map(|r| r.forms.is_empty()).collect();
    let mut pending: Vec<_> = rules.indices().collect();
    while let Some(rule) = pending.pop() {
        let mut forms = rules[rule].forms.iter().map(|&form| &grammar.forms[form]);
        if !productive[rule] && forms.any(|form| derives(&form.body.parts, &productive)) {
            productive[rule] = true;
            pending.extend(&users[rule]);
        }
    }
    let mut needs = DiGraphMap::<RuleId, ()>::new();
    for used in rules.indices().filter(|&rule| !productive[rule]) {
        for &user in users[used].iter().filter(|&&user| !productive[user]) {
            needs.add_edge(user, used, ());
        }
    }
    for mut cycle in petgraph::algo::kosaraju_scc(&needs) {
        cycle.sort_unstable();
        let inside = |rule| cycle.binary_search(&rule).is_ok();
        if !cycle.iter().all(|&rule| needs.neighbors(rule).all(inside)) {
            continue;
        }
        let first = &rules[cycle[0]];
        let mut error = Diagnostic::error(first.span, format!("no text matches `{}`", first.name))
            .note("each of its alternatives leads back to it")
            .help("add an alternative that does not recurse");
        for &other in cycle.iter().skip(1).take(4) {
            error = error.label(rules[other].span, "nor this");
        }
        diagnostics.push(error);
    }
}

fn derives(parts: &[Part], productive: &IndexVec<RuleId, bool>) -> bool {
    parts.iter().all(|part| match part {
        Part::Leaf { symbol: Leaf::Rule(rule), .. } => productive[*rule],
        Part::Leaf { .. } | Part::Marker(_) => true,
        Part::Choice(branches) => branches.iter().any(|branch| derives(&branch.parts, productive)),
        Part::Unordered(group) => group.members.iter().all(|member| derives(member, productive)),
        Part::Repeat(repeat) => {
            let needs_delimiter = repeat.surrounds || repeat.min > 1;
            repeat.min == 0
                || derives(&repeat.item, productive)
                    && (!needs_delimiter || derives(&repeat.delimiter, productive))
        }
    })
}

/// Warns of the written rules that cannot be reached from `roots`.
pub(crate) fn warn_unused(
    grammar: &Resolved,
    mut roots: Vec<RuleId>,
    diagnostics: &mut Diagnostics,
) {
    let names = &grammar.names;
    let mut reached: IndexVec<RuleId, bool> = index_vec![false; names.rules.len()];
    while let Some(rule) = roots.pop() {
        if !std::mem::replace(&mut reached[rule], true) {
            roots.extend(mentioned(grammar, rule));
        }
    }
    let used = names.rules.indices().filter(|&rule| reached[rule]);
    let used_literals: FxHashSet<&str> = used.flat_map(|rule| literals_of(grammar, rule)).collect();
    for (id, rule) in names.rules.iter_enumerated() {
        let is_written = !rule.forms.is_empty() && !names.classes[rule.class].is_anonymous;
        if is_written && !reached[id] && !rule.name.starts_with('_') {
            let start = &names.rules[grammar.starts[0]].name;
            let message = format!("the rule `{}` is never used", rule.name);
            let mut warning = Diagnostic::warning(rule.span, message)
                .note(format!("parsing starts at `{start}`, which does not lead to it"));
            let mut own = literals_of(grammar, id);
            own.retain(|literal| !used_literals.contains(literal));
            if !own.is_empty() && grammar.spec.grammar.algorithm != Algorithm::Peg {
                warning = warning.note(still_scanned(&own));
            }
            diagnostics.push(warning);
        }
    }
}

/// The literals that are written in `rule`, or in a group of it that has become a rule.
fn literals_of<'g>(grammar: &'g Resolved, rule: RuleId) -> IndexSet<&'g str> {
    let names = &grammar.names;
    let mut literals = IndexSet::new();
    let mut rules = IndexSet::from([rule]);
    let mut done = 0;
    while let Some(&rule) = rules.get_index(done) {
        for &form in &names.rules[rule].forms {
            each_leaf(&grammar.forms[form].body.parts, &mut |leaf, _, _| match leaf {
                Leaf::Literal(literal) => _ = literals.insert(literal.text.as_str()),
                Leaf::Rule(inner) if names.classes[names.rules[*inner].class].is_anonymous => {
                    rules.insert(*inner);
                }
                Leaf::Rule(_) | Leaf::Token(_) => {}
            });
        }
        done += 1;
    }
    literals
}

fn still_scanned(literals: &IndexSet<&str>) -> String {
    const MOST_SHOWN: usize = 6;
    let shown = literals.iter().take(MOST_SHOWN).map(|literal| text::quote(literal));
    let mut list = text::join(shown, ", ");
    if literals.len() > MOST_SHOWN {
        list += &format!(" and {} more", literals.len() - MOST_SHOWN);
    }
    match literals.len() {
        1 => format!("its literal {list} is still scanned as a token, which no used rule accepts"),
        _ => format!("its literals {list} are still scanned as tokens, which no used rule accepts"),
    }
}
