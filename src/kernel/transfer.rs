//! Radiative transfer through a volume, from the camera backwards.
//!
//! Each sample of the gas acts as a uniform slab. At Gauss's nodes that is of sixth order where the gas is thin, and
//! however thick it is, the intensity stays between 0 and the source function.

use super::context::Kernel;
use super::gathered::Gathered;
use super::medium::Gas;
use crate::lanes::{Real, TINY};
use crate::program::Output;
use crate::spacetime::Metric;

/// The transmission below which a ray counts as absorbed. What lies behind is then below the round-off of `f32`.
pub(super) const ABSORBED: f64 = 1e-8;

/// (1 − e^−τ)/τ, the share of a slab's own light that leaves it. `through` is e^−τ.
#[inline(always)]
pub(super) fn escaping_share<F: Real>(depth: F, through: F) -> F {
    // In a thin slab the numerator cancels, so Taylor's series takes over below the depth where it is the better.
    let thin = if F::DOUBLE { 0.003 } else { 0.1 };
    let series = depth.min(thin).polynomial([1.0, -1.0 / 2.0, 1.0 / 6.0, -1.0 / 24.0, 1.0 / 120.0]);
    series.when(depth.less(thin), through.complement() / depth.max(TINY))
}

/// Adds a slab of `gas` at u that is `width` thick in Mino time. It always absorbs, but emits only in the lanes `kept`.
/// A map shows the mean redshift or radius of the light that arrives.
#[inline(always)]
pub(super) fn add_slab<M: Metric, F: Real>(
    kernel: &Kernel<M>,
    gathered: &mut Gathered<F>,
    gas: &Gas<F>,
    u: F,
    width: F,
    kept: F::Mask,
) {
    let mut intensity = (gas.emission * width).when(gas.present & width.greater(0.0), 0.0);
    if kernel.variant.traits.opaque {
        let depth = intensity * gas.depth_per_intensity;
        let through = (-depth).exp();
        intensity = intensity * escaping_share(depth, through) * gathered.transmission;
        gathered.transmission = gathered.transmission * through;
    }
    intensity = intensity.when(kept, 0.0);
    gathered.intensity = gathered.intensity + intensity;
    if kernel.variant.output == Output::Redshift {
        gathered.weighted = intensity.fma(gas.redshift_squared.sqrt(), gathered.weighted);
    } else if kernel.variant.output == Output::Radius {
        gathered.weighted = intensity.fma(u.recip(), gathered.weighted);
    }
}
