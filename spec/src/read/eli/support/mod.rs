//! The generated module `eli`: Eli's library under its own names, properties and patterns.

mod globals;
mod oil;
mod pdl;
mod ptg;

use indexmap::IndexSet;
use pleach_framework::Span;

use super::host::Host;
use super::value::{Type, Value};
use super::{Files, RustPart};
use crate::Diagnostics;
use crate::model::Code;
use globals::Globals;

const LIBRARY: &str = include_str!("library.rs.in");

/// The null pointers, and the type of each.
const NULLS: [(&str, &str); 5] = [
    ("NoKey", "DefTableKey"),
    ("NoEnv", "Environment"),
    ("NoBinding", "Binding"),
    ("PTGNULL", "PTGNode"),
    ("NULLNODEPTR", "NODEPTR"),
];

/// The same for OIL's types, which are there only where it is used.
const OIL_NULLS: [(&str, &str); 7] = [
    ("OilInvalidType", "tOilType"),
    ("NoOilType", "tOilType"),
    ("OilInvalidOp", "tOilOp"),
    ("NoOilOp", "tOilOp"),
    ("OilInvalidClass", "tOilClass"),
    ("OilEmptyTypeSet", "tOilTypeSet"),
    ("OilEmptyArgSig", "tOilArgSig"),
];

/// The module, while it is being written.
pub(super) struct Support {
    items: Code,
    pub(super) globals: Globals,
    pub(super) oil: oil::Schema,
    /// The Rust types of the terminals of computed subtrees; each is a variant of `Terminal`.
    pub(super) terminal_types: IndexSet<String>,
    /// What the text that no declaration asked for stands for.
    span: Span,
}

impl Support {
    /// Writes all that PDL and PTG declare, and makes it known to `host`.
    pub(super) fn new(
        files: &Files,
        host: &mut Host,
        span: Span,
        diagnostics: &mut Diagnostics,
    ) -> Self {
        let (items, globals, terminal_types) = Default::default();
        let oil = oil::Schema::new(&files.own.oil, diagnostics);
        let mut support = Support { items, globals, oil, terminal_types, span };
        support.declare(&Code::new(LIBRARY, span), host);
        support.declare_modules(&files.library.rust, host, diagnostics);
        let declarations = Vec::from_iter(files.library.pdl.iter().chain(&files.own.pdl));
        let mut table = pdl::Table::new(&declarations, host, diagnostics);
        support.oil.keys().for_each(|key| table.add_key(key));
        support.declare(&table.operations(span), host);
        let mut key_setup = support.oil.loading(|key| table.key_index(key).unwrap_or(0), span);
        key_setup.append(&table.initial_values(host, &support.oil, diagnostics));
        support.globals.key_setup = key_setup;
        support.globals.keys = table.into_keys();
        host.c_code.variables.iter().for_each(|variable| support.globals.declare(variable));
        for variable in &files.started {
            support.globals.declare(variable);
            support.globals.use_variable(&variable.name.text, host, diagnostics);
        }
        let patterns = ptg::functions(&files.own.ptg, &files.library.ptg, host, diagnostics);
        support.declare(&patterns, host);
        support
    }

    /// Adds the Rust of the library's modules. A list of lists waits for the type of its elements.
    fn declare_modules(
        &mut self,
        parts: &[RustPart],
        host: &mut Host,
        diagnostics: &mut Diagnostics,
    ) {
        let mut waiting = Vec::from_iter(parts);
        while !waiting.is_empty() {
            let is_ready = |part: &&RustPart| part.element.iter().all(|it| host.has_type(&it.text));
            let RustPart { text, element } =
                waiting.remove(waiting.iter().position(is_ready).unwrap_or(0));
            let element = element.as_ref().map(|name| host.resolve(name, diagnostics).rust);
            let text = text.replace("{ELEMENT}", &element.unwrap_or_default());
            self.declare(&Code::new(&text, self.span), host);
        }
    }

    /// Adds items that computations may name.
    fn declare(&mut self, items: &Code, host: &mut Host) {
        host.add_support(items.text());
        self.add(items);
    }

    /// Adds items.
    pub(super) fn add(&mut self, items: &Code) {
        self.items.append(items);
    }

    /// The finished module, and the imports that let the user's Rust name its items.
    pub(super) fn finish(self, host: &Host) -> Code {
        let mut code = Code::default();
        let variants: String = (self.terminal_types.iter().enumerate())
            .map(|(index, ty)| format!("    Type{index}({ty}),\n"))
            .collect();
        let imports: String = host.offered.iter().map(|name| format!("    {name},\n")).collect();
        let opening = "/// What Eli's notation takes for granted, under Eli's names.\n\
            #[allow(dead_code, missing_docs, nonstandard_style, private_interfaces, unused, clippy::all)]\n\
            pub mod eli {\n\
            use super::eli;\n\n\
            pub(super) mod host {\n    pub(in super::super) use super::super::*;\n}\n\n";
        code.push(opening, self.span);
        code.append(&self.items);
        code.append(&self.globals.items(self.span));
        let closing = format!(
            "\n#[derive(Clone)]\npub enum Terminal<'t> {{\n    None(&'t ()),\n{variants}}}\n}}\n\n\
             #[allow(unused_imports)]\nuse eli::{{\n{imports}}};\n"
        );
        code.push(&closing, self.span);
        code
    }
}

/// The value of `name` if it is a null pointer or a truth value.
pub(super) fn constant(name: &str, span: Span, host: &Host) -> Option<Value> {
    let find = |table: &[(&str, &'static str)]| table.iter().find(|it| it.0 == name).map(|it| it.1);
    let of_module =
        find(&OIL_NULLS).or(name.strip_prefix("NULL").filter(|ty| ty.ends_with("List")));
    let ty = match name {
        "NULL" => return Some(Value::integer(0, span)),
        "true" | "false" => return Some(Value::new(name, &[], Type::Bool, span)),
        _ => find(&NULLS).or(of_module.filter(|ty| host.offered.iter().any(|it| it == ty)))?,
    };
    Some(Value::new(&format!("eli::{ty}::NULL"), &[], Type::named(ty), span))
}
