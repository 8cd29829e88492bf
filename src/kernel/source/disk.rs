//! The opaque thin disk, which shines with Page and Thorne's flux F from the innermost stable orbit to its rim.

use crate::kernel::context::Kernel;
use crate::kernel::gas::circular_redshift;
use crate::kernel::ray::Ray;
use crate::kernel::surface::{Emission, Surface};
use crate::kernel::turbulence::turbulence;
use crate::lanes::{Real, TINY};
use crate::program::Output;
use crate::source::disk::Numbers;
use crate::spacetime::{Metric, Shell};

impl Surface for Numbers {
    #[inline(always)]
    fn covers<M: Metric, F: Real>(&self, kernel: &Kernel<M>, shell: Shell<F>) -> F::Mask {
        shell.depth.less(kernel.scene.orbit_depth) & shell.u.greater(self.outer_u)
    }

    /// The intensity is g⁴F. src/source/page_thorne.rs describes the series for F.
    #[inline(always)]
    fn emission<M: Metric, F: Real>(
        &self,
        kernel: &Kernel<M>,
        ray: &Ray<F>,
        shell: Shell<F>,
        hit: F::Mask,
    ) -> Emission<F> {
        let u = shell.u;
        let scene = kernel.scene;
        let height = (shell.depth.recip() - self.floor).max(TINY);
        let x = height.ln().fma(self.scale, self.shift).max(-1.0).min(1.0);
        // Clenshaw's recurrence sums the series from its last term.
        let mut sum = u.splat(0.0);
        let mut previous = sum;
        for &coefficient in self.series.as_flattened().iter().rev() {
            let next = (x + x).fma(sum, -previous + coefficient);
            previous = sum;
            sum = next;
        }
        let series = sum - x * previous;
        let mut flux = series.exp() * shell.depth.fma(-1.0 / scene.orbit_depth, 1.0).square();
        if M::TRAITS.tabulated && self.floor < 0.0 {
            flux = series.max(0.0) / (height.square() * height);
        }
        if kernel.variant.turbulent {
            flux = flux * turbulence(kernel, ray, u, kernel.metric.orbit(shell).angular_velocity, hit);
        }
        let g = circular_redshift(kernel, ray, shell);
        let mut temperature = u.splat(0.0);
        if kernel.variant.output == Output::Color {
            temperature = g * flux.sqrt().sqrt() * self.temperature;
        }
        Emission { present: hit, intensity: g.square().square() * flux, redshift: g, temperature }
    }
}
