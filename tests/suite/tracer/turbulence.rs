//! Turbulent gas, and a disk that thins out.

use std::f64::consts::TAU;

use gullstrand::{Backend, Image, Renderer};

use super::{flux, image, renderer, worst_pixel};
use crate::support::assert_near;

on_every_backend!(the_field_is_the_same_on_every_back_end, a_thinning_disk_shows_what_lies_behind_it);

/// What turbulence multiplies each pixel of the direct image by, where there is light.
fn factors(renderer: &Renderer, words: &str) -> Vec<f64> {
    let [stirred, smooth] = ["", "turbulence.strength=0"].map(|calm| image(renderer, &format!("{words} {calm}")));
    let lit = stirred.data().iter().zip(smooth.data()).filter(|(_, smooth)| **smooth > 0.0);
    lit.map(|(stirred, smooth)| f64::from(stirred / smooth)).collect()
}

fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

/// The correlation of the logarithms of two fields of factors.
fn correlation(a: &[f64], b: &[f64]) -> f64 {
    let centred = |field: &[f64]| {
        let middle = mean(field.iter().map(|factor| factor.ln()));
        field.iter().map(|factor| factor.ln() - middle).collect::<Vec<_>>()
    };
    let product = |a: &[f64], b: &[f64]| mean(a.iter().zip(b).map(|(a, b)| a * b));
    let [a, b] = [centred(a), centred(b)];
    product(&a, &b) / (product(&a, &a) * product(&b, &b)).sqrt()
}

fn the_field_is_the_same_on_every_back_end(backend: Backend) {
    for words in [
        "cinema size=96x54",
        "disk size=80x45 turbulence.strength=1 time=-123456.7",
        "rings metric=kerr size=64 turbulence.strength=0.7 turbulence.seed=65535 time=9e8",
    ] {
        let [got, want] =
            [backend, Backend::F64].map(|backend| image(&renderer(backend), &format!("{words} samples=1")));
        assert_near(worst_pixel(got.data(), want.data()), 0.0, 0.01, words);
    }
}

/// Each seed's flux is off by about a tenth, so the mean of 400 is right to half a percent.
#[test]
fn the_mean_flux_is_that_of_smooth_gas() {
    let cpu = renderer(Backend::Cpu);
    for words in ["disk i=40 size=64 turbulence.strength=1", "rings i=20 size=64 turbulence.strength=0.7"] {
        let words = format!("{words} samples=1 turbulence.size=0.15");
        let smooth = flux(&image(&cpu, &format!("{words} turbulence.strength=0")));
        let stirred = (0..400).map(|seed| flux(&image(&cpu, &format!("{words} turbulence.seed={seed}"))));
        assert_near(mean(stirred) / smooth, 1.0, 0.015, words);
    }
}

#[test]
fn the_strength_is_the_spread_of_the_logarithm() {
    let cpu = renderer(Backend::Cpu);
    for (strength, detail) in [(0.3, 1), (1.2, 2)] {
        let words = format!(
            "disk spin=0 i=0 order=0 size=600 samples=1 turbulence.strength={strength} turbulence.detail={detail} \
             turbulence.size=0.1"
        );
        let all: Vec<_> = (0..8).flat_map(|seed| factors(&cpu, &format!("{words} turbulence.seed={seed}"))).collect();
        let middle = mean(all.iter().map(|factor| factor.ln()));
        let spread = mean(all.iter().map(|factor| (factor.ln() - middle).powi(2))).sqrt();
        assert_near(spread / strength, 1.0, 0.05, &words);
        assert_near(mean(all), 1.0, 0.05, words);
    }
}

/// Without spin, gas at r = 10 turns once in 2π × 10^(3/2). A camera that turns with it sees the same eddies until they
/// are renewed, and one that stays behind sees others.
#[test]
fn eddies_move_with_the_gas_and_last_about_an_orbit() {
    let cpu = renderer(Backend::Cpu);
    let period = TAU * 10f64.powf(1.5);
    let ring = |orbits: f64, follows: bool| -> Vec<f64> {
        let words = format!(
            "rings spin=0 i=0 order=0 fov=24 size=256 samples=1 rings.mu=10 turbulence.strength=0.5 turbulence.size=0.2 \
             turbulence.detail=1 time={} camera.azimuth={}",
            orbits * period,
            if follows { 360.0 * orbits } else { 0.0 }
        );
        let radii = image(&cpu, "rings spin=0 i=0 order=0 fov=24 size=256 samples=1 quantity=radius");
        let smooth = image(&cpu, &format!("{words} turbulence.strength=0"));
        let on_ring = |stirred: Image| -> Vec<f64> {
            let pixels = stirred.data().iter().zip(smooth.data()).zip(radii.data());
            pixels.filter(|(_, r)| (**r - 10.0).abs() < 0.05).map(|((a, b), _)| f64::from(a / b)).collect()
        };
        (0..30).flat_map(|seed| on_ring(image(&cpu, &format!("{words} turbulence.seed={seed}")))).collect()
    };
    let start = ring(0.0, true);
    assert!(correlation(&start, &ring(0.1, true)) > 0.8);
    assert_near(correlation(&start, &ring(0.1, false)), 0.0, 0.15, "left behind");
    assert_near(correlation(&start, &ring(1.5, true)), 0.0, 0.15, "renewed");
}

