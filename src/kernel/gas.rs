//! The redshift g of gas in the equator: the observed frequency over the emitted one.

use super::context::Kernel;
use super::ray::Ray;
use crate::lanes::{Mask, Real, TINY};
use crate::spacetime::{Metric, OrbitConstants};

/// g = 1/(uᵗ(E − ΩL)) of a circular orbit.
#[inline(always)]
pub(super) fn circular_redshift<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &Ray<F>, u: F) -> F {
    let orbit = kernel.metric.orbit(u);
    kernel.metric.clock_rate(u, orbit) / orbit.angular_velocity.fma(-ray.ell, ray.energy).max(TINY)
}

/// −uʳ of gas that plunges with the innermost stable orbit's E and L.
#[inline(always)]
pub(super) fn infall<M: Metric, F: Real>(kernel: &Kernel<M>, u: F) -> F {
    let scene = kernel.scene;
    if !kernel.variant.polynomial_plunge {
        let gas = OrbitConstants { energy: scene.isco_energy, ell: scene.isco_ell };
        return kernel.metric.radial_speed_squared(u, gas).safe_sqrt();
    }
    // (uʳ)² has a triple root at the orbit, which is factored out so that round-off does not swamp it.
    let depth = (u - scene.isco_u).max(0.0);
    depth * (depth * depth.polynomial(scene.plunge)).safe_sqrt()
}

/// g of that gas, from 1/g = (W W_gas − u′uʳ)/f − u² (L − aE)(L_gas − aE_gas).
#[inline(always)]
pub(super) fn plunging_redshift<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &Ray<F>, u: F) -> F {
    let Kernel { metric, scene, .. } = *kernel;
    let a = metric.kerr_a();
    let f = metric.metric_f(u);
    let u2 = u.square();
    let w = metric.local_energy(u, ray.energy, ray.ell);
    let w_gas = metric.local_energy(u, u.splat(scene.isco_energy), u.splat(scene.isco_ell));
    let speed = infall(kernel, u);
    let ell_gas = scene.isco_ell - a * scene.isco_energy;
    // The first term is kept as a fraction, since its denominator vanishes on the horizon.
    let mut above = ray.du.fma(speed, w * w_gas);
    let mut below = f;
    if kernel.variant.near {
        // For light that falls in with the gas it is 0/0 there. Multiplying by the conjugate cancels f.
        let together = ray.du.less(0.0) & (w * w_gas).greater(0.0);
        let inertia = u2.fma(ell_gas * ell_gas, 1.0);
        above = w.square().fma(inertia, u2 * ray.carter * (w_gas.square() - f * inertia)).when(together, above);
        below = (w * w_gas - ray.du * speed).when(together, below);
    }
    let sum = (below * u2 * ray.energy.fma(-a, ray.ell)).fma(-ell_gas, above);
    below.abs() / sum.abs().max(TINY)
}

/// g of gas on circular orbits, which plunges inside the innermost stable one. Only lanes in `hit` are meaningful.
#[inline(always)]
pub(super) fn orbiting_redshift<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &Ray<F>, u: F, hit: F::Mask) -> F {
    let circular = circular_redshift(kernel, ray, u);
    let plunging = hit & u.greater(kernel.scene.isco_u);
    if plunging.any() { plunging_redshift(kernel, ray, u).when(plunging, circular) } else { circular }
}

/// A velocity in the equator, as the hovering observer with zero angular momentum measures it.
pub(super) struct Velocity {
    pub outward: f64,
    pub azimuthal: f64,
    /// √(1 − speed²).
    pub clock_rate: f64,
}

/// g of gas with such a velocity. It is 0 inside the horizon, where nothing hovers.
#[inline(always)]
pub(super) fn fixed_redshift<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &Ray<F>, u: F, velocity: Velocity) -> F {
    let zamo = kernel.metric.zamo(u, u.splat(0.0));
    let root_f = kernel.metric.metric_f(u).safe_sqrt();
    let root_bulge = zamo.bulge.max(TINY).sqrt();
    // These and u′ are the photon's energy and momentum in the hovering observer's frame, times √f.
    let energy = zamo.omega.fma(-ray.ell, ray.energy) * root_bulge;
    let azimuthal = root_f * ray.ell * u / root_bulge;
    root_f * velocity.clock_rate / azimuthal.fma(-velocity.azimuthal, ray.du.fma(-velocity.outward, energy)).max(TINY)
}

/// dφ/dt of gas whose velocity in that frame has the part `azimuthal` towards +φ.
#[inline(always)]
pub(super) fn fixed_angular_velocity<M: Metric, F: Real>(kernel: &Kernel<M>, u: F, azimuthal: f64) -> F {
    let zamo = kernel.metric.zamo(u, u.splat(0.0));
    ((zamo.lapse_squared / zamo.bulge.max(TINY)).safe_sqrt() * u).fma(azimuthal, zamo.omega)
}
