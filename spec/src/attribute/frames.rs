//! The layout of one production: its children, markers and stretches, from left to right.
//!
//! With `rule For { body..tail is Scope; }`, the production `'for' Name @body Block` has two regions
//! and these events:
//!
//! ```text
//! Enter(NODE)  Marker(body)  Enter(1)  Child(Block)  Exit(1)  Exit(NODE)
//! ```
//!
//! Chains are threaded along the events, and remote access asks which regions are open at one.

use indexmap::{IndexMap, IndexSet};
use pleach_framework::{Diagnostic, Span};

use super::draft::LocalName;
use super::plain::{AttributeGrammar, ChildId, ChildSource, LocalId, OwnerId, Rule};
use super::rust::plain_identifier;
use crate::model::{Name, Provenance, RoleUse, Statement};
use crate::suggest;
use crate::tree::{Field, ProductionId, TreeGrammar};

/// The region that is the production's own node.
pub(super) const NODE: usize = 0;

/// What the steps know of one production besides its [`Rule`].
pub(super) struct Frame<'a> {
    pub(super) production: ProductionId,
    /// How messages show the production.
    pub(super) title: String,
    /// Where it is written.
    pub(super) span: Span,
    pub(super) fields: &'a [Field],
    /// The node, then its stretches.
    pub(super) regions: Vec<Region<'a>>,
    /// The children, markers and edges of regions, from left to right.
    pub(super) events: Vec<Event>,
}

/// What can play roles: the node, or a stretch between two markers.
pub(super) struct Region<'a> {
    pub(super) given: Vec<GivenRole<'a>>,
    /// All that it is and plays, each before those it builds on.
    pub(super) lineage: IndexSet<OwnerId>,
    pub(super) from: Place,
    pub(super) to: Place,
    /// The attributes of its roles, where the symbol does not have them.
    pub(super) attributes: IndexMap<&'a str, LocalId>,
    pub(super) span: Span,
}

/// A role that a statement of the production gives to a region.
#[derive(Clone, Copy)]
pub(super) struct GivenRole<'a> {
    pub(super) role: OwnerId,
    pub(super) written: &'a RoleUse,
    /// Where the names in its arguments are looked up.
    pub(super) scope: Scope,
}

/// Where in a production a region can begin or end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Place {
    Head,
    Field(usize),
    Tail,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Event {
    Enter(usize),
    Marker(usize),
    Child(ChildId),
    Exit(usize),
}

/// Where a statement stands: at an edge of a region, or at the field that is a marker.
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

    /// The local that is called `name` here.
    pub(super) fn local_name(self, name: &str) -> LocalName {
        LocalName { region: self.region, origin: self.origin, text: name.to_owned() }
    }
}

impl Region<'_> {
    pub(super) fn new(from: Place, to: Place, span: Span) -> Self {
        let (given, lineage, attributes) = (Vec::new(), IndexSet::new(), IndexMap::new());
        Region { given, lineage, from, to, attributes, span }
    }
}

impl<'a> Frame<'a> {
    /// A frame with just the node's region. The production after those of `tree` is the top's.
    pub(super) fn new(tree: &'a TreeGrammar, production: ProductionId) -> Self {
        let (title, span, fields) = match tree.productions.get(production) {
            Some(it) if it.is_named => (format!("`{}`", it.name), it.span, &it.fields[..]),
            Some(it) => (format!("`{}`", it.signature), it.span, &it.fields[..]),
            None => ("the top of the tree".to_owned(), tree.symbols[tree.root].span, &[][..]),
        };
        let regions = vec![Region::new(Place::Head, Place::Tail, span)];
        Frame { production, title, span, fields, regions, events: Vec::new() }
    }

    fn events_before(&self, event: Event) -> impl Iterator<Item = Event> {
        self.events.iter().copied().take_while(move |&before| before != event)
    }

    /// The regions around `event`, innermost first.
    pub(super) fn regions_around(&self, event: Event) -> Vec<usize> {
        let mut open = Vec::new();
        for before in self.events_before(event) {
            match before {
                Event::Enter(region) => open.push(region),
                Event::Exit(_) => _ = open.pop(),
                Event::Marker(_) | Event::Child(_) => {}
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
        self.events_before(event).filter(|before| matches!(before, Event::Child(_))).count()
    }

    pub(super) fn place(&self, point: Point) -> Place {
        match point {
            Point::Head(region) => self.regions[region].from,
            Point::Marker(field) => Place::Field(field),
            Point::Tail(region) => self.regions[region].to,
        }
    }

    pub(super) fn field_named(&self, name: &str) -> Option<usize> {
        let exact = self.fields.iter().position(|field| field.name == name);
        exact.or_else(|| self.fields.iter().position(|field| plain_identifier(&field.name) == name))
    }

    /// The child called `name` in `rule`, which is this production's.
    pub(super) fn child_named(&self, rule: &Rule, name: &str) -> Option<ChildId> {
        let field = self.field_named(name).map(ChildSource::Field);
        rule.children.position(|child| match child.source {
            ChildSource::Computed(_) => child.name == name,
            source => Some(source) == field,
        })
    }

    /// The stretch that starts at the marker `name`.
    pub(super) fn stretch_named(&self, name: &str) -> Option<usize> {
        let from = match self.field_named(name) {
            Some(field) => Place::Field(field),
            None if name == "head" => Place::Head,
            None => return None,
        };
        (NODE + 1..self.regions.len()).find(|&region| self.regions[region].from == from)
    }

    /// The names of its fields and of its computed children.
    pub(super) fn part_names<'n>(&'n self, rule: &'n Rule) -> Vec<&'n str> {
        let fields = self.fields.iter().map(|field| field.name.as_str());
        let children = rule.children.iter().map(|child| child.name.as_str());
        let distinct: IndexSet<_> = fields.chain(children).collect();
        distinct.into_iter().collect()
    }

    /// The fault of taking `name` for one of its children.
    pub(super) fn no_such_child(&self, grammar: &AttributeGrammar, name: &Name) -> Diagnostic {
        let rule = &grammar.rules[self.production];
        let parts = self.part_names(rule);
        let is_own_symbol = name.text == grammar.symbols[rule.symbol].name;
        let help = if is_own_symbol && !parts.iter().any(|part| part.starts_with(&name.text)) {
            "the production's own node is `self`".to_owned()
        } else if parts.is_empty() {
            "it has no children".to_owned()
        } else {
            suggest(&name.text, parts.iter().copied().chain(["self", "head", "tail"]))
                .unwrap_or_else(|| format!("it has `{}`", parts.join("`, `")))
        };
        let message = match self.field_named(&name.text) {
            Some(_) => format!("`{name}` has no attributes here"),
            None => format!("{} has nothing called `{name}`", self.title),
        };
        Diagnostic::error(name.span, message).label(self.span, "the production").help(help)
    }
}
