//! The sources and their units, against closed forms and published values.

use std::f64::consts::PI;

use gullstrand::Backend;

use super::{hamilton, image, metric, renderer, scene, worst_pixel};
use crate::support::assert_near;

on_every_backend!(
    the_disk_has_page_and_thornes_flux,
    gold_flows_have_their_published_fluxes,
    a_flow_is_finite_at_any_optical_depth,
    a_spacelike_flow_is_reported_and_finite,
    a_stated_flux_is_that_of_the_whole_source,
    ring_options_act_as_their_formulas_say,
    the_spot_is_seen_where_it_was,
);

/// Page and Thorne (1974), equation 15n.
fn the_disk_has_page_and_thornes_flux(backend: Backend) {
    for (metric, a) in [("pglt", 0.0), ("kerr", 0.9), ("kerr", -0.5), ("kerr", 0.998)] {
        let scene = scene(&format!("disk metric={metric} spin={a} i=30 disk.outer_radius=300"));
        let points = [2.5, 4.0, 7.0, 11.0, 20.0, 200.0].map(|alpha| [alpha, -2.0]);
        let (renderer, x0) = (renderer(backend), scene.spacetime.isco().sqrt());
        let roots = [-1.0, 1.0, 3.0].map(|k| 2.0 * ((f64::acos(a) + k * PI) / 3.0).cos());
        for (ray, got) in renderer.trace(&scene, &points).unwrap().iter().zip(renderer.sample(&scene, &points).unwrap())
        {
            let Some(at) = ray.crossings.first().filter(|at| at.r > x0 * x0) else { continue };
            let x = at.r.sqrt();
            let term = |k: usize| {
                let (own, others) = (roots[k], (roots[k] - roots[(k + 1) % 3]) * (roots[k] - roots[(k + 2) % 3]));
                if own.abs() < 1e-12 {
                    0.0
                } else {
                    3.0 * (own - a).powi(2) / (own * others) * ((x - own) / (x0 - own)).ln()
                }
            };
            let bracket = x - x0 - 1.5 * a * (x / x0).ln() - term(0) - term(1) - term(2);
            let want = at.g.powi(4) / PI * 1.5 * bracket / (4.0 * PI * x.powi(4) * (x.powi(3) - 3.0 * x + 2.0 * a));
            let share = if backend == Backend::F64 { 1e-6 } else { 2e-4 };
            assert_near(f64::from(got), want, share * want, format_args!("{metric} {a} at r = {}", at.r));
        }
    }
}

/// Gold et al. 2020, table 2, whose codes agree to about 2%.
fn gold_flows_have_their_published_fluxes(backend: Backend) {
    for (test, published) in (1..).zip([1.6465, 1.4360, 0.4418, 0.2710, 0.0255]) {
        assert_near(
            image(&renderer(backend), &format!("gold-{test} size=48")).sum(),
            published,
            0.02 * published,
            test,
        );
    }
}

fn a_flow_is_finite_at_any_optical_depth(backend: Backend) {
    let renderer = renderer(backend);
    let at = |absorption: f64| image(&renderer, &format!("gold-3 size=16 samples=1 flow.absorption={absorption}"));
    // An absorption of 1 gives an optical depth of about 2e-5.
    let images = [0.0, 5e-8, 1.0, 1e5, 1e8, 5e10].map(at);
    assert!(images.iter().flat_map(|image| image.data()).all(|value| value.is_finite() && *value > 0.0));
    assert!(worst_pixel(images[1].data(), images[0].data()) < 1e-5);
    assert!(images[2..].windows(2).all(|pair| pair[1].sum() < pair[0].sum()));
    // Opaque gas shows its source function, g^½/A, from far out where g is nearly 1.
    let pixel = (30.0 / 16.0 * 6e11 / 2.4e22f64).powi(2) * 1e23;
    assert_near(f64::from(images[5].at(8, 8)), pixel / 5e10, 0.03 * pixel / 5e10, "source function");
}

