//! The declarations of Eli's files, as written.

use pleach_framework::Span;

use crate::model::{Code, Direction, Item, Name, Resolution, Rewrite, SymbolClass};

/// An entry of a `.specs` file: `file +parameter=value :product`.
#[derive(Clone)]
pub(crate) struct Request {
    pub(crate) file: Name,
    pub(crate) parameters: Vec<(Name, Option<Name>)>,
    pub(crate) products: Vec<Name>,
}

/// A line of a `.gla` file.
pub(crate) struct Description {
    pub(crate) token: Option<Name>,
    /// A regular expression, or the name of a canned description.
    pub(crate) pattern: Name,
    pub(crate) is_canned: bool,
    pub(crate) scanner: Option<Name>,
    pub(crate) processor: Option<Name>,
    pub(crate) span: Span,
}

/// A rule of a `.con` file.
pub(crate) struct Production {
    pub(crate) lhs: Name,
    pub(crate) alternatives: Vec<Phrase>,
}

/// One alternative.
pub(crate) struct Phrase {
    pub(crate) elements: Vec<Element>,
    pub(crate) span: Span,
}

/// One part of a [`Phrase`].
pub(crate) enum Element {
    /// A name or a literal.
    Symbol(Item),
    /// `$x` or `@x`.
    Modification(Resolution),
    /// `&'C code'`
    Action(Span),
    /// Alternatives in parentheses, or in brackets with an empty one added.
    Group(Vec<Phrase>, Span),
    /// `x*`, `x+` or `x // separator`.
    Repeat { body: Box<Element>, min: u32, separator: Option<Item>, span: Span },
}

/// An entry of a `.map` file.
#[derive(Clone)]
pub(crate) enum MapEntry {
    Class(SymbolClass),
    Rewrite(Rewrite),
    KeepChains,
}

/// A top-level construct of LIDO.
pub(crate) enum Specification {
    Rule(Rule),
    Symbol(Symbol),
    /// `ATTR a, b: type;`
    Attributes(AttributeSpec),
    /// `TERM a, b: type;`
    Terminals(Vec<Name>, Name),
    /// `CHAIN a, b: type;`
    Chains(Vec<Name>, Name),
}

/// `RULE name: lhs ::= rhs COMPUTE … END`
pub(crate) struct Rule {
    pub(crate) name: Option<Name>,
    pub(crate) lhs: Name,
    pub(crate) rhs: Vec<RhsSymbol>,
    /// Whether `rhs` holds the elements of a `LISTOF`.
    pub(crate) is_list: bool,
    pub(crate) computations: Vec<Computation>,
    /// The rule without its computations.
    pub(crate) span: Span,
}

/// A symbol on the right of a [`Rule`].
pub(crate) struct RhsSymbol {
    pub(crate) kind: RhsKind,
    pub(crate) name: Name,
}

/// What an [`RhsSymbol`] is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum RhsKind {
    Symbol,
    Literal,
    /// `$ X`, where a computed subtree goes.
    Insertion,
}

/// `SYMBOL …`, with attributes or with computations.
pub(crate) struct Symbol {
    /// Whether it is said to be a `CLASS` or a `TREE` symbol.
    pub(crate) is_class: Option<bool>,
    pub(crate) names: Vec<Name>,
    pub(crate) attributes: Vec<AttributeSpec>,
    pub(crate) inherits: Vec<Name>,
    pub(crate) computations: Vec<Computation>,
}

/// `a, b: type SYNT`
pub(crate) struct AttributeSpec {
    pub(crate) names: Vec<Name>,
    pub(crate) ty: Name,
    pub(crate) direction: Option<Direction>,
}

/// One computation.
pub(crate) struct Computation {
    pub(crate) kind: ComputationKind,
    /// What it defines; a plain computation defines nothing.
    pub(crate) target: Option<Attribute>,
    /// Its expression; of an iteration, the condition.
    pub(crate) value: Expr,
    pub(crate) is_bottom_up: bool,
    /// Whether a module of the library has it.
    pub(crate) is_librarys: bool,
    pub(crate) span: Span,
}

/// How a [`Computation`] defines its target.
pub(crate) enum ComputationKind {
    Assign,
    Accumulate,
    ChainStart,
    /// `UNTIL … ITERATE attribute = expression`
    Iterate(Box<(Attribute, Expr)>),
}

/// `owner.name`
#[derive(Clone)]
pub(crate) struct Attribute {
    pub(crate) owner: Owner,
    pub(crate) name: Name,
    pub(crate) span: Span,
}

/// What stands before the dot of an [`Attribute`].
#[derive(Clone)]
pub(crate) enum Owner {
    Symbol(SymbolRef),
    /// `THIS`, or `SYNT` or `INH`, which also state the direction.
    This(Option<Direction>),
    Head,
    Tail,
    Rhs,
    /// The symbol at this place on the right-hand side: what `RHS` is replaced by.
    Child(usize),
    /// Nothing: the attribute belongs to the rule.
    Rule,
}

/// `X` or `X[2]`.
#[derive(Clone)]
pub(crate) struct SymbolRef {
    pub(crate) name: Name,
    pub(crate) index: Option<u64>,
}

