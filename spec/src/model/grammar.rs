//! The concrete grammar, as written: extended, with names, labels and markers.

use pleach_framework::Span;

use super::{Literal, Name};

/// The concrete grammar.
#[derive(Clone, Debug, Default)]
pub struct Grammar {
    /// Its rules. Several with one name add up.
    pub rules: Vec<Rule>,
    /// Where parsing may start, the default first. If empty, the first rule.
    pub starts: Vec<Name>,
    /// Precedence levels, loosest first.
    pub precedence: Vec<PrecedenceLevel>,
    /// How it is parsed.
    pub algorithm: Algorithm,
}

/// A way to parse.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Algorithm {
    /// LR(1); a conflict is an error.
    #[default]
    Lr,
    /// Generalised LR: conflicts are followed side by side.
    Glr,
    /// Ordered choice with backtracking.
    Peg,
    /// Recursive descent on one token of lookahead.
    Ll,
}

/// A nonterminal and some of its alternatives.
#[derive(Clone, Debug)]
pub struct Rule {
    /// The nonterminal.
    pub name: Name,
    /// What it may stand for.
    pub alternatives: Vec<Alternative>,
}

/// One production of a rule or a group.
#[derive(Clone, Debug, Default)]
pub struct Alternative {
    /// Its `@@name`.
    pub name: Option<Name>,
    /// Its right-hand side.
    pub items: Vec<Item>,
    /// What settles its conflicts.
    pub resolutions: Vec<Resolution>,
    /// Where it stands.
    pub span: Span,
}

/// One part of a right-hand side.
#[derive(Clone, Debug)]
pub struct Item {
    /// The name that the tree and the computations know it by.
    pub label: Option<Name>,
    /// What it matches.
    pub term: Term,
    /// Where it stands.
    pub span: Span,
}

/// What an [`Item`] matches.
#[derive(Clone, Debug)]
pub enum Term {
    /// A nonterminal or a named token.
    Symbol(Name),
    /// Fixed text. The tree keeps it only under a label.
    Literal(Literal),
    /// A named point between two items.
    Marker(Name),
    /// Alternatives in parentheses. Their fields belong to the production around them.
    Group(Vec<Alternative>),
    /// A named rule, defined where it is used.
    Nested(Rule),
    /// Alternatives that are multiplied out: each choice is a tree production of its own.
    Variants(Vec<Alternative>),
    /// An option or a repetition.
    Repeat(Box<Repeat>),
    /// What only a top-down parser can match.
    TopDown(of_top_down::Term),
}

/// An item some number of times; `?` is at most once.
#[derive(Clone, Debug)]
pub struct Repeat {
    /// What is repeated.
    pub item: Item,
    /// The least count.
    pub min: u32,
    /// The greatest count, if there is one.
    pub max: Option<u32>,
    /// What stands between the items.
    pub delimiter: Option<Item>,
    /// Whether the delimiter also stands before the first item and after the last.
    pub surrounds: bool,
    /// Whether its productions recurse to the right.
    pub right_recursive: bool,
}

/// A terminal, as precedences and resolutions name it.
#[derive(Clone, Debug)]
pub struct TerminalName {
    /// The token's name or the literal's text.
    pub name: Name,
    /// Whether it was quoted.
    pub is_literal: bool,
}

/// Terminals that bind equally tightly. A name that is no terminal just names the level.
#[derive(Clone, Debug)]
pub struct PrecedenceLevel {
    /// How they group among themselves.
    pub associativity: Associativity,
    /// The terminals.
    pub terminals: Vec<TerminalName>,
}

/// How operators of one level group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    /// `(a - b) - c`
    Left,
    /// `a ^ (b ^ c)`
    Right,
    /// `a < b < c` is an error.
    None,
}

/// A local declaration that settles conflicts.
#[derive(Clone, Debug)]
pub enum Resolution {
    /// The production binds as this terminal or level does.
    Precedence(TerminalName),
    /// Where the production could end or the parser could read on, it reads on.
    PreferShift,
    /// The production wins over any other reading.
    Prefer,
    /// The production never ends before this terminal.
    NotBefore(TerminalName),
    /// Before this terminal, the production wins over any other reading.
    PreferBefore(TerminalName),
}

/// The terms that only a top-down parser can match. They hold items, and items hold them.
pub(super) mod of_top_down {
    use super::{Alternative, Item};
    use crate::model::top_down::{Class, Invocation};
    use crate::model::{Code, Name};

    /// What only a top-down parser can match.
    #[derive(Clone, Debug)]
    pub enum Term {
        /// Succeeds, without consuming, if the item matches (`&item`) or if it does not (`!item`).
        Predicate {
            /// What is tried.
            item: Box<Item>,
            /// Whether it must match.
            positive: bool,
        },
        /// One character of a set.
        Class(Class),
        /// The end of the input.
        End,
        /// Any amount of white space and of [`trim`](crate::model::top_down::Declarations::trim).
        Trim,
        /// An item, where another does not match.
        Except {
            /// What is matched.
            item: Box<Item>,
            /// What must not match at the same position.
            unless: Box<Item>,
        },
        /// A node of the tree.
        Node(Box<Node>),
        /// An item that leaves nothing in the tree and runs no action.
        Hidden(Box<Item>),
        /// An item of which the tree keeps the text alone.
        Capture {
            /// The variable of the actions that gets the text, if one does.
            variable: Option<Name>,
            /// What is matched.
            item: Box<Item>,
        },
        /// A nonterminal, as the actions call it.
        Call {
            /// The nonterminal.
            rule: Name,
            /// The variable of the actions that gets its result.
            variable: Option<Name>,
            /// Its arguments, without the parentheses.
            arguments: Option<Code>,
        },
        /// A line of Rust, which runs once the whole input has matched.
        Action(Code),
        /// An item of an LL grammar, with its data flow.
        Step(Box<Invocation>),
        /// Alternatives of an LL grammar, and what runs if they fail.
        Handled {
            /// The alternatives.
            alternatives: Vec<Alternative>,
            /// What runs after a syntax error or an exception in them.
            handler: Alternative,
        },
    }

    /// A node around what its items match. With optional parts, there is a node only if one matches.
    #[derive(Clone, Debug)]
    pub struct Node {
        /// The node's name; by default that of the rule.
        pub name: Option<Name>,
        /// An optional part before the body.
        pub before: Option<Item>,
        /// What must match.
        pub body: Item,
        /// An optional part after the body.
        pub after: Option<Item>,
    }
}
