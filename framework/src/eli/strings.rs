//! The string table, in which an `int` stands for a text, and C's and Pascal's quoting.
//!
//! An identifier's index is that of its symbol. Any other text gets an index of its own for each
//! occurrence, from a range above the symbols.

use std::cell::{Cell, RefCell};
use std::fmt::Write;

use rustc_hash::FxHashMap;

use crate::{Context, Symbol, SymbolId};

const FIRST_OCCURRENCE: i32 = 1 << 30;

/// Starts the symbol of a text that must not be taken for an identifier in another case.
const VERBATIM: char = '\0';

fn verbatim<'t>(cx: &'t Context<'t>, text: &str) -> Symbol<'t> {
    cx.intern(&format!("{VERBATIM}{text}"))
}

#[derive(Default)]
struct Occurrences {
    texts: RefCell<Vec<SymbolId>>,
    /// The index of each token, by the address and length of its text.
    tokens: RefCell<FxHashMap<(usize, usize), i32>>,
}

/// The index of an identifier.
#[inline]
pub fn symbol_index(symbol: Symbol<'_>) -> i32 {
    symbol.id().index() as i32
}

/// The index of an identifier in upper case, as `+fold` stores it.
pub fn folded_index<'t>(cx: &'t Context<'t>, symbol: Symbol<'t>) -> i32 {
    symbol_index(if symbol.is_missing() { symbol } else { verbatim(cx, &symbol.to_uppercase()) })
}

/// The index of the identifier `text`, as if the input had it. With `folds`, case is ignored.
pub fn name_index<'t>(cx: &'t Context<'t>, text: &str, folds: bool) -> i32 {
    if folds {
        symbol_index(verbatim(cx, &text.to_uppercase()))
    } else {
        symbol_index(cx.intern(text))
    }
}

/// The index of an identifier that is `prefix` and a number, and that differs from all so far.
pub fn new_name_index<'t>(cx: &'t Context<'t>, prefix: &str, folds: bool) -> i32 {
    let state = cx.state::<Generated>();
    // Indices count up, so a name is new exactly if its index is above that of a new marker.
    let marker = symbol_index(cx.intern(&format!("\x02{}", state.0.get())));
    loop {
        state.0.set(state.0.get() + 1);
        let index = name_index(cx, &format!("{prefix}{}", state.0.get()), folds);
        if index > marker {
            return index;
        }
    }
}

/// The number of the last name that was tried.
#[derive(Default)]
struct Generated(Cell<u64>);

/// A new index for `text`.
pub fn store<'t>(cx: &'t Context<'t>, text: &str) -> i32 {
    let state = cx.state::<Occurrences>();
    let mut texts = state.texts.borrow_mut();
    texts.push(verbatim(cx, text).id());
    FIRST_OCCURRENCE + texts.len() as i32 - 1
}

/// The index of the token whose text is `token`: the same each time, and no other token's.
pub fn occurrence_index<'t>(cx: &'t Context<'t>, token: &str) -> i32 {
    token_index(cx, token, || store(cx, token))
}

/// Like [`occurrence_index`], for the text that the C string `token` stands for.
pub fn unescaped_index<'t>(cx: &'t Context<'t>, token: &'t str) -> i32 {
    // A token of a computed subtree does not lie in the source, and has been unescaped before.
    if !cx.source().text().as_bytes().as_ptr_range().contains(&token.as_ptr()) {
        return occurrence_index(cx, token);
    }
    token_index(cx, token, || store(cx, &c_string(token)))
}

/// What the C string `token` stands for, as far as its first NUL.
pub(super) fn c_string(token: &str) -> String {
    let mut text = unescape(without_quotes(token));
    text.truncate(text.find('\0').unwrap_or(text.len()));
    text
}

fn token_index(cx: &Context<'_>, token: &str, store: impl FnOnce() -> i32) -> i32 {
    let state = cx.state::<Occurrences>();
    *state.tokens.borrow_mut().entry((token.as_ptr().addr(), token.len())).or_insert_with(store)
}

/// The text at `index`; empty if there is none.
pub fn string_table<'t>(cx: &'t Context<'t>, index: i32) -> &'t str {
    let symbol = match usize::try_from(index.saturating_sub(FIRST_OCCURRENCE)) {
        Ok(place) => cx.state::<Occurrences>().texts.borrow().get(place).map(|&id| cx.symbol(id)),
        Err(_) => cx.symbol_at(index as usize),
    };
    let text = symbol.map_or("", Symbol::as_str);
    text.strip_prefix(VERBATIM).unwrap_or(text)
}

/// The symbol that scopes know `index` by. Any integer can be bound, and distinct ones differ.
#[inline]
pub fn identifier<'t>(cx: &'t Context<'t>, index: i32) -> Symbol<'t> {
    cx.symbol_at(index as usize).unwrap_or_else(|| stand_in(cx, index))
}

#[cold]
fn stand_in<'t>(cx: &'t Context<'t>, index: i32) -> Symbol<'t> {
    cx.intern(&format!("\x01{index}"))
}

pub(super) fn without_quotes(token: &str) -> &str {
    let mut characters = token.chars();
    characters.next();
    characters.next_back();
    characters.as_str()
}

/// The letters of C's escapes, and what they stand for.
#[rustfmt::skip]
const ESCAPES: [(char, char); 7] = [
    ('n', '\n'), ('t', '\t'), ('r', '\r'), ('b', '\x08'), ('f', '\x0c'), ('a', '\x07'), ('v', '\x0b'),
];

/// What `text` stands for between the quotes of a C string. A code above 127 is Latin-1.
pub fn unescape(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    let mut input = text.chars().peekable();
    while let Some(c) = input.next() {
        if c != '\\' {
            result.push(c);
            continue;
        }
        let (radix, most) = match input.peek().copied() {
            Some('0'..='7') => (8, 3),
            _ if input.next_if_eq(&'x').is_some() => (16, usize::MAX),
            _ => {
                let letter = input.next().filter(|&letter| letter != '\n');
                result.extend(letter.map(|l| ESCAPES.iter().find(|e| e.0 == l).map_or(l, |e| e.1)));
                continue;
            }
        };
        let digits = std::iter::from_fn(|| input.next_if(|c| c.is_digit(radix))?.to_digit(radix));
        let code = digits.take(most).fold(0, |code, digit| (code * radix + digit) % 256);
        result.push(char::from(code as u8));
    }
    result
}

/// `text` between `quote`s, with C's escapes.
pub fn c_quoted(text: &str, quote: char) -> String {
    let mut result = String::from(quote);
    for c in text.chars() {
        match ESCAPES[..5].iter().find(|escape| escape.1 == c) {
            Some(&(letter, _)) => result.extend(['\\', letter]),
            None if c == quote || c == '\\' => result.extend(['\\', c]),
            None if c.is_ascii_control() => drop(write!(result, "\\{:03o}", c as u32)),
            None => result.push(c),
        }
    }
    result.push(quote);
    result
}

/// `text` as a Pascal string.
pub fn pascal_quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}
