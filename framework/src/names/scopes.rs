//! What an environment is made of. The types here lead to each other: a scope has a table, beneath
//! the table may lie a layer, and behind a layer lie further environments.

use std::cell::Cell;

use super::table::{Link, Table};
use crate::{Context, Symbol};

/// The names that are visible at one point, each with a `D`.
///
/// An environment never changes: [`define`](Env::define) returns a new one, and the old one
/// answers as before. Defining and looking up take constant time when environments are used in
/// the order of a walk over the tree, and logarithmic time in any other order.
///
/// ```
/// # use pleach_framework::prelude::*;
/// # Context::with_text("", |cx| {
/// let x = cx.intern("x");
/// let outer = Env::new(cx).define(x, 1);
/// let inner = outer.nested().define(x, 2);
/// assert_eq!((outer.lookup(x), inner.lookup(x)), (Some(1), Some(2)));
/// # });
/// ```
pub struct Env<'t, D> {
    pub(super) last: Link<'t, D>,
    pub(super) scope: &'t Scope<'t, D>,
}

pub(super) struct Scope<'t, D> {
    pub table: &'t Table<'t, D, Beneath<'t, D>>,
    /// How many definitions lie outside it.
    pub floor: u32,
    /// Whether it goes on with the innermost scope of what lies beneath the table.
    pub continues_beneath: bool,
    /// Whether it has itself opened the latest of those that are open.
    pub(super) has_opened: bool,
    pub(super) opened: Option<&'t Opened<'t, D>>,
}

/// Another environment whose names are visible here.
pub(super) struct Opened<'t, D> {
    pub(super) names: &'t dyn Fn() -> Option<Env<'t, D>>,
    /// It hides the definitions up to this depth.
    pub(super) floor: u32,
    pub(super) earlier: Option<&'t Opened<'t, D>>,
    /// Whether the same scope has opened the earlier one.
    pub(super) is_beside_earlier: bool,
}

/// The environments behind a layer, and whether an error has cost it others.
pub(super) type Further<'t, D> = (&'t [Env<'t, D>], bool);

/// A definition in a [`Layer`].
pub(super) struct Definition<'t, D> {
    pub name: Symbol<'t>,
    pub value: D,
    /// Whether it lies in the innermost scope.
    pub is_local: bool,
}

/// A source of definitions.
pub(super) trait Layer<'t, D> {
    /// Its latest definition of `name`.
    fn find(&self, _name: Symbol<'t>) -> Option<Definition<'t, D>> {
        None
    }

    /// All its definitions of `name`, the latest first.
    fn find_all(&self, _name: Symbol<'t>) -> Vec<D> {
        Vec::new()
    }

    /// Its definitions, the latest first.
    fn nth(&self, _index: usize) -> Option<Definition<'t, D>> {
        None
    }

    /// Where to look next, in order.
    fn further(&self) -> &'t [Env<'t, D>];

    /// Whether an error that has been reported may have cost it names.
    fn may_lack_names(&self) -> bool;

    /// The name of the file that keeps a definition of `name` out of it.
    fn private_in(&self, _name: Symbol<'t>) -> Option<&'t str> {
        None
    }

    /// The file and the record that it reads. Layers that read the same are one.
    fn record(&self) -> Option<(u32, u32)> {
        None
    }
}

/// What lies beneath one table.
pub(super) struct Beneath<'t, D> {
    pub(super) cx: &'t Context<'t>,
    pub layer: &'t dyn Layer<'t, D>,
    pub(super) long_lookups: Cell<u32>,
    /// All definitions of the further environments, once that has seemed worth the copying.
    pub(super) copy: Cell<Option<Env<'t, D>>>,
}
