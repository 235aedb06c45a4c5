//! Laying a document out in lines.
//!
//! The choices are those of Wadler's "A prettier printer" (2003): a group stays on one line if it
//! fits together with what follows it up to the next possible break. Since every node knows its
//! widths, the time is linear in the output, and the stack is on the heap.

use std::fmt::{self, Display, Formatter};

use super::doc::{Doc, Item, Style, width};

/// A document and how to lay it out. Show it to get the text.
#[derive(Clone, Copy, Debug)]
pub struct Layout<'t> {
    doc: Doc<'t>,
    width: u32,
    max_indent: u32,
}

impl<'t> Layout<'t> {
    pub(super) fn new(doc: Doc<'t>, width: u32) -> Self {
        // A document that cannot be put on one line has the width `u32::MAX`, and must not fit.
        Layout { doc, width: width.min(u32::MAX - 1), max_indent: u32::MAX }
    }

    /// The same layout for what `change` makes of the document.
    pub(super) fn map(self, change: impl FnOnce(Doc<'t>) -> Doc<'t>) -> Self {
        Layout { doc: change(self.doc), ..self }
    }

    /// Indents no line by more than `columns`, so that deep nesting cannot make the text quadratic.
    #[must_use]
    pub fn max_indent(self, columns: u32) -> Self {
        Layout { max_indent: columns, ..self }
    }
}

/// An item that has yet to be written.
struct Pending<'t> {
    item: Item<'t>,
    indent: u32,
    is_flat: bool,
    /// The width of what follows it, up to the next possible break.
    trail: u32,
}

/// Holds back indentation until a line has text, so that empty lines stay empty.
struct Lines<'a, 'f> {
    out: &'a mut Formatter<'f>,
    column: u32,
    owed: u32,
}

impl Lines<'_, '_> {
    fn text(&mut self, text: &str) -> fmt::Result {
        const BLANKS: &str = "                                ";
        while self.owed > 0 && !text.is_empty() {
            let count = self.owed.min(BLANKS.len() as u32);
            self.out.write_str(&BLANKS[..count as usize])?;
            self.owed -= count;
        }
        self.column = self.column.saturating_add(width(text));
        self.out.write_str(text)
    }

    /// As [`Lines::text`], for text that may have line breaks.
    fn verbatim(&mut self, text: &str) -> fmt::Result {
        self.text(text)?;
        if let Some((_, last)) = text.rsplit_once('\n') {
            self.column = width(last);
        }
        Ok(())
    }

    fn newline(&mut self, indent: u32) -> fmt::Result {
        (self.column, self.owed) = (indent, indent);
        self.out.write_str("\n")
    }
}

impl Display for Layout<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let mut lines = Lines { out, column: 0, owed: 0 };
        let root = |node| Pending { item: Item::Child(node), indent: 0, is_flat: false, trail: 0 };
        let mut stack = Vec::from_iter(self.doc.0.map(root));
        while let Some(Pending { item, mut indent, mut is_flat, mut trail }) = stack.pop() {
            let column = lines.column;
            let fits =
                move |own: u32| column.saturating_add(own).saturating_add(trail) <= self.width;
            match item {
                Item::Text(text) => lines.text(text)?,
                Item::Verbatim(text) => lines.verbatim(text)?,
                Item::Break(text) if is_flat => lines.text(text)?,
                Item::Fill if is_flat || fits(1) => lines.text(" ")?,
                Item::Newline | Item::Break(_) | Item::Fill => {
                    lines.newline(indent.min(self.max_indent))?;
                }
                Item::Child(node) => {
                    match node.style {
                        Style::Plain => {}
                        Style::Indent(columns) => indent = indent.saturating_add(columns),
                        Style::Align => indent = column,
                        Style::Group => is_flat = is_flat || fits(node.measure.flat),
                    }
                    for &item in node.items.iter().rev() {
                        stack.push(Pending { item, indent, is_flat, trail });
                        let own = item.measure();
                        trail = own.lead.saturating_add(if own.may_break { 0 } else { trail });
                    }
                }
            }
        }
        Ok(())
    }
}
