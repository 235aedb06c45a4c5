//! What numbers, characters and strings in the text stand for.

fn read_number<'t>(text: &str) -> Result<Value<'t>, String> {
    let invalid = || format!("`{text}` is not a number");
    let (radix, digits) = match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &text[2..]),
        [b'0', b'b' | b'B', ..] => (2, &text[2..]),
        [first, ..] => (if *first == b'0' { 8 } else { 10 }, text),
        [] => (10, "0"),
    };
    let has_exponent = text.contains(if radix == 16 { ['p', 'P'] } else { ['e', 'E'] });
    if has_exponent || text.contains('.') && radix != 16 {
        let suffixed = |letters, ty| Some((text.strip_suffix(letters)?, ty));
        let (digits, ty) =
            suffixed(['f', 'F'], FLOAT).or(suffixed(['l', 'L'], LDOUBLE)).unwrap_or((text, DOUBLE));
        let real = format_of(ty).and_then(|format| Real::parse(digits, format));
        return Ok(Value::new(ty, Doc::EMPTY, Form::Real(real.ok_or_else(invalid)?)));
    }
    let (digits, suffix) = digits.split_at(digits.trim_end_matches(['u', 'U', 'l', 'L']).len());
    let length = suffix.strip_prefix(['u', 'U']).or(suffix.strip_suffix(['u', 'U']));
    let (is_unsigned, length) = (length.is_some(), length.unwrap_or(suffix));
    if !matches!(length, "" | "l" | "L" | "ll" | "LL") {
        return Err(invalid());
    }
    let number = u64::from_str_radix(digits, radix).map_err(|error| match error.kind() {
        std::num::IntErrorKind::PosOverflow => format!("`{text}` is too large for any type"),
        _ => invalid(),
    })?;
    let holds_it = |ty: &Type| match is_signed(*ty) {
        true => !is_unsigned && number >> (8 * size_of(*ty) - 1) == 0,
        false => (is_unsigned || radix != 10) && u128::from(number) >> (8 * size_of(*ty)) == 0,
    };
    let ty = RANKS[2 * length.len()..6].iter().copied().find(holds_it).unwrap_or(ULLONG);
    Ok(Value::integer(ty, number as i64))
}

/// The type of the units of adjacent string literals or of a character constant, and their bytes.
fn read_quoted(pieces: &[&str]) -> Result<(Type<'static>, Vec<u8>), String> {
    let unit = pieces.iter().find_map(|piece| match piece.as_bytes() {
        [b'L', ..] => Some(INT),
        [b'U', ..] => Some(UINT),
        [b'u', b'"' | b'\'', ..] => Some(USHORT),
        _ => None,
    });
    let (unit, mut bytes) = (unit.unwrap_or(CHAR), Vec::new());
    let size = size_of(unit) as usize;
    for piece in pieces {
        let quoted = piece.trim_start_matches(['L', 'u', 'U', '8']);
        let mut rest = quoted.get(1..quoted.len().saturating_sub(1)).unwrap_or_default();
        while let Some(first) = rest.chars().next() {
            let plain = (Ok(first), first.len_utf8());
            let (next, length) = if first == '\\' { read_escape(rest)? } else { plain };
            match (next, size) {
                (Ok(character), 1) => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
                (Ok(character), 2) => bytes.extend(
                    character.encode_utf16(&mut [0; 2]).iter().flat_map(|it| it.to_le_bytes()),
                ),
                (Ok(character), _) => bytes.extend(u32::from(character).to_le_bytes()),
                (Err(it), _) if it >> (8 * size) == 0 => bytes.extend(&it.to_le_bytes()[..size]),
                _ => return Err(format!("`{}` is too large for `{unit}`", &rest[..length])),
            }
            rest = &rest[length..];
        }
    }
    Ok((unit, bytes))
}

/// The character, or else the code unit, of the escape that `text` starts with, and its length.
fn read_escape(text: &str) -> Result<(Result<char, u64>, usize), String> {
    let digits = |from: usize, radix, most| {
        let count = text[from..].chars().take(most).take_while(|it| it.is_digit(radix)).count();
        Some((u64::from_str_radix(&text[from..from + count], radix).ok()?, from + count))
    };
    let letter = text[1..].chars().next().unwrap_or(' ');
    let escape = match letter {
        '0'..='7' => digits(1, 8, 3).map(|(code, length)| (Err(code), length)),
        'x' => digits(2, 16, usize::MAX).map(|(code, length)| (Err(code), length)),
        'u' | 'U' => {
            let count = if letter == 'u' { 4 } else { 8 };
            let code = digits(2, 16, count).filter(|found| found.1 == count + 2);
            code.and_then(|(code, length)| Some((Ok(char::from_u32(code as u32)?), length)))
        }
        _ => "abefnrtv'\"?\\".find(letter).map(|index| {
            (Ok(char::from(b"\x07\x08\x1b\x0c\n\r\t\x0b'\"?\\"[index])), 2)
        }),
    };
    escape.ok_or_else(|| format!("`\\{letter}` starts no valid escape"))
}

fn read_character<'t>(text: &str) -> Result<Value<'t>, String> {
    let (unit, bytes) = read_quoted(&[text])?;
    let append = |number: i64, &byte: &u8| number << 8 | i64::from(byte);
    Ok(match bytes[..] {
        [byte] => Value::int(byte.cast_signed().into()),
        _ if unit == CHAR => Value::int(bytes.iter().fold(0, append)),
        _ => Value::integer(unit, bytes.iter().rev().fold(0, append)),
    })
}

fn fresh_label(cx: Cx<'_>) -> &str { cx.string(format_args!(".{}", Label::new(cx))) }

fn read_string<'t>(cx: Cx<'t>, pieces: &[&str]) -> Result<Value<'t>, String> {
    read_quoted(pieces).map(|(unit, bytes)| string_value(cx, unit, bytes))
}

/// The array that holds `bytes` and a final zero.
fn string_value<'t>(cx: Cx<'t>, unit: Type<'t>, mut bytes: Vec<u8>) -> Value<'t> {
    bytes.resize(bytes.len() + size_of(unit) as usize, 0);
    let ty = array_of(cx, unit, (bytes.len() as u64 / size_of(unit)) as i64);
    let global = Global { label: fresh_label(cx), text: cx.slice(bytes), ..Global::default() };
    Value::object(ty, Address::of(cx.alloc(global)))
}

/// The assembly that defines a string.
fn string_data<'t>(cx: Cx<'t>, string: Value<'t>) -> Doc<'t> {
    let Some(global) = string.global() else { return Doc::EMPTY };
    let mut text = String::new();
    for &byte in global.text {
        match byte {
            b' '..=b'~' if byte != b'"' && byte != b'\\' => text.push(byte.into()),
            _ => _ = write!(text, "\\{byte:03o}"),
        }
    }
    let align = storage_of(string.ty).align();
    doc!(".section .rodata; .balign {align}\n{global.label}: .ascii \"{text}\"")
}

/// The value that was read, or the unknown one after a report.
fn or_report<'t>(cx: Cx<'t>, place: Span, read: Result<Value<'t>, String>) -> Value<'t> {
    read.inspect_err(|fault| _ = cx.error(place, fault).code("syntax")).unwrap_or(Value::UNKNOWN)
}
