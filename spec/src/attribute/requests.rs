//! What computations ask of distant nodes. The steps after `statements` supply it.

use super::chains::Chains;
use super::collections::Contributions;
use super::constituents::Gatherings;
use super::declare::Declarations;
use super::including::Includings;

/// The uses of chains, remote access and collections that have been compiled.
pub(super) struct Requests {
    pub(super) chains: Chains,
    pub(super) includings: Includings,
    pub(super) gatherings: Gatherings,
    pub(super) contributions: Contributions,
}

impl Requests {
    pub(super) fn new(declarations: &Declarations) -> Self {
        Requests {
            chains: Chains::new(declarations),
            includings: Includings::default(),
            gatherings: Gatherings::default(),
            contributions: Contributions::default(),
        }
    }
}
