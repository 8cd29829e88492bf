//! Cameras near the black hole, against closed forms.

use std::f64::consts::PI;

use gullstrand::Backend;
use gullstrand::render::Fate;

use super::{image, renderer, scene, worst_pixel};
use crate::support::assert_near;

on_every_backend!(
    the_dark_part_of_the_sky_has_its_closed_form,
    the_sky_is_shifted_and_aberrated,
    a_far_hoverer_sees_what_the_distant_camera_does,
    the_camera_turns_right_and_up,
    the_ray_along_the_horizon_is_dark,
    a_flow_is_resolved_beside_the_horizon,
);

/// A hoverer's shadow has sin χ = √(27f)/r, and the rain observer's on the horizon has cos χ = 23/31.
fn the_dark_part_of_the_sky_has_its_closed_form(backend: Backend) {
    let hovering = |r: f64| (1.0 - 27.0 * (1.0 - 2.0 / r) / (r * r)).sqrt() * (r - 3.0).signum();
    for (camera, cos) in [
        ("camera=hover radius=10", hovering(10.0)),
        ("camera=hover radius=2.3 metric=kerr", hovering(2.3)),
        ("camera=rain radius=2", 23.0 / 31.0),
    ] {
        for size in ["120x60", "90x90"] {
            let map = image(
                &renderer(backend),
                &format!("shadow spin=0 quantity=captured projection=equirectangular size={size} {camera}"),
            );
            let weight = |row: usize| ((row as f64 + 0.5) * PI / map.height() as f64).sin();
            let dark: f64 =
                map.data().iter().enumerate().map(|(k, &value)| f64::from(value) * weight(k / map.width())).sum();
            let all = (0..map.height()).map(weight).sum::<f64>() * map.width() as f64;
            assert_near(dark / all, 0.5 * (1.0 - cos), 5e-4, camera);
        }
    }
}

/// A uniform sky shows g⁴: 1/f² to a hoverer, and (1 − v cos χ)⁻⁴ to the rain observer, χ from straight down.
fn the_sky_is_shifted_and_aberrated(backend: Backend) {
    let points = [[100.0, 0.0], [0.0, -179.0]];
    let seen = |camera: &str| {
        renderer(backend).sample(&scene(&format!("shadow spin=0 projection=fisheye {camera}")), &points).unwrap()
    };
    assert!(worst_pixel(&seen("camera=hover radius=4"), &[4.0, 4.0]) < 1e-5);
    let rain = [100f64, 179.0].map(|angle| (1.0 - 2f64.sqrt() * angle.to_radians().cos()).powi(-4) as f32);
    assert!(worst_pixel(&seen("camera=rain radius=1"), &rain) < 1e-5);
}

fn a_far_hoverer_sees_what_the_distant_camera_does(backend: Backend) {
    let fov = 2.0 * (15f64 / 1e4).atan().to_degrees();
    for source in ["rings", "gold-4 units.distance=none"] {
        let [near, far] = [format!("camera=hover radius=1e4 fov={fov}"), "fov=30".into()]
            .map(|camera| image(&renderer(backend), &format!("{source} size=12 samples=16 {camera}")));
        assert!(worst_pixel(near.data(), far.data()) < 0.02, "{source}");
    }
}

/// Far out, the camera at φ = 0 on the equator has +y to its right and +z above.
fn the_camera_turns_right_and_up(backend: Backend) {
    for (turn, want) in
        [("camera.yaw=90", [0.0, 1.0, 0.0]), ("camera.pitch=90", [0.0, 0.0, 1.0]), ("camera.yaw=180", [1.0, 0.0, 0.0])]
    {
        let ray = &renderer(backend)
            .trace(&scene(&format!("disk camera=hover radius=5000 i=90 {turn}")), &[[0.0, 0.0]])
            .unwrap()[0];
        assert_eq!(ray.fate, Fate::Escaped);
        assert!(glam::DVec3::from(ray.sky.unwrap()).distance(want.into()) < 1e-3, "{turn}");
    }
}

fn the_ray_along_the_horizon_is_dark(backend: Backend) {
    let renderer = renderer(backend);
    for camera in ["radius=2 spin=10 i=0.01 projection=fisheye", "radius=2.0000001 spin=-0.9 i=30", "radius=1.9999999"]
    {
        let words = format!("rings camera=rain {camera} size=9x7 samples=1");
        assert_eq!(image(&renderer, &format!("{words} quantity=captured")).at(4, 3), 1.0, "{camera}");
        assert_eq!(image(&renderer, &format!("{words} rings.spectral_index=6")).at(4, 3), 0.0, "{camera}");
    }
    assert_eq!(renderer.take_report().statistics.unfinished, 0);
}

fn a_flow_is_resolved_beside_the_horizon(backend: Backend) {
    let words = "gold-4 camera=hover radius=1.45 camera.yaw=77 size=16 samples=1";
    let exact = image(&renderer(Backend::F64), &format!("{words} image.step_scale=0.3"));
    assert!(worst_pixel(image(&renderer(backend), words).data(), exact.data()) < 5e-3);
}

#[test]
fn a_near_cameras_points_are_angles_whatever_its_lens() {
    for lens in ["fov=20", "fov=170", "projection=equirectangular"] {
        let scene = scene(&format!("disk camera=hover radius=1e6 i=90 {lens}"));
        let [x, _, z] = renderer(Backend::F64).trace(&scene, &[[0.0, 45.0]]).unwrap()[0].sky.unwrap();
        assert_near(z.atan2(-x).to_degrees(), 45.0, 1e-3, lens);
    }
}
