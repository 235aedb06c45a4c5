//! One arena for the nodes of every type that has nothing to drop.
//!
//! A node lies next to its children, and a parser writes to one place however many types it makes.
//! Each type also costs rustc one small function here, where a typed arena costs it dozens.

#![allow(unsafe_code, reason = "it puts values into raw memory; docs/performance.md has the gain")]

use std::alloc::Layout;
use std::cell::{Cell, RefCell};
use std::mem::MaybeUninit;
use std::ptr;

use super::PIECE;

/// The unit in which memory is taken. It is as aligned as nearly every node.
type Word = MaybeUninit<u64>;
const WORD: usize = size_of::<Word>();

/// Keeps values of any type until it is dropped. It never drops the values themselves.
#[derive(Debug)]
pub struct Pool {
    /// The unused part of the current piece: where it starts, and how many words it has.
    next: Cell<*mut Word>,
    room: Cell<usize>,
    /// Each is empty, and lends its capacity.
    pieces: RefCell<Vec<Vec<Word>>>,
}

// SAFETY: the pointer leads only into the pieces, which it owns, and no value in them is used
// once the pool is no longer borrowed.
unsafe impl Send for Pool {}

impl Default for Pool {
    fn default() -> Self {
        Pool::EMPTY
    }
}

impl Pool {
    /// A pool that has taken no memory yet.
    #[allow(clippy::declare_interior_mutable_const, reason = "each use is meant to be a new one")]
    pub const EMPTY: Pool = Pool {
        next: Cell::new(ptr::dangling_mut()),
        room: Cell::new(0),
        pieces: RefCell::new(Vec::new()),
    };

    /// Keeps `value`.
    #[inline]
    pub fn alloc<T>(&self, value: T) -> &T {
        let place = self.reserve(const { Layout::new::<T>() }) as *mut MaybeUninit<T>;
        // SAFETY: the place fits a `T`, belongs to no other value, and lasts as long as the pool.
        unsafe { (*place).write(value) }
    }

    /// Keeps `values`, side by side.
    #[inline]
    pub fn alloc_extend<T>(&self, values: impl IntoIterator<Item = T>) -> &[T] {
        let (element, values) = (const { Layout::new::<T>() }, values.into_iter());
        let (mut count, mut capacity) = (0, values.size_hint().0);
        let mut first = self.reserve_array(element, capacity) as *mut T;
        for value in values {
            if count == capacity {
                capacity = 2 * capacity + 1;
                let larger = self.reserve_array(element, capacity) as *mut T;
                // SAFETY: both places hold `count` values, and the old one is not used again.
                unsafe { ptr::copy_nonoverlapping(first, larger, count) };
                first = larger;
            }
            // SAFETY: the place holds `capacity` values, which are more than `count`.
            unsafe { first.add(count).write(value) };
            count += 1;
        }
        // SAFETY: so many have been written, and they last as long as the pool.
        unsafe { std::slice::from_raw_parts(first, count) }
    }

    #[inline]
    fn reserve_array(&self, element: Layout, count: usize) -> *mut u8 {
        let size = element.size().saturating_mul(count);
        self.reserve(Layout::from_size_align(size, element.align()).expect("a list fits in memory"))
    }

    /// A place for `layout` that no other call returns.
    #[inline]
    fn reserve(&self, layout: Layout) -> *mut u8 {
        let (words, next) = (layout.size().div_ceil(WORD), self.next.get());
        if layout.align() > align_of::<Word>() || words > self.room.get() {
            return self.reserve_slowly(layout);
        }
        self.next.set(next.wrapping_add(words));
        self.room.set(self.room.get() - words);
        next.cast()
    }

    #[cold]
    #[inline(never)]
    fn reserve_slowly(&self, layout: Layout) -> *mut u8 {
        if layout.align() > align_of::<Word>() {
            let padded = Layout::from_size_align(layout.size() + layout.align(), 1);
            let place = self.reserve(padded.expect("a value fits in memory"));
            return place.map_addr(|address| address.next_multiple_of(layout.align()));
        }
        let mut pieces = self.pieces.borrow_mut();
        let words = layout.size().div_ceil(WORD);
        let usual = (PIECE >> 4_usize.saturating_sub(pieces.len())) / WORD;
        // A long list has a piece to itself, and the current one is filled further.
        let is_long = words > usual / 8;
        let mut piece = Vec::<Word>::with_capacity(if is_long { words } else { usual });
        let first = piece.as_mut_ptr();
        pieces.push(piece);
        if !is_long {
            self.next.set(first.wrapping_add(words));
            self.room.set(usual - words);
        }
        first.cast()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_of_every_size_and_alignment_stay_as_they_were() {
        let mut rng = fastrand::Rng::with_seed(crate::seeds::one(1));
        let pool = Pool::default();
        let (mut bytes, mut wide, mut lists) = (Vec::new(), Vec::new(), Vec::new());
        assert!(pool.alloc_extend([0_u128; 0]).is_empty());
        for _ in 0..2_000 {
            let (byte, number) = (rng.u8(..), rng.u128(..));
            bytes.push((pool.alloc(byte), byte));
            wide.push((pool.alloc(number), number));
            let length = if rng.u8(..) == 0 { 20_000 } else { rng.u32(..20) };
            // A filter hides the length, so the list has to move as it grows.
            let kept = if rng.bool() {
                pool.alloc_extend(0..length)
            } else {
                pool.alloc_extend((0..length).filter(|_| *pool.alloc(true)))
            };
            lists.push((kept, length));
        }
        assert!(bytes.iter().all(|&(kept, byte)| *kept == byte));
        assert!(wide.iter().all(|&(kept, it)| *kept == it && ptr::from_ref(kept).is_aligned()));
        assert!(lists.iter().all(|&(kept, length)| kept.iter().copied().eq(0..length)));
    }
}
