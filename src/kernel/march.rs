//! Marching a ray through a volume: how long its steps are, and where in them the gas is sampled.

use super::context::Kernel;
use super::gathered::{ABSORBED, Gathered, nothing_gathered};
use super::medium::{Medium, Point};
use super::polar::polar_curve;
use super::ray::Ray;
use super::stepper::{GAUSS, Quintic};
use super::track::{tracked_step, update_heading};
use super::transfer::add_slab;
use super::window::{kept_window, next_stretch};
use crate::lanes::{Mask, Real, TINY};
use crate::source::SourceTraits;
use crate::spacetime::{BOTTOMLESS, Metric};

/// The last step is this many times the time to the inner end at the present y′, so that it gets there even if the
/// ray slows.
const OVERSHOOT: f64 = 1.3;
/// It is longer still by this share of a usual step, so that a ray which is already there moves.
const LEAST_LAST_STEP: f64 = 1e-4;
/// An earlier step covers at most this share of the way. The gap then about halves, and Gauss's rule stays accurate
/// beside the root at the end.
const APPROACH: f64 = 0.55;
/// A ray that leaves the inner end takes steps as long as its gap, but counts that as at least this share of its depth.
const LEAST_GAP: f64 = 1e-5;
/// A step is sampled only if it gets beyond this many times the rim's depth. The long step up to the rim does not.
const SAMPLED_FROM: f64 = 1.05;
/// A step that leaves the rim may go on to y ≤ 0. Its points are held at this share of the rim's depth, where there is no
/// gas to speak of.
const FURTHEST_POINT: f64 = 0.25;

/// The next step of a march.
pub(super) struct Step<F: Real> {
    pub h: F,
    /// Whether it aims through the inner end.
    pub last: F::Mask,
}

/// A step of at most `longest` that suits the inner end.
///
/// At a horizon the light goes as a power of √(r − r₊), which no polynomial follows. So one step ends on the horizon,
/// where a change of variable removes the root, and no other step comes close to it.
#[inline(always)]
pub(super) fn next_step<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &Ray<F>, longest: F) -> Step<F> {
    let scene = kernel.scene;
    let inward = ray.speed.greater(0.0);
    let slowness = ray.speed.abs().max(TINY).recip();
    let mut gap = (-ray.depth + scene.inner_depth).abs();
    if M::TRAITS.tabulated {
        gap = gap.when(!ray.passes_throat, BOTTOMLESS);
    }
    let to_end = gap * slowness;
    let leaving = gap.max(LEAST_GAP * scene.inner_depth) * slowness * scene.fineness;
    let last = inward & (to_end * OVERSHOOT).less(longest);
    let earlier = longest.min((to_end * APPROACH).when(inward, leaving));
    Step { h: (to_end * OVERSHOOT + longest * LEAST_LAST_STEP).when(last, earlier), last }
}

/// The x at which a step that passes the inner end meets it. y is nearly linear there, so three of Newton's steps do.
#[inline(always)]
pub(super) fn meets_end<M: Metric, F: Real>(kernel: &Kernel<M>, radial: &Quintic<F>, like: F) -> F {
    let mut x = like.splat(1.0);
    for _ in 0..3 {
        x = (x - (radial.value_at(x) - kernel.scene.inner_depth) / radial.slope_at(x).max(TINY)).max(0.0).min(1.0);
    }
    x
}

/// Brings the direction and time of `tracked` up to where `ray` is. The march itself steps only y and z.
#[inline(always)]
pub(super) fn catch_up<M: Metric, F: Real>(kernel: &Kernel<M>, tracked: &mut Ray<F>, ray: &Ray<F>) {
    tracked_step(kernel, tracked, &tracked.force(kernel), ray.tau - tracked.tau);
    tracked.fold(kernel);
    tracked.depth = ray.depth;
    tracked.speed = ray.speed;
    update_heading(kernel, tracked, ray.depth.everywhere(true));
}

/// Marches a new ray through the gas, and sums the light of the orders that the scene keeps.
///
/// The medium's traits come from `traits_of` and not from the variant. The compiler then sees when a medium never
/// needs φ or t, and leaves the tracking out of its loop.
#[inline(never)]
pub(super) fn gas_light<M: Metric, F: Real, V: Medium>(
    kernel: &Kernel<M>,
    medium: &V,
    traits_of: impl Fn(&V) -> SourceTraits,
    shared: &mut Ray<F>,
) -> Gathered<F> {
    vectorized!(shared.depth, {
        let scene = kernel.scene;
        // Working on a copy lets the compiler keep the ray in registers. Meanwhile `shared` follows in φ and t, if
        // the medium needs them.
        let mut ray = *shared;
        let mut gathered = nothing_gathered(ray.depth);
        let mut force = ray.force(kernel);
        let window = kept_window(kernel, &ray);
        loop {
            let gone = ray.speed.less(0.0) & ray.depth.less(scene.rim_depth);
            let wanted = ray.is_open(kernel) & !gone & gathered.transmission.greater(ABSORBED);
            let moving = wanted & ray.steps.less(scene.max_steps);
            if !moving.any() {
                gathered.weight = gathered.intensity.when(gathered.intensity.greater(scene.faint_intensity), 0.0);
                gathered.unfinished = wanted;
                *shared = ray;
                return gathered;
            }
            if traits_of(medium).tracked() {
                catch_up(kernel, shared, &ray);
            }

            let (stretch, kept) = next_stretch(&window, ray.tau);
            let step = next_step(kernel, &ray, ray.stride(kernel, &force).min(medium.resolving_step(kernel, &ray)));
            let h = step.h.min(stretch).when(moving, 0.0);

            let start_depth = ray.depth;
            let radial = ray.radial_curve::<M>(&force, h);
            let polar = polar_curve(kernel.metric, &mut ray, h);
            ray.tau = ray.tau + h;
            ray.end_step(kernel, &mut force, moving);
            let sampled = moving & start_depth.max(ray.depth).greater(SAMPLED_FROM * scene.rim_depth);
            if !sampled.any() {
                continue;
            }

            // A step through the inner end is cut there, and x = end (1 − (1 − node)²) makes its integrand smooth.
            let cut = step.last & moving & ray.depth.greater(scene.inner_depth);
            let end = if cut.any() { meets_end(kernel, &radial, h).when(cut, 1.0) } else { h.splat(1.0) };
            let span = (h * end).when(sampled, 0.0);
            for (node, weight) in GAUSS {
                let x = (end * (node * (2.0 - node))).when(cut, node);
                let width = span * h.splat(2.0 * (1.0 - node) * weight).when(cut, weight);
                let shell = kernel.metric.shell_at(radial.value_at(x).max(FURTHEST_POINT * scene.rim_depth));
                let gas = medium.gas_at(kernel, shared, Point { shell, z: polar.value_at(x), elapsed: h * x });
                add_slab(kernel, &mut gathered, &gas, shell.u, width, kept);
            }
        }
    })
}
