//! Lays out each production: its regions, the statements that it gets, its children and its locals.

use std::collections::VecDeque;

use index_vec::IndexVec;
use indexmap::IndexMap;
use pleach_framework::Diagnostic;

use super::declare::Declarations;
use super::draft::{Draft, NamedLocal};
use super::events;
use super::frames::{Frame, GivenRole, Instance, NODE, Point, Region, Scope};
use super::known::forwarding;
use super::library_uses::{Blame, LibraryUses};
use super::owners::{Owners, owner_of};
use super::places::Places;
use crate::model::{Direction, Name, Provenance, RoleUse, Statement, StatementKind};
use crate::suggest;
use crate::tree::{FieldKind, ProductionId};

/// Roles on stretches may give roles to stretches; this stops one that does so for ever.
const MAX_REGIONS: usize = 256;

/// The result of this step. A production that no tree can hold is left empty.
pub(super) struct Layout<'a> {
    pub(super) frames: IndexVec<ProductionId, Frame<'a>>,
    /// The statements that each production gets from its rule, its symbol and its roles.
    pub(super) statements: IndexVec<ProductionId, Vec<Instance<'a>>>,
}

/// Lays out every production that a tree can hold, and gives `draft` their children and locals.
pub(super) fn lay_out<'a>(
    places: &'a Places,
    owners: &Owners<'a>,
    declarations: &Declarations<'a>,
    library: &LibraryUses,
    draft: &mut Draft,
    blame: &mut Blame,
) -> Layout<'a> {
    let tree = &places.tree;
    let mut layout = Layout {
        frames: draft.grammar.rules.indices().map(|id| Frame::new(tree, id)).collect(),
        statements: draft.grammar.rules.indices().map(|_| Vec::new()).collect(),
    };
    let (top, top_production) = (draft.grammar.top, draft.top_production());
    draft.grammar.symbols[top].productions = vec![top_production];
    let mut pending = VecDeque::from([top_production]);
    while let Some(production) = pending.pop_front() {
        let earlier = std::mem::take(&mut draft.diagnostics);
        let frame = &mut layout.frames[production];
        let statements = &mut layout.statements[production];
        Builder { places, owners, draft, frame, statements }.add_blocks();
        events::put_in_order(places, owners, statements, frame, draft);
        declare_role_attributes(declarations, frame, draft);
        declare_locals(owners, statements, draft);

        let rule = &draft.grammar.rules[production];
        let found = std::mem::replace(&mut draft.diagnostics, earlier);
        let culprit = |span| library.culprit_in(owners, frame, rule, span);
        blame.pass_on(found, culprit, &mut draft.diagnostics);

        // A symbol gets its productions when it is first met as a child.
        for child in &rule.children {
            let productions = &mut draft.grammar.symbols[child.symbol].productions;
            if productions.is_empty() {
                productions.clone_from(&tree.symbols[child.symbol].productions);
                pending.extend(productions.iter().copied());
            }
        }
    }
    layout
}

/// Finds the regions and the statements of one production.
struct Builder<'b, 'a> {
    places: &'a Places,
    owners: &'b Owners<'a>,
    draft: &'b mut Draft,
    frame: &'b mut Frame<'a>,
    statements: &'b mut Vec<Instance<'a>>,
}

