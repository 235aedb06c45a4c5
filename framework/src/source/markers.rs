//! Line markers, by which a preprocessor says where the lines of its output came from.
//!
//! After `# 12 "file.h"`, the next line counts as line 12 of `file.h`. A marker without a file
//! stays in the one before. They are looked for when the first message is shown.

use std::sync::OnceLock;

use super::Source;

/// The markers of one text.
#[derive(Clone, Debug)]
pub(super) struct Markers {
    /// What a marker starts with.
    prefixes: Vec<String>,
    /// In the order of the text.
    found: OnceLock<Vec<Marker>>,
}

#[derive(Clone, Debug)]
struct Marker {
    /// The line of the text after it.
    own_line: u32,
    /// What that line counts as.
    line: u32,
    /// The place among all markers of the last one that names a file.
    file_from: Option<usize>,
    file: String,
}

impl Source {
    /// Makes messages follow the lines that start with one of `prefixes` and a number.
    #[doc(hidden)]
    pub fn follow_line_markers(&self, prefixes: &[impl AsRef<str>]) {
        let prefixes = || prefixes.iter().map(|prefix| prefix.as_ref().to_owned()).collect();
        self.markers.get_or_init(|| Markers { prefixes: prefixes(), found: OnceLock::new() });
    }

    /// The file, the line and the column that messages show for `offset`.
    ///
    /// They are [`name`](Self::name) and [`line_column`](Self::line_column), unless the language has
    /// line markers and one stands before it.
    pub fn origin(&self, offset: u32) -> (&str, u32, u32) {
        let (line, column) = self.line_column(offset);
        let earlier = self.markers_before(line);
        let Some(marker) = earlier.last() else { return (self.name(), line, column) };
        let file = marker.file_from.map_or(self.name(), |place| &earlier[place].file);
        (file, marker.line.saturating_add(line - marker.own_line), column)
    }

    /// Whether no marker stands between the two offsets, so that one excerpt can number their lines.
    pub(crate) fn has_one_origin(&self, first: usize, second: usize) -> bool {
        let count = |offset: usize| self.markers_before(self.line_column(offset as u32).0).len();
        self.markers.get().is_none() || count(first) == count(second)
    }

    fn markers_before(&self, line: u32) -> &[Marker] {
        let Some(markers) = self.markers.get() else { return &[] };
        let all = markers.found.get_or_init(|| find(self.text(), &markers.prefixes));
        &all[..all.partition_point(|marker| marker.own_line <= line)]
    }
}

fn find(text: &str, prefixes: &[String]) -> Vec<Marker> {
    let mut markers: Vec<Marker> = Vec::new();
    for (text, own_line) in text.split('\n').zip(2..) {
        let mut rests = prefixes.iter().filter_map(|prefix| text.strip_prefix(prefix.as_str()));
        let Some((line, file)) = rests.find_map(number_and_file) else { continue };
        let file_from = match file {
            Some(_) => Some(markers.len()),
            None => markers.last().and_then(|last| last.file_from),
        };
        markers.push(Marker { own_line, line, file_from, file: file.unwrap_or_default() });
    }
    markers
}

/// What `12 "file.h" 3` says. Anything after the file is passed over.
fn number_and_file(text: &str) -> Option<(u32, Option<String>)> {
    let text = text.trim_start_matches([' ', '\t']);
    let rest = text.trim_start_matches(|it: char| it.is_ascii_digit());
    let digits = Some(&text[..text.len() - rest.len()]).filter(|digits| !digits.is_empty())?;
    Some((digits.parse().unwrap_or(u32::MAX), rest.trim_start().strip_prefix('"').map(unescape)))
}

/// The text up to the closing quote. As in C, a backslash guards a character or starts an octal byte.
fn unescape(quoted: &str) -> String {
    let (mut bytes, mut rest) = (Vec::new(), quoted.as_bytes());
    loop {
        let byte;
        (byte, rest) = match rest {
            [] | [b'"', ..] => return String::from_utf8_lossy(&bytes).into_owned(),
            [b'\\', a @ b'0'..=b'3', b @ b'0'..=b'7', c @ b'0'..=b'7', rest @ ..] => {
                ((a - b'0') * 64 + (b - b'0') * 8 + (c - b'0'), rest)
            }
            [b'\\', byte, rest @ ..] | [byte, rest @ ..] => (*byte, rest),
        };
        bytes.push(byte);
    }
}
