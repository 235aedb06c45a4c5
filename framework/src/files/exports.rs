//! The interface of the file that is being evaluated, while it is made.
//!
//! A value gets the number of a record when it is first packed, and its slots are packed later. So
//! records may refer to each other in a circle, and a long chain of them needs no recursion.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::interface::Records;
use crate::Span;

/// Appends the bytes of the slot with the given number.
pub(super) type PackSlot<'t> = &'t dyn Fn(usize, &mut Vec<u8>);

/// Tells values apart by one or two addresses.
pub(crate) type Identity = (usize, usize);

#[derive(Clone, Copy)]
pub(super) struct Record<'t> {
    pub slots: usize,
    pub pack: PackSlot<'t>,
    /// Whether packing a slot again is sure to give the same. A circular attribute's may not.
    pub is_constant: bool,
}

#[derive(Default)]
pub(super) struct Exports<'t> {
    records: RefCell<Vec<Record<'t>>>,
    numbers: RefCell<FxHashMap<Identity, u32>>,
    pub anchors: RefCell<Numbered<Span>>,
    pub constants: RefCell<Numbered<&'static str>>,
    /// Where the names of the private definitions stand.
    pub private_spans: RefCell<FxHashSet<Span>>,
    pub private_names: RefCell<Vec<(u32, String)>>,
    pub packed: RefCell<Records>,
}

impl<'t> Exports<'t> {
    /// The number of the record of a value, which `describe` is asked for if it is new.
    pub fn number(&self, identity: Identity, describe: impl FnOnce(u32) -> Record<'t>) -> u32 {
        *self.numbers.borrow_mut().entry(identity).or_insert_with(|| {
            let number = self.records.borrow().len() as u32;
            let record = describe(number);
            self.records.borrow_mut().push(record);
            number
        })
    }

    pub fn record(&self, number: u32) -> Option<Record<'t>> {
        self.records.borrow().get(number as usize).copied()
    }

    /// Packs the records that have only a number yet, and tells whether there were any.
    pub fn pack_pending(&self) -> bool {
        let first = self.packed.borrow().len() as u32;
        let mut bytes = Vec::new();
        for record in (first..).map_while(|number| self.record(number)) {
            self.packed.borrow_mut().start_record();
            for slot in 0..record.slots {
                bytes.clear();
                (record.pack)(slot, &mut bytes);
                self.packed.borrow_mut().push_slot(&bytes);
            }
        }
        self.packed.borrow().len() as u32 > first
    }
}

/// Values, numbered in the order in which they were first seen.
pub(super) struct Numbered<T> {
    pub values: Vec<T>,
    numbers: FxHashMap<T, u32>,
}

impl<T> Default for Numbered<T> {
    fn default() -> Self {
        Numbered { values: Vec::new(), numbers: FxHashMap::default() }
    }
}

impl<T: Copy + Eq + std::hash::Hash> Numbered<T> {
    pub fn number(&mut self, value: T) -> u32 {
        *self.numbers.entry(value).or_insert_with(|| {
            self.values.push(value);
            self.values.len() as u32 - 1
        })
    }
}