impl<'a> Builder<'_, 'a> {
    fn add_blocks(&mut self) {
        let production = self.frame.production;
        let scope = Scope::new(production, NODE, None);
        for &block in self.owners.production_blocks.get(&production).into_iter().flatten() {
            self.give_roles(NODE, &block.roles, scope);
            self.add_statements(&block.statements, block.provenance, scope);
        }
        // A region's roles may bring stretches, which are appended as they are met.
        let mut region = NODE;
        while region < self.frame.regions.len() {
            self.expand_roles(region);
            region += 1;
        }
    }

    fn give_roles(&mut self, region: usize, roles: &'a [RoleUse], by: Scope) {
        let scope = Scope::new(by.production, by.region, by.origin);
        for (role, written) in self.owners.roles(roles, &mut self.draft.diagnostics) {
            self.frame.regions[region].given.push(GivenRole { role, written, scope });
        }
    }

    /// Adds the statements of all that `region` plays, and of its symbol if it is the node.
    fn expand_roles(&mut self, region: usize) {
        let (owners, production) = (self.owners, self.frame.production);
        let mut own = Vec::new();
        if region == NODE {
            own.extend(owners.production_roles.get(&production).copied());
            own.push(owner_of(self.draft.grammar.rules[production].symbol));
        }
        let stand_in =
            forwarding::symbol(self.places, owners, production).filter(|_| region == NODE);
        let is_left_to_stand_in =
            |owner| stand_in.is_some_and(|it| owners.plays(owner_of(it), owner));
        // A statement such as `head..tail is Scope;` gives a further role to this very region.
        loop {
            let Region { given, lineage: done, .. } = &self.frame.regions[region];
            let starts = given.iter().map(|given| given.role).chain(own.iter().copied());
            let mut fresh = owners.lineage_of(starts);
            fresh.retain(|&owner| !done.contains(&owner) && !is_left_to_stand_in(owner));
            if fresh.is_empty() {
                return;
            }
            for owner in fresh {
                self.frame.regions[region].lineage.insert(owner);
                let scope = Scope::new(production, region, Some(owner));
                for &block in &owners.all[owner].blocks {
                    self.add_statements(&block.statements, block.provenance, scope);
                }
            }
        }
    }

    fn add_statements(&mut self, all: &'a [Statement], provenance: Provenance, scope: Scope) {
        for statement in all {
            if let Some((child, roles)) = statement.child_roles() {
                self.check_child_roles(child, roles);
                continue;
            }
            if let StatementKind::Stretch { from, to, roles } = &statement.kind {
                self.add_stretch(from, to, roles, scope);
                continue;
            }
            let point = match &statement.point {
                Some(name) => self.point(name, scope),
                None => Some(scope.point),
            };
            if let Some(point) = point {
                let scope = Scope { point, ..scope };
                self.statements.push(Instance { statement, scope, provenance });
            }
        }
    }

    /// The marker `name`, or the head or tail of the region of `scope`.
    fn point(&mut self, name: &Name, scope: Scope) -> Option<Point> {
        let fields = self.frame.fields;
        let is_marker = |&field: &usize| fields[field].kind == FieldKind::Marker;
        match (self.frame.field_named(&name.text).filter(is_marker), name.text.as_str()) {
            (Some(field), _) => return Some(Point::Marker(field)),
            (None, "head") => return Some(Point::Head(scope.region)),
            (None, "tail") => return Some(Point::Tail(scope.region)),
            (None, _) => {}
        }
        let markers = fields.iter().filter(|field| field.kind == FieldKind::Marker);
        let known = markers.map(|marker| marker.name.as_str()).chain(["head", "tail"]);
        let message = format!("{} has no marker `@{name}`", self.frame.title);
        let fault = Diagnostic::error(name.span, message).label(self.frame.span, "the production");
        self.draft.diagnostics.push(fault.maybe_help(suggest(&name.text, known)));
        None
    }

    fn add_stretch(&mut self, first: &Name, last: &Name, roles: &'a [RoleUse], scope: Scope) {
        let (Some(from), Some(to)) = (self.point(first, scope), self.point(last, scope)) else {
            return;
        };
        let span = first.span.to(last.span);
        let (from, to) = (self.frame.place(from), self.frame.place(to));
        let regions = &mut self.frame.regions;
        let crosses = |other: &&Region| {
            (other.from < from && from < other.to && other.to < to)
                || (from < other.from && other.from < to && to < other.to)
        };
        let fault = if from >= to {
            Diagnostic::error(span, format!("`{last}` does not come after `{first}`"))
        } else if let Some(other) = regions.iter().find(crosses) {
            Diagnostic::error(span, "this stretch overlaps another, and neither contains the other")
                .label(other.span, "the other stretch")
        } else if regions.len() >= MAX_REGIONS {
            Diagnostic::error(span, format!("a production has at most {MAX_REGIONS} stretches"))
        } else {
            // The regions before that of `scope` have been expanded, and can take no more roles.
            let is_same = |&index: &usize| regions[index].from == from && regions[index].to == to;
            let region = (scope.region..regions.len()).find(is_same).unwrap_or_else(|| {
                regions.push(Region::new(from, to, span));
                regions.len() - 1
            });
            return self.give_roles(region, roles, scope);
        };
        self.draft.diagnostics.push(fault);
    }

    /// Reports a `child is Role;` that has made no symbol play the role.
    fn check_child_roles(&mut self, child: &Name, roles: &[RoleUse]) {
        let Some(field) = self.frame.field_named(&child.text) else {
            let fault = self.frame.no_such_child(&self.draft.grammar, child);
            return self.draft.diagnostics.push(fault);
        };
        let symbol = self.places.symbol_at(self.frame.production, field);
        let first = |roles: &[RoleUse]| roles.first().map(|used| used.role.span);
        let mut blocks = symbol.iter().flat_map(|&it| &self.owners.all[owner_of(it)].blocks);
        let is_played = blocks.any(|block| first(&block.roles) == first(roles));
        if self.frame.fields[field].kind == FieldKind::Marker {
            let help = format!("give the role to a stretch: `{child}..tail is …;`");
            self.draft.error(child.span, format!("`{child}` is a marker, not a child"), Some(help));
        } else if !is_played {
            let message = "a role that is given to a child cannot give roles to its children";
            let help = "give the outer role to a symbol or a rule".to_owned();
            self.draft.error(child.span, message, Some(help));
        }
    }
}

