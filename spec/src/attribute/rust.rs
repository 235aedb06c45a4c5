//! Reading the user's Rust: tokens, expressions, and what the helper items declare.

use std::ops::Range;

use pleach_framework::Diagnostic;
use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};
use rustc_hash::{FxHashMap, FxHashSet};
use syn::parse::Parser;

use super::ownership::Ownership;
use crate::model::{Code, RUST_KEYWORDS};

/// Parsing and walking recurse, at worst once for each token and with over 20 KB in a debug build.
const MAX_TOKENS: usize = 5_000;

/// `name` with every character that an identifier cannot hold replaced by `_`.
pub fn plain_identifier(name: &str) -> String {
    // A letter or digit need not be legal, as `²` shows. A combining mark is, but may follow nothing.
    name.replace(|c: char| !(c.is_alphanumeric() && unicode_ident::is_xid_continue(c)), "_")
}

/// `name` as a Rust identifier.
pub fn identifier(name: &str) -> String {
    let name = plain_identifier(name);
    match name.as_str() {
        "self" | "Self" | "super" | "crate" | "_" | "" => name + "_",
        _ if RUST_KEYWORDS.contains(&name.as_str()) => format!("r#{name}"),
        _ if !name.starts_with(|c| c == '_' || unicode_ident::is_xid_start(c)) => {
            format!("_{name}")
        }
        _ => name,
    }
}

/// The method of a reference that lends the attribute `name`; the one called `name` clones it.
pub fn place_getter(name: &str) -> String {
    format!("attribute_{}", plain_identifier(name))
}

/// An identifier of `code` as it was written, since keywords are masked for the parser.
pub(super) fn word<'c>(code: &'c Code, ident: &syn::Ident) -> &'c str {
    code.text()[ident.span().byte_range()].trim_start_matches("r#")
}

/// The identifier that `expr` consists of.
pub(super) fn lone_identifier(expr: &syn::Expr) -> Option<&syn::Ident> {
    let syn::Expr::Path(syn::ExprPath { qself: None, path, .. }) = expr else { return None };
    path.get_ident()
}

/// Calls `visit` with each run of sibling tokens, outer ones first.
fn each_level(stream: TokenStream, mut visit: impl FnMut(&[TokenTree])) {
    let mut pending = vec![stream];
    while let Some(stream) = pending.pop() {
        let tokens = Vec::from_iter(stream);
        visit(&tokens);
        pending.extend(tokens.into_iter().filter_map(|token| match token {
            TokenTree::Group(group) => Some(group.stream()),
            _ => None,
        }));
    }
}

fn is_punct(token: Option<&TokenTree>, c: char) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == c)
}

/// Whether the token at `index` is a `.` that is no part of `..`.
fn is_dot(tokens: &[TokenTree], index: usize) -> bool {
    let is_joined_dot = |token: Option<&TokenTree>| match token {
        Some(TokenTree::Punct(it)) => it.as_char() == '.' && it.spacing() == Spacing::Joint,
        _ => false,
    };
    let starts_range = is_joined_dot(tokens.get(index)) && is_punct(tokens.get(index + 1), '.');
    let ends_range = is_joined_dot(tokens.get(index.wrapping_sub(1)));
    is_punct(tokens.get(index), '.') && !starts_range && !ends_range
}

fn fault(code: &Code, range: Range<usize>, message: String) -> Box<Diagnostic> {
    // An unexpected end has no place of its own.
    let length = code.text().len();
    let range = if range == (0..0) { length..length } else { range };
    Box::new(Diagnostic::error(code.slice(range).span(), message))
}

fn lex(code: &Code, text: &str) -> Result<TokenStream, Box<Diagnostic>> {
    text.parse().map_err(|error: proc_macro2::LexError| {
        fault(code, error.span().byte_range(), "this is not valid Rust".into())
    })
}

/// Parses `code` with `parser`. A keyword passes for a name after a dot, or if `is_name` says so.
///
/// Byte ranges in the result are those of `code`, from which names must be read.
pub(super) fn parse<P: Parser>(
    code: &Code,
    parser: P,
    is_name: impl Fn(&str) -> bool,
) -> Result<P::Output, Box<Diagnostic>> {
    let mut stream = lex(code, code.text())?;
    let mut masked = Vec::new();
    let mut count = 0;
    each_level(stream.clone(), |tokens| {
        count += tokens.len();
        for (index, token) in tokens.iter().enumerate() {
            let TokenTree::Ident(ident) = token else { continue };
            let range = ident.span().byte_range();
            let word = &code.text()[range.clone()];
            if RUST_KEYWORDS.contains(&word)
                && (is_dot(tokens, index.wrapping_sub(1))
                    || word != "self" && ends_operand(word, tokens, index + 1) && is_name(word))
            {
                masked.push(range.start);
            }
        }
    });
    if count > MAX_TOKENS {
        let message = format!("this has more than {MAX_TOKENS} tokens, which is the limit");
        let diagnostic = Diagnostic::error(code.span(), message);
        return Err(Box::new(diagnostic.help("move part of it into a helper function")));
    }
    if !masked.is_empty() {
        let mut text = code.text().to_owned();
        masked.into_iter().for_each(|start| text.replace_range(start..=start, "_"));
        stream = lex(code, &text)?;
    }
    parser.parse2(stream).map_err(|error| fault(code, error.span().byte_range(), error.to_string()))
}

