//! Random trees, and their attributes by plain recursion over the definitions.

use std::collections::HashMap;
use std::fmt::Write;

use fastrand::Rng;

use super::drawing::Drawn;
use super::grammar::{ATTRIBUTES, Computation, Count, Grammar, Production, Read};

/// Inputs, with what their translation must print.
#[derive(Default)]
pub struct Forest {
    pub input: String,
    pub output: String,
    pub computations: usize,
}

struct Node<'g> {
    symbol: usize,
    production: &'g Production,
    /// The node above, the child that this is of it, and which element.
    parent: Option<(usize, usize, usize)>,
    children: Vec<Vec<usize>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Value {
    Inherited(usize),
    Synthesized(usize),
    ChainIn,
    ChainOut,
}

#[derive(Default)]
struct Tree<'g> {
    nodes: Vec<Node<'g>>,
    post_order: Vec<usize>,
    /// `None` while it is being computed.
    values: HashMap<(usize, Value), Option<u64>>,
    computations: usize,
}

impl Forest {
    /// Adds a random tree, unless it has a cycle.
    pub fn add(&mut self, grammar: &Grammar, rng: &mut Rng) -> Option<()> {
        let mut tree = Tree::default();
        let mut input = format!("g{}", grammar.id);
        let depth = rng.usize(1..7);
        tree.grow(grammar, 0, None, depth, rng, &mut input);
        let output = tree.output()?;
        writeln!(self.input, "{input}").unwrap();
        self.output.push_str(&output);
        self.computations += tree.computations;
        Some(())
    }
}

/// Whether `drawn` has a cycle. Where it can be read in several ways, one is picked at random.
pub fn has_cycle(grammar: &Grammar, drawn: &Drawn, rng: &mut Rng) -> bool {
    let mut tree = Tree::default();
    tree.plant(grammar, drawn, None, rng);
    tree.output().is_none()
}

impl<'g> Tree<'g> {
    /// All values as a translator prints them, unless one depends on itself.
    fn output(&mut self) -> Option<String> {
        let mut output = String::new();
        for node in self.post_order.clone() {
            let all = (0..ATTRIBUTES)
                .map(Value::Inherited)
                .chain((0..ATTRIBUTES).map(Value::Synthesized));
            let values = all
                .map(|value| Some(self.get(node, value)?.to_string()))
                .collect::<Option<Vec<_>>>()?;
            writeln!(output, "{}", values.join(" ")).unwrap();
        }
        writeln!(output, "{}", self.get(0, Value::ChainOut)?).unwrap();
        Some(output)
    }

    fn plant(
        &mut self,
        grammar: &'g Grammar,
        drawn: &Drawn,
        parent: Option<(usize, usize, usize)>,
        rng: &mut Rng,
    ) -> usize {
        let (node, symbol) = (self.nodes.len(), drawn.symbol);
        let Some(dealing) = rng.choice(drawn.dealings(grammar)) else {
            // A long drawing is cut off, which leaves its last nodes without their children.
            return self.grow(grammar, symbol, parent, rng.usize(1..5), rng, &mut String::new());
        };
        let production = &grammar.productions[symbol][drawn.production];
        self.nodes.push(Node { symbol, production, parent, children: Vec::new() });
        for (child, elements) in dealing.into_iter().enumerate() {
            let planted = (elements.iter().enumerate()).map(|(element, below)| {
                self.plant(grammar, below, Some((node, child, element)), rng)
            });
            let planted = planted.collect();
            self.nodes[node].children.push(planted);
        }
        self.post_order.push(node);
        node
    }

    fn grow(
        &mut self,
        grammar: &'g Grammar,
        symbol: usize,
        parent: Option<(usize, usize, usize)>,
        depth: usize,
        rng: &mut Rng,
        input: &mut String,
    ) -> usize {
        let index = if depth == 0 { 0 } else { rng.usize(..3) };
        let (node, production) = (self.nodes.len(), &grammar.productions[symbol][index]);
        self.nodes.push(Node { symbol, production, parent, children: Vec::new() });
        write!(input, " p{index}").unwrap();
        for (child, &(symbol, count)) in production.children.iter().enumerate() {
            let length = match count {
                Count::One => 1,
                Count::Optional => rng.usize(..2),
                Count::Many => rng.usize(..4),
            };
            let elements = (0..length).map(|element| {
                self.grow(grammar, symbol, Some((node, child, element)), depth - 1, rng, input)
            });
            let elements = elements.collect();
            self.nodes[node].children.push(elements);
            input.push_str(" ;");
        }
        self.post_order.push(node);
        node
    }

