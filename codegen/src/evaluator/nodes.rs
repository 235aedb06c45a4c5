//! Linked nodes, for evaluation on demand. Each knows its parent and remembers its attributes.

use pleach_spec::attribute::{AttributeId, AttributeKind, ChildId, Slot, Value, identifier};
use pleach_spec::tree::{Count, ProductionId, SymbolId};
use rustc_hash::FxHashSet;

use super::Generator;
use super::body::Site;

impl<'a> Generator<'a> {
    pub(super) fn linked_nodes(&mut self) {
        let occurrences = self.grammar.occurrences();
        let asked_again = self.asked_again();
        for symbol in self.symbols().filter(|&symbol| self.evaluation.on_demand.is_linked(symbol)) {
            let memos = self.memos(symbol, &asked_again);
            self.node_type(symbol, &memos, &occurrences[symbol]);
            self.open_impl(&self.names.symbols[symbol].node);
            self.node_basics(symbol, &memos);
            for attribute in self.remembered(symbol) {
                let is_asked_once = self.is_asked_once(attribute, &asked_again);
                self.getter(attribute, is_asked_once, &occurrences[symbol]);
            }
            self.out.close("}");
            for &production in &self.grammar.symbols[symbol].productions {
                self.frame(production);
            }
        }
    }

    pub(super) fn remembered(&self, symbol: SymbolId) -> Vec<AttributeId> {
        let is_remembered = |&id: &AttributeId| {
            self.evaluation.on_demand.has(id)
                && !matches!(self.grammar.attributes[id].kind, AttributeKind::Reference)
        };
        self.grammar.symbols[symbol].attributes.iter().copied().filter(is_remembered).collect()
    }

    /// The attributes that one node may be asked for more than once.
    ///
    /// The elements of a repeated child are asked once, since the frame keeps their total. So is a
    /// single child that only one fold of its parent reads.
    fn asked_again(&self) -> FxHashSet<AttributeId> {
        let mut again = FxHashSet::default();
        for rule in &self.grammar.rules {
            let mut asked = FxHashSet::default();
            for (&reader, computation) in &rule.computations {
                let is_read_by_fold = matches!(reader, Slot::Own(id) if self.is_fold(id));
                for slot in computation.needs() {
                    let is_once = match slot {
                        Slot::Child(child, _) if rule.children[child].count != Count::One => true,
                        Slot::Child(..) => is_read_by_fold && asked.insert(slot),
                        Slot::Own(_) | Slot::Local(_) => false,
                    };
                    again.extend(slot.attribute().filter(|_| !is_once));
                }
            }
        }
        again
    }

    fn is_fold(&self, id: AttributeId) -> bool {
        matches!(self.grammar.attributes[id].kind, AttributeKind::Fold(_))
    }

    /// Whether `id` only carries `constituents` up the tree, and so need not be remembered.
    fn is_asked_once(&self, id: AttributeId, asked_again: &FxHashSet<AttributeId>) -> bool {
        self.is_fold(id) && !self.grammar.attributes[id].is_remote && !asked_again.contains(&id)
    }

    /// Those that the node itself has room for: not the uniform ones, nor those with parameters.
    fn memos(&self, symbol: SymbolId, asked_again: &FxHashSet<AttributeId>) -> Vec<AttributeId> {
        self.remembered(symbol)
            .into_iter()
            .filter(|&id| self.grammar.attributes[id].parameters.is_none())
            .filter(|&id| self.shared_memo(id).is_none() && !self.is_asked_once(id, asked_again))
            .collect()
    }

    /// The evaluator's field for an attribute that has one value in the whole tree.
    pub(super) fn shared_memo(&self, attribute: AttributeId) -> Option<String> {
        match self.grammar.attributes[attribute].kind {
            AttributeKind::Including { uniform } => uniform.map(|index| format!("uniform{index}")),
            _ => None,
        }
    }

    pub(super) fn knows_parent(&self, symbol: SymbolId) -> bool {
        self.remembered(symbol).iter().any(|&id| self.grammar.attributes[id].is_inherited)
    }

