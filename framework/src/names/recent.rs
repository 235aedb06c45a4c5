//! The latest answers of a source of definitions whose lookups are costly.
//!
//! A file names the same few things of other files again and again. To find one afresh takes a
//! search in each imported interface, and then its unpacking.

use std::cell::{Cell, OnceCell};

use crate::{Context, Symbol};

const SLOTS: usize = 16;

type Slots<'t, A> = [Cell<Option<(Symbol<'t>, A)>>; SLOTS];

/// An answer of type `A` for each of a few names. It takes no room before the first.
pub(super) struct Recent<'t, A>(OnceCell<&'t Slots<'t, A>>);

impl<'t, A: Copy> Recent<'t, A> {
    pub(super) fn new() -> Self {
        Recent(OnceCell::new())
    }

    pub(super) fn get(&self, name: Symbol<'t>) -> Option<A> {
        let (known, answer) = self.0.get()?[name.id().index() % SLOTS].get()?;
        (known == name).then_some(answer)
    }

    pub(super) fn set(&self, cx: &Context<'t>, name: Symbol<'t>, answer: A) {
        let slots = self.0.get_or_init(|| cx.bump().alloc([const { Cell::new(None) }; SLOTS]));
        slots[name.id().index() % SLOTS].set(Some((name, answer)));
    }
}
