//! Polarised plasma, against a plain integration along Hamilton's rays, and snapshots against the flow that they sample.

use std::f64::consts::PI;

use glam::{DMat4, DVec2, DVec4};
use gullstrand::picture::Stokes;
use gullstrand::{Backend, Image, Scene};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::hamilton::{self, Equations, State};
use super::members::{Kind, Member};
use super::metric::{self, Inverse, matrix};
use super::polarisation::{hovering_axes, polarised_light, transport};
use super::{image, renderer, scene};
use crate::sample::{FLOW, SAME_PLASMA, Sample, UNITS};
use crate::support::{Sandbox, assert_near};

on_every_backend!(
    a_flow_follows_the_equation_of_transfer,
    a_snapshot_shows_the_flow_that_it_samples,
    any_depth_gives_sound_light,
);

const CHARGE: f64 = 4.803_206_8e-10;
const MASS: f64 = 9.109_382_6e-28;
const LIGHT: f64 = 2.997_924_58e10;

/// j_I, j_Q, j_V, ρ_Q and ρ_V of Dexter (2016) and Shcherbakov (2008), for gas in which X stays far below 120.
fn coefficients(n: f64, theta: f64, gauss: f64, cos: f64, nu: f64) -> [f64; 5] {
    let sin = (1.0 - cos * cos).sqrt();
    let gyro = CHARGE * gauss / (2.0 * PI * MASS * LIGHT);
    let w = (1.5 * gyro * theta * theta * sin / nu).cbrt();
    let f = n * CHARGE * CHARGE * nu * (-1.8899 / w).exp() / (12_f64.sqrt() * LIGHT * theta * theta);
    let bessel = |n: f64| {
        (0..200)
            .map(|step| 0.05 * (f64::from(step) + 0.5))
            .map(|t| (-t.cosh() / theta).exp() * (n * t).cosh())
            .sum::<f64>()
    };
    let x = theta * (1000.0 * 2_f64.sqrt() * sin * gyro / nu).sqrt();
    let shape = 2.011 * (-x.powf(1.035) / 4.7).exp()
        - (x / 2.0).cos() * (-x.powf(1.2) / 2.73).exp()
        - 0.011 * (-x / 47.2).exp();
    let faraday = n * CHARGE * CHARGE * gyro / (MASS * LIGHT * nu * nu);
    [
        2.5651 * f * (1.0 + 1.92 * w + 0.9977 * w * w),
        2.5651 * f * (1.0 + 0.93193 * w + 0.499873 * w * w),
        f * 4.0 * cos / (3.0 * sin * theta)
            * (2.03773 * w + 0.0292545 * w.powf(1.5) + 3.42319 * w * w + 1.81384 * w.powi(3)),
        faraday * gyro / nu * sin * sin * (bessel(1.0) / bessel(2.0) + 6.0 * theta) * shape,
        2.0 * faraday * cos * bessel(0.0) / bessel(2.0) * (1.0 - 0.11 * (0.035 * x).ln_1p()),
    ]
}

