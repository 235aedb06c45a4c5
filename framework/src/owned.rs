//! Keeps an analysis together with the arena and the text that it borrows.
//!
//! An arena borrows from itself, so its type has the lifetime of its own borrow. `self_cell` and its
//! like need an owner without a lifetime, and cannot hold one. This cell works as they do otherwise:
//! the parts lie on the heap, their lifetime is stored as `'static`, and they are shown only to
//! closures that must work for any lifetime, and so cannot smuggle a borrow in or out.

use std::ptr::NonNull;

/// A box that others may point into while it is moved, which `Box` forbids.
pub struct Pinned<T>(NonNull<T>, std::marker::PhantomData<T>);

#[allow(unsafe_code, reason = "safe Rust cannot keep a value beside what it borrows")]
impl<T> Pinned<T> {
    /// Moves `value` to the heap.
    pub fn new(value: T) -> Self {
        Pinned(NonNull::from(Box::leak(Box::new(value))), std::marker::PhantomData)
    }

    /// The value, for any lifetime.
    ///
    /// # Safety
    /// The result must not be used once `self` is dropped.
    pub unsafe fn unbounded<'t>(&self) -> &'t T {
        // SAFETY: the value is valid until `self` is dropped, and is never borrowed mutably.
        unsafe { self.0.as_ref() }
    }

    /// The value.
    pub fn get(&self) -> &T {
        // SAFETY: the result borrows from `self`.
        unsafe { self.unbounded() }
    }
}

#[allow(unsafe_code, reason = "it undoes `Box::leak`")]
impl<T> Drop for Pinned<T> {
    fn drop(&mut self) {
        // SAFETY: the pointer came from a box, and only this frees it.
        drop(unsafe { Box::from_raw(self.0.as_ptr()) });
    }
}

/// Defines the cell `$cell`, for a `$value<'t>` that borrows an `$arena<'t>` and a source.
#[macro_export]
#[doc(hidden)]
macro_rules! owning_cell {
    ($cell:ident, $arena:ident, $value:ident) => {
        // Fields are dropped in their order, so each goes before what it borrows.
        struct $cell {
            value: $crate::owned::Pinned<$value<'static>>,
            arena: $crate::owned::Pinned<$arena<'static>>,
            source: $crate::owned::Pinned<$crate::Source>,
        }

        impl $cell {
            fn new(
                source: $crate::Source,
                make: impl for<'t> ::core::ops::FnOnce(&'t $arena<'t>, &'t $crate::Source) -> $value<'t>,
            ) -> Self {
                // This compiles only if dropping the arena reads nothing that it borrows.
                let _ = || {
                    fn borrow_for_good<'t>(_: &'t $arena<'t>) {}
                    borrow_for_good(&$arena::default());
                };
                let source = $crate::owned::Pinned::new(source);
                let arena = $crate::owned::Pinned::new($arena::default());
                // SAFETY: `make` can put the borrows only into its result and into the arena.
                let borrows = unsafe { (arena.unbounded(), source.unbounded()) };
                let value = $crate::owned::Pinned::new(make(borrows.0, borrows.1));
                $cell { value, arena, source }
            }

            fn with<'a, R>(
                &'a self,
                read: impl for<'t> ::core::ops::FnOnce(&'t $arena<'t>, &'a $value<'t>) -> R,
            ) -> R {
                // SAFETY: `R` cannot name `'t`, so the result borrows for `'a` at most.
                read(unsafe { self.arena.unbounded() }, self.value.get())
            }
        }
    };
}
