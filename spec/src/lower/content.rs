//! Decides which groups melt into their production and which need a symbol of their own.

use heck::ToUpperCamelCase;
use indexmap::IndexSet;

use super::names::{Kind, Names};
use crate::model::text::{self, Detail};
use crate::model::{Alternative, Item, Name, Term, TokenValue};

/// The fields that an item would add to its production.
#[derive(Clone, PartialEq)]
enum Content {
    Nothing,
    One { key: Key, many: bool },
    Several,
}

/// What tells fields apart.
#[derive(Clone, PartialEq)]
enum Key {
    Label(String),
    Kind(Option<Kind>),
    /// A group with a symbol of its own, by its text.
    Group(String),
}

impl Content {
    fn single(key: Key) -> Self {
        Content::One { key, many: false }
    }

    /// Both, in sequence or as alternatives.
    fn join(self, other: Content, in_sequence: bool) -> Self {
        match (self, other) {
            (Content::Nothing, only) | (only, Content::Nothing) => only,
            (Content::One { key, many }, Content::One { key: second, many: more })
                if key == second =>
            {
                Content::One { key, many: many || more || in_sequence }
            }
            _ => Content::Several,
        }
    }
}

/// How a label on a group is used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Labelling {
    /// Each alternative is one terminal, and the label keeps it.
    Terminals,
    /// The group holds symbols of one kind, and the label goes to each.
    Symbols,
    /// The label names a node that holds the group's fields.
    Whole,
}

/// Whether the group names a production, and so is a symbol.
pub(super) fn has_named(choices: &[Alternative]) -> bool {
    choices.iter().any(|choice| choice.name.is_some())
}

/// Whether one row of fields for all `choices` would hold the nodes of some choice out of order.
pub(super) fn reorders(choices: &[Alternative], names: &Names) -> bool {
    let mut fields = IndexSet::new();
    choices.iter().any(|choice| {
        let mut nodes = Vec::new();
        choice.items.iter().for_each(|item| list_nodes(&item.term, names, &mut nodes));
        let field =
            |at: usize| (nodes[at], nodes[..at].iter().filter(|it| **it == nodes[at]).count());
        !Vec::from_iter((0..nodes.len()).map(|at| fields.insert_full(field(at)).0)).is_sorted()
    })
}

fn list_nodes(term: &Term, names: &Names, nodes: &mut Vec<Kind>) {
    match term {
        Term::Symbol(name) => {
            nodes.extend(names.kind_of_name(&name.text).filter(|it| matches!(it, Kind::Node(_))));
        }
        Term::Group(choices) | Term::Variants(choices) => {
            let items = choices.iter().flat_map(|choice| &choice.items);
            items.for_each(|item| list_nodes(&item.term, names, nodes));
        }
        Term::Repeat(repeat) => list_nodes(&repeat.item.term, names, nodes),
        _ => {}
    }
}

/// Whether `term` mentions a rule.
pub(super) fn has_node(term: &Term, names: &Names) -> bool {
    let within = |item: &Item| has_node(&item.term, names);
    match term {
        Term::Symbol(name) => matches!(names.kind_of_name(&name.text), Some(Kind::Node(_))),
        Term::Nested(_) => true,
        Term::Group(choices) | Term::Variants(choices) => {
            has_named(choices) || choices.iter().flat_map(|choice| &choice.items).any(within)
        }
        Term::Repeat(repeat) => within(&repeat.item) || repeat.delimiter.iter().any(within),
        Term::Literal(_) | Term::Marker(_) | Term::TopDown(_) => false,
    }
}

/// How a label on `term` is used.
pub(super) fn labelling(term: &Term, names: &Names) -> Labelling {
    let mut terminals = TerminalChoice::default();
    if terminals.add(term, names) && (terminals.has_literal || terminals.value.is_some()) {
        return Labelling::Terminals;
    }
    match of_term(term, names) {
        Content::One { key: Key::Kind(_) | Key::Group(_), .. } if !has_named_top(term) => {
            Labelling::Symbols
        }
        _ => Labelling::Whole,
    }
}

fn has_named_top(term: &Term) -> bool {
    matches!(term, Term::Group(choices) | Term::Variants(choices) if has_named(choices))
}

/// Whether each repetition of `item` needs a node to hold its fields.
pub(super) fn needs_symbol(item: &Item, label: Option<&Name>, names: &Names) -> bool {
    let content = match (label, &item.label) {
        (Some(_), Some(_)) => return true,
        (Some(label), None) => labelled(label, &item.term, names),
        (None, _) => of_item(item, names),
    };
    matches!(content, Content::Several | Content::One { many: true, .. })
}

/// The terminals of a choice. A literal takes the type of the tokens beside it.
#[derive(Default)]
struct TerminalChoice {
    has_literal: bool,
    /// What the tree keeps of the tokens.
    value: Option<TokenValue>,
}

