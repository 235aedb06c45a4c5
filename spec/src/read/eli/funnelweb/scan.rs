//! Cuts a FunnelWeb file and its includes into text and special sequences.

use pleach_framework::{Diagnostic, Span};

use crate::model::Name;
use crate::read::Reader;

/// How deep includes may nest, and how many there may be.
const MAX_DEPTH: usize = 10;
const MAX_INCLUDES: usize = 1000;

/// The letters that follow the special character in a sequence that the parser gets.
const MARKS: &str = "\"$(),/123456789<>ABCDEMNOZ{}";

/// A part of a FunnelWeb file.
pub(super) enum Token {
    Text(String),
    /// A special sequence, by its second character in upper case.
    Mark(char),
}

/// What a file and its includes hold.
#[derive(Default)]
pub(super) struct Scanned {
    pub(super) tokens: Vec<(Token, Span)>,
    /// The files themselves.
    pub(super) files: Vec<Span>,
}

/// Scans the loaded `file`.
pub(super) fn scan(reader: &mut Reader, file: Span) -> Scanned {
    let mut scanned = Scanned::default();
    scanned.add_file(reader, file, 0);
    scanned
}

impl Scanned {
    fn add_file(&mut self, reader: &mut Reader, file: Span, depth: usize) {
        self.files.push(file);
        let text = reader.sources.text(file).to_owned();
        let span =
            |from: usize, to: usize| Span::new(file.start + from as u32, file.start + to as u32);
        let (mut special, mut at) = ('@', 0);
        while at < text.len() {
            let plain = text[at..].find(special).unwrap_or(text.len() - at);
            if plain > 0 {
                self.tokens
                    .push((Token::Text(text[at..at + plain].to_owned()), span(at, at + plain)));
                at += plain;
                continue;
            }
            let is_line_start = at == 0 || text[..at].ends_with(['\n', '\r']);
            let (sequence, length) = sequence(&text[at + 1..], special, is_line_start);
            let place = span(at, at + 1 + length);
            at += 1 + length;
            match sequence {
                Sequence::Nothing => {}
                Sequence::Mark(mark) => self.tokens.push((Token::Mark(mark), place)),
                Sequence::Character(it) => self.tokens.push((Token::Text(it.into()), place)),
                Sequence::QuickName(name) => {
                    let tokens = [Token::Mark('<'), Token::Text(name.into()), Token::Mark('>')];
                    self.tokens.extend(tokens.map(|token| (token, place)));
                }
                Sequence::Special(new) => special = new,
                Sequence::Include(name) => {
                    let place = Span::new(place.start, place.start + 3 + name.len() as u32);
                    self.include(reader, &Name::new(name.trim(), place), depth);
                }
                Sequence::Fault(message) => {
                    reader.diagnostics.push(Diagnostic::error(place, message).code("syntax"));
                }
            }
        }
    }

    fn include(&mut self, reader: &mut Reader, name: &Name, depth: usize) {
        if depth == MAX_DEPTH || self.files.len() > MAX_INCLUDES {
            let limits = format!("{MAX_DEPTH} levels deep, and be {MAX_INCLUDES} in all");
            let message = format!("includes may nest {limits}");
            return reader.diagnostics.push(Diagnostic::error(name.span, message));
        }
        if let Some((file, _)) = reader.locate(name) {
            self.add_file(reader, file, depth + 1);
            if !reader.sources.text(file).ends_with(['\n', '\r']) {
                self.tokens.push((Token::Text("\n".to_owned()), Span::at(file.end)));
            }
        }
    }
}

/// What a special sequence stands for.
enum Sequence<'a> {
    /// A comment, a suppressed line end, or what concerns only typesetting and layout.
    Nothing,
    Mark(char),
    Character(char),
    QuickName(char),
    /// A new special character.
    Special(char),
    Include(&'a str),
    Fault(String),
}

/// The sequence whose special character stands before `rest`, and how much of `rest` it takes.
fn sequence(rest: &str, special: char, is_line_start: bool) -> (Sequence<'_>, usize) {
    let mut characters = rest.chars();
    let (first, second) = (characters.next(), characters.next().filter(char::is_ascii_graphic));
    let Some(first) = first.filter(char::is_ascii_graphic) else {
        return (unknown(&special.to_string(), special), 0);
    };
    let fault = |problem: &str| Sequence::Fault(format!("`{special}{first}` {problem}"));
    match (first.to_ascii_uppercase(), second) {
        ('@', _) => (Sequence::Character(special), 1),
        ('+', _) => (Sequence::Character('\n'), 1),
        ('!', _) => (Sequence::Nothing, line(rest).1),
        ('-', _) if line(rest).0 == "-" => (Sequence::Nothing, line(rest).1),
        ('-', _) => (fault("must be the last on its line"), 1),
        ('=', Some(new)) => (Sequence::Special(new), 2),
        ('#', Some(name)) => (Sequence::QuickName(name), 2),
        ('=' | '#', None) => (fault("needs a printable character after it"), 1),
        ('^', _) => match character_code(&rest[1..]) {
            Some((character, length)) => (Sequence::Character(character), 1 + length),
            None => (fault("needs a base and a code after it, such as `D(009)`"), 1),
        },
        ('I' | 'P' | 'T', _) if !is_line_start || !rest[1..].starts_with(' ') => {
            (fault("must start its line, and have a blank after it"), 1)
        }
        ('I', _) => (Sequence::Include(&line(rest).0[2..]), line(rest).1),
        ('P' | 'T', _) => (Sequence::Nothing, line(rest).1),
        (mark, _) if MARKS.contains(mark) => (Sequence::Mark(mark), 1),
        _ => (unknown(&format!("{special}{first}"), special), 1),
    }
}

fn unknown(sequence: &str, special: char) -> Sequence<'static> {
    let advice = format!("the character itself is written `{special}@`");
    Sequence::Fault(format!("`{sequence}` is no sequence of FunnelWeb; {advice}"))
}

/// The first line of `text`, and its length with its line end.
fn line(text: &str) -> (&str, usize) {
    let end = text.find(['\n', '\r']).unwrap_or(text.len());
    let line_end = if text[end..].starts_with("\r\n") { 2 } else { 1 };
    (&text[..end], (end + line_end).min(text.len()))
}

/// The character that `text` starts with the code of, as in `D(009)`, and the length of that code.
fn character_code(text: &str) -> Option<(char, usize)> {
    let (radix, digits) = match text.chars().next()?.to_ascii_uppercase() {
        'B' => (2, 8),
        'O' | 'Q' => (8, 3),
        'D' => (10, 3),
        'H' | 'X' => (16, 2),
        _ => return None,
    };
    let code = text.get(1..digits + 3)?.strip_prefix('(')?.strip_suffix(')')?;
    Some((char::from(u8::from_str_radix(code, radix).ok()?), digits + 3))
}
