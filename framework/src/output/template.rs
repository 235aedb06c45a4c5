//! Templates: fixed text with holes, whose own layout says how the holes are indented.

use std::fmt::Display;

use super::build::Position;
use super::{Builder, Doc, ToDoc, code};
use crate::Context;

/// Makes a [`Doc`] from literals, which are the template, and values, which fill its holes.
///
/// In a computation, write `doc!("f({x})")`; helper Rust writes `doc!(cx; "f(", x, ")")`.
///
/// - A template that starts with a line break loses it, its common indentation, and a blank end.
/// - The lines of a value are indented as far as the template's line that holds it.
/// - A line that holds nothing but empty values is left out.
///
/// ```
/// # use pleach_framework::prelude::*;
/// fn while_loop<'t>(cx: &Context<'t>, test: Doc<'t>, body: Doc<'t>) -> Doc<'t> {
///     doc!(cx; "
///         while (", test, ") {
///             ", body, "
///         }")
/// }
/// ```
#[macro_export]
macro_rules! doc {
    (@piece $text:literal) => {
        $crate::output::Piece::Template(concat!($text))
    };
    (@piece $value:expr) => {
        $crate::output::Piece::Value(
            &(&$crate::output::Hole(&$value)).value() as &dyn $crate::output::ToDoc<'_>
        )
    };
    (@call $fill:ident, $cx:expr, $pieces:expr) => {{
        #[allow(unused_imports)]
        use $crate::output::{ViaDisplay as _, ViaToDoc as _};
        let doc = $crate::output::$fill($cx, $pieces);
        doc
    }};
    // The generator has split these two into lines already, each with its indentation.
    (@line $cx:expr; $($piece:expr),*) => {
        $crate::doc!(@call fill_line, $cx, &[$($crate::doc!(@piece $piece)),*])
    };
    (@lines $cx:expr; $($indent:literal => $($piece:expr),*);*) => {
        $crate::doc!(@call fill_lines, $cx, &[$(
            $crate::output::Piece::Line($indent), $($crate::doc!(@piece $piece),)*
        )*])
    };
    ($cx:expr; $($piece:expr),* $(,)?) => {
        $crate::doc!(@call fill, $cx, &[$($crate::doc!(@piece $piece)),*])
    };
}

/// A part of a template.
#[derive(Clone, Copy)]
pub enum Piece<'a, V> {
    /// Fixed text.
    Template(&'a str),
    /// What fills a hole.
    Value(V),
    /// Once the template is [`split`]: the start of a line with this indentation.
    Line(&'a str),
}

type Filling<'a, 't> = Piece<'a, &'a dyn ToDoc<'t>>;

/// A value in a hole. Method resolution tries [`ViaToDoc`] first and [`ViaDisplay`] second.
pub struct Hole<'a, T: ?Sized>(pub &'a T);

/// Takes a value as it is.
pub trait ViaToDoc<'a, T: ?Sized> {
    /// The value.
    fn value(&self) -> &'a T;
}

impl<'a, 't, T: ToDoc<'t> + ?Sized> ViaToDoc<'a, T> for Hole<'a, T> {
    fn value(&self) -> &'a T {
        self.0
    }
}

/// Takes the text of a value.
pub trait ViaDisplay<'a, T: ?Sized> {
    /// The text.
    fn value(&self) -> Shown<'a, T>;
}

impl<'a, T: Display + ?Sized> ViaDisplay<'a, T> for &Hole<'a, T> {
    fn value(&self) -> Shown<'a, T> {
        Shown(self.0)
    }
}

/// The text of a value.
pub struct Shown<'a, T: ?Sized>(&'a T);

impl<'t, T: Display + ?Sized> ToDoc<'t> for Shown<'_, T> {
    fn append_to(&self, builder: &mut Builder<'t>) {
        builder.show(self.0);
    }
}

/// As `text.split('\n')`, whose search takes longer to start than a short text does to read.
fn split_lines(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = Some(text);
    std::iter::from_fn(move || {
        let text = rest?;
        let end = text.bytes().position(|byte| byte == b'\n');
        rest = end.map(|end| &text[end + 1..]);
        Some(&text[..end.unwrap_or(text.len())])
    })
}

fn indentation(line: &str) -> usize {
    line.bytes().take_while(|byte| matches!(byte, b' ' | b'\t')).count()
}

