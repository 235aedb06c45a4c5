//! Turns a written alternative into a form: resolves its symbols and gives each a slot.

use index_vec::IndexVec;
use pleach_framework::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::content::{self, Labelling};
use super::counts::occurrences;
use super::draft::Draft;
use super::names::{FormId, Kind, Meaning, Names, RuleId};
use super::resolved::{Atom, Branch, Form, Leaf, Members, Part, Repetition};
use super::spelling;
use crate::Diagnostics;
use crate::model::surroundings::TOUCHING;
use crate::model::text::{self, Detail};
use crate::model::unordered::Unordered;
use crate::model::{AbstractRhs, AbstractRule, Alternative, Item, Name, Repeat, Term};

/// The greatest count in `{m,n}`. Each count costs a state of the parser.
const MOST_REPETITIONS: u32 = 1000;

/// The texts of the literals that neither name a production nor tell it from another.
pub(crate) type Silent = FxHashSet<String>;

/// Makes the forms of all rules.
pub(super) struct Builder<'d> {
    pub(super) names: Names,
    forms: IndexVec<FormId, Form>,
    /// Groups that read alike share a symbol, or the parser would have to choose between them.
    pub(super) groups: FxHashMap<String, RuleId>,
    silent: &'d Silent,
    diagnostics: &'d mut Diagnostics,
}

/// A label on its way down to the leaves.
#[derive(Clone, Copy)]
struct Label<'s> {
    name: &'s Name,
    keeps_literals: bool,
}

impl<'d> Builder<'d> {
    pub(super) fn new(names: Names, silent: &'d Silent, diagnostics: &'d mut Diagnostics) -> Self {
        Builder { names, forms: IndexVec::new(), groups: FxHashMap::default(), silent, diagnostics }
    }

    pub(super) fn finish(self) -> (Names, IndexVec<FormId, Form>) {
        (self.names, self.forms)
    }

    /// Adds an alternative to a concrete rule.
    pub(super) fn add_form(&mut self, rule: RuleId, alternative: &Alternative) {
        let form = self.form(rule, alternative);
        self.names.rules[rule].forms.push(form);
    }

    /// The form that would parse an abstract rule. A list has a slot for each of its symbols.
    pub(super) fn abstract_form(&mut self, rule: RuleId, written: &AbstractRule) -> FormId {
        let (name, span) = (Some(written.name.clone()), written.span);
        let elements = match &written.rhs {
            AbstractRhs::ListOf(elements) => elements,
            AbstractRhs::Items(items) => {
                let alternative =
                    Alternative { name, items: items.clone(), span, ..Default::default() };
                return self.form(rule, &alternative);
            }
        };
        let mut draft = Draft::new(rule, true);
        let mut choices = Vec::new();
        for element in elements {
            let known = draft.slots.len();
            draft.seen.clear();
            let parts = Vec::from_iter(self.symbol(&mut draft, element, None));
            if draft.slots.len() > known {
                choices.push(Branch { parts, resolutions: Vec::new() });
            }
        }
        let item = match &mut choices[..] {
            [] => Vec::new(),
            [only] => std::mem::take(&mut only.parts),
            _ => vec![Part::Choice(choices)],
        };
        let (delimiter, surrounds, right_recursive) = (Vec::new(), false, false);
        let list =
            Repetition { item, delimiter, min: 0, max: None, surrounds, right_recursive, span };
        let body = Branch { parts: vec![Part::Repeat(Box::new(list))], resolutions: Vec::new() };
        let text = format!("listof {}", text::join(elements.iter().map(Name::to_string), " | "));
        self.push_form(draft, name, body, text, span)
    }

    fn form(&mut self, rule: RuleId, alternative: &Alternative) -> FormId {
        let mut draft = Draft::new(rule, alternative.name.is_some());
        let body = self.branch(&mut draft, alternative, None);
        let text = text::items(&alternative.items, Detail::Language);
        self.push_form(draft, alternative.name.clone(), body, text, alternative.span)
    }

    fn push_form(
        &mut self,
        draft: Draft,
        name: Option<Name>,
        body: Branch,
        text: String,
        span: Span,
    ) -> FormId {
        let Draft { rule, mut slots, .. } = draft;
        let slot_of = |slot: usize| Some(slot);
        for (slot, count) in occurrences(&body.parts, &slot_of) {
            slots[slot].count = count;
        }
        let mut outline = Vec::new();
        let mut placed = vec![false; slots.len()];
        for part in body.parts.chunks(1) {
            let held = occurrences(part, &slot_of);
            if held.is_empty() && !self.is_silent(&part[0]) {
                outline.push(Atom::Text(spelling::parts(part, &self.names)));
            }
            // A slot that several parts add to stands where the first does.
            for (slot, _) in held {
                if !placed[slot] {
                    placed[slot] = true;
                    outline.push(Atom::Slot(slot));
                }
            }
        }
        self.forms.push(Form { rule, name, body, slots, outline, text, span })
    }

