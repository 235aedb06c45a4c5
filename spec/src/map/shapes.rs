//! The productions of the tree while they are being found.

use std::ops::{Index, IndexMut};

use index_vec::IndexVec;
use pleach_framework::Span;
use rustc_hash::FxHashMap;

use super::outline::Outline;
use crate::lower::{ClassId, FormId, Kind, Resolved};
use crate::model::Name;

index_vec::define_index_type! {
    /// A tree production before the productions are numbered.
    pub(super) struct ShapeId = u32;
}

/// A tree production to be.
pub(super) struct Shape {
    pub(super) class: ClassId,
    pub(super) name: Option<Name>,
    pub(super) aliases: Vec<String>,
    pub(super) outline: Outline,
    /// The form that would parse it, if it is an abstract rule.
    pub(super) stated: Option<FormId>,
    /// What it may hold, if it is a list.
    pub(super) elements: Option<Vec<ListElement>>,
    /// Whether a concrete form builds it.
    pub(super) is_matched: bool,
    /// Whether it is put around the child of some concrete form.
    pub(super) is_coercion: bool,
    pub(super) span: Span,
}

/// One of the symbols that a `listof` names.
#[derive(Clone, Copy)]
pub(super) struct ListElement {
    pub(super) kind: Kind,
    /// The node around it, if the list has elements of several symbols.
    pub(super) holder: Option<ShapeId>,
}

#[derive(Default)]
pub(super) struct Shapes {
    pub(super) all: IndexVec<ShapeId, Shape>,
    /// The shapes of each class, the abstract rules first.
    by_class: FxHashMap<ClassId, Vec<ShapeId>>,
}

impl Shapes {
    pub(super) fn add(
        &mut self,
        class: ClassId,
        name: Option<Name>,
        outline: Outline,
        span: Span,
    ) -> ShapeId {
        let id = self.all.push(Shape {
            class,
            name,
            aliases: Vec::new(),
            outline,
            stated: None,
            elements: None,
            is_matched: false,
            is_coercion: false,
            span,
        });
        self.by_class.entry(class).or_default().push(id);
        id
    }

    pub(super) fn of(&self, class: ClassId) -> &[ShapeId] {
        self.by_class.get(&class).map_or(&[], Vec::as_slice)
    }

    /// The abstract rules of a class.
    pub(super) fn stated_of(&self, class: ClassId) -> impl Iterator<Item = ShapeId> + Clone {
        self.of(class).iter().copied().take_while(|&id| self[id].stated.is_some())
    }

    /// The list that a class is stated to be.
    pub(super) fn list_of(&self, class: ClassId) -> Option<ShapeId> {
        self.stated_of(class).find(|&shape| self[shape].elements.is_some())
    }
}

impl Shape {
    /// `Expr ::= Expr '+' Expr`
    pub(super) fn text(&self, grammar: &Resolved) -> String {
        let rhs = match (&self.elements, self.stated) {
            (Some(_), Some(form)) => grammar.forms[form].text.clone(),
            _ => self.outline.text(&grammar.names),
        };
        format!("{} ::= {rhs}", grammar.names.classes[self.class].name).trim_end().to_owned()
    }
}

impl Index<ShapeId> for Shapes {
    type Output = Shape;

    fn index(&self, id: ShapeId) -> &Shape {
        &self.all[id]
    }
}

impl IndexMut<ShapeId> for Shapes {
    fn index_mut(&mut self, id: ShapeId) -> &mut Shape {
        &mut self.all[id]
    }
}
