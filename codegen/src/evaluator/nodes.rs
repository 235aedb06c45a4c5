//! Linked nodes, for evaluation on demand. Each knows its parent and remembers its attributes.

use pleach_spec::attribute::{AttributeId, ChildId, Slot, Value};
use pleach_spec::tree::{Count, ProductionId, SymbolId};

use super::Generator;
use super::body::Site;
use super::keeping::Keeping;

impl<'a> Generator<'a> {
    pub(super) fn linked_nodes(&mut self) {
        let occurrences = self.grammar.occurrences();
        for symbol in self.symbols().filter(|&symbol| self.evaluation.on_demand.is_linked(symbol)) {
            self.node_type(symbol);
            self.parts_type(symbol);
            if self.knows_parent(symbol) {
                self.parent_type(symbol, &occurrences[symbol]);
            }
            self.open_impl(&self.names.symbols[symbol].node);
            self.node_constructor(symbol);
            self.parts_method(symbol);
            let mut number = 0;
            for (attribute, keeping) in self.with_getters(symbol) {
                self.node_getter(attribute, number, &occurrences[symbol]);
                number += usize::from(keeping.has_progress());
            }
            self.out.close("}");
            for &production in &self.grammar.symbols[symbol].productions {
                self.frame(production);
            }
        }
    }

    /// The attributes for which a node of `symbol` has a getter.
    fn with_getters(&self, symbol: SymbolId) -> Vec<(AttributeId, Keeping)> {
        let attributes = self.grammar.symbols[symbol].attributes.iter();
        attributes.filter_map(|id| Some((*id, *self.keepings.attributes.get(id)?))).collect()
    }

    pub(super) fn knows_parent(&self, symbol: SymbolId) -> bool {
        self.with_getters(symbol).iter().any(|&(id, _)| self.grammar.attributes[id].is_inherited)
    }

    /// Writes the field that tells which of the values with these `keepings` are being computed.
    pub(super) fn progress_field(&mut self, keepings: impl Iterator<Item = Keeping>) {
        let count = keepings.filter(|keeping| keeping.has_progress()).count();
        self.out.line(format!("progress: [pf::evaluate::Progress; {count}],"));
    }

    /// Writes the body of a function `new`, which takes `given` and leaves the fields `empty` so.
    pub(super) fn constructor_body(&mut self, given: &str, empty: &[&str]) {
        let empty = String::from_iter(empty.iter().map(|it| format!(", {it}: Default::default()")));
        self.out.line("let progress = pf::evaluate::Progress::waiting();");
        self.out.line(format!("Self {{ {given}, progress{empty} }}")).close("}");
    }

    fn node_type(&mut self, symbol: SymbolId) {
        let (names, own) = (self.names, &self.names.symbols[symbol]);
        self.out.blank().open(format!("struct {}<'t> {{", own.node));
        self.out.line(format!("evaluator: &'t {}<'t>,", names.evaluator));
        self.out.line(format!("syntax: &'t {},", self.syntax_type(symbol)));
        if self.knows_parent(symbol) {
            self.out.line(format!("parent: {}<'t>,", own.parent));
        }
        self.out.line(format!("parts: core::cell::OnceCell<{}<'t>>,", own.parts));
        let attributes = self.with_getters(symbol);
        self.progress_field(attributes.iter().map(|&(_, keeping)| keeping));
        for (id, keeping) in attributes.into_iter().filter(|(_, keeping)| keeping.has_field()) {
            let ty = &self.grammar.attributes[id].ty;
            self.memo_field(&names.attributes[id], keeping, |this| _ = this.out.code(&ty.code));
        }
        self.out.close("}");
    }

    /// The frame of a node, whichever its production is.
    fn parts_type(&mut self, symbol: SymbolId) {
        self.out.blank().line("#[derive(Clone, Copy)]");
        self.out.open(format!("enum {}<'t> {{", self.names.symbols[symbol].parts));
        for &production in &self.grammar.symbols[symbol].productions {
            let production = &self.names.productions[production];
            self.out.line(format!("{}(&'t {}<'t>),", production.variant, production.parts));
        }
        self.out.close("}");
    }

