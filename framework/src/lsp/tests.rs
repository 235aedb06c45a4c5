//! Positions against plain counting, and URIs there and back.

use std::path::Path;

use serde_json::json;

use super::{Encoding, Lines, Position, editor, path_to_uri, uri_to_path};
use crate::Source;

fn random_text(random: &mut fastrand::Rng) -> String {
    const PIECES: &[&str] = &["a", "bc", " ", "\t", "é", "€", "😀", "\n", "\r\n", "\r", "\u{2028}"];
    let mark = if random.bool() { "\u{feff}" } else { "" };
    let pieces = (0..random.usize(..20)).map(|_| PIECES[random.usize(..PIECES.len())]);
    [mark].into_iter().chain(pieces).collect()
}

/// The position at the end of `before`.
fn count(before: &str, encoding: Encoding) -> Position {
    let before = before.replace("\r\n", "\n").replace('\r', "\n");
    let last = before.rsplit('\n').next().unwrap_or_default();
    let character = match encoding {
        Encoding::Utf8 => last.len(),
        Encoding::Utf16 => last.encode_utf16().count(),
        Encoding::Utf32 => last.chars().count(),
    };
    Position { line: before.matches('\n').count() as u32, character: character as u32 }
}

#[test]
fn positions_in_a_cleaned_text_are_those_of_the_original() {
    let mut random = fastrand::Rng::with_seed(crate::seeds::one(9));
    for _ in 0..300 {
        let (text, encoding) = (random_text(&mut random), Encoding::ALL[random.usize(..3)]);
        let source = Source::new("", &text);
        let (raw, clean) =
            (Lines::new(&text, encoding), Lines::of_cleaned(source.text(), &text, encoding));
        for (offset, c) in text.char_indices().chain([(text.len(), ' ')]) {
            let before = &text[..offset];
            if c == '\u{feff}' || c == '\n' && before.ends_with('\r') {
                continue;
            }
            let expected = count(before, encoding);
            for (lines, offset) in [(&raw, offset), (&clean, Source::new("", before).text().len())]
            {
                assert_eq!(lines.position(offset as u32), expected, "{text:?} {encoding:?}");
                assert_eq!(lines.offset(expected), offset as u32, "{text:?} {encoding:?}");
            }
        }
    }
}

#[test]
fn a_position_that_is_no_place_falls_back() {
    let lines = Lines::new("a😀b\r\né", Encoding::Utf16);
    let offset = |line, character| lines.offset(Position { line, character });
    assert_eq!([offset(0, 2), offset(0, 9), offset(1, u32::MAX), offset(7, 0)], [1, 6, 10, 10]);
}

#[test]
fn a_change_replaces_its_range() {
    let mut text = "😀 one\r\ntwo".to_owned();
    let range = json!({
        "start": { "line": 0, "character": 3 },
        "end": { "line": 1, "character": 1 },
    });
    editor::apply(&json!({ "range": range, "text": "é" }), &mut text, Encoding::Utf16);
    assert_eq!(text, "😀 éwo");
}

#[test]
#[cfg(unix)]
fn uris_are_percent_encoded() {
    let path = Path::new("/a b/é#1%.pleach");
    assert_eq!(path_to_uri(path), "file:///a%20b/%C3%A9%231%25.pleach");
    for start in ["file://", "file://localhost", "file:", "FILE://"] {
        let uri = format!("{start}/a%20b/%c3%A9%231%25.pleach");
        assert_eq!(uri_to_path(&uri).as_deref(), Some(path), "{uri}");
    }
    assert_eq!(uri_to_path("untitled:Untitled-1"), None);
    assert_eq!(uri_to_path("file://elsewhere/a"), None);
}
