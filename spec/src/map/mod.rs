//! The concrete grammar onto the tree grammar, as Eli's Maptool does it.
//!
//! A *form* is a concrete alternative, and a *shape* a production of the tree. Mapping finds the
//! shape that each form builds. Say that `Sum` and `Atom` are mapped to `Expr`, and that the
//! specification states the abstract rules `Expr ::= Expr '+' Expr`, `Expr ::= Use` and
//! `Use ::= Name`:
//!
//! | form | builds | because |
//! | --- | --- | --- |
//! | `Sum : Sum '+' Atom` | `Expr ::= Expr '+' Expr` | it has those literals and children |
//! | `Sum : Atom` | nothing | it only leads to another phrase of its class |
//! | `Atom : '(' Sum ')'` | nothing | so does a bracket |
//! | `Atom : Name` | `Expr ::= Use` around `Use ::= Name` | a chain rule makes a `Name` a `Use` |
//! | `Atom : Number` | a new shape, `Expr ::= Number` | no abstract rule fits |
//!
//! | step | reads | gives |
//! | --- | --- | --- |
//! | `abstracts` | the abstract rules | their `shapes`, and a `coercion` for each chain rule |
//! | `rewrite` | the rewrites | a new `outline` for each form that they mean |
//! | `matcher` | the forms, and those two | the `readings`, and a shape for each form that fits none |
//! | `completion` | the shapes that nothing builds | a concrete form and a reading for each |
//! | `assemble` | the shapes and the readings | the tree grammar, and the recipes that `lower` expands |
//!
//! See Kadhim and Waite, "Maptool: supporting modular syntax development" (CC 1996).

mod abstracts;
mod assemble;
mod coercion;
mod completion;
mod fit;
mod lists;
mod literals;
mod matcher;
mod matching;
mod naming;
mod outline;
mod readings;
mod rewrite;
mod shapes;

use crate::Diagnostics;
use crate::bnf::Bnf;
use crate::lower::{self, Silent};
use crate::model::Spec;
use crate::tree::TreeGrammar;
use abstracts::Stated;
use matcher::Matcher;
use readings::Readings;

/// Makes the tree grammar and the plain grammar that builds it.
pub fn lower_and_map(spec: &Spec, diagnostics: &mut Diagnostics) -> Option<(TreeGrammar, Bnf)> {
    Mapped::of(spec, &Silent::default(), diagnostics).map(|mapped| (mapped.tree, mapped.bnf))
}

/// What lowering and mapping make.
pub(crate) struct Mapped {
    pub(crate) tree: TreeGrammar,
    pub(crate) bnf: Bnf,
    /// The unordered groups, which a parser must check.
    pub(crate) groups: Vec<lower::Group>,
}

impl Mapped {
    /// As [`lower_and_map`], for a grammar some of whose literals are `silent`.
    pub(crate) fn of(spec: &Spec, silent: &Silent, diagnostics: &mut Diagnostics) -> Option<Self> {
        let errors = diagnostics.error_count();
        let mut grammar = lower::resolve(spec, silent, diagnostics)?;
        let Stated { mut shapes, mut coercions } = abstracts::declare(&mut grammar, diagnostics);
        let rewrites = rewrite::apply(&grammar, diagnostics);

        let mut matcher = Matcher {
            grammar: &mut grammar,
            shapes: &mut shapes,
            coercions: &mut coercions,
            readings: Readings::default(),
            diagnostics,
        };
        // Lists claim their forms first, so that the rules inside them make no nodes.
        let inside_lists = matcher.match_lists();
        matcher.match_forms(&rewrites, &inside_lists);
        let mut readings = matcher.readings;
        // A rule whose match failed would be added to the concrete grammar, with further faults.
        if diagnostics.error_count() > errors {
            return None;
        }

        completion::complete(&mut grammar, &mut shapes, &mut coercions, &mut readings, diagnostics);
        lower::check_productive(&grammar, diagnostics);
        if diagnostics.error_count() > errors {
            return None;
        }
        let roots = completion::used_rules(&grammar, &shapes, &readings);
        lower::warn_unused(&grammar, roots, diagnostics);

        let (tree, phrases) = assemble::assemble(&mut grammar, &shapes, readings, diagnostics);
        let (bnf, groups) = lower::expand(grammar, &tree, &phrases, diagnostics);
        (diagnostics.error_count() == errors).then_some(Mapped { tree, bnf, groups })
    }
}
