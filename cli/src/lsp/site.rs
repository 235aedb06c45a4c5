//! What stands at the cursor and before it, found from the text alone.
//!
//! The declaration being typed is seldom whole, so the model cannot be asked.

use std::ops::Range;

use pleach_spec::read::DECLARATIONS;

/// A place in a file.
pub(super) struct Site<'a> {
    /// The word that the cursor touches; it may be empty.
    pub(super) word: &'a str,
    pub(super) range: Range<usize>,
    /// The tokens of its declaration before the word.
    pub(super) before: Vec<&'a str>,
    /// How many braces are open.
    pub(super) depth: usize,
    pub(super) medium: Medium<'a>,
    /// The text after the word.
    pub(super) after: &'a str,
}

/// What kind of text a place lies in. The holes of a format string are code.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Medium<'a> {
    Code,
    /// A literal or a string, with the text between its quotes.
    Quoted(&'a str),
    /// A comment or a regular expression.
    Prose,
}

pub(super) fn is_word_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

pub(super) fn is_word(token: &str) -> bool {
    token.chars().all(is_word_part)
}

impl<'a> Site<'a> {
    /// The place `offset` in `text`, which is scanned from `from` on.
    pub(super) fn new(text: &'a str, from: usize, offset: usize) -> Self {
        // A module's `$` belongs to the word, but not to its name.
        let offset = offset + usize::from(text[offset..].starts_with('$'));
        let start = text[..offset].trim_end_matches(is_word_part).len();
        let after = text[offset..].trim_start_matches(is_word_part);
        let range = start..text.len() - after.len();
        let (word, before, medium) = (&text[range.clone()], Vec::new(), Medium::Code);
        let mut site = Site { word, range, before, depth: 0, medium, after };
        let mut at = from;
        while at < start && site.medium == Medium::Code {
            at += site.take(&text[at..], start - at, text[..at].ends_with('\n'));
        }
        site
    }

    /// The word that starts the declaration; none for a grammar rule.
    pub(super) fn keyword(&self) -> Option<&'a str> {
        let first = self.before.first().filter(|first| DECLARATIONS.contains(first));
        first.copied().filter(|_| self.before.get(1) != Some(&":"))
    }

    /// Whether the text here is Rust, with the notation's additions.
    pub(super) fn is_rust(&self) -> bool {
        match self.keyword() {
            Some("rule" | "symbol" | "role") => self.depth > 0,
            Some("syn" | "inh" | "collect" | "pub" | "chain") => self.before.contains(&":"),
            Some("token") => self.before.contains(&"=>"),
            keyword => matches!(keyword, Some("rust" | "token_source")),
        }
    }

    /// Takes what starts `rest` and gives its length. The cursor's word is `left` bytes ahead.
    fn take(&mut self, rest: &'a str, left: usize, starts_line: bool) -> usize {
        let first = rest.chars().next().unwrap_or_default();
        let has_regexes = || matches!(self.keyword(), Some("token" | "skip" | "mode"));
        let prose = match first {
            '/' if rest.starts_with("//") => Some(line_length(rest) + 1),
            '/' if rest.starts_with("/*") => Some(comment_length(rest)),
            '/' if has_regexes() => Some(regex_length(rest)),
            _ => None,
        };
        if let Some(length) = prose {
            self.medium = if length > left { Medium::Prose } else { Medium::Code };
            return length;
        }
        if let Some((inside, length)) = self.quoted(rest) {
            if length <= left {
                self.before.push(&rest[..length]);
            } else if let Some(hole) = rest.get(inside.start..left).and_then(open_hole)
                && self.is_rust()
            {
                self.before.push("(");
                return inside.start + hole;
            } else {
                self.medium = Medium::Quoted(&rest[inside]);
            }
            return length;
        }
        let length = match ["::=", "::", "..", "=>", "@@"].iter().find(|it| rest.starts_with(*it)) {
            Some(mark) => mark.len(),
            None if is_word_part(first) => rest.find(|c| !is_word_part(c)).unwrap_or(rest.len()),
            None => first.len_utf8(),
        };
        if !first.is_whitespace() && first != '$' {
            self.push(&rest[..length], starts_line && rest[length..].starts_with(' '));
        }
        length
    }

    /// The inside and the length of the literal that starts `rest`, if one does.
    fn quoted(&self, rest: &str) -> Option<(Range<usize>, usize)> {
        if let Some(raw) = rest.strip_prefix('r')
            && raw.trim_start_matches('#').starts_with('"')
        {
            let hashes = &raw[..raw.find('"')?];
            let start = hashes.len() + 2;
            let end = rest[start..].find(&format!("\"{hashes}")).map_or(rest.len(), |n| start + n);
            return Some((start..end, end + 1 + hashes.len()));
        }
        let quote = rest.chars().next().filter(|c| matches!(c, '"' | '\''))?;
        let is_rust = self.is_rust();
        let is_char = || rest[1..].starts_with('\\') || rest.chars().nth(2) == Some('\'');
        if quote == '\'' && is_rust && !is_char() {
            return None;
        }
        let mut is_escaped = false;
        let end = rest[1..].find(|c| {
            let closes = c == quote && !is_escaped || c == '\n' && !(is_rust && quote == '"');
            is_escaped = c == '\\' && !is_escaped;
            closes
        });
        let end = end.map_or(rest.len(), |end| end + 1);
        Some((1..end, end + 1))
    }

    fn push(&mut self, token: &'a str, may_start_declaration: bool) {
        // The declaration before may lack its end.
        let starts_block = matches!(token, "rule" | "symbol" | "role");
        if may_start_declaration
            && (starts_block || self.depth == 0 && DECLARATIONS.contains(&token))
        {
            (self.before, self.depth) = (Vec::new(), 0);
        }
        match token {
            "{" => self.depth += 1,
            "}" => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        let has_block = matches!(
            self.keyword(),
            Some("rule" | "symbol" | "role" | "rust" | "mode" | "precedence")
        );
        if self.depth == 0 && (token == ";" || token == "}" && has_block) {
            self.before.clear();
        } else {
            self.before.push(token);
        }
    }
}

