//! What each concrete form builds.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::shapes::{ShapeId, Shapes};
use crate::lower::{FormId, Resolved, RuleId};

/// What one form builds: a node of a shape or, without one, just its first child.
pub(super) struct Reading {
    pub(super) form: FormId,
    pub(super) shape: Option<ShapeId>,
    pub(super) links: Vec<Link>,
}

/// How a slot of a form adds to a child of a shape.
pub(super) struct Link {
    pub(super) slot: usize,
    pub(super) child: usize,
    /// The chain shapes that are put around each of its elements, innermost first.
    pub(super) wraps: Vec<ShapeId>,
    /// The list that it yields elements of, if it is no element itself.
    pub(super) list: Option<ShapeId>,
}

#[derive(Default)]
pub(super) struct Readings {
    /// The readings of each rule, as a node or as a part of a list.
    pub(super) by_rule: IndexMap<(RuleId, Option<ShapeId>), Vec<Reading>>,
    /// The slots that were added to forms for literals which become nodes.
    pub(super) literal_slots: FxHashSet<(FormId, usize)>,
}

impl Readings {
    /// Adds a reading of a form, as a part of `list` if there is one. Its shape is then matched.
    pub(super) fn add(
        &mut self,
        grammar: &Resolved,
        shapes: &mut Shapes,
        list: Option<ShapeId>,
        reading: Reading,
    ) {
        if let Some(shape) = reading.shape {
            shapes[shape].is_matched = true;
        }
        self.by_rule.entry((grammar.forms[reading.form].rule, list)).or_default().push(reading);
    }
}
