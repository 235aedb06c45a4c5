//! The interface of the file that is being evaluated, while it is made.
//!
//! A value gets the number of a record when it is first packed, and its slots are packed later. So
//! records may refer to each other in a circle, and a long chain of them needs no recursion.

use std::cell::RefCell;
use std::hash::Hash;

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
        *roomy(&mut self.numbers.borrow_mut()).entry(identity).or_insert_with(|| {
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
        // If packing ends the evaluation, nothing reads what has been packed.
        let mut packed = self.packed.take();
        let first = packed.len() as u32;
        if first == 0 && self.record(0).is_some() {
            packed.reserve();
        }
        for record in (first..).map_while(|number| self.record(number)) {
            packed.start_record();
            (0..record.slots).for_each(|slot| (record.pack)(slot, packed.start_slot()));
        }
        let has_packed = packed.len() as u32 > first;
        self.packed.replace(packed);
        has_packed
    }
}

/// The table, with room for a usual file once it is first used. Each doubling hashes all again.
fn roomy<K: Eq + Hash, V>(table: &mut FxHashMap<K, V>) -> &mut FxHashMap<K, V> {
    if table.capacity() == 0 {
        table.reserve(100);
    }
    table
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

impl<T: Copy + Eq + Hash> Numbered<T> {
    pub fn number(&mut self, value: T) -> u32 {
        *roomy(&mut self.numbers).entry(value).or_insert_with(|| {
            self.values.push(value);
            self.values.len() as u32 - 1
        })
    }
}
