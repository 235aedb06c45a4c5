//! Evaluation on demand, with cycles.
//!
//! Circular attributes are iterated as in Magnusson and Hedin, "Circular reference attributed
//! grammars" (2007). The strongly connected components are found on the way, as in Tarjan (1972),
//! so that each settles before anything outside it reads its values.

mod kept;

use std::cell::{Cell, RefCell};

pub use kept::Progress;
use rustc_hash::FxHashMap;

use super::give_up;
use crate::stack::Stack;
use crate::{Context, Diagnostic, Span, Spanned};

/// The value is to be computed. A circular attribute keeps its approximation.
const STALE: u32 = 0;
/// No unsettled value was read, so the value is final.
const SETTLED: u32 = u32::MAX;
/// A monotone component of n instances over a shallow lattice settles in about n rounds.
const SPARE_ROUNDS: usize = 100;
const SMALL_COMPONENT_ROUNDS: usize = 10_000;
const SMALL_COMPONENT_WORK: usize = 2_000_000;

/// Every node has several, so it is kept small.
#[derive(Default)]
struct Status {
    /// While it is being computed: one more than the cycle breakers that were active at its start.
    busy: Cell<u32>,
    /// [`STALE`], [`SETTLED`], or else the value is provisional, good for the current round, and this
    /// is the earliest unsettled instance that it depends on, by its place among those, from 1.
    low: Cell<u32>,
}

/// One attribute instance.
pub struct Memo<'t, T> {
    value: Cell<Option<&'t T>>,
    status: Status,
}

impl<T> Default for Memo<'_, T> {
    fn default() -> Self {
        Memo { value: Cell::new(None), status: Status::default() }
    }
}

impl<'t, T> Memo<'t, T> {
    /// Gives it its final value, before anything has asked for that.
    #[doc(hidden)]
    pub fn settle(&self, value: &'t T) {
        self.value.set(Some(value));
        self.status.low.set(SETTLED);
    }

    #[inline]
    fn settled(&self) -> Option<&'t T> {
        self.value.get().filter(|_| self.status.low.get() == SETTLED)
    }
}

/// Computes an attribute instance and keeps its value.
type Compute<'a, 't, T> = &'a dyn Fn() -> &'t T;

/// The state of evaluation on demand.
pub struct Demand<'t> {
    cx: &'t Context<'t>,
    stack: &'t Stack,
    /// The instances being computed that have an answer when they meet themselves.
    breakers: Cell<u32>,
    /// The earliest unsettled instance that the running computation has read.
    low: Cell<u32>,
    changed: Cell<bool>,
    provisional: RefCell<Vec<&'t Status>>,
    /// For each kept instance that has met itself, how many breakers were active the last time.
    rounds: RefCell<FxHashMap<usize, u32>>,
}

impl<'t> Demand<'t> {
    /// Starts with nothing being computed.
    pub fn new(cx: &'t Context<'t>, stack: &'t Stack) -> Self {
        Demand {
            cx,
            stack,
            breakers: Cell::new(0),
            low: Cell::new(SETTLED),
            changed: Cell::new(false),
            provisional: RefCell::default(),
            rounds: RefCell::default(),
        }
    }

