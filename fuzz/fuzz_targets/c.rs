//! The generated compiler for C.
#![no_main]

pleach_framework::include_translator!(c);

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    pleach_fuzz::translate(c::translate, data);
});
