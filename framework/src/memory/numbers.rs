//! Large tables of numbers, which generated code writes as byte strings.
//!
//! rustc parses, checks and evaluates each number of an array by itself, and a byte string as one.

#![allow(unsafe_code, reason = "a safe loop would be interpreted by rustc, number by number")]

macro_rules! from_bytes {
    ($name:ident, $number:ty) => {
        /// The numbers whose bytes are `bytes`, each with its least significant byte first.
        pub const fn $name<const COUNT: usize>(bytes: &[u8]) -> [$number; COUNT] {
            assert!(bytes.len() == size_of::<[$number; COUNT]>());
            // SAFETY: there are as many bytes as are read, and any bytes are a number.
            let mut numbers = unsafe { bytes.as_ptr().cast::<[$number; COUNT]>().read_unaligned() };
            let mut place = 0;
            while cfg!(target_endian = "big") && place < COUNT {
                numbers[place] = numbers[place].swap_bytes();
                place += 1;
            }
            numbers
        }
    };
}

from_bytes!(of_u16, u16);
from_bytes!(of_u32, u32);
