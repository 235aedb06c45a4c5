//! What lets references lead into other files: their second form, and the packing of interfaces.

use askama::Template;
use pleach_spec::Language;
use pleach_spec::attribute::interface::{HelperType, Interface, is_constant_text};
use pleach_spec::attribute::{AttributeId, AttributeKind, ChildId, Reference, Slot};
use pleach_spec::model::DeclaredOption;
use pleach_spec::tree::SymbolId;

use super::Generator;

/// In the module `files`, this stands for the evaluator.
pub(super) const THIS_EVALUATOR: &str = "THIS_EVALUATOR";
const PACKER: &str = "packer: &mut files::Packer<'_, 't, FileEvaluator<'t>>";
const UNPACKER: &str = "unpacker: &mut files::Unpacker<'t, FileEvaluator<'t>>";

#[derive(Template)]
#[template(path = "files_api.rs.jinja", escape = "none")]
struct FilesApi<'a> {
    name: &'a str,
    tab_stop: u32,
    allows_cycles: bool,
    keeps_output: bool,
    options: &'a [DeclaredOption],
}

/// The part of the module `api` for a translator of many files.
pub(super) fn api(spec: &Language, interface: &Interface) -> String {
    let api = FilesApi {
        name: &spec.name.text,
        tab_stop: spec.tab_stop.unwrap_or(1),
        options: &spec.additions().options,
        allows_cycles: interface.allows_cycles,
        keeps_output: spec.attribution.output_despite_errors,
    };
    api.to_string()
}

/// The statement that packs the value behind `reference`.
fn pack(reference: &str, ty: &str) -> String {
    if is_constant_text(ty) {
        format!("packer.constant(Into::into(*{reference}))")
    } else {
        format!("packer.put({reference})")
    }
}

fn unpack(ty: &str) -> &'static str {
    match (is_constant_text(ty), ty.starts_with("Option")) {
        (false, _) => "unpacker.take()",
        (true, true) => "unpacker.constant()",
        (true, false) => "unpacker.constant().unwrap_or_default()",
    }
}

