//! A language's operators and coercions, and the choice among overloaded operators.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::Type;
use super::construct::Kind;
use super::generic::PARAMETER;
use super::signature::Signature;
use crate::{Context, Spanned};

/// One row of an operator table.
#[derive(Clone, Copy, Debug)]
pub struct Operator<'t> {
    symbols: &'t str,
    pub(super) operands: &'t [Type<'t>],
    pub(super) result: Type<'t>,
}

impl<'t> Operator<'t> {
    /// Each of `symbols`, which blanks separate, takes `operands` and gives `result`.
    pub const fn new(symbols: &'t str, operands: &'t [Type<'t>], result: Type<'t>) -> Self {
        Operator { symbols, operands, result }
    }

    /// As [`Operator::new`], for operands that are no constants, such as a list of [`Type::ANY`].
    pub fn of(
        cx: &Context<'t>,
        symbols: &'t str,
        operands: impl IntoIterator<Item = Type<'t>>,
        result: Type<'t>,
    ) -> Self {
        Operator::new(symbols, cx.slice(operands), result)
    }

    fn is_generic(&self) -> bool {
        self.operands.contains(&Type::ANY) || self.has_inner_parameters()
    }

    /// Whether it is generic in more than whole operands of [`Type::ANY`].
    fn has_inner_parameters(&self) -> bool {
        let is_open = |leaf: &Type<'t>| *leaf == Type::ANY || leaf.is(PARAMETER);
        let mut constructed =
            self.operands.iter().chain([&self.result]).filter(|ty| ty.0.constructed.is_some());
        constructed.any(|ty| ty.leaves().iter().any(is_open))
    }
}

/// The operator that an expression was found to mean.
#[derive(Clone, Copy, Debug)]
pub struct Operation<'t> {
    operands: &'t [Type<'t>],
    result: Type<'t>,
    /// What [`Type::ANY`] stands for.
    any: Type<'t>,
    /// The operands that a rule has computed, where no table has them.
    computed: [Type<'t>; 2],
}

impl<'t> Operation<'t> {
    const UNKNOWN: Self = Operation::of(Type::UNKNOWN, Type::UNKNOWN, Type::UNKNOWN);

    /// What an [operator rule](Typing::operator_rule) answers: the types that the operands are
    /// coerced to, and that of the value. For one operand, `right` does not matter.
    #[inline]
    pub const fn of(left: Type<'t>, right: Type<'t>, result: Type<'t>) -> Self {
        Operation { operands: &[], result, any: Type::UNKNOWN, computed: [left, right] }
    }

    fn new(operator: &Operator<'t>, any: Type<'t>) -> Self {
        Operation { operands: operator.operands, result: operator.result, any, ..Self::UNKNOWN }
    }

    #[inline]
    fn bound(self, ty: Type<'t>) -> Type<'t> {
        if ty == Type::ANY { self.any } else { ty }
    }

    /// The type that the operand at `index` is coerced to.
    #[inline]
    pub fn operand(self, index: usize) -> Type<'t> {
        match self.operands.get(index) {
            Some(&ty) => self.bound(ty),
            None => self.computed.get(index).copied().unwrap_or(Type::UNKNOWN),
        }
    }

    /// The type of its value.
    #[inline]
    pub fn result(self) -> Type<'t> {
        self.bound(self.result)
    }
}

/// Finds the operation for an operator and the types of its operands, if there is one.
type OperatorRule = for<'t> fn(&Context<'t>, &str, &[Type<'t>]) -> Option<Operation<'t>>;

/// The operators and coercions of a language. It can be a constant.
#[derive(Clone, Copy, Debug, Default)]
pub struct Typing<'t> {
    operators: &'t [Operator<'t>],
    coercions: &'t [(Type<'t>, Type<'t>)],
    rule: Option<fn(Type<'_>, Type<'_>) -> bool>,
    operator_rule: Option<OperatorRule>,
    pub(super) top: Option<Type<'t>>,
}

impl<'t> Typing<'t> {
    /// No operators and no coercions.
    pub const fn new() -> Self {
        Typing { operators: &[], coercions: &[], rule: None, operator_rule: None, top: None }
    }

