//! Plain right-hand sides under construction.

use pleach_framework::Span;

use crate::bnf::{NonterminalId, Precedence, Preference, Symbol};
use crate::tree::Count;

/// One place of a plain right-hand side, or a marker between two.
#[derive(Clone, PartialEq)]
pub(super) enum RhsItem {
    Leaf(Symbol, Option<usize>),
    Marker(usize),
    /// A helper, and the values of the recipe that it yields.
    Helper(NonterminalId, Vec<(usize, Count)>),
}

/// A plain right-hand side.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Sequence {
    pub(super) steps: Vec<RhsItem>,
    pub(super) precedence: Option<Precedence>,
    pub(super) preferences: Vec<(Preference, Span)>,
}

impl Sequence {
    pub(super) fn of(step: RhsItem) -> Self {
        Sequence { steps: vec![step], ..Sequence::default() }
    }

    fn append(&mut self, other: &Sequence) {
        self.steps.extend_from_slice(&other.steps);
        self.precedence = other.precedence.or(self.precedence);
        self.preferences.extend_from_slice(&other.preferences);
    }
}

/// Each of `lefts` followed by each of `rights`.
pub(super) fn product(mut lefts: Vec<Sequence>, rights: &[Sequence]) -> Vec<Sequence> {
    if let [right] = rights {
        lefts.iter_mut().for_each(|left| left.append(right));
        return lefts;
    }
    let pairs = lefts.iter().flat_map(|left| rights.iter().map(move |right| (left, right)));
    pairs
        .map(|(left, right)| {
            let mut both = left.clone();
            both.append(right);
            both
        })
        .collect()
}

/// Stands for the helper under construction in its own productions.
pub(super) const ITSELF: NonterminalId = NonterminalId::from_raw_unchecked(u32::MAX - 1);
