//! The attribute grammar with nothing but plain dependencies, which is what this pass makes.

use index_vec::IndexVec;
use indexmap::IndexMap;
use pleach_framework::Span;
use rustc_hash::FxHashSet;

use crate::model::Code;
use crate::tree::{Count, ProductionId, SymbolId};

index_vec::define_index_type! {
    /// An attribute of one symbol.
    pub struct AttributeId = u32;
}

index_vec::define_index_type! {
    /// A child of a production.
    pub struct ChildId = u32;
}

index_vec::define_index_type! {
    /// A value that only one production knows.
    pub struct LocalId = u32;
}

index_vec::define_index_type! {
    /// A symbol or a role: what can have attributes and be referred to.
    pub struct OwnerId = u32;
}

/// The name of the locals that `later` statements wait for, by which the plan finds those.
pub(crate) const LATER_MARK: &str = "later mark";

/// For each symbol, the places where it is a child.
pub(super) type Occurrences = IndexVec<SymbolId, Vec<(ProductionId, ChildId)>>;

/// A checked attribute grammar.
///
/// Its symbols and productions are those of the tree grammar, and one more of each: the top,
/// which stands above the root and gives it a context.
#[derive(Clone, Debug)]
pub struct AttributeGrammar {
    /// Its symbols.
    pub symbols: IndexVec<SymbolId, Symbol>,
    /// Its productions.
    pub rules: IndexVec<ProductionId, Rule>,
    /// Every attribute that was considered; those in use are listed by their symbols.
    pub attributes: IndexVec<AttributeId, Attribute>,
    /// The types of references that the generated code needs.
    pub references: IndexMap<OwnerId, Reference>,
    /// The symbol above the root.
    pub top: SymbolId,
    /// Every identifier in the user's Rust, which generated names must not capture.
    pub reserved: FxHashSet<String>,
}

/// A symbol with its attributes.
#[derive(Clone, Debug, Default)]
pub struct Symbol {
    /// Its name.
    pub name: String,
    /// Its type's name in the generated module `nodes`, where every type takes a lifetime.
    pub alias: String,
    /// Its productions; none if no tree can hold it.
    pub productions: Vec<ProductionId>,
    /// Its attributes.
    pub attributes: Vec<AttributeId>,
    /// Whether host code can look its nodes up.
    pub is_public: bool,
}

/// A Rust type.
#[derive(Clone, Debug)]
pub struct Type {
    /// Its text, with lifetimes and references spelled out.
    pub code: Code,
    /// Whether it is known to be `Copy`.
    pub is_copy: bool,
    pub(super) looks_when_dropped: bool,
    /// The references that it mentions.
    pub(super) mentions: Vec<OwnerId>,
    /// What it refers to, if it is a reference, an option of one or a vector of them.
    pub(super) refers_to: Option<(OwnerId, Count)>,
}

impl Type {
    /// Whether it is `()`, so that only the dependency matters.
    pub fn is_void(&self) -> bool {
        self.code.text() == "()"
    }

    /// Whether dropping it may look at the tree, so that it cannot be dropped with the tree.
    #[doc(hidden)]
    pub fn looks_when_dropped(&self) -> bool {
        self.looks_when_dropped
    }

    /// Its text without blanks, to compare by.
    pub fn key(&self) -> String {
        self.code.text().split_whitespace().collect()
    }
}

/// An attribute of one symbol.
#[derive(Clone, Debug)]
pub struct Attribute {
    /// Its symbol.
    pub symbol: SymbolId,
    /// Its name; the two ends of a chain have the same one.
    pub name: String,
    /// Whether the production above computes it.
    pub is_inherited: bool,
    /// Its type.
    pub ty: Type,
    /// What it is for.
    pub kind: AttributeKind,
    /// Its parameters, if it has a list of them.
    pub parameters: Option<Vec<(String, Type)>>,
    /// What happens when it depends on itself.
    pub on_cycle: Option<CycleAnswer>,
    /// Whether it is computed even if nothing reads it.
    pub is_required: bool,
    /// Whether host code may read it.
    pub is_public: bool,
    /// Whether anything reads it through a reference.
    pub is_remote: bool,
    /// Where it is declared.
    pub span: Span,
}

/// What an attribute is for.
#[derive(Clone, Debug)]
pub enum AttributeKind {
    /// The specification declares it.
    Declared,
    /// It serves another attribute, or brings one from elsewhere.
    Auxiliary,
    /// It passes down what `including` finds.
    Including {
        /// Set if the whole tree finds one value: a number that all attributes with that value share.
        uniform: Option<usize>,
    },
    /// A chain's value on the way in.
    ChainIn,
    /// A chain's value on the way out. In a repeated child, it goes into the next element.
    ChainOut(AttributeId),
    /// What `constituents` finds. Of a repeated or optional child, one value stands for all.
    Fold(Box<Fold>),
    /// The reference to the node itself.
    Reference,
    /// The start value or the fallback of another attribute.
    CycleValue,
}

/// How values are folded into one.
#[derive(Clone, Debug)]
pub struct Fold {
    /// The value for none.
    pub empty: Expr,
    /// The text before, between and after two values that joins them.
    pub join: [Expr; 3],
}

/// What an attribute does when it depends on itself.
#[derive(Clone, Copy, Debug)]
pub struct CycleAnswer {
    /// Whether `value` starts an iteration rather than being the result.
    pub iterates: bool,
    /// The attribute that has the value.
    pub value: AttributeId,
}

