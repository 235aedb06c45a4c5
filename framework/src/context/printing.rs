//! Formatting values into the translator's output, or into memory that lasts as long as the tree.

use std::fmt::{self, Display, Write};

use super::Context;

/// A longer text goes on to the output while it is still being formatted, so it is never held twice.
const BATCH: usize = 64 << 10;

/// Gathers what one `print` formats. That may evaluate an attribute that prints, so the output
/// itself cannot be borrowed meanwhile.
struct Printer<'c, 't> {
    cx: &'c Context<'t>,
    text: String,
}

impl Printer<'_, '_> {
    fn pass_on(&mut self) {
        if self.cx.later.takes_text() {
            self.cx.write(&self.text);
        } else {
            self.cx.output.borrow_mut().push_str(&self.text);
        }
        self.text.clear();
    }
}

impl Write for Printer<'_, '_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.text.push_str(text);
        if self.text.len() >= BATCH {
            self.pass_on();
        }
        Ok(())
    }
}

impl<'t> Context<'t> {
    /// Keeps the text of `value` as long as the tree.
    pub fn string(&self, value: impl Display) -> &'t str {
        self.keep_formatted(format_args!("{value}"))
    }

    fn keep_formatted(&self, value: fmt::Arguments<'_>) -> &'t str {
        let mut text = self.spare_text.take();
        let _ = text.write_fmt(value);
        let kept = self.bump.alloc_str(&text);
        text.clear();
        self.spare_text.set(text);
        kept
    }

    /// Appends to the translator's output.
    pub fn print(&self, text: impl Display) {
        self.print_formatted(format_args!("{text}"));
    }

    /// Appends a line to the translator's output.
    pub fn println(&self, text: impl Display) {
        self.print_formatted(format_args!("{text}\n"));
    }

    fn print_formatted(&self, text: fmt::Arguments<'_>) {
        let mut printer = Printer { cx: self, text: self.spare_text.take() };
        let _ = printer.write_fmt(text);
        printer.pass_on();
        self.spare_text.set(printer.text);
    }
}
