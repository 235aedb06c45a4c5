//! Eli's operator identification language.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| pleach_fuzz::exercise(&["oil"], data));
