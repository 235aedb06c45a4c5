//! Names that must be unique among a file and all that it imports.
//!
//! To check each file against all below it would take quadratic time. So every claim goes into one
//! table, and `clashes` follows up only the names that two files claim.
//!
//! The table also cuts a long search through re-exports short: no file holds a name that none claims.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::interface::FileId;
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
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Holder {
    pub file: FileId,
    pub index: u32,
}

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

    /// The claims to the names whose hash has several, not all of them shared.
    pub fn contested(&self) -> impl Iterator<Item = Holder> {
        let holders = self.contested.iter().map(|hash| &self.holders[hash]);
        holders.flat_map(|holders| holders.exclusive.iter().chain(&holders.shared)).copied()
    }

    /// Enters the claims of `file` in the place of its `earlier` ones.
    pub fn replace(&mut self, file: FileId, earlier: &[Claim], claims: &[Claim]) {
        for claim in earlier {
            self.change(claim, |holders| holders.retain(|holder| holder.file != file));
        }
        for (index, claim) in (0..).zip(claims) {
            self.change(claim, |holders| holders.push(Holder { file, index }));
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
