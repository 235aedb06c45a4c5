//! What this pass makes: a table of parsing expressions, and all that goes with it.

use pleach_framework::top_down::{Expr, ExprId, Recipe};

use super::layout::LayoutScanner;
use super::{listing, ll, script};
use crate::model::TokenValue;
use crate::tree::SymbolId;

/// A planned top-down parser.
#[derive(Debug, Default)]
pub struct Parser {
    /// The parsing expressions.
    pub table: Vec<Expr>,
    /// What each [`Expr::Reduce`] builds.
    pub recipes: Vec<Recipe>,
    /// The name and the value of each [`Expr::Token`].
    pub terminals: Vec<(String, TokenValue)>,
    /// Where parsing may start, the default first.
    pub starts: Vec<Start>,
    /// The actions, if there are any.
    pub script: Option<script::Script>,
    /// The LL(1) grammar, if the table only stands in for one.
    pub descent: Option<ll::Grammar>,
    /// Whether the root only gathers the nodes that the grammar names.
    pub(crate) has_artificial_root: bool,
    pub(super) layout: Option<Box<LayoutScanner>>,
    pub(super) one_skip: Option<ExprId>,
    /// The grammar that the table was made of, if the tree follows its productions.
    pub(crate) plain_grammar: Option<crate::bnf::Bnf>,
}

/// Where parsing may start.
#[derive(Debug)]
pub struct Start {
    /// The rule's name.
    pub name: String,
    /// What matches the whole input.
    pub expr: ExprId,
    /// The symbol of the root.
    pub symbol: SymbolId,
}

impl Parser {
    /// What finds the layout of a text, if the grammar has one.
    #[doc(hidden)]
    pub fn layout(&self) -> Option<&LayoutScanner> {
        self.layout.as_deref()
    }

    /// What matches one piece of skipped text, if any is skipped.
    #[doc(hidden)]
    pub fn one_skip(&self) -> Option<ExprId> {
        self.one_skip
    }

    /// The rules as the parser runs them.
    pub fn show_rules(&self) -> String {
        self.descent.as_ref().map_or_else(|| listing::rules(&self.table), ll::Grammar::to_string)
    }

    /// What the parser decides by: the characters or terminals that select each alternative.
    pub fn show_states(&self) -> String {
        match &self.descent {
            Some(grammar) => grammar.show_predictions(),
            None => listing::expressions(&self.table),
        }
    }
}
