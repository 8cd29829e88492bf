//! Seeded random scenes, out to the stated limits.

use std::collections::HashMap;

use gullstrand::{Backend, Scene};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{renderer, scene};

on_every_backend!(random_scenes_are_finite_finished_and_agree_with_f64);

/// A number spread evenly in its logarithm, which is one of the ends a fifth of the time.
fn spread(random: &mut ChaCha8Rng, least: f64, most: f64) -> f64 {
    (least * (most / least).powf(random.random_range(-0.12..1.12))).clamp(least, most)
}

/// A valid scene. With `single` it lies within the range of `f32`, and otherwise anywhere within the limits.
fn random_scene(random: &mut ChaCha8Rng, single: bool) -> Scene {
    loop {
        let mut pick = |choices: &[&'static str]| *choices.choose(random).unwrap();
        let (source, metric) =
            (pick(&["disk", "rings", "rings", "hotspot", "gold-4", "shadow"]), pick(&["pglt", "kerr"]));
        let (camera, projection) =
            (pick(&["distant", "distant", "hover", "rain"]), pick(&["perspective", "fisheye", "equirectangular"]));
        let (quantity, motion) =
            (pick(&["intensity", "intensity", "intensity", "captured", "redshift"]), pick(&["orbit", "fixed"]));
        let mut scene = scene(&format!(
            "{source} metric={metric} camera={camera} projection={projection} quantity={quantity} gas.motion={motion} samples=1"
        ));
        let sign = if random.random() { 1.0 } else { -1.0 };
        scene.spacetime.spin = sign
            * match (metric, single) {
                ("pglt", _) => spread(random, 0.01, if single { 20.0 } else { 1000.0 }),
                _ => (1.0 - spread(random, if single { 1e-3 } else { 1e-7 }, 1.0)).min(scene.spacetime.kind.max_spin()),
            };
        scene.camera.inclination = (random.random_range(-10.0..190.0f64) / 5.0).round().clamp(0.0, 36.0) * 5.0;
        (scene.camera.position_angle, scene.camera.yaw) =
            (random.random_range(-400.0..400.0), random.random_range(-180.0..180.0));
        scene.camera.radius = if single { spread(random, 0.05, 1e4) } else { spread(random, 1e-3, 1e6) };
        let fov = match camera {
            "distant" if random.random_bool(0.7) => spread(random, 10.0, 100.0),
            "distant" => spread(random, 1e-6, if single { 1e5 } else { 1e9 }),
            _ => spread(random, 20.0, 179.0),
        };
        scene.set_number("camera.fov", fov).unwrap();
        scene.set("image.size", &format!("{}x{}", random.random_range(20..40), random.random_range(20..40))).unwrap();
        scene.disk.outer_radius = spread(random, 10.0, 1e5);
        (scene.rings.mu, scene.rings.sigma) = (random.random_range(-2.0..12.0), spread(random, 0.01, 100.0));
        (scene.rings.gamma, scene.rings.spectral_index) =
            (random.random_range(-5.0..5.0), random.random_range(-3.0..6.0));
        (scene.rings.mode2_amplitude, scene.gas.speed) =
            (random.random_range(-2..3).into(), random.random_range(0.0..0.999));
        (scene.flow.radius, scene.flow.flatness) = (spread(random, 1.0, 1000.0), spread(random, 0.1, 300.0));
        (scene.flow.absorption, scene.flow.spectral_index) =
            (spread(random, 1e-6, 1e11), random.random_range(-3.0..6.0));
        (scene.hotspot.radius, scene.hotspot.sigma) =
            (scene.spacetime.isco() * spread(random, 1.0, 3.0), spread(random, 0.3, 5.0));
        if scene.validate().is_ok() {
            return scene;
        }
    }
}

fn random_scenes_are_finite_finished_and_agree_with_f64(backend: Backend) {
    let [renderer, exact] = [backend, Backend::F64].map(renderer);
    let mut random = ChaCha8Rng::seed_from_u64(8);
    let cases: usize = std::env::var("GULLSTRAND_CASES")
        .map_or(if backend == Backend::Gpu { 80 } else { 300 }, |cases| cases.parse().unwrap());
    let mut failures = Vec::new();
    // For each source, whether each of its scenes showed any light.
    let mut lit = HashMap::<_, Vec<bool>>::new();
    for case in 0..cases {
        let mut scene = random_scene(&mut random, backend != Backend::F64);
        let (image, report) = (renderer.image(&scene).unwrap(), renderer.take_report());
        let may_be_nan = scene.get("image.quantity").unwrap().unwrap() == "redshift";
        let sound =
            image.data().iter().all(|value| (value.is_finite() && *value >= 0.0) || (may_be_nan && value.is_nan()));

        lit.entry(scene.source.kind).or_default().push(image.data().iter().any(|value| *value > 1e-25));

        // A ray that grazes a rim or the critical curve may fall on the other side, so two pixels may differ.
        scene.image.step_scale = 0.8;
        let want = exact.image(&scene).unwrap();
        let floor = 0.05 * want.data().iter().copied().fold(1e-25, f32::max);
        let apart =
            |(got, want): &(&f32, &f32)| got.is_nan() != want.is_nan() || (*got - *want).abs() > 0.02 * (*want + floor);
        let differing = image.data().iter().zip(want.data()).filter(apart).count();
        if !sound || report.statistics.unfinished > 0 || report.statistics.residual > 1e-3 || differing > 2 {
            failures.push(format!(
                "case {case}: sound {sound}, {differing} pixels differ, {:?}\n{}",
                report.statistics,
                changes(&scene)
            ));
        }
    }
    assert!(failures.is_empty(), "{} failures:\n{}", failures.len(), failures.join("\n"));

    // Dark pictures agree whatever the kernel does. A random camera misses a small spot about half of the time.
    for (source, scenes) in lit {
        let count = scenes.iter().filter(|lit| **lit).count();
        assert!(3 * count >= scenes.len(), "only {count} of {} scenes of {source} have any light", scenes.len());
    }
}

/// The keys of a scene that are not the default's, as flags.
fn changes(scene: &Scene) -> String {
    let changed =
        Scene::keys().filter(|key| scene.get(key.name()).unwrap() != Scene::default().get(key.name()).unwrap());
    changed.map(|key| format!(" --set {}={}", key.name(), scene.get(key.name()).unwrap().unwrap())).collect()
}
