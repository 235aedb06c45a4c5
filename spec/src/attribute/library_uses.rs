//! From the library's text to the `is Role` that brought it in, which is what a user can mend.

use index_vec::IndexVec;
use indexmap::IndexSet;
use pleach_framework::{Diagnostic, Span};
use rustc_hash::FxHashSet;

use super::frames::Frame;
use super::owners::{Owners, owner_of};
use super::pieces::text;
use super::plain::{AttributeGrammar, OwnerId, Piece, Rule, Value};
use super::rust::plain_identifier;
use crate::Diagnostics;
use crate::model::{Attribution, Block, Name, OnCycle, RoleUse};
use crate::tree::ProductionId;

/// How a computation of the library starts in generated code. The comment stands for the use.
pub const ROLE_COMMENT: &str = "/* is ";

#[derive(Clone, Copy)]
enum Player {
    Production(ProductionId),
    Owner(OwnerId),
}

/// One `is Role` in the user's text.
struct Use {
    role: Name,
    player: Player,
    lineage: IndexSet<OwnerId>,
}

#[derive(Default)]
pub(super) struct LibraryUses {
    /// The library's statements and declarations, each with the role that it is written for.
    texts: Vec<(Span, OwnerId)>,
    uses: Vec<Use>,
    /// Where the root is defined, which plays roles without being told.
    root: Span,
}

impl LibraryUses {
    pub(super) fn new(attribution: &Attribution, owners: &Owners) -> Self {
        let root = owners.all[owners.root_role].span;
        let mut library = LibraryUses { root, ..LibraryUses::default() };
        for (id, owner) in owners.all.iter_enumerated() {
            for block in &owner.blocks {
                if block.provenance.is_library {
                    let arguments = block.roles.iter().flat_map(|used| &used.arguments);
                    let spans = (block.statements.iter().map(|statement| statement.span))
                        .chain(arguments.map(|argument| argument.span()));
                    library.texts.extend(spans.map(|span| (span, id)));
                } else {
                    library.add_uses(block, Player::Owner(id), owners);
                }
            }
        }
        for (&production, blocks) in &owners.production_blocks {
            for block in blocks.iter().filter(|block| !block.provenance.is_library) {
                library.add_uses(block, Player::Production(production), owners);
            }
        }
        library.uses.sort_by_key(|used| used.role.span);
        for declared in attribution.attributes.iter().filter(|it| it.provenance.is_library) {
            let last = match &declared.on_cycle {
                OnCycle::Fallback(code) | OnCycle::Iterate(code) => code.span(),
                OnCycle::Error => declared.name.span,
            };
            let span = declared.name.span.to(last);
            library.texts.extend(owners.find(&declared.owner.text).map(|owner| (span, owner)));
        }
        library
    }

    fn add_uses(&mut self, block: &Block, player: Player, owners: &Owners) {
        for RoleUse { role, .. } in block.role_uses() {
            if let Some(id) = owners.find(&role.text) {
                let lineage = owners.all[id].lineage.clone();
                self.uses.push(Use { role: role.clone(), player, lineage });
            }
        }
    }

    /// The roles that the text at `span` is written for: one for each instance of its module.
    fn roles_at(&self, span: Span) -> impl Iterator<Item = OwnerId> {
        let holds = move |text: &&(Span, OwnerId)| text.0.contains(Span::at(span.start));
        self.texts.iter().filter(holds).map(|text| text.1)
    }

    /// Whether `span` lies in the library.
    pub(super) fn contains(&self, span: Span) -> bool {
        self.roles_at(span).next().is_some()
    }

    /// The first use that brings in the text at `span`; nothing if that is the user's own.
    pub(super) fn culprit(&self, span: Span) -> Option<Name> {
        self.contains(span).then(|| self.first_use(span, |_| true).unwrap_or_else(|| self.root()))
    }

    /// As [`LibraryUses::culprit`], for the text as the production of `frame` and `rule` gets it.
    pub(super) fn culprit_in(
        &self,
        owners: &Owners,
        frame: &Frame,
        rule: &Rule,
        span: Span,
    ) -> Option<Name> {
        if !self.contains(span) {
            return None;
        }
        let is_here = |player| match player {
            Player::Production(production) => production == frame.production,
            Player::Owner(owner) => frame.regions.iter().any(|it| it.lineage.contains(&owner)),
        };
        // The production above computes the defaults of its children's inherited attributes.
        let is_child = |player| match player {
            Player::Production(_) => false,
            Player::Owner(owner) => {
                rule.children.iter().any(|child| owners.plays(owner_of(child.symbol), owner))
            }
        };
        let used = self.first_use(span, is_here).or_else(|| self.first_use(span, is_child));
        Some(used.unwrap_or_else(|| self.root()))
    }

    /// The first use by a player that `is_near` which brings in the text at `span`.
    fn first_use(&self, span: Span, is_near: impl Fn(Player) -> bool) -> Option<Name> {
        let roles: Vec<_> = self.roles_at(span).collect();
        let brings_in = |used: &&Use| roles.iter().any(|role| used.lineage.contains(role));
        let found = self.uses.iter().filter(brings_in).find(|used| is_near(used.player))?;
        Some(found.role.clone())
    }

    fn root(&self) -> Name {
        Name::new("Root", self.root)
    }

    /// Starts each computation of the library with a comment that stands for the role's use, so
    /// that rustc's errors and panics in it can be traced to the user's text.
    pub(super) fn comment_on_roles(
        &self,
        owners: &Owners,
        frames: &IndexVec<ProductionId, Frame>,
        grammar: &mut AttributeGrammar,
    ) {
        let has_text = |piece: &Piece| matches!(piece, Piece::Code(it) if !it.text().is_empty());
        for (frame, rule) in frames.iter().zip(&mut grammar.rules) {
            let mut computations = std::mem::take(&mut rule.computations);
            for computation in computations.values_mut() {
                if let Value::Expr(pieces) = &mut computation.value
                    && pieces.iter().any(has_text)
                    && let Some(role) = self.culprit_in(owners, frame, rule, computation.span)
                {
                    let name = plain_identifier(&role.text);
                    pieces.insert(0, text(format!("{ROLE_COMMENT}{name} */ "), role.span));
                }
            }
            rule.computations = computations;
        }
    }
}

/// Moves messages out of the library, and remembers the uses that have an error already.
#[derive(Default)]
pub(super) struct Blame {
    with_error: FxHashSet<Span>,
}

impl Blame {
    /// Adds what was `found` to `diagnostics`, each message at its `culprit` if it has one.
    pub(super) fn pass_on(
        &mut self,
        found: Diagnostics,
        culprit: impl Fn(Span) -> Option<Name>,
        diagnostics: &mut Diagnostics,
    ) {
        for diagnostic in found.into_sorted() {
            match culprit(diagnostic.span) {
                None => diagnostics.push(diagnostic),
                // Further errors at one use would follow from the first.
                Some(role) if diagnostic.is_error() && !self.with_error.insert(role.span) => {}
                Some(role) => diagnostics.push(moved_to(&role, diagnostic)),
            }
        }
    }
}

fn moved_to(role: &Name, mut diagnostic: Diagnostic) -> Diagnostic {
    let in_library = std::mem::replace(&mut diagnostic.span, role.span);
    if let Some(caption) = diagnostic.caption.take() {
        diagnostic = diagnostic.label(in_library, caption);
    }
    diagnostic.caption(format!("the library's role `{role}` runs into this"))
}
