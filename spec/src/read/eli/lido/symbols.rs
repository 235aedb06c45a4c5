//! `SYMBOL`, `CLASS` and `INHERITS`: what each symbol of the tree has, its own or inherited.
//!
//! Inheritance is resolved here rather than through the model's roles, because LIDO gives an
//! inherited attribute its type and direction in each heir separately.

use indexmap::{IndexMap, IndexSet};
use pleach_framework::Diagnostic;

use crate::model::Name;
use crate::read::eli::modules;
use crate::read::eli::text::ast::{AttributeSpec, Computation, Specification, Symbol};
use crate::tree::{SymbolId, TreeGrammar};
use crate::{Diagnostics, suggest};

const ROOT_CLASS: &str = "ROOTCLASS";

/// A tree symbol or a class.
#[derive(Default)]
struct Entry<'a> {
    specifications: Vec<&'a Symbol>,
    /// Where it is first specified.
    name: Option<&'a Name>,
    /// Itself, then all that it inherits, the nearest first.
    lineage: IndexSet<usize>,
    /// The tree symbols that it is, or that inherit it.
    heirs: Vec<SymbolId>,
}

/// All symbols. Those of the tree come first, each at the index of its id.
pub(super) struct Symbols<'a> {
    entries: IndexMap<&'a str, Entry<'a>>,
    in_tree: usize,
}

/// A computation, and the symbol or class that it was written for.
#[derive(Clone, Copy)]
pub(super) struct Inherited<'a> {
    pub(super) computation: &'a Computation,
    pub(super) origin: usize,
}

impl<'a> Symbols<'a> {
    pub(super) fn new(
        tree: &'a TreeGrammar,
        specifications: impl Iterator<Item = &'a Specification>,
        diagnostics: &mut Diagnostics,
    ) -> Self {
        let names = tree.symbols.iter().map(|symbol| symbol.name.as_str()).chain([ROOT_CLASS]);
        let entries = names.map(|name| (name, Entry::default())).collect();
        let mut symbols = Symbols { entries, in_tree: tree.symbols.len() };
        for specification in specifications {
            let Specification::Symbol(symbol) = specification else { continue };
            for name in &symbol.names {
                let entry = symbols.entries.entry(&name.text).or_default();
                entry.specifications.push(symbol);
                entry.name.get_or_insert(name);
            }
        }
        symbols.inherit(tree.root, diagnostics);
        symbols.check_kinds(diagnostics);
        symbols
    }

    fn inherit(&mut self, root: SymbolId, diagnostics: &mut Diagnostics) {
        let direct = |entry: &Entry<'a>| {
            let named = entry.specifications.iter().flat_map(|symbol| &symbol.inherits);
            Vec::from_iter(named.filter_map(|name| Some((self.class(name, diagnostics)?, name))))
        };
        let parents: Vec<_> = self.entries.values().map(direct).collect();
        for index in 0..parents.len() {
            let mut lineage = IndexSet::from([index]);
            lineage.extend((index == root.index()).then_some(self.in_tree));
            let mut next = 0;
            while let Some(&heir) = lineage.get_index(next) {
                next += 1;
                for &(parent, name) in &parents[heir] {
                    if parent == index {
                        let message = format!("`{name}` inherits from itself");
                        diagnostics.push(Diagnostic::error(name.span, message));
                    }
                    lineage.insert(parent);
                }
            }
            for &ancestor in lineage.iter().filter(|_| index < self.in_tree) {
                self.entries[ancestor].heirs.push(SymbolId::new(index));
            }
            self.entries[index].lineage = lineage;
        }
    }

    fn class(&self, name: &Name, diagnostics: &mut Diagnostics) -> Option<usize> {
        let index = self.find(name, diagnostics)?;
        if index < self.in_tree {
            let message = format!("`{name}` is a symbol of the tree, so it cannot be inherited");
            let advice = "move the computations to a `CLASS SYMBOL`, and let both inherit that";
            diagnostics.push(Diagnostic::error(name.span, message).help(advice));
            return None;
        }
        Some(index)
    }

    fn find(&self, name: &Name, diagnostics: &mut Diagnostics) -> Option<usize> {
        let index = self.entries.get_index_of(name.text.as_str());
        if index.is_none() {
            let module =
                || Some(format!("list `{}` in the `.specs`", modules::providing(&name.text)?));
            let advice = suggest(&name.text, self.entries.keys().copied()).or_else(module);
            let error =
                Diagnostic::error(name.span, format!("there is no nonterminal or class `{name}`"));
            diagnostics.push(error.maybe_help(advice));
        }
        index
    }

    fn check_kinds(&self, diagnostics: &mut Diagnostics) {
        let tree_names = || self.entries.keys().take(self.in_tree).copied();
        for (index, entry) in self.entries.values().enumerate() {
            let Some(name) = entry.name else { continue };
            let says = |is_class| entry.specifications.iter().any(|s| s.is_class == Some(is_class));
            let computes =
                entry.specifications.iter().any(|s| s.computations.len() + s.inherits.len() > 0);
            let absent = format!("no production has `{name}`");
            let fault = if index < self.in_tree {
                let message = format!("`{name}` is said to be a class, but a production has it");
                says(true).then(|| Diagnostic::error(name.span, message))
            } else if says(false) {
                Some(
                    Diagnostic::error(name.span, absent)
                        .maybe_help(suggest(&name.text, tree_names())),
                )
            } else {
                (computes && !says(true) && entry.heirs.is_empty()).then(|| {
                    Diagnostic::warning(name.span, format!("{absent}, and no symbol inherits it"))
                        .maybe_help(suggest(&name.text, tree_names()))
                })
            };
            fault.into_iter().for_each(|fault| diagnostics.push(fault));
        }
    }

    /// The tree symbols that `name` stands for.
    pub(super) fn heirs(&self, name: &Name, diagnostics: &mut Diagnostics) -> &[SymbolId] {
        self.find(name, diagnostics).map_or(&[], |index| &self.entries[index].heirs)
    }

    fn lineage(&self, symbol: SymbolId) -> impl Iterator<Item = (usize, &'a Symbol)> {
        self.entries[symbol.index()].lineage.iter().flat_map(|&origin| {
            self.entries[origin].specifications.iter().map(move |&symbol| (origin, symbol))
        })
    }

    /// The attribute specifications that apply to `symbol`, the nearest first, with their origins.
    pub(super) fn attributes(
        &self,
        symbol: SymbolId,
    ) -> impl Iterator<Item = (usize, &'a AttributeSpec)> {
        self.lineage(symbol)
            .flat_map(|(origin, symbol)| symbol.attributes.iter().map(move |a| (origin, a)))
    }

    /// The computations of `symbol` and of all that it inherits, the nearest first.
    pub(super) fn computations(&self, symbol: SymbolId) -> impl Iterator<Item = Inherited<'a>> {
        self.lineage(symbol).flat_map(|(origin, symbol)| {
            symbol.computations.iter().map(move |computation| Inherited { computation, origin })
        })
    }

    /// Whether the computations of `heir` override those of `ancestor`.
    pub(super) fn overrides(&self, heir: usize, ancestor: usize) -> bool {
        heir != ancestor && self.entries[heir].lineage.contains(&ancestor)
    }
}
