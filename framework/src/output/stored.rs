//! Where the [code](super::code) of a document lies: behind one word, in one piece of an arena.
//!
//! ```text
//! small:  length  code
//! large:  Header  children  code
//! ```
//!
//! A compiler makes a document for nearly every node, and none is freed. With slices in their place,
//! a handle would take half as much again and a large document three allocations.

#![allow(unsafe_code, reason = "no safe type has two tails; docs/performance.md has the gain")]

use std::alloc::Layout;
use std::marker::PhantomData;
use std::ptr::NonNull;

use bumpalo::Bump;

/// The bits of an address that alignment leaves free. The last two count only in a large document.
const LARGE: usize = 1;
const GROUP: usize = 2;
const MAY_BREAK: usize = 4;

/// The code of a document.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Stored<'t>(NonNull<u8>, PhantomData<&'t [u8]>);

/// A large document, or a group. It knows its widths, so that the layout never looks into it ahead.
///
/// Two are equal if one is a copy of the other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Node<'t>(Stored<'t>);

/// The two forms of a [`Stored`].
#[derive(Clone, Copy)]
pub(super) enum Body<'t> {
    /// Code without children.
    Small(&'t [u8]),
    Large(Node<'t>),
}

/// Text with marks, and a node for each `CHILD` among them.
#[derive(Clone, Copy)]
pub(super) struct Content<'t> {
    pub(super) code: &'t [u8],
    pub(super) children: &'t [Node<'t>],
}

#[derive(Clone, Copy)]
pub(super) struct Widths {
    /// Up to the first place where a line may end.
    pub(super) lead: u32,
    /// On one line.
    pub(super) flat: u32,
}

#[repr(align(8))]
struct Header {
    widths: Widths,
    children: u32,
    code: u32,
}

impl<'t> Stored<'t> {
    pub(super) const EMPTY: Self = Stored(NonNull::from_ref(&0_u16).cast(), PhantomData);

    /// A copy of `code`, which has fewer than 256 bytes.
    #[inline]
    pub(super) fn small(bump: &'t Bump, code: &[u8]) -> Self {
        let length = u8::try_from(code.len()).expect("the document is small");
        let layout = Layout::from_size_align(1 + code.len(), 2).expect("so is its place");
        let start = bump.alloc_layout(layout);
        // SAFETY: the place is new, and has room for the length and the code.
        unsafe {
            start.write(length);
            start.add(1).copy_from_nonoverlapping(NonNull::from_ref(code).cast(), code.len());
        }
        Stored(start, PhantomData)
    }

    #[inline]
    pub(super) fn body(self) -> Body<'t> {
        if self.has(LARGE) {
            return Body::Large(Node(self));
        }
        // SAFETY: so many bytes follow the length, and stay as they are for `'t`.
        Body::Small(unsafe {
            std::slice::from_raw_parts(self.0.add(1).as_ptr(), self.0.read().into())
        })
    }

    #[inline]
    fn has(self, bit: usize) -> bool {
        self.0.addr().get() & bit != 0
    }

    #[inline]
    fn with(self, bits: usize) -> Self {
        Stored(self.0.map_addr(|address| address | bits), PhantomData)
    }
}

impl<'t> From<Node<'t>> for Stored<'t> {
    fn from(node: Node<'t>) -> Self {
        node.0
    }
}

impl<'t> Node<'t> {
    /// A copy of `code` and `children`, which have these `widths`.
    pub(super) fn store(
        bump: &'t Bump,
        code: &[u8],
        children: &[Node<'t>],
        widths: Widths,
        may_break: bool,
    ) -> Self {
        let count = |length| u32::try_from(length).expect("one template gives less than 4 GiB");
        let header = Header { widths, children: count(children.len()), code: count(code.len()) };
        let size = size_of::<Header>() + size_of_val(children) + code.len();
        let layout = Layout::from_size_align(size, align_of::<Header>());
        let start = bump.alloc_layout(layout.expect("a document fits in memory")).cast::<Header>();
        // SAFETY: the place is new and has room for all three, each of which is aligned for the next.
        unsafe {
            start.write(header);
            let first_child = start.add(1).cast::<Node<'t>>();
            first_child
                .copy_from_nonoverlapping(NonNull::from_ref(children).cast(), children.len());
            let first_byte = first_child.add(children.len()).cast::<u8>();
            first_byte.copy_from_nonoverlapping(NonNull::from_ref(code).cast(), code.len());
        }
        Node(Stored(start.cast(), PhantomData).with(if may_break {
            LARGE | MAY_BREAK
        } else {
            LARGE
        }))
    }

    #[inline]
    fn header(self) -> *const Header {
        self.0.0.as_ptr().map_addr(|address| address & !(LARGE | GROUP | MAY_BREAK)).cast()
    }

    #[inline]
    pub(super) fn content(self) -> Content<'t> {
        // SAFETY: this is how `store` has laid it out, and nothing changes it for `'t`.
        unsafe {
            let Header { children, code, .. } = self.header().read();
            let first_child = self.header().add(1).cast::<Node<'t>>();
            let first_byte = first_child.add(children as usize).cast();
            Content {
                code: std::slice::from_raw_parts(first_byte, code as usize),
                children: std::slice::from_raw_parts(first_child, children as usize),
            }
        }
    }

    #[inline]
    pub(super) fn widths(self) -> Widths {
        // SAFETY: `store` has written the header.
        unsafe { (*self.header()).widths }
    }

    /// Whether it has a place where a line may end.
    #[inline]
    pub(super) fn may_break(self) -> bool {
        self.0.has(MAY_BREAK)
    }

    #[inline]
    pub(super) fn is_group(self) -> bool {
        self.0.has(GROUP)
    }

    pub(super) fn grouped(self) -> Self {
        Node(self.0.with(GROUP))
    }
}
