//! Ways from any node to the others: down, up, and to an offset. None of them recurses.

use rustc_hash::FxHashMap;

use crate::Spanned;

/// What tells a node from all others: its production, and where its fields are in memory.
///
/// The address alone would not do, since a node that holds its child by value may share it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Identity {
    production: u32,
    address: usize,
}

impl Identity {
    /// That of the node of `production` with these `fields`.
    pub fn of<T>(production: u32, fields: &T) -> Self {
        Identity { production, address: std::ptr::from_ref(fields).addr() }
    }
}

/// A node in its tree: a `navigate::Node`, or a reference to a symbol's or a production's type.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not stand for a node in its tree",
    note = "pass a reference into the tree, as in `&node.left`, and not a copy"
)]
pub trait Identified {
    /// What tells it from all other nodes.
    #[doc(hidden)]
    fn identity(&self) -> Identity;
}

impl<'a, T> Identified for &&'a T
where
    &'a T: Identified,
{
    fn identity(&self) -> Identity {
        <&T>::identity(self)
    }
}

/// The generated `navigate::Node`.
pub trait Navigate: Copy + Identified + Spanned {
    /// Appends the nodes directly below it, in the order of its fields.
    fn push_children(self, children: &mut Vec<Self>);
}

/// `root` and all nodes below it, each before its children.
pub fn descendants<N: Navigate>(root: N) -> impl Iterator<Item = N> {
    let mut pending = vec![root];
    std::iter::from_fn(move || {
        let node = pending.pop()?;
        let first_child = pending.len();
        node.push_children(&mut pending);
        pending[first_child..].reverse();
        Some(node)
    })
}

/// The innermost node at or below `root` whose text has the byte at `offset`.
pub fn node_at<N: Navigate>(root: N, offset: u32) -> Option<N> {
    let (mut innermost, mut candidates) = (None, vec![root]);
    let has_offset = |node: &N| (node.span().start..node.span().end).contains(&offset);
    while let Some(node) = candidates.iter().copied().find(has_offset) {
        candidates.clear();
        node.push_children(&mut candidates);
        innermost = Some(node);
    }
    innermost
}

/// Knows the parent of each node of one tree. `derive Navigate;` gives it as `navigate::Navigator`.
///
/// Making it walks the tree once. A subtree that a pass has put in two places has the first as its own.
#[derive(Clone, Debug)]
pub struct Navigator<N> {
    root: N,
    parents: FxHashMap<Identity, N>,
}

impl<N: Navigate> Navigator<N> {
    /// For the tree of `root`, which may be any node.
    pub fn new(root: impl Into<N>) -> Self {
        let (root, mut parents) = (root.into(), FxHashMap::default());
        let mut pending = vec![(root, None)];
        let mut children = Vec::new();
        while let Some((node, parent)) = pending.pop() {
            if let Some(parent) = parent {
                // A shared subtree is walked once: a pass can share its way to 2^n nodes.
                if parents.contains_key(&node.identity()) {
                    continue;
                }
                parents.insert(node.identity(), parent);
            }
            node.push_children(&mut children);
            pending.extend(children.drain(..).rev().map(|child| (child, Some(node))));
        }
        Navigator { root, parents }
    }

    /// The node that it was made for.
    pub fn root(&self) -> N {
        self.root
    }

    /// The node directly above `node`. The root has none, nor has a node of another tree.
    pub fn parent(&self, node: impl Identified) -> Option<N> {
        self.parents.get(&node.identity()).copied()
    }

    /// The nodes above `node`, from its parent to the root.
    pub fn ancestors(&self, node: impl Identified) -> impl Iterator<Item = N> {
        std::iter::successors(self.parent(node), |&above| self.parent(above))
    }

    /// The nodes directly below `node`, in the order of its fields.
    pub fn children(&self, node: impl Into<N>) -> Vec<N> {
        let mut children = Vec::new();
        node.into().push_children(&mut children);
        children
    }

    /// The innermost node whose text has the byte at `offset`.
    pub fn node_at(&self, offset: u32) -> Option<N> {
        node_at(self.root, offset)
    }
}
