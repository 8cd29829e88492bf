//! The residuals as a function of a point, from one set of rays.

use num_complex::Complex64;

use super::problem::Problem;
use super::spokes::{Light, Spokes};
use crate::eht::model::as_seen;
use crate::{Renderer, Result};

/// A [`Problem`] with a choice of rays. Fewer rays are quicker, but they shift the minima a little.
pub(super) struct Landscape<'a> {
    pub problem: &'a Problem<'a>,
    renderer: &'a Renderer,
    spokes: Spokes,
    /// What is added to the rays' visibility on each baseline. It is 0 until they are [corrected](Self::corrected).
    correction: Vec<Complex64>,
}

impl<'a> Landscape<'a> {
    /// The landscape whose rays in each direction are in proportion to `fineness`.
    pub fn new(problem: &'a Problem, renderer: &'a Renderer, fineness: f64) -> Self {
        let correction = vec![Complex64::ZERO; problem.baselines.len()];
        Self { problem, renderer, spokes: problem.spokes(fineness), correction }
    }

    /// The same problem with other rays, and no correction.
    pub fn with_fineness(&self, fineness: f64) -> Self {
        Self::new(self.problem, self.renderer, fineness)
    }

    /// Makes this landscape agree with a `finer` one at `point`, and so nearly agree around it.
    pub fn corrected(self, finer: &Self, point: &[f64]) -> Result<Self> {
        let rough = self.light(point)?.visibilities;
        let fine = finer.light(point)?.visibilities;
        Ok(Self { correction: fine.iter().zip(rough).map(|(fine, rough)| fine - rough).collect(), ..self })
    }

    /// The light of the scene at `point`, without the correction.
    pub fn light(&self, point: &[f64]) -> Result<Light> {
        self.spokes.light(&self.problem.scene_at(point), self.renderer)
    }

    /// The closure residuals, or `None` where the scene has no light.
    pub fn residuals(&self, point: &[f64]) -> Option<Vec<f64>> {
        // Once the fit is cancelled every point is dark, so each descent and chain runs quickly to its end.
        self.renderer.context().check().ok()?;
        let problem = self.problem;
        let scene = problem.scene_at(point);
        // Closure quantities do not depend on the total flux, so a scene that gives none may have 1 Jy.
        let flux = scene.units.flux.unwrap_or(1.0);
        let mut visibilities = self.spokes.light(&scene, self.renderer).ok()?.visibilities;
        for (row, visibility) in visibilities.iter_mut().enumerate() {
            let bare = (*visibility + self.correction[row]) * flux;
            *visibility = as_seen(bare, problem.baselines[row], problem.scattering[row], scene.units.extended_flux);
        }
        let residuals = problem.observation.closure_residuals(&visibilities);
        residuals.iter().all(|residual| residual.is_finite()).then_some(residuals)
    }

    /// The sum of the squared residuals. It is infinite where the scene has no light.
    pub fn misfit(&self, point: &[f64]) -> f64 {
        let Some(residuals) = self.residuals(point) else { return f64::INFINITY };
        residuals.iter().map(|residual| residual * residual).sum()
    }
}
