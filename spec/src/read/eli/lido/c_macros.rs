//! The simple macros of C headers, which computations use as constants and functions.

use pleach_framework::Span;

use super::Translator;
use crate::model::Name;
use crate::read::eli::text::SimpleMacro;
use crate::read::eli::text::ast::{Expr, ExprKind, SymbolRef};
use crate::read::eli::value::Value;
use crate::read::eli::wording::wrong_count;

/// How many parts, and how many levels, one use of a macro may yield.
const MOST_PARTS: usize = 10_000;
const MOST_LEVELS: usize = 200;

impl<'a> Translator<'a> {
    /// The macro `name`, unless something nearer has that name.
    fn c_macro(&self, name: &str) -> Option<&'a SimpleMacro> {
        let found = self.host.c_code.macros.get(name)?;
        let mut parts = self.place.context.iter().flat_map(|context| &context.parts);
        let is_hidden = self.host.is_users(name) || parts.any(|part| part.symbol == name);
        (!is_hidden).then_some(found)
    }

    /// What `name` stands for, if it is a macro without parameters.
    pub(super) fn constant_macro(&self, name: &Name) -> Option<Expr> {
        let found = self.c_macro(&name.text).filter(|found| found.parameters.is_none())?;
        Some(substitute(&found.body, &[], &[], name.span))
    }

    /// What a call of `name` stands for, if that is a macro.
    pub(super) fn macro_call(
        &mut self,
        name: &Name,
        arguments: &[Expr],
        span: Span,
    ) -> Option<Expr> {
        let found = self.c_macro(&name.text)?;
        let stand_in = Expr { kind: ExprKind::Integer(0), span };
        let parameters = match (&found.parameters, &found.body.kind) {
            (Some(parameters), _) => parameters,
            (None, ExprKind::Name(function)) => {
                let function = Name::new(&function.name.text, name.span);
                return Some(Expr { kind: ExprKind::Call(function, arguments.to_vec()), span });
            }
            (None, _) => return None,
        };
        if parameters.len() != arguments.len() {
            self.diagnostics.push(wrong_count(&name.text, parameters.len(), arguments.len(), span));
            return Some(stand_in);
        }
        let expr = substitute(&found.body, parameters, arguments, span);
        let mut parts = 0;
        expr.walk(&mut |_| parts += 1);
        if parts > MOST_PARTS || levels(&expr) > MOST_LEVELS {
            self.error(span, format!("this use of the macro `{name}` yields too much"));
            return Some(stand_in);
        }
        Some(expr)
    }

    /// The macro `name` applied to `values`, as a `WITH` clause does it.
    pub(super) fn apply_macro(&mut self, name: &Name, values: &[Value]) -> Option<Value> {
        // No identifier has a blank, so these names hide nothing.
        let names = Vec::from_iter((0..values.len()).map(|index| format!("argument {index}")));
        let arguments = Vec::from_iter(names.iter().map(|text| {
            let reference = SymbolRef { name: Name::new(text, name.span), index: None };
            Expr { kind: ExprKind::Name(reference), span: name.span }
        }));
        let expr = self.macro_call(name, &arguments, name.span)?;
        self.arguments = names.into_iter().zip(values.iter().cloned()).collect();
        let value = self.value(&expr);
        self.arguments.clear();
        Some(value)
    }
}

/// `body` with `arguments` for `parameters`. The rest of it is taken to stand at `span`.
fn substitute(body: &Expr, parameters: &[String], arguments: &[Expr], span: Span) -> Expr {
    let argument =
        |name: &Name| Some(&arguments[parameters.iter().position(|it| *it == name.text)?]);
    let kind = match &body.kind {
        ExprKind::Name(reference) => match argument(&reference.name) {
            Some(argument) => return argument.clone(),
            None => {
                let name = Name::new(&reference.name.text, span);
                ExprKind::Name(SymbolRef { name, index: None })
            }
        },
        ExprKind::Call(function, inner) => {
            let function = match argument(function).map(|argument| &argument.kind) {
                Some(ExprKind::Name(given)) => given.name.clone(),
                _ => Name::new(&function.text, span),
            };
            let inner = inner.iter().map(|expr| substitute(expr, parameters, arguments, span));
            ExprKind::Call(function, inner.collect())
        }
        literal => literal.clone(),
    };
    Expr { kind, span }
}

fn levels(expr: &Expr) -> usize {
    match &expr.kind {
        ExprKind::Call(_, arguments) => 1 + arguments.iter().map(levels).max().unwrap_or(0),
        ExprKind::Depends(value, _) => 1 + levels(value),
        _ => 1,
    }
}
