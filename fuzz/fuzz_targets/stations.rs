//! Station tables.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = gullstrand::eht::Array::parse("stations", bytes.to_vec());
});
