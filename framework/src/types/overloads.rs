//! Calls of generic and overloaded functions: which candidate is meant, and with which types.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::representation::Kind;
use super::signature::{Fitted, Signature};
use super::substitute::OVERLOADED;
use super::{Constructor, Operator, Type, Typing, check_call};
use crate::{Context, Span, Spanned, Symbol};

/// How many candidates a message shows.
const MAX_SHOWN: usize = 8;

/// The function that a call was found to mean.
///
/// ```
/// # use pleach_framework::prelude::*;
/// # Context::with_text("show(true)", |cx| {
/// const INT: Type = basic_type!("int");
/// const BOOL: Type = basic_type!("bool");
/// const FUNCTION: Constructor = Constructor::function("fn({parts}) -> {result}");
/// let show = Type::overloaded(cx, [INT, BOOL].map(|ty| FUNCTION.returning(cx, [ty], ty)));
/// let chosen = Typing::new().call(cx, Span::new(0, 4), show, &[&[BOOL]], Type::UNKNOWN);
/// assert_eq!((chosen.candidate(), chosen.result()), (Some(1), BOOL));
/// # });
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Resolution<'t> {
    candidate: Option<usize>,
    operands: &'t [Type<'t>],
    result: Type<'t>,
    type_arguments: &'t [Type<'t>],
}

impl<'t> Resolution<'t> {
    /// The index of the function among the callee's [candidates](Type::candidates), if one fits.
    pub fn candidate(self) -> Option<usize> {
        self.candidate
    }

    /// The type that the argument at `index` is coerced to.
    pub fn operand(self, index: usize) -> Type<'t> {
        self.operands.get(index).copied().unwrap_or_default()
    }

    /// The type of the call's value.
    pub fn result(self) -> Type<'t> {
        self.result
    }

    /// What the function's type parameters stand for in this call.
    pub fn type_arguments(self) -> &'t [Type<'t>] {
        self.type_arguments
    }

    /// Each argument is expected to be what it can be, so that it reports nothing more.
    fn failed(cx: &Context<'t>, arguments: &[&[Type<'t>]]) -> Self {
        let operands = cx.slice(arguments.iter().map(|it| it.first().copied().unwrap_or_default()));
        Resolution { candidate: None, operands, result: Type::UNKNOWN, type_arguments: &[] }
    }

    fn of(cx: &Context<'t>, candidate: usize, fitted: &Fitted<'t>) -> Self {
        Resolution {
            candidate: Some(candidate),
            operands: cx.slice(fitted.operands.iter().copied()),
            result: fitted.result,
            type_arguments: cx.slice(fitted.type_arguments.iter().map(|it| it.unwrap_or_default())),
        }
    }
}

impl<'t> Type<'t> {
    /// The type of a name that stands for all of `functions`. For one, it is that function's.
    pub fn overloaded(cx: &Context<'t>, functions: impl IntoIterator<Item = Type<'t>>) -> Self {
        match Vec::from_iter(functions)[..] {
            [only] => only,
            ref several => OVERLOADED.of(cx, several),
        }
    }

    /// The functions that an overloaded type stands for. Any other type is its own only candidate.
    pub fn candidates(self) -> Vec<Type<'t>> {
        if self.is(OVERLOADED) { self.components().collect() } else { vec![self] }
    }

    /// The same type, which messages trace to the place `at`.
    #[must_use]
    pub fn defined_at(self, cx: &Context<'t>, at: impl Spanned) -> Self {
        Type(cx.alloc(super::TypeData { origin: Some(at.span()), ..*self.0 }))
    }

    /// Whether two functions have the same type, whatever their type parameters are called.
    pub fn is_same_function(self, cx: &Context<'t>, other: Type<'t>) -> bool {
        self.in_terms_of(cx, other) == Some(other.body()) && !self.leaves().contains(&Type::UNKNOWN)
    }

    /// Its body, with the type parameters of `other` for its own, if they are as many.
    fn in_terms_of(self, cx: &Context<'t>, other: Type<'t>) -> Option<Self> {
        let (own, theirs) = (self.type_parameters(), other.type_parameters());
        (own.len() == theirs.len())
            .then(|| self.body().with_arguments(cx, own, |index| theirs[index].ty))
    }

    /// Whether two functions take the same parameters, whatever their type parameters are called.
    pub fn has_parameters_of(self, cx: &Context<'t>, other: Type<'t>) -> bool {
        self.in_terms_of(cx, other).is_some_and(|own| own.parts() == other.body().parts())
    }
}

