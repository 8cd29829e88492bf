//! The backgrounds of pictures.

use std::f64::consts::{PI, TAU};

use gullstrand::{Backend, Picture};

use super::{hamilton, image, renderer, scene};
use crate::support::{Sandbox, assert_near};

on_every_backend!(
    a_panorama_is_the_right_way_round,
    a_fine_panorama_does_not_alias_where_it_is_squeezed,
    stars_do_not_shimmer,
    a_lensed_panorama_is_seen_along_hamiltons_rays,
    skies_match_f64s_with_shorter_steps,
    the_disk_hides_the_sky_and_arrays_ignore_it,
);

fn picture(backend: Backend, words: &str) -> Picture {
    renderer(backend).picture(&scene(words)).unwrap()
}

fn pixel(picture: &Picture, column: usize, row: usize) -> [u8; 3] {
    picture.bytes()[3 * (row * picture.width() + column)..][..3].try_into().unwrap()
}

/// Far from the black hole, an equirectangular camera sees the panorama itself.
fn a_panorama_is_the_right_way_round(backend: Backend) {
    let sandbox = Sandbox::new();
    let drawn = image::RgbImage::from_fn(90, 45, |x, y| image::Rgb([2 * x as u8, 4 * y as u8, 60]));
    drawn.save(sandbox.path("sky.png")).unwrap();
    let camera = "camera=hover radius=1e4 i=90 projection=equirectangular size=90x45 samples=1";
    let seen = picture(backend, &format!("lensing {camera} sky.file={}", sandbox.path("sky.png").display()));
    for (x, y) in [(10, 10), (70, 12), (30, 35), (60, 30)] {
        let (got, want) = (pixel(&seen, x, y), drawn.get_pixel(x as u32, y as u32).0);
        assert!((0..3).all(|part| got[part].abs_diff(want[part]) <= 2), "{got:?} is not {want:?}");
    }
}

/// Black and 40% grey squares average to 20% of the light, which is code 124.
fn a_fine_panorama_does_not_alias_where_it_is_squeezed(backend: Backend) {
    let sandbox = Sandbox::new();
    image::RgbImage::from_fn(2048, 1024, |x, y| image::Rgb([170 * ((x / 2 + y / 2) % 2) as u8; 3]))
        .save(sandbox.path("sky.png"))
        .unwrap();
    let seen =
        picture(backend, &format!("lensing fov=16 size=64 samples=1 sky.file={}", sandbox.path("sky.png").display()));
    let lit: Vec<_> = seen.bytes().iter().filter(|code| **code > 0).collect();
    assert!(
        lit.len() > 64 * 64 && lit.iter().all(|code| code.abs_diff(124) <= 6),
        "{:?}",
        (lit.iter().min(), lit.iter().max())
    );
}

/// Turning the picture moves every star across the pixels, and should leave the light in a ring the same.
fn stars_do_not_shimmer(backend: Backend) {
    let light = |angle: f64| {
        let seen = picture(
            backend,
            &format!(
                "lensing size=200 samples=1 sky.brightness=0.002 picture.bit_depth=16 camera.position_angle={angle}"
            ),
        );
        let codes = seen.bytes().chunks(6).map(|pixel| f64::from(u16::from_be_bytes([pixel[2], pixel[3]])) / 65535.0);
        let window = |k: usize| (-(((k % 200) as f64 - 99.5).hypot((k / 200) as f64 - 99.5) / 70.0).powi(6)).exp();
        let linear = |code: f64| if code < 0.04045 { code / 12.92 } else { ((code + 0.055) / 1.055).powf(2.4) };
        codes.enumerate().map(|(k, code)| linear(code) * window(k)).sum::<f64>()
    };
    let first = light(0.0);
    assert!(first > 0.0);
    for angle in [0.3, 0.7, 31.0] {
        assert_near(light(angle), first, 0.01 * first, angle);
    }
}

/// The panorama's red and green codes are its column and row, so a pixel's colour says where its ray came from.
fn a_lensed_panorama_is_seen_along_hamiltons_rays(backend: Backend) {
    let sandbox = Sandbox::new();
    image::RgbImage::from_fn(200, 200, |x, y| image::Rgb([x as u8, y as u8, 60]))
        .save(sandbox.path("sky.png"))
        .unwrap();
    for view in ["spin=2 i=70", "metric=kerr i=120 camera.azimuth=30"] {
        let words = format!("lensing {view} fov=32 size=128 samples=1 sky.file={}", sandbox.path("sky.png").display());
        let seen = picture(backend, &words);
        for (column, row) in [(8, 20), (30, 70), (60, 100), (100, 50), (110, 115), (70, 25)] {
            let point = [(column as f64 - 63.5) / 4.0, (63.5 - row as f64) / 4.0];
            let sky = hamilton::trace(&scene(&words), point).sky.unwrap();
            let [red, green, _] = pixel(&seen, column, row).map(f64::from);
            assert_near(red, 200.0 * (0.5 + sky.y.atan2(-sky.x) / TAU) - 0.5, 1.5, format_args!("{view} at {point:?}"));
            assert_near(green, 200.0 * sky.z.acos() / PI - 0.5, 1.5, format_args!("{view} at {point:?}"));
        }
    }
}

fn skies_match_f64s_with_shorter_steps(backend: Backend) {
    for words in [
        "lensing",
        "lensing sky.kind=grid metric=kerr",
        "disk sky.kind=stars camera=rain radius=12",
        "rings sky.kind=uniform",
    ] {
        let words = format!("{words} size=120x80 samples=1");
        let got = picture(backend, &words);
        let want = picture(Backend::F64, &format!("{words} image.step_scale=0.6"));
        let worst = got.bytes().iter().zip(want.bytes()).map(|(got, want)| got.abs_diff(*want)).max().unwrap();
        assert!(worst <= 3 && want.bytes().iter().any(|code| *code > 100), "{words}: {worst}");
    }
}

fn the_disk_hides_the_sky_and_arrays_ignore_it(backend: Backend) {
    let [plain, backed] = ["none", "grid"].map(|sky| format!("disk size=64x36 samples=1 sky.kind={sky}"));
    let array = image(&renderer(backend), &plain);
    assert_eq!(array.data(), image(&renderer(backend), &backed).data());
    let (plain, backed) = (picture(backend, &plain), picture(backend, &backed));
    for (column, row) in
        (0..64 * 36).map(|k| (k % 64, k / 64)).filter(|&(column, row)| array.at(column, 35 - row) > 0.0)
    {
        assert_eq!(pixel(&plain, column, row), pixel(&backed, column, row));
    }
    assert!(pixel(&plain, 0, 0) == [0; 3] && pixel(&backed, 0, 0) != [0; 3]);
    // The approaching side is bluer as well as brighter.
    let blueness = |column| f64::from(pixel(&plain, column, 17)[1]) / f64::from(pixel(&plain, column, 17)[0]);
    assert!(blueness(12) > blueness(51) + 0.1);
}
