//! How a document is spelt in memory: as its text in UTF-8, with marks made of bytes that UTF-8 never has.
//!
//! ```text
//! doc!("f({}{SOFT})", arguments.indent(4))      f ( INDENT 4 CHILD END SOFT )
//! ```
//!
//! A small document is copied into those that hold it, so that it takes no more memory than its
//! text. A large one is a [`Node`], which others mention with a `CHILD` mark.

use bumpalo::Bump;

use super::stored::{Content, Node, Widths};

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

/// How many bytes at the start of `code` are sure to be ASCII and no marks, by reading whole words.
#[inline]
fn ascii_length(code: &[u8]) -> usize {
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
    length
}

/// Whether `byte` continues a character, or is a digit of an indentation. Neither has a width.
#[inline]
fn is_continuation(byte: u8) -> bool {
    byte & 0xC0 == 0x80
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

impl<'t> Node<'t> {
    /// The node with a copy of `code` and `children`.
    pub(super) fn new(bump: &'t Bump, code: &[u8], children: &[Node<'t>]) -> Self {
        let content = Content { code, children };
        let (lead, may_break) = content.lead();
        let flat = if may_break { content.flat_width() } else { lead };
        Node::store(bump, code, children, Widths { lead, flat }, may_break)
    }
}

impl<'t> Content<'t> {
    /// Its width up to the first place where a line may end, and whether it has one.
    #[inline]
    pub(super) fn lead(mut self) -> (u32, bool) {
        let mut lead = 0u32;
        loop {
            lead = lead.saturating_add(self.take_text().1);
            match self.code.split_off_first() {
                None => return (lead, false),
                Some(&CHILD) => {
                    let Some(child) = self.children.split_off_first() else { continue };
                    lead = lead.saturating_add(child.widths().lead);
                    if child.may_break() {
                        return (lead, true);
                    }
                }
                Some(&(INDENT | ALIGN | END)) => {}
                Some(_) => return (lead, true),
            }
        }
    }

    fn flat_width(mut self) -> u32 {
        let mut flat = 0u32;
        while flat != UNBOUNDED {
            flat = flat.saturating_add(self.take_text().1);
            flat = flat.saturating_add(match self.code.split_off_first() {
                None => break,
                Some(&(NEWLINE | BARE_NEWLINE)) => UNBOUNDED,
                Some(&CHILD) => self.children.split_off_first().map_or(0, |it| it.widths().flat),
                Some(&(SPACE | FILL)) => 1,
                Some(_) => 0,
            });
        }
        flat
    }

    /// Takes all before the next mark off the front, and gives it with its number of characters.
    #[inline(always)]
    pub(super) fn take_text(&mut self) -> (&'t [u8], u32) {
        let mut length = ascii_length(self.code);
        let mut width = length;
        while let Some(&byte) = self.code.get(length)
            && !is_mark(byte)
        {
            length += 1;
            width += usize::from(!is_continuation(byte));
        }
        let (text, rest) = self.code.split_at(length);
        self.code = rest;
        (text, u32::try_from(width).unwrap_or(UNBOUNDED))
    }
}
