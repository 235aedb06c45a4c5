//! A tree of any grammar, in rows: the form in which the printer searches and compares.

use std::fmt::{Debug, Display};

use super::grammar::{Grammar, Role};
use super::reader::Reader;
use crate::{Span, Token};

/// Children come before their parents, so the last node is the root.
pub(super) type NodeId = u32;

/// What a field holds one of.
#[derive(Clone, Copy)]
pub(super) enum Item {
    Node(NodeId),
    Token(u32),
}

/// Some items side by side: a field's value, or a stretch of it. All empty rows are equal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Row {
    start: u32,
    pub(super) length: u32,
}

impl Row {
    fn new(start: u32, length: u32) -> Self {
        if length == 0 { Row::default() } else { Row { start, length } }
    }

    /// The first `length` items, and the rest.
    pub(super) fn split(self, length: u32) -> (Row, Row) {
        (Row::new(self.start, length), Row::new(self.start + length, self.length - length))
    }

    fn range(self) -> std::ops::Range<usize> {
        self.start as usize..(self.start + self.length) as usize
    }
}

struct Node {
    production: u32,
    span: Span,
    /// A stretch of [`Flat::fields`].
    fields: Row,
}

struct Leaf {
    span: Span,
    /// A stretch of [`Flat::spellings`].
    spellings: Row,
}

/// A text that a token can have, and the terminal that it then is.
struct Spelling {
    terminal: u32,
    /// A stretch of [`Flat::texts`].
    text: Row,
}

/// A tree. It is filled from the leaves up: the contents of a node's fields, and then the node.
pub struct Flat<'a> {
    /// Absent if the tree is only to be compared, which takes no spellings.
    language: Option<(&'a Grammar, &'a Reader<'a>)>,
    nodes: Vec<Node>,
    fields: Vec<Row>,
    items: Vec<Item>,
    /// The items that no node has taken yet. In the end, the root.
    pending: Vec<Item>,
    leaves: Vec<Leaf>,
    spellings: Vec<Spelling>,
    texts: String,
    /// The first token without a spelling, and its value.
    unspelled: Option<(Span, String)>,
}

