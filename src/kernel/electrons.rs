//! Hot, magnetised gas that fills a volume. A source says what its electrons are like at each place, and the
//! [march](super::plasma) turns that into light.

use super::context::Kernel;
use super::polarisation::Local;
use crate::lanes::Real;
use crate::spacetime::{Metric, Shell};

/// How fast a ray moves through the gas where a step starts, in Mino time.
#[derive(Clone, Copy)]
pub(super) struct Pace<F> {
    /// The time in which its depth changes by its own size.
    pub radial_time: F,
    /// The time in which its direction turns by a radian, or a little less.
    pub turning_time: F,
    /// |cos θ|.
    pub height: F,
    /// The same for a change of 1 in cos θ, at the fastest rate that it can have on its way to the equator.
    pub climbing_time: F,
}

/// A place within the gas.
pub(super) struct Place<F: Real> {
    /// The lanes that have such a place. The others may hold anything.
    pub is_real: F::Mask,
    pub shell: Shell<F>,
    /// cos θ.
    pub z: F,
    /// φ in the ingoing chart, if the source's traits ask for it.
    pub azimuth: F,
}

/// The electrons at a place. Their numbers span many decades, and so come as logarithms.
pub(super) struct Electrons<F: Real> {
    /// Whether there are any. If not, the other fields mean nothing.
    pub present: F::Mask,
    /// The logarithm of n e² GM/(mₑc³ν), where n is their density and ν the observed frequency.
    pub log_density: F,
    /// That of their temperature Θ = kT/(mₑc²).
    pub log_temperature: F,
    /// That of their gyrofrequency eB/(2π mₑc) over the observed frequency.
    pub log_field: F,
    /// Their four-velocity.
    pub velocity: Local<F>,
    /// The field's direction. It may have any length, and any multiple of the velocity added to it.
    pub field: Local<F>,
}

/// The kernel's side of a source of synchrotron light. Its shader defines the same two functions.
pub(super) trait Plasma {
    /// The longest step that resolves the gas, at a fineness of 1. A step has three samples.
    fn resolving_step<M: Metric, F: Real>(&self, kernel: &Kernel<M>, pace: Pace<F>) -> F;

    /// The electrons at a place, which lies between the gas's rim and its core.
    fn electrons_at<M: Metric, F: Real>(&self, kernel: &Kernel<M>, place: &Place<F>) -> Electrons<F>;
}
