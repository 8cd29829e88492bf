//! Whole images: their symmetries, their sampling, and the agreement of the back ends.

use std::f64::consts::PI;

use gullstrand::Backend;

use super::{flux, image, renderer, scene, worst_pixel};
use crate::support::{Sandbox, assert_near};

on_every_backend!(
    the_shadow_is_root_27_without_spin_or_face_on,
    special_angles_and_tiny_sizes_have_no_holes,
    edge_on_top_mirrors_bottom,
    each_pixel_is_the_ray_at_its_centre,
    samples_average_an_even_grid,
    a_picture_does_not_depend_on_its_tiles,
    ten_runs_are_identical,
    the_worst_pixel_is_close_to_f64s,
    the_position_angle_turns_the_picture_anticlockwise,
    a_ring_far_thinner_than_a_pixel_keeps_its_flux,
    the_orders_add_up_to_the_whole,
);

fn the_shadow_is_root_27_without_spin_or_face_on(backend: Backend) {
    let renderer = renderer(backend);
    for view in ["spin=0 i=0", "spin=0 i=37", "spin=0 i=90", "metric=kerr spin=0 i=120", "spin=5 i=0", "spin=-10 i=180"]
    {
        let shadow = image(&renderer, &format!("shadow quantity=captured size=101 fov=12 {view}"));
        assert_near((flux(&shadow) / PI).sqrt(), 27f64.sqrt(), 1e-3, view);
    }
}

fn special_angles_and_tiny_sizes_have_no_holes(backend: Backend) {
    let renderer = renderer(backend);
    for source in ["disk", "rings", "gold-4", "hotspot"] {
        for metric in ["pglt", "kerr"] {
            for view in ["i=0", "i=0.01", "i=90", "i=180"] {
                for size in ["1", "3", "5x4"] {
                    let words = format!("{source} metric={metric} {view} size={size} fov=30");
                    let image = image(&renderer, &words);
                    assert!(
                        image.data().iter().all(|value| value.is_finite() && *value >= 0.0) && image.sum() > 0.0,
                        "{words}"
                    );
                }
            }
            // Almost face-on is face-on, and so is the view from below but for the mirrored spin.
            let [top, near, below] = ["i=0", "i=0.01", "i=180"]
                .map(|view| image(&renderer, &format!("{source} metric={metric} {view} size=21 samples=1")));
            assert!(worst_pixel(near.data(), top.data()) < 0.02, "{source} {metric}");
            assert_near(below.sum(), top.sum(), 1e-4 * top.sum(), source);
        }
    }
    assert_eq!(renderer.take_report().statistics.unfinished, 0);
}

fn edge_on_top_mirrors_bottom(backend: Backend) {
    for words in ["disk size=40x31", "rings metric=kerr size=33", "gold-5 size=24", "rings size=33 samples=1"] {
        let image = image(&renderer(backend), &format!("{words} i=90"));
        let mirrored: Vec<f32> = image.data().rchunks(image.width()).flatten().copied().collect();
        assert!(worst_pixel(&mirrored, image.data()) < 1e-4, "{words}");
        // The middle row lies in the disk's plane, and is no seam.
        let row = |row: usize| image.data()[row * image.width()..][..image.width()].iter().sum::<f32>();
        let (middle, above) = (row(image.height() / 2), row(image.height() / 2 + 1));
        assert!(
            middle > 0.5 * above && middle < 2.0 * above || words.starts_with("gold"),
            "{words}: {middle} and {above}"
        );
    }
}

/// The pixel is Σ g³ j(r) of `trace`'s crossings, which follows every ray to its end.
fn each_pixel_is_the_ray_at_its_centre(backend: Backend) {
    for view in ["i=60", "metric=kerr i=85", "spin=-8 i=100"] {
        let (renderer, scene) =
            (renderer(backend), scene(&format!("rings {view} size=67x45 samples=1 fov=40 rings.sigma=8")));
        let image = renderer.image(&scene).unwrap();
        let points: Vec<_> = (0..67 * 45).map(|index| image.position(index % 67, index / 67)).collect();
        let profile = |r: f64| (-0.5 * ((r - 2.0) / 8.0).asinh().powi(2)).exp() / (r - 2.0).hypot(8.0);
        let rays = renderer.trace(&scene, &points).unwrap();
        let sums: Vec<_> = rays
            .iter()
            .map(|ray| ray.crossings.iter().map(|at| at.g.powi(3) * profile(at.r)).sum::<f64>() as f32)
            .collect();
        assert!(worst_pixel(image.data(), &sums) < 5e-4, "{view}");
        assert!(worst_pixel(image.data(), &renderer.sample(&scene, &points).unwrap()) < 5e-4, "{view}");
    }
}

