//! Finds the simple tokens in 64 bytes at once, with no branch that depends on their kinds.
//!
//! Most tokens are a word, a number or one sign, with blanks between them. Bit masks of the bytes
//! give all their edges, as in Langdale and Lemire, "Parsing gigabytes of JSON per second", VLDB
//! Journal 28, 2019. Each such guess is checked against the byte that follows it, and the first
//! that may be wrong is left to the automaton.

use super::direct::{Keywords, UNSURE};
use super::key::{Head, Key};
use super::{Lexeme, Terminal};
use crate::Span;

/// The bytes in a window, and so more than the tokens in it.
pub(super) const WIDTH: usize = 64;

/// A window, with room to read a [`Head`] at its last byte.
type Window = [u8; WIDTH + 8];

/// A set of ASCII bytes: for each low half of a byte, a bit for each high half.
type Set = [u8; 16];

/// What the simple tokens of a mode look like.
#[derive(Debug)]
pub struct Shape {
    sets: [Set; 3],
    /// For each first byte, the token's terminal and the bits in `followers` that cast doubt on it.
    guesses: [(Terminal, u32); 256],
    followers: [u32; 256],
    keywords: Keywords<'static>,
}

/// A kind of simple token: its first bytes, its terminal, and the bytes that might lengthen it.
pub type Simple = (&'static [u8], Terminal, &'static [u8]);

impl Shape {
    /// The most [`Simple`] tokens that some byte might lengthen.
    pub const MOST_DOUBTFUL: usize = 31;

    /// Any of the `blanks` is skipped. A token is a run of `digits`, or else a run of `letters`,
    /// which include them, or else one byte.
    pub const fn new(
        blanks: &[u8],
        letters: &[u8],
        digits: &[u8],
        mut simple: &[Simple],
        keywords: Keywords<'static>,
    ) -> Self {
        // Any token might go on outside ASCII.
        const NOT_ASCII: u32 = 1;
        let (mut guesses, mut followers) = ([(UNSURE, 0); 256], [0; 256]);
        let mut byte = 0x80;
        while byte < followers.len() {
            followers[byte] = NOT_ASCII;
            byte += 1;
        }
        let mut doubt = NOT_ASCII;
        while let [(firsts, terminal, lengthening), rest @ ..] = simple {
            let (mut firsts, mut lengthening, mut doubts) = (*firsts, *lengthening, NOT_ASCII);
            if !lengthening.is_empty() {
                doubt <<= 1;
                doubts |= doubt;
            }
            while let [byte, rest @ ..] = lengthening {
                followers[*byte as usize] |= doubt;
                lengthening = rest;
            }
            while let [byte, rest @ ..] = firsts {
                guesses[*byte as usize] = (*terminal, doubts);
                firsts = rest;
            }
            simple = rest;
        }
        Shape { sets: [set(blanks), set(letters), set(digits)], guesses, followers, keywords }
    }

    /// Writes the tokens from `at` on to `out` while they are simple, and says how many there are.
    #[inline(always)]
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
    fn scan<const HAS_MANY_KEYWORDS: bool>(
        &self,
        bytes: &[u8],
        at: &mut usize,
        out: &mut [Lexeme],
        masks: impl Fn(&Window, &[Set; 3]) -> [u64; 3],
    ) -> usize {
        let (mut base, mut count, keywords) = (*at, 0, self.keywords);
        'windows: while let Some(window) = bytes[base..].first_chunk::<{ WIDTH + 8 }>()
            && let Some(out) = out[count..].first_chunk_mut::<WIDTH>()
        {
            let [blanks, letters, digits] = masks(window, &self.sets);
            let inner = letters & letters << 1;
            // The carry runs through the digits that start a word, and lands just after them.
            let after_numbers = digits.wrapping_add(digits & !inner) & !digits;
            let mut starts = !blanks & (!inner | after_numbers);
            // The token that reaches the window's edge has no end here; it starts the next window.
            let mut ends = !blanks << 1 & (starts | blanks);
            if ends == 0 {
                break;
            }
            let mut found = 0;
            while ends != 0 {
                let (start, end) =
                    (starts.trailing_zeros() as usize % WIDTH, ends.trailing_zeros() as usize);
                let (guess, doubts) = self.guesses[usize::from(window[start])];
                let first = window[start..].first_chunk().copied().unwrap_or_default();
                let head = Head::cut(first, end.wrapping_sub(start));
                let mut terminal = keywords.get_by_head::<HAS_MANY_KEYWORDS>(head, guess);
                // Among many keywords the long ones are too common to end a window for.
                if HAS_MANY_KEYWORDS && terminal == UNSURE && guess != UNSURE {
                    terminal = keywords.get(Key::within(bytes, base + start, base + end), guess);
                }
                if terminal == UNSURE || self.followers[usize::from(window[end])] & doubts != 0 {
                    (base, count) = (base + start, count + found);
                    break 'windows;
                }
                let span = Span::new((base + start) as u32, (base + end) as u32);
                out[found % WIDTH] = Lexeme::new(terminal, span);
                found += 1;
                (starts, ends) = (starts & starts.wrapping_sub(1), ends & (ends - 1));
            }
            (base, count) = (base + starts.trailing_zeros() as usize, count + found);
        }
        *at = base;
        count
    }
}

