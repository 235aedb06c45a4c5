//! PDL: a field and some functions for each property, and the keys that are known from the start.

use indexmap::{IndexMap, IndexSet};
use pleach_framework::{Diagnostic, Span};

use super::oil::Schema;
use crate::model::{Code, Name};
use crate::read::eli::host::{Declared, Host};
use crate::read::eli::text::{self, ast::ExprKind, ast::PdlDeclaration};
use crate::read::eli::unwritten::Need;
use crate::read::eli::value::{Type, Value, fill};
use crate::{Diagnostics, suggest};

/// Each operation's further parameters and result, and its body. `TYPE` is the property's type, and
/// `property` the key's slot for it, if it is not `NoKey`. The first three are always generated.
const OPERATIONS: [(&str, &str, &str); 12] = [
    ("Get", ", default: TYPE) -> TYPE", "property.and_then(rt::Property::get).unwrap_or(default)"),
    (
        "Set",
        ", add: TYPE, replace: TYPE)",
        "property.map(|p| p.update(|old| if old.is_some() { replace } else { add }));",
    ),
    ("Reset", ", value: TYPE)", "property.map(|p| p.update(|_| value));"),
    (
        "Is",
        ", which: TYPE, error: TYPE)",
        "property.map(|p| p.update(|old| if old.is_some_and(|old| old != which) { error } else { which }));",
    ),
    (
        "Unique",
        ", next: impl FnOnce() -> TYPE)",
        "property.map(|p| p.update(|old| old.unwrap_or_else(next)));",
    ),
    ("Has", ") -> bool", "property.and_then(rt::Property::get).is_some()"),
    (
        "SetDiff",
        ", which: TYPE, error: TYPE)",
        "property.map(|p| p.update(|old| if old.is_some_and(|old| old != which) { error } else { which }));",
    ),
    (
        "SetGet",
        ", add: TYPE, replace: TYPE) -> TYPE",
        "property.map_or(Clone::clone(&add), |p| p.assign(if p.get().is_some() { replace } else { add }))",
    ),
    (
        "SetOnce",
        ", value: TYPE) -> TYPE",
        "property.map_or(Clone::clone(&value), |p| p.assign(p.get().unwrap_or(value)))",
    ),
    (
        "KReset",
        ", value: TYPE) -> DefTableKey<'t>",
        "property.map(|p| p.update(|_| value));\n    key",
    ),
    (
        "VReset",
        ", value: TYPE) -> TYPE",
        "property.map_or(Clone::clone(&value), |p| p.assign(value))",
    ),
    (
        "Trans",
        ") -> DefTableKey<'t>",
        "std::iter::successors(Some(key), |key| key.properties()?.FIELD.get()).last().unwrap_or(key)",
    ),
];

struct Property<'a> {
    name: &'a Name,
    declared: Declared,
    operations: IndexSet<&'a str>,
}

/// All that the `.pdl` files declare.
pub(super) struct Table<'a> {
    properties: IndexMap<&'a str, Property<'a>>,
    /// Each known key's initial values.
    keys: IndexMap<String, Vec<&'a (Name, Code)>>,
    /// The operations that have a body in C.
    written_in_c: IndexSet<&'a str>,
}

