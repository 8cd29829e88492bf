//! The pixels of flows, against the equation of transfer integrated along Hamilton's rays.

use std::sync::LazyLock;

use glam::DVec4;
use gullstrand::{Backend, Scene};
use rayon::prelude::*;

use super::hamilton::{self, Equations, State};
use super::{metric, renderer, scene};
use crate::support::assert_near;

on_every_backend!(each_pixel_of_a_flow_solves_the_equation_of_transfer);

/// GM/c² in cm of a flow whose scene has no mass.
const LENGTH: f64 = 6e11;

/// What one ray gathers.
struct Pixel {
    point: [f64; 2],
    /// In erg/(s cm² Hz sr).
    intensity: f64,
    /// The mean of g, weighted by the light that arrives.
    redshift: f64,
    /// The mean of r, weighted likewise.
    radius: f64,
}

/// Integrates dI = g³ j e^−τ dl and dτ = α dl, where dl = dλ/g is length in the frame of the gas.
fn transfer(scene: &Scene, point: [f64; 2]) -> Pixel {
    let flow = &scene.flow;
    let integrands = |State { x, p, sums }: State| {
        let r = x.y;
        let inverse = metric::matrix(scene.spacetime, x);
        let axial = r * x.z.sin().abs();
        let gas = metric::circling(inverse, flow.angular_momentum * axial.powf(1.5) / (1.0 + axial));
        let g = (-gas.dot(inverse * gas)).sqrt() / -p.dot(inverse * gas);
        let frequency = scene.units.frequency / 230.0 / g;
        let density = (-0.5 * ((r / flow.radius).powi(2) + (flow.flatness * x.z.cos()).powi(2))).exp();
        // The emissivity is in units of its coefficient, which keeps the sums near 1.
        let emissivity = density * frequency.powf(-flow.spectral_index);
        let absorptivity = flow.emissivity * LENGTH * flow.absorption * emissivity * frequency.powf(-2.5);
        let arriving = g * g * emissivity * (-sums.w).exp();
        DVec4::new(arriving, arriving * g, arriving * r, absorptivity / g)
    };
    let equations = Equations {
        spacetime: scene.spacetime,
        integrands: &integrands,
        tolerance: 1e-8,
        // Within the gas, no step may jump over the thinnest flow.
        longest_step: &|r| r * if r < 10.0 * flow.radius { 0.04 } else { 0.4 },
        captured_momentum: 3e6,
    };
    let sums = equations.follow(hamilton::arrival(scene, point), |_, _, _| {}).sums;
    Pixel { point, intensity: flow.emissivity * LENGTH * sums.x, redshift: sums.y / sums.x, radius: sums.z / sums.x }
}

/// Scenes and their pixels, row by row. All back ends share them.
static EXPECTED: LazyLock<Vec<(String, Vec<Pixel>)>> = LazyLock::new(|| {
    let flows = [
        "gold-1",
        "gold-2",
        "gold-3 metric=pglt spin=2.5 i=110",
        "gold-4",
        "gold-4 metric=pglt spin=-1 i=25 flow.radius=6 flow.spectral_index=1.5 units.frequency=140",
        "gold-5",
        "gold-3 flow.flatness=0 flow.spectral_index=5 i=40 fov=8",
        "gold-4 camera=hover radius=12 projection=fisheye fov=100",
        "gold-3 metric=pglt camera=rain radius=5 projection=fisheye fov=240",
    ];
    let expect = |flow: &str| {
        let words = format!("{flow} units.distance=none units.mass=none size=6x4 samples=1");
        let scene = scene(&words);
        let side = scene.field().unwrap() / 6.0;
        let centre = |index: u8| [(f64::from(index % 6) - 2.5) * side, (f64::from(index / 6) - 1.5) * side];
        let pixels = (0..24).into_par_iter().map(|index| transfer(&scene, centre(index))).collect();
        (words, pixels)
    };
    // A pool of its own, so that no thread of the shared one waits for this value while it is needed to make it.
    rayon::ThreadPoolBuilder::new().build().unwrap().install(|| flows.map(expect).into())
});

fn each_pixel_of_a_flow_solves_the_equation_of_transfer(backend: Backend) {
    let renderer = renderer(backend);
    let share = if backend == Backend::F64 { 3e-4 } else { 2e-3 };
    for (words, pixels) in EXPECTED.iter() {
        let map = |quantity: &str| renderer.image(&scene(&format!("{words} quantity={quantity}"))).unwrap();
        let [intensity, redshift, radius] = ["intensity", "redshift", "radius"].map(map);
        // A ray that falls in above a thin flow meets only gas that the kernel cuts off as negligible.
        let faint = 1e-4 * pixels.iter().map(|pixel| pixel.intensity).fold(0.0, f64::max);
        assert!(pixels.iter().filter(|pixel| pixel.intensity > faint).count() >= 20, "{words}");
        for (index, want) in pixels.iter().enumerate() {
            if want.intensity <= faint {
                assert_near(f64::from(intensity.data()[index]), want.intensity, share * faint, words);
                continue;
            }
            for (name, image, value) in [
                ("intensity", &intensity, want.intensity),
                ("redshift", &redshift, want.redshift),
                ("radius", &radius, want.radius),
            ] {
                let what = format_args!("the {name} of {words} at {:?}", want.point);
                assert_near(f64::from(image.data()[index]), value, share * value, what);
            }
        }
    }
}
