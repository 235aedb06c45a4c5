//! The values that `constituents` finds, joined in constant time on their way up the tree.

use crate::Context;

/// A sequence with constant-time concatenation.
pub struct Gathered<'t, T>(Rope<'t, T>);

enum Rope<'t, T> {
    Empty,
    One(&'t T),
    Two(&'t [Gathered<'t, T>; 2]),
}

impl<T> Clone for Rope<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Rope<'_, T> {}

impl<T> Clone for Gathered<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Gathered<'_, T> {}

impl<'t, T> Gathered<'t, T> {
    /// No value.
    #[inline]
    pub fn empty() -> Self {
        Gathered(Rope::Empty)
    }

    /// One value.
    #[inline]
    pub fn one(value: &'t T) -> Self {
        Gathered(Rope::One(value))
    }

    /// These values, then those of `next`.
    #[inline]
    pub fn then(self, cx: &Context<'t>, next: Self) -> Self {
        match (self.0, next.0) {
            (Rope::Empty, _) => next,
            (_, Rope::Empty) => self,
            _ => Gathered(Rope::Two(cx.alloc([self, next]))),
        }
    }

    /// The values, in order.
    pub fn values(self) -> std::vec::IntoIter<T>
    where
        T: Clone,
    {
        if let Rope::Empty = self.0 {
            return Vec::new().into_iter();
        }
        // A list leans to the left, so a walk from the right seldom has to come back.
        let mut values = Vec::with_capacity(if let Rope::One(_) = self.0 { 1 } else { 12 });
        let mut pending = Vec::new();
        let mut current = Some(self);
        while let Some(Gathered(rope)) = current.take().or_else(|| pending.pop()) {
            match rope {
                Rope::Empty => {}
                Rope::One(value) => values.push(value.clone()),
                Rope::Two(&[first, Gathered(Rope::One(value))]) => {
                    values.push(value.clone());
                    current = Some(first);
                }
                Rope::Two(&[first, second]) => {
                    pending.push(first);
                    current = Some(second);
                }
            }
        }
        values.reverse();
        values.into_iter()
    }

    /// The value of a sequence that the grammar guarantees to have exactly one.
    pub fn only(self) -> &'t T {
        match self.0 {
            Rope::One(value) => value,
            _ => unreachable!("`constituent` was checked to find exactly one node"),
        }
    }
}
