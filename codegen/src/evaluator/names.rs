//! Names for what the evaluator defines, none of which hides a name in the user's Rust.

use std::cmp::Ordering;

use index_vec::IndexVec;
use pleach_spec::attribute::{
    AttributeGrammar, AttributeId, AttributeKind, ChildId, Rule, Slot, identifier, plain_identifier,
};
use pleach_spec::plan::visits::{Evaluation, Variable};
use pleach_spec::tree::{ProductionId, SymbolId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::layout::{self, Layout};

/// Hands out identifiers, each once.
#[derive(Clone)]
struct Namer<'a> {
    reserved: &'a FxHashSet<String>,
    taken: FxHashSet<String>,
}

impl<'a> Namer<'a> {
    fn new(reserved: &'a FxHashSet<String>, taken: &[&str]) -> Self {
        Namer { reserved, taken: taken.iter().map(ToString::to_string).collect() }
    }

    fn fresh(&mut self, wanted: &str) -> String {
        // A change of case may have brought a combining mark, which no number would mend.
        let wanted = plain_identifier(wanted);
        let mut name = wanted.clone();
        let mut number = 1;
        while identifier(&name) != name
            || self.reserved.contains(&name)
            || !self.taken.insert(name.clone())
        {
            number += 1;
            name = format!("{wanted}{number}");
        }
        name
    }

    fn snake(&mut self, wanted: &str) -> String {
        self.fresh(&layout::snake(wanted))
    }
}

pub(super) struct SymbolNames {
    pub(super) snake: String,
    pub(super) node: String,
    pub(super) parent: String,
    pub(super) parts: String,
    /// What it saves after each visit.
    pub(super) states: Vec<String>,
}

#[derive(Default)]
pub(super) struct ProductionNames {
    pub(super) snake: String,
    pub(super) variant: String,
    pub(super) parts: String,
    pub(super) children: IndexVec<ChildId, String>,
    variables: FxHashMap<Variable, String>,
    /// For an attribute of the current element of a child.
    elements: FxHashMap<Slot, String>,
}

pub(super) struct Names {
    pub(super) evaluator: String,
    pub(super) node: String,
    pub(super) fields: String,
    pub(super) parts: String,
    pub(super) index: String,
    pub(super) state: String,
    pub(super) value: String,
    pub(super) symbols: IndexVec<SymbolId, SymbolNames>,
    pub(super) productions: IndexVec<ProductionId, ProductionNames>,
    /// Unique within the symbol.
    pub(super) attributes: IndexVec<AttributeId, String>,
}

impl Names {
    pub(super) fn new(evaluation: &Evaluation, layout: &Layout) -> Self {
        let grammar = &evaluation.grammar;
        let none = FxHashSet::default();
        let references =
            Vec::from_iter(grammar.references.values().map(|reference| reference.name.as_str()));
        let mut types = Namer::new(&grammar.reserved, &references);
        let mut variables = Namer::new(
            &grammar.reserved,
            &["cx", "element", "earlier", "saved", "joined", "evaluator"],
        );
        let [node, fields, parts, index, state, value] =
            ["node", "fields", "parts", "index", "state", "value"]
                .map(|name| variables.fresh(name));
        variables.taken.extend(["node", "fields", "parts", "progress"].map(String::from));
        let mut snakes = Namer::new(&none, &[]);
        let mut attributes: IndexVec<AttributeId, String> =
            grammar.attributes.iter().map(|_| String::new()).collect();
        let symbols = grammar.symbols.iter_enumerated().map(|(id, symbol)| {
            let mut members =
                Namer::new(&none, &["evaluator", "syntax", "parent", "parts", "progress"]);
            for &attribute in &symbol.attributes {
                attributes[attribute] = members.snake(&attribute_name(grammar, attribute));
            }
            let camel = layout::camel(&symbol.name);
            let visits = 1..=evaluation.visits[id].len();
            SymbolNames {
                snake: snakes.snake(match id.cmp(&grammar.top) {
                    Ordering::Less => layout.symbol_snake(id),
                    Ordering::Equal => "top",
                    // The further forms of symbols are unknown to the tree.
                    Ordering::Greater => &symbol.name,
                }),
                node: types.fresh(&format!("{camel}Node")),
                parent: types.fresh(&format!("{camel}Parent")),
                parts: types.fresh(&format!("{camel}Parts")),
                states: visits
                    .map(|visit| types.fresh(&format!("{camel}AfterVisit{visit}")))
                    .collect(),
            }
        });
        let symbols = symbols.collect();
        let mut productions: IndexVec<ProductionId, ProductionNames> =
            grammar.rules.iter().map(|_| Default::default()).collect();
        let mut variants = Namer::new(&none, &["Never"]);
        for (id, rule) in grammar.productions() {
            let snake = &production_name(evaluation, layout, id);
            let variant = variants.fresh(&layout::camel(snake));
            let mut names = ProductionNames {
                snake: snakes.snake(snake),
                parts: types.fresh(&format!("{variant}Frame")),
                variant,
                ..ProductionNames::default()
            };
            names.name_variables(evaluation, rule, &attributes, variables.clone());
            productions[id] = names;
        }
        Names {
            evaluator: types.fresh("Evaluator"),
            node,
            fields,
            parts,
            index,
            state,
            value,
            symbols,
            productions,
            attributes,
        }
    }