/// Makes a local for each attribute of a role that only a region plays, and not the whole symbol.
fn declare_role_attributes<'a>(
    declarations: &Declarations<'a>,
    frame: &mut Frame<'a>,
    draft: &mut Draft,
) {
    let production = frame.production;
    let symbol = draft.grammar.rules[production].symbol;
    for (index, region) in frame.regions.iter_mut().enumerate() {
        let of_roles = region.lineage.iter().flat_map(|&role| declarations.of(role));
        let mut declared: IndexMap<_, _> =
            of_roles.map(|(name, namesakes)| (name, &declarations.all[namesakes[0]])).collect();
        if index == NODE {
            declared.retain(|name, _| declarations.attribute(symbol, name).is_none());
        }
        for (name, declaration) in declared {
            if declaration.parameters.is_some() {
                let message = format!("`{name}` has parameters, so only a symbol can have it");
                draft.error(region.span, message, None);
            }
            let local = draft.add_local(production, name, declaration.ty.clone());
            if declaration.is_required() && declaration.model.direction == Direction::Collected {
                let message = format!("`{name}` is a collection, so only a symbol can have it");
                let help = "give the role to a symbol, not to a rule or a stretch".to_owned();
                draft.error(region.span, message, Some(help));
            } else if declaration.is_required() {
                draft.require(production, local);
            }
            region.attributes.insert(name, local);
        }
    }
}

/// Makes a local for each `let`. Those with one name in one scope compete for one local.
fn declare_locals(owners: &Owners, statements: &[Instance], draft: &mut Draft) {
    for Instance { statement, scope, .. } in statements {
        let StatementKind::Local { name, ty, .. } = &statement.kind else { continue };
        if name.text == "self" {
            draft.error(name.span, "`self` is the node, so a local cannot have this name", None);
        }
        let key = scope.local_name(&name.text);
        if !draft.named_locals[scope.production].contains_key(&key) {
            let ty = draft.declared_type(owners, Some(ty));
            let id = draft.add_local(scope.production, &name.text, ty);
            let local = NamedLocal { id, declared_at: name.span };
            draft.named_locals[scope.production].insert(key, local);
        }
    }
}
