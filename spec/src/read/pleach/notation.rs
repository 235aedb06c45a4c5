//! The tokens of the notation itself: names, literals, regular expressions and punctuation.

use super::cursor::{Cursor, Fault, continues_word, starts_word};
use super::instance::Instance;
use super::token::Token;
use crate::model::{Code, Literal, Name};
use crate::suggest;

/// Longer ones first.
const PUNCTUATION: &[&str] = &[
    "&&", "::=", "::", "..", "=>", "+=", "@@", "~+", "~-", "~*", "~/", "@", ":", ";", ",", ".",
    "=", "|", "(", ")", "[", "]", "{", "}", "?", "*", "+", "-", "/", "&", "!", "~", "<", ">",
];

const DIRECTIVES: &[&str] =
    &["%prec", "%shift", "%prefer", "%prefer_before", "%not_before", "%empty"];

/// Takes the token that starts at `cursor`. Every word is a name here.
pub(super) fn token(
    cursor: &mut Cursor,
    instance: Option<&Instance>,
    has_regexes: bool,
) -> Result<Token, Fault> {
    cursor.refuse_open_comment()?;
    let start = cursor.at;
    match cursor.peek().unwrap_or_default() {
        c if starts_word(c) => return name(cursor, instance),
        '0'..='9' => return number(cursor).map(Token::Number),
        quote @ ('\'' | '"') => return literal(cursor, quote),
        '/' if has_regexes => return regex(cursor),
        '%' => return directive(cursor),
        '{' if starts_count(*cursor) => return count(cursor),
        _ => {}
    }
    if let Some(text) = PUNCTUATION.iter().find(|text| cursor.eat(text)) {
        return Ok(Token::Fixed(text));
    }
    let stray = cursor.bump().unwrap_or_default();
    let fault = cursor.fault(start, format!("unexpected character `{}`", stray.escape_debug()));
    let help = match stray {
        '#' => Some("a comment starts with `//`"),
        '‘' | '’' | '“' | '”' | '`' => Some("a literal stands between `'` and `'`"),
        _ => None,
    };
    Err(Box::new(fault.maybe_help(help.map(str::to_owned))))
}

fn name(cursor: &mut Cursor, instance: Option<&Instance>) -> Result<Token, Fault> {
    let start = cursor.at;
    let word = cursor.word();
    // Rust takes fewer letters and digits than Unicode has, and computations must name things.
    if !word.is_ascii() && syn::parse_str::<syn::Ident>(word.trim_start_matches('$')).is_err() {
        return Err(cursor.fault(start, format!("`{word}` has a character that no name may have")));
    }
    let span = cursor.span(start, cursor.at);
    match (word.strip_prefix('$'), instance) {
        (None, _) => Ok(Token::Name(Name::new(word, span))),
        (Some(bare), Some(instance)) => instance.name(bare, span).map(Token::Name),
        (Some(_), None) => {
            let fault = cursor.fault(start, format!("`{word}` can stand only in a module"));
            Err(Box::new(fault.help("a module starts with `module NAME;` and is read by `use`")))
        }
    }
}

fn number(cursor: &mut Cursor) -> Result<u32, Fault> {
    let start = cursor.at;
    let digits = cursor.eat_while(|c| c.is_ascii_digit());
    digits.parse().map_err(|_| cursor.fault(start, "this number is too large"))
}

fn directive(cursor: &mut Cursor) -> Result<Token, Fault> {
    let start = cursor.at;
    cursor.bump();
    cursor.eat_while(continues_word);
    let text = &cursor.text[start..cursor.at];
    if let Some(known) = DIRECTIVES.iter().find(|known| **known == text) {
        return Ok(Token::Fixed(known));
    }
    let help = suggest(text, DIRECTIVES.iter().copied())
        .unwrap_or_else(|| format!("there are `{}`", DIRECTIVES.join("`, `")));
    Err(Box::new(cursor.fault(start, format!("unknown directive `{text}`")).help(help)))
}

/// Whether the `{` at `cursor` opens `{m,n}` rather than a block.
fn starts_count(mut cursor: Cursor) -> bool {
    cursor.bump();
    let inside = cursor.eat_while(|c| c.is_ascii_digit() || c == ',' || c == ' ');
    cursor.eat("}") && !inside.trim().is_empty()
}

