//! RustPython's parser: a scanner written by hand, and LALRPOP.

use std::error::Error;
use std::hint::black_box;

use rustpython_parser::Mode;

fn main() -> Result<(), Box<dyn Error>> {
    python_peers::parse_listed(|text| {
        rustpython_parser::parse(text, Mode::Module, "").map(black_box).map(drop)
    })
}