impl<'t> Typing<'t> {
    /// Chooses the candidate of `callee` that needs the fewest coercions of `arguments`.
    ///
    /// Each argument is given by all types that it could have. If `expected` is known, only the
    /// candidates whose result fits it count, unless there are none. None, or a tie, is an error.
    /// The only candidate is chosen in any case, so that each argument can report its own mismatch.
    pub fn call(
        self,
        cx: &Context<'t>,
        at: impl Spanned,
        callee: Type<'t>,
        arguments: &[&[Type<'t>]],
        expected: Type<'t>,
    ) -> Resolution<'t> {
        let (at, candidates) = (at.span(), callee.candidates());
        let is_faulty = |ty: &Type<'t>| ty.leaves().iter().any(|leaf| leaf.is_unknown());
        let has_faulty_part =
            || arguments.iter().copied().flatten().chain(&candidates).any(is_faulty);
        let best = match candidates[..] {
            [only] => {
                check_call(cx, at, only.body(), arguments.len());
                if !only.body().is_kind(Kind::Function) {
                    return Resolution::failed(cx, arguments);
                }
                vec![(0, Signature::of_function(only).fit(cx, self, arguments, expected))]
            }
            _ => self.best(self.viable(cx, &candidates, arguments, expected), expected),
        };
        if let [(index, fitted)] = &best[..] {
            let mut parameters =
                candidates[*index].type_parameters().iter().zip(&fitted.type_arguments);
            if let Some((open, _)) = parameters.find(|(_, argument)| argument.is_none())
                && fitted.cost.is_some()
                && !has_faulty_part()
            {
                cx.error(at, format_args!("cannot infer the type argument `{}`", open.ty))
                    .code("type");
            }
            return Resolution::of(cx, *index, fitted);
        }
        if !has_faulty_part() {
            let tied = Vec::from_iter(best.iter().map(|&(index, _)| candidates[index]));
            report(cx, at, arguments, &candidates, &tied);
        }
        Resolution::failed(cx, arguments)
    }

    /// The operators called `symbol` that take `count` operands, as the type of an overloaded function.
    pub fn operator(self, cx: &Context<'t>, symbol: &str, count: usize) -> Type<'t> {
        const OPERATOR: Constructor = Constructor::function("({parts}) -> {result}");
        let function = |row: &Operator<'t>| {
            let Signature { parameters, operands, result } =
                Signature::of_operator(row.operands, row.result);
            OPERATOR.returning(cx, operands, result).generic(cx, parameters)
        };
        Type::overloaded(cx, self.rows(symbol, count).map(function))
    }

    /// The types that a call could have, before its context is known. It reports nothing.
    pub fn possible_results(
        self,
        cx: &Context<'t>,
        callee: Type<'t>,
        arguments: &[&[Type<'t>]],
    ) -> &'t [Type<'t>] {
        let mut viable = self.viable(cx, &callee.candidates(), arguments, Type::UNKNOWN);
        viable.sort_by_key(|(_, fitted)| fitted.cost);
        let mut results = Vec::new();
        for (_, fitted) in viable {
            if !results.contains(&fitted.result) {
                results.push(fitted.result);
            }
        }
        if results.is_empty() { &[Type::UNKNOWN] } else { cx.slice(results) }
    }

    fn viable(
        self,
        cx: &Context<'t>,
        candidates: &[Type<'t>],
        arguments: &[&[Type<'t>]],
        expected: Type<'t>,
    ) -> Vec<(usize, Fitted<'t>)> {
        let functions =
            candidates.iter().enumerate().filter(|(_, it)| it.body().is_kind(Kind::Function));
        let fitted = functions.map(|(index, &function)| {
            (index, Signature::of_function(function).fit(cx, self, arguments, expected))
        });
        fitted.filter(|(_, fitted)| fitted.cost.is_some()).collect()
    }

    /// Those of `viable` that no other beats.
    fn best(
        self,
        mut viable: Vec<(usize, Fitted<'t>)>,
        expected: Type<'t>,
    ) -> Vec<(usize, Fitted<'t>)> {
        let rank = |fitted: &Fitted<'t>| {
            let to_result = self.distance(fitted.result, expected);
            (to_result.is_none(), fitted.cost, to_result, !fitted.type_arguments.is_empty())
        };
        let least = viable.iter().map(|(_, fitted)| rank(fitted)).min();
        viable.retain(|(_, fitted)| Some(rank(fitted)) == least);
        // For `null`, `f(Cat)` is no nearer than `f(Animal)`, but it is more specific.
        let passes_to = |from: &Fitted<'t>, to: &Fitted<'t>| {
            from.operands.iter().zip(&to.operands).all(|(&from, &to)| self.fits(from, to))
        };
        let beats_all = |(index, one): &(usize, Fitted<'t>)| {
            let mut others = viable.iter().filter(|other| other.0 != *index);
            others.all(|(_, other)| passes_to(one, other) && !passes_to(other, one))
        };
        match viable.iter().position(beats_all) {
            Some(winner) => vec![viable.swap_remove(winner)],
            None => viable,
        }
    }
}

/// Reports that none of the `candidates` fits or, if there are `tied` ones, that several do.
#[cold]
fn report<'t>(
    cx: &Context<'t>,
    at: Span,
    arguments: &[&[Type<'t>]],
    candidates: &[Type<'t>],
    tied: &[Type<'t>],
) {
    let spell =
        |possible: &&[Type<'t>]| Vec::from_iter(possible.iter().map(Type::to_string)).join(" or ");
    let given = Vec::from_iter(arguments.iter().map(spell)).join(", ");
    let (fault, shown) = match tied {
        [] => ("no candidate takes", candidates),
        _ => ("several candidates take", tied),
    };
    let mut report = cx.error(at, format_args!("{fault} the arguments `({given})`")).code("type");
    for candidate in shown.iter().take(MAX_SHOWN) {
        report = match candidate.0.origin {
            Some(origin) => report.label(origin, format_args!("a candidate: `{candidate}`")),
            None => report.note(format_args!("a candidate: `{candidate}`")),
        };
    }
    if shown.len() > MAX_SHOWN {
        report.note(format_args!("there are {} more", shown.len() - MAX_SHOWN));
    }
}

/// The overloaded definitions of one scope, by name and in the order of the text.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Overloads<'t, R>(Rc<FxHashMap<&'t str, Vec<R>>>);

impl<'t, R: Copy> Overloads<'t, R> {
    /// Groups `definitions` by their names.
    pub fn new(definitions: impl IntoIterator<Item = (Symbol<'t>, R)>) -> Self {
        let mut groups = FxHashMap::<&'t str, Vec<R>>::default();
        for (name, definition) in definitions {
            groups.entry(name.as_str()).or_default().push(definition);
        }
        Overloads(Rc::new(groups))
    }

    /// The definitions called `name`.
    pub fn named(&self, name: Symbol<'t>) -> Vec<R> {
        self.0.get(name.as_str()).cloned().unwrap_or_default()
    }
}