impl TerminalChoice {
    /// Adds `term`, and says whether it matches at most one terminal, of the others' type.
    fn add(&mut self, term: &Term, names: &Names) -> bool {
        let own = match term {
            Term::Literal(literal) => match names.terminals.literal_value(literal) {
                TokenValue::Text => {
                    self.has_literal = true;
                    return true;
                }
                value => value,
            },
            Term::Symbol(name) => match names.kind_of_name(&name.text) {
                Some(Kind::Token(class)) => names.token_classes[class].value.clone(),
                _ => return false,
            },
            Term::Group(choices) | Term::Variants(choices) => {
                return choices.iter().all(|choice| match &choice.items[..] {
                    _ if choice.name.is_some() => false,
                    [] => true,
                    [Item { label: None, term, .. }] => self.add(term, names),
                    _ => false,
                });
            }
            _ => return false,
        };
        self.value.get_or_insert_with(|| own.clone()).has_type_of(&own)
    }
}

fn of_item(item: &Item, names: &Names) -> Content {
    match &item.label {
        Some(label) => labelled(label, &item.term, names),
        None => of_term(&item.term, names),
    }
}

fn labelled(label: &Name, term: &Term, names: &Names) -> Content {
    let key = Key::Label(label.text.clone());
    match term {
        Term::Repeat(repeat) => {
            let own = match repeat.max {
                Some(1) if repeat.item.label.is_none() => labelled(label, &repeat.item.term, names),
                max => Content::One { key, many: max != Some(1) },
            };
            let delimiter = repeat.delimiter.as_ref().map(|item| of_item(item, names));
            own.join(delimiter.unwrap_or(Content::Nothing), true)
        }
        _ => match of_term(term, names) {
            Content::One { key: Key::Kind(_) | Key::Group(_), many } => Content::One { key, many },
            _ => Content::single(key),
        },
    }
}

fn of_term(term: &Term, names: &Names) -> Content {
    let group = |term| Content::single(Key::Group(text::term(term, Detail::Everything)));
    match term {
        Term::Symbol(name) => Content::single(Key::Kind(names.kind_of_name(&name.text))),
        Term::Nested(rule) => Content::single(Key::Kind(names.kind_of_name(&rule.name.text))),
        Term::Literal(_) | Term::Marker(_) | Term::TopDown(_) => Content::Nothing,
        Term::Group(choices) | Term::Variants(choices) if has_named(choices) => group(term),
        Term::Group(choices) | Term::Variants(choices) => (choices.iter())
            .map(|choice| {
                let items = choice.items.iter().map(|item| of_item(item, names));
                items.fold(Content::Nothing, |all, next| all.join(next, true))
            })
            .fold(Content::Nothing, |all, next| all.join(next, false)),
        Term::Repeat(repeat) => {
            let mut own = of_item(&repeat.item, names);
            if repeat.max != Some(1) {
                if matches!(own, Content::Several | Content::One { many: true, .. }) {
                    own = group(&repeat.item.term);
                }
                own = own.clone().join(own, true);
            }
            let delimiter = repeat.delimiter.as_ref().map(|item| of_item(item, names));
            own.join(delimiter.unwrap_or(Content::Nothing), true)
        }
    }
}

/// A name for the symbol of a group, made from the group alone: `KeyValue`, `LooseOrPacked`.
pub(super) fn group_name(choices: &[Alternative], names: &Names) -> String {
    const MOST_WORDS: usize = 3;
    let mut alternatives = Vec::new();
    for choice in choices {
        let mut words = Vec::new();
        match &choice.name {
            Some(name) => words.push(name.text.to_upper_camel_case()),
            None => choice.items.iter().for_each(|item| collect_words(item, names, &mut words)),
        }
        words.dedup();
        words.truncate(MOST_WORDS);
        alternatives.extend((!words.is_empty()).then_some(words));
    }
    alternatives.truncate(MOST_WORDS);
    let list = match choices.first().map(|choice| &choice.items[..]) {
        Some([Item { term: Term::Repeat(repeat), .. }]) if repeat.max != Some(1) => Some(repeat),
        _ => None,
    };
    match &alternatives[..] {
        [] => "Group".to_owned(),
        [only] if list.is_some() => {
            let delimiter = list.and_then(|list| list.delimiter.as_ref());
            let delimiter = delimiter.map(|item| text::term(&item.term, Detail::Language));
            let word =
                delimiter.filter(|text| text.contains('\'')).map(|text| text::literal_words(&text));
            format!("{}{}List", only.concat(), word.unwrap_or_default())
        }
        [only] if only.len() == 1 => format!("{}Group", only[0]),
        _ => text::join(alternatives.iter().map(|words| words.concat()), "Or"),
    }
}

fn collect_words(item: &Item, names: &Names, words: &mut Vec<String>) {
    let symbol = |name: &Name| {
        let kind = names.kind_of_name(&name.text);
        kind.map_or(&name.text[..], |kind| names.kind_name(kind)).to_upper_camel_case()
    };
    match (&item.label, &item.term) {
        (Some(label), _) => words.push(label.text.to_upper_camel_case()),
        (None, Term::Symbol(name)) => words.push(symbol(name)),
        (None, Term::Nested(rule)) => words.push(symbol(&rule.name)),
        (None, Term::Group(choices) | Term::Variants(choices)) => {
            let items = choices.iter().flat_map(|choice| &choice.items);
            items.for_each(|item| collect_words(item, names, words));
        }
        (None, Term::Repeat(repeat)) => collect_words(&repeat.item, names, words),
        (None, _) => {}
    }
}
