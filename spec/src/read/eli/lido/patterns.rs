//! The constructs that stand for something else in each production: `RHS`, `RuleFct`, `RhsFct`,
//! `TermFct` and the `LIGAPragma`s that they replaced.

use pleach_framework::Span;

use super::Translator;
use super::contexts::{Context, PartKind};
use crate::model::Name;
use crate::read::eli::text::ast::{Attribute, Expr, ExprKind, Owner};

/// What several expressions become where one is needed. In a `VOID` context it does what all do.
pub(super) const SEVERAL: &str = "several values";

impl<'a> Translator<'a> {
    /// `expr` with these constructs replaced by what they stand for at the current place.
    pub(super) fn instantiate(&mut self, expr: &Expr) -> Expr {
        self.one(expr, None)
    }

    fn one(&mut self, expr: &Expr, terminal: Option<u64>) -> Expr {
        match <[Expr; 1]>::try_from(self.expand(expr, terminal)) {
            Ok([only]) => only,
            Err(all) => {
                Expr { kind: ExprKind::Call(Name::new(SEVERAL, expr.span), all), span: expr.span }
            }
        }
    }

    fn each(&mut self, exprs: &[Expr], terminal: Option<u64>) -> Vec<Expr> {
        exprs.iter().flat_map(|expr| self.expand(expr, terminal)).collect()
    }

    /// The expressions that `expr` stands for. Inside `TermFct`, `TERM` is the given `terminal`.
    fn expand(&mut self, expr: &Expr, terminal: Option<u64>) -> Vec<Expr> {
        let span = expr.span;
        let kind = match &expr.kind {
            ExprKind::Attribute(Attribute { owner: Owner::Rhs, name, .. }) => {
                return self.right_hand_side(name, span);
            }
            ExprKind::Terminal(index) => ExprKind::Terminal(terminal.unwrap_or(*index)),
            ExprKind::Depends(value, after) => {
                ExprKind::Depends(Box::new(self.one(value, terminal)), self.each(after, terminal))
            }
            ExprKind::Call(name, arguments) => {
                return self.expand_call(name, arguments, span, terminal);
            }
            ExprKind::Name(reference) => {
                return vec![self.constant_macro(&reference.name).unwrap_or_else(|| expr.clone())];
            }
            other => other.clone(),
        };
        vec![Expr { kind, span }]
    }

    fn expand_call(
        &mut self,
        name: &Name,
        arguments: &[Expr],
        span: Span,
        terminal: Option<u64>,
    ) -> Vec<Expr> {
        let call = |this: &mut Self, function: String, arguments| {
            this.plain_call(Name::new(function, name.span), arguments, span)
        };
        let [first, rest @ ..] = arguments else {
            return vec![self.plain_call(name.clone(), Vec::new(), span)];
        };
        match (name.text.as_str(), &first.kind) {
            ("LIGAPragma", ExprKind::Name(pragma)) => match (pragma.name.text.as_str(), rest) {
                ("RhsAttrs", [Expr { kind: ExprKind::Name(attribute), .. }]) => {
                    self.right_hand_side(&attribute.name, span)
                }
                ("BottomUp", _) => self.each(rest, terminal),
                _ => self.expand_call(&pragma.name, rest, span, terminal),
            },
            (pattern @ ("RuleFct" | "RhsFct" | "TermFct"), ExprKind::Text(prefix)) => {
                let Some(context) = self.production(span) else { return Vec::new() };
                let terminals = context.parts.iter().filter(|part| part.is_terminal());
                if pattern == "TermFct" {
                    let each = terminals.zip(1..).map(|(part, index)| {
                        let arguments = self.each(rest, Some(index));
                        call(self, format!("{prefix}{}", part.symbol), arguments)
                    });
                    return each.collect();
                }
                let count = terminals.count();
                let suffix = match pattern {
                    "RuleFct" => context.name.clone(),
                    _ => format!("_{}_{count}", context.parts.len() - count),
                };
                let arguments = self.each(rest, terminal);
                vec![call(self, format!("{prefix}{suffix}"), arguments)]
            }
            ("RuleFct" | "RhsFct" | "TermFct", _) => {
                self.error(
                    first.span,
                    format!("`{name}` takes a string first: the start of a function's name"),
                );
                Vec::new()
            }
            _ => {
                let arguments = self.each(arguments, terminal);
                vec![self.plain_call(name.clone(), arguments, span)]
            }
        }
    }

    /// The call of `function`, or what it stands for if that is a macro.
    fn plain_call(&mut self, function: Name, arguments: Vec<Expr>, span: Span) -> Expr {
        let replaced = self.macro_call(&function, &arguments, span);
        replaced.unwrap_or(Expr { kind: ExprKind::Call(function, arguments), span })
    }

    /// The production that the text at `span` asks about.
    pub(super) fn production(&mut self, span: Span) -> Option<&'a Context<'a>> {
        if self.place.context.is_none() {
            self.error(
                span,
                "this depends on the production, so an upper computation cannot use it",
            );
        }
        self.place.context
    }

    fn right_hand_side(&mut self, name: &Name, span: Span) -> Vec<Expr> {
        let Some(context) = self.production(span) else { return Vec::new() };
        if context.parts.iter().any(|part| matches!(part.kind, PartKind::Elements(_))) {
            let signature = &context.production.signature;
            self.error(
                span,
                format!("`RHS` cannot reach the list in `{signature}`; `CONSTITUENTS` can"),
            );
        }
        let attribute = |index| Attribute { owner: Owner::Child(index), name: name.clone(), span };
        let nodes = (0..context.parts.len()).filter(|&index| context.parts[index].node().is_some());
        nodes.map(|index| Expr { kind: ExprKind::Attribute(attribute(index)), span }).collect()
    }
}
