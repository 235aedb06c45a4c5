//! Calls: LIDO's predefined functions, and functions written in Rust.

use pleach_framework::Span;

use super::Translator;
use super::patterns::SEVERAL;
use crate::model::{Code, Name};
use crate::read::eli::text::ast::{ASSIGN, Expr, ExprKind};
use crate::read::eli::unwritten::{Need, Signatures};
use crate::read::eli::value::{Constant, INT, Type, Value, fill, join};
use crate::read::eli::wording::wrong_count;

/// The predefined functions of two numbers: each one's operator, and its method on integers.
const OPERATORS: [(&str, &str, Option<&str>); 16] = [
    ("ADD", "+", Some("wrapping_add")),
    ("SUB", "-", Some("wrapping_sub")),
    ("MUL", "*", Some("wrapping_mul")),
    ("DIV", "/", Some("wrapping_div")),
    ("MOD", "%", Some("wrapping_rem")),
    ("BITAND", "&", None),
    ("BITOR", "|", None),
    ("BITXOR", "^", None),
    ("<<", "<<", None),
    (">>", ">>", None),
    ("GT", ">", None),
    ("LT", "<", None),
    ("GE", ">=", None),
    ("LE", "<=", None),
    ("EQ", "==", None),
    ("NE", "!=", None),
];

/// The other predefined functions, and how many arguments each takes.
#[rustfmt::skip]
const PREDEFINED: [(&str, usize); 17] = [
    ("AND", 2), ("OR", 2), ("NOT", 1), ("NEG", 1), ("IDENTICAL", 1), ("ZERO", 0), ("ONE", 0),
    ("ARGTOONE", 1), ("VOIDEN", 1), ("INDEX", 2), ("SELECT", 2), ("PTRSELECT", 2), ("CAST", 2),
    ("IF", 3), ("ORDER", 1), ("printf", 1), ("fprintf", 2),
];

fn plain_name(expr: &Expr) -> Option<&Name> {
    if let ExprKind::Name(reference) = &expr.kind { Some(&reference.name) } else { None }
}

