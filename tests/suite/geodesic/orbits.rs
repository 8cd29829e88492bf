//! Roots, periods and special orbits.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use gullstrand::geodesic::{Constants, Course, Geodesic, Geometry, Kind, Radial, Start};
use rand::{RngExt, SeedableRng};

use super::{constants, from};
use crate::support::assert_near;

fn orbit(spin: f64, periastron: f64, apastron: f64, tilt: f64) -> Geodesic {
    from(Geometry::new(spin).unwrap().orbit(periastron, apastron, tilt).unwrap(), periastron, Radial::Out)
}

/// Darwin's angle of one radial cycle in Schwarzschild, 4 √(p/(p − 6 + 2e)) K(4e/(p − 6 + 2e)).
fn darwin(periastron: f64, apastron: f64) -> f64 {
    let p = 2.0 * periastron * apastron / (apastron + periastron);
    let e = (apastron - periastron) / (apastron + periastron);
    // The elliptic integral K is π/2 over an arithmetic–geometric mean, whose digits double with each step.
    let mut arithmetic = (p - 6.0 + 2.0 * e).sqrt();
    let mut geometric = (p - 6.0 - 2.0 * e).sqrt();
    for _ in 0..12 {
        let product = arithmetic * geometric;
        arithmetic = 0.5 * (arithmetic + geometric);
        geometric = product.sqrt();
    }
    TAU * p.sqrt() / arithmetic
}

#[test]
fn periods_are_darwins_from_circles_to_the_separatrix() {
    for (periastron, apastron, tolerance) in [
        (10.0, 10.0, 1e-13),
        (10.0, 10.0 + 1e-9, 1e-12),
        (10.0, 10.00001, 1e-12),
        (10.0, 10.1, 1e-11),
        (8.0, 30.0, 1e-12),
        (5.0, 1e9, 1e-12),
        (5.4546, 7.5, 1e-8),
        (3.1e7, 4.7e7, 1e-13),
    ] {
        let periods = orbit(0.0, periastron, apastron, 0.7).periods().unwrap();
        assert_near(periods.phase, darwin(periastron, apastron), tolerance, format_args!("{periastron} to {apastron}"));
        assert_near(periods.r_max / apastron, 1.0, 1e-9, "the apastron");
    }
}

#[test]
fn a_wide_orbit_precesses_as_lense_and_thirring_found() {
    let spin = 0.7;
    // The semi-major axis, the eccentricity and the semi-latus rectum.
    let a = 1e8f64;
    let e = 0.5;
    let p = a * (1.0 - e * e);
    let path = orbit(spin, a * (1.0 - e), a * (1.0 + e), 1.0);
    let periods = path.periods().unwrap();
    assert_near(periods.time / (TAU * a.powf(1.5)), 1.0, 1e-6, "Kepler's period");
    assert_near(periods.nodal_precession / (2.0 * TAU * spin / p.powf(1.5)), 1.0, 1e-6, "the node");
    let advance = 3.0 * TAU / p - 6.0 * TAU * spin * 1f64.cos() / p.powf(1.5);
    assert_near(periods.periastron_advance / advance, 1.0, 1e-6, "the periastron");
    assert_near(path.moment(1).unwrap() / (PI * a.sqrt()), 1.0, 1e-6, "∫ dλ/r");
}

#[test]
fn rising_takes_longer_than_falling_by_the_closed_form() {
    let periods = orbit(1.3, 6.0, 20.0, 0.5).periods().unwrap();
    let shift = |r: f64| 2.0 * (2.0 * r).sqrt() + 2.0 * ((r.sqrt() - 2f64.sqrt()) / (r.sqrt() + 2f64.sqrt())).ln();
    assert_near(periods.time_up - periods.time_down, 2.0 * (shift(20.0) - shift(6.0)), 1e-11, "(4.22) − (4.24)");
}

#[test]
fn a_million_cycles_add_up() {
    let path = orbit(0.9, 6.0, 20.0, 0.0);
    let periods = path.periods().unwrap();
    let count = 1e6;
    let early = path.at(37.0).unwrap();
    let late = path.at(37.0 + count * periods.affine).unwrap();
    assert_near(late.r, early.r, 1e-6, "r");
    assert_near(late.t - early.t, count * periods.time, 1e-5, "t");
    assert_near(late.phi - early.phi, count * (periods.phase + periods.nodal_precession), 1e-6, "φ");
}

