//! Single rays, against Hamilton's equations and closed forms.

use std::f64::consts::{PI, TAU};

use gullstrand::render::{Fate, TracedRay, ray_path};
use gullstrand::{Backend, Scene};
use rand::{RngExt, SeedableRng};

use super::{hamilton, metric, renderer, scene};
use crate::support::assert_near;

on_every_backend!(
    distant_rays_follow_hamiltons_equations,
    near_rays_follow_hamiltons_equations,
    weak_deflection_tends_to_four_over_b,
    special_rays_are_the_limits_of_their_neighbours,
    a_ray_that_runs_out_of_steps_is_unfinished,
    face_on_gas_has_the_transverse_redshift,
);

/// Holds rays against the independent tracer. Each error may grow with the ray's own sensitivity to where it starts,
/// but only up to a ceiling, since that sensitivity comes from the library.
fn compare(backend: Backend, scene: &Scene, points: &[[f64; 2]]) {
    let horizon = scene.spacetime.horizon();
    let rays = renderer(backend).trace(scene, points).unwrap();
    let nudged: Vec<_> = points.iter().map(|point| point.map(|place| place * (1.0 + 1e-7))).collect();
    let [exact, beside] = [points, &nudged].map(|points| renderer(Backend::F64).trace(scene, points).unwrap());
    for (index, got) in rays.iter().enumerate() {
        let want = hamilton::trace(scene, points[index]);
        let name = format!("{:?} {:?} at {:?}", scene.spacetime, scene.camera, points[index]);
        let tolerance = |of: &dyn Fn(&TracedRay) -> f64| {
            let sensitivity = (of(&exact[index]) - of(&beside[index])).abs();
            if backend == Backend::F64 {
                (3e-7 + sensitivity).min(3e-6)
            } else {
                (5e-5 + 100.0 * sensitivity).min(1e-3)
            }
        };
        assert_eq!(got.fate, if want.sky.is_some() { Fate::Escaped } else { Fate::Captured }, "{name}");
        if let (Some(got), Some(want)) = (got.sky, want.sky) {
            for axis in 0..3 {
                let allowed = tolerance(&|ray| ray.sky.unwrap()[axis]);
                assert_near(got[axis], want[axis], allowed, format_args!("sky of {name}"));
            }
        }
        assert!(got.crossing_count >= want.crossings.len(), "{name}");
        assert!(got.crossings.iter().skip(want.crossings.len()).all(|extra| extra.r < 1.01 * horizon), "{name}");
        for (n, (got, &[r, phi, t, g])) in got.crossings.iter().zip(&want.crossings).enumerate() {
            let allowed = tolerance(&|ray| 1.0 / ray.crossings[n].r);
            assert_near(1.0 / got.r, 1.0 / r, allowed, format_args!("1/r{n} of {name}"));
            // The rest diverge on the horizon in one chart or another.
            if (r / horizon - 1.0).abs() <= 0.05 {
                continue;
            }
            let turn = (got.phi - phi + PI).rem_euclid(TAU) - PI;
            assert_near(turn, 0.0, 3.0 * tolerance(&|ray| ray.crossings[n].phi), format_args!("φ{n} of {name}"));
            let allowed = 3.0 * g.max(1.0) * tolerance(&|ray| ray.crossings[n].g);
            assert_near(got.g, g, allowed, format_args!("g{n} of {name}"));
            if r < 50.0 {
                let allowed = 30.0 * tolerance(&|ray| ray.crossings[n].t / 30.0);
                assert_near(got.t, t, allowed, format_args!("t{n} of {name}"));
            }
        }
    }
}

