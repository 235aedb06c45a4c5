//! Expressions, in a context that needs their value and in one that does not.

use pleach_framework::{Diagnostic, Span};

use super::Translator;
use super::contexts::{Part, PartKind};
use super::patterns::SEVERAL;
use super::placement::CONTEXT_POSITION;
use crate::model::{Code, Name, TokenValue};
use crate::read::eli::gla::{MIXED, Processor};
use crate::read::eli::support;
use crate::read::eli::text::ast::{Attribute, Expr, ExprKind, Owner, SymbolRef};
use crate::read::eli::unwritten::Need;
use crate::read::eli::value::{INT, Type, Value, fill};

impl<'a> Translator<'a> {
    /// The value of `expr`, converted to `ty`.
    pub(super) fn value_as(&mut self, expr: &Expr, ty: &Type) -> Value {
        self.value(expr).convert(ty, self.diagnostics)
    }

    /// The value of `expr`.
    pub(super) fn value(&mut self, expr: &Expr) -> Value {
        let span = expr.span;
        let value = match &expr.kind {
            ExprKind::Name(reference) => self.name(reference, span),
            ExprKind::Terminal(index) => self.numbered_terminal(*index, span),
            ExprKind::Attribute(attribute) => self.read(attribute),
            ExprKind::Call(name, arguments) => self.call(name, arguments, span),
            ExprKind::Including(list) => self.including(list, true, span),
            ExprKind::Constituents(constituents) => self.constituents(constituents, true, span),
            ExprKind::Depends(value, after) => {
                after.iter().for_each(|dependency| self.wait_for(dependency));
                self.value(value)
            }
            literal => Value::literal(literal, span).unwrap_or(Value::faulty(span)),
        };
        if value.ty != Type::Void {
            return value;
        }
        let error = Diagnostic::error(span, "a value is needed, and this yields none").code("type");
        let advice = (!matches!(expr.kind, ExprKind::Call(..)))
            .then(|| "an attribute is `VOID` unless `ATTR name: type;` says otherwise".to_owned());
        self.diagnostics.push(error.maybe_help(advice));
        Value::faulty(span)
    }

    /// The Rust statements, if any, that do what `expr` does in a `VOID` context.
    pub(super) fn effect(&mut self, expr: &Expr) -> Code {
        let span = expr.span;
        let (name, arguments) = match &expr.kind {
            ExprKind::Call(name, arguments) => (name, &arguments[..]),
            ExprKind::Depends(value, after) => {
                after.iter().for_each(|dependency| self.wait_for(dependency));
                return self.effect(value);
            }
            _ => {
                self.wait_for(expr);
                return Code::default();
            }
        };
        match (name.text.as_str(), arguments) {
            ("ORDER" | "VOIDEN" | "IDENTICAL" | SEVERAL, _) => self.all_effects(arguments),
            ("IF", [condition, then, otherwise @ ..]) if otherwise.len() < 2 => {
                let condition = self.value_as(condition, &Type::Bool).code;
                let (then, otherwise) = (self.effect(then), self.all_effects(otherwise));
                let template =
                    if otherwise.text().is_empty() { "if @ { @} " } else { "if @ { @} else { @} " };
                fill(template, span, &[&condition, &then, &otherwise])
            }
            _ => {
                let call = self.call(name, arguments, span);
                call.expect(&Type::Void);
                fill(if call.ty == Type::Void { "@; " } else { "let _ = @; " }, span, &[&call.code])
            }
        }
    }

    pub(super) fn all_effects(&mut self, exprs: &[Expr]) -> Code {
        let mut code = Code::default();
        exprs.iter().for_each(|expr| code.append(&self.effect(expr)));
        code
    }

    /// Makes the computation wait for every attribute in `expr`, which is not evaluated.
    pub(super) fn wait_for(&mut self, expr: &Expr) {
        expr.walk(&mut |part| {
            let access = match &part.kind {
                ExprKind::Attribute(attribute) if self.old_terminal(attribute).is_none() => {
                    self.read(attribute).borrowed()
                }
                ExprKind::Including(list) => self.including(list, false, part.span).borrowed(),
                ExprKind::Constituents(constituents) => {
                    self.constituents(constituents, false, part.span).borrowed()
                }
                _ => return,
            };
            self.after.extend((access.text() != "()").then_some(access));
        });
    }

    fn read(&mut self, attribute: &Attribute) -> Value {
        let span = attribute.span;
        if let Some(terminal) = self.old_terminal(attribute) {
            return self.terminal(terminal, span);
        }
        match self.attribute(attribute, false) {
            Some(found) => Value::stored(found.code(span), found.declared.ty, span),
            None => Value::faulty(span),
        }
    }

    /// The terminal, if `attribute` is the outdated way to write its value: `Ident.Sym`.
    fn old_terminal(&self, attribute: &Attribute) -> Option<&'a Part<'a>> {
        let (Owner::Symbol(reference), context) = (&attribute.owner, self.place.context?) else {
            return None;
        };
        let part =
            &context.parts[context.find(self.name_of(self.place.symbol), reference).ok()??];
        part.is_terminal().then_some(part)
    }

