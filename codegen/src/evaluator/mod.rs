//! The evaluator: visit functions, nodes for evaluation on demand, references, and the host's API.

mod body;
mod children;
mod constructors;
mod files;
mod frames;
mod getters;
mod keeping;
mod names;
mod nodes;
mod references;
mod saved;
mod uniform;
mod visits;

use askama::Template;
use indexmap::{IndexMap, IndexSet};
use pleach_spec::Language;
use pleach_spec::attribute::interface::Interface;
use pleach_spec::attribute::{AttributeGrammar, AttributeId, Type};
use pleach_spec::plan::visits::Evaluation;
use pleach_spec::tree::{ProductionId, SymbolId};
use rustc_hash::FxHashSet;

use crate::Layout;
use crate::writer::{GeneratedFile, Writer};
use keeping::Keepings;
use names::Names;

/// What rewriting the user's expressions into one mould leaves behind, or the grammar dictates.
const ALLOWED_LINTS: &str = "\
#![allow(unused_parens, unused_braces, unused_variables, unused_mut, unreachable_code)]
#![allow(clippy::deref_addrof, clippy::borrow_deref_ref, clippy::explicit_auto_deref)]
#![allow(clippy::needless_borrow, clippy::double_parens, clippy::let_and_return)]
#![allow(clippy::let_unit_value, clippy::unit_arg, clippy::unused_unit, clippy::clone_on_copy)]
#![allow(clippy::useless_conversion, clippy::useless_vec, clippy::redundant_closure_call)]
#![allow(clippy::too_many_arguments, clippy::type_complexity, clippy::match_single_binding)]
#![allow(clippy::blocks_in_conditions, clippy::wrong_self_convention, clippy::no_effect)]
#![allow(clippy::only_used_in_recursion, clippy::uninlined_format_args, clippy::redundant_closure)]
#![allow(clippy::enum_variant_names, clippy::large_enum_variant, clippy::redundant_field_names)]";

/// The state of one run, which learns what the evaluator must hold while its methods are written.
struct Generator<'a> {
    evaluation: &'a Evaluation,
    grammar: &'a AttributeGrammar,
    layout: &'a Layout<'a>,
    names: &'a Names,
    /// The symbols whose nodes may nest in each other.
    recursive: &'a FxHashSet<SymbolId>,
    keepings: &'a Keepings,
    /// What crosses between files, in a translator of many.
    interface: Option<&'a Interface>,
    out: Writer,
    /// The types whose values need dropping, by [`Type::key`].
    stores: IndexMap<String, Type>,
    constructors: IndexSet<ProductionId>,
}

#[derive(Template)]
#[template(path = "evaluator_api.rs.jinja", escape = "none")]
struct Api<'a> {
    evaluator: &'a str,
    root: String,
    references: Vec<&'a str>,
    publics: Vec<Public<'a>>,
    keeps_output: bool,
    /// The part for programs of many files, if there is one.
    files: Option<String>,
    keeps_comments: bool,
}

/// A symbol with public attributes.
struct Public<'a> {
    method: String,
    directory: String,
    reference: &'a str,
    syntax: String,
    is_root: bool,
}

pub(crate) fn generate(
    spec: &Language,
    evaluation: &Evaluation,
    interface: Option<&Interface>,
    layout: &Layout,
) -> Vec<GeneratedFile> {
    let names = Names::new(evaluation, layout);
    let recursive = visits::recursive_symbols(&evaluation.grammar);
    let keepings = Keepings::new(evaluation, &recursive);
    let mut generator = Generator {
        evaluation,
        grammar: &evaluation.grammar,
        layout,
        names: &names,
        recursive: &recursive,
        keepings: &keepings,
        interface,
        out: Writer::default(),
        stores: IndexMap::new(),
        constructors: IndexSet::new(),
    };
    generator.out.lines(ALLOWED_LINTS).blank().line("use super::*;").blank();
    generator.visit_functions();
    generator.saved_states();
    generator.linked_nodes();
    generator.references();
    generator.files();
    generator.constructors();
    generator.evaluator();
    generator.aliases();
    generator.api(spec);
    vec![generator.out.finish("evaluator.rs")]
}

