//! Definitions that an environment shows without holding them, such as those of another file.
//!
//! A [`Layer`] has definitions of its own, and further environments behind them. With
//! `a` re-exporting `b` and `c`, and `b` re-exporting `a`, a lookup in `a` asks `a`, `b` and `c`,
//! each once and only until one answers.

use std::cell::Cell;

use rustc_hash::FxHashSet;

use super::Env;
use super::scopes::{Beneath, Definition, Further, Layer};
use super::table::ancestors;
use crate::{Context, Symbol};

/// A lookup that asks more environments than this is a long one.
const LONG_LOOKUP: usize = 64;
/// After so many long lookups, copying all definitions into one table is likely to pay.
const LONG_LOOKUPS: u32 = 64;

impl<'t, D: Copy + 't> Beneath<'t, D> {
    #[inline(never)]
    pub fn lookup(&self, name: Symbol<'t>) -> Option<D> {
        if let Some(found) = self.layer.find(name) {
            return Some(found.value);
        }
        if let Some(copy) = self.copy.get() {
            return copy.lookup(name);
        }
        let (mut reach, mut asked, mut found) = (self.reach(), 0, None);
        while found.is_none()
            && let Some(env) = reach.next()
        {
            let own = env.find(name, 0).map(|node| node.value);
            found = own.or_else(|| Some(env.layer()?.find(name)?.value));
            asked += 1;
            if asked == LONG_LOOKUP {
                let key = name.caseless().unwrap_or_else(|| name.to_string());
                reach.stops_at_files = self.cx.session().is_unclaimed(&key);
            }
        }
        // A walk that was cut short still has the siblings of all on its way to ask.
        if asked > if reach.stops_at_files { 4 * LONG_LOOKUP } else { LONG_LOOKUP } {
            self.note_long_lookup();
        }
        found
    }

    #[cold]
    fn note_long_lookup(&self) {
        self.long_lookups.set(self.long_lookups.get() + 1);
        if self.long_lookups.get() == LONG_LOOKUPS {
            let mut copy = Env::new(self.cx);
            for (name, value) in self.reach().flat_map(Env::nearest_definitions) {
                if copy.lookup(name).is_none() {
                    copy = copy.define(name, value);
                }
            }
            self.copy.set(Some(copy));
        }
    }

    #[inline(never)]
    pub fn lookup_local(&self, name: Symbol<'t>) -> Option<D> {
        self.layer.find(name).filter(|found| found.is_local).map(|found| found.value)
    }

    /// The definitions of its innermost scope, the latest first.
    pub fn locals(&self) -> impl Iterator<Item = (Symbol<'t>, D)> + use<'t, D> {
        all_of(self.layer).take_while(|it| it.is_local).map(|it| (it.name, it.value))
    }

    fn reach(&self) -> Reach<'t, D> {
        let (rest, postponed, expanded) = (self.layer.further(), Vec::new(), FxHashSet::default());
        Reach { latest: None, rest, postponed, expanded, stops_at_files: false }
    }
}

fn all_of<'t, D>(layer: &'t dyn Layer<'t, D>) -> impl Iterator<Item = Definition<'t, D>> {
    (0..).map_while(move |index| layer.nth(index))
}

/// The environments behind a layer, depth first. Without re-exports it allocates nothing.
struct Reach<'t, D> {
    /// What lies behind this one is asked for only when the walk goes on.
    latest: Option<Env<'t, D>>,
    rest: &'t [Env<'t, D>],
    postponed: Vec<&'t [Env<'t, D>]>,
    /// The layers whose further environments are on their way, by record or else by address.
    expanded: FxHashSet<Result<(u32, u32), usize>>,
    /// Whether to leave out what lies behind the layers of other files.
    stops_at_files: bool,
}

impl<'t, D: Copy + 't> Iterator for Reach<'t, D> {
    type Item = Env<'t, D>;

    fn next(&mut self) -> Option<Env<'t, D>> {
        if let Some(layer) = self.latest.take().and_then(Env::layer)
            && !(self.stops_at_files && layer.record().is_some())
        {
            let further = layer.further();
            let identity = layer.record().ok_or(std::ptr::from_ref(layer).addr());
            if !further.is_empty() && self.expanded.insert(identity) {
                self.postponed.push(std::mem::replace(&mut self.rest, further));
            }
        }
        while self.rest.is_empty() {
            self.rest = self.postponed.pop()?;
        }
        self.latest = self.rest.split_off_first().copied();
        self.latest
    }
}

