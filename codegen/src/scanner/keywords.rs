//! Finds a perfect hash for the keywords of one mode.

use std::collections::HashMap;

use indexmap::IndexSet;
use pleach_framework::scan::direct::{Head, Key, slot};
use pleach_framework::scan::{Tables, Terminal};

use super::terminals::Names;
use crate::writer::Writer;

/// The keywords of one mode, as direct code looks them up.
pub(super) struct Table {
    mode: u16,
    /// Whether texts are looked up in lower case.
    folds: bool,
    /// Without a terminal, the tables must decide about a word.
    words: Vec<(String, Option<Terminal>)>,
    seeds: [u64; 2],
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
        let (seeds, slots) = perfect_hashes(&words)?;
        Some(Table { mode, folds, words, seeds, slots })
    }

    /// An expression for its `Keywords`.
    pub(super) fn view(&self) -> String {
        format!("KEYWORDS_{}.view()", self.mode)
    }

    pub(super) fn write(&self, out: &mut Writer, names: &Names) {
        let Table { mode, folds, words, seeds, slots } = self;
        let ty = format!("KeywordTable<{slots}, {}>", words.len() + 1);
        out.blank();
        let seeds = format!("[{:#x}, {:#x}]", seeds[0], seeds[1]);
        out.open(format!("static KEYWORDS_{mode}: {ty} = KeywordTable::new({seeds}, {folds}, &["));
        for (text, terminal) in words {
            let terminal = terminal.map_or("UNSURE".to_owned(), |terminal| names.path(terminal));
            out.line(format!("({text:?}, {terminal}),"));
        }
        out.close("]);");
    }
}

/// Seeds and a number of slots under which no two keys of `words` meet, and no two heads.
fn perfect_hashes(words: &[(String, Option<Terminal>)]) -> Option<([u64; 2], usize)> {
    let keys = IndexSet::from_iter(words.iter().map(|(text, _)| Key::of(text.as_bytes())));
    let heads = IndexSet::from_iter(words.iter().map(|(text, _)| Head::of(text.as_bytes())));
    // With fewer slots than this, a random hash is hardly ever perfect.
    let least = (keys.len() * keys.len() / 12).max(keys.len());
    let mut sizes = (4..=16).map(|bits| 1 << bits).filter(|&slots| slots >= least && least > 0);
    sizes.find_map(|slots| {
        let seeds = [perfect_seed(&keys, slots, slot)?, perfect_seed(&heads, slots, Head::slot)?];
        Some((seeds, slots))
    })
}

fn perfect_seed<K: Copy>(
    keys: &IndexSet<K>,
    slots: usize,
    slot: fn(K, u64, usize) -> usize,
) -> Option<u64> {
    const TRIES: u64 = 500;
    let mut taken_in_try = vec![0; slots];
    (1..=TRIES).find_map(|attempt| {
        let seed = attempt.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(attempt as u32) | 1;
        let mut take = |key| std::mem::replace(&mut taken_in_try[slot(key, seed, slots)], attempt);
        keys.iter().all(|&key| take(key) != attempt).then_some(seed)
    })
}
