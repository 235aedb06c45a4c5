//! The layout of each production: its children and stretches in order, and the statements it gets.

use std::collections::VecDeque;

use index_vec::IndexVec;
use indexmap::{IndexMap, IndexSet};
use pleach_framework::{Diagnostic, Span};
use rustc_hash::FxHashSet;

use super::owners::owner_of;
use super::rust::{identifier, plain_identifier};
use super::{
    AttributeGrammar, Child, ChildId, ChildSource, LocalId, Lowering, OwnerId, Rule, Symbol, Type,
};
use crate::model::{Name, Provenance, RoleUse, Spec, Statement, StatementKind};
use crate::suggest;
use crate::tree::{Count, Field, FieldKind, ProductionId, SymbolId, TreeGrammar};

/// Roles on stretches may give roles to stretches; this stops one that does so for ever.
const MAX_REGIONS: usize = 256;

/// The region that is the production's own node.
pub(super) const NODE: usize = 0;

/// What the steps know of one production besides its [`Rule`].
#[derive(Default)]
pub(super) struct Frame<'a> {
    /// The node, then its stretches.
    pub(super) regions: Vec<Region<'a>>,
    /// The children, markers and edges of regions, from left to right.
    pub(super) events: Vec<Event>,
    pub(super) instances: Vec<Instance<'a>>,
    /// Whether a statement was dropped because what it computes is unknown.
    pub(super) has_faulty_target: bool,
    /// Named locals and role arguments, by region and by the symbol or role that declares them.
    pub(super) locals: IndexMap<(usize, Option<OwnerId>, &'a str), LocalId>,
}

/// What can play roles: the node, or a stretch between two markers.
#[derive(Default)]
pub(super) struct Region<'a> {
    /// The roles given here, each with the region and the origin of the statement that gives it.
    pub(super) uses: Vec<(OwnerId, &'a RoleUse, usize, Option<OwnerId>)>,
    pub(super) lineage: IndexSet<OwnerId>,
    /// Places in the production: 0 is its head, and field `i` is at `2 * (i + 1)`.
    pub(super) from: usize,
    pub(super) to: usize,
    /// The attributes of its roles, where the symbol does not have them.
    pub(super) attributes: IndexMap<&'a str, LocalId>,
    pub(super) span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Event {
    Enter(usize),
    Marker(usize),
    Child(ChildId),
    Exit(usize),
}

/// A place on the way from left to right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Point {
    Head(usize),
    Marker(usize),
    Tail(usize),
}

/// Where names in a statement are looked up.
#[derive(Clone, Copy)]
pub(super) struct Scope {
    pub(super) production: ProductionId,
    pub(super) region: usize,
    /// The symbol or role that the statement was written for; none for a rule.
    pub(super) origin: Option<OwnerId>,
    /// The child that `self` means, in the computation of a symbol's inherited attribute.
    pub(super) element: Option<ChildId>,
    pub(super) point: Point,
}

/// A statement as one production gets it.
#[derive(Clone, Copy)]
pub(super) struct Instance<'a> {
    pub(super) statement: &'a Statement,
    pub(super) scope: Scope,
    pub(super) provenance: Provenance,
}

impl Scope {
    pub(super) fn new(production: ProductionId, region: usize, origin: Option<OwnerId>) -> Self {
        Scope { production, region, origin, element: None, point: Point::Tail(region) }
    }
}

impl Frame<'_> {
    /// The regions around `event`, innermost first.
    pub(super) fn regions_around(&self, event: Event) -> Vec<usize> {
        let mut open = Vec::new();
        for &before in self.events.iter().take_while(|&&before| before != event) {
            match before {
                Event::Enter(region) => open.push(region),
                Event::Exit(_) => _ = open.pop(),
                _ => {}
            }
        }
        open.reverse();
        open
    }

    /// How many children stand before `point`.
    pub(super) fn position(&self, point: Point) -> usize {
        let event = match point {
            Point::Head(region) => Event::Enter(region),
            Point::Marker(field) => Event::Marker(field),
            Point::Tail(region) => Event::Exit(region),
        };
        let before = self.events.iter().take_while(|&&before| before != event);
        before.filter(|before| matches!(before, Event::Child(_))).count()
    }

    fn place(&self, point: Point) -> usize {
        match point {
            Point::Head(region) => self.regions[region].from,
            Point::Marker(field) => 2 * (field + 1),
            Point::Tail(region) => self.regions[region].to,
        }
    }
}

