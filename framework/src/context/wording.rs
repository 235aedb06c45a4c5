//! Other words for messages, another severity, or none at all.
//!
//! A message is known by its English text with holes, as in gettext: ``cannot find `{name}` {_}``.
//! So nothing that reports needs to know of this, and a specification that changes nothing links
//! none of it. The changes are made when the messages are read, so it does not matter whether a
//! message or the call that changes it comes first.

use std::borrow::Cow;
use std::cell::RefCell;
use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::Context;
use crate::{Diagnostic, Severity, Span, Spanned};

/// After these there is no sound tree or value to go on with, so they stay errors.
const FATAL_CODES: &[&str] = &["syntax", "cycle", "panic"];

#[derive(PartialEq)]
enum Change {
    Text(Cow<'static, str>),
    Severity(Severity),
    Silence,
}

/// The changes with their patterns, by the place of the messages that they are for, if they have one.
#[derive(Default)]
struct Changes(RefCell<FxHashMap<Option<Span>, Vec<PatternAndChange>>>);

type PatternAndChange = (&'static str, Change);

/// The messages that match a pattern. [`Context::message`] gives it.
#[must_use = "it changes nothing until a method says how"]
pub struct Wording<'cx, 't> {
    cx: &'cx Context<'t>,
    pattern: &'static str,
    place: Option<Span>,
}

impl<'t> Context<'t> {
    /// The headlines, captions, labels, notes and helps that read like `pattern`, to change them.
    ///
    /// In the pattern, `{word}` stands for any text, and `{{` and `}}` for braces.
    pub fn message(&self, pattern: &'static str) -> Wording<'_, 't> {
        Wording { cx: self, pattern, place: None }
    }
}

impl Wording<'_, '_> {
    /// Only in the messages that point at exactly this place. These changes go before the others.
    pub fn at(self, place: impl Spanned) -> Self {
        Wording { place: Some(place.span()), ..self }
    }

    /// Says `text` instead, in which the holes of the pattern stand for what they matched.
    pub fn reword(self, text: impl Into<Cow<'static, str>>) {
        self.add(Change::Text(text.into()));
    }

    /// Drops the message if this is its headline, and else just this part of it.
    pub fn turn_off(self) {
        self.add(Change::Silence);
    }

    /// Makes the message with this headline an error.
    pub fn as_error(self) {
        self.add(Change::Severity(Severity::Error));
    }

    /// Makes the message with this headline a warning.
    pub fn as_warning(self) {
        self.add(Change::Severity(Severity::Warning));
    }

    fn add(self, change: Change) {
        self.cx.rewording.set(Some(reworded));
        let changes = self.cx.state::<Changes>();
        let mut changes = changes.0.borrow_mut();
        let (known, change) = (changes.entry(self.place).or_default(), (self.pattern, change));
        // A role may ask for the same at each of its nodes.
        if !known.contains(&change) {
            known.push(change);
        }
    }
}

/// `diagnostic` as the specification wants it, unless that has turned it off.
fn reworded(cx: &Context<'_>, mut diagnostic: Diagnostic) -> Option<Diagnostic> {
    let all = cx.state::<Changes>();
    let all = all.0.borrow();
    let mut changes = Vec::new();
    for place in [Some(diagnostic.span), None] {
        let known = changes.len();
        changes.extend(all.get(&place).into_iter().flatten());
        // The pattern that says most goes first, whatever the order of evaluation was.
        changes[known..].sort_by_key(|(pattern, _)| (Reverse(literal_length(pattern)), *pattern));
    }
    let reword = |text: &str| {
        let changed = changes.iter().find_map(|(pattern, change)| match change {
            Change::Text(new) => Some(Some(filled(new, &matches(pattern, text)?))),
            Change::Silence => matches(pattern, text).map(|_| None),
            Change::Severity(_) => None,
        });
        changed.unwrap_or_else(|| Some(text.to_owned()))
    };
    let severity = changes.iter().find_map(|(pattern, change)| match change {
        Change::Severity(severity) => matches(pattern, &diagnostic.message).map(|_| *severity),
        _ => None,
    });
    if diagnostic.code.is_some_and(|code| FATAL_CODES.contains(&code)) {
        diagnostic.message = reword(&diagnostic.message).unwrap_or(diagnostic.message);
    } else {
        diagnostic.severity = severity.unwrap_or(diagnostic.severity);
        diagnostic.message = reword(&diagnostic.message)?;
    }
    diagnostic.caption = diagnostic.caption.and_then(|caption| reword(&caption));
    diagnostic.help = diagnostic.help.and_then(|help| reword(&help));
    diagnostic.notes = diagnostic.notes.iter().filter_map(|note| reword(note)).collect();
    diagnostic
        .labels
        .retain_mut(|label| reword(&label.message).map(|it| label.message = it).is_some());
    Some(diagnostic)
}

/// The text before the first hole of `template`, and each hole's name with the text after it.
fn split(template: &str) -> (String, Vec<(&str, String)>) {
    let (mut start, mut holes) = (String::new(), Vec::<(&str, String)>::new());
    let mut rest = template;
    while let Some(next) = rest.chars().next() {
        let hole = rest.strip_prefix('{').and_then(|inner| inner.split_once('}'));
        let is_name = |name: &str| name.chars().all(|c| c.is_alphanumeric() || c == '_');
        if let Some((name, after)) = hole.filter(|(name, _)| is_name(name)) {
            holes.push((name, String::new()));
            rest = after;
            continue;
        }
        holes.last_mut().map_or(&mut start, |hole| &mut hole.1).push(next);
        let is_doubled = rest.starts_with("{{") || rest.starts_with("}}");
        rest = &rest[next.len_utf8() + usize::from(is_doubled)..];
    }
    (start, holes)
}

fn literal_length(pattern: &str) -> usize {
    let (start, holes) = split(pattern);
    start.len() + holes.iter().map(|(_, after)| after.len()).sum::<usize>()
}

/// What each hole stands for, if `text` reads like `pattern`. An earlier hole takes as little as it can.
fn matches<'a>(pattern: &'a str, text: &'a str) -> Option<Vec<(&'a str, &'a str)>> {
    let (start, holes) = split(pattern);
    let mut rest = text.strip_prefix(&start)?;
    let mut found = Vec::new();
    for (index, (name, after)) in holes.iter().enumerate() {
        let value;
        (value, rest) = if index + 1 == holes.len() {
            (rest.strip_suffix(after)?, "")
        } else {
            rest.split_once(after)?
        };
        found.push((*name, value));
    }
    rest.is_empty().then_some(found)
}

/// `template` with its holes filled. One that the pattern lacks stays, so that the slip shows.
fn filled(template: &str, values: &[(&str, &str)]) -> String {
    let (mut text, holes) = split(template);
    for (name, after) in holes {
        match values.iter().find(|value| value.0 == name) {
            Some((_, value)) => text.push_str(value),
            None => text.extend(["{", name, "}"]),
        }
        text.push_str(&after);
    }
    text
}
