//! A name for a value that is the same in every production.

use crate::attribute::{AttributeId, LocalId, Slot};
use crate::tree::ProductionId;

/// An attribute or a local, whichever production computes or reads it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Item {
    Attribute(AttributeId),
    Local(ProductionId, LocalId),
}

impl Item {
    pub(super) fn of(production: ProductionId, slot: Slot) -> Self {
        match slot {
            Slot::Own(attribute) | Slot::Child(_, attribute) => Item::Attribute(attribute),
            Slot::Local(local) => Item::Local(production, local),
        }
    }
}
