//! Finds the interface of a file: the attributes that another file may read.
//!
//! An import leads to a `&SourceFile`. If something reads `members` through such a reference, that
//! attribute crosses. Its type mentions `&Definition`, so those references cross too, and with them
//! each attribute that is read through one, such as `ty`; and so on, until nothing is added.
//!
//! ```text
//! read through          crosses                  its type adds
//! &SourceFile           members: Env<&Def>       &Def
//! &Def                  ty: Type                 nothing
//!                       kind: Kind               the helper type `Kind`
//! ```
//!
//! `Def.offset` stays at home if it is only ever read as `self.offset` or `Child.offset`. Types are
//! all that the search goes by, so `offset` would cross once any `&Def` is asked for it, even one
//! that never leads out of its file.

mod shapes;

use indexmap::{IndexMap, IndexSet};
use pleach_framework::Diagnostic;

pub use shapes::{Field, HelperType, Variant, is_constant_text};
use shapes::{Needs, Shapes};

use super::plain::{AttributeGrammar, AttributeId, Getter, OwnerId, Reference};
use crate::model::Code;
use crate::tree::SymbolId;

/// A type that only the module `files` gives to attributes, and two more attributes of that module.
const CROSSING_TYPE: &str = "pf::files::plumbing::Crossing";
const EXPORTED_ROOT: &str = "exported_root";
const ALLOWS_CYCLES: &str = "allows_import_cycles";
/// These say how a file is found, and are no concern of its importers.
const NEVER_CROSSING: &[&str] = &["prelude", "locator"];

/// What crosses between the files of a program.
#[derive(Debug)]
#[non_exhaustive]
pub struct Interface {
    /// The role of a file's root.
    pub file: OwnerId,
    /// Whether files may import each other.
    pub allows_cycles: bool,
    /// The references that cross.
    pub references: IndexSet<OwnerId>,
    /// The symbols whose nodes cross, each with the attributes that go with them.
    pub symbols: IndexMap<SymbolId, IndexSet<AttributeId>>,
    /// The types of the helper Rust that cross.
    pub types: Vec<HelperType>,
    /// The attributes that would have to cross, and cannot.
    pub faults: Vec<Diagnostic>,
}

impl Interface {
    /// That of `grammar`, if its specification uses the module `files`.
    pub fn of(grammar: &AttributeGrammar, helpers: &[Code]) -> Option<Self> {
        let live = || {
            grammar.symbols.iter().flat_map(|it| &it.attributes).map(|&id| &grammar.attributes[id])
        };
        live().find(|it| it.ty.code.text().starts_with(CROSSING_TYPE))?;
        let find = |name| live().find(|it| it.name == name);
        let (file, _) = find(EXPORTED_ROOT)?.ty.refers_to?;
        let interface = Interface {
            file,
            allows_cycles: find(ALLOWS_CYCLES).is_some(),
            references: IndexSet::from([file]),
            symbols: IndexMap::new(),
            types: Vec::new(),
            faults: Vec::new(),
        };
        let mut search = Search {
            grammar,
            shapes: Shapes::new(grammar, helpers),
            interface,
            types: IndexSet::new(),
        };
        let mut next = 0;
        while let Some(&owner) = search.interface.references.get_index(next) {
            next += 1;
            search.follow(&grammar.references[&owner]);
        }
        let Search { mut interface, shapes, types, .. } = search;
        interface.types = types.iter().filter_map(|name| shapes.describe(name)).collect();
        Some(interface)
    }
}

struct Search<'a> {
    grammar: &'a AttributeGrammar,
    shapes: Shapes<'a>,
    interface: Interface,
    types: IndexSet<String>,
}

impl Search<'_> {
    /// Adds what is read through `reference`, which may lead into another file.
    fn follow(&mut self, reference: &Reference) {
        for &(symbol, _) in &reference.players {
            self.interface.symbols.entry(symbol).or_default();
        }
        for getter in reference.getters.iter().filter(|getter| may_cross(getter)) {
            match self.needs(getter) {
                Ok(needs) => self.add(getter, needs, reference),
                // Only host code may be reading it, and that is given no node of another file.
                Err(_) if getter.is_public => {}
                Err(reason) => self.refuse(reference, getter, &reason),
            }
        }
        // A reference converts to one to any role that all its nodes play. Few are ever converted,
        // so what cannot cross from there is a fault only once it is read.
        for wider in self.grammar.references.values().filter(|wider| wider.is_role) {
            if reference.players.iter().all(|player| wider.players.contains(player)) {
                for getter in wider.getters.iter().filter(|getter| may_cross(getter)) {
                    if let Ok(needs) = self.needs(getter) {
                        self.add(getter, needs, reference);
                    }
                }
            }
        }
    }

    fn needs(&self, getter: &Getter) -> Result<Needs, String> {
        let mut attributes = getter.attributes.iter().map(|&id| &self.grammar.attributes[id]);
        if attributes.any(|attribute| attribute.parameters.is_some()) {
            return Err("it has parameters".to_owned());
        }
        self.shapes.needs(getter.ty.code.text())
    }

    /// Lets the attributes of `getter` cross at the nodes that `reference` can lead to.
    fn add(&mut self, getter: &Getter, needs: Needs, reference: &Reference) {
        for &id in &getter.attributes {
            let symbol = self.grammar.attributes[id].symbol;
            if reference.players.iter().any(|&(player, _)| player == symbol) {
                self.interface.symbols[&symbol].insert(id);
                self.interface.references.extend(&needs.references);
                self.types.extend(needs.types.iter().cloned());
            }
        }
    }

    fn refuse(&mut self, reference: &Reference, getter: &Getter, reason: &str) {
        let Some(&id) = getter.attributes.first() else { return };
        let (span, owner) = (self.grammar.attributes[id].span, &reference.owner);
        if self.interface.faults.iter().all(|fault| fault.span != span) {
            let message = format!("`{owner}.{}` cannot be read from another file", getter.name);
            let note = format!("it is read through a `&{owner}`, which may lead into another file");
            let help =
                "read an attribute that holds plain data, symbols, types or references instead";
            let fault = Diagnostic::error(span, message).caption(reason).note(note).help(help);
            self.interface.faults.push(fault);
        }
    }
}

/// A name with a blank is one that a pass made up, for use within the file.
fn may_cross(getter: &Getter) -> bool {
    !getter.name.contains(' ') && !NEVER_CROSSING.contains(&getter.name.as_str())
}
