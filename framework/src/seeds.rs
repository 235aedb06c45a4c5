//! The seeds of all property tests. `PLEACH_SEEDS=N` gives each test others than its usual ones.
//!
//! Only tests compile this file. Those of `spec/` and `tests/` include it by its path.

use std::ops::Range;

/// The distance between two offsets. No test takes as many seeds, so no two offsets share one.
const STRIDE: u64 = 1_000_000;

/// The seed that stands for `usual` in this run.
pub fn one(usual: u64) -> u64 {
    let offset = std::env::var_os("PLEACH_SEEDS").map_or(0, |offset| {
        let number = offset.to_str().and_then(|text| text.parse::<u32>().ok());
        number.expect("PLEACH_SEEDS must be a whole number, such as 7")
    });
    u64::from(offset) * STRIDE + usual
}

/// The seeds that stand for `usual` in this run.
pub fn many(usual: Range<u64>) -> Range<u64> {
    one(usual.start)..one(usual.end)
}
