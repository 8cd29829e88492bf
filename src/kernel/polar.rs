//! The motion of a ray's direction, and when it crosses the equator.
//!
//! z = cos θ obeys z′² = η − (η + L² − a²E²) z² − a²E² z⁴, whatever the ray's radius. So the crossings are known
//! before the ray is followed, and steps can end exactly on them.

use std::f64::consts::PI;

use super::ray::{FOREVER, Ray};
use super::stepper::{Phase, Quintic, nystrom, quintic};
use crate::lanes::{Real, TINY};
use crate::spacetime::Metric;

/// When a ray crosses the equator, in Mino time.
#[derive(Clone, Copy)]
pub(super) struct CrossingTimes<F> {
    /// The time from the camera to the first crossing.
    pub first: F,
    /// The time from each crossing to the next.
    pub period: F,
}

/// An angle ψ that turns as ψ′² = p² cos²ψ + q² sin²ψ, and has x/s = p cot ψ left to turn until the next crossing.
#[derive(Clone, Copy)]
pub(super) struct Swing<F> {
    pub x: F,
    pub s: F,
    pub p: F,
    pub q: F,
}

/// Gauss's transformation, which replaces p and q by their arithmetic and geometric means and keeps the time to the
/// crossing. The means converge quadratically, so a few of these leave a uniform rotation.
#[inline(always)]
pub(super) fn gauss_transform<F: Real>(Swing { x, s, p, q }: Swing<F>) -> Swing<F> {
    let x2 = x.square();
    let ps2 = (p * s).square();
    let qs2 = (q * s).square();
    let below = (p * q).fma(s.square(), ((x2 + ps2) * (x2 + qs2)).sqrt()).max(TINY);
    Swing { x: x * ((x2 + ps2 + qs2) / below).fma(0.5, 0.5).sqrt(), s, p: (p + q) * 0.5, q: (p * q).sqrt() }
}

/// The crossings of a new ray. A ray that starts in the equator has not crossed it yet, and one that stays there is
/// taken as the limit of its neighbours.
#[inline(always)]
pub(super) fn crossing_times<M: Metric, F: Real>(metric: M, ray: &Ray<F>) -> CrossingTimes<F> {
    let z = ray.n[2];
    let dz = ray.dn[2];
    let height = z.abs();
    let descent = dz.when(z.less(0.0), -dz).when(height.greater(0.0), -1.0);
    if metric.is_spherical() {
        let rate = ray.orbit_rate2.sqrt().max(1.0 / FOREVER);
        let over_rate = rate.recip();
        return CrossingTimes { first: (height * rate).atan2(descent) * over_rate, period: over_rate * PI };
    }

    // Writing z as its greatest value times sin ψ gives the equation of a `Swing`. Of the two forms of p², the one
    // without cancellation is taken.
    let quadratic = ray.orbit_rate2 - ray.ae2;
    let eta = z.square().fma(ray.ae2.fma(z.square(), quadratic), dz.square());
    let q2 = (ray.ae2 * eta).fma(4.0, quadratic.square()).safe_sqrt().max(TINY);
    let p2 = ((q2 + quadratic) * 0.5)
        .when(quadratic.greater(0.0), ray.ae2 * eta * 2.0 / (q2 - quadratic).max(TINY))
        .max(TINY);
    let x = descent * (p2 / ray.ae2.fma(z.square(), p2)).sqrt();
    let over_size = (x.abs() + height).max(TINY).recip();
    let mut swing = Swing { x: x * over_size, s: height * over_size, p: p2.sqrt(), q: q2.sqrt() };
    let transformations_to_round_off = if F::DOUBLE { 7 } else { 4 };
    for _ in 0..transformations_to_round_off {
        swing = gauss_transform(swing);
    }
    let rate = (swing.p + swing.q) * 0.5;
    let over_rate = rate.recip();
    // A ray with η < 0 stays in one hemisphere.
    let never = eta.less(0.0) | !p2.greater(TINY);
    CrossingTimes { first: ((rate * swing.s).atan2(swing.x) * over_rate).when(!never, FOREVER), period: over_rate * PI }
}