impl<'a> Table<'a> {
    pub(super) fn new(
        declarations: &[&'a PdlDeclaration],
        host: &mut Host,
        diagnostics: &mut Diagnostics,
    ) -> Self {
        let written_in_c = declarations.iter().filter_map(|declaration| match declaration {
            PdlDeclaration::Operation(name) => Some(name.text.as_str()),
            _ => None,
        });
        let (properties, keys) = Default::default();
        let mut table = Table { properties, keys, written_in_c: written_in_c.collect() };
        for declaration in declarations {
            match declaration {
                PdlDeclaration::Properties { names, ty, operations } => {
                    let declared = host.resolve(ty, diagnostics);
                    for name in names {
                        table.declare(name, &declared, operations, host, diagnostics);
                    }
                }
                PdlDeclaration::Key { name, values } => {
                    table.keys.entry(name.text.clone()).or_default().extend(values);
                }
                PdlDeclaration::Operation(_) => {}
            }
        }
        table
    }

    fn declare(
        &mut self,
        name: &'a Name,
        declared: &Declared,
        operations: &'a [Name],
        host: &mut Host,
        diagnostics: &mut Diagnostics,
    ) {
        let property = self.properties.entry(&name.text).or_insert_with(|| {
            let operations = OPERATIONS[..3].iter().map(|operation| operation.0).collect();
            Property { name, declared: declared.clone(), operations }
        });
        if property.declared.rust != declared.rust {
            let error =
                Diagnostic::error(name.span, format!("the property `{name}` has two types"));
            diagnostics.push(error.label(property.name.span, "first declared here"));
        }
        for operation in operations {
            let function = format!("{operation}{name}");
            let fault = if host.is_users(&function) {
                continue;
            } else if self.written_in_c.contains(operation.text.as_str()) {
                // A call of it is listed among what must be written in Rust.
                host.c_code.names.insert(function);
                continue;
            } else if operation.text == "Trans" && declared.ty != Type::named("DefTableKey") {
                let message = "`Trans` needs a property of the type `DefTableKey`";
                Diagnostic::error(operation.span, message)
            } else if OPERATIONS.iter().any(|known| known.0 == operation.text) {
                property.operations.insert(&operation.text);
                continue;
            } else {
                let known = OPERATIONS.map(|known| known.0);
                Diagnostic::error(operation.span, format!("there is no operation `{operation}`"))
                    .note(format!("the library has {}", known.join(", ")))
                    .help(
                        suggest(&operation.text, known)
                            .unwrap_or(format!("write `{function}` in Rust")),
                    )
            };
            diagnostics.push(fault);
        }
    }

    /// Makes `name` a known key, if it is none yet.
    pub(super) fn add_key(&mut self, name: &str) {
        self.keys.entry(name.to_owned()).or_default();
    }

    pub(super) fn key_index(&self, name: &str) -> Option<usize> {
        self.keys.get_index_of(name)
    }

    /// The struct of all properties, and the functions on each.
    pub(super) fn operations(&self, span: Span) -> Code {
        let mut code =
            Code::new("\n#[derive(Clone, Default)]\npub struct Properties<'t> {\n", span);
        for (name, property) in &self.properties {
            let field = format!("    of_{name}: rt::Property<{}>,\n", property.declared.rust);
            code.push(&field, property.name.span);
        }
        code.push("    lifetime: std::marker::PhantomData<&'t ()>,\n}\n", span);
        for (name, property) in &self.properties {
            let wanted =
                OPERATIONS.iter().filter(|operation| property.operations.contains(operation.0));
            for (operation, signature, body) in wanted {
                let signature = signature.replace("TYPE", &property.declared.rust);
                let body = body.replace("FIELD", &format!("of_{name}"));
                let function = format!(
                    "\n#[inline]\npub fn {operation}{name}<'t>(key: DefTableKey<'t>{signature} {{\n    \
                     let property = key.properties().map(|all| &all.of_{name});\n    {body}\n}}\n"
                );
                code.push(&function, property.name.span);
            }
        }
        code
    }

    /// The statements that give the known keys their initial values.
    pub(super) fn initial_values(
        &self,
        host: &Host,
        oil: &Schema,
        diagnostics: &mut Diagnostics,
    ) -> Code {
        let mut resets = Code::default();
        for (index, values) in self.keys.values().enumerate() {
            for (name, text) in values {
                let Some(property) = self.properties.get(name.text.as_str()) else {
                    let error =
                        Diagnostic::error(name.span, format!("there is no property `{name}`"));
                    let advice = suggest(&name.text, self.properties.keys().copied());
                    diagnostics.push(error.maybe_help(advice));
                    continue;
                };
                let value = self.initial_value(&without_macro(text, host), host, oil, diagnostics);
                let value = value.convert(&property.declared.ty, diagnostics);
                let reset = format!("    self::Reset{name}(keys[{index}], @);\n");
                resets.append(&fill(&reset, name.span, &[&value.code]));
            }
        }
        resets
    }

    /// A C constant means what it does in LIDO; any other text is Rust.
    fn initial_value(
        &self,
        text: &Code,
        host: &Host,
        oil: &Schema,
        diagnostics: &mut Diagnostics,
    ) -> Value {
        let Some(constant) = text::constant(text) else {
            return Value::new("{ @ }", &[text], Type::Unknown, text.span());
        };
        let span = constant.span;
        let ExprKind::Name(symbol) = &constant.kind else {
            return Value::literal(&constant.kind, span).unwrap_or(Value::faulty(span));
        };
        let name = symbol.name.text.as_str();
        let known = (self.keys.get_index_of(name)).map(|index| {
            Value::new(&format!("keys[{index}]"), &[], Type::named("DefTableKey"), span)
        });
        let named = host.entity(name).map(|entity| Value::of_entity(entity, span));
        let of_oil = oil.constant(name).and_then(|(property, key)| {
            let key = self.key_index(key)?;
            let value = format!("self::Get{property}(keys[{key}], self::t{property}::NULL)");
            Some(Value::new(&value, &[], Type::named(&format!("t{property}")), span))
        });
        known.or(named).or(of_oil).or(super::constant(name, span, host)).unwrap_or_else(|| {
            let keys = Vec::from_iter(self.keys.keys().map(String::as_str));
            host.lack(&symbol.name, Need::Constant("key or constant"), &keys, diagnostics)
        })
    }

    pub(super) fn into_keys(self) -> IndexSet<String> {
        self.keys.into_keys().collect()
    }
}

/// `text`, or what it stands for if it is the name of a header's macro.
fn without_macro(text: &Code, host: &Host) -> Code {
    let found = host.c_code.macros.get(text.text()).filter(|_| !host.is_users(text.text()));
    found.filter(|found| found.parameters.is_none()).map_or(text, |found| &found.text).clone()
}
