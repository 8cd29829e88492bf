//! GRMHD snapshots in HDF5. One that is read gives finite light.
#![no_main]

use gullstrand::{Backend, Renderer, Scene};
use gullstrand_fuzz::with_file;

#[path = "../../src/grmhd/sample.rs"]
mod sample;

libfuzzer_sys::fuzz_target!(init: prepare(), |bytes: &[u8]| {
    with_file("h5", bytes, |path| {
        let mut scene = Scene::default();
        let view = [("mass", "4e6"), ("distance", "8000"), ("fov", "20"), ("size", "2"), ("samples", "1")];
        let settings = view.into_iter().chain([("max_steps", "300"), ("snapshot", path)]);
        if let Ok(image) = scene.set_all(settings).and_then(|()| Renderer::new(Backend::Cpu)?.image(&scene)) {
            assert!(image.sum().is_finite());
        }
    });
});

/// Seeds the search with the tests' own snapshots.
fn prepare() {
    for is_funnelled in [false, true] {
        let path = format!("{}/corpus/snapshot/{is_funnelled}.h5", env!("CARGO_MANIFEST_DIR"));
        sample::Sample::new([4, 4, 2], is_funnelled, 0.5).write(path.as_ref());
    }
    // The library turns a panic of the HDF5 reader into a refusal, and libFuzzer's own hook would abort before that.
    // A panic that gets past the library still counts as a crash.
    std::panic::set_hook(Box::new(|_| ()));
}
