//! The motion in latitude, and when it crosses the equator.
//!
//! z = cos θ obeys z′² = η − (η + L² − a²E²) z² − a²E² z⁴, whatever the ray's radius. So the crossings are known
//! before the ray is followed, and steps can end exactly on them.

use std::f64::consts::PI;

use super::ray::{FOREVER, Ray};
use crate::lanes::{Real, TINY};
use crate::spacetime::Metric;

/// The Mino time to a new ray's first crossing, and between later ones. A ray that starts in the equator has not
/// crossed it yet, and one that stays there is taken as the limit of its neighbours.
#[inline(always)]
pub(super) fn crossing_times<M: Metric, F: Real>(ray: &Ray<F>) -> (F, F) {
    let (z, dz) = (ray.n[2], ray.dn[2]);
    let (height, off_equator) = (z.abs(), z.abs().greater(0.0));
    let descent = dz.when(z.less(0.0), -dz).when(off_equator, -1.0);
    if M::SPHERICAL {
        let b = ray.orbit2.sqrt().max(1.0 / FOREVER);
        let over_b = b.recip();
        return ((height * b).atan2(descent) * over_b, over_b * PI);
    }

    // With z = z₊ sin φ, φ′² = p² cos²φ + q² sin²φ. Gauss's transformation replaces p and q by their arithmetic and
    // geometric means and keeps the time, so it soon leaves a uniform rotation. x/s is p cot φ, with φ to the crossing.
    let quadratic = ray.orbit2 - ray.spin2;
    let eta = z.square().fma(ray.spin2.fma(z.square(), quadratic), dz.square());
    let q2 = (ray.spin2 * eta).fma(4.0, quadratic.square()).safe_sqrt().max(TINY);
    let p2 = ((q2 + quadratic) * 0.5)
        .when(quadratic.greater(0.0), ray.spin2 * eta * 2.0 / (q2 - quadratic).max(TINY))
        .max(TINY);
    let (mut p, mut q) = (p2.sqrt(), q2.sqrt());
    let x = descent * (p2 / ray.spin2.fma(z.square(), p2)).sqrt();
    let norm = (x.abs() + height).max(TINY).recip();
    let (mut x, s) = (x * norm, height * norm);
    for _ in 0..if F::DOUBLE { 7 } else { 4 } {
        let (x2, ps2, qs2) = (x.square(), (p * s).square(), (q * s).square());
        let below = (p * q).fma(s.square(), ((x2 + ps2) * (x2 + qs2)).sqrt()).max(TINY);
        x = x * ((x2 + ps2 + qs2) / below).fma(0.5, 0.5).sqrt();
        (p, q) = ((p + q) * 0.5, (p * q).sqrt());
    }
    let rate = (p + q) * 0.5;
    let (over_rate, vortical) = (rate.recip(), eta.less(0.0) | !p2.greater(TINY));
    (((rate * s).atan2(x) * over_rate).when(!vortical, FOREVER), over_rate * PI)
}

/// z″.
#[inline(always)]
pub(super) fn polar_acceleration<M: Metric, F: Real>(ray: &Ray<F>, z: F) -> F {
    if M::SPHERICAL { -ray.orbit2 * z } else { z * ray.spin2.fma(z.square().fma(-2.0, 1.0), -ray.orbit2) }
}

/// n″ = −|n′|² n + a²E² z (ẑ − z n), with |n′|² = η + L² + a²E²z².
#[inline(always)]
pub(super) fn direction_acceleration<M: Metric, F: Real>(ray: &Ray<F>, n: [F; 3]) -> [F; 3] {
    let pull = (ray.spin2 * n[2].square()).fma(-2.0, -ray.orbit2);
    [pull * n[0], pull * n[1], polar_acceleration::<M, F>(ray, n[2])]
}

/// The direction n of a tracked ray, turned about z by −`angle`.
#[inline(always)]
pub(super) fn direction<M: Metric, F: Real>(ray: &Ray<F>, angle: F) -> [F; 3] {
    let mut n = ray.n;
    if M::SPHERICAL {
        let b = ray.orbit2.sqrt().max(TINY);
        let (sin, cos) = (b * ray.tau).sin_cos();
        let sinc = sin / b;
        n = [n[0].fma(cos, ray.dn[0] * sinc), n[1].fma(cos, ray.dn[1] * sinc), n[2].fma(cos, ray.dn[2] * sinc)];
    }
    let (sin, cos) = angle.sin_cos();
    [n[0].fma(cos, n[1] * sin), n[1].fma(cos, -n[0] * sin), n[2]]
}
