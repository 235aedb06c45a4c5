//! What the text of a type tells of its values: whether they can be cloned, and dropped.

use proc_macro2::{Delimiter, TokenTree};
use rustc_hash::{FxHashMap, FxHashSet};

use super::library_types::WITH_LIFETIME;

/// What the helper items say of their types.
#[derive(Default)]
pub(super) struct Ownership {
    /// The text after the name of each `struct`, `enum` and `type`.
    definitions: FxHashMap<String, String>,
    /// The text after the `=` of each `type`.
    aliases: FxHashMap<String, String>,
    derives_clone: FxHashSet<String>,
    /// The types with a lifetime and a `Drop` of their own.
    has_borrowing_drop: FxHashSet<String>,
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

fn text_of(tokens: &[TokenTree]) -> String {
    proc_macro2::TokenStream::from_iter(tokens.iter().cloned()).to_string()
}

/// Whether `text` owns a trait object with a lifetime, as in `Rc<dyn Fn() + 't>`.
fn owns_borrowing_object(text: &str) -> bool {
    let text = text.replace("->", " ").replace("'static", " ");
    text.match_indices("dyn ").any(|(at, _)| {
        let mut depth = 1;
        let mut object = text[at..].chars().take_while(|c| {
            match c {
                '<' | '(' => depth += 1,
                '>' | ')' => depth -= 1,
                _ => {}
            }
            depth > 0
        });
        text[..at].trim_end().ends_with('<') && object.any(|c| c == '\'')
    })
}

impl Ownership {
    /// Takes note of the items at the top level of a helper block.
    pub(super) fn scan(&mut self, tokens: &[TokenTree]) {
        let ends_item = |token: &TokenTree| match token {
            TokenTree::Group(group) => group.delimiter() == Delimiter::Brace,
            TokenTree::Punct(punct) => punct.as_char() == ';',
            _ => false,
        };
        for item in tokens.split_inclusive(ends_item) {
            let after = |keywords: &[&str]| {
                let is_keyword = |token: &TokenTree| match token {
                    TokenTree::Ident(word) => keywords.iter().any(|it| word == it),
                    _ => false,
                };
                let at = item.iter().position(is_keyword)?;
                Some((at, item.get(at + 1)?.to_string()))
            };
            if let Some((at, name)) = after(&["struct", "enum", "type"]) {
                let definition = text_of(&item[at + 2..]);
                if words(&text_of(&item[..at])).any(|word| word == "Clone") {
                    self.derives_clone.insert(name.clone());
                }
                if let Some((_, aliased)) =
                    definition.split_once('=').filter(|_| item[at].to_string() == "type")
                {
                    self.aliases.insert(name.clone(), aliased.to_owned());
                }
                self.definitions.insert(name, definition);
            } else if let (Some(_), Some((at, name))) = (after(&["Drop"]), after(&["for"]))
                && text_of(&item[at..item.len() - 1]).contains('\'')
            {
                self.has_borrowing_drop.insert(name);
            }
        }
    }

    /// Whether dropping a `ty` may run code that looks at what it borrows.
    ///
    /// Such a value cannot be dropped with the tree: Rust cannot prove that the rest is still there.
    pub(super) fn looks_when_dropped(&self, ty: &str) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending = vec![ty];
        while let Some(text) = pending.pop() {
            if owns_borrowing_object(text)
                || words(text).any(|it| self.has_borrowing_drop.contains(it))
            {
                return ty.contains("'t");
            }
            let named = words(text).filter(|word| seen.insert(*word));
            pending.extend(named.filter_map(|word| self.definitions.get(word)).map(String::as_str));
        }
        false
    }

    /// Whether `ty` is known to be `Clone`.
    pub(super) fn is_clone(&self, ty: &str) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending = vec![ty];
        while let Some(text) = pending.pop() {
            // What follows a counted pointer is what it points to. Lower case is a primitive type,
            // a module or a lifetime.
            let names = words(text).take_while(|word| !matches!(*word, "Rc" | "Arc"));
            for name in names.filter(|word| word.starts_with(char::is_uppercase)) {
                let is_known = matches!(name, "Vec" | "Option" | "Box" | "String" | "Span")
                    || WITH_LIFETIME.contains(&name)
                    || name.ends_with("Ref");
                match self.aliases.get(name) {
                    Some(aliased) => pending.extend(seen.insert(name).then_some(aliased.as_str())),
                    None if self.derives_clone.contains(name) => {}
                    None if is_known && !self.definitions.contains_key(name) => {}
                    None => return false,
                }
            }
        }
        true
    }
}
