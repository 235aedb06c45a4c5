//! What the first steps have found out, which the later ones look names up in.

pub(super) mod forwarding;

use index_vec::IndexVec;
use pleach_framework::{Diagnostic, Span};

use super::declare::Declarations;
use super::frames::{Frame, NODE};
use super::library_uses::LibraryUses;
use super::owners::{Owners, owner_of};
use super::places::Places;
use super::plain::{OwnerId, Slot};
use crate::model::{Name, Spec};
use crate::suggest;
use crate::tree::{ProductionId, SymbolId};

/// The specification with its names resolved and its productions laid out.
pub(super) struct Known<'a> {
    pub(super) spec: &'a Spec,
    pub(super) places: &'a Places,
    pub(super) owners: Owners<'a>,
    pub(super) library: LibraryUses,
    pub(super) declarations: Declarations<'a>,
    pub(super) frames: IndexVec<ProductionId, Frame<'a>>,
}

impl Known<'_> {
    /// The symbol that `production` belongs to.
    pub(super) fn symbol_of(&self, production: ProductionId) -> SymbolId {
        let tree = &self.places.tree;
        let top = tree.symbols.next_idx();
        tree.productions.get(production).map_or(top, |production| production.symbol)
    }

    /// The attribute `name` as `region` sees it: its own, or else the node's, or else the symbol's.
    pub(super) fn own_slot(
        &self,
        production: ProductionId,
        region: usize,
        name: &str,
    ) -> Option<Slot> {
        let regions = &self.frames[production].regions;
        let local = [region, NODE].into_iter().find_map(|it| regions[it].attributes.get(name));
        match local {
            Some(&local) => Some(Slot::Local(local)),
            None => self.declarations.attribute(self.symbol_of(production), name).map(Slot::Own),
        }
    }

    /// As [`Known::own_slot`], for an attribute that must be there.
    pub(super) fn required_slot(
        &self,
        production: ProductionId,
        region: usize,
        name: &Name,
    ) -> Result<Slot, Diagnostic> {
        self.own_slot(production, region, &name.text).ok_or_else(|| {
            let regions = [region, NODE].map(|it| &self.frames[production].regions[it]);
            let of_regions = regions.iter().flat_map(|region| region.attributes.keys().copied());
            let owner = owner_of(self.symbol_of(production));
            self.unknown_attribute(owner, name, of_regions.collect())
        })
    }

    /// The fault of asking `owner` for the attribute `name`.
    pub(super) fn no_such_attribute(&self, owner: OwnerId, name: &Name) -> Diagnostic {
        self.unknown_attribute(owner, name, Vec::new())
    }

    /// `further` are names that could be meant, besides those that `owner` has everywhere.
    fn unknown_attribute(&self, owner: OwnerId, name: &Name, further: Vec<&str>) -> Diagnostic {
        let attributes = self.declarations.of(owner).map(|(name, _)| name);
        let known = attributes.chain(self.declarations.chain_names()).chain(further);
        let owner = &self.owners.all[owner].name;
        let help =
            suggest(&name.text, known.chain(["span", "text", "syntax"])).unwrap_or_else(|| {
                format!("declare it with `syn {owner}.{name}: …;` or `inh {owner}.{name}: …;`")
            });
        Diagnostic::error(name.span, format!("`{owner}` has no attribute `{name}`")).help(help)
    }

    /// Checks that a node of `symbol`, which is or plays `owner`, can be referred to as one.
    ///
    /// The symbol of a place builds on another symbol, whose references cannot hold its nodes.
    pub(super) fn check_reference(
        &self,
        symbol: SymbolId,
        owner: OwnerId,
        span: Span,
    ) -> Result<(), Diagnostic> {
        if owner == owner_of(symbol) || self.owners.all[owner].symbol.is_none() {
            return Ok(());
        }
        let name = &self.owners.all[owner].name;
        let message = format!("a reference to `{name}` cannot lead to a child with its own role");
        Err(Diagnostic::error(span, message)
            .label(self.places.tree.symbols[symbol].span, "this child is given a role")
            .help(format!("refer to a role that `{name}` plays")))
    }
}
