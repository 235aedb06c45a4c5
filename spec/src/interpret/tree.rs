//! A tree of any grammar, stored flat so that no depth can overflow the stack.

use index_vec::IndexVec;
use pleach_framework::{Diagnostic, Span};

use crate::tree::ProductionId;

index_vec::define_index_type! {
    /// A node of a [`Tree`].
    pub struct NodeId = u32;
}

/// The nodes that a parse has made. Children come before their parents.
#[derive(Clone, Debug, Default)]
pub struct Tree {
    nodes: IndexVec<NodeId, Node>,
    values: Vec<Value>,
}

/// One node.
#[derive(Clone, Copy, Debug)]
pub struct Node {
    /// Its production in the tree grammar.
    pub production: ProductionId,
    /// Its text, from the first token to the last.
    pub span: Span,
    /// One value for each field of the production.
    pub fields: Values,
}

/// What a field holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    /// A subtree.
    Node(NodeId),
    /// A token. One that error repair invented is empty.
    Token(Span),
    /// A marker's position.
    Marker(Span),
    /// An option that is not there. One that is there is just its value.
    Absent,
    /// The elements of a repetition.
    List(Values),
}

/// A row of values, which [`Tree::values`] reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Values {
    start: usize,
    end: usize,
}

impl Tree {
    /// Adds a node.
    pub fn add_node(
        &mut self,
        production: ProductionId,
        span: Span,
        fields: impl IntoIterator<Item = Value>,
    ) -> NodeId {
        let fields = self.add_values(fields);
        self.nodes.push(Node { production, span, fields })
    }

    /// Adds a list.
    pub fn add_list(&mut self, elements: impl IntoIterator<Item = Value>) -> Value {
        Value::List(self.add_values(elements))
    }

    fn add_values(&mut self, values: impl IntoIterator<Item = Value>) -> Values {
        let start = self.values.len();
        self.values.extend(values);
        Values { start, end: self.values.len() }
    }

    /// The node `id`.
    pub fn node(&self, id: NodeId) -> Node {
        self.nodes[id]
    }

    /// The fields of a node, or the elements of a list.
    pub fn values(&self, row: Values) -> &[Value] {
        &self.values[row.start..row.end]
    }
}

/// The result of parsing one source text.
#[derive(Clone, Debug, Default)]
pub struct Parsed {
    /// The nodes.
    pub tree: Tree,
    /// The root, if there is a tree. A bottom-up parser yields one in spite of syntax errors.
    pub root: Option<NodeId>,
    /// Lexical and syntax errors, sorted by position.
    pub diagnostics: Vec<Diagnostic>,
    /// Where error repair changed the text, in ascending order.
    pub repairs: Vec<Span>,
}
