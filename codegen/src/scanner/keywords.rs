//! Finds a perfect hash for the keywords of one mode.

use std::cmp::Reverse;
use std::collections::HashMap;

use indexmap::IndexSet;
use pleach_framework::scan::direct::{Head, Key, bucket, slot};
use pleach_framework::scan::{Tables, Terminal};

use super::terminals::Names;
use crate::numbers;
use crate::writer::Writer;

/// The table of more keywords would not stay in the nearest cache without displacements.
const MOST_UNDISPLACED: usize = 80;

/// A perfect hash function.
struct Hash {
    seed: u64,
    displacements: Vec<u16>,
}

/// The keywords of one mode, as direct code looks them up.
pub(super) struct Table {
    mode: u16,
    /// Whether texts are looked up in lower case.
    folds: bool,
    /// Without a terminal, the tables must decide about a word.
    words: Vec<(String, Option<Terminal>)>,
    /// That of the keys, and that of the heads.
    hashes: [Hash; 2],
    slots: usize,
}

impl Table {
    /// The table for `mode`, unless it has no keywords, or so many that no hash is perfect.
    pub(super) fn new(tables: Tables<'_>, mode: u16) -> Option<Self> {
        let keywords: Vec<_> = tables.keywords.iter().filter(|it| it.mode == mode).collect();
        let folds = keywords.iter().any(|keyword| keyword.ignore_case);
        let mut words: Vec<(String, Option<Terminal>)> = Vec::new();
        let mut places = HashMap::new();
        for keyword in keywords {
            let text =
                if folds { keyword.text.to_ascii_lowercase() } else { keyword.text.to_string() };
            let rule = &tables.rules[usize::from(keyword.rule)];
            let is_decided = keyword.ignore_case == folds
                && text.len() <= Key::SHORT
                && super::states::is_plain(rule);
            match places.insert(Key::of(text.as_bytes()), words.len()) {
                None => words.push((text, rule.terminal.filter(|_| is_decided))),
                Some(place) => {
                    places.insert(Key::of(text.as_bytes()), place);
                    words[place].1 = None;
                }
            }
        }
        let (hashes, slots) = perfect_hashes(&words)?;
        Some(Table { mode, folds, words, hashes, slots })
    }

    /// An expression for its `Keywords`.
    pub(super) fn view(&self) -> String {
        format!("KEYWORDS_{}.view()", self.mode)
    }

    pub(super) fn write(&self, out: &mut Writer, names: &Names) {
        let Table { mode, folds, words, hashes, slots } = self;
        let ty = format!("KeywordTable<{slots}, {}>", words.len() + 1);
        out.blank();
        let seeds = format!("[{:#x}, {:#x}]", hashes[0].seed, hashes[1].seed);
        let start = format!("static KEYWORDS_{mode}: {ty} = KeywordTable");
        if hashes[0].displacements.is_empty() {
            out.open(format!("{start}::new({seeds}, {folds}, &["));
        } else {
            out.open(format!("{start}::displaced({seeds}, {folds}, ["));
            hashes.iter().for_each(|hash| numbers::write(out, "&", &hash.displacements, ","));
            out.close("],").open("&[");
        }
        for (text, terminal) in words {
            let terminal = terminal.map_or("UNSURE".to_owned(), |terminal| names.path(terminal));
            out.line(format!("({text:?}, {terminal}),"));
        }
        out.close("]);");
    }
}

/// Hash functions under which no two keys of `words` meet, and no two heads, with their slots.
fn perfect_hashes(words: &[(String, Option<Terminal>)]) -> Option<([Hash; 2], usize)> {
    let keys = IndexSet::<_>::from_iter(words.iter().map(|(text, _)| Key::of(text.as_bytes())));
    let heads = IndexSet::<_>::from_iter(words.iter().map(|(text, _)| Head::of(text.as_bytes())));
    let (least, buckets) = match keys.len() {
        // With fewer slots than this, a random hash is hardly ever perfect.
        count @ ..=MOST_UNDISPLACED => ((count * count / 12).max(count), 0),
        count => (count + count / 2, (count / 2).next_power_of_two()),
    };
    let mut sizes = (4..=16).map(|bits| 1 << bits).filter(|&slots| slots >= least && least > 0);
    sizes.find_map(|slots| {
        let of_keys =
            |seed| keys.iter().map(|&it| (slot(it, seed, slots), it.hash(seed))).collect();
        let of_heads =
            |seed| heads.iter().map(|it| (it.slot(seed, slots), it.hash(seed))).collect();
        let for_keys = perfect_hash(slots, buckets, of_keys)?;
        Some(([for_keys, perfect_hash(slots, buckets, of_heads)?], slots))
    })
}

/// `hashed` gives the slot and the hash of each word under a seed.
fn perfect_hash(
    slots: usize,
    buckets: usize,
    hashed: impl Fn(u64) -> Vec<(usize, u64)>,
) -> Option<Hash> {
    const TRIES: u64 = 500;
    (1..=TRIES).find_map(|attempt| {
        let seed = attempt.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(attempt as u32) | 1;
        let mut contents = vec![Vec::new(); buckets.max(1)];
        for (slot, hash) in hashed(seed) {
            let content = &mut contents[bucket(hash, buckets.max(1))];
            // No displacement parts two words of one bucket that have one slot.
            if content.contains(&slot) {
                return None;
            }
            content.push(slot);
        }
        let displacements = if buckets == 0 { Vec::new() } else { displace(&contents, slots)? };
        Some(Hash { seed, displacements })
    })
}

/// For each bucket, a displacement that takes its slots to free ones. The fullest choose first.
fn displace(buckets: &[Vec<usize>], slots: usize) -> Option<Vec<u16>> {
    let mut order = Vec::from_iter(0..buckets.len());
    order.sort_by_key(|&bucket| Reverse(buckets[bucket].len()));
    let (mut displacements, mut is_taken) = (vec![0; buckets.len()], vec![false; slots]);
    for bucket in order {
        let own = &buckets[bucket];
        let displacement = (0..slots).find(|by| own.iter().all(|slot| !is_taken[slot ^ by]))?;
        own.iter().for_each(|slot| is_taken[slot ^ displacement] = true);
        displacements[bucket] = displacement as u16;
    }
    Some(displacements)
}
