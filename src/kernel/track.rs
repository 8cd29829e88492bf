//! Following a ray's direction and time as well as its radius.
//!
//! In the static chart Φ′ = BW/f − aE and −t′ = AW/(fu²) + a(L − aE sin²θ), which diverge on the horizon and at
//! infinity. With s the sign of u′, the parts sBu′/f and sAu′/(fu²) are the derivatives of sG and −s r*. What is
//! left holds (W − su′)/(fu²) = K/(W + su′), which is regular in both places, so steps need not shorten there.

use super::Kernel;
use super::polar::{direction, direction_acceleration, polar_acceleration};
use super::ray::{FOREVER, Ray};
use super::stepper::{Curve, GAUSS, nystrom};
use crate::lanes::{Mask, Real, TINY};
use crate::spacetime::Metric;

/// One step, forwards or back, of all that a ray carries.
#[inline(never)]
fn tracked_step<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &mut Ray<F>, h: F) {
    vectorized!(h, {
        let (metric, a, timed) = (kernel.metric, kernel.metric.oblateness(), kernel.variant.timed);
        let radial = ray.radial_curve::<M>(h);
        ray.tau = ray.tau + h;
        let mut polar = radial;
        if !M::SPHERICAL {
            let start = [ray.n[2], ray.dn[2]];
            let (n, dn) = nystrom(
                ray.n,
                ray.dn,
                h,
                #[inline(always)]
                |n| direction_acceleration::<M, F>(ray, n),
            );
            for axis in 0..3 {
                (ray.n[axis], ray.dn[axis]) = (ray.n[axis] + n[axis], ray.dn[axis] + dn[axis]);
            }
            let ends = [polar_acceleration::<M, F>(ray, start[0]), polar_acceleration::<M, F>(ray, ray.n[2])];
            polar = Curve::new(start, [n[2], dn[2]], ends, h);
        }
        let (mut turn, mut lag) = (ray.energy * -a, h.splat(0.0));
        for (x, weight) in GAUSS {
            let x = h.splat(x);
            let (u, along) = (radial.value(x), ray.side * radial.rate(x));
            let w = metric.local_energy(u, ray.energy, ray.ell);
            // W is negative only inside the horizon, where the other form has no cancellation.
            let (forward, barrier) = (w.greater(0.0), (metric.redshift_factor(u) * u.square()).min(-TINY));
            let slow = ray.carter.when(forward, w - along) / (w + along).max(TINY).when(forward, barrier) * weight;
            turn = (metric.drag(u) * u.square()).fma(slow, turn);
            if timed {
                lag = metric.energy_weight(u).fma(slow, lag);
            }
            if timed && !M::SPHERICAL {
                lag = (ray.energy * polar.value(x).square().complement()).fma(-a, ray.ell).fma(a * weight, lag);
            }
        }
        let moved = h.abs().greater(TINY);
        ray.turn = h.fma(turn, ray.turn).when(moved, ray.turn);
        ray.lag = h.fma(lag, ray.lag).when(moved, ray.lag);
    })
}

/// Follows everything for the Mino time `interval`, or to the ray's end, and gives the time that is left over.
#[inline(never)]
pub(super) fn track<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &mut Ray<F>, interval: F) -> F {
    vectorized!(interval, {
        let mut left = interval;
        loop {
            let moving = ray.flying(kernel) & left.greater(0.0);
            if !moving.any() {
                return left;
            }
            let turned = moving & (ray.side * ray.du).less(0.0);
            if turned.any() {
                let twice = ray.side * 2.0;
                ray.turn = twice.fma(kernel.metric.twist(ray.u), ray.turn).when(turned, ray.turn);
                ray.lag = (-twice).fma(kernel.metric.tortoise(ray.u), ray.lag).when(turned, ray.lag);
                ray.side = (-ray.side).when(turned, ray.side);
            }
            let h = ray.stride(kernel).min(left).when(moving, 0.0);
            tracked_step(kernel, ray, h);
            ray.end_step(kernel, moving);
            left = left - h;
        }
    })
}

/// Φ of a tracked ray, in the static chart.
#[inline(always)]
pub(super) fn dragged<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &Ray<F>) -> F {
    ray.side.fma(kernel.metric.twist(ray.u), ray.turn)
}

/// t of a tracked ray in the static chart, less the camera's epoch.
#[inline(always)]
pub(super) fn time<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &Ray<F>) -> F {
    ray.side.fma(kernel.metric.tortoise(ray.u.max(TINY)), -ray.lag)
}

/// Tracks the lanes in `wanted` to their ends, and gives the direction at infinity of those that escape.
#[inline(never)]
pub(super) fn final_direction<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &mut Ray<F>, wanted: F::Mask) -> [F; 3] {
    vectorized!(ray.u, {
        track(kernel, ray, ray.u.splat(FOREVER).when(wanted, 0.0));
        // The last step passed u = 0. There u is nearly a sine, so step back by an arctangent, twice.
        let (mut landed, escaped) = (*ray, ray.escaped());
        for _ in 0..2 {
            let back = -landed.u / landed.du.min(-TINY);
            let h = back * (back.square() * landed.radial[0]).fma(1.0 / 3.0, 1.0);
            tracked_step(kernel, &mut landed, h.when(escaped, 0.0));
        }
        direction::<M, F>(&landed, landed.turn)
    })
}
