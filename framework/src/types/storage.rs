//! How much memory values take, and where the parts of a record or a stack frame lie.
//!
//! ```text
//! char a; int b; char c;      0    4    8    12
//!                             a... bbbb c...        12 bytes, aligned to 4
//! ```

use std::num::NonZeroU64;

use super::representation::{Placement, Storage, Traits, TypeData};
use super::{Part, Type};
use crate::{Context, Spanned};

impl Storage {
    /// No bytes, anywhere.
    pub const EMPTY: Storage = Storage::new(0, 1);

    /// `size` bytes at a multiple of `align`, for which 0 means 1.
    #[inline]
    pub const fn new(size: u64, align: u64) -> Self {
        match NonZeroU64::new(align) {
            Some(align) => Storage { size, align },
            None => Storage { size, align: NonZeroU64::MIN },
        }
    }

    /// The number of bytes.
    #[inline]
    pub const fn size(self) -> u64 {
        self.size
    }

    /// What the address is a multiple of.
    #[inline]
    pub const fn align(self) -> u64 {
        self.align.get()
    }

    /// The same bytes, aligned at least to `align`.
    #[inline]
    #[must_use]
    pub fn aligned(self, align: u64) -> Self {
        Storage::new(self.size, self.align().max(align))
    }

    /// With the bytes at its end that let another follow it.
    #[inline]
    #[must_use]
    pub fn padded(self) -> Self {
        let size = self.size.checked_next_multiple_of(self.align()).unwrap_or(u64::MAX);
        Storage { size, ..self }
    }

    /// That of an array of `count` of these.
    #[must_use]
    pub fn times(self, count: u64) -> Self {
        Storage { size: self.padded().size.saturating_mul(count), ..self }
    }

    /// Puts `next` after it, as in a record. Gives the offset of `next`, and the whole.
    #[inline]
    pub fn then(self, next: Storage) -> (u64, Storage) {
        let offset = Storage { align: next.align, ..self }.padded().size;
        (offset, Storage { size: offset.saturating_add(next.size), ..self.overlaid(next) })
    }

    /// Room for either of the two, as in a union.
    #[inline]
    #[must_use]
    pub fn overlaid(self, other: Storage) -> Self {
        Storage { size: self.size.max(other.size), align: self.align.max(other.align) }
    }
}

impl Default for Storage {
    fn default() -> Self {
        Storage::EMPTY
    }
}

/// Memory that is handed out and taken back as a stack is, such as the frame of a procedure.
///
/// ```
/// use pleach_framework::types::{Area, Storage};
///
/// let (_, frame) = Area::default().reserve(Storage::new(8, 8));
/// let (_, frame) = frame.reserve(Storage::new(8, 8));
/// assert_eq!(frame.extent().size(), 16);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Area {
    in_use: u64,
    most: Storage,
}

impl Area {
    /// Hands out `storage`. Gives its offset, and the area afterwards.
    #[inline]
    pub fn reserve(self, storage: Storage) -> (u64, Area) {
        let (offset, whole) = Storage::new(self.in_use, 1).then(storage);
        (offset, Area { in_use: whole.size, most: self.most.overlaid(whole) })
    }

    /// Takes back what has been handed out since it was `earlier`.
    #[inline]
    #[must_use]
    pub fn back_to(self, earlier: Area) -> Area {
        Area { in_use: earlier.in_use, ..self }
    }

    /// What is enough for all that it has held.
    pub fn extent(self) -> Storage {
        self.most.padded()
    }
}

impl Part<'_> {
    /// The same part, `offset` bytes into its record. An offset is less than 2⁴⁸.
    #[must_use]
    pub fn at_offset(self, offset: u64) -> Self {
        let offset = offset.min(u64::MAX >> 16);
        Part { placement: Placement(offset << 16 | self.placement.0 & 0xffff), ..self }
    }

    /// The same part as a bit-field, of `width` bits from the `first` at its offset.
    #[must_use]
    pub fn in_bits(self, first: u8, width: u8) -> Self {
        let bits = u64::from(first) << 8 | u64::from(width);
        Part { placement: Placement(self.placement.0 & !0xffff | bits), ..self }
    }

    /// What it was [put at](Part::at_offset), or 0.
    #[inline]
    pub fn offset(self) -> u64 {
        self.placement.0 >> 16
    }

    /// Its first bit and its width, if it is a bit-field that has any.
    #[inline]
    pub fn bits(self) -> Option<(u8, u8)> {
        let [width, first, ..] = self.placement.0.to_le_bytes();
        (width > 0).then_some((first, width))
    }
}

impl<'t> Type<'t> {
    /// The same type, whose values take `storage`.
    #[must_use]
    pub fn stored_in(self, cx: &Context<'t>, storage: Storage) -> Self {
        let traits = cx.alloc(Traits { storage: Some(storage), ..*self.0.traits });
        Type(cx.alloc(TypeData { traits, ..*self.0 }))
    }

    /// What its values take, if that has been said.
    #[inline]
    pub fn storage(self) -> Option<Storage> {
        self.0.traits.storage.or_else(|| Some(self.0.constructed?.body.completion()?.0))
    }

    /// As [`Type::storage`], but nothing if it is [completed](super::Forward) only after `place`.
    #[inline]
    pub fn storage_at(self, place: impl Spanned) -> Option<Storage> {
        self.0.traits.storage.or_else(|| {
            let (storage, since) = self.0.constructed?.body.completion()?;
            (since <= place.span().end).then_some(storage)
        })
    }
}
