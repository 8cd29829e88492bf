//! Tables as people save them.
#![no_main]

use gullstrand::file::table::Table;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(table) = Table::parse("points", bytes.to_vec(), &["alpha", "beta"]) {
        assert!(table.numbers("alpha").unwrap_or_default().iter().all(|number| number.is_finite()));
    }
});