/// The layer of [`Env::joined`].
struct Joined<'t, D, F> {
    cx: &'t Context<'t>,
    find_parts: F,
    parts: Cell<Option<Further<'t, D>>>,
}

impl<'t, D: Copy + 't, F: Fn() -> Vec<Option<Env<'t, D>>>> Joined<'t, D, F> {
    /// Those that are there, and whether any is not.
    fn parts(&self) -> Further<'t, D> {
        let parts = self.parts.get().unwrap_or_else(|| {
            let parts = (self.find_parts)();
            (self.cx.slice(parts.iter().flatten().copied()), parts.contains(&None))
        });
        self.parts.set(Some(parts));
        parts
    }
}

impl<'t, D: Copy + 't, F: Fn() -> Vec<Option<Env<'t, D>>>> Layer<'t, D> for Joined<'t, D, F> {
    fn further(&self) -> &'t [Env<'t, D>] {
        self.parts().0
    }

    fn may_lack_names(&self) -> bool {
        self.parts().1
    }
}

impl<'t, D: Copy + 't> Env<'t, D> {
    /// The definitions of all of `parts`, of which the earlier count first. Nothing is copied.
    ///
    /// `parts` is called only when a lookup needs it, so environments may be joined in a circle.
    /// A part that is `None` was lost to an error, so names that are not found are not reported.
    pub fn joined(cx: &'t Context<'t>, parts: impl Fn() -> Vec<Option<Self>> + Copy + 't) -> Self {
        Env::showing(cx, cx.bump().alloc(Joined { cx, find_parts: parts, parts: Cell::new(None) }))
    }

    /// Stands for the members of a scope that an error has left unknown.
    pub fn lost(cx: &'t Context<'t>) -> Self {
        Env::joined(cx, || vec![None])
    }

    pub(super) fn showing(cx: &'t Context<'t>, layer: &'t dyn Layer<'t, D>) -> Self {
        let beneath = Beneath { cx, layer, long_lookups: Cell::new(0), copy: Cell::new(None) };
        Env::above(cx, Some(cx.bump().alloc(beneath)))
    }

    pub(super) fn layer(self) -> Option<&'t dyn Layer<'t, D>> {
        Some(self.scope.table.beneath?.layer)
    }

    /// What lies beneath it, if the innermost scope began there.
    #[inline]
    pub(super) fn continued(self) -> Option<&'t Beneath<'t, D>> {
        if self.scope.continues_beneath { self.scope.table.beneath } else { None }
    }

    /// It, and the environments behind it.
    pub(super) fn with_further(self) -> impl Iterator<Item = Self> {
        std::iter::once(self).chain(self.scope.table.beneath.into_iter().flat_map(Beneath::reach))
    }

    /// The definitions in its table and in the layer beneath, the latest first.
    pub(super) fn nearest_definitions(self) -> impl Iterator<Item = (Symbol<'t>, D)> {
        let table = self.scope.table;
        let own = ancestors(self.last).map(|node| (table.name_of(node), node.value));
        own.chain(self.layer().into_iter().flat_map(all_of).map(|it| (it.name, it.value)))
    }

    /// All that it has not merely opened. A definition comes before those that it hides.
    pub(super) fn definitions(self) -> impl Iterator<Item = (Symbol<'t>, D)> {
        self.with_further().flat_map(Env::nearest_definitions)
    }

    fn layers(self) -> impl Iterator<Item = &'t dyn Layer<'t, D>> {
        self.with_opened().flat_map(Env::with_further).filter_map(Env::layer)
    }

    /// Whether an error that has been reported may have cost it names.
    pub(super) fn may_lack_names(self) -> bool {
        self.layers().any(Layer::may_lack_names)
    }

    /// The name of a file that keeps a definition of `name` out of it.
    pub(super) fn private_in(self, name: Symbol<'t>) -> Option<&'t str> {
        self.layers().find_map(|layer| layer.private_in(name))
    }
}
