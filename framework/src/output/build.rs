//! What may stand in a hole of a template, and how it becomes part of a document.

use std::cell::Cell;
use std::fmt::{self, Display, Write};

use super::code;
use super::doc::Doc;
use super::stored::{Body, Node};
use crate::{Bump, Symbol};

/// A document being put together.
pub struct Builder<'t> {
    code: Vec<u8>,
    children: Vec<Node<'t>>,
    /// The latest document that was appended at the very start. Often nothing follows it.
    first: Doc<'t>,
}

/// A place in a [`Builder`], to which it can go back.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Position {
    code: usize,
    children: usize,
}

/// The builder that a context lends out, so that making a document asks the heap for nothing.
#[derive(Default)]
pub(crate) struct SpareBuilder<'t>(Cell<Option<Box<Builder<'t>>>>);

impl<'t> SpareBuilder<'t> {
    /// The document of what `append` appends, kept in `bump`.
    #[inline]
    pub(super) fn build(&self, bump: &'t Bump, append: impl FnOnce(&mut Builder<'t>)) -> Doc<'t> {
        // A value may make documents while it is appended. Those find no spare, and make their own.
        let mut builder = self.0.take().unwrap_or_else(Builder::new);
        append(&mut builder);
        let first = std::mem::take(&mut builder.first);
        let doc = match first.body() {
            Body::Small(code) if code == builder.code => first,
            _ => Doc::new(bump, &builder.code, &builder.children),
        };
        builder.go_back(Position::default());
        self.0.set(Some(builder));
        doc
    }
}

impl<'t> Builder<'t> {
    #[cold]
    fn new() -> Box<Self> {
        Box::new(Builder { code: Vec::new(), children: Vec::new(), first: Doc::EMPTY })
    }

    /// Appends `value`.
    pub fn push(&mut self, value: impl ToDoc<'t>) {
        value.append_to(self);
    }

    /// Appends the text of `value`.
    pub fn show(&mut self, value: impl Display) {
        let _ = write!(Text(self), "{value}");
    }

    #[inline]
    pub(super) fn text(&mut self, text: &str) {
        // Most fixed texts are a sign or two, for which a call to copy them would cost most.
        match *text.as_bytes() {
            [] => {}
            [only] => self.code.push(only),
            [first, second] => self.code.extend([first, second]),
            _ => self.code.extend_from_slice(text.as_bytes()),
        }
    }

    #[inline]
    pub(super) fn mark(&mut self, mark: u8) {
        self.code.push(mark);
    }

    /// Appends `value`, with its lines indented by `columns`.
    pub(super) fn indented(&mut self, columns: u32, value: &dyn ToDoc<'t>) {
        let start = self.position();
        code::indent_mark(columns).for_each(|byte| self.mark(byte));
        let inside = self.position();
        value.append_to(self);
        if self.position() == inside { self.go_back(start) } else { self.mark(code::END) }
    }

    /// Appends the decimal digits of `number`, in a fraction of the time that `Display` takes.
    fn number(&mut self, is_negative: bool, mut number: u64) {
        if is_negative {
            self.code.push(b'-');
        }
        let start = self.code.len();
        loop {
            self.code.push(b'0' + (number % 10) as u8);
            number /= 10;
            if number == 0 {
                return self.code[start..].reverse();
            }
        }
    }

    #[inline]
    pub(super) fn position(&self) -> Position {
        Position { code: self.code.len(), children: self.children.len() }
    }

    /// Takes out what was appended from `position` on.
    #[inline]
    pub(super) fn go_back(&mut self, position: Position) {
        self.code.truncate(position.code);
        self.children.truncate(position.children);
    }
}

/// Lets `write!` append to a builder.
struct Text<'b, 't>(&'b mut Builder<'t>);

impl Write for Text<'_, '_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.text(text);
        Ok(())
    }
}

/// A value that knows its own place in a document. A hole also takes anything that is `Display`.
pub trait ToDoc<'t> {
    /// Appends itself.
    fn append_to(&self, builder: &mut Builder<'t>);
}

impl<'t> ToDoc<'t> for Doc<'t> {
    #[inline]
    fn append_to(&self, builder: &mut Builder<'t>) {
        if builder.code.is_empty() {
            builder.first = *self;
        }
        let (code, child) = self.body().mention();
        builder.code.extend_from_slice(code);
        if let Some(child) = child {
            builder.children.push(child);
        }
    }
}

impl<'t> ToDoc<'t> for Symbol<'t> {
    fn append_to(&self, builder: &mut Builder<'t>) {
        builder.text(self.as_str());
    }
}

