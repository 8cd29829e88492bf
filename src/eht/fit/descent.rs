//! One descent to a local minimum of the cost, by Levenberg and Marquardt's method.
//!
//! The method knows nothing of bounds. So it moves an angle t for each parameter, and every angle gives a place within
//! the bounds: (1 − cos t)/2, or t/2π on an axis that wraps.

use std::f64::consts::TAU;

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::{DMatrix, DVector, Dyn, Owned};

use super::axis::Axis;
use super::landscape::Landscape;

/// On a bound the slope of the place in t vanishes, and a descent could never leave. So it starts this far inside.
const MARGIN: f64 = 1e-3;
/// The step in t of the finite differences. The change that it makes is well above the round-off of `f32` rays.
const DIFFERENCE_STEP: f64 = 1e-3;
/// The first step in t is at most this long, so that a descent explores the valley that it starts in.
const FIRST_STEP: f64 = 0.5;
/// A descent stops at a step that is less than this share of the way that it has come.
const LEAST_STEP: f64 = 1e-5;
/// A softened residual grows only as the logarithm beyond this many σ, where it can no longer be noise.
const KNEE: f64 = 3.0;

/// How far a descent goes.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// The most steps, in units of one more than the number of parameters.
    pub patience: usize,
    /// It stops at a step that lowers the cost by less than this share.
    pub tolerance: f64,
    /// Whether large residuals are softened. A null of the model that crosses a baseline raises a wall in χ², and
    /// far from the answer these walls would trap most descents.
    pub is_softened: bool,
}

/// The point at which a descent from `start` ends.
pub(super) fn descend(landscape: &Landscape, start: &[f64], effort: Effort) -> Vec<f64> {
    let angles = landscape.problem.axes.iter().zip(start).map(|(axis, &place)| angle_of(axis, place));
    let mut descent = Descent {
        landscape,
        // Only closure quantities have walls at the nulls.
        is_softened: effort.is_softened && landscape.problem.is_plain,
        origin: DVector::from_iterator(start.len(), angles),
        offset: DVector::zeros(start.len()),
        residuals: None,
    };
    descent.update_residuals();
    let method = LevenbergMarquardt::new()
        .with_patience(effort.patience)
        .with_ftol(effort.tolerance)
        .with_xtol(LEAST_STEP)
        .with_stepbound(FIRST_STEP)
        // The angles all have one scale already.
        .with_scale_diag(false);
    // Why it stopped does not matter, since the caller ranks the ends by their costs.
    let (descent, _report) = method.minimize(descent);
    descent.point_at(&descent.offset)
}

fn angle_of(axis: &Axis, place: f64) -> f64 {
    if axis.wraps { TAU * place } else { (1.0 - 2.0 * place.clamp(MARGIN, 1.0 - MARGIN)).acos() }
}

fn place_of(axis: &Axis, angle: f64) -> f64 {
    if axis.wraps { (angle / TAU).rem_euclid(1.0) } else { (1.0 - angle.cos()) / 2.0 }
}

/// A descent under way.
struct Descent<'a> {
    landscape: &'a Landscape<'a>,
    is_softened: bool,
    /// The angles at the start.
    origin: DVector<f64>,
    /// The angles less the `origin`. The method moves these, since it would scale its first step by their size.
    offset: DVector<f64>,
    /// The residuals at the `offset`, or `None` if the scene there has no light.
    residuals: Option<DVector<f64>>,
}

impl Descent<'_> {
    fn point_at(&self, offset: &DVector<f64>) -> Vec<f64> {
        let angles = &self.origin + offset;
        self.landscape.problem.axes.iter().zip(&angles).map(|(axis, &angle)| place_of(axis, angle)).collect()
    }

    /// The residuals at each of some offsets, unless the scene at any of them has no light.
    fn residuals_at(&self, offsets: &[DVector<f64>]) -> Option<Vec<DVector<f64>>> {
        let points: Vec<_> = offsets.iter().map(|offset| self.point_at(offset)).collect();
        let soften = |residual: f64| if self.is_softened { KNEE * (residual / KNEE).asinh() } else { residual };
        self.landscape
            .residuals(&points)
            .into_iter()
            .map(|residuals| Some(DVector::from_vec(residuals?).map(soften)))
            .collect()
    }

    fn update_residuals(&mut self) {
        self.residuals = self.residuals_at(std::slice::from_ref(&self.offset)).and_then(|mut all| all.pop());
    }
}

impl LeastSquaresProblem<f64, Dyn, Dyn> for Descent<'_> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, offset: &DVector<f64>) {
        self.offset.copy_from(offset);
        self.update_residuals();
    }

    fn params(&self) -> DVector<f64> {
        self.offset.clone()
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        self.residuals.clone()
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        let here = self.residuals.as_ref()?;
        let nudged = |axis: usize| {
            let mut offset = self.offset.clone();
            offset[axis] += DIFFERENCE_STEP;
            offset
        };
        let beside = self.residuals_at(&Vec::from_iter((0..self.offset.len()).map(nudged)))?;
        let slopes: Vec<_> = beside.into_iter().map(|there| (there - here) / DIFFERENCE_STEP).collect();
        Some(DMatrix::from_columns(&slopes))
    }
}
