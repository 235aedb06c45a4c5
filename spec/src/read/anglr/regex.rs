//! Translates Anglr's regular expressions, which are .NET's with `{name}` for a defined one.

use pleach_framework::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::spelling::bare;
use crate::model::{Code, Name};
use crate::suggest;

/// How long an expression may grow when its names are replaced, in bytes.
const LONGEST: usize = 1 << 20;
/// How deep names may refer to further names.
const DEEPEST: usize = 100;

/// The regular expressions that have names.
pub(super) type Definitions<'a> = FxHashMap<&'a str, &'a Name>;

type Fault = Box<Diagnostic>;

struct Translator<'a> {
    definitions: &'a Definitions<'a>,
    code: Code,
    /// The names being replaced.
    open: Vec<&'a str>,
    /// How many character classes are open.
    classes: usize,
    /// The bytes read, which bounds the work.
    work: usize,
}

/// `pattern` in the syntax of the `regex` crate.
pub(super) fn translate(
    pattern: &Name,
    definitions: &Definitions,
    ignore_case: bool,
) -> Result<Code, Fault> {
    let code = Code::new(if ignore_case { "(?i)" } else { "" }, Span::at(pattern.span.start));
    let mut translator = Translator { definitions, code, open: Vec::new(), classes: 0, work: 0 };
    translator.pattern(pattern)?;
    Ok(translator.code)
}

impl<'a> Translator<'a> {
    fn pattern(&mut self, pattern: &'a Name) -> Result<(), Fault> {
        self.work += pattern.text.len();
        let mut at = 0;
        while at < pattern.text.len() {
            let rest = &pattern.text[at..];
            let span = |length: usize| {
                Span::new(pattern.span.start + at as u32, pattern.span.start + (at + length) as u32)
            };
            if let Some(name) = reference(rest) {
                let span = span(name.len() + 2);
                // In a class, `{abc}` may just be five characters.
                if self.classes == 0 || self.definitions.contains_key(bare(name)) {
                    self.replace(name, span)?;
                    at += name.len() + 2;
                    continue;
                }
            }
            let (length, text) = self.piece(rest);
            self.code.push(text.as_deref().unwrap_or(&rest[..length]), span(length));
            at += length;
        }
        Ok(())
    }

    fn replace(&mut self, name: &'a str, span: Span) -> Result<(), Fault> {
        let Some(pattern) = self.definitions.get(bare(name)) else {
            let mut known: Vec<_> = self.definitions.keys().copied().collect();
            known.sort_unstable();
            let error = Diagnostic::error(span, format!("there is no regular expression `{name}`"));
            return Err(Box::new(error.maybe_help(suggest(name, known))));
        };
        let fault = if self.open.contains(&name) {
            Some(format!("the regular expression `{name}` contains itself"))
        } else if self.open.len() == DEEPEST {
            Some(format!("regular expressions cannot refer to each other more than {DEEPEST} deep"))
        } else {
            (self.work > LONGEST)
                .then(|| format!("a regular expression cannot grow beyond {LONGEST} bytes"))
        };
        if let Some(fault) = fault {
            return Err(Box::new(Diagnostic::error(span, fault)));
        }
        let (before, after) = if self.classes == 0 { ("(?:", ")") } else { ("", "") };
        self.open.push(name);
        self.code.push(before, Span::at(span.start));
        self.pattern(pattern)?;
        self.code.push(after, Span::at(span.end));
        self.open.pop();
        Ok(())
    }

    /// The length of the first piece of `rest`, and its translation if it needs one.
    fn piece(&mut self, rest: &str) -> (usize, Option<String>) {
        let first = rest.chars().next().unwrap_or_default();
        let escaped = |length| (length, Some(format!("\\{first}")));
        match (first, self.classes > 0) {
            // Each line is matched by itself, so it starts where the text does.
            ('^', false) => (1, Some("(?m:^)".to_owned())),
            ('\\', false) if rest.starts_with("\\A") => (2, Some("(?m:^)".to_owned())),
            ('[', false) => {
                self.classes += 1;
                let length = if rest.starts_with("[^") { 2 } else { 1 };
                (length + usize::from(rest[length..].starts_with(']')), None)
            }
            ('\\', in_class) => escape(rest, in_class),
            ('-', true) if rest.starts_with("-[") => {
                self.classes += 1;
                (2, Some("--[".to_owned()))
            }
            ('-', true) if rest.starts_with("--") => (2, Some("-\\-".to_owned())),
            (']', true) => {
                self.classes -= 1;
                (1, None)
            }
            ('[' | '&' | '~', true) | (']' | '}', false) => escaped(1),
            ('{', false) => quantifier(rest).map_or(escaped(1), |length| (length, None)),
            // Names of groups would clash when an expression is used twice.
            ('(', false) if rest.starts_with("(?<") && !rest[3..].starts_with(['=', '!']) => {
                rest.find('>').map_or((1, None), |end| (end + 1, Some("(?:".to_owned())))
            }
            _ => (first.len_utf8(), None),
        }
    }
}

/// The name in a `{name}` at the start of `rest`.
fn reference(rest: &str) -> Option<&str> {
    let inner = rest.strip_prefix('{')?;
    let is_bracketed = inner.starts_with('<');
    let is_part =
        |c: char| c.is_alphanumeric() || "_-.".contains(c) || is_bracketed && "<> ".contains(c);
    let name = &inner[..inner.find(|c| !is_part(c))?];
    let starts_well = is_bracketed || name.starts_with(|c: char| c.is_alphabetic() || c == '_');
    (starts_well && inner[name.len()..].starts_with('}')).then_some(name)
}

/// The length of a `{2}`, `{2,}` or `{2,5}` at the start of `rest`.
fn quantifier(rest: &str) -> Option<usize> {
    let length = rest[1..].find(|c: char| !c.is_ascii_digit() && c != ',')?;
    let is_count = rest[1..].starts_with(|c: char| c.is_ascii_digit());
    (is_count && rest[1 + length..].starts_with('}')).then_some(length + 2)
}

fn escape(rest: &str, in_class: bool) -> (usize, Option<String>) {
    let Some(second) = rest[1..].chars().next() else { return (1, None) };
    let code = |length, value: u32| (length, Some(format!("\\x{{{value:x}}}")));
    match second {
        'b' if in_class => code(2, 8),
        'e' => code(2, 0x1b),
        '0' => {
            let digits = rest[1..].chars().take(3).map_while(|digit| digit.to_digit(8));
            let (length, value) =
                digits.fold((1, 0), |(n, value), digit| (n + 1, value * 8 + digit));
            code(length, value)
        }
        'c' if rest[2..].starts_with(|c: char| c.is_ascii_alphabetic()) => {
            code(3, u32::from(rest.as_bytes()[2] % 32))
        }
        'p' | 'P' => (rest.find('}').map_or(2, |end| end + 1), None),
        _ if second.is_ascii_alphanumeric() => (2, None),
        // `\<` and `\>` would be word boundaries.
        '<' | '>' => (2, Some(second.to_string())),
        _ if second.is_ascii() => (2, None),
        _ => (1 + second.len_utf8(), Some(second.to_string())),
    }
}
