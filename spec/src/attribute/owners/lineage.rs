//! Who plays what, through any number of roles.
//!
//! After `symbol Block is Scope;` and `role Scope is Range;`, the lineage of `Block` is `Block`,
//! `Scope`, `Range`. It gets the attributes and the statements of all three.

use indexmap::IndexSet;
use pleach_framework::Diagnostic;

use super::{Owners, Played, owner_of};
use crate::Diagnostics;
use crate::attribute::plain::OwnerId;
use crate::tree::SymbolId;

impl Owners<'_> {
    /// Works out every lineage, once `root` is known to play the root's role.
    pub(in crate::attribute) fn close(&mut self, root: SymbolId, diagnostics: &mut Diagnostics) {
        let root_role = self.root_role;
        self.all[owner_of(root)].direct.push(Played { role: root_role, written: None });
        for id in self.all.indices() {
            let lineage = self.lineage_of([id]);
            let uses = lineage.iter().flat_map(|&role| &self.all[role].direct);
            if let Some(role_use) = uses.filter(|it| it.role == id).find_map(|it| it.written) {
                let message = format!("the role `{}` builds on itself", self.all[id].name);
                diagnostics.push(Diagnostic::error(role_use.role.span, message));
            }
            self.all[id].lineage = lineage;
        }
    }

    /// `starts` and all roles that they build on, each before those it builds on.
    pub(in crate::attribute) fn lineage_of(
        &self,
        starts: impl IntoIterator<Item = OwnerId>,
    ) -> IndexSet<OwnerId> {
        enum Task {
            Enter(OwnerId),
            Finish(OwnerId),
        }
        // A depth-first search finishes each role after all that it builds on.
        let mut entered = IndexSet::new();
        let mut finished = Vec::new();
        let mut pending: Vec<_> = starts.into_iter().map(Task::Enter).collect();
        while let Some(task) = pending.pop() {
            match task {
                Task::Enter(id) if entered.insert(id) => {
                    pending.push(Task::Finish(id));
                    pending.extend(self.all[id].direct.iter().map(|it| Task::Enter(it.role)));
                }
                Task::Enter(_) => {}
                Task::Finish(id) => finished.push(id),
            }
        }
        finished.into_iter().rev().collect()
    }

    /// Whether `player` is `owner` or plays it.
    pub(in crate::attribute) fn plays(&self, player: OwnerId, owner: OwnerId) -> bool {
        self.all[player].lineage.contains(&owner)
    }

    /// The symbols that are `owner` or play it.
    pub(in crate::attribute) fn players(&self, owner: OwnerId) -> impl Iterator<Item = SymbolId> {
        let players = self.all.iter().filter(move |player| player.lineage.contains(&owner));
        players.filter_map(|player| player.symbol)
    }
}