impl Generator<'_> {
    /// Whether a reference to `symbol` may lead into another file.
    pub(super) fn crosses(&self, symbol: SymbolId) -> bool {
        self.interface.is_some_and(|interface| interface.symbols.contains_key(&symbol))
    }

    pub(super) fn allows_import_cycles(&self) -> bool {
        self.interface.is_some_and(|interface| interface.allows_cycles)
    }

    fn crossing_attributes(&self, symbol: SymbolId) -> Vec<AttributeId> {
        self.interface
            .into_iter()
            .flat_map(|interface| &interface.symbols[&symbol])
            .copied()
            .collect()
    }

    /// The type arguments of the framework's `Node` and `Nodes` for `symbol`.
    fn node_arguments(&self, symbol: SymbolId) -> String {
        format!("'t, FileEvaluator<'t>, {0}<'t>, {0}Memos<'t>", self.names.symbols[symbol].node)
    }

    /// The type of the references to a symbol that crosses, and the function that makes one.
    pub(super) fn crossing_reference(&mut self, name: &str, symbol: SymbolId) {
        let node = &self.names.symbols[symbol].node;
        self.out.open(format!("pub struct {name}<'t> {{"));
        self.out.line(format!("node: files::Node<{}>,", self.node_arguments(symbol))).close("}");
        self.out.blank().line("#[allow(non_snake_case)]");
        self.out.open(format!("fn {name}<'t>(node: &'t {node}<'t>) -> {name}<'t> {{"));
        self.out.line(format!("{name} {{ node: files::Node::Own(node) }}")).close("}");
        self.out.blank().line("#[derive(Default)]");
        self.out.open(format!("struct {node}Memos<'t> {{"));
        self.out.line("syntax: core::marker::PhantomData<&'t ()>,");
        for id in self.crossing_attributes(symbol) {
            self.out.text(format!("{}: files::Memo<'t, ", self.names.attributes[id]));
            self.out.code(&self.grammar.attributes[id].ty.code).line(">,");
        }
        self.out.close("}");
    }

    /// A read through `reference` to `symbol`. `own` and `foreign` read from a `node`.
    pub(super) fn either_node(
        &self,
        symbol: SymbolId,
        reference: &str,
        own: &str,
        foreign: &str,
    ) -> String {
        if self.crosses(symbol) {
            format!(
                "match {reference}.node {{ files::Node::Own(node) => {own}, files::Node::Foreign(node) => {foreign} }}"
            )
        } else {
            own.replacen("node", &format!("{reference}.0"), 1)
        }
    }

    /// A reference to the value of an attribute of a `node` of another file.
    pub(super) fn foreign_read(&mut self, id: AttributeId) -> String {
        let attribute = &self.grammar.attributes[id];
        let crossing =
            self.interface.and_then(|interface| interface.symbols.get(&attribute.symbol));
        let Some(index) = crossing.and_then(|attributes| attributes.get_index_of(&id)) else {
            return format!("node.refuse({:?})", format!("attribute `{}`", attribute.name));
        };
        let keep = if attribute.ty.is_copy {
            "unpacker.evaluator().cx.alloc".to_owned()
        } else {
            self.keeper("unpacker.evaluator()", &attribute.ty)
        };
        let (memo, value) = (&self.names.attributes[id], unpack(attribute.ty.code.text()));
        format!("node.attribute(&node.memos.{memo}, {}, |unpacker| {keep}({value}))", index + 1)
    }

    /// All that only a translator of many files has, apart from its API.
    pub(super) fn files(&mut self) {
        let Some(interface) = self.interface else { return };
        self.out.blank().line("use pf::files::plumbing as files;");
        self.out.blank().line(format!("type FileEvaluator<'t> = {}<'t>;", self.names.evaluator));
        self.out.blank().line("/// The nodes that have crossed between this file and others.");
        self.out.line("#[derive(Default)]").open("struct FileNodes<'t> {");
        for &symbol in interface.symbols.keys() {
            let field = self.names.records(symbol);
            self.out.line(format!("{field}: files::Nodes<{}>,", self.node_arguments(symbol)));
        }
        self.out.close("}");
        interface.symbols.keys().for_each(|&symbol| self.portable_node(symbol));
        let references = interface.references.iter().map(|owner| &self.grammar.references[owner]);
        for reference in references.filter(|it| it.is_role || it.players.is_empty()) {
            self.portable_role(reference);
        }
        interface.types.iter().for_each(|helper| self.portable_helper(helper));
        if interface.allows_cycles {
            self.early_export(&self.grammar.references[&interface.file]);
        }
    }

    fn open_portable(&mut self, generics: &str, ty: &str) {
        self.out.blank().line("#[allow(clippy::init_numbered_fields)]");
        self.out
            .open(format!("impl<'t{generics}> files::Portable<'t, FileEvaluator<'t>> for {ty} {{"));
        self.out.open(format!("fn pack(&self, {PACKER}) {{"));
    }

    fn open_unpack(&mut self) {
        self.out.close("}").blank().open(format!("fn unpack({UNPACKER}) -> Self {{"));
    }

    fn portable_node(&mut self, symbol: SymbolId) {
        let attributes = self.crossing_attributes(symbol);
        let nodes = format!("evaluator().files.{}", self.names.records(symbol));
        self.open_portable("", &format!("{}<'t>", self.reference_name(symbol)));
        let slots = attributes.len() + 1;
        self.out.open(format!(
            "packer.{nodes}.pack(packer, self.node, {slots}, |node, slot, packer| match slot {{"
        ));
        for (slot, &id) in (1..).zip(&attributes) {
            let ty = self.grammar.attributes[id].ty.code.text();
            self.out.line(format!("{slot} => {},", pack(&self.own_read(id, ""), ty)));
        }
        self.out.line("_ => packer.put(&node.syntax.span()),").close("});");
        self.open_unpack();
        self.out
            .line(format!("Self {{ node: unpacker.{nodes}.unpack(unpacker) }}"))
            .close("}")
            .close("}");
    }

    /// A reference to a role crosses as the number of its symbol, and the reference to that.
    fn portable_role(&mut self, reference: &Reference) {
        let variants =
            Vec::from_iter(reference.players.iter().map(|player| self.player_variant(player.0)));
        self.open_portable("", &format!("{}<'t>", reference.name));
        self.forward(reference, "", |index| format!("packer.put(&({index}u32, node))"));
        self.open_unpack();
        self.unpack_variant(
            variants.iter().map(|variant| format!("Self::{variant}(unpacker.take())")),
        );
        self.out.close("}").close("}");
    }

    /// Takes a number, and makes the value that has it.
    fn unpack_variant(&mut self, values: impl Iterator<Item = String>) {
        self.out.open("match unpacker.number() {");
        for (index, value) in values.enumerate() {
            self.out.line(format!("{index} => {value},"));
        }
        self.out.line("_ => unreachable!(\"no other variant was packed\"),").close("}");
    }

    /// Such a type may be recursive, and its values as deep as the input.
    fn portable_helper(&mut self, helper: &HelperType) {
        let bounded = |(name, bounds): &(String, String)| {
            format!(", {name}: files::Portable<'t, FileEvaluator<'t>> + {bounds}")
        };
        let parameters = helper.parameters.iter().map(|parameter| parameter.0.as_str());
        let arguments =
            Vec::from_iter(std::iter::repeat_n("'t", helper.lifetimes).chain(parameters));
        let ty = if arguments.is_empty() {
            format!("super::{}", helper.name)
        } else {
            format!("super::{}<{}>", helper.name, arguments.join(", "))
        };
        self.open_portable(&String::from_iter(helper.parameters.iter().map(bounded)), &ty);
        self.out.open("pf::stack::deeper(|| match *self {");
        for (index, variant) in helper.variants.iter().enumerate() {
            let fields = || variant.fields.iter().enumerate();
            let bound = Vec::from_iter(
                fields().map(|(at, field)| format!("{}: ref part_{at}", field.name)),
            );
            self.out.open(format!("{} {{ {} }} => {{", variant.path, bound.join(", ")));
            self.out.line(format!("packer.number({index});"));
            for (at, field) in fields() {
                self.out.line(format!("{};", pack(&format!("part_{at}"), &field.ty)));
            }
            self.out.close("}");
        }
        self.out.close("})");
        self.open_unpack();
        self.out.open("pf::stack::deeper(|| {");
        self.unpack_variant(helper.variants.iter().map(|variant| {
            let fields =
                variant.fields.iter().map(|field| format!("{}: {}", field.name, unpack(&field.ty)));
            format!("{} {{ {} }}", variant.path, Vec::from_iter(fields).join(", "))
        }));
        self.out.close("})").close("}").close("}");
    }

    /// Files that import each other need each other's roots before any of them is evaluated.
    fn early_export(&mut self, file: &Reference) {
        let (top, root) = (self.grammar.top, file.players[0].0);
        let parts = &self.names.symbols[top].parts;
        let syntax = self.syntax_type(top);
        self.open_impl(&self.names.evaluator);
        self.out.open(format!("fn export_root(&'t self, root: &'t {syntax}) {{"));
        let site = self.site(self.grammar.symbols[top].productions[0], "self", "frame");
        self.out.line(format!(
            "let {parts}::{}(frame) = self.top_node(root).parts();",
            site.names.variant
        ));
        let attributes = self.grammar.symbols[root].attributes.iter();
        for &id in attributes
            .filter(|&&id| matches!(self.grammar.attributes[id].kind, AttributeKind::Reference))
        {
            let slot = if root == top { Slot::Own(id) } else { Slot::Child(ChildId::new(0), id) };
            self.out.line(format!(
                "let root = {}::from(*{});",
                file.name,
                self.demand(&site, slot)
            ));
        }
        self.out
            .line("files::export(files::Crossing::new(self.cx, self), root);")
            .close("}")
            .close("}");
    }
}
