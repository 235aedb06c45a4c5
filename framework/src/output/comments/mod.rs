//! Puts the comments of the input into a document that was made without them.
//!
//! A formatter prints nearly the tokens that it has read. So its output is cut into tokens too, and
//! the two rows are aligned. Each comment then goes into the gap that matches its own:
//!
//! ```text
//! input    f ( a , /* c */ b ) ;    // d
//! output   f ( a ,         b )
//! ```
//!
//! | step | does |
//! | --- | --- |
//! | `align` | finds for each gap of the input one of the output |
//! | `gaps` | gathers the comments and line ends of each |
//! | `breaks` | breaks the groups around each comment that starts or ends a line |
//! | `weave` | writes the comments into the text of that document |
//!
//! Formatting the result changes nothing: the document is the same, as comments have no part in
//! it, and each step leaves a gap as it finds it once that has been written so.

mod align;
mod breaks;
mod gaps;
mod weave;

use std::fmt::{self, Display, Formatter};

use super::{Builder, Doc, Layout, ToDoc, verbatim};
use crate::Context;
use crate::comments::Comment;

/// A document with the comments of the input. Show it to get the text.
#[derive(Clone, Copy, Debug)]
pub struct Commented<'c, 't> {
    layout: Layout<'t>,
    cx: &'c Context<'t>,
    keeps_blank_lines: bool,
}

impl<'t> Layout<'t> {
    /// Adds each comment of the input between the tokens that it stood between.
    ///
    /// The document must be the whole input, in the input's language.
    pub fn with_comments<'c>(self, cx: &'c Context<'t>) -> Commented<'c, 't> {
        Commented { layout: self, cx, keeps_blank_lines: false }
    }
}

impl<'t> Doc<'t> {
    /// As [`Layout::with_comments`], at the usual width.
    pub fn with_comments<'c>(self, cx: &'c Context<'t>) -> Commented<'c, 't> {
        self.layout(100).with_comments(cx)
    }
}

impl Commented<'_, '_> {
    /// Also keeps one blank line wherever the input has any and the document breaks the line.
    #[must_use]
    pub fn keep_blank_lines(self) -> Self {
        Commented { keeps_blank_lines: true, ..self }
    }
}

impl Display for Commented<'_, '_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let plain = self.layout.to_string();
        let Some(split) = self.cx.split() else { return out.write_str(&plain) };
        let gaps = gaps::find(self.cx.source().text(), &plain, split, self.keeps_blank_lines);
        let forced = Vec::from_iter(gaps.iter().filter(|gap| gap.needs_break()).map(|gap| gap.ink));
        if forced.is_empty() {
            return weave::write(&plain, &gaps, out);
        }
        let broken = self.layout.map(|doc| breaks::force(doc, &forced, self.cx.bump()));
        weave::write(&broken.to_string(), &gaps, out)
    }
}

impl<'t> ToDoc<'t> for Comment<'_> {
    fn append_to(&self, builder: &mut Builder<'t>) {
        builder.push(verbatim(self.text()));
    }
}
