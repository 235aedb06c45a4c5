//! Rust identifiers from the names of a grammar, which may hold any character.

use std::collections::HashSet;

use heck::{ToSnakeCase, ToUpperCamelCase};
use pleach_spec::model::RUST_KEYWORDS;

/// The keywords that cannot be raw identifiers.
const PATH_KEYWORDS: [&str; 4] = ["self", "Self", "super", "crate"];

/// Hands out identifiers that differ from each other.
pub(crate) struct Namespace {
    reserved: &'static [&'static str],
    taken: HashSet<String>,
}

impl Namespace {
    /// A name in `reserved` will get a trailing underscore.
    pub(crate) fn new(reserved: &'static [&'static str]) -> Self {
        Namespace { reserved, taken: HashSet::new() }
    }

    /// `wanted`, numbered if it is taken.
    pub(crate) fn claim(&mut self, wanted: &str) -> String {
        let is_reserved = self.reserved.contains(&wanted) || PATH_KEYWORDS.contains(&wanted);
        if is_reserved && self.taken.insert(format!("{wanted}_")) {
            self.taken.insert(wanted.to_owned());
            return format!("{wanted}_");
        }
        self.claim_affixed(wanted)
    }

    /// Like [`Self::claim`], for a name that is only used with a prefix or a suffix.
    pub(super) fn claim_affixed(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        let mut number = 1;
        while !self.taken.insert(name.clone()) {
            number += 1;
            name = format!("{wanted}{number}");
        }
        name
    }

    /// An identifier for each name. Those that `style` leaves as they are choose first.
    pub(super) fn claim_all(&mut self, names: &[&str], style: fn(&str) -> String) -> Vec<String> {
        let mut styled: Vec<_> = names.iter().map(|name| style(name)).collect();
        let mut order: Vec<_> = (0..names.len()).collect();
        order.sort_by_key(|&index| styled[index] != names[index]);
        for index in order {
            styled[index] = self.claim(&styled[index]);
        }
        styled
    }
}

/// `UpperCamelCase`. A name that already is stays as it is.
pub(crate) fn camel(name: &str) -> String {
    if name.starts_with(|c: char| c.is_ascii_uppercase()) && name.chars().all(is_plain) {
        return name.to_owned();
    }
    let name = spell(name).to_upper_camel_case();
    // Without a capital, as in a script that has none, a type would clash with its module.
    if name.starts_with(char::is_uppercase) { name } else { format!("N{name}") }
}

/// `snake_case`, which may be a keyword.
pub(crate) fn snake(name: &str) -> String {
    let name = spell(name).to_snake_case();
    if name.starts_with(char::is_numeric) { format!("n{name}") } else { name }
}

/// `name` as an identifier that can stand alone.
pub(crate) fn raw(name: String) -> String {
    let can_be_raw = !PATH_KEYWORDS.contains(&name.as_str());
    if can_be_raw && RUST_KEYWORDS.contains(&name.as_str()) { format!("r#{name}") } else { name }
}

/// Whether the character is a letter or a digit that rustc takes without a remark.
fn is_plain(character: char) -> bool {
    character.is_ascii_alphanumeric()
        || character.is_alphabetic()
            && matches!(character,
                'À'..='ÿ' | 'Ā'..='į' | 'Ĺ'..='ľ' | 'Ł'..='ň' | 'Ō'..='ž' | 'Α'..='ω' | 'Ѐ'..='џ'
                | 'ぁ'..='ゖ' | 'ァ'..='ヺ' | '一'..='鿿' | '가'..='힣')
}

/// The words of `name`. Other letters, and a name without any, are spelled by their code points.
fn spell(name: &str) -> String {
    let has_words = name.chars().any(char::is_alphanumeric);
    let mut words = String::new();
    for character in name.chars() {
        if is_plain(character) {
            words.push(character);
        } else if has_words && !character.is_alphanumeric() {
            words.push(' ');
        } else {
            words.push_str(&format!(" u{:x} ", u32::from(character)));
        }
    }
    if words.is_empty() { "unnamed".to_owned() } else { words }
}
