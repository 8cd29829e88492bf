//! From a point of the picture to the photon that arrives there.

use super::Kernel;
use super::ray::Ray;
use crate::lanes::{Real, TINY};
use crate::scene::Projection;
use crate::spacetime::Metric;

/// The point (x, y) itself for a distant camera, and the direction (right, up, forward) seen there for a near one.
#[inline(always)]
fn view<M: Metric, F: Real>(kernel: &Kernel<M>, x: F, y: F) -> [F; 3] {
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
            let (longitude, latitude) = (x.sin_cos(), (y * kernel.scene.latitude_scale).sin_cos());
            [latitude.1 * longitude.0, latitude.0, latitude.1 * longitude.1]
        }
    }
}

/// 1 where the point (x, y) sees anything, and 0 in a fisheye's corners that lie beyond the backward direction.
#[inline(always)]
pub(super) fn aperture<M: Metric, F: Real>(kernel: &Kernel<M>, x: F, y: F) -> F {
    let round = kernel.variant.near && kernel.variant.projection == Projection::Fisheye;
    if round { x.flag(x.fma(x, y * y).less(std::f64::consts::PI.powi(2))) } else { x.splat(1.0) }
}

#[inline(always)]
fn affine<F: Real>(row: [f64; 4], view: [F; 3]) -> F {
    view[0].fma(row[0], view[1].fma(row[1], view[2].fma(row[2], row[3])))
}

/// The ray, about to be followed backwards, of the photon of unit observed energy that arrives at (x, y).
#[inline(always)]
pub(super) fn launch<M: Metric, F: Real>(kernel: &Kernel<M>, x: F, y: F) -> Ray<F> {
    let Kernel { metric, scene, .. } = *kernel;
    let view = view(kernel, x, y);
    let (alpha, beta) = (affine(scene.to_photon[1], view), affine(scene.to_photon[2], view));
    let (energy, du) = match kernel.variant.near {
        true => (affine(scene.to_photon[0], view), affine(scene.to_photon[3], view)),
        false => (x.splat(1.0), x.splat(1.0)),
    };
    let (sin_i, cos_i, a) = (scene.sin_inclination, scene.cos_inclination, metric.oblateness());
    let (ell, b2) = (alpha * -sin_i, alpha.fma(alpha, beta * beta));
    let carter = if M::SPHERICAL { b2 } else { beta.fma(beta, energy.fma(a * sin_i, alpha).square()) };
    let spin2 = if M::SPHERICAL { x.splat(0.0) } else { (energy * a).square() };
    let zero = x.splat(0.0);
    let mut ray = Ray {
        energy,
        ell,
        carter,
        spin2,
        orbit2: spin2.fma(-cos_i * cos_i, b2),
        pace: energy.square().fma(4.0, b2),
        radial: metric.radial_coefficients(energy, ell, carter),
        u: x.splat(scene.start_u),
        du,
        steps: zero,
        drift: zero,
        foreign: zero.less(0.0),
        n: [x.splat(sin_i), zero, x.splat(cos_i)],
        dn: [beta * -cos_i, alpha, beta * sin_i],
        tau: zero,
        side: x.splat(if kernel.variant.near { -1.0 } else { 1.0 }),
        turn: x.splat(scene.start_turn),
        lag: zero,
    };
    if M::INTERIOR && scene.start_u >= scene.horizon_u {
        // Only light with W > 0 on the horizon came in from our side of it.
        ray.foreign = !metric.local_energy(x.splat(scene.horizon_u), energy, ell).greater(0.0);
        ray.du = ray.du.min(-TINY);
    }
    if kernel.variant.near {
        // The ray that lies along the horizon never moves, and no light comes from it.
        let still = du.fma(du, ray.pace).less(scene.residual_floor * if F::DOUBLE { 1e-28 } else { 1e-12 });
        (ray.u, ray.du) = (ray.u.when(!still, 2.0 * scene.horizon_u), ray.du.when(!still, 1.0));
    }
    ray
}