/// I, Q, U and V of the ray at a point, and then its optical and its Faraday depth. The gas must fall freely, or lie
/// outside any ISCO.
fn reference(
    spacetime: impl Inverse,
    scene: &Scene,
    inner: f64,
    radius: impl Fn(f64) -> f64,
    point: [f64; 2],
) -> (DVec4, DVec2) {
    let (flow, field) = (&scene.riaf, &scene.magnetic);
    let equations = Equations {
        spacetime,
        integrands: &|state| transport(spacetime, state),
        tolerance: 1e-9,
        longest_step: &|r| radius(r) * if radius(r) < 1.5 * flow.outer_radius { 0.01 } else { 0.2 },
        captured_momentum: 30.0,
    };
    let start = hamilton::arrival_in(spacetime, &scene.camera, point);
    let mut ahead = DMat4::IDENTITY;
    let mut light = DVec4::ZERO;
    let mut depths = DVec2::ZERO;
    equations.follow(State { sums: -hamilton::FAR * DVec4::Z, ..start }, |from, h, to| {
        let ends = [from.x.y, to.x.y].map(&radius);
        let share =
            (ends[1].clamp(inner, flow.outer_radius) - ends[0].clamp(inner, flow.outer_radius)) / (ends[1] - ends[0]);
        if share <= 0.0 || share.is_nan() {
            return;
        }
        let [x, p, up] = [from.x + to.x, from.p + to.p, from.sums + to.sums].map(|sum| 0.5 * sum);
        let (r, (sin, cos)) = (radius(x.y), x.z.sin_cos());
        let g = matrix(spacetime, x);
        let dot = |a: DVec4, b: DVec4| a.dot(g * b);
        let axes = hovering_axes(g, x.y);
        let lapse = -axes[0].x;
        let orbit = if flow.kepler > 0.0 { metric::angular_velocity(spacetime, x.y) } else { 0.0 };
        let speed = flow.kepler * (orbit - g.x_axis.w / g.x_axis.x) * axes[2].w / lapse;
        let outward = -flow.infall * (lapse.powi(-2) - 1.0).sqrt();
        let gas = (axes[0] + axes[2] * speed) * ((1.0 + outward * outward) / (1.0 - speed * speed)).sqrt()
            + axes[1] * outward;
        let v =
            axes[1] * (field.radial + field.vertical * cos) + axes[2] * field.toroidal + axes[3] * field.vertical * sin;
        let b = (v + gas * dot(v, gas)) / (dot(v, v) + dot(v, gas).powi(2)).sqrt();
        let redshift = -1.0 / dot(p, gas);
        let across = b + gas * redshift * dot(p, b);
        // The screen's left makes a right-handed set with its up and the ray, which points at the camera.
        let volume = DMat4::from_cols(gas, p, up, across).determinant() * (-g.determinant()).sqrt() * redshift;
        let basis = -DVec2::from_angle(2.0 * (-volume).atan2(dot(across, up)));

        let n = flow.density * r.powf(-1.1) * (-0.5 * (cos / sin / flow.thickness).powi(2)).exp();
        let theta = flow.temperature * r.powf(-0.84) / 5.929_889e9;
        let gauss = (8.0 * PI * n * 1.672_621_71e-24 / (60.0 * r)).sqrt() * LIGHT;
        let nu = scene.units.frequency * 1e9 / redshift;
        let length = scene.units.mass.unwrap() * 1.476_625e5 * h * share / redshift;
        let [j, j_q, j_v, rho_q, rho_v] =
            coefficients(n, theta, gauss, redshift * dot(p, b), nu).map(|rate| rate * length);
        let emitted = DVec4::new(j, j_q * basis.x, j_q * basis.y, j_v);
        let [ai, aq, au, av] = (emitted / (2.0 * MASS * nu * nu * theta)).to_array();
        let [rq, ru] = (basis * rho_q).to_array();
        let rows = [[ai, aq, au, av], [aq, ai, rho_v, -ru], [au, -rho_v, ai, rq], [av, ru, -rq, ai]];
        let half = DMat4::from_cols_array_2d(&rows).transpose() * -0.5;
        let half =
            (1..8).rev().fold(DMat4::IDENTITY, |sum, term| DMat4::IDENTITY + half * sum * f64::from(term).recip());
        light += ahead * half * emitted * redshift.powi(3);
        ahead = ahead * half * half;
        depths += DVec2::new(ai, rho_v.abs());
    });
    (light, depths)
}

