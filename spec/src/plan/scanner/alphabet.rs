//! Sorts the characters into classes that no expression tells apart.
//!
//! An automaton over classes needs two states for `\w+`, where one over UTF-8 needs hundreds.

use indexmap::IndexMap;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Repetition};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// The most classes. Each is spelled as a character below the surrogates.
const MAX_CLASSES: usize = 4_000;

/// The most pairs of a set and a run in it; this bounds the time.
const MAX_WORK: usize = 10_000_000;

/// A set of characters, as ranges that leave out their ends.
type Set = Vec<(u32, u32)>;

/// The class of every character.
#[derive(Clone, Debug)]
pub(super) struct Alphabet {
    pub(super) ascii: [u16; 128],
    /// Where each run of other characters starts, from U+0080 up.
    pub(super) run_starts: Vec<u32>,
    pub(super) run_classes: Vec<u16>,
    pub(super) classes: usize,
}

impl Alphabet {
    /// The alphabet in which class `c` has become `classes[c]`.
    pub(super) fn merged(&self, classes: &[u16]) -> Self {
        let runs = self.run_starts.iter().zip(&self.run_classes);
        let mut runs: Vec<_> =
            runs.map(|(&start, &old)| (start, classes[usize::from(old)])).collect();
        runs.dedup_by_key(|run| run.1);
        let (run_starts, run_classes) = runs.into_iter().unzip();
        Alphabet {
            ascii: self.ascii.map(|old| classes[usize::from(old)]),
            run_starts,
            run_classes,
            classes: classes.iter().max().map_or(0, |&last| usize::from(last) + 1),
        }
    }
}

/// Rewrites expressions over characters into expressions over classes.
pub(super) struct Speller {
    /// Each set of characters that occurs, with its classes.
    sets: IndexMap<Set, ClassUnicode, FxBuildHasher>,
}

/// The character that stands for `class` in a rewritten expression.
pub(super) fn letter(class: usize) -> char {
    char::from_u32(class as u32).unwrap_or_default()
}

/// The classes for `expressions`, unless there are too many.
pub(super) fn partition<'a>(
    expressions: impl Iterator<Item = &'a Hir>,
) -> Option<(Alphabet, Speller)> {
    let mut sets = IndexMap::default();
    let mut pending: Vec<&Hir> = expressions.collect();
    while let Some(expression) = pending.pop() {
        pending.extend(expression.kind().subs());
        sets.extend(sets_of(expression).into_iter().map(|set| (set, ClassUnicode::empty())));
    }
    // Between two neighbouring edges lies a run of characters that no set tells apart.
    let edges = sets.keys().flatten().flat_map(|&(start, end)| [start, end]);
    let mut starts: Vec<u32> =
        (0..=128).chain(edges).filter(|&at| at <= u32::from(char::MAX)).collect();
    starts.sort_unstable();
    starts.dedup();

    let (classes, members) = classify(&starts, sets.keys())?;
    let count = classes.iter().max().map_or(0, |last| last + 1);
    if count > MAX_CLASSES {
        return None;
    }

    for (spelled, runs) in sets.values_mut().zip(members) {
        let distinct: FxHashSet<usize> = runs.into_iter().map(|run| classes[run]).collect();
        let letters = distinct.into_iter().map(letter);
        *spelled = ClassUnicode::new(letters.map(|letter| ClassUnicodeRange::new(letter, letter)));
    }
    let alphabet = Alphabet {
        ascii: std::array::from_fn(|code| classes[code] as u16),
        run_starts: starts[128..].to_vec(),
        run_classes: classes[128..].iter().map(|&class| class as u16).collect(),
        classes: count,
    };
    Some((alphabet, Speller { sets }))
}

impl Speller {
    /// `expression` with each character replaced by the [`letter`] of its class.
    pub(super) fn spell(&self, expression: &Hir) -> Hir {
        // The parser's limit on nesting bounds this recursion.
        let all = |parts: &[Hir]| parts.iter().map(|part| self.spell(part)).collect();
        match expression.kind() {
            HirKind::Empty | HirKind::Look(_) => Hir::empty(),
            HirKind::Literal(_) | HirKind::Class(_) => {
                let class = |set: Set| Hir::class(Class::Unicode(self.sets[&set].clone()));
                Hir::concat(sets_of(expression).into_iter().map(class).collect())
            }
            HirKind::Repetition(repetition) => {
                let Repetition { min, max, greedy, ref sub } = *repetition;
                Hir::repetition(Repetition { min, max, greedy, sub: Box::new(self.spell(sub)) })
            }
            HirKind::Capture(capture) => self.spell(&capture.sub),
            HirKind::Concat(parts) => Hir::concat(all(parts)),
            HirKind::Alternation(parts) => Hir::alternation(all(parts)),
        }
    }
}

/// The sets that a leaf matches, one after the other.
fn sets_of(expression: &Hir) -> Vec<Set> {
    fn range(first: impl Into<u32>, last: impl Into<u32>) -> (u32, u32) {
        // The surrogates are no characters; they go with the character before them.
        let end = last.into() + 1;
        (first.into(), if end == 0xD800 { 0xE000 } else { end })
    }
    match expression.kind() {
        HirKind::Literal(literal) => {
            String::from_utf8_lossy(&literal.0).chars().map(|it| vec![range(it, it)]).collect()
        }
        HirKind::Class(Class::Unicode(class)) => {
            vec![class.iter().map(|it| range(it.start(), it.end())).collect()]
        }
        HirKind::Class(Class::Bytes(class)) => {
            vec![class.iter().map(|it| range(it.start(), it.end())).collect()]
        }
        _ => Vec::new(),
    }
}

/// The class of each of the runs that begin at `starts`, and the runs of each of `sets`.
///
/// Runs that lie in the same sets are one class. `[a-z]` and `[m]` make three: `m`, the other
/// letters, and all else.
fn classify<'s>(
    starts: &[u32],
    sets: impl Iterator<Item = &'s Set>,
) -> Option<(Vec<usize>, Vec<Vec<usize>>)> {
    let place = |at: u32| starts.partition_point(|&start| start < at);
    let mut classes = vec![0; starts.len()];
    let mut members = Vec::new();
    let (mut last_class, mut work) = (0, 0);
    for set in sets {
        let runs: Vec<usize> = set.iter().flat_map(|&(from, to)| place(from)..place(to)).collect();
        work += runs.len();
        if work > MAX_WORK {
            return None;
        }
        // The part of each class that lies inside the set becomes a new class.
        let mut inside = FxHashMap::default();
        for &run in &runs {
            classes[run] = *inside.entry(classes[run]).or_insert_with(|| {
                last_class += 1;
                last_class
            });
        }
        members.push(runs);
    }
    // A class that a set took whole has left a gap in the numbers.
    let mut numbers = FxHashMap::default();
    for class in &mut classes {
        let next = numbers.len();
        *class = *numbers.entry(*class).or_insert(next);
    }
    Some((classes, members))
}
