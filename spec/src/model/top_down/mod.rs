//! What only top-down notations say.

mod class;
mod data_flow;

use pleach_framework::Span;

pub use class::Class;
#[doc(hidden)]
pub use data_flow::Invocation as Step;
pub use data_flow::{Argument, Callee, Entity, EntityKind, Formal, Invocation, Target};

pub use super::grammar::of_top_down::{Node, Term};
use super::{Code, Item, Literal, Name};

/// What is said of a [`Declarations::foreign_action`].
pub(crate) const FOREIGN_ACTIONS: &str =
    "the actions are not Rust, so generated code leaves them out";

/// Declarations beside the rules.
#[derive(Clone, Debug, Default)]
pub struct Declarations {
    /// What a rule's call of itself at the same position does.
    pub left_recursion: LeftRecursion,
    /// Whether nodes come from [`Term::Node`] alone, rather than one from each production.
    pub explicit_nodes: bool,
    /// What [`Term::Trim`] drops besides white space.
    pub trim: Option<Item>,
    /// The rules that shape syntax errors.
    pub reporting: Vec<(Name, Reporting)>,
    /// The Rust that runs inside the rules of a PEG, if any does.
    pub actions: Option<Actions>,
    /// A line that shows the actions to be in another language, so that they are left out.
    pub foreign_action: Option<Span>,
    /// The names that the [`Invocation`]s of an LL grammar use, in the order they were declared.
    pub entities: Vec<Entity>,
}

/// What a rule's call of itself at the same position does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LeftRecursion {
    /// An alternative that starts with its own rule repeats; any other cycle is an error.
    #[default]
    Repeats,
    /// The call fails.
    Fails,
    /// The grammar is refused.
    Refused,
}

/// How a rule appears in syntax errors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reporting {
    /// An error inside it names it and shows where it began.
    Context,
    /// It is expected by its name, and its parts are never mentioned.
    Terminal,
}

/// Starts the text of a literal that stands in for a [`Term`] while the tree is planned.
pub const STAND_IN: char = '⟨';

/// Whether `literal` looks like a stand-in whose text the tree does not keep.
#[doc(hidden)]
pub fn is_silent(literal: &Literal) -> bool {
    literal.text.strip_prefix(STAND_IN).is_some_and(|rest| rest.len() > 1 && rest.ends_with('⟩'))
}

/// The Rust around the [`Term::Action`]s of a PEG.
#[derive(Clone, Debug, Default)]
pub struct Actions {
    /// Lines of Rust items that the actions may use.
    pub items: Vec<Code>,
    /// The function of each rule.
    pub functions: Vec<Function>,
}

/// A rule as a function.
#[derive(Clone, Debug)]
pub struct Function {
    /// The rule.
    pub rule: Name,
    /// Its parameters, without the parentheses.
    pub parameters: Option<Code>,
    /// The type that it returns.
    pub result: Option<Code>,
}
