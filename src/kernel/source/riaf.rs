//! The electrons of the analytic flow, whose keys and velocity [`crate::source::riaf`] has.

use crate::kernel::context::Kernel;
use crate::kernel::electrons::{Electrons, Pace, Place, Plasma};
use crate::kernel::polarisation::{Local, from_hoverer};
use crate::lanes::Real;
use crate::source::riaf::{Drift, Numbers};
use crate::spacetime::Metric;

/// A step changes the depth by at most this share, turns by at most this angle, and crosses at most so many thicknesses.
/// Each gives about the same error in a pixel, which is a few parts in a thousand.
const RADIAL_SHARE: f64 = 0.25;
const TURN: f64 = 0.25;
const THICKNESSES: f64 = 0.8;
/// Beyond this many thicknesses from the equator, the density is below 10⁻⁸ of its peak.
const REACH: f64 = 6.0;

impl Plasma for Numbers {
    #[inline(always)]
    fn resolving_step<M: Metric, F: Real>(&self, _kernel: &Kernel<M>, pace: Pace<F>) -> F {
        // Above or below the gas, a step may go as far as its face.
        let climb = (pace.height - REACH * self.thickness).max(THICKNESSES * self.thickness);
        (pace.radial_time * RADIAL_SHARE).min(pace.turning_time * TURN).min(climb * pace.climbing_time)
    }

    #[inline(always)]
    fn electrons_at<M: Metric, F: Real>(&self, kernel: &Kernel<M>, place: &Place<F>) -> Electrons<F> {
        let Place { shell, z, .. } = *place;
        let sin2 = z.square().complement();
        let present = z.square().less(sin2 * (REACH * self.thickness).powi(2));
        let log_u = shell.u.ln();
        let thinning =
            (z.square() / sin2.when(present, 1.0)).fma(-0.5 / self.thickness.powi(2), log_u * self.density_index);
        let Drift { is_timelike, velocity: [time, outward, azimuthal] } = self.drift(kernel.metric, shell, z);
        let zero = z.splat(0.0);
        let [radial, toroidal, vertical, _] = kernel.scene.field;
        let field = Local {
            time: zero,
            outward: z.fma(vertical, radial),
            azimuthal: z.splat(toroidal),
            northward: sin2.safe_sqrt() * vertical,
        };
        Electrons {
            present: present & is_timelike,
            log_density: thinning + self.log_density,
            log_temperature: log_u.fma(self.temperature_index, self.log_temperature),
            log_field: (thinning + log_u).fma(0.5, self.log_field),
            velocity: from_hoverer(kernel, shell, z, Local { time, outward, azimuthal, northward: zero }),
            field: from_hoverer(kernel, shell, z, field),
        }
    }
}
