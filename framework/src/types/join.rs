//! The join of types: the nearest one that they all fit, as for the branches of a conditional.

use rustc_hash::FxHashSet;

use super::{Type, Typing};
use crate::{Context, Span};

impl<'t> Typing<'t> {
    /// The type that both fit with the fewest coercions and steps to a supertype, if there is one.
    ///
    /// Of several, one that fits the others is preferred, and then the one that `a` names first.
    pub fn join(self, cx: &Context<'t>, a: Type<'t>, b: Type<'t>) -> Option<Type<'t>> {
        if a.is_unknown() || b.is_unknown() {
            return Some(Type::UNKNOWN);
        }
        if a.agrees_with(b) {
            // The element of an empty list is unknown, so the other says more.
            return Some(if a != b && a.leaves().contains(&Type::UNKNOWN) { b } else { a });
        }
        let above = self.above(cx, a).into_iter().chain(self.above(cx, b));
        let costed =
            above.filter_map(|ty| Some((self.distance(a, ty)? + self.distance(b, ty)?, ty)));
        let mut common = Vec::from_iter(costed);
        common.sort_by_key(|&(cost, _)| cost);
        // With several bases, a far ancestor may be fewer steps away than one of its descendants.
        let nearer = |best: Type<'t>, ty| {
            if self.fits(ty, best) && !self.fits(best, ty) { ty } else { best }
        };
        common.into_iter().map(|(_, ty)| ty).reduce(nearer)
    }

    /// The join of `values`, each a type and the place of its expression, or an error if there is none.
    ///
    /// The join of no values is the unknown type.
    pub fn join_all(
        self,
        cx: &Context<'t>,
        values: impl IntoIterator<Item = (Type<'t>, Span)>,
    ) -> Type<'t> {
        let mut values = values.into_iter();
        let Some((mut joined, mut earlier)) = values.next() else { return Type::UNKNOWN };
        for (ty, span) in values {
            let Some(next) = self.join(cx, joined, ty) else {
                cx.error(span, format_args!("`{joined}` and `{ty}` have no type in common"))
                    .code("type")
                    .caption(format_args!("this is `{ty}`"))
                    .label(earlier, format_args!("this is `{joined}`"));
                return Type::UNKNOWN;
            };
            (joined, earlier) = (next, earlier.to(span));
        }
        joined
    }

    /// `ty` and all that it fits by inheritance and listed coercions, and last the top type.
    fn above(self, cx: &Context<'t>, ty: Type<'t>) -> Vec<Type<'t>> {
        let mut all = ty.ancestors(cx);
        let mut seen = FxHashSet::from_iter(all.iter().map(|ty| ty.0.id));
        let mut next = 0;
        while let Some(&ty) = all.get(next) {
            next += 1;
            let coerced = self.coerced(ty).flat_map(|ty| ty.ancestors(cx));
            all.extend(coerced.filter(|ty| seen.insert(ty.0.id)));
        }
        all.extend(self.top);
        all
    }
}
