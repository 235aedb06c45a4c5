//! The longest match at one place, in time that is linear over the whole text.
//!
//! A match that reads far and then falls back leaves a note of the states that led nowhere, so
//! that no later match reads that stretch in the same state again: Reps, "Maximal-munch
//! tokenization in linear time", TOPLAS 20(2), 1998. Notes are kept only at checkpoints, which
//! divides their memory, and adds at most the distance between two checkpoints to a match.

use rustc_hash::FxHashSet;

use super::Dfa;
use super::extras::Guard;

/// The distance between checkpoints, in bytes.
const STRIDE: usize = 16;

/// Finds matches in one text, and remembers where they failed.
#[derive(Debug, Default)]
pub(super) struct Matcher {
    /// Offsets, with a state from which nothing is accepted there or later.
    failed: FxHashSet<(u32, u16)>,
    /// The greatest offset in `failed`.
    frontier: usize,
    /// How many notes were left when those behind the scanner were last dropped.
    kept: usize,
    /// The checkpoints that the current match has passed since it last accepted.
    trail: Vec<(u32, u16)>,
}

impl Matcher {
    /// Whether a match from `at` may read text in which an earlier one has failed.
    pub(super) fn has_failed_beyond(&self, at: usize) -> bool {
        at < self.frontier
    }

    /// The rule and the end of the longest match that starts at `from` in `state`.
    pub(super) fn longest(
        &mut self,
        dfa: &Dfa<'_>,
        guards: &[Guard],
        text: &str,
        from: usize,
        mut state: u16,
    ) -> Option<(u16, usize)> {
        if self.failed.len() > 2 * self.kept + 64 {
            self.failed.retain(|&(at, _)| at as usize > from);
            self.failed.shrink_to(2 * self.failed.len());
            self.kept = self.failed.len();
        }
        let mut best = dfa.accept(state).map(|rule| (rule, from));
        let mut at = from;
        for character in text[from..].chars() {
            state = dfa.step(state, character);
            if state == Dfa::DEAD {
                break;
            }
            let width = character.len_utf8();
            at += width;
            if let Some(rule) = dfa.accept(state).and_then(|it| allowed(it, dfa, guards, text, at))
            {
                best = Some((rule, at));
                self.trail.clear();
            } else if at % STRIDE < width {
                let checkpoint = (at as u32, state);
                if at <= self.frontier && self.failed.contains(&checkpoint) {
                    break;
                }
                self.trail.push(checkpoint);
            }
        }
        if let Some(&(last, _)) = self.trail.last() {
            self.frontier = self.frontier.max(last as usize);
            self.failed.extend(self.trail.drain(..));
        }
        best
    }
}

/// `rule`, or the next best one for its text, unless what stands at `end` forbids them all.
///
/// That depends on the state and the offset alone, so the notes of failures stay true.
#[inline]
fn allowed(mut rule: u16, dfa: &Dfa<'_>, guards: &[Guard], text: &str, end: usize) -> Option<u16> {
    while let Ok(place) = guards.binary_search_by_key(&rule, |guard| guard.rule) {
        let Guard { forbidden, otherwise, .. } = guards[place];
        let mut states = text[end..].chars().scan(forbidden, |state, character| {
            *state = dfa.step(*state, character);
            (*state != Dfa::DEAD).then_some(*state)
        });
        if !states.any(|state| dfa.accept(state).is_some()) {
            break;
        }
        rule = otherwise?;
    }
    Some(rule)
}
