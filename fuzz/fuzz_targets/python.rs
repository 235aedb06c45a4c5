//! The generated parser for Python.
#![no_main]

pleach_framework::include_translator!(python);

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    pleach_fuzz::translate(python::translate, data);
});
