//! Marching a ray through a plasma, which lies between a sharp rim and a sharp core.

use super::context::Kernel;
use super::electrons::{Electrons, Pace, Place, Plasma};
use super::gathered::{ABSORBED, Gathered, escaping_share, nothing_gathered};
use super::polar::{climb, direction, direction_acceleration};
use super::polarisation::{Photon, electric_direction, handedness, photon_at, seen_field};
use super::polarised_transfer::{DEEPEST, Jones, Slab, pass_slab};
use super::ray::Ray;
use super::stepper::{GAUSS, Phase, Quintic, quintic};
use super::synchrotron::{Meeting, synchrotron};
use super::track::{tracked_step, update_heading};
use super::window::{kept_window, next_stretch};
use crate::lanes::{Mask, Real, TINY};
use crate::program::Output;
use crate::spacetime::Metric;

/// Towards a horizon the redshift falls with the gap to it. So a step covers at most this share of the gap, which counts
/// as no less than the second share of the end's depth.
const GAP_SHARE: f64 = 0.5;
const LEAST_END_GAP: f64 = 0.04;
/// The redshift is held between this and its inverse. Light is 10¹² times as faint or as bright there.
const LEAST_REDSHIFT: f64 = 1e-4;

/// Where a ray is at one end of a step.
#[derive(Clone, Copy)]
pub(super) struct Station<F> {
    /// y and y′.
    pub depth: Phase<F>,
    /// The direction before frame dragging, and z′.
    pub n: [F; 3],
    pub climb: F,
}

#[inline(always)]
pub(super) fn station<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &Ray<F>) -> Station<F> {
    let metric = kernel.metric;
    let n = if metric.is_spherical() { direction(metric, ray, ray.tau.splat(0.0)) } else { ray.n };
    Station { depth: Phase { y: ray.depth, v: ray.speed }, n, climb: climb(metric, ray, ray.tau) }
}

/// The longest step from a station that resolves the gas, or that goes as far as its rim.
#[inline(always)]
pub(super) fn plasma_step<M: Metric, F: Real>(
    kernel: &Kernel<M>,
    plasma: &impl Plasma,
    ray: &Ray<F>,
    at: &Station<F>,
) -> F {
    let scene = kernel.scene;
    let slowness = ray.speed.abs().max(TINY).recip();
    let z = at.n[2];
    let pace = Pace {
        radial_time: ray.depth.max(scene.rim_depth) * slowness,
        turning_time: (ray.orbit_rate2.abs() + ray.ae2).max(TINY).sqrt().recip(),
        height: z.abs(),
        climbing_time: z.square().fma(ray.ae2.fma(2.0, ray.orbit_rate2), at.climb.square()).max(TINY).sqrt().recip(),
    };
    let gap = (ray.depth - scene.inner_depth).abs().max(LEAST_END_GAP * scene.inner_depth);
    let within = plasma.resolving_step(kernel, pace).min(gap * slowness * GAP_SHARE) * scene.fineness;
    // Far away y′ is no more than the ray's energy, so this step does not pass the rim.
    within.max((-ray.depth + scene.rim_depth) / ray.energy.max(TINY))
}

/// The x at which a step's `radial` curve, which runs between the depths `ends`, has a `depth` that lies between those.
#[inline(always)]
pub(super) fn reaching<F: Real>(radial: &Quintic<F>, ends: [F; 2], depth: F) -> F {
    // The rule of false position keeps the answer within the step, even if the ray turns there.
    let [mut low, mut high] = [depth.splat(0.0), depth.splat(1.0)];
    let [mut below, mut above] = [ends[0] - depth, ends[1] - depth];
    let mut x = low;
    for _ in 0..3 {
        x = (high - low).fma(below.abs() / (below.abs() + above.abs()).max(TINY), low);
        let miss = radial.value_at(x) - depth;
        let is_short = (miss * below).greater(0.0);
        [low, below] = [x.when(is_short, low), miss.when(is_short, below)];
        [high, above] = [high.when(is_short, x), above.when(is_short, miss)];
    }
    x
}

/// One sample of the plasma along a ray.
pub(super) struct Sample<F: Real> {
    pub electrons: Electrons<F>,
    pub photon: Photon<F>,
    /// √σ, by which the photon's components are too large.
    pub root_sigma: F,
    pub radius: F,
    /// The Mino time that it stands for.
    pub width: F,
    /// The ray's [`twist`](Ray::twist) and [`handedness`] there.
    pub twist: F,
    pub handedness: F,
    /// Whether its light belongs to an order that the scene keeps. It absorbs in any case.
    pub kept: F::Mask,
}

