//! From the library's text to the `is Role` that brought it in, which is what a user can mend.

use indexmap::IndexSet;
use pleach_framework::{Diagnostic, Span};
use rustc_hash::FxHashSet;

use super::owners::{Owners, owner_of};
use super::{Lowering, OwnerId, Piece, Value, text};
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
    /// The places that have an error already. Further ones would follow from it.
    blamed: FxHashSet<Span>,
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

    /// The first use by a player that `is_near` which brings in the text at `span`.
    fn culprit(&self, span: Span, is_near: &dyn Fn(Player) -> bool) -> Option<Name> {
        let roles = Vec::from_iter(self.roles_at(span));
        if roles.is_empty() {
            return None;
        }
        let brings_in = |used: &&Use| roles.iter().any(|role| used.lineage.contains(role));
        let found = self.uses.iter().filter(brings_in).find(|used| is_near(used.player));
        Some(found.map_or_else(|| Name::new("Root", self.root), |used| used.role.clone()))
    }

    /// `diagnostic` as the user should get it, unless it follows from an earlier one.
    pub(super) fn redirect(&mut self, diagnostic: Diagnostic) -> Option<Diagnostic> {
        let culprit = self.culprit(diagnostic.span, &|_| true);
        self.blame(diagnostic, culprit)
    }

    fn blame(&mut self, mut diagnostic: Diagnostic, culprit: Option<Name>) -> Option<Diagnostic> {
        let Some(role) = culprit else { return Some(diagnostic) };
        if diagnostic.is_error() && !self.blamed.insert(role.span) {
            return None;
        }
        let in_library = std::mem::replace(&mut diagnostic.span, role.span);
        if let Some(caption) = diagnostic.caption.take() {
            diagnostic = diagnostic.label(in_library, caption);
        }
        Some(diagnostic.caption(format!("the library's role `{role}` runs into this")))
    }
}

impl Lowering<'_> {
    /// The use that brings the library's text at `span` into `production`.
    fn culprit_in(&self, production: ProductionId, span: Span) -> Option<Name> {
        let is_near = |player| match player {
            Player::Production(playing) => playing == production,
            Player::Owner(owner) => {
                let mut regions = self.frames[production].regions.iter();
                regions.any(|region| region.lineage.contains(&owner))
            }
        };
        // The production above computes the defaults of its children's inherited attributes.
        let is_child = |player| {
            let mut children = self.grammar.rules[production].children.iter();
            matches!(player, Player::Owner(owner)
                if children.any(|child| self.owners.plays(owner_of(child.symbol), owner)))
        };
        let own = self.library.culprit(span, &is_near)?;
        let is_found = own.span != self.library.root;
        if is_found { Some(own) } else { self.library.culprit(span, &is_child) }
    }

    /// Does `work`, for one production or for all, and moves its messages out of the library.
    pub(super) fn blaming_uses(
        &mut self,
        production: Option<ProductionId>,
        work: impl FnOnce(&mut Self),
    ) {
        let earlier = std::mem::take(self.diagnostics);
        work(self);
        for diagnostic in std::mem::replace(self.diagnostics, earlier).into_sorted() {
            let redirected = match production {
                Some(production) => {
                    let culprit = self.culprit_in(production, diagnostic.span);
                    self.library.blame(diagnostic, culprit)
                }
                None => self.library.redirect(diagnostic),
            };
            redirected.into_iter().for_each(|diagnostic| self.diagnostics.push(diagnostic));
        }
    }

    /// Starts each computation of the library with a comment that stands for the role's use, so
    /// that rustc's errors and panics in it can be traced to the user's text.
    pub(super) fn comment_on_roles(&mut self) {
        let has_text = |piece: &Piece| matches!(piece, Piece::Code(it) if !it.text().is_empty());
        for production in self.grammar.rules.indices() {
            let mut computations = std::mem::take(&mut self.grammar.rules[production].computations);
            for computation in computations.values_mut() {
                if let Value::Expr(pieces) = &mut computation.value
                    && pieces.iter().any(has_text)
                    && let Some(role) = self.culprit_in(production, computation.span)
                {
                    let name = super::plain_identifier(&role.text);
                    pieces.insert(0, text(format!("{ROLE_COMMENT}{name} */ "), role.span));
                }
            }
            self.grammar.rules[production].computations = computations;
        }
    }
}
