//! String literals whose holes hold expressions, as in `"{left.value + 1:>4}"`.

use std::ops::Range;

use pleach_framework::Span;

use super::template::{Part, split_template};
use crate::attribute::pieces::around;
use crate::attribute::plain::Expr;
use crate::model::Code;

/// `{expression:spec}` in a format string.
pub(super) struct Hole {
    pub span: Span,
    /// Where the expression stands in the text that holds the literal.
    pub expression: Range<usize>,
    /// The expression, without the escapes that the string needs.
    pub code: Code,
    /// With its colon, if there is one.
    spec: String,
}

/// A string literal, cut at its holes.
pub(super) struct Template {
    pub whole: Range<usize>,
    pub holes: Vec<Hole>,
    pub lone_braces: Vec<Span>,
    /// The literals for what stands before, between and after the holes.
    texts: Vec<String>,
}

impl Template {
    /// Reads the literal that is the part `whole` of `code`.
    pub(super) fn read(code: &Code, whole: Range<usize>) -> Option<Self> {
        let source = code.text();
        let written = &source[whole.clone()];
        let is_raw = written.starts_with('r');
        let content = whole.start + written.find('"')? + 1..whole.start + written.rfind('"')?;
        let (open, close) = (&source[whole.start..content.start], &source[content.end..whole.end]);
        let literal =
            |part: Range<usize>| format!("{open}{}{close}", unescape_braces(&source[part], is_raw));
        let bytes = &source.as_bytes()[..content.end];
        let (mut holes, mut lone_braces, mut texts) = (Vec::new(), Vec::new(), Vec::new());
        let (mut at, mut done) = (content.start, content.start);
        while at < content.end {
            at += match &bytes[at..] {
                [b'\\', b'u', b'{', ..] if !is_raw => {
                    bytes[at..].iter().position(|&byte| byte == b'}')? + 1
                }
                [b'\\', ..] if !is_raw => 2,
                [b'{', b'{', ..] | [b'}', b'}', ..] => 2,
                [b'{', ..] if let Some((end, last)) = end_of_hole(bytes, at + 1) => {
                    let written = code.slice(at + 1..end);
                    holes.push(Hole {
                        span: code.slice(at..last + 1).span(),
                        expression: at + 1..end,
                        code: if is_raw { written } else { without_escapes(&written) },
                        spec: source[end..last].to_owned(),
                    });
                    texts.push(literal(done..at));
                    done = last + 1;
                    done - at
                }
                [b'{' | b'}', ..] => {
                    lone_braces.push(code.slice(at..at + 1).span());
                    1
                }
                _ => 1,
            };
        }
        texts.push(literal(done..content.end));
        Some(Template { whole, holes, lone_braces, texts })
    }

    /// The call of `doc!` that puts `values` into its holes.
    pub(super) fn document(&self, values: Vec<Expr>, span: Span) -> Expr {
        let mut filled = self.holes.iter().zip(values).map(|(hole, value)| match &*hole.spec {
            "" => value,
            spec => around(format!("format_args!(\"{{{spec}}}\", "), value, ")", span),
        });
        let mut parts = Vec::new();
        for literal in &self.texts {
            // Only a hole in the middle of an escape can make a part of a literal invalid.
            let parsed = syn::parse_str::<syn::LitStr>(literal);
            parts.push(Part::Text(parsed.map_or_else(|_| literal.clone(), |it| it.value())));
            parts.extend(filled.next().map(Part::Hole));
        }
        split_template(&parts, span)
    }
}

/// The end of the expression that starts at `from`, and the hole's closing brace.
fn end_of_hole(text: &[u8], from: usize) -> Option<(usize, usize)> {
    let (mut depth, mut in_string, mut colon) = (0usize, false, None);
    for (at, &byte) in text.iter().enumerate().skip(from) {
        match byte {
            b'}' if depth == 0 && !in_string => return Some((colon.unwrap_or(at), at)),
            _ if colon.is_some() => {}
            b'"' if text[at - 1] != b'\'' || text.get(at + 1) != Some(&b'\'') => {
                in_string = !in_string
            }
            _ if in_string || text[at - 1] == b'\'' && text.get(at + 1) == Some(&b'\'') => {}
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth = depth.saturating_sub(1),
            b':' if depth == 0 && text[at - 1] != b':' && text.get(at + 1) != Some(&b':') => {
                colon = Some(at)
            }
            _ => {}
        }
    }
    None
}

fn without_escapes(written: &Code) -> Code {
    let (mut plain, mut done) = (Code::default(), 0);
    let mut bytes = written.text().bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        if byte == b'\\' && matches!(bytes.next(), Some((_, b'"' | b'\\' | b'\''))) {
            plain.append(&written.slice(done..at));
            done = at + 1;
        }
    }
    plain.append(&written.slice(done..written.text().len()));
    plain
}

/// The text of a literal with doubled braces made single, and `\u{…}` left alone.
fn unescape_braces(text: &str, is_raw: bool) -> String {
    let mut result = String::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let (kept, length) = match rest.as_bytes() {
            [b'\\', b'u', ..] if !is_raw => rest.find('}').map_or((1, 1), |end| (end + 1, end + 1)),
            [b'\\', b'\\', ..] if !is_raw => (2, 2),
            [b'{', b'{', ..] | [b'}', b'}', ..] => (1, 2),
            _ => (first.len_utf8(), first.len_utf8()),
        };
        result.push_str(&rest[..kept]);
        rest = &rest[length..];
    }
    result
}
