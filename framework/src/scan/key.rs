//! Short texts as numbers, which compare and hash without a loop.

/// The first bytes of a text, with its length. Two short texts are equal if their keys are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Key(u128);

/// For each length, the bits that hold text.
static MASKS: [u128; Key::SHORT + 2] = {
    let mut masks = [u128::MAX >> 8; Key::SHORT + 2];
    let mut length = 0;
    while length <= Key::SHORT {
        masks[length] = (1 << (8 * length)) - 1;
        length += 1;
    }
    masks
};

/// The first eight bytes of an ASCII text, filled up with ones: a cheaper key for a shorter text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Head(u64);

/// For each length up to that of a window, the bits that hold no text.
static FILLS: [u64; 128] = {
    let mut fills = [0; 128];
    let mut length = 0;
    while length <= Head::SHORT {
        fills[length] = u64::MAX << (8 * length);
        length += 1;
    }
    fills
};

impl Head {
    /// Two texts of at most this many bytes are equal if their heads are.
    pub const SHORT: usize = 7;

    /// The head of `text`.
    pub const fn of(text: &[u8]) -> Head {
        let mut bytes = [0xff; 8];
        let length = if text.len() > bytes.len() { bytes.len() } else { text.len() };
        bytes.split_at_mut(length).0.copy_from_slice(text.split_at(length).0);
        Head(u64::from_le_bytes(bytes))
    }

    /// The head of a text of `length` bytes, fewer than 128, at whose start are `bytes`.
    #[inline(always)]
    pub(super) fn cut(bytes: [u8; 8], length: usize) -> Head {
        Head(u64::from_le_bytes(bytes) | FILLS[length % FILLS.len()])
    }

    /// The head of the same text with its ASCII letters in lower case.
    #[inline(always)]
    pub(super) const fn to_ascii_lowercase(self) -> Head {
        Head(Key(self.0 as u128).to_ascii_lowercase().0 as u64)
    }

    /// One of many hash functions, chosen by `seed`. The high bits are the best.
    #[doc(hidden)]
    #[inline(always)]
    pub const fn hash(self, seed: u64) -> u64 {
        self.0.wrapping_mul(seed)
    }

    /// Its slot among `slots`, a power of two above one, under the hash function that `seed` chooses.
    #[inline(always)]
    pub const fn slot(self, seed: u64, slots: usize) -> usize {
        (self.hash(seed) >> (64 - slots.trailing_zeros())) as usize
    }
}

impl Key {
    /// The most bytes that a key holds in full.
    pub const SHORT: usize = 15;

    /// The key of no text.
    pub(crate) const NONE: Key = Key(u128::MAX);

    /// The key of `text`.
    pub const fn of(text: &[u8]) -> Key {
        let mut bytes = [0; 16];
        let length = if text.len() > Key::SHORT { Key::SHORT } else { text.len() };
        bytes.split_at_mut(length).0.copy_from_slice(text.split_at(length).0);
        bytes[Key::SHORT] = (length + (text.len() > Key::SHORT) as usize) as u8;
        Key(u128::from_le_bytes(bytes))
    }

    /// The key of `bytes[start..end]`, read in one piece where enough bytes follow.
    #[inline(always)]
    pub fn within(bytes: &[u8], start: usize, end: usize) -> Key {
        let Some(&chunk) = super::direct::chunk(bytes, start) else {
            return Key::near_end(bytes, start, end);
        };
        let length = end.wrapping_sub(start).min(Key::SHORT + 1);
        Key(u128::from_le_bytes(chunk) & MASKS[length] | (length as u128) << 120)
    }

    #[cold]
    fn near_end(bytes: &[u8], start: usize, end: usize) -> Key {
        Key::of(&bytes[start..end])
    }

    /// A key that stands for a text too long for one, by its `hash`. No text has it.
    pub(crate) fn of_long(hash: u64) -> Key {
        Key(u128::from(hash) | (Key::SHORT as u128 + 2) << 120)
    }

    /// The key of the same text with its ASCII letters in lower case.
    #[inline(always)]
    pub const fn to_ascii_lowercase(self) -> Key {
        const ONES: u128 = u128::MAX / 0xff;
        let low = self.0 & (0x7f * ONES);
        let from_a = low + (0x80 - b'A' as u128) * ONES;
        let past_z = low + (0x7f - b'Z' as u128) * ONES;
        Key(self.0 | (from_a & !past_z & !self.0 & (0x80 * ONES)) >> 2)
    }

    /// Whether its bytes are all ASCII.
    #[inline]
    pub(crate) const fn is_ascii(self) -> bool {
        self.0 & (u128::MAX / 0xff * 0x80) == 0
    }

    /// One of many hash functions, chosen by `seed`. The high bits are the best.
    #[inline(always)]
    pub const fn hash(self, seed: u64) -> u64 {
        let (low, high) = (self.0 as u64, (self.0 >> 64) as u64);
        let product = (low ^ 0xa5e9_c3b7_f18d_9b8f) as u128 * (high ^ seed) as u128;
        product as u64 ^ (product >> 64) as u64
    }
}
