//! Descriptions of the names that a language has before any text defines one.

use crate::types::Type;

/// A predefined name. The library's module `predefined` makes a definition in the tree of it.
///
/// ```
/// # use pleach_framework::prelude::*;
/// const INT: Type = basic_type!("int");
/// let point = Predefined::of_type("Point", INT).with_members([Predefined::value("x", INT)]);
/// let all = vec![point, Predefined::name("print")];
/// assert_eq!(all.len(), 2);
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Predefined<'t> {
    /// The name.
    pub name: &'t str,
    /// The type that it has or stands for. It is unknown in a language without types.
    pub ty: Type<'t>,
    /// Whether it stands for a type.
    pub is_type: bool,
    /// Its own members, if it has a scope.
    pub members: Option<Vec<Predefined<'t>>>,
    /// The predefined names whose members it inherits.
    pub bases: Vec<&'t str>,
}

impl<'t> Predefined<'t> {
    /// A name without a type.
    pub fn name(name: &'t str) -> Self {
        Predefined::value(name, Type::UNKNOWN)
    }

    /// A name that has the type `ty`.
    pub fn value(name: &'t str, ty: Type<'t>) -> Self {
        Predefined { name, ty, is_type: false, members: None, bases: Vec::new() }
    }

    /// A name that stands for the type `ty`.
    pub fn of_type(name: &'t str, ty: Type<'t>) -> Self {
        Predefined { is_type: true, ..Predefined::value(name, ty) }
    }

    /// The same with a scope, which holds `members` too. It can then be a base.
    #[must_use]
    pub fn with_members(mut self, members: impl IntoIterator<Item = Self>) -> Self {
        self.members.get_or_insert_default().extend(members);
        self
    }

    /// The same with a scope, which inherits the members of the predefined name `base`.
    #[must_use]
    pub fn with_base(mut self, base: &'t str) -> Self {
        self.bases.push(base);
        self.with_members([])
    }
}
