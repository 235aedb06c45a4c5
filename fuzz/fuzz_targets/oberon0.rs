//! The generated compiler from Oberon-0 to C.
#![no_main]

pleach_framework::include_translator!(oberon0);

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let outcome = pleach_fuzz::translate(oberon0::translate, data);
    assert!(outcome.has_errors() || !outcome.output.is_empty(), "a correct program gives C");
});
