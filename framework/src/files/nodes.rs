//! References that may lead into another file.
//!
//! For each symbol whose nodes cross, generated code has a [`Nodes`] in its evaluator, and a
//! struct `M` with a [`Memo`] for each attribute that crosses. Slot 0 of a node's record is its
//! span, and the others are those attributes.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

use super::interface::RecordId;
use super::packing::{Crossing, Packer, Unpacker};
use super::session::give_up;
use crate::{Diagnostic, Span};

/// What a reference holds: a node `N` of this file, or what stands for one of another.
pub enum Node<'t, E, N, M> {
    /// A node of the file that is evaluated.
    Own(&'t N),
    /// A node of another file.
    Foreign(&'t Foreign<'t, E, M>),
}

impl<E, N, M> Clone for Node<'_, E, N, M> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<E, N, M> Copy for Node<'_, E, N, M> {}

impl<E, N, M> Node<'_, E, N, M> {
    /// A number that all references to this node share, and no other has.
    #[inline]
    pub fn identity(self) -> usize {
        match self {
            Node::Own(node) => std::ptr::from_ref(node).addr(),
            Node::Foreign(node) => std::ptr::from_ref(node).addr(),
        }
    }
}

/// An attribute of a node of another file, once it has been unpacked.
pub type Memo<'t, T> = Cell<Option<&'t T>>;

/// A node of another file.
pub struct Foreign<'t, E, M> {
    crossing: Crossing<'t, E>,
    record: RecordId,
    /// Its attributes.
    pub memos: M,
}

impl<'t, E, M> Foreign<'t, E, M> {
    /// Where it is.
    pub fn span(&self) -> Span {
        self.crossing.open(self.record, 0).take()
    }

    /// The attribute in `slot`, which `unpack` takes and keeps.
    #[inline]
    pub fn attribute<T>(
        &self,
        memo: &Memo<'t, T>,
        slot: usize,
        unpack: fn(&mut Unpacker<'t, E>) -> &'t T,
    ) -> &'t T {
        memo.get().unwrap_or_else(|| {
            let value = unpack(&mut self.crossing.open(self.record, slot));
            // A file that is still being evaluated may be iterating towards this value.
            if self.crossing.cx.session().peer(self.record.file).is_none() {
                memo.set(Some(value));
            }
            value
        })
    }

    /// Ends the evaluation, which has asked for `what`, although that is not in the interface.
    #[cold]
    pub fn refuse(&self, what: &str) -> ! {
        let message = format!("the {what} of this cannot be read from another file");
        let fault = Diagnostic::error(self.span(), message);
        give_up(fault.note("this is a fault of the specification"))
    }
}

/// The nodes of one symbol that have crossed, in either direction.
pub struct Nodes<'t, E, N, M>(RefCell<FxHashMap<RecordId, Node<'t, E, N, M>>>);

impl<E, N, M> Default for Nodes<'_, E, N, M> {
    fn default() -> Self {
        Nodes(RefCell::default())
    }
}

impl<'t, E, N, M: Default> Nodes<'t, E, N, M> {
    /// Appends `node`, which has `slots` slots that `pack_slot` packs.
    pub fn pack(
        &self,
        packer: &mut Packer<'_, 't, E>,
        node: Node<'t, E, N, M>,
        slots: usize,
        pack_slot: fn(&'t N, usize, &mut Packer<'_, 't, E>),
    ) {
        let record = match node {
            Node::Foreign(foreign) => foreign.record,
            Node::Own(own) => {
                let pack = move |_, slot, packer: &mut Packer<'_, 't, E>| {
                    pack_slot(own, slot, packer);
                };
                let record = packer.crossing.export((node.identity(), 0), slots, false, pack);
                // It can come back only from a file that is evaluated together with this one.
                if !packer.crossing.cx.session().peers.get().is_empty() {
                    self.0.borrow_mut().insert(record, node);
                }
                record
            }
        };
        packer.record(record);
    }

    /// Takes a node. The same record always gives the same one.
    pub fn unpack(&self, unpacker: &mut Unpacker<'t, E>) -> Node<'t, E, N, M> {
        let (crossing, record) = (unpacker.crossing, unpacker.record());
        *self.0.borrow_mut().entry(record).or_insert_with(|| {
            Node::Foreign(crossing.cx.bump().alloc(Foreign {
                crossing,
                record,
                memos: M::default(),
            }))
        })
    }
}
