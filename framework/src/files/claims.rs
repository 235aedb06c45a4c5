//! Names that must be unique among a file and all that it imports.
//!
//! To check each file against all below it would take quadratic time. So every claim goes into one
//! table, and only a name that two files claim is followed up through their importers. If `a` and
//! `b` claim `p.X`, `c` imports both and `d` imports `c`, then the claims meet in `c`, which gets the
//! message. `d` only loses its output. If nothing imports both, all is well.
//!
//! The table also cuts a long search through re-exports short: no file holds a name that none claims.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::interface::{FIRST_FOREIGN, FileId};
use super::store::Store;
use crate::{Diagnostic, Span};

/// A file's claim to a name.
pub(super) struct Claim {
    /// Claims in different name spaces never clash.
    pub space: &'static str,
    pub name: Box<str>,
    pub span: Span,
    /// Whether it gets along with other shared claims, as that of a package does.
    pub is_shared: bool,
}

/// A claim, by its file and its place among that file's.
type Holder = (FileId, u32);

/// Who claims the names with one hash.
#[derive(Default)]
struct Holders {
    exclusive: Vec<Holder>,
    shared: Vec<Holder>,
}

#[derive(Default)]
pub(super) struct Claims {
    holders: FxHashMap<u64, Holders>,
    /// The hashes with several claims, not all of them shared.
    contested: FxHashSet<u64>,
}

pub(super) fn hash_of(name: &str) -> u64 {
    FxBuildHasher.hash_one(name)
}

impl Claims {
    /// Whether any file claims a name with this hash, in any name space.
    pub fn has(&self, hash: u64) -> bool {
        self.holders.contains_key(&hash)
    }

    /// Enters the claims of `file` in the place of its `earlier` ones.
    pub fn replace(&mut self, file: FileId, earlier: &[Claim], claims: &[Claim]) {
        for claim in earlier {
            self.change(claim, |holders| holders.retain(|holder| holder.0 != file));
        }
        for (index, claim) in (0..).zip(claims) {
            self.change(claim, |holders| holders.push((file, index)));
        }
    }

    fn change(&mut self, claim: &Claim, change: impl FnOnce(&mut Vec<Holder>)) {
        let hash = hash_of(&claim.name);
        let holders = self.holders.entry(hash).or_default();
        change(if claim.is_shared { &mut holders.shared } else { &mut holders.exclusive });
        let count = holders.exclusive.len() + holders.shared.len();
        if count > 1 && !holders.exclusive.is_empty() {
            self.contested.insert(hash);
        } else {
            self.contested.remove(&hash);
        }
        if count == 0 {
            self.holders.remove(&hash);
        }
    }
}

/// What clashing claims add to a file. It has no output.
#[derive(Default, PartialEq)]
pub(super) struct Clashes {
    /// All its messages, if any were added.
    pub diagnostics: Vec<Diagnostic>,
    /// Where the added ones point. Their spans count on from the file's foreign anchors.
    pub places: Vec<(FileId, Span)>,
}

/// The claims to one name that have reached a file.
#[derive(Clone, Copy, Default)]
struct Reached {
    exclusive: Option<Holder>,
    shared: Option<Holder>,
    has_clashed: bool,
}

