//! Transparent gas in the equator, with Johnson's SU profile in radius and four modes in azimuth.

use crate::kernel::context::Kernel;
use crate::kernel::gas::{Velocity, fixed_angular_velocity, fixed_redshift, orbiting_redshift};
use crate::kernel::polar::direction;
use crate::kernel::ray::Ray;
use crate::kernel::surface::{Emission, Surface};
use crate::kernel::track::dragged;
use crate::kernel::turbulence::turbulence;
use crate::lanes::{Real, TINY};
use crate::source::rings::Numbers;
use crate::spacetime::{Metric, Shell};

impl Surface for Numbers {
    #[inline(always)]
    fn covers<M: Metric, F: Real>(&self, _kernel: &Kernel<M>, shell: Shell<F>) -> F::Mask {
        shell.u.everywhere(true)
    }

    /// With x = (r − μ)/σ, the intensity is g^(3 + s) exp(−½[γ + asinh x]² + Σ aₘ cos m(φ − φₘ))/√(x² + 1).
    #[inline(always)]
    fn emission<M: Metric, F: Real>(
        &self,
        kernel: &Kernel<M>,
        ray: &Ray<F>,
        shell: Shell<F>,
        hit: F::Mask,
    ) -> Emission<F> {
        let u = shell.u;
        let g = if self.orbiting {
            orbiting_redshift(kernel, ray, shell, hit)
        } else {
            let velocity =
                Velocity { outward: self.outward_speed, azimuthal: self.azimuthal_speed, clock_rate: self.clock_rate };
            fixed_redshift(kernel, ray, shell, velocity)
        };
        // Far away x² would overflow, so x and √(x² + 1) are both taken times u.
        let scaled_x = u.fma(-self.mu / self.sigma, 1.0 / self.sigma);
        let scaled_root = scaled_x.fma(scaled_x, u.square()).sqrt();
        let arc = ((scaled_x.abs() + scaled_root) / u).ln();
        let mut exponent = ((-arc).when(scaled_x.less(0.0), arc) + self.gamma).square() * -0.5;
        if self.has_spectral_index {
            exponent = g.max(TINY).ln().fma(self.spectral_index, exponent);
        }
        if self.has_modes {
            // The powers of x + iy are cos mφ + i sin mφ.
            let [x, y, _] = direction(kernel.metric, ray, dragged(kernel, ray));
            let mut cos = x;
            let mut sin = y;
            for m in 0..4 {
                exponent = cos.fma(self.mode_cos[m], sin.fma(self.mode_sin[m], exponent));
                let next_cos = cos * x - sin * y;
                sin = sin * x + cos * y;
                cos = next_cos;
            }
        }
        let mut intensity = g.square() * g * exponent.exp() * (u / scaled_root);
        if kernel.variant.turbulent {
            // Plunging gas carries the eddies that it had at the innermost stable orbit.
            let omega = match self.orbiting {
                true => {
                    kernel
                        .metric
                        .orbit(kernel.metric.shell_at(shell.depth.min(kernel.scene.orbit_depth)))
                        .angular_velocity
                }
                false => fixed_angular_velocity(kernel, shell, self.azimuthal_speed),
            };
            intensity = intensity * turbulence(kernel, ray, u, omega, hit);
        }
        Emission { present: hit & g.greater(0.0), intensity, redshift: g, temperature: u.splat(0.0) }
    }
}
