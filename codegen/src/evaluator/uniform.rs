//! The values that `including` finds at the top of the tree, and that all nodes so have in common.
//!
//! The evaluator has a cell for each. A scheduled production fills it before any visit that needs
//! it. If the value is on demand, the first reader fetches it from the root.

use indexmap::IndexMap;
use pleach_spec::attribute::{ChildId, Slot, Type};
use pleach_spec::tree::ProductionId;

use super::Generator;
use super::body::Site;

impl<'a> Generator<'a> {
    /// The type of each such value, by its number.
    pub(super) fn uniform_values(&self) -> IndexMap<usize, &'a Type> {
        let attributes = self.grammar.symbols.iter().flat_map(|symbol| &symbol.attributes);
        let numbered = attributes.filter_map(|&id| {
            Some((self.evaluation.uniform(Slot::Own(id))?, &self.grammar.attributes[id].ty))
        });
        numbered.collect()
    }

    /// Fills the cell, if the scheduled copy to `slot` is where such a value starts.
    pub(super) fn supply_uniform(&mut self, site: &Site<'a>, slot: Slot) {
        if let Some((number, source)) = self.evaluation.supplied(site.production, slot) {
            let value = self.owned(site, source);
            self.out.line(format!("self.uniform{number}.set(Some(cx.alloc({value})));"));
        }
    }

    /// The evaluator's methods that read the cells.
    pub(super) fn uniform_getters(&mut self) {
        for (number, ty) in self.uniform_values() {
            let suppliers = self.suppliers_on_demand(number);
            self.out
                .blank()
                .line("#[inline]")
                .text(format!("fn uniform{number}(&'t self) -> &'t "));
            self.out.code(&ty.code).open(" {").text(format!("self.uniform{number}.get()"));
            if suppliers.is_empty() {
                self.out.line(".expect(\"the root has supplied it\")").close("}");
                continue;
            }
            self.out.line(format!(".unwrap_or_else(|| self.fetch_uniform{number}())")).close("}");
            self.out.blank().line("#[cold]");
            self.out.text(format!("fn fetch_uniform{number}(&'t self) -> &'t "));
            self.out.code(&ty.code).open(" {").line("let cx = self.cx;");
            self.fetch_from_root(&suppliers);
            // A value that an iteration has yet to settle must be fetched again.
            if !self.keepings.iterates {
                self.out.line(format!("self.uniform{number}.set(Some(value));"));
            }
            self.out.line("value").close("}");
        }
    }

    /// The productions that supply the value `number` on demand, each with a slot that takes it.
    fn suppliers_on_demand(&self, number: usize) -> IndexMap<ProductionId, Slot> {
        let linked = self.grammar.productions().filter(|(_, rule)| self.is_linked(rule.symbol));
        let slots = linked.flat_map(|(id, rule)| rule.computations.keys().map(move |&it| (id, it)));
        let supplies = |&(production, slot): &(ProductionId, Slot)| {
            self.evaluation.on_demand.contains(production, slot)
                && self.evaluation.supplied(production, slot).is_some_and(|it| it.0 == number)
        };
        slots.filter(supplies).collect()
    }

    /// Binds `value`. The `suppliers` are the production of the top, or else some of the root's.
    fn fetch_from_root(&mut self, suppliers: &IndexMap<ProductionId, Slot>) {
        let top = self.site(self.grammar.symbols[self.grammar.top].productions[0], "self", "frame");
        let parts = &self.names.symbols[self.grammar.top].parts;
        self.out.line("let top = self.top.get().expect(\"the evaluation has begun\");");
        self.out.line(format!("let {parts}::{}(frame) = top.parts();", top.names.variant));
        if let Some(&slot) = suppliers.get(&top.production) {
            let value = self.computed(&top, slot, &[], false);
            self.out.line(format!("let value = {value};"));
            return;
        }
        let child = ChildId::new(0);
        let root = top.rule.children[child].symbol;
        self.out.open(format!("let value = match {}.parts() {{", self.child_node(&top, child)));
        for &production in &self.grammar.symbols[root].productions {
            let site = self.site(production, "self", "frame");
            let value = match suppliers.get(&production) {
                Some(&slot) => self.computed(&site, slot, &[], false),
                None => "unreachable!(\"the root has supplied it\")".to_owned(),
            };
            let parts = &self.names.symbols[root].parts;
            self.out.line(format!("{parts}::{}(frame) => {value},", site.names.variant));
        }
        self.out.close("};");
    }
}
