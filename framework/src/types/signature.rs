//! Fits one function or operator to the types of its arguments, and finds its type arguments.
//!
//! For `<T> fn(T, List<T>)` and the arguments `int` and `List<real>`, the first says that `T` takes
//! an `int`, and the second that it is exactly `real`. So it is `real`, at the cost of one coercion.

use rustc_hash::FxHashSet;

use super::generic::{PARAMETER, position};
use super::{Part, Type, Typing};
use crate::Context;

/// How many combinations of the arguments' possible types are tried for a generic function.
const MAX_COMBINATIONS: usize = 256;

/// What a function or an operator takes and gives.
pub(super) struct Signature<'t> {
    pub(super) parameters: Vec<Part<'t>>,
    pub(super) operands: Vec<Type<'t>>,
    pub(super) result: Type<'t>,
}

/// A signature with its type arguments put in.
pub(super) struct Fitted<'t> {
    pub(super) operands: Vec<Type<'t>>,
    pub(super) result: Type<'t>,
    /// What each type parameter stands for, if anything tells.
    pub(super) type_arguments: Vec<Option<Type<'t>>>,
    /// The coercions that the arguments need, or `None` if they do not fit.
    pub(super) cost: Option<usize>,
}

/// What is known of one type parameter.
#[derive(Clone, Copy)]
enum Bound<'t> {
    None,
    Takes(Type<'t>),
    Exactly(Type<'t>),
}

impl<'t> Signature<'t> {
    pub(super) fn of_function(function: Type<'t>) -> Self {
        let body = function.body();
        Signature {
            parameters: function.type_parameters().to_vec(),
            operands: body.parts().iter().map(|part| part.ty).collect(),
            result: body.result(),
        }
    }

    /// An operator is generic in [`Type::ANY`] and in each type parameter that it mentions.
    pub(super) fn of_operator(operands: &[Type<'t>], result: Type<'t>) -> Self {
        let mut seen = FxHashSet::default();
        let leaves = operands.iter().flat_map(|operand| operand.leaves());
        let open =
            leaves.filter(|ty| (*ty == Type::ANY || ty.is(PARAMETER)) && seen.insert(ty.0.id));
        Signature {
            parameters: open.map(Part::from).collect(),
            operands: operands.to_vec(),
            result,
        }
    }

    /// The cheapest way to take `arguments`, each of which may have any of several types.
    ///
    /// The `expected` result decides only the type arguments that those leave open.
    pub(super) fn fit(
        &self,
        cx: &Context<'t>,
        typing: Typing<'t>,
        arguments: &[&[Type<'t>]],
        expected: Type<'t>,
    ) -> Fitted<'t> {
        let counts = arguments.iter().map(|possible| possible.len().max(1));
        let limit = if self.parameters.is_empty() { 1 } else { MAX_COMBINATIONS };
        let combinations = counts.fold(1, usize::saturating_mul).min(limit);
        let fit = |combination| self.fit_combination(cx, typing, arguments, combination, expected);
        let rank = |fitted: &Fitted<'t>| {
            (fitted.cost.is_none(), !typing.fits(fitted.result, expected), fitted.cost)
        };
        (1..combinations)
            .map(fit)
            .fold(fit(0), |best, next| if rank(&next) < rank(&best) { next } else { best })
    }

    /// The digits of `combination` choose among the possible types of each argument.
    fn fit_combination(
        &self,
        cx: &Context<'t>,
        typing: Typing<'t>,
        arguments: &[&[Type<'t>]],
        mut combination: usize,
        expected: Type<'t>,
    ) -> Fitted<'t> {
        let mut bounds = vec![Bound::None; self.parameters.len()];
        for (&operand, possible) in self.operands.iter().zip(arguments) {
            if !bounds.is_empty() && !possible.is_empty() {
                let given = possible[combination % possible.len()];
                self.bind(cx, typing, operand, given, &mut bounds);
                combination /= possible.len();
            }
        }
        let mut by_result = vec![Bound::None; bounds.len()];
        if !expected.is_unknown() && !bounds.is_empty() {
            self.bind(cx, typing, self.result, expected, &mut by_result);
        }
        let type_arguments =
            Vec::from_iter(bounds.into_iter().zip(by_result).map(|pair| match pair {
                (Bound::Takes(ty) | Bound::Exactly(ty), _) => Some(ty),
                (_, Bound::Takes(ty) | Bound::Exactly(ty)) => Some(ty),
                (Bound::None, Bound::None) => None,
            }));
        let put_in = |ty: Type<'t>| match self.parameters.as_slice() {
            [] => ty,
            all => ty.with_arguments(cx, all, |index| type_arguments[index].unwrap_or_default()),
        };
        let operands = Vec::from_iter(self.operands.iter().copied().map(put_in));
        let costs = operands.iter().zip(arguments).map(|(&operand, possible)| {
            possible.iter().filter_map(|&ty| typing.distance(ty, operand)).min()
        });
        let cost = costs.sum::<Option<usize>>().filter(|_| operands.len() == arguments.len());
        Fitted { result: put_in(self.result), operands, type_arguments, cost }
    }

    /// Learns what it can from a value of type `given` where a `formal` is wanted.
    fn bind(
        &self,
        cx: &Context<'t>,
        typing: Typing<'t>,
        formal: Type<'t>,
        given: Type<'t>,
        bounds: &mut [Bound<'t>],
    ) {
        if let Some(index) = position(&self.parameters, formal) {
            bounds[index] = match bounds[index] {
                Bound::None => Bound::Takes(given),
                Bound::Takes(ty) => Bound::Takes(typing.join(cx, ty, given).unwrap_or(ty)),
                exact @ Bound::Exactly(_) => exact,
            };
            return;
        }
        let is_alike = |ty: &Type<'t>| {
            ty.has_shape_of(formal)
                && (formal.application().is_none() || ty.declaration() == formal.declaration())
        };
        let given = given.ancestors(cx).into_iter().find(is_alike).unwrap_or(given);
        let mut seen = FxHashSet::default();
        let mut pending = vec![(formal, given)];
        while let Some((formal, given)) = pending.pop() {
            match position(&self.parameters, formal).map(|index| &mut bounds[index]) {
                Some(Bound::Exactly(_)) => {}
                Some(bound @ Bound::None) if given.is_unknown() => *bound = Bound::Takes(given),
                Some(_) if given.is_unknown() => {}
                Some(bound) => *bound = Bound::Exactly(given),
                None if !formal.is_structural() || !seen.insert((formal.0.id, given.0.id)) => {}
                None if given.is_unknown() => {
                    pending.extend(formal.components().map(|it| (it, given)))
                }
                None if formal.has_shape_of(given) => {
                    pending.extend(formal.components().rev().zip(given.components().rev()));
                }
                None => {}
            }
        }
    }
}
