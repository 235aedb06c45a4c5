//! Plans top-down parsers.
//!
//! Every grammar becomes a table of parsing expressions, which the framework runs.
//!
//! | step | does |
//! | --- | --- |
//! | `compile`, `tokens` | the model's items and tokens as expressions |
//! | `derived`, `stand_ins` | a grammar whose tree follows its productions, through `lower` and `map` |
//! | `explicit` | a grammar that names its nodes itself |
//! | `checks` | left recursion, and repetitions of nothing |
//! | `order` | alternatives that are never taken |
//! | [`script`] | the way on which actions run |
//! | [`ll`] | checks and transforms a grammar with typed data flow until it is LL(1) |

pub mod ll;
pub mod script;
pub mod tinman;

mod checks;
mod compile;
mod derived;
mod empty_rounds;
mod explicit;
mod interpret;
mod layout;
mod listing;
mod order;
mod stand_ins;
mod table;
mod tokens;
mod unordered;
mod vocabulary;
mod walk;

use pleach_framework::top_down::{Expr, ExprId, Recipe};

use crate::model::{Algorithm, Spec, TokenValue};
use crate::tree::{SymbolId, TreeGrammar};
use crate::{Additions, Diagnostics};
use compile::Compiler;
pub use layout::LayoutScanner;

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
    has_artificial_root: bool,
    layout: Option<Box<LayoutScanner>>,
    one_skip: Option<ExprId>,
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

/// Makes the tree grammar and, if the grammar is sound, its parser.
pub fn plan(spec: &Spec, diagnostics: &mut Diagnostics) -> Option<(TreeGrammar, Option<Parser>)> {
    plan_with(spec, &Additions::default(), diagnostics)
}

/// As [`plan`], for a parser that also heeds `additions`.
#[doc(hidden)]
pub fn plan_with(
    spec: &Spec,
    additions: &Additions,
    diagnostics: &mut Diagnostics,
) -> Option<(TreeGrammar, Option<Parser>)> {
    let errors = diagnostics.error_count();
    let (surroundings, words) = (&additions.surroundings, &additions.vocabulary);
    let mut compiler = Compiler::new(spec, surroundings, diagnostics);
    vocabulary::prepare(&mut compiler, words);
    if spec.grammar.algorithm == Algorithm::Peg {
        order::check(&mut compiler);
    }
    let (tree, mut parser) = if spec.grammar.algorithm == Algorithm::Ll {
        let grammar = ll::plan(spec, compiler.diagnostics)?;
        explicit::of_descent(&mut compiler, grammar)
    } else if spec.top_down.explicit_nodes {
        explicit::of_rules(&mut compiler)
    } else {
        derived::plan(&mut compiler, words)?
    };
    parser.script = script::plan(&mut compiler, &parser.starts);
    compiler.compile_pending();
    parser.one_skip = compiler.tokens.one_skip;
    let mut table = compiler.table;
    if diagnostics.error_count() == errors {
        checks::check(&mut table, spec.top_down.left_recursion, diagnostics);
    }
    if diagnostics.error_count() == errors {
        parser.layout = layout::plan(spec, surroundings, diagnostics).map(Box::new);
    }
    parser.table = table.exprs;
    Some((tree, (diagnostics.error_count() == errors).then_some(parser)))
}
