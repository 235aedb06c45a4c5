//! Which arms are reached, and a value that none matches, in one search over the values.
//!
//! The arms are rows of patterns (Maranget, "Warnings for pattern matching", 2007). The search
//! splits the values by the case of the first column, and goes on with the rows that allow it:
//!
//! ```text
//! (None, _)        None:   (_) (true)      the first matches all that is left
//! (_, true)        Some:   (_, true)       for `false` no row is left, so `(Some(_), false)` is missing
//! ```

use rustc_hash::FxHashMap;

use super::pattern::{Family, Pattern, Shape};
use crate::{Bump, Context, stack};

/// The problem is NP-hard, so the search may handle only so many rows, and more for each arm.
const BASE_WORK: usize = 2_000_000;
const WORK_PER_ARM: usize = 1_000;

pub(super) struct Coverage<'t> {
    /// For each arm, whether any value gets to it and matches.
    pub(super) is_reached: Vec<bool>,
    pub(super) missing: Option<Pattern<'t>>,
}

pub(super) enum Failure {
    /// A pattern is unknown, or two in one place are of different types.
    Faulty,
    TooHard,
}

/// The patterns that a row has left, as a list that rows share.
#[derive(Clone, Copy)]
struct Column<'a, 't> {
    pattern: Pattern<'t>,
    rest: Option<&'a Column<'a, 't>>,
}

#[derive(Clone, Copy)]
struct Row<'a, 't> {
    arm: usize,
    is_guarded: bool,
    columns: Option<&'a Column<'a, 't>>,
    /// How many of the columns are not `Any`.
    tests: usize,
}

/// What the first pattern of a row asks for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key<'t> {
    Case(usize),
    Literal(&'t str),
}

/// The rows by what their first column allows, each without that column and in their order.
#[derive(Default)]
struct Split<'a, 't> {
    family: Option<Family<'t>>,
    branches: Vec<(Key<'t>, Vec<Row<'a, 't>>)>,
    places: FxHashMap<Key<'t>, usize>,
    /// For the values that no row names.
    others: Vec<Row<'a, 't>>,
}

/// A value for each column that no row matches, the last column first.
type Missing<'t> = Option<Vec<Pattern<'t>>>;

struct Search<'a, 't> {
    cx: &'a Context<'t>,
    columns: &'a Bump,
    is_reached: Vec<bool>,
    work_left: usize,
}

impl<'t> Coverage<'t> {
    /// Checks `arms`, each a pattern and whether it has a guard.
    pub(super) fn of(cx: &Context<'t>, arms: &[(Pattern<'t>, bool)]) -> Result<Self, Failure> {
        let columns = Bump::new();
        let work_left = BASE_WORK + WORK_PER_ARM * arms.len();
        let mut search =
            Search { cx, columns: &columns, is_reached: vec![false; arms.len()], work_left };
        let mut rows = Vec::new();
        for (arm, &(pattern, is_guarded)) in arms.iter().enumerate() {
            if is_faulty(pattern) {
                return Err(Failure::Faulty);
            }
            rows.push(
                search.push(
                    Row { arm, is_guarded, columns: None, tests: 0 },
                    [pattern].into_iter(),
                )?,
            );
        }
        let missing = search.explore(rows, 1)?.and_then(|mut values| values.pop());
        Ok(Coverage { is_reached: search.is_reached, missing })
    }
}

fn is_faulty(pattern: Pattern<'_>) -> bool {
    let mut pending = vec![pattern];
    while let Some(pattern) = pending.pop() {
        match pattern.0 {
            Shape::Unknown => return true,
            Shape::Either(parts) | Shape::Case(_, _, parts) => pending.extend(parts),
            Shape::Any | Shape::Literal(_) => {}
        }
    }
    false
}

impl<'t> Split<'_, 't> {
    fn arity(&self, key: Key<'t>) -> usize {
        match (self.family, key) {
            (Some(family), Key::Case(index)) => family.case(index).1,
            _ => 0,
        }
    }

    /// A value that no row names, unless they name all cases.
    fn unnamed(&self, cx: &Context<'t>) -> Option<Pattern<'t>> {
        if let Some(family) = self.family {
            let index = (0..family.len()).find(|&it| !self.places.contains_key(&Key::Case(it)))?;
            let parts = cx.slice(vec![Pattern::ANY; family.case(index).1]);
            return Some(Pattern(Shape::Case(family, index, parts)));
        }
        let example: fn(usize) -> String = match self.branches.first() {
            Some((Key::Literal(text), _)) if text.parse::<i128>().is_ok() => |n| n.to_string(),
            Some((Key::Literal(text), _)) if text.starts_with('"') => {
                |n| format!("{:?}", "*".repeat(n))
            }
            _ => return Some(Pattern::ANY),
        };
        let mut examples = (0..=self.branches.len()).map(example);
        let free = examples.find(|text| !self.places.contains_key(&Key::Literal(text)))?;
        Some(Pattern::literal(cx, free))
    }
}

