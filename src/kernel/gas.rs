//! The redshift g of gas in the equator: the observed frequency over the emitted one.

use super::Kernel;
use super::ray::Ray;
use crate::lanes::{Mask, Real, TINY};
use crate::spacetime::Metric;

/// g = 1/(uᵗ(E − ΩL)) of a circular orbit.
#[inline(always)]
pub(super) fn circular_redshift<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &Ray<F>, u: F) -> F {
    let (omega, dilation) = kernel.metric.circular_motion(u);
    dilation / omega.fma(-ray.ell, ray.energy).max(TINY)
}

/// g of gas that plunges with the innermost stable orbit's E and L.
#[inline(always)]
fn plunging_redshift<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &Ray<F>, u: F) -> F {
    let Kernel { metric, scene, .. } = *kernel;
    let (a, f, u2) = (metric.oblateness(), metric.redshift_factor(u), u.square());
    let w = metric.local_energy(u, ray.energy, ray.ell);
    let w_gas = metric.local_energy(u, u.splat(scene.isco_energy), u.splat(scene.isco_ell));
    // (uʳ)² has a triple root at the orbit, which is factored out so that round-off does not swamp it.
    let depth = (u - scene.isco_u).max(0.0);
    let infall = depth * (depth * depth.polynomial(scene.plunge)).safe_sqrt();
    let ell_gas = scene.isco_ell - a * scene.isco_energy;
    let (mut above, mut below) = (ray.du.fma(infall, w * w_gas), f);
    if kernel.variant.near {
        // For light that falls in with the gas this is 0/0 on the horizon. Multiplying by the conjugate cancels f.
        let (p, q, together) =
            (u2.fma(ell_gas * ell_gas, 1.0), u2 * ray.carter, ray.du.less(0.0) & (w * w_gas).greater(0.0));
        above = w.square().fma(p, q * (w_gas.square() - f * p)).when(together, above);
        below = (w * w_gas - ray.du * infall).when(together, below);
    }
    let sum = (below * u2 * ray.energy.fma(-a, ray.ell)).fma(-ell_gas, above);
    below.abs() / sum.abs().max(TINY)
}

/// g of gas on circular orbits, which plunges inside the innermost stable one. Only lanes in `hit` are meaningful.
#[inline(always)]
pub(super) fn orbiting_redshift<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &Ray<F>, u: F, hit: F::Mask) -> F {
    let (circular, plunging) = (circular_redshift(kernel, ray, u), hit & u.greater(kernel.scene.isco_u));
    if plunging.any() { plunging_redshift(kernel, ray, u).when(plunging, circular) } else { circular }
}

/// g of gas with a fixed velocity in the hovering observer's frame. There is none inside the horizon.
#[inline(always)]
pub(super) fn fixed_redshift<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &Ray<F>, u: F) -> F {
    let [outward, around, dilation, _] = kernel.scene.velocity;
    let zamo = kernel.metric.zamo(u, u.splat(0.0));
    let (root_f, root_d) = (kernel.metric.redshift_factor(u).safe_sqrt(), zamo.bulge.sqrt());
    let energy = zamo.omega.fma(-ray.ell, ray.energy) * root_d;
    root_f * dilation / (root_f * ray.ell * u / root_d).fma(-around, ray.du.fma(-outward, energy)).max(TINY)
}