fn distant_rays_follow_hamiltons_equations(backend: Backend) {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let spins = ["spin=0", "spin=0.9", "spin=-3", "spin=10", "spin=-10", "spin=20"].into_iter();
    let spins = spins.chain(["metric=kerr spin=0.5", "metric=kerr spin=-0.95", "metric=kerr spin=0.999"]);
    let every_kind = gullstrand::spacetime::SpacetimeKind::NAMES.iter().filter(|kind| **kind != "custom");
    let every_kind = every_kind.map(|kind| format!("metric={kind} spin=0.3"));
    for spin in spins.map(str::to_owned).chain(every_kind) {
        let scene = scene(&format!("disk {spin} time=-12 i={}", random.random_range(5.0..175.0)));
        let shadow = scene.spacetime.shadow(scene.camera.inclination);
        let points = [0.1, 0.5, 0.9, 0.99, 1.003, 1.02, 1.2, 2.0, 5.0, 40.0].repeat(2).into_iter().map(|share| {
            let [alpha, beta] = shadow.point(random.random_range(0.0..TAU));
            [shadow.origin() + share * (alpha - shadow.origin()), share * beta]
        });
        compare(backend, &scene, &points.collect::<Vec<_>>());
    }
}

fn near_rays_follow_hamiltons_equations(backend: Backend) {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(2);
    for camera in [
        "camera=hover radius=20 spin=0.9",
        "camera=hover radius=2.2 spin=-2",
        "camera=rain radius=5 spin=3",
        "camera=rain radius=2 spin=0.9",
        "camera=rain radius=1.2 spin=0.9",
        "camera=rain radius=0.5 spin=-0.5",
        "camera=hover radius=2 metric=kerr spin=0.9",
        "camera=rain radius=3 metric=kerr spin=-0.7",
    ] {
        let scene = scene(&format!(
            "disk {camera} projection=fisheye i={} time=7 camera.azimuth=40",
            random.random_range(40.0..140.0)
        ));
        let points = (0..24).map(|_| {
            (glam::DVec2::from_angle(random.random_range(0.0..TAU)) * random.random_range(1.0..179.0)).to_array()
        });
        compare(backend, &scene, &points.collect::<Vec<_>>());
    }
}

/// The series 4/b + 15π/4b² + 128/3b³ is Epstein and Shapiro's, and Keeton and Petters's.
fn weak_deflection_tends_to_four_over_b(backend: Backend) {
    for metric in ["pglt", "kerr"] {
        for b in [200.0, 1e3, 1e4] {
            let ray =
                &renderer(backend).trace(&scene(&format!("disk metric={metric} spin=0 i=90")), &[[b, 0.0]]).unwrap()[0];
            let [x, y, _] = ray.sky.unwrap();
            let series = 4.0 / b + 15.0 * PI / (4.0 * b * b) + 128.0 / (3.0 * b * b * b);
            assert_near(
                (-y).atan2(-x),
                series,
                200.0 / b.powi(4) + if backend == Backend::F64 { 1e-9 } else { 3e-6 },
                b,
            );
        }
    }
}

/// Over the pole, through the centre, and in the equator of an edge-on camera.
fn special_rays_are_the_limits_of_their_neighbours(backend: Backend) {
    for metric in ["pglt", "kerr"] {
        for inclination in ["0", "0.01", "60", "90", "180"] {
            let scene = scene(&format!("disk metric={metric} i={inclination}"));
            for [alpha, beta] in [[0.0, 7.0], [0.0, -4.0], [0.0, 0.0], [-8.0, 0.0], [6.0, 0.0]] {
                let rays = renderer(backend).trace(&scene, &[[alpha, beta], [alpha + 1e-5, beta + 1e-5]]).unwrap();
                let name = format!("{metric} at {inclination}°, ({alpha}, {beta})");
                assert_ne!(rays[0].fate, Fate::Unfinished, "{name}");
                assert_eq!((rays[0].fate, rays[0].crossing_count), (rays[1].fate, rays[1].crossing_count), "{name}");
                for (special, beside) in rays[0].crossings.iter().zip(&rays[1].crossings) {
                    assert_near(1.0 / special.r, 1.0 / beside.r, 1e-4, &name);
                    assert_near(special.g, beside.g, 1e-3, &name);
                }
                for (special, beside) in rays[0].sky.iter().flatten().zip(rays[1].sky.iter().flatten()) {
                    assert_near(*special, *beside, 1e-3, &name);
                }
            }
        }
    }
}

