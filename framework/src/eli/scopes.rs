//! Eli's environment module: a tree of scopes that grow, kept in the framework's [`Env`].
//!
//! An `Env` never changes, so a scope that was made before its parent gained a definition is out
//! of date. The scopes from the root to the one used last are kept up to date, and any other is
//! brought up to date when it is next used. In the order of a walk that costs constant time.

use std::cell::Cell;

use super::{Key, List, identifier};
use crate::Context;
use crate::names::Env;

/// A scope, and through it the scopes around it.
pub struct Environment<'t, P>(Option<&'t Scope<'t, P>>);

/// An identifier, the scope that it is defined in, and its key.
pub struct Binding<'t, P>(Option<&'t Definition<'t, P>>);

super::pointer_like!(Environment<'t, P>);
super::pointer_like!(Binding<'t, P>);

struct Scope<'t, P> {
    parent: Option<&'t Scope<'t, P>>,
    tree: &'t Tree<'t, P>,
    /// Whether it is the tree's current scope or one around it.
    is_current: Cell<bool>,
    /// The parent's names when `names` was built on them.
    outer: Cell<Env<'t, Binding<'t, P>>>,
    names: Cell<Env<'t, Binding<'t, P>>>,
    latest: Cell<Binding<'t, P>>,
    key: Cell<Key<'t, P>>,
    /// The scopes that it inherits from directly, the latest first.
    bases: Cell<List<'t, Environment<'t, P>>>,
}

/// What the scopes below one root share.
struct Tree<'t, P> {
    /// The scope that was used last.
    current: Cell<Option<&'t Scope<'t, P>>>,
    has_inheritance: Cell<bool>,
}

struct Definition<'t, P> {
    index: i32,
    key: Key<'t, P>,
    scope: &'t Scope<'t, P>,
    earlier: Binding<'t, P>,
}

impl<'t, P> Scope<'t, P> {
    /// Its names, up to date.
    #[inline]
    fn enter(&'t self, cx: &'t Context<'t>) -> Env<'t, Binding<'t, P>> {
        if Environment(self.tree.current.get()) != Environment(Some(self)) {
            self.make_current(cx);
        }
        self.names.get()
    }

    fn make_current(&'t self, cx: &'t Context<'t>) {
        let outward = |from| std::iter::successors(from, |scope: &&'t Self| scope.parent);
        let between: Vec<_> = outward(self.parent).take_while(|s| !s.is_current.get()).collect();
        let common = outward(Some(self)).find(|scope| scope.is_current.get());
        let left = outward(self.tree.current.replace(Some(self)));
        for scope in left.take_while(|&scope| Environment(Some(scope)) != Environment(common)) {
            scope.is_current.set(false);
        }
        for scope in between.into_iter().rev().chain([self]) {
            if !scope.is_current.replace(true) {
                scope.refresh(cx);
            }
        }
    }

    fn refresh(&'t self, cx: &'t Context<'t>) {
        let Some(outer) = self.parent.map(|parent| parent.names.get()) else { return };
        if self.outer.replace(outer) != outer {
            let definitions = std::iter::successors(self.latest.get().0, |d| d.earlier.0);
            self.names.set(definitions.fold(outer.nested(), |names, definition| {
                names.define(identifier(cx, definition.index), Binding(Some(definition)))
            }));
        }
    }
}

impl<'t, P> Environment<'t, P> {
    /// The root of a new tree of scopes.
    pub fn new(cx: &'t Context<'t>) -> Self {
        let names = Env::new(cx);
        let tree = Tree { current: Cell::new(None), has_inheritance: Cell::new(false) };
        Self::with(cx, None, cx.bump().alloc(tree), names, names)
    }

    /// A new scope inside this one.
    #[inline]
    #[must_use]
    pub fn nested(self, cx: &'t Context<'t>) -> Self {
        let Some(parent) = self.0 else { return self };
        let outer = parent.names.get();
        Self::with(cx, Some(parent), parent.tree, outer, outer.nested())
    }

    #[inline]
    fn with(
        cx: &'t Context<'t>,
        parent: Option<&'t Scope<'t, P>>,
        tree: &'t Tree<'t, P>,
        outer: Env<'t, Binding<'t, P>>,
        names: Env<'t, Binding<'t, P>>,
    ) -> Self {
        Environment(Some(cx.bump().alloc(Scope {
            parent,
            tree,
            is_current: Cell::new(false),
            outer: Cell::new(outer),
            names: Cell::new(names),
            latest: Cell::default(),
            key: Cell::default(),
            bases: Cell::default(),
        })))
    }

    /// The binding of the identifier `index` in this scope; a new one gets the key from `key`.
    #[inline]
    pub fn bind(
        self,
        cx: &'t Context<'t>,
        index: i32,
        key: impl FnOnce() -> Key<'t, P>,
    ) -> Binding<'t, P> {
        let Some(scope) = self.0 else { return Binding::NULL };
        let (names, name) = (scope.enter(cx), identifier(cx, index));
        names.lookup_local(name).unwrap_or_else(|| {
            let definition = Definition { index, key: key(), scope, earlier: scope.latest.get() };
            let binding = Binding(Some(cx.bump().alloc(definition)));
            scope.latest.set(binding);
            scope.names.set(names.define(name, binding));
            binding
        })
    }

