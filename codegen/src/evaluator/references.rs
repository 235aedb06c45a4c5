//! Reference types: a wrapper for each symbol that is referred to, and an enum for each role.

use pleach_spec::attribute::{AttributeId, Getter, Reference, identifier, place_getter};
use pleach_spec::tree::SymbolId;

use super::Generator;

/// What a reference holds if some nodes of its symbol are linked, and some are not.
const TARGET: &str = "pf::evaluate::Target";

impl<'a> Generator<'a> {
    /// The attributes in the record that a reference points to, if the symbol is not linked.
    pub(super) fn recorded(&self, symbol: SymbolId) -> impl Iterator<Item = AttributeId> + use<'a> {
        let grammar = self.grammar;
        grammar.symbols[symbol]
            .attributes
            .iter()
            .copied()
            .filter(move |&id| grammar.attributes[id].is_remote)
    }

    /// The reference to `node`, which is a record or a linked node of this form of a symbol.
    pub(super) fn reference_to(&self, form: SymbolId, node: &str) -> String {
        let symbol = self.evaluation.on_demand.symbol_origin(form);
        let name = self.reference_name(symbol);
        match self.evaluation.on_demand.linked_twin(symbol) {
            None => format!("{name}({node})"),
            Some(twin) if twin == form => format!("{name}({TARGET}::Linked({node}))"),
            Some(_) => format!("{name}({TARGET}::Record({node}))"),
        }
    }

    /// A read through `reference` to `symbol`, which is `own(form)` for each form of its nodes.
    ///
    /// That and `foreign` read from a `node`.
    fn any_node(
        &self,
        symbol: SymbolId,
        reference: &str,
        own: impl Fn(SymbolId) -> String,
        foreign: &str,
    ) -> String {
        match self.evaluation.on_demand.linked_twin(symbol) {
            None => self.either_node(symbol, reference, &own(symbol), foreign),
            Some(twin) => format!(
                "match {reference}.0 {{ {TARGET}::Record(node) => {}, {TARGET}::Linked(node) => {} }}",
                own(symbol),
                own(twin)
            ),
        }
    }

    /// What `form` has for the attribute `id` of the symbol that it is a form of.
    fn in_form(&self, id: AttributeId, form: SymbolId) -> AttributeId {
        let mut attributes = self.grammar.symbols[form].attributes.iter().copied();
        attributes.find(|&it| self.evaluation.on_demand.attribute_origin(it) == id).unwrap_or(id)
    }

    pub(super) fn references(&mut self) {
        for reference in self.grammar.references.values() {
            let name = &reference.name;
            match reference.players[..] {
                [(symbol, _)] if !reference.is_role => self.symbol_reference(reference, symbol),
                _ => self.role_reference(reference),
            }
            self.out.blank().line(format!("pf::node_reference!({name});"));
            let (span, identity) = self.span_and_identity(reference);
            let traits = [
                ("pf::Spanned", "span(&self) -> pf::Span", "pf::Spanned::span(&node)", span),
                (
                    "pf::evaluate::Identity",
                    "identity(&self) -> usize",
                    "pf::evaluate::Identity::identity(&node)",
                    identity,
                ),
            ];
            for (name_of_trait, signature, of_role, of_symbol) in traits {
                self.out
                    .blank()
                    .open(format!("impl {name_of_trait} for {name}<'_> {{"))
                    .open(format!("fn {signature} {{"));
                self.forward(reference, &of_symbol, |_| of_role.to_owned());
                self.out.close("}").close("}");
            }
            self.out.blank().line("#[allow(private_interfaces, non_snake_case)]");
            self.out.line("#[allow(clippy::should_implement_trait, clippy::len_without_is_empty)]");
            self.out.open(format!("impl<'t> {name}<'t> {{"));
            self.basic_methods(reference);
            reference.getters.iter().for_each(|getter| self.reference_getter(reference, getter));
            self.out.close("}");
            self.conversions(reference);
        }
    }

    /// Those of the node that a reference to a symbol leads to.
    fn span_and_identity(&self, reference: &Reference) -> (String, String) {
        let Some(&(symbol, _)) = reference.players.first() else { return Default::default() };
        let address = |_| "core::ptr::from_ref(node).addr()".to_owned();
        let identity = if self.crosses(symbol) {
            "self.node.identity()".to_owned()
        } else {
            self.any_node(symbol, "self", address, "")
        };
        (self.any_node(symbol, "self", |_| "node.syntax.span()".into(), "node.span()"), identity)
    }

    fn symbol_reference(&mut self, reference: &Reference, symbol: SymbolId) {
        let node = &self.names.symbols[symbol].node;
        if !self.is_linked(symbol) {
            self.out.blank().open(format!("struct {node}<'t> {{"));
            self.out.line(format!("syntax: &'t {},", self.syntax_type(symbol)));
            for id in self.recorded(symbol) {
                self.out
                    .text(format!("{}: ", self.names.attributes[id]))
                    .code(&self.grammar.attributes[id].ty.code)
                    .line(",");
            }
            self.out.close("}");
        }
        let shown = self.layout_name(symbol);
        self.out.blank().line(format!("/// A reference to a node of `{shown}`."));
        self.out.line("#[derive(Clone, Copy)]");
        if self.crosses(symbol) {
            return self.crossing_reference(&reference.name, symbol);
        }
        let held = match self.evaluation.on_demand.linked_twin(symbol) {
            Some(twin) => {
                format!("{TARGET}<'t, {node}<'t>, {}<'t>>", self.names.symbols[twin].node)
            }
            None => format!("&'t {node}<'t>"),
        };
        self.out.line(format!("pub struct {}<'t>({held});", reference.name));
    }

    fn layout_name(&self, symbol: SymbolId) -> &'a str {
        if symbol == self.grammar.top { "Top" } else { self.layout.symbol_name(symbol) }
    }

    /// The variant of a role's reference for `symbol`.
    pub(super) fn player_variant(&self, symbol: SymbolId) -> &'a str {
        if symbol == self.grammar.top { "TopOfTree" } else { self.layout.symbol_name(symbol) }
    }

    fn role_reference(&mut self, reference: &Reference) {
        self.out
            .blank()
            .line("/// A reference to a node that plays a role.")
            .line("#[derive(Clone, Copy)]");
        self.out.line("#[allow(clippy::upper_case_acronyms, clippy::manual_non_exhaustive)]");
        self.out.open(format!("pub enum {}<'t> {{", reference.name));
        for &(symbol, _) in &reference.players {
            self.out.line(format!("/// A node of `{}`.", self.layout_name(symbol)));
            self.out.line(format!(
                "{}({}<'t>),",
                self.player_variant(symbol),
                self.reference_name(symbol)
            ));
        }
        if reference.players.is_empty() {
            self.out
                .line("#[doc(hidden)]")
                .line("Never(core::convert::Infallible, core::marker::PhantomData<&'t ()>),");
        }
        self.out.close("}");
    }

    /// The body of a method: `of_symbol`, or for a role a match whose arms bind `node`.
    pub(super) fn forward(
        &mut self,
        reference: &Reference,
        of_symbol: &str,
        of_player: impl Fn(usize) -> String,
    ) {
        if !reference.is_role && !reference.players.is_empty() {
            self.out.line(of_symbol);
            return;
        }
        self.out.open("match *self {");
        for (index, &(symbol, _)) in reference.players.iter().enumerate() {
            self.out.line(format!(
                "Self::{}(node) => {},",
                self.player_variant(symbol),
                of_player(index)
            ));
        }
        if reference.players.is_empty() {
            self.out.line("Self::Never(never, _) => match never {},");
        }
        self.out.close("}");
    }

    fn basic_methods(&mut self, reference: &Reference) {
        let is_free = |name: &str| reference.getters.iter().all(|getter| getter.name != name);
        if is_free("span") {
            self.out
                .line("/// Where the node is.")
                .open("pub fn span(&self) -> pf::Span {")
                .line("pf::Spanned::span(self)")
                .close("}");
        }
        if !reference.is_role
            && is_free("syntax")
            && let [(symbol, _)] = &reference.players[..]
        {
            let syntax =
                self.any_node(*symbol, "self", |_| "node.syntax".into(), "node.refuse(\"syntax\")");
            self.out.blank().line("/// The node in the tree.");
            self.out
                .open(format!("pub fn syntax(&self) -> &'t {} {{", self.syntax_type(*symbol)))
                .line(syntax)
                .close("}");
        }
    }

    fn reference_getter(&mut self, reference: &Reference, getter: &Getter) {
        let parameters =
            Vec::from_iter((1..=getter.parameters.len()).map(|number| format!("argument{number}")));
        let arguments = parameters.join(", ");
        let signature = |this: &mut Self, head: String, returned: &str| {
            // Rust would choose the prelude's methods of these names, which take `self`, over `&self`.
            let is_shadowed = head.ends_with(" into") || head.ends_with(" try_into");
            this.out.text(format!("{head}({}self", if is_shadowed { "" } else { "&" }));
            for (name, (_, ty)) in parameters.iter().zip(&getter.parameters) {
                this.out.text(format!(", {name}: ")).code(&ty.code);
            }
            this.out.text(format!(") -> {returned}")).code(&getter.ty.code).open(" {");
        };
        let (place, visibility) =
            (place_getter(&getter.name), if getter.is_public { "pub" } else { "pub(super)" });
        self.out.blank().line(format!("/// The attribute `{}`.", identifier(&getter.name)));
        signature(self, format!("{visibility} fn {}", identifier(&getter.name)), "");
        self.out.line(format!("Clone::clone(self.{place}({arguments}))")).close("}").blank();
        signature(self, format!("fn {place}"), "&'t ");
        let receiver = if reference.is_role { "node" } else { "self" };
        let reads = Vec::from_iter(getter.attributes.iter().map(|&id| {
            let foreign = self.foreign_read(id);
            let own = |form| self.own_read(self.in_form(id, form), &arguments);
            self.any_node(self.grammar.attributes[id].symbol, receiver, own, &foreign)
        }));
        self.forward(reference, reads.first().map_or("", |read| read), |index| {
            reads[index].clone()
        });
        self.out.close("}");
    }

    /// A reference to the value of an attribute of `node`, which is a record or a linked node.
    pub(super) fn own_read(&self, id: AttributeId, arguments: &str) -> String {
        if self.evaluation.on_demand.has(id) {
            format!("node.{}({arguments})", self.names.getter(id))
        } else {
            format!("&node.{}", self.names.attributes[id])
        }
    }

    /// A reference converts to one to any role that all its possible nodes play.
    fn conversions(&mut self, to: &Reference) {
        let sources = self.grammar.references.values().filter(|from| {
            to.is_role
                && from.name != to.name
                && from.players.iter().all(|player| to.players.contains(player))
        });
        for from in sources {
            self.out
                .blank()
                .open(format!("impl<'t> From<{}<'t>> for {}<'t> {{", from.name, to.name));
            self.out.open(format!("fn from(node: {}<'t>) -> Self {{", from.name));
            if !from.is_role
                && let [(symbol, _)] = &from.players[..]
            {
                self.out.line(format!("Self::{}(node)", self.player_variant(*symbol)));
            } else {
                self.out.open("match node {");
                for &(symbol, _) in &from.players {
                    self.out.line(format!(
                        "{0}::{1}(node) => Self::{1}(node),",
                        from.name,
                        self.player_variant(symbol)
                    ));
                }
                if from.players.is_empty() {
                    self.out.line(format!("{}::Never(never, _) => match never {{}},", from.name));
                }
                self.out.close("}");
            }
            self.out.close("}").close("}");
        }
    }
}