impl<'a, 't: 'a> Search<'a, 't> {
    /// `row` with `patterns` as further columns in front.
    fn push(
        &mut self,
        mut row: Row<'a, 't>,
        patterns: impl DoubleEndedIterator<Item = Pattern<'t>> + ExactSizeIterator,
    ) -> Result<Row<'a, 't>, Failure> {
        self.work_left = self.work_left.checked_sub(1 + patterns.len()).ok_or(Failure::TooHard)?;
        for pattern in patterns.rev() {
            row.columns = Some(self.columns.alloc(Column { pattern, rest: row.columns }));
            row.tests += usize::from(!matches!(pattern.0, Shape::Any));
        }
        Ok(row)
    }

    /// Marks the arms that values of `width` columns reach, and finds one that reaches none.
    fn explore(
        &mut self,
        mut rows: Vec<Row<'a, 't>>,
        width: usize,
    ) -> Result<Missing<'t>, Failure> {
        // Nothing gets past a row that tests nothing more.
        let last = rows.iter().position(|row| row.tests == 0 && !row.is_guarded);
        rows.truncate(last.map_or(usize::MAX, |last| last + 1));
        if rows.iter().all(|row| row.tests == 0) {
            rows.iter().for_each(|row| self.is_reached[row.arm] = true);
            return Ok(last.is_none().then(|| vec![Pattern::ANY; width]));
        }
        let mut split = self.split(rows)?;
        let mut missing = None;
        if let Some(unnamed) = split.unnamed(self.cx) {
            let others = std::mem::take(&mut split.others);
            missing = stack::deeper(|| self.explore(others, width - 1))?;
            missing.iter_mut().for_each(|values| values.push(unnamed));
        }
        for (key, rows) in std::mem::take(&mut split.branches) {
            let arity = split.arity(key);
            let found = stack::deeper(|| self.explore(rows, width - 1 + arity))?;
            if let (None, Some(mut values)) = (&missing, found) {
                let parts = self.cx.slice(values.drain(width - 1..).rev());
                values.push(Pattern(match (key, split.family) {
                    (Key::Case(index), Some(family)) => Shape::Case(family, index, parts),
                    (Key::Literal(text), _) => Shape::Literal(text),
                    (Key::Case(_), None) => Shape::Any,
                }));
                missing = Some(values);
            }
        }
        Ok(missing)
    }

    fn split(&mut self, mut rows: Vec<Row<'a, 't>>) -> Result<Split<'a, 't>, Failure> {
        let mut split = Split::default();
        rows.reverse();
        while let Some(row) = rows.pop() {
            let Some(&Column { pattern, rest }) = row.columns else { continue };
            let tests = if matches!(pattern.0, Shape::Any) { row.tests } else { row.tests - 1 };
            let row = Row { columns: rest, tests, ..row };
            let (key, parts) = match pattern.0 {
                Shape::Either(alternatives) => {
                    for &alternative in alternatives.iter().rev() {
                        rows.push(self.push(row, [alternative].into_iter())?);
                    }
                    continue;
                }
                Shape::Any | Shape::Unknown => {
                    // It matches in every branch, with a wildcard for each part.
                    for place in 0..split.branches.len() {
                        let (key, _) = split.branches[place];
                        let any = std::iter::repeat_n(Pattern::ANY, split.arity(key));
                        let (_, rows) = &mut split.branches[place];
                        rows.push(self.push(row, any)?);
                    }
                    split.others.push(self.push(row, std::iter::empty())?);
                    continue;
                }
                Shape::Literal(text) if split.family.is_none() => {
                    (Key::Literal(text), [].as_slice())
                }
                Shape::Case(family, index, parts)
                    if split.family.map_or(split.branches.is_empty(), |own| own.is(family)) =>
                {
                    split.family = Some(family);
                    (Key::Case(index), parts)
                }
                Shape::Literal(_) | Shape::Case(..) => return Err(Failure::Faulty),
            };
            let place = *split.places.entry(key).or_insert(split.branches.len());
            // A new branch starts with the wildcards that came before its first row.
            if place == split.branches.len() {
                let any = std::iter::repeat_n(Pattern::ANY, parts.len());
                let earlier = split.others.iter().map(|&row| self.push(row, any.clone()));
                split.branches.push((key, earlier.collect::<Result<_, _>>()?));
            }
            let (_, own) = &mut split.branches[place];
            own.push(self.push(row, parts.iter().copied())?);
        }
        Ok(split)
    }
}
