//! Scene files, and images that carry one. A valid scene survives being written.
#![no_main]

use gullstrand::Scene;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some(scene) = Scene::from_bytes(bytes).ok().filter(|scene| scene.validate().is_ok()) {
        scene.warnings();
        assert_eq!(Scene::from_toml(&scene.to_toml()).unwrap(), scene);
    }
});
