//! The symbols that are made up for groups.

use heck::ToUpperCamelCase;

use super::content;
use super::draft::Draft;
use super::forms::Builder;
use super::names::{Kind, RuleId};
use super::resolved::{Leaf, Part};
use crate::model::text::{self, Detail};
use crate::model::{Alternative, Item, Name, Term};

impl Builder<'_> {
    /// A leaf for a symbol of its own that matches `item`.
    pub(super) fn group_symbol(
        &mut self,
        draft: &mut Draft,
        item: &Item,
        label: Option<&Name>,
    ) -> Part {
        let key = text::items(std::slice::from_ref(item), Detail::Everything);
        let rule = self.groups.get(&key).copied().unwrap_or_else(|| {
            let choices = choices(item);
            let stem = match label {
                Some(label) => {
                    let owner = &self.names.classes[self.names.rules[draft.rule].class].name;
                    format!("{owner} {label}").to_upper_camel_case()
                }
                None => content::group_name(&choices, &self.names),
            };
            let rule = self.names.add_anonymous(&stem, item.span);
            self.groups.insert(key, rule);
            choices.iter().for_each(|choice| self.add_form(rule, choice));
            rule
        });
        let slot = self.slot(draft, label, self.kind_of(rule), item.span);
        Part::Leaf { symbol: Leaf::Rule(rule), slot: Some(slot), span: item.span }
    }

    /// Leaves for an item and its delimiter that add to one list, of a symbol that unites them.
    pub(super) fn interleaved(&mut self, draft: &mut Draft, pair: [&Item; 2]) -> [Part; 2] {
        let [item, delimiter] = pair.map(|one| text::term(&one.term, Detail::Everything));
        let key = format!("{item} [{delimiter}]");
        let first = self.groups.get(&key).copied().unwrap_or_else(|| {
            let both = pair.map(choices);
            let stem = content::group_name(&both.concat(), &self.names);
            let first = self.names.add_anonymous(&stem, pair[0].span);
            let second = self.names.add_member(first, format!("[{delimiter}]"), pair[1].span);
            self.groups.insert(key, first);
            for (rule, choices) in [first, second].into_iter().zip(both) {
                choices.iter().for_each(|choice| self.add_form(rule, choice));
            }
            first
        });
        let slot = Some(self.slot(draft, None, self.kind_of(first), pair[0].span));
        let members = &self.names.classes[self.names.rules[first].class].members;
        [0, 1].map(|at| Part::Leaf { symbol: Leaf::Rule(members[at]), slot, span: pair[at].span })
    }

    fn kind_of(&self, rule: RuleId) -> Kind {
        Kind::Node(self.names.rules[rule].class)
    }
}

/// The alternatives of a rule that matches `item`.
fn choices(item: &Item) -> Vec<Alternative> {
    match (&item.label, &item.term) {
        (None, Term::Group(choices) | Term::Variants(choices)) => choices.clone(),
        _ => vec![Alternative { items: vec![item.clone()], span: item.span, ..Default::default() }],
    }
}