    /// The frame that holds a node, and its index if it is an element of a list.
    fn parent_type(&mut self, symbol: SymbolId, occurrences: &[(ProductionId, ChildId)]) {
        self.out.blank().line("#[derive(Clone, Copy)]");
        self.out.open(format!("enum {}<'t> {{", self.names.symbols[symbol].parent));
        for &(production, child) in occurrences {
            let place = self.names.place(production, child);
            let frame = &self.names.productions[production].parts;
            self.out.line(match self.grammar.rules[production].children[child].count {
                _ if self.is_shore(production) => "Shore(&'t ()),".to_owned(),
                Count::One => format!("{place}(&'t {frame}<'t>),"),
                Count::Optional | Count::Many => format!("{place}(&'t {frame}<'t>, u32),"),
            });
        }
        self.out.close("}");
    }

    fn node_constructor(&mut self, symbol: SymbolId) {
        let names = self.names;
        let (parameter, given) = if self.knows_parent(symbol) {
            (format!(", parent: {}<'t>", names.symbols[symbol].parent), ", parent")
        } else {
            (String::new(), "")
        };
        let (evaluator, syntax) = (&names.evaluator, self.syntax_type(symbol));
        self.out.open(format!(
            "fn new(evaluator: &'t {evaluator}<'t>, syntax: &'t {syntax}{parameter}) -> Self {{"
        ));
        let kept = self.with_getters(symbol).into_iter().filter(|(_, keeping)| keeping.has_field());
        let kept = kept.map(|(id, _)| names.attributes[id].as_str());
        let empty = Vec::from_iter(["parts"].into_iter().chain(kept));
        self.constructor_body(&format!("evaluator, syntax{given}"), &empty);
    }

    fn parts_method(&mut self, symbol: SymbolId) {
        let (names, parts) = (self.names, &self.names.symbols[symbol].parts);
        self.out.blank().open(format!("fn parts(&'t self) -> {parts}<'t> {{"));
        self.out.line("let bump = self.evaluator.cx.bump();");
        self.out.open("*self.parts.get_or_init(|| match self.syntax {");
        for &production in &self.grammar.symbols[symbol].productions {
            let variant = self.variant(production);
            let pattern = variant.map_or("fields".to_owned(), |it| format!("{it}(fields)"));
            let frame = &names.productions[production];
            let made = format!("bump.alloc_with(|| {}::new(self, fields))", frame.parts);
            self.out.line(format!("{pattern} => {parts}::{}({made}),", frame.variant));
        }
        self.out.close("})").close("}");
    }

    /// Has a shore make its linked node, called `name`, and give that its inherited values.
    pub(super) fn start_island(&mut self, site: &Site<'a>, name: &str) {
        let symbol = site.rule.children[ChildId::new(0)].symbol;
        let own = &self.names.symbols[symbol];
        let parent = self.knows_parent(symbol).then(|| format!(", {}::Shore(&())", own.parent));
        let made =
            format!("{}::new(self, {}{})", own.node, site.syntax, parent.unwrap_or_default());
        self.out.line(format!("let {name} = &*cx.bump().alloc_with(|| {made});"));
        for (&slot, computation) in &site.rule.computations {
            let (Slot::Child(_, id), &Value::Copy(source)) = (slot, &computation.value) else {
                continue;
            };
            let Some(&keeping) = self.keepings.attributes.get(&id) else { continue };
            let ty = &self.grammar.attributes[id].ty;
            let mut value = if ty.is_void() { "()".to_owned() } else { self.owned(site, source) };
            if !keeping.is_by_value() {
                value = format!("{}({value})", self.keeper(&site.evaluator, ty));
            }
            let field = &self.names.attributes[id];
            self.out.line(match keeping {
                Keeping::Revocable => format!("{name}.{field}.settle({value});"),
                _ => format!("let _ = {name}.{field}.set({value});"),
            });
        }
    }
}