    fn node_type(
        &mut self,
        symbol: SymbolId,
        memos: &[AttributeId],
        occurrences: &[(ProductionId, ChildId)],
    ) {
        let (names, own) = (self.names, &self.names.symbols[symbol]);
        self.out
            .blank()
            .line("#[allow(clippy::type_complexity)]")
            .open(format!("struct {}<'t> {{", own.node));
        self.out.line(format!("evaluator: &'t {}<'t>,", names.evaluator));
        self.out.line(format!("syntax: &'t {},", self.syntax_type(symbol)));
        if self.knows_parent(symbol) {
            self.out.line(format!("parent: {}<'t>,", own.parent));
        }
        self.out.line(format!("parts: core::cell::OnceCell<{}<'t>>,", own.parts));
        for &id in memos {
            self.out
                .text(format!("{}: pf::evaluate::Memo<'t, ", names.attributes[id]))
                .code(&self.grammar.attributes[id].ty.code)
                .line(">,");
        }
        let head = "#[derive(Clone, Copy)]\n#[allow(clippy::enum_variant_names)]";
        self.out.close("}").blank().lines(head).open(format!("enum {}<'t> {{", own.parts));
        for &production in &self.grammar.symbols[symbol].productions {
            let production = &names.productions[production];
            self.out.line(format!("{}(&'t {}<'t>),", production.variant, production.parts));
        }
        self.out.close("}");
        if self.knows_parent(symbol) {
            self.out.blank().lines(head).open(format!("enum {}<'t> {{", own.parent));
            for &(production, child) in occurrences {
                let index = if self.grammar.rules[production].children[child].count == Count::One {
                    ""
                } else {
                    ", usize"
                };
                self.out.line(format!(
                    "{}(&'t {}<'t>{index}),",
                    names.place(production, child),
                    names.productions[production].parts
                ));
            }
            self.out.close("}");
        }
    }

    fn node_basics(&mut self, symbol: SymbolId, memos: &[AttributeId]) {
        let (names, own) = (self.names, &self.names.symbols[symbol]);
        let (parameter, parent) = match self.knows_parent(symbol) {
            true => (format!(", parent: {}<'t>", own.parent), "parent, "),
            false => (String::new(), ""),
        };
        let syntax = self.syntax_type(symbol);
        self.out.open(format!(
            "fn new(evaluator: &'t {}<'t>, syntax: &'t {syntax}{parameter}) -> Self {{",
            names.evaluator
        ));
        let memos = String::from_iter(
            memos.iter().map(|&id| format!(", {}: Default::default()", names.attributes[id])),
        );
        self.out
            .line(format!("Self {{ evaluator, syntax, {parent}parts: Default::default(){memos} }}"))
            .close("}");
        self.out.blank().open(format!("fn parts(&'t self) -> {}<'t> {{", own.parts));
        self.out
            .line("let bump = self.evaluator.cx.bump();")
            .open("*self.parts.get_or_init(|| match self.syntax {");
        for &production in &self.grammar.symbols[symbol].productions {
            let pattern = self
                .variant(production)
                .map_or("fields".to_owned(), |variant| format!("{variant}(fields)"));
            let frame = &names.productions[production];
            self.out.line(format!(
                "{pattern} => {}::{}(bump.alloc({}::new(self, fields))),",
                own.parts, frame.variant, frame.parts
            ));
        }
        self.out.close("})").close("}");
    }

    /// Writes `, name: Type` for each parameter of `attribute`, and returns the names.
    pub(super) fn parameters(
        &mut self,
        attribute: Option<AttributeId>,
        names: Option<&[String]>,
    ) -> Vec<String> {
        let declared = attribute
            .and_then(|id| self.grammar.attributes[id].parameters.as_ref())
            .into_iter()
            .flatten();
        let parameters = declared.enumerate().map(|(index, (_, ty))| {
            let name = names.and_then(|names| names.get(index)).map_or_else(
                || format!("argument{}", index + 1),
                |name| {
                    if name == "_" { name.clone() } else { identifier(name) }
                },
            );
            self.out.text(format!(", {name}: ")).code(&ty.code);
            name
        });
        parameters.collect()
    }

