//! Plans top-down parsers.
//!
//! Every grammar becomes a table of parsing expressions, which the framework runs.
//! Three things in the model choose the way there, whichever reader has set them: the algorithm,
//! whether the grammar names its nodes itself, and what left recursion means.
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

mod checks;
mod compile;
mod derived;
mod empty_rounds;
mod explicit;
mod layout;
mod listing;
mod order;
mod parser;
mod stand_ins;
mod table;
mod tokens;
mod unordered;
mod vocabulary;

use crate::model::{Algorithm, Spec};
use crate::tree::TreeGrammar;
use crate::{Additions, Diagnostics};
use compile::Compiler;
pub use layout::LayoutScanner;
pub use parser::{Parser, Start};

#[doc(hidden)]
pub use crate::tinman;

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
    let starts: Vec<_> = parser.starts.iter().map(|start| start.name.clone()).collect();
    parser.script = script::plan(&mut compiler, &starts);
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
