//! The generated module `eli`: Eli's library under its own names, properties and patterns.

mod globals;
mod pdl;
mod ptg;

use indexmap::IndexSet;
use pleach_framework::Span;

use super::Files;
use super::host::Host;
use super::value::{Type, Value};
use crate::model::Code;
use crate::read::Reader;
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

/// The module, while it is being written.
pub(super) struct Support {
    items: Code,
    pub(super) globals: Globals,
    /// The Rust types of the terminals of computed subtrees; each is a variant of `Terminal`.
    pub(super) terminal_types: IndexSet<String>,
    /// What the text that no declaration asked for stands for.
    span: Span,
}

impl Support {
    /// Writes all that PDL and PTG declare, and makes it known to `host`.
    pub(super) fn new(reader: &mut Reader, files: &Files, host: &mut Host, span: Span) -> Self {
        let (globals, terminal_types) = Default::default();
        let mut support = Support { items: Code::default(), globals, terminal_types, span };
        support.declare(&Code::new(LIBRARY, span), host);
        let declarations = Vec::from_iter(files.library.pdl.iter().chain(&files.own.pdl));
        let table = pdl::Table::new(&declarations, host, reader.diagnostics);
        support.declare(&table.operations(span), host);
        support.globals.key_setup = table.initial_values(host, reader.diagnostics);
        support.globals.keys = table.into_keys();
        files.library.variables.iter().for_each(|variable| support.globals.declare(variable));
        let patterns = ptg::functions(&files.own.ptg, &files.library.ptg, host, reader.diagnostics);
        support.declare(&patterns, host);
        support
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

/// The value of `name` if it is one of the constants that are always there.
pub(super) fn constant(name: &str, span: Span) -> Option<Value> {
    let (_, ty) = match name {
        "NULL" => return Some(Value::integer(0, span)),
        "true" | "false" => return Some(Value::new(name, &[], Type::Bool, span)),
        _ => NULLS.iter().find(|(null, _)| *null == name)?,
    };
    Some(Value::new(&format!("eli::{ty}::NULL"), &[], Type::named(ty), span))
}