fn a_spacelike_flow_is_reported_and_finite(backend: Backend) {
    let renderer = renderer(backend);
    for (spin, reported) in [(3, false), (6, true)] {
        let image = image(&renderer, &format!("gold-3 metric=pglt spin={spin} size=24"));
        assert!(image.data().iter().all(|value| value.is_finite() && *value >= 0.0));
        assert_eq!(renderer.take_report().warnings.iter().any(|warning| warning.contains("timelike")), reported);
    }
}

fn a_stated_flux_is_that_of_the_whole_source(backend: Backend) {
    let renderer = renderer(backend);
    let units = "units.theta_g=5 units.flux=2";
    for words in [
        "rings rings.gamma=2 fov=120 size=200",
        "disk size=100 fov=44",
        "disk size=100 fov=44 i=89",
        "gold-4 fov=100 size=50",
    ] {
        assert_near(image(&renderer, &format!("{words} {units}")).sum(), 2.0, 0.01, words);
    }
    // The scale does not change with the field, the size or the order.
    let [wide, narrow] =
        ["fov=60 size=60", "fov=20 size=20"].map(|words| image(&renderer, &format!("rings {units} samples=1 {words}")));
    assert_eq!(wide.at(25, 33), narrow.at(5, 13));
    let orders: f64 = (0..3)
        .map(|order| image(&renderer, &format!("rings {units} samples=1 fov=20 size=20 order={order}")).sum())
        .sum();
    assert_near(orders, narrow.sum(), 1e-5, "orders");
    // A spot's flux varies round its orbit, and the stated one is the mean.
    let period = 2.0 * PI / scene("hotspot").spacetime.orbital_frequency(8.0);
    let frames = (0..16).map(|k| {
        image(&renderer, &format!("hotspot {units} size=40 fov=32 time={}", period * f64::from(k) / 16.0)).sum()
    });
    assert_near(frames.sum::<f64>() / 16.0, 2.0, 0.02, "hot spot");
}

fn ring_options_act_as_their_formulas_say(backend: Backend) {
    let options = "rings.mu=4 rings.sigma=0.7 rings.gamma=-1 rings.spectral_index=1.5 rings.higher_order_weight=0.3 \
                   rings.mode1_amplitude=0.5 rings.mode1_phase=30 rings.mode3_amplitude=-0.4 rings.mode3_phase=70";
    let profile = |r: f64| (-0.5 * (((r - 4.0) / 0.7).asinh() - 1.0).powi(2)).exp() / (r - 4.0).hypot(0.7);
    let points = [[-4.0, 1.0], [3.0, 5.5], [6.5, -1.0], [1.0, -3.0]];
    let modes = scene(&format!("rings metric=kerr {options}"));
    for (point, got) in points.iter().zip(renderer(backend).sample(&modes, &points).unwrap()) {
        let light = |(order, &[r, phi, _, g]): (usize, &[f64; 4])| {
            let pattern = 0.5 * (phi - 30f64.to_radians()).cos() - 0.4 * (3.0 * (phi - 70f64.to_radians())).cos();
            g.powf(4.5) * profile(r) * pattern.exp() * if order > 0 { 0.3 } else { 1.0 }
        };
        let want: f64 = hamilton::trace(&modes, *point).crossings.iter().enumerate().map(light).sum();
        assert_near(f64::from(got), want, 3e-4 * want, format_args!("{point:?}"));
    }

    // Face on and without spin, gas that moves along φ at speed s has g = √(1 − s²) √(1 − 2/r).
    let fixed = scene("rings spin=0 i=0 gas.motion=fixed gas.speed=0.6 quantity=redshift");
    let r = hamilton::trace(&scene("rings spin=0 i=0.001"), [5.0, 5.0]).crossings[0][0];
    let got = renderer(backend).sample(&fixed, &[[5.0, 5.0]]).unwrap()[0];
    assert_near(f64::from(got), 0.8 * (1.0 - 2.0 / r).sqrt(), 1e-5, "transverse");
    // Gas given the hovering observer's measure of a circular orbit has that orbit's redshift, at any spin.
    let orbiting = scene("rings spin=2");
    let [r, _, _, g] = hamilton::trace(&orbiting, [-7.0, 1.0]).crossings[0];
    let speed = r * (orbiting.spacetime.orbital_frequency(r) - 4.0 / r.powi(3)) / (1.0 - 2.0 / r).sqrt();
    let fixed = scene(&format!("rings spin=2 gas.motion=fixed gas.speed={speed} quantity=redshift"));
    assert_near(f64::from(renderer(backend).sample(&fixed, &[[-7.0, 1.0]]).unwrap()[0]), g, 1e-5, "circular");
}