fn samples_average_an_even_grid(backend: Backend) {
    let [coarse, fine] =
        ["size=16 samples=4", "size=64 samples=1"].map(|words| image(&renderer(backend), &format!("rings {words}")));
    let block =
        |index: usize| (0..16).map(|k| fine.at(4 * (index % 16) + k % 4, 4 * (index / 16) + k / 4)).sum::<f32>() / 16.0;
    assert!(worst_pixel(coarse.data(), &(0..256).map(block).collect::<Vec<_>>()) < 1e-4);
}

/// A taller picture is cut into bands at other rows, and more threads cut it finer still.
fn a_picture_does_not_depend_on_its_tiles(backend: Backend) {
    let [short, tall] = ["160x40", "160x700"].map(|size| image(&renderer(backend), &format!("disk size={size}")));
    assert_eq!(short.data(), &tall.data()[330 * 160..370 * 160]);

    let sandbox = Sandbox::new();
    for threads in ["1", "7"] {
        let line = format!("render --sky stars --size 150x130 --backend {backend} -o {threads}.npy -o {threads}.png");
        assert!(sandbox.command(&line).env("RAYON_NUM_THREADS", threads).output().unwrap().status.success());
    }
    assert!(sandbox.read("1.npy") == sandbox.read("7.npy") && sandbox.read("1.png") == sandbox.read("7.png"));
}

fn ten_runs_are_identical(backend: Backend) {
    let run = || image(&renderer(backend), "m87 size=40");
    let first = run();
    assert!((1..10).all(|_| run() == first));
}

fn the_worst_pixel_is_close_to_f64s(backend: Backend) {
    let (renderer, exact) = (renderer(backend), renderer(Backend::F64));
    for metric in ["pglt", "kerr"] {
        for (words, bound) in [
            ("disk samples=1", 1e-3),
            ("rings samples=1", 1e-3),
            ("rings samples=1 quantity=redshift", 1e-3),
            ("disk samples=1 quantity=radius", 1e-3),
            (
                "rings samples=1 gas.motion=fixed gas.direction=150 rings.spectral_index=1 rings.mode2_amplitude=0.7",
                2e-3,
            ),
            ("hotspot samples=1 time=40", 2e-3),
            ("gold-1 samples=1", 2e-3),
            ("gold-5 samples=1", 5e-3),
            ("gold-4 samples=1 quantity=radius", 5e-3),
            ("rings samples=1 camera=rain radius=6", 2e-3),
            // Refinement may be chosen on one back end and not the other.
            ("rings", 0.02),
        ] {
            let words = format!("{words} metric={metric} size=96x64");
            let mut finer = scene(&words);
            finer.image.step_scale = 0.7;
            let error = worst_pixel(image(&renderer, &words).data(), exact.image(&finer).unwrap().data());
            assert!(error < bound, "{words}: {error}");
        }
    }
}

fn the_position_angle_turns_the_picture_anticlockwise(backend: Backend) {
    for camera in ["distant", "hover"] {
        let words = format!("rings camera={camera} size=31 samples=1");
        let [upright, turned] =
            [0, 90].map(|angle| image(&renderer(backend), &format!("{words} camera.position_angle={angle}")));
        let expected: Vec<_> = (0..31 * 31).map(|index| upright.at(index / 31, 30 - index % 31)).collect();
        assert!(worst_pixel(turned.data(), &expected) < 1e-3);
        // The approaching side is on the left.
        assert!((0..31).map(|row| upright.at(11, row) - upright.at(19, row)).sum::<f32>() > 0.0);
    }
}

