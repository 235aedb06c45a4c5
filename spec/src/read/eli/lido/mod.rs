//! LIDO, translated to the attribute language.
//!
//! Much of LIDO means something else in each production (`TERM`, `RHS`, `RuleFct`), so the
//! translation starts from the tree grammar, and gives every production its computations: those of
//! its rule, and those of its symbol and classes that nothing overrides.

mod attributes;
mod bottom_up;
mod c_functions;
mod c_macros;
mod calls;
mod contexts;
mod expressions;
mod globals;
mod iterations;
mod patterns;
mod placement;
mod printf;
mod remote;
mod rules;
mod statements;
mod symbols;
mod trees;

use index_vec::IndexVec;
use indexmap::IndexSet;
use pleach_framework::{Diagnostic, Span};
use rustc_hash::FxHashMap;

pub(super) use rules::Rules;

use super::Files;
use super::gla::Processors;
use super::host::Host;
use super::support::Support;
use super::text::ast::Specification;
use super::value::Value;
use crate::Diagnostics;
use crate::model::{Attribution, Code, Name, StatementKind};
use crate::read::Reader;
use crate::tree::{ProductionId, SymbolId, TreeGrammar};
use attributes::Attributes;
use c_functions::CFunctions;
use contexts::Context;
use globals::GlobalsUse;
use symbols::Symbols;

/// The state of the translation.
struct Translator<'a> {
    tree: &'a TreeGrammar,
    contexts: &'a IndexVec<ProductionId, Context<'a>>,
    /// The production of each rule name.
    by_name: FxHashMap<&'a str, ProductionId>,
    symbols: &'a Symbols<'a>,
    attributes: Attributes,
    host: &'a Host,
    processors: &'a Processors,
    support: &'a mut Support,
    diagnostics: &'a mut Diagnostics,
    output: Attribution,
    /// Where the computation being translated runs.
    place: Place<'a>,
    /// What that computation waits for without using it.
    after: Vec<Code>,
    /// The symbols whose upper computations ask for the position of their context.
    positioned: IndexSet<SymbolId>,
    /// Whether the first computation of each attribute accumulates, and where it stands.
    definitions: FxHashMap<AttributeKey<'a>, (bool, Span)>,
    /// The attributes that the library accumulates. Every computation of one adds to it.
    open_attributes: IndexSet<(SymbolId, String)>,
    /// What the parameters stand for while a macro is applied to values.
    arguments: FxHashMap<String, Value>,
    globals_use: GlobalsUse,
    c_functions: CFunctions,
    computes_trees: bool,
}

/// The symbol or else the rule that has an attribute, and the attribute's name.
type AttributeKey<'a> = (Option<SymbolId>, Option<&'a str>, String);

/// Where a computation runs.
#[derive(Clone, Copy)]
struct Place<'a> {
    /// The symbol of `self`.
    symbol: SymbolId,
    /// The production; an upper computation of a symbol runs in every one above it.
    context: Option<&'a Context<'a>>,
    /// Whether it was written in a `RULE`, rather than for a symbol.
    is_rule: bool,
}

impl Translator<'_> {
    /// Reports an error, and returns what stands in for the faulty expression.
    fn error(&mut self, span: Span, message: impl Into<String>) -> Value {
        self.diagnostics.push(Diagnostic::error(span, message));
        Value::faulty(span)
    }

    /// Places each syntax error as Eli does: at the first token that cannot continue the input.
    fn blame_refused_tokens(&mut self) {
        let span = self.tree.symbols[self.tree.root].span;
        let review = Code::new("cx.review(pf::eli::blame_refused_tokens)", span);
        let effect = statements::statement(StatementKind::Effect(review), span);
        self.add_to_symbol(self.tree.root, vec![effect]);
    }

    fn name_of(&self, symbol: SymbolId) -> &str {
        &self.tree.symbols[symbol].name
    }
}

/// The type that `TERM` gives each terminal.
pub(super) fn terminal_types(specifications: &[Specification]) -> FxHashMap<&str, &Name> {
    let stated = specifications.iter().filter_map(|specification| match specification {
        Specification::Terminals(names, ty) => {
            Some(names.iter().map(move |name| (&*name.text, ty)))
        }
        _ => None,
    });
    stated.flatten().collect()
}

/// Adds the attributes and computations of the `.lido` files to the specification.
pub(super) fn translate(
    reader: &mut Reader,
    files: &Files,
    tree: &TreeGrammar,
    rules: &Rules,
    host: &Host,
    processors: &Processors,
    support: &mut Support,
) {
    let Reader { spec, diagnostics, .. } = reader;
    let (library, own) = (&files.library.lido[..], &files.own.lido[..]);
    let contexts = &contexts::all(tree, rules, diagnostics);
    let symbols = &Symbols::new(tree, own.iter().chain(library), diagnostics);
    let mut translator = Translator {
        tree,
        contexts,
        by_name: contexts.iter_enumerated().map(|(id, context)| (&*context.name, id)).collect(),
        symbols,
        attributes: Attributes::new([library, own], tree, symbols, host, diagnostics),
        host,
        processors,
        support,
        diagnostics,
        output: Attribution::default(),
        place: Place { symbol: tree.root, context: None, is_rule: false },
        after: Vec::new(),
        positioned: IndexSet::new(),
        definitions: FxHashMap::default(),
        open_attributes: IndexSet::new(),
        arguments: FxHashMap::default(),
        globals_use: GlobalsUse::Unused,
        c_functions: CFunctions::default(),
        computes_trees: !spec.mapping.computed_roots.is_empty(),
    };
    translator.place_computations();
    if files.is_whole {
        translator.blame_refused_tokens();
    }
    if translator.computes_trees {
        translator.describe_tree_grammar();
    }
    let Translator { attributes, output, .. } = translator;
    // A specification that includes these files may compute what they only read.
    if files.is_whole {
        attributes.check_computed(tree, diagnostics);
    }
    attributes.declare(tree, spec);
    spec.attribution.attributes.extend(output.attributes);
    spec.attribution.chains.extend(output.chains);
    spec.attribution.blocks.extend(output.blocks);
}