/// The spot's phase is its φ at t = 0 in the static chart, which differs from the mimic's own.
fn the_spot_is_seen_where_it_was(backend: Backend) {
    let renderer = renderer(backend);
    let points = [[-12.0, 3.0], [9.0, 8.0], [2.0, -7.0], [11.5, -3.0], [-6.0, -1.5], [7.0, 1.0]];
    for view in [
        "metric=kerr camera=hover radius=30 time=55",
        "metric=kerr camera=hover radius=30 time=1e7",
        "metric=kerr i=50 time=20",
        "spin=2 camera=rain radius=20 time=55 camera.azimuth=70",
        "spin=2 i=50 time=20",
        "spin=-0.4 i=115 time=1e7 camera.azimuth=70",
    ] {
        let scene = scene(&format!("hotspot {view} projection=fisheye hotspot.sigma=3 hotspot.phase=20"));
        let omega = metric::angular_velocity(scene.spacetime, 8.0);
        let light = |&[r, phi, t, g]: &[f64; 4]| {
            let shift = metric::chart_shift(scene.spacetime, r);
            let angle = phi - shift.phi - 20f64.to_radians() - omega * (t - shift.t);
            let distance2 = r * r + 64.0 - 16.0 * r * angle.cos();
            g.powi(3) * (-distance2 / 18.0).exp()
        };
        let mut brightest = 0.0f64;
        for (point, got) in points.iter().zip(renderer.sample(&scene, &points).unwrap()) {
            let want: f64 = hamilton::trace(&scene, *point).crossings.iter().map(light).sum();
            assert_near(f64::from(got), want, 1e-3 * want + 1e-7, format_args!("{point:?} of {view}"));
            brightest = brightest.max(want);
        }
        assert!(brightest > 1e-3, "no ray of {view} meets the spot");
    }
}

/// T = S c²/(2kν²Ω).
#[test]
fn kelvin_is_the_rayleigh_jeans_temperature() {
    let [jansky, kelvin] = ["jansky", "kelvin"]
        .map(|unit| image(&renderer(Backend::Cpu), &format!("m87 size=16 fov=160uas image.unit={unit}")));
    let solid_angle = (10e-6f64 / 3600.0).to_radians().powi(2);
    let factor = 1e-26 * 2.997_924_58e8f64.powi(2) / (2.0 * 1.380_649e-23 * 230e9f64.powi(2) * solid_angle);
    assert_near(kelvin.sum() / jansky.sum(), factor, 1e-5 * factor, "K for each Jy");
}

/// 6.5e9 solar masses at 16.8 Mpc is 3.82 µas (EHT, M87 paper VI).
#[test]
fn a_mass_and_a_distance_give_theta_g() {
    assert_near(scene("rings units.mass=6.5e9 units.distance=16.8Mpc").theta_g().unwrap(), 3.82, 0.005, "θg");
    assert_near(scene("m87 units.mass=1.3e10").theta_g().unwrap(), 7.64, 0.01, "θg of twice the mass");
    assert_near(scene("m87 units.distance=8.4Mpc").theta_g().unwrap(), 7.6, 1e-9, "θg at half the distance");
    assert_eq!(scene("gold-1 units.theta_g=2").theta_g(), Some(2.0));
}
