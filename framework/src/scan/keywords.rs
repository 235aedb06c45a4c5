//! Tells keywords from names by a perfect hash, without a branch.
//!
//! One hash function alone needs a table as large as the square of the number of keywords. So many
//! keywords are also hashed into buckets, and each bucket has a number that displaces the slots of
//! its words: Belazzougui, Botelho and Dietzfelbinger, "Hash, displace, and compress", ESA 2009.

use super::Terminal;
use super::direct::UNSURE;
use super::key::{Head, Key};

/// Keywords, hashed when the scanner is compiled.
///
/// `SLOTS` is a power of two, and `ENTRIES` is one more than the number of keywords.
#[derive(Debug)]
pub struct KeywordTable<const SLOTS: usize, const ENTRIES: usize> {
    seeds: [u64; 2],
    folds: bool,
    displacements: [&'static [u16]; 2],
    slots: [u16; SLOTS],
    entries: [(Key, Terminal); ENTRIES],
    heads: [(Head, Terminal); SLOTS],
}

/// A [`KeywordTable`] of any size.
#[derive(Clone, Copy, Debug)]
pub struct Keywords<'a> {
    seeds: [u64; 2],
    folds: bool,
    displacements: [&'a [u16]; 2],
    slots: &'a [u16],
    entries: &'a [(Key, Terminal)],
    heads: &'a [(Head, Terminal)],
}

/// What a free slot points at.
const NO_ENTRY: (Key, Terminal) = (Key::NONE, 0);
const NO_HEAD: (Head, Terminal) = (Head::of(b""), UNSURE);

/// The slot of `key` among `slots`, a power of two.
#[inline(always)]
pub const fn slot(key: Key, seed: u64, slots: usize) -> usize {
    (key.hash(seed) >> 48) as usize & slots.wrapping_sub(1)
}

/// The bucket among `buckets`, a power of two, of a key or a head that has `hash`.
#[doc(hidden)]
#[inline(always)]
pub const fn bucket(hash: u64, buckets: usize) -> usize {
    (hash.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 48) as usize & buckets.wrapping_sub(1)
}

#[inline(always)]
const fn displacement(hash: u64, displacements: &[u16]) -> usize {
    if displacements.is_empty() {
        0
    } else {
        displacements[bucket(hash, displacements.len())] as usize
    }
}

#[inline(always)]
const fn key_slot(key: Key, seed: u64, slots: usize, displacements: &[u16]) -> usize {
    slot(key, seed, slots) ^ displacement(key.hash(seed), displacements)
}

#[inline(always)]
const fn head_slot(head: Head, seed: u64, slots: usize, displacements: &[u16]) -> usize {
    head.slot(seed, slots) ^ displacement(head.hash(seed), displacements)
}

impl<const SLOTS: usize, const ENTRIES: usize> KeywordTable<SLOTS, ENTRIES> {
    /// The table of `words`. Under the first of the `seeds` no two keys share a [`slot`], and under
    /// the second no two heads do. If it `folds`, the words are in lower case and match in either.
    pub const fn new(seeds: [u64; 2], folds: bool, words: &[(&str, Terminal)]) -> Self {
        Self::displaced(seeds, folds, [&[], &[]], words)
    }

    /// As [`KeywordTable::new`], where slots are apart only after the `displacements` of the keys'
    /// and of the heads' buckets.
    #[doc(hidden)]
    pub const fn displaced(
        seeds: [u64; 2],
        folds: bool,
        displacements: [&'static [u16]; 2],
        words: &[(&str, Terminal)],
    ) -> Self {
        let (entries, heads) = ([NO_ENTRY; ENTRIES], [NO_HEAD; SLOTS]);
        let mut table =
            KeywordTable { seeds, folds, displacements, slots: [0; SLOTS], entries, heads };
        let mut entry = 1;
        while entry < ENTRIES {
            let (text, terminal) = words[entry - 1];
            let (key, head) = (Key::of(text.as_bytes()), Head::of(text.as_bytes()));
            let by_head = if text.len() <= Head::SHORT { terminal } else { UNSURE };
            table.heads[head_slot(head, seeds[1], SLOTS, displacements[1])] = (head, by_head);
            table.slots[key_slot(key, seeds[0], SLOTS, displacements[0])] = entry as u16;
            table.entries[entry] = (key, terminal);
            entry += 1;
        }
        table
    }

    /// The table, to look words up in.
    #[inline(always)]
    pub const fn view(&self) -> Keywords<'_> {
        let KeywordTable { seeds, folds, displacements, slots, entries, heads } = self;
        Keywords {
            seeds: *seeds,
            folds: *folds,
            displacements: *displacements,
            slots,
            entries,
            heads,
        }
    }
}

impl Keywords<'_> {
    /// No keywords.
    pub const NONE: Keywords<'static> = Keywords {
        seeds: [0; 2],
        folds: false,
        displacements: [&[], &[]],
        slots: &[0],
        entries: &[NO_ENTRY],
        heads: &[NO_HEAD; 2],
    };

    /// The terminal of the keyword that has `key`, or else `name`.
    #[inline(always)]
    pub fn get(&self, key: Key, name: Terminal) -> Terminal {
        let key = if self.folds { key.to_ascii_lowercase() } else { key };
        let entry =
            self.slots[key_slot(key, self.seeds[0], self.slots.len(), self.displacements[0])];
        let (keyword, terminal) = self.entries[usize::from(entry)];
        std::hint::select_unpredictable(keyword == key, terminal, name)
    }

    /// Whether the slots are displaced.
    #[inline(always)]
    pub(super) fn are_many(&self) -> bool {
        !self.displacements[1].is_empty()
    }

    /// As [`Keywords::get`], but [`UNSURE`] for a text that starts as a long keyword does.
    /// `ARE_MANY` must be what [`Keywords::are_many`] says.
    #[inline(always)]
    pub(super) fn get_by_head<const ARE_MANY: bool>(&self, head: Head, name: Terminal) -> Terminal {
        let head = if self.folds { head.to_ascii_lowercase() } else { head };
        let displacements = if ARE_MANY { self.displacements[1] } else { &[] };
        let (keyword, terminal) =
            self.heads[head_slot(head, self.seeds[1], self.heads.len(), displacements)];
        std::hint::select_unpredictable(keyword == head, terminal, name)
    }
}
