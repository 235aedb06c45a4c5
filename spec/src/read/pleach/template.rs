//! Rules with parameters, and their uses.

use indexmap::IndexMap;
use pleach_framework::{Diagnostic, Span};
use rustc_hash::FxHashSet;

use super::items::{alternatives_in, each_item, inner_items};
use crate::Diagnostics;
use crate::model::{Alternative, Item, Name, Resolution, Rule, Term, TerminalName};

/// Until it is expanded, a use is held as a nested rule whose name ends in this, with an
/// alternative for each argument.
const CALL_SUFFIX: &str = "<>";

/// `Commas<X> : X+[','] ','? ;`
#[derive(Clone)]
pub(super) struct Template {
    pub(super) name: Name,
    pub(super) parameters: Vec<Name>,
    pub(super) alternatives: Vec<Alternative>,
}

/// `Commas<Expr>`
pub(super) struct Call {
    pub(super) name: Name,
    pub(super) arguments: Vec<Item>,
}

impl Call {
    /// The use that `term` is, if it is one.
    pub(super) fn of(term: &Term) -> Option<Call> {
        let Term::Nested(Rule { name, alternatives }) = term else { return None };
        let name = Name::new(name.text.strip_suffix(CALL_SUFFIX)?, name.span);
        let arguments = alternatives.iter().flat_map(|argument| argument.items.clone());
        Some(Call { name, arguments: arguments.collect() })
    }

    pub(super) fn into_term(mut self) -> Term {
        // To the parser, `Rule<>` has one argument that is empty.
        if let [only] = &self.arguments[..]
            && only.span.is_empty()
        {
            self.arguments.clear();
        }
        let name = Name::new(format!("{}{CALL_SUFFIX}", self.name), self.name.span);
        Term::Nested(Rule { name, alternatives: self.arguments.into_iter().map(alone).collect() })
    }
}

/// The alternative that is just `item`.
pub(super) fn alone(item: Item) -> Alternative {
    Alternative { span: item.span, items: vec![item], ..Alternative::default() }
}

impl Template {
    /// Its alternatives, with each parameter replaced by its argument.
    pub(super) fn instantiate(&self, arguments: &[Item]) -> Vec<Alternative> {
        let bindings = self.parameters.iter().map(|parameter| parameter.text.as_str());
        let bindings = Bindings(bindings.zip(arguments).collect());
        let mut alternatives = self.alternatives.clone();
        for alternative in &mut alternatives {
            bindings.resolutions(alternative);
            alternative.items.iter_mut().for_each(|item| bindings.item(item));
        }
        alternatives
    }

    /// The name of each symbol and each rule with parameters that it mentions, as often as it does.
    pub(super) fn mentions(&self) -> Vec<String> {
        let mut names = Vec::new();
        each_item(&mut self.alternatives.clone(), |item| match &item.term {
            Term::Symbol(name) => names.push(name.text.clone()),
            Term::Nested(rule) => {
                names.extend(rule.name.text.strip_suffix(CALL_SUFFIX).map(str::to_owned));
            }
            _ => {}
        });
        names
    }
}

/// The argument for each parameter.
struct Bindings<'a>(IndexMap<&'a str, &'a Item>);

impl Bindings<'_> {
    /// An argument is not searched for parameters, so its names keep the meaning they had.
    fn item(&self, item: &mut Item) {
        if let Term::Symbol(name) = &item.term
            && let Some(&argument) = self.0.get(name.text.as_str())
        {
            let is_atom = !matches!(argument.term, Term::Repeat(_) | Term::Marker(_));
            if is_atom && argument.label.is_none() {
                *item = Item { label: item.label.take(), ..argument.clone() };
            } else {
                item.term = Term::Group(vec![alone(argument.clone())]);
            }
            return;
        }
        // A parameter may stand for a rule that has parameters itself.
        if let Term::Nested(rule) = &mut item.term
            && let Some(called) = rule.name.text.strip_suffix(CALL_SUFFIX)
            && let Some(Item { term: Term::Symbol(name), .. }) = self.0.get(called)
        {
            rule.name = Name::new(format!("{name}{CALL_SUFFIX}"), name.span);
        }
        alternatives_in(item).into_iter().flatten().for_each(|inner| self.resolutions(inner));
        inner_items(item).into_iter().for_each(|inner| self.item(inner));
    }

    fn resolutions(&self, alternative: &mut Alternative) {
        for resolution in &mut alternative.resolutions {
            let (Resolution::Precedence(terminal)
            | Resolution::NotBefore(terminal)
            | Resolution::PreferBefore(terminal)) = resolution
            else {
                continue;
            };
            match self.0.get(terminal.name.text.as_str()).filter(|_| !terminal.is_literal) {
                Some(Item { term: Term::Symbol(name), .. }) => terminal.name = name.clone(),
                Some(Item { term: Term::Literal(literal), span, .. }) => {
                    *terminal =
                        TerminalName { name: Name::new(&literal.text, *span), is_literal: true };
                }
                _ => {}
            }
        }
    }
}

/// All rules with parameters. Several with one name add up.
#[derive(Default)]
pub(super) struct Templates(IndexMap<String, Vec<Template>>);

impl Templates {
    pub(super) fn add(&mut self, template: Template, diagnostics: &mut Diagnostics) {
        let mut seen = FxHashSet::default();
        for parameter in template.parameters.iter().filter(|it| !seen.insert(&it.text)) {
            let message = format!("there are two parameters `{parameter}`");
            diagnostics.push(Diagnostic::error(parameter.span, message));
        }
        let parts = self.0.entry(template.name.text.clone()).or_default();
        match parts.first() {
            Some(first) if first.parameters.len() != template.parameters.len() => {
                diagnostics.push(first.wrong_count(template.name.span, template.parameters.len()));
            }
            _ => parts.push(template),
        }
    }

    /// The declarations of `name`; none if it has no parameters.
    pub(super) fn get(&self, name: &str) -> &[Template] {
        self.0.get(name).map_or(&[], Vec::as_slice)
    }

    /// The name of each, where it is first declared.
    pub(super) fn names(&self) -> impl Iterator<Item = &Name> {
        self.0.values().map(|parts| &parts[0].name)
    }

    /// Whether `name` mentions itself, directly or through other rules with parameters.
    pub(super) fn is_recursive(&self, name: &str) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending = vec![name.to_owned()];
        while let Some(next) = pending.pop() {
            for template in self.get(&next) {
                let is_parameter = |it: &String| template.parameters.iter().any(|p| p.text == *it);
                let mentions = template.mentions().into_iter().filter(|it| !is_parameter(it));
                pending.extend(mentions.filter(|it| seen.insert(it.clone())));
            }
        }
        seen.contains(name)
    }
}

impl Template {
    /// The error for a use at `span` that has `given` arguments.
    pub(super) fn wrong_count(&self, span: Span, given: usize) -> Diagnostic {
        let takes = match self.parameters.len() {
            1 => "1 argument".to_owned(),
            count => format!("{count} arguments"),
        };
        self.misuse(span, format!("`{}` takes {takes}, not {given}", self.name))
    }

    /// The error for its bare name at `span`.
    pub(super) fn without_brackets(&self, span: Span) -> Diagnostic {
        self.misuse(span, format!("`{}` needs `<…>` after it", self.name))
    }

    fn misuse(&self, span: Span, message: String) -> Diagnostic {
        let parameters: Vec<&str> = self.parameters.iter().map(|it| it.text.as_str()).collect();
        let declared = format!("it is `{}<{}>`", self.name, parameters.join(", "));
        Diagnostic::error(span, message).label(self.name.span, declared)
    }
}
