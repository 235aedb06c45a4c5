//! Lets helper Rust write `doc!` as a computation does, with the `cx` that is in scope there.
//!
//! ```text
//! doc!("add {left.name()},{}", right)      doc!(cx; "add ", left.name(), ",", right, "")
//! ```

use std::ops::Range;

use pleach_spec::model::Code;
use proc_macro2::{TokenStream, TokenTree};

/// A call of `doc!` that starts with a string, as ranges of the text.
struct Call {
    /// All between its brackets.
    inside: Range<usize>,
    template: Range<usize>,
    arguments: Vec<Range<usize>>,
}

/// `code` with the holes of each such template made arguments, which keep their places.
pub(crate) fn expanded(code: &Code) -> Code {
    let (mut result, mut done) = (Code::default(), 0);
    for call in calls(code.text()) {
        result.append(&code.slice(done..call.inside.start));
        result.append(&with_holes_as_arguments(code, &call).unwrap_or_else(|fault| {
            let span = code.slice(call.template.clone()).span();
            Code::new(&format!("cx; {{ compile_error!({fault:?}); 0 }}"), span)
        }));
        done = call.inside.end;
    }
    if done == 0 {
        return code.clone();
    }
    result.append(&code.slice(done..code.text().len()));
    result
}

/// The outermost calls, in the order of the text.
fn calls(text: &str) -> Vec<Call> {
    let stream = text.contains("doc!").then(|| text.parse::<TokenStream>().ok()).flatten();
    let (mut calls, mut pending) = (Vec::new(), Vec::from_iter(stream));
    while let Some(stream) = pending.pop() {
        let tokens = Vec::from_iter(stream);
        for (index, token) in tokens.iter().enumerate() {
            let TokenTree::Group(group) = token else { continue };
            let is_doc = matches!(&tokens[..index], [.., TokenTree::Ident(name), TokenTree::Punct(bang)]
                if name == "doc" && bang.as_char() == '!');
            let inside = Vec::from_iter(group.stream());
            let is_comma = |it: &TokenTree| matches!(it, TokenTree::Punct(p) if p.as_char() == ',');
            let extent = |tokens: &[TokenTree]| {
                Some(
                    tokens.first()?.span().byte_range().start
                        ..tokens.last()?.span().byte_range().end,
                )
            };
            let mut parts = inside.split(is_comma);
            match parts.next() {
                Some([TokenTree::Literal(first)]) if is_doc && first.to_string().contains('"') => {
                    let whole = group.span().byte_range();
                    calls.push(Call {
                        inside: whole.start + 1..whole.end - 1,
                        template: first.span().byte_range(),
                        arguments: parts.filter_map(extent).collect(),
                    });
                }
                _ => pending.push(group.stream()),
            }
        }
    }
    calls.sort_by_key(|call| call.inside.start);
    calls
}

fn with_holes_as_arguments(code: &Code, call: &Call) -> Result<Code, &'static str> {
    let span = code.slice(call.template.clone()).span();
    let template = Template::read(code, call.template.clone())?;
    let mut arguments = call.arguments.iter().map(|range| code.slice(range.clone()));
    let mut result = Code::new("cx; ", span);
    for (text, (hole, format)) in template.texts.iter().zip(&template.holes) {
        let value = match hole.text().trim() {
            "" => arguments.next().ok_or("a hole has no argument")?,
            _ => hole.clone(),
        };
        let (before, after) = match format.as_str() {
            "" => (String::new(), ", "),
            format => (format!("format_args!(\"{{{format}}}\", "), "), "),
        };
        result.push(&format!("{text}, {before}"), span);
        result.append(&expanded(&value));
        result.push(after, span);
    }
    result.push(template.texts.last().map_or("", String::as_str), span);
    if arguments.next().is_some() { Err("an argument has no hole") } else { Ok(result) }
}

/// A string literal, cut at its holes.
#[derive(Default)]
struct Template {
    /// The literals before, between and after the holes.
    texts: Vec<String>,
    /// The expression in each, and its format with the colon.
    holes: Vec<(Code, String)>,
}

impl Template {
    fn read(code: &Code, literal: Range<usize>) -> Result<Self, &'static str> {
        let written = &code.text()[literal.clone()];
        let quotes = written.find('"').zip(written.rfind('"')).unwrap_or_default();
        let (open, close) = (&written[..=quotes.0], &written[quotes.1..]);
        let has_escapes = !open.starts_with('r');
        let (mut template, mut text) = (Template::default(), String::new());
        let mut at = quotes.0 + 1;
        while let Some(first) = written.get(at..quotes.1).and_then(|rest| rest.chars().next()) {
            let rest = &written[at..quotes.1];
            let (kept, length) = match rest.as_bytes() {
                [b'\\', b'u', ..] if has_escapes => {
                    rest.find('}').map_or((1, 1), |it| (it + 1, it + 1))
                }
                [b'\\', b'\\', ..] if has_escapes => (2, 2),
                [b'{', b'{', ..] | [b'}', b'}', ..] => (1, 2),
                [b'{' | b'}', ..] => {
                    let (end, last) = extent_of_hole(rest).ok_or("a brace has no partner")?;
                    let start = literal.start + at;
                    let hole = code.slice(start + 1..start + end);
                    let hole = if has_escapes { without_escapes(&hole) } else { hole };
                    template.holes.push((hole, rest[end..last].to_owned()));
                    template.texts.push(format!("{open}{}{close}", std::mem::take(&mut text)));
                    (0, last + 1)
                }
                _ => (first.len_utf8(), first.len_utf8()),
            };
            text.push_str(&rest[..kept]);
            at += length;
        }
        template.texts.push(format!("{open}{text}{close}"));
        Ok(template)
    }
}

/// Where the expression of the hole that `text` starts with ends, and where its closing brace is.
fn extent_of_hole(text: &str) -> Option<(usize, usize)> {
    let (mut depth, mut is_in_string) = (0_usize, false);
    for (at, letter) in text.strip_prefix('{')?.char_indices().map(|(at, it)| (at + 1, it)) {
        let is_between =
            |before, after| text[..at].ends_with(before) && text[at + 1..].starts_with(after);
        match letter {
            _ if !letter.is_ascii() || !is_in_string && is_between('\'', '\'') => {}
            '"' => is_in_string = !is_in_string,
            _ if is_in_string => {}
            '}' if depth == 0 => return Some((at, at)),
            ':' if depth == 0 && !text[..at].ends_with(':') && !text[at..].starts_with("::") => {
                return Some((at, at + text[at..].find('}')?));
            }
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    None
}

fn without_escapes(hole: &Code) -> Code {
    let (mut plain, mut done) = (Code::default(), 0);
    let mut bytes = hole.text().bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        if byte == b'\\' && matches!(bytes.next(), Some((_, b'"' | b'\\' | b'\''))) {
            plain.append(&hole.slice(done..at));
            done = at + 1;
        }
    }
    plain.append(&hole.slice(done..hole.text().len()));
    plain
}
