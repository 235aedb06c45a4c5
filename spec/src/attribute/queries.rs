//! What the passes ask of an attribute grammar.

use index_vec::IndexVec;
use pleach_framework::Span;

use super::plain::{
    Attribute, AttributeGrammar, AttributeId, AttributeKind, ChildId, Computation, Occurrences,
    Rule, Slot, Type, Value,
};
use crate::tree::{Count, ProductionId, SymbolId};

impl AttributeGrammar {
    /// Gives `symbol` an attribute, which is inherited only if its kind always is.
    pub(crate) fn add_attribute(
        &mut self,
        symbol: SymbolId,
        name: &str,
        ty: Type,
        kind: AttributeKind,
        span: Span,
    ) -> AttributeId {
        let id = self.attributes.push(Attribute {
            symbol,
            name: name.to_owned(),
            is_inherited: matches!(kind, AttributeKind::Including { .. } | AttributeKind::ChainIn),
            ty,
            kind,
            parameters: None,
            on_cycle: None,
            is_required: false,
            is_public: false,
            is_remote: false,
            span,
        });
        self.symbols[symbol].attributes.push(id);
        id
    }

    /// The productions that a tree can hold.
    pub fn productions(&self) -> impl Iterator<Item = (ProductionId, &Rule)> {
        let ids = self.symbols.iter().flat_map(|symbol| &symbol.productions);
        ids.map(|&id| (id, &self.rules[id]))
    }

    /// For each symbol, the places where it is a child.
    pub fn occurrences(&self) -> IndexVec<SymbolId, Vec<(ProductionId, ChildId)>> {
        let mut occurrences = index_vec::index_vec![Vec::new(); self.symbols.len()];
        for (id, rule) in self.productions() {
            for (child_id, child) in rule.children.iter_enumerated() {
                occurrences[child.symbol].push((id, child_id));
            }
        }
        occurrences
    }

    /// Every slot in which a production must compute the attribute `id`.
    pub(super) fn slots_of(
        &self,
        id: AttributeId,
        occurrences: &Occurrences,
    ) -> Vec<(ProductionId, Slot)> {
        let Attribute { symbol, is_inherited, .. } = self.attributes[id];
        if is_inherited {
            let places = occurrences[symbol].iter();
            places.map(|&(production, child)| (production, Slot::Child(child, id))).collect()
        } else {
            let productions = self.symbols[symbol].productions.iter();
            productions.map(|&production| (production, Slot::Own(id))).collect()
        }
    }

    /// The other end of the chain that comes in by `incoming`, if its symbol can change the chain.
    pub(super) fn outgoing_end(&self, incoming: AttributeId) -> Option<AttributeId> {
        let siblings = &self.symbols[self.attributes[incoming].symbol].attributes;
        siblings.iter().copied().find(|&other| match self.attributes[other].kind {
            AttributeKind::ChainOut(its_incoming) => its_incoming == incoming,
            _ => false,
        })
    }

    /// The Rust type of a node of `symbol` in the tree.
    pub(super) fn tree_type(&self, symbol: SymbolId) -> String {
        format!("nodes::{}<'t>", self.symbols[symbol].alias)
    }

    /// The type of one value in `slot`.
    pub fn type_of<'a>(&'a self, rule: &'a Rule, slot: Slot) -> &'a Type {
        match slot {
            Slot::Own(attribute) | Slot::Child(_, attribute) => &self.attributes[attribute].ty,
            Slot::Local(local) => &rule.locals[local].ty,
        }
    }

    /// How many values reading `slot` yields.
    pub fn count_of(&self, rule: &Rule, slot: Slot) -> Count {
        let Slot::Child(child, attribute) = slot else { return Count::One };
        let attribute = &self.attributes[attribute];
        match attribute.kind {
            AttributeKind::ChainIn | AttributeKind::ChainOut(_) | AttributeKind::Fold(_) => {
                Count::One
            }
            _ if attribute.ty.is_void() => Count::One,
            _ => rule.children[child].count,
        }
    }

    /// Whether `slot` is computed once for each element of a child that is not single.
    pub fn is_per_element(&self, rule: &Rule, slot: Slot) -> bool {
        let Slot::Child(child, attribute) = slot else { return false };
        rule.children[child].count != Count::One
            && !matches!(self.attributes[attribute].kind, AttributeKind::ChainIn)
            && matches!(
                rule.computations.get(&slot),
                Some(Computation { value: Value::Expr(_), .. })
            )
    }

    /// How messages name `slot`: `self.value`, `left.value` or a local's name.
    pub fn slot_name(&self, rule: &Rule, slot: Slot) -> String {
        match slot {
            Slot::Own(attribute) => format!("self.{}", self.attributes[attribute].name),
            Slot::Child(child, attribute) => {
                format!("{}.{}", rule.children[child].name, self.attributes[attribute].name)
            }
            Slot::Local(local) => rule.locals[local].name.clone(),
        }
    }
}