    fn get(&mut self, node: usize, value: Value) -> Option<u64> {
        if let Some(&known) = self.values.get(&(node, value)) {
            return known;
        }
        self.values.insert((node, value), None);
        let Node { production, parent, .. } = self.nodes[node];
        let result = match (value, parent) {
            (Value::Inherited(attribute), None) => 2 + attribute as u64,
            (Value::ChainIn, None) => 1,
            (Value::Inherited(attribute), Some((above, child, element))) => {
                let production = self.nodes[above].production;
                let index = (production.children[child].1 == Count::Many).then_some(element as u64);
                self.compute(above, &production.inherited[child][attribute], index, node)?
            }
            (Value::ChainIn, Some((above, ..))) => self.chain_before(above, Some(node))?,
            (Value::Synthesized(attribute), _) => {
                self.compute(node, &production.synthesized[attribute], None, node)?
            }
            (Value::ChainOut, _) => match (self.chain_before(node, None)?, &production.step) {
                (tail, Some(step)) => self.compute(node, step, Some(tail), node)?,
                (tail, None) => tail,
            },
        };
        self.values.insert((node, value), Some(result));
        Some(result)
    }

    /// The chain before one of the nodes directly below `node`, or after them all.
    fn chain_before(&mut self, node: usize, below: Option<usize>) -> Option<u64> {
        let before = self.nodes[node]
            .children
            .iter()
            .flatten()
            .take_while(|&&other| Some(other) != below)
            .last();
        match before {
            Some(&before) => self.get(before, Value::ChainOut),
            None => self.get(node, Value::ChainIn),
        }
    }

    fn compute(
        &mut self,
        node: usize,
        computation: &Computation,
        first: Option<u64>,
        element: usize,
    ) -> Option<u64> {
        let mut values = Vec::from_iter(first);
        for &read in &computation.reads {
            match read {
                Read::Inherited(attribute) => {
                    values.push(self.get(node, Value::Inherited(attribute))?)
                }
                Read::Synthesized(attribute) => {
                    values.push(self.get(node, Value::Synthesized(attribute))?)
                }
                Read::Element(_, attribute) => {
                    values.push(self.get(element, Value::Synthesized(attribute))?)
                }
                Read::Chain => values.push(self.get(node, Value::ChainIn)?),
                Read::Child(child, attribute) => {
                    for element in self.nodes[node].children[child].clone() {
                        values.push(self.get(element, Value::Synthesized(attribute))?);
                    }
                }
                Read::Including(symbol, attribute) => {
                    let above = |&node: &usize| Some(self.nodes[node].parent?.0);
                    let found = std::iter::successors(above(&node), above)
                        .find(|&above| self.nodes[above].symbol == symbol);
                    values.push(
                        found.map_or(Some(5), |found| {
                            self.get(found, Value::Synthesized(attribute))
                        })?,
                    );
                }
                Read::Constituents(symbol, attribute) => {
                    values.push(self.sum_below(
                        node,
                        self.nodes[node].symbol,
                        symbol,
                        attribute,
                    )?);
                }
            }
        }
        self.computations += 1;
        Some(values.iter().fold(computation.seed, |sum, value| (sum * 31 + value) % 1_000_003))
    }

    fn sum_below(
        &mut self,
        node: usize,
        shield: usize,
        symbol: usize,
        attribute: usize,
    ) -> Option<u64> {
        let mut sum = 0;
        for below in self.nodes[node].children.concat() {
            if self.nodes[below].symbol != shield {
                sum += self.sum_below(below, shield, symbol, attribute)?;
            }
            if self.nodes[below].symbol == symbol {
                sum += self.get(below, Value::Synthesized(attribute))?;
            }
        }
        Some(sum)
    }
}