/// Adds a sample as a uniform slab. `ahead` is the Jones matrix of those before it, if the output is polarised.
#[inline(never)]
pub(super) fn add_sample<F: Real>(
    output: Output,
    quantum: f64,
    gathered: &mut Gathered<F>,
    ahead: &mut Jones<F>,
    sample: &Sample<F>,
) {
    vectorized!(sample.width, {
        let Sample { ref electrons, photon, root_sigma, radius, width, twist, handedness, kept } = *sample;
        let seen = seen_field(photon, electrons.velocity, electrons.field);
        let across = seen.across[0].fma(seen.across[0], seen.across[1].square());
        let over_size = seen.along.fma(seen.along, across).max(TINY).sqrt().recip();
        let redshift = (root_sigma / seen.frequency.max(LEAST_REDSHIFT)).max(LEAST_REDSHIFT);
        let meeting = Meeting { redshift, sin: across.sqrt() * over_size, cos: seen.along * over_size };
        let found = synchrotron(electrons, meeting, quantum, matches!(output, Output::Stokes | Output::FaradayDepth));

        let present = electrons.present;
        let length = width * (root_sigma * radius).square();
        let depth = (found.absorption * length).min(DEEPEST).when(present, 0.0);
        let source = found.source.when(present & kept, 0.0);
        match output {
            Output::OpticalDepth => {
                gathered.weighted =
                    gathered.weighted + (found.absorption * length).min(1.0 / TINY).when(present & kept, 0.0)
            }
            Output::FaradayDepth => {
                gathered.weighted =
                    gathered.weighted + (found.rotation * length).abs().min(1.0 / TINY).when(present & kept, 0.0)
            }
            Output::Stokes => {
                let [cos, sin] = electric_direction(seen.across, twist, handedness);
                let [cos, sin] = [cos.when(present, 0.0), sin.when(present, 0.0)];
                let linear = (depth * found.linear).when(present, 0.0);
                let conversion = (found.conversion * length).max(-DEEPEST).min(DEEPEST).when(present, 0.0);
                let rotation = (found.rotation * length).max(-DEEPEST).min(DEEPEST).when(present, 0.0);
                let absorption = [linear * cos, linear * sin, (depth * found.circular).when(present, 0.0)];
                let (light, through) = pass_slab(
                    ahead,
                    &Slab { depth, absorption, faraday: [conversion * cos, conversion * sin, rotation] },
                );
                gathered.intensity = light[0].fma(source, gathered.intensity);
                for part in 0..3 {
                    gathered.polarised[part] = light[part + 1].fma(source, gathered.polarised[part]);
                }
                gathered.transmission = through;
            }
            Output::Intensity
            | Output::Captured
            | Output::Redshift
            | Output::Radius
            | Output::Color
            | Output::Record => {
                let through = (-depth).exp();
                let intensity = source * depth * escaping_share(depth, through) * gathered.transmission;
                gathered.intensity = gathered.intensity + intensity;
                gathered.transmission = gathered.transmission * through;
                // A map shows the mean redshift or radius of the light that arrives.
                let mapped = if output == Output::Radius { radius } else { redshift };
                gathered.weighted = intensity.fma(mapped.when(present, 0.0), gathered.weighted);
            }
        }
    })
}

