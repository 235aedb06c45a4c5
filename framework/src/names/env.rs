//! Environments: which names are visible at a point, as a persistent value.

use std::{fmt, ptr};

use super::scopes::{Beneath, Env, Opened, Scope};
use super::table::{Link, Table, ancestors, depth};
use crate::{Context, Symbol};

impl<'t, D: Copy + 't> Env<'t, D> {
    /// One scope with no names.
    pub fn new(cx: &Context<'t>) -> Self {
        Env::above(cx, None)
    }

    pub(super) fn above(cx: &Context<'t>, beneath: Option<&'t Beneath<'t, D>>) -> Self {
        let table = cx.bump().alloc(Table::new(cx.bump(), beneath));
        let scope = Scope {
            table,
            floor: 0,
            continues_beneath: beneath.is_some(),
            has_opened: false,
            opened: None,
        };
        Env { last: None, scope: cx.bump().alloc(scope) }
    }

    /// A new, empty scope inside this one.
    #[inline]
    #[must_use]
    pub fn nested(self) -> Self {
        self.with_scope(Scope {
            floor: depth(self.last),
            continues_beneath: false,
            has_opened: false,
            ..*self.scope
        })
    }

    #[inline]
    fn with_scope(self, scope: Scope<'t, D>) -> Self {
        Env { last: self.last, scope: scope.table.bump().alloc(scope) }
    }

    /// Adds `name` to the innermost scope, hiding any earlier definition of it.
    ///
    /// A name that error repair invented defines nothing.
    #[inline]
    #[must_use]
    pub fn define(self, name: Symbol<'t>, value: D) -> Self {
        if name.is_missing() {
            return self;
        }
        let table = self.scope.table;
        Env { last: Some(table.push(self.last, table.id_of(name), value)), scope: self.scope }
    }

    /// Makes the definitions of another environment visible, as `import m.*` does.
    ///
    /// They hide those of outer scopes and of environments opened earlier, but never those of the
    /// innermost scope. `names` is called only when a lookup needs it, so two scopes may open each
    /// other. What that environment has opened itself is not passed on.
    #[must_use]
    pub fn open(self, names: impl Fn() -> Option<Self> + Copy + 't) -> Self {
        let bump = self.scope.table.bump();
        let Scope { floor, opened: earlier, has_opened: is_beside_earlier, .. } = *self.scope;
        let opened =
            bump.alloc(Opened { names: bump.alloc(names), floor, earlier, is_beside_earlier });
        self.with_scope(Scope { opened: Some(opened), has_opened: true, ..*self.scope })
    }

    /// The definitions of all of `bases`. Of two for one name, that of the earlier base counts.
    ///
    /// The first base is shared; the others take time in proportion to their size.
    pub fn inherit(cx: &Context<'t>, bases: impl IntoIterator<Item = Self>) -> Self {
        let mut bases = bases.into_iter();
        let mut all = bases.next().unwrap_or_else(|| Env::new(cx));
        for (name, value) in bases.flat_map(Env::definitions) {
            if all.lookup_unopened(name).is_none() {
                all = all.define(name, value);
            }
        }
        all
    }

    /// The definition of `name` that is visible here.
    #[inline(always)]
    pub fn lookup(self, name: Symbol<'t>) -> Option<D> {
        let found = self.find(name, 0);
        if self.scope.opened.is_some()
            && let Some(value) = self.lookup_opened(name, depth(found))
        {
            return Some(value);
        }
        found.map(|node| node.value).or_else(|| self.scope.table.beneath?.lookup(name))
    }

    /// The latest definition of `name` in its own table that is deeper than `floor`.
    #[inline(always)]
    pub(super) fn find(self, name: Symbol<'t>, floor: u32) -> Link<'t, D> {
        self.scope.table.find(self.last, self.scope.table.id_of(name), floor)
    }

    /// As [`Env::lookup`], but not in the environments that it has opened.
    fn lookup_unopened(self, name: Symbol<'t>) -> Option<D> {
        self.find(name, 0).map(|node| node.value).or_else(|| self.scope.table.beneath?.lookup(name))
    }

    /// As [`Env::lookup`], but goes on to the hidden definitions until `accepts` takes one.
    pub fn lookup_where(self, name: Symbol<'t>, accepts: impl Fn(D) -> bool) -> Option<D> {
        let mut own = self.find(name, 0);
        let mut opened = self.opened().peekable();
        loop {
            while let Some(other) = opened.next_if(|other| other.floor >= depth(own)) {
                let found = (other.names)().and_then(|env| env.lookup_unopened(name));
                if found.is_some_and(&accepts) {
                    return found;
                }
            }
            match own {
                Some(node) if accepts(node.value) => return Some(node.value),
                Some(node) => own = self.scope.table.hidden_by(node),
                None => return self.scope.table.beneath?.lookup(name).filter(|&it| accepts(it)),
            }
        }
    }

    /// Looks in the opened environments that hide a definition at `depth`.
    #[inline(never)]
    fn lookup_opened(self, name: Symbol<'t>, depth: u32) -> Option<D> {
        let hiding = self.opened().take_while(|opened| opened.floor >= depth);
        let mut others = hiding.filter_map(|opened| (opened.names)());
        others.find_map(|env| env.lookup_unopened(name))
    }

    /// Where a lookup finds `name`: in what one scope has opened, or else in this environment.
    pub(super) fn equal_sources(self, name: Symbol<'t>) -> Vec<Self> {
        let own = self.find(name, 0);
        let mut sources = Vec::new();
        for opened in self.opened().take_while(|opened| opened.floor >= depth(own)) {
            sources.extend((opened.names)().filter(|env| env.lookup_unopened(name).is_some()));
            if !opened.is_beside_earlier && !sources.is_empty() {
                break;
            }
        }
        if sources.is_empty() { vec![self] } else { sources }
    }

    fn opened(self) -> impl Iterator<Item = &'t Opened<'t, D>> {
        std::iter::successors(self.scope.opened, |opened| opened.earlier)
    }

    /// It, and the environments that it has opened.
    pub(super) fn with_opened(self) -> impl Iterator<Item = Self> {
        std::iter::once(self).chain(self.opened().filter_map(|opened| (opened.names)()))
    }

    /// The latest definition of `name` in the innermost scope.
    #[inline]
    pub fn lookup_local(self, name: Symbol<'t>) -> Option<D> {
        let own = self.find(name, self.scope.floor).map(|node| node.value);
        own.or_else(|| self.continued()?.lookup_local(name))
    }

    /// The definitions of the innermost scope, in the order in which they were made.
    pub fn locals(self, _cx: &'t Context<'t>) -> Vec<(Symbol<'t>, D)> {
        let nodes = ancestors(self.last).take_while(|node| node.depth > self.scope.floor);
        let mut locals =
            Vec::from_iter(nodes.map(|node| (self.scope.table.name_of(node), node.value)));
        locals.extend(self.continued().into_iter().flat_map(Beneath::locals));
        locals.reverse();
        locals
    }

    /// Defines here what the innermost scope of `other` defines, as the body of a function takes
    /// over the scope of its parameters.
    #[must_use]
    pub fn with_locals_of(self, cx: &'t Context<'t>, other: Option<Self>) -> Self {
        let locals = other.into_iter().flat_map(|other| other.locals(cx));
        locals.fold(self, |env, (name, value)| env.define(name, value))
    }

    /// The visible name that is most like `name`, if one is close enough to be what was meant.
    pub fn similar(self, cx: &'t Context<'t>, name: Symbol<'t>) -> Option<Symbol<'t>> {
        let names = self.with_opened().flat_map(Env::definitions).map(|(name, _)| name);
        super::similar::most_similar(cx, &name, names)
    }
}

impl<D> Clone for Env<'_, D> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<D> Copy for Env<'_, D> {}

/// Two environments are equal if one is a copy of the other.
impl<D> PartialEq for Env<'_, D> {
    fn eq(&self, other: &Self) -> bool {
        ptr::eq(self.scope, other.scope)
            && self.last.map(ptr::from_ref) == other.last.map(ptr::from_ref)
    }
}

impl<D> Eq for Env<'_, D> {}

impl<D> fmt::Debug for Env<'_, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let all = depth(self.last);
        write!(f, "Env({} local, {} outer)", all - self.scope.floor, self.scope.floor)
    }
}
