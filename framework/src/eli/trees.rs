//! `NODEPTR`: trees as values, which become typed subtrees where they are inserted.
//!
//! LIDO gives all such values one type, lets chain nodes be left out, and checks at run time that
//! a tree fits its place. So the `Mk` functions only record their arguments.

use std::collections::VecDeque;

use super::report::message;
use crate::{Context, Span};

/// A `NODEPTR`. `V` is a generated enum with a variant for each type of terminal.
pub struct Node<'t, V>(Option<&'t Shape<'t, V>>);

super::pointer_like!(Node<'t, V>);

enum Shape<'t, V> {
    Terminal(V),
    Rule {
        rule: usize,
        at: Span,
        arguments: &'t [Node<'t, V>],
    },
    /// Two parts of a list.
    Pair([Node<'t, V>; 2]),
}

/// The tree grammar, as far as computed subtrees need it.
pub struct Grammar {
    /// Its productions.
    pub rules: &'static [Rule],
    /// Each symbol's name, and the production that gives its smallest tree.
    pub symbols: &'static [(&'static str, usize)],
}

/// A production of a [`Grammar`].
pub struct Rule {
    /// Its symbol.
    pub symbol: usize,
    /// Its children and terminals.
    pub fields: &'static [Field],
}

/// One part of a [`Rule`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Field {
    /// A terminal.
    Terminal,
    /// A subtree with this symbol.
    One(usize),
    /// Any number of them.
    Many(usize),
}

/// One node to make. Its subtrees are the ones made last.
pub struct Construction<'t, V> {
    /// The node's production.
    pub rule: usize,
    /// The node's position.
    pub at: Span,
    arguments: &'t [Node<'t, V>],
}

impl<V: Clone> Construction<'_, V> {
    /// The value for the terminal in `field`, if one was given.
    pub fn terminal(&self, field: usize) -> Option<V> {
        match self.arguments[field].0? {
            Shape::Terminal(value) => Some(value.clone()),
            _ => None,
        }
    }

    /// Takes the subtrees of the list in `field` from those that were made.
    pub fn list<T>(&self, field: usize, made: &mut Vec<T>) -> Vec<T> {
        made.split_off(made.len() - self.arguments[field].elements().len())
    }
}

/// Takes the subtree that was made last.
pub fn subtree<T>(made: &mut Vec<T>) -> T {
    made.pop().expect("the steps make each subtree before its parent")
}

impl<'t, V: Clone> Node<'t, V> {
    /// The value of a terminal.
    pub fn terminal(cx: &Context<'t>, value: V) -> Self {
        Node(Some(cx.bump().alloc(Shape::Terminal(value))))
    }

    /// A node of the production `rule`, with an argument for each field.
    pub fn new(cx: &Context<'t>, rule: usize, at: Span, arguments: &[Self]) -> Self {
        let arguments = cx.bump().alloc_slice_copy(arguments);
        Node(Some(cx.bump().alloc(Shape::Rule { rule, at, arguments })))
    }

    /// The elements of `left`, then those of `right`.
    pub fn pair(cx: &Context<'t>, left: Self, right: Self) -> Self {
        Node(Some(cx.bump().alloc(Shape::Pair([left, right]))))
    }

    fn elements(self) -> Vec<Self> {
        let (mut elements, mut open) = (Vec::new(), vec![self]);
        while let Some(node) = open.pop() {
            match node.0 {
                None => {}
                Some(&Shape::Pair([left, right])) => open.extend([right, left]),
                Some(_) => elements.push(node),
            }
        }
        elements
    }

    /// The nodes of it as a tree of `symbol`, in post-order.
    ///
    /// A part that does not fit its place is reported at `host`, and the smallest tree stands in.
    pub fn steps(
        self,
        cx: &Context<'t>,
        grammar: &Grammar,
        symbol: usize,
        host: Span,
    ) -> Vec<Construction<'t, V>> {
        let (mut steps, mut open) = (Vec::new(), vec![(self, symbol)]);
        while let Some((node, symbol)) = open.pop() {
            let (rule, at, arguments) = node.fit(cx, grammar, symbol, host);
            for (field, &argument) in grammar.rules[rule].fields.iter().zip(arguments) {
                match *field {
                    Field::Terminal => {}
                    Field::One(symbol) => open.push((argument, symbol)),
                    Field::Many(symbol) => {
                        open.extend(argument.elements().into_iter().map(|node| (node, symbol)));
                    }
                }
            }
            steps.push(Construction { rule, at, arguments });
        }
        steps.reverse();
        steps
    }

    /// The production, position and arguments of the top node of it as a tree of `symbol`.
    fn fit(
        self,
        cx: &Context<'t>,
        grammar: &Grammar,
        symbol: usize,
        host: Span,
    ) -> (usize, Span, &'t [Self]) {
        let (wanted, smallest) = grammar.symbols[symbol];
        let found = match self.0 {
            Some(&Shape::Rule { rule, at, arguments }) => {
                let actual = grammar.rules[rule].symbol;
                if actual == symbol {
                    return (rule, at, arguments);
                } else if let Some(chain) = grammar.first_chain_rule(symbol, actual) {
                    return (chain, at, cx.bump().alloc([self]));
                }
                format!("a `{}`", grammar.symbols[actual].0)
            }
            // Below a stand-in there is nothing more to report.
            Some(Shape::Pair([Node(None), Node(None)])) => String::new(),
            Some(_) => "a list".to_owned(),
            None => "`NULLNODEPTR`".to_owned(),
        };
        if !found.is_empty() {
            message(
                cx,
                2,
                &format!("the computed tree has {found} where `{wanted}` belongs"),
                host,
            );
        }
        let nothing = Node::pair(cx, Node::NULL, Node::NULL);
        let count = grammar.rules[smallest].fields.len();
        (smallest, host, cx.bump().alloc_slice_fill_copy(count, nothing))
    }
}

impl Grammar {
    /// The topmost rule of the shortest run of chain rules from `top` down to `bottom`.
    fn first_chain_rule(&self, top: usize, bottom: usize) -> Option<usize> {
        let mut seen = vec![false; self.symbols.len()];
        let mut queue = VecDeque::from([bottom]);
        while let Some(below) = queue.pop_front() {
            for (index, rule) in self.rules.iter().enumerate() {
                if rule.fields == [Field::One(below)] && !seen[rule.symbol] {
                    if rule.symbol == top {
                        return Some(index);
                    }
                    seen[rule.symbol] = true;
                    queue.push_back(rule.symbol);
                }
            }
        }
        None
    }
}
