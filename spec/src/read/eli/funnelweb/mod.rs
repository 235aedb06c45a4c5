//! FunnelWeb: a document whose macros put the files of a specification together.
//!
//! Each file is made as a [`Code`], which knows where every piece of it is written, so that
//! messages point into the document. Nothing is written to disk.

mod parse;
mod scan;

use indexmap::IndexMap;
use indexmap::map::Entry;
use pleach_framework::{Diagnostic, Span};
use rustc_hash::FxHashSet;

use crate::model::{Code, Name};
use crate::read::Reader;
use crate::{Diagnostics, suggest};
use parse::{Definition, Element, Kind};

/// How deep macros may call each other.
const MAX_DEPTH: usize = 200;
/// How much text the macros may yield. Each piece and each call counts for [`STEP`] bytes more.
const MAX_WORK: usize = 64 << 20;
const STEP: usize = 64;

/// A document, and the files that it holds.
pub(super) struct Web {
    /// The document itself, and its includes.
    pub(super) sources: Vec<Span>,
    pub(super) files: IndexMap<String, Extracted>,
}

/// A file that a document holds.
pub(super) struct Extracted {
    pub(super) name: Name,
    pub(super) text: Code,
    /// Whether it is part of the specification without being listed.
    pub(super) is_product: bool,
}

/// Reads the loaded `file`. After a fault it holds no files, which would only add to the messages.
pub(super) fn read(reader: &mut Reader, file: Span) -> Web {
    let errors = reader.diagnostics.error_count();
    let scanned = scan::scan(reader, file);
    let diagnostics = &mut *reader.diagnostics;
    let mut web = Web { sources: scanned.files, files: IndexMap::new() };
    if diagnostics.error_count() > errors {
        return web;
    }
    let macros = Macros::new(parse::definitions(&scanned.tokens, diagnostics), diagnostics);
    if diagnostics.error_count() == errors {
        macros.check(diagnostics);
    }
    if diagnostics.error_count() == errors {
        web.files = macros.extract().map_err(|fault| diagnostics.push(*fault)).unwrap_or_default();
    }
    web
}

/// The definitions by name, with the parts of each additive one joined.
struct Macros(IndexMap<String, Definition>);

impl Macros {
    fn new(definitions: Vec<Definition>, diagnostics: &mut Diagnostics) -> Self {
        let mut all: IndexMap<String, Definition> = IndexMap::new();
        for definition in definitions {
            match all.entry(definition.name.text.clone()) {
                Entry::Vacant(entry) => drop(entry.insert(definition)),
                Entry::Occupied(first) if first.get().is_additive && definition.is_additive => {
                    first.into_mut().body.extend(definition.body);
                }
                Entry::Occupied(first) => diagnostics.push(
                    Diagnostic::error(
                        definition.name.span,
                        format!("`{}` is defined twice", first.key()),
                    )
                    .label(first.get().name.span, "first here")
                    .help("each part of a macro that has several is written with `+=`"),
                ),
            }
        }
        Macros(all)
    }

    /// Reports the calls and parameters that fit no definition, or else the unused macros.
    fn check(&self, diagnostics: &mut Diagnostics) {
        let errors = diagnostics.error_count();
        let mut called = FxHashSet::default();
        for definition in self.0.values() {
            let mut open = Vec::from_iter(&definition.body);
            while let Some(element) = open.pop() {
                match element {
                    Element::Parameter(number, span) if *number > definition.parameters => {
                        let message = format!("`{}` has no parameter {number}", definition.name);
                        diagnostics.push(Diagnostic::error(*span, message));
                    }
                    Element::Call(name, arguments) => {
                        self.check_call(name, arguments.len(), diagnostics);
                        called.insert(&name.text);
                        open.extend(arguments.iter().flatten());
                    }
                    _ => {}
                }
            }
        }
        if diagnostics.error_count() > errors {
            return;
        }
        for Definition { name, kind, may_be_unused, .. } in self.0.values() {
            if *kind == Kind::Macro && !may_be_unused && !called.contains(&name.text) {
                let warning = Diagnostic::warning(name.span, format!("nothing calls `{name}`"));
                diagnostics.push(warning.help("if that is meant, write `@Z` after its name"));
            }
        }
    }

    fn check_call(&self, name: &Name, count: usize, diagnostics: &mut Diagnostics) {
        match self.0.get(&name.text) {
            None => diagnostics.push(
                Diagnostic::error(name.span, format!("there is no macro `{name}`"))
                    .maybe_help(suggest(&name.text, self.0.keys().map(String::as_str))),
            ),
            Some(called) if called.parameters != count => diagnostics.push(
                super::wording::wrong_count(&name.text, called.parameters, count, name.span)
                    .label(called.name.span, "it is defined here"),
            ),
            Some(_) => {}
        }
    }

    fn extract(&self) -> Result<IndexMap<String, Extracted>, Box<Diagnostic>> {
        let mut expansion = Expansion { macros: self, active: Vec::new(), depth: 0, work: 0 };
        let mut files = IndexMap::new();
        for file in self.0.values().filter(|definition| definition.kind != Kind::Macro) {
            let name = Name::new(file.name.text.trim(), file.name.span);
            let mut text = Code::new("", Span::at(name.span.end));
            expansion.expand(&file.body, &[], &mut text)?;
            let is_product = file.kind == Kind::Product;
            files.insert(name.text.clone(), Extracted { name, text, is_product });
        }
        Ok(files)
    }
}

struct Expansion<'a> {
    macros: &'a Macros,
    /// The macros whose bodies are being expanded.
    active: Vec<&'a str>,
    /// How many calls are open, in bodies or in arguments.
    depth: usize,
    work: usize,
}

impl<'a> Expansion<'a> {
    fn expand(
        &mut self,
        body: &'a [Element],
        arguments: &[Code],
        output: &mut Code,
    ) -> Result<(), Box<Diagnostic>> {
        for element in body {
            match element {
                Element::Text(text, span) => {
                    self.spend(text.len() + STEP, *span)?;
                    output.push(text, *span);
                }
                Element::Parameter(number, span) => {
                    let argument = &arguments[number - 1];
                    let steps = argument.pieces().count() + 1;
                    self.spend(argument.text().len() + steps * STEP, *span)?;
                    output.append(argument);
                }
                Element::Call(name, written) => self.call(name, written, arguments, output)?,
            }
        }
        Ok(())
    }

    fn call(
        &mut self,
        name: &'a Name,
        written: &'a [Vec<Element>],
        outer_arguments: &[Code],
        output: &mut Code,
    ) -> Result<(), Box<Diagnostic>> {
        if self.active.contains(&&*name.text) {
            return Err(Diagnostic::error(name.span, format!("`{name}` calls itself")).into());
        }
        if self.depth == MAX_DEPTH {
            let message = format!("macros call each other more than {MAX_DEPTH} levels deep");
            return Err(Diagnostic::error(name.span, message).into());
        }
        self.spend(STEP, name.span)?;
        self.depth += 1;
        let mut arguments = vec![Code::default(); written.len()];
        for (argument, elements) in arguments.iter_mut().zip(written) {
            self.expand(elements, outer_arguments, argument)?;
        }
        self.active.push(&name.text);
        self.expand(&self.macros.0[&name.text].body, &arguments, output)?;
        self.active.pop();
        self.depth -= 1;
        Ok(())
    }

    fn spend(&mut self, work: usize, at: Span) -> Result<(), Box<Diagnostic>> {
        self.work += work;
        if self.work > MAX_WORK {
            return Err(Diagnostic::error(at, "the macros expand to too much text").into());
        }
        Ok(())
    }
}