/// The multiplicity of each positive root.
fn multiplicities(constants: Constants) -> Vec<usize> {
    constants.roots().iter().filter(|root| root.radius > 0.0).map(|root| root.multiplicity).collect()
}

#[test]
fn nearly_double_roots_are_told_apart() {
    let light = |excess: f64| constants(0.0, Kind::Null, 1.0, 0.0, 27.0 * (1.0 + excess));
    for (excess, roots, course) in
        [(1e-13, vec![1, 1], Course::Flyby), (0.0, vec![2], Course::Spiral), (-1e-13, vec![], Course::Plunge)]
    {
        assert_eq!(multiplicities(light(excess)), roots);
        assert_eq!(from(light(excess), 50.0, Radial::In).course(), course);
    }
    assert_near(light(0.0).roots()[0].radius, -6.0, 1e-14, "the negative root");
    // Bozza's strong deflection: π + α = −ln(b/√27 − 1) + ln(216 (7 − 4√3)).
    for excess in [2e-7, 2e-10] {
        let swept = from(light(excess), 1e12, Radial::In).at_radius(1e12).unwrap().phase;
        assert_near(swept, (216.0 * (7.0 - 48f64.sqrt()) * 2.0 / excess).ln(), 1e-5, excess);
    }
    // Towards the double root r − 3 falls as exp(−phase) (4.14), and the path stays there for ever.
    let spiral = from(light(0.0), 50.0, Radial::In);
    let [near, nearer] = [1e-7, 1e-8].map(|gap| spiral.at_radius(3.0 + gap).unwrap().phase);
    assert_near(nearer - near, 10f64.ln(), 1e-6, "the spiral");
    assert_near(spiral.at(1e9).unwrap().r, 3.0, 1e-14, "its end");
    assert_eq!(spiral.at_radius(3.0), None);
}

#[test]
fn a_triple_root_is_approached_as_a_power() {
    // At Schwarzschild's ISCO X = (6/r − 1)³/9, so that 6 − r → 7776/λ² (4.15).
    let path = from(constants(0.0, Kind::Timelike, (8.0f64 / 9.0).sqrt(), 0.0, 12.0), 5.0, Radial::Out);
    assert_eq!((path.course(), multiplicities(*path.constants())), (Course::Spiral, vec![3]));
    assert_near((6.0 - path.at(1e6).unwrap().r) * 1e12 / 7776.0, 1.0, 1e-3, "the approach");
}

#[test]
fn special_orbits_are_multiple_roots_at_any_spin_and_tilt() {
    let still = Geometry::new(0.0).unwrap();
    let radii = [still.photon_orbit(1.0), still.marginally_bound_orbit(1.0), still.innermost_stable_orbit(1.0)];
    for (found, want) in radii.into_iter().zip([3.0, 4.0, 6.0]) {
        assert_near(found.unwrap().radius, want, 1e-12, "Schwarzschild's");
    }
    for spin in [0.0, 1e-9, 0.3, 0.9, -1.0, 2.0, -7.0, 40.0, 300.0, -1000.0] {
        for tilt in (0..=12).map(|step| PI * f64::from(step) / 12.0) {
            let geometry = Geometry::new(spin).unwrap();
            let all = [
                geometry.photon_orbit(tilt),
                geometry.marginally_bound_orbit(tilt),
                geometry.innermost_stable_orbit(tilt),
            ];
            let all = all.map(Result::unwrap);
            assert!(all.is_sorted_by_key(|orbit| orbit.radius), "{all:?}");
            for (orbit, multiplicity) in all.into_iter().zip([2, 2, 3]) {
                let path = from(orbit.constants, orbit.radius, Radial::In);
                let found = (path.course(), path.turning_points()[0].map(|root| root.multiplicity));
                assert_eq!(found, (Course::Spherical, Some(multiplicity)), "{orbit:?}: {:?}", orbit.constants.roots());
            }
        }
    }
}

