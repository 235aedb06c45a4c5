//! Makes a production's children, and puts them in order with its markers and its regions' edges.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::constructors::Constructors;
use super::draft::Draft;
use super::frames::{Event, Frame, Instance, Place, Point};
use super::known::forwarding;
use super::owners::{Owners, owner_of};
use super::places::Places;
use super::plain::{Child, ChildSource, Type};
use crate::model::{Name, StatementKind};
use crate::tree::{Count, Field, FieldKind, SymbolId};

/// Where a part stands. Parts of equal order stay as they were written.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Order {
    place: Place,
    phase: Phase,
}

/// What happens at one place, first to last. Regions nest, so the inner ones end first and the
/// outer ones begin first. Of two regions with the same edges, the earlier is the outer.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Phase {
    Exit {
        from: Reverse<Place>,
        region: Reverse<usize>,
    },
    Field,
    /// A subtree that is computed at a marker lies outside the regions that begin there.
    AtMarker,
    Enter {
        to: Reverse<Place>,
        region: usize,
    },
    /// The root, which is the top's child and has no field.
    Root,
    /// Between this place and the next, inside every region that is open there.
    Between,
}

enum Part<'a> {
    Event(Event),
    Child(Child),
    /// The subtree of a `tree` statement.
    Computed(&'a Name, SymbolId),
}

/// Gives `frame` its events, and its rule in `draft` the children.
pub(super) fn put_in_order(
    places: &Places,
    owners: &Owners,
    statements: &[Instance],
    frame: &mut Frame,
    draft: &mut Draft,
) {
    let production = frame.production;
    let mut parts = Vec::new();
    // A subtree that becomes part of a computed one is evaluated there, and is no child here.
    let mut moved = FxHashSet::default();
    let mut has_stand_in = false;
    for Instance { statement, scope, .. } in statements {
        let StatementKind::Tree { name, symbol, value } = &statement.kind else { continue };
        let owner = if statement.is_forward() {
            forwarding::symbol(places, owners, production).map(owner_of)
        } else {
            owners.resolve(symbol, &mut draft.diagnostics)
        };
        let Some(owner) = owner else { continue };
        let Some(symbol) = owners.all[owner].symbol else {
            draft.error(symbol.span, format!("`{symbol}` is a role, not a symbol"), None);
            continue;
        };
        let constructors = Constructors::new(&places.tree, owners, &draft.types.helpers);
        moved.extend(constructors.moved_fields(frame, value));
        // Several `forward`s compete for one child, so that an extension can override one.
        if !(statement.is_forward() && std::mem::replace(&mut has_stand_in, true)) {
            parts.push((order_at(frame, scope.point), Part::Computed(name, symbol)));
        }
    }
    for (index, field) in frame.fields.iter().enumerate() {
        if matches!(field.kind, FieldKind::Node(_)) && moved.contains(&index) {
            continue;
        }
        let order = Order { place: Place::Field(index), phase: Phase::Field };
        parts.extend(part_of_field(places, frame, index).map(|part| (order, part)));
    }
    if production == draft.top_production() {
        let order = Order { place: Place::Head, phase: Phase::Root };
        parts.push((order, Part::Child(root_child(places))));
    }
    for (index, region) in frame.regions.iter().enumerate() {
        let enter = Phase::Enter { to: Reverse(region.to), region: index };
        let exit = Phase::Exit { from: Reverse(region.from), region: Reverse(index) };
        parts.push((Order { place: region.from, phase: enter }, Part::Event(Event::Enter(index))));
        parts.push((Order { place: region.to, phase: exit }, Part::Event(Event::Exit(index))));
    }

    parts.sort_by_key(|(order, _)| *order);
    for (_, part) in parts {
        let child = match part {
            Part::Event(event) => {
                frame.events.push(event);
                continue;
            }
            Part::Child(child) => child,
            Part::Computed(name, symbol) => computed_child(frame, name, symbol, draft),
        };
        frame.events.push(Event::Child(draft.grammar.rules[production].children.push(child)));
    }
}

/// The order of a subtree that is computed at `point`. At a region's edge, it lies just inside.
fn order_at(frame: &Frame, point: Point) -> Order {
    let place = frame.place(point);
    match point {
        Point::Head(_) => Order { place, phase: Phase::Between },
        Point::Marker(_) => Order { place, phase: Phase::AtMarker },
        Point::Tail(_) => {
            let fields_before = match place {
                Place::Head => 0,
                Place::Field(index) => index,
                Place::Tail => frame.fields.len(),
            };
            let previous = fields_before.checked_sub(1).map_or(Place::Head, Place::Field);
            Order { place: previous, phase: Phase::Between }
        }
    }
}

/// What the field at `index` is to the attributes. A token is nothing, unless it plays a role.
fn part_of_field(places: &Places, frame: &Frame, index: usize) -> Option<Part<'static>> {
    let Field { name, kind, count, span } = frame.fields[index].clone();
    let symbol = match kind {
        FieldKind::Marker => return Some(Part::Event(Event::Marker(index))),
        FieldKind::Node(symbol) => symbol,
        FieldKind::Token { .. } => places.symbol_at(frame.production, index)?,
    };
    Some(Part::Child(Child { name, symbol, count, source: ChildSource::Field(index), span }))
}

fn root_child(places: &Places) -> Child {
    let symbol = places.tree.root;
    let root = &places.tree.symbols[symbol];
    let (name, span) = (root.name.clone(), root.span);
    Child { name, symbol, count: Count::One, source: ChildSource::Root, span }
}

/// The child of a `tree` statement, whose value is a new local.
fn computed_child(frame: &Frame, name: &Name, symbol: SymbolId, draft: &mut Draft) -> Child {
    let production = frame.production;
    let Name { text, span } = name.clone();
    let rule = &draft.grammar.rules[production];
    if frame.field_named(&text).is_some() || frame.child_named(rule, &text).is_some() {
        draft.error(span, format!("this production already has a part called `{text}`"), None);
    }
    let ty = Type::made(&format!("&'t {}", draft.grammar.tree_type(symbol)), true, span);
    let local = draft.add_local(production, &format!("{text} tree"), ty);
    draft.require(production, local);
    Child { name: text, symbol, count: Count::One, source: ChildSource::Computed(local), span }
}
