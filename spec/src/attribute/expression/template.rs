//! Splits the template of a `doc!` into its lines, so that the translator need not at each use.
//!
//! ```text
//! doc!("                    doc!(@lines cx;
//!     while ({test}) {{         "" => "while (", test, ") {";
//!         {body}                "    " => body;
//!     }}")                      "" => "}")
//! ```

use pleach_framework::Span;
use pleach_framework::output;

use crate::attribute::pieces::{around, listed, text};
use crate::attribute::plain::Expr;

/// A part of a template as it is written.
pub(in crate::attribute) enum Part {
    /// Text, without the escapes of its literal.
    Text(String),
    Hole(Expr),
}

/// One or more lines whose holes are indented alike.
struct Line<'a> {
    indentation: &'a str,
    parts: Vec<Part>,
}

impl Line<'_> {
    fn has_holes(&self) -> bool {
        self.parts.iter().any(|part| matches!(part, Part::Hole(_)))
    }

    /// Whether it stays even if all its holes are empty.
    fn is_always_kept(&self) -> bool {
        !self.has_holes() || self.parts.iter().any(|part| matches!(part, Part::Text(_)))
    }

    fn push(&mut self, part: Part) {
        match (self.parts.last_mut(), part) {
            (Some(Part::Text(last)), Part::Text(next)) => last.push_str(&next),
            (_, part) => self.parts.push(part),
        }
    }

    fn arguments(self, span: Span) -> Expr {
        let argument = |part| match part {
            Part::Text(fixed) => vec![text(format!("{fixed:?}"), span)],
            Part::Hole(value) => value,
        };
        listed(self.parts.into_iter().map(argument).collect(), span)
    }
}

/// The call of `doc!` for the template of `parts`, which start and end with text.
pub(in crate::attribute) fn split_template(parts: &[Part], span: Span) -> Expr {
    let mut lines = Vec::<Line>::new();
    for line in lines_of(parts) {
        // Lines that need no decision of their own are plain text with line breaks.
        match lines.last_mut() {
            Some(last)
                if last.is_always_kept()
                    && line.is_always_kept()
                    && (last.indentation == line.indentation || !line.has_holes()) =>
            {
                last.push(Part::Text(format!("\n{}", line.indentation)));
                line.parts.into_iter().for_each(|part| last.push(part));
            }
            _ => lines.push(line),
        }
    }
    if lines.len() <= 1 && lines.iter().all(|line| line.indentation.is_empty()) {
        let arguments = lines.pop().map(|line| line.arguments(span));
        return around("doc!(@line cx; ", arguments.unwrap_or_default(), ")", span);
    }
    let lines = lines.into_iter().map(|line| {
        [vec![text(format!("{:?} => ", line.indentation), span)], line.arguments(span)].concat()
    });
    around("doc!(@lines cx; ", Vec::from_iter(lines).join(&text("; ", span)), ")", span)
}

/// The lines as the framework itself would find them.
fn lines_of(parts: &[Part]) -> Vec<Line<'_>> {
    let pieces = parts.iter().map(|part| match part {
        Part::Text(fixed) => output::Piece::Template(fixed),
        Part::Hole(value) => output::Piece::Value(value),
    });
    let mut lines = Vec::<Line>::new();
    output::split(&Vec::from_iter(pieces), |piece| match (piece, lines.last_mut()) {
        (output::Piece::Line(indentation), _) => {
            lines.push(Line { indentation, parts: Vec::new() })
        }
        (output::Piece::Template(fixed), Some(line)) => line.push(Part::Text(fixed.to_owned())),
        (output::Piece::Value(value), Some(line)) => line.push(Part::Hole(value.clone())),
        (_, None) => unreachable!("a template starts with a line"),
    });
    lines
}
