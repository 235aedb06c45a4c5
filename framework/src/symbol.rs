//! Interned texts, which compare and hash as small integers.

use std::cell::RefCell;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Deref;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::Span;
use crate::scan::direct::Key;

/// An interned text as the tree stores it; an [`Interner`] has its text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SymbolId(u32);

impl SymbolId {
    /// The symbol of a token that error repair invented. Its text is empty.
    pub const MISSING: SymbolId = SymbolId(0);

    /// A small number: symbols count up from zero as they are first seen.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// The texts of one translation's symbols.
///
/// ```
/// let mut symbols = pleach_framework::Interner::default();
/// let id = symbols.intern("width");
/// assert_eq!((symbols.get("width"), symbols.text(id)), (Some(id), "width"));
/// ```
pub struct Interner<'t> {
    /// An open hash table of symbols, with linear probing. [`SymbolId::MISSING`] marks a free slot.
    slots: Vec<SymbolId>,
    /// Each symbol's key, which is all that is compared of a short text.
    keys: Vec<Key>,
    texts: Vec<&'t str>,
    /// The symbols that match in any case, by their lower case: the short ASCII ones, and the rest.
    folded_keys: FxHashMap<Key, SymbolId>,
    folded_texts: FxHashMap<String, SymbolId>,
}

/// A small file has fewer symbols than this, and so never makes the tables grow.
const USUAL_SYMBOLS: usize = 256;

fn starting_with<T>(first: T) -> Vec<T> {
    let mut all = Vec::with_capacity(USUAL_SYMBOLS);
    all.push(first);
    all
}

impl Default for Interner<'_> {
    fn default() -> Self {
        Interner {
            slots: vec![SymbolId::MISSING; 4 * USUAL_SYMBOLS],
            keys: starting_with(Key::NONE),
            texts: starting_with(""),
            folded_keys: FxHashMap::default(),
            folded_texts: FxHashMap::default(),
        }
    }
}

/// A text in the form in which its case does not matter.
enum Folded {
    Short(Key),
    Other(String),
}

impl Folded {
    fn of(text: &str) -> Self {
        let short = |text: &str| {
            let key = Key::of(text.as_bytes());
            (text.len() <= Key::SHORT && key.is_ascii())
                .then(|| Folded::Short(key.to_ascii_lowercase()))
        };
        short(text).unwrap_or_else(|| {
            let lower = without_case(text);
            short(&lower).unwrap_or(Folded::Other(lower))
        })
    }
}

pub(crate) fn without_case(text: &str) -> String {
    // Through upper case, so that both lower forms of sigma meet.
    let upper = text.chars().flat_map(char::to_lowercase).flat_map(char::to_uppercase);
    upper.flat_map(char::to_lowercase).collect()
}

fn key_of(text: &str) -> Key {
    if text.len() <= Key::SHORT {
        Key::of(text.as_bytes())
    } else {
        Key::of_long(FxBuildHasher.hash_one(text))
    }
}

impl<'t> Interner<'t> {
    /// The symbol for `text`.
    pub fn intern(&mut self, text: &'t str) -> SymbolId {
        let key = key_of(text);
        match self.find(key, text) {
            Ok(slot) => self.slots[slot],
            Err(slot) => self.insert(slot, key, text),
        }
    }

    /// The symbol for the text of `span` in `source`; faster than slicing first.
    #[inline(always)]
    pub fn intern_span(&mut self, source: &'t str, span: Span) -> SymbolId {
        // The key of a long text, read this way, is none that the table holds.
        let key = Key::within(source.as_bytes(), span.start as usize, span.end as usize);
        let id = self.slots[self.home(key)];
        if self.keys[id.index()] == key { id } else { self.intern_displaced(source, span) }
    }

    /// A name that is used is soon used again, so it changes places with the one in its home.
    #[inline(never)]
    fn intern_displaced(&mut self, source: &'t str, span: Span) -> SymbolId {
        let text = &source[span.range()];
        let key = match text.len() <= Key::SHORT {
            true => Key::within(source.as_bytes(), span.start as usize, span.end as usize),
            false => key_of(text),
        };
        match self.find(key, text) {
            Ok(slot) => {
                let home = self.home(key);
                self.slots.swap(home, slot);
                self.slots[home]
            }
            Err(slot) => self.insert(slot, key, text),
        }
    }

