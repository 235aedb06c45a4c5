//! A language's operators and coercions, and the choice among overloaded operators.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::Type;
use super::generic::PARAMETER;
use super::representation::Kind;
use crate::{Context, Spanned};

/// One row of an operator table.
#[derive(Clone, Copy, Debug)]
pub struct Operator<'t> {
    symbols: &'t str,
    /// The [`bit_of`] the first byte of each symbol, which rules out most rows at once.
    initials: u128,
    pub(super) operands: &'t [Type<'t>],
    pub(super) result: Type<'t>,
}

impl<'t> Operator<'t> {
    /// Each of `symbols`, which blanks separate, takes `operands` and gives `result`.
    pub const fn new(symbols: &'t str, operands: &'t [Type<'t>], result: Type<'t>) -> Self {
        let (mut initials, mut is_first, mut rest) = (0, true, symbols.as_bytes());
        while let [byte, later @ ..] = rest {
            if is_first {
                initials |= bit_of(*byte);
            }
            (is_first, rest) = (byte.is_ascii_whitespace(), later);
        }
        Operator { symbols, initials, operands, result }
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

    #[inline]
    pub(super) fn is_called(&self, symbol: &str) -> bool {
        symbol.bytes().next().is_some_and(|first| self.initials & bit_of(first) != 0)
            && self.symbols.split_ascii_whitespace().any(|own| own.bytes().eq(symbol.bytes()))
    }

    pub(super) fn is_generic(&self) -> bool {
        self.operands.contains(&Type::ANY) || self.has_inner_parameters()
    }

    /// Whether it is generic in more than whole operands of [`Type::ANY`].
    pub(super) fn has_inner_parameters(&self) -> bool {
        let is_open = |leaf: &Type<'t>| *leaf == Type::ANY || leaf.is(PARAMETER);
        let mut constructed =
            self.operands.iter().chain([&self.result]).filter(|ty| ty.0.constructed.is_some());
        constructed.any(|ty| ty.leaves().iter().any(is_open))
    }
}

const fn bit_of(byte: u8) -> u128 {
    1 << (byte % 128)
}

/// The operator that an expression was found to mean.
#[derive(Clone, Copy, Debug)]
pub struct Operation<'t> {
    pub(super) operands: &'t [Type<'t>],
    pub(super) result: Type<'t>,
    /// What [`Type::ANY`] stands for.
    pub(super) any: Type<'t>,
    /// The operands that a rule has computed, where no table has them.
    pub(super) computed: [Type<'t>; 2],
}

impl<'t> Operation<'t> {
    pub(super) const UNKNOWN: Self = Operation::of(Type::UNKNOWN, Type::UNKNOWN, Type::UNKNOWN);

    /// What an [operator rule](Typing::operator_rule) answers: the types that the operands are
    /// coerced to, and that of the value. For one operand, `right` does not matter.
    #[inline]
    pub const fn of(left: Type<'t>, right: Type<'t>, result: Type<'t>) -> Self {
        Operation { operands: &[], result, any: Type::UNKNOWN, computed: [left, right] }
    }

    pub(super) fn new(operator: &Operator<'t>, any: Type<'t>) -> Self {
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
pub(super) type OperatorRule = for<'t> fn(&Context<'t>, &str, &[Type<'t>]) -> Option<Operation<'t>>;

/// The operators and coercions of a language. It can be a constant.
///
/// ```
/// # use pleach_framework::prelude::*;
/// # Context::with_text("1 + 2.5", |cx| {
/// const INT: Type = basic_type!("int");
/// const REAL: Type = basic_type!("real");
/// const SUMS: &[Operator] =
///     &[Operator::new("+ -", &[INT, INT], INT), Operator::new("+ -", &[REAL, REAL], REAL)];
/// const TYPING: Typing = Typing::new().operators(SUMS).coercions(&[(INT, REAL)]);
///
/// let operation = TYPING.resolve(cx, Span::new(0, 7), "+", &[INT, REAL]);
/// assert_eq!((operation.operand(0), operation.result()), (REAL, REAL));
/// # });
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Typing<'t> {
    pub(super) operators: &'t [Operator<'t>],
    coercions: &'t [(Type<'t>, Type<'t>)],
    rule: Option<fn(Type<'_>, Type<'_>) -> bool>,
    pub(super) operator_rule: Option<OperatorRule>,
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
}
