//! The values that `constituents` finds, joined in constant time on their way up the tree.

use crate::Context;
use crate::output::Doc;

/// A sequence with constant-time concatenation.
pub struct Gathered<'t, T>(Rope<'t, T>);

enum Rope<'t, T> {
    Empty,
    /// One value, so many times in a row.
    Same(&'t T, u32),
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

impl<'t, T: Copy> Gathered<'t, Option<T>> {
    /// One value that is often absent. A run of absent ones takes no memory.
    #[inline]
    pub fn optional(cx: &Context<'t>, value: Option<T>) -> Self {
        Gathered::one(if value.is_some() { cx.alloc(value) } else { &None })
    }
}

impl<'t> Gathered<'t, Doc<'t>> {
    /// One document. A run of empty ones takes no memory.
    #[inline]
    pub fn document(cx: &Context<'t>, doc: Doc<'t>) -> Self {
        Gathered::one(if doc.is_empty() { &Doc::EMPTY } else { cx.alloc(doc) })
    }
}

impl<'t, T> Gathered<'t, T> {
    /// No value.
    #[inline]
    pub fn empty() -> Self {
        Gathered(Rope::Empty)
    }

    /// One value.
    #[inline]
    pub fn one(value: &'t T) -> Self {
        Gathered(Rope::Same(value, 1))
    }

    /// These values, then those of `next`.
    #[inline]
    pub fn then(self, cx: &Context<'t>, next: Self) -> Self {
        match (self.0, next.0) {
            (Rope::Empty, _) => next,
            (_, Rope::Empty) => self,
            (Rope::Same(value, count), Rope::Same(other, more))
                if std::ptr::eq(value, other) && more <= u32::MAX - count =>
            {
                Gathered(Rope::Same(value, count + more))
            }
            _ => Gathered(Rope::Two(cx.alloc([self, next]))),
        }
    }

    /// The values, in order.
    pub fn values(self) -> std::vec::IntoIter<T>
    where
        T: Clone,
    {
        let mut values = Vec::with_capacity(match self.0 {
            Rope::Empty => 0,
            Rope::Same(_, count) => count as usize,
            // The vector may be kept for long, so it starts as a small block.
            Rope::Two(_) => (192 / size_of::<T>().max(1)).clamp(2, 12),
        });
        // A list leans to the left, so a walk from the right seldom has to come back.
        let mut pending = Vec::new();
        let mut current = Some(self);
        while let Some(Gathered(rope)) = current.take().or_else(|| pending.pop()) {
            match rope {
                Rope::Empty => {}
                Rope::Same(value, count) => (0..count).for_each(|_| values.push(value.clone())),
                Rope::Two(&[first, Gathered(Rope::Same(value, 1))]) => {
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
            Rope::Same(value, 1) => value,
            _ => unreachable!("`constituent` was checked to find exactly one node"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_way_of_joining_keeps_the_values_and_their_order() {
        let mut rng = fastrand::Rng::with_seed(crate::seeds::one(1));
        Context::with_text("", |cx| {
            let mut all = vec![(Gathered::empty(), Vec::new())];
            for _ in 0..300 {
                let value = (rng.u8(..3) == 0).then(|| rng.u8(..));
                all.push((Gathered::optional(cx, value), vec![value]));
                let [first, second] = [(); 2].map(|()| rng.choice(&all).unwrap());
                let (joined, values) =
                    (first.0.then(cx, second.0), [&first.1[..], &second.1].concat());
                assert_eq!(Vec::from_iter(joined.values()), values);
                all.push((joined, values));
            }
        });
    }
}
