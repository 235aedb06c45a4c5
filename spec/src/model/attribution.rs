//! Attributes and their computations, as written.
//!
//! Expressions are Rust, with the additions that `docs/attributes.md` describes.

use pleach_framework::Span;

use super::{Code, Name};

/// Everything about attributes.
#[derive(Clone, Debug, Default)]
pub struct Attribution {
    /// Declared attributes.
    pub attributes: Vec<AttributeDecl>,
    /// Declared chains.
    pub chains: Vec<ChainDecl>,
    /// Declared roles.
    pub roles: Vec<RoleDecl>,
    /// Computations and roles for symbols, roles and productions.
    pub blocks: Vec<Block>,
    /// Whether the translator's output is written even when the input has errors.
    pub output_despite_errors: bool,
}

impl Attribution {
    /// Whether any statement runs only if the input has no errors.
    #[doc(hidden)]
    pub fn has_later_phase(&self) -> bool {
        self.blocks.iter().flat_map(|block| &block.statements).any(Statement::is_later)
    }
}

/// The role that the root of the tree plays without being told.
pub const ROOT_ROLE: &str = "Root";

/// What the library calls its `name` where the user has taken that.
#[doc(hidden)]
pub fn library_name(name: &str) -> String {
    let prefix = if name.starts_with(char::is_uppercase) { "Library" } else { "library_" };
    format!("{prefix}{name}")
}

/// What a statement of the later phase waits for. No expression can be written so.
pub(crate) const AFTER_CHECKS: &str = "the checks;";

/// The name of the child that `forward` computes.
pub(crate) const FORWARD: &str = "forward";
/// Its symbol, which is that of its parent. No name can be written so.
pub(crate) const OWN_SYMBOL: &str = "the rule's symbol";

/// Which part of the specification something belongs to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Provenance {
    /// How many `extend`s lie below it. A computation overrides one of a lower layer.
    pub layer: u32,
    /// Whether it is on offer rather than asked for: unused, it is dropped without a warning.
    pub is_library: bool,
}

/// `syn Expr.value: f64;`
///
/// The same attribute may be declared again, with the same type.
#[derive(Clone, Debug)]
pub struct AttributeDecl {
    /// The symbol or role that has it.
    pub owner: Name,
    /// Its name.
    pub name: Name,
    /// Who computes it.
    pub direction: Direction,
    /// Its type; without one it only carries a dependency. Of a collection: an element's type.
    pub ty: Option<Code>,
    /// Its parameters, if it has a list of them.
    pub parameters: Option<Vec<Parameter>>,
    /// What happens when it depends on itself.
    pub on_cycle: OnCycle,
    /// Whether host code may read it.
    pub is_public: bool,
    /// Whether to stay silent if nothing reads it.
    pub may_be_unused: bool,
    /// Where it comes from.
    pub provenance: Provenance,
}

/// Who computes an attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// The node's own production.
    Synthesized,
    /// The production above.
    Inherited,
    /// Any production, by contributing through a reference.
    Collected,
}

/// What happens when an attribute depends on itself.
#[derive(Clone, Debug, Default)]
pub enum OnCycle {
    /// It is an error.
    #[default]
    Error,
    /// It takes this value.
    Fallback(Code),
    /// It is iterated from this value until it settles.
    Iterate(Code),
}

/// `name: Type`
#[derive(Clone, Debug)]
pub struct Parameter {
    /// Its name.
    pub name: Name,
    /// Its Rust type.
    pub ty: Code,
}

/// `chain code: Doc;`
#[derive(Clone, Debug)]
pub struct ChainDecl {
    /// Its name.
    pub name: Name,
    /// Its type; without one it only carries a dependency.
    pub ty: Option<Code>,
    /// Where it comes from.
    pub provenance: Provenance,
}

/// `role Binary(operator: &str)`. Its computations and the roles it builds on are in [`Block`]s.
#[derive(Clone, Debug)]
pub struct RoleDecl {
    /// Its name.
    pub name: Name,
    /// What each use passes to it.
    pub parameters: Vec<Parameter>,
    /// Where it comes from.
    pub provenance: Provenance,
}

/// `Binary("+")`
#[derive(Clone, Debug)]
pub struct RoleUse {
    /// The role.
    pub role: Name,
    /// An expression for each parameter.
    pub arguments: Vec<Code>,
}

/// Roles and computations for one subject. Several for the same subject add up.
#[derive(Clone, Debug)]
pub struct Block {
    /// Whom they are for.
    pub subject: Subject,
    /// The roles that it plays.
    pub roles: Vec<RoleUse>,
    /// Its computations, in any order.
    pub statements: Vec<Statement>,
    /// Where it comes from.
    pub provenance: Provenance,
}

