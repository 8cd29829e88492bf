//! Random geodesics against Hamilton's equations in Cartesian coordinates, which know nothing of the Carter constant,
//! turning points or poles: 2H = |p|² − (E − β·p)², where β = −v n + ω ẑ × x is the velocity of the rain.

use std::collections::HashMap;
use std::f64::consts::PI;

use glam::DVec3;
use gullstrand::geodesic::{Course, Geodesic, Geometry, Start};
use rand::{RngExt, SeedableRng};

/// A point of phase space with its time, or the derivative of one by λ.
#[derive(Clone, Copy)]
struct Point {
    x: DVec3,
    p: DVec3,
    t: f64,
}

impl Point {
    /// The point after a step of `h` along `slope`.
    fn moved(self, h: f64, slope: Self) -> Self {
        Self { x: self.x + h * slope.x, p: self.p + h * slope.p, t: self.t + h * slope.t }
    }
}

/// β, the velocity of the rain at `x`.
fn rain(spin: f64, x: DVec3) -> DVec3 {
    let r = x.length();
    -(2.0 / r).sqrt() * x / r + 2.0 * spin / r.powi(3) * DVec3::Z.cross(x)
}

/// Hamilton's equations.
fn slope(spin: f64, energy: f64, Point { x, p, .. }: Point) -> Point {
    let r = x.length();
    let n = x / r;
    let beta = rain(spin, x);
    let t_dot = energy - beta.dot(p);
    // This is the gradient of β·p at a fixed p.
    let gradient = -(2.0 / r).sqrt() / r * (p - 1.5 * n * n.dot(p))
        + 2.0 * spin / r.powi(3) * (p.cross(DVec3::Z) - 3.0 * n * n.cross(p).z);
    Point { x: p + t_dot * beta, p: -t_dot * gradient, t: t_dot }
}

/// Goes on by the affine length `rest` with the classical Runge–Kutta method, in steps of a fixed `share` of the local
/// time scale.
fn integrate(spin: f64, energy: f64, mut y: Point, mut rest: f64, share: f64) -> Point {
    while rest > 0.0 {
        let k1 = slope(spin, energy, y);
        let pace = y.p.length() + k1.t.abs() * rain(spin, y.x).length();
        let h = rest.min(share * y.x.length() / pace);
        let k2 = slope(spin, energy, y.moved(0.5 * h, k1));
        let k3 = slope(spin, energy, y.moved(0.5 * h, k2));
        let k4 = slope(spin, energy, y.moved(h, k3));
        y = y.moved(h / 6.0, k1).moved(h / 3.0, k2).moved(h / 3.0, k3).moved(h / 6.0, k4);
        rest -= h;
    }
    y
}

#[test]
fn random_paths_follow_hamiltons_equations() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(3);
    let mut courses = HashMap::new();
    let mut negative = 0;
    for case in 0..600 {
        let spin = [1.0, 1.0, 10.0, 1000.0][case % 4] * random.random_range(-1.0..1.0);
        let r = if case % 4 == 3 { 10.0f64 } else { 1.0 } * 30f64.powf(random.random_range(0.0..1.0));
        let theta = if case % 11 == 0 { PI / 2.0 } else { random.random_range(0.0..PI) };
        // A velocity as the rain measures it: outwards, southwards and eastwards. Some are polar or equatorial.
        let mut local = DVec3::from_array([(); 3].map(|()| random.random_range(-1.0..1.0)));
        local *= DVec3::new(1.0, f64::from(case % 11 != 0), f64::from(case % 7 != 0));
        // The cases take turns to be light, matter of any speed, and matter near an orbit, which is often bound.
        local = match case % 3 {
            0 => local.normalize(),
            1 => local.normalize() * random.random_range(0.0..0.99),
            _ => ((local.with_x(0.2 * local.x).normalize() * 1.1 + DVec3::X * 2f64.sqrt()) / r.sqrt())
                .clamp_length_max(0.99),
        };
        let gamma = if case % 3 == 0 { 1.0 } else { (1.0 - local.length_squared()).powf(-0.5) };
        let n = DVec3::new(theta.sin(), 0.0, theta.cos());
        let south = DVec3::new(theta.cos(), 0.0, -theta.sin());
        let x = r * n;
        let p = gamma * (local.x * n + local.y * south + local.z * DVec3::Y);
        let energy = gamma + rain(spin, x).dot(p);

        let u = local + DVec3::new(-(2.0 / r).sqrt(), 0.0, 2.0 * spin * theta.sin() / (r * r));
        let velocity = [1.0, u.x, u.y / r, u.z / (r * theta.sin())];
        let constants = Geometry::new(spin).unwrap().constants(r, theta, velocity).unwrap();
        let path = Geodesic::new(constants, Start::along(r, theta, velocity)).unwrap();
        let (end, _) = path.end(Some(random.random_range(1.0..30.0) * r.powf(1.5)), Some(0.7)).unwrap();
        *courses.entry(path.course()).or_insert(0) += 1;
        negative += usize::from(energy < 0.0);

        let [coarse, fine] =
            [0.008, 0.004].map(|share| integrate(spin, energy, Point { x, p, t: 0.0 }, end.lambda, share));
        // Halving the step divides the error by 16, so Richardson's extrapolation removes most of it.
        let place = fine.x + (fine.x - coarse.x) / 15.0;
        let time = fine.t + (fine.t - coarse.t) / 15.0;
        // The direct integration is the less exact, most of all where a path winds fast. Its two runs bound its error.
        let place_doubt = fine.x.distance(coarse.x) + 1e-9 * fine.x.length();
        let time_doubt = (fine.t - coarse.t).abs() + 1e-9 * fine.t.abs();
        let miss = place.distance(DVec3::new(end.x, end.y, end.z));
        assert!(miss < place_doubt, "case {case} misses by {miss}: {constants:?} from {r}");
        assert!((time - end.t).abs() < time_doubt, "case {case}: t = {}, not {time}", end.t);
    }
    for course in [Course::Bound, Course::Flyby, Course::Plunge, Course::Escape] {
        assert!(courses[&course] >= 20, "{courses:?}");
    }
    assert!(negative >= 10, "only {negative} paths have E < 0");
}
