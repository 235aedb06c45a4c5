//! Plays the events of a successful match into a tree, from the leaves up.
//!
//! The caller makes each node and gives back a number for it, so the interpreter's tree and the
//! typed trees are built by the same code.

use std::borrow::Cow;

use crate::Span;

/// What happened on the way of a match.
#[derive(Clone, Copy, Debug)]
pub(super) enum Event {
    Token(u32, Span),
    Reduce(u32),
    Open(u32),
    Keep(u32, bool),
    Close(u32),
    /// A range of the events that the memo keeps.
    Kept(u32, u32),
}

/// How a production makes its values from those of its right-hand side.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Recipe {
    /// The length of the right-hand side.
    pub length: u32,
    /// Steps in postfix order; what they leave are the production's values.
    pub steps: Cow<'static, [Operation]>,
}

/// One step of a [`Recipe`]. Every value is a list, though it may have one element or none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// Of the symbol at the first place, the value at the second.
    Take(u32, u32),
    /// The position before the symbol at this place.
    Marker(u32),
    /// So many values as one.
    Join(u32),
    /// A node.
    Node {
        /// Its production.
        production: u32,
        /// How many values it takes.
        fields: u32,
        /// The first place that it spans, and the one after the last.
        covers: (u32, u32),
    },
}

/// A token, a marker or a node.
#[derive(Clone, Copy, Debug, Default)]
pub struct Value {
    /// Where it is.
    pub span: Span,
    /// A token's terminal, or the number that a node's maker gave it.
    pub number: u32,
}

const NONE: u32 = u32::MAX;

/// The first and the last cell of a linked list, so that joining takes constant time.
#[derive(Clone, Copy)]
struct List {
    first: u32,
    last: u32,
}

/// Text that has begun, and becomes a node at its end if it is to be kept.
struct Stretch {
    start: u32,
    /// The first of the values that have been made inside it.
    first: usize,
    /// The production of its node, and whether that holds its text rather than other nodes.
    node: Option<(u32, bool)>,
}

const EMPTY: List = List { first: NONE, last: NONE };

#[derive(Default)]
struct Cells(Vec<Cell>);

struct Cell {
    value: Value,
    /// The cell after it in its list, or `NONE`.
    next: u32,
}

impl Cells {
    fn one(&mut self, span: Span, number: u32) -> List {
        let cell = self.0.len() as u32;
        self.0.push(Cell { value: Value { span, number }, next: NONE });
        List { first: cell, last: cell }
    }

    fn join(&mut self, lists: impl Iterator<Item = List>) -> List {
        lists.filter(|list| list.first != NONE).fold(EMPTY, |front, back| {
            let Some(last) = self.0.get_mut(front.last as usize) else { return back };
            last.next = back.first;
            List { first: front.first, last: back.last }
        })
    }
}

/// The fields of a node that is being made.
#[derive(Clone, Copy)]
pub struct Fields<'a> {
    cells: &'a Cells,
    lists: &'a [List],
}

impl<'a> Fields<'a> {
    /// The elements of a field.
    pub fn all(self, field: usize) -> impl Iterator<Item = Value> + 'a {
        let cell = move |index: u32| self.cells.0.get(index as usize);
        std::iter::successors(cell(self.lists[field].first), move |last| cell(last.next))
            .map(|cell| cell.value)
    }

    /// The element of a field that has at most one.
    pub fn optional(self, field: usize) -> Option<Value> {
        self.all(field).next()
    }

    /// The element of a field that has exactly one.
    pub fn one(self, field: usize) -> Value {
        self.cells.0[self.lists[field].first as usize].value
    }
}

/// Nodes of one type that wait for their parents.
pub struct Store<T> {
    slots: Vec<Option<T>>,
}

impl<T> Default for Store<T> {
    fn default() -> Self {
        Store { slots: Vec::new() }
    }
}

impl<T> Store<T> {
    /// Adds a node and gives its number.
    pub fn put(&mut self, node: T) -> u32 {
        self.slots.push(Some(node));
        self.slots.len() as u32 - 1
    }

