//! Ruff's parser: a scanner and recursive descent, both written by hand.

use std::error::Error;
use std::hint::black_box;

fn main() -> Result<(), Box<dyn Error>> {
    python_peers::parse_listed(|text| {
        ruff_python_parser::parse_module(text).map(black_box).map(drop)
    })
}