/// An expression of LIDO.
#[derive(Clone)]
pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) span: Span,
}

/// The function that stands for C's assignment. LIDO cannot spell it.
pub(crate) const ASSIGN: &str = "=";

/// The forms of an [`Expr`].
#[derive(Clone)]
pub(crate) enum ExprKind {
    /// A terminal of the rule, or any other name.
    Name(SymbolRef),
    Integer(i64),
    Real(f64),
    Text(String),
    /// `TERM[n]`
    Terminal(u64),
    Attribute(Attribute),
    Call(Name, Vec<Expr>),
    /// `value <- (dependencies)`
    Depends(Box<Expr>, Vec<Expr>),
    Including(Vec<Remote>),
    Constituents(Box<Constituents>),
}

/// `Symbol.attribute` in a remote access.
#[derive(Clone)]
pub(crate) struct Remote {
    pub(crate) symbol: Name,
    pub(crate) attribute: Name,
}

/// `CONSTITUENT` or `CONSTITUENTS`.
#[derive(Clone)]
pub(crate) struct Constituents {
    pub(crate) subtree: Option<SymbolRef>,
    pub(crate) is_single: bool,
    pub(crate) attributes: Vec<Remote>,
    pub(crate) shield: Option<Vec<Name>>,
    pub(crate) with: Option<With>,
}

/// A `WITH` clause: the type, and the functions of two, one and no arguments.
pub(crate) type With = [Name; 4];

/// A global variable: `type name = value;`
#[derive(Clone)]
pub(crate) struct Variable {
    pub(crate) ty: Name,
    pub(crate) name: Name,
    pub(crate) value: Option<Expr>,
}

/// A declaration of a `.pdl` file.
#[derive(Clone)]
pub(crate) enum PdlDeclaration {
    Properties {
        names: Vec<Name>,
        ty: Name,
        operations: Vec<Name>,
    },
    /// A known key, and the text inside the braces of each initial value.
    Key {
        name: Name,
        values: Vec<(Name, Code)>,
    },
    /// The name of an operation with a body in C.
    Operation(Name),
}

/// A definition of an `.oil` file.
pub(crate) enum OilDefinition {
    Operator(OilOperator),
    /// An indication, and some of its operators.
    Indication(Name, Vec<Name>),
    Set(Name, SetExpr),
    Class {
        name: Name,
        parameters: Vec<Name>,
        body: Vec<OilDefinition>,
    },
}

/// `names (operands): result COST cost;`
pub(crate) struct OilOperator {
    /// A coercion may have none.
    pub(crate) names: Vec<Name>,
    pub(crate) operands: Vec<Name>,
    pub(crate) result: Name,
    pub(crate) cost: u64,
    pub(crate) is_coercion: bool,
    /// Its signature.
    pub(crate) span: Span,
}

/// A set of types: its terms are added or removed from left to right.
pub(crate) type SetExpr = Vec<SetTerm>;

/// The intersection of some sets.
pub(crate) struct SetTerm {
    pub(crate) is_removed: bool,
    pub(crate) factors: Vec<SetFactor>,
}

/// An operand in a [`SetExpr`].
pub(crate) enum SetFactor {
    Set(Name),
    Types(Vec<Name>),
    Group(SetExpr),
}

/// A pattern of a `.ptg` file.
pub(crate) struct Pattern {
    pub(crate) name: Name,
    /// Each part, and whether it stands in braces.
    pub(crate) parts: Vec<(PatternPart, bool)>,
}

/// One part of a [`Pattern`].
pub(crate) enum PatternPart {
    Text(String),
    Insertion(Insertion),
    Call(Name, Vec<Insertion>),
}

/// `$`, `$2` or `$2 int`.
pub(crate) struct Insertion {
    pub(crate) index: Option<u64>,
    pub(crate) ty: Option<Name>,
    pub(crate) span: Span,
}

impl Phrase {
    /// `self // separator`
    pub(super) fn separated(self, separator: Item) -> Phrase {
        let span = self.span.to(separator.span);
        let whole = self.span;
        let body = Box::new(Element::Group(vec![self], whole));
        Phrase {
            elements: vec![Element::Repeat { body, min: 1, separator: Some(separator), span }],
            span,
        }
    }
}

impl Expr {
    /// Calls `visit` on it and on every expression inside it.
    pub(crate) fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        match &self.kind {
            ExprKind::Call(_, arguments) => arguments.iter().for_each(|a| a.walk(visit)),
            ExprKind::Depends(value, dependencies) => {
                value.walk(visit);
                dependencies.iter().for_each(|dependency| dependency.walk(visit));
            }
            _ => {}
        }
    }
}

/// What the parser gives for each of its goals.
pub(crate) enum Parsed {
    Condition(u64),
    Requests(Vec<Request>),
    Description(Description),
    Production(Production),
    MapEntries(Vec<MapEntry>),
    Specifications(Vec<Specification>),
    Constant(Expr),
    OilDefinitions(Vec<OilDefinition>),
    PdlDeclarations(Vec<PdlDeclaration>),
    Pattern(Pattern),
}

/// The span from `start` to `end`. Macros can make a phrase end before it starts.
pub(crate) fn between(start: u32, end: u32) -> Span {
    Span::new(start, end.max(start))
}
