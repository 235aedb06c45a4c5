//! Finds a name among the definitions that lead up to any point.
//!
//! Definitions form a tree: each points at the one before it. One path from the root is *active*,
//! and a hash table with an undo log answers for its end, as in a hand-written compiler (shallow
//! binding; Baker, "Shallow Binding in Lisp 1.5", 1978). Going back to a point on that path undoes
//! what follows it, once. Nothing is ever redone, so no order of questions can make the table
//! swing to and fro: points off the path are answered from [`Snapshot`]s instead. A single question
//! about an earlier point, as a value on demand asks it, undoes nothing: the walk is not done yet.

use std::cell::{Cell, RefCell};
use std::ptr;

use bumpalo::Bump;
use bumpalo::collections::Vec as BumpVec;

use super::snapshot::Snapshot;
use crate::{Interner, Symbol, SymbolId};

/// Only definitions whose depth is a multiple of this get a snapshot.
const SPACING: u32 = 8;
/// The table has at least this many slots for each active definition, so that few probes collide.
const SLACK: usize = 4;

/// One definition.
pub(super) struct Node<'t, D> {
    pub name: SymbolId,
    /// How many definitions lead up to it, itself included.
    pub depth: u32,
    pub value: D,
    parent: Link<'t, D>,
    snapshot: Cell<Option<&'t Snapshot<'t, Node<'t, D>>>>,
}

/// A point, known by the last definition before it.
pub(super) type Link<'t, D> = Option<&'t Node<'t, D>>;

#[inline]
pub(super) fn depth<D>(link: Link<'_, D>) -> u32 {
    link.map_or(0, |node| node.depth)
}

/// The definitions that lead up to `link`, the latest first.
pub(super) fn ancestors<'t, D>(link: Link<'t, D>) -> impl Iterator<Item = &'t Node<'t, D>> {
    std::iter::successors(link, |node| node.parent)
}

#[inline]
fn same<'t, D>(a: Link<'t, D>, b: Link<'t, D>) -> bool {
    a.map_or(ptr::null(), ptr::from_ref) == b.map_or(ptr::null(), ptr::from_ref)
}

/// An active definition and the one that it hides.
struct Undo<'t, D> {
    node: &'t Node<'t, D>,
    hidden: Link<'t, D>,
}

/// The index of one tree of definitions.
pub(super) struct Table<'t, D, Beneath> {
    /// The end of the active path.
    end: Cell<Link<'t, D>>,
    /// The depth of the latest earlier point that was answered without going back to it.
    glanced_at: Cell<u32>,
    /// Linear probing. Names leave in the reverse of the order they came in, so need no tombstones.
    slots: Cell<&'t [Cell<Link<'t, D>>]>,
    path: RefCell<BumpVec<'t, Undo<'t, D>>>,
    bump: &'t Bump,
    /// Where the numbers of its names count: the table of the first symbol that it met.
    symbols: Cell<Option<&'t RefCell<Interner<'t>>>>,
    /// The definitions that come before all of its own.
    pub beneath: Option<&'t Beneath>,
}

impl<'t, D: Copy, Beneath> Table<'t, D, Beneath> {
    pub fn new(bump: &'t Bump, beneath: Option<&'t Beneath>) -> Self {
        Table {
            end: Cell::new(None),
            glanced_at: Cell::new(u32::MAX),
            slots: Cell::new(bump.alloc_slice_fill_default(2 * SLACK)),
            path: RefCell::new(BumpVec::new_in(bump)),
            bump,
            symbols: Cell::new(None),
            beneath,
        }
    }

    /// The number that `name` has here, whichever evaluation it comes from.
    #[inline(always)]
    pub fn id_of(&self, name: Symbol<'t>) -> SymbolId {
        match self.symbols.get() {
            Some(symbols) if ptr::eq(symbols, name.table()) => name.id(),
            _ => self.id_of_stranger(name),
        }
    }

    #[cold]
    #[inline(never)]
    fn id_of_stranger(&self, name: Symbol<'t>) -> SymbolId {
        let symbols = self.symbols.get().unwrap_or(name.table());
        self.symbols.set(Some(symbols));
        name.moved_to(symbols).id()
    }