/// The files in which claims clash, and those that import them.
pub(super) fn find_clashes(store: &Store) -> FxHashMap<FileId, Clashes> {
    let mut clashes = FxHashMap::default();
    let mut by_name = BTreeMap::<(&str, &str), Vec<Holder>>::new();
    for holders in store.claims.contested.iter().map(|hash| &store.claims.holders[hash]) {
        for &holder in holders.exclusive.iter().chain(&holders.shared) {
            let Claim { space, name, .. } = claim_of(store, holder);
            by_name.entry((name, space)).or_default().push(holder);
        }
    }
    let is_exclusive = |&holder: &Holder| !claim_of(store, holder).is_shared;
    by_name.retain(|_, holders| holders.len() > 1 && holders.iter().any(is_exclusive));
    if by_name.is_empty() {
        return clashes;
    }
    let ranks = FxHashMap::from_iter(store.needed().into_iter().zip(0usize..));
    for holders in by_name.into_values() {
        // Of two claims in one file, that file has reported the second.
        let own = FxHashMap::from_iter(holders.into_iter().rev().map(|holder| (holder.0, holder)));
        let mut reached = FxHashMap::default();
        // By rank, so that a file comes after its imports.
        let ranked = |file: FileId| Some((*ranks.get(&file)?, file));
        let mut pending = BTreeMap::from_iter(own.keys().copied().filter_map(ranked));
        while let Some((_, file)) = pending.pop_first() {
            let (here, clash) = gather(store, file, own.get(&file).copied(), &reached);
            reached.insert(file, here);
            if here.has_clashed {
                let clashes = clashes.entry(file).or_default();
                clash.into_iter().for_each(|clash| report(store, file, clash, clashes));
            }
            let importers = store[file].importers.iter().filter(|it| !reached.contains_key(it));
            pending.extend(importers.copied().filter_map(ranked));
        }
    }
    clashes
}

fn claim_of(store: &Store, (file, index): Holder) -> &Claim {
    &store[file].claims()[index as usize]
}

/// Two claims that meet. The later came through the import at `through`, or is the file's own.
struct Clash {
    earlier: Holder,
    later: Holder,
    through: Option<Span>,
}

/// What reaches `file` from its imports and from itself, and the clash if it is first seen here.
fn gather(
    store: &Store,
    file: FileId,
    own: Option<Holder>,
    reached: &FxHashMap<FileId, Reached>,
) -> (Reached, Option<Clash>) {
    let mut arrivals = Vec::new();
    for import in &store[file].imports {
        for below in import.files.iter().flatten().filter_map(|imported| reached.get(imported)) {
            if below.has_clashed {
                return (*below, None);
            }
            let holders = below.exclusive.into_iter().chain(below.shared);
            arrivals.extend(holders.map(|holder| (holder, Some(import.request.span))));
        }
    }
    let mut here = Reached::default();
    for (later, through) in arrivals.into_iter().chain(own.map(|holder| (holder, None))) {
        let is_shared = claim_of(store, later).is_shared;
        let mut rivals = here.exclusive.into_iter().chain(here.shared.filter(|_| !is_shared));
        if let Some(earlier) = rivals.find(|&earlier| earlier != later) {
            return (
                Reached { has_clashed: true, ..here },
                Some(Clash { earlier, later, through }),
            );
        }
        let place = if is_shared { &mut here.shared } else { &mut here.exclusive };
        place.get_or_insert(later);
    }
    (here, None)
}

fn report(store: &Store, file: FileId, clash: Clash, clashes: &mut Clashes) {
    let Some(translation) = &store[file].translation else { return };
    let mut place_of = |holder: Holder| {
        clashes.places.push((holder.0, claim_of(store, holder).span));
        let end = FIRST_FOREIGN + (translation.foreign_anchors.len() + clashes.places.len()) as u32;
        Span::new(end - 1, end)
    };
    let Claim { name, span, .. } = claim_of(store, clash.later);
    let fault = match clash.through {
        None => Diagnostic::error(*span, format!("`{name}` is defined twice"))
            .caption("defined again here"),
        Some(import) => {
            Diagnostic::error(import, format!("this import defines `{name}` a second time"))
                .label(place_of(clash.later), "defined again here")
        }
    };
    let fault = fault.code("name").label(place_of(clash.earlier), "previous definition");
    if clashes.diagnostics.is_empty() {
        clashes.diagnostics.clone_from(&translation.outcome.diagnostics);
    }
    let after = clashes.diagnostics.partition_point(|other| other.span.start <= fault.span.start);
    clashes.diagnostics.insert(after, fault);
}