    fn getter(
        &mut self,
        id: AttributeId,
        is_asked_once: bool,
        occurrences: &[(ProductionId, ChildId)],
    ) {
        let (names, attribute) = (self.names, &self.grammar.attributes[id]);
        let own = &names.symbols[attribute.symbol];
        self.out.blank().text(format!("fn {}(&'t self", names.getter(id)));
        let arguments = Vec::from_iter(
            self.parameters(Some(id), None).iter().map(|name| format!("Clone::clone(&{name})")),
        );
        self.out.text(") -> &'t ").code(&attribute.ty.code).open(" {");
        self.out.line("let cx = self.evaluator.cx;");
        let memo = match attribute.parameters {
            Some(_) => {
                let key =
                    String::from_iter(arguments.iter().map(|argument| format!("{argument}, ")));
                format!("self.evaluator.{}.memo(cx, self, ({key}))", names.table(self.grammar, id))
            }
            None => format!("&self.{}", names.attributes[id]),
        };
        let (method, answer) = attribute.on_cycle.map_or(("plain", String::new()), |answer| {
            let value =
                format!("&|| self.{}({}), ", names.getter(answer.value), arguments.join(", "));
            (if answer.iterates { "circular" } else { "with_fallback" }, value)
        });
        let scrutinee = if attribute.is_inherited { "self.parent" } else { "self.parts()" };
        let name = &attribute.name;
        let call = match self.shared_memo(id) {
            Some(shared) => format!("uniform(&self.evaluator.{shared}, self.syntax, "),
            None if is_asked_once => "once(self.syntax, ".to_owned(),
            None => format!("{method}({memo}, {name:?}, self.syntax, {answer}"),
        };
        self.out.open(format!("self.evaluator.demand.{call}&|| match {scrutinee} {{"));
        if attribute.is_inherited {
            for &(production, child) in occurrences {
                let site = self.site(production, "", "frame");
                let index = (site.rule.children[child].count != Count::One).then_some("index");
                let mut value = self.computed(&site, Slot::Child(child, id), index, &arguments);
                if let (Some(_), Some(out)) = (index, self.chain_out(id)) {
                    let before =
                        self.ask(&format!("{}[index - 1]", self.child_node(&site, child)), out);
                    value = format!("if index == 0 {{ {value} }} else {{ {before} }}");
                }
                let bound = Vec::from_iter(["frame"].into_iter().chain(index)).join(", ");
                self.out.line(format!(
                    "{}::{}({bound}) => {value},",
                    own.parent,
                    names.place(production, child)
                ));
            }
        } else {
            for &production in &self.grammar.symbols[attribute.symbol].productions {
                let site = self.site(production, "", "frame");
                let value = self.computed(&site, Slot::Own(id), None, &arguments);
                self.out.line(format!("{}::{}(frame) => {value},", own.parts, site.names.variant));
            }
        }
        self.out.close("})").close("}");
    }

    fn chain_out(&self, incoming: AttributeId) -> Option<AttributeId> {
        let mut siblings = self.grammar.symbols[self.grammar.attributes[incoming].symbol]
            .attributes
            .iter()
            .copied();
        siblings.find(|&out| matches!(self.grammar.attributes[out].kind, AttributeKind::ChainOut(id) if id == incoming))
    }

    /// A reference to the value of the computation of `slot`, which lasts as long as the tree.
    pub(super) fn computed(
        &self,
        site: &Site<'a>,
        slot: Slot,
        index: Option<&str>,
        arguments: &[String],
    ) -> String {
        match site.rule.computations[&slot].value {
            Value::Copy(source) => match self.demand(site, source) {
                // A reference is made on the spot.
                made if made.starts_with('(') => format!("cx.alloc(*{made})"),
                kept => kept,
            },
            _ => {
                let index = index.filter(|_| self.grammar.is_per_element(site.rule, slot));
                let all =
                    Vec::from_iter(index.into_iter().chain(arguments.iter().map(String::as_str)));
                format!("{}.compute_{}({})", site.frame, site.names.slot(slot), all.join(", "))
            }
        }
    }
}