fn line_length(text: &str) -> usize {
    text.find('\n').unwrap_or(text.len())
}

/// The length of the nesting comment that starts `text`; beyond its end if it is never closed.
fn comment_length(text: &str) -> usize {
    let (mut at, mut depth) = (2, 1usize);
    while depth > 0 {
        (at, depth) = match text.as_bytes().get(at..at + 2) {
            Some(b"/*") => (at + 2, depth + 1),
            Some(b"*/") => (at + 2, depth - 1),
            Some(_) => (at + 1, depth),
            None => return text.len() + 1,
        };
    }
    at
}

fn regex_length(text: &str) -> usize {
    let (mut is_escaped, mut is_class) = (false, false);
    let end = text[1..].find(|c| {
        let is_plain = std::mem::take(&mut is_escaped);
        match c {
            '\n' => return true,
            _ if is_plain => {}
            '\\' => is_escaped = true,
            '[' | ']' => is_class = c == '[',
            _ => return c == '/' && !is_class,
        }
        false
    });
    end.map_or(text.len() + 1, |end| end + 2)
}

/// Where the code starts in the hole that is open at the end of a format string's `start`.
fn open_hole(start: &str) -> Option<usize> {
    let brace = start.rfind(['{', '}'])?;
    let braces = brace + 1 - start[..=brace].trim_end_matches('{').len();
    (braces % 2 == 1).then_some(brace + 1)
}

/// Whether `text` has the declaration `keyword NAME`.
pub(super) fn declares(text: &str, keyword: &str) -> bool {
    text.match_indices(keyword).any(|(at, _)| {
        let starts_line = at == 0 || text[..at].ends_with(['\n', '\u{feff}']);
        starts_line && {
            let site = Site::new(text, text.len() - text.trim_start_matches('\u{feff}').len(), at);
            let is_start = site.medium == Medium::Code && site.before.is_empty();
            is_start && site.word == keyword && !site.after.trim_start().starts_with(':')
        }
    })
}
