// The escapes in strings.

/// The bytes of a string with its quotes.
fn unescape(quoted: &str) -> Result<Vec<u8>, String> {
    /// Takes from `fewest` to `most` digits off the front of `text`.
    fn digits(text: &mut &str, radix: u32, fewest: usize, most: usize) -> Option<u32> {
        let count = text.chars().take(most).take_while(|c| c.is_digit(radix)).count();
        u32::from_str_radix(&std::mem::replace(text, &text[count..])[..count], radix).ok()
            .filter(|_| count >= fewest)
    }
    let (mut bytes, mut rest) = (Vec::new(), &quoted[1..quoted.len() - 1]);
    while let Some((plain, escape)) = rest.split_once('\\') {
        bytes.extend(plain.bytes());
        let letter = escape.chars().next().unwrap_or_default();
        let fault = || format!("the escape `\\{letter}` is unknown or incomplete");
        rest = if letter.is_digit(8) { escape } else { &escape[letter.len_utf8()..] };
        let mut code = match letter {
            '0'..='7' => digits(&mut rest, 8, 1, 3),
            'x' => digits(&mut rest, 16, 1, 2),
            'u' => digits(&mut rest, 16, 4, 4),
            'U' => digits(&mut rest, 16, 8, 8).filter(|code| *code < 0x20_0000),
            '\\' | '?' | '\'' | '"' => Some(letter as u32),
            _ => "abtnvfr".find(letter).map(|index| 7 + index as u32),
        }.ok_or_else(fault)?;
        if let (0xD800..0xDC00, Some(mut after)) = (code, rest.strip_prefix("\\u"))
            && let Some(low @ 0xDC00..0xE000) = digits(&mut after, 16, 4, 4) {
            (code, rest) = (0x1_0000 + ((code - 0xD800) << 10) + (low - 0xDC00), after);
        }
        match char::from_u32(code) {
            _ if !matches!(letter, 'u' | 'U') => bytes.push(code as u8),
            Some(character) => bytes.extend(character.to_string().bytes()),
            // protoc encodes half a surrogate pair as if it were whole, and spells out the rest.
            None if code < 0xE000 =>
                bytes.extend([0xED, 0x80 | (code >> 6 & 63) as u8, 0x80 | (code & 63) as u8]),
            None => bytes.extend(format!("\\U{code:08x}").bytes()),
        }
    }
    bytes.extend(rest.bytes());
    Ok(bytes)
}