impl AttributeGrammar {
    /// The symbols and productions of `tree` and the top, with nothing in them.
    pub(super) fn bare(tree: &TreeGrammar) -> Self {
        let top = tree.symbols.next_idx();
        let mut aliases = FxHashSet::default();
        let names = tree.symbols.iter().map(|symbol| symbol.name.as_str()).chain(["Top"]);
        let symbols = names.map(|name| {
            let mut alias = identifier(name);
            while !aliases.insert(alias.clone()) {
                alias.push('_');
            }
            Symbol { name: name.to_owned(), alias, ..Symbol::default() }
        });
        let rules = tree.productions.iter().map(|production| production.symbol).chain([top]);
        let rules = rules.map(|symbol| Rule {
            symbol,
            children: IndexVec::new(),
            locals: IndexVec::new(),
            computations: IndexMap::new(),
        });
        AttributeGrammar {
            symbols: symbols.collect(),
            rules: rules.collect(),
            attributes: IndexVec::new(),
            references: IndexMap::new(),
            top,
            reserved: FxHashSet::default(),
        }
    }
}

/// Whether a node of the root's symbol can stand below another node.
pub(super) fn is_recursive_root(spec: &Spec, tree: &TreeGrammar) -> bool {
    let mut fields = tree.productions.iter().flat_map(|production| &production.fields);
    fields.any(|field| field.kind == FieldKind::Node(tree.root))
        || spec.mapping.computed_roots.iter().any(|name| name.text == tree.symbols[tree.root].name)
}

impl<'a> Lowering<'a> {
    /// Lays out every production that a tree can hold.
    pub(super) fn lay_out_productions(&mut self) {
        self.frames = self.grammar.rules.iter().map(|_| Frame::default()).collect();
        let top = self.grammar.top;
        self.grammar.symbols[top].productions = vec![self.tree.productions.next_idx()];
        let mut pending = VecDeque::from(self.productions_of(top));
        while let Some(production) = pending.pop_front() {
            self.blaming_uses(Some(production), |this| this.lay_out(production));
            for child in &self.grammar.rules[production].children {
                let productions = &mut self.grammar.symbols[child.symbol].productions;
                if productions.is_empty() {
                    productions.clone_from(&self.tree.symbols[child.symbol].productions);
                    pending.extend(productions.iter().copied());
                }
            }
        }
    }

