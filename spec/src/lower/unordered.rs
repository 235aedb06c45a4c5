//! The helpers that unordered groups are lowered to.
//!
//! `(A && B?)` becomes `Some : A | B | Some A | Some B`, which yields each field as an option, and
//! `Group : Some`, which yields them as the tree has them. The parser counts the members, so the
//! grammar need not spell out their orders.

use pleach_framework::{Diagnostic, Span};

use super::expand::Expander;
use super::recipes::{Group, Member, Recipe};
use super::resolved::{Branch, Members, Part, Repetition};
use super::sequences::{ITSELF, RhsItem, Sequence, product};
use super::spelling;
use crate::bnf::NonterminalId;
use crate::tree::Count;

/// The most members of one group. The values that its productions hand on grow as their square.
const MOST_MEMBERS: usize = 100;

impl Expander<'_> {
    /// The plain right-hand sides that stand for `group`.
    pub(super) fn unordered(&mut self, recipe: &Recipe, group: &Members) -> Vec<Sequence> {
        let mut members = Vec::new();
        // The right-hand sides of all members, and whose each is.
        let (mut ways, mut owners) = (Vec::new(), Vec::new());
        for (number, written) in group.members.iter().enumerate() {
            let (once, member) = one_occurrence(written);
            if number == MOST_MEMBERS {
                let message = format!("a group cannot have more than {MOST_MEMBERS} members");
                return self.refuse(group.span, message, "gather some in a rule");
            } else if may_be_empty(&once) {
                let help = "make an optional member `X?`, where `X` cannot be empty";
                return self.refuse(group.span, "a member of this group can be empty", help);
            }
            ways.extend(self.sequences(recipe, &once, &Sequence::default()));
            owners.resize(ways.len(), number);
            members.push(member);
        }

        let name = spelling::unordered(group, &self.grammar.names);
        let fields = recipe.yields(&group.members.concat());
        let so_far: Vec<_> = (fields.iter())
            .map(|&(value, count)| match count {
                Count::One => (value, Count::Optional),
                Count::Optional | Count::Many => (value, count),
            })
            .collect();
        let itself = Sequence::of(RhsItem::Helper(ITSELF, so_far.clone()));
        let delimiter = self.sequences(recipe, &group.delimiter, &Sequence::default());
        let later = product(product(vec![itself], &delimiter), &ways);
        let all = [ways, later].concat();
        let some = self.own_helper(recipe, format!("some of {name}"), &so_far, &all, group.span);
        let productions = self.bnf.nonterminals[some].productions.clone();
        if productions.len() < all.len() {
            return self.refuse(group.span, "this group has a member twice", "leave one out");
        }
        for (place, &owner) in owners.iter().enumerate() {
            members[owner].first.push(productions[place]);
            members[owner].later.push(productions[owners.len() + place]);
        }

        let body = [Sequence::of(RhsItem::Helper(some, so_far))];
        let whole = self.own_helper(recipe, name, &fields, &body, group.span);
        let absent = members.iter().all(|member| !member.is_required).then(Sequence::default);
        self.add_group(whole, members, !group.delimiter.is_empty());
        [Sequence::of(RhsItem::Helper(whole, fields))].into_iter().chain(absent).collect()
    }

    fn add_group(&mut self, whole: NonterminalId, members: Vec<Member>, is_delimited: bool) {
        let whole = self.bnf.nonterminals[whole].productions[0];
        if self.groups.iter().all(|known| known.whole != whole) {
            self.groups.push(Group { whole, members, is_delimited });
        }
    }

    fn refuse(&mut self, span: Span, message: impl Into<String>, help: &str) -> Vec<Sequence> {
        self.diagnostics.push(Diagnostic::error(span, message).help(help));
        vec![Sequence::default()]
    }
}

/// What one occurrence of the member `written` matches, and how many there may be.
fn one_occurrence(written: &[Part]) -> (Vec<Part>, Member) {
    let member = |is_required, is_repeatable| Member {
        is_required,
        is_repeatable,
        first: Vec::new(),
        later: Vec::new(),
    };
    match written {
        [Part::Choice(branches)] if branches.iter().any(|branch| branch.parts.is_empty()) => {
            let present = branches.iter().filter(|branch| !branch.parts.is_empty());
            (vec![Part::Choice(present.cloned().collect())], member(false, false))
        }
        [Part::Repeat(list)]
            if list.min <= 1 && list.max.is_none() && list.delimiter.is_empty() =>
        {
            (list.item.clone(), member(list.min == 1, true))
        }
        [Part::Repeat(list)] if list.min == 0 => {
            let some = Repetition { min: 1, ..(**list).clone() };
            (vec![Part::Repeat(Box::new(some))], member(false, false))
        }
        _ => (written.to_vec(), member(true, false)),
    }
}

fn may_be_empty(parts: &[Part]) -> bool {
    parts.iter().all(|part| match part {
        Part::Leaf { .. } => false,
        Part::Marker(_) => true,
        Part::Choice(branches) => {
            branches.is_empty() || branches.iter().any(|Branch { parts, .. }| may_be_empty(parts))
        }
        Part::Repeat(list) => list.min == 0 || may_be_empty(&list.item),
        Part::Unordered(group) => group.members.iter().all(|member| may_be_empty(member)),
    })
}
