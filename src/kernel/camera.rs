//! From a point of the picture to the photon that arrives there.

use std::f64::consts::PI;

use super::context::Kernel;
use super::ray::{Ray, STRONG_DEPTH};
use crate::lanes::{Real, TINY};
use crate::scene::Projection;
use crate::spacetime::Metric;

/// The point (x, y) itself for a distant camera, and the direction (right, up, forward) seen there for a near one.
#[inline(always)]
pub(super) fn view<M: Metric, F: Real>(kernel: &Kernel<M>, x: F, y: F) -> [F; 3] {
    if !kernel.variant.near {
        return [x, y, x.splat(0.0)];
    }
    match kernel.variant.projection {
        Projection::Perspective => {
            let forward = x.fma(x, y.fma(y, 1.0)).sqrt().recip();
            [x * forward, y * forward, forward]
        }
        Projection::Fisheye => {
            let angle = x.fma(x, y * y).sqrt().max(TINY);
            let (sin, cos) = angle.sin_cos();
            [x * sin / angle, y * sin / angle, cos]
        }
        Projection::Equirectangular => {
            let (sin_longitude, cos_longitude) = x.sin_cos();
            let (sin_latitude, cos_latitude) = (y * kernel.scene.latitude_scale).sin_cos();
            [cos_latitude * sin_longitude, sin_latitude, cos_latitude * cos_longitude]
        }
    }
}

/// 1 where the point (x, y) sees anything, and 0 in a fisheye's corners that lie beyond the backward direction.
#[inline(always)]
pub(super) fn aperture<M: Metric, F: Real>(kernel: &Kernel<M>, x: F, y: F) -> F {
    let round = kernel.variant.near && kernel.variant.projection == Projection::Fisheye;
    if round { x.flag(x.fma(x, y * y).less(PI * PI)) } else { x.splat(1.0) }
}

/// The product of a row with (`view`, 1).
#[inline(always)]
fn affine<F: Real>(row: [f64; 4], view: [F; 3]) -> F {
    view[0].fma(row[0], view[1].fma(row[1], view[2].fma(row[2], row[3])))
}

/// The ray, about to be followed backwards, of the photon of unit observed energy that arrives at (x, y).
#[inline(always)]
pub(super) fn launch<M: Metric, F: Real>(kernel: &Kernel<M>, x: F, y: F) -> Ray<F> {
    let Kernel { metric, scene, variant, .. } = *kernel;
    let zero = x.splat(0.0);
    let seen = view(kernel, x, y);
    let [to_energy, to_alpha, to_beta, to_du] = scene.to_photon;
    let mut alpha = affine(to_alpha, seen);
    let mut beta = affine(to_beta, seen);
    let energy = if variant.near { affine(to_energy, seen) } else { x.splat(1.0) };
    if M::TRAITS.tabulated {
        // A ray that is aimed right at a star's centre would outrun the tables, so it is moved aside by a hair.
        let least = energy * scene.least_impact;
        alpha = least.when(alpha.fma(alpha, beta * beta).less(least.square()), alpha);
    }
    let sin_i = scene.sin_inclination;
    let cos_i = scene.cos_inclination;
    let a = metric.kerr_a();
    let mut twist = zero;
    if variant.polarised {
        // The one ray with K = 0 has no m₁ or m₂, so it is moved aside by a hair.
        let hair = if F::DOUBLE { 1e-8 } else { 1e-4 };
        let aside = alpha + a * sin_i;
        beta = beta.when(aside.fma(aside, beta * beta).greater(hair * hair), hair);
        twist = (-aside).atan2(beta) + scene.position_angle;
    }
    let ell = alpha * -sin_i;
    let b2 = alpha.fma(alpha, beta * beta);
    let carter = if metric.is_spherical() { b2 } else { beta.fma(beta, energy.fma(a * sin_i, alpha).square()) };
    let ae2 = if metric.is_spherical() { zero } else { (energy * a).square() };
    let mut ray = Ray {
        energy,
        ell,
        carter,
        ae2,
        orbit_rate2: ae2.fma(-cos_i * cos_i, b2),
        // A ray with a small impact parameter b hardly turns, so its steps are limited by how fast it falls.
        weak_rate2: energy.square().fma(1.0 / (STRONG_DEPTH * STRONG_DEPTH), b2),
        coefficients: metric.radial_coefficients(energy, ell, carter),
        passes_throat: x.everywhere(scene.far_gas > 0.0),
        from_far_side: x.everywhere(false),
        depth: x.splat(scene.start_depth),
        speed: if variant.near { affine(to_du, seen) } else { x.splat(1.0) },
        steps: zero,
        turns: zero,
        projected: zero,
        n: [x.splat(sin_i), zero, x.splat(cos_i)],
        dn: [beta * -cos_i, alpha, beta * sin_i],
        tau: zero,
        // A near camera's φ and t are given in the ingoing chart, which is the regular one for s = −1.
        heading: x.splat(if variant.near { -1.0 } else { 1.0 }),
        regular_turn: x.splat(scene.start_turn),
        regular_lag: zero,
        twist,
    };
    if !variant.near {
        return ray;
    }
    if M::TRAITS.interior && scene.start_depth >= scene.inner_depth {
        // All light inside the horizon falls, and only that with W > 0 on the horizon came in from our side of it.
        ray.from_far_side = !metric.local_energy(metric.shell_at(x.splat(scene.inner_depth)), energy, ell).greater(0.0);
        ray.speed = ray.speed.min(-TINY);
    }
    // The one ray that lies along the horizon has no rates beyond round-off. It would never move, and brings no light.
    let round_off_squared = if F::DOUBLE { 1e-28 } else { 1e-12 };
    let still = ray.speed.fma(ray.speed, ray.weak_rate2).less(scene.residual_floor * round_off_squared);
    ray.capture(kernel, still);
    ray
}
