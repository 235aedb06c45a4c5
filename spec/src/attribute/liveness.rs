//! Which values are needed, and the grammar with only those.
//!
//! What the user declares or writes as an effect is needed, and so is all that a needed value
//! reads. The library's attributes and those that this pass makes up are kept only if they are.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::draft::Draft;
use super::known::Known;
use super::owners::owner_of;
use super::plain::{
    AttributeGrammar, AttributeId, AttributeKind, Getter, Occurrences, OwnerId, Piece, Reference,
    Slot, Type, Value,
};
use crate::tree::{Count, ProductionId, SymbolId};

/// The result of this step: what the required values need.
#[derive(Default)]
pub(super) struct Live {
    pub(super) attributes: IndexSet<AttributeId>,
    /// The slots that must have a computation.
    pub(super) slots: IndexSet<(ProductionId, Slot)>,
    /// The attributes that are read through references.
    pub(super) remote: FxHashSet<AttributeId>,
    /// The symbols and roles that are referred to.
    referents: IndexSet<OwnerId>,
    /// The names read through references to one owner, or to any.
    remote_names: FxHashSet<(Option<OwnerId>, String)>,
}

impl Live {
    /// Finds what is needed. A symbol that turns out to be referred to gets its reference in `draft`.
    pub(super) fn find(known: &Known, draft: &mut Draft) -> Live {
        let mut live = Live::required(known, draft);
        let occurrences = draft.grammar.occurrences();
        // Both sets only grow, so the part past each index is the work that is left.
        let (mut next_attribute, mut next_slot) = (0, 0);
        loop {
            while let Some(&(production, slot)) = live.slots.get_index(next_slot) {
                next_slot += 1;
                live.follow_slot(&draft.grammar, production, slot);
            }
            // This looks at every referent again, so it waits until nothing else is left.
            if next_attribute == live.attributes.len() {
                live.follow_references(known, draft);
            }
            let Some(&attribute) = live.attributes.get_index(next_attribute) else { return live };
            next_attribute += 1;
            live.follow_attribute(&draft.grammar, &occurrences, attribute);
        }
    }

    /// What is needed whether or not a computation reads it.
    fn required(known: &Known, draft: &Draft) -> Live {
        let (grammar, helpers) = (&draft.grammar, &draft.types.helpers);
        let mut live = Live::default();
        let named = helpers.identifiers.iter();
        live.referents.extend(named.filter_map(|name| draft.types.referent(&known.owners, name)));
        live.referents.sort();
        // A function gets a reference only by naming its type. So where none is named, the
        // `entry` of `map.entry(key)` is no attribute, and nothing need wait for it.
        if !live.referents.is_empty() || helpers.has_macros {
            live.remote_names.extend(helpers.members.iter().map(|name| (None, name.clone())));
        }
        for (production, rule) in grammar.productions() {
            let locals = rule.locals.iter_enumerated().filter(|(_, local)| local.is_required);
            live.slots.extend(locals.map(|(local, _)| (production, Slot::Local(local))));
            let attributes = grammar.symbols[rule.symbol].attributes.iter();
            live.attributes.extend(attributes.filter(|&&id| grammar.attributes[id].is_required));
        }
        live
    }

    fn mention(&mut self, ty: &Type) {
        self.referents.extend(&ty.mentions);
    }

    fn mention_signature(&mut self, ty: &Type, parameters: &Option<Vec<(String, Type)>>) {
        self.mention(ty);
        for (_, ty) in parameters.iter().flatten() {
            self.mention(ty);
        }
    }

    fn follow_slot(&mut self, grammar: &AttributeGrammar, production: ProductionId, slot: Slot) {
        let rule = &grammar.rules[production];
        self.mention(grammar.type_of(rule, slot));
        let Some(computation) = rule.computations.get(&slot) else { return };
        for needed in computation.needs() {
            match needed.attribute() {
                Some(attribute) => self.attributes.insert(attribute),
                None => self.slots.insert((production, needed)),
            };
        }
        let Value::Expr(pieces) = &computation.value else { return };
        for piece in pieces {
            match piece {
                Piece::Remote(owner, name) => {
                    self.referents.extend(owner);
                    self.remote_names.insert((*owner, name.clone()));
                }
                Piece::Mention(owner) => _ = self.referents.insert(*owner),
                Piece::Keep(ty) => self.mention(ty),
                _ => {}
            }
        }
    }

    fn follow_attribute(
        &mut self,
        grammar: &AttributeGrammar,
        occurrences: &Occurrences,
        id: AttributeId,
    ) {
        let attribute = &grammar.attributes[id];
        self.mention_signature(&attribute.ty, &attribute.parameters);
        self.attributes.extend(attribute.on_cycle.map(|answer| answer.value));
        self.slots.extend(grammar.slots_of(id, occurrences));

        // An empty list passes a chain on, and each element passes it to the next. So there, each
        // end of a chain needs the other.
        let other_end = match attribute.kind {
            AttributeKind::ChainOut(incoming) => Some(incoming),
            AttributeKind::ChainIn => grammar.outgoing_end(id),
            _ => return,
        };
        let mut places = occurrences[attribute.symbol].iter();
        if places.any(|&(above, child)| grammar.rules[above].children[child].count != Count::One) {
            self.attributes.extend(other_end);
        }
    }

