//! Which values are needed, and the grammar with only those.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::owners::owner_of;
use super::{
    AttributeGrammar, AttributeId, AttributeKind, Getter, Lowering, OwnerId, Piece, Reference,
    Slot, Type, Value,
};
use crate::tree::ProductionId;

/// What the required values need.
#[derive(Default)]
pub(super) struct Live {
    pub(super) attributes: IndexSet<AttributeId>,
    /// The slots that must have a computation.
    pub(super) slots: IndexSet<(ProductionId, Slot)>,
    /// The symbols and roles that are referred to.
    referents: IndexSet<OwnerId>,
    /// The names read through references to one owner, or to any.
    pub(super) remote_names: FxHashSet<(Option<OwnerId>, String)>,
    pub(super) remote: FxHashSet<AttributeId>,
}

impl Live {
    fn mention(&mut self, ty: &Type) {
        self.referents.extend(&ty.mentions);
    }

    fn need(&mut self, production: ProductionId, slot: Slot) {
        match slot.attribute() {
            Some(attribute) => self.attributes.insert(attribute),
            None => self.slots.insert((production, slot)),
        };
    }

    fn reads_through(&self, owner: OwnerId, name: &str) -> bool {
        [Some(owner), None]
            .into_iter()
            .any(|owner| self.remote_names.contains(&(owner, name.to_owned())))
    }
}

