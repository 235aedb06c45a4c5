//! Right-hand sides as text, for messages and for the names that are made from them.

use heck::ToUpperCamelCase;

use super::{Alternative, Item, Literal, Term};

/// `'text'`, with what is not printable escaped.
pub(crate) fn quote(text: &str) -> String {
    if text.is_empty() {
        // The only empty literal that a grammar can have.
        return "~".to_owned();
    }
    format!("'{}'", text.escape_debug().to_string().replace("\\\"", "\""))
}

/// How much of an item its text shows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Detail {
    /// What it matches.
    Language,
    /// All that makes a difference to the tree or the parser.
    Everything,
}

/// The items of a right-hand side.
pub(crate) fn items(items: &[Item], detail: Detail) -> String {
    let shown =
        |item: &&Item| detail == Detail::Everything || !matches!(item.term, Term::Marker(_));
    join(items.iter().filter(shown).map(|one| item(one, detail)), " ")
}

fn item(item: &Item, detail: Detail) -> String {
    match &item.label {
        Some(label) if detail == Detail::Everything => {
            format!("{label}={}", term(&item.term, detail))
        }
        _ => term(&item.term, detail),
    }
}

/// One term, without its label.
pub(crate) fn term(term: &Term, detail: Detail) -> String {
    match term {
        Term::Symbol(name) => name.text.clone(),
        Term::Nested(rule) => rule.name.text.clone(),
        Term::Literal(Literal { text, ignore_case: true })
            if detail == Detail::Everything && !text.is_empty() =>
        {
            format!("{}i", quote(text))
        }
        Term::Literal(literal) => quote(&literal.text),
        Term::Marker(name) => format!("@{name}"),
        Term::Group(choices) | Term::Variants(choices) => {
            format!("({})", join(choices.iter().map(|one| alternative(one, detail)), " | "))
        }
        Term::Repeat(repeat) => {
            let operator =
                operator(repeat.min, repeat.max, repeat.surrounds, repeat.right_recursive);
            let delimiter = repeat.delimiter.as_ref().map(|one| format!("[{}]", item(one, detail)));
            format!("{}{operator}{}", item(&repeat.item, detail), delimiter.unwrap_or_default())
        }
        Term::TopDown(_) => "…".to_owned(),
    }
}

fn alternative(alternative: &Alternative, detail: Detail) -> String {
    let mut text = items(&alternative.items, detail);
    if detail == Detail::Everything {
        if let Some(name) = &alternative.name {
            text = format!("@@{name} {text}");
        }
        if !alternative.resolutions.is_empty() {
            text = format!("{text} {:?}", alternative.resolutions);
        }
    }
    text
}

/// `?`, `*`, `~-`, `{2,5}` and so on.
pub(crate) fn operator(min: u32, max: Option<u32>, surrounds: bool, to_right: bool) -> String {
    let tilde = if to_right { "~" } else { "" };
    match (min, max) {
        (0, Some(1)) => "?".to_owned(),
        (0, None) => format!("{tilde}{}", if surrounds { '/' } else { '*' }),
        (1, None) => format!("{tilde}{}", if surrounds { '-' } else { '+' }),
        (_, None) => format!("{{{min},}}"),
        (_, Some(max)) if max == min => format!("{{{min}}}"),
        (_, Some(max)) => format!("{{{min},{max}}}"),
    }
}

/// The texts with `separator` between them.
pub(crate) fn join(texts: impl IntoIterator<Item = String>, separator: &str) -> String {
    texts.into_iter().collect::<Vec<_>>().join(separator)
}

/// Words for the first quoted literal in `text`: `While` for `'while'`, `LessEqual` for `'<='`.
pub(crate) fn literal_words(text: &str) -> String {
    let after_quote = text.split_once('\'').map_or(text, |(_, rest)| rest);
    let literal = match after_quote.strip_prefix("\\'") {
        Some(_) => "'",
        None => after_quote.split('\'').next().unwrap_or_default(),
    };
    if literal.chars().any(char::is_alphanumeric) {
        return literal.to_upper_camel_case();
    }
    literal.replace("\\\\", "\\").chars().map(character_word).collect()
}

fn character_word(character: char) -> &'static str {
    const WORDS: &str = "+Plus -Minus *Star /Slash %Percent ^Caret !Bang ?Question &Amp |Bar \
        ~Tilde =Equal <Less >Greater (Paren )CloseParen [Bracket ]CloseBracket {Brace \
        }CloseBrace ,Comma ;Semicolon :Colon .Dot @At #Hash $Dollar \\Backslash 'Quote \
        \"DoubleQuote `Backtick _Underscore";
    WORDS.split(' ').find_map(|word| word.strip_prefix(character)).unwrap_or("Sign")
}
