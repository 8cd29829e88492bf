//! The EHT's data: uvfits, and its CSV and text forms.
#![no_main]

use gullstrand::eht::{Dataset, Observation};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = Dataset::parse("data", bytes.to_vec()).and_then(|data| Observation::new([data], 0.01));
});
