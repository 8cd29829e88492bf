//! Gas that fills the volume: the flow of Gold et al. 2020.
//!
//! Each step is sampled at its Gauss nodes, and each node acts as a uniform slab. That is of sixth order where the
//! gas is thin, and stays between 0 and the source function however thick it is.

use super::Kernel;
use super::polar::{crossing_times, polar_acceleration};
use super::ray::{FOREVER, Ray};
use super::shade::Light;
use super::stepper::{Curve, GAUSS, nystrom};
use crate::lanes::{Mask, Real, TINY};
use crate::program::Output;
use crate::spacetime::Metric;

/// The share of light let through below which a ray counts as absorbed.
const OPAQUE: f64 = 1e-8;

/// Adds the slab of Mino thickness `width` at u and z = cos θ. It emits only where `shining` is 1.
#[inline(always)]
fn slab<M: Metric, F: Real>(
    kernel: &Kernel<M>,
    ray: &Ray<F>,
    light: &mut Light<F>,
    [u, z]: [F; 2],
    width: F,
    shining: F,
) {
    let scene = kernel.scene;
    let u = u.max(0.25 * scene.flow_rim_u);
    let (zamo, r) = (kernel.metric.zamo(u, z), u.recip());

    // The gas has u_μ ∝ (−1, 0, 0, l), with l = ℓ₀R^(3/2)/(1 + R). `spin` is α²l/g_φφ.
    let cylindrical = r * z.square().complement().max(1e-6).sqrt();
    let factor = (cylindrical.fma(zamo.bulge, zamo.bulge) * cylindrical.sqrt()).recip() * scene.flow_ell;
    let (l, spin) = (factor * zamo.bulge * cylindrical.square(), factor * zamo.sigma * zamo.lapse_squared);
    let energy = zamo.omega.fma(-l, 1.0);
    let norm = energy.fma(energy, -l * spin);
    let along = zamo.omega.fma(-ray.ell, ray.energy).fma(energy, -ray.ell * spin);
    let g2 = (zamo.lapse_squared * norm / along.square().max(TINY)).max(TINY);
    let real = zamo.lapse_squared.min(norm).min(energy).min(width).greater(0.0);

    // g³ j dl = g^(2 + s) n σr² dτ, and α dl is that times A/√g.
    let spread = (r * (1.0 / scene.flow_radius)).square() + (z * scene.flow_flatness).square();
    let power = g2.ln().fma(1.0 + 0.5 * scene.spectral_index, spread * -0.5);
    let mut emitted = (power.exp() * zamo.sigma * r.square() * width).when(real, 0.0);
    if kernel.variant.absorbing {
        let depth = emitted * scene.flow_opacity / g2.sqrt().sqrt();
        let through = (-depth).exp();
        let series = depth.polynomial([1.0, -1.0 / 2.0, 1.0 / 6.0, -1.0 / 24.0, 1.0 / 120.0]);
        let escaping =
            series.when(depth.less(if F::DOUBLE { 0.003 } else { 0.1 }), through.complement() / depth.max(TINY));
        emitted = emitted * escaping * light.transmission;
        light.transmission = light.transmission * through;
    }
    let received = emitted * shining;
    light.intensity = light.intensity + received;
    match kernel.variant.output {
        Output::Redshift => light.weighted = received.fma(g2.sqrt(), light.weighted),
        Output::Radius => light.weighted = received.fma(r, light.weighted),
        _ => {}
    }
}

