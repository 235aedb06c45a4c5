//! What the passes make of a specification: the plans of its parser and of its evaluator.

use std::ops::Deref;

use crate::bnf::Bnf;
use crate::plan::{lr, scanner, top_down, visits};
use crate::tree::TreeGrammar;

/// Everything needed to generate a translator.
#[derive(Debug)]
pub struct Plan {
    /// How to get from text to a tree.
    pub syntax: Syntax,
    /// How to evaluate the tree.
    pub evaluation: visits::Evaluation,
}

/// Everything needed to parse.
#[derive(Debug)]
pub struct Syntax {
    /// The shape of the tree.
    pub tree: TreeGrammar,
    /// The parser.
    pub engine: Engine,
}

/// A planned parser.
#[derive(Debug)]
pub enum Engine {
    /// LR or GLR.
    BottomUp(Box<BottomUp>),
    /// PEG or recursive descent.
    TopDown(Box<top_down::Parser>),
}

/// A planned LR or GLR parser.
#[derive(Debug)]
pub struct BottomUp {
    /// The grammar.
    pub bnf: Bnf,
    /// The scanner's automata.
    pub scanner: scanner::Scanner,
    /// The parse tables.
    pub tables: lr::Tables,
}

/// A [`Plan`] or a [`Syntax`] of a [`Language`](crate::Language). It dereferences to it.
#[derive(Debug)]
pub struct Planned<T> {
    pub(crate) plan: T,
    pub(crate) additions: PlanAdditions,
}

impl<T> Planned<T> {
    /// What `T` has no place for.
    #[doc(hidden)]
    pub fn additions(&self) -> &PlanAdditions {
        &self.additions
    }
}

impl<T> Deref for Planned<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.plan
    }
}

/// What the passes have found that a [`Plan`] has no place for.
#[doc(hidden)]
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct PlanAdditions {
    /// The plan of [`Additions::formatter`](crate::Additions::formatter).
    pub formatter: Option<Box<Planned<Plan>>>,
    /// The grammar for printing, if `derive` asks for that.
    pub printing: Option<pleach_framework::print::Grammar>,
}
