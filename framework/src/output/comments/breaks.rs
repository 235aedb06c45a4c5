//! Breaks the groups of a document that have to hold a line end for the sake of a comment.

use bumpalo::Bump;

use crate::output::stored::Node;
use crate::output::{Doc, code};
use crate::stack::deeper;

/// `doc`, laid out as if no group fitted that has text on both sides of one of the `gaps`, and
/// with a line end for each `FILL` in one. A gap is given by the ink before it; they ascend.
pub(super) fn force<'t>(doc: Doc<'t>, gaps: &[usize], bump: &'t Bump) -> Doc<'t> {
    let mut walk = Walk { gaps, ink: 0, bump };
    Doc::of_node(bump, walk.node(doc.node(bump)))
}

struct Walk<'a, 't> {
    gaps: &'a [usize],
    /// The ink of all that has been passed.
    ink: usize,
    bump: &'t Bump,
}

impl<'t> Walk<'_, 't> {
    /// `node` itself, unless something in it changes.
    fn node(&mut self, node: Node<'t>) -> Node<'t> {
        let start = self.ink;
        let (mut code, mut children) = (Vec::new(), Vec::new());
        let mut rest = node.content();
        while let Some(&byte) = rest.code.split_off_first() {
            let is_forced = byte == code::FILL && self.gaps.binary_search(&self.ink).is_ok();
            code.push(if is_forced { code::NEWLINE } else { byte });
            if byte == code::CHILD {
                let child = rest.children.split_off_first();
                children.extend(child.map(|&child| deeper(|| self.node(child))));
            } else if byte == code::INDENT {
                code.extend(code::indent_mark(code::take_columns(&mut rest.code)).skip(1));
            } else if !code::is_mark(byte) && !byte.is_ascii_whitespace() {
                self.ink += 1;
            }
        }
        let next_gap = self.gaps.get(self.gaps.partition_point(|&gap| gap <= start));
        let is_broken = node.is_group() && next_gap.is_some_and(|&gap| gap < self.ink);
        if code == node.content().code && children == node.content().children && !is_broken {
            return node;
        }
        let changed = Node::new(self.bump, &code, &children);
        // Each group around it is broken too, so its own breaks are then outside any flat one.
        if node.is_group() && !is_broken { changed.grouped() } else { changed }
    }
}