    /// The binding of the identifier `index` that is visible here, apart from inheritance.
    #[inline]
    pub fn lookup(self, cx: &'t Context<'t>, index: i32) -> Binding<'t, P> {
        self.0.and_then(|scope| scope.enter(cx).lookup(identifier(cx, index))).unwrap_or_default()
    }

    /// The binding of the identifier `index` in this very scope.
    #[inline]
    pub fn lookup_local(self, cx: &'t Context<'t>, index: i32) -> Binding<'t, P> {
        let found = self.0.and_then(|scope| scope.enter(cx).lookup_local(identifier(cx, index)));
        found.unwrap_or_default()
    }

    /// The scopes that it inherits from directly, the latest first.
    #[inline]
    pub fn bases(self) -> List<'t, Self> {
        self.0.map(|scope| scope.bases.get()).unwrap_or_default()
    }

    pub(super) fn add_base(self, cx: &Context<'t>, base: Self) {
        if let Some(scope) = self.0 {
            scope.bases.set(scope.bases.get().after(cx, base));
            scope.tree.has_inheritance.set(true);
        }
    }

    #[inline]
    pub(super) fn tree_has_inheritance(self) -> bool {
        self.0.is_some_and(|scope| scope.tree.has_inheritance.get())
    }

    pub(super) fn shares_tree_with(self, other: Self) -> bool {
        self.0.zip(other.0).is_some_and(|(one, other)| std::ptr::eq(one.tree, other.tree))
    }

    /// The scope around it.
    #[must_use]
    pub fn parent(self) -> Self {
        Environment(self.0.and_then(|scope| scope.parent))
    }

    /// Its latest binding, from which [`Binding::earlier`] leads to the others.
    pub fn latest(self) -> Binding<'t, P> {
        self.0.map(|scope| scope.latest.get()).unwrap_or_default()
    }

    /// The key that stands for the scope itself.
    pub fn key(self) -> Key<'t, P> {
        self.0.map(|scope| scope.key.get()).unwrap_or_default()
    }

    /// Gives the scope a key, and returns the key that it then has.
    pub fn set_key(self, key: Key<'t, P>) -> Key<'t, P> {
        self.0.inspect(|scope| scope.key.set(key)).map_or(Key::NULL, |_| key)
    }
}

impl<'t, P> Binding<'t, P> {
    /// The identifier's index in the string table.
    pub fn index(self) -> i32 {
        self.0.map_or(0, |definition| definition.index)
    }

    /// What the identifier is bound to.
    #[inline]
    pub fn key(self) -> Key<'t, P> {
        self.0.map(|definition| definition.key).unwrap_or_default()
    }

    /// The scope that has it.
    pub fn scope(self) -> Environment<'t, P> {
        Environment(self.0.map(|definition| definition.scope))
    }

    /// The binding made before it in its scope.
    #[must_use]
    pub fn earlier(self) -> Self {
        self.0.map(|definition| definition.earlier).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::eli::symbol_index;
    use crate::{Bump, Interner, Source};

    /// The oracle keeps a plain list for each scope and searches outward.
    #[test]
    fn any_order_of_operations_agrees_with_a_linear_search() {
        for seed in crate::seeds::many(0..50) {
            let mut random = fastrand::Rng::with_seed(seed);
            let (source, bump) = (Source::new("", ""), Bump::new());
            let cx = Context::new(&source, &bump, Interner::default(), Vec::new(), Vec::new());
            let names = ["a", "b", "c", "d", "e"].map(|name| symbol_index(cx.intern(name)));
            let mut scopes = vec![(Environment::<()>::new(&cx), None, Vec::new())];
            for _ in 0..400 {
                let (at, name) = (random.usize(..scopes.len()), names[random.usize(..5)]);
                let local = |scope: usize| {
                    scopes[scope].2.iter().copied().find(|b: &Binding<()>| b.index() == name)
                };
                let scope = scopes[at].0;
                match random.u8(..8) {
                    0 => scopes.push((scope.nested(&cx), Some(at), Vec::new())),
                    1 => {
                        let bound = scope.bind(&cx, name, || Key::new(&cx, ()));
                        assert_eq!(local(at).unwrap_or(bound), bound, "seed {seed}");
                        scopes[at].2.push(bound);
                    }
                    2 => assert_eq!(scope.lookup_local(&cx, name), local(at).unwrap_or_default()),
                    _ => {
                        let mut outward = std::iter::successors(Some(at), |&s| scopes[s].1);
                        let expected = outward.find_map(local).unwrap_or_default();
                        assert_eq!(scope.lookup(&cx, name), expected, "seed {seed}");
                    }
                }
            }
        }
    }
}
