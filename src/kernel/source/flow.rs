//! The flow of Gold et al. 2020, whose density and velocity [`crate::source::flow`] gives.

use crate::kernel::context::Kernel;
use crate::kernel::medium::{Gas, Medium, Point};
use crate::kernel::ray::Ray;
use crate::lanes::{Real, TINY};
use crate::source::flow::Numbers;
use crate::spacetime::Metric;

/// A step covers at most this many radial scales. Three nodes then hold a Gaussian's integral to about 10⁻³.
const RADIAL_SCALES: f64 = 1.5;
/// A step covers at most this many thicknesses in cos θ, for the same error.
const POLAR_SCALES: f64 = 1.6;
/// A step changes the depth by at most this share, since the length of a path in each unit of Mino time goes as 1/u².
const MAX_RADIAL_SHARE: f64 = 0.6;
/// Steps stop shrinking within this many GM/c² of the axis. The gas is fastest at twice that.
const AXIS_CORE: f64 = 0.5;
/// From outside the gas, one step aims at this many times the rim's depth, so that it does not fall just short.
const RIM_AIM: f64 = 1.02;
/// A flow that is rounder than this has no thickness to resolve, and its flatness is not divided by.
const LEAST_FLATNESS: f64 = 1e-3;
/// The least sin²θ. The velocity is 0/0 on the axis.
const LEAST_SIN2: f64 = 1e-6;

impl Medium for Numbers {
    #[inline(always)]
    fn resolving_step<M: Metric, F: Real>(&self, kernel: &Kernel<M>, ray: &Ray<F>) -> F {
        let scene = kernel.scene;
        // The share is that of the smaller depth of the step's two ends, which for an outward step is the later one.
        let share = (ray.depth * (RADIAL_SCALES * self.radius)).min(MAX_RADIAL_SHARE) * scene.fineness;
        let within_gas = ray.depth * share.when(ray.speed.greater(0.0), share / (share + 1.0));
        let to_rim = -ray.depth + scene.rim_depth * RIM_AIM;
        let slowness = ray.speed.abs().max(TINY).recip();
        let z = ray.n[2];
        let mut inside = within_gas * slowness;
        if self.axis_share > 0.0 {
            // The gas's speed changes as fast as the distance from the axis does, so a step turns the ray by only a
            // share of its angle from there.
            let from_axis = ray.depth.fma(AXIS_CORE, z.square().complement().safe_sqrt());
            let turning2 = (ray.orbit_rate2.abs() + ray.ae2).max(TINY);
            inside = inside.min(from_axis * (self.axis_share * scene.fineness) * turning2.rough_rsqrt());
        }
        let radial = inside.max(to_rim * slowness);

        // Above or below the gas, a step may go as far as its face. The speed is a bound on z′ from here to there.
        let thickness = 1.0 / self.flatness.max(LEAST_FLATNESS);
        let speed2 = z.square().fma(ray.ae2.fma(2.0, ray.orbit_rate2), ray.dn[2].square()).max(TINY);
        let to_face = z.abs() - self.reach * thickness;
        radial.min(to_face.max(POLAR_SCALES * scene.fineness * thickness) * speed2.rough_rsqrt())
    }

    #[inline(always)]
    fn gas_at<M: Metric, F: Real>(&self, kernel: &Kernel<M>, start: &Ray<F>, point: Point<F>) -> Gas<F> {
        let zamo = kernel.metric.zamo(point.shell, point.z);
        let r = point.shell.u.recip();

        // With u_μ = (−1, 0, 0, l), the gas has α²uᵗ = `energy`, α²(u^φ − ωuᵗ) = `circling` and −α²u·u = `norm`.
        let axial = r * point.z.square().complement().max(LEAST_SIN2).sqrt();
        let factor = (axial.fma(zamo.bulge, zamo.bulge) * axial.sqrt()).recip() * self.angular_momentum;
        let l = factor * zamo.bulge * axial.square();
        let circling = factor * zamo.sigma * zamo.lapse_squared;
        let energy = zamo.omega.fma(-l, 1.0);
        let norm = energy.fma(energy, -l * circling);
        // This is −α²p·u, the photon's frequency in the frame of the gas before u is normalised.
        let frequency = zamo.omega.fma(-start.ell, start.energy).fma(energy, -start.ell * circling);
        let g2 = (zamo.lapse_squared * norm / frequency.square().max(TINY)).max(TINY);

        // The camera gets g³ j dl = g^(2 + s) n σr² dτ, and the optical depth is that times the opacity over √g.
        let distance2 = (r * (1.0 / self.radius)).square() + (point.z * self.flatness).square();
        let exponent = g2.ln().fma(1.0 + 0.5 * self.spectral_index, distance2 * -0.5);
        let mut depth_per_intensity = r.splat(0.0);
        if kernel.variant.traits.opaque {
            depth_per_intensity = r.splat(self.opacity) / g2.sqrt().sqrt();
        }
        Gas {
            // There is no gas inside the horizon, or where its velocity would not be timelike.
            present: zamo.lapse_squared.min(norm).min(energy).greater(0.0),
            emission: exponent.exp() * zamo.sigma * r.square(),
            depth_per_intensity,
            redshift_squared: g2,
        }
    }
}