fn count(cursor: &mut Cursor) -> Result<Token, Fault> {
    let start = cursor.at;
    cursor.bump();
    let inside = cursor.eat_while(|c| c != '}');
    cursor.bump();
    let bound = |text: &str| match text.trim() {
        "" => Ok(None),
        digits => digits.parse::<u32>().map(Some).map_err(|_| {
            cursor.fault(start, "a count is `{n}`, `{min,}` or `{min,max}`, each below 2^32")
        }),
    };
    let (min, max) = inside.split_once(',').unwrap_or((inside, inside));
    let (min, max) = (bound(min)?.unwrap_or(0), bound(max)?);
    match max {
        Some(max) if max < min => {
            Err(cursor.fault(start, format!("at least {min} but at most {max} is impossible")))
        }
        _ => Ok(Token::Count((min, max))),
    }
}

fn literal(cursor: &mut Cursor, quote: char) -> Result<Token, Fault> {
    let start = cursor.at;
    cursor.bump();
    let mut text = String::new();
    let mut bad_escape = None;
    loop {
        let at = cursor.at;
        match cursor.peek().filter(|&c| c != '\n').and_then(|_| cursor.bump()) {
            None => return Err(cursor.fault(start, "this literal is not closed on its line")),
            Some(c) if c == quote => break,
            Some('\\') => match escape(cursor) {
                Some(c) => text.push(c),
                None if bad_escape.is_none() => {
                    bad_escape = Some(cursor.fault(at, "unknown escape"));
                }
                None => {}
            },
            Some(c) => text.push(c),
        }
    }
    if let Some(fault) = bad_escape {
        return Err(Box::new(fault.help(r#"there are \n \r \t \0 \\ \' \" \x7F and \u{20AC}"#)));
    }
    if text.is_empty() {
        return Err(cursor.fault(start, "a literal cannot be empty"));
    }
    let mut ahead = *cursor;
    let ignore_case = ahead.word() == "i";
    if ignore_case {
        *cursor = ahead;
    }
    Ok(Token::Literal(Literal { text, ignore_case }))
}

/// The character that the text after a backslash stands for.
fn escape(cursor: &mut Cursor) -> Option<char> {
    cursor.peek().filter(|&c| c != '\n')?;
    let digits = match cursor.bump()? {
        'n' => return Some('\n'),
        'r' => return Some('\r'),
        't' => return Some('\t'),
        '0' => return Some('\0'),
        c @ ('\\' | '\'' | '"') => return Some(c),
        'x' => {
            let digits = cursor.rest().get(..2)?;
            digits.bytes().all(|b| b.is_ascii_hexdigit()).then(|| cursor.at += 2)?;
            digits
        }
        'u' if cursor.eat("{") => {
            let digits = cursor.eat_while(|c| c.is_ascii_hexdigit());
            cursor.eat("}").then_some(digits)?
        }
        _ => return None,
    };
    char::from_u32(u32::from_str_radix(digits, 16).ok()?)
}

fn regex(cursor: &mut Cursor) -> Result<Token, Fault> {
    let start = cursor.at;
    cursor.bump();
    // A `/` in a class needs no backslash.
    let mut classes = 0usize;
    loop {
        match cursor.peek().filter(|&c| c != '\n').and_then(|_| cursor.bump()) {
            None => {
                let fault = cursor.fault(start, "this regular expression is not closed");
                let help =
                    (classes > 0).then(|| r"a `[` is still open; `\[` is a plain one".into());
                return Err(Box::new(fault.maybe_help(help)));
            }
            Some('/') if classes == 0 => break,
            Some('\\') if cursor.peek() != Some('\n') => _ = cursor.bump(),
            Some('[') => {
                classes += 1;
                cursor.eat("^");
                cursor.eat("]");
            }
            Some(']') => classes = classes.saturating_sub(1),
            Some(_) => {}
        }
    }
    let end = cursor.at;
    let flags = cursor.eat_while(continues_word);
    if !matches!(flags, "" | "i" | "s" | "is" | "si") {
        let fault = cursor.fault(end, format!("unknown flag `{flags}`"));
        return Err(Box::new(fault.help("`i` ignores case, and `s` lets `.` match a line end")));
    }
    let mut code = Code::default();
    if !flags.is_empty() {
        code.push(&format!("(?{flags})"), cursor.span(start, start + 1));
    }
    code.push(&cursor.text[start + 1..end - 1], cursor.span(start + 1, end - 1));
    Ok(Token::Regex(code))
}
