//! A concrete grammar as the printer needs it: each rule with the shape of what it builds.
//!
//! Every value is a row of nodes or tokens, be it a child, an option or a list. So
//! `Sum : Sum '+' Product`, which builds an `Add`, has these patterns:
//!
//! ```text
//! 0: [Node { Add, fields from 1 }]     the one value of Sum
//! 1: [Take position 0]                 its field `left`
//! 2: [Take position 2]                 its field `right`
//! ```
//!
//! Generated code borrows the parts; the interpreter owns them.

use std::borrow::Cow;

use crate::parse::State;

/// All that the printer knows of a language, apart from its automata.
#[derive(Clone, Debug)]
pub struct Grammar {
    /// A symbol is a place among these, or else their count and a nonterminal's number.
    pub terminals: Cow<'static, [Terminal]>,
    /// For each nonterminal its rules, the one that reads best first.
    pub rules: Cow<'static, [Cow<'static, [Rule]>]>,
    /// Where the text of a whole tree or of a subtree can start.
    pub entries: Cow<'static, [Entry]>,
    /// For each mode of the scanner, what may stand between tokens.
    pub gaps: Cow<'static, [Gaps]>,
    /// How messages call each production of the tree.
    pub production_names: Cow<'static, [Cow<'static, str>]>,
}

/// A kind of token.
#[derive(Clone, Debug)]
pub struct Terminal {
    /// What is written where the tree does not keep it. Without a text it cannot stand there.
    pub text: Option<Cow<'static, str>>,
    /// What it is to the text.
    pub role: Role,
    /// The terminal that the scanner finds: another one, if this must touch its neighbours.
    pub base: u32,
    /// The token that it may stand for, if it is a contextual keyword.
    pub keyword_for: Option<u32>,
    /// The expression that matches it in a PEG.
    pub expression: Option<u32>,
}

/// What a [`Terminal`] is to the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Fixed text.
    Literal,
    /// Fixed text that layout also adds at the end of a line.
    LineEndLiteral,
    /// Text that a pattern matches.
    Pattern,
    /// Whatever a token source makes of it.
    Unscanned,
    /// The end of a line.
    Newline,
    /// The start of an indented block.
    Indent,
    /// The end of one.
    Dedent,
    /// No text: in a PEG, its neighbours must touch.
    Touch,
}

/// A plain production.
#[derive(Clone, Debug)]
pub struct Rule {
    /// Its number in the parse table.
    pub number: u32,
    /// Its right-hand side.
    pub rhs: Cow<'static, [u32]>,
    /// A pattern for each value that it yields, and then those for the fields of its nodes.
    pub patterns: Cow<'static, [Cow<'static, [Part]>]>,
    /// How many values it yields.
    pub values: u32,
    /// How many signs it adds to the text.
    pub cost: u32,
    /// Whether it only puts a node between two terminals.
    pub is_bracket: bool,
    /// Whether it is an operator before an operand of its own kind.
    pub is_prefix: bool,
}

impl Rule {
    /// Whether what it yields starts with a node that it builds itself.
    pub(super) fn starts_with_node(&self) -> bool {
        matches!(self.patterns.first().and_then(|pattern| pattern.first()), Some(Part::Node { .. }))
    }
}

/// One stretch of a row of nodes or tokens.
#[derive(Clone, Copy, Debug)]
pub enum Part {
    /// A value of the right-hand side.
    Take {
        /// The symbol's place there.
        position: u32,
        /// Which of the values that it yields.
        value: u32,
        /// The fewest items that it has.
        least: u32,
        /// The most.
        most: u32,
    },
    /// One node.
    Node {
        /// Its production in the tree.
        production: u32,
        /// The pattern of its first field, which those of the others follow.
        fields: u32,
    },
}

/// A context in which a tree can be printed by itself.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    /// The tree's symbol.
    pub symbol: u32,
    /// A nonterminal that yields it.
    pub nonterminal: u32,
    /// A state in which that can start.
    pub state: State,
    /// Whether it is a whole text, which the end follows.
    pub is_start: bool,
}

/// What one mode of the scanner skips.
#[derive(Clone, Debug)]
pub struct Gaps {
    /// What separates two tokens; nothing if no blank is skipped.
    pub blank: Cow<'static, str>,
    /// Whether a line end is skipped.
    pub skips_line_ends: bool,
}

/// What one symbol of a right-hand side is.
#[derive(Clone, Copy)]
pub(super) enum Symbol {
    Terminal(u32),
    Nonterminal(u32),
}

impl Grammar {
    pub(super) fn symbol(&self, number: u32) -> Symbol {
        let nonterminal = number.checked_sub(self.terminals.len() as u32);
        nonterminal.map_or(Symbol::Terminal(number), Symbol::Nonterminal)
    }

    pub(super) fn terminal(&self, terminal: u32) -> &Terminal {
        &self.terminals[terminal as usize]
    }

    pub(super) fn rules_of(&self, nonterminal: u32) -> &[Rule] {
        &self.rules[nonterminal as usize]
    }

    /// How many values a phrase of `nonterminal` yields.
    pub(super) fn values_of(&self, nonterminal: u32) -> usize {
        self.rules_of(nonterminal).first().map_or(0, |rule| rule.values as usize)
    }
}
