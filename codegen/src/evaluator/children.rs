//! The calls with which a production visits its children.

use pleach_spec::attribute::{AttributeId, AttributeKind, ChildId, Slot};
use pleach_spec::plan::visits::Variable;
use pleach_spec::tree::{Count, SymbolId};

use super::Generator;
use super::body::{Site, value_at};
use super::visits::tuple;

impl<'a> Generator<'a> {
    /// `&value`, or the value itself if it is passed as a copy.
    fn argument(&self, attribute: AttributeId, borrowed: String) -> String {
        if self.grammar.attributes[attribute].ty.is_copy { value_at(&borrowed) } else { borrowed }
    }

    pub(super) fn visit_one(&mut self, site: &Site<'a>, child: ChildId, time: usize) {
        let symbol = site.rule.children[child].symbol;
        let plan = &self.evaluation.visits[symbol][time];
        let mut arguments = vec![self.child_node(site, child)];
        arguments.extend(
            self.resumes(symbol, time)
                .then(|| site.names.variable(Variable::State(child, time - 1)).to_owned()),
        );
        arguments.extend(
            plan.parameters
                .iter()
                .map(|&id| self.argument(id, self.borrow(site, Slot::Child(child, id)))),
        );
        let mut results = Vec::from_iter(
            plan.results.iter().map(|&id| site.names.slot(Slot::Child(child, id)).to_owned()),
        );
        results.extend(
            plan.saves.then(|| site.names.variable(Variable::State(child, time)).to_owned()),
        );
        self.call(symbol, time, &arguments, &results);
    }

    fn call(&mut self, symbol: SymbolId, time: usize, arguments: &[String], results: &[String]) {
        let binding =
            if results.is_empty() { String::new() } else { format!("let {} = ", tuple(results)) };
        self.out.line(format!(
            "{binding}self.{}({});",
            self.names.visit(symbol, time),
            arguments.join(", ")
        ));
    }

    /// Whether `slot` is a constant that [`Generator::visit_each`] spells where it passes it on.
    pub(super) fn is_spelled_at_visits(&self, site: &Site<'a>, slot: Slot) -> bool {
        let Slot::Child(child, id) = slot else { return false };
        let visits = &self.evaluation.visits[site.rule.children[child].symbol];
        visits.iter().any(|visit| visit.parameters.contains(&id))
            && self.evaluation.handed_constant(site.production, slot).is_some()
    }

    /// Visits the elements of a repeated or optional child in a loop.
    pub(super) fn visit_each(&mut self, site: &Site<'a>, child: ChildId, time: usize) {
        let (symbol, count) = (site.rule.children[child].symbol, site.rule.children[child].count);
        let plan = &self.evaluation.visits[symbol][time];
        let kind = |id: AttributeId| &self.grammar.attributes[id].kind;
        let sequences = &self.evaluation.sequences[site.production];
        let is_kept = |&id: &AttributeId| {
            let variable = Variable::Value(Slot::Child(child, id));
            matches!(kind(id), AttributeKind::ChainOut(_))
                || sequences.iter().any(|sequence| sequence.used.contains(&variable))
        };
        let kept = Vec::from_iter(plan.results.iter().copied().filter(is_kept));
        let items = self.child_node(site, child);
        for &id in &plan.parameters {
            let slot = Slot::Child(child, id);
            if let Some(pieces) = self.evaluation.handed_constant(site.production, slot) {
                self.binding(site, site.names.slot(slot), self.type_of(site, slot), pieces);
            }
        }
        let mut arguments = vec!["element".to_owned()];
        arguments.extend(self.resumes(symbol, time).then(|| "earlier.next().flatten()".to_owned()));
        arguments.extend(plan.parameters.iter().map(|&id| {
            let threaded = kept.iter().find(
                |&&out| matches!(*kind(out), AttributeKind::ChainOut(incoming) if incoming == id),
            );
            let current =
                threaded.map(|&out| format!("&{}", site.names.slot(Slot::Child(child, out))));
            self.argument(
                id,
                current.unwrap_or_else(|| self.borrow_element(site, Slot::Child(child, id))),
            )
        }));
        let one = |id: AttributeId| site.names.element(Slot::Child(child, id));
        let mut results = Vec::from_iter(
            plan.results.iter().map(|id| if kept.contains(id) { one(*id) } else { "_" }.to_owned()),
        );
        results.extend(plan.saves.then(|| "saved".to_owned()));
        for &id in &kept {
            let slot = Slot::Child(child, id);
            self.out.text(format!("let mut {}: ", site.names.slot(slot)));
            self.write_type(site, slot);
            self.out.text(" = ");
            match &self.grammar.attributes[id].kind {
                AttributeKind::Fold(fold) => self.expression(site, &fold.empty),
                &AttributeKind::ChainOut(incoming) => {
                    _ = self.out.text(self.owned(site, Slot::Child(child, incoming)))
                }
                _ if count == Count::Optional => _ = self.out.text("None"),
                _ => _ = self.out.text(format!("Vec::with_capacity({items}.len())")),
            }
            self.out.line(";");
        }
        let states = site.names.variable(Variable::State(child, time));
        if plan.saves {
            self.out.line(format!("let mut {states} = Vec::with_capacity({items}.len());"));
        }
        if self.resumes(symbol, time) {
            self.out.line(format!(
                "let mut earlier = {}.into_iter();",
                site.names.variable(Variable::State(child, time - 1))
            ));
        }
        let is_indexed =
            arguments.iter().any(|argument| argument.contains(&format!("[{}]", self.names.index)));
        self.out.open(if is_indexed {
            format!("for ({}, element) in {items}.iter().enumerate() {{", self.names.index)
        } else {
            format!("for element in {items} {{")
        });
        self.call(symbol, time, &arguments, &results);
        for &id in &kept {
            let (all, one) = (site.names.slot(Slot::Child(child, id)), one(id));
            match &self.grammar.attributes[id].kind {
                AttributeKind::Fold(fold) => self.join(site, &fold.join, all, one),
                AttributeKind::ChainOut(_) => _ = self.out.line(format!("{all} = {one};")),
                _ if count == Count::Optional => _ = self.out.line(format!("{all} = Some({one});")),
                _ => _ = self.out.line(format!("{all}.push({one});")),
            }
        }
        if plan.saves {
            self.out.line(format!("{states}.push(saved);"));
        }
        self.out.close("}");
    }
}
