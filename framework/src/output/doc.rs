//! The document type, and the operations that need no context.

use std::iter::Sum;
use std::ops::{Add, AddAssign};

use bumpalo::Bump;

use super::code;
use super::stored::{Body, Node, Stored};

/// Up to so many bytes, a copy of a document is about as small as a node for it and a mention.
const SMALL: usize = 40;

/// Text with indentation and places where a line may break. [`doc!`](crate::doc) makes one.
///
/// It is a `Copy` handle: `+` and putting one into a template take constant time. It is shown
/// at 100 columns, or as its [`layout`](Doc::layout) says.
///
/// ```
/// # use pleach_framework::prelude::*;
/// # Context::with_text("", |cx| {
/// let arguments = join(["left", "right"], doc!(cx; ",", SPACE));
/// let call = doc!(cx; "max(", doc!(cx; arguments).align(), ")").group();
/// assert_eq!(call.layout(80).to_string(), "max(left, right)");
/// assert_eq!(call.layout(12).to_string(), "max(left,\n    right)");
/// # });
/// ```
#[derive(Clone, Copy)]
pub struct Doc<'t> {
    /// Where to put what is made from it, so that `+` needs no context. The empty one has none.
    bump: Option<&'t Bump>,
    stored: Stored<'t>,
}

impl<'t> Body<'t> {
    /// What stands for it in the code of a document that holds it, and the child that goes with that.
    #[inline]
    pub(super) fn mention(self) -> (&'t [u8], Option<Node<'t>>) {
        match self {
            Body::Small(code) => (code, None),
            Body::Large(node) => (&[code::CHILD], Some(node)),
        }
    }
}

impl<'t> Doc<'t> {
    /// No text.
    pub const EMPTY: Self = Doc { bump: None, stored: Stored::EMPTY };

    /// The document with a copy of `code` and `children`.
    #[inline]
    pub(super) fn new(bump: &'t Bump, code: &[u8], children: &[Node<'t>]) -> Self {
        match (code, children) {
            ([], _) => Doc::EMPTY,
            ([code::CHILD], [only]) => Doc::of_node(bump, *only),
            (_, []) if code.len() <= SMALL => {
                Doc { bump: Some(bump), stored: Stored::small(bump, code) }
            }
            _ => Doc::of_node(bump, Node::new(bump, code, children)),
        }
    }

    pub(super) fn of_node(bump: &'t Bump, node: Node<'t>) -> Self {
        Doc { bump: Some(bump), stored: node.into() }
    }

    #[inline]
    pub(super) fn body(self) -> Body<'t> {
        self.stored.body()
    }

    /// Itself as a node, which is made in `bump` if it is small.
    pub(super) fn node(self, bump: &'t Bump) -> Node<'t> {
        match self.body() {
            Body::Small(code) => Node::new(bump, code, &[]),
            Body::Large(node) => node,
        }
    }

    /// Itself between `opening`, which is a mark of a few bytes, and the mark that ends that.
    fn enclosed(self, opening: impl Iterator<Item = u8>) -> Self {
        let Some(bump) = self.bump else { return self };
        let (own, child) = self.body().mention();
        let mut code = ShortCode::default();
        opening.for_each(|byte| code.push(&[byte]));
        code.push(own);
        code.push(&[code::END]);
        Doc::new(bump, code.bytes(), child.as_slice())
    }

    /// Whether it holds nothing.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.bump.is_none()
    }

    /// Indents the lines that start in it by `columns` more.
    #[must_use]
    pub fn indent(self, columns: u32) -> Self {
        if self.may_break() { self.enclosed(code::indent_mark(columns)) } else { self }
    }

    /// Indents the lines that start in it to the column where it starts.
    #[must_use]
    pub fn align(self) -> Self {
        if self.may_break() { self.enclosed(std::iter::once(code::ALIGN)) } else { self }
    }

    /// Keeps it on one line if it fits, and otherwise breaks at each of its own
    /// [`SPACE`](super::SPACE)s and [`SOFT`](super::SOFT)s. Groups inside it decide for themselves.
    #[must_use]
    pub fn group(self) -> Self {
        let Some(bump) = self.bump.filter(|_| self.may_break()) else { return self };
        Doc::of_node(bump, self.node(bump).grouped())
    }

    /// Without a place where a line may end, indentation and groups mean nothing.
    fn may_break(self) -> bool {
        match self.body() {
            Body::Small(code) => code.iter().any(|&byte| code::is_mark(byte)),
            Body::Large(node) => node.may_break(),
        }
    }
}

/// Room on the stack for the mentions of two documents.
struct ShortCode {
    room: [u8; 2 * SMALL],
    length: usize,
}

impl Default for ShortCode {
    fn default() -> Self {
        ShortCode { room: [0; 2 * SMALL], length: 0 }
    }
}

impl ShortCode {
    fn push(&mut self, code: &[u8]) {
        self.room[self.length..][..code.len()].copy_from_slice(code);
        self.length += code.len();
    }

    fn bytes(&self) -> &[u8] {
        &self.room[..self.length]
    }
}

impl Default for Doc<'_> {
    fn default() -> Self {
        Doc::EMPTY
    }
}

impl Add for Doc<'_> {
    type Output = Self;

    fn add(self, next: Self) -> Self {
        let Some(bump) = self.bump else { return next };
        if next.is_empty() {
            return self;
        }
        let ((first, first_child), (second, second_child)) =
            (self.body().mention(), next.body().mention());
        let mut code = ShortCode::default();
        code.push(first);
        code.push(second);
        match (first_child, second_child) {
            (Some(first), Some(second)) => Doc::new(bump, code.bytes(), &[first, second]),
            _ => Doc::new(bump, code.bytes(), first_child.or(second_child).as_slice()),
        }
    }
}

impl AddAssign for Doc<'_> {
    fn add_assign(&mut self, next: Self) {
        *self = *self + next;
    }
}

impl Sum for Doc<'_> {
    fn sum<I: Iterator<Item = Self>>(docs: I) -> Self {
        let mut docs = docs.filter(|doc| !doc.is_empty());
        let first = docs.next().unwrap_or_default();
        let (Some(bump), Some(second)) = (first.bump, docs.next()) else { return first };
        let (mut code, mut children) = (Vec::with_capacity(4 * SMALL), Vec::new());
        for doc in [first, second].into_iter().chain(docs) {
            let (mention, child) = doc.body().mention();
            code.extend_from_slice(mention);
            children.extend(child);
        }
        Doc::new(bump, &code, &children)
    }
}
