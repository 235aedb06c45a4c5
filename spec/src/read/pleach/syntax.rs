//! Declarations as the parser builds them, where their form differs from the model's.

use pleach_framework::Span;

use super::edit::Edit;
use super::layout::Clause;
use super::template::Template;
use crate::model::unordered;
use crate::model::vocabulary::{Contextual, Description};
use crate::model::{
    AbstractRule, Alternative, Code, Continuation, Direction, Item, Name, OnCycle, Parameter,
    Pattern, PrecedenceLevel, Repeat, Resolution, RoleUse, Rule, ScanAction, Statement, Subject,
    SymbolClass, Term,
};

pub(super) enum Declaration {
    Language(Name),
    Module(Name, Vec<Name>),
    Include(Name),
    Extend(Name),
    Use(Use),
    Rust(Code),
    RustFile(Name),
    Dependency(Name, Vec<super::dependency::Setting>),
    Scan(Option<Name>, Vec<Scan>),
    IgnoreCase,
    TokenSource(Code),
    Layout(Span, Vec<Clause>),
    KeepComments(Span),
    LineMarkers(Span, Vec<Name>),
    Start(Vec<Name>),
    Parser(Name),
    Precedence(Vec<PrecedenceLevel>),
    Rule(Rule),
    Template(Template),
    Edits(Vec<Edit>),
    Contextual(Contextual),
    Description(Description),
    Class(SymbolClass),
    KeepChains,
    Rewrite(Rewrite),
    Attributes(Box<Attributes>),
    Chains(Vec<Name>, Option<Code>),
    Role(Name, Vec<Parameter>, Body),
    Block(Vec<Subject>, Body),
    AbstractRule(AbstractRule, Body),
    Option(Box<OptionDeclaration>),
    OutputDespiteErrors,
    Derive(Vec<Name>),
    Extensions(Vec<Name>),
    Formatter(Name),
}

/// `use names(Argument) as label;`
pub(super) struct Use {
    pub(super) module: Name,
    pub(super) is_file: bool,
    pub(super) arguments: Vec<Code>,
    pub(super) prefix: Option<Name>,
}

/// A `token` declaration, or a `skip` if it has no name.
#[derive(Default)]
pub(super) struct Scan {
    pub(super) name: Option<Name>,
    pub(super) ty: Option<Code>,
    pub(super) patterns: Vec<ScanPattern>,
    pub(super) convert: Option<Code>,
}

pub(super) struct ScanPattern {
    pub(super) pattern: Pattern,
    /// What must not follow it.
    pub(super) forbidden: Option<Pattern>,
    pub(super) continuation: Option<Continuation>,
    pub(super) actions: Vec<ScanAction>,
    pub(super) span: Span,
}

/// `map Loop : 'do' Body 'while' Test => @@While Test Body;`
pub(super) struct Rewrite {
    pub(super) lhs: Name,
    pub(super) rhs: Vec<Item>,
    pub(super) name: Option<Name>,
    pub(super) result: Vec<RewritePart>,
    pub(super) span: Span,
}

pub(super) enum RewritePart {
    Named(Name),
    Numbered(u32, Span),
    Literal(Name),
}

/// `syn A.x, B.y: Type = value;`
pub(super) struct Attributes {
    pub(super) is_public: bool,
    pub(super) direction: Direction,
    pub(super) heads: Vec<AttributeHead>,
    pub(super) ty: Option<Code>,
    pub(super) on_cycle: OnCycle,
    pub(super) default: Option<(Code, Clauses)>,
    pub(super) span: Span,
}

pub(super) struct AttributeHead {
    pub(super) owner: Option<Name>,
    pub(super) name: Name,
    pub(super) parameters: Option<Vec<Parameter>>,
}

/// The `if` and the `after` of a statement.
#[derive(Default)]
pub(super) struct Clauses {
    pub(super) condition: Option<Code>,
    pub(super) after: Vec<Code>,
}

/// `is Role { … }`
pub(super) struct Body {
    pub(super) roles: Vec<RoleUse>,
    pub(super) members: Vec<Member>,
}

pub(super) enum Member {
    Attributes(Box<Attributes>),
    Statements(Vec<Statement>),
    /// `later { … }`, with the place of that word.
    Later(Span, Vec<Member>),
}

/// One part of an alternative.
pub(super) enum Part {
    Item(Item),
    Resolution(Resolution),
    /// `%empty`
    Empty,
}

/// How often an item stands, and how.
#[derive(Clone, Copy)]
pub(super) struct Cardinality {
    pub(super) min: u32,
    pub(super) max: Option<u32>,
    pub(super) surrounds: bool,
    pub(super) right_recursive: bool,
}

impl Cardinality {
    pub(super) fn count(min: u32, max: Option<u32>) -> Self {
        Cardinality { min, max, surrounds: false, right_recursive: false }
    }

    pub(super) fn list(min: u32, surrounds: bool, right_recursive: bool) -> Self {
        Cardinality { min, max: None, surrounds, right_recursive }
    }

    pub(super) fn apply(self, item: Item, delimiter: Option<Item>) -> Term {
        let Cardinality { min, max, surrounds, right_recursive } = self;
        Term::Repeat(Box::new(Repeat { item, min, max, delimiter, surrounds, right_recursive }))
    }
}

pub(super) fn alternative(name: Option<Name>, parts: Vec<Part>, span: Span) -> Alternative {
    let mut alternative = Alternative { name, span, ..Alternative::default() };
    for part in parts {
        match part {
            Part::Item(item) => alternative.items.push(item),
            Part::Resolution(resolution) => alternative.resolutions.push(resolution),
            Part::Empty => {}
        }
    }
    alternative
}

/// A delimiter or an argument: its one item, or else a group.
pub(super) fn one_item(mut alternatives: Vec<Alternative>, span: Span) -> Item {
    if let [Alternative { name: None, items, resolutions, .. }] = &mut alternatives[..]
        && items.len() == 1
        && resolutions.is_empty()
    {
        return items.remove(0);
    }
    Item { label: None, term: Term::Group(alternatives), span }
}

/// `(A && B)[',']`
pub(super) fn delimited_group(mut alternatives: Vec<Alternative>, delimiter: Item) -> Term {
    for alternative in &mut alternatives {
        alternative.items.extend(unordered::delimited_by(delimiter.clone()));
    }
    Term::Group(alternatives)
}

/// The span of what the parser matched, which has its ends swapped if that was nothing.
pub(super) fn span(start: u32, end: u32) -> Span {
    Span::new(start.min(end), end)
}

/// `option name "help": Type = default;`
pub(super) struct OptionDeclaration {
    pub(super) name: Name,
    pub(super) help: Name,
    pub(super) ty: Option<Code>,
    pub(super) default: Option<Code>,
}
