//! Visit functions: one for each symbol and visit, which calls one for each production.

mod records;

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use pleach_spec::attribute::{AttributeGrammar, AttributeId, Slot, Value};
use pleach_spec::plan::visits::{Task, Variable, Visit};
use pleach_spec::tree::{Count, ProductionId, SymbolId};
use rustc_hash::FxHashSet;

use super::Generator;
use super::body::Site;

/// `()`, `a` or `(a, b)`.
pub(super) fn tuple(parts: &[String]) -> String {
    match parts {
        [only] => only.clone(),
        _ => format!("({})", parts.join(", ")),
    }
}

/// The symbols whose nodes may nest in each other without bound.
pub(super) fn recursive_symbols(grammar: &AttributeGrammar) -> FxHashSet<SymbolId> {
    let rules = grammar.productions().map(|(_, rule)| rule);
    let edges =
        rules.flat_map(|rule| rule.children.iter().map(|child| (rule.symbol, child.symbol)));
    let graph = DiGraphMap::<SymbolId, ()>::from_edges(edges);
    let is_cycle = |part: &Vec<SymbolId>| part.len() > 1 || graph.contains_edge(part[0], part[0]);
    kosaraju_scc(&graph).into_iter().filter(is_cycle).flatten().collect()
}

impl<'a> Generator<'a> {
    pub(super) fn visit_functions(&mut self) {
        self.open_impl(&self.names.evaluator);
        for symbol in self.symbols() {
            for visit in 0..self.evaluation.visits[symbol].len() {
                self.dispatcher(symbol, visit, self.recursive.contains(&symbol));
                for &production in &self.grammar.symbols[symbol].productions {
                    self.sequence(production, visit);
                }
            }
        }
        self.uniform_getters();
        self.out.close("}");
    }

    pub(super) fn state_type(&self, symbol: SymbolId, visit: usize) -> String {
        format!("Option<pf::stack::DeepBox<{}<'t>>>", self.names.symbols[symbol].states[visit])
    }

    pub(super) fn resumes(&self, symbol: SymbolId, visit: usize) -> bool {
        visit > 0 && self.evaluation.visits[symbol][visit - 1].saves
    }

    /// Ends a signature with the parameters that both functions of a visit have, and its results.
    fn signature(&mut self, symbol: SymbolId, visit: usize, name: impl Fn(AttributeId) -> String) {
        let plan = &self.evaluation.visits[symbol][visit];
        if self.resumes(symbol, visit) {
            self.out.text(format!(
                ", {}: {}",
                self.names.state,
                self.state_type(symbol, visit - 1)
            ));
        }
        for &parameter in &plan.parameters {
            let ty = &self.grammar.attributes[parameter].ty;
            self.out
                .text(format!(", {}: {}", name(parameter), if ty.is_copy { "" } else { "&" }))
                .code(&ty.code);
        }
        let count = plan.results.len() + usize::from(plan.saves);
        self.out.text(match count {
            0 => ")",
            1 => ") -> ",
            _ => ") -> (",
        });
        for (index, &result) in plan.results.iter().enumerate() {
            self.out.code(&self.grammar.attributes[result].ty.code).text(if index + 1 < count {
                ", "
            } else {
                ""
            });
        }
        if plan.saves {
            self.out.text(self.state_type(symbol, visit));
        }
        self.out.open(if count > 1 { ") {" } else { " {" });
    }

