//! The floating-point numbers of a translated language, whatever those of this machine are.
//!
//! A compiler must read `0.1` and fold `1.0 / 3` as its target would, also in a format that Rust
//! lacks. Every result here is the exact one, rounded once: to the nearest, and ties to even.

mod real;
#[cfg(test)]
mod tests;
mod text;

pub use real::{Format, Real};
