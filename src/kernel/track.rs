//! Following a ray's direction and time as well as its radius.
//!
//! The spin drags the ray about the axis by an angle Φ. In the static chart Φ′ = BW/f − aE and
//! −t′ = AW/(fu²) + a(L − aE sin²θ), which diverge on the horizon and at infinity. With s the sign of y′, the parts
//! sBy′/f and sAy′/(fu²) are the derivatives of sG and −s r*, which are known in closed form. What is left holds
//! (W − sy′)/(fu²) = K/(W + sy′), which is regular in both places, so steps need not shorten there.

use super::context::Kernel;
use super::polar::{climb, direction, direction_curve};
use super::polarisation::{handedness, twist_rate};
use super::ray::{FOREVER, Ray};
use super::stepper::GAUSS;
use crate::lanes::{Mask, Real, TINY};
use crate::spacetime::{Metric, Shell};

/// (W − sy′)/(fu²) on a shell that the ray passes with the `speed` y′.
#[inline(always)]
pub(super) fn regular_rate<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &Ray<F>, shell: Shell<F>, speed: F) -> F {
    let speed = ray.heading * speed;
    let w = kernel.metric.local_energy(shell, ray.energy, ray.ell);
    let sum = (w + speed).max(TINY);
    if !kernel.variant.near {
        return ray.carter / sum;
    }
    // Where W is negative, W + sy′ would cancel, and the first form does not. That happens only inside the horizon.
    let positive = w.greater(0.0);
    let barrier = (shell.f * shell.u.square()).min(-TINY);
    ray.carter.when(positive, w - speed) / sum.when(positive, barrier)
}

/// One step, forwards or back, of all that a ray carries.
#[inline(never)]
pub(super) fn tracked_step<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &mut Ray<F>, force: &M::Force<F>, h: F) {
    vectorized!(h, {
        let metric = kernel.metric;
        let a = metric.kerr_a();
        let needs_time = kernel.variant.traits.needs_time;
        let radial = ray.radial_curve::<M>(force, h);
        // A great circle needs no stepping, and with a = 0 nothing reads its curve.
        let polar = if metric.is_spherical() { radial } else { direction_curve(kernel.metric, ray, h) };
        // The rates of a step of no length mean nothing, and may be huge.
        let moved = h.abs().greater(TINY);
        if kernel.variant.polarised {
            let mut rate = h.splat(0.0);
            for (node, weight) in GAUSS {
                let x = h.splat(node);
                let rising =
                    if metric.is_spherical() { climb(metric, ray, h.fma(node, ray.tau)) } else { polar.rate_at(x) };
                rate = twist_rate(kernel, radial.value_at(x), radial.rate_at(x), polar.value_at(x), rising)
                    .fma(weight, rate);
            }
            ray.twist = (h * handedness(kernel, ray)).fma(rate, ray.twist).when(moved, ray.twist);
        }
        ray.tau = ray.tau + h;
        if !kernel.variant.drags() {
            return;
        }

        let mut turn_rate = ray.energy * -a;
        let mut lag_rate = h.splat(0.0);
        for (node, weight) in GAUSS {
            let x = h.splat(node);
            let shell = metric.shell_at(radial.value_at(x));
            let regular = regular_rate(kernel, ray, shell, radial.rate_at(x)) * weight;
            turn_rate = (shell.drag * shell.u.square()).fma(regular, turn_rate);
            if needs_time {
                lag_rate = shell.weight.fma(regular, lag_rate);
            }
            if needs_time && !metric.is_spherical() {
                let sin2 = polar.value_at(x).square().complement();
                lag_rate = (ray.energy * sin2).fma(-a, ray.ell).fma(a * weight, lag_rate);
            }
        }
        ray.regular_turn = h.fma(turn_rate, ray.regular_turn).when(moved, ray.regular_turn);
        ray.regular_lag = h.fma(lag_rate, ray.regular_lag).when(moved, ray.regular_lag);
    })
}

/// Gives s the sign of y′ in the lanes `moving`. Φ and t stay as they are, so their regular parts take up the change.
#[inline(always)]
pub(super) fn update_heading<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &mut Ray<F>, moving: F::Mask) {
    let turned = moving & (ray.heading * ray.speed).less(0.0);
    if kernel.variant.drags() && turned.any() {
        let twice = ray.heading * 2.0;
        let turn = twice.fma(kernel.metric.drag_integral(ray.depth), ray.regular_turn);
        let lag = (-twice).fma(kernel.metric.tortoise_radius(ray.depth.max(TINY)), ray.regular_lag);
        ray.regular_turn = turn.when(turned, ray.regular_turn);
        ray.regular_lag = lag.when(turned, ray.regular_lag);
        ray.heading = (-ray.heading).when(turned, ray.heading);
    }
}

/// Follows everything for the Mino time `interval`, or to the ray's end, and gives the time that is left over.
#[inline(never)]
pub(super) fn track<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &mut Ray<F>, interval: F) -> F {
    vectorized!(interval, {
        let mut force = ray.force(kernel);
        let mut left = interval;
        loop {
            let moving = ray.flying(kernel) & left.greater(0.0);
            if !moving.any() {
                return left;
            }
            update_heading(kernel, ray, moving);
            let h = ray.stride(kernel, &force).min(left).when(moving, 0.0);
            tracked_step(kernel, ray, &force, h);
            ray.end_step(kernel, &mut force, moving);
            left = left - h;
        }
    })
}

/// Φ of a tracked ray, in the static chart.
#[inline(always)]
pub(super) fn dragged<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &Ray<F>) -> F {
    ray.heading.fma(kernel.metric.drag_integral(ray.depth), ray.regular_turn)
}

/// t of a tracked ray in the static chart, less the program's epoch. The source must state that it needs time.
#[inline(always)]
pub(super) fn time<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &Ray<F>) -> F {
    ray.heading.fma(kernel.metric.tortoise_radius(ray.depth.max(TINY)), -ray.regular_lag)
}

/// Tracks the lanes in `wanted` to their ends, and gives the direction at infinity of those that escape.
#[inline(never)]
pub(super) fn final_direction<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &mut Ray<F>, wanted: F::Mask) -> [F; 3] {
    vectorized!(ray.depth, {
        track(kernel, ray, ray.depth.splat(FOREVER).when(wanted, 0.0));
        // The last step overshot y = 0. There y is nearly a sine, so the way back is an arctangent, of which two terms
        // are taken. A second step removes what the first leaves.
        let escaped = ray.escaped();
        let mut landed = *ray;
        let force = landed.force(kernel);
        for _ in 0..2 {
            let back = -landed.depth / landed.speed.min(-TINY);
            let h = back * (back.square() * landed.coefficients[0]).fma(1.0 / 3.0, 1.0);
            tracked_step(kernel, &mut landed, &force, h.when(escaped, 0.0));
        }
        // G is 0 at infinity, so there the regular part is all of Φ.
        direction(kernel.metric, &landed, landed.regular_turn)
    })
}
