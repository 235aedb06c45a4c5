//! `including` to inherited attributes that copy a value down, and references to nodes.

use indexmap::{IndexMap, IndexSet};
use pleach_framework::Span;

use super::frames::{Event, NODE, Point, Scope};
use super::owners::owner_of;
use super::{
    AttributeId, AttributeKind, Lowering, OwnerId, Piece, Slot, Type, Value, around, text,
};
use crate::model::Name;
use crate::tree::{ProductionId, SymbolId};

/// What remote access looks for: an attribute of a symbol or role, or the node itself.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Sought {
    pub(super) owner: OwnerId,
    pub(super) attribute: Option<String>,
}

#[derive(Default)]
pub(super) struct Includings {
    /// Each list that is looked for, with the type of what is found and its first use.
    lists: IndexMap<Vec<Sought>, (Type, Span)>,
    /// The attribute that brings a list's value to a symbol.
    carriers: IndexMap<(SymbolId, usize), AttributeId>,
}

impl Lowering<'_> {
    /// The attribute in which a node of `symbol` has the reference to itself.
    pub(super) fn own_reference(&mut self, symbol: SymbolId) -> AttributeId {
        if let Some(&attribute) = self.own_references.get(&symbol) {
            return attribute;
        }
        let ty = self.reference_type(owner_of(symbol));
        let span = ty.code.span();
        let attribute =
            self.grammar.add_attribute(symbol, "node", ty, AttributeKind::Reference, span);
        for production in self.productions_of(symbol) {
            self.define(production, Slot::Own(attribute), Value::Reference, span);
        }
        self.own_references.insert(symbol, attribute);
        attribute
    }

    /// Has each node with public attributes filed, so that host code can find it.
    pub(super) fn lower_references(&mut self) {
        for symbol in self.grammar.symbols.indices() {
            let mut attributes = self.grammar.symbols[symbol]
                .attributes
                .iter()
                .map(|&id| &self.grammar.attributes[id]);
            let Some(span) = attributes.find(|attribute| attribute.is_public).map(|a| a.span)
            else {
                continue;
            };
            self.grammar.symbols[symbol].is_public = true;
            let reference = Piece::Read(Slot::Own(self.own_reference(symbol)), span);
            let call = [
                vec![Piece::Publish(symbol)],
                around("(", vec![Piece::Syntax, text(", ", span), reference], ");", span),
            ];
            for production in self.productions_of(symbol) {
                let local = self.add_local(production, "publication", Type::void());
                self.grammar.rules[production].locals[local].is_required = true;
                self.define(production, Slot::Local(local), Value::Expr(call.concat()), span);
            }
        }
    }

    /// Resolves `owner.attribute` or `owner`, and tells the type of what it finds.
    pub(super) fn sought(
        &mut self,
        owner: &Name,
        attribute: Option<&Name>,
    ) -> Option<(Sought, Type)> {
        let id = self.owners.resolve(owner, self.diagnostics)?;
        let Some(name) = attribute else {
            return Some((Sought { owner: id, attribute: None }, self.reference_type(id)));
        };
        // A role need not declare what all its players have.
        let players = self
            .owners
            .players(id)
            .map(|player| self.declarations.find(owner_of(player), &name.text));
        let shared = players.collect::<Option<Vec<_>>>().and_then(|all| all.first().copied());
        let found = self.declarations.find(id, &name.text).or(shared);
        match found.map(|declaration| (declaration.ty.clone(), declaration.parameters.is_some())) {
            Some((ty, false)) => {
                return Some((Sought { owner: id, attribute: Some(name.text.clone()) }, ty));
            }
            Some((_, true)) => {
                let help = format!("ask the node, as in `including({owner}).{name}(…)`");
                self.error(name.span, format!("`{owner}.{name}` has parameters"), Some(help));
            }
            None if self.chains.contains_key(&name.text) => {
                let help = format!("put its value into an attribute of `{owner}`");
                self.error(name.span, format!("`{name}` is a chain, not an attribute"), Some(help));
            }
            None => self.no_such_attribute(id, name, &[]),
        }
        None
    }

    /// The first of `list` that `region` is or plays.
    pub(super) fn matching<'l>(
        &self,
        production: ProductionId,
        region: usize,
        list: &'l [Sought],
    ) -> Option<&'l Sought> {
        let lineage = &self.frames[production].regions[region].lineage;
        list.iter().find(|sought| lineage.contains(&sought.owner))
    }

    /// The slot in which `region` has what is `sought`.
    pub(super) fn provide(
        &mut self,
        production: ProductionId,
        region: usize,
        sought: &Sought,
        span: Span,
    ) -> Option<Slot> {
        let symbol = self.grammar.rules[production].symbol;
        if let Some(name) = &sought.attribute {
            return self.own_slot_or_error(production, region, &Name::new(name, span));
        }
        if region != NODE || !self.owners.plays(owner_of(symbol), sought.owner) {
            let role = &self.owners.all[sought.owner].name;
            let message = format!("a reference to `{role}` needs a symbol that plays it");
            let diagnostic = pleach_framework::Diagnostic::error(span, message).label(
                self.frames[production].regions[region].span,
                "only this part plays it here",
            );
            self.diagnostics.push(diagnostic);
            return None;
        }
        let reference = Slot::Own(self.own_reference(symbol));
        if sought.owner == owner_of(symbol) {
            return Some(reference);
        }
        if !self.can_refer_as(symbol, sought.owner, span) {
            return None;
        }
        let (ty, role) = (self.reference_type(sought.owner), self.reference_name(sought.owner));
        let local = Slot::Local(self.add_local(production, "role", ty));
        let converted =
            around(format!("{role}::from("), vec![Piece::Read(reference, span)], ")", span);
        self.define(production, local, Value::Expr(converted), span);
        Some(local)
    }

    /// The slot with the nearest of `list` above the statement in `scope`.
    pub(super) fn including(
        &mut self,
        scope: Scope,
        list: Vec<Sought>,
        ty: Type,
        span: Span,
    ) -> Option<Slot> {
        let entry = self.includings.lists.entry(list);
        let index = entry.index();
        entry.or_insert((ty, span));
        let frame = &self.frames[scope.production];
        let regions = match (scope.element, scope.point) {
            (Some(child), _) => frame.regions_around(Event::Child(child)),
            (None, point) => {
                let around_marker = match point {
                    Point::Marker(field) => frame.regions_around(Event::Marker(field)),
                    _ => Vec::new(),
                };
                let inner = around_marker
                    .into_iter()
                    .take_while(|&region| region != scope.region && region != NODE);
                inner.chain(frame.regions_around(Event::Enter(scope.region))).collect()
            }
        };
        self.nearest(scope.production, &regions, index, span)
    }

    fn nearest(
        &mut self,
        production: ProductionId,
        regions: &[usize],
        index: usize,
        span: Span,
    ) -> Option<Slot> {
        let (list, (ty, _)) = self.includings.lists.get_index(index)?;
        let provider = regions
            .iter()
            .find_map(|&region| Some((region, self.matching(production, region, list)?)));
        if let Some((region, sought)) = provider {
            return self.provide(production, region, &sought.clone(), span);
        }
        let symbol = self.grammar.rules[production].symbol;
        if let Some(&carrier) = self.includings.carriers.get(&(symbol, index)) {
            return Some(Slot::Own(carrier));
        }
        let name = format!("including({})", self.describe_sought(list));
        let kind = AttributeKind::Including { uniform: None };
        let carrier = self.grammar.add_attribute(symbol, &name, ty.clone(), kind, span);
        self.includings.carriers.insert((symbol, index), carrier);
        Some(Slot::Own(carrier))
    }

    pub(super) fn describe_sought(&self, list: &[Sought]) -> String {
        let describe = |sought: &Sought| {
            let owner = self.owners.all[sought.owner].name.as_str();
            Vec::from_iter([owner].into_iter().chain(sought.attribute.as_deref())).join(".")
        };
        Vec::from_iter(list.iter().map(describe)).join(", ")
    }

    /// Computes every carrier, adding more above until each meets what it looks for.
    pub(super) fn lower_including(&mut self) {
        let occurrences = self.grammar.occurrences();
        let mut providers = vec![IndexSet::new(); self.includings.lists.len()];
        let mut next = 0;
        while let Some((&(symbol, index), &carrier)) = self.includings.carriers.get_index(next) {
            next += 1;
            let span = self.includings.lists[index].1;
            for &(production, child) in &occurrences[symbol] {
                let regions = self.frames[production].regions_around(Event::Child(child));
                let source = self.nearest(production, &regions, index, span);
                let value = source.map_or(Value::Expr(Vec::new()), Value::Copy);
                self.define(production, Slot::Child(child, carrier), value, span);
                let above = (self.grammar.rules[production].symbol, index);
                if source != self.includings.carriers.get(&above).copied().map(Slot::Own) {
                    providers[index].insert((production, source));
                }
            }
        }
        // Each provider is the only one in a tree if all are productions of the top, or of the root.
        let is_uniform = |providers: &IndexSet<(ProductionId, Option<Slot>)>| {
            let productions = IndexSet::<_>::from_iter(providers.iter().map(|it| it.0));
            let symbol = |&production: &ProductionId| self.grammar.rules[production].symbol;
            let is_top = |production: &ProductionId| symbol(production) == self.grammar.top;
            let is_root =
                |it: &_| matches!(&occurrences[symbol(it)][..], [(above, _)] if is_top(above));
            productions.len() == providers.len()
                && (productions.iter().all(is_top) || productions.iter().all(is_root))
        };
        let is_uniform = Vec::from_iter(providers.iter().map(is_uniform));
        for (&(_, index), &carrier) in &self.includings.carriers {
            let uniform = is_uniform[index].then_some(index);
            self.grammar.attributes[carrier].kind = AttributeKind::Including { uniform };
        }
    }
}
