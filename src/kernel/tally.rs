//! The work that rays took, and their error.

use super::context::Kernel;
use super::ray::Ray;
use crate::lanes::Real;
use crate::spacetime::Metric;

/// The totals of the rays of each lane.
pub(crate) struct Tally<F> {
    pub steps: F,
    /// The rays that ran out of steps.
    pub unfinished: F,
    /// The worst residual.
    pub residual: F,
}

impl<F: Real> Tally<F> {
    #[inline(always)]
    pub(crate) fn new(zero: F) -> Self {
        Self { steps: zero, unfinished: zero, residual: zero }
    }

    /// Adds the steps and the error of a ray that has been followed.
    #[inline(always)]
    pub(super) fn count_ray<M: Metric>(&mut self, kernel: &Kernel<M>, ray: &Ray<F>) {
        self.steps = self.steps + ray.steps;
        self.residual = self.residual.max(ray.residual(kernel));
    }
}
