//! Stretches of source text.

use std::fmt;
use std::ops::Range;

/// A stretch of text, as byte offsets.
///
/// ```
/// use pleach_framework::Span;
///
/// let whole = Span::new(0, 3).to(Span::new(6, 9));
/// assert!(whole.contains(Span::at(9)));
/// assert_eq!(&"one + two;"[whole.range()], "one + two");
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The offset of the first byte.
    pub start: u32,
    /// The offset after the last byte.
    pub end: u32,
}

impl Span {
    /// The stretch from `start` up to `end`.
    #[inline]
    pub const fn new(start: u32, end: u32) -> Self {
        Span { start, end }
    }

    /// The empty stretch at `offset`.
    #[inline]
    pub const fn at(offset: u32) -> Self {
        Span::new(offset, offset)
    }

    /// The smallest stretch that covers both.
    #[inline]
    pub fn to(self, other: Span) -> Self {
        Span::new(self.start.min(other.start), self.end.max(other.end))
    }

    /// Whether it covers no text.
    #[inline]
    pub const fn is_empty(self) -> bool {
        self.start >= self.end
    }

    /// Whether `other` lies within it, its edges included.
    #[inline]
    pub const fn contains(self, other: Span) -> bool {
        self.start <= other.start && other.end <= self.end
    }

    /// The offsets, to index text with.
    #[inline]
    pub const fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}..{}", self.start, self.end)
    }
}

/// Anything that has a place in the text.
pub trait Spanned {
    /// Where it is.
    fn span(&self) -> Span;
}

impl Spanned for Span {
    #[inline]
    fn span(&self) -> Span {
        *self
    }
}

impl<T: Spanned + ?Sized> Spanned for &T {
    #[inline]
    fn span(&self) -> Span {
        (**self).span()
    }
}
