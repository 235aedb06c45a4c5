//! Prints a [`Tree`] as text or JSON, without recursion, in space linear in its size.

use std::io::{self, Write};

use pleach_framework::{Comment, Span, Spanned, escape_controls};

use super::{NodeId, Tree, Value};
use crate::tree::{Field, FieldKind, TreeGrammar};

/// Deeper lines are not indented further; they start with their depth instead.
const DEEPEST_INDENT: usize = 40;

/// How to print a tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// A line for each node, token and marker, indented by depth.
    Text,
    /// One JSON value on one line.
    Json,
}

/// A tree with what it takes to show it.
#[derive(Clone, Copy, Debug)]
pub struct Printer<'a> {
    /// The grammar of the tree.
    pub grammar: &'a TreeGrammar,
    /// The tree.
    pub tree: &'a Tree,
    /// The text that it was parsed from.
    pub text: &'a str,
}

/// A node or a list whose values are being printed.
struct Open<'a> {
    values: &'a [Value],
    /// A node's fields, or the one field that holds a list.
    fields: &'a [Field],
    is_list: bool,
    done: usize,
}

impl<'a> Open<'a> {
    fn next(&mut self) -> Option<(&'a Field, Value)> {
        let value = *self.values.get(self.done)?;
        let field = &self.fields[if self.is_list { 0 } else { self.done }];
        self.done += 1;
        Some((field, value))
    }
}

impl<'a> Printer<'a> {
    /// Writes the subtree at `root`.
    pub fn write(&self, root: NodeId, format: Format, out: &mut dyn Write) -> io::Result<()> {
        self.write_with_comments(root, None, format, out)
    }

    /// Writes the subtree at `root`, and then the `comments` if they are kept.
    pub fn write_with_comments(
        &self,
        root: NodeId,
        comments: Option<&[Comment<'_>]>,
        format: Format,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let mut out = io::BufWriter::new(out);
        match format {
            Format::Text => self.write_text(root, comments.unwrap_or_default(), &mut out)?,
            Format::Json => self.write_json(root, comments, &mut out)?,
        }
        out.flush()
    }

    fn open_node(&self, id: NodeId) -> Open<'a> {
        let node = self.tree.node(id);
        let fields = &self.grammar.productions[node.production].fields;
        Open { values: self.tree.values(node.fields), fields, is_list: false, done: 0 }
    }

    fn open_list(&self, field: &'a Field, elements: super::Values) -> Open<'a> {
        let fields = std::slice::from_ref(field);
        Open { values: self.tree.values(elements), fields, is_list: true, done: 0 }
    }

    fn slice(&self, span: Span) -> &'a str {
        self.text.get(span.range()).unwrap_or_default()
    }