    /// Sets the operator table.
    #[must_use]
    pub const fn operators(self, operators: &'t [Operator<'t>]) -> Self {
        Typing { operators, ..self }
    }

    /// Sets the coercions, as pairs of from and to. They may follow one another.
    #[must_use]
    pub const fn coercions(self, coercions: &'t [(Type<'t>, Type<'t>)]) -> Self {
        Typing { coercions, ..self }
    }

    /// Also coerces wherever `rule(from, to)` holds, as the last step: `null` to any class, say.
    #[must_use]
    pub const fn coercion_rule(self, rule: fn(Type<'_>, Type<'_>) -> bool) -> Self {
        Typing { rule: Some(rule), ..self }
    }

    /// Asks `rule(cx, symbol, operands)` before the table, for operators that no table could list,
    /// such as those on pointers. It is never asked about an unknown type.
    #[must_use]
    pub const fn operator_rule(self, rule: OperatorRule) -> Self {
        Typing { operator_rule: Some(rule), ..self }
    }

    /// Sets the type that every other fits, and that is the join of those with nothing nearer.
    #[must_use]
    pub const fn top(self, top: Type<'t>) -> Self {
        Typing { top: Some(top), ..self }
    }

    /// Whether a value of type `from` may stand where a `to` is expected.
    #[inline]
    pub fn fits(self, from: Type<'t>, to: Type<'t>) -> bool {
        to.is_unknown()
            || from.agrees_with(to)
            || self.rule.is_some_and(|rule| rule(from, to))
            || self.distance(from, to).is_some()
    }

    /// The least number of coercions and steps to a supertype that lead from `from` to `to`.
    pub fn distance(self, from: Type<'t>, to: Type<'t>) -> Option<usize> {
        let mut seen = FxHashSet::default();
        let mut queue = VecDeque::new();
        let (mut ty, mut steps) = (from, 0);
        while !ty.agrees_with(to) {
            let supertypes = if ty.is_kind(Kind::Subtype) { ty.parts() } else { &[] };
            if let Some(further) = ty.application().and_then(|_| ty.steps_up_to(to)) {
                return Some(steps + further);
            }
            let listed = self.coerced(ty);
            let ruled = self.rule.is_some_and(|rule| rule(ty, to)).then_some(to);
            let next = supertypes.iter().map(|part| part.ty).chain(listed).chain(ruled);
            queue.extend(next.filter(|next| seen.insert(next.0.id)).map(|next| (next, steps + 1)));
            let Some(next) = queue.pop_front() else {
                return (self.top == Some(to) && from != Type::VOID).then_some(steps + 1);
            };
            (ty, steps) = next;
        }
        Some(steps)
    }

    /// Reports an error `at` a value of type `found`, unless that [fits](Typing::fits) `expected`.
    #[inline]
    pub fn expect(self, cx: &Context<'t>, at: impl Spanned, found: Type<'t>, expected: Type<'t>) {
        if !self.fits(found, expected) {
            super::check::mismatch(cx, at.span(), found, expected);
        }
    }

    /// The types that the list of coercions leads to from `ty`.
    pub(super) fn coerced(self, ty: Type<'t>) -> impl Iterator<Item = Type<'t>> {
        self.coercions.iter().filter(move |pair| pair.0 == ty).map(|pair| pair.1)
    }

    /// Chooses the operator called `symbol` that needs the fewest coercions of `operands`.
    ///
    /// An operator that is not overloaded is chosen whatever the operands are, so that the caller
    /// can report each at its own place. Otherwise it is an error `at` the whole expression if
    /// none fits or several fit equally well.
    pub fn resolve(
        self,
        cx: &Context<'t>,
        at: impl Spanned,
        symbol: &str,
        operands: &[Type<'t>],
    ) -> Operation<'t> {
        if let Some(rule) = self.operator_rule
            && !operands.iter().any(|ty| ty.is_unknown())
            && let Some(operation) = rule(cx, symbol, operands)
        {
            return operation;
        }
        let candidates = self.rows(symbol, operands.len());
        let mut probe = candidates.clone();
        if let (Some(only), None) = (probe.next(), probe.next())
            && !only.is_generic()
        {
            return Operation::new(only, Type::UNKNOWN);
        }
        let mut viable =
            Vec::from_iter(candidates.filter_map(|o| self.instantiate(cx, o, operands)));
        viable.sort_by_key(|&(cost, _)| cost);
        let is_faulty = symbol.is_empty() || operands.iter().any(|ty| ty.is_unknown());
        let fault = match viable[..] {
            [(_, only)] => return only,
            [(_, best), ..] if is_faulty => {
                let is_certain = viable.iter().all(|(_, other)| other.result() == best.result());
                let result = if is_certain { best.result() } else { Type::UNKNOWN };
                return Operation { result, ..Operation::UNKNOWN };
            }
            [] if is_faulty => return Operation::UNKNOWN,
            [(cost, best), (next, _), ..] if cost < next => return best,
            [] => "cannot be applied to",
            _ => "is ambiguous for",
        };
        let types = Vec::from_iter(operands.iter().map(|ty| format!("`{ty}`"))).join(" and ");
        cx.error(at, format_args!("`{symbol}` {fault} {types}")).code("type");
        Operation::UNKNOWN
    }

    /// The operators called `symbol` that take `count` operands.
    pub(super) fn rows(
        self,
        symbol: &str,
        count: usize,
    ) -> impl Iterator<Item = &'t Operator<'t>> + Clone {
        self.operators.iter().filter(move |operator| {
            operator.operands.len() == count
                && operator.symbols.split_ascii_whitespace().any(|own| own == symbol)
        })
    }

    /// The cheapest way to apply `operator`. A generic one yields to one that is as cheap.
    fn instantiate(
        self,
        cx: &Context<'t>,
        operator: &Operator<'t>,
        operands: &[Type<'t>],
    ) -> Option<((usize, bool), Operation<'t>)> {
        if operator.has_inner_parameters() {
            let signature = Signature::of_operator(operator.operands, operator.result);
            let fitted =
                signature.fit(cx, self, &Vec::from_iter(operands.chunks(1)), Type::UNKNOWN);
            let cost = (fitted.cost?, true);
            let (operands, result) = (cx.slice(fitted.operands), fitted.result);
            return Some((cost, Operation { operands, result, ..Operation::UNKNOWN }));
        }
        let choices = if operator.is_generic() { operands } else { &[Type::UNKNOWN] };
        let costed = choices.iter().filter_map(|&any| {
            let operation = Operation::new(operator, any);
            let steps = (0..).zip(operands).map(|(i, &ty)| self.distance(ty, operation.operand(i)));
            Some(((steps.sum::<Option<usize>>()?, operator.is_generic()), operation))
        });
        costed.min_by_key(|&(cost, _)| cost)
    }
}
