//! Turning values into the bytes of an interface, and back.
//!
//! Everything here is generic over `E`, the generated evaluator, which holds the nodes that stand
//! for those of other files.

use super::exports::{Identity, Record};
use super::interface::{Anchor, FileId, RecordId};
use crate::{Context, Span};

/// A value that can be read from another file.
#[diagnostic::on_unimplemented(
    message = "a value of type `{Self}` cannot be read from another file",
    note = "an attribute that is read through a reference is part of its file's interface"
)]
pub trait Portable<'t, E>: Sized {
    /// Appends it.
    fn pack(&self, packer: &mut Packer<'_, 't, E>);

    /// Reads what [`Portable::pack`] appended, in the evaluation of another file.
    fn unpack(unpacker: &mut Unpacker<'t, E>) -> Self;

    /// Whether an environment leaves it out when it crosses.
    fn is_private(&self, _cx: &'t Context<'t>) -> bool {
        false
    }
}

/// One evaluation, as that which packs and unpacks.
pub struct Crossing<'t, E> {
    pub(crate) cx: &'t Context<'t>,
    evaluator: &'t E,
}

impl<E> Clone for Crossing<'_, E> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<E> Copy for Crossing<'_, E> {}

impl<'t, E> Crossing<'t, E> {
    /// That of `evaluator`, whose context is `cx`.
    pub fn new(cx: &'t Context<'t>, evaluator: &'t E) -> Self {
        Crossing { cx, evaluator }
    }

    pub(crate) fn packer<'b>(self, bytes: &'b mut Vec<u8>) -> Packer<'b, 't, E> {
        Packer { crossing: self, bytes }
    }

    /// Reads a slot of a record of another file.
    pub(crate) fn open(self, record: RecordId, slot: usize) -> Unpacker<'t, E> {
        self.unpacker(record.file, self.cx.session().slot(record, slot))
    }

    pub(crate) fn unpacker(self, writer: FileId, bytes: &'t [u8]) -> Unpacker<'t, E> {
        Unpacker { crossing: self, writer, bytes }
    }

    /// Makes a value a record of this file, unless it is one. `pack` packs a slot, given its number.
    pub(crate) fn export(
        self,
        identity: Identity,
        slots: usize,
        is_constant: bool,
        pack: impl Fn(RecordId, usize, &mut Packer<'_, 't, E>) + Copy + 't,
    ) -> RecordId {
        let file = self.cx.session().file();
        let number = self.cx.session().exports.number(identity, |number| {
            let pack_slot = move |slot: usize, bytes: &mut Vec<u8>| {
                pack(RecordId { file, number }, slot, &mut self.packer(bytes));
            };
            Record { slots, is_constant, pack: self.cx.bump().alloc(pack_slot) }
        });
        RecordId { file, number }
    }
}

/// Appends values to a slot.
pub struct Packer<'b, 't, E> {
    pub(crate) crossing: Crossing<'t, E>,
    pub(crate) bytes: &'b mut Vec<u8>,
}

impl<'t, E> Packer<'_, 't, E> {
    /// The evaluator of the file that packs.
    pub fn evaluator(&self) -> &'t E {
        self.crossing.evaluator
    }

    /// Appends a value.
    pub fn put<T: Portable<'t, E>>(&mut self, value: &T) {
        value.pack(self);
    }

    /// Appends a number: seven bits to a byte, with the eighth set in all but the last.
    pub fn number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.bytes.push(number as u8);
    }

    /// Appends a text that lasts as long as the program, if there is one.
    pub fn constant(&mut self, text: Option<&'static str>) {
        let constants = &self.crossing.cx.session().exports.constants;
        let number = text.map_or(0, |text| constants.borrow_mut().number(text) + 1);
        self.number(number.into());
    }

    pub(crate) fn block(&mut self, bytes: &[u8]) {
        self.number(bytes.len() as u64);
        self.bytes.extend_from_slice(bytes);
    }

    pub(crate) fn list<'v, T: Portable<'t, E> + 'v>(
        &mut self,
        values: impl ExactSizeIterator<Item = &'v T>,
    ) {
        self.number(values.len() as u64);
        values.for_each(|value| value.pack(self));
    }

    pub(crate) fn record(&mut self, record: RecordId) {
        self.number(record.file.0.into());
        self.number(record.number.into());
    }
}

/// Takes values from a slot.
pub struct Unpacker<'t, E> {
    pub(crate) crossing: Crossing<'t, E>,
    /// The file that packed them.
    writer: FileId,
    pub(crate) bytes: &'t [u8],
}

impl<'t, E> Unpacker<'t, E> {
    /// The evaluator of the file that unpacks.
    pub fn evaluator(&self) -> &'t E {
        self.crossing.evaluator
    }

    /// Takes a value.
    pub fn take<T: Portable<'t, E>>(&mut self) -> T {
        T::unpack(self)
    }

    /// Takes what [`Packer::number`] appended.
    pub fn number(&mut self) -> u64 {
        let (mut number, mut shift) = (0, 0);
        while let Some(&byte) = self.bytes.split_off_first() {
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                break;
            }
            shift += 7;
        }
        number
    }

    /// Takes what [`Packer::constant`] appended.
    pub fn constant(&mut self) -> Option<&'static str> {
        let number = (self.number() as usize).checked_sub(1)?;
        Some(self.crossing.cx.session().constant(self.writer, number))
    }

    pub(crate) fn block(&mut self) -> &'t [u8] {
        let length = self.number() as usize;
        let (block, rest) = self.bytes.split_at(length);
        self.bytes = rest;
        block
    }

    pub(crate) fn list<T: Portable<'t, E>, C: FromIterator<T>>(&mut self) -> C {
        (0..self.number()).map(|_| self.take()).collect()
    }

    pub(crate) fn record(&mut self) -> RecordId {
        RecordId { file: FileId(self.number() as u32), number: self.number() as u32 }
    }
}

impl<'t, E> Portable<'t, E> for Span {
    fn pack(&self, packer: &mut Packer<'_, 't, E>) {
        // The default span is no position: it is what a predefined name has.
        let is_position = *self != Span::default();
        packer.put(&is_position);
        if is_position {
            let anchor = packer.crossing.cx.session().anchor_of(*self);
            packer.put(&(anchor.file.0, anchor.number));
        }
    }

    fn unpack(unpacker: &mut Unpacker<'t, E>) -> Self {
        let Some((file, number)) = unpacker.take() else { return Span::default() };
        unpacker.crossing.cx.session().span_of(Anchor { file: FileId(file), number })
    }
}
