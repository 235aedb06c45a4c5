//! Making types from other types.

use std::cell::Cell;

use super::representation::{
    Body, Constructed, Constructor, Kind, Part, Placement, Traits, Type, TypeData,
};
use crate::{Context, Symbol};

impl<'t> Part<'t> {
    /// The same part, passed in this way.
    #[must_use]
    pub fn with_mode(self, mode: &'t str) -> Self {
        Part { mode, ..self }
    }
}

impl<'t> From<Type<'t>> for Part<'t> {
    #[inline]
    fn from(ty: Type<'t>) -> Self {
        Part { ty, label: "", mode: ty.qualifier(), placement: Placement::default() }
    }
}

impl<'t> From<&Type<'t>> for Part<'t> {
    fn from(ty: &Type<'t>) -> Self {
        Part::from(*ty)
    }
}

impl<'t> From<(Symbol<'t>, Type<'t>)> for Part<'t> {
    fn from((label, ty): (Symbol<'t>, Type<'t>)) -> Self {
        Part { label: label.as_str(), ..Part::from(ty) }
    }
}

impl<'t> From<(&'t str, Type<'t>)> for Part<'t> {
    fn from((label, ty): (&'t str, Type<'t>)) -> Self {
        Part { label, ..Part::from(ty) }
    }
}

impl<'t> From<&Part<'t>> for Part<'t> {
    fn from(part: &Part<'t>) -> Self {
        *part
    }
}

impl Constructor {
    /// Name equivalence: each type that it makes is a new one.
    pub const fn distinct(template: &'static str) -> Self {
        Constructor { kind: Kind::Distinct, template, precedence: None, is_variadic: false }
    }

    /// Structural equivalence: its types are equal if their sizes and parts are.
    pub const fn structural(template: &'static str) -> Self {
        Constructor { kind: Kind::Structural, template, precedence: None, is_variadic: false }
    }

    /// Structural types that can be called. Their parts are the parameters.
    pub const fn function(template: &'static str) -> Self {
        Constructor { kind: Kind::Function, template, precedence: None, is_variadic: false }
    }

    /// Distinct types, such as classes, whose parts are their supertypes.
    pub const fn subtype(template: &'static str) -> Self {
        Constructor { kind: Kind::Subtype, template, precedence: None, is_variadic: false }
    }

    /// The same constructor as an operator in spellings. A part of lower precedence gets brackets,
    /// and in a list so does one of the same.
    #[must_use]
    pub const fn precedence(self, precedence: u8) -> Self {
        Constructor { precedence: Some(precedence), ..self }
    }

    /// The same constructor for functions that take any further arguments after their parameters.
    #[must_use]
    pub const fn variadic(self) -> Self {
        Constructor { is_variadic: true, ..self }
    }

    /// The type with these parts.
    pub fn of<'t>(
        self,
        cx: &Context<'t>,
        parts: impl IntoIterator<Item: Into<Part<'t>>>,
    ) -> Type<'t> {
        let parts = cx.slice(parts.into_iter().map(Into::into));
        self.make_known(cx, None, None, parts)
    }

    /// The type with `size` elements.
    pub fn sized<'t>(self, cx: &Context<'t>, size: impl Into<i64>, element: Type<'t>) -> Type<'t> {
        let parts = cx.slice([element.into()]);
        self.make_known(cx, Some(size.into()), None, parts)
    }

    /// The function with these parameters and this result.
    pub fn returning<'t>(
        self,
        cx: &Context<'t>,
        parameters: impl IntoIterator<Item: Into<Part<'t>>>,
        result: Type<'t>,
    ) -> Type<'t> {
        let parts = cx.slice(parameters.into_iter().map(Into::into));
        self.make_known(cx, None, Some(result), parts)
    }

    /// The type whose parts are computed when first needed, and so may include the type itself.
    pub fn deferred<'t, P: IntoIterator<Item: Into<Part<'t>>>>(
        self,
        cx: &'t Context<'t>,
        parts: impl Fn() -> P + Copy + 't,
    ) -> Type<'t> {
        self.make(cx, None, None, move || cx.slice(parts().into_iter().map(Into::into)))
    }

    pub(super) fn make_known<'t>(
        self,
        cx: &Context<'t>,
        size: Option<i64>,
        result: Option<Type<'t>>,
        parts: &'t [Part<'t>],
    ) -> Type<'t> {
        self.with_body(cx, size, result, cx.bump().alloc(Known { parts, class: Cell::new(0) }))
    }

    pub(super) fn make<'t>(
        self,
        cx: &Context<'t>,
        size: Option<i64>,
        result: Option<Type<'t>>,
        compute: impl Fn() -> &'t [Part<'t>] + Copy + 't,
    ) -> Type<'t> {
        let body = cx.bump().alloc(Lazy { compute, parts: Cell::new(None), class: Cell::new(0) });
        self.with_body(cx, size, result, body)
    }

    #[inline]
    pub(super) fn with_body<'t>(
        self,
        cx: &Context<'t>,
        size: Option<i64>,
        result: Option<Type<'t>>,
        body: &'t dyn Body,
    ) -> Type<'t> {
        let id = std::ptr::from_ref(body).addr() as u64;
        body.class().set(id);
        let serial = cx.fresh();
        let constructed =
            Some(cx.alloc(Constructed { constructor: self, serial, size, result, body }));
        Type(cx.alloc(TypeData { id, name: "", origin: None, constructed, traits: Traits::NONE }))
    }
}

impl<'t> Type<'t> {
    /// A function without its first parameter: the type of `object.method`, where the method declares
    /// `self`. Any other type, and a function without parameters, stays as it is.
    #[must_use]
    pub fn without_receiver(self, cx: &Context<'t>) -> Self {
        let function = self.body();
        match (function.0.constructed, function.parts()) {
            (Some(made), [_, rest @ ..]) if function.is_kind(Kind::Function) => {
                let bound = made.constructor.make_known(cx, made.size, made.result, rest);
                bound.generic(cx, self.type_parameters())
            }
            _ => self,
        }
    }
}

struct Known<'t> {
    parts: &'t [Part<'t>],
    class: Cell<u64>,
}

impl Body for Known<'_> {
    fn parts(&self) -> &[Part<'_>] {
        self.parts
    }

    fn is_known(&self) -> bool {
        true
    }

    fn class(&self) -> &Cell<u64> {
        &self.class
    }
}

struct Lazy<'t, F> {
    compute: F,
    parts: Cell<Option<&'t [Part<'t>]>>,
    class: Cell<u64>,
}

impl<'t, F: Fn() -> &'t [Part<'t>]> Body for Lazy<'t, F> {
    fn parts(&self) -> &[Part<'_>] {
        let parts = self.parts.get().unwrap_or_else(&self.compute);
        self.parts.set(Some(parts));
        parts
    }

    fn is_known(&self) -> bool {
        self.parts.get().is_some()
    }

    fn class(&self) -> &Cell<u64> {
        &self.class
    }
}
