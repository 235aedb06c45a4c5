//! Resolved right-hand sides as text, for outlines and for the names of helpers.

use super::names::Names;
use super::resolved::{Branch, Leaf, Members, Part, Repetition};
use crate::model::text::{join, operator, quote};

/// Resolved parts, without their markers.
pub(super) fn parts(parts: &[Part], names: &Names) -> String {
    let shown = parts.iter().filter(|part| !matches!(part, Part::Marker(_)));
    join(shown.map(|one| part(one, names)), " ")
}

/// Resolved parts, in parentheses unless there is just one.
pub(super) fn operand(sequence: &[Part], names: &Names) -> String {
    match sequence {
        [only] => part(only, names),
        _ => format!("({})", parts(sequence, names)),
    }
}

fn part(part: &Part, names: &Names) -> String {
    match part {
        Part::Leaf { symbol: Leaf::Literal(literal), .. } => quote(&literal.text),
        Part::Leaf { symbol: Leaf::Token(token), .. } => names.terminals.name(*token).to_owned(),
        Part::Leaf { symbol: Leaf::Rule(rule), .. } => names.rules[*rule].name.clone(),
        Part::Marker(_) => String::new(),
        Part::Choice(branches) => match branches.as_slice() {
            [some, none] if none.parts.is_empty() => format!("{}?", operand(&some.parts, names)),
            _ => format!("({})", join(branches.iter().map(|it| branch(it, names)), " | ")),
        },
        Part::Repeat(repeat) => repetition(repeat, repeat.min, names),
        Part::Unordered(group) => unordered(group, names),
    }
}

fn branch(branch: &Branch, names: &Names) -> String {
    if branch.parts.is_empty() { "%empty".to_owned() } else { parts(&branch.parts, names) }
}

/// `(Host && Port?)[',']`
pub(super) fn unordered(group: &Members, names: &Names) -> String {
    let members = join(group.members.iter().map(|member| parts(member, names)), " && ");
    match &group.delimiter[..] {
        [] => format!("({members})"),
        delimiter => format!("({members})[{}]", parts(delimiter, names)),
    }
}

/// A repetition, as if its least count were `min`.
pub(super) fn repetition(repeat: &Repetition, min: u32, names: &Names) -> String {
    let operator = operator(min, repeat.max, repeat.surrounds, repeat.right_recursive);
    let mut text = format!("{}{operator}", operand(&repeat.item, names));
    if !repeat.delimiter.is_empty() {
        text = format!("{text}[{}]", parts(&repeat.delimiter, names));
    }
    text
}