    pub(super) fn visit(&self, symbol: SymbolId, visit: usize) -> String {
        format!("visit{}_{}", visit + 1, self.symbols[symbol].snake)
    }

    pub(super) fn sequence(&self, production: ProductionId, visit: usize) -> String {
        format!("run{}_{}", visit + 1, self.productions[production].snake)
    }

    pub(super) fn constructor(&self, layout: &Layout, production: ProductionId) -> String {
        format!("make_{}", layout.production_snake(production))
    }

    /// The method of a node that yields `attribute` on demand.
    pub(super) fn getter(&self, attribute: AttributeId) -> String {
        format!("attribute_{}", self.attributes[attribute])
    }

    pub(super) fn table(&self, grammar: &AttributeGrammar, attribute: AttributeId) -> String {
        format!(
            "table{}_{}",
            grammar.attributes[attribute].symbol.index(),
            self.attributes[attribute]
        )
    }

    pub(super) fn directory(&self, symbol: SymbolId) -> String {
        format!("directory_{}", self.symbols[symbol].snake)
    }

    pub(super) fn records(&self, symbol: SymbolId) -> String {
        format!("records_{}", self.symbols[symbol].snake)
    }

    /// The variant of a child's parent type for this place.
    pub(super) fn place(&self, production: ProductionId, child: ChildId) -> String {
        format!("{}Child{}", self.productions[production].variant, child.index() + 1)
    }
}

impl ProductionNames {
    pub(super) fn variable(&self, variable: Variable) -> &str {
        &self.variables[&variable]
    }

    pub(super) fn slot(&self, slot: Slot) -> &str {
        self.variable(Variable::Value(slot))
    }

    pub(super) fn element(&self, slot: Slot) -> &str {
        &self.elements[&slot]
    }
}

fn production_name(evaluation: &Evaluation, layout: &Layout, id: ProductionId) -> String {
    let (grammar, on_demand) = (&evaluation.grammar, &evaluation.on_demand);
    match (grammar.rules[id].symbol, on_demand.production_origin(id)) {
        (symbol, _) if symbol == grammar.top => "top".to_owned(),
        (symbol, _) if on_demand.is_shore(symbol) => grammar.symbols[symbol].name.clone(),
        (_, origin) if origin == id => layout.production_snake(id).to_owned(),
        (_, origin) => format!("{} linked", layout.production_snake(origin)),
    }
}

fn attribute_name(grammar: &AttributeGrammar, id: AttributeId) -> String {
    let attribute = &grammar.attributes[id];
    match attribute.kind {
        AttributeKind::ChainIn => format!("{} in", attribute.name),
        AttributeKind::ChainOut(_) => format!("{} out", attribute.name),
        AttributeKind::Reference => "reference".to_owned(),
        _ => attribute.name.clone(),
    }
}

impl ProductionNames {
    /// Names the children and the values of `rule`. `namer` knows the names that all rules use.
    fn name_variables(
        &mut self,
        evaluation: &Evaluation,
        rule: &Rule,
        attributes: &IndexVec<AttributeId, String>,
        mut namer: Namer,
    ) {
        let grammar = &evaluation.grammar;
        let children = rule.children.iter();
        self.children = children.map(|it| namer.snake(&format!("{} node", it.name))).collect();

        // Each slot with the words of its name. The first to ask for a name gets it unnumbered.
        let mut wishes = Vec::new();
        for &attribute in &grammar.symbols[rule.symbol].attributes {
            wishes.push((Slot::Own(attribute), attributes[attribute].clone()));
        }
        for (id, child) in rule.children.iter_enumerated() {
            for &attribute in &grammar.symbols[child.symbol].attributes {
                let wanted = format!("{} {}", child.name, attributes[attribute]);
                wishes.push((Slot::Child(id, attribute), wanted));
            }
            for visit in 0..evaluation.visits[child.symbol].len() {
                let name = namer.snake(&format!("{} after visit{}", child.name, visit + 1));
                self.variables.insert(Variable::State(id, visit), name);
            }
        }
        for (id, local) in rule.locals.iter_enumerated() {
            if rule.computations.contains_key(&Slot::Local(id)) {
                wishes.push((Slot::Local(id), local.name.clone()));
            }
        }

        for (slot, wanted) in wishes {
            let is_reserved = grammar.reserved.contains(&wanted);
            let wanted = if is_reserved { format!("own {wanted}") } else { wanted };
            self.variables.insert(Variable::Value(slot), namer.snake(&wanted));
            if let Slot::Child(..) = slot {
                self.elements.insert(slot, namer.snake(&format!("one {wanted}")));
            }
        }
    }
}
