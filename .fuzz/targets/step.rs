#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| drop(oam::fuzzing::file("input.step", bytes)));
