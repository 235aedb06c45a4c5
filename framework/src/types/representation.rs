//! What a type is made of. A constructed type has parts, and each part has a type again, so these
//! stand together. What can be done with them is in the files beside this one.

use std::cell::Cell;
use std::num::NonZeroU64;

use crate::Span;

/// A type of the translated language.
///
/// `==` is the language's equivalence: basic types are equal by name, and constructed ones as
/// their [`Constructor`] says.
///
/// ```
/// # use pleach_framework::prelude::*;
/// const INT: Type = basic_type!("int");
/// assert_eq!(INT.to_string(), "int");
/// assert!(INT != Type::UNKNOWN && INT.agrees_with(Type::UNKNOWN));
/// ```
#[derive(Clone, Copy)]
pub struct Type<'t>(pub(super) &'t TypeData<'t>);

/// What a [`Type`] points at. It is public for [`basic_type!`](crate::basic_type) alone.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct TypeData<'t> {
    /// The address of a constructed type's body, which no type of any evaluation shares, or a hash
    /// of a basic one's name with `BASIC` set.
    pub(super) id: u64,
    /// What messages call it, or nothing if they spell it out.
    pub(super) name: &'t str,
    /// The place in this file that it came from, for messages.
    pub(super) origin: Option<Span>,
    /// It lies apart, since a type is copied to be given a name or an origin.
    pub(super) constructed: Option<&'t Constructed<'t>>,
    pub(super) traits: &'t Traits<'t>,
}

/// What few languages say of a type. It lies apart so that the others pay only for a pointer.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct Traits<'t> {
    pub(super) qualifier: &'t str,
    pub(super) storage: Option<Storage>,
}

#[derive(Clone, Copy)]
pub(super) struct Constructed<'t> {
    pub constructor: Constructor,
    pub serial: usize,
    pub size: Option<i64>,
    pub result: Option<Type<'t>>,
    pub body: &'t dyn Body,
}

/// What changes in a constructed type. Behind `dyn`, it leaves `Type` covariant in its lifetime,
/// so that a constant serves in any evaluation.
pub(super) trait Body {
    fn parts(&self) -> &[Part<'_>];
    /// Whether `parts` would answer without evaluating anything.
    fn is_known(&self) -> bool;
    /// Types that have been found equivalent share this number.
    fn class(&self) -> &Cell<u64>;
    /// Its place among the variables of its inference, if it is one.
    fn variable_index(&self) -> Option<usize> {
        None
    }
    /// Its storage and the place from which that is known, if it was declared before its parts.
    fn completion(&self) -> Option<(Storage, u32)> {
        None
    }
}

/// A way to make types, such as "array of": `const ARRAY: Constructor = Constructor::…`.
///
/// Its template is how messages spell a type, with the holes `{size}`, `{parts}` and `{result}`.
/// `{0}` is one part and `{1..}` all from the second on. A list may name its separator, as in
/// `{parts: * }`. Constructors of one kind with one template and one precedence are the same.
///
/// ```
/// # use pleach_framework::prelude::*;
/// # Context::with_text("", |cx| {
/// const INT: Type = basic_type!("int");
/// const PAIR: Constructor = Constructor::structural("({parts})");
/// let point = PAIR.of(cx, [("x", INT), ("y", INT)]);
/// assert_eq!(point, PAIR.of(cx, [("x", INT), ("y", INT)]));
/// assert_eq!(point.labelled("y"), Some((1, INT)));
/// # });
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Constructor {
    pub(super) kind: Kind,
    pub(super) template: &'static str,
    pub(super) precedence: Option<u8>,
    pub(super) is_variadic: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Distinct,
    Structural,
    Function,
    Subtype,
}

/// One component of a type: an element, a field, a parameter or a supertype.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Part<'t> {
    /// Its type.
    pub ty: Type<'t>,
    /// The name of a field, or nothing.
    pub label: &'t str,
    /// How a parameter is passed, such as `"VAR"`, or nothing.
    pub mode: &'t str,
    pub(super) placement: Placement,
}

/// A number of bytes, and what their address must be a multiple of.
///
/// A size that would overflow stays at `u64::MAX`, so one check of the result finds it.
///
/// ```
/// use pleach_framework::types::Storage;
///
/// // `struct { char tag; int value; }`
/// let (offset, both) = Storage::new(1, 1).then(Storage::new(4, 4));
/// assert_eq!((offset, both.padded().size()), (4, 8));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Storage {
    pub(super) size: u64,
    pub(super) align: NonZeroU64,
}

/// Where a part lies: from the top, 48 bits of offset, 8 for the first bit and 8 for the width.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Placement(pub u64);
