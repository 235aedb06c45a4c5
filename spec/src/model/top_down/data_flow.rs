//! The declarations and the typed data flow of an LL grammar.

use pleach_framework::Span;

use crate::model::code::Name;

/// A declaration of an LL grammar.
#[derive(Clone, Debug)]
pub struct Entity {
    /// Its name. One that is local to a rule is written `rule::name`.
    pub name: Name,
    /// What it is.
    pub kind: EntityKind,
    /// The rules whose local names it sees, outermost first; a definition's own is the last.
    pub scopes: Vec<String>,
    /// Whether it is declared to be unused.
    pub is_ignored: bool,
    /// What a call takes.
    pub parameters: Vec<Formal>,
    /// What a call gives.
    pub results: Vec<Formal>,
}

/// What an [`Entity`] is.
#[derive(Clone, Debug)]
pub enum EntityKind {
    /// A type.
    Type,
    /// A terminal.
    Terminal,
    /// An action.
    Action,
    /// A rule that is defined later.
    Declaration,
    /// A rule of the grammar.
    Definition,
    /// A variable that the rules inside a rule share.
    NonLocal {
        /// Its type.
        ty: Name,
        /// The action that gives its first value.
        initialiser: Option<Name>,
    },
}

/// A parameter or a result of an [`Entity`].
#[derive(Clone, Debug)]
pub struct Formal {
    /// Its name, which only a definition gives.
    pub name: Option<Name>,
    /// Its type.
    pub ty: Name,
    /// Whether it is passed by reference.
    pub by_reference: bool,
}

/// `(results) = callee (arguments);`
#[derive(Clone, Debug)]
pub struct Invocation {
    /// Where the results go.
    pub results: Vec<Target>,
    /// What is called.
    pub callee: Callee,
    /// What is passed, if there are parentheses.
    pub arguments: Option<Vec<Argument>>,
}

/// What a [`Invocation`] calls.
#[derive(Clone, Debug)]
pub enum Callee {
    /// Nothing: the results are the arguments.
    Identity,
    /// A rule or a terminal; without arguments, perhaps a variable.
    Named(Name),
    /// A terminal in quotes.
    Quoted(Name),
    /// An action.
    Action(Name),
}

/// Where a result of a [`Invocation`] goes.
#[derive(Clone, Debug)]
pub enum Target {
    /// Into a new variable.
    Bind(Name),
    /// Into a variable that exists.
    Assign(Name),
    /// Nowhere.
    Ignore(Span),
    /// It decides whether the alternative is taken.
    Predicate(Span),
}

/// A variable that a [`Invocation`] passes.
#[derive(Clone, Debug)]
pub struct Argument {
    /// The variable.
    pub name: Name,
    /// Whether it is passed by reference.
    pub by_reference: bool,
}
