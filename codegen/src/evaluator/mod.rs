//! The evaluator: visit functions, nodes for evaluation on demand, references, and the host's API.

mod body;
mod children;
mod constructors;
mod files;
mod frames;
mod names;
mod nodes;
mod references;
mod saved;
mod visits;

use askama::Template;
use indexmap::{IndexMap, IndexSet};
use pleach_spec::Language;
use pleach_spec::attribute::interface::Interface;
use pleach_spec::attribute::{AttributeGrammar, AttributeId, Type};
use pleach_spec::plan::visits::Evaluation;
use pleach_spec::tree::{ProductionId, SymbolId};

use crate::Layout;
use crate::writer::{GeneratedFile, Writer};
use names::Names;

/// What rewriting the user's expressions into one mould leaves behind, or the grammar dictates.
const ALLOWED_LINTS: &str = "\
#[allow(unused_parens, unused_braces, unused_variables, unused_mut, unreachable_code)]
#[allow(clippy::deref_addrof, clippy::borrow_deref_ref, clippy::explicit_auto_deref, clippy::needless_borrow)]
#[allow(clippy::double_parens, clippy::let_and_return, clippy::let_unit_value, clippy::unit_arg, clippy::unused_unit)]
#[allow(clippy::clone_on_copy, clippy::useless_conversion, clippy::useless_vec, clippy::redundant_closure_call)]
#[allow(clippy::too_many_arguments, clippy::type_complexity, clippy::match_single_binding, clippy::blocks_in_conditions)]
#[allow(clippy::wrong_self_convention, clippy::only_used_in_recursion, clippy::uninlined_format_args, clippy::no_effect)]";

/// The state of one run, which learns what the evaluator must hold while its methods are written.
struct Generator<'a> {
    evaluation: &'a Evaluation,
    grammar: &'a AttributeGrammar,
    layout: &'a Layout<'a>,
    names: &'a Names,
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
    let mut generator = Generator {
        evaluation,
        grammar: &evaluation.grammar,
        layout,
        names: &names,
        interface,
        out: Writer::default(),
        stores: IndexMap::new(),
        constructors: IndexSet::new(),
    };
    generator.out.line("use super::*;").blank();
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

    /// The type of the symbol's nodes in the tree. The top has none, and borrows the root's.
    fn syntax_type(&self, symbol: SymbolId) -> String {
        self.layout.symbol_type(if symbol == self.grammar.top {
            self.layout.tree.root
        } else {
            symbol
        })
    }

    fn fields_type(&self, production: ProductionId) -> String {
        match self.grammar.rules[production].symbol {
            symbol if symbol == self.grammar.top => self.syntax_type(symbol),
            _ => self.layout.production_type(production),
        }
    }

    fn variant(&self, production: ProductionId) -> Option<String> {
        let is_top = self.grammar.rules[production].symbol == self.grammar.top;
        (!is_top).then(|| self.layout.variant(production)).flatten()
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
            return "cx.bump().alloc".to_owned();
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
        self.out.blank().lines(ALLOWED_LINTS).open(format!("impl<'t> {name}<'t> {{"));
    }

    /// The attributes with parameters, whose instances the evaluator keeps in tables.
    fn tabled(&self) -> Vec<AttributeId> {
        let attributes = self.grammar.symbols.iter().flat_map(|symbol| &symbol.attributes).copied();
        attributes.filter(|&id| self.grammar.attributes[id].parameters.is_some()).collect()
    }

    fn evaluator(&mut self) {
        let names = self.names;
        let mut defaulted = Vec::new();
        self.out
            .blank()
            .line("/// What one evaluation holds.")
            .line("#[allow(clippy::type_complexity)]");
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
        for id in Vec::from_iter(self.symbols().flat_map(|symbol| self.remembered(symbol))) {
            if let Some(field) = self.shared_memo(id).filter(|field| !defaulted.contains(field)) {
                let ty = &self.grammar.attributes[id].ty;
                self.out
                    .text(format!("{field}: pf::evaluate::Memo<'t, "))
                    .code(&ty.code)
                    .line(">,");
                defaulted.push(field);
            }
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
        let top = self.grammar.top;
        self.out.close("}").close("}").blank();
        self.out.open(format!("fn evaluate(&'t self, root: &'t {}) {{", self.syntax_type(top)));
        if self.allows_import_cycles() {
            self.out.line("let root = self.top_node(root);");
        } else if self.is_linked(top) {
            self.out.line(format!(
                "let root = &*self.cx.bump().alloc({}::new(self, root));",
                names.symbols[top].node
            ));
        }
        self.out.line(format!("self.{}(root);", names.visit(top, 0))).close("}").close("}");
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
                method: match symbol == top {
                    true => String::new(),
                    false => pleach_spec::attribute::identifier(&format!(
                        "{name}{}",
                        if is_taken { "_" } else { "" }
                    )),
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