impl Block {
    /// The roles that it gives to its subject and to its stretches.
    pub(crate) fn role_uses(&self) -> impl Iterator<Item = &RoleUse> {
        let of_stretches = self.statements.iter().filter_map(|statement| match &statement.kind {
            StatementKind::Stretch { roles, .. } => Some(roles),
            _ => None,
        });
        self.roles.iter().chain(of_stretches.flatten())
    }

    pub(crate) fn role_uses_mut(&mut self) -> impl Iterator<Item = &mut RoleUse> {
        let mut uses = Vec::from_iter(&mut self.roles);
        for statement in &mut self.statements {
            if let StatementKind::Stretch { roles, .. } = &mut statement.kind {
                uses.extend(roles);
            }
        }
        uses.into_iter()
    }
}

/// Whom a [`Block`] is for.
#[derive(Clone, Debug)]
pub enum Subject {
    /// A tree symbol or a role.
    Symbol(Name),
    /// A tree production, or the only production of the symbol with this name.
    Production {
        /// Its symbol, where the name alone would be ambiguous.
        symbol: Option<Name>,
        /// Its name.
        name: Name,
    },
}

/// One computation.
#[derive(Clone, Debug)]
pub struct Statement {
    /// What it does.
    pub kind: StatementKind,
    /// The marker, `head` or `tail` that it is placed `at`.
    pub point: Option<Name>,
    /// `if …`, on an effect or a `+=`.
    pub condition: Option<Code>,
    /// `after …`: what it waits for without using the value.
    pub after: Vec<Code>,
    /// Where it stands.
    pub span: Span,
}

impl Statement {
    /// The child and the roles of `child is Role;`, which is a stretch whose ends are one word.
    pub(crate) fn child_roles(&self) -> Option<(&Name, &[RoleUse])> {
        match &self.kind {
            StatementKind::Stretch { from, to, roles }
                if from.span == to.span && from.text == to.text =>
            {
                Some((from, roles))
            }
            _ => None,
        }
    }

    /// Whether it is `forward tree;`, which is a `tree` statement for [`OWN_SYMBOL`].
    pub(crate) fn is_forward(&self) -> bool {
        matches!(&self.kind, StatementKind::Tree { symbol, .. } if symbol.text == OWN_SYMBOL)
    }

    /// Whether it stands in `later { … }`.
    pub(crate) fn is_later(&self) -> bool {
        self.after.iter().any(|code| code.text() == AFTER_CHECKS)
    }
}

/// What a [`Statement`] does.
#[derive(Clone, Debug)]
pub enum StatementKind {
    /// `target = value;`
    Assign {
        /// What is computed.
        target: Target,
        /// Its value.
        value: Code,
    },
    /// `start target = value;` begins a chain.
    Start {
        /// `chain`, `head.chain` or `child.chain`.
        target: Target,
        /// Its first value.
        value: Code,
    },
    /// `owner.attribute += value;` adds to an attribute or contributes to a collection.
    Accumulate {
        /// `self`, a child, or an expression that yields references.
        owner: Code,
        /// The attribute.
        attribute: Name,
        /// What is added.
        value: Code,
    },
    /// `let name: ty = value;`
    Local {
        /// Its name.
        name: Name,
        /// Its type.
        ty: Code,
        /// Its value.
        value: Code,
    },
    /// `tree name: Symbol = value;` adds a computed child.
    Tree {
        /// The child's name.
        name: Name,
        /// Its symbol.
        symbol: Name,
        /// Its tree.
        value: Code,
    },
    /// An expression that is run for what it does.
    Effect(Code),
    /// `open..close is Role;`, or `child is Role;` if both ends are the same name at the same place.
    Stretch {
        /// The marker where it starts, or `head`.
        from: Name,
        /// The marker where it ends, or `tail`.
        to: Name,
        /// The roles that it plays.
        roles: Vec<RoleUse>,
    },
}

/// The left of an assignment: `chain`, `owner.attribute`, `list[i].attribute` or `self.f(x)`.
#[derive(Clone, Debug)]
pub struct Target {
    /// `self`, `head`, a child or a stretch's first marker; absent for a chain at a point.
    pub owner: Option<Name>,
    /// The name for the element's place in a repeated child.
    pub index: Option<Name>,
    /// The attribute or chain.
    pub attribute: Name,
    /// The names for the attribute's parameters, where they are given anew.
    pub parameters: Option<Vec<Name>>,
}
