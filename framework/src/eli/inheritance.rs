//! Which definitions a scope inherits.
//!
//! A definition hides those of the scopes that its own inherits from, on every path. If `c1`
//! inherits from `c2` and `c3`, and `c2` from `c3` too, then `c1` gets a name that both define from
//! `c2` alone.

use rustc_hash::FxHashSet;

use super::{Binding, Environment, is_true};
use crate::Context;

impl<'t, P> Environment<'t, P> {
    /// Makes it inherit the definitions of `base`, and says whether that can be: both are scopes of
    /// one tree, and `base` does not inherit from it.
    pub fn inherit(self, cx: &Context<'t>, base: Self) -> bool {
        let is_legal = self.shares_tree_with(base) && !base.inherits_from(self);
        if is_legal && !self.bases().iter().any(|known| known == base) {
            self.add_base(cx, base);
        }
        is_legal
    }

    /// Whether it is `base` or inherits from it, directly or not.
    pub fn inherits_from(self, base: Self) -> bool {
        let mut is_found = self == base;
        self.walk_bases(|scope| {
            is_found |= scope == base;
            !is_found
        });
        is_found && is_true(self)
    }

    /// Calls `visit` once on each scope that it inherits from, in the order in which they were
    /// named. The walk goes on to a scope's own bases only if `visit` says so.
    #[allow(clippy::mutable_key_type)] // A scope is hashed by its address, which never changes.
    fn walk_bases(self, mut visit: impl FnMut(Self) -> bool) {
        let mut seen = FxHashSet::default();
        // The latest base comes first, so the earliest is on top.
        let mut open = Vec::from_iter(self.bases().iter());
        while let Some(scope) = open.pop() {
            if seen.insert(scope) && visit(scope) {
                open.extend(scope.bases().iter());
            }
        }
    }

    /// The bindings of the identifier `index` that it inherits and that none of them hides.
    fn inherited(self, cx: &'t Context<'t>, index: i32) -> Vec<Binding<'t, P>> {
        let mut found = Vec::new();
        self.walk_bases(|scope| {
            let binding = scope.lookup_local(cx, index);
            found.extend(is_true(binding).then_some(binding));
            !is_true(binding)
        });
        let is_hidden = |binding: Binding<'t, P>| {
            let mut others = found.iter().filter(|&&other| other != binding);
            others.any(|other| other.scope().inherits_from(binding.scope()))
        };
        found.iter().copied().filter(|&binding| !is_hidden(binding)).collect()
    }

    fn outward(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |scope| Some(scope.parent()))
            .take_while(|&it| is_true(it))
    }

    /// The binding of the identifier `index` that this scope has or inherits.
    pub fn member(self, cx: &'t Context<'t>, index: i32) -> Binding<'t, P> {
        let own = self.lookup_local(cx, index);
        if is_true(own) || !is_true(self.bases()) {
            return own;
        }
        self.inherited(cx, index).first().copied().unwrap_or_default()
    }

    /// The binding of the identifier `index` in the nearest scope that has or inherits one.
    #[inline]
    pub fn visible(self, cx: &'t Context<'t>, index: i32) -> Binding<'t, P> {
        if !self.tree_has_inheritance() {
            return self.lookup(cx, index);
        }
        let mut members = self.outward().map(|scope| scope.member(cx, index));
        members.find(|&binding| is_true(binding)).unwrap_or_default()
    }

    /// The next binding that is inherited beside `binding`, which was found from this scope.
    pub fn next_inherited(self, cx: &'t Context<'t>, binding: Binding<'t, P>) -> Binding<'t, P> {
        let heir = self.outward().find(|scope| scope.inherits_from(binding.scope()));
        let rivals = heir.map(|heir| heir.inherited(cx, binding.index())).unwrap_or_default();
        rivals.into_iter().skip_while(|&rival| rival != binding).nth(1).unwrap_or_default()
    }
}

impl<'t, P> Binding<'t, P> {
    /// The binding that would be visible in its scope if it did not exist.
    #[must_use]
    pub fn hidden(self, cx: &'t Context<'t>) -> Self {
        let inherited = self.scope().inherited(cx, self.index()).first().copied();
        inherited.unwrap_or_else(|| self.scope().parent().visible(cx, self.index()))
    }
}
