//! What a plan leaves to be evaluated on demand, and why.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::attribute::{AttributeId, LocalId, Slot};
use crate::tree::{ProductionId, SymbolId};

/// The values that are computed when first asked for, and remembered.
#[derive(Debug, Default)]
pub struct OnDemand {
    pub(super) attributes: FxHashMap<AttributeId, Reason>,
    pub(super) locals: FxHashSet<(ProductionId, LocalId)>,
    pub(super) linked: FxHashSet<SymbolId>,
    /// The symbols that stand between a scheduled parent and a linked node.
    pub(super) shores: FxHashSet<SymbolId>,
    /// What each symbol, production and attribute that the plan has added is a form of.
    pub(super) symbol_origins: FxHashMap<SymbolId, SymbolId>,
    pub(super) production_origins: FxHashMap<ProductionId, ProductionId>,
    pub(super) attribute_origins: FxHashMap<AttributeId, AttributeId>,
}

/// Why an attribute is on demand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Reason {
    /// The strategy schedules nothing.
    Everything,
    Parameters,
    Circular,
    /// It is computed in the later phase, and a reference to its node is needed before.
    Later,
    /// It is the reference to a linked node, or is read through that.
    Remote,
    /// No order of this production's computations suits every tree.
    Knot(ProductionId),
    /// This attribute has a reason of its own, and needs it directly or not.
    NeededBy(AttributeId),
    /// It goes into a computed subtree that is linked.
    HoldsLinkedNode,
}

impl OnDemand {
    /// Whether `slot` is evaluated on demand.
    pub fn contains(&self, production: ProductionId, slot: Slot) -> bool {
        match slot {
            Slot::Local(local) => self.locals.contains(&(production, local)),
            Slot::Own(attribute) | Slot::Child(_, attribute) => self.has(attribute),
        }
    }

    /// Whether `attribute` is evaluated on demand.
    pub fn has(&self, attribute: AttributeId) -> bool {
        self.attributes.contains_key(&attribute)
    }

    /// Whether the nodes of `symbol` can be asked for values on demand, or lead to some that can.
    pub fn is_linked(&self, symbol: SymbolId) -> bool {
        self.linked.contains(&symbol)
    }

    /// Whether everything is scheduled.
    pub fn is_empty(&self) -> bool {
        self.linked.is_empty()
    }

    /// Whether `symbol` is one whose only production makes a linked node, and visits that.
    #[doc(hidden)]
    pub fn is_shore(&self, symbol: SymbolId) -> bool {
        self.shores.contains(&symbol)
    }

    /// The symbol of the specification that `symbol` is, or is a further form of.
    #[doc(hidden)]
    pub fn symbol_origin(&self, symbol: SymbolId) -> SymbolId {
        self.symbol_origins.get(&symbol).copied().unwrap_or(symbol)
    }

    /// The same for a production. That of a shore has no other.
    #[doc(hidden)]
    pub fn production_origin(&self, production: ProductionId) -> ProductionId {
        self.production_origins.get(&production).copied().unwrap_or(production)
    }

    /// The linked form of `symbol`, if the symbol itself is a plain one beside it.
    #[doc(hidden)]
    pub fn linked_twin(&self, symbol: SymbolId) -> Option<SymbolId> {
        let forms = self.symbol_origins.iter().filter(|(_, origin)| **origin == symbol);
        forms.map(|(&form, _)| form).find(|&form| self.is_linked(form))
    }

    /// The attribute of the specification that `attribute` is, or is a further form of.
    #[doc(hidden)]
    pub fn attribute_origin(&self, attribute: AttributeId) -> AttributeId {
        self.attribute_origins.get(&attribute).copied().unwrap_or(attribute)
    }
}
