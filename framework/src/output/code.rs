//! How a document is stored: as its text in UTF-8, with marks made of bytes that UTF-8 never has.
//!
//! ```text
//! doc!("f({}{SOFT})", arguments.indent(4))      f ( INDENT 4 CHILD END SOFT )
//! ```
//!
//! A small document is copied into those that hold it, so that it takes no more memory than its
//! text. A large one is a [`Node`], which others mention with a `CHILD` mark.

/// A line break, after which the line is indented.
pub(super) const NEWLINE: u8 = b'\n';
/// The next of the node's children.
pub(super) const CHILD: u8 = 0xFF;
/// A blank, or a line break if what follows does not fit.
pub(super) const FILL: u8 = 0xFE;
/// A blank, or a line break if its group does not fit.
pub(super) const SPACE: u8 = 0xFD;
/// Nothing, or a line break if its group does not fit.
pub(super) const SOFT: u8 = 0xFC;
/// A line break, after which the line is not indented.
pub(super) const BARE_NEWLINE: u8 = 0xFB;
/// Up to its [`END`], lines are indented further by the number that follows.
pub(super) const INDENT: u8 = 0xFA;
/// Up to its [`END`], lines are indented to this column.
pub(super) const ALIGN: u8 = 0xF9;
pub(super) const END: u8 = 0xF8;

/// The width of what cannot be put on one line.
pub(super) const UNBOUNDED: u32 = u32::MAX;

/// Whether `byte` is no plain text.
#[inline]
pub(super) fn is_mark(byte: u8) -> bool {
    byte == NEWLINE || byte >= END
}

/// How many bytes of `code` come before its first mark.
#[inline]
pub(super) fn text_length(code: &[u8]) -> usize {
    const EACH: u64 = u64::from_le_bytes([1; 8]);
    let mut length = 0;
    while let Some(&word) = code[length..].first_chunk() {
        // The lowest top bit that is set is that of the first line break or byte beyond ASCII.
        let word = u64::from_le_bytes(word);
        let zero_at_newline = word ^ (EACH * u64::from(NEWLINE));
        let suspects = (word | zero_at_newline.wrapping_sub(EACH)) & (EACH * 0x80);
        length += suspects.trailing_zeros() as usize / 8;
        if suspects != 0 {
            break;
        }
    }
    length + code[length..].iter().take_while(|&&byte| !is_mark(byte)).count()
}

/// Whether `byte` continues a character, or is a digit of an indentation. Neither has a width.
#[inline]
fn is_continuation(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}

/// The number of characters in `text`, which has no marks.
pub(super) fn width(text: &[u8]) -> u32 {
    let count = text.iter().filter(|&&byte| !is_continuation(byte)).count();
    u32::try_from(count).unwrap_or(UNBOUNDED)
}

/// The mark that indents by `columns`. Its digits have six bits each, and the highest is first.
///
/// They are continuation bytes, which no text starts with, so the number needs no end.
#[inline]
pub(super) fn indent_mark(columns: u32) -> impl Iterator<Item = u8> {
    let digits = (u32::BITS - columns.leading_zeros()).div_ceil(6);
    let digit = move |place: u32| 0x80 | (columns >> (6 * place)) as u8 & 0x3F;
    std::iter::once(INDENT).chain((0..digits).rev().map(digit))
}

/// Takes the number that follows an [`INDENT`] off the front of `code`.
#[inline]
pub(super) fn take_columns(code: &mut &[u8]) -> u32 {
    let mut columns = 0;
    while let [digit, rest @ ..] = *code
        && is_continuation(*digit)
    {
        columns = columns << 6 | u32::from(digit & 0x3F);
        *code = rest;
    }
    columns
}

/// A large document, or a group. It knows its widths, so that the layout never looks into it ahead.
pub(super) struct Node<'t> {
    pub(super) content: Content<'t>,
    pub(super) is_group: bool,
    /// Whether it has a place where a line may end.
    pub(super) may_break: bool,
    /// Its width up to the first such place.
    lead: u32,
    /// Its width on one line.
    pub(super) flat: u32,
}

impl<'t> Node<'t> {
    pub(super) fn new(content: Content<'t>, is_group: bool) -> Self {
        let (lead, may_break) = content.lead();
        let flat = if may_break { content.flat_width() } else { lead };
        Node { content, is_group, may_break, lead, flat }
    }

    pub(super) fn grouped(&self) -> Self {
        Node { is_group: true, ..*self }
    }
}

/// Text with marks, and a node for each [`CHILD`] among them.
#[derive(Clone, Copy)]
pub(super) struct Content<'t> {
    pub(super) code: &'t [u8],
    pub(super) children: &'t [&'t Node<'t>],
}

impl Content<'_> {
    /// Its width up to the first place where a line may end, and whether it has one.
    pub(super) fn lead(self) -> (u32, bool) {
        let mut children = self.children.iter();
        let mut width = 0u32;
        for &byte in self.code {
            if !is_mark(byte) {
                width = width.saturating_add(u32::from(!is_continuation(byte)));
            } else if byte == CHILD
                && let Some(child) = children.next()
            {
                width = width.saturating_add(child.lead);
                if child.may_break {
                    return (width, true);
                }
            } else if !matches!(byte, INDENT | ALIGN | END) {
                return (width, true);
            }
        }
        (width, false)
    }

    fn flat_width(self) -> u32 {
        if self.code.get(text_length(self.code)) == Some(&NEWLINE) {
            return UNBOUNDED;
        }
        let mut children = self.children.iter();
        let mut width = 0u32;
        for &byte in self.code {
            width = width.saturating_add(match byte {
                NEWLINE | BARE_NEWLINE => UNBOUNDED,
                CHILD => children.next().map_or(0, |child| child.flat),
                SOFT | INDENT | ALIGN | END => 0,
                _ => u32::from(!is_continuation(byte)),
            });
            if width == UNBOUNDED {
                break;
            }
        }
        width
    }
}