#[test]
fn circular_orbits_have_the_known_frequency() {
    for (spin, r) in [(0.9, 8.0f64), (-3.0, 20.0), (5.0, 2.5), (0.5, 3.0)] {
        let end = orbit(spin, r, r, 0.0).at(100.0).unwrap();
        let omega = -spin / r.powi(3) + (r.powi(-3) + 9.0 * spin * spin / r.powi(6)).sqrt();
        assert_near(end.phi / end.t, omega, 1e-13, format_args!("Ω at spin {spin}"));
    }
}

#[test]
fn a_path_from_a_pole_leaves_along_the_first_meridian() {
    for theta in [0.0, PI] {
        let path = Geodesic::new(constants(0.0, Kind::Timelike, 0.97, 0.0, 15.0), Start::new(15.0, theta)).unwrap();
        let state = path.at(20.0).unwrap();
        assert_near(state.x, state.r * state.phase.sin(), 1e-12, "x");
        assert_near(state.z, state.r * state.phase.cos() * theta.cos(), 1e-12, "z");
    }
}

#[test]
fn random_apsides_come_back_or_are_refused_with_a_limit_that_works() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(5);
    for _ in 0..1000 {
        let geometry =
            Geometry::new(random.random_range(-1.0..1.0) * 10f64.powf(random.random_range(-1.0..3.0))).unwrap();
        let tilt = random.random_range(0.0..PI);
        let mut periastron = 2.0 + 10f64.powf(random.random_range(-2.0..5.0));
        let apastron = periastron * (1.0 + 10f64.powf(random.random_range(-3.0..4.0)));
        if let Err(error) = geometry.orbit(periastron, apastron, tilt) {
            let message = error.to_string();
            let Some((_, least)) = message.split_once("at least ") else {
                assert!(apastron <= geometry.innermost_stable_orbit(tilt).unwrap().radius, "{message}");
                continue;
            };
            periastron = (least.parse::<f64>().unwrap() * 1.0001).min(apastron);
        }
        let constants = geometry.orbit(periastron, apastron, tilt).unwrap();
        let periods =
            from(constants, periastron, Radial::In).periods().unwrap_or_else(|| panic!("{constants:?} {periastron}"));
        assert_near(periods.r_min / periastron, 1.0, 1e-8, format_args!("{constants:?}"));
        assert_near(periods.r_max / apastron, 1.0, 1e-8, format_args!("{constants:?}"));
    }
}

#[test]
fn extreme_constants_give_finite_points_or_a_refusal() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(8);
    let mut followed = 0;
    for case in 0..3000 {
        // This gives 0, 1, or ± ten to a power from `low` to `high`.
        let mut size = |low: f64, high: f64| match random.random_range(0..8) {
            0 => 0.0,
            1 => 1.0,
            2 => -(10f64.powf(random.random_range(low..high))),
            _ => 10f64.powf(random.random_range(low..high)),
        };
        let spin = size(-20.0, 3.0);
        let energy = size(-9.0, 9.0);
        let ell = size(-20.0, 11.0);
        let carter = ell * ell + size(-30.0, 23.0).abs();
        // The case's lowest three bits choose the direction, the kind, and whether it starts beside the horizon.
        let r = [size(-9.0, 12.0), 2.0 + size(-16.0, 1.0)][case / 4 % 2];
        let mut start = Start::new(r, FRAC_PI_2);
        start.radial = Radial::ALL[case % 2];
        let path = Constants::new(Geometry::new(spin).unwrap(), Kind::ALL[case / 2 % 2], energy, ell, carter)
            .and_then(|constants| Geodesic::new(constants, start));
        let Ok(path) = path else { continue };
        followed += 1;
        let end = path.end(None, None).unwrap().0;
        let states = [path.start(), path.at(0.5 * end.lambda).unwrap(), end];
        let finite = states.iter().all(|s| [s.lambda, s.t, s.r, s.theta, s.x, s.y, s.z].iter().all(|x| x.is_finite()));
        assert!(finite && states.is_sorted_by_key(|state| state.t), "{:?} {start:?} {states:?}", path.constants());
    }
    assert!(followed > 1000, "{followed}");
}
