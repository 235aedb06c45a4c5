//! The linear lists of Eli's `List` module.

use std::cell::Cell;

use crate::Context;

/// A list whose links live as long as the evaluation. The null list is the empty one.
pub struct List<'t, T>(Option<&'t Link<'t, T>>);

struct Link<'t, T> {
    head: T,
    tail: Cell<List<'t, T>>,
}

super::pointer_like!(List<'t, T>);

impl<'t, T: Clone> List<'t, T> {
    /// `head`, and then this list.
    #[inline]
    #[must_use]
    pub fn after(self, cx: &Context<'t>, head: T) -> Self {
        List(Some(cx.bump().alloc(Link { head, tail: Cell::new(self) })))
    }

    /// `elements`, and then this list.
    #[must_use]
    pub fn after_all(self, cx: &Context<'t>, elements: impl IntoIterator<Item = T>) -> Self {
        let elements = Vec::from_iter(elements);
        elements.into_iter().rfold(self, |list, element| list.after(cx, element))
    }

    /// A list of `elements`.
    pub fn of(cx: &Context<'t>, elements: impl IntoIterator<Item = T>) -> Self {
        Self::NULL.after_all(cx, elements)
    }

    /// Its first element.
    #[inline]
    pub fn head(self) -> Option<T> {
        self.0.map(|link| link.head.clone())
    }

    /// All but its first element.
    #[inline]
    #[must_use]
    pub fn tail(self) -> Self {
        self.0.map_or(self, |link| link.tail.get())
    }

    fn links(self) -> impl Iterator<Item = &'t Link<'t, T>> {
        std::iter::successors(self.0, |link| link.tail.get().0)
    }

    /// Its elements.
    pub fn iter(self) -> impl Iterator<Item = T> {
        self.links().map(|link| link.head.clone())
    }

    /// A copy in the opposite order.
    #[must_use]
    pub fn reversed(self, cx: &Context<'t>) -> Self {
        self.iter().fold(Self::NULL, |list, element| list.after(cx, element))
    }

    /// Puts `element` after the first `count` elements, or after all if there are fewer. Unless it
    /// becomes the first, this changes the list itself, and every list that shares those links.
    #[must_use]
    pub fn insert(self, cx: &Context<'t>, count: usize, element: T) -> Self {
        let Some(before) = self.links().take(count).last() else { return self.after(cx, element) };
        before.tail.set(before.tail.get().after(cx, element));
        self
    }

    /// The element at `position`, counting from 1.
    ///
    /// # Panics
    ///
    /// If there is none, where Eli's program ends too.
    #[track_caller]
    pub fn element(self, position: i32) -> T {
        let index = usize::try_from(i64::from(position) - 1).ok();
        match index.and_then(|index| self.links().nth(index)) {
            Some(link) => link.head.clone(),
            None => {
                panic!("a list or stack of {} has no element {position}", self.links().count())
            }
        }
    }
}