/// Two rays that leave one event of the gas by different paths must see one factor. `trace` gives each one's delay.
#[test]
fn a_sub_ring_echoes_the_direct_image() {
    let exact = renderer(Backend::F64);
    let words = "rings spin=0 i=0 samples=1 size=1 turbulence.strength=1 turbulence.detail=2 turbulence.lifetime=0.3";
    let scene = super::scene(words);
    let crossing = |alpha: f64, order: usize| exact.trace(&scene, &[[alpha, 0.0]]).unwrap()[0].crossings[order];
    let echo = crossing(5.6, 1);
    // The direct image of that radius is found by bisection.
    let [mut inner, mut outer] = [3.0, 30.0];
    for _ in 0..50 {
        let middle = f64::midpoint(inner, outer);
        *if crossing(middle, 0).r < echo.r { &mut inner } else { &mut outer } = middle;
    }
    let direct = crossing(inner, 0);
    // The field is so narrow that no eddy is filtered out.
    let factor = |alpha: f64, settings: String| {
        let mut scene = super::scene(&format!("{words} {settings}"));
        scene.set("fov", "0.001").unwrap();
        let at = |scene: &gullstrand::Scene| exact.sample(scene, &[[alpha, 0.0]]).unwrap()[0];
        let stirred = at(&scene);
        scene.turbulence.strength = 0.0;
        f64::from(stirred / at(&scene))
    };
    for time in [0.0, 31.0, 77.0] {
        let late = factor(5.6, format!("order=1 time={time}"));
        let turn = (echo.phi - direct.phi).to_degrees();
        let early = factor(inner, format!("order=0 time={} camera.azimuth={turn}", time + echo.t - direct.t));
        assert_near(late / early, 1.0, 1e-3, time);
        assert!((late - 1.0).abs() > 1e-2, "the gas is smooth at {time}");
    }
}

/// A coarse picture has no eddies that its pixels could not show, so it is near the mean of a fine one.
#[test]
fn eddies_smaller_than_a_pixel_are_left_out() {
    let cpu = renderer(Backend::Cpu);
    let words = "disk i=60 order=0 samples=1 turbulence.strength=1 turbulence.size=0.05 turbulence.detail=8";
    let coarse = factors(&cpu, &format!("{words} size=24"));
    assert!(coarse.len() > 100 && coarse.iter().all(|factor| (factor - 1.0).abs() < 1e-3));
    assert!(factors(&cpu, &format!("{words} size=900")).iter().any(|factor| *factor > 2.0));
}

/// Seen face on, a ray through the fading part meets nothing else, so its light is that of the opaque disk times the
/// opacity. The sky shows through by the rest.
fn a_thinning_disk_shows_what_lies_behind_it(backend: Backend) {
    let renderer = renderer(backend);
    let words = "disk spin=0 i=0 size=64x1 samples=1";
    let radii = image(&renderer, &format!("{words} quantity=radius"));
    let [opaque, thin] = ["", "disk.fade=0.5"].map(|fade| image(&renderer, &format!("{words} {fade}")));
    let sky = super::scene(&format!("{words} disk.fade=0.5 sky.kind=uniform sky.brightness=0.4 picture.exposure=-30"));
    let picture = renderer.picture(&sky).unwrap();
    let mut fading = 0;
    for (pixel, r) in radii.data().iter().enumerate().filter(|(_, r)| **r > 10.0) {
        // The disk runs from 6 to 20, so it fades from 13 on.
        let depth = f64::from((20.0 - r) / 7.0).min(1.0);
        let opacity = (3.0 * depth.powi(2) - 2.0 * depth.powi(3)).powi(2);
        assert_near(f64::from(thin.data()[pixel] / opaque.data()[pixel]), opacity, 1e-4, r);
        let code = f64::from(picture.bytes()[3 * pixel + 1]) / 255.0;
        let light = if code > 0.04045 { ((code + 0.055) / 1.055).powf(2.4) } else { code / 12.92 };
        assert_near(light, 0.4 * (1.0 - opacity), 0.005, r);
        fading += usize::from(0.1 < opacity && opacity < 0.9);
    }
    assert!(fading >= 6);
}
