//! The simple functions of C that computations call, translated to Rust.
//!
//! A function is understood if it, and all that it calls, translates without a fault. Otherwise
//! nothing of the attempt is kept, and the function is listed among those to write in Rust.

use indexmap::IndexMap;
use pleach_framework::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Place, Translator};
use crate::model::{Code, Name};
use crate::read::eli::host::Declared;
use crate::read::eli::text::{CFunction, CStatement};
use crate::read::eli::value::{Type, Value, fill, join};
use crate::read::eli::wording::wrong_count;

/// How many labels may lie ahead of a statement. Each is a block around it, on which rustc recurses.
const MOST_OPEN_LABELS: usize = 200;

/// What is known of the functions, and of the one that is being translated.
#[derive(Default)]
pub(super) struct CFunctions {
    /// Those that are translated, and then those that the running attempt has yet to translate.
    understood: IndexMap<String, Span>,
    refused: FxHashSet<String>,
    current: Option<Current>,
}

struct Current {
    variables: FxHashMap<String, Type>,
    result: Type,
    /// The labels that a `goto` can reach from here: those ahead, in the enclosing statements.
    open_labels: Vec<String>,
    used_labels: FxHashSet<String>,
}

impl CFunctions {
    /// Whether the body of a function is being translated.
    pub(super) fn is_inside(&self) -> bool {
        self.current.is_some()
    }

    /// The type of the variable `name` of that function.
    pub(super) fn local(&self, name: &str) -> Option<Type> {
        self.current.as_ref()?.variables.get(name).cloned()
    }
}

