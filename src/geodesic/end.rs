//! Choosing where to stop following a path.

use std::f64::consts::TAU;

use super::limits::{MAX_AFFINE, MAX_RADIUS, check_range};
use super::motion::Motion;
use super::path::{Course, Geodesic, Sequel};
use super::state::State;
use crate::Result;

/// The radial cycles, or the turns on a sphere, that are followed by default. They are enough to show a precession.
const LAPS: f64 = 5.0;
/// A path that leaves is followed to this many times its least radius, by when it is nearly straight.
const FAR_FACTOR: f64 = 5.0;
/// A spiral counts as on its sphere once it is within this share of the radius, which a plot can hardly show.
const SETTLED: f64 = 0.01;

named_enum! {
    /// Why [`Geodesic::end`] stopped.
    pub enum Stop {
        /// The affine length is reached.
        #[default]
        Affine = "affine",
        /// The radius is reached.
        Radius = "radius",
        /// The path ends at r = 0.
        Singularity = "singularity",
    }
}

impl Stop {
    /// Whether a path that was to stop at `radius` has got there. At r = 0 it ends as at a singularity.
    pub fn is_at(self, radius: f64) -> bool {
        self == Self::Radius || (radius == 0.0 && self == Self::Singularity)
    }
}

impl Geodesic {
    /// The point at the `affine` length or the `radius`, whichever comes first. If neither is given or ever comes, a
    /// path is followed far enough to show what it does: five cycles or turns, out of the strong field, or to its end.
    pub fn end(&self, affine: Option<f64>, radius: Option<f64>) -> Result<(State, Stop)> {
        if let Some(affine) = affine {
            check_range("affine", affine, 0.0, MAX_AFFINE)?;
        }
        if let Some(radius) = radius {
            check_range("the stop radius", radius, 0.0, MAX_RADIUS)?;
        }
        let at_radius = radius.and_then(|radius| self.at_radius(radius));
        let (state, stop) = match at_radius.filter(|state| state.lambda <= affine.unwrap_or(MAX_AFFINE)) {
            Some(state) => (state, Stop::Radius),
            None => (self.at(affine.unwrap_or_else(|| self.default_length().min(MAX_AFFINE)))?, Stop::Affine),
        };
        Ok((state, if state.r == 0.0 { Stop::Singularity } else { stop }))
    }

    /// The affine length that shows what the path does.
    fn default_length(&self) -> f64 {
        let length_to = |r: f64| self.at_radius(r).map_or(0.0, |state| state.lambda);
        match self.sequel {
            Sequel::Cycle { first_row } => LAPS * (self.total.lambda - self.table[first_row].before.lambda),
            Sequel::Sphere(Motion { r, .. }) => {
                // A spiral may come from either side. On the sphere the phase grows at the rate √C/r².
                let approach = length_to((1.0 + SETTLED) * r).max(length_to((1.0 - SETTLED) * r));
                approach + LAPS * TAU * r * r / self.constants().carter.sqrt()
            }
            Sequel::Singularity => self.total.lambda,
            Sequel::Infinity => {
                let periastron = self.launch.inner.filter(|_| self.course() == Course::Flyby);
                let least_radius = periastron.map_or(self.launch.r, |root| root.radius);
                // A flyby from further away than that is followed back out to where it started.
                length_to((FAR_FACTOR * least_radius).max(self.launch.r))
            }
        }
    }
}
