//! Tokens of a scannerless parser: a DFA run where the grammar asks for it.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::id::ExprId;

/// A DFA over bytes. State 0 is dead and state 1 is the start.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pattern {
    /// For each byte, its column in `next`.
    pub columns: Cow<'static, [u8]>,
    /// For each state, a row of the states that follow.
    pub next: Cow<'static, [u16]>,
    /// For each state, whether a match ends there.
    pub accepts: Cow<'static, [bool]>,
}

/// A long run remembers its outcome at every multiple of this offset.
const MILESTONE: usize = 128;

/// Where the longest match ends from a state at an offset. It keeps repeated attempts linear
/// (Reps, "Maximal-munch tokenization in linear time", TOPLAS 1998).
#[derive(Default)]
pub(super) struct Runs {
    ends: FxHashMap<(ExprId, u16, usize), Option<usize>>,
    passed: Vec<(u16, usize)>,
}

impl Pattern {
    /// Whether it matches all of `text`.
    pub fn matches(&self, text: &str) -> bool {
        self.longest(0, text.as_bytes(), 0, &mut Runs::default()) == Some(text.len())
    }

    /// The end of the longest match at `start`.
    pub(super) fn longest(
        &self,
        id: ExprId,
        text: &[u8],
        start: usize,
        runs: &mut Runs,
    ) -> Option<usize> {
        let (columns, next, accepts) = (&*self.columns, &*self.next, &*self.accepts);
        let width = next.len() / accepts.len();
        let (mut state, mut at, mut end) = (1u16, start, None);
        while state != 0 {
            if at % MILESTONE == 0 && at - start >= MILESTONE {
                if let Some(&known) = runs.ends.get(&(id, state, at)) {
                    end = known.or(end);
                    break;
                }
                runs.passed.push((state, at));
            }
            if accepts[usize::from(state)] {
                end = Some(at);
            }
            let Some(&byte) = text.get(at) else { break };
            state = next[usize::from(state) * width + usize::from(columns[usize::from(byte)])];
            at += 1;
        }
        for (state, at) in runs.passed.drain(..) {
            runs.ends.insert((id, state, at), end.filter(|&end| end >= at));
        }
        end
    }
}