impl Translator<'_> {
    /// Whether `name` is a function of C that is translated. The first question makes the attempt.
    pub(super) fn understands(&mut self, name: &Name) -> bool {
        let known = &mut self.c_functions;
        if !self.host.c_code.functions.contains_key(&name.text)
            || known.refused.contains(&name.text)
        {
            return false;
        }
        let first = known.understood.len();
        known.understood.entry(name.text.clone()).or_insert(name.span);
        // A call from another function only joins the running attempt.
        if known.is_inside() || known.understood.len() == first {
            return true;
        }
        let variable_count = self.support.globals.used_count();
        let outside = Place { symbol: self.tree.root, context: None, is_rule: false };
        let place = std::mem::replace(&mut self.place, outside);
        let arguments = std::mem::take(&mut self.arguments);
        let reported = std::mem::take(self.diagnostics);
        let (host, mut items) = (self.host, Code::default());
        let is_complete = host.unwritten.is_complete(|| items = self.translate_from(first));
        let has_faults = std::mem::replace(self.diagnostics, reported).has_errors();
        (self.place, self.arguments) = (place, arguments);
        if is_complete && !has_faults {
            self.support.add(&items);
            return true;
        }
        self.support.globals.keep_used(variable_count);
        self.c_functions.understood.truncate(first);
        self.c_functions.refused.insert(name.text.clone());
        false
    }

    /// A call of the function `name`, which is understood.
    pub(super) fn call_c_function(&mut self, name: &Name, values: Vec<Value>, span: Span) -> Value {
        let function = &self.host.c_code.functions[&name.text];
        if values.len() != function.parameter_count {
            let error = wrong_count(&name.text, function.parameter_count, values.len(), span);
            self.diagnostics.push(error);
            return Value::faulty(span);
        }
        let mut codes = vec![Code::new("cx", span), Code::new(&self.globals(), span)];
        for (value, (ty, _)) in values.into_iter().zip(&function.variables) {
            let ty = self.host.resolve(ty, self.diagnostics).ty;
            codes.push(value.convert(&ty, self.diagnostics).code);
        }
        let result = self.host.resolve(&function.result, self.diagnostics).ty;
        Value::new(&format!("eli::c_{name}(@)"), &[&join(&codes, ", ", span)], result, span)
    }

    /// The function `name`, which is understood, as the argument of another.
    pub(super) fn c_function_as_value(&mut self, name: &Name) -> Value {
        let count = self.host.c_code.functions[&name.text].parameter_count;
        let names: String = (0..count).map(|number| format!("eli_{number}, ")).collect();
        let closure = format!("|{names}| eli::c_{name}(cx, {}, {names})", self.globals());
        Value::compound(&closure, &[], Type::Unknown, name.span)
    }

    /// The functions from number `first` on. Translating one adds those that it calls.
    fn translate_from(&mut self, first: usize) -> Code {
        let (host, mut items) = (self.host, Code::default());
        for number in first.. {
            let Some((name, &span)) = self.c_functions.understood.get_index(number) else { break };
            let name = Name::new(name, span);
            if self.shares_state_with_rust(&name.text) {
                self.error(span, "Rust cannot reach this function's variables");
            }
            items.append(&self.function(&name.text, &host.c_code.functions[&name.text]));
        }
        items
    }

    /// Whether the function has a variable in common with one that the user has written in Rust
    /// instead. That one cannot set it, so this one would compute with a stale value.
    fn shares_state_with_rust(&self, function: &str) -> bool {
        let mentions = &self.host.c_code.mentions;
        let mut replaced = mentions.iter().filter(|(name, _)| self.host.is_users(name));
        replaced.any(|(_, names)| {
            names.intersection(&mentions[function]).any(|it| self.support.globals.is_variable(it))
        })
    }

    /// The type `name`, which must be one that C copies and that has a zero.
    fn plain_type(&mut self, name: &Name) -> Declared {
        let declared = self.host.resolve(name, self.diagnostics);
        let is_plain = match &declared.ty {
            Type::Named(ty) => ty == "Span" || (self.host.offered.contains(ty) && ty != "Stream"),
            ty => !ty.is_unknown() && *ty != Type::String,
        };
        if !is_plain {
            self.error(name.span, "this type is the user's own");
        }
        declared
    }

    fn function(&mut self, name: &str, function: &CFunction) -> Code {
        let (mut parameters, mut locals) = (String::new(), String::new());
        let mut variables = FxHashMap::default();
        for (number, (ty, name)) in function.variables.iter().enumerate() {
            let Declared { ty, rust } = self.plain_type(ty);
            variables.insert(name.text.clone(), ty);
            if number < function.parameter_count {
                parameters += &format!("    mut {name}: {rust},\n");
            } else {
                locals += &format!("let mut {name}: {rust} = {ZERO};\n");
            }
        }
        let Declared { ty: result, rust } = self.plain_type(&function.result);
        let (open_labels, used_labels) = Default::default();
        self.c_functions.current = Some(Current { variables, result, open_labels, used_labels });
        let span = function.result.span;
        let body = self.c_statements(&function.body, span);
        self.c_functions.current = None;
        let body = indented(&indented(&fill(&format!("{locals}@{ZERO}\n"), span, &[&body])));
        let item = format!(
            "\npub fn c_{name}<'t>(\n    cx: &'t Context<'t>,\n    \
             globals: &'t self::Globals<'t>,\n{parameters}) -> {rust} {{\n    \
             pf::stack::deeper(|| {{\n@    }})\n}}\n"
        );
        fill(&item, span, &[&body])
    }

    fn current(&mut self) -> &mut Current {
        self.c_functions.current.as_mut().expect("statements are translated inside a function")
    }

    /// What stands before a label becomes a block of that name, which a `goto` breaks out of.
    fn c_statements(&mut self, statements: &[CStatement], span: Span) -> Code {
        let labels = statements.iter().rev().filter_map(|statement| match statement {
            CStatement::Label(label) => Some(label.clone()),
            _ => None,
        });
        self.current().open_labels.extend(labels);
        let mut code = Code::default();
        if self.current().open_labels.len() > MOST_OPEN_LABELS {
            return self.error(span, "this has too many labels").code;
        }
        for statement in statements {
            let CStatement::Label(label) = statement else {
                code.append(&self.c_statement(statement, span));
                continue;
            };
            self.current().open_labels.pop();
            if self.current().used_labels.contains(label) {
                code = fill(&format!("'{label}: {{\n@}}\n"), span, &[&indented(&code)]);
            }
        }
        code
    }

    fn c_statement(&mut self, statement: &CStatement, span: Span) -> Code {
        match statement {
            CStatement::Do(expr) => fill("@\n", span, &[&trimmed(&self.effect(expr))]),
            CStatement::If(condition, then, otherwise) => {
                let condition = self.value_as(condition, &Type::Bool).code;
                let then = indented(&self.c_statements(then, span));
                let otherwise = indented(&self.c_statements(otherwise, span));
                let has_else = !otherwise.text().is_empty();
                let template = if has_else { "if @ {\n@} else {\n@}\n" } else { "if @ {\n@}\n" };
                fill(template, span, &[&condition, &then, &otherwise][..2 + usize::from(has_else)])
            }
            CStatement::Loop(round) => {
                fill("loop {\n@}\n", span, &[&indented(&self.c_statements(round, span))])
            }
            CStatement::Block(inner) => self.c_statements(inner, span),
            CStatement::Goto(label) if self.current().open_labels.contains(label) => {
                self.current().used_labels.insert(label.clone());
                Code::new(&format!("break '{label};\n"), span)
            }
            CStatement::Goto(_) => self.error(span, "this jumps back, or into a statement").code,
            CStatement::Label(_) => Code::default(),
            CStatement::Return(None) => Code::new(&format!("return {ZERO};\n"), span),
            CStatement::Return(Some(value)) => {
                let result = self.current().result.clone();
                fill("return @;\n", span, &[&self.value_as(value, &result).code])
            }
        }
    }
}

/// The value of a variable that is not yet set, and of a function that ends without `return`.
const ZERO: &str = "core::default::Default::default()";

fn trimmed(code: &Code) -> Code {
    code.slice(0..code.text().trim_end().len())
}

/// `code`, whose lines all end, moved one step to the right.
fn indented(code: &Code) -> Code {
    let (mut moved, mut start) = (Code::default(), 0);
    for line in code.text().split_inclusive('\n') {
        let line = code.slice(start..start + line.len());
        moved.push("    ", Span::at(line.span().start));
        moved.append(&line);
        start += line.text().len();
    }
    moved
}
