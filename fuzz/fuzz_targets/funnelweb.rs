//! A FunnelWeb document and a file that it may include. It can hold any of Eli's notations, and C.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| pleach_fuzz::exercise(&["fw", "fwi"], data));