    /// The symbol for `text` in any case. It keeps the spelling that came first.
    pub fn intern_folded(&mut self, text: &'t str) -> SymbolId {
        let folded = Folded::of(text);
        self.find_folded(&folded).unwrap_or_else(|| {
            let id = self.intern(text);
            match folded {
                Folded::Short(key) => self.folded_keys.insert(key, id),
                Folded::Other(text) => self.folded_texts.insert(text, id),
            };
            id
        })
    }

    /// The symbol for `text`, if it has been interned. One that matches in any case comes first.
    pub fn get(&self, text: &str) -> Option<SymbolId> {
        let folds = !(self.folded_keys.is_empty() && self.folded_texts.is_empty());
        let folded = folds.then(|| self.find_folded(&Folded::of(text))).flatten();
        folded.or_else(|| self.find(key_of(text), text).ok().map(|slot| self.slots[slot]))
    }

    fn find_folded(&self, folded: &Folded) -> Option<SymbolId> {
        match folded {
            Folded::Short(key) => self.folded_keys.get(key).copied(),
            Folded::Other(text) => self.folded_texts.get(text).copied(),
        }
    }

    /// If `text` is a symbol that matches in any case, the form that all its spellings share.
    #[inline]
    fn caseless(&self, text: &str) -> Option<String> {
        let folds = !(self.folded_keys.is_empty() && self.folded_texts.is_empty());
        folds.then(|| self.find_folded(&Folded::of(text))).flatten().map(|_| without_case(text))
    }

    #[inline(always)]
    fn home(&self, key: Key) -> usize {
        (key.hash(0x9e37_79b9_7f4a_7c15) >> 32) as usize & (self.slots.len() - 1)
    }

    /// The slot of `text`, or else the free one for it.
    #[inline]
    fn find(&self, key: Key, text: &str) -> Result<usize, usize> {
        let mut slot = self.home(key);
        loop {
            let id = self.slots[slot];
            if id == SymbolId::MISSING {
                return Err(slot);
            }
            if self.keys[id.index()] == key && (text.len() <= Key::SHORT || self.text(id) == text) {
                return Ok(slot);
            }
            slot = (slot + 1) & (self.slots.len() - 1);
        }
    }

    fn insert(&mut self, slot: usize, key: Key, text: &'t str) -> SymbolId {
        let id = SymbolId(self.texts.len() as u32);
        self.slots[slot] = id;
        self.keys.push(key);
        self.texts.push(text);
        // A sparser table would save a few probes, and lose more to the cache.
        if self.keys.len() * 3 > self.slots.len() {
            self.slots = vec![SymbolId::MISSING; self.slots.len() * 2];
            for index in 1..self.keys.len() {
                if let Err(slot) = self.find(self.keys[index], self.texts[index]) {
                    self.slots[slot] = SymbolId(index as u32);
                }
            }
        }
        id
    }

    /// The symbol whose [`SymbolId::index`] is `index`.
    #[inline]
    pub fn at(&self, index: usize) -> Option<SymbolId> {
        (index < self.texts.len()).then_some(SymbolId(index as u32))
    }

    /// The text of `id`.
    pub fn text(&self, id: SymbolId) -> &'t str {
        self.texts[id.index()]
    }
}

/// An interned text as computations see it: it compares as an integer and reads as a `str`.
///
/// Symbols of different evaluations compare by their texts.
///
/// ```
/// # use pleach_framework::prelude::*;
/// # Context::with_text("", |cx| {
/// let name = cx.intern("width");
/// assert_eq!(name, cx.intern("width"));
/// assert!(name == "width" && name.starts_with('w'));
/// # });
/// ```
#[derive(Clone, Copy)]
pub struct Symbol<'t> {
    id: SymbolId,
    table: &'t RefCell<Interner<'t>>,
}