    fn is_silent(&self, part: &Part) -> bool {
        let Part::Leaf { symbol: Leaf::Literal(literal), .. } = part else { return false };
        *literal == TOUCHING || self.silent.contains(&literal.text)
    }

    fn branch(&mut self, draft: &mut Draft, choice: &Alternative, label: Option<Label>) -> Branch {
        let parts = match Unordered::of(&choice.items) {
            Some(group) => vec![self.unordered(draft, &group, label, choice.span)],
            None => self.items(draft, &choice.items, label),
        };
        Branch { parts, resolutions: choice.resolutions.clone() }
    }

    fn items(&mut self, draft: &mut Draft, items: &[Item], label: Option<Label>) -> Vec<Part> {
        items.iter().flat_map(|item| self.item(draft, item, label)).collect()
    }

    fn unordered(
        &mut self,
        draft: &mut Draft,
        group: &Unordered,
        label: Option<Label>,
        span: Span,
    ) -> Part {
        group.fault().into_iter().for_each(|fault| self.diagnostics.push(fault));
        draft.depth += 1;
        let members = group.members.iter().map(|items| self.items(draft, items, label)).collect();
        let delimiter = group.delimiter.map(|item| self.item(draft, item, None));
        draft.depth -= 1;
        Part::Unordered(Box::new(Members {
            members,
            delimiter: delimiter.unwrap_or_default(),
            span,
        }))
    }

    fn item(&mut self, draft: &mut Draft, item: &Item, inherited: Option<Label>) -> Vec<Part> {
        match (&item.label, inherited) {
            (Some(_), Some(outer)) => vec![self.group_symbol(draft, item, Some(outer.name))],
            (Some(name), None) => self.labelled(draft, item, name),
            (None, _) => self.term(draft, item, inherited),
        }
    }

    /// `item`, with `name` in place of its own label.
    fn labelled(&mut self, draft: &mut Draft, item: &Item, name: &Name) -> Vec<Part> {
        let keeps_literals = match &item.term {
            Term::Group(_) | Term::Variants(_) => {
                match content::labelling(&item.term, &self.names) {
                    Labelling::Terminals => true,
                    Labelling::Symbols => false,
                    Labelling::Whole => {
                        let bare = Item { label: None, ..item.clone() };
                        return vec![self.group_symbol(draft, &bare, Some(name))];
                    }
                }
            }
            _ => true,
        };
        self.term(draft, item, Some(Label { name, keeps_literals }))
    }

    fn term(&mut self, draft: &mut Draft, item: &Item, label: Option<Label>) -> Vec<Part> {
        let (name, span) = (label.map(|label| label.name), item.span);
        match &item.term {
            Term::Symbol(symbol) => Vec::from_iter(self.symbol(draft, symbol, name)),
            Term::Nested(rule) => Vec::from_iter(self.symbol(draft, &rule.name, name)),
            // It is no token, so not even a label keeps it.
            Term::Literal(literal) if *literal == TOUCHING => {
                vec![Part::Leaf { symbol: Leaf::Literal(TOUCHING), slot: None, span }]
            }
            Term::Literal(literal) => {
                if literal.text.is_empty() {
                    self.diagnostics.push(Diagnostic::error(span, "a literal cannot be empty"));
                }
                let slot = label.filter(|label| label.keeps_literals).map(|label| {
                    let kind = self.names.literal_kind(literal);
                    self.slot(draft, Some(label.name), kind, span)
                });
                vec![Part::Leaf { symbol: Leaf::Literal(literal.clone()), slot, span }]
            }
            Term::Marker(marker) => Vec::from_iter(self.marker(draft, marker)),
            Term::Group(choices) | Term::Variants(choices) if content::has_named(choices) => {
                vec![self.group_symbol(draft, &Item { label: None, ..item.clone() }, name)]
            }
            Term::Variants(choices) if content::reorders(choices, &self.names) => {
                vec![self.group_symbol(draft, &Item { label: None, ..item.clone() }, name)]
            }
            Term::Group(choices) | Term::Variants(choices) => self.group(draft, choices, label),
            Term::Repeat(repeat) => {
                draft.depth += 1;
                let parts = self.repeat(draft, repeat, label, span);
                draft.depth -= 1;
                parts
            }
            Term::TopDown(_) => {
                let error = Diagnostic::error(span, "only a top-down parser can match this");
                self.diagnostics.push(error.help("declare `parser peg;` to use `&` and `!`"));
                Vec::new()
            }
        }
    }