fn a_flow_follows_the_equation_of_transfer(backend: Backend) {
    let renderer = renderer(backend);
    let plasma = "rings source=riaf mass=4e6 i=55 density=6e7 riaf.temperature=5e11 riaf.thickness=0.7 riaf.outer_radius=14 \
                  radial=0.4 toroidal=0.6 vertical=-0.7 riaf.infall=0.4";
    let compare = |scene: &Scene, point: [f64; 2], (light, depths): (DVec4, DVec2)| {
        let wanted = light.to_array().into_iter().chain(depths.to_array());
        for (quantity, want) in ["intensity", "q", "u", "v", "optical-depth", "faraday-depth"].into_iter().zip(wanted) {
            let mut scene = scene.clone();
            scene.set_all([("stokes", "true"), ("quantity", quantity)]).unwrap();
            let size = if quantity.contains("depth") {
                want
            } else if quantity == "v" {
                0.2 * light.x
            } else {
                light.x
            };
            let got = renderer.sample(&scene, &[point]).unwrap()[0].into();
            assert_near(got, want, 0.01 * size, format_args!("{quantity} at {point:?} in {}", scene.spacetime_title()));
        }
    };
    let mimic = scene(&format!("{plasma} spin=2 riaf.kepler=0.8 riaf.gap=2"));
    assert!(metric::isco(mimic.spacetime) < 4.0);
    for point in [[-5.0, 2.0], [6.5, -3.0]] {
        compare(&mimic, point, reference(mimic.spacetime, &mimic, 4.0, |r| r, point));
    }
    // This ray passes the throat, and meets the gas of both sides.
    let member = Member::random(Kind::Wormhole, false, &mut ChaCha8Rng::seed_from_u64(17));
    let wormhole =
        member.scene(&format!("{plasma} riaf.kepler=0 riaf.infall=1 riaf.gap=0.5 source.far_side=true density=2e7"));
    compare(
        &wormhole,
        [1.5, 2.0],
        reference(member, &wormhole, member.radius(0.0) + 0.5, |r| member.radius(r), [1.5, 2.0]),
    );
}

/// Σ|difference|/Σ|reference| in each Stokes parameter.
pub fn differences(got: &Image, want: &Image) -> Vec<f32> {
    let difference = |parameter: &Stokes| {
        let [got, want] = [got, want].map(|image| image.plane(*parameter).unwrap());
        got.iter().zip(want).map(|(a, b)| (a - b).abs()).sum::<f32>() / want.iter().map(|b| b.abs()).sum::<f32>()
    };
    Stokes::ALL.iter().map(difference).collect()
}

fn a_snapshot_shows_the_flow_that_it_samples(backend: Backend) {
    let renderer = renderer(backend);
    let sandbox = Sandbox::new();
    let view = format!("rings {UNITS} i=50 fov=20 size=12 samples=1 stokes=true");
    let flow = image(&renderer, &format!("{view} {FLOW}"));
    for (name, is_funnelled, around) in [("mks.h5", false, 1), ("fmks.h5", true, 4)] {
        Sample::new([120, 96, around], is_funnelled, 0.0).write(&sandbox.path(name));
        let snapshot = image(&renderer, &format!("{view} {SAME_PLASMA} snapshot={}", sandbox.path(name).display()));
        let differences = differences(&snapshot, &flow);
        assert!(differences.iter().all(|difference| *difference < 0.01), "{name}: {differences:?}");
    }
}

fn any_depth_gives_sound_light(backend: Backend) {
    let renderer = renderer(backend);
    // An odd size has the ray with K = 0 at its centre. Seen face-on, it runs along the axis and along a vertical field.
    for words in [
        "density=1e24 frequency=0.1 mass=1e13",
        "density=1e-6 frequency=1e5",
        "density=1e12 riaf.temperature=1e7",
        "riaf.temperature=1e14 riaf.beta=1e-4 riaf.temperature_index=-1 riaf.density_index=5",
        "i=0 toroidal=0 vertical=1 riaf.thickness=100 metric=kerr",
        "i=90 riaf.thickness=0.01 spin=-8",
    ] {
        let image =
            image(&renderer, &format!("rings source=riaf {UNITS} size=7 samples=1 stokes=true unit=kelvin {words}"));
        for (polarised, &total) in polarised_light(&image).into_iter().zip(image.data()) {
            assert!(polarised <= total.into(), "{words}: {polarised} of {total}");
        }
    }
    // Opaque gas at rest is a black body at the temperature of its rim, but for the redshift there.
    let opaque = "rings source=riaf mass=4e6 distance=8000 spin=0 riaf.kepler=0 density=1e16 riaf.thickness=100 \
                  riaf.temperature_index=0 size=1 samples=1 stokes=true unit=kelvin";
    let opaque = image(&renderer, opaque);
    assert_near(f64::from(opaque.data()[0]) / 2.5e11, (1.0_f64 - 2.0 / 40.0).sqrt(), 2e-3, "temperature");
    assert!(polarised_light(&opaque)[0] < 1e-4 * opaque.sum());
}
