//! Recursion over trees of any depth.
//!
//! A recursive function asks `Stack::is_low` on entry, which is one comparison, and moves to a
//! fresh segment with `Stack::grow` when it must.

use std::cell::Cell;

/// What must be left for the calls between two checks, users' helper functions among them.
const RED_ZONE: usize = 256 << 10;
const SEGMENT: usize = 16 << 20;

/// Watches the current thread's stack.
#[derive(Debug)]
#[doc(hidden)]
pub struct Stack {
    limit: Cell<usize>,
    grown: Cell<usize>,
}

#[inline(always)]
fn position() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(&marker).addr()
}

fn limit_here() -> usize {
    // Where the platform cannot tell, the first check fails and moves to a segment of known size.
    stacker::remaining_stack().map_or(usize::MAX, |left| position().saturating_sub(left) + RED_ZONE)
}

impl Default for Stack {
    fn default() -> Self {
        Stack { limit: Cell::new(limit_here()), grown: Cell::new(0) }
    }
}

impl Stack {
    /// Whether the caller should go on through [`Stack::grow`].
    #[inline(always)]
    pub fn is_low(&self) -> bool {
        position() < self.limit.get()
    }

    /// The bytes in the segments now in use.
    pub fn grown(&self) -> usize {
        self.grown.get()
    }

    /// Runs `work` on a fresh segment.
    #[cold]
    #[inline(never)]
    pub fn grow<R>(&self, work: impl FnOnce() -> R) -> R {
        let _restore = Restore { stack: self, limit: self.limit.get() };
        self.grown.set(self.grown.get() + SEGMENT);
        stacker::grow(SEGMENT, || {
            self.limit.set(limit_here());
            work()
        })
    }
}

/// Puts the limit back when a segment is left, by return or by unwinding.
struct Restore<'a> {
    stack: &'a Stack,
    limit: usize,
}

impl Drop for Restore<'_> {
    fn drop(&mut self) {
        self.stack.limit.set(self.limit);
        self.stack.grown.set(self.stack.grown.get() - SEGMENT);
    }
}

/// Runs `work` with room to recurse, for callers that carry no `Stack`.
#[inline]
pub fn deeper<R>(work: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(RED_ZONE, SEGMENT, work)
}

/// A box in a nest of boxes as deep as the tree. Dropping it grows the stack where it must.
///
/// What a visit saves for the next is such a nest, and is dropped whole if that never comes.
#[doc(hidden)]
pub struct DeepBox<T>(Option<Box<T>>);

impl<T> DeepBox<T> {
    /// Boxes `value`.
    #[inline]
    pub fn new(value: T) -> Self {
        DeepBox(Some(Box::new(value)))
    }

    /// The value, which is always there.
    #[inline]
    pub fn take(mut self) -> Option<T> {
        self.0.take().map(|value| *value)
    }
}

impl<T> Drop for DeepBox<T> {
    #[inline]
    fn drop(&mut self) {
        if let Some(value) = self.0.take() {
            deeper(|| drop(value));
        }
    }
}
