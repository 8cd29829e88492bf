//! Gas that fills a volume. The march asks a medium what the gas is like at points along a ray, and the transfer
//! turns the answers into light.

use super::context::Kernel;
use super::polar::direction;
use super::ray::Ray;
use super::track::{dragged, time, tracked_step};
use crate::lanes::Real;
use crate::spacetime::{Metric, Shell};

/// A point within a step.
#[derive(Clone, Copy)]
pub(super) struct Point<F> {
    /// Its sphere, whose u is positive.
    pub shell: Shell<F>,
    /// cos θ.
    pub z: F,
    /// The Mino time since the step began.
    pub elapsed: F,
}

/// The gas at a point, as one ray finds it.
pub(super) struct Gas<F: Real> {
    /// Whether there is gas here. If not, `emission` means nothing.
    pub present: F::Mask,
    /// The intensity that the camera gets from each unit of Mino time, if nothing absorbs it.
    pub emission: F,
    /// The optical depth that goes with each unit of that intensity. It is read only if the source is opaque.
    pub depth_per_intensity: F,
    /// g². Most media have it without taking a root.
    pub redshift_squared: F,
}

/// The kernel's side of a source whose gas fills space. Its shader defines the same two functions.
pub(super) trait Medium {
    /// The longest step from where `ray` is that resolves the gas. The ray's y, z and their rates are up to date.
    fn resolving_step<M: Metric, F: Real>(&self, kernel: &Kernel<M>, ray: &Ray<F>) -> F;

    /// The gas at a point. `start` gives the ray's constants, and with [`locate`] the point's φ and t.
    fn gas_at<M: Metric, F: Real>(&self, kernel: &Kernel<M>, start: &Ray<F>, point: Point<F>) -> Gas<F>;
}

/// The rest of a point's coordinates, in the static chart.
#[allow(dead_code, reason = "every medium so far is steady and axisymmetric")]
pub(super) struct Location<F> {
    /// (sin θ cos φ, sin θ sin φ, cos θ).
    pub direction: [F; 3],
    /// t less the program's epoch.
    pub time: F,
}

/// Where and when a point is, for a medium whose traits state that it needs φ or t. It costs about one step.
#[allow(dead_code, reason = "every medium so far is steady and axisymmetric")]
#[inline(always)]
pub(super) fn locate<M: Metric, F: Real>(kernel: &Kernel<M>, start: &Ray<F>, point: Point<F>) -> Location<F> {
    let mut ray = *start;
    tracked_step(kernel, &mut ray, &start.force(kernel), point.elapsed);
    Location { direction: direction(kernel.metric, &ray, dragged(kernel, &ray)), time: time(kernel, &ray) }
}