/// The expected flux is a plain sum over a polar grid about the exact edge, with no pixels.
fn a_ring_far_thinner_than_a_pixel_keeps_its_flux(backend: Backend) {
    let (renderer, exact) = (renderer(backend), renderer(Backend::Cpu));
    for view in [
        "rings i=17",
        "rings metric=kerr spin=0.99 i=80",
        "rings spin=8 i=70",
        "disk spin=0 i=0",
        "gold-3 units.distance=none",
        "rings rings.mu=5 rings.sigma=0.1 i=75",
        "hotspot time=30",
    ] {
        for order in [1, 2] {
            let scene = scene(&format!("{view} order={order} fov=60"));
            let shadow = scene.spacetime.shadow(scene.camera.inclination);
            let (mut points, mut areas, spokes) = (Vec::new(), Vec::new(), 600);
            for spoke in 0..spokes {
                let chi = 2.0 * PI * (f64::from(spoke) + 0.5) / f64::from(spokes);
                let edge = shadow.radius(chi);
                for s in (-700..800).map(|k| (f64::from(k) + f64::from(spoke * 37 % 100) / 100.0) / 60.0) {
                    let radius = edge + 1e-4 * s.sinh();
                    let point = [shadow.origin() + radius * chi.cos(), radius * chi.sin()];
                    if radius > 0.0 && point.iter().all(|place| place.abs() < 30.0) {
                        points.push(point);
                        areas.push(radius * 1e-4 * s.cosh() / 60.0 * 2.0 * PI / f64::from(spokes));
                    }
                }
            }
            let want: f64 = exact
                .sample(&scene, &points)
                .unwrap()
                .iter()
                .zip(areas)
                .map(|(&value, area)| f64::from(value) * area)
                .sum();
            for size in [7, 50, 181] {
                let got = flux(&image(&renderer, &format!("{view} order={order} fov=60 size={size}")));
                assert_near(got, want, 0.01 * want, format_args!("{view}, order {order} at {size}"));
            }
        }
    }
}

fn the_orders_add_up_to_the_whole(backend: Backend) {
    let renderer = renderer(backend);
    for (source, last, bound) in [("disk", 3, 1e-5), ("rings metric=kerr", 2, 1e-5), ("gold-4", 3, 3e-3)] {
        let (whole, mut sum) = (image(&renderer, &format!("{source} size=48 samples=1")), vec![0.0; 48 * 48]);
        for order in 0..=last {
            let part = image(&renderer, &format!("{source} size=48 samples=1 order={order}"));
            sum.iter_mut().zip(part.data()).for_each(|(sum, part)| *sum += part);
        }
        assert!(worst_pixel(&sum, whole.data()) < bound, "{source}");
    }
}

#[test]
fn every_set_of_vector_instructions_gives_the_same_picture() {
    let sandbox = Sandbox::new();
    let values = |cap: &str| -> Vec<f32> {
        let line = "render --preset rings --size 70x50 --samples 1 --backend cpu -o out.npy";
        assert!(sandbox.command(line).env("GULLSTRAND_SIMD", cap).output().unwrap().status.success());
        bytemuck::pod_collect_to_vec(&sandbox.read("out.npy")[128..])
    };
    let [widest, avx2, baseline] = ["", "avx2", "baseline"].map(values);
    assert!(worst_pixel(&avx2, &widest) < 1e-6 && worst_pixel(&baseline, &widest) < 1e-3);

    // The comparison says nothing unless each cap took effect.
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
        for (cap, name) in [("avx2", "AVX2"), ("baseline", "no vector instructions")] {
            let devices = sandbox.command("devices --json").env("GULLSTRAND_SIMD", cap).output().unwrap();
            let devices: serde_json::Value = serde_json::from_slice(&devices.stdout).unwrap();
            assert_eq!(devices["cpu"]["instructions"], name);
        }
        // Without vectors the rays are followed in f64, which rounds differently.
        assert_ne!(baseline, widest);
    }
}

#[test]
fn auto_moves_to_f64_beyond_the_range_of_f32() {
    for words in ["rings spin=100", "rings metric=kerr spin=0.99999", "rings fov=1e7", "rings camera=rain radius=0.01"]
    {
        let auto = renderer(Backend::Auto);
        let words = format!("{words} size=8 samples=1");
        assert_eq!(image(&auto, &words), image(&renderer(Backend::F64), &words));
        let report = auto.take_report();
        assert!(report.backend == Backend::F64 && report.notes.iter().any(|note| note.contains("f64")), "{words}");
    }
}