const fn set(mut bytes: &[u8]) -> Set {
    let mut set = [0; 16];
    while let [byte, rest @ ..] = bytes {
        set[(*byte & 0xf) as usize] |= 1 << (*byte >> 4);
        bytes = rest;
    }
    set
}

#[cfg(target_arch = "x86_64")]
pub(super) use x86::{is_supported, scan};

/// Whether this processor can make the masks quickly.
#[cfg(not(target_arch = "x86_64"))]
pub(super) fn is_supported() -> bool {
    false
}

#[cfg(not(target_arch = "x86_64"))]
pub(super) fn scan(_: &Shape, _: &[u8], _: &mut usize, _: &mut [Lexeme]) -> usize {
    0
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64 as avx;

    use super::{Lexeme, Set, Shape, Window};

    pub(in crate::scan) fn is_supported() -> bool {
        is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
    }

    #[allow(unsafe_code, reason = "code for newer processors cannot be called without it")]
    pub(in crate::scan) fn scan(
        shape: &Shape,
        bytes: &[u8],
        at: &mut usize,
        out: &mut [Lexeme],
    ) -> usize {
        let scan = if shape.keywords.are_many() { scan_wide::<true> } else { scan_wide::<false> };
        // SAFETY: the processor has the features that the function is compiled for.
        if is_supported() { unsafe { scan(shape, bytes, at, out) } } else { 0 }
    }

    #[target_feature(enable = "avx2,bmi1,bmi2")]
    fn scan_wide<const HAS_MANY_KEYWORDS: bool>(
        shape: &Shape,
        bytes: &[u8],
        at: &mut usize,
        out: &mut [Lexeme],
    ) -> usize {
        shape.scan::<HAS_MANY_KEYWORDS>(bytes, at, out, |window, sets| masks(window, sets))
    }

    /// For each set, a bit for each byte of the window that is in it.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn masks(window: &Window, sets: &[Set; 3]) -> [u64; 3] {
        let word = |bytes: &[u8], index: usize| {
            bytes[8 * index..].first_chunk().map_or(0, |&word| i64::from_le_bytes(word))
        };
        let table = |low: i64, high: i64| avx::_mm256_setr_epi64x(low, high, low, high);
        let bits = table(0x8040_2010_0804_0201_u64 as i64, 0);
        let mut masks = [0; 3];
        for half in 0..2 {
            let part = |index: usize| word(window, 4 * half + index);
            let bytes = avx::_mm256_setr_epi64x(part(0), part(1), part(2), part(3));
            let high =
                avx::_mm256_and_si256(avx::_mm256_srli_epi16(bytes, 4), avx::_mm256_set1_epi8(0xf));
            let bit = avx::_mm256_shuffle_epi8(bits, high);
            for (mask, set) in masks.iter_mut().zip(sets) {
                let row = avx::_mm256_shuffle_epi8(table(word(set, 0), word(set, 1)), bytes);
                let outside = avx::_mm256_cmpeq_epi8(
                    avx::_mm256_and_si256(row, bit),
                    avx::_mm256_setzero_si256(),
                );
                *mask |= u64::from(!avx::_mm256_movemask_epi8(outside) as u32) << (32 * half);
            }
        }
        masks
    }
}
