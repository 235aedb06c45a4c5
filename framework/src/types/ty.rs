//! The handle for a type, and what can be asked of it.

use std::hash::{Hash, Hasher};

use super::representation::{Constructor, Kind, Part, Traits, Type, TypeData};
use super::{Storage, equivalence};
use crate::Context;

impl Traits<'static> {
    pub(super) const NONE: &'static Self = &Traits { qualifier: "", storage: None };

    /// Those of a basic type whose values take `storage`.
    pub const fn stored_in(storage: Storage) -> Self {
        Traits { qualifier: "", storage: Some(storage) }
    }
}

/// As `==`, for texts that are mostly empty or one constant, and so need no call to be compared.
#[inline]
fn is_same_text(a: &str, b: &str) -> bool {
    a.len() == b.len() && (a.is_empty() || std::ptr::eq(a, b) || a == b)
}

impl Part<'_> {
    /// Whether the two could differ only in their types.
    #[inline]
    pub(super) fn is_like(&self, other: &Part<'_>) -> bool {
        is_same_text(self.label, other.label) && is_same_text(self.mode, other.mode)
    }
}

const BASIC: u64 = 1 << 63;

/// A built-in type, as a constant: `const INT: Type = basic_type!("int");`.
///
/// A second argument is its [`Storage`](crate::types::Storage).
#[macro_export]
macro_rules! basic_type {
    ($name:expr) => {
        $crate::types::Type::from_data(&const { $crate::types::TypeData::basic($name) })
    };
    ($name:expr, $storage:expr) => {
        $crate::types::Type::from_data(
            &const {
                $crate::types::TypeData::basic($name)
                    .with_traits(&const { $crate::types::Traits::stored_in($storage) })
            },
        )
    };
}

impl TypeData<'static> {
    /// The type called `name`.
    pub const fn basic(name: &'static str) -> Self {
        // FNV-1a. Constants have no stable address to be compared by.
        let (mut id, mut i) = (0xcbf2_9ce4_8422_2325_u64, 0);
        while i < name.len() {
            id = (id ^ name.as_bytes()[i] as u64).wrapping_mul(0x100_0000_01b3);
            i += 1;
        }
        TypeData { id: id | BASIC, name, origin: None, constructed: None, traits: Traits::NONE }
    }

    /// The same with other traits.
    #[must_use]
    pub const fn with_traits(self, traits: &'static Traits<'static>) -> Self {
        TypeData { traits, ..self }
    }
}

impl<'t> Type<'t> {
    /// The type of something faulty. It fits everywhere, so that one fault gives one message.
    pub const UNKNOWN: Self = basic_type!("{unknown}");
    /// The result of a call that has none.
    pub const VOID: Self = basic_type!("{no value}");
    /// In an [`Operator`](super::Operator): any type, the same wherever it occurs.
    pub const ANY: Self = basic_type!("{any}");

    /// No parts, for a [`Constructor`].
    pub const NONE: [Self; 0] = [];

    #[doc(hidden)]
    pub const fn from_data(data: &'t TypeData<'t>) -> Self {
        Type(data)
    }

    /// The same type, which messages call `name`.
    #[must_use]
    pub fn named(self, cx: &Context<'t>, name: impl std::fmt::Display) -> Self {
        match self.0.constructed {
            Some(_) => Type(cx.alloc(TypeData { name: cx.string(name), ..*self.0 })),
            None => self,
        }
    }

    /// The same type with a `qualifier` such as `"const"`, or with none for `""`.
    ///
    /// It still equals the plain type. But as a [`Part`] it has the qualifier for its mode, so a
    /// pointer to it differs from a pointer to the plain type.
    #[must_use]
    pub fn qualified(self, cx: &Context<'t>, qualifier: &'t str) -> Self {
        if qualifier == self.qualifier() {
            return self;
        }
        let traits = cx.alloc(Traits { qualifier, ..*self.0.traits });
        Type(cx.alloc(TypeData { traits, ..*self.0 }))
    }

    /// What it was [qualified](Type::qualified) with, or nothing.
    #[inline]
    pub fn qualifier(self) -> &'t str {
        self.0.traits.qualifier
    }

    /// Whether it is [`Type::UNKNOWN`].
    #[inline]
    pub fn is_unknown(self) -> bool {
        self.0.id == Type::UNKNOWN.0.id
    }

    /// Whether `constructor` made it.
    #[inline]
    pub fn is(self, constructor: Constructor) -> bool {
        self.0.constructed.is_some_and(|made| {
            let Constructor { kind, template, precedence, is_variadic } = made.constructor;
            (kind, precedence, is_variadic)
                == (constructor.kind, constructor.precedence, constructor.is_variadic)
                && is_same_text(template, constructor.template)
        })
    }

    #[inline]
    pub(super) fn is_kind(self, kind: Kind) -> bool {
        self.0.constructed.is_some_and(|made| made.constructor.kind == kind)
    }

    #[inline]
    pub(super) fn is_structural(self) -> bool {
        self.is_kind(Kind::Structural) || self.is_kind(Kind::Function)
    }

    /// The number that a constructed type drew from [`Context::fresh`], to name it in output.
    #[inline]
    pub fn serial(self) -> Option<usize> {
        self.0.constructed.map(|made| made.serial)
    }

    /// The size that it was [made with](Constructor::sized).
    #[inline]
    pub fn size(self) -> Option<i64> {
        self.0.constructed?.size
    }

    /// What it is made of.
    #[inline]
    pub fn parts(self) -> &'t [Part<'t>] {
        self.0.constructed.map_or(&[], |made| made.body.parts())
    }

    /// The type of its part at `index`, or the unknown type.
    #[inline]
    pub fn part(self, index: usize) -> Type<'t> {
        self.parts().get(index).map_or(Type::UNKNOWN, |part| part.ty)
    }

    /// The index and the type of its part with this `label`.
    pub fn labelled(self, label: &str) -> Option<(usize, Type<'t>)> {
        let index = self.parts().iter().position(|part| part.label == label)?;
        Some((index, self.part(index)))
    }

    /// The parameter of a function at `index`, or else one of unknown type.
    pub fn parameter(self, index: usize) -> Part<'t> {
        let parameters = if self.is_kind(Kind::Function) { self.parts() } else { &[] };
        parameters.get(index).copied().unwrap_or(Type::UNKNOWN.into())
    }

    /// The result of a function, or else the unknown type.
    pub fn result(self) -> Type<'t> {
        match self.0.constructed {
            Some(made) if self.is_kind(Kind::Function) => made.result.unwrap_or(Type::VOID),
            _ => Type::UNKNOWN,
        }
    }

    /// Whether the two are equivalent, taking an unknown type or part to be whatever is needed.
    #[inline]
    pub fn agrees_with(self, other: Type<'_>) -> bool {
        self.0.id == other.0.id || equivalence::agree(self, other)
    }
}

impl PartialEq for Type<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.0.id == other.0.id || (other.is_structural() && equivalence::equal(*self, *other))
    }
}

impl Eq for Type<'_> {}

impl Hash for Type<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self.0.constructed {
            // The parts may be recursive, or not be known yet.
            Some(made) if self.is_structural() => (made.constructor, made.size).hash(state),
            // An address would make the order in a hash map differ from run to run.
            Some(made) => (made.serial as u64).hash(state),
            None => self.0.id.hash(state),
        }
    }
}

impl Default for Type<'_> {
    fn default() -> Self {
        Type::UNKNOWN
    }
}
