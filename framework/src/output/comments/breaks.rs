//! Breaks the groups of a document that have to hold a line end for the sake of a comment.

use bumpalo::Bump;

use super::gaps::ink;
use crate::output::doc::{Doc, Item, Node, Style};
use crate::stack::deeper;

/// `doc`, laid out as if no group fitted that has text on both sides of one of the `gaps`, and
/// with a line end for each `FILL` in one. A gap is given by the ink before it; they ascend.
pub(super) fn force<'t>(doc: Doc<'t>, gaps: &[usize], bump: &'t Bump) -> Doc<'t> {
    let mut walk = Walk { gaps, ink: 0, bump };
    Doc(doc.0.map(|node| walk.node(node)))
}

struct Walk<'a, 't> {
    gaps: &'a [usize],
    /// The ink of all that has been passed.
    ink: usize,
    bump: &'t Bump,
}

impl<'t> Walk<'_, 't> {
    /// `node` itself, unless something in it changes.
    fn node(&mut self, node: &'t Node<'t>) -> &'t Node<'t> {
        let start = self.ink;
        let mut changed: Option<Vec<Item<'t>>> = None;
        for (place, &item) in node.items.iter().enumerate() {
            if let Some(new) = self.item(item) {
                changed.get_or_insert_with(|| node.items.to_vec())[place] = new;
            }
        }
        let next_gap = self.gaps.get(self.gaps.partition_point(|&gap| gap <= start));
        let is_broken = node.style == Style::Group && next_gap.is_some_and(|&gap| gap < self.ink);
        if changed.is_none() && !is_broken {
            return node;
        }
        // Each group around it is broken too, so its own breaks are then outside any flat one.
        let style = if is_broken { Style::Plain } else { node.style };
        Doc::new(self.bump, style, changed.as_deref().unwrap_or(node.items)).0.unwrap_or(node)
    }

    /// What takes the place of `item`, if it changes.
    fn item(&mut self, item: Item<'t>) -> Option<Item<'t>> {
        match item {
            Item::Text(text) | Item::Verbatim(text) => {
                self.ink += ink(text);
                None
            }
            Item::Fill => self.gaps.binary_search(&self.ink).is_ok().then_some(Item::Newline),
            Item::Newline | Item::Break(_) => None,
            Item::Child(child) => {
                let new = deeper(|| self.node(child));
                (!std::ptr::eq(new, child)).then_some(Item::Child(new))
            }
        }
    }
}
