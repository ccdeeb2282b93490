//! URDF, and Onshape's JSON, which is known by its content.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| drop(oam::fuzzing::file("input.urdf", bytes)));
