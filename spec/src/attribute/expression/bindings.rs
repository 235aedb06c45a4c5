//! What the statement around an expression adds to its scope.

use crate::attribute::declare::ChainId;
use crate::attribute::draft::Draft;
use crate::attribute::goals::target_of;
use crate::attribute::plain::{ChildId, LocalId, Slot};
use crate::model::{Name, Statement, StatementKind};

/// The names that a statement introduces, and what becomes of its value.
#[derive(Clone, Default)]
pub(in crate::attribute) struct Bindings {
    pub(in crate::attribute) parameters: Vec<String>,
    /// The name for the index of the element being computed, and the child that it is of.
    pub(in crate::attribute) index: Option<(String, ChildId)>,
    /// The chain that the statement is a step of, and the step.
    pub(in crate::attribute) step: Option<(ChainId, LocalId)>,
    /// Whether it is the value of a `tree` statement.
    pub(in crate::attribute) builds_tree: bool,
    /// Whether only its dependencies and effects matter.
    pub(in crate::attribute) discards_value: bool,
}

impl Bindings {
    /// The names that the target of `statement`, which computes `slot`, introduces.
    pub(in crate::attribute) fn of_target(
        draft: &mut Draft,
        slot: Slot,
        statement: &Statement,
    ) -> Self {
        let builds_tree = matches!(statement.kind, StatementKind::Tree { .. });
        let mut bindings = Bindings { builds_tree, ..Bindings::default() };
        let Some(target) = target_of(&statement.kind) else { return bindings };
        if let (Some(index), Slot::Child(child, _)) = (target.index, slot) {
            bindings.index = Some((index.text, child));
        }
        let attribute = slot.attribute().map(|id| &draft.grammar.attributes[id]);
        let declared = attribute.and_then(|attribute| attribute.parameters.as_ref());
        bindings.parameters = declared.into_iter().flatten().map(|(it, _)| it.clone()).collect();
        let Some(given) = target.parameters else { return bindings };
        let wanted = bindings.parameters.len();
        if declared.is_some() && given.len() == wanted {
            bindings.parameters = given.into_iter().map(|name| name.text).collect();
        } else {
            let Name { text: name, span } = target.attribute;
            let message = format!("`{name}` has {wanted} parameters, not {}", given.len());
            draft.error(span, message, None);
        }
        bindings
    }

    pub(super) fn is_index(&self, name: &str) -> bool {
        self.index.as_ref().is_some_and(|(index, _)| index == name)
    }

    /// The statement's own step, if it is one of `chain`.
    pub(super) fn step_of(&self, chain: ChainId) -> Option<LocalId> {
        self.step.filter(|&(own, _)| own == chain).map(|(_, step)| step)
    }
}
