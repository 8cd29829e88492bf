//! A Gaussian spot on a circular orbit in the equator.

use crate::kernel::context::Kernel;
use crate::kernel::gas::orbiting_redshift;
use crate::kernel::polar::direction;
use crate::kernel::ray::Ray;
use crate::kernel::surface::{Emission, Surface};
use crate::kernel::track::{dragged, time};
use crate::lanes::Real;
use crate::source::SPOT_REACH;
use crate::source::hotspot::Numbers;
use crate::spacetime::{Metric, Shell};

impl Surface for Numbers {
    #[inline(always)]
    fn covers<M: Metric, F: Real>(&self, _kernel: &Kernel<M>, shell: Shell<F>) -> F::Mask {
        shell.u.everywhere(true)
    }

    /// The intensity is g³ times a Gaussian about where the spot was when the light left.
    #[inline(always)]
    fn emission<M: Metric, F: Real>(
        &self,
        kernel: &Kernel<M>,
        ray: &Ray<F>,
        shell: Shell<F>,
        hit: F::Mask,
    ) -> Emission<F> {
        let u = shell.u;
        let azimuth = time(kernel, ray).fma(self.angular_velocity, self.phase);
        // The axes are turned so that the spot lies on the x axis.
        let [x, y, _] = direction(kernel.metric, ray, dragged(kernel, ray) + azimuth);
        let r = u.recip();
        let distance2 = (r.fma(x, -self.radius).square() + (r * y).square()) * self.sigma.powi(-2);
        let g = orbiting_redshift(kernel, ray, shell, hit);
        Emission {
            present: hit & distance2.less(SPOT_REACH * SPOT_REACH),
            intensity: g.square() * g * (distance2 * -0.5).exp(),
            redshift: g,
            temperature: u.splat(0.0),
        }
    }
}
