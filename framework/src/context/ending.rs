//! How an evaluation ends early: at a cycle, at a limit, or when a stream fails.
//!
//! The computation that asked for the missing value is the user's Rust, perhaps deep in a closure.
//! It cannot return an error and no value can be made up for it, so its frames must be left behind.
//! Unwinding does that, and drops what they hold. A program that is built with `panic = "abort"`
//! cannot unwind. Its evaluation runs as a coroutine, which suspends itself and is never resumed.

use std::any::Any;
use std::cell::Cell;

use super::Context;
use crate::evaluate::panics;
use crate::stack::Stack;

/// Why an evaluation has ended early: a diagnostic, the end of a stream, or a panic.
pub(crate) type Reason = Box<dyn Any + Send>;

/// What one evaluation knows about ending early.
#[derive(Default)]
pub(crate) struct Ending<'t> {
    /// The evaluator's stack, if it must not unwind.
    abandons: Cell<Option<&'t Stack>>,
    /// The size of a tree that may not be that of the text.
    nodes: Cell<usize>,
}

impl<'t> Context<'t> {
    /// Has the evaluation end early without unwinding, in a program built with `panic = "abort"`.
    #[doc(hidden)]
    pub fn avoid_unwinding(&self, stack: &'t Stack) {
        self.ending.abandons.set(Some(stack));
    }
}

impl Ending<'_> {
    /// Lets the evaluation nest as deeply as a tree of this size can explain.
    pub(crate) fn expect_nodes(&self, count: usize) {
        self.nodes.set(count);
    }

    pub(crate) fn nodes(&self) -> usize {
        self.nodes.get()
    }

    /// Runs `evaluation`, and tells why if it ends early.
    pub(crate) fn catch(&self, evaluation: &mut dyn FnMut()) -> Result<(), Reason> {
        match self.abandons.get() {
            Some(stack) => coroutine::run(stack, evaluation),
            None => panics::catch(evaluation),
        }
    }
}

/// Ends the innermost evaluation. Nothing of its context may be borrowed, since no guard may be dropped.
#[cold]
pub(crate) fn end_early(reason: Reason) -> ! {
    std::panic::resume_unwind(coroutine::suspend(reason))
}

#[cfg(all(unix, any(target_arch = "x86_64", target_arch = "aarch64")))]
#[allow(unsafe_code, reason = "only a switch of stacks can leave frames without unwinding")]
mod coroutine {
    use std::cell::Cell;
    use std::ptr::NonNull;

    use corosensei::stack::DefaultStack;
    use corosensei::{Coroutine, CoroutineResult, Yielder};

    use super::{Reason, Stack};

    /// The coroutine only moves on to a segment that the evaluator watches.
    const STACK_BYTES: usize = 64 << 10;

    thread_local! {
        /// The way out of the innermost evaluation, which may be another file's than the caller's.
        static EXIT: Cell<Option<NonNull<Yielder<(), Reason>>>> = const { Cell::new(None) };
    }

    pub(super) fn run(stack: &Stack, evaluation: &mut dyn FnMut()) -> Result<(), Reason> {
        let Ok(own_stack) = DefaultStack::new(STACK_BYTES) else {
            return super::panics::catch(evaluation);
        };
        let outer_exit = EXIT.get();
        let body = |yielder: &Yielder<(), Reason>, ()| {
            EXIT.set(Some(NonNull::from(yielder)));
            stack.grow(evaluation);
        };
        // SAFETY: the coroutine runs only within this call, so what it borrows outlives its work.
        let mut coroutine = unsafe { Coroutine::with_stack_unchecked(own_stack, body) };
        // An abandoned segment cannot put the limits of the stack back, so this one does.
        let ended = stack.grow(|| coroutine.resume(()));
        EXIT.set(outer_exit);
        match ended {
            CoroutineResult::Return(()) => Ok(()),
            CoroutineResult::Yield(reason) => {
                // Rust forbids freeing frames without dropping what they hold. To leak them is fine.
                std::mem::forget(coroutine);
                Err(reason)
            }
        }
    }

    /// Hands `reason` to [`run`] for good, or gives it back if no coroutine is running.
    pub(super) fn suspend(reason: Reason) -> Reason {
        let Some(exit) = EXIT.get() else { return reason };
        // SAFETY: `EXIT` is set only while its coroutine runs, and this is called on that.
        unsafe { exit.as_ref() }.suspend(reason);
        unreachable!("an abandoned evaluation is not resumed")
    }
}

#[cfg(not(all(unix, any(target_arch = "x86_64", target_arch = "aarch64"))))]
mod coroutine {
    use super::{Reason, Stack};

    pub(super) fn run(_: &Stack, evaluation: &mut dyn FnMut()) -> Result<(), Reason> {
        super::panics::catch(evaluation)
    }

    pub(super) fn suspend(reason: Reason) -> Reason {
        reason
    }
}
