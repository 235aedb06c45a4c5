//! Type variables. Each belongs to a group, such as the bindings of one `let`.

use std::cell::{Cell, RefCell};
use std::fmt;

use bumpalo::collections::Vec as BumpVec;

use crate::types::representation::{Body, Constructed};
use crate::types::substitute::VARIABLE;
use crate::types::{Part, Type, TypeData};
use crate::{Context, Span, Symbol};

/// The level of a variable whose group has not been entered.
pub(super) const NO_LEVEL: usize = usize::MAX;

/// What changes in a variable. Its [`Type`] can only read this; writing goes through the [`Store`].
pub(super) struct Variable<'t> {
    pub(super) index: usize,
    pub(super) group: usize,
    /// How many groups were open around the outermost one that can see it.
    pub(super) level: Cell<usize>,
    /// Empty, or the type that it stands for.
    solution: Cell<&'t [Part<'t>]>,
    class: Cell<u64>,
}

impl Body for Variable<'_> {
    fn parts(&self) -> &[Part<'_>] {
        self.solution.get()
    }

    fn is_known(&self) -> bool {
        true
    }

    fn class(&self) -> &Cell<u64> {
        &self.class
    }

    fn variable_index(&self) -> Option<usize> {
        Some(self.index)
    }
}

#[derive(Clone, Copy)]
struct Group<'t> {
    parent: Option<usize>,
    latest_named: Option<&'t Named<'t>>,
}

#[derive(Clone, Copy)]
struct Named<'t> {
    ty: Type<'t>,
    earlier: Option<&'t Named<'t>>,
}

/// All variables and groups of one inference.
pub(super) struct Store<'t> {
    pub(super) cx: &'t Context<'t>,
    variables: RefCell<BumpVec<'t, (&'t Variable<'t>, Type<'t>)>>,
    groups: RefCell<BumpVec<'t, Group<'t>>>,
}

impl<'t> Store<'t> {
    /// A new variable, which messages call `name` if that is not empty.
    pub(super) fn add(&self, group: usize, name: &'t str) -> (&'t Variable<'t>, Type<'t>) {
        let mut variables = self.variables.borrow_mut();
        let body = &*self.cx.bump().alloc(Variable {
            index: variables.len(),
            group,
            level: Cell::new(NO_LEVEL),
            solution: Cell::new(&[]),
            class: Cell::new(0),
        });
        let id = std::ptr::from_ref(body).addr() as u64;
        body.class.set(id);
        let serial = self.cx.fresh();
        let made = Constructed { constructor: VARIABLE, serial, size: None, result: None, body };
        let ty = Type(self.cx.alloc(TypeData {
            id,
            name,
            constructed: Some(self.cx.alloc(made)),
            ..*Type::UNKNOWN.0
        }));
        variables.push((body, ty));
        (body, ty)
    }

    /// The variable that `ty` is, unless it is another type or belongs to another inference.
    pub(super) fn variable(&self, ty: Type<'t>) -> Option<&'t Variable<'t>> {
        let index = ty.0.constructed?.body.variable_index()?;
        let &(variable, own) = self.variables.borrow().get(index)?;
        (own.0.id == ty.0.id).then_some(variable)
    }

    pub(super) fn type_of(&self, variable: &Variable<'t>) -> Type<'t> {
        self.variables.borrow()[variable.index].1
    }

    pub(super) fn all(&self) -> Vec<&'t Variable<'t>> {
        self.variables.borrow().iter().map(|pair| pair.0).collect()
    }

    /// The group around each group.
    pub(super) fn parents(&self) -> Vec<Option<usize>> {
        self.groups.borrow().iter().map(|group| group.parent).collect()
    }

    pub(super) fn bind(&self, variable: &Variable<'t>, ty: Type<'t>) {
        variable.solution.set(self.cx.alloc([ty.into()]));
    }

    /// What `ty` stands for. The variables on the way are bound to that, so that the way stays short.
    pub(super) fn follow(&self, mut ty: Type<'t>) -> Type<'t> {
        let end = ty.followed();
        while let Some(variable) = self.variable(ty)
            && let [next] = variable.solution.get()
            && next.ty.0.id != end.0.id
        {
            ty = next.ty;
            self.bind(variable, end);
        }
        end
    }
}

impl Variable<'_> {
    pub(super) fn is_solved(&self) -> bool {
        !self.solution.get().is_empty()
    }
}

/// A group of type variables that are generalised together, and the source of new ones.
#[derive(Clone, Copy)]
pub struct Variables<'t> {
    pub(super) store: &'t Store<'t>,
    pub(super) group: usize,
}

impl<'t> Variables<'t> {
    /// The outermost group, whose variables are never generalised.
    pub fn new(cx: &'t Context<'t>) -> Self {
        let variables = RefCell::new(BumpVec::new_in(cx.bump()));
        let outermost = Group { parent: None, latest_named: None };
        let groups = RefCell::new(BumpVec::from_iter_in([outermost], cx.bump()));
        Variables { store: cx.bump().alloc(Store { cx, variables, groups }), group: 0 }
    }

    /// A new group inside this one.
    #[must_use]
    pub fn nested(self) -> Self {
        let mut groups = self.store.groups.borrow_mut();
        groups.push(Group { parent: Some(self.group), latest_named: None });
        Variables { group: groups.len() - 1, ..self }
    }

    /// A new variable of this group.
    pub fn fresh(self) -> Type<'t> {
        self.store.add(self.group, "").1
    }

    /// This group's one variable called `name`, as in an annotation.
    pub fn named(self, name: Symbol<'t>) -> Type<'t> {
        let group = &mut self.store.groups.borrow_mut()[self.group];
        let mut known = std::iter::successors(group.latest_named, |named| named.earlier);
        if let Some(named) = known.find(|named| named.ty.0.name == name.as_str()) {
            return named.ty;
        }
        let ty = self.store.add(self.group, name.as_str()).1;
        group.latest_named = Some(self.store.cx.alloc(Named { ty, earlier: group.latest_named }));
        ty
    }
}

impl fmt::Debug for Variables<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Variables")
    }
}

/// `ty += Origin(cx, span)` notes where a type comes from, whichever rule has computed it.
#[doc(hidden)]
#[derive(Debug)]
pub struct Origin<'a, 't>(pub &'a Context<'t>, pub Span);

impl<'t> std::ops::AddAssign<Origin<'_, 't>> for Type<'t> {
    fn add_assign(&mut self, Origin(cx, span): Origin<'_, 't>) {
        if !self.is(VARIABLE) {
            *self = self.located(cx, span);
        }
    }
}
