//! A metric's formulas: their parser, and the search for the spacetime's end. Lines give f, g, R and ω in turn.
#![no_main]

use gullstrand::Scene;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let keys = ["metric.f", "metric.g", "metric.areal_radius", "metric.omega"];
    let mut scene = Scene::default();
    if scene.set_all(keys.into_iter().zip(text.lines()).chain([("parameters.q", "0.5")])).is_ok() {
        let _ = gullstrand::shadow::Report::of(&scene);
        let _ = scene.warnings();
    }
});
