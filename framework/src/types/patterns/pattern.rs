//! What a pattern matches, and how an example of a value is spelt.

use std::fmt::{self, Display, Formatter};

use crate::types::Type;
use crate::{Context, stack};

/// How many patterns the spelling of one may mention.
const MENTIONS: usize = 100;

/// The values that a pattern of the translated language matches.
///
/// ```
/// # use pleach_framework::prelude::*;
/// # use pleach_framework::types::{Arm, check_match};
/// const OPTION: &[(&str, usize)] = &[("None", 0), ("Some", 1)];
/// let outcome = Context::with_text("match", |cx| {
///     let pattern = Pattern::case(cx, OPTION, "Some", [Pattern::ANY]);
///     // The roles of `use patterns;` check the arms, of which this is the only one.
/// #   let span = Span::new(0, 5);
/// #   check_match(cx, span, [Arm { pattern, is_guarded: false, span }], true);
/// });
/// assert!(outcome.has_errors(), "`None` is not covered");
/// ```
#[derive(Clone, Copy)]
pub struct Pattern<'t>(pub(super) Shape<'t>);

#[derive(Clone, Copy)]
pub(super) enum Shape<'t> {
    Any,
    Unknown,
    Either(&'t [Pattern<'t>]),
    /// The case with this index in its family, and a pattern for each of its parts.
    Case(Family<'t>, usize, &'t [Pattern<'t>]),
    Literal(&'t str),
}

/// All the cases of one type.
#[derive(Clone, Copy)]
pub(super) enum Family<'t> {
    Listed(&'t [(&'t str, usize)]),
    Declared(Type<'t>),
    Tuple(usize),
}

impl<'t> Family<'t> {
    pub(super) fn len(self) -> usize {
        match self {
            Family::Listed(cases) => cases.len(),
            Family::Declared(ty) => ty.parts().len(),
            Family::Tuple(_) => 1,
        }
    }

    /// The name of a case, and the number of its parts.
    pub(super) fn case(self, index: usize) -> (&'t str, usize) {
        match self {
            Family::Listed(cases) => cases[index],
            Family::Declared(ty) => (ty.parts()[index].label, ty.part(index).parts().len()),
            Family::Tuple(length) => ("", length),
        }
    }

    pub(super) fn is(self, other: Self) -> bool {
        match (self, other) {
            (Family::Listed(a), Family::Listed(b)) => std::ptr::eq(a, b) || a == b,
            (Family::Declared(a), Family::Declared(b)) => a == b,
            (Family::Tuple(a), Family::Tuple(b)) => a == b,
            _ => false,
        }
    }
}

impl<'t> Pattern<'t> {
    /// Matches every value, as `_` or a variable does.
    pub const ANY: Self = Pattern(Shape::Any);
    /// A pattern that has been reported. A `match` that holds it is not checked.
    pub const UNKNOWN: Self = Pattern(Shape::Unknown);

    /// Matches one of endlessly many values, such as a number or a string, by its spelling.
    pub fn literal(cx: &Context<'t>, value: impl Display) -> Self {
        Pattern(Shape::Literal(cx.string(value)))
    }

    /// Matches a tuple whose elements match `parts`.
    pub fn tuple(cx: &Context<'t>, parts: impl IntoIterator<Item = Self>) -> Self {
        let parts = cx.slice(parts);
        Pattern(Shape::Case(Family::Tuple(parts.len()), 0, parts))
    }

    /// Matches what any of the `alternatives` does.
    pub fn either(cx: &Context<'t>, alternatives: impl IntoIterator<Item = Self>) -> Self {
        Pattern(Shape::Either(cx.slice(alternatives)))
    }

    /// Matches the case `name` among `cases`, which are names with their numbers of parts.
    ///
    /// A name may have holes for the parts, as `"{} :: {}"` has. For a case of several parts,
    /// `parts` may also be one tuple or [`Pattern::ANY`].
    pub fn case(
        cx: &Context<'t>,
        cases: &'t [(&'t str, usize)],
        name: &str,
        parts: impl IntoIterator<Item = Self>,
    ) -> Self {
        Pattern::of_family(cx, Family::Listed(cases), name, cx.slice(parts))
    }

    /// As [`Pattern::case`], where the cases are the labelled parts of the declaration of `ty`,
    /// and the parts of each are its own.
    pub fn variant(
        cx: &Context<'t>,
        ty: Type<'t>,
        name: &str,
        parts: impl IntoIterator<Item = Self>,
    ) -> Self {
        Pattern::of_family(cx, Family::Declared(ty.declaration()), name, cx.slice(parts))
    }

    fn of_family(cx: &Context<'t>, family: Family<'t>, name: &str, parts: &'t [Self]) -> Self {
        let Some(index) = (0..family.len()).find(|&index| family.case(index).0 == name) else {
            return Pattern::UNKNOWN;
        };
        let count = family.case(index).1;
        Pattern(match parts {
            _ if parts.len() == count => Shape::Case(family, index, parts),
            [Pattern(Shape::Any)] => {
                Shape::Case(family, index, cx.slice(vec![Pattern::ANY; count]))
            }
            &[Pattern(Shape::Case(Family::Tuple(length), _, inner))] if length == count => {
                Shape::Case(family, index, inner)
            }
            &[Pattern(Shape::Either(alternatives))] => {
                let each = |it| stack::deeper(|| Pattern::of_family(cx, family, name, it));
                Shape::Either(cx.slice(alternatives.chunks(1).map(each)))
            }
            _ => Shape::Unknown,
        })
    }

    fn spell(self, f: &mut Formatter<'_>, mentions: &mut usize) -> fmt::Result {
        let Some(left) = mentions.checked_sub(1) else { return f.write_str("…") };
        *mentions = left;
        let (name, parts, separator) = match self.0 {
            Shape::Any | Shape::Unknown => return f.write_str("_"),
            Shape::Literal(text) => return f.write_str(text),
            Shape::Either(alternatives) => ("", alternatives, " | "),
            Shape::Case(family, index, parts) => (family.case(index).0, parts, ", "),
        };
        if name.contains("{}") {
            return spell_template(name, parts, f, mentions);
        }
        f.write_str(name)?;
        if parts.is_empty() && !name.is_empty() {
            return Ok(());
        }
        f.write_str("(")?;
        for (index, part) in parts.iter().enumerate() {
            f.write_str(if index == 0 { "" } else { separator })?;
            part.spell(f, mentions)?;
        }
        f.write_str(")")
    }
}

/// Fills the holes of `template`. A part that has holes too gets brackets, unless it is the last.
fn spell_template(
    template: &str,
    parts: &[Pattern<'_>],
    f: &mut Formatter<'_>,
    mentions: &mut usize,
) -> fmt::Result {
    let mut texts = template.split("{}");
    f.write_str(texts.next().unwrap_or_default())?;
    for (part, text) in parts.iter().zip(texts) {
        let has_holes =
            matches!(part.0, Shape::Case(family, index, _) if family.case(index).0.contains("{}"));
        let (open, close) = if has_holes && !text.is_empty() { ("(", ")") } else { ("", "") };
        f.write_str(open)?;
        part.spell(f, mentions)?;
        write!(f, "{close}{text}")?;
    }
    Ok(())
}

impl Display for Pattern<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.spell(f, &mut { MENTIONS })
    }
}

impl fmt::Debug for Pattern<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}
