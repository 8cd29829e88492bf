//! Random geodesics against Hamilton's equations in Cartesian coordinates, which know nothing of the Carter constant,
//! turning points or poles: 2H = |p|² − (E − β·p)², where β = −v n + ω ẑ × x is the velocity of the rain.

use std::collections::HashMap;
use std::f64::consts::PI;

use glam::DVec3;
use gullstrand::geodesic::{Course, Geodesic, Geometry, Start};
use rand::{Rng, SeedableRng};

/// x, p, and t in the first component.
type Phase = [DVec3; 3];

fn rain(spin: f64, x: DVec3) -> DVec3 {
    let r = x.length();
    -(2.0 / r).sqrt() * x / r + 2.0 * spin / r.powi(3) * DVec3::Z.cross(x)
}

fn slope(spin: f64, energy: f64, [x, p, _]: Phase) -> Phase {
    let (r, beta) = (x.length(), rain(spin, x));
    let (n, t_dot) = (x / r, energy - beta.dot(p));
    let gradient = -(2.0 / r).sqrt() / r * (p - 1.5 * n * n.dot(p))
        + 2.0 * spin / r.powi(3) * (p.cross(DVec3::Z) - 3.0 * n * n.cross(p).z);
    [p + t_dot * beta, -t_dot * gradient, DVec3::X * t_dot]
}

/// The classical Runge–Kutta method, with steps of a fixed share of the local time scale.
fn integrate(spin: f64, energy: f64, mut y: Phase, mut rest: f64, share: f64) -> Phase {
    let moved = |y: Phase, h: f64, k: Phase| [0, 1, 2].map(|i| y[i] + h * k[i]);
    while rest > 0.0 {
        let k1 = slope(spin, energy, y);
        let pace = y[1].length() + k1[2].x.abs() * rain(spin, y[0]).length();
        let h = rest.min(share * y[0].length() / pace);
        let k2 = slope(spin, energy, moved(y, 0.5 * h, k1));
        let k3 = slope(spin, energy, moved(y, 0.5 * h, k2));
        let k4 = slope(spin, energy, moved(y, h, k3));
        y = [(k1, 1.0), (k2, 2.0), (k3, 2.0), (k4, 1.0)]
            .iter()
            .fold(y, |y, (k, weight)| moved(y, h * weight / 6.0, *k));
        rest -= h;
    }
    y
}

#[test]
fn random_paths_follow_hamiltons_equations() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(3);
    let (mut courses, mut negative) = (HashMap::new(), 0);
    for case in 0..600 {
        let spin = [1.0, 1.0, 10.0, 1000.0][case % 4] * random.gen_range(-1.0..1.0);
        let r = if case % 4 == 3 { 10.0f64 } else { 1.0 } * 30f64.powf(random.gen_range(0.0..1.0));
        let theta = if case % 11 == 0 { PI / 2.0 } else { random.gen_range(0.0..PI) };
        // A velocity as the rain measures it: outwards, southwards and eastwards. Some are polar or equatorial.
        let mut local = DVec3::from_array([(); 3].map(|()| random.gen_range(-1.0..1.0)));
        local *= DVec3::new(1.0, f64::from(case % 11 != 0), f64::from(case % 7 != 0));
        local = match case % 3 {
            0 => local.normalize(),
            1 => local.normalize() * random.gen_range(0.0..0.99),
            _ => ((local.with_x(0.2 * local.x).normalize() * 1.1 + DVec3::X * 2f64.sqrt()) / r.sqrt())
                .clamp_length_max(0.99),
        };
        let gamma = if case % 3 == 0 { 1.0 } else { (1.0 - local.length_squared()).powf(-0.5) };
        let (n, south) = (DVec3::new(theta.sin(), 0.0, theta.cos()), DVec3::new(theta.cos(), 0.0, -theta.sin()));
        let (x, p) = (r * n, gamma * (local.x * n + local.y * south + local.z * DVec3::Y));
        let energy = gamma + rain(spin, x).dot(p);

        let u = local + DVec3::new(-(2.0 / r).sqrt(), 0.0, 2.0 * spin * theta.sin() / (r * r));
        let velocity = [1.0, u.x, u.y / r, u.z / (r * theta.sin())];
        let constants = Geometry::new(spin).unwrap().constants(r, theta, velocity).unwrap();
        let path = Geodesic::new(constants, Start::along(r, theta, velocity)).unwrap();
        let (end, _) = path.end(Some(random.gen_range(1.0..30.0) * r.powf(1.5)), Some(0.7)).unwrap();
        *courses.entry(path.course()).or_insert(0) += 1;
        negative += usize::from(energy < 0.0);

        let [coarse, fine] =
            [0.008, 0.004].map(|share| integrate(spin, energy, [x, p, DVec3::ZERO], end.lambda, share));
        let [place, _, time] = [0, 1, 2].map(|i| fine[i] + (fine[i] - coarse[i]) / 15.0);
        // The direct integration is the less exact, most of all where a path winds fast. Its two runs bound its error.
        let doubt = |i: usize| (fine[i] - coarse[i]).length() + 1e-9 * fine[i].length();
        let miss = place.distance(DVec3::new(end.x, end.y, end.z));
        assert!(miss < doubt(0), "case {case} misses by {miss}: {constants:?} from {r}");
        assert!((time.x - end.t).abs() < doubt(2), "case {case}: t = {}, not {}", end.t, time.x);
    }
    for course in [Course::Bound, Course::Flyby, Course::Plunge, Course::Escape] {
        assert!(courses[&course] >= 20, "{courses:?}");
    }
    assert!(negative >= 10, "only {negative} paths have E < 0");
}
