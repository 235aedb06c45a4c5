//! The definition table: keys and their properties.

use std::cell::Cell;

use crate::Context;

/// A `DefTableKey`. `P` is a generated struct with a [`Property`] for each one that PDL declares.
pub struct Key<'t, P>(Option<&'t Entry<P>>);

struct Entry<P> {
    properties: P,
    /// Keys differ by address, so even one with no properties must take room.
    _room: u8,
}

super::pointer_like!(Key<'t, P>);

impl<'t, P> Key<'t, P> {
    /// A key that differs from all others.
    #[inline]
    pub fn new(cx: &Context<'t>, properties: P) -> Self {
        Key(Some(cx.bump().alloc(Entry { properties, _room: 0 })))
    }

    /// Its properties; the null key has none.
    #[inline]
    pub fn properties(self) -> Option<&'t P> {
        self.0.map(|entry| &entry.properties)
    }
}

/// One property of one key, which may not have been set.
pub struct Property<T>(Cell<Option<T>>);

impl<T> Default for Property<T> {
    #[inline]
    fn default() -> Self {
        Property(Cell::new(None))
    }
}

impl<T: Clone> Clone for Property<T> {
    fn clone(&self) -> Self {
        Property(Cell::new(self.get()))
    }
}

impl<T: Clone> Property<T> {
    /// Its value, if it has been set.
    #[inline]
    pub fn get(&self) -> Option<T> {
        let value = self.0.take();
        self.0.set(value.clone());
        value
    }

    /// Sets it to `value` and yields that, as C's assignment does.
    #[inline]
    pub fn assign(&self, value: T) -> T {
        self.0.set(Some(value.clone()));
        value
    }

    /// Sets it to what `change` makes of the value it has, if any.
    #[inline]
    pub fn update(&self, change: impl FnOnce(Option<T>) -> T) {
        self.0.set(Some(change(self.get())));
    }
}
