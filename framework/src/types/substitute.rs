//! Walks over the inside of structural types: their leaves, and copies with some replaced.
//!
//! A type may be deep and share its parts, so each walk grows the stack and visits a part once.

use rustc_hash::{FxHashMap, FxHashSet};

use super::representation::Kind;
use super::{Constructor, Part, Type, TypeData};
use crate::{Context, Span, stack};

/// A type that inference is to find. Once that is done, it is the variable's only part.
pub(super) const VARIABLE: Constructor = Constructor::distinct("{variable}");
/// What a generalised variable is bound to. Each use of a name gets a new variable for it.
pub(super) const GENERALIZED: Constructor = Constructor::distinct("{generalized}");
/// The type of an overloaded name. Its parts are the candidates.
pub(super) const OVERLOADED: Constructor = Constructor::distinct("{parts: | }");
/// Its parts are the parameters and then the body.
pub(super) const GENERIC: Constructor = Constructor::distinct("{generic}");

impl<'t> Type<'t> {
    /// What a solved variable stands for, and any other type as it is.
    pub(super) fn followed(mut self) -> Self {
        while self.is(VARIABLE)
            && let [solution] = self.parts()
        {
            self = solution.ty;
        }
        self
    }

    /// The same type with every solved variable replaced, so that it can be compared and taken apart.
    #[must_use]
    pub fn resolved(self, cx: &Context<'t>) -> Self {
        substitute(cx, self, &mut |_| None)
    }

    /// The same type, known to come from `origin` unless another place is known already.
    pub(super) fn located(self, cx: &Context<'t>, origin: Span) -> Self {
        match self.0.origin {
            Some(_) => self,
            None => Type(cx.alloc(TypeData { origin: Some(origin), ..*self.0 })),
        }
    }

    /// Its parts, and then its result if it has one.
    pub(super) fn components(self) -> impl DoubleEndedIterator<Item = Type<'t>> {
        let result = self.0.constructed.and_then(|made| made.result);
        let result = result.or(self.is_kind(Kind::Function).then_some(Type::VOID));
        self.parts().iter().map(|part| part.ty).chain(result)
    }

    /// Whether both are structural, and could differ only in their components.
    pub(super) fn has_shape_of(self, other: Type<'t>) -> bool {
        let (Some(a), Some(b)) = (self.0.constructed, other.0.constructed) else { return false };
        self.is_structural()
            && self.is(b.constructor)
            && (a.size, self.parts().len()) == (b.size, other.parts().len())
            && self.parts().iter().zip(other.parts()).all(|(own, theirs)| own.is_like(theirs))
    }

    /// Whether it is no more than what it is made of. A declared type is a leaf, whatever it holds.
    pub(super) fn is_composite(self) -> bool {
        self.is_structural()
            || self.is(OVERLOADED)
            || self.is(GENERIC) && !self.is_declared_generic()
    }

    /// Each leaf once, from left to right.
    pub(super) fn leaves(self) -> Vec<Type<'t>> {
        let mut seen = FxHashSet::default();
        let (mut leaves, mut pending) = (Vec::new(), vec![self]);
        while let Some(ty) = pending.pop().map(Type::followed) {
            match seen.insert(ty.0.id) {
                true if ty.is_composite() => pending.extend(ty.components().rev()),
                true => leaves.push(ty),
                false => {}
            }
        }
        leaves
    }
}

type Replace<'a, 't> = &'a mut dyn FnMut(Type<'t>) -> Option<Type<'t>>;

/// `ty` with each leaf that `replace` has an answer for replaced. What does not change is shared.
pub(super) fn substitute<'t>(cx: &Context<'t>, ty: Type<'t>, replace: Replace<'_, 't>) -> Type<'t> {
    Substitution { cx, replace, copies: FxHashMap::default() }.apply(ty)
}

struct Substitution<'a, 't> {
    cx: &'a Context<'t>,
    replace: Replace<'a, 't>,
    /// `None` for a type that stays as it is.
    copies: FxHashMap<u64, Option<Type<'t>>>,
}

impl<'t> Substitution<'_, 't> {
    fn apply(&mut self, ty: Type<'t>) -> Type<'t> {
        let ty = ty.followed();
        let Some(made) = ty.0.constructed.filter(|_| ty.is_composite()) else {
            return (self.replace)(ty).unwrap_or(ty);
        };
        if let Some(copy) = self.copies.get(&ty.0.id) {
            return copy.unwrap_or(ty);
        }
        // A type that contains itself stays as it is there.
        self.copies.insert(ty.0.id, None);
        let parts = stack::deeper(|| {
            Vec::from_iter(ty.parts().iter().map(|&part| Part { ty: self.apply(part.ty), ..part }))
        });
        let result = made.result.map(|result| stack::deeper(|| self.apply(result)));
        let new = parts.iter().map(|part| part.ty).chain(result);
        if new.zip(ty.components()).all(|(new, old)| new.0.id == old.0.id) {
            return ty;
        }
        let copy = made.constructor.make_known(self.cx, made.size, result, self.cx.slice(parts));
        let copy = ty.0.origin.map_or(copy, |origin| copy.located(self.cx, origin));
        self.copies.insert(ty.0.id, Some(copy));
        copy
    }
}
