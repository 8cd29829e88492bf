//! A metric as a table: its columns, its spline, and the search for the spacetime's end.
#![no_main]

use gullstrand::Scene;
use gullstrand_fuzz::with_file;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    with_file("csv", bytes, |path| {
        let mut scene = Scene::default();
        if scene.set("metric.table", path).is_ok() {
            let _ = gullstrand::shadow::Report::of(&scene);
        }
    });
});
