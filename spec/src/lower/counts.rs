//! How many values of each kind a right-hand side gathers.

use super::resolved::Part;
use crate::tree::Count;

/// The values that `parts` gather, from left to right, and how many of each. `value_of` says to
/// which value a slot adds.
pub(super) fn occurrences(
    parts: &[Part],
    value_of: &impl Fn(usize) -> Option<usize>,
) -> Vec<(usize, Count)> {
    let mut all = indexmap::IndexMap::<usize, Count, rustc_hash::FxBuildHasher>::default();
    for part in parts {
        let one =
            |slot: Option<usize>| Vec::from_iter(slot.and_then(value_of).zip(Some(Count::One)));
        let own = match part {
            Part::Leaf { slot, .. } => one(*slot),
            Part::Marker(slot) => one(Some(*slot)),
            Part::Choice(branches) => (branches.iter())
                .map(|branch| occurrences(&branch.parts, value_of))
                .reduce(merge_alternatives)
                .unwrap_or_default(),
            Part::Unordered(group) => occurrences(&group.members.concat(), value_of),
            Part::Repeat(repeat) => (occurrences(&repeat.item, value_of).into_iter())
                .chain(occurrences(&repeat.delimiter, value_of))
                .map(|(value, _)| (value, Count::Many))
                .collect(),
        };
        for (value, count) in own {
            all.entry(value).and_modify(|count| *count = Count::Many).or_insert(count);
        }
    }
    all.into_iter().collect()
}

/// Merges the values of two alternatives, keeping the order of both where that is possible.
fn merge_alternatives(
    mut all: Vec<(usize, Count)>,
    other: Vec<(usize, Count)>,
) -> Vec<(usize, Count)> {
    let optional = |count| if count == Count::One { Count::Optional } else { count };
    for (value, count) in &mut all {
        *count = match other.iter().find(|(second, _)| second == value) {
            None | Some((_, Count::Optional)) => optional(*count),
            Some((_, Count::Many)) => Count::Many,
            Some((_, Count::One)) => *count,
        };
    }
    let mut before = all.len();
    for &(value, count) in other.iter().rev() {
        match all.iter().position(|known| known.0 == value) {
            Some(place) => before = place,
            None => all.insert(before, (value, optional(count))),
        }
    }
    all
}