impl<'t> ToDoc<'t> for str {
    fn append_to(&self, builder: &mut Builder<'t>) {
        builder.text(self);
    }
}

impl<'t> ToDoc<'t> for String {
    fn append_to(&self, builder: &mut Builder<'t>) {
        builder.text(self);
    }
}

impl<'t> ToDoc<'t> for char {
    fn append_to(&self, builder: &mut Builder<'t>) {
        builder.text(self.encode_utf8(&mut [0; 4]));
    }
}

macro_rules! as_digits {
    ($($ty:ty),*) => {$(
        impl<'t> ToDoc<'t> for $ty {
            fn append_to(&self, builder: &mut Builder<'t>) {
                let number = *self as i128;
                builder.number(number < 0, number.unsigned_abs() as u64);
            }
        }
    )*};
}

as_digits!(i8, i16, i32, i64, isize, u8, u16, u32, u64, usize);

macro_rules! as_text {
    ($($ty:ty),*) => {$(
        impl<'t> ToDoc<'t> for $ty {
            fn append_to(&self, builder: &mut Builder<'t>) {
                builder.show(self);
            }
        }
    )*};
}

as_text!(bool, f32, f64, i128, u128, fmt::Arguments<'_>, crate::types::Type<'_>);

impl<'t, T: ToDoc<'t> + ?Sized> ToDoc<'t> for &T {
    fn append_to(&self, builder: &mut Builder<'t>) {
        (**self).append_to(builder);
    }
}

macro_rules! one_after_another {
    ($($ty:ty $(where $length:ident)?),*) => {$(
        impl<'t, T: ToDoc<'t> $(, const $length: usize)?> ToDoc<'t> for $ty {
            fn append_to(&self, builder: &mut Builder<'t>) {
                self.iter().for_each(|item| item.append_to(builder));
            }
        }
    )*};
}

one_after_another!(Option<T>, Vec<T>, [T], [T; N] where N);

impl<'t, A: ToDoc<'t>, B: ToDoc<'t>> ToDoc<'t> for (A, B) {
    fn append_to(&self, builder: &mut Builder<'t>) {
        builder.push(&self.0);
        builder.push(&self.1);
    }
}

/// A place where a line may break.
#[derive(Clone, Copy)]
pub struct Separator(u8);

/// A blank, or a line break if the [group](Doc::group) around it does not fit on its line.
pub const SPACE: Separator = Separator(code::SPACE);
/// Nothing, or a line break if the [group](Doc::group) around it does not fit on its line.
pub const SOFT: Separator = Separator(code::SOFT);
/// A blank, or a line break if the text up to the next possible break does not fit.
pub const FILL: Separator = Separator(code::FILL);

impl<'t> ToDoc<'t> for Separator {
    fn append_to(&self, builder: &mut Builder<'t>) {
        builder.mark(self.0);
    }
}

/// What [`join`] gives.
#[derive(Clone, Debug)]
pub struct Join<T, S> {
    items: Vec<T>,
    separator: S,
}

/// Those of `items` that are not empty, with `separator` between them.
pub fn join<T, S>(items: impl IntoIterator<Item = T>, separator: S) -> Join<T, S> {
    Join { items: Vec::from_iter(items), separator }
}

/// Those of `items` that are not empty, each on a line of its own.
pub fn lines<T>(items: impl IntoIterator<Item = T>) -> Join<T, Separator> {
    join(items, Separator(code::NEWLINE))
}

impl<'t, T: ToDoc<'t>, S: ToDoc<'t>> ToDoc<'t> for Join<T, S> {
    fn append_to(&self, builder: &mut Builder<'t>) {
        let start = builder.position();
        for item in &self.items {
            let before_separator = builder.position();
            if before_separator != start {
                builder.push(&self.separator);
            }
            let before_item = builder.position();
            builder.push(item);
            if builder.position() == before_item {
                builder.go_back(before_separator);
            }
        }
    }
}

/// What [`verbatim`] gives.
#[derive(Clone, Copy, Debug)]
pub struct Verbatim<'a>(&'a str);

/// Text whose lines are not indented, such as a string literal that spans several.
pub fn verbatim(text: &str) -> Verbatim<'_> {
    Verbatim(text)
}

impl<'t> ToDoc<'t> for Verbatim<'_> {
    fn append_to(&self, builder: &mut Builder<'t>) {
        let bare = |byte| if byte == code::NEWLINE { code::BARE_NEWLINE } else { byte };
        builder.code.extend(self.0.bytes().map(bare));
    }
}
