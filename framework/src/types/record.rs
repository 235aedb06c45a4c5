//! Laying out the members of a record, bit-fields among them, and finding one by its name.
//!
//! A bit-field takes the next free bits, unless it would then straddle two units of its type:
//!
//! ```text
//! char a; short b:5; short c:5;      bit 0        8        16
//!                                        aaaaaaaa bbbbb... ccccc...  ........
//! ```

use super::{Part, Storage, Type};
use crate::stack;

/// No record is larger, so that its bits can be counted. A larger one gets this size.
const MOST_BYTES: u64 = 1 << 47;

/// A record whose members are being placed, as the ABIs of System V place them.
#[derive(Clone, Debug)]
pub struct RecordLayout<'t> {
    parts: Vec<Part<'t>>,
    whole: Storage,
    next_bit: u64,
    is_union: bool,
}

impl<'t> RecordLayout<'t> {
    /// One without members. In a union, all will start at 0.
    pub fn new(is_union: bool) -> Self {
        RecordLayout { parts: Vec::new(), whole: Storage::EMPTY, next_bit: 0, is_union }
    }

    /// Adds a member that takes `storage`.
    pub fn add(&mut self, part: Part<'t>, storage: Storage) {
        let offset = self.next_bit.div_ceil(8).next_multiple_of(storage.align().min(MOST_BYTES));
        self.parts.push(part.at_offset(offset));
        self.take_up_to(8 * (offset + storage.size().min(MOST_BYTES)), storage.align());
    }

    /// Adds a bit-field of a type that takes `unit`. Only a packed one may straddle two units.
    ///
    /// One without a label is mere padding, and a `width` of 0 goes on to the next unit.
    pub fn add_bits(&mut self, part: Part<'t>, width: u8, unit: Storage, is_packed: bool) {
        let (unit_bits, bits) = (8 * unit.size().clamp(1, 16), u64::from(width));
        let fits = is_packed || self.next_bit % unit_bits + bits <= unit_bits;
        let start = self.next_bit.next_multiple_of(if fits && width > 0 { 1 } else { unit_bits });
        let first = start % if is_packed { 8 } else { unit_bits };
        if part.label.is_empty() {
            return self.take_up_to(start + bits, 1);
        }
        self.parts.push(part.at_offset((start - first) / 8).in_bits(first as u8, width));
        self.take_up_to(start + bits, unit.align());
    }

    fn take_up_to(&mut self, end_bit: u64, align: u64) {
        let end_bit = end_bit.min(8 * MOST_BYTES);
        self.whole = self.whole.overlaid(Storage::new(end_bit.div_ceil(8), align));
        self.next_bit = if self.is_union { 0 } else { end_bit };
    }

    /// The members so far, each with its [offset](Part::offset).
    pub fn parts(&self) -> &[Part<'t>] {
        &self.parts
    }

    /// What the record takes, with the padding at its end, or nothing if it is beyond 128 TiB.
    pub fn storage(&self) -> Option<Storage> {
        (self.whole.size() < MOST_BYTES).then(|| self.whole.padded())
    }
}

impl<'t> Type<'t> {
    /// Its part with this `label`, which may lie within parts that have no label.
    ///
    /// Gives the index of the part that is or holds it, and it with its offset in the whole.
    pub fn member(self, label: &str) -> Option<(usize, Part<'t>)> {
        self.parts().iter().enumerate().find_map(|(index, &part)| {
            if !part.label.is_empty() {
                return (part.label == label).then_some((index, part));
            }
            // What a pointer or an array is made of is no member, and may be the record again.
            let holder = Some(part.ty).filter(|ty| !ty.is_structural() && !self.is_structural())?;
            let (_, inner) = stack::deeper(|| holder.member(label))?;
            Some((index, inner.at_offset(part.offset() + inner.offset())))
        })
    }
}
