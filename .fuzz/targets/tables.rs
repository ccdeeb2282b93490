#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let is_workbook = bytes.starts_with(b"PK") || bytes.starts_with(b"\xD0\xCF");
    _ = oam::fuzzing::file(if is_workbook { "input.xls" } else { "input.csv" }, bytes);
});