/// Whether what follows the keyword `word` shows that it is not being used as one.
fn ends_operand(word: &str, tokens: &[TokenTree], next: usize) -> bool {
    let starts_expression = matches!(word, "if" | "match" | "while" | "in" | "return" | "break");
    match tokens.get(next) {
        None => true,
        Some(TokenTree::Punct(punct)) => match punct.as_char() {
            '.' => is_dot(tokens, next),
            '!' | '-' | '*' | '&' | '|' | '<' => !starts_expression && word != "move",
            c => !matches!(c, ':' | '\''),
        },
        Some(TokenTree::Group(group)) => group.delimiter() == Delimiter::Bracket && word == "type",
        Some(_) => false,
    }
}

/// A type that the helper items declare.
#[derive(Clone, Copy, Default)]
pub(super) struct HelperType {
    pub(super) has_lifetime: bool,
    pub(super) is_copy: bool,
}

/// What the passes need to know of the helper items. The compiler checks the rest.
#[derive(Default)]
pub(super) struct Helpers {
    pub(super) types: FxHashMap<String, HelperType>,
    /// Everything declared or imported at the top level.
    pub(super) items: FxHashSet<String>,
    /// Those of the items that are known to be modules, and so hide no function.
    pub(super) modules: FxHashSet<String>,
    pub(super) ownership: Ownership,
    /// Names that follow `.` or `::`, any of which may read an attribute through a reference.
    pub(super) members: FxHashSet<String>,
    /// Whether they define a macro, which may be handed any value of a computation.
    pub(super) has_macros: bool,
    /// The names of all functions and methods.
    pub(super) functions: FxHashSet<String>,
    /// All other identifiers.
    pub(super) identifiers: FxHashSet<String>,
}

impl Helpers {
    /// Takes note of the identifiers in an expression or a type.
    pub(super) fn reserve(&mut self, code: &Code) {
        // Holes in strings hold identifiers too, so this does not go by tokens.
        let text = code.text();
        for word in text.split(|c: char| !c.is_alphanumeric() && c != '_') {
            let before = &text[..word.as_ptr().addr() - text.as_ptr().addr()];
            let is_member = before.ends_with('.') && !before.ends_with("..");
            if !is_member && !self.identifiers.contains(word) {
                self.identifiers.insert(word.to_owned());
            }
        }
    }

    /// Takes note of a block of items.
    pub(super) fn scan(&mut self, code: &Code) -> Result<(), Box<Diagnostic>> {
        let stream = lex(code, code.text())?;
        self.scan_items(&Vec::from_iter(stream.clone()));
        each_level(stream, |tokens| {
            for (index, token) in tokens.iter().enumerate() {
                let TokenTree::Ident(ident) = token else { continue };
                let word = ident.to_string().trim_start_matches("r#").to_owned();
                self.has_macros |= word == "macro_rules";
                let before = |distance| tokens.get(index.wrapping_sub(distance));
                let is_called = matches!(tokens.get(index + 1), Some(TokenTree::Group(_)));
                if is_punct(before(1), ':') && is_punct(before(2), ':')
                    || is_called && is_dot(tokens, index.wrapping_sub(1))
                {
                    self.members.insert(word);
                } else if matches!(before(1), Some(TokenTree::Ident(keyword)) if keyword == "fn") {
                    self.functions.insert(word);
                } else if word.starts_with(char::is_uppercase) {
                    // A helper's own variables cannot clash with generated ones.
                    self.identifiers.insert(word);
                }
            }
        });
        Ok(())
    }

    fn scan_items(&mut self, tokens: &[TokenTree]) {
        self.ownership.scan(tokens);
        let mut derives_copy = false;
        for (index, token) in tokens.iter().enumerate() {
            match token {
                TokenTree::Group(group) if group.delimiter() == Delimiter::Bracket => {
                    let text = group.to_string();
                    let mut words = text.split(|c: char| !c.is_alphanumeric());
                    derives_copy |= words.any(|w| w == "derive") && words.any(|w| w == "Copy");
                }
                TokenTree::Ident(keyword) if keyword == "use" => {
                    let path = tokens[index..].iter().take_while(|t| !is_punct(Some(t), ';'));
                    each_level(path.skip(1).cloned().collect(), |tokens| self.scan_imports(tokens));
                }
                TokenTree::Ident(keyword) => {
                    let Some(TokenTree::Ident(name)) = tokens.get(index + 1) else { continue };
                    let keyword = keyword.to_string();
                    if matches!(keyword.as_str(), "struct" | "enum" | "type") {
                        let has_lifetime = is_punct(tokens.get(index + 2), '<')
                            && is_punct(tokens.get(index + 3), '\'');
                        let is_copy = std::mem::take(&mut derives_copy);
                        self.types.insert(name.to_string(), HelperType { has_lifetime, is_copy });
                    } else if !matches!(keyword.as_str(), "fn" | "mod" | "const" | "static") {
                        continue;
                    }
                    self.modules.extend((keyword == "mod").then(|| name.to_string()));
                    self.items.insert(name.to_string());
                }
                _ => {}
            }
        }
    }

    /// Takes note of what the paths of a `use` end in. The names on the way are not imported.
    fn scan_imports(&mut self, tokens: &[TokenTree]) {
        for path in tokens.split(|token| is_punct(Some(token), ',')) {
            let words = path.iter().filter(|token| !is_punct(Some(token), ':'));
            let words = Vec::from_iter(words.map(ToString::to_string));
            match Vec::from_iter(words.iter().map(String::as_str))[..] {
                // The group has its own turn.
                [.., last] if last.starts_with('{') => {}
                [.., "std" | "core" | "scanner", module]
                    if module.starts_with(char::is_lowercase) =>
                {
                    self.modules.insert(module.to_owned());
                    self.items.insert(module.to_owned());
                }
                [.., last] => _ = self.items.insert(last.to_owned()),
                [] => {}
            }
        }
    }
}
