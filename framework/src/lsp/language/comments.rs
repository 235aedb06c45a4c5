//! Comments, found as the text that the scanner skips. So no specification need declare them.

use crate::Span;

/// How block comments are commonly written. An empty line inside one does not end it.
const BRACKETS: &[(&str, &str)] = &[
    ("/*", "*/"),
    ("(*", "*)"),
    ("{-", "-}"),
    ("#|", "|#"),
    ("#=", "=#"),
    ("<!--", "-->"),
    ("--[[", "]]"),
    ("{", "}"),
];

/// The signs with which the lines of comments commonly begin.
const LEADERS: &[char] = &['/', '#', '-', ';', '%', '!', '*', '\''];

/// A block comment, or line comments with no empty line between them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Comment {
    pub span: Span,
    /// Whether a token stands before it on its line.
    pub is_trailing: bool,
}

/// The comments of `text`, whose tokens stand at `tokens`.
pub(super) fn between(text: &str, tokens: impl Iterator<Item = Span>) -> Vec<Comment> {
    let mut comments = Vec::new();
    let mut gap_start = 0;
    for token in tokens.chain([Span::at(text.len() as u32)]) {
        if gap_start < token.start {
            split_gap(text, Span::new(gap_start, token.start), &mut comments);
        }
        gap_start = token.end;
    }
    comments
}

fn split_gap(text: &str, gap: Span, comments: &mut Vec<Comment>) {
    let (mut line_start, mut continues) = (gap.start, false);
    // What the last comment still waits for.
    let mut closer: Option<&str> = None;
    for line in text[gap.range()].split('\n') {
        let (content, is_trailing) = (line.trim(), line_start == gap.start && gap.start > 0);
        let start = line_start + (line.len() - line.trim_start().len()) as u32;
        let span = Span::new(start, start + content.len() as u32);
        line_start += line.len() as u32 + 1;
        // A backslash continues a line.
        if content.is_empty() || content == "\\" {
            continues = closer.is_some();
            continue;
        }
        match comments.last_mut().filter(|_| continues) {
            Some(last) => last.span.end = span.end,
            None => comments.push(Comment { span, is_trailing }),
        }
        let opened = BRACKETS.iter().find(|(opener, _)| content.starts_with(opener));
        closer = closer.or(opened.map(|pair| pair.1)).filter(|closer| !content.contains(closer));
        continues = closer.is_some() || !is_trailing;
    }
}

/// What `comment` says, without the signs that make it a comment.
pub(super) fn prose(comment: &str) -> String {
    let bracketed = BRACKETS.iter().find(|(opener, _)| comment.starts_with(opener));
    let lines = comment.lines().map(|line| {
        let mut line = line.trim();
        if let Some((opener, closer)) = bracketed {
            line = line.strip_suffix(closer).unwrap_or(line).trim_end_matches('*');
            line = line.strip_prefix(opener).unwrap_or(line).trim_start_matches('*');
        } else {
            line = line.trim_start_matches(LEADERS);
        }
        line.strip_prefix(' ').unwrap_or(line).trim_end()
    });
    Vec::from_iter(lines).join("\n").trim().to_owned()
}