/// z″.
#[inline(always)]
pub(super) fn polar_acceleration<M: Metric, F: Real>(metric: M, ray: &Ray<F>, z: F) -> F {
    if metric.is_spherical() {
        return -ray.orbit_rate2 * z;
    }
    z * ray.ae2.fma(z.square().fma(-2.0, 1.0), -ray.orbit_rate2)
}

/// n″ = −|n′|² n + a²E² z (ẑ − z n), with |n′|² = η + L² + a²E²z².
#[inline(always)]
pub(super) fn direction_acceleration<M: Metric, F: Real>(metric: M, ray: &Ray<F>, n: [F; 3]) -> [F; 3] {
    let pull = (ray.ae2 * n[2].square()).fma(-2.0, -ray.orbit_rate2);
    [pull * n[0], pull * n[1], polar_acceleration(metric, ray, n[2])]
}

/// Steps z alone, and gives the curve that it followed. The rest of n is then out of date.
#[inline(always)]
pub(super) fn polar_curve<M: Metric, F: Real>(metric: M, ray: &mut Ray<F>, h: F) -> Quintic<F> {
    let start = Phase { y: ray.n[2], v: ray.dn[2] };
    let Phase { y: [y], v: [v] } = nystrom(
        Phase { y: [start.y], v: [start.v] },
        h,
        #[inline(always)]
        |[z]| [polar_acceleration(metric, ray, z)],
    );
    ray.n[2] = start.y + y;
    ray.dn[2] = start.v + v;
    let before = polar_acceleration(metric, ray, start.y);
    quintic(start, Phase { y, v }, before, polar_acceleration(metric, ray, ray.n[2]), h)
}

/// Steps all of n, and gives the curve that z followed.
#[inline(always)]
pub(super) fn direction_curve<M: Metric, F: Real>(metric: M, ray: &mut Ray<F>, h: F) -> Quintic<F> {
    let start = Phase { y: ray.n[2], v: ray.dn[2] };
    let moved = nystrom(
        Phase { y: ray.n, v: ray.dn },
        h,
        #[inline(always)]
        |n| direction_acceleration(metric, ray, n),
    );
    for axis in 0..3 {
        ray.n[axis] = ray.n[axis] + moved.y[axis];
        ray.dn[axis] = ray.dn[axis] + moved.v[axis];
    }
    let before = polar_acceleration(metric, ray, start.y);
    quintic(start, Phase { y: moved.y[2], v: moved.v[2] }, before, polar_acceleration(metric, ray, ray.n[2]), h)
}

/// The direction n of a tracked ray, turned about z by −`angle`.
#[inline(always)]
pub(super) fn direction<M: Metric, F: Real>(metric: M, ray: &Ray<F>, angle: F) -> [F; 3] {
    let mut n = ray.n;
    if metric.is_spherical() {
        // The ray has kept its first n and n′, and moves uniformly on their great circle.
        let rate = ray.orbit_rate2.sqrt().max(TINY);
        let (sin, cos) = (rate * ray.tau).sin_cos();
        let along = sin / rate;
        n = [n[0].fma(cos, ray.dn[0] * along), n[1].fma(cos, ray.dn[1] * along), n[2].fma(cos, ray.dn[2] * along)];
    }
    let (sin, cos) = angle.sin_cos();
    [n[0].fma(cos, n[1] * sin), n[1].fma(cos, -n[0] * sin), n[2]]
}

/// z′ of a tracked ray. One on a great circle has it at any Mino time `tau`, and any other has it only where it is.
#[inline(always)]
pub(super) fn climb<M: Metric, F: Real>(metric: M, ray: &Ray<F>, tau: F) -> F {
    if !metric.is_spherical() {
        return ray.dn[2];
    }
    let rate = ray.orbit_rate2.sqrt();
    let (sin, cos) = (rate * tau).sin_cos();
    ray.dn[2].fma(cos, -ray.n[2] * rate * sin)
}
