//! Coverage against trying every value.

use super::coverage::Coverage;
use super::pattern::{Pattern, Shape};
use crate::names::tests::with_context;
use crate::{Context, seeds};

/// A type whose values at a given depth are few enough to list.
const CASES: &[(&str, usize)] = &[("A", 0), ("B", 1), ("C", 2)];

fn random<'t>(cx: &Context<'t>, rng: &mut fastrand::Rng, depth: u32) -> Pattern<'t> {
    let choice = rng.usize(..if depth == 0 { 1 } else { 6 });
    let mut parts = |count| Vec::from_iter((0..count).map(|_| random(cx, rng, depth - 1)));
    match choice {
        0 => Pattern::ANY,
        1 => Pattern::either(cx, parts(2)),
        _ => {
            let (name, count) = CASES[(choice - 2).min(2)];
            Pattern::case(cx, CASES, name, parts(count))
        }
    }
}

/// All values, as far as a pattern of this depth can tell them apart.
fn values<'t>(cx: &Context<'t>, depth: u32) -> Vec<Pattern<'t>> {
    let mut all = vec![Pattern::case(cx, CASES, "A", [])];
    let parts = if depth == 0 { Vec::new() } else { values(cx, depth - 1) };
    for &first in &parts {
        all.push(Pattern::case(cx, CASES, "B", [first]));
        all.extend(parts.iter().map(|&second| Pattern::case(cx, CASES, "C", [first, second])));
    }
    all
}

fn matches(pattern: Pattern<'_>, value: Pattern<'_>) -> bool {
    match (pattern.0, value.0) {
        (Shape::Either(alternatives), _) => alternatives.iter().any(|&it| matches(it, value)),
        (Shape::Case(_, wanted, patterns), Shape::Case(_, case, parts)) => {
            wanted == case && patterns.iter().zip(parts).all(|(&it, &part)| matches(it, part))
        }
        _ => true,
    }
}

#[test]
fn reached_arms_and_missing_cases_are_those_that_trying_every_value_finds() {
    let (mut exhaustive, mut incomplete) = (0, 0);
    with_context(|cx| {
        let values = values(cx, 3);
        for seed in seeds::many(0..500) {
            let mut rng = fastrand::Rng::with_seed(seed);
            let count = rng.usize(..8);
            let arms =
                Vec::from_iter((0..count).map(|_| (random(cx, &mut rng, 3), rng.u8(..8) == 0)));
            let coverage =
                Coverage::of(cx, &arms).ok().expect("the patterns are small and of one type");

            let (mut is_reached, mut unmatched) = (vec![false; count], 0);
            for &value in &values {
                let mut matching = (0..count).filter(|&arm| matches(arms[arm].0, value));
                let is_taken = matching.any(|arm| {
                    is_reached[arm] = true;
                    !arms[arm].1
                });
                unmatched += usize::from(!is_taken);
                let is_example = coverage.missing.is_some_and(|missing| matches(missing, value));
                assert!(!(is_example && is_taken), "seed {seed}: {value} is matched");
            }
            assert_eq!(coverage.is_reached, is_reached, "seed {seed}");
            assert_eq!(coverage.missing.is_some(), unmatched > 0, "seed {seed}");
            *if unmatched == 0 { &mut exhaustive } else { &mut incomplete } += 1;
        }
    });
    assert!(exhaustive > 50 && incomplete > 50);
}