    fn dispatcher(&mut self, symbol: SymbolId, visit: usize, is_recursive: bool) {
        let (names, is_linked) = (self.names, self.is_linked(symbol));
        let plan = &self.evaluation.visits[symbol];
        let parameter = |attribute: AttributeId| format!("given_{}", names.attributes[attribute]);
        let node = if is_linked {
            format!("{}<'t>", names.symbols[symbol].node)
        } else {
            self.syntax_type(symbol)
        };
        self.out.blank();
        if !is_recursive {
            self.out.line("#[inline]");
        }
        self.out.text(format!("fn {}(&'t self, node: &'t {node}", names.visit(symbol, visit)));
        self.signature(symbol, visit, parameter);
        let state = self.resumes(symbol, visit).then(|| names.state.clone());
        let passed = state
            .into_iter()
            .chain(plan[visit].parameters.iter().map(|&attribute| parameter(attribute)));
        let passed = String::from_iter(passed.map(|name| format!(", {name}")));
        if is_recursive {
            let span = if is_linked { "node.syntax.span()" } else { "node.span()" };
            let again = format!("move || self.{}(node{passed})", names.visit(symbol, visit));
            self.out.open("if self.stack.is_low() {");
            self.out
                .line(format!("return pf::evaluate::deeper(self.cx, self.stack, {span}, {again});"))
                .close("}");
        }
        // The last visit goes from left to right, so a cycle is entered where the text has it first.
        let is_forced = |&&id: &&AttributeId| {
            visit + 1 == plan.len()
                && self.grammar.attributes[id].is_required
                && self.evaluation.on_demand.has(id)
        };
        let forced =
            Vec::from_iter(self.grammar.symbols[symbol].attributes.iter().filter(is_forced));
        let scrutinee = if is_linked { "node.parts()" } else { "node" };
        self.out.open(format!(
            "{}match {scrutinee} {{",
            if forced.is_empty() { "" } else { "let results = " }
        ));
        for &production in &self.grammar.symbols[symbol].productions {
            let (pattern, given) = match self.variant(production) {
                _ if is_linked => (
                    format!(
                        "{}::{}(frame)",
                        names.symbols[symbol].parts, names.productions[production].variant
                    ),
                    "frame",
                ),
                Some(variant) => (format!("{variant}(fields)"), "node, fields"),
                None => ("fields".to_owned(), "node, fields"),
            };
            self.out.line(format!(
                "{pattern} => self.{}({given}{passed}),",
                names.sequence(production, visit)
            ));
        }
        if forced.is_empty() {
            self.out.close("}");
        } else {
            self.out.close("};");
            for &attribute in forced {
                self.out.line(format!("node.{}();", names.getter(attribute)));
            }
            self.out.line("results");
        }
        self.out.close("}");
    }

    fn sequence(&mut self, production: ProductionId, visit: usize) {
        let (names, evaluation) = (self.names, self.evaluation);
        let mut site = self.site(production, "self", &names.parts);
        let symbol = site.rule.symbol;
        let (plan, sequences) =
            (&evaluation.visits[symbol][visit], &evaluation.sequences[production]);
        let given = match self.is_linked(symbol) {
            true => format!("{}: &'t {}<'t>", names.parts, site.names.parts),
            false => format!(
                "{}: &'t {}, {}: &'t {}",
                names.node,
                self.syntax_type(symbol),
                names.fields,
                self.fields_type(production)
            ),
        };
        self.out
            .blank()
            .line("#[inline]")
            .text(format!("fn {}(&'t self, {given}", names.sequence(production, visit)));
        self.signature(symbol, visit, |attribute| site.names.slot(Slot::Own(attribute)).to_owned());
        self.out.line("let cx = self.cx;");
        let restored =
            visit.checked_sub(1).map_or([].as_slice(), |before| &sequences[before].saved);
        let by_reference =
            plan.parameters.iter().filter(|&&id| !self.grammar.attributes[id].ty.is_copy);
        site.borrowed = by_reference
            .map(|&id| Slot::Own(id))
            .filter(|&slot| !restored.contains(&Variable::Value(slot)))
            .collect();
        if !restored.is_empty() {
            let variables =
                Vec::from_iter(restored.iter().map(|&variable| site.names.variable(variable)))
                    .join(", ");
            let pattern = format!(
                "{}::{} {{ {variables} }}",
                names.symbols[symbol].states[visit - 1],
                site.names.variant
            );
            self.out.open(format!(
                "let Some({pattern}) = {}.and_then(pf::stack::DeepBox::take) else {{",
                names.state
            ));
            self.out.line("unreachable!(\"a node gets back what it saved\")").close("};");
        }
        for &step in &sequences[visit].steps {
            match step {
                Task::Compute(slot) => self.compute(&site, slot),
                Task::Visit(child, time) if site.rule.children[child].count == Count::One => {
                    self.visit_one(&site, child, time)
                }
                Task::Visit(child, time) => self.visit_each(&site, child, time),
            }
        }
        self.results(&site, plan, visit);
        self.out.close("}");
    }