impl Translator<'_> {
    /// A call as it is written. Its type may be `VOID`.
    pub(super) fn call(&mut self, name: &Name, arguments: &[Expr], span: Span) -> Value {
        match (name.text.as_str(), arguments) {
            (SEVERAL, _) => self.error(
                span,
                format!("one value is needed, and this stands for {}", arguments.len()),
            ),
            (ASSIGN, [target, value]) => {
                let variable = plain_name(target).filter(|it| !self.host.is_users(&it.text));
                variable.and_then(|it| self.assign(it, value, span)).unwrap_or_else(|| {
                    self.error(
                        target.span,
                        "a macro assigns to this, but no `.c` file defines it as a variable",
                    )
                })
            }
            ("IF", [_, _]) => {
                self.error(span, "an `IF` that yields a value needs a third argument")
            }
            ("ORDER", [effects @ .., last]) => {
                let (effects, last) = (self.all_effects(effects), self.value(last));
                if effects.text().is_empty() {
                    return last;
                }
                Value::compound("{ @@ }", &[&effects, &last.code], last.ty, span)
            }
            ("ARGTOONE", [ignored]) => {
                self.wait_for(ignored);
                Value::integer(1, span)
            }
            ("CAST", [ty, value]) if plain_name(ty).is_some() => {
                let ty = plain_name(ty)
                    .map_or(Type::Unknown, |ty| self.host.resolve(ty, self.diagnostics).ty);
                self.cast(value, ty, span)
            }
            ("SELECT" | "PTRSELECT", [record, field]) if plain_name(field).is_some() => {
                let (record, field) =
                    (self.value(record), plain_name(field).map_or("", |name| &name.text));
                self.select(&record, field, span)
            }
            ("APPLY", [function, rest @ ..]) => match plain_name(function) {
                Some(function) => self.call(function, rest, span),
                None => {
                    let codes =
                        Vec::from_iter(rest.iter().map(|argument| self.value(argument).code));
                    let parts = [&self.value(function).code, &join(&codes, ", ", span)];
                    Value::new("(@)(@)", &parts, Type::Unknown, span)
                }
            },
            _ => self.construction(name, arguments, span).unwrap_or_else(|| {
                let values = arguments.iter().map(|argument| self.value(argument)).collect();
                self.apply(name, values, Some(span))
            }),
        }
    }

    fn select(&mut self, record: &Value, field: &str, span: Span) -> Value {
        let of_position = |template| Value::new(template, &[&record.code], INT, span);
        match (field, record.ty == Type::named("Span")) {
            ("line", true) => of_position("pf::eli::line(cx, @)"),
            ("col", true) => of_position("pf::eli::column(cx, @)"),
            _ if self.c_functions.is_inside() => self.error(span, "this type has no such field"),
            _ => {
                let place = fill(&format!("@.{field}"), span, &[&record.borrowed()]);
                Value::stored(place, self.host.field(&record.ty, field), span)
            }
        }
    }

    fn cast(&mut self, value: &Expr, ty: Type, span: Span) -> Value {
        match (self.value(value), &ty) {
            (value @ Value { ty: Type::Unknown | Type::Named(_), .. }, Type::Number(number)) => {
                Value::compound(&format!("@ as {number}"), &[&value.operand()], ty, span)
            }
            (value, _) => value.convert(&ty, self.diagnostics),
        }
    }

    /// The function `name` applied to values. It has no `place` where it runs at other nodes.
    pub(super) fn apply(&mut self, name: &Name, values: Vec<Value>, place: Option<Span>) -> Value {
        let (function, span) = (name.text.as_str(), place.unwrap_or(name.span));
        if let Some(entity) = self.host.entity(function) {
            return Value::call(function, entity, values, span, self.diagnostics);
        }
        if self.understands(name) {
            return self.call_c_function(name, values, span);
        }
        if let Some(&(_, operator, method)) = OPERATORS.iter().find(|(own, ..)| *own == function)
            && let [left, right] = &values[..]
        {
            let operands = [left.clone(), right.clone()];
            return self.binary(operands, operator, method, span, place.is_some());
        }
        let mut truth = |value: &Value| value.clone().convert(&Type::Bool, self.diagnostics);
        match (function, &values[..]) {
            ("AND" | "OR", [left, right]) => {
                let template = if function == "AND" { "@ && @" } else { "@ || @" };
                Value::compound(
                    template,
                    &[&truth(left).operand(), &truth(right).operand()],
                    Type::Bool,
                    span,
                )
            }
            ("NOT", [value]) => Value::compound("!@", &[&truth(value).operand()], Type::Bool, span),
            ("NEG", [value]) => match (&value.constant, value.ty.promoted()) {
                (Some(Constant::Integer(constant)), _) => {
                    Value::integer(constant.wrapping_neg(), span)
                }
                (_, Some(number)) if !value.ty.is_real() => {
                    let value = value.clone().convert(&Type::Number(number), self.diagnostics);
                    Value::new(
                        &format!("{number}::wrapping_neg(@)"),
                        &[&value.code],
                        value.ty,
                        span,
                    )
                }
                _ => Value::compound("-@", &[&value.operand()], value.ty.clone(), span),
            },
            ("IDENTICAL", [value]) => value.clone(),
            ("ZERO", []) => Value::integer(0, span),
            ("ONE", []) | ("ARGTOONE", [_]) => Value::integer(1, span),
            ("VOIDEN", [value]) => {
                Value::compound("{ let _ = @; }", &[&value.code], Type::Void, span)
            }
            ("INDEX", [array, index]) => self.index(array, index, span),
            ("IF", [condition, then, otherwise]) => {
                let condition = truth(condition);
                let [then, otherwise] = self.unify([then.clone(), otherwise.clone()]);
                Value::compound(
                    "if @ { @ } else { @ }",
                    &[&condition.code, &then.code, &otherwise.code],
                    then.ty,
                    span,
                )
            }
            ("printf", [format, rest @ ..]) => {
                self.printf(&Code::new("eli::stdout", span), format, rest, span)
            }
            ("fprintf", [stream, format, rest @ ..]) => {
                let stream = stream.clone().convert(&Type::named("Stream"), self.diagnostics);
                self.printf(&stream.code, format, rest, span)
            }
            _ => self.unknown_call(name, &values, span),
        }
    }

    /// Reports a call that nothing defines, or of a predefined function with other arguments.
    fn unknown_call(&mut self, name: &Name, values: &[Value], span: Span) -> Value {
        let function = name.text.as_str();
        let arities = || OPERATORS.iter().map(|&(name, ..)| (name, 2)).chain(PREDEFINED);
        match arities().find(|&(known, _)| known == function) {
            Some((_, wanted)) if wanted != values.len() => {
                self.diagnostics.push(wrong_count(function, wanted, values.len(), span));
                Value::faulty(span)
            }
            Some(_) => self.error(span, format!("`{name}` needs the name of a type or field")),
            None => {
                let prototype = self.host.prototype(function);
                let stated = prototype.into_iter().flat_map(|it| &it.parameters);
                for (value, (ty, _)) in values.iter().zip(stated) {
                    value.expect(&self.host.type_in_c(ty));
                }
                let need = Need::Function(values.iter().map(|it| it.ty.clone()).collect());
                let others: Vec<_> = arities().map(|(known, _)| known).collect();
                self.host.lack(name, need, &others, self.diagnostics)
            }
        }
    }

    fn index(&mut self, array: &Value, index: &Value, span: Span) -> Value {
        let index = index.clone().convert(&Type::Number("usize"), self.diagnostics).code;
        if array.ty == Type::Text {
            let template = "@.as_bytes().get(@).map_or(0, |&eli_byte| i32::from(eli_byte))";
            return Value::new(template, &[&array.operand(), &index], INT, span);
        }
        if self.c_functions.is_inside() {
            return self.error(span, "this is no text");
        }
        Value::new("@[@].to_owned()", &[&array.borrowed(), &index], Type::Unknown, span)
    }

    /// Both values, in the type that C would bring them to.
    fn unify(&mut self, [left, right]: [Value; 2]) -> [Value; 2] {
        let ty = match left.ty.widest(&right.ty) {
            _ if left.ty == right.ty => return [left, right],
            Some(number) => Type::Number(number),
            None if left.ty == Type::Unknown || left.constant == Some(Constant::Integer(0)) => {
                right.ty.clone()
            }
            None => left.ty.clone(),
        };
        // Beside a value of unknown type, a truth value is surely meant as C's `int`.
        let ty = if ty == Type::Bool { INT } else { ty };
        [left, right].map(|value| value.convert(&ty, self.diagnostics))
    }

    fn binary(
        &mut self,
        operands: [Value; 2],
        operator: &str,
        method: Option<&str>,
        span: Span,
        is_here: bool,
    ) -> Value {
        if let Some(value) = self.pointer_arithmetic(&operands, operator, span, is_here) {
            return value;
        }
        let compares = method.is_none() && !matches!(operator, "&" | "|" | "^" | "<<" | ">>");
        let number = operands[0].ty.widest(&operands[1].ty);
        let [left, mut right] = match number {
            Some(number) => {
                operands.map(|value| value.convert(&Type::Number(number), self.diagnostics))
            }
            None => self.unify(operands),
        };
        let ty = if compares { Type::Bool } else { left.ty.clone() };
        if !compares && (ty == Type::Text || ty.is_real() && method.is_none()) {
            return self.error(span, format!("`{operator}` is not defined on a `{ty}`"));
        }
        let (Some(number), Some(method), false) = (number, method, ty.is_real()) else {
            return Value::compound(
                &format!("@ {operator} @"),
                &[&left.operand(), &right.operand()],
                ty,
                span,
            );
        };
        if matches!(operator, "/" | "%")
            && matches!(right.constant, None | Some(Constant::Integer(0)))
        {
            let position = self.position_if(is_here);
            right.code =
                fill(&format!("pf::eli::divisor(cx, {position}, @)"), span, &[&right.code]);
        }
        Value::new(&format!("{number}::{method}(@, @)"), &[&left.code, &right.code], ty, span)
    }

    fn position_if(&mut self, is_here: bool) -> String {
        if is_here { self.position() } else { "eli::NoPosition".to_owned() }
    }

    /// A text plus a number is the rest of that text, and two such rests have a distance.
    fn pointer_arithmetic(
        &mut self,
        [left, right]: &[Value; 2],
        operator: &str,
        span: Span,
        is_here: bool,
    ) -> Option<Value> {
        let is_text = |value: &Value| matches!(value.ty, Type::Text | Type::String);
        let (text, offset) = match (operator, is_text(left), is_text(right)) {
            ("-", true, true) => {
                let parts = [&right.operand(), &left.operand()];
                return Some(Value::compound("@.len() as i32 - @.len() as i32", &parts, INT, span));
            }
            ("+", true, false) => (left, right),
            ("+", false, true) => (right, left),
            ("-", true, false) => {
                let message = "a `CharPtr` here knows only the text after it, so it cannot go back";
                return Some(self.error(span, message));
            }
            _ => return None,
        };
        let text = text.clone().convert(&Type::Text, self.diagnostics);
        let offset = offset.clone().convert(&Type::Number("i64"), self.diagnostics);
        let template = format!("pf::eli::text_from(cx, {}, @, @)", self.position_if(is_here));
        Some(Value::new(&template, &[&text.code, &offset.code], Type::Text, span))
    }
}
