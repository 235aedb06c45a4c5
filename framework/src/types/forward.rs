//! Types that are declared before their parts, as a `struct` of C may be.

use std::cell::Cell;
use std::fmt;

use super::representation::Body;
use super::{Constructor, Part, Storage, Type};
use crate::{Context, Spanned};

/// A type whose parts come later in the text, and the means to give it them.
///
/// Until then it has no parts and no storage. [`Type::storage_at`] goes by places in the text, so
/// its answer does not depend on the order of evaluation, provided that what follows the
/// completion also waits for it. Let the chain of names do so: `env = env after self.completed;`.
#[derive(Clone, Copy)]
pub struct Forward<'t> {
    ty: Type<'t>,
    body: &'t Awaited<'t>,
}

#[derive(Default)]
struct Awaited<'t> {
    parts: Cell<&'t [Part<'t>]>,
    completion: Cell<Option<(Storage, u32)>>,
    class: Cell<u64>,
}

impl Body for Awaited<'_> {
    fn parts(&self) -> &[Part<'_>] {
        self.parts.get()
    }

    fn is_known(&self) -> bool {
        true
    }

    fn class(&self) -> &Cell<u64> {
        &self.class
    }

    fn completion(&self) -> Option<(Storage, u32)> {
        self.completion.get()
    }
}

impl Constructor {
    /// A type that messages call `name`, or spell out if that is empty, and that is not complete.
    pub fn forward<'t>(self, cx: &Context<'t>, name: impl fmt::Display) -> Forward<'t> {
        let body = &*cx.bump().alloc(Awaited::default());
        Forward { ty: self.with_body(cx, None, None, body).named(cx, name), body }
    }
}

impl<'t> Forward<'t> {
    /// The type, which is the same before and after.
    pub fn ty(self) -> Type<'t> {
        self.ty
    }

    /// Gives the type its `parts` and its `storage`, from the end of `place` on.
    ///
    /// If it has them already it keeps them, and the answer is `false`.
    pub fn complete(self, place: impl Spanned, parts: &'t [Part<'t>], storage: Storage) -> bool {
        let is_first = self.body.completion.get().is_none();
        if is_first {
            self.body.parts.set(parts);
            self.body.completion.set(Some((storage, place.span().end)));
        }
        is_first
    }
}

impl fmt::Debug for Forward<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.ty.fmt(f)
    }
}