    pub(super) fn fields(&self, production: ProductionId) -> &'a [Field] {
        self.tree.productions.get(production).map_or(&[], |production| &production.fields)
    }

    pub(super) fn field_named(&self, production: ProductionId, name: &str) -> Option<usize> {
        let fields = self.fields(production);
        let exact = fields.iter().position(|field| field.name == name);
        exact.or_else(|| fields.iter().position(|field| plain_identifier(&field.name) == name))
    }

    pub(super) fn child_named(&self, production: ProductionId, name: &str) -> Option<ChildId> {
        let field = self.field_named(production, name).map(ChildSource::Field);
        self.grammar.rules[production].children.position(|child| match child.source {
            ChildSource::Computed(_) => child.name == name,
            source => Some(source) == field,
        })
    }

    /// The stretch that starts at the marker `name`.
    pub(super) fn stretch_named(&self, production: ProductionId, name: &str) -> Option<usize> {
        let frame = &self.frames[production];
        let from = match self.field_named(production, name) {
            Some(field) => frame.place(Point::Marker(field)),
            None => (name == "head").then_some(0)?,
        };
        (1..frame.regions.len()).find(|&region| frame.regions[region].from == from)
    }

    fn lay_out(&mut self, production: ProductionId) {
        let mut node = Region { span: self.describe(production).0, ..Region::default() };
        node.to = 2 * (self.fields(production).len() + 1);
        self.frames[production].regions.push(node);
        let blocks = self.owners.production_blocks.get(&production).cloned().unwrap_or_default();
        let scope = Scope::new(production, NODE, None);
        for block in blocks {
            self.give_roles(NODE, &block.roles, scope);
            self.add_instances(&block.statements, block.provenance, scope);
        }
        // A region's roles may bring stretches, which are appended as they are met.
        let mut region = NODE;
        while region < self.frames[production].regions.len() {
            self.expand_roles(production, region);
            region += 1;
        }
        self.order_events(production);
        self.declare_locals(production);
    }

    fn give_roles(&mut self, region: usize, roles: &'a [RoleUse], by: Scope) {
        let roles = self.owners.roles(roles, self.diagnostics);
        let uses =
            roles.into_iter().filter_map(|(id, role)| Some((id, role?, by.region, by.origin)));
        self.frames[by.production].regions[region].uses.extend(uses);
    }

    /// Adds the statements of all that `region` plays, and of its symbol if it is the node.
    fn expand_roles(&mut self, production: ProductionId, region: usize) {
        let symbol = owner_of(self.grammar.rules[production].symbol);
        let own_role = self.owners.production_roles.get(&production).copied();
        let given = Vec::from_iter(own_role.into_iter().chain([symbol]).filter(|_| region == NODE));
        loop {
            let Region { uses, lineage: done, .. } = &self.frames[production].regions[region];
            let starts = uses.iter().map(|used| used.0).chain(given.iter().copied());
            let mut fresh = self.owners.lineage_of(starts);
            fresh.retain(|owner| !done.contains(owner));
            if fresh.is_empty() {
                return;
            }
            for owner in fresh {
                self.frames[production].regions[region].lineage.insert(owner);
                let scope = Scope::new(production, region, Some(owner));
                for block in self.owners.all[owner].blocks.clone() {
                    self.add_instances(&block.statements, block.provenance, scope);
                }
            }
        }
    }

    fn add_instances(&mut self, statements: &'a [Statement], provenance: Provenance, scope: Scope) {
        for statement in statements {
            if let Some((child, roles)) = statement.child_roles() {
                self.check_child_roles(child, roles, scope);
                continue;
            }
            if let StatementKind::Stretch { from, to, roles } = &statement.kind {
                self.add_stretch(from, to, roles, scope);
                continue;
            }
            let point =
                statement.point.as_ref().map_or(Some(scope.point), |p| self.point(p, scope));
            if let Some(point) = point {
                let instance = Instance { statement, scope: Scope { point, ..scope }, provenance };
                self.frames[scope.production].instances.push(instance);
            }
        }
    }

    fn point(&mut self, name: &Name, scope: Scope) -> Option<Point> {
        let fields = self.fields(scope.production);
        let field = self.field_named(scope.production, &name.text);
        match (field.filter(|&field| fields[field].kind == FieldKind::Marker), name.text.as_str()) {
            (Some(field), _) => return Some(Point::Marker(field)),
            (None, "head") => return Some(Point::Head(scope.region)),
            (None, "tail") => return Some(Point::Tail(scope.region)),
            (None, _) => {}
        }
        let markers = fields.iter().filter(|field| field.kind == FieldKind::Marker);
        let help = suggest(&name.text, markers.map(|m| m.name.as_str()).chain(["head", "tail"]));
        let (span, production) = self.describe(scope.production);
        let diagnostic =
            Diagnostic::error(name.span, format!("{production} has no marker `@{name}`"));
        self.diagnostics.push(diagnostic.label(span, "the production").maybe_help(help));
        None
    }

    fn add_stretch(&mut self, first: &Name, last: &Name, roles: &'a [RoleUse], scope: Scope) {
        let (Some(from), Some(to)) = (self.point(first, scope), self.point(last, scope)) else {
            return;
        };
        let span = first.span.to(last.span);
        let frame = &mut self.frames[scope.production];
        let (from, to) = (frame.place(from), frame.place(to));
        let crosses = |other: &&Region| {
            (other.from < from && from < other.to && other.to < to)
                || (from < other.from && other.from < to && to < other.to)
        };
        let fault = if from >= to {
            Diagnostic::error(span, format!("`{last}` does not come after `{first}`"))
        } else if let Some(other) = frame.regions.iter().find(crosses) {
            Diagnostic::error(span, "this stretch overlaps another, and neither contains the other")
                .label(other.span, "the other stretch")
        } else if frame.regions.len() >= MAX_REGIONS {
            Diagnostic::error(span, format!("a production has at most {MAX_REGIONS} stretches"))
        } else {
            let same = |index: &usize| {
                (frame.regions[*index].from, frame.regions[*index].to) == (from, to)
            };
            let region = (scope.region..frame.regions.len()).find(same).unwrap_or_else(|| {
                frame.regions.push(Region { from, to, span, ..Region::default() });
                frame.regions.len() - 1
            });
            return self.give_roles(region, roles, scope);
        };
        self.diagnostics.push(fault);
    }

    /// Makes the children, and puts them in order with the markers and the regions' edges.
    fn order_events(&mut self, production: ProductionId) {
        enum Part<'a> {
            Event(Event),
            Child(Child),
            Computed(&'a Name, SymbolId),
        }
        let mut parts = Vec::new();
        let mut moved = FxHashSet::default();
        for Instance { statement, scope, .. } in self.frames[production].instances.clone() {
            let StatementKind::Tree { name, symbol, value } = &statement.kind else { continue };
            let Some(owner) = self.owners.resolve(symbol, self.diagnostics) else { continue };
            let Some(symbol) = self.owners.all[owner].symbol else {
                self.error(symbol.span, format!("`{symbol}` is a role, not a symbol"), None);
                continue;
            };
            moved.extend(self.moved_fields(production, value));
            let place = self.frames[production].place(scope.point);
            let place = match scope.point {
                Point::Head(_) => place + 1,
                Point::Marker(_) => place,
                Point::Tail(_) => place - 1,
            };
            parts.push(((place, 2, 0, 0), Part::Computed(name, symbol)));
        }
        for (index, field) in self.fields(production).iter().enumerate() {
            let symbol = match field.kind {
                FieldKind::Node(symbol) => Some(symbol).filter(|_| !moved.contains(&index)),
                _ => self.places.symbol_at(production, index),
            };
            let part = match (&field.kind, symbol) {
                (FieldKind::Marker, _) => Part::Event(Event::Marker(index)),
                (_, Some(symbol)) => {
                    let Field { name, count, span, .. } = field.clone();
                    Part::Child(Child {
                        name,
                        symbol,
                        count,
                        source: ChildSource::Field(index),
                        span,
                    })
                }
                _ => continue,
            };
            parts.push(((2 * (index + 1), 1, 0, 0), part));
        }
        if self.grammar.rules[production].symbol == self.grammar.top {
            let (symbol, source) = (self.tree.root, ChildSource::Root);
            let (name, span) =
                (self.tree.symbols[symbol].name.clone(), self.tree.symbols[symbol].span);
            parts.push((
                (1, 1, 0, 0),
                Part::Child(Child { name, symbol, count: Count::One, source, span }),
            ));
        }
        // At one place, inner regions end first and outer ones begin first.
        for (index, region) in self.frames[production].regions.iter().enumerate() {
            parts.push(((region.from, 3, !region.to, index), Part::Event(Event::Enter(index))));
            parts.push(((region.to, 0, !region.from, !index), Part::Event(Event::Exit(index))));
        }
        parts.sort_by_key(|(order, _)| *order);
        for (_, part) in parts {
            let child = match part {
                Part::Event(event) => Err(event),
                Part::Child(child) => Ok(child),
                Part::Computed(name, symbol) => Ok(self.computed_child(production, name, symbol)),
            };
            let children = &mut self.grammar.rules[production].children;
            let event =
                child.map_or_else(|event| event, |child| Event::Child(children.push(child)));
            self.frames[production].events.push(event);
        }
    }

    fn computed_child(&mut self, production: ProductionId, name: &Name, symbol: SymbolId) -> Child {
        let Name { text, span } = name.clone();
        if self.field_named(production, &text).is_some()
            || self.child_named(production, &text).is_some()
        {
            self.error(span, format!("this production already has a part called `{text}`"), None);
        }
        let ty = Type::made(&format!("&'t {}", self.tree_type(symbol)), true, span);
        let local = self.add_local(production, &format!("{text} tree"), ty);
        self.grammar.rules[production].locals[local].is_required = true;
        Child { name: text, symbol, count: Count::One, source: ChildSource::Computed(local), span }
    }

    /// Makes a local for each `let`, and for each attribute of a role that only a region plays.
    fn declare_locals(&mut self, production: ProductionId) {
        let symbol = self.grammar.rules[production].symbol;
        for region in 0..self.frames[production].regions.len() {
            let lineage = &self.frames[production].regions[region].lineage;
            let declared = lineage.iter().flat_map(|&role| self.declarations.of(role));
            let mut declared =
                IndexMap::<_, _>::from_iter(declared.map(|(name, all)| (name, all[0])));
            declared.retain(|name, _| {
                region != NODE || self.declarations.attribute(symbol, name).is_none()
            });
            for (name, index) in declared {
                let declaration = self.declarations.all[index].clone();
                if declaration.parameters.is_some() {
                    let message = format!("`{name}` has parameters, so only a symbol can have it");
                    self.error(self.frames[production].regions[region].span, message, None);
                }
                let local = self.add_local(production, name, declaration.ty.clone());
                self.grammar.rules[production].locals[local].is_required =
                    declaration.is_required();
                self.frames[production].regions[region].attributes.insert(name, local);
            }
        }
        for Instance { statement, scope, .. } in self.frames[production].instances.clone() {
            let StatementKind::Local { name, ty, .. } = &statement.kind else { continue };
            if name.text == "self" {
                self.error(name.span, "`self` is the node, so a local cannot have this name", None);
            }
            let key = (scope.region, scope.origin, name.text.as_str());
            if !self.frames[production].locals.contains_key(&key) {
                let ty = self.declared_type(Some(ty));
                let local = self.add_local(production, &name.text, ty);
                self.frames[production].locals.insert(key, local);
            }
        }
    }
}