impl Lowering<'_> {
    pub(super) fn find_live(&mut self) -> Live {
        let mut live = Live::default();
        live.remote_names.extend(self.helpers.members.iter().map(|name| (None, name.clone())));
        let mut in_helpers =
            Vec::from_iter(self.helpers.identifiers.iter().filter_map(|name| self.referent(name)));
        in_helpers.sort();
        live.referents.extend(in_helpers);
        for (production, rule) in self.grammar.productions() {
            let required = rule.locals.iter_enumerated().filter(|(_, local)| local.is_required);
            live.slots.extend(required.map(|(local, _)| (production, Slot::Local(local))));
            let attributes = self.grammar.symbols[rule.symbol].attributes.iter();
            live.attributes
                .extend(attributes.filter(|&&id| self.grammar.attributes[id].is_required));
        }
        let occurrences = self.grammar.occurrences();
        let (mut next_attribute, mut next_slot) = (0, 0);
        loop {
            while let Some(&(production, slot)) = live.slots.get_index(next_slot) {
                next_slot += 1;
                self.follow(production, slot, &mut live);
            }
            if next_attribute == live.attributes.len() {
                self.follow_references(&mut live);
            }
            let Some(&id) = live.attributes.get_index(next_attribute) else { return live };
            next_attribute += 1;
            let attribute = &self.grammar.attributes[id];
            live.mention(&attribute.ty);
            attribute.parameters.iter().flatten().for_each(|(_, ty)| live.mention(ty));
            live.attributes.extend(attribute.on_cycle.map(|answer| answer.value));
            if attribute.is_inherited {
                live.slots.extend(
                    occurrences[attribute.symbol].iter().map(|&(p, c)| (p, Slot::Child(c, id))),
                );
            } else {
                live.slots.extend(
                    self.grammar.symbols[attribute.symbol]
                        .productions
                        .iter()
                        .map(|&p| (p, Slot::Own(id))),
                );
            }
            // An empty list passes a chain on, and each element passes it to the next.
            let siblings = &self.grammar.symbols[attribute.symbol].attributes;
            let in_list = || {
                occurrences[attribute.symbol].iter().any(|&(p, c)| {
                    self.grammar.rules[p].children[c].count != crate::tree::Count::One
                })
            };
            match attribute.kind {
                AttributeKind::ChainOut(incoming) if in_list() => _ = live.attributes.insert(incoming),
                AttributeKind::ChainIn if in_list() => live.attributes.extend(siblings.iter().filter(|&&other| {
                    matches!(self.grammar.attributes[other].kind, AttributeKind::ChainOut(incoming) if incoming == id)
                })),
                _ => {}
            }
        }
    }

    fn follow(&self, production: ProductionId, slot: Slot, live: &mut Live) {
        let rule = &self.grammar.rules[production];
        live.mention(self.grammar.type_of(rule, slot));
        let Some(computation) = rule.computations.get(&slot) else { return };
        computation.needs().for_each(|needed| live.need(production, needed));
        let Value::Expr(pieces) = &computation.value else { return };
        for piece in pieces {
            match piece {
                Piece::Remote(owner, name) => {
                    live.referents.extend(owner);
                    live.remote_names.insert((*owner, name.clone()));
                }
                Piece::Mention(owner) => _ = live.referents.insert(*owner),
                Piece::Keep(ty) => live.mention(ty),
                _ => {}
            }
        }
    }

    /// The symbols that a reference to `owner` can point to.
    fn referred(&self, owner: OwnerId, live: &Live) -> Vec<crate::tree::SymbolId> {
        let is_made = |symbol: &_| {
            self.own_references.get(symbol).is_some_and(|id| live.attributes.contains(id))
        };
        // The symbols of places build on a symbol too, but a reference to that leads to it alone.
        match self.owners.all[owner].symbol {
            Some(symbol) => [symbol].into_iter().filter(is_made).collect(),
            None => self.owners.players(owner).filter(is_made).collect(),
        }
    }

    /// The attributes of `owner` that are read through references, with each player's own.
    fn remote_attributes(&self, owner: OwnerId, live: &Live) -> IndexMap<String, Vec<AttributeId>> {
        let players = self.referred(owner, live);
        let declared = self.declarations.of(owner).filter(|(name, all)| {
            live.reads_through(owner, name)
                || all.iter().any(|&i| self.declarations.all[i].model.is_public)
        });
        let mut names = Vec::from_iter(declared.map(|(name, _)| name.to_owned()));
        // A role that this pass made up has no declarations.
        if self.declarations.of(owner).next().is_none() && !players.is_empty() {
            names.extend(
                live.remote_names
                    .iter()
                    .filter(|name| name.0 == Some(owner))
                    .map(|name| name.1.clone()),
            );
            names.sort();
        }
        let of_players = |name: &str| {
            players.iter().map(|&p| self.declarations.attribute(p, name)).collect::<Option<_>>()
        };
        names.into_iter().filter_map(|name| Some((name.clone(), of_players(&name)?))).collect()
    }

    fn follow_references(&mut self, live: &mut Live) {
        let mut next = 0;
        while let Some(&owner) = live.referents.get_index(next) {
            next += 1;
            if let Some(symbol) = self.owners.all[owner].symbol {
                live.attributes.insert(self.own_reference(symbol));
            }
            for (name, attributes) in self.remote_attributes(owner, live) {
                if let Some(declaration) = self.declarations.find(owner, &name) {
                    live.mention(&declaration.ty);
                    declaration.parameters.iter().flatten().for_each(|(_, ty)| live.mention(ty));
                }
                live.remote.extend(&attributes);
                live.attributes.extend(attributes);
            }
        }
    }

    fn reference(&mut self, owner: OwnerId, live: &Live) -> Reference {
        let getters =
            self.remote_attributes(owner, live).into_iter().filter_map(|(name, attributes)| {
                let declaration = self.declarations.find(owner, &name);
                let first = attributes.first().map(|&id| &self.grammar.attributes[id]);
                let (ty, parameters) = first
                    .map(|a| (&a.ty, &a.parameters))
                    .or(declaration.map(|d| (&d.ty, &d.parameters)))?;
                let is_public =
                    first.map_or(declaration.is_some_and(|d| d.model.is_public), |a| a.is_public);
                Some(Getter {
                    name,
                    ty: ty.clone(),
                    parameters: parameters.clone().unwrap_or_default(),
                    is_public,
                    attributes,
                })
            });
        let getters = getters.collect();
        Reference {
            name: self.reference_name(owner),
            owner: self.owners.all[owner].name.clone(),
            is_role: self.owners.all[owner].symbol.is_none(),
            players: self
                .referred(owner, live)
                .into_iter()
                .map(|symbol| (symbol, owner_of(symbol)))
                .collect(),
            getters,
        }
    }

    pub(super) fn keep(mut self, live: &Live) -> AttributeGrammar {
        self.grammar.references =
            live.referents.iter().map(|&owner| (owner, self.reference(owner, live))).collect();
        let mut grammar = self.grammar;
        for symbol in &mut grammar.symbols {
            symbol.attributes.retain(|id| live.attributes.contains(id));
        }
        for &id in &live.remote {
            grammar.attributes[id].is_remote = true;
        }
        for (production, rule) in grammar.rules.iter_mut_enumerated() {
            rule.computations.retain(|&slot, _| live.slots.contains(&(production, slot)));
        }
        grammar.reserved = self.helpers.identifiers;
        grammar.reserved.extend(self.helpers.items);
        grammar
    }
}
