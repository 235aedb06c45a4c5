//! What expansion is told by mapping, and what it tells a parser besides the plain grammar.

use super::counts::occurrences;
use super::names::{FormId, RuleId};
use super::resolved::Part;
use crate::bnf::{ProductionId, ValueType};
use crate::tree::{self, Count};

/// A rule, and the list whose elements it yields if it does not yield a node.
pub(crate) type PhraseKey = (RuleId, Option<tree::ProductionId>);

/// A nonterminal to be.
pub(crate) struct Phrase {
    pub(crate) yields: ValueType,
    pub(crate) recipes: Vec<Recipe>,
}

/// What a form builds.
pub(crate) struct Recipe {
    pub(crate) form: FormId,
    /// The node that is made of the values; without one, the only value is passed on.
    pub(crate) production: Option<tree::ProductionId>,
    pub(crate) values: Vec<ValueType>,
    /// Where each slot goes, if it is kept.
    pub(crate) routes: Vec<Option<Route>>,
}

/// How a slot adds to a value.
#[derive(Clone)]
pub(crate) struct Route {
    pub(crate) value: usize,
    /// The chain productions that are put around each of its elements, innermost first.
    pub(crate) wraps: Vec<tree::ProductionId>,
    /// The list that it yields elements of, if it is no element itself.
    pub(crate) list: Option<tree::ProductionId>,
}

/// What a parser must know to check one group.
#[derive(Clone, Debug)]
pub(crate) struct Group {
    /// The production that ends it.
    pub(crate) whole: ProductionId,
    pub(crate) members: Vec<Member>,
    /// Whether a literal stands between the members.
    pub(crate) is_delimited: bool,
}

/// One member of a [`Group`].
#[derive(Clone, Debug)]
pub(crate) struct Member {
    pub(crate) is_required: bool,
    pub(crate) is_repeatable: bool,
    /// The productions in which it is the first of its group.
    pub(crate) first: Vec<ProductionId>,
    /// Those in which it follows others.
    pub(crate) later: Vec<ProductionId>,
}

impl Recipe {
    /// The values that `parts` add to, and how many of each they yield.
    pub(super) fn yields(&self, parts: &[Part]) -> Vec<(usize, Count)> {
        let mut yields = occurrences(parts, &|slot| Some(self.routes[slot].as_ref()?.value));
        for (value, count) in &mut yields {
            if self.values[*value].count == Count::Many {
                *count = Count::Many;
            }
        }
        yields
    }
}
