//! Laying a document out in lines.
//!
//! The choices are those of Wadler's "A prettier printer" (2003): a group stays on one line if it
//! fits together with what follows it up to the next possible break. Since every node knows its
//! widths, the time is linear in the output, and the stack is on the heap.

use std::fmt::{self, Display, Formatter};

use super::stored::{Body, Content, Node};
use super::{Doc, code};

/// So much text is gathered before it is passed on.
const BATCH: usize = 64 << 10;

/// A document and how to lay it out. Show it to get the text.
#[derive(Clone, Copy, Debug)]
pub struct Layout<'t> {
    doc: Doc<'t>,
    width: u32,
    max_indent: u32,
}

impl<'t> Doc<'t> {
    /// Lays it out in lines of `width` characters, where its breaks allow.
    pub fn layout(self, width: u32) -> Layout<'t> {
        // A document that cannot be put on one line has the width `UNBOUNDED`, and must not fit.
        Layout { doc: self, width: width.min(code::UNBOUNDED - 1), max_indent: u32::MAX }
    }

    pub(crate) fn usual_layout(self) -> Layout<'t> {
        self.layout(100)
    }
}

impl fmt::Display for Doc<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(&self.usual_layout(), f)
    }
}

impl fmt::Debug for Doc<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.to_string(), f)
    }
}

impl<'t> Layout<'t> {
    /// Whether its text takes more memory than it does itself.
    pub(crate) fn is_large(&self) -> bool {
        matches!(self.doc.body(), Body::Large(_))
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

/// What has yet to be written of one node.
#[derive(Clone, Copy)]
struct Pending<'t> {
    rest: Content<'t>,
    is_flat: bool,
    /// The width of what follows the node, up to the next possible break.
    trail: u32,
}

impl Pending<'_> {
    /// The width of what comes next, up to the next possible break.
    ///
    /// It is asked only after a possible break, so no text is measured twice.
    fn ahead(&self) -> u32 {
        let (width, may_break) = self.rest.lead();
        if may_break { width } else { width.saturating_add(self.trail) }
    }
}

/// Text on its way out. Indentation is held back until a line has text, so empty lines stay empty.
#[derive(Default)]
struct Lines {
    text: Vec<u8>,
    owed: u32,
    column: u32,
}

impl Lines {
    #[inline(always)]
    fn write(&mut self, text: &[u8], width: u32) {
        if self.owed > 0 {
            self.text.resize(self.text.len() + std::mem::take(&mut self.owed) as usize, b' ');
        }
        self.text.extend_from_slice(text);
        self.column = self.column.saturating_add(width);
    }

    #[inline]
    fn newline(&mut self, indent: u32) {
        self.text.push(b'\n');
        (self.column, self.owed) = (indent, indent);
    }

    fn pass_on(&mut self, out: &mut Formatter<'_>) -> fmt::Result {
        // Marks stand between characters, so the runs between them are whole text.
        out.write_str(str::from_utf8(&self.text).map_err(|_| fmt::Error)?)?;
        self.text.clear();
        Ok(())
    }
}

impl Layout<'_> {
    /// Whether something of `width` has room on the line, with `trail` after it.
    fn fits(&self, lines: &Lines, width: u32, trail: u32) -> bool {
        lines.column.saturating_add(width).saturating_add(trail) <= self.width
    }

    /// How to write `child`, which `parent` has just passed.
    fn enter<'t>(&self, child: Node<'t>, parent: &Pending<'t>, lines: &Lines) -> Pending<'t> {
        let has_choices = child.may_break() && !parent.is_flat;
        let trail = if has_choices { parent.ahead() } else { 0 };
        let is_flat =
            !has_choices || child.is_group() && self.fits(lines, child.widths().flat, trail);
        Pending { rest: child.content(), is_flat, trail }
    }
}

impl Display for Layout<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let mut lines = Lines::default();
        let (code, child) = self.doc.body().mention();
        let mut current = Pending {
            rest: Content { code, children: child.as_slice() },
            is_flat: false,
            trail: 0,
        };
        let mut parents = Vec::new();
        let (mut indent, mut outer_indents) = (0u32, Vec::new());
        loop {
            let (text, width) = current.rest.take_text();
            if !text.is_empty() {
                lines.write(text, width);
            }
            if lines.text.len() >= BATCH {
                lines.pass_on(out)?;
            }
            match current.rest.code.split_off_first().copied() {
                None => match parents.pop() {
                    Some(parent) => current = parent,
                    None => return lines.pass_on(out),
                },
                Some(code::CHILD) => {
                    let child = current.rest.children.split_off_first().ok_or(fmt::Error)?;
                    parents.push(current);
                    current = self.enter(*child, &current, &lines);
                }
                Some(code::INDENT) => {
                    outer_indents.push(indent);
                    indent = indent.saturating_add(code::take_columns(&mut current.rest.code));
                }
                Some(code::ALIGN) => {
                    outer_indents.push(indent);
                    indent = lines.column;
                }
                Some(code::END) => indent = outer_indents.pop().unwrap_or(0),
                Some(code::BARE_NEWLINE) => {
                    // Verbatim text is indented where it starts, even if it starts with this.
                    lines.write(b"", 0);
                    lines.newline(0);
                }
                Some(code::SOFT) if current.is_flat => {}
                Some(code::SPACE | code::FILL) if current.is_flat => lines.write(b" ", 1),
                Some(code::FILL) if self.fits(&lines, 1, current.ahead()) => lines.write(b" ", 1),
                Some(_) => lines.newline(indent.min(self.max_indent)),
            }
        }
    }
}
