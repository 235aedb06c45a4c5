//! Finds the row of the operator table that an expression means.

use super::Type;
use super::operators::{Operation, Operator, Typing};
use super::signature::Signature;
use crate::{Context, Spanned};

impl<'t> Typing<'t> {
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
        self.operators.iter().filter(move |it| it.operands.len() == count && it.is_called(symbol))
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
