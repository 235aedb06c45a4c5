// Constants: how they are read, and how a descriptor spells a default value.

/// A constant as it is written. `true` stands for a minus sign.
#[derive(Clone, Copy, Debug)]
enum Spelling<'t> {
    Integer(bool, &'t str), Real(bool, &'t str), Word(bool, &'t str), Text(&'t [u8]),
}

/// Where a constant stands. Each place allows other spellings.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Dialect { Default, Option, Text }

/// The value of a field that is no message.
#[derive(Clone, Copy, Debug)]
enum Atom<'t> { Int(i128), Real(f64), Bytes(&'t [u8]), Named(&'t str, i64) }

fn parse_integer(digits: &str) -> Option<u64> {
    match digits.as_bytes() {
        [b'0', b'x' | b'X', ..] => u64::from_str_radix(&digits[2..], 16).ok(),
        [b'0', ..] => u64::from_str_radix(digits, 8).ok(),
        _ => digits.parse().ok(),
    }
}

impl<'t> FieldFacts<'t> {
    /// What `spelling` means for this field, if it is a value of its type.
    fn read(&self, spelling: Spelling<'t>, dialect: Dialect) -> Option<Atom<'t>> {
        use Spelling::{Integer, Text, Word};
        let is_text = dialect == Dialect::Text;
        let mut values = facts_of(self.target).enumerators.iter();
        match (self.word, spelling) {
            ("string" | "bytes", Text(bytes)) => Some(Atom::Bytes(bytes)),
            ("float" | "double", _) => read_real(spelling, dialect).map(Atom::Real),
            ("bool", Word(false, "true")) => Some(Atom::Named("true", 1)),
            ("bool", Word(false, "false")) => Some(Atom::Named("false", 0)),
            ("bool", Word(false, "True" | "t")) if is_text => Some(Atom::Int(1)),
            ("bool", Word(false, "False" | "f")) if is_text => Some(Atom::Int(0)),
            ("bool", Integer(..)) if is_text => read_integer(spelling, 0, 1).map(Atom::Int),
            ("enum", Word(false, word)) =>
                values.find(|it| *it.0 == *word).map(|it| Atom::Named(word, it.1)),
            ("enum", Integer(..)) if is_text => read_integer(spelling, -1 << 31, (1 << 31) - 1)
                .filter(|&number| self.is_in_proto3 || values.any(|it| it.1 == number as i64))
                .map(Atom::Int),
            (word, _) => {
                let bits: u32 = word.trim_start_matches(char::is_alphabetic).parse().ok()?;
                let least = if word.starts_with(['u', 'f']) { 0 } else { -1 << (bits - 1) };
                read_integer(spelling, least, least + (1 << bits) - 1).map(Atom::Int)
            }
        }
    }
}

fn read_integer(spelling: Spelling, least: i128, greatest: i128) -> Option<i128> {
    let Spelling::Integer(minus, digits) = spelling else { return None };
    let value = i128::from(parse_integer(digits)?) * if minus { -1 } else { 1 };
    ((least..=greatest).contains(&value) && !(minus && least == 0)).then_some(value)
}

fn read_real(spelling: Spelling, dialect: Dialect) -> Option<f64> {
    use Spelling::{Integer, Real, Word};
    let (minus, magnitude) = match (spelling, dialect) {
        (Integer(..), Dialect::Option) =>
            return read_integer(spelling, i64::MIN.into(), u64::MAX.into()).map(|it| it as f64),
        (Integer(minus, digits), Dialect::Default) => (minus, parse_integer(digits)? as f64),
        (Integer(_, digits), _) if digits.starts_with('0') && digits != "0" => return None,
        // Rust reads the same words as the text format: `inf`, `infinity` and `nan`.
        (Integer(minus, text) | Real(minus, text), _)
        | (Word(minus, text), Dialect::Text)
        | (Word(minus, text @ ("inf" | "nan")), Dialect::Default) => (minus, text.parse().ok()?),
        _ => return None,
    };
    Some(if minus { -magnitude } else { magnitude })
}

impl Atom<'_> {
    fn is_zero(self) -> bool {
        matches!(self, Atom::Int(0) | Atom::Named(_, 0) | Atom::Bytes([]))
            || matches!(self, Atom::Real(real) if real.to_bits() == 0)
    }

    /// The text of a default value of the type `word`.
    fn spell(self, word: &str) -> Vec<u8> {
        let escape = |byte: &u8| match byte {
            b'\t' | b'\n' | b'\r' | b' '..=b'~' => byte.escape_ascii().to_string(),
            _ => format!("\\{byte:03o}"),
        };
        match self {
            Atom::Bytes(bytes) if word == "string" => return bytes.to_vec(),
            Atom::Bytes(bytes) => bytes.iter().map(escape).collect(),
            Atom::Int(value) => value.to_string(),
            Atom::Named(name, _) => name.to_owned(),
            // With few digits, unless that changes the value.
            Atom::Real(real) if word == "float" => {
                let is_exact = general(f64::from(real as f32), 6).parse() == Ok(real as f32);
                let digits = if is_exact && !(real as f32).is_subnormal() { 6 } else { 9 };
                general(f64::from(real as f32), digits)
            }
            Atom::Real(real) if general(real, 15).parse() == Ok(real) => general(real, 15),
            Atom::Real(real) => general(real, 17),
        }.into_bytes()
    }
}

/// As C's `%.*g`.
fn general(value: f64, digits: i32) -> String {
    let text = format!("{value:.*e}", digits as usize - 1);
    let Some((mantissa, power)) = text.split_once('e') else { return text.to_lowercase() };
    let trimmed = |text: &str| match text.contains('.') {
        true => text.trim_end_matches('0').trim_end_matches('.').to_owned(),
        false => text.to_owned(),
    };
    match power.parse().unwrap_or(0) {
        power if (-4..digits).contains(&power) =>
            trimmed(&format!("{value:.*}", (digits - 1 - power) as usize)),
        power => format!("{}e{power:+03}", trimmed(mantissa)),
    }
}