/// The indentation that all lines of the template share, blank ones aside.
fn margin<V>(pieces: &[Piece<'_, V>]) -> usize {
    let mut margin = usize::MAX;
    for (index, piece) in pieces.iter().enumerate() {
        let Piece::Template(text) = piece else { continue };
        let mut lines = split_lines(text).skip(1).peekable();
        while let Some(line) = lines.next() {
            let goes_on = lines.peek().is_none() && index + 1 < pieces.len();
            if goes_on || indentation(line) < line.len() {
                margin = margin.min(indentation(line));
            }
        }
    }
    margin
}

/// Gives `take` the pieces of a template with a [`Piece::Line`] before each line, and no margin.
#[inline]
pub fn split<'a, V: Copy>(pieces: &[Piece<'a, V>], mut take: impl FnMut(Piece<'a, V>)) {
    let is_block = matches!(pieces.first(), Some(Piece::Template(text)) if text.starts_with('\n'));
    let margin = if is_block { margin(pieces) } else { 0 };
    if !is_block {
        take(Piece::Line(""));
    }
    for (index, &piece) in pieces.iter().enumerate() {
        let Piece::Template(mut text) = piece else {
            take(piece);
            continue;
        };
        if is_block && index + 1 == pieces.len() {
            text = text.trim_end_matches([' ', '\t']).strip_suffix('\n').unwrap_or(text);
        }
        for (number, mut line) in split_lines(text).enumerate() {
            if number > 0 {
                let (blanks, rest) = line.split_at(indentation(line));
                take(Piece::Line(&blanks[margin.min(blanks.len())..]));
                line = rest;
            }
            if !line.is_empty() {
                take(Piece::Template(line));
            }
        }
    }
}

/// The line of a template that is being filled.
#[derive(Default)]
struct Line {
    /// Where it starts, with the line break before it.
    start: Position,
    /// Where its indentation ends.
    content: Position,
    indent: u32,
    has_hole: bool,
    /// Whether it is one of the template's. What comes before the first is not.
    is_open: bool,
    follows_another: bool,
}

impl Line {
    #[inline]
    fn take<'t>(&mut self, builder: &mut Builder<'t>, piece: Filling<'_, 't>) {
        match piece {
            Piece::Template(text) => builder.text(text),
            Piece::Value(value) => {
                self.has_hole = true;
                match self.indent {
                    0 => value.append_to(builder),
                    columns => builder.indented(columns, value),
                }
            }
            Piece::Line(blanks) => {
                self.close(builder);
                self.start = builder.position();
                if self.follows_another {
                    builder.mark(code::NEWLINE);
                }
                builder.text(blanks);
                self.content = builder.position();
                (self.indent, self.has_hole, self.is_open) = (blanks.len() as u32, false, true);
            }
        }
    }

    /// Takes the line out again if it holds nothing but empty values.
    #[inline]
    fn close(&mut self, builder: &mut Builder<'_>) {
        if self.has_hole && builder.position() == self.content {
            builder.go_back(self.start);
        } else {
            self.follows_another |= self.is_open;
        }
    }
}

/// What `doc!` calls.
pub fn fill<'t>(cx: &Context<'t>, pieces: &[Filling<'_, 't>]) -> Doc<'t> {
    cx.spare_builder.build(cx.bump(), |builder| {
        let mut line = Line::default();
        split(pieces, |piece| line.take(builder, piece));
        line.close(builder);
    })
}

/// As [`fill`], for a template that has been [`split`].
pub fn fill_lines<'t>(cx: &Context<'t>, pieces: &[Filling<'_, 't>]) -> Doc<'t> {
    cx.spare_builder.build(cx.bump(), |builder| {
        let mut line = Line::default();
        pieces.iter().for_each(|&piece| line.take(builder, piece));
        line.close(builder);
    })
}

/// As [`fill`], for a template in which no hole is indented and no line can be left out.
pub fn fill_line<'t>(cx: &Context<'t>, pieces: &[Filling<'_, 't>]) -> Doc<'t> {
    cx.spare_builder.build(cx.bump(), |builder| {
        for piece in pieces {
            match piece {
                Piece::Template(text) | Piece::Line(text) => builder.text(text),
                Piece::Value(value) => value.append_to(builder),
            }
        }
    })
}
