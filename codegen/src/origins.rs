//! Which lines of generated Rust came from which place in the specification.

use std::ops::Range;

use pleach_framework::Span;
use pleach_spec::Sources;
use pleach_spec::attribute::ROLE_COMMENT;
use proc_macro2::{TokenStream, TokenTree};

use crate::GeneratedFile;

/// Each line of `file`, with the place of the first text on it that the user wrote.
///
/// In `let name: Type = value;` that is the value, since the type comes from a declaration that
/// may stand anywhere.
pub fn line_origins(file: &GeneratedFile) -> impl Iterator<Item = (&str, Option<Span>)> {
    let mut start = 0;
    file.text.split_inclusive('\n').map(move |whole| {
        let line = whole.trim_end_matches('\n');
        let code = start + line.len() - line.trim_start().len()..start + line.len();
        start += whole.len();
        let is_binding = line.trim_start().starts_with("let ");
        let value = file.after_declared_type(code.clone()).filter(|_| is_binding);
        let origin = |range: Range<usize>| if range.is_empty() { None } else { file.origin(range) };
        (line, value.and_then(origin).or_else(|| origin(code)))
    })
}

/// As [`line_origins`], but a line of the library has the place of the role's use.
#[doc(hidden)]
pub fn user_line_origins<'a>(
    file: &'a GeneratedFile,
    sources: &'a Sources,
) -> impl Iterator<Item = (&'a str, Option<Span>)> {
    let mut start = 0;
    line_origins(file).map(move |(line, origin)| {
        let is_library = origin.is_some_and(|origin| sources.file(origin).is_library());
        let used = is_library.then(|| role_use(file, start)).flatten();
        start += line.len() + 1;
        (line, used.or(origin))
    })
}

/// The `is Role` that brought in the library's code on the line that holds the byte at `offset`.
#[doc(hidden)]
pub fn role_use(file: &GeneratedFile, offset: usize) -> Option<Span> {
    let line_end = offset + file.text.get(offset..)?.find('\n')?;
    // A type of the library may be written before any of its computations.
    let comment =
        file.text[..line_end].rfind(ROLE_COMMENT).or_else(|| file.text.find(ROLE_COMMENT))?;
    let length = file.text[comment..].find("*/ ")? + "*/ ".len();
    file.origin(comment..comment + length)
}

/// The text of `file`, with a comment that gives the position on each line that the user wrote.
///
/// Rust has no line directives, but rustc quotes these lines in its messages.
pub(crate) fn annotate(file: &GeneratedFile, sources: &Sources) -> String {
    let unfit = lines_ending_in_a_literal(&file.text);
    let mut text = String::new();
    for (number, (line, origin)) in (1..).zip(user_line_origins(file, sources)) {
        text.push_str(line);
        if let Some(origin) = origin.filter(|_| unfit.binary_search(&number).is_err()) {
            // The position must not end a line comment, or open or close a block comment.
            let position =
                sources.position(origin).replace(|c: char| c.is_control() || c == '*', "?");
            text.push_str(" // ");
            text.push_str(&position);
        }
        text.push('\n');
    }
    text
}

/// The lines, from 1 and in order, whose end lies inside a string or a doc comment.
fn lines_ending_in_a_literal(text: &str) -> Vec<usize> {
    let Ok(tokens) = text.parse::<TokenStream>() else { return Vec::new() };
    let mut lines = Vec::new();
    let mut pending = vec![tokens];
    while let Some(tokens) = pending.pop() {
        for token in tokens {
            match token {
                TokenTree::Group(group) => pending.push(group.stream()),
                TokenTree::Literal(it) => {
                    lines.extend(it.span().start().line..it.span().end().line)
                }
                _ => {}
            }
        }
    }
    lines.sort_unstable();
    lines
}
