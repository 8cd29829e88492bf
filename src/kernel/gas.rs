//! The redshift g of gas in the equator: the observed frequency over the emitted one.

use super::context::Kernel;
use super::ray::Ray;
use crate::lanes::{Mask, Real, TINY};
use crate::spacetime::{Metric, OrbitConstants, Shell};

/// g = 1/(uᵗ(E − ΩL)) of a circular orbit.
#[inline(always)]
pub(super) fn circular_redshift<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &Ray<F>, shell: Shell<F>) -> F {
    let orbit = kernel.metric.orbit(shell);
    kernel.metric.clock_rate(shell, orbit) / orbit.angular_velocity.fma(-ray.ell, ray.energy).max(TINY)
}

/// The radial speed v of gas that plunges with the innermost stable orbit's E and L.
#[inline(always)]
pub(super) fn infall<M: Metric, F: Real>(kernel: &Kernel<M>, shell: Shell<F>) -> F {
    let scene = kernel.scene;
    // The square of the speed has a triple root at the orbit, which is factored out so that round-off does not swamp it.
    let fallen = (shell.depth - scene.orbit_depth).max(0.0);
    let near_orbit = fallen * (fallen * fallen.polynomial(scene.plunge)).safe_sqrt();
    if !M::TRAITS.tabulated {
        return near_orbit;
    }
    let gas = OrbitConstants { energy: scene.isco_energy, ell: scene.isco_ell };
    near_orbit.when(fallen.less(scene.plunge_reach), kernel.metric.radial_speed_squared(shell, gas).safe_sqrt())
}

/// g of that gas, from 1/g = (W W_gas − y′v)/f − u² (L − aE)(L_gas − aE_gas).
#[inline(always)]
pub(super) fn plunging_redshift<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &Ray<F>, shell: Shell<F>) -> F {
    let Kernel { metric, scene, .. } = *kernel;
    let a = metric.kerr_a();
    let Shell { u, f, .. } = shell;
    let u2 = u.square();
    let w = metric.local_energy(shell, ray.energy, ray.ell);
    let w_gas = metric.local_energy(shell, u.splat(scene.isco_energy), u.splat(scene.isco_ell));
    let speed = infall(kernel, shell);
    let ell_gas = scene.isco_ell - a * scene.isco_energy;
    // The first term is kept as a fraction, since its denominator vanishes on the horizon.
    let mut above = ray.speed.fma(speed, w * w_gas);
    let mut below = f;
    if kernel.variant.near {
        // For light that falls in with the gas it is 0/0 there. Multiplying by the conjugate cancels f.
        let together = ray.speed.less(0.0) & (w * w_gas).greater(0.0);
        let inertia = u2.fma(ell_gas * ell_gas, 1.0);
        above = w.square().fma(inertia, u2 * ray.carter * (w_gas.square() - f * inertia)).when(together, above);
        below = (w * w_gas - ray.speed * speed).when(together, below);
    }
    let sum = (below * u2 * ray.energy.fma(-a, ray.ell)).fma(-ell_gas, above);
    below.abs() / sum.abs().max(TINY)
}

/// g of gas on circular orbits, which plunges inside the innermost stable one. It is 0 where there is no such gas. Only
/// lanes in `hit` are meaningful.
#[inline(always)]
pub(super) fn orbiting_redshift<M: Metric, F: Real>(
    kernel: &Kernel<M>,
    ray: &Ray<F>,
    shell: Shell<F>,
    hit: F::Mask,
) -> F {
    let mut g = circular_redshift(kernel, ray, shell);
    let plunging = hit & shell.depth.greater(kernel.scene.orbit_depth);
    if plunging.any() {
        g = plunging_redshift(kernel, ray, shell).when(plunging, g);
    }
    if M::TRAITS.tabulated { g.when(shell.depth.less(kernel.scene.last_gas_depth), 0.0) } else { g }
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
pub(super) fn fixed_redshift<M: Metric, F: Real>(
    kernel: &Kernel<M>,
    ray: &Ray<F>,
    shell: Shell<F>,
    velocity: Velocity,
) -> F {
    let u = shell.u;
    let zamo = kernel.metric.zamo(shell, u.splat(0.0));
    let root_f = shell.f.safe_sqrt();
    let root_bulge = zamo.bulge.max(TINY).sqrt();
    // These and y′ are the photon's energy and momentum in the hovering observer's frame, times √f.
    let energy = zamo.omega.fma(-ray.ell, ray.energy) * root_bulge;
    let azimuthal = root_f * ray.ell * u / root_bulge;
    root_f * velocity.clock_rate
        / azimuthal.fma(-velocity.azimuthal, ray.speed.fma(-velocity.outward, energy)).max(TINY)
}

/// dφ/dt of gas whose velocity in that frame has the part `azimuthal` towards +φ.
#[inline(always)]
pub(super) fn fixed_angular_velocity<M: Metric, F: Real>(kernel: &Kernel<M>, shell: Shell<F>, azimuthal: f64) -> F {
    let u = shell.u;
    let zamo = kernel.metric.zamo(shell, u.splat(0.0));
    ((zamo.lapse_squared / zamo.bulge.max(TINY)).safe_sqrt() * u).fma(azimuthal, zamo.omega)
}
