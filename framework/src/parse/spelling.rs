//! Spells out a repair as a change of the text.

use super::message::{Change, Wording};
use crate::scan::Terminal;
use crate::scan::extras::WITH_NO_SPACE;
use crate::{Fix, Span};

/// The text of the literal that messages call `name`, unless it had to be escaped for them.
pub(crate) fn literal_text(name: &str) -> Option<&str> {
    let name = name.split_once(WITH_NO_SPACE).map_or(name, |(plain, _)| plain);
    let text = name.strip_prefix('`')?.strip_suffix('`')?;
    (text.len() == 1 || !text.contains('\\')).then_some(text)
}

/// The fix that makes `changes`, if all that they insert is a literal or has one of `samples`.
pub(super) fn fix(wording: &Wording<'_>, samples: &[&str], changes: &[Change]) -> Option<Fix> {
    let spell = |&terminal: &Terminal| {
        literal_text(wording.names[terminal as usize]).or(samples.get(terminal as usize).copied())
    };
    let (mut titles, mut edits) = (Vec::new(), Vec::new());
    for change in changes {
        let words = change.inserted.iter().map(spell).collect::<Option<Vec<&str>>>()?;
        let place = change.deleted_span().unwrap_or(Span::at(change.after));
        let (old, new) = (super::message::quote(wording.text.get(place.range())?), words.join(" "));
        titles.push(match (place.is_empty(), words.is_empty()) {
            // A token that layout has implied has no text to remove.
            (true, true) if samples.is_empty() => return None,
            (true, _) => format!("insert `{new}`"),
            (false, true) => format!("remove {old}"),
            (false, false) => format!("replace {old} with `{new}`"),
        });
        edits.push((place, spaced(wording.text, place, &words)?));
    }
    let mut title = titles.join(" and ");
    title.get_mut(..1)?.make_ascii_uppercase();
    Some(edits.into_iter().fold(Fix::new(title), |fix, (place, text)| fix.replace(place, text)))
}

/// `words` with the blanks that they need in the place of `place`.
fn spaced(text: &str, place: Span, words: &[&str]) -> Option<String> {
    let is_word_part = |c: char| c.is_alphanumeric() || c == '_';
    let mut last = text.get(..place.start as usize)?.chars().next_back();
    let mut spelled = String::new();
    for word in words.iter().filter(|word| !word.is_empty()) {
        let is_closing = word.starts_with([';', ',', '.', ':', ')', ']']) && word.len() == 1;
        if !is_closing && last.is_some_and(|last| !last.is_whitespace() && !"([".contains(last)) {
            spelled.push(' ');
        }
        spelled += word;
        last = word.chars().next_back();
    }
    if last.is_some_and(is_word_part) && text.get(place.end as usize..)?.starts_with(is_word_part) {
        spelled.push(' ');
    }
    Some(spelled)
}
