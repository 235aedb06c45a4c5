//! Lets helper Rust write `doc!` as a computation does, with the `cx` that is in scope there.

use std::ops::Range;

use proc_macro2::{TokenStream, TokenTree};

use super::holes::Template;
use crate::attribute::plain::Piece;
use crate::model::Code;

/// A call of `doc!` that starts with a string, as ranges of the text.
struct Call {
    whole: Range<usize>,
    template: Range<usize>,
    arguments: Vec<Range<usize>>,
}

/// `code` with the holes of each such template made arguments, which keep their places.
#[doc(hidden)]
pub fn with_templates_split(code: &Code) -> Code {
    let (mut result, mut done) = (Code::default(), 0);
    for call in calls(code.text()) {
        result.append(&code.slice(done..call.whole.start));
        result.append(&split(code, &call).unwrap_or_else(|fault| {
            let span = code.slice(call.template.clone()).span();
            Code::new(&format!("compile_error!({fault:?})"), span)
        }));
        done = call.whole.end;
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
                    let start = tokens[index - 2].span().byte_range().start;
                    calls.push(Call {
                        whole: start..group.span().byte_range().end,
                        template: first.span().byte_range(),
                        arguments: parts.filter_map(extent).collect(),
                    });
                }
                _ => pending.push(group.stream()),
            }
        }
    }
    calls.sort_by_key(|call| call.whole.start);
    calls
}

fn split(code: &Code, call: &Call) -> Result<Code, &'static str> {
    let template = Template::read(code, call.template.clone());
    let template =
        template.filter(|it| it.lone_braces.is_empty()).ok_or("a brace has no partner")?;
    let mut arguments = call.arguments.iter().map(|range| code.slice(range.clone()));
    let mut values = Vec::new();
    for hole in &template.holes {
        let value = match hole.code.text().trim() {
            "" => arguments.next().ok_or("a hole has no argument")?,
            _ => hole.code.clone(),
        };
        values.push(vec![Piece::Code(with_templates_split(&value))]);
    }
    if arguments.next().is_some() {
        return Err("an argument has no hole");
    }
    let mut result = Code::default();
    for piece in template.document(values, code.slice(call.whole.clone()).span()) {
        if let Piece::Code(part) = piece {
            result.append(&part);
        }
    }
    Ok(result)
}
