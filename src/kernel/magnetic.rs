//! The light of gas in the equator that has the scene's magnetic field, after Gelles et al. 2021 (PRD 104, 044060).

use super::context::Kernel;
use super::gas::infall;
use super::polar::climb;
use super::polarisation::{LEAST_F, Local, electric_direction, from_hoverer, handedness, photon_at, seen_field};
use super::ray::Ray;
use crate::lanes::{Real, TINY};
use crate::spacetime::{Metric, Shell};

/// A grazing ray's path through the gas counts as at most this many thicknesses, since no gas is endlessly wide.
const LONGEST_PATH: f64 = 100.0;
/// An orbit's clock stops where the orbit would be as fast as light. It has no light there, and this keeps it finite.
const SLOWEST_CLOCK: f64 = 1e-6;

/// What the field does to the light of one crossing.
pub(super) struct Magnetised<F> {
    /// The factor on the intensity for the pitch angle and the path's length, as far as the scene asks for those.
    pub weight: F,
    /// (cos 2χ, sin 2χ) of the electric vector on the screen, or (0, 0) if it has none.
    pub direction: [F; 2],
}

/// The four-velocity of the gas on a shell, as the hovering observer has it.
#[inline(always)]
pub(super) fn gas_velocity<M: Metric, F: Real>(kernel: &Kernel<M>, shell: Shell<F>) -> Local<F> {
    let Kernel { metric, scene, .. } = *kernel;
    let u = shell.u;
    let [fixed_outward, fixed_azimuthal, is_fixed, _] = scene.fixed_motion;
    let mut outward = u.splat(fixed_outward);
    let mut azimuthal = u.splat(fixed_azimuthal);
    if is_fixed == 0.0 {
        let a = metric.kerr_a();
        let orbit = metric.orbit(shell);
        let circling = (shell.f * u * a).fma(orbit.angular_velocity.fma(-a, 1.0), shell.weight * orbit.slip);
        let plunging = shell.depth.greater(scene.orbit_depth);
        // This is uL, with L the angular momentum of the gas.
        let turning =
            (u * scene.isco_ell).when(plunging, circling / metric.clock_rate(shell, orbit).max(SLOWEST_CLOCK));
        outward = -infall(kernel, shell) / shell.f.max(LEAST_F).sqrt();
        azimuthal = turning / metric.zamo(shell, u.splat(0.0)).bulge.max(TINY).sqrt();
    }
    Local {
        time: outward.fma(outward, azimuthal.fma(azimuthal, 1.0)).sqrt(),
        outward,
        azimuthal,
        northward: u.splat(0.0),
    }
}

/// The light where `ray` crosses the equator on a shell. The direction means something only if the variant is polarised.
#[inline(never)]
pub(super) fn magnetised<M: Metric, F: Real>(kernel: &Kernel<M>, ray: &Ray<F>, shell: Shell<F>) -> Magnetised<F> {
    vectorized!(ray.depth, {
        let Kernel { metric, scene, variant, .. } = *kernel;
        let zero = ray.depth.splat(0.0);
        let [radial, toroidal, vertical, _] = scene.field;
        let gas = gas_velocity(kernel, shell);
        // This is the field after a pure boost to the gas, less a multiple of the velocity.
        let field = Local {
            time: gas.outward.fma(radial, gas.azimuthal * toroidal) / (gas.time + 1.0),
            outward: zero.splat(radial),
            azimuthal: zero.splat(toroidal),
            northward: zero.splat(vertical),
        };
        let photon = photon_at(kernel, ray, shell, ray.speed, zero, climb(metric, ray, ray.tau));
        let seen = seen_field(photon, from_hoverer(kernel, shell, zero, gas), from_hoverer(kernel, shell, zero, field));

        let mut weight = zero.splat(1.0);
        if variant.weighted {
            let across2 = seen.across[0].fma(seen.across[0], seen.across[1].square());
            let sin2_pitch = across2 / seen.along.fma(seen.along, across2).max(TINY);
            weight = (sin2_pitch.max(TINY).ln() * (0.5 * scene.pitch_index)).exp();
            if scene.by_path > 0.0 {
                let rising = (photon.sideways * photon.bearing[1]).abs();
                weight = weight * (seen.frequency.max(0.0) / rising.max(TINY)).min(LONGEST_PATH);
            }
        }
        Magnetised { weight, direction: electric_direction(seen.across, ray.twist, handedness(kernel, ray)) }
    })
}