impl<'a> Flat<'a> {
    pub(super) fn new(language: Option<(&'a Grammar, &'a Reader<'a>)>) -> Self {
        let (nodes, fields, items, pending, leaves, spellings, texts) = Default::default();
        Flat { language, nodes, fields, items, pending, leaves, spellings, texts, unspelled: None }
    }

    /// Adds a node. Its fields take so many of the latest items each; a marker takes none.
    pub fn node(&mut self, production: u32, span: Span, lengths: &[usize]) {
        let fields = Row::new(self.fields.len() as u32, lengths.len() as u32);
        let mut start = self.items.len();
        for &length in lengths {
            self.fields.push(Row::new(start as u32, length as u32));
            start += length;
        }
        let first_taken = self.pending.len() - (start - self.items.len());
        self.items.extend(self.pending.drain(first_taken..));
        self.pending.push(Item::Node(self.nodes.len() as u32));
        self.nodes.push(Node { production, span, fields });
    }

    /// Adds tokens whose values are their texts.
    pub fn texts<T: std::ops::Deref<Target = str>>(&mut self, tokens: &[Token<T>]) {
        for token in tokens {
            let first = self.spellings.len();
            self.spell(&token.value, |_, _| true);
            self.end_token(token.span, first, &&*token.value);
        }
    }

    /// Adds a token with a converted value. Its text is one that converts back to the value:
    /// among those that the user has `offered`, its `Display` if it has one, and its `Debug`.
    ///
    /// `read_back` converts the text of a terminal, and gives the `Debug` of the result.
    pub fn value(
        &mut self,
        token: &Token<impl Debug>,
        offered: impl FnOnce() -> Vec<Option<String>>,
        displayed: impl FnOnce() -> Option<String>,
        read_back: fn(u32, &str) -> Option<String>,
    ) {
        let first = self.spellings.len();
        if self.language.is_some() {
            let (debug, displayed) = (format!("{:?}", token.value), displayed());
            let mut candidates = offered();
            candidates.extend([displayed.clone(), Some(debug.clone())]);
            for text in candidates.iter().flatten() {
                // A literal that shares a label with a token is read by `str::parse`.
                self.spell(text, |terminal, role| match role {
                    Role::Literal => Some(text) == displayed.as_ref(),
                    _ => read_back(terminal, text).as_ref() == Some(&debug),
                });
            }
        }
        self.end_token(token.span, first, &token.value);
    }

    /// Adds `text` as a spelling for each terminal that it scans as and that `is_right`.
    fn spell(&mut self, text: &str, is_right: impl Fn(u32, Role) -> bool) {
        let Some((grammar, reader)) = self.language else { return };
        let mut terminals = Vec::new();
        reader.classify(grammar, text, &mut terminals);
        // A conversion may count on the token's pattern, so it sees only texts that match that.
        terminals.retain(|&terminal| is_right(terminal, grammar.terminal(terminal).role));
        if !terminals.is_empty() {
            let stored = Row::new(self.texts.len() as u32, text.len() as u32);
            self.texts.push_str(text);
            self.spellings
                .extend(terminals.iter().map(|&terminal| Spelling { terminal, text: stored }));
        }
    }

    fn end_token(&mut self, span: Span, first_spelling: usize, value: &dyn Debug) {
        let spellings =
            Row::new(first_spelling as u32, (self.spellings.len() - first_spelling) as u32);
        if spellings.length == 0 && self.language.is_some() {
            self.unspelled.get_or_insert_with(|| (span, format!("`{value:?}`")));
        }
        self.pending.push(Item::Token(self.leaves.len() as u32));
        self.leaves.push(Leaf { span, spellings });
    }

    /// Makes the root an item too, once all nodes are there.
    pub fn finish(&mut self) {
        self.items.append(&mut self.pending);
    }

    pub(super) fn unspelled(&self) -> Option<(Span, &str)> {
        self.unspelled.as_ref().map(|(span, value)| (*span, value.as_str()))
    }

    pub(super) fn root(&self) -> Option<NodeId> {
        (self.nodes.len() as u32).checked_sub(1)
    }

    /// The row that holds just the root.
    pub(super) fn root_row(&self) -> Row {
        Row::new(self.items.len() as u32 - 1, 1)
    }

    /// How many nodes and tokens there are.
    pub(super) fn size(&self) -> usize {
        self.items.len()
    }

    pub(super) fn production(&self, node: NodeId) -> u32 {
        self.nodes[node as usize].production
    }

    pub(super) fn span(&self, node: NodeId) -> Span {
        self.nodes[node as usize].span
    }

    pub(super) fn fields(&self, node: NodeId) -> &[Row] {
        &self.fields[self.nodes[node as usize].fields.range()]
    }

    pub(super) fn items(&self, row: Row) -> &[Item] {
        &self.items[row.range()]
    }

    /// The nodes in `row`.
    pub(super) fn nodes_in(&self, row: Row) -> impl DoubleEndedIterator<Item = NodeId> {
        // A row holds only nodes or only tokens, so a long one of tokens need not be searched.
        let has_nodes = matches!(self.items(row).first(), Some(Item::Node(_)));
        let items = if has_nodes { self.items(row) } else { &[] };
        items.iter().filter_map(|item| match *item {
            Item::Node(node) => Some(node),
            Item::Token(_) => None,
        })
    }

    pub(super) fn children(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        self.fields(node).iter().flat_map(|&row| self.nodes_in(row))
    }

    pub(super) fn token_span(&self, token: u32) -> Span {
        self.leaves[token as usize].span
    }

    /// The terminals that `token` can be, each with its text, the best first.
    pub(super) fn spellings(&self, token: u32) -> impl Iterator<Item = (u32, &str)> {
        let spellings = &self.spellings[self.leaves[token as usize].spellings.range()];
        spellings.iter().map(|spelling| (spelling.terminal, &self.texts[spelling.text.range()]))
    }

    /// The texts of the tokens that are fields of `node`.
    pub(super) fn own_texts(&self, node: NodeId) -> impl Iterator<Item = &str> {
        let items = self.fields(node).iter().flat_map(|&row| self.items(row));
        items.filter_map(|item| match *item {
            Item::Token(token) => Some(self.spellings(token).next()?.1),
            Item::Node(_) => None,
        })
    }
}

/// What `convert` makes of `text`, as its `Debug`. That is all that a token's type is sure to have.
pub fn read_back<'t, T: Debug, E>(
    text: &'t str,
    convert: impl FnOnce(&'t str) -> Result<T, E>,
) -> Option<String> {
    convert(text).ok().map(|value| format!("{value:?}"))
}

/// `(&Shown(&value)).displayed()` is the `Display` of a value if it has one. Method lookup tries
/// [`Displayed`] first, and takes another reference only if that does not apply.
pub struct Shown<'a, T>(pub &'a T);

/// See [`Shown`].
pub trait Displayed {
    /// The text.
    fn displayed(&self) -> Option<String>;
}

impl<T: Display> Displayed for Shown<'_, T> {
    fn displayed(&self) -> Option<String> {
        Some(self.0.to_string())
    }
}

/// See [`Shown`].
pub trait Undisplayed {
    /// Nothing.
    fn displayed(&self) -> Option<String> {
        None
    }
}

impl<T> Undisplayed for &Shown<'_, T> {}