    fn group(
        &mut self,
        draft: &mut Draft,
        choices: &[Alternative],
        label: Option<Label>,
    ) -> Vec<Part> {
        draft.depth += 1;
        let before = draft.seen.clone();
        let mut after = before.clone();
        let mut branches = Vec::new();
        for choice in choices {
            draft.seen.clone_from(&before);
            branches.push(self.branch(draft, choice, label));
            for (&kind, &count) in &draft.seen {
                after.entry(kind).and_modify(|most| *most = count.max(*most)).or_insert(count);
            }
        }
        draft.seen = after;
        draft.depth -= 1;
        match &mut branches[..] {
            [] => Vec::new(),
            [only] if only.resolutions.is_empty() => std::mem::take(&mut only.parts),
            _ => vec![Part::Choice(branches)],
        }
    }

    fn repeat(
        &mut self,
        draft: &mut Draft,
        repeat: &Repeat,
        label: Option<Label>,
        span: Span,
    ) -> Vec<Part> {
        let Repeat { min, max, right_recursive, .. } = *repeat;
        if let Some(fault) = count_fault(min, max) {
            self.diagnostics.push(Diagnostic::error(span, fault));
            return Vec::new();
        }
        let [item, delimiter] = self.item_and_delimiter(draft, repeat, label);
        let surrounds = repeat.surrounds && !delimiter.is_empty();
        let branch = |parts| Branch { parts, resolutions: Vec::new() };
        match (min, max, surrounds) {
            (0, Some(1), false) => vec![Part::Choice(vec![branch(item), branch(Vec::new())])],
            (1, Some(1), false) => item,
            _ => {
                let repeat =
                    Repetition { item, delimiter, min, max, surrounds, right_recursive, span };
                vec![Part::Repeat(Box::new(repeat))]
            }
        }
    }

    fn item_and_delimiter(
        &mut self,
        draft: &mut Draft,
        repeat: &Repeat,
        label: Option<Label>,
    ) -> [Vec<Part>; 2] {
        // Two lists of nodes would be walked one after the other, not in the order of the text.
        if let (None, Some(delimiter)) = (label, &repeat.delimiter) {
            let pair = [&repeat.item, delimiter];
            if pair
                .iter()
                .all(|one| one.label.is_none() && content::has_node(&one.term, &self.names))
            {
                return self.interleaved(draft, pair).map(|part| vec![part]);
            }
        }
        // A label written on the repetition itself is meant for what is repeated.
        let direct = label.filter(|label| label.keeps_literals).map(|label| label.name);
        let item =
            if repeat.max != Some(1) && content::needs_symbol(&repeat.item, direct, &self.names) {
                vec![self.group_symbol(draft, &repeat.item, label.map(|label| label.name))]
            } else if let (Some(name), None) = (direct, &repeat.item.label) {
                self.labelled(draft, &repeat.item, name)
            } else {
                self.item(draft, &repeat.item, label)
            };
        let inherited = label.filter(|label| !label.keeps_literals);
        let delimiter = repeat.delimiter.as_ref().map(|item| self.item(draft, item, inherited));
        [item, delimiter.unwrap_or_default()]
    }

    fn symbol(&mut self, draft: &mut Draft, name: &Name, label: Option<&Name>) -> Option<Part> {
        let meaning = self.names.resolve(name, self.diagnostics)?;
        let slot = Some(self.slot(draft, label, self.names.kind(meaning), name.span));
        let leaf = |symbol| Part::Leaf { symbol, slot, span: name.span };
        Some(match meaning {
            Meaning::Rule(rule) => leaf(Leaf::Rule(rule)),
            Meaning::Token(token) => leaf(Leaf::Token(token)),
            Meaning::Tokens(class) => Part::Choice(
                (self.names.token_classes[class].members.iter())
                    .map(|&token| Branch {
                        parts: vec![leaf(Leaf::Token(token))],
                        ..Branch::default()
                    })
                    .collect(),
            ),
        })
    }

    fn marker(&mut self, draft: &mut Draft, name: &Name) -> Option<Part> {
        if draft.depth == 0 && draft.is_named {
            return Some(Part::Marker(self.slot(draft, Some(name), Kind::Marker, name.span)));
        }
        let is_group = self.names.classes[self.names.rules[draft.rule].class].is_anonymous;
        let help = if draft.depth > 0 || is_group {
            "move it out of the group, or start the group's alternative with `@@Name`"
        } else {
            "start the alternative with `@@Name`"
        };
        let message = format!("the marker `@{name}` needs a named production");
        self.diagnostics.push(Diagnostic::error(name.span, message).help(help));
        None
    }

    pub(super) fn slot(
        &mut self,
        draft: &mut Draft,
        label: Option<&Name>,
        kind: Kind,
        span: Span,
    ) -> usize {
        draft.slot(label, kind, span, &mut self.names, self.diagnostics)
    }
}

fn count_fault(min: u32, max: Option<u32>) -> Option<String> {
    match max {
        Some(0) => Some("this repetition allows no item".to_owned()),
        Some(max) if max < min => Some(format!("at least {min} items cannot be at most {max}")),
        _ if max.unwrap_or(min) > MOST_REPETITIONS => {
            Some(format!("a repetition count cannot exceed {MOST_REPETITIONS}"))
        }
        _ => None,
    }
}
