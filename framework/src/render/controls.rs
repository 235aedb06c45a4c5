//! Keeps characters that would steer a terminal out of what is shown on one.

use std::borrow::Cow;

/// Whether a terminal would act on `character`, or reorder the text around it, rather than show it.
fn is_steering(character: char) -> bool {
    let reorders = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    reorders || (character.is_control() && character != '\n' && character != '\t')
}

/// Whether a message that quoted `character` would not show it. The joiners are left out, as words
/// of several scripts need them.
pub(super) fn is_unseen(character: char) -> bool {
    let has_no_width = matches!(
        character,
        '\u{ad}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}'..='\u{2064}' | '\u{feff}'
    );
    has_no_width || is_steering(character)
}

/// `text` with an escape such as `\u{1b}` for each character that would steer a terminal.
#[doc(hidden)]
pub fn escape_controls(text: &str) -> Cow<'_, str> {
    if !text.contains(is_steering) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if is_steering(character) {
            shown.extend(character.escape_debug());
        } else {
            shown.push(character);
        }
    }
    Cow::Owned(shown)
}

/// Whether `character` steers a terminal although the drawing library leaves it in an excerpt.
fn is_c1_control(character: char) -> bool {
    matches!(character, '\u{80}'..='\u{9f}')
}

/// An excerpt as it is drawn: with U+FFFD, which also fills one column, for each C1 control.
pub(super) fn drawable(excerpt: &str) -> String {
    excerpt.replace(is_c1_control, "\u{fffd}")
}

/// The length in bytes of [`drawable`]'s result. The replacement has one more than the control.
pub(super) fn drawable_length(excerpt: &str) -> usize {
    excerpt.len() + excerpt.matches(is_c1_control).count()
}
