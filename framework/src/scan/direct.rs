//! The pieces of which a generated scanner's direct code is made.
//!
//! Direct code reads bytes and never goes back. Where that is not enough, it gives up, and the
//! tables make that one match.

pub use super::key::{Head, Key};
#[doc(hidden)]
pub use super::keywords::bucket;
pub use super::keywords::{KeywordTable, Keywords, slot};
pub use super::window::{Shape, Simple};
use super::{Cursor, END, Lexeme, STRAY, Terminal};
use crate::Span;

/// What direct code matched, and where that ends.
pub type Match = (Terminal, usize);

/// Stands for the terminal of text that is skipped.
pub const SKIP: Terminal = STRAY - 1;

/// Stands for the terminal where the tables must decide.
pub const UNSURE: Terminal = STRAY - 2;

/// The next token, if direct code can tell it. The cursor passes what is matched.
///
/// `matcher` is given the mode, the text and an offset. It may pass blanks, and says where its
/// match starts.
#[inline(always)]
pub fn next(
    cursor: &mut Cursor<'_>,
    matcher: impl Fn(u16, &[u8], usize) -> (usize, Match),
) -> Option<Lexeme> {
    let mode = cursor.direct_mode?;
    let bytes = cursor.text.as_bytes();
    let mut at = cursor.at;
    loop {
        let (start, (terminal, end)) = matcher(mode, bytes, at);
        if terminal < UNSURE {
            cursor.at = end;
            return Some(Lexeme::new(terminal, Span::new(start as u32, end as u32)));
        }
        if terminal == UNSURE {
            cursor.at = start;
            return None;
        }
        at = end;
    }
}

/// The next token, after direct code has given up. `direct` takes over again as soon as it can.
#[cold]
pub(super) fn next_by_tables<'t>(
    cursor: &mut Cursor<'t>,
    direct: fn(&mut Cursor<'t>) -> Option<Lexeme>,
) -> Lexeme {
    loop {
        if let Some(lexeme) = cursor.step().lexeme.or_else(|| direct(cursor)) {
            return lexeme;
        }
    }
}

/// The byte at `at`; past the end, 0xFF, which UTF-8 never has.
#[inline(always)]
pub fn byte(bytes: &[u8], at: usize) -> u8 {
    if at < bytes.len() { bytes[at] } else { 0xff }
}

/// The sixteen bytes from `at`, if there are as many.
#[inline(always)]
pub(super) fn chunk(bytes: &[u8], at: usize) -> Option<&[u8; 16]> {
    // Offsets fit 32 bits. Saying so leaves one comparison.
    let at = at as u32 as usize;
    bytes.get(at..at + 16)?.first_chunk()
}

/// The end of the run of bytes from `at` that each lie in one of the inclusive `ranges`.
///
/// It looks at sixteen bytes at once, so the length of a name costs no mispredicted branch.
#[inline(always)]
pub fn run<const N: usize>(bytes: &[u8], mut at: usize, ranges: &[(u8, u8); N]) -> usize {
    #[cfg(all(target_arch = "x86_64", not(debug_assertions)))]
    while let Some(chunk) = chunk(bytes, at) {
        let length = leading(chunk, ranges);
        at += length;
        if length < chunk.len() {
            return at;
        }
    }
    'run: while at < bytes.len() {
        // Plain loops stay quick in a build without optimisation.
        let mut index = 0;
        while index < N {
            if ranges[index].0 <= bytes[at] && bytes[at] <= ranges[index].1 {
                at += 1;
                continue 'run;
            }
            index += 1;
        }
        break;
    }
    at
}

/// How many bytes at the front of `chunk` lie in `ranges`.
#[cfg(all(target_arch = "x86_64", any(test, not(debug_assertions))))]
#[inline(always)]
#[allow(unsafe_code, reason = "the compiler does not reliably make a byte mask from safe code")]
fn leading<const N: usize>(chunk: &[u8; 16], ranges: &[(u8, u8); N]) -> usize {
    use std::arch::x86_64 as sse;
    // SAFETY: every x86-64 processor has SSE2, and the load reads exactly `chunk`.
    let inside = unsafe {
        let bytes = sse::_mm_loadu_si128(chunk.as_ptr().cast());
        let all = |byte: u8| sse::_mm_set1_epi8(byte as i8);
        let mut inside = sse::_mm_setzero_si128();
        for &(first, last) in ranges {
            let hits = if first == last {
                sse::_mm_cmpeq_epi8(bytes, all(first))
            } else {
                let offsets = sse::_mm_sub_epi8(bytes, all(first));
                sse::_mm_cmpeq_epi8(sse::_mm_min_epu8(offsets, all(last - first)), offsets)
            };
            inside = sse::_mm_or_si128(inside, hits);
        }
        sse::_mm_movemask_epi8(inside)
    };
    inside.trailing_ones() as usize
}

/// The tokens that are one byte long and that no longer token starts like.
#[derive(Debug)]
pub struct Singles([u16; 256]);

impl Singles {
    /// The table in which each inclusive range of bytes has its terminal.
    pub const fn new(mut ranges: &[(u8, u8, Terminal)]) -> Self {
        let mut table = [END as u16; 256];
        while let [(first, last, terminal), rest @ ..] = ranges {
            let mut byte = *first as usize;
            while byte <= *last as usize {
                table[byte] = *terminal as u16;
                byte += 1;
            }
            ranges = rest;
        }
        Singles(table)
    }

    /// The token that `byte` is.
    #[inline(always)]
    pub fn get(&self, byte: u8) -> Option<Terminal> {
        let terminal = self.0[byte as usize] as Terminal;
        if terminal == END { None } else { Some(terminal) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_and_narrow_reads_agree() {
        let mut rng = fastrand::Rng::with_seed(crate::seeds::one(1));
        for _ in 0..2_000 {
            let bytes: Vec<u8> = (0..rng.usize(..40)).map(|_| rng.u8(..)).collect();
            let start = rng.usize(..=bytes.len());
            let end = rng.usize(start..=bytes.len());
            let key = Key::within(&bytes, start, end);
            assert_eq!(key, Key::of(&bytes[start..end]));
            assert_eq!(key.to_ascii_lowercase(), Key::of(&bytes[start..end].to_ascii_lowercase()));
            if let Some(&first) = bytes[start..].first_chunk() {
                let (head, lower) = (Head::cut(first, end - start), bytes.to_ascii_lowercase());
                assert_eq!(head, Head::of(&bytes[start..end]));
                assert_eq!(head.to_ascii_lowercase(), Head::of(&lower[start..end]));
            }

            let (gap, single) = (rng.u8(1..200), rng.u8(..));
            let ranges = [(0, gap), (gap + 20, 0xfe), (single, single)];
            let inside = |byte: &&u8| ranges.iter().any(|range| (range.0..=range.1).contains(byte));
            let length = bytes[start..].iter().take_while(inside).count();
            assert_eq!(run(&bytes, start, &ranges), start + length);
            #[cfg(target_arch = "x86_64")]
            if let Some(chunk) = chunk(&bytes, start) {
                assert_eq!(leading(chunk, &ranges), length.min(16));
            }
        }
    }
}