    fn numbered_terminal(&mut self, index: u64, span: Span) -> Value {
        let Some(context) = self.production(span) else { return Value::faulty(span) };
        let mut terminals = context.parts.iter().filter(|part| part.is_terminal());
        let Some(terminal) = index.checked_sub(1).and_then(|index| terminals.nth(index as usize))
        else {
            let production = context.production;
            let message =
                format!("`{}` has no named terminal number {index}", production.signature);
            self.diagnostics
                .push(Diagnostic::error(span, message).label(production.span, "the production"));
            return Value::faulty(span);
        };
        self.terminal(terminal, span)
    }

    fn terminal(&mut self, part: &Part, span: Span) -> Value {
        let PartKind::Terminal(value) = part.kind else {
            return self.error(
                span,
                format!("`{}` is a nonterminal: name one of its attributes", part.symbol),
            );
        };
        let function = match (value, self.processors.get(part.symbol)) {
            (TokenValue::Converted { ty, .. }, _) if ty.text() == MIXED => "Intrinsic::index(cx, &",
            (TokenValue::Converted { ty, .. }, _) => {
                let field = Code::new(&part.field, span);
                return Value::stored(field, self.host.type_of(ty.text()), span);
            }
            (TokenValue::Symbol { ignore_case: false }, _) => "symbol_index(",
            (TokenValue::Symbol { ignore_case: true }, _) => "folded_index(cx, ",
            (TokenValue::Text, Some(Processor::Nothing)) => return Value::integer(0, span),
            (TokenValue::Text, Some(Processor::CString)) => "unescaped_index(cx, ",
            (TokenValue::Text, _) => "occurrence_index(cx, ",
        };
        Value::new(&format!("pf::eli::{function}{})", part.field), &[], INT, span)
    }

    /// The expression for the position of the context.
    pub(super) fn position(&mut self) -> String {
        if self.c_functions.is_inside() {
            return "eli::NoPosition".to_owned();
        }
        if self.place.context.is_some() {
            return "self.span".to_owned();
        }
        self.positioned.insert(self.place.symbol);
        format!("self.{CONTEXT_POSITION}")
    }

    fn name(&mut self, reference: &SymbolRef, span: Span) -> Value {
        let (name, lhs) = (&reference.name, &self.tree.symbols[self.place.symbol].name);
        if let Some(context) = self.place.context.filter(|_| self.place.is_rule)
            && (name.text == *lhs || context.parts.iter().any(|part| part.symbol == name.text))
        {
            return match context.find(lhs, reference) {
                Ok(Some(index)) => self.terminal(&context.parts[index], span),
                Ok(None) => self
                    .error(span, format!("`{name}` is a nonterminal: name one of its attributes")),
                Err(error) => {
                    self.diagnostics.push(*error);
                    Value::faulty(span)
                }
            };
        }
        let found = self.context_name(name).or_else(|| self.global_name(name));
        found.filter(|_| reference.index.is_none()).unwrap_or_else(|| {
            let terminals = self
                .place
                .context
                .iter()
                .flat_map(|context| &context.parts)
                .map(|part| part.symbol);
            let keys = self.support.globals.keys.iter().map(String::as_str);
            let others = Vec::from_iter(
                terminals.chain(keys).chain(["NoKey", "PTGNULL", "COORDREF", "LINE"]),
            );
            self.host.lack(name, Need::Constant("terminal or constant"), &others, self.diagnostics)
        })
    }

    /// The value of a name that LIDO defines for each context, or of a C function's variable.
    fn context_name(&mut self, name: &Name) -> Option<Value> {
        if self.c_functions.is_inside() {
            let ty = self.c_functions.local(&name.text)?;
            return Some(Value::new(&name.text, &[], ty, name.span));
        }
        let (template, ty) = match name.text.as_str() {
            "LINE" => ("pf::eli::line(cx, @)", INT),
            "COL" => ("pf::eli::column(cx, @)", INT),
            "COORDREF" => ("@", Type::named("Span")),
            "RULENAME" => {
                let rule = self.production(name.span).map_or("", |context| &context.name);
                return Some(Value::text(rule, name.span));
            }
            _ => return None,
        };
        let position = Code::new(&self.position(), name.span);
        Some(Value::new(template, &[&position], ty, name.span))
    }

    fn global_name(&mut self, name: &Name) -> Option<Value> {
        let (text, span) = (name.text.as_str(), name.span);
        if let Some(argument) = self.arguments.get(text) {
            return Some(argument.clone());
        }
        if let Some(key) = self.known_key(text, span) {
            return Some(key);
        }
        if let Some(entity) = self.host.entity(text) {
            return Some(Value::of_entity(entity, span));
        }
        if let Some(variable) = self.variable(name).or_else(|| self.oil_constant(text, span)) {
            return Some(variable);
        }
        if self.understands(name) {
            return Some(self.c_function_as_value(name));
        }
        // Without a module of scope rules, the root's own environment stands in.
        if let Some(instance) =
            text.strip_suffix("RootEnv").filter(|_| !self.c_functions.is_inside())
        {
            let env = Name::new(format!("{instance}Env"), span);
            let ty = self.attributes.type_of(Some(self.tree.root), &env.text).ty;
            if ty == Type::named("Environment") {
                self.attributes.mention(self.tree.root, &env, false);
                return Some(Value::new(&self.of_root(&env.text), &[], ty, span));
            }
        }
        match text {
            "SRCFILE" => Some(Value::new("cx.source().name()", &[], Type::Text, span)),
            "ErrorCount" => Some(Value::new("pf::eli::error_counts(cx)", &[], Type::Unknown, span)),
            _ => support::constant(text, span, self.host),
        }
    }
}