    /// The name that `node` defines.
    pub fn name_of(&self, node: &Node<'t, D>) -> Symbol<'t> {
        Symbol::new(node.name, self.symbols.get().expect("a definition's name was numbered here"))
    }

    /// The definition that `node` hides. The active path stays as it is.
    pub fn hidden_by(&self, node: &Node<'t, D>) -> Link<'t, D> {
        self.find_off_path(node.parent, node.name, 0)
    }

    #[inline]
    pub fn bump(&self) -> &'t Bump {
        self.bump
    }

    /// Adds a definition after `parent`.
    #[inline]
    pub fn push(&self, parent: Link<'t, D>, name: SymbolId, value: D) -> &'t Node<'t, D> {
        let depth = depth(parent) + 1;
        let node =
            &*self.bump.alloc(Node { name, depth, value, parent, snapshot: Cell::new(None) });
        if same(parent, self.end.get()) || self.undo(parent) {
            if depth as usize * SLACK > self.slots.get().len() {
                self.grow();
            }
            let hidden = self.slot(name).replace(Some(node));
            self.path.borrow_mut().push(Undo { node, hidden });
            self.end.set(Some(node));
        }
        node
    }

    /// The latest definition of `name` up to `point` that is deeper than `floor`.
    #[inline(always)]
    pub fn find(&self, point: Link<'t, D>, name: SymbolId, floor: u32) -> Link<'t, D> {
        let found = if same(point, self.end.get()) {
            self.slot(name).get()
        } else {
            self.find_elsewhere(point, name, floor)
        };
        found.filter(|node| floor == 0 || node.depth > floor)
    }

    #[cold]
    #[inline(never)]
    fn find_elsewhere(&self, point: Link<'t, D>, name: SymbolId, floor: u32) -> Link<'t, D> {
        if self.glanced_at.replace(depth(point)) != depth(point)
            && let Some(found) = self.glance_back(point, name)
        {
            found
        } else if self.undo(point) {
            self.slot(name).get()
        } else {
            self.find_off_path(point, name, floor)
        }
    }

    /// The answer for `point`, if that is on the active path and few later definitions hide it.
    fn glance_back(&self, point: Link<'t, D>, name: SymbolId) -> Option<Link<'t, D>> {
        const MOST_HIDING: usize = 4;
        let path = self.path.borrow();
        let entry = |node: &Node<'t, D>| path.get(node.depth as usize - 1);
        if point.is_some_and(|node| !same(entry(node).map(|undo| undo.node), point)) {
            return None;
        }
        let latest = self.slot(name).get();
        let hidden = std::iter::successors(Some(latest), |&link| Some(entry(link?)?.hidden));
        hidden.take(MOST_HIDING + 1).find(|&link| depth(link) <= depth(point))
    }

    /// The slot that holds `name`, or else the free one where it belongs.
    #[inline]
    fn slot(&self, name: SymbolId) -> &'t Cell<Link<'t, D>> {
        let slots = self.slots.get();
        let hash = (name.index() as u32).wrapping_mul(0x9E37_79B9);
        let mut index = ((u64::from(hash) * slots.len() as u64) >> 32) as usize;
        while slots[index].get().is_some_and(|node| node.name != name) {
            index = (index + 1) & (slots.len() - 1);
        }
        &slots[index]
    }

    #[cold]
    fn grow(&self) {
        self.slots.set(self.bump.alloc_slice_fill_default(self.slots.get().len() * 4));
        for undo in self.path.borrow().iter() {
            self.slot(undo.node.name).set(Some(undo.node));
        }
    }

    /// Makes `point` the end of the active path, if it lies on it.
    #[inline(never)]
    fn undo(&self, point: Link<'t, D>) -> bool {
        let mut path = self.path.borrow_mut();
        let keep = depth(point) as usize;
        if keep > 0 && !same(path.get(keep - 1).map(|undo| undo.node), point) {
            return false;
        }
        for undo in path[keep..].iter().rev() {
            self.slot(undo.node.name).set(undo.hidden);
        }
        path.truncate(keep);
        self.end.set(point);
        true
    }

    #[inline(never)]
    fn find_off_path(&self, point: Link<'t, D>, name: SymbolId, floor: u32) -> Link<'t, D> {
        // Passing over the nearest place for a snapshot means that each one has `SPACING`
        // definitions of its own below it to pay for it, however the tree branches.
        let stop = (depth(point) / SPACING).saturating_sub(1) * SPACING;
        let node = ancestors(point)
            .take_while(|node| node.depth > floor)
            .find(|node| node.name == name || node.depth == stop)?;
        if node.name == name { Some(node) } else { self.snapshot(node).get(name.index()) }
    }

    /// All that is visible at `node`, built from the nearest snapshot before it.
    fn snapshot(&self, node: &'t Node<'t, D>) -> Snapshot<'t, Node<'t, D>> {
        let mut missing = Vec::new();
        let mut snapshot = Snapshot::EMPTY;
        for node in ancestors(Some(node)) {
            if let Some(known) = node.snapshot.get() {
                snapshot = *known;
                break;
            }
            missing.push((node.name.index(), node));
        }
        missing.reverse();
        for batch in missing.chunks_mut(SPACING as usize) {
            let (_, last) = batch[batch.len() - 1];
            snapshot = snapshot.with(self.bump, batch);
            last.snapshot.set(Some(self.bump.alloc(snapshot)));
        }
        snapshot
    }
}
