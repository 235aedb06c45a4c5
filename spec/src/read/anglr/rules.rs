//! The rules of a parser part, as the model has them.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use pleach_framework::Diagnostic;
use pleach_framework::stack::deeper;
use rustc_hash::{FxHashMap, FxHashSet};

use super::repeated::drop_repeated;
use super::syntax::ParserRule;
use crate::Diagnostics;
use crate::model::text::{self, Detail};
use crate::model::{
    Alternative, Associativity, Item, Lexicon, Name, PrecedenceLevel, Repeat, Resolution, Rule,
    Term, TerminalName,
};

/// What a parser part adds to the grammar.
pub(super) struct Grammar {
    pub(super) rules: Vec<Rule>,
    pub(super) starts: Vec<Name>,
    pub(super) precedence: Vec<PrecedenceLevel>,
    pub(super) mentioned: Mentioned,
}

/// What stands in right-hand sides.
#[derive(Default)]
pub(super) struct Mentioned {
    pub(super) symbols: FxHashSet<String>,
    pub(super) literals: FxHashSet<String>,
}

struct Walk<'a> {
    lexicon: &'a Lexicon,
    mentioned: Mentioned,
    /// How often each symbol is mentioned.
    uses: FxHashMap<String, usize>,
    levels: BTreeMap<(u32, String), PrecedenceLevel>,
    ranked: FxHashSet<String>,
    diagnostics: &'a mut Diagnostics,
}

pub(super) fn read(
    written: Vec<ParserRule>,
    lexicon: &Lexicon,
    diagnostics: &mut Diagnostics,
) -> Grammar {
    let mut starts = Vec::new();
    let mut rules = IndexMap::<String, Rule>::new();
    for ParserRule { is_start, mut rule } in written {
        starts.extend(is_start.then(|| rule.name.clone()));
        match rules.get_mut(&rule.name.text) {
            Some(first) => first.alternatives.append(&mut rule.alternatives),
            None => _ = rules.insert(rule.name.text.clone(), rule),
        }
    }
    let (mentioned, uses, levels, ranked) = Default::default();
    let mut walk = Walk { lexicon, mentioned, uses, levels, ranked, diagnostics };
    rules.values_mut().for_each(|rule| walk.rule(&mut rule.alternatives));
    if let Some(whole) = starts.first().and_then(|start| walk.whole_text(&rules[&start.text])) {
        starts[0] = whole;
    }
    let (precedence, mentioned) = (walk.levels.into_values().collect(), walk.mentioned);
    Grammar { rules: rules.into_values().collect(), starts, precedence, mentioned }
}

impl Walk<'_> {
    fn rule(&mut self, alternatives: &mut Vec<Alternative>) {
        drop_repeated(alternatives, self.lexicon);
        merge_lists(alternatives);
        for alternative in alternatives {
            let markers = alternative.items.iter().filter_map(|item| match &item.term {
                Term::Marker(name) => Some(name.text.clone()),
                _ => None,
            });
            let mut labels = markers.collect();
            self.alternative(alternative, &mut labels);
        }
    }

    /// `labels` holds the names that the production has used up.
    fn alternative(&mut self, alternative: &mut Alternative, labels: &mut FxHashSet<String>) {
        self.rank(alternative);
        alternative.items.iter_mut().for_each(|item| deeper(|| self.item(item, labels)));
    }

    fn item(&mut self, item: &mut Item, labels: &mut FxHashSet<String>) {
        // Anglr has no labels, but a tree must tell which of several literals was read, or how many.
        if let Some(stem) = literal_stem(&item.term) {
            let name = (1..).map(|n| if n == 1 { stem.clone() } else { format!("{stem}{n}") });
            let name = name.into_iter().find(|name| labels.insert(name.clone()));
            item.label = name.map(|name| Name::new(name, item.span));
        }
        match &mut item.term {
            Term::Symbol(name) => {
                self.mentioned.symbols.insert(name.text.clone());
                *self.uses.entry(name.text.clone()).or_default() += 1;
            }
            Term::Literal(literal) => _ = self.mentioned.literals.insert(literal.text.clone()),
            Term::Nested(rule) => self.rule(&mut rule.alternatives),
            Term::Group(choices) if choices.iter().any(|one| one.name.is_some()) => {
                self.rule(choices)
            }
            Term::Group(choices) => {
                drop_repeated(choices, self.lexicon);
                merge_lists(choices);
                choices.iter_mut().for_each(|choice| self.alternative(choice, labels));
            }
            Term::Repeat(repeat) => {
                // What is repeated with a symbol and a label becomes a node, with labels of its own.
                let is_node = repeat.max != Some(1) && has_symbol(&repeat.item);
                let mut own = FxHashSet::default();
                deeper(|| self.item(&mut repeat.item, if is_node { &mut own } else { labels }));
                if item.label.is_some() {
                    repeat.item.label = None;
                }
                if let Some(delimiter) = &mut repeat.delimiter {
                    deeper(|| self.item(delimiter, labels));
                }
            }
            _ => {}
        }
    }

    /// Declares the level of a production with a `%priority`, and puts its operator there.
    fn rank(&mut self, alternative: &Alternative) {
        let Some(Resolution::Precedence(level)) = alternative.resolutions.first() else { return };
        let (priority, side) = level.name.text.split_once(' ').unwrap_or_default();
        let associativity = match side {
            "" | "left" => Associativity::Left,
            "right" => Associativity::Right,
            "none" | "nonassoc" => Associativity::None,
            _ => {
                let message = format!("expected `left`, `right` or `none`, found `{side}`");
                return self.diagnostics.push(Diagnostic::error(level.name.span, message));
            }
        };
        let key = (priority.parse().unwrap_or(0), side.to_owned());
        let new = || PrecedenceLevel { associativity, terminals: vec![level.clone()] };
        let terminals = &mut self.levels.entry(key).or_insert_with(new).terminals;
        let mut items =
            alternative.items.iter().filter(|item| !matches!(item.term, Term::Marker(_)));
        let (Some(Term::Symbol(_)), Some(second)) = (items.next().map(|i| &i.term), items.next())
        else {
            return;
        };
        let operators: Vec<&Item> = match &second.term {
            Term::Group(choices) => choices.iter().filter_map(|one| one.items.first()).collect(),
            _ => vec![second],
        };
        for operator in operators {
            let (text, is_literal) = match &operator.term {
                Term::Literal(literal) => (&literal.text, true),
                Term::Symbol(name) => (&name.text, false),
                _ => continue,
            };
            if self.ranked.insert(text::term(&operator.term, Detail::Language)) {
                terminals.push(TerminalName { name: Name::new(text, operator.span), is_literal });
            }
        }
    }

    /// The rule for a whole text, if `start` only selects among rules by terminals that no scanner
    /// yields and a host is meant to supply: the one selected rule that nothing else uses.
    fn whole_text(&self, start: &Rule) -> Option<Name> {
        let rules = &self.lexicon.rules;
        let is_selector = |name: &Name| {
            self.lexicon.tokens.iter().any(|t| t.name.text == name.text && t.alias.is_none())
                && rules.iter().flat_map(|rule| &rule.token).all(|token| token.text != name.text)
        };
        let mut whole = Vec::new();
        for alternative in &start.alternatives {
            match alternative.items.iter().map(|item| &item.term).collect::<Vec<_>>()[..] {
                [Term::Symbol(first), ..] if !is_selector(first) => return None,
                [Term::Symbol(_), Term::Symbol(rule)] if self.uses[&rule.text] == 1 => {
                    whole.push(rule)
                }
                [Term::Symbol(_), ..] => {}
                _ => return None,
            }
        }
        let is_rule = |name: &Name| self.lexicon.tokens.iter().all(|t| t.name.text != name.text);
        match whole[..] {
            [only] if start.alternatives.len() > 1 && is_rule(only) => Some(only.clone()),
            _ => None,
        }
    }
}

