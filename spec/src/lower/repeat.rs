//! The helpers that repetitions are lowered to.
//!
//! A helper matches one item or more; whether there are none is multiplied out like an option.
//! Counted items nest to the right, so that the parser never has to guess which is the last.
//! A PEG does not guess: its helper is the required items and a loop for the others.

use super::expand::Expander;
use super::recipes::Recipe;
use super::resolved::{Part, Repetition};
use super::sequences::{ITSELF, RhsItem, Sequence, product};
use super::spelling;
use crate::model::text;
use crate::tree::Count;

/// In how many ways an item and its delimiters are multiplied out before those get a helper.
const MOST_WAYS: usize = 256;

impl Expander<'_> {
    /// The plain right-hand sides that stand for `repeat`.
    pub(super) fn repeat(&mut self, recipe: &Recipe, repeat: &Repetition) -> Vec<Sequence> {
        let names = &self.grammar.names;
        let mut yields = recipe.yields(&[&repeat.item[..], &repeat.delimiter].concat());
        yields.iter_mut().for_each(|(_, count)| *count = Count::Many);
        let mut item = self.sequences(recipe, &repeat.item, &Sequence::default());
        let mut delimiter = self.sequences(recipe, &repeat.delimiter, &Sequence::default());
        let delimiters_of_first = if repeat.surrounds { 2 } else { 1 };
        let first_ways = item.len() * delimiter.len().pow(delimiters_of_first);
        if first_ways > MOST_WAYS {
            delimiter = self.as_one(recipe, &repeat.delimiter, delimiter);
        }

        // Empty items cannot be counted where nothing stands between them.
        let mut min = repeat.min;
        let is_nullable = item.iter().any(is_empty);
        let is_invisible = is_nullable && repeat.delimiter.is_empty();
        if is_invisible {
            item.retain(|sequence| !is_empty(sequence));
            min = 0;
        }
        let absent = min == 0 && (is_invisible || !is_nullable || repeat.surrounds);
        let absent = absent.then(Sequence::default);
        if item.is_empty() {
            return Vec::from_iter(absent);
        }

        let item_then_delimiter = product(item.clone(), &delimiter);
        let delimiter_then_item = product(delimiter.clone(), &item);
        // What one item alone is, and what each further one adds behind or in front.
        let (first, behind, in_front) = if repeat.surrounds {
            (product(delimiter, &item_then_delimiter), item_then_delimiter, delimiter_then_item)
        } else {
            (item, delimiter_then_item, item_then_delimiter)
        };
        let itself = Sequence::of(RhsItem::Helper(ITSELF, yields.clone()));
        // In a loop, a round that consumes nothing is dropped. So none but the required items may
        // stand outside it, and the first item of a list, which has no delimiter before it.
        let may_start_empty = self.is_ordered() && min == 0 && repeat.delimiter.is_empty();
        let required = if may_start_empty { 0 } else { min.max(1) };
        let absent = absent.filter(|_| !may_start_empty);
        let name = spelling::repetition(repeat, required, names);
        let sequences = if self.is_ordered() {
            let start = if may_start_empty { vec![Sequence::default()] } else { first };
            let start = (1..required).fold(start, |items, _| product(items, &behind));
            // `plan::top_down` ends the loop at the greatest count.
            let has_loop = repeat.max != Some(required);
            let more = if has_loop { product(vec![itself], &behind) } else { Vec::new() };
            distinct([more, start].concat())
        } else if min <= 1 && repeat.max.is_none() {
            let more = if repeat.right_recursive {
                product(in_front, &[itself])
            } else {
                product(vec![itself], &behind)
            };
            distinct([more, first].concat())
        } else {
            let further = Further { repeat, one: &behind, yields: &yields };
            let bounds = (min.saturating_sub(1), repeat.max.map(|max| max - 1));
            product(first, &self.further(recipe, &further, bounds))
        };
        let helper = self.helper(recipe, name, yields, &sequences, repeat.span);
        [Sequence::of(helper)].into_iter().chain(absent).collect()
    }

    /// The right-hand sides for between `min` and `max` further items.
    fn further(
        &mut self,
        recipe: &Recipe,
        further: &Further,
        (min, max): (u32, Option<u32>),
    ) -> Vec<Sequence> {
        let Further { repeat, one, yields } = *further;
        let parts: Vec<Part> = if repeat.surrounds {
            [&repeat.item[..], &repeat.delimiter].concat()
        } else {
            [&repeat.delimiter[..], &repeat.item].concat()
        };
        let operand = spelling::operand(&parts, &self.grammar.names);
        // From the last item back to the first; `rest` is what may follow the current one.
        let last = max.unwrap_or(min);
        let mut rest = vec![Sequence::default()];
        for count in 1..=last {
            let least = (min + count).saturating_sub(last);
            let mut sequences = product(one.to_vec(), &rest);
            if max.is_none() && count == 1 {
                let itself = Sequence::of(RhsItem::Helper(ITSELF, yields.to_vec()));
                sequences = distinct([product(vec![itself], one), sequences].concat());
            }
            let operator = text::operator(least.max(1), max.map(|_| count), false, false);
            let name = format!("{operand}{operator}");
            let helper = self.helper(recipe, name, yields.to_vec(), &sequences, repeat.span);
            rest = vec![Sequence::of(helper)];
            rest.extend((least == 0).then(Sequence::default));
        }
        rest
    }
}

/// The items of a counted repetition after the first.
struct Further<'a> {
    repeat: &'a Repetition,
    /// What each adds.
    one: &'a [Sequence],
    yields: &'a [(usize, Count)],
}

fn is_empty(sequence: &Sequence) -> bool {
    sequence.steps.is_empty()
}

/// Leaves out a recursion that adds nothing, as where both item and delimiter may be empty.
fn distinct(mut sequences: Vec<Sequence>) -> Vec<Sequence> {
    sequences.retain(|sequence| !matches!(sequence.steps[..], [RhsItem::Helper(ITSELF, _)]));
    sequences
}