/// The type of the references to a symbol or a role.
#[derive(Clone, Debug)]
pub struct Reference {
    /// Its Rust name.
    pub name: String,
    /// The name of the symbol or role.
    pub owner: String,
    /// Whether it is a role's.
    pub is_role: bool,
    /// The symbols that it may refer to, each with its own reference type.
    pub players: Vec<(SymbolId, OwnerId)>,
    /// What may be read through it.
    pub getters: Vec<Getter>,
}

/// An attribute that is read through references.
#[derive(Clone, Debug)]
pub struct Getter {
    /// Its name.
    pub name: String,
    /// Its type.
    pub ty: Type,
    /// Its parameters.
    pub parameters: Vec<(String, Type)>,
    /// Whether host code may read it.
    pub is_public: bool,
    /// The attribute of each player.
    pub attributes: Vec<AttributeId>,
}

/// A production with its computations.
#[derive(Clone, Debug)]
pub struct Rule {
    /// Its symbol.
    pub symbol: SymbolId,
    /// The children that are evaluated below it, from left to right.
    pub children: IndexVec<ChildId, Child>,
    /// Its local values. An effect is one without a type.
    pub locals: IndexVec<LocalId, Local>,
    /// How each value is computed.
    pub computations: IndexMap<Slot, Computation>,
}

/// A subtree of a production.
#[derive(Clone, Debug)]
pub struct Child {
    /// Its name.
    pub name: String,
    /// Its symbol.
    pub symbol: SymbolId,
    /// How many nodes it stands for.
    pub count: Count,
    /// Where its tree comes from.
    pub source: ChildSource,
    /// Where it is defined.
    pub span: Span,
}

/// Where a child's tree comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChildSource {
    /// This field of the tree production.
    Field(usize),
    /// This local holds a reference to it.
    Computed(LocalId),
    /// It is the root.
    Root,
}

/// A value that only one production knows.
#[derive(Clone, Debug)]
pub struct Local {
    /// Its name, which need not be unique.
    pub name: String,
    /// Its type.
    pub ty: Type,
    /// Whether it is computed even if nothing reads it.
    pub is_required: bool,
    /// How many children stand before its place in the production.
    pub position: usize,
}

/// A value as one production sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Slot {
    /// An attribute of the production's own node.
    Own(AttributeId),
    /// An attribute of a child.
    Child(ChildId, AttributeId),
    /// A local.
    Local(LocalId),
}

/// How one value is computed.
#[derive(Clone, Debug)]
pub struct Computation {
    /// The value.
    pub value: Value,
    /// What must be computed before, though its value is not used.
    pub after: Vec<Slot>,
    /// The names of the target's parameters.
    pub parameters: Vec<String>,
    /// Where it is written, or what it was made for.
    pub span: Span,
}

/// The right-hand side of a [`Computation`].
#[derive(Clone, Debug)]
pub enum Value {
    /// The same value as another slot's.
    Copy(Slot),
    /// An expression. For an attribute of a repeated or optional child, other than a chain, it is
    /// evaluated for each element.
    Expr(Expr),
    /// The reference to the node itself.
    Reference,
}

/// Rust with holes.
pub type Expr = Vec<Piece>;

/// Part of an [`Expr`].
#[derive(Clone, Debug)]
pub enum Piece {
    /// Rust as it stands.
    Code(Code),
    /// The place that holds a value: an `Option` or a `Vec` for a child that is not single.
    Read(Slot, Span),
    /// The place that holds an attribute of the current element of a child.
    Element(ChildId, AttributeId, Span),
    /// The index of the current element.
    Index,
    /// A reference to the production's node in the tree, with its symbol's type.
    Syntax,
    /// The place of a field of the production's node.
    Field(usize),
    /// The function that makes a node from a span and its fields.
    Constructor(ProductionId),
    /// The function that keeps a value of this type as long as the tree.
    Keep(Type),
    /// The function that files the reference to a node of this symbol for host code.
    Publish(SymbolId),
    /// No text: the expression may read this attribute through a reference, to this owner or any.
    Remote(Option<OwnerId>, String),
    /// No text: the expression names the type of the references to this owner.
    Mention(OwnerId),
}

impl Computation {
    pub(super) fn new(value: Value, span: Span) -> Self {
        Computation { value, after: Vec::new(), parameters: Vec::new(), span }
    }

    /// The slots whose values it uses, each with the place that names it.
    pub fn uses(&self) -> impl Iterator<Item = (Slot, Span)> {
        let (copied, pieces) = match &self.value {
            Value::Copy(slot) => (Some((*slot, self.span)), [].as_slice()),
            Value::Expr(pieces) => (None, pieces.as_slice()),
            Value::Reference => (None, [].as_slice()),
        };
        copied.into_iter().chain(pieces.iter().filter_map(|piece| match *piece {
            Piece::Read(slot, span) => Some((slot, span)),
            Piece::Element(child, attribute, span) => Some((Slot::Child(child, attribute), span)),
            _ => None,
        }))
    }

    /// The slots that must be computed before it.
    pub fn needs(&self) -> impl Iterator<Item = Slot> {
        self.after.iter().copied().chain(self.uses().map(|(slot, _)| slot))
    }
}

impl Slot {
    /// Its attribute, unless it is a local.
    pub fn attribute(self) -> Option<AttributeId> {
        match self {
            Slot::Own(attribute) | Slot::Child(_, attribute) => Some(attribute),
            Slot::Local(_) => None,
        }
    }
}
