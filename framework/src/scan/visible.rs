//! Shows a user's text in a message so that each of its characters can be seen.

/// Letters and a sign that count as printable, although they are drawn as nothing.
const DRAWN_BLANK: [char; 5] = ['\u{115f}', '\u{1160}', '\u{2800}', '\u{3164}', '\u{ffa0}'];

/// `text` with an escape, such as `\u{200b}`, for each character that leaves no trace of its own.
pub(crate) fn visible(text: &str) -> String {
    let mut shown = String::new();
    let mut follows_letter = false;
    for character in text.chars() {
        // An accent is escaped only at the start of a string, where it has nothing to stand on.
        let is_accent = || format!("a{character}").escape_debug().count() == 2;
        if character == ' ' || character.is_ascii_graphic() || follows_letter && is_accent() {
            shown.push(character);
        } else {
            shown.extend(character.escape_debug());
        }
        if DRAWN_BLANK.contains(&character) {
            shown.pop();
            shown.extend(character.escape_unicode());
        }
        follows_letter = character.is_alphabetic() || follows_letter && !character.is_ascii();
    }
    shown
}