    fn follow_references(&mut self, known: &Known, draft: &mut Draft) {
        let mut next = 0;
        while let Some(&owner) = self.referents.get_index(next) {
            next += 1;
            if let Some(symbol) = known.owners.all[owner].symbol {
                self.attributes.insert(draft.own_reference(&known.owners, symbol));
            }
            for (name, attributes) in self.remote_attributes(known, draft, owner) {
                if let Some(declaration) = known.declarations.find(owner, &name) {
                    self.mention_signature(&declaration.ty, &declaration.parameters);
                }
                self.remote.extend(&attributes);
                self.attributes.extend(attributes);
            }
        }
    }

    /// The symbols that a reference to `owner` can point to.
    fn referred(&self, known: &Known, draft: &Draft, owner: OwnerId) -> Vec<SymbolId> {
        let is_made = |symbol: &SymbolId| {
            draft.own_references.get(symbol).is_some_and(|id| self.attributes.contains(id))
        };
        // The symbols of places build on a symbol too, but a reference to that leads to it alone.
        match known.owners.all[owner].symbol {
            Some(symbol) => [symbol].into_iter().filter(is_made).collect(),
            None => known.owners.players(owner).filter(is_made).collect(),
        }
    }

    /// The attributes of `owner` that are read through references, with each player's own.
    fn remote_attributes(
        &self,
        known: &Known,
        draft: &Draft,
        owner: OwnerId,
    ) -> IndexMap<String, Vec<AttributeId>> {
        let declarations = &known.declarations;
        let players = self.referred(known, draft, owner);
        let mut names = Vec::new();
        for (name, namesakes) in declarations.of(owner) {
            let is_read = |through| self.remote_names.contains(&(through, name.to_owned()));
            let is_public = namesakes.iter().any(|&it| declarations.all[it].model.is_public);
            if is_read(Some(owner)) || is_read(None) || is_public {
                names.push(name);
            }
        }
        // A role that this pass made up has no declarations.
        if declarations.of(owner).next().is_none() && !players.is_empty() {
            let read = self.remote_names.iter().filter(|(through, _)| *through == Some(owner));
            names.extend(read.map(|(_, name)| name.as_str()));
            names.sort_unstable();
        }
        let of_players = |name: &str| -> Option<Vec<_>> {
            players.iter().map(|&player| declarations.attribute(player, name)).collect()
        };
        names.into_iter().filter_map(|name| Some((name.to_owned(), of_players(name)?))).collect()
    }

    /// The type of the references to `owner`.
    fn reference(&self, known: &Known, draft: &mut Draft, owner: OwnerId) -> Reference {
        let mut getters = Vec::new();
        for (name, attributes) in self.remote_attributes(known, draft, owner) {
            let of_player = attributes.first().map(|&id| &draft.grammar.attributes[id]);
            let (ty, parameters, is_public) =
                match (of_player, known.declarations.find(owner, &name)) {
                    (Some(it), _) => (&it.ty, &it.parameters, it.is_public),
                    (None, Some(it)) => (&it.ty, &it.parameters, it.model.is_public),
                    (None, None) => continue,
                };
            let (ty, parameters) = (ty.clone(), parameters.clone().unwrap_or_default());
            getters.push(Getter { name, ty, parameters, is_public, attributes });
        }
        let players = self.referred(known, draft, owner).into_iter();
        Reference {
            name: draft.types.reference_name(&known.owners, owner),
            owner: known.owners.all[owner].name.clone(),
            is_role: known.owners.all[owner].symbol.is_none(),
            players: players.map(|symbol| (symbol, owner_of(symbol))).collect(),
            getters,
        }
    }

    /// The grammar of `draft`, without what is not needed.
    pub(super) fn keep(&self, known: &Known, mut draft: Draft) -> AttributeGrammar {
        for &owner in &self.referents {
            let reference = self.reference(known, &mut draft, owner);
            draft.grammar.references.insert(owner, reference);
        }
        let Draft { mut grammar, types, .. } = draft;
        for symbol in &mut grammar.symbols {
            symbol.attributes.retain(|id| self.attributes.contains(id));
        }
        for &id in &self.remote {
            grammar.attributes[id].is_remote = true;
        }
        for (production, rule) in grammar.rules.iter_mut_enumerated() {
            rule.computations.retain(|&slot, _| self.slots.contains(&(production, slot)));
        }
        grammar.reserved = types.helpers.identifiers;
        grammar.reserved.extend(types.helpers.items);
        grammar
    }
}
