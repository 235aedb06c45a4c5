//! Evaluation on demand where no attribute is circular, so that each value is final at once.
//!
//! A value then lies in a cell of its node, and one byte beside it tells whether it is being
//! computed. A [`Memo`](super::Memo) takes 16 bytes more, and each computation some bookkeeping.

use std::cell::{Cell, OnceCell};

use super::{Demand, give_up_on_cycle};
use crate::Spanned;
use crate::evaluate::deeper;

/// How far an attribute instance has come. It means nothing once the value is there.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Waiting,
    Computing,
    FallingBack,
}

/// The stage of one attribute instance.
pub struct Progress(Cell<Stage>);

impl Progress {
    /// That of `N` instances that nobody has asked for.
    #[inline]
    pub fn waiting<const N: usize>() -> [Progress; N] {
        [const { Progress(Cell::new(Stage::Waiting)) }; N]
    }
}

impl Demand<'_> {
    /// The value in `cell`: that of the attribute `name` at `node`, which must not depend on itself.
    #[inline]
    pub fn kept<'c, T>(
        &self,
        cell: &'c OnceCell<T>,
        progress: &Progress,
        name: &str,
        node: &dyn Spanned,
        compute: &dyn Fn() -> T,
    ) -> &'c T {
        match cell.get() {
            Some(value) => value,
            None => self.fill(cell, progress, name, node, compute),
        }
    }

    #[inline(never)]
    fn fill<'c, T>(
        &self,
        cell: &'c OnceCell<T>,
        progress: &Progress,
        name: &str,
        node: &dyn Spanned,
        compute: &dyn Fn() -> T,
    ) -> &'c T {
        if progress.0.replace(Stage::Computing) == Stage::Computing {
            self.allow_another_round(progress, name, node);
        }
        keep(cell, self.nested(node, compute))
    }

    /// An instance has met itself. That ends the evaluation, unless one with a fallback may lie on
    /// the cycle.
    ///
    /// Such an instance has been entered since this one was. The first time that is not known, so
    /// any will do; an illegal cycle is then found one round later.
    #[cold]
    fn allow_another_round(&self, progress: &Progress, name: &str, node: &dyn Spanned) {
        let (instance, breakers) = (std::ptr::from_ref(progress).addr(), self.breakers.get());
        let before = self.rounds.borrow_mut().insert(instance, breakers).unwrap_or(0);
        if before == breakers {
            give_up_on_cycle(name, node.span());
        }
    }

    /// As [`Demand::kept`], but it takes the value of `fallback` if it depends on itself.
    #[inline]
    pub fn kept_or_else<'c, T>(
        &self,
        cell: &'c OnceCell<T>,
        progress: &Progress,
        name: &str,
        node: &dyn Spanned,
        fallback: &dyn Fn() -> T,
        compute: &dyn Fn() -> T,
    ) -> &'c T {
        if let Some(value) = cell.get() {
            return value;
        }
        let (next, compute) = match progress.0.get() {
            Stage::Waiting => (Stage::Computing, compute),
            Stage::Computing => (Stage::FallingBack, fallback),
            Stage::FallingBack => give_up_on_cycle(name, node.span()),
        };
        progress.0.set(next);
        self.breakers.set(self.breakers.get() + 1);
        let value = self.nested(node, compute);
        self.breakers.set(self.breakers.get() - 1);
        keep(cell, value)
    }

    /// `compute()`, on a fresh stack segment if the present one is used up.
    #[inline]
    pub fn nested<T>(&self, node: &dyn Spanned, compute: &dyn Fn() -> T) -> T {
        if self.stack.is_low() { self.on_fresh_stack(node, compute) } else { compute() }
    }

    #[cold]
    #[inline(never)]
    fn on_fresh_stack<T>(&self, node: &dyn Spanned, compute: &dyn Fn() -> T) -> T {
        let mut value = None;
        self.run_on_fresh_stack(node, &mut || value = Some(compute()));
        value.expect("the computation has run")
    }

    /// This has no type parameter, so that rustc compiles the change of stacks once.
    fn run_on_fresh_stack(&self, node: &dyn Spanned, work: &mut dyn FnMut()) {
        deeper(self.cx, self.stack, node.span(), work);
    }
}

/// Stores `value`, unless a pass round a cycle has stored one already.
#[inline]
fn keep<T>(cell: &OnceCell<T>, value: T) -> &T {
    let _ = cell.set(value);
    cell.get().expect("the cell has just been filled")
}
