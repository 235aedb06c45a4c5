//! Rust expressions with their types, and the conversions that C makes between them silently.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use pleach_framework::{Diagnostic, Span};

use super::text::ast::ExprKind;
use super::wording::wrong_count;
use crate::Diagnostics;
use crate::model::Code;

/// Rust's numbers, in the order in which C's arithmetic widens them.
pub(super) const NUMBERS: [&str; 12] =
    ["i8", "u8", "i16", "u16", "i32", "u32", "isize", "i64", "usize", "u64", "f32", "f64"];

/// The library's types that are pointers in C.
const HANDLES: [&str; 7] =
    ["DefTableKey", "Environment", "Binding", "PTGNode", "NODEPTR", "Span", "Stream"];

/// C's `int`.
pub(super) const INT: Type = Type::Number("i32");

/// As much of a Rust type as the conversions need.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Type {
    Void,
    Bool,
    /// One of [`NUMBERS`].
    Number(&'static str),
    /// Rust's `char`.
    Character,
    /// `&str`
    Text,
    String,
    Named(String),
    /// A type that no Rust defines, which has been reported. It fits everywhere.
    Missing(String),
    /// Left to the Rust compiler, or already reported.
    Unknown,
}

impl Type {
    pub(super) fn named(name: &str) -> Self {
        Type::Named(name.to_owned())
    }

    /// Whether nothing can be checked about its values.
    pub(super) fn is_unknown(&self) -> bool {
        matches!(self, Type::Unknown | Type::Missing(_))
    }

    pub(super) fn is_real(&self) -> bool {
        matches!(self, Type::Number("f32" | "f64"))
    }

    /// Whether its values are known to be `Copy`.
    fn is_copy(&self) -> bool {
        match self {
            Type::Named(name) => HANDLES.contains(&name.as_str()),
            Type::String | Type::Unknown => false,
            _ => true,
        }
    }

    /// The type in which C computes with it, if it is a number.
    pub(super) fn promoted(&self) -> Option<&'static str> {
        match self {
            Type::Bool | Type::Character | Type::Number("i8" | "u8" | "i16" | "u16") => Some("i32"),
            Type::Number(number) => Some(number),
            _ => None,
        }
    }

    /// The type in which C computes with both, if both are numbers.
    pub(super) fn widest(&self, other: &Type) -> Option<&'static str> {
        let both = [self.promoted()?, other.promoted()?];
        NUMBERS.into_iter().rfind(|number| both.contains(number))
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Type::Void => "VOID",
            Type::Bool | Type::Number("i32") => "int",
            Type::Number("i64") => "long",
            Type::Number("f64") => "double",
            Type::Number(number) => number,
            Type::Character => "char",
            Type::Text => "CharPtr",
            Type::String => "String",
            Type::Named(name) if name == "Span" => "CoordPtr",
            Type::Named(name) | Type::Missing(name) => name,
            Type::Unknown => "_",
        })
    }
}

/// `template` with each `@` replaced by the next of `parts`. Its own text stands for `span`.
pub(super) fn fill(template: &str, span: Span, parts: &[&Code]) -> Code {
    let mut code = Code::default();
    let mut parts = parts.iter();
    for text in template.split('@') {
        if !text.is_empty() {
            code.push(text, span);
        }
        parts.next().into_iter().for_each(|part| code.append(part));
    }
    code
}

/// `parts`, with `separator` between them.
pub(super) fn join(parts: &[Code], separator: &str, span: Span) -> Code {
    fill(&vec!["@"; parts.len()].join(separator), span, &Vec::from_iter(parts))
}

/// A constant whose value the translation knows.
#[derive(Clone, PartialEq)]
pub(super) enum Constant {
    Integer(i64),
    Text(String),
}

/// The type that is asked of a function or constant which is not written yet, once that is known.
pub(super) type Awaited = Rc<RefCell<Option<Type>>>;

/// A Rust expression.
#[derive(Clone)]
pub(super) struct Value {
    pub(super) code: Code,
    pub(super) ty: Type,
    pub(super) span: Span,
    pub(super) constant: Option<Constant>,
    /// Whether it needs parentheses to be an operand.
    is_compound: bool,
    /// What it is a clone of, if it is one.
    original: Option<Code>,
    awaited: Option<Awaited>,
}

