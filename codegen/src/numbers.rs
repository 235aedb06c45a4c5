//! Writes a table of numbers: a short one as an array, and a long one as a byte string.

use std::fmt::Display;

use crate::writer::Writer;

/// How long a line may get, without its indentation.
const WIDTH: usize = 84;
/// A longer array costs rustc time that shows, and nobody reads it.
const MOST_READABLE: usize = 1_000;

/// A type for which the framework's module `numbers` has a function.
pub(crate) trait Number: Copy + Display + Into<u32> {}

impl Number for u16 {}
impl Number for u32 {}

/// Writes an expression for the array of `numbers` between `before` and `after`, and ends the line.
pub(crate) fn write<N: Number>(out: &mut Writer, before: &str, numbers: &[N], after: &str) {
    if numbers.is_empty() {
        out.line(format!("{before}[]{after}"));
    } else if numbers.len() <= MOST_READABLE {
        write_array(out.open(format!("{before}[")), numbers);
        out.close(format!("]{after}"));
    } else {
        let (bits, count) = (8 * size_of::<N>(), numbers.len());
        write_bytes(
            out.open(format!("{before}pf::memory::numbers::of_u{bits}::<{count}>(b\"\\")),
            numbers,
        );
        out.close(format!("\"){after}"));
    }
}

fn write_array(out: &mut Writer, numbers: &[impl Number]) {
    let mut line = String::new();
    for number in numbers {
        if line.len() > WIDTH {
            out.line(std::mem::take(&mut line).trim_end());
        }
        line += &format!("{number}, ");
    }
    out.line(line.trim_end());
}

fn write_bytes<N: Number>(out: &mut Writer, numbers: &[N]) {
    // A digit after `\0` would look like an octal escape, and a blank is lost at the start of a line.
    let spell = |byte: u8| match byte {
        0 => "\\0".to_owned(),
        _ if byte.is_ascii_alphabetic() => char::from(byte).to_string(),
        _ => format!("\\x{byte:02x}"),
    };
    let spellings = Vec::from_iter((0..=u8::MAX).map(spell));
    let mut line = String::new();
    for &number in numbers {
        if line.len() > WIDTH {
            out.text(&line).line("\\");
            line.clear();
        }
        for &byte in &number.into().to_le_bytes()[..size_of::<N>()] {
            line += &spellings[usize::from(byte)];
        }
    }
    out.text(&line).line("\\");
}
