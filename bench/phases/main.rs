//! `phases checker|compiler INPUT` prints the seconds that each step of a translation takes.
//!
//! The harness copies this file into a package, beside the two generated translators.

mod checker;
mod compiler;

use std::path::Path;
use std::time::Instant;

use pleach_framework::memory::HugePages;
use pleach_framework::program::read_input_in_place;
use pleach_framework::scan::{END, Tokens};

#[global_allocator]
static ALLOCATOR: HugePages = HugePages;

fn timed<T>(step: &str, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = std::hint::black_box(work());
    println!("{step} {}", start.elapsed().as_secs_f64());
    result
}

macro_rules! time_steps {
    ($translator:ident, $path:expr) => {{
        // SAFETY: the benchmark writes its inputs before it runs anything.
        let read = || unsafe { read_input_in_place(Some(Path::new($path))) };
        let source = timed("read", read).expect("there is input");
        let mut scanner = $translator::scanner::Scanner::new(source.text());
        timed("scan", || while scanner.next().terminal != END {});
        let arena = $translator::Arena::default();
        let parsed = timed("parse", || $translator::parse(&arena, &source));
        let analysis = timed("evaluate", || $translator::evaluate(&arena, &source, parsed));
        assert!(!analysis.outcome.has_errors(), "the input is a valid program");
    }};
}

fn main() {
    match &Vec::from_iter(std::env::args())[1..] {
        [name, path] if name == "checker" => time_steps!(checker, path),
        [name, path] if name == "compiler" => time_steps!(compiler, path),
        _ => panic!("usage: phases checker|compiler INPUT"),
    }
}