    fn write_text(
        &self,
        root: NodeId,
        comments: &[Comment<'_>],
        out: &mut impl Write,
    ) -> io::Result<()> {
        let positions = Positions::new(self.text);
        self.write_heading(root, &positions, out)?;
        let mut path = vec![(self.open_node(root), 1)];
        while let Some((open, depth)) = path.last_mut() {
            let depth = *depth;
            let Some((field, value)) = open.next() else {
                path.pop();
                continue;
            };
            let index = open.is_list.then(|| open.done - 1);
            let label = |out: &mut dyn Write| {
                out.write_all(&[b' '; 2 * DEEPEST_INDENT][..2 * depth.min(DEEPEST_INDENT)])?;
                if depth > DEEPEST_INDENT {
                    write!(out, "<{depth}> ")?;
                }
                let name = escape_controls(&field.name);
                match index {
                    Some(index) => write!(out, "{name}[{index}]: "),
                    None => write!(out, "{name}: "),
                }
            };
            match value {
                Value::Absent => {}
                Value::List(elements) => path.push((self.open_list(field, elements), depth)),
                Value::Node(id) => {
                    label(out)?;
                    self.write_heading(id, &positions, out)?;
                    path.push((self.open_node(id), depth + 1));
                }
                Value::Token(span) => {
                    label(out)?;
                    writeln!(out, "{:?} {}", self.slice(span), positions.at(span.start))?;
                }
                Value::Marker(span) => {
                    label(out)?;
                    writeln!(out, "@ {}", positions.at(span.start))?;
                }
            }
        }
        for comment in comments {
            writeln!(out, "comment: {comment:?} {}", positions.at(comment.span().start))?;
        }
        Ok(())
    }

    fn write_heading(
        &self,
        id: NodeId,
        positions: &Positions<'_>,
        out: &mut impl Write,
    ) -> io::Result<()> {
        let node = self.tree.node(id);
        let production = &self.grammar.productions[node.production];
        let symbol = &self.grammar.symbols[production.symbol];
        out.write_all(escape_controls(&symbol.name).as_bytes())?;
        if production.is_named || symbol.productions.len() > 1 {
            write!(out, "::{}", escape_controls(&production.name))?;
        }
        writeln!(out, " {}-{}", positions.at(node.span.start), positions.at(node.span.end))
    }

    fn write_json(
        &self,
        root: NodeId,
        comments: Option<&[Comment<'_>]>,
        out: &mut impl Write,
    ) -> io::Result<()> {
        self.write_json_heading(root, out)?;
        let mut path = vec![self.open_node(root)];
        while let Some(open) = path.last_mut() {
            let Some((field, value)) = open.next() else {
                let is_list = open.is_list;
                path.pop();
                match comments.filter(|_| path.is_empty()) {
                    Some(comments) => end_with_json_comments(comments, out)?,
                    None => out.write_all(if is_list { b"]" } else { b"}}" })?,
                }
                continue;
            };
            if open.done > 1 {
                out.write_all(b",")?;
            }
            if !open.is_list {
                write_member(out, "", &field.name)?;
                out.write_all(b":")?;
            }
            match value {
                Value::Absent => out.write_all(b"null")?,
                Value::List(elements) => {
                    out.write_all(b"[")?;
                    path.push(self.open_list(field, elements));
                }
                Value::Node(id) => {
                    self.write_json_heading(id, out)?;
                    path.push(self.open_node(id));
                }
                Value::Token(span) => {
                    let name = match &field.kind {
                        FieldKind::Token { name, .. } => name,
                        _ => &field.name,
                    };
                    write_member(out, r#"{"token":"#, name)?;
                    write_member(out, r#","text":"#, self.slice(span))?;
                    write!(out, r#","span":[{},{}]}}"#, span.start, span.end)?;
                }
                Value::Marker(span) => {
                    write_member(out, r#"{"marker":"#, &field.name)?;
                    write!(out, r#","span":[{},{}]}}"#, span.start, span.end)?;
                }
            }
        }
        writeln!(out)
    }

    fn write_json_heading(&self, id: NodeId, out: &mut impl Write) -> io::Result<()> {
        let node = self.tree.node(id);
        let production = &self.grammar.productions[node.production];
        write_member(out, r#"{"symbol":"#, &self.grammar.symbols[production.symbol].name)?;
        write_member(out, r#","production":"#, &production.name)?;
        write!(out, r#","span":[{},{}],"fields":{{"#, node.span.start, node.span.end)
    }
}

/// Ends the root, with `comments` as its last member.
fn end_with_json_comments(comments: &[Comment<'_>], out: &mut impl Write) -> io::Result<()> {
    out.write_all(br#"},"comments":["#)?;
    for (place, comment) in comments.iter().enumerate() {
        write_member(out, if place == 0 { r#"{"text":"# } else { r#",{"text":"# }, comment.text())?;
        write!(out, r#","span":[{},{}]}}"#, comment.span().start, comment.span().end)?;
    }
    out.write_all(b"]}")
}

/// Writes `before` as it is, and `text` as a JSON string.
fn write_member(out: &mut impl Write, before: &str, text: &str) -> io::Result<()> {
    out.write_all(before.as_bytes())?;
    out.write_all(b"\"")?;
    // JSON itself would let DEL and the C1 controls through, but a terminal acts on them.
    let mut rest = text;
    while let Some((at, special)) =
        rest.char_indices().find(|&(_, it)| it == '"' || it == '\\' || it.is_control())
    {
        out.write_all(&rest.as_bytes()[..at])?;
        match special {
            '"' | '\\' => write!(out, "\\{special}")?,
            '\n' => out.write_all(b"\\n")?,
            '\t' => out.write_all(b"\\t")?,
            '\r' => out.write_all(b"\\r")?,
            '\u{8}' => out.write_all(b"\\b")?,
            '\u{c}' => out.write_all(b"\\f")?,
            _ => write!(out, "\\u{:04x}", u32::from(special))?,
        }
        rest = &rest[at + special.len_utf8()..];
    }
    write!(out, "{rest}\"")
}

/// Finds lines and columns in constant time, however long the lines are.
struct Positions<'a> {
    bytes: &'a [u8],
    /// The position at each multiple of [`Self::STRIDE`].
    known: Vec<Position>,
}

#[derive(Clone, Copy)]
struct Position {
    line: u32,
    column: u32,
}

impl std::fmt::Display for Position {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}

impl<'a> Positions<'a> {
    const STRIDE: usize = 16;

    fn new(text: &'a str) -> Self {
        let first = Position { line: 1, column: 1 };
        let mut positions = Positions { bytes: text.as_bytes(), known: vec![first] };
        for block in 0..text.len() / Self::STRIDE {
            let next = positions.walk(block, (block + 1) * Self::STRIDE);
            positions.known.push(next);
        }
        positions
    }

    fn at(&self, offset: u32) -> Position {
        let offset = (offset as usize).min(self.bytes.len());
        self.walk(offset / Self::STRIDE, offset)
    }

    fn walk(&self, block: usize, offset: usize) -> Position {
        let mut position = self.known[block];
        for &byte in &self.bytes[block * Self::STRIDE..offset] {
            match byte {
                b'\n' => position = Position { line: position.line + 1, column: 1 },
                // The later bytes of a character.
                0x80..=0xbf => {}
                _ => position.column += 1,
            }
        }
        position
    }
}
