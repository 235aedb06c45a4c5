//! Documents that are printed, but laid out only at the end and straight into standard output.
//!
//! Output must wait until it is clear that the input has no errors. A document does not change and
//! stays in memory anyway, so its text need not wait there too.

use std::fmt::{self, Display};

use super::Context;
use crate::output::{Doc, Layout};

/// Prints `value` and then `end`. Generated code calls it where the value may be a document.
#[doc(hidden)]
#[macro_export]
macro_rules! print_document {
    ($cx:expr, $value:expr, $end:literal) => {{
        #[allow(unused_imports)]
        use $crate::evaluate::PrintAtOnce as _;
        $crate::evaluate::Printed(&$value).print($cx, $end);
    }};
}

/// A value to print. Method resolution tries its own methods first, and [`PrintAtOnce`] second.
#[doc(hidden)]
pub struct Printed<'a, T: ?Sized>(pub &'a T);

impl<'t> Printed<'_, Doc<'t>> {
    /// Prints it as its `Display` would.
    pub fn print(self, cx: &Context<'t>, end: &str) {
        Printed(&self.0.usual_layout()).print(cx, end);
    }
}

impl<'t> Printed<'_, Layout<'t>> {
    /// Holds it back if `cx` allows, and else prints it at once.
    pub fn print(self, cx: &Context<'t>, end: &str) {
        let may_wait = self.0.is_large() && !cx.later.takes_text();
        if may_wait && let Some(held) = cx.held.borrow_mut().as_mut() {
            let mut text = cx.output.borrow_mut();
            held.push((text.len(), *self.0));
            return text.push_str(end);
        }
        PrintAtOnce::print(self, cx, end);
    }
}

/// Prints what is no document.
#[doc(hidden)]
pub trait PrintAtOnce {
    /// Prints the value and then `end`.
    fn print(self, cx: &Context<'_>, end: &str);
}

impl<T: Display + ?Sized> PrintAtOnce for Printed<'_, T> {
    fn print(self, cx: &Context<'_>, end: &str) {
        cx.print(format_args!("{}{end}", self.0));
    }
}

/// The documents that are held back, each with its place in the rest of the output.
pub(super) type Held<'t> = Vec<(usize, Layout<'t>)>;

/// All that has been printed.
pub(super) struct Output<'t> {
    text: String,
    held: Held<'t>,
}

impl Output<'_> {
    pub(super) fn has_documents(&self) -> bool {
        !self.held.is_empty()
    }

    pub(super) fn into_string(self) -> String {
        if self.has_documents() { self.to_string() } else { self.text }
    }
}

impl Display for Output<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut done = 0;
        for (place, layout) in &self.held {
            write!(f, "{}{layout}", &self.text[done..*place])?;
            done = *place;
        }
        f.write_str(&self.text[done..])
    }
}

impl<'t> Context<'t> {
    /// Lets [`Context::finish`] write to standard output itself, unless there are several inputs.
    #[doc(hidden)]
    pub fn hold_documents(&self) {
        if !self.source.is_one_of_many {
            self.connect_standard_streams();
            self.held.replace(Some(Held::new()));
        }
    }

    pub(super) fn take_output(&self) -> Output<'t> {
        let held = self.held.borrow_mut().as_mut().map(std::mem::take).unwrap_or_default();
        Output { text: self.output.take(), held }
    }
}
