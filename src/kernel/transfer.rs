//! Radiative transfer through a volume, from the camera backwards.
//!
//! Each sample of the gas acts as a uniform slab. At Gauss's nodes that is of sixth order where the gas is thin, and
//! however thick it is, the intensity stays between 0 and the source function.

use super::context::Kernel;
use super::gathered::{Gathered, escaping_share};
use super::medium::Gas;
use crate::lanes::Real;
use crate::program::Output;
use crate::spacetime::Metric;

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
