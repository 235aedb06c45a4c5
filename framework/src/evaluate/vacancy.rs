//! Finds where an absent child would stand.
//!
//! The tree keeps no literals, so they are looked for in the text. In `f ( )`, read by
//! `Name '(' Arg* ')'`, the arguments would stand after `Name`, and then after the next `(`.

use crate::{Context, Span, Spanned};

/// Something that a production has before a child.
#[derive(Clone, Copy, Debug)]
pub enum Landmark {
    /// A literal, which may be optional.
    Literal(&'static str),
    /// Another field, unless that is absent too.
    Field(Option<Span>),
}

/// From the first of `items` to the last, if there are any.
pub fn extent<T: Spanned>(items: &[T]) -> Option<Span> {
    Some(items.first()?.span().to(items.last()?.span()))
}

/// The empty span in the node at `parent` that follows all of `before` and none of the fields
/// `after`.
pub fn vacancy(
    cx: &Context<'_>,
    parent: Span,
    before: &[Landmark],
    after: &[Option<Span>],
) -> Span {
    let mut place = parent.start;
    let mut literals = Vec::new();
    for landmark in before {
        match *landmark {
            Landmark::Literal(text) => literals.push(text),
            Landmark::Field(Some(field)) => {
                place = place.max(field.end).min(parent.end);
                literals.clear();
            }
            Landmark::Field(None) => {}
        }
    }
    let next = after.iter().flatten().map(|field| field.start).find(|&start| start >= place);
    let limit = next.unwrap_or(parent.end);
    for literal in literals {
        let gap = cx.source().slice(Span::new(place, limit)).to_ascii_lowercase();
        if let Some(offset) = gap.find(&literal.to_ascii_lowercase()) {
            place += (offset + literal.len()) as u32;
        }
    }
    Span::at(place)
}