    /// The value of the attribute `name` at `node`, which must not depend on itself.
    #[inline]
    pub fn plain<T>(
        &self,
        memo: &'t Memo<'t, T>,
        name: &str,
        node: &dyn Spanned,
        compute: Compute<'_, 't, T>,
    ) -> &'t T {
        memo.settled().unwrap_or_else(|| self.compute_plain(memo, name, node, compute))
    }

    #[inline(never)]
    fn compute_plain<T>(
        &self,
        memo: &'t Memo<'t, T>,
        name: &str,
        node: &dyn Spanned,
        compute: Compute<'_, 't, T>,
    ) -> &'t T {
        if let Some(value) = self.read_provisional(memo) {
            return value;
        }
        // With a breaker entered since, going round again will end there.
        let mark = self.breakers.get() + 1;
        let busy = memo.status.busy.replace(mark);
        if busy == mark {
            give_up_on_cycle(name, node.span());
        }
        let (value, low) = self.track(node, compute);
        memo.status.busy.set(busy);
        self.remember(memo, value, low)
    }

    /// A value that only one computation asks for, once, so that it needs no memo.
    #[inline]
    pub fn once<T>(&self, node: &dyn Spanned, compute: Compute<'_, 't, T>) -> &'t T {
        if self.stack.is_low() {
            super::deeper(self.cx, self.stack, node.span(), compute)
        } else {
            compute()
        }
    }

    /// A value that is the same at every node, so that they share `memo`. `compute` asks the parent.
    #[inline]
    pub fn uniform<T>(
        &self,
        memo: &'t Memo<'t, T>,
        node: &dyn Spanned,
        compute: Compute<'_, 't, T>,
    ) -> &'t T {
        // A cycle passes through the attribute that provides the value, and is found there.
        self.known(memo).unwrap_or_else(|| {
            let (value, low) = self.track(node, compute);
            self.remember(memo, value, low)
        })
    }

    /// The value of an attribute that takes the value of `fallback` if it depends on itself.
    pub fn with_fallback<T>(
        &self,
        memo: &'t Memo<'t, T>,
        name: &str,
        node: &dyn Spanned,
        fallback: Compute<'_, 't, T>,
        compute: Compute<'_, 't, T>,
    ) -> &'t T {
        const COMPUTING: u32 = 1;
        const FALLING_BACK: u32 = 2;
        if let Some(value) = self.known(memo) {
            return value;
        }
        let busy = memo.status.busy.get();
        if busy == FALLING_BACK {
            give_up_on_cycle(name, node.span());
        }
        memo.status.busy.set(busy + 1);
        self.breakers.set(self.breakers.get() + 1);
        let (value, low) = self.track(node, if busy == COMPUTING { fallback } else { compute });
        self.breakers.set(self.breakers.get() - 1);
        memo.status.busy.set(busy);
        self.remember(memo, value, low)
    }

    /// The least fixpoint above `start` of an attribute that may depend on itself.
    pub fn circular<T: PartialEq>(
        &self,
        memo: &'t Memo<'t, T>,
        name: &str,
        node: &dyn Spanned,
        start: Compute<'_, 't, T>,
        compute: Compute<'_, 't, T>,
    ) -> &'t T {
        if let Some(value) = self.known(memo) {
            return value;
        }
        let mut value = memo.value.get().unwrap_or_else(start);
        let first_member = self.provisional.borrow().len();
        let entered = first_member as u32 + 1;
        let changed_before = self.changed.get();
        self.breakers.set(self.breakers.get() + 1);
        let mut rounds = 0;
        let low = loop {
            memo.value.set(Some(value));
            self.make_provisional(&memo.status, entered);
            self.changed.set(false);
            let (next, low) = self.track(node, compute);
            let changed = self.changed.get() || next != value;
            value = next;
            memo.value.set(Some(value));
            if low < entered {
                // It belongs to the component of an earlier instance, which does the iterating.
                memo.status.low.set(low);
                self.changed.set(changed_before || changed);
                break low;
            }
            if low == SETTLED || !changed {
                self.release(first_member, SETTLED);
                self.changed.set(changed_before);
                break SETTLED;
            }
            rounds += 1;
            let members = self.release(first_member, STALE);
            let spent = rounds > SMALL_COMPONENT_ROUNDS || rounds * members > SMALL_COMPONENT_WORK;
            if spent && rounds > members + SPARE_ROUNDS {
                give_up_on_divergence(name, node.span(), rounds);
            }
        };
        self.breakers.set(self.breakers.get() - 1);
        self.depend_on(low);
        value
    }

    /// Runs `compute`, and tells the earliest unsettled instance that it read.
    fn track<T>(&self, node: &dyn Spanned, compute: Compute<'_, 't, T>) -> (&'t T, u32) {
        let outer = self.low.replace(SETTLED);
        let value = self.once(node, compute);
        (value, self.low.replace(outer))
    }

    /// Stores `value`, unless a pass round a cycle has stored one already.
    fn remember<T>(&self, memo: &'t Memo<'t, T>, value: &'t T, low: u32) -> &'t T {
        self.depend_on(low);
        if let Some(earlier) = self.known(memo) {
            return earlier;
        }
        memo.value.set(Some(value));
        if low == SETTLED {
            memo.status.low.set(SETTLED);
        } else {
            self.make_provisional(&memo.status, low);
        }
        value
    }

    /// The value of `memo`, if it is final or good for the current round.
    #[inline]
    fn known<T>(&self, memo: &Memo<'t, T>) -> Option<&'t T> {
        memo.settled().or_else(|| self.read_provisional(memo))
    }

    fn read_provisional<T>(&self, memo: &Memo<'t, T>) -> Option<&'t T> {
        let value =
            memo.value.get().filter(|_| !matches!(memo.status.low.get(), STALE | SETTLED))?;
        self.depend_on(memo.status.low.get());
        Some(value)
    }

    fn depend_on(&self, low: u32) {
        self.low.set(self.low.get().min(low));
    }

    fn make_provisional(&self, status: &'t Status, low: u32) {
        status.low.set(low);
        self.provisional.borrow_mut().push(status);
    }

    /// Ends a round for the members of a component, which become [`STALE`] or [`SETTLED`],
    /// and counts them.
    fn release(&self, first_member: usize, state: u32) -> usize {
        let mut provisional = self.provisional.borrow_mut();
        provisional.drain(first_member..).map(|status| status.low.set(state)).count()
    }
}

fn give_up_on_cycle(name: &str, at: Span) -> ! {
    give_up(
        Diagnostic::error(at, "this depends on itself")
            .code("cycle")
            .caption(format!("its `{name}` is needed to compute its `{name}`")),
    )
}

fn give_up_on_divergence(name: &str, at: Span, rounds: usize) -> ! {
    give_up(
        Diagnostic::error(at, format!("the `{name}` of this does not settle"))
            .code("cycle")
            .note(format!("it was still changing after {rounds} rounds, which is the limit")),
    )
}
