//! What the rules demand of types, as a list that passes along a chain.

use std::fmt;

use super::Variables;
use crate::types::Type;
use crate::{Span, Spanned};

/// That the type `found` at a place is the `expected` one.
#[derive(Clone, Copy)]
pub(super) struct Equation<'t> {
    pub(super) at: Span,
    pub(super) found: Type<'t>,
    pub(super) expected: Type<'t>,
    /// The construct that has the expectation.
    pub(super) context: Option<Span>,
}

#[derive(Clone, Copy)]
pub(super) enum Constraint<'t> {
    Equal(Equation<'t>),
    /// As `Equal`, once `found` has new variables for all that is generic in it.
    Instance(Equation<'t>),
    /// The variables of this type are not generalised with the group.
    Restrict(Type<'t>),
}

#[derive(Clone, Copy)]
struct Link<'t> {
    constraint: Constraint<'t>,
    group: usize,
    earlier: Constraints<'t>,
}

/// The constraints so far. Each method gives them with one more, for the group of `variables`.
///
/// ```
/// # use pleach_framework::prelude::*;
/// # Context::with_text("x", |cx| {
/// const INT: Type = basic_type!("int");
/// let variables = Variables::new(cx);
/// let x = variables.fresh();
/// let constraints = Constraints::default().equal(variables, Span::new(0, 1), x, INT);
/// pleach_framework::types::solve(variables, constraints, &[]);
/// assert_eq!(x.resolved(cx), INT);
/// # });
/// ```
#[derive(Clone, Copy, Default)]
pub struct Constraints<'t>(Option<&'t Link<'t>>);

impl<'t> Constraints<'t> {
    fn with(self, variables: Variables<'t>, constraint: Constraint<'t>) -> Self {
        let link = Link { constraint, group: variables.group, earlier: self };
        Constraints(Some(variables.store.cx.alloc(link)))
    }

    /// The type `found` at a place must be `expected`, unless that is the unknown type.
    #[must_use]
    pub fn equal(
        self,
        variables: Variables<'t>,
        at: impl Spanned,
        found: Type<'t>,
        expected: Type<'t>,
    ) -> Self {
        self.expect(variables, at.span(), found, expected, None)
    }

    /// As [`Constraints::equal`], where the construct at `context` has the expectation.
    #[doc(hidden)]
    #[must_use]
    pub fn expect(
        self,
        variables: Variables<'t>,
        at: Span,
        found: Type<'t>,
        expected: Type<'t>,
        context: Option<Span>,
    ) -> Self {
        if expected.is_unknown() {
            return self;
        }
        self.with(variables, Constraint::Equal(Equation { at, found, expected, context }))
    }

    /// `ty` must be an instance of `generic`, which is the type of a name.
    #[must_use]
    pub fn instance(
        self,
        variables: Variables<'t>,
        at: impl Spanned,
        generic: Type<'t>,
        ty: Type<'t>,
    ) -> Self {
        let equation = Equation { at: at.span(), found: generic, expected: ty, context: None };
        self.with(variables, Constraint::Instance(equation))
    }

    /// The variables in `ty` must not be generalised, since its value may hold state.
    #[must_use]
    pub fn restrict(self, variables: Variables<'t>, ty: Type<'t>) -> Self {
        self.with(variables, Constraint::Restrict(ty))
    }

    /// Each constraint with its group, in the order in which they were added.
    pub(super) fn in_order(self) -> impl Iterator<Item = (usize, &'t Constraint<'t>)> {
        let links = Vec::from_iter(std::iter::successors(self.0, |link| link.earlier.0));
        links.into_iter().rev().map(|link| (link.group, &link.constraint))
    }
}

impl fmt::Debug for Constraints<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Constraints")
    }
}
