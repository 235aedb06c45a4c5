//! From a type back to the place in the tree that made it.

use std::cell::RefCell;
use std::fmt;

use bumpalo::collections::Vec as BumpVec;

use super::Type;
use crate::Context;

/// A table from constructed types to an `R`, such as the scope of their members.
///
/// Attach a type where it is made and pass on the result: whoever holds the type then finds its
/// entry, in whatever order the attributes are evaluated.
///
/// ```
/// # use pleach_framework::prelude::*;
/// # Context::with_text("", |cx| {
/// const RECORD: Constructor = Constructor::distinct("record");
/// let origins = Origins::new(cx);
/// let point = origins.attach(RECORD.of(cx, Type::NONE), "the scope of its fields");
/// assert_eq!(origins.get(point), Some("the scope of its fields"));
/// # });
/// ```
pub struct Origins<'t, R>(&'t Table<'t, R>);

struct Table<'t, R> {
    /// By serial number. Types of different evaluations may share one, so each has a list.
    lists: RefCell<BumpVec<'t, Option<&'t Attached<'t, R>>>>,
    /// Knows the origins of the types that other files have made.
    elsewhere: Option<&'t dyn Fn(Type<'t>) -> Option<R>>,
}

struct Attached<'t, R> {
    id: u64,
    origin: R,
    earlier: Option<&'t Attached<'t, R>>,
}

impl<'t, R: Copy> Origins<'t, R> {
    /// An empty table.
    pub fn new(cx: &Context<'t>) -> Self {
        Origins::with_fallback(cx, None)
    }

    pub(super) fn with_fallback(
        cx: &Context<'t>,
        elsewhere: Option<&'t dyn Fn(Type<'t>) -> Option<R>>,
    ) -> Self {
        let lists = RefCell::new(BumpVec::new_in(cx.bump()));
        Origins(cx.bump().alloc(Table { lists, elsewhere }))
    }

    /// Records the origin of the newly constructed `ty`, and gives `ty` back.
    #[must_use]
    pub fn attach(self, ty: Type<'t>, origin: R) -> Type<'t> {
        if let Some(serial) = ty.serial() {
            let mut lists = self.0.lists.borrow_mut();
            let length = lists.len().max(serial + 1);
            lists.resize(length, None);
            let attached = Attached { id: ty.0.id, origin, earlier: lists[serial] };
            lists[serial] = Some(lists.bump().alloc(attached));
        }
        ty
    }

    /// The origin of `ty`, under any of its names.
    pub fn get(self, ty: Type<'t>) -> Option<R> {
        let latest = self.0.lists.borrow().get(ty.serial()?).copied().flatten();
        let mut list = std::iter::successors(latest, |attached| attached.earlier);
        let own = list.find(|attached| attached.id == ty.0.id).map(|attached| attached.origin);
        own.or_else(|| (self.0.elsewhere?)(ty))
    }
}

impl<R> Clone for Origins<'_, R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R> Copy for Origins<'_, R> {}

impl<R> fmt::Debug for Origins<'_, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Origins")
    }
}