impl<'a> Generator<'a> {
    /// The symbols that a tree can hold.
    fn symbols(&self) -> impl Iterator<Item = SymbolId> + use<'a> {
        let symbols = self.grammar.symbols.iter_enumerated();
        symbols.filter(|(_, symbol)| !symbol.productions.is_empty()).map(|(id, _)| id)
    }

    fn is_linked(&self, symbol: SymbolId) -> bool {
        self.evaluation.on_demand.is_linked(symbol)
    }

    /// Whether `production` is that of a shore, which makes a linked node and visits that.
    fn is_shore(&self, production: ProductionId) -> bool {
        self.evaluation.on_demand.is_shore(self.grammar.rules[production].symbol)
    }

    /// The type of the symbol's nodes in the tree. The top has none, and borrows the root's.
    fn syntax_type(&self, symbol: SymbolId) -> String {
        match self.evaluation.on_demand.symbol_origin(symbol) {
            top if top == self.grammar.top => self.layout.symbol_type(self.layout.tree.root),
            origin => self.layout.symbol_type(origin),
        }
    }

    /// The production of the tree that `production` stands for. The top's and a shore's have none.
    fn tree_production(&self, production: ProductionId) -> Option<ProductionId> {
        let is_top = self.grammar.rules[production].symbol == self.grammar.top;
        let origin = self.evaluation.on_demand.production_origin(production);
        (!is_top && !self.is_shore(production)).then_some(origin)
    }

    fn fields_type(&self, production: ProductionId) -> String {
        match self.tree_production(production) {
            Some(production) => self.layout.production_type(production),
            None => self.syntax_type(self.grammar.rules[production].symbol),
        }
    }

    fn variant(&self, production: ProductionId) -> Option<String> {
        self.layout.variant(self.tree_production(production)?)
    }

    /// The name of the references to `symbol`.
    fn reference_name(&self, symbol: SymbolId) -> &'a str {
        let mut references = self.grammar.references.values();
        let own =
            references.find(|r| !r.is_role && r.players.iter().any(|player| player.0 == symbol));
        own.map_or("", |reference| &reference.name)
    }

    /// The function that keeps a value of `ty` as long as the tree.
    fn keeper(&mut self, evaluator: &str, ty: &Type) -> String {
        if ty.is_copy {
            return "cx.alloc".to_owned();
        }
        if ty.looks_when_dropped() {
            return "&*cx.bump().alloc".to_owned();
        }
        let entry = self.stores.entry(ty.key());
        let index = entry.index();
        entry.or_insert_with(|| ty.clone());
        format!("{evaluator}.store{index}.keep")
    }

    /// Whether the records that references to `symbol` point to can be dropped with the tree.
    fn drops_records(&self, symbol: SymbolId) -> bool {
        !self.recorded(symbol).any(|id| self.grammar.attributes[id].ty.looks_when_dropped())
    }

    fn open_impl(&mut self, name: &str) {
        self.out.blank().open(format!("impl<'t> {name}<'t> {{"));
    }

    /// The attributes with parameters, whose instances the evaluator keeps in tables.
    fn tabled(&self) -> Vec<AttributeId> {
        let attributes = self.grammar.symbols.iter().flat_map(|symbol| &symbol.attributes).copied();
        attributes.filter(|&id| self.grammar.attributes[id].parameters.is_some()).collect()
    }

    fn evaluator(&mut self) {
        let names = self.names;
        let mut defaulted = Vec::new();
        self.out.blank().line("/// What one evaluation holds.");
        self.out.open(format!("struct {}<'t> {{", names.evaluator));
        self.out.line("cx: &'t pf::Context<'t>,").line("stack: &'t pf::stack::Stack,");
        let shared = if self.allows_import_cycles() { "&'t " } else { "" };
        self.out.line("arenas: &'t tree::Arenas<'t>,");
        self.out.line(format!("demand: {shared}pf::evaluate::Demand<'t>,"));
        if self.interface.is_some() {
            defaulted.push("files".to_owned());
            self.out.line("files: FileNodes<'t>,");
        }
        for (index, ty) in self.stores.values().enumerate() {
            defaulted.push(format!("store{index}"));
            self.out.text(format!("store{index}: pf::evaluate::Store<")).code(&ty.code).line(">,");
        }
        let top = self.grammar.top;
        let top_node = &names.symbols[top].node;
        if self.is_linked(top) {
            defaulted.push("top".to_owned());
            self.out.line(format!("top: core::cell::OnceCell<&'t {top_node}<'t>>,"));
        }
        for (number, ty) in self.uniform_values() {
            defaulted.push(format!("uniform{number}"));
            self.out.text(format!("uniform{number}: core::cell::Cell<Option<&'t "));
            self.out.code(&ty.code).line(">>,");
        }
        for id in self.tabled() {
            let attribute = &self.grammar.attributes[id];
            defaulted.push(names.table(self.grammar, id));
            self.out.text(format!("{}: pf::evaluate::Table<'t, (", names.table(self.grammar, id)));
            for (_, ty) in attribute.parameters.iter().flatten() {
                self.out.code(&ty.code).text(", ");
            }
            self.out.text("), ").code(&attribute.ty.code).line(">,");
        }
        for symbol in self.symbols() {
            let reference = self.reference_name(symbol);
            if self.grammar.symbols[symbol].is_public {
                defaulted.push(names.directory(symbol));
                self.out.line(format!(
                    "{}: pf::evaluate::Directory<{reference}<'t>>,",
                    names.directory(symbol)
                ));
            }
            if !reference.is_empty() && !self.is_linked(symbol) && self.drops_records(symbol) {
                defaulted.push(names.records(symbol));
                self.out.line(format!(
                    "{}: pf::evaluate::Store<{}<'t>>,",
                    names.records(symbol),
                    names.symbols[symbol].node
                ));
            }
        }
        self.out.close("}").blank().open(format!("impl<'t> {}<'t> {{", names.evaluator));
        self.out.open("fn new(cx: &'t pf::Context<'t>, arenas: &'t tree::Arenas<'t>) -> Self {");
        if self.allows_import_cycles() {
            self.out.line("let (stack, demand) = files::shared_demand(cx);");
        } else {
            self.out.line("let stack = &*cx.bump().alloc(pf::stack::Stack::default());");
            self.out.line("let demand = pf::evaluate::Demand::new(cx, stack);");
        }
        self.out.open("Self {").line("cx,").line("stack,").line("arenas,").line("demand,");
        for field in defaulted {
            self.out.line(format!("{field}: Default::default(),"));
        }
        self.out.close("}").close("}").blank();
        let root = format!("root: &'t {}", self.syntax_type(top));
        if self.is_linked(top) {
            let made = format!("self.cx.bump().alloc({top_node}::new(self, root))");
            self.out.open(format!("fn top_node(&'t self, {root}) -> &'t {top_node}<'t> {{"));
            self.out.line(format!("self.top.get_or_init(|| {made})")).close("}").blank();
        }
        let start = if self.is_linked(top) { "self.top_node(root)" } else { "root" };
        self.out.open(format!("fn evaluate(&'t self, {root}) {{"));
        self.out.line(format!("self.{}({start});", names.visit(top, 0))).close("}").close("}");
    }

    fn aliases(&mut self) {
        self.out
            .blank()
            .line("/// The tree's types, each with a lifetime whether it borrows or not.");
        self.out
            .line("#[allow(non_camel_case_types, missing_docs, clippy::upper_case_acronyms)]")
            .open("pub mod nodes {");
        for symbol in self.layout.tree.symbols.indices().filter(|&it| !self.layout.is_token(it)) {
            let alias = &self.grammar.symbols[symbol].alias;
            self.out.line(format!(
                "pub type {alias}<'t> = super::{};",
                self.layout.symbol_type(symbol)
            ));
        }
        self.out.close("}");
    }

    fn api(&mut self, spec: &Language) {
        let (top, root) = (self.grammar.top, self.layout.tree.root);
        let is_public = |symbol: &SymbolId| self.grammar.symbols[*symbol].is_public;
        let publics = self.symbols().filter(is_public).map(|symbol| {
            let name = &self.names.symbols[symbol].snake;
            let is_taken = ["root", "tree", "context"].contains(&name.as_str());
            Public {
                method: if symbol == top {
                    String::new()
                } else {
                    pleach_spec::attribute::identifier(&format!(
                        "{name}{}",
                        if is_taken { "_" } else { "" }
                    ))
                },
                directory: self.names.directory(symbol),
                reference: self.reference_name(symbol),
                syntax: self.syntax_type(symbol),
                is_root: symbol == if is_public(&root) { root } else { top },
            }
        });
        let api = Api {
            evaluator: &self.names.evaluator,
            root: self.syntax_type(root),
            references: self
                .grammar
                .references
                .values()
                .map(|reference| reference.name.as_str())
                .collect(),
            publics: publics.collect(),
            keeps_output: spec.attribution.output_despite_errors,
            files: self.interface.map(|interface| files::api(spec, interface)),
            keeps_comments: spec.additions().surroundings.keeps_comments(),
        };
        let text = api.to_string();
        self.out.blank().lines(text);
    }
}