fn a_ray_that_runs_out_of_steps_is_unfinished(backend: Backend) {
    let (renderer, scene) = (renderer(backend), scene("shadow spin=0 image.max_steps=2 size=8 samples=1 fov=20"));
    assert_eq!(renderer.trace(&scene, &[[5.0, 0.0]]).unwrap()[0].fate, Fate::Unfinished);
    assert_eq!(renderer.take_report().statistics.unfinished, 1);

    let picture = renderer.picture(&scene).unwrap();
    let report = renderer.take_report();
    let magenta = picture.bytes().chunks(3).filter(|pixel| pixel[0] > 200 && pixel[1] == 0 && pixel[2] > 200).count();
    assert!(magenta >= 60 && report.statistics.unfinished == magenta as u64);
    assert!(report.warnings.iter().any(|warning| warning.contains("ran out of steps")));
    let mut captured = scene.clone();
    captured.set("image.quantity", "captured").unwrap();
    assert_eq!(renderer.image(&captured).unwrap().sum(), (64 - magenta) as f64);
}

fn face_on_gas_has_the_transverse_redshift(backend: Backend) {
    for ray in renderer(backend).trace(&scene("disk spin=0 i=0"), &[[8.0, 0.0], [0.0, 15.0], [-30.0, 40.0]]).unwrap() {
        assert_near(ray.crossings[0].g, (1.0 - 3.0 / ray.crossings[0].r).sqrt(), 1e-6, ray.alpha);
    }
}

#[test]
fn a_drawn_path_passes_through_its_crossings() {
    for metric in ["pglt", "kerr"] {
        let scene = scene(&format!("disk metric={metric} i=60"));
        let (path, want) = (ray_path(&scene, [2.0, 6.0]).unwrap(), hamilton::trace(&scene, [2.0, 6.0]));
        assert_eq!(path.fate, Fate::Escaped);
        let crossings: Vec<_> = path.points.windows(2).filter(|pair| pair[0][2] * pair[1][2] < 0.0).collect();
        assert_eq!(crossings.len(), want.crossings.len());
        let ([a, b], [r, phi, ..]) = ([0, 1].map(|k| glam::DVec3::from(crossings[0][k])), want.crossings[0]);
        assert!(a.lerp(b, a.z / (a.z - b.z)).distance(r * glam::DVec3::new(phi.cos(), phi.sin(), 0.0)) < 0.01);
    }
}

/// Light along the axis of Schwarzschild's spacetime keeps its retarded time t − r − 2 ln(r/2 − 1), and so does any
/// ray to within b²/2r.
#[test]
fn a_distant_cameras_time_is_the_retarded_time() {
    let ray =
        &renderer(Backend::F64).trace(&scene("disk metric=kerr spin=0 i=89.9999 time=100"), &[[0.0, -1.0]]).unwrap()[0];
    let crossing = ray.crossings[0];
    assert!(crossing.r > 1e5);
    assert_near(crossing.t - crossing.r - 2.0 * (crossing.r / 2.0 - 1.0).ln(), 100.0, 1e-4, "retarded time");
}

#[test]
fn the_innermost_stable_orbit_has_the_least_energy() {
    let mimics = [-20.0, -3.0, 0.0, 0.9, 3.0, 20.0].map(|spin| format!("metric=pglt spin={spin}"));
    let kerrs = [-0.95, 0.0, 0.5, 0.999].map(|spin| format!("metric=kerr spin={spin}"));
    for words in mimics.iter().chain(&kerrs) {
        let spacetime = scene(&format!("disk {words}")).spacetime;
        let isco = metric::isco(spacetime);
        assert_near(spacetime.isco(), isco, 2e-6 * isco, words);
        assert_near(spacetime.orbital_frequency(isco), metric::angular_velocity(spacetime, isco), 1e-12, words);
    }
}
