//! What `let rec` may do with its names before they have values. The rules are those of Reynaud,
//! Scherer and Yallop, "A practical mode system for recursive definitions" (2021).

use std::collections::BTreeMap;

use Made::{Built, Computed, Like};
use Need::{Delayed, Inspected, Returned, Stored};

/// How an expression comes by its value. Room can be made beforehand only for one that is built.
#[derive(Clone, Copy)]
enum Made<'t> {
    Built,
    Computed,
    Like(Symbol<'t>),
}

/// OCaml reads a `let` of one such pattern as a `match`.
fn has_constructor(pattern: Value) -> bool {
    let Data(_, name, parts) = pattern else { return false };
    !name.is_empty() || parts.iter().any(|&part| pf::stack::deeper(|| has_constructor(part)))
}

/// How soon a value is needed, from the least demand to the greatest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    Delayed,
    Stored,
    Returned,
    Inspected,
}

/// The greatest demand that an expression makes of each name, and where it makes it.
#[derive(Clone, Default, PartialEq)]
struct Needs<'t>(BTreeMap<Symbol<'t>, (Need, Span)>);

impl<'t> Needs<'t> {
    /// Those of `parts` together, in an expression that makes the demand `outer` of each.
    fn of(outer: Need, parts: impl IntoIterator<Item = Self>) -> Self {
        let mut all = BTreeMap::new();
        for (name, (inner, span)) in parts.into_iter().flat_map(|part| part.0) {
            let need = if matches!(outer, Delayed | Inspected) || inner == Returned {
                outer
            } else {
                inner
            };
            if all.get(&name).is_none_or(|&(known, _)| known < need) {
                all.insert(name, (need, span));
            }
        }
        Needs(all)
    }

    /// Takes out the names of `pattern`, and gives the demand that is made of the value it matches.
    fn bind(&mut self, pattern: Value<'t>) -> Need {
        match pattern {
            Hole(name) => {
                name.and_then(|it| self.0.remove(&it)).map_or(Stored, |it| it.0.max(Stored))
            }
            Data(_, _, parts) if !self.0.is_empty() => {
                parts.iter().for_each(|&part| _ = pf::stack::deeper(|| self.bind(part)));
                Inspected
            }
            _ => Inspected,
        }
    }

    fn without(mut self, patterns: impl IntoIterator<Item = Value<'t>>) -> Self {
        patterns.into_iter().for_each(|pattern| _ = self.bind(pattern));
        self
    }

    fn and(self, others: impl IntoIterator<Item = Self>) -> Self {
        Self::of(Returned, [self].into_iter().chain(others))
    }

    fn of_match(subject: Self, mut arms: Vec<(Value<'t>, Self)>) -> Self {
        let need = arms.iter_mut().map(|(pattern, body)| body.bind(*pattern)).max();
        Self::of(need.unwrap_or(Stored), [subject]).and(arms.into_iter().map(|arm| arm.1))
    }

    fn of_let(is_recursive: bool, bindings: &[(Value<'t>, Self)], mut body: Self) -> Self {
        loop {
            let mut rest = body.clone();
            let demand = |(pattern, own): &(_, Self)| Self::of(rest.bind(*pattern), [own.clone()]);
            let bound = Vec::from_iter(bindings.iter().map(demand));
            if !is_recursive {
                return rest.and(bound);
            }
            // The bindings may need each other, which makes further demands.
            let all = body.clone().and(bound);
            if all == body {
                return rest;
            }
            body = all;
        }
    }

    /// One of the `names` of a `let rec` that a binding with these needs cannot wait for.
    fn too_soon(
        &self,
        made: Made,
        mut names: impl Iterator<Item = Symbol<'t>>,
    ) -> Option<(Symbol<'t>, Span)> {
        let is_unmet = |need| need >= Returned || !matches!(made, Built);
        if self.0.is_empty() {
            return None;
        }
        names.find_map(|name| self.0.get(&name).filter(|it| is_unmet(it.0)).map(|it| (name, it.1)))
    }
}
