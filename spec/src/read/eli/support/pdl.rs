//! PDL: a field and some functions for each property, and the keys that are known from the start.

use indexmap::{IndexMap, IndexSet};
use pleach_framework::{Diagnostic, Span};

use crate::model::{Code, Name};
use crate::read::eli::host::{Declared, Host};
use crate::read::eli::text::{self, ast::ExprKind, ast::PdlDeclaration};
use crate::read::eli::value::{Type, Value, fill};
use crate::{Diagnostics, suggest};

/// Each operation's further parameters and result, and its body. `TYPE` is the property's type, and
/// `property` the key's slot for it, if it is not `NoKey`. The first three are always generated.
const OPERATIONS: [(&str, &str, &str); 6] = [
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
    keys: IndexMap<&'a str, Vec<&'a (Name, Code)>>,
}

impl<'a> Table<'a> {
    pub(super) fn new(
        declarations: &[&'a PdlDeclaration],
        host: &Host,
        diagnostics: &mut Diagnostics,
    ) -> Self {
        let mut table = Table { properties: IndexMap::new(), keys: IndexMap::new() };
        for declaration in declarations {
            match declaration {
                PdlDeclaration::Properties { names, ty, operations } => {
                    let declared = host.resolve(ty, diagnostics);
                    for name in names {
                        table.declare(name, &declared, operations, host, diagnostics);
                    }
                }
                PdlDeclaration::Key { name, values } => {
                    table.keys.entry(&name.text).or_default().extend(values);
                }
                PdlDeclaration::Operation(span) => diagnostics.push(
                    Diagnostic::error(*span, "this operation is C code, which Pleach cannot run")
                        .help(
                            "write it for each property as a function in a `.rs` file, \
                         over that property's `Get` and `Reset`",
                        ),
                ),
            }
        }
        table
    }

    fn declare(
        &mut self,
        name: &'a Name,
        declared: &Declared,
        operations: &'a [Name],
        host: &Host,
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
            let function = Name::new(format!("{operation}{name}"), operation.span);
            if OPERATIONS.iter().any(|known| known.0 == operation.text) {
                property.operations.insert(&operation.text);
            } else if !host.is_users(&function.text) {
                let error = host.missing("function", &function, &[]);
                diagnostics
                    .push(error.caption("the library has Get, Set, Reset, Is, Unique and Has"));
            }
        }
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
    pub(super) fn initial_values(&self, host: &Host, diagnostics: &mut Diagnostics) -> Code {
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
                let value = self.initial_value(text, host, diagnostics);
                let value = value.convert(&property.declared.ty, diagnostics);
                let reset = format!("    self::Reset{name}(keys[{index}], @);\n");
                resets.append(&fill(&reset, name.span, &[&value.code]));
            }
        }
        resets
    }

    /// A C constant means what it does in LIDO; any other text is Rust.
    fn initial_value(&self, text: &Code, host: &Host, diagnostics: &mut Diagnostics) -> Value {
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
        known.or(named).or(super::constant(name, span)).unwrap_or_else(|| {
            let keys = Vec::from_iter(self.keys.keys().copied());
            diagnostics.push(host.missing("key or constant", &symbol.name, &keys));
            Value::faulty(span)
        })
    }

    pub(super) fn into_keys(self) -> IndexSet<String> {
        self.keys.into_keys().map(str::to_owned).collect()
    }
}
