//! Gas in the equator, which a ray meets at its crossings. They are numbered from 0, and are the orders of image.

use super::color::blackbody;
use super::context::Kernel;
use super::gathered::{Gathered, nothing_gathered};
use super::magnetic::magnetised;
use super::polar::crossing_times;
use super::ray::{LEAST_DEPTH, Ray, fly};
use super::track::track;
use crate::lanes::{Mask, Real};
use crate::program::Output;
use crate::spacetime::{Metric, Shell};

/// The light that reaches the camera from one crossing.
pub(super) struct Emission<F: Real> {
    /// Whether gas shines here. If not, the other fields mean nothing.
    pub present: F::Mask,
    pub intensity: F,
    pub redshift: F,
    /// The observed colour temperature in K, which is read only if the source is thermal.
    pub temperature: F,
}

/// The kernel's side of a source whose gas lies in the equator. Its shader defines the same two functions.
pub(super) trait Surface {
    /// Whether there is gas on a shell. An opaque surface stops the ray there.
    fn covers<M: Metric, F: Real>(&self, kernel: &Kernel<M>, shell: Shell<F>) -> F::Mask;

    /// The light of the gas where `ray` crosses the equator on a shell, in the lanes `hit`. The ray's direction and time
    /// are up to date if the source's traits ask for them.
    fn emission<M: Metric, F: Real>(
        &self,
        kernel: &Kernel<M>,
        ray: &Ray<F>,
        shell: Shell<F>,
        hit: F::Mask,
    ) -> Emission<F>;
}

/// Adds the light of a crossing at u, times `factor`. A map shows the redshift or radius of the first gas that shines.
#[inline(always)]
pub(super) fn gather<M: Metric, F: Real>(
    kernel: &Kernel<M>,
    gathered: &mut Gathered<F>,
    emitted: &Emission<F>,
    u: F,
    factor: f64,
) {
    let Kernel { variant, .. } = *kernel;
    let intensity = (emitted.intensity * factor).when(emitted.present, 0.0);
    gathered.intensity = gathered.intensity + intensity;
    if matches!(variant.output, Output::Redshift | Output::Radius) && factor > 0.0 {
        let first = emitted.present & !gathered.weight.greater(0.0);
        let value = if variant.output == Output::Radius { u.recip() } else { emitted.redshift };
        gathered.weighted = value.when(first, gathered.weighted);
        gathered.weight = u.splat(1.0).when(first, gathered.weight);
    }
    if variant.output == Output::Color && variant.traits.thermal {
        let color = blackbody(emitted.temperature.when(emitted.present, 0.0));
        for (sum, part) in gathered.color.iter_mut().zip(color) {
            *sum = intensity.fma(part, *sum);
        }
    }
}

/// The share of the light that a surface which thins out stops at u. It emits in the same proportion.
#[inline(always)]
pub(super) fn opacity<M: Metric, F: Real>(kernel: &Kernel<M>, u: F) -> F {
    let depth = ((-u.recip() + 1.0 / kernel.scene.rim_u) * kernel.scene.thinning).max(0.0).min(1.0);
    // The eye sees faint light well, so a smooth step is squared to fade evenly.
    (depth.square() * depth.fma(-2.0, 3.0)).square()
}

/// Follows a new ray from crossing to crossing, and sums the light of the orders that the scene keeps.
#[inline(never)]
pub(super) fn gas_light<M: Metric, F: Real>(
    kernel: &Kernel<M>,
    surface: &impl Surface,
    ray: &mut Ray<F>,
) -> Gathered<F> {
    vectorized!(ray.depth, {
        let Kernel { scene, variant, .. } = *kernel;
        let times = crossing_times(kernel.metric, ray);
        let mut gathered = nothing_gathered(ray.depth);
        // These lanes may still meet gas.
        let mut going = ray.depth.everywhere(true);
        let mut order = 0.0;
        while order <= scene.last_crossing && going.any() {
            let interval = if order == 0.0 { times.first } else { times.period.when(going, 0.0) };
            let left = if variant.tracked() { track(kernel, ray, interval) } else { fly(kernel, ray, interval) };
            // An open ray that has time left over has run out of steps.
            let open = going & ray.is_open(kernel);
            gathered.unfinished = gathered.unfinished | (open & left.greater(0.0));
            going = open & !left.greater(0.0);
            if !going.any() {
                break;
            }

            let shell = kernel.metric.shell_at(ray.depth.max(LEAST_DEPTH));
            let u = shell.u;
            let hit = going & surface.covers(kernel, shell);
            let stopped = if variant.traits.thins_out { opacity(kernel, u) } else { u.splat(1.0) };
            if scene.lowest_order <= order && order <= scene.highest_order && hit.any() {
                let factor = if order > 0.0 { scene.higher_order_weight } else { 1.0 };
                let mut emitted = surface.emission(kernel, ray, shell, hit);
                if variant.traits.thins_out {
                    emitted.intensity = emitted.intensity * stopped * gathered.transmission;
                }
                if variant.polarised || variant.weighted {
                    let light = magnetised(kernel, ray, shell);
                    emitted.intensity = emitted.intensity * light.weight;
                    let [.., fraction] = scene.field;
                    for (sum, part) in gathered.polarised.iter_mut().zip(light.direction) {
                        *sum = *sum + (emitted.intensity * (factor * fraction) * part).when(emitted.present, 0.0);
                    }
                }
                gather(kernel, &mut gathered, &emitted, u, factor);
            }
            if variant.traits.thins_out {
                gathered.transmission = gathered.transmission * stopped.complement().when(hit, 1.0);
                going = going & gathered.transmission.greater(0.0);
            } else if variant.traits.opaque {
                gathered.transmission = gathered.transmission.when(!hit, 0.0);
                going = going & !hit;
            }
            // Most rays leave after their first crossing, so only then is the test worth its cost.
            if order == 0.0 {
                going = going & !ray.escapes_within(kernel, times.period);
            }
            order += 1.0;
        }
        gathered
    })
}
