//! Automatic sampling: a source keeps its flux however small it is beside a pixel, and its rings stay unbroken.

use std::f64::consts::{PI, TAU};

use gullstrand::{Backend, Scene};

use super::{flux, image, renderer, scene};
use crate::support::assert_near;

on_every_backend!(
    a_small_far_spot_has_the_flux_of_its_closed_form,
    a_narrow_far_ring_has_the_flux_of_its_closed_form,
    a_stated_flux_is_kept_in_any_number_of_pixels,
    each_image_of_a_small_spot_has_the_flux_of_a_fine_grid,
    an_order_with_several_images_has_the_flux_of_a_fine_grid,
    a_map_shows_a_spot_far_smaller_than_a_pixel,
    a_near_cameras_sub_rings_are_unbroken,
    a_near_camera_keeps_a_narrow_sources_flux_in_a_few_pixels,
);

/// The flux that gas at the radius r gives a face-on camera without spin, for each unit of its area and emissivity.
///
/// Far gas is seen at b = r + 1 + O(1/r), which magnifies its area by (r + 1)/r, and has g = √(1 − 3/r).
fn face_on_gain(r: f64) -> f64 {
    (1.0 - 3.0 / r).powf(1.5) * (r + 1.0) / r
}

fn a_small_far_spot_has_the_flux_of_its_closed_form(backend: Backend) {
    let renderer = renderer(backend);
    for (radius, view) in [
        (100.0, "fov=300 size=128"),
        (100.0, "fov=1e4 size=16 metric=kerr hotspot.phase=45"),
        (1000.0, "fov=2100 size=1 time=5000"),
        (1000.0, "fov=2100 size=33 camera.position_angle=17"),
    ] {
        let words = format!("hotspot spin=0 i=0 hotspot.sigma=0.05 hotspot.radius={radius} {view}");
        let want = TAU * 0.05f64.powi(2) * face_on_gain(radius);
        assert_near(flux(&image(&renderer, &words)), want, 0.005 * want, &words);
    }
    // In front of the black hole, the spot moves across the line of sight and its light is hardly bent. It is only
    // foreshortened. The light left it when it was there, a time r sin i + 2 ln r after that from the centre.
    let words = "hotspot spin=0 i=89 hotspot.sigma=0.05 hotspot.radius=1000 time=-1012 fov=100 size=9";
    let want = TAU * 0.05f64.powi(2) * 89f64.to_radians().cos() * (1.0 - 3e-3f64).powf(1.5);
    assert_near(flux(&image(&renderer, words)), want, 0.005 * want, words);
}

/// Johnson's profile has ∫ j dr = √(2π).
fn a_narrow_far_ring_has_the_flux_of_its_closed_form(backend: Backend) {
    let want = TAU * 100.0 * TAU.sqrt() * face_on_gain(100.0);
    for view in ["fov=220 size=1", "fov=220 size=37", "fov=1e4 size=16"] {
        let words = format!("rings spin=0 i=0 rings.mu=100 rings.sigma=0.01 {view}");
        assert_near(flux(&image(&renderer(backend), &words)), want, 0.005 * want, &words);
    }
}

fn a_stated_flux_is_kept_in_any_number_of_pixels(backend: Backend) {
    let renderer = renderer(backend);
    for source in [
        "hotspot spin=0 i=0 hotspot.radius=20 hotspot.sigma=0.05",
        "rings metric=kerr i=88 rings.mu=30 rings.sigma=0.02",
        "disk spin=0 i=70 disk.outer_radius=6.01",
        "disk i=89.9",
        "gold-5 units.distance=none i=90 flow.flatness=100",
    ] {
        for view in ["fov=100 size=1", "fov=1e4 size=16", "fov=100 size=23 camera.position_angle=30"] {
            let words = format!("{source} {view} units.theta_g=5 units.flux=1");
            assert_near(image(&renderer, &words).sum(), 1.0, 0.01, &words);
        }
    }
}

/// The stated flux of a spot is its mean over an orbit, which is here taken over pictures.
#[test]
fn a_tilted_spots_stated_flux_is_its_mean() {
    let renderer = renderer(Backend::Cpu);
    let words = "hotspot metric=kerr hotspot.radius=30 hotspot.sigma=0.05 fov=80 size=5 units.theta_g=5 units.flux=1";
    let frames = (0..12).map(|frame| image(&renderer, &format!("{words} hotspot.phase={}", 30 * frame)).sum());
    assert_near(frames.sum::<f64>() / 12.0, 1.0, 0.005, "mean");
}

/// ∫ I dα dβ on an even grid of `f64` rays, over a square of this `side` about `centre`.
fn fine_grid(scene: &Scene, centre: [f64; 2], side: f64, rays: u32) -> f64 {
    let step = side / f64::from(rays);
    let place = |axis: usize, index: u32| centre[axis] + step * (f64::from(index) + 0.5) - 0.5 * side;
    let points: Vec<_> = (0..rays * rays).map(|ray| [place(0, ray % rays), place(1, ray / rays)]).collect();
    let values = renderer(Backend::F64).sample(scene, &points).unwrap();
    values.iter().map(|&value| f64::from(value)).sum::<f64>() * step * step
}