/// The longest step that resolves the density, and whether it aims through the horizon.
#[inline(always)]
fn flow_stride<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &Ray<F>) -> (F, F::Mask) {
    let (scene, z, inward) = (kernel.scene, ray.n[2], ray.du.greater(0.0));
    let (fineness, slowness) = (scene.flow_fineness, ray.du.abs().max(TINY).recip());

    // In r, a little over the flow's scale; outside the gas, as far as its rim.
    let share = (ray.u * (1.5 * scene.flow_radius)).min(0.6) * fineness;
    let reach = (ray.u * share.when(inward, share / (share + 1.0))).max(-ray.u + scene.flow_rim_u * 1.02);
    let mut h = ray.stride(kernel).min(reach * slowness);

    // In z, a little over the flow's thickness; outside that, as far as its face.
    let thickness = 1.0 / scene.flow_flatness.max(1e-3);
    let speed2 = z.square().fma(ray.spin2.fma(2.0, ray.orbit2), ray.dn[2].square()).max(TINY);
    h = h.min((z.abs() - scene.flow_face * thickness).max(1.6 * fineness * thickness) * speed2.rough_rsqrt());

    // The light goes as a power of √(r − r₊), so one step ends on the horizon and no other comes close to it.
    let gap = (-ray.u + scene.horizon_u).abs();
    let (to_horizon, to_clear) = (gap * slowness, gap.max(1e-5 * scene.horizon_u) * slowness * fineness);
    let last = inward & (to_horizon * 1.3).less(h);
    ((to_horizon * 1.3 + h * 1e-4).when(last, h.min((to_horizon * 0.55).when(inward, to_clear))), last)
}

/// Follows a new ray through the gas, and sums the light of the orders that the scene keeps. Order n runs between
/// the turning points in latitude on either side of crossing n.
#[inline(never)]
pub(super) fn flow_light<M: Metric, F: Real>(kernel: &Kernel<M>, shared: &mut Ray<F>) -> Light<F> {
    vectorized!(shared.u, {
        let (scene, mut ray) = (kernel.scene, *shared);
        let mut light = Light::none(ray.u);
        let (mut start, mut until) = (ray.u.splat(0.0), ray.u.splat(FOREVER));
        if scene.order >= 0.0 {
            let (first, period) = crossing_times::<M, F>(&ray);
            until = period.fma(scene.order + 0.5, first);
            start = if scene.order > 0.0 { period.fma(scene.order - 0.5, first) } else { start };
        }
        loop {
            let gone = ray.du.less(0.0) & ray.u.less(scene.flow_rim_u);
            let wanted = ray.open(kernel) & !gone & light.transmission.greater(OPAQUE);
            let moving = wanted & ray.steps.less(scene.max_steps);
            if !moving.any() {
                light.weight = light.intensity.when(light.intensity.greater(scene.flow_faint), 0.0);
                (light.unfinished, *shared) = (wanted, ray);
                return light;
            }
            let (early, late) = (ray.tau.less(start), !ray.tau.less(until));
            let boundary = start.when(early, until.when(!late, FOREVER));
            let (stride, last) = flow_stride(kernel, &ray);
            let h = stride.min(boundary - ray.tau).when(moving, 0.0);
            let (start_u, shining) = (ray.u, h.flag(!(early | late)));

            let (radial, before) = (ray.radial_curve::<M>(h), [ray.n[2], ray.dn[2]]);
            let ([z], [dz]) = nystrom(
                [before[0]],
                [before[1]],
                h,
                #[inline(always)]
                |[z]| [polar_acceleration::<M, F>(&ray, z)],
            );
            (ray.n[2], ray.dn[2], ray.tau) = (before[0] + z, before[1] + dz, ray.tau + h);
            ray.end_step(kernel, moving);
            let within = moving & start_u.max(ray.u).greater(1.05 * scene.flow_rim_u);
            if !within.any() {
                continue;
            }
            let ends = [polar_acceleration::<M, F>(&ray, before[0]), polar_acceleration::<M, F>(&ray, ray.n[2])];
            let polar = Curve::new(before, [z, dz], ends, h);

            // A step through the horizon is cut there, and x = end (1 − (1 − node)²) makes its integrand smooth.
            let (crossed, mut end) = (last & moving & ray.u.greater(scene.horizon_u), h.splat(1.0));
            if crossed.any() {
                for _ in 0..3 {
                    let nearer = end - (radial.value(end) - scene.horizon_u) / radial.slope(end).max(TINY);
                    end = nearer.max(0.0).min(1.0).when(crossed, 1.0);
                }
            }
            let span = (h * end).when(within, 0.0);
            for (node, weight) in GAUSS {
                let x = (end * (node * (2.0 - node))).when(crossed, node);
                let width = span * h.splat(2.0 * (1.0 - node) * weight).when(crossed, weight);
                slab(kernel, &ray, &mut light, [radial.value(x), polar.value(x)], width, shining);
            }
        }
    })
}
