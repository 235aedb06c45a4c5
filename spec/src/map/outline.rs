//! A right-hand side as the tree sees it: children, and the literals and markers between them.

use crate::lower::{Atom, Form, Kind, Names, Slot};
use crate::model::Name;
use crate::model::text;
use crate::tree::Count;

/// What matching compares.
#[derive(Clone, Default)]
pub(super) struct Outline {
    pub(super) children: Vec<Slot>,
    /// The slot of each child in the form that the outline was taken from.
    pub(super) slots: Vec<usize>,
    /// Each run of literals, with the number of children before it.
    pub(super) literals: Vec<(usize, String)>,
    /// Each marker, with the number of children before it.
    pub(super) markers: Vec<(usize, Name)>,
}

impl Outline {
    pub(super) fn of(form: &Form) -> Self {
        let mut outline = Outline::default();
        for atom in &form.outline {
            let place = outline.children.len();
            match *atom {
                Atom::Text(ref text) => outline.literals.push((place, text.clone())),
                Atom::Slot(slot) => match &form.slots[slot] {
                    Slot { kind: Kind::Marker, label: Some(name), .. } => {
                        outline.markers.push((place, name.clone()));
                    }
                    child => outline.push(child.clone(), slot),
                },
            }
        }
        outline
    }

    pub(super) fn push(&mut self, child: Slot, slot: usize) {
        self.children.push(child);
        self.slots.push(slot);
    }

    /// The kind of its one child, if it has exactly one.
    pub(super) fn only_child(&self) -> Option<Kind> {
        match self.children[..] {
            [Slot { kind, count: Count::One, .. }] => Some(kind),
            _ => None,
        }
    }

    /// The kind of its one child, if it has no literals either.
    pub(super) fn chain(&self) -> Option<Kind> {
        self.only_child().filter(|_| self.literals.is_empty())
    }

    /// `Expr '+' Expr`
    pub(super) fn text(&self, names: &Names) -> String {
        let mut literals = self.literals.iter().peekable();
        let mut words = Vec::new();
        for (place, child) in self.children.iter().enumerate() {
            while let Some((_, literal)) = literals.next_if(|literal| literal.0 <= place) {
                words.push(literal.clone());
            }
            let name = names.kind_name(child.kind);
            let suffix = child.count.suffix();
            let is_choice = names.is_choice(child.kind) && name.contains(" | ");
            words.push(if is_choice {
                format!("({name}){suffix}")
            } else {
                format!("{name}{suffix}")
            });
        }
        text::join(words.into_iter().chain(literals.map(|literal| literal.1.clone())), " ")
    }

    /// The label of each child, if it has one.
    pub(super) fn labels(&self) -> Vec<Option<&str>> {
        self.children
            .iter()
            .map(|child| child.label.as_ref().map(|label| &label.text[..]))
            .collect()
    }
}