/// Marches a new ray through the plasma, and sums the light of the orders that the scene keeps.
#[inline(never)]
pub(super) fn gas_light<M: Metric, F: Real>(kernel: &Kernel<M>, plasma: &impl Plasma, ray: &mut Ray<F>) -> Gathered<F> {
    vectorized!(ray.depth, {
        let Kernel { metric, scene, variant, .. } = *kernel;
        let [zero, one] = [ray.depth.splat(0.0), ray.depth.splat(1.0)];
        let mut gathered = nothing_gathered(zero);
        let mut ahead = [[[one, zero], [zero, zero]], [[zero, zero], [one, zero]]];
        let mut force = ray.force(kernel);
        let window = kept_window(kernel, ray);
        let mut to = station(kernel, ray);
        loop {
            let gone = ray.speed.less(0.0) & ray.depth.less(scene.rim_depth.min(scene.free_depth));
            let wanted = ray.is_open(kernel) & !gone & gathered.transmission.greater(ABSORBED);
            let moving = wanted & ray.steps.less(scene.max_steps);
            if !moving.any() {
                gathered.weight = gathered.intensity.when(gathered.intensity.greater(scene.faint_intensity), 0.0);
                gathered.unfinished = wanted;
                return gathered;
            }
            update_heading(kernel, ray, moving);
            let from = Station { depth: Phase { y: ray.depth, v: ray.speed }, ..to };
            let (stretch, kept) = next_stretch(&window, ray.tau);
            let h =
                ray.stride(kernel, &force).min(plasma_step(kernel, plasma, ray, &from)).min(stretch).when(moving, 0.0);
            let (first_twist, first_turn, first_dn) = (ray.twist, ray.regular_turn, ray.dn);
            tracked_step(kernel, ray, &force, h);
            to = station(kernel, ray);

            // The part of the step that lies in the gas runs between these depths.
            let ends = [from.depth.y, to.depth.y];
            let first = ends[0].max(scene.rim_depth).min(scene.core_depth);
            let last = ends[1].max(scene.rim_depth).min(scene.core_depth);
            let is_cut = (first - ends[0]).abs().max((last - ends[1]).abs()).greater(0.0);
            let is_real = moving & (!is_cut | (last - first).abs().greater(0.0));
            if is_real.any() {
                let moved = Phase { y: ends[1] - ends[0], v: to.depth.v - from.depth.v };
                let radial = quintic(from.depth, moved, M::pull(&force, ends[0]), M::pull(&force, ends[1]), h);
                let [before, after] =
                    [direction_acceleration(metric, ray, from.n), direction_acceleration(metric, ray, to.n)];
                let moved = Phase { y: to.n[2] - from.n[2], v: to.climb - from.climb };
                let polar = quintic(Phase { y: from.n[2], v: from.climb }, moved, before[2], after[2], h);
                let mut across = [polar; 2];
                if variant.traits.needs_azimuth {
                    for axis in 0..2 {
                        let moved = Phase { y: to.n[axis] - from.n[axis], v: ray.dn[axis] - first_dn[axis] };
                        across[axis] =
                            quintic(Phase { y: from.n[axis], v: first_dn[axis] }, moved, before[axis], after[axis], h);
                    }
                }
                let [mut start, mut end] = [zero, one];
                if (is_cut & is_real).any() {
                    start = reaching(&radial, ends, first).when((first - ends[0]).abs().greater(0.0), 0.0);
                    end = reaching(&radial, ends, last).when((last - ends[1]).abs().greater(0.0), 1.0);
                }
                // The loop's length is hidden from the compiler, which would otherwise make three copies of it.
                for &(node, weight) in std::hint::black_box(&GAUSS[..]) {
                    let x = (end - start).fma(node, start);
                    let shell = metric.shell_at(radial.value_at(x).max(scene.rim_depth).min(scene.core_depth));
                    let z = polar.value_at(x).max(-1.0).min(1.0);
                    let mut azimuth = zero;
                    if variant.traits.needs_azimuth {
                        // The static chart's φ is the direction's less Φ, and the ingoing chart's is G less than that.
                        let dragged = (ray.regular_turn - first_turn).fma(x, first_turn);
                        let dragged = (ray.heading + 1.0).fma(metric.drag_integral(shell.depth), dragged);
                        azimuth = across[1].value_at(x).atan2(across[0].value_at(x)) - dragged;
                    }
                    let mut electrons = plasma.electrons_at(kernel, &Place { is_real, shell, z, azimuth });
                    electrons.present = electrons.present & is_real;
                    if electrons.present.any() {
                        let sample = Sample {
                            electrons,
                            photon: photon_at(kernel, ray, shell, radial.rate_at(x), z, polar.rate_at(x)),
                            root_sigma: (shell.u * z * metric.kerr_a()).square().fma(1.0, 1.0).sqrt(),
                            radius: shell.u.recip(),
                            width: h * (end - start).max(0.0) * weight,
                            twist: (ray.twist - first_twist).fma(x, first_twist),
                            handedness: handedness(kernel, ray),
                            kept,
                        };
                        add_sample(variant.output, scene.quantum, &mut gathered, &mut ahead, &sample);
                    }
                }
            }
            ray.end_step(kernel, &mut force, moving);
        }
    })
}