fn has_symbol(item: &Item) -> bool {
    match &item.term {
        Term::Symbol(_) | Term::Nested(_) => true,
        Term::Group(choices) => {
            choices.iter().flat_map(|one| &one.items).any(|item| deeper(|| has_symbol(item)))
        }
        Term::Repeat(repeat) => deeper(|| has_symbol(&repeat.item)),
        _ => false,
    }
}

/// The label for a choice of literals, or for a literal that is optional or repeated.
fn literal_stem(term: &Term) -> Option<String> {
    match term {
        Term::Group(choices) if choices.len() > 1 => {
            let is_literal = |choice: &Alternative| {
                choice.name.is_none()
                    && matches!(choice.items[..], [Item { term: Term::Literal(_), .. }])
            };
            choices.iter().all(is_literal).then(|| "op".to_owned())
        }
        Term::Repeat(repeat) => {
            let mut inner = &repeat.item.term;
            if let Term::Group(choices) = inner
                && let [Alternative { name: None, items, .. }] = &choices[..]
                && let [only] = &items[..]
            {
                inner = &only.term;
            }
            let Term::Literal(literal) = inner else { return None };
            let is_word = literal.text.chars().all(|character| character.is_ascii_alphabetic());
            Some(if is_word { literal.text.to_lowercase() } else { "op".to_owned() })
        }
        _ => None,
    }
}

/// Joins `X + [ a ] | X + [ b ]` into `X + [ a | b ]`. Anglr lets such a rule itself recurse, so
/// its lists mix.
fn merge_lists(alternatives: &mut Vec<Alternative>) {
    if alternatives.len() < 2 {
        return;
    }
    let mut firsts = FxHashMap::default();
    for mut alternative in std::mem::take(alternatives) {
        let span = alternative.span;
        let Some(list) = whole_list(&mut alternative) else {
            alternatives.push(alternative);
            continue;
        };
        let item = text::term(&list.item.term, Detail::Everything);
        let key = (item, list.surrounds, list.right_recursive);
        let first = *firsts.entry(key).or_insert(alternatives.len());
        let Some(target) = alternatives.get_mut(first).and_then(whole_list) else {
            alternatives.push(alternative);
            continue;
        };
        let mut choices = delimiters(target);
        choices.append(&mut delimiters(list));
        target.delimiter = Some(Item { label: None, term: Term::Group(choices), span });
    }
}

/// The repetition of one item or more that an unnamed alternative consists of.
fn whole_list(alternative: &mut Alternative) -> Option<&mut Repeat> {
    match (&alternative.name, &mut alternative.items[..]) {
        (None, [Item { term: Term::Repeat(list), .. }]) if (list.min, list.max) == (1, None) => {
            Some(list)
        }
        _ => None,
    }
}

/// Takes the alternatives of a repetition's delimiter.
fn delimiters(list: &mut Repeat) -> Vec<Alternative> {
    match list.delimiter.take() {
        Some(Item { term: Term::Group(choices), .. }) => choices,
        other => {
            let span = other.as_ref().unwrap_or(&list.item).span;
            vec![Alternative { items: Vec::from_iter(other), span, ..Alternative::default() }]
        }
    }
}