impl<'t> Symbol<'t> {
    #[inline]
    pub(crate) fn new(id: SymbolId, table: &'t RefCell<Interner<'t>>) -> Self {
        Symbol { id, table }
    }

    /// The form that the tree stores.
    #[inline]
    pub fn id(self) -> SymbolId {
        self.id
    }

    /// The text.
    pub fn as_str(self) -> &'t str {
        self.table.borrow().text(self.id)
    }

    /// Whether error repair invented its token.
    #[inline]
    pub fn is_missing(self) -> bool {
        self.id == SymbolId::MISSING
    }

    /// The table in which its [`id`](Symbol::id) counts.
    #[inline]
    pub(crate) fn table(self) -> &'t RefCell<Interner<'t>> {
        self.table
    }

    /// The equal symbol of `table`.
    pub(crate) fn moved_to(self, table: &'t RefCell<Interner<'t>>) -> Self {
        if self.is_missing() || std::ptr::eq(self.table, table) {
            return Symbol::new(self.id, table);
        }
        Symbol::new(table.borrow_mut().intern(self.as_str()), table)
    }

    /// If its case does not matter, the form that all its spellings share.
    #[doc(hidden)]
    #[inline]
    pub fn caseless(self) -> Option<String> {
        self.table.borrow().caseless(self.as_str())
    }

    /// What equal symbols share, whichever evaluations they come from. A missing symbol differs
    /// from an empty one.
    fn content(self) -> (&'t str, bool) {
        (self.as_str(), !self.is_missing())
    }

    #[cold]
    fn has_content_of(self, other: Self) -> bool {
        self.content() == other.content()
    }
}

impl Deref for Symbol<'_> {
    type Target = str;

    fn deref(&self) -> &str {
        self.as_str()
    }
}

impl PartialEq for Symbol<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        if std::ptr::eq(self.table, other.table) {
            self.id == other.id
        } else {
            self.has_content_of(*other)
        }
    }
}

impl Eq for Symbol<'_> {}

impl PartialEq<&str> for Symbol<'_> {
    fn eq(&self, other: &&str) -> bool {
        self.as_str() == *other
    }
}

impl PartialOrd for Symbol<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

/// Symbols sort as their texts do.
impl Ord for Symbol<'_> {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.content().cmp(&other.content())
    }
}

impl Hash for Symbol<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // A key follows from the text alone, so it is the same in every table.
        Hash::hash(&self.table.borrow().keys[self.id.index()], state);
    }
}

impl fmt::Display for Symbol<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

impl fmt::Debug for Symbol<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    #[test]
    fn equal_texts_and_no_others_share_a_symbol() {
        let mut rng = fastrand::Rng::with_seed(crate::seeds::one(1));
        let source: String =
            (0..30_000).map(|_| ['a', 'a', 'a', 'b', '\0'][rng.usize(..5)]).collect();
        let (mut interner, mut model) = (Interner::default(), HashMap::new());
        for _ in 0..60_000 {
            let start = rng.usize(..=source.len());
            let span = Span::new(start as u32, source.len().min(start + rng.usize(..24)) as u32);
            let text = &source[span.range()];
            assert_eq!(interner.get(text).map(SymbolId::index), model.get(text).copied());
            let id = if rng.bool() {
                interner.intern(text)
            } else {
                interner.intern_span(&source, span)
            };
            let next = model.len() + 1;
            assert_eq!(id.index(), *model.entry(text).or_insert(next));
            assert_eq!(interner.text(id), text);
        }
    }

    #[test]
    fn a_folded_symbol_keeps_its_first_spelling() {
        let mut interner = Interner::default();
        let pairs =
            [("Max", "mAX"), ("AVeryLongNameIndeed", "averylongnameindeed"), ("ΟΔΟΣ", "οδος")];
        for (first, second) in pairs {
            let id = interner.intern_folded(first);
            assert_eq!(interner.intern_folded(second), id);
            assert_eq!(interner.get(second), Some(id));
            assert_eq!(interner.text(id), first);
            assert_ne!(interner.intern(second), id);
        }
    }
}
