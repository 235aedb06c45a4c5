//! Tells Rust's literals and comments from the rest, without the cost of making tokens.

/// For each byte of `text`, whether it lies outside all strings, characters and comments.
pub(super) fn code_bytes(text: &str) -> Vec<bool> {
    let mut is_code = vec![true; text.len()];
    let mut at = 0;
    while at < text.len() {
        let length = match text.as_bytes()[at] {
            b'"' => string_length(&text[at..], raw_hashes(&text[..at])),
            b'\'' => character_length(&text[at..]),
            b'/' => comment_length(&text[at..]),
            _ => 0,
        };
        if length > 0 {
            is_code[at..at + length].fill(false);
        }
        at += length.max(1);
    }
    is_code
}

/// The number of `#` that the string after `before` has, if it is a raw one.
fn raw_hashes(before: &str) -> Option<usize> {
    let prefix = before.trim_end_matches('#');
    prefix.ends_with('r').then_some(before.len() - prefix.len())
}

fn string_length(text: &str, raw_hashes: Option<usize>) -> usize {
    if let Some(hashes) = raw_hashes {
        let end = format!("\"{}", "#".repeat(hashes));
        return text[1..].find(&end).map_or(text.len(), |at| 1 + at + end.len());
    }
    let mut at = 1;
    while at < text.len() && text.as_bytes()[at] != b'"' {
        at += if text.as_bytes()[at] == b'\\' { 2 } else { 1 };
    }
    text.len().min(at + 1)
}

/// It is 0 for a lifetime.
fn character_length(text: &str) -> usize {
    let mut characters = text.char_indices().skip(1);
    let end = match characters.next() {
        Some((_, '\\')) => characters.skip(1).find(|&(_, it)| it == '\''),
        _ => characters.next().filter(|&(_, it)| it == '\''),
    };
    end.map_or(0, |(at, _)| at + 1)
}

/// It is 0 for a division.
fn comment_length(text: &str) -> usize {
    if text.starts_with("//") {
        return text.find('\n').unwrap_or(text.len());
    }
    let (mut at, mut depth) = (0, 0);
    while at < text.len() {
        match &text.as_bytes()[at..] {
            [b'/', b'*', ..] => (at, depth) = (at + 2, depth + 1),
            _ if depth == 0 => break,
            [b'*', b'/', ..] if depth == 1 => return at + 2,
            [b'*', b'/', ..] => (at, depth) = (at + 2, depth - 1),
            _ => at += 1,
        }
    }
    at
}