    fn compute(&mut self, site: &Site<'a>, slot: Slot) {
        if self.is_on_demand(site, slot) {
            self.out.line(format!("{};", self.demand(site, slot)));
            return;
        }
        if self.is_spelled_at_visits(site, slot) {
            return;
        }
        let (computation, ty, name) =
            (&site.rule.computations[&slot], self.type_of(site, slot), site.names.slot(slot));
        match (&computation.value, slot) {
            (Value::Copy(_), _) => self.supply_uniform(site, slot),
            (Value::Reference, Slot::Local(_)) => self.start_island(site, name),
            (Value::Reference, _) => {
                let mut reference = self.reference_to_record(site);
                if self.is_made_lazily(site, slot) {
                    reference = format!("core::cell::LazyCell::new(|| {reference})");
                }
                self.out.line(format!("let {name} = {reference};"));
            }
            (Value::Expr(pieces), Slot::Child(child, _))
                if self.grammar.is_per_element(site.rule, slot) =>
            {
                let (index, indices) =
                    (&self.names.index, format!("0..{}.len()", self.child_syntax(site, child)));
                if ty.is_void() {
                    self.out.open(format!("for {index} in {indices} {{"));
                } else {
                    self.out.text(format!("let {name}: "));
                    self.write_type(site, slot);
                    self.out.open(format!(" = ({indices}).map(|{index}| {{"));
                }
                self.prepare(site, slot, computation);
                self.binding(site, &self.names.value, ty, pieces);
                match self.count_of(site, slot) {
                    _ if ty.is_void() => self.out.close("}"),
                    Count::Optional => self.out.line(&self.names.value).close("}).next();"),
                    _ => self.out.line(&self.names.value).close("}).collect();"),
                };
            }
            (Value::Expr(pieces), _) => {
                self.prepare(site, slot, computation);
                self.binding(site, name, ty, &self.forcing_lazy_reference(site, pieces));
            }
        }
    }

    /// The visit's results and what it saves. The last use of a variable moves it.
    fn results(&mut self, site: &Site<'a>, plan: &Visit, visit: usize) {
        let saved = &self.evaluation.sequences[site.production][visit].saved;
        let originals =
            plan.results.iter().map(|&id| self.evaluation.original(site.production, Slot::Own(id)));
        let all = Vec::from_iter(originals.map(Variable::Value).chain(saved.iter().copied()));
        let mut values =
            Vec::from_iter(all.iter().enumerate().map(|(index, &variable)| match variable {
                Variable::Value(slot)
                    if self.is_asked(site, slot)
                        || site.borrowed.contains(&slot)
                        || all[index + 1..].contains(&variable) =>
                {
                    self.owned(site, slot)
                }
                _ => site.names.variable(variable).to_owned(),
            }));
        let fields = values.split_off(plan.results.len()).into_iter().zip(saved).map(
            |(value, &variable)| {
                let name = site.names.variable(variable);
                if value == name { value } else { format!("{name}: {value}") }
            },
        );
        let fields = Vec::from_iter(fields).join(", ");
        let state = &self.names.symbols[site.rule.symbol].states[visit];
        values.extend(plan.saves.then(|| match saved.is_empty() {
            true => "None".to_owned(),
            false => format!(
                "Some(pf::stack::DeepBox::new({state}::{} {{ {fields} }}))",
                site.names.variant
            ),
        }));
        if !values.is_empty() {
            self.out.line(tuple(&values));
        }
    }
}