    /// Removes a node.
    ///
    /// # Panics
    /// If it was taken before, which no recipe does.
    pub fn take(&mut self, value: Value) -> T {
        let node = self.slots[value.number as usize].take().expect("a node has one parent");
        while self.slots.last().is_some_and(Option::is_none) {
            self.slots.pop();
        }
        node
    }
}

/// How a whole text matched.
#[derive(Debug)]
pub struct Derivation {
    pub(super) events: Vec<Event>,
    length: u32,
}

/// A matched symbol: where its values and its tokens begin.
#[derive(Clone, Copy)]
struct Phrase {
    value: usize,
    token: usize,
}

impl Derivation {
    pub(super) fn new(events: Vec<Event>, length: u32) -> Self {
        Derivation { events, length }
    }

    /// The terminal and the span of each token.
    pub(crate) fn tokens(&self) -> impl Iterator<Item = (u32, Span)> {
        self.events.iter().filter_map(|event| match *event {
            Event::Token(terminal, span) => Some((terminal, span)),
            _ => None,
        })
    }

    /// Calls `make` with the production, span and fields of each node, children first, and
    /// gives the root.
    pub fn build(
        self,
        recipes: &[Recipe],
        mut make: impl FnMut(u32, Span, Fields) -> u32,
    ) -> Value {
        // What matched no text, such as a predicate, must not stretch a node over skipped text.
        let tokens =
            Vec::from_iter(self.tokens().map(|(_, span)| span).filter(|span| !span.is_empty()));
        let cover = |from: usize, to: usize| match tokens.get(from) {
            Some(first) if from < to => first.to(tokens[to - 1]),
            next => Span::at(next.map_or(self.length, |next| next.start)),
        };
        let mut cells = Cells::default();
        let (mut values, mut made) = (Vec::<List>::new(), Vec::<List>::new());
        let mut phrases = Vec::<Phrase>::new();
        let mut open = Vec::<Stretch>::new();
        let mut token = 0;
        for &event in &self.events {
            let here = Phrase { value: values.len(), token };
            match event {
                Event::Token(terminal, span) => {
                    phrases.push(here);
                    values.push(cells.one(span, terminal));
                    token += usize::from(!span.is_empty());
                }
                Event::Reduce(recipe) => {
                    let recipe = &recipes[recipe as usize];
                    let first = phrases.len() - recipe.length as usize;
                    phrases.push(here);
                    let rhs = &phrases[first..];
                    for &step in recipe.steps.iter() {
                        let list = match step {
                            Operation::Take(place, value) => {
                                values[rhs[place as usize].value + value as usize]
                            }
                            Operation::Marker(place) => {
                                let at = match rhs[place as usize].token {
                                    next if next < token => tokens[next].start,
                                    _ => cover(rhs[0].token, token).end,
                                };
                                cells.one(Span::at(at), NONE)
                            }
                            Operation::Join(count) => {
                                cells.join(made.drain(made.len() - count as usize..))
                            }
                            Operation::Node { production, fields, covers: (from, to) } => {
                                let span = cover(rhs[from as usize].token, rhs[to as usize].token);
                                let rest = made.len() - fields as usize;
                                let fields = Fields { cells: &cells, lists: &made[rest..] };
                                let node = make(production, span, fields);
                                made.truncate(rest);
                                cells.one(span, node)
                            }
                        };
                        made.push(list);
                    }
                    values.truncate(rhs[0].value);
                    values.append(&mut made);
                    phrases.truncate(first + 1);
                }
                Event::Open(start) => open.push(Stretch { start, first: values.len(), node: None }),
                Event::Keep(production, is_leaf) => {
                    if let Some(innermost) = open.last_mut() {
                        innermost.node = Some((production, is_leaf));
                    }
                }
                Event::Close(end) => {
                    if let Some(Stretch { start, first, node: Some((production, is_leaf)) }) =
                        open.pop()
                    {
                        let span = Span::new(start, end);
                        let children = cells.join(values.drain(first..));
                        let lists = &[if is_leaf { cells.one(span, NONE) } else { children }];
                        let node = make(production, span, Fields { cells: &cells, lists });
                        values.push(cells.one(span, node));
                    }
                }
                Event::Kept(..) => unreachable!("a derivation is flat"),
            }
        }
        Fields { cells: &cells, lists: &values }.one(0)
    }
}