impl Value {
    /// An expression that is an operand as it stands: a name, a literal or a call.
    pub(super) fn new(template: &str, parts: &[&Code], ty: Type, span: Span) -> Self {
        let code = fill(template, span, parts);
        Value { code, ty, span, constant: None, is_compound: false, original: None, awaited: None }
    }

    /// The value that is stored at `place`. C copies it silently, whatever its type.
    pub(super) fn stored(place: Code, ty: Type, span: Span) -> Self {
        if ty.is_copy() {
            return Value::new("@", &[&place], ty, span);
        }
        let clone = Value::new("Clone::clone(&@)", &[&place], ty, span);
        Value { original: Some(place), ..clone }
    }

    /// Any other expression.
    pub(super) fn compound(template: &str, parts: &[&Code], ty: Type, span: Span) -> Self {
        Value { is_compound: true, ..Value::new(template, parts, ty, span) }
    }

    /// Stands in for an expression that has been reported.
    pub(super) fn faulty(span: Span) -> Self {
        Value::new("()", &[], Type::Unknown, span)
    }

    /// Stands in for what is not written yet, and notes in `awaited` the type that is asked of it.
    pub(super) fn lacking(awaited: Awaited, span: Span) -> Self {
        Value { awaited: Some(awaited), ..Value::faulty(span) }
    }

    /// Notes that its place asks for `wanted`. A place that drops the value says the least.
    pub(super) fn expect(&self, wanted: &Type) {
        if let Some(awaited) = self.awaited.as_ref().filter(|_| *wanted != Type::Unknown) {
            let mut awaited = awaited.borrow_mut();
            if matches!(*awaited, None | Some(Type::Void)) {
                *awaited = Some(wanted.clone());
            }
        }
    }

    pub(super) fn integer(value: i64, span: Span) -> Self {
        Value::number(value, if i32::try_from(value).is_ok() { "i32" } else { "i64" }, span)
    }

    fn number(value: i64, ty: &'static str, span: Span) -> Self {
        let text = if ty == "i32" { value.to_string() } else { format!("{value}_{ty}") };
        let constant = Some(Constant::Integer(value));
        Value { constant, is_compound: value < 0, ..Value::new(&text, &[], Type::Number(ty), span) }
    }

    pub(super) fn text(text: &str, span: Span) -> Self {
        let literal = Code::new(&format!("{text:?}"), span);
        let constant = Some(Constant::Text(text.to_owned()));
        Value { constant, ..Value::new("@", &[&literal], Type::Text, span) }
    }

    /// The value of a literal.
    pub(super) fn literal(kind: &ExprKind, span: Span) -> Option<Self> {
        match kind {
            ExprKind::Integer(value) => Some(Value::integer(*value, span)),
            ExprKind::Text(text) => Some(Value::text(text, span)),
            ExprKind::Real(value) => {
                let real = Value::new(&format!("{value:?}_f64"), &[], Type::Number("f64"), span);
                Some(Value { is_compound: value.is_sign_negative(), ..real })
            }
            _ => None,
        }
    }

    /// The value that the name of `entity` has.
    pub(super) fn of_entity(entity: &Entity, span: Span) -> Self {
        let path = &entity.path;
        match &entity.kind {
            EntityKind::Constant(ty) => Value::new(path, &[], ty.clone(), span),
            EntityKind::Function(signature) if signature.takes_context => {
                let names: String =
                    (0..signature.parameters.len()).map(|n| format!("eli_{n}, ")).collect();
                Value::compound(&format!("|{names}| {path}(cx, {names})"), &[], Type::Unknown, span)
            }
            _ => Value::new(path, &[], Type::Unknown, span),
        }
    }

    /// Its code, in parentheses if an operator needs them.
    pub(super) fn operand(&self) -> Code {
        if self.is_compound { fill("(@)", self.span, &[&self.code]) } else { self.code.clone() }
    }

    /// An operand that is only looked at, and so need not be a clone.
    pub(super) fn borrowed(&self) -> Code {
        self.original.clone().unwrap_or_else(|| self.operand())
    }

