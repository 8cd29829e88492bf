//! The plane of a ray's electric vector, and how the spacetime carries it to a distant camera.
//!
//! At each point there are four orthonormal axes: time, outwards, towards +φ and towards the north. They are Carter's in
//! Kerr, and those of the hovering observer where a = 0. With the photon's components k along them,
//!
//! ```text
//! m₁ = k₁e₀ + k₀e₁        m₂ = k₃e₂ − k₂e₃
//! ```
//!
//! are at right angles to the ray and to each other. A vector that is carried along the ray turns against that pair by an
//! angle Ψ, whose rate is simple. So one more quadrature serves every spacetime. `docs/method.md` has the formulas.

use super::context::Kernel;
use super::ray::Ray;
use crate::lanes::{Real, TINY};
use crate::spacetime::{Metric, Shell};

/// On a horizon the axes move at the speed of light. They are taken from no closer than where f is this.
pub(super) const LEAST_F: f64 = 1e-10;

/// A vector's components along the four axes.
#[derive(Clone, Copy)]
pub(super) struct Local<F> {
    pub time: F,
    pub outward: F,
    pub azimuthal: F,
    pub northward: F,
}

/// A photon's momentum along the axes, times √σ.
#[derive(Clone, Copy)]
pub(super) struct Photon<F> {
    pub energy: F,
    pub outward: F,
    /// The size of the other two components together, which is u√K.
    pub sideways: F,
    /// Their direction, as a unit vector towards +φ and the north.
    pub bearing: [F; 2],
}

/// A magnetic field as a photon meets it in the frame of the gas. All three parts have the same unknown factor.
#[derive(Clone, Copy)]
pub(super) struct SeenField<F> {
    /// Its parts along m₁ and m₂.
    pub across: [F; 2],
    /// Its part along the ray, towards the camera.
    pub along: F,
    /// The photon's frequency in that frame over the observed one, times √σ.
    pub frequency: F,
}

/// +1 on the camera's side of a throat. Beyond it the ray is followed in a mirror, where angles turn the other way.
#[inline(always)]
pub(super) fn handedness<M: Metric, F: Real>(_: &Kernel<M>, ray: &Ray<F>) -> F {
    if M::TRAITS.tabulated { ray.depth.splat(-1.0).when(ray.from_far_side, 1.0) } else { ray.depth.splat(1.0) }
}

/// Ψ′ at the `depth` y and z = cos θ, where y′ is `speed` and z′ is `climb`.
#[inline(always)]
pub(super) fn twist_rate<M: Metric, F: Real>(kernel: &Kernel<M>, depth: F, speed: F, z: F, climb: F) -> F {
    let metric = kernel.metric;
    let shear = metric.turning_slope(depth) * climb;
    if metric.is_spherical() {
        return shear;
    }
    let a = metric.kerr_a();
    z.fma(speed, shear) * a / (metric.shell_at(depth).u * z).square().fma(a * a, 1.0)
}

/// The photon of `ray` on a shell at z, where y′ is `speed` and z′ is `climb`.
#[inline(always)]
pub(super) fn photon_at<M: Metric, F: Real>(
    kernel: &Kernel<M>,
    ray: &Ray<F>,
    shell: Shell<F>,
    speed: F,
    z: F,
    climb: F,
) -> Photon<F> {
    let metric = kernel.metric;
    let over_root_f = shell.f.max(LEAST_F).sqrt().recip();
    // Both sideways components are taken times sin θ, which keeps their direction finite beside the axis.
    let circling = if metric.is_spherical() {
        ray.ell
    } else {
        (z.square().complement() * ray.energy).fma(-metric.kerr_a(), ray.ell)
    };
    let over_size = circling.fma(circling, climb.square()).max(TINY * TINY).sqrt().recip();
    Photon {
        energy: metric.local_energy(shell, ray.energy, ray.ell) * over_root_f,
        outward: speed * over_root_f,
        sideways: shell.u * ray.carter.safe_sqrt(),
        bearing: [circling * over_size, -climb * over_size],
    }
}

/// A vector that the hovering observer has measured on a shell at z, along the axes. They pass that observer at the speed
/// a u √f sin θ/A.
#[inline(always)]
pub(super) fn from_hoverer<M: Metric, F: Real>(
    kernel: &Kernel<M>,
    shell: Shell<F>,
    z: F,
    vector: Local<F>,
) -> Local<F> {
    let metric = kernel.metric;
    if metric.is_spherical() {
        return vector;
    }
    let lead = shell.u * (shell.f * z.square().complement()).safe_sqrt() * metric.kerr_a();
    let over_root_bulge = lead.fma(-lead, shell.weight.square()).sqrt().recip();
    Local {
        time: lead.fma(-vector.azimuthal, shell.weight * vector.time) * over_root_bulge,
        azimuthal: lead.fma(-vector.time, shell.weight * vector.azimuthal) * over_root_bulge,
        ..vector
    }
}

/// How a photon meets a `field` in gas with the four-velocity `gas`. Any multiple of that velocity may have been added to
/// the field, and changes nothing.
///
/// The field across the ray is (k·u) b − (k·b) u. Its products with m₁ and m₂ are written so that no terms cancel for a
/// ray that is nearly radial.
#[inline(always)]
pub(super) fn seen_field<F: Real>(photon: Photon<F>, gas: Local<F>, field: Local<F>) -> SeenField<F> {
    let Photon { energy, outward, sideways, bearing: [east, north] } = photon;
    // Each vector is split along the bearing and across it.
    let gas_ahead = gas.azimuthal.fma(east, gas.northward * north);
    let field_ahead = field.azimuthal.fma(east, field.northward * north);
    let gas_aside = gas.azimuthal.fma(north, -gas.northward * east);
    let field_aside = field.azimuthal.fma(north, -field.northward * east);
    let gas_on_m1 = gas.outward.fma(energy, -gas.time * outward);
    let field_on_m1 = field.outward.fma(energy, -field.time * outward);
    let gas_on_ray = gas_ahead.fma(sideways, gas.outward.fma(outward, -gas.time * energy));
    let field_on_ray = field_ahead.fma(sideways, field.outward.fma(outward, -field.time * energy));
    let boost = gas.outward.fma(field.time, -gas.time * field.outward);
    let overlap =
        gas.outward.fma(field.outward, gas_ahead.fma(field_ahead, gas_aside.fma(field_aside, -gas.time * field.time)));
    SeenField {
        across: [
            boost.fma(sideways, gas_ahead.fma(field_on_m1, -field_ahead * gas_on_m1)),
            gas_on_ray.fma(field_aside, -field_on_ray * gas_aside),
        ],
        along: overlap.fma(gas_on_ray, field_on_ray),
        frequency: -gas_on_ray,
    }
}

/// (cos 2χ, sin 2χ) on the camera's screen, for an electric vector at right angles to the field `across` a ray whose
/// [`twist`](Ray::twist) is given. It is (0, 0) if the field lies along the ray.
#[inline(always)]
pub(super) fn electric_direction<F: Real>([x, y]: [F; 2], twist: F, handedness: F) -> [F; 2] {
    let size = x.fma(x, y.square());
    let over_size = size.max(TINY).recip();
    // A right angle in χ changes the sign of both.
    let cos = y.fma(y, -x.square()) * over_size;
    let sin = x * y * handedness * over_size * -2.0;
    let (twist_sin, twist_cos) = (twist * 2.0).sin_cos();
    [cos.fma(twist_cos, -sin * twist_sin), sin.fma(twist_cos, cos * twist_sin)]
}
