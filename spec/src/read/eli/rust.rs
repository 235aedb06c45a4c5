//! The text of the Rust files that a `.specs` file lists. Together they make one module.

use pleach_framework::Span;
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use rustc_hash::FxHashSet;

use crate::model::Code;

/// How deep brackets may nest in a Rust file. `syn` recurses on them.
const MAX_NESTING: usize = 200;

/// Put before Rust that prints, this makes its text a part of the translator's output.
pub(super) const PRINT_MACROS: &str = r#"#[allow(unused_macros)]
macro_rules! print {
    ($($format:tt)*) => { pf::eli::print_later(format_args!($($format)*)) };
}
#[allow(unused_macros)]
macro_rules! println {
    () => { print!("\n") };
    ($($format:tt)*) => { print!("{}\n", format_args!($($format)*)) };
}
"#;

/// Whether `code` may print.
pub(super) fn prints(code: &Code) -> bool {
    ["print!", "println!"].iter().any(|name| code.text().contains(name))
}

/// The items of a Rust file, without the inner attributes that only a module may start with, and
/// without the `use` declarations that are among the `imports` of earlier files.
pub(super) fn items(whole: &Code, imports: &mut FxHashSet<String>) -> Code {
    let text = whole.text();
    let tokens: Vec<TokenTree> = text.parse::<TokenStream>().into_iter().flatten().collect();
    let is_inner = |attribute: &&[TokenTree]| match attribute {
        [hash, bang, TokenTree::Group(_)] => is(hash, '#') && is(bang, '!'),
        _ => false,
    };
    let (heading, body) = tokens.split_at(3 * tokens.chunks(3).take_while(is_inner).count());
    let mut start = heading.last().map_or(0, |token| token.span().byte_range().end);
    let mut items = Code::default();
    // A semicolon that follows braces belongs to their item.
    let is_joined = |before: &TokenTree, next: &TokenTree| match before {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => is(next, ';'),
        other => !is(other, ';'),
    };
    for item in body.chunk_by(is_joined) {
        let range = item[0].span().byte_range().start..item[item.len() - 1].span().byte_range().end;
        items.append(&whole.slice(start..range.start));
        start = range.start;
        if is_word(&item[0], &["use"]) && !imports.insert(text[range.clone()].to_owned()) {
            start = range.end;
        } else if item.iter().any(|token| is_word(token, &["fn", "const", "static"])) {
            // These keep the names that they had in C.
            let at = Span::at(whole.slice(range).span().start);
            items.push("#[allow(nonstandard_style)]\n", at);
        }
    }
    items.append(&whole.slice(start..text.len()));
    items
}

fn is_word(token: &TokenTree, words: &[&str]) -> bool {
    matches!(token, TokenTree::Ident(ident) if words.iter().any(|word| ident == word))
}

fn is(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == mark)
}

/// The items of `text`, with empty bodies.
pub(super) fn parse(text: &str) -> syn::Result<syn::File> {
    let tokens: TokenStream = text.parse()?;
    let mut open = vec![tokens.clone().into_iter()];
    while let Some(innermost) = open.last_mut() {
        match innermost.next() {
            Some(TokenTree::Group(group)) if open.len() > MAX_NESTING => {
                let message = format!("this is nested more than {MAX_NESTING} levels deep");
                return Err(syn::Error::new(group.span_open(), message));
            }
            Some(TokenTree::Group(group)) => open.push(group.stream().into_iter()),
            Some(_) => {}
            None => drop(open.pop()),
        }
    }
    // Bodies say nothing about signatures, and are the Rust compiler's to judge.
    let mut after_fn = false;
    let without_bodies = tokens.into_iter().map(|token| match &token {
        TokenTree::Group(body)
            if body.delimiter() == Delimiter::Brace && std::mem::take(&mut after_fn) =>
        {
            proc_macro2::Group::new(Delimiter::Brace, TokenStream::new()).into()
        }
        TokenTree::Ident(word) if word == "fn" || word == "impl" => {
            after_fn = true;
            token
        }
        TokenTree::Punct(mark) if mark.as_char() == ';' => {
            after_fn = false;
            token
        }
        _ => token,
    });
    syn::parse2(without_bodies.collect())
}
