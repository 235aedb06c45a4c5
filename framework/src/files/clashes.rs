//! Follows the names that two files claim up through their importers, to where the claims meet.
//!
//! If `a` and `b` claim `p.X`, `c` imports both and `d` imports `c`, then the claims meet in `c`,
//! which gets the message. `d` only loses its output. If nothing imports both, all is well.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::claims::{Claim, Clashes, Holder};
use super::interface::{FIRST_FOREIGN, FileId};
use super::store::Store;
use crate::{Diagnostic, Span};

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
    for holder in store.claims.contested() {
        let Claim { space, name, .. } = claim_of(store, holder);
        by_name.entry((name, space)).or_default().push(holder);
    }
    let is_exclusive = |&holder: &Holder| !claim_of(store, holder).is_shared;
    by_name.retain(|_, holders| holders.len() > 1 && holders.iter().any(is_exclusive));
    if by_name.is_empty() {
        return clashes;
    }
    let ranks = FxHashMap::from_iter(store.needed().into_iter().zip(0usize..));
    for holders in by_name.into_values() {
        // Of two claims in one file, that file has reported the second.
        let own =
            FxHashMap::from_iter(holders.into_iter().rev().map(|holder| (holder.file, holder)));
        let mut reached = FxHashMap::default();
        // By rank, so that a file comes after its imports.
        let ranked = |file: FileId| Some((*ranks.get(&file)?, file));
        let mut pending = BTreeMap::from_iter(own.keys().copied().filter_map(ranked));
        while let Some((_, file)) = pending.pop_first() {
            let (here, clash) = gather(store, file, own.get(&file).copied(), &reached);
            reached.insert(file, here);
            if here.has_clashed {
                let clashes = clashes.entry(file).or_default();
                if let Some(clash) = clash {
                    report(store, file, clash, clashes);
                }
            }
            let importers = store[file].importers.iter().filter(|it| !reached.contains_key(it));
            pending.extend(importers.copied().filter_map(ranked));
        }
    }
    clashes
}

fn claim_of(store: &Store, Holder { file, index }: Holder) -> &Claim {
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
        clashes.places.push((holder.file, claim_of(store, holder).span));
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