    /// It as a value of `wanted`. A conversion that C does not have is reported.
    pub(super) fn convert(self, wanted: &Type, diagnostics: &mut Diagnostics) -> Value {
        self.expect(wanted);
        let (span, ty) = (self.span, wanted.clone());
        let call = |template: &str| Value::new(template, &[&self.code], ty.clone(), span);
        let operation =
            |template: &str| Value::compound(template, &[&self.operand()], ty.clone(), span);
        let integer = match self.constant {
            Some(Constant::Integer(value)) => Some(value),
            _ => None,
        };
        match (&self.ty, wanted) {
            (Type::Void, Type::Void) => self,
            (Type::Void, _) => {
                diagnostics
                    .push(Diagnostic::error(span, "a value is needed, and this yields none"));
                Value::faulty(span)
            }
            (found, _) if found == wanted => self,
            (_, Type::Unknown | Type::Missing(_)) => self,
            (Type::Number(_), Type::Bool) => match integer {
                Some(value) => Value::new(&(value != 0).to_string(), &[], ty, span),
                None => operation(if self.ty.is_real() { "@ != 0.0" } else { "@ != 0" }),
            },
            (Type::Text | Type::String, Type::Bool) => operation("!@.is_empty()"),
            (_, Type::Bool) => call("pf::eli::is_true(@)"),
            (Type::Unknown | Type::Missing(_), _) => Value { ty, ..self },
            (Type::Bool, Type::Number(number)) => call(&format!("{number}::from(@)")),
            (Type::Number(_) | Type::Character, Type::Number(number)) => match integer {
                Some(value @ 0..128) => Value::number(value, number, span),
                Some(value) => Value::compound(&format!("{value}_i64 as {number}"), &[], ty, span),
                None => operation(&format!("@ as {number}")),
            },
            (Type::Number(_), Type::Character) => {
                let byte = self.convert(&Type::Number("u8"), diagnostics);
                Value::new("<char>::from(@)", &[&byte.code], ty, span)
            }
            (Type::String, Type::Text) => call("cx.string(@)"),
            (Type::Text, Type::String) => call("<String>::from(@)"),
            // C's null pointer.
            (_, Type::Text) if integer == Some(0) => Value::text("", span),
            (_, Type::Named(_) | Type::String) if integer == Some(0) => {
                Value::new("core::default::Default::default()", &[], ty, span)
            }
            (found, _) => {
                let message = format!("expected `{wanted}`, found `{found}`");
                diagnostics.push(Diagnostic::error(span, message).code("type"));
                Value::faulty(span)
            }
        }
    }

    /// A call of `entity`, which the specification knows as `name`.
    pub(super) fn call(
        name: &str,
        entity: &Entity,
        arguments: Vec<Value>,
        span: Span,
        diagnostics: &mut Diagnostics,
    ) -> Value {
        let mut template = format!("{}(@)", entity.path);
        if entity.may_print {
            template = format!("pf::eli::with_printed(cx, {template})");
        }
        let EntityKind::Function(signature) = &entity.kind else {
            let codes = Vec::from_iter(arguments.into_iter().map(|argument| argument.code));
            return Value::new(&template, &[&join(&codes, ", ", span)], Type::Unknown, span);
        };
        if arguments.len() != signature.parameters.len() {
            diagnostics.push(wrong_count(name, signature.parameters.len(), arguments.len(), span));
            return Value::faulty(span);
        }
        let mut codes = Vec::from_iter(signature.takes_context.then(|| Code::new("cx", span)));
        for (argument, (ty, by_reference)) in arguments.into_iter().zip(&signature.parameters) {
            let argument = argument.convert(ty, diagnostics);
            codes.push(if *by_reference {
                fill("&@", span, &[&argument.borrowed()])
            } else {
                argument.code
            });
        }
        Value::new(&template, &[&join(&codes, ", ", span)], signature.result.clone(), span)
    }
}

/// What a name in an expression may stand for.
#[derive(Clone)]
pub(super) struct Entity {
    pub(super) path: String,
    pub(super) kind: EntityKind,
    pub(super) is_users: bool,
    /// Whether a call of it may leave text to be written.
    pub(super) may_print: bool,
}

#[derive(Clone)]
pub(super) enum EntityKind {
    Function(Signature),
    Constant(Type),
    /// An import, of which only the Rust compiler knows more.
    Opaque,
}

#[derive(Clone)]
pub(super) struct Signature {
    /// Whether the first parameter is the `Context`, which calls do not mention.
    pub(super) takes_context: bool,
    /// Each other parameter's type, and whether it is a reference to that.
    pub(super) parameters: Vec<(Type, bool)>,
    pub(super) result: Type,
}
