//! Radii that every spacetime has, whether or not it has a horizon and an innermost stable orbit.

use super::{Metric, Spacetime, with_metric};

impl Spacetime {
    /// The radius at which rays end: the horizon, if there is one.
    pub(crate) fn inner_radius(&self) -> f64 {
        with_metric!(self, metric => metric.inner_end().radius)
    }

    /// The size of the region in which gravity is strong: the innermost stable orbit, or else the inner end.
    pub(crate) fn strong_field_radius(&self) -> f64 {
        with_metric!(self, metric => metric.isco().unwrap_or(metric.inner_end().radius))
    }
}