/// The picture says only where to put the grid. A misplaced grid would find too little light.
fn each_image_of_a_small_spot_has_the_flux_of_a_fine_grid(backend: Backend) {
    let renderer = renderer(backend);
    for (view, side) in [
        ("spin=2 i=75 hotspot.phase=100 order=0", 1.0),
        ("metric=kerr spin=0.99 i=50 hotspot.phase=200 order=0", 1.0),
        ("metric=kerr spin=0.5 i=60 hotspot.phase=130 order=1", 0.8),
    ] {
        let words = format!("hotspot hotspot.sigma=0.05 hotspot.radius=7 {view} fov=24");
        let sharp = image(&renderer, &format!("{words} size=200"));
        let brightest = (0..200 * 200).max_by(|&a, &b| sharp.data()[a].total_cmp(&sharp.data()[b])).unwrap();
        let want = fine_grid(&scene(&words), sharp.position(brightest % 200, brightest / 200), side, 150);
        assert_near(flux(&sharp), want, 0.01 * want, &words);
        for size in [1, 6, 31] {
            assert_near(flux(&image(&renderer, &format!("{words} size={size}"))), want, 0.01 * want, &words);
        }
    }
}

/// At high spin, the mimic bends some rays less than those that pass further out, so a spoke crosses one order thrice.
fn an_order_with_several_images_has_the_flux_of_a_fine_grid(backend: Backend) {
    let words = "hotspot spin=3 i=89 hotspot.radius=448.6 hotspot.sigma=5.61 hotspot.phase=180 time=77 order=1 fov=200";
    let want = flux(&image(&renderer(Backend::Cpu), &format!("{words} size=400 samples=5")));
    for size in [1, 30] {
        assert_near(flux(&image(&renderer(backend), &format!("{words} size={size}"))), want, 0.01 * want, size);
    }
}

fn a_map_shows_a_spot_far_smaller_than_a_pixel(backend: Backend) {
    let words = "hotspot spin=0 i=0 hotspot.radius=50 hotspot.sigma=0.05 order=0 fov=120 size=3 quantity=redshift";
    let map = image(&renderer(backend), words);
    let shown: Vec<_> = map.data().iter().filter(|value| !value.is_nan()).collect();
    assert_eq!(shown.len(), 1);
    assert_near(f64::from(*shown[0]), (1.0 - 3.0 / 50f64).sqrt(), 1e-4, "g");
}

/// Face on and without spin, a ring is equally bright all round, so each twelfth of the picture holds the same light.
/// A plain grid hits a ring of the second order only here and there.
fn a_near_cameras_sub_rings_are_unbroken(backend: Backend) {
    const SIZE: usize = 90;
    const PARTS: usize = 12;
    let renderer = renderer(backend);
    for camera in [
        "camera=hover radius=40 fov=25",
        "camera=rain radius=6 fov=90 metric=kerr",
        "camera=hover radius=2.5 projection=fisheye fov=170 camera.yaw=180",
        "camera=rain radius=1.5 projection=fisheye fov=140",
    ] {
        let ring = image(&renderer, &format!("rings spin=0 i=0 order=2 size={SIZE} {camera}"));
        // Hat functions share each pixel between two parts, so that the parts' sides do not cut pixels.
        let mut parts = [0.0; PARTS];
        for (index, &value) in ring.data().iter().enumerate() {
            let [x, y] = ring.position(index % SIZE, index / SIZE);
            let place = (y.atan2(x) + PI) / TAU * PARTS as f64;
            parts[place as usize % PARTS] += f64::from(value) * (1.0 - place.fract());
            parts[(place as usize + 1) % PARTS] += f64::from(value) * place.fract();
        }
        let mean = ring.sum() / PARTS as f64;
        assert!(mean > 0.0, "{camera}");
        parts.iter().for_each(|&part| assert_near(part, mean, 0.02 * mean, camera));
    }
}

fn a_near_camera_keeps_a_narrow_sources_flux_in_a_few_pixels(backend: Backend) {
    for view in [
        "hotspot hotspot.sigma=0.2 camera=hover radius=25 fov=70 camera.yaw=10 camera.pitch=-5 metric=kerr",
        "rings order=1 camera=rain radius=5 projection=equirectangular camera.yaw=150 camera.position_angle=20",
        "rings rings.mu=6 rings.sigma=0.1 camera=hover radius=2.6 projection=fisheye fov=200 camera.pitch=120",
        "rings rings.mu=8 rings.sigma=0.2 camera=hover radius=4 i=70 projection=fisheye fov=360 camera.yaw=20",
        "rings rings.mu=8 rings.sigma=0.3 camera=rain radius=12 i=80 projection=fisheye fov=200 camera.yaw=100",
    ] {
        let mean = |backend, words: &str| {
            let image = image(&renderer(backend), &format!("{view} {words}"));
            image.sum() / image.data().len() as f64
        };
        let want = mean(Backend::Cpu, "size=250 samples=4");
        for size in [1, 12] {
            assert_near(mean(backend, &format!("size={size}")), want, 0.01 * want, format_args!("{view} at {size}"));
        }
    }
}

#[test]
fn a_sub_ring_that_a_fast_hoverer_squeezes_has_one_flux_at_any_size() {
    let view = "rings order=2 spin=3 i=88 camera=hover radius=2.3 camera.yaw=20 camera.pitch=-15 fov=100";
    let [coarse, fine] = [64, 400]
        .map(|size| image(&renderer(Backend::Cpu), &format!("{view} size={size}")).sum() / f64::from(size * size));
    assert_near(coarse, fine, 0.02 * fine, view);
}

#[test]
fn a_plain_grid_that_cannot_resolve_the_source_gets_a_warning() {
    let renderer = renderer(Backend::Cpu);
    for (words, warned) in [
        ("hotspot hotspot.sigma=0.05 size=64 samples=2", true),
        ("hotspot hotspot.sigma=0.05 size=64 samples=auto", false),
        ("hotspot size=64 samples=1", false),
        ("rings order=2 size=64 samples=1", true),
        ("disk fov=1e4 size=16 samples=4", true),
        ("disk size=64 samples=1", false),
    ] {
        image(&renderer, words);
        let warnings = renderer.take_report().warnings;
        assert_eq!(warnings.iter().any(|warning| warning.contains("image.samples")), warned, "{words}");
    }
}
